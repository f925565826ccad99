#include "dataset/tape/image.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "dataset/files/sink.h"
#include "dataset/files/source.h"
#include "support/write_signals.h"

/* Where an item ends. */
typedef struct ItemEnd {
    off_t offset;
    uint16_t last_chunk; /* Its last chunk has so many bytes, which the next header repeats. */
    bool is_mark;
} ItemEnd;

struct TapeImage {
    HostFiles *files;
    char *path;
    ByteSource *old;    /* This is the file as it was opened, or null if there was none. */
    off_t old_bytes;    /* The tape begins with so many bytes of that file, and goes on in the scratch file. */
    off_t size;         /* Both parts together have so many bytes. */
    int scratch;        /* The descriptor is -1 until something is written. */
    VEC(ItemEnd) items; /* These are the items that have been passed so far. */
    size_t position;
    bool changed;
    bool spoiled; /* A write has failed, so the tape must not replace the file. */
    Bytes block, expanded;
};

TapeImage *tape_open(HostFiles *files, const char *path, bool may_be_new, Error *error)
{
    ByteSource *old = NULL;
    if (!may_be_new || changes_exists(files, path)) {
        old = source_open(files, MEDIUM_PATH, path, error);
        if (!old)
            return NULL;
    }
    TapeImage *tape = alloc_zeroed(1, sizeof *tape);
    off_t size = old ? (off_t)source_file_size(old) : 0;
    *tape = (TapeImage){
        .files = files, .path = alloc_string(path), .old = old, .old_bytes = size, .size = size, .scratch = -1};
    return tape;
}

void tape_close(TapeImage *tape)
{
    if (!tape)
        return;
    source_close(tape->old);
    if (tape->scratch >= 0)
        close(tape->scratch);
    VEC_FREE(&tape->items);
    VEC_FREE(&tape->block);
    VEC_FREE(&tape->expanded);
    free(tape->path);
    free(tape);
}

/* Reads bytes that lie all in the old file or all in the scratch file. */
static bool read_bytes(const TapeImage *tape, off_t offset, uint8_t *bytes, size_t count, Error *error)
{
    bool is_old = offset < tape->old_bytes;
    ssize_t got = 0;
    if (count && offset + (off_t)count <= tape->size)
        got = pread(is_old ? tape->old->fd : tape->scratch, bytes, count, is_old ? offset : offset - tape->old_bytes);
    if (got < 0)
        return FAIL(error, "%s", strerror(errno));
    return (size_t)got == count || FAIL(error, "the file ends in the middle of a block, so the tape is truncated");
}

bool tape_store(TapeImage *tape, Error *error)
{
    if (!tape->changed || tape->spoiled)
        return true;
    tape->changed = false;
    ByteSink *sink = sink_open(tape->files, MEDIUM_PATH, tape->path, /*append=*/false, error);
    if (!sink)
        return false;
    for (off_t at = 0; at < tape->size;) {
        off_t end = at < tape->old_bytes ? tape->old_bytes : tape->size;
        size_t count = (size_t)MIN(end - at, (off_t)SOURCE_READ_BYTES);
        if (!read_bytes(tape, at, sink_room(sink, count), count, error)) {
            sink_abandon(sink);
            return false;
        }
        if (!sink_advance(sink, count))
            break;
        at += (off_t)count;
    }
    return sink_commit(sink, error);
}

/* Returns the end of the item before that one. */
static ItemEnd start_of(const TapeImage *tape, size_t item)
{
    return item ? tape->items.items[item - 1] : (ItemEnd){0};
}

/* Gives the gathered chunks as a block. `header` is that of the last, and tells how they are compressed. */
static bool expand(TapeImage *tape, const uint8_t *header, Record *block, Error *error)
{
    ByteSpan bytes = span_of_bytes(&tape->block);
    if (!chunk_expand_block(header, &bytes, &tape->expanded))
        return FAIL(error, "a block cannot be decompressed, so the tape is damaged");
    *block = (Record){.bytes = bytes.bytes, .length = (uint32_t)bytes.size};
    return true;
}

