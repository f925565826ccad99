#include "dataset/stream.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>

#include "dataset/cluster_stream.h"
#include "dataset/directory.h"
#include "dataset/files/append.h"
#include "dataset/format_probe.h"
#include "dataset/label.h"
#include "dataset/packed.h"
#include "dataset/turn_binary.h"

Stream *stream_open(DataSets *sets, Dd *dd)
{
    Stream *stream = alloc_zeroed(1, sizeof *stream);
    stream->sets = sets;
    stream->dd = dd;
    dd->users++;
    stream_select(stream, 0);
    VEC_PUSH(&sets->streams, stream);
    return stream;
}

void stream_select(Stream *stream, size_t part)
{
    free(stream->set.path);
    stream->part = part;
    stream->set = data_set_copy(&stream->dd->parts.items[part]);
}

const char *stream_file_name(const Stream *stream)
{
    if (stream->set.medium == MEDIUM_STANDARD)
        return stream->for_output ? "standard output" : "standard input";
    if (stream->set.medium == MEDIUM_STANDARD_ERROR)
        return "standard error";
    bool unnamed = !*stream->set.member;
    return stream->path && !unnamed ? stream->path : stream->set.path;
}

bool stream_explain(const Stream *stream, uint64_t record, Error *error)
{
    if (record)
        error_set(error, error->kind, "record %" PRIu64 ": %s", record, error->message);
    if (!*stream->dd->name)
        return FAIL_AGAIN(error, "%s: %s", stream_file_name(stream), error->message);
    return FAIL_AGAIN(error, "DD %s (%s): %s", stream->dd->name, stream_file_name(stream), error->message);
}

uint64_t stream_record_number(const Stream *stream)
{
    if (stream->spooled || stream->cluster)
        return stream->position.record;
    if (stream->reader)
        return stream->reader->count;
    return stream->writer ? stream->writer->count : 0;
}

Record stream_latest_record(const Stream *stream)
{
    return stream->writer ? writer_latest(stream->writer) : stream->taken;
}

char *data_set_locate(DataSets *sets, const DataSet *set, bool creating, Error *error)
{
    if (set->container) {
        if (creating)
            error_format(error, "a container can only be read");
        else
            error_format(error, "there is no member %s", set->member);
        return NULL;
    }
    if (!*set->member) {
        if (!creating || !data_set_is_partitioned(set))
            return alloc_string(set->path);
        sets->serial++;
        return alloc_format("%s/.member-%u", set->path, sets->serial);
    }
    const Directory *directory = directory_open(sets, set->path, error);
    char *path = directory ? directory_locate(directory, set->member, creating, error) : NULL;
    if (path && set->atomic)
        change_of(&sets->files, path)->atomic = true;
    return path;
}

/* A label, which may be null, counts only if it agrees with what is known of the format already. */
static void merge_label(RecordFormat *format, const DataSetLabel *label)
{
    if (!label)
        return;
    bool kind_agrees = !format_kind(format) || format_kind(format) == format_kind(&label->format);
    bool lrecl_agrees = !format->lrecl || format->lrecl == label->format.lrecl;
    if (kind_agrees && lrecl_agrees)
        format_merge(format, &label->format);
}

void data_set_describe(DataSets *sets, const DataSet *set, RecordFormat *format)
{
    format_merge(format, &set->format);
    if (set->medium != MEDIUM_PATH)
        return;
    Error error = {0};
    char *member = *set->member ? data_set_locate(sets, set, false, &error) : NULL;
    if (member)
        merge_label(format, label_find(sets, member));
    merge_label(format, label_find(sets, set->path));
    free(member);
    error_clear(&error);
}

/* Any text suits a DD whose first file is text, so what that file remembers counts only if the rest agree. */
static bool suits_later_parts(Stream *stream, const DataSetLabel *label)
{
    for (size_t part = stream->part + 1; label->coding == CODING_TEXT && part < stream->dd->parts.count; part++) {
        DataSetLabel later;
        if (!label_recall_data_set(stream->sets, &stream->dd->parts.items[part], &later) ||
            later.format.lrecl > label->format.lrecl)
            return false;
    }
    return true;
}

