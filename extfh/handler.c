#include "extfh/handler.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "extfh/interposed.h"
#include "support/bits.h"

#define FCD_GET(field) ((uint32_t)get_be(field, sizeof(field)))
#define FCD_PUT(field, value) put_be(field, sizeof(field), value)

/* An open file, at which its FCD's `handle` points. */
typedef struct HandledFile {
    char ddname[CHANNEL_NAME_SIZE];
    uint32_t number;
    bool may_queue;
    uint8_t *ahead; /* These records were read with an earlier one. */
    size_t ahead_size, ahead_used;
} HandledFile;

static size_t length_of_name(const char *name, size_t length)
{
    length = strnlen(name, length);
    while (length > 0 && name[length - 1] == ' ')
        length--;
    return length;
}

bool handler_takes_name(const char *name, size_t length)
{
    length = length_of_name(name, length);
    return length > 0 && !memchr(name, '/', length) && !memchr(name, '.', length);
}

/* As on z/OS, the DD's name is the first 8 characters behind the last hyphen: UT-S-MASTER stands for MASTER. */
static void take_ddname(const Fcd *fcd, char ddname[CHANNEL_NAME_SIZE])
{
    size_t end = length_of_name(fcd->name, FCD_GET(fcd->name_length)), start = end;
    while (start > 0 && fcd->name[start - 1] != '-')
        start--;
    for (size_t i = 0; i < CHANNEL_NAME_SIZE - 1 && start + i < end; i++)
        ddname[i] = (char)toupper((unsigned char)fcd->name[start + i]);
}

static void take_keys(const FcdKeys *block, FileDescription *description)
{
    description->key_count = block ? FCD_GET(block->count) : 0;
    if (description->key_count == 0 || description->key_count > CHANNEL_MOST_KEYS)
        client_give_up("DD %s: an indexed file must have 1 to %d keys", description->ddname, CHANNEL_MOST_KEYS);
    for (uint32_t i = 0; i < description->key_count; i++) {
        const FcdKey *key = &block->keys[i];
        if (FCD_GET(key->part_count) != 1 || key->flags & FCD_SPARSE_KEY)
            client_give_up("DD %s: VSAM has no split keys, and no keys with SUPPRESS", description->ddname);
        const FcdKeyPart *part = (const FcdKeyPart *)((const uint8_t *)block + FCD_GET(key->parts_offset));
        description->keys[i] = (RecordKey){FCD_GET(part->offset), FCD_GET(part->length)};
    }
}

static void *allocate(void *old, size_t size)
{
    void *memory = realloc(old, size);
    if (!memory)
        client_give_up("the program's file handler is out of memory");
    return memory;
}

static FileStatus open_file(Fcd *fcd, FileOpenMode mode)
{
    const LibcobModule *module = libcob_running_module();
    FileDescription description = {.organization = fcd->organization,
                                   .mode = mode,
                                   .has_sequential_access = !(fcd->access & FCD_RANDOM_OR_DYNAMIC),
                                   .is_optional = fcd->other_flags & FCD_OPTIONAL,
                                   .has_ebcdic_signs = module && module->has_ebcdic_signs,
                                   .has_collating_sequence = module && module->collating_sequence,
                                   .shortest = FCD_GET(fcd->shortest),
                                   .longest = FCD_GET(fcd->longest)};
    take_ddname(fcd, description.ddname);
    if (description.longest > CHANNEL_LONGEST_RECORD)
        client_give_up("DD %s: records of over %d bytes are not supported", description.ddname, CHANNEL_LONGEST_RECORD);
    if (description.organization == FILE_INDEXED)
        take_keys(fcd->keys, &description);
    const FileReply *reply =
        &client_ask(&(FileRequest){.verb = FILE_VERB_OPEN, .length = sizeof description}, &description)->reply;
    if (file_status_is_success(reply->status)) {
        HandledFile *file = allocate(NULL, sizeof *file);
        *file = (HandledFile){.number = reply->file, .may_queue = reply->may_queue};
        memcpy(file->ddname, description.ddname, sizeof file->ddname);
        fcd->handle = file;
        fcd->open_mode = (uint8_t)mode;
    }
    return reply->status;
}

static FileStatus close_file(Fcd *fcd, HandledFile *file)
{
    FileStatus status = client_ask(&(FileRequest){.verb = FILE_VERB_CLOSE, .file = file->number}, NULL)->reply.status;
    free(file->ahead);
    free(file);
    fcd->handle = NULL;
    fcd->open_mode = FCD_NOT_OPEN;
    return status;
}

/* Moves a record of the channel's form into the record area, and adds the room that it took to `*used`. */
static FileStatus deliver(Fcd *fcd, const uint8_t *records, size_t *used)
{
    ChannelRecord record;
    memcpy(&record, records + *used, sizeof record);
    memcpy(fcd->record, records + *used + sizeof record, record.length);
    if (fcd->organization == FILE_OF_LINES)
        memset(fcd->record + record.length, ' ', FCD_GET(fcd->longest) - record.length);
    FCD_PUT(fcd->record_length, record.length);
    *used += sizeof record + record.length;
    return record.status;
}

/* Asks for a verb whose data is the start of the record area, and gives the FCD what comes back. */
static FileStatus ask(Fcd *fcd, HandledFile *file, FileRequest request)
{
    request.file = file->number;
    request.key = FCD_GET(fcd->key_of_reference);
    request.number = get_be(fcd->relative_key, sizeof fcd->relative_key);
    const FileChannel *channel = client_ask(&request, fcd->record);
    const FileReply *reply = &channel->reply;
    if (reply->number)
        FCD_PUT(fcd->relative_key, reply->number);
    if (!reply->records)
        return reply->status;
    size_t used = 0;
    FileStatus status = deliver(fcd, channel->records, &used);
    file->ahead_used = 0;
    file->ahead_size = reply->records - used;
    if (file->ahead_size > 0) {
        file->ahead = allocate(file->ahead, file->ahead_size);
        memcpy(file->ahead, channel->records + used, file->ahead_size);
    }
    return status;
}

