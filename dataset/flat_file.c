#include "dataset/flat_file.h"

#include "dataset/records/latin1.h"
#include "support/ascii.h"

/* A line is held in memory as a whole, so its length in bytes has a limit. */
enum { LONGEST_LINE = 1 << 24 };

/* The sink takes no bytes, but keeps a writer's failure until the file is closed. */
static FlatFile *open_callbacks(DataSets *sets, const DataSet *set, FlatMode mode, Error *error)
{
    if (!record_callbacks_allow(set->callbacks, mode != FLAT_READ, error))
        return NULL;
    FlatFile file = {.files = &sets->files, .coding = set->coding, .callbacks = set->callbacks};
    if (mode != FLAT_READ)
        file.sink = sink_open(file.files, set->medium, NULL, false, error);
    return alloc_copy(&file, sizeof file);
}

static FlatFile *open_data_set(DataSets *sets, const DataSet *set, FlatMode mode, Error *error)
{
    if (set->callbacks)
        return open_callbacks(sets, set, mode, error);
    if (data_set_is_partitioned(set)) {
        error_format(error, "it is a directory");
        return NULL;
    }
    bool has_hints = set->hints.framing > FRAMING_LINES || set->hints.encoding != TEXT_ASCII;
    if (has_hints && mode != FLAT_READ && (set->hints.framing || set->hints.encoding != TEXT_LATIN1)) {
        error_format(error, "for a z390 program, framing= and encoding= describe input alone");
        return NULL;
    }
    FlatFile file = {.files = &sets->files, .coding = set->coding};
    file.is_standard_stream = set->medium != MEDIUM_PATH && set->medium != MEDIUM_DUMMY;
    if (file.is_standard_stream && file.coding == CODING_AUTOMATIC)
        file.coding = CODING_TEXT;
    bool updates = mode == FLAT_UPDATE && set->medium == MEDIUM_PATH && !set->append && !data_set_is_serial(set);
    if (updates)
        file.source = update_open(&file.update, file.files, set->path, error) ? file.update.source : NULL;
    else if (mode == FLAT_READ)
        file.source = source_open(file.files, set->medium, set->path, error);
    else
        file.sink = sink_open(file.files, set->medium, set->path, set->append, error);
    if (!file.source && !file.sink)
        return NULL;
    if (file.source)
        file.size = source_file_size(file.source);
    return alloc_copy(&file, sizeof file);
}

/* Notes the part of the DD whose reading or writing begins. */
static void enter_part(FlatFile *file, const DataSet *part)
{
    free(file->subject);
    file->subject = dd_subject(file->dd, part->medium == MEDIUM_STANDARD ? "standard input" : part->path);
    file->part = part;
    file->hints = part->hints;
    file->is_examined = false;
}

FlatFile *flat_file_open_dd(DataSets *sets, const Dd *dd, FlatMode mode, Error *error)
{
    if (dd->fault) {
        error_format(error, "%s", dd->fault);
        return NULL;
    }
    if (dd->parts.count > 1 && mode != FLAT_READ) {
        error_format(error, "a concatenation cannot be written");
        return NULL;
    }
    if (mode == FLAT_READ && dd->parts.count > 1)
        data_sets_note_input(sets, dd);
    FlatFile *file = open_data_set(sets, dd->parts.items, mode, error);
    if (file) {
        file->dd = dd;
        enter_part(file, dd->parts.items);
        file->parts_left = dd->parts.count - 1;
    }
    return file;
}

FlatFile *flat_file_open_path(DataSets *sets, const char *path, FlatMode mode, Error *error)
{
    DataSet set = {.medium = MEDIUM_PATH, .path = alloc_string(path)};
    FlatFile *file = open_data_set(sets, &set, mode, error);
    if (file)
        file->subject = set.path;
    else
        free(set.path);
    return file;
}

void flat_file_drop_reader(FlatFile *file)
{
    if (file->reader)
        file->reader->source = NULL;
    reader_close(file->reader);
    file->reader = NULL;
}

static void release(FlatFile *file)
{
    flat_file_drop_reader(file);
    VEC_FREE(&file->line);
    free(file->subject);
    free(file);
}

void flat_file_tell(FlatFile *file, AssumptionKind kind, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    assumption_tell(&file->files->io, &file->hints, kind, file->subject, format, arguments);
    va_end(arguments);
}

bool flat_file_has_utf8(const FlatFile *file)
{
    return (file->part && file->part->medium != MEDIUM_PATH) || codepage_is_double_byte(file->files->io.codepage);
}

bool flat_file_close(FlatFile *file, Error *error)
{
    if (!file)
        return true;
    bool complete = true;
    if (file->sink)
        complete = sink_commit(file->sink, error);
    else if (file->update.change)
        complete = update_commit(&file->update, error);
    else
        source_close(file->source);
    release(file);
    return complete;
}

void flat_file_abandon(FlatFile *file)
{
    if (!file)
        return;
    if (file->sink)
        sink_abandon(file->sink);
    else if (file->update.change)
        update_abandon(&file->update);
    else
        source_close(file->source);
    release(file);
}