void stream_recall(Stream *stream, RecordFormat *format)
{
    DataSetLabel label;
    bool is_complete = format_kind(format) && format->lrecl && format->blksize;
    if (!is_complete && label_recall_data_set(stream->sets, &stream->set, &label) && suits_later_parts(stream, &label))
        label_merge(format, &label.format);
}

/* Returns the coding that the stream's file remembers, if any, and warns if the stream is about to contradict it. */
static Coding recall_coding(Stream *stream)
{
    DataSetLabel label;
    if (!label_recall(&stream->sets->files, stream->path, &label))
        return CODING_AUTOMATIC;
    /* A program may well read its own work file in another format, and knows what it wrote. */
    if (!label_find(stream->sets, stream->path))
        label_check(stream->sets, stream->dd, stream->path, &label, &stream->format, stream->set.coding);
    return label.coding;
}

static void unlock(Stream *stream)
{
    if (stream->locked)
        change_unlock(&stream->sets->files, stream->locked);
    stream->locked = NULL;
}

/*
 * Returns whether a stream without an owner reads a member of a library that the program has open only for output. STOW
 * does so to measure the member that it replaces, and that does not make the member the run's input.
 */
static bool serves_only_writers(const Stream *stream)
{
    if (stream->owner || !*stream->set.member || stream->set.medium != MEDIUM_PATH)
        return false;
    FileStamp library = stamp_of_path(stream->set.path);
    bool has_writer = false;
    VEC_EACH (other, &stream->sets->streams) {
        FileStamp theirs = stamp_of_path((*other)->set.path);
        if (!(*other)->owner || !stamps_share_inode(&library, &theirs))
            continue;
        if (!(*other)->for_output)
            return false;
        has_writer = true;
    }
    return has_writer;
}

/*
 * Returns whether a stream without an owner reads a file that the program has open only to append to. NOTE does so to
 * learn where the old records end, and that does not make the file the run's input.
 */
static bool serves_only_appenders(const Stream *stream)
{
    if (stream->owner || *stream->set.member || stream->set.medium != MEDIUM_PATH)
        return false;
    bool has_appender = false;
    VEC_EACH (other, &stream->sets->streams) {
        if (!(*other)->owner || (*other)->set.medium != MEDIUM_PATH)
            continue;
        FileStamp ours = stamp_of_path(stream->set.path), theirs = stamp_of_path((*other)->set.path);
        if (!stamps_share_inode(&ours, &theirs))
            continue;
        if (!(*other)->appends)
            return false;
        has_appender = true;
    }
    return has_appender;
}

/* Opens the stream's file, once it has the lock if it is to be updated. */
static ByteSource *open_source(Stream *stream, Error *error)
{
    HostFiles *files = &stream->sets->files;
    bool locks = stream->updates && stream->set.medium == MEDIUM_PATH && !data_set_is_serial(&stream->set);
    FileChange *change = locks ? change_of(files, stream->path) : NULL;
    if (change != stream->locked) {
        unlock(stream);
        if (change && !change_lock(files, change, error))
            return NULL;
        stream->locked = change;
    }
    if (serves_only_writers(stream))
        return source_open_to_probe(files, stream->path, error);
    if (!serves_only_appenders(stream))
        return source_open(files, stream->set.medium, stream->path, error);
    ByteSource *source = source_open_to_probe(files, stream->path, error);
    if (source)
        changes_note_seen(files, stream->path, source->fd);
    return source;
}

static void copy_lengths(BlockLengths *to, const BlockLengths *from)
{
    VEC_EACH (length, from)
        VEC_PUSH(to, *length);
}

/* A cluster's file must never be taken for records, nor be replaced by them. Returns false. */
static bool refuse_cluster(const Stream *stream, Error *error)
{
    error_format(error, "that is a VSAM cluster, which a program opens with an ACB");
    return stream_explain(stream, 0, error);
}

static bool start_reading_callback(Stream *stream, Error *error)
{
    stream->for_output = false;
    stream->reader = reader_open_callback(&stream->sets->files, stream->set.callbacks, &stream->format, error);
    return stream->reader || stream_explain(stream, 0, error);
}

