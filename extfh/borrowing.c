#include "extfh/borrowing.h"

#include <stdio.h>
#include <string.h>

void deckhand_announce_routines(void)
{
    client_announce_routines();
}

const char *deckhand_borrow_dd(const char *name)
{
    const FileChannel *channel =
        client_ask(&(FileRequest){.verb = FILE_VERB_BORROW, .length = (uint32_t)strlen(name)}, name);
    if (channel->has_failed) {
        /* The routine is stopped behind its OPEN, which must not add a false cause to the job's own. */
        static char dummy[CHANNEL_NAME_SIZE + sizeof "=dummy"];
        (void)snprintf(dummy, sizeof dummy, "%s=dummy", name);
        return dummy;
    }
    return channel->reply.records > 0 ? (const char *)channel->records : NULL;
}