static IoStatus open_next_part(FlatFile *file, Error *error)
{
    if (!file->parts_left)
        return IO_END;
    const DataSet *next = file->part + 1;
    ByteSource *source = source_open(file->files, next->medium, next->path, error);
    if (!source) {
        error_set(error, error->kind, "%s: %s", next->path, error->message);
        return IO_FAILED;
    }
    source_close(file->source);
    file->source = source;
    enter_part(file, next);
    file->parts_left--;
    return IO_OK;
}

IoStatus flat_file_peek(FlatFile *file, uint32_t length, Record *bytes, Error *error)
{
    if (!file->source)
        return IO_FAIL(IO_FAILED, error, "it is not open for input");
    while (source_held(file->source) < length) {
        /* A record never runs on from one part of a concatenation into the next. */
        if (file->source->at_end && source_held(file->source))
            break;
        IoStatus status = file->source->at_end ? open_next_part(file, error) : source_fill(file->source, error);
        if (status != IO_OK)
            return status;
    }
    *bytes = (Record){.bytes = source_bytes(file->source), .length = (uint32_t)MIN(length, source_held(file->source))};
    return IO_OK;
}

void flat_file_skip(FlatFile *file, uint32_t length)
{
    source_take(file->source, length);
}

static bool is_line_end(uint8_t byte)
{
    return byte == '\n' || byte == '\r';
}

/* Gives the next line with its end, which is LF, CR LF or CR. The last line of a file may have none. */
static IoStatus peek_line(FlatFile *file, Record *line, Error *error)
{
    for (uint32_t at = 0; at < LONGEST_LINE;) {
        /* Asking for just one more byte avoids a wait for what a terminal or a pipe does not have yet. */
        IoStatus status = flat_file_peek(file, at + 1, line, error);
        if (status != IO_OK || line->length == at)
            return status;
        uint32_t held = (uint32_t)MIN(source_held(file->source), LONGEST_LINE);
        while (at < held && !is_line_end(line->bytes[at]))
            at++;
        if (at == held)
            continue;
        /* The byte behind a CR belongs to this line only if it is LF. */
        uint32_t longest_end = line->bytes[at] == '\r' ? 2 : 1;
        status = flat_file_peek(file, at + longest_end, line, error);
        if (line->length > at + 1 && line->bytes[at + 1] != '\n')
            line->length--;
        return status;
    }
    return IO_FAIL(IO_FAILED, error, "a line is longer than %d bytes", LONGEST_LINE);
}

IoStatus flat_file_read_line(FlatFile *file, Record *line, Error *error)
{
    /* A Ctrl-Z alone at the end of a file is DOS's end mark, and no line. */
    do {
        IoStatus status = peek_line(file, line, error);
        if (status != IO_OK)
            return status;
        flat_file_skip(file, line->length);
    } while (line->length == 1 && *line->bytes == CTRL_Z);
    while (line->length && is_line_end(line->bytes[line->length - 1]))
        line->length--;
    return IO_OK;
}

bool flat_file_write(FlatFile *file, const uint8_t *bytes, size_t length, Error *error)
{
    if (file->update.change)
        return update_write(&file->update, bytes, length, error);
    if (!file->sink)
        return FAIL(error, "it is not open for output");
    Error *failure = &file->sink->failure;
    if (file->callbacks)
        return record_callbacks_write(file->callbacks, (Record){.bytes = bytes, .length = (uint32_t)length}, failure) ||
               FAIL(error, "%s", failure->message);
    memcpy(sink_room(file->sink, length), bytes, length);
    return sink_advance(file->sink, length) || FAIL(error, "%s", failure->message);
}

bool flat_file_write_line(FlatFile *file, const uint8_t *text, uint32_t length, Error *error)
{
    if (file->callbacks)
        return flat_file_write(file, text, length, error);
    const Codepage *page = file->files->io.codepage;
    Bytes line = {0};
    length = latin1_trimmed_length(page, text, length);
    VEC_RESERVE(&line, length + 1);
    if (flat_file_has_utf8(file)) {
        codepage_to_utf8(page, text, length, &line);
    } else {
        for (uint32_t i = 0; i < length; i++)
            line.items[i] = latin1_of_byte(page, text[i]);
        line.count = length;
    }
    VEC_PUSH(&line, '\n');
    if (file->sink)
        file->sink->holds_text = true;
    bool written = flat_file_write(file, line.items, line.count, error);
    VEC_FREE(&line);
    return written;
}

bool flat_file_seek(FlatFile *file, uint64_t offset, Error *error)
{
    ByteSink *sink = file->sink;
    /* The limit leaves room to add a length to the offset. */
    if (offset > INT64_MAX / 2)
        return FAIL(error, "the position is out of range");
    if (file->reader && offset)
        return FAIL(error, "it is not in z390's own form, and can only be read in order");
    flat_file_drop_reader(file);
    file->is_examined = offset != 0;
    bool can_seek = sink ? !sink->serial && !sink->appends : file->source && file->source->regular;
    if (!can_seek)
        return FAIL(error, "it can only be read or written in order");
    if (sink)
        return sink_seek(sink, (off_t)offset, error);
    source_seek(file->source, (off_t)offset);
    return true;
}