bool stream_start_reading(Stream *stream, Error *error)
{
    if (stream->set.callbacks)
        return start_reading_callback(stream, error);
    if (data_set_is_cluster(&stream->set))
        return refuse_cluster(stream, error);
    const DataSet *set = &stream->set;
    const ContainerMember *packed = packed_contents(stream->sets, set, &stream->format);
    if (packed)
        return packed_start_reading(stream, packed->blocks, packed_format(packed), error) ||
               stream_explain(stream, 0, error);
    stream->path = data_set_locate(stream->sets, set, false, error);
    stream->for_output = false;
    if (stream->part == 0 && stream->dd->parts.count > 1)
        data_sets_note_input(stream->sets, stream->dd);
    ByteSource *source = stream->path ? open_source(stream, error) : NULL;
    if (!source) {
        stream_explain(stream, 0, error);
        free(stream->path);
        stream->path = NULL;
        return false;
    }
    bool is_file = source->regular && source->identity;
    const DataSetLabel *label = is_file ? label_find(stream->sets, stream->path) : NULL;
    Coding remembered = is_file ? recall_coding(stream) : CODING_AUTOMATIC;
    Coding coding = set->coding;
    if (coding == CODING_AUTOMATIC)
        coding = label ? label->coding : remembered;
    stream->reader = reader_open(source, &stream->format, coding);
    /* A file that remembers how deckhand wrote it leaves nothing to guess. */
    FormHints *hints = &stream->dd->parts.items[stream->part].hints;
    if ((!label && remembered == CODING_AUTOMATIC) || hints->framing || hints->encoding != TEXT_ASCII) {
        char *subject = dd_subject(stream->dd, stream_file_name(stream));
        reader_introduce(stream->reader, hints, subject);
        free(subject);
    }
    if (label && format_kind(&label->format) == format_kind(&stream->format))
        copy_lengths(&stream->reader->blocks, &label->blocks);
    else if (!label && remembered == CODING_BINARY && format_kind(&stream->format) == RECFM_U)
        label_recall_lengths(changes_current(&stream->sets->files, stream->path), stream->format.blksize,
                             &stream->reader->blocks);
    return true;
}

void stream_start_reading_from(Stream *stream, int fd)
{
    stream->reader = reader_open(source_adopt(&stream->sets->files, fd), &stream->format, CODING_BINARY);
}

static bool open_writer(Stream *stream, Error *error)
{
    if (stream->set.callbacks) {
        stream->writer = writer_open_callback(&stream->sets->files, stream->set.callbacks, &stream->format, error);
        return stream->writer || stream_explain(stream, 0, error);
    }
    ByteSink *sink = sink_open(&stream->sets->files, stream->set.medium, stream->path, stream->appends, error);
    if (!sink)
        return stream_explain(stream, 0, error);
    Coding remembered = sink->appends ? recall_coding(stream) : CODING_AUTOMATIC;
    if (stream->coding == CODING_AUTOMATIC && sink->appends && remembered != CODING_TEXT &&
        (remembered == CODING_BINARY || append_target_is_binary(change_current(sink->change))))
        stream->coding = CODING_BINARY;
    bool can_follow = !sink->appends || (remembered != CODING_AUTOMATIC && !stream->set.hints.framing) ||
                      format_probe_form(stream->sets, &stream->set, &stream->format, &stream->old_form, error);
    stream->writer = writer_open(sink, &stream->format, stream->coding);
    writer_follow(stream->writer, &stream->set.hints, &stream->old_form);
    /* A label would say that the file is plain. */
    if (!stream->writer->framer.framing)
        label_attach(sink, &stream->format, stream->writer->coding == CODING_BINARY ? CODING_BINARY : CODING_TEXT);
    if (can_follow && append_check(sink, error))
        return true;
    sink_abandon(writer_close(stream->writer));
    stream->writer = NULL;
    return stream_explain(stream, 0, error);
}

bool stream_start_writing(Stream *stream, bool append, Error *error)
{
    if (data_set_is_cluster(&stream->set))
        return refuse_cluster(stream, error);
    stream->path = data_set_locate(stream->sets, &stream->set, true, error);
    stream->for_output = true;
    stream->appends = append;
    stream->coding = stream->set.coding;
    return stream->path ? open_writer(stream, error) : stream_explain(stream, 0, error);
}