static FileStatus ask_by_key(Fcd *fcd, HandledFile *file, FileVerb verb, uint32_t key_length)
{
    uint32_t length = fcd->organization == FILE_INDEXED ? FCD_GET(fcd->longest) : 0;
    return ask(fcd, file, (FileRequest){.verb = verb, .length = length, .key_length = key_length});
}

static Advancing advancing_of(const Fcd *fcd)
{
    uint32_t options = FCD_GET(fcd->options);
    if (fcd->organization == FILE_OF_LINES && (options & FCD_PHRASE) == FCD_PHRASE_OF_LINES)
        return (Advancing){0};
    return (Advancing){.is_given = options & (FCD_AFTER | FCD_BEFORE),
                       .is_before = options & FCD_BEFORE,
                       .to_page = options & FCD_ADVANCE_PAGE,
                       .lines = options & FCD_ADVANCE_LINES ? options & FCD_LINE_COUNT : 0};
}

static FileStatus put_record(Fcd *fcd, HandledFile *file, FileVerb verb)
{
    FileRequest request = {.verb = verb, .file = file->number, .length = FCD_GET(fcd->record_length)};
    bool is_too_short = request.length < FCD_GET(fcd->shortest) && fcd->organization != FILE_OF_LINES;
    if (is_too_short || request.length > FCD_GET(fcd->longest))
        return FILE_BAD_LENGTH;
    if (verb == FILE_VERB_WRITE)
        request.advancing = advancing_of(fcd);
    if (verb != FILE_VERB_WRITE || !file->may_queue)
        return ask(fcd, file, request);
    client_queue(&request, fcd->record);
    return FILE_OK;
}

static FileStatus use_open_file(uint32_t operation, Fcd *fcd, HandledFile *file)
{
    uint32_t key_length = FCD_GET(fcd->key_length);
    switch (operation) {
    case FCD_OPEN_INPUT:
    case FCD_OPEN_OUTPUT:
    case FCD_OPEN_I_O:
    case FCD_OPEN_EXTEND:
        return FILE_ALREADY_OPEN;
    case FCD_CLOSE:
    case FCD_CLOSE_WITH_LOCK:
    case FCD_CLOSE_NO_REWIND:
        return close_file(fcd, file);
    case FCD_READ_NEXT:
        if (file->ahead_used < file->ahead_size)
            return deliver(fcd, file->ahead, &file->ahead_used);
        return ask(fcd, file, (FileRequest){.verb = FILE_VERB_READ_NEXT});
    case FCD_READ_BY_KEY:
        return ask_by_key(fcd, file, FILE_VERB_READ, 0);
    case FCD_START_EQUAL:
    case FCD_START_EQUAL_ANY:
        return ask_by_key(fcd, file, FILE_VERB_START_EQUAL, key_length);
    case FCD_START_NOT_LESS:
        return ask_by_key(fcd, file, FILE_VERB_START_NOT_LESS, key_length);
    case FCD_START_GREATER:
        return ask_by_key(fcd, file, FILE_VERB_START_GREATER, key_length);
    case FCD_DELETE:
        return ask_by_key(fcd, file, FILE_VERB_DELETE, 0);
    case FCD_WRITE:
        return put_record(fcd, file, FILE_VERB_WRITE);
    case FCD_REWRITE:
        return put_record(fcd, file, FILE_VERB_REWRITE);
    case FCD_READ_PREVIOUS:
    case FCD_START_LESS:
    case FCD_START_NOT_GREATER:
    case FCD_START_FIRST:
    case FCD_START_LAST:
        client_give_up("DD %s: READ PREVIOUS, and START with LESS, FIRST or LAST, are not supported", file->ddname);
    default:
        client_give_up("DD %s: the file handler's operation X'%04X' is not supported", file->ddname, operation);
    }
}

static FileStatus use_closed_file(uint32_t operation, Fcd *fcd)
{
    if (operation >= FCD_OPEN_INPUT && operation <= FCD_OPEN_EXTEND)
        return open_file(fcd, operation - FCD_OPEN_INPUT);
    if (operation >= FCD_CLOSE && operation <= FCD_CLOSE_NO_REWIND)
        return FILE_NOT_OPEN;
    if (operation == FCD_REWRITE || operation == FCD_DELETE)
        return FILE_NOT_FOR_UPDATE;
    return operation == FCD_WRITE ? FILE_NOT_FOR_OUTPUT : FILE_NOT_FOR_INPUT;
}

void fcd_set_status(Fcd *fcd, FileStatus status)
{
    fcd->status[0] = (char)('0' + status / 10);
    fcd->status[1] = (char)('0' + status % 10);
}

int EXTFH(uint8_t *operation, Fcd *fcd)
{
    if (fcd->version != FCD_VERSION)
        client_give_up("the file handler needs an FCD of version 3");
    if (!handler_takes_name(fcd->name, FCD_GET(fcd->name_length)))
        return LIBCOB(EXTFH)(operation, fcd);
    uint32_t code = (uint32_t)get_be(operation, 2);
    fcd_set_status(fcd, fcd->handle ? use_open_file(code, fcd, fcd->handle) : use_closed_file(code, fcd));
    return 0;
}
