#include "extfh/borrowing.h"

#include <string.h>

const char *deckhand_borrow_dd(const char *name)
{
    const FileChannel *channel =
        client_ask(&(FileRequest){.verb = FILE_VERB_BORROW, .length = (uint32_t)strlen(name)}, name);
    return channel->reply.records > 0 ? (const char *)channel->records : NULL;
}