/* Sees to it that the reader has a record ready. */
static IoStatus refill(Stream *stream, Error *error)
{
    if (!stream->reader)
        return IO_END;
    if (reader_is_ready(stream->reader))
        return IO_OK;
    stream->taken = (Record){0};
    IoStatus status = reader_refill(stream->reader, error);
    if (status == IO_BAD_RECORD || status == IO_FAILED) {
        stream->lacks_record = true;
        stream_explain(stream, stream->reader->count, error);
    }
    return status;
}

static IoStatus spool(Stream *stream, Record record, Error *error)
{
    stream->taken = (Record){0};
    if (spool_append(&stream->spool, stream->sets->files.io.host, record, error))
        return IO_OK;
    stream->lacks_record = true;
    stream_explain(stream, stream->position.record + 1, error);
    return IO_FAILED;
}

IoStatus stream_peek_slowly(Stream *stream, Record *record, Error *error)
{
    size_t next = 0;
    /* A spooled stream that has gone back finds the record in the spool. Otherwise it must come from the file. */
    bool kept = stream->spooled && stream->position.offset < stream->spool.size;
    IoStatus status = kept ? IO_OK : refill(stream, error);
    if (status == IO_OK && stream->spooled && !kept)
        status = spool(stream, reader_take(stream->reader), error);
    if (status == IO_OK)
        *record = stream->spooled ? spool_record(&stream->spool, stream->position.offset, &next)
                                  : reader_peek(stream->reader);
    return status;
}

void stream_amend(Stream *stream, const uint8_t *at, const uint8_t *bytes, size_t length)
{
    /* The address is made anew from the spool's own pointer, through which it may be written. */
    memcpy(stream->spool.bytes + (at - stream->spool.bytes), bytes, length);
    stream->changed = true;
}

/* Text that was only guessed to be so is written back with the same care as any other output. */
void stream_close_reader(Stream *stream)
{
    const RecordReader *reader = stream->reader;
    if (reader) {
        stream->coding = reader->coding == CODING_TEXT ? stream->set.coding : reader->coding;
        stream->old_form =
            (FileForm){.coding = reader->coding, .framer = reader->form.framer, .translates = reader->form.translates};
    }
    reader_close(stream->reader);
    stream->reader = NULL;
    stream->taken = (Record){0};
}

static IoStatus put_spooled(Stream *stream, Record record, Error *error)
{
    if (stream->reader)
        /* The file will be written back in the coding that it has, even if no record has been read to settle that. */
        reader_recognise(stream->reader, error);
    stream_close_reader(stream);
    stream->spool.size = stream->position.offset;
    stream->changed = true;
    IoStatus status = spool(stream, record, error);
    if (status == IO_OK)
        stream_take(stream);
    return status;
}

/* Makes the failure of the writer's sink the stream's error. Returns false. */
static bool explain_sink(Stream *stream, uint64_t record, Error *error)
{
    const ByteSink *sink = stream->writer->sink;
    stream->disk_full = sink->failure_errno == ENOSPC || sink->failure_errno == EDQUOT || sink->failure_errno == EFBIG;
    error_format(error, "%s", sink->failure.message);
    return stream_explain(stream, record, error);
}

static IoStatus refuse_length(const Stream *stream, size_t length, Error *error)
{
    error_format(error, "it has %zu bytes of data, and the data set's records hold %u", length,
                 format_capacity(&stream->format));
    stream_explain(stream, stream_record_number(stream) + 1, error);
    return IO_BAD_RECORD;
}

static bool write_record(Stream *stream, Record record)
{
    return writer_put(stream->writer, record) || (stream_may_turn_binary(stream) && stream_turn_binary(stream, record));
}

IoStatus stream_put_slowly(Stream *stream, Record record, Error *error)
{
    const RecordFormat *format = &stream->format;
    bool suits =
        format_kind(format) == RECFM_F ? record.length == format->lrecl : record.length <= format_capacity(format);
    if (!suits)
        return refuse_length(stream, record.length, error);
    if (stream->cluster)
        return cluster_stream_put(stream, record, error);
    if (stream->spooled)
        return put_spooled(stream, record, error);
    if (!stream->writer) {
        error_format(error, "it is not open for output");
        stream_explain(stream, 0, error);
        return IO_FAILED;
    }
    return write_record(stream, record) ? IO_OK : stream_write_failed(stream, error);
}

IoStatus stream_write_failed(Stream *stream, Error *error)
{
    explain_sink(stream, stream->writer->count, error);
    return IO_FAILED;
}