/* Goes through the chunks of the item that starts at `end->offset`, and moves `end` behind it. */
static bool read_item(TapeImage *tape, ItemEnd *end, Record *block, Error *error)
{
    uint8_t header[CHUNK_HEADER_BYTES];
    off_t start = end->offset;
    tape->block.count = 0;
    do {
        if (!read_bytes(tape, end->offset, header, CHUNK_HEADER_BYTES, error))
            return false;
        uint8_t flags = header[CHUNK_FLAGS];
        bool starts = flags & (CHUNK_STARTS_BLOCK | CHUNK_TAPE_MARK);
        if (flags & ~CHUNK_KNOWN_FLAGS || starts != (end->offset == start) || end->offset - start > TAPE_LONGEST_BLOCK)
            return FAIL(error, "byte %lld does not begin a block of an AWS or HET tape", (long long)end->offset);
        uint16_t length = chunk_length(header);
        if (flags & CHUNK_TAPE_MARK && length)
            return FAIL(error, "the tape mark at byte %lld has data, so the tape is damaged", (long long)end->offset);
        *end = (ItemEnd){.offset = end->offset + CHUNK_HEADER_BYTES + length,
                         .last_chunk = length,
                         .is_mark = flags & CHUNK_TAPE_MARK};
        if (!block && end->offset <= tape->size)
            continue;
        VEC_RESERVE(&tape->block, length + 1U);
        if (!read_bytes(tape, end->offset - length, tape->block.items + tape->block.count, length, error))
            return false;
        tape->block.count += length;
    } while (!(header[CHUNK_FLAGS] & (CHUNK_TAPE_MARK | CHUNK_ENDS_BLOCK)));
    return !block || end->is_mark || expand(tape, header, block, error);
}

static TapeItem pass(TapeImage *tape, size_t item, Record *block, Error *error)
{
    bool is_known = item < tape->items.count;
    ItemEnd end = start_of(tape, item);
    if ((block || !is_known) && !read_item(tape, &end, block, error))
        return TAPE_FAILED;
    if (!is_known)
        VEC_PUSH(&tape->items, end);
    return tape->items.items[item].is_mark ? TAPE_MARK : TAPE_BLOCK;
}

TapeItem tape_forward(TapeImage *tape, Record *block, Error *error)
{
    if (start_of(tape, tape->position).offset == tape->size)
        return TAPE_NOTHING;
    TapeItem item = pass(tape, tape->position, block, error);
    if (item != TAPE_FAILED)
        tape->position++;
    return item;
}

TapeItem tape_backward(TapeImage *tape, Record *block, Error *error)
{
    if (!tape->position)
        return TAPE_NOTHING;
    tape->position--;
    return pass(tape, tape->position, block, error);
}

TapeItem tape_forward_file(TapeImage *tape, Error *error)
{
    TapeItem item = TAPE_BLOCK;
    while (item == TAPE_BLOCK)
        item = tape_forward(tape, NULL, error);
    return item;
}

TapeItem tape_backward_file(TapeImage *tape, Error *error)
{
    TapeItem item = TAPE_BLOCK;
    while (item == TAPE_BLOCK)
        item = tape_backward(tape, NULL, error);
    return item;
}

size_t tape_position(const TapeImage *tape)
{
    return tape->position;
}

void tape_return_to(TapeImage *tape, size_t position)
{
    tape->position = MIN(position, tape->position);
}

void tape_erase(TapeImage *tape)
{
    tape->items.count = tape->position;
    tape->size = start_of(tape, tape->position).offset;
    tape->old_bytes = MIN(tape->old_bytes, tape->size);
    tape->changed = true;
}

/* Adds bytes to the end of the tape. */
static bool append(TapeImage *tape, const uint8_t *bytes, size_t count, Error *error)
{
    if (tape->scratch < 0)
        tape->scratch = scratch_file_create(tape->files->io.host, error);
    if (tape->scratch < 0)
        return false;
    while (count) {
        ssize_t written = pwrite_without_signals(tape->scratch, bytes, count, tape->size - tape->old_bytes);
        if (written < 0)
            return FAIL(error, "cannot write a scratch file: %s", strerror(errno));
        tape->size += written;
        bytes += written;
        count -= (size_t)written;
    }
    return true;
}

bool tape_write(TapeImage *tape, Record block, Error *error)
{
    tape_erase(tape);
    uint16_t previous = start_of(tape, tape->position).last_chunk;
    uint32_t done = 0;
    do {
        uint16_t length = (uint16_t)MIN(block.length - done, (uint32_t)UINT16_MAX);
        uint8_t header[CHUNK_HEADER_BYTES] = {(uint8_t)length, (uint8_t)(length >> 8), (uint8_t)previous,
                                              (uint8_t)(previous >> 8), CHUNK_TAPE_MARK};
        if (length)
            header[CHUNK_FLAGS] =
                (done ? 0 : CHUNK_STARTS_BLOCK) | (done + length == block.length ? CHUNK_ENDS_BLOCK : 0);
        if (!append(tape, header, CHUNK_HEADER_BYTES, error) ||
            (length && !append(tape, block.bytes + done, length, error))) {
            tape->spoiled = true;
            tape_erase(tape);
            return false;
        }
        previous = length;
        done += length;
    } while (done < block.length);
    VEC_PUSH(&tape->items, (ItemEnd){.offset = tape->size, .last_chunk = previous, .is_mark = !block.length});
    tape->position++;
    return true;
}

bool tape_write_mark(TapeImage *tape, Error *error)
{
    return tape_write(tape, (Record){0}, error);
}