IoStatus stream_put_segment(Stream *stream, Record record, Segment segment, Error *error)
{
    Bytes *segments = &stream->segments;
    bool continues_record = segment == SEGMENT_LAST || segment == SEGMENT_MIDDLE;
    if (segment > SEGMENT_MIDDLE || continues_record != stream->in_segments) {
        error_format(error, "a segment with code %u is out of sequence", segment);
        stream_explain(stream, stream_record_number(stream) + 1, error);
        return IO_BAD_RECORD;
    }
    if (segment == SEGMENT_WHOLE)
        return stream_put(stream, record, error);
    if (segment == SEGMENT_FIRST)
        segments->count = 0;
    if (segments->count + record.length > format_capacity(&stream->format))
        return refuse_length(stream, segments->count + record.length, error);
    VEC_RESERVE(segments, 1);
    bytes_append(segments, record.bytes, record.length);
    stream->in_segments = segment != SEGMENT_LAST;
    return stream->in_segments ? IO_OK
                               : stream_put(stream, (Record){segments->items, (uint32_t)segments->count}, error);
}

bool stream_take_back(Stream *stream, Error *error)
{
    RecordWriter *writer = stream->writer;
    ByteSink *sink = writer->sink;
    if (!sink_flush(sink))
        return explain_sink(stream, 0, error);
    bool dummy = sink->medium == MEDIUM_DUMMY;
    /* What went to a pipe is gone, and a shared sink holds the records of other streams too. */
    bool can_be_read = !sink->serial && sink->users == 1;
    int fd = can_be_read ? fcntl(sink->file.fd, F_DUPFD_CLOEXEC, 0) : -1;
    if (fd < 0 && !dummy) {
        error_format(error, "what was written there cannot be returned to");
        return stream_explain(stream, 0, error);
    }
    stream->reader = reader_open(source_adopt(&stream->sets->files, fd), &stream->format,
                                 writer->coding == CODING_BINARY ? CODING_BINARY : CODING_TEXT);
    stream->reader->form.framer = writer->framer;
    copy_lengths(&stream->reader->blocks, writer->blocks.count ? &writer->blocks : &stream->blocks);
    sink_abandon(writer_close(writer));
    stream->writer = NULL;
    return true;
}

bool stream_spool(Stream *stream, Error *error)
{
    if (stream->writer) {
        if (!stream_take_back(stream, error))
            return false;
        stream->changed = true;
    }
    if (!stream->spooled && stream->reader && stream->reader->count) {
        if (!stream->reader->source->regular) {
            error_format(error, "what was read from there cannot be returned to");
            return stream_explain(stream, 0, error);
        }
        reader_seek(stream->reader, 0);
    }
    stream->spooled = true;
    stream->position = (StreamPosition){0};
    return true;
}

/* Opens a writer, and gives it the records of the spool and then those that were never reached. */
static bool write_back(Stream *stream, Error *error)
{
    IoStatus status = IO_OK;
    while (status == IO_OK) {
        status = refill(stream, error);
        if (status == IO_OK)
            status = spool(stream, reader_take(stream->reader), error);
    }
    stream_close_reader(stream);
    if (status == IO_BAD_RECORD || status == IO_FAILED)
        return FAIL_AGAIN(error, "%s; the file is left as it was", error->message);
    if (status != IO_END || stream->lacks_record || !stream->path) {
        error_format(error, "not all of its records could be kept, so it is left as it was");
        return stream_explain(stream, 0, error);
    }
    if (!open_writer(stream, error))
        return false;
    for (size_t offset = 0; offset < stream->spool.size;)
        if (!write_record(stream, spool_record(&stream->spool, offset, &offset)))
            return explain_sink(stream, stream->writer->count, error);
    return true;
}

/* Remembers how the file was written, for when this run opens it again. */
static void write_label(Stream *stream, Coding coding, const BlockLengths *blocks)
{
    DataSetLabel *label = label_add(stream->sets, stream->path);
    label->format = stream->format;
    label->coding = coding == CODING_BINARY ? CODING_BINARY : CODING_TEXT;
    if (!stream->appends)
        label->blocks.count = 0;
    /* The lengths of appended blocks are of use only if those before them are known. */
    if (!stream->appends || label->blocks.count)
        copy_lengths(&label->blocks, blocks);
    Error error = {0};
    Directory *directory = *stream->set.member ? directory_open(stream->sets, stream->set.path, &error) : NULL;
    error_clear(&error);
    if (directory) {
        directory_enter(directory, stream->set.member);
        label_add(stream->sets, stream->set.path)->format = stream->format;
    } else {
        directory_notice_file(stream->sets, stream->path);
    }
}

/* Closes the writer, and puts its output in the file. */
static bool commit(Stream *stream, Error *error)
{
    RecordWriter *writer = stream->writer;
    if (stream->in_segments && !stream->sets->files.cut_short)
        sink_spoil(writer->sink, "the last spanned record was never finished");
    if (!sink_flush(writer->sink))
        return explain_sink(stream, 0, error);
    bool labelled = !writer->sink->serial && !writer->framer.framing;
    label_attach_lengths(writer->sink, &writer->blocks);
    bool committed = sink_commit(writer->sink, error) || stream_explain(stream, 0, error);
    if (committed && labelled)
        write_label(stream, writer->coding, writer->blocks.count ? &writer->blocks : &stream->blocks);
    writer_close(writer);
    stream->writer = NULL;
    return committed;
}

void stream_give_up(Stream *stream)
{
    stream_close_reader(stream);
    if (stream->writer)
        sink_abandon(writer_close(stream->writer));
    stream->writer = NULL;
    if (stream->cluster)
        vsam_abandon(stream->cluster);
    stream->cluster = NULL;
    spool_free(&stream->spool);
    free(stream->path);
    stream->path = NULL;
    stream->position = (StreamPosition){0};
    stream->old_form = (FileForm){0};
    stream->blocks.count = 0;
    stream->spooled = false;
    stream->changed = false;
    stream->lacks_record = false;
    stream->in_segments = false;
    stream->appends = false;
}

static bool is_unnamed_member(const Stream *stream)
{
    return (stream->writer || stream->changed) && !*stream->set.member && data_set_is_partitioned(&stream->set);
}

bool stream_stop(Stream *stream, Error *error)
{
    bool stopped = true;
    if (stream->cluster) {
        stopped = cluster_stream_commit(stream, error);
    } else if (!is_unnamed_member(stream)) {
        if (stream->changed)
            stopped = write_back(stream, error);
        if (stopped && stream->writer)
            stopped = commit(stream, error);
    } else if (stream_record_number(stream)) {
        host_warn(stream->sets->files.io.host,
                  "DD %s (%s): the last %" PRIu64 " records are dropped, since no STOW gave them a member name",
                  stream->dd->name, stream->set.path, stream_record_number(stream));
    }
    stream_give_up(stream);
    return stopped;
}

/* Directs the writer's output to the file of a member. */
static bool name_member(Stream *stream, const char *member, Error *error)
{
    (void)snprintf(stream->set.member, sizeof stream->set.member, "%s", member);
    char *path = data_set_locate(stream->sets, &stream->set, true, error);
    if (!path)
        return false;
    free(stream->path);
    stream->path = path;
    ByteSink *sink = stream->writer->sink;
    if (sink->appends || sink->serial)
        return FAIL(error, "a member cannot be appended to and stowed");
    return sink_redirect(sink, path, error);
}

static bool stow(Stream *stream, const char *member, Error *error)
{
    if (stream->changed && !write_back(stream, error))
        return false;
    if (!name_member(stream, member, error))
        return stream_explain(stream, 0, error);
    return commit(stream, error);
}

bool stream_stow(Stream *stream, const char *member, Error *error)
{
    bool stowed = stow(stream, member, error);
    stream_give_up(stream);
    *stream->set.member = '\0';
    return stowed;
}

void stream_abandon(Stream *stream)
{
    stream_give_up(stream);
    unlock(stream);
    stream->dd->users--;
    VEC_DROP(&stream->sets->streams, stream);
    VEC_FREE(&stream->blocks);
    VEC_FREE(&stream->segments);
    free(stream->set.path);
    free(stream);
}

bool stream_close(Stream *stream, Error *error)
{
    bool closed = true;
    if (stream->closing)
        closed = stream->closing(stream->owner, error);
    if (closed)
        closed = stream_stop(stream, error);
    stream_abandon(stream);
    return closed;
}
