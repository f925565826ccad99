#include "dataset/records/reader.h"

#include <sys/stat.h>
#include <unistd.h>

#include "dataset/records/framed.h"
#include "dataset/records/lines.h"
#include "loader/format.h"
#include "support/object_deck.h"

/* A pipe that may have a foreign form is read this far before that is decided, which is two of the longest records. */
enum { FORM_SAMPLE_BYTES = 2 * (LONGEST_RECORD + 2 * DESCRIPTOR_BYTES) };

RecordReader *reader_open(ByteSource *source, const RecordFormat *format, Coding coding)
{
    RecordReader *reader = alloc_zeroed(1, sizeof *reader);
    reader->source = source;
    reader->coding = coding;
    reader->guessed = coding == CODING_AUTOMATIC;
    reader_set_format(reader, format);
    transcoder_to_ebcdic(&reader->transcoder, source->files->io.codepage);
    return reader;
}

RecordReader *reader_open_callback(HostFiles *files, const RecordCallbacks *callbacks, const RecordFormat *format,
                                   Error *error)
{
    if (!record_callbacks_allow(callbacks, false, error))
        return NULL;
    RecordReader *reader = reader_open(source_adopt(files, -1), format, CODING_BINARY);
    reader->source->regular = false;
    reader->callbacks = callbacks;
    return reader;
}

void reader_set_format(RecordReader *reader, const RecordFormat *format)
{
    reader->format = *format;
    reader->fixed_length = format_kind(format) == RECFM_F ? format->lrecl : 0;
}

/* Only a DD that says `framing=lines` makes NEL a line end in a file that has LFs too. */
static void start_decoder(RecordReader *reader)
{
    reader->decoder =
        (TextDecoder){.encoding = reader->hints.encoding, .nel_ends_lines = reader->hints.framing == FRAMING_LINES};
}

void reader_introduce(RecordReader *reader, FormHints *hints, const char *subject)
{
    reader->hints = *hints;
    reader->owner_hints = hints;
    reader->subject = subject ? alloc_string(subject) : NULL;
    start_decoder(reader);
}

void reader_tell(RecordReader *reader, AssumptionKind kind, const char *format, ...)
{
    if (!reader->subject)
        return;
    va_list arguments;
    va_start(arguments, format);
    assumption_tell(&reader->source->files->io, reader->owner_hints, kind, reader->subject, format, arguments);
    va_end(arguments);
}

void reader_close(RecordReader *reader)
{
    if (!reader)
        return;
    source_close(reader->source);
    VEC_FREE(&reader->blocks);
    VEC_FREE(&reader->batch);
    VEC_FREE(&reader->segments);
    VEC_FREE(&reader->lines);
    VEC_FREE(&reader->encoded);
    file_form_free(&reader->form);
    free(reader->subject);
    error_clear(&reader->failure);
    error_clear(&reader->decoding_failure);
    free(reader);
}

void reader_seek(RecordReader *reader, off_t offset)
{
    source_seek(reader->source, offset);
    reader->next = reader->end;
    reader->count = 0;
    reader->segments.count = 0;
    reader->lines.count = 0;
    reader->lines_used = 0;
    reader->skipping = false;
    reader->decoded_all = false;
    reader->column = 0;
    reader->in_segments = false;
    reader->form.framer.block_left = 0;
    start_decoder(reader);
    error_clear(&reader->failure);
    error_clear(&reader->decoding_failure);
}

/* Returns how many bytes a file has from the first that is held, or 0 for a pipe. Standard input may be a file. */
static uint64_t source_bytes_left(const ByteSource *source)
{
    struct stat file;
    if (fstat(source->fd, &file) != 0 || !S_ISREG(file.st_mode))
        return 0;
    off_t next = source->regular ? source->offset : lseek(source->fd, 0, SEEK_CUR);
    return next >= 0 && next <= file.st_size ? (uint64_t)(file.st_size - next) + source_held(source) : 0;
}

static FormQuestion question_of(const RecordReader *reader)
{
    const ByteSource *source = reader->source;
    FileSample sample = {.bytes = source_bytes(source), .size = source_held(source), .reaches_end = source->at_end};
    uint64_t size = source->at_end ? sample.size : source_bytes_left(source);
    /* A regular file may be held whole before a read has found its end. */
    sample.reaches_end = sample.reaches_end || (size && size == sample.size);
    return (FormQuestion){.format = reader->format,
                          .coding = reader->coding,
                          .hints = reader->hints,
                          .has_blocks = reader->has_blocks,
                          .sample = sample,
                          .size = size};
}

/* Tells whether the held bytes are whole plain records, behind which their writer may be waiting for an answer. */
static bool holds_whole_records(const RecordReader *reader)
{
    FormQuestion question = question_of(reader);
    question.sample.reaches_end = true;
    question.size = question.sample.size;
    return question.size && file_form_plain_fits(&question);
}

/* A terminal or a pipe may have little to give for now, so a line that looks like text is enough. */
static bool has_sample(const RecordReader *reader)
{
    size_t held = source_held(reader->source);
    const uint8_t *bytes = source_bytes(reader->source);
    if (reader->source->at_end || (reader->source->regular && held) || held >= FORM_SAMPLE_BYTES)
        return true;
    if (framing_has_prefixes(reader->hints.framing))
        return held >= DESCRIPTOR_BYTES;
    if (reader->coding == CODING_BINARY)
        return holds_whole_records(reader);
    bool is_long = held >= TEXT_SAMPLE_BYTES;
    bool has_line = memchr(bytes, '\n', held) != NULL;
    if ((is_long || has_line) && text_recognise(bytes, held))
        return true;
    return is_long && (reader->coding == CODING_TEXT || holds_whole_records(reader));
}

/* An object deck is made of cards, so reading it as cards assumes nothing. */
static bool reads_deck_as_cards(const RecordReader *reader, const FormQuestion *question)
{
    return reader->fixed_length == CARD_SIZE && question->size % CARD_SIZE == 0 &&
           file_format(question->sample.bytes, question->sample.size) == FILE_DECK;
}

static void choose_form(RecordReader *reader)
{
    FormQuestion question = question_of(reader);
    reader->form = file_form_choose(&question);
    reader->coding = reader->form.coding;
    if (reader->form.assumption)
        reader_tell(reader, ASSUMED_FORM, "%s", reader->form.assumption);
    bool lacks_length = reader->fixed_length && reader->coding == CODING_BINARY && file_form_is_plain(&reader->form);
    if (lacks_length && reader->hints.lrecl_assumed && question.sample.size && !reads_deck_as_cards(reader, &question))
        reader_tell(reader, ASSUMED_LRECL,
                    "the length of its binary records is not known, and is taken to be %u; ',lrecl=N' gives it",
                    reader->fixed_length);
}

IoStatus reader_recognise(RecordReader *reader, Error *error)
{
    ByteSource *source = reader->source;
    if (reader->recognised || (reader->coding == CODING_BINARY && !reader->owner_hints))
        return IO_OK;
    while (!has_sample(reader)) {
        IoStatus status = source_fill(source, error);
        if (status != IO_OK)
            return status;
    }
    reader->recognised = true;
    if (reader->owner_hints)
        choose_form(reader);
    else if (reader->coding == CODING_AUTOMATIC)
        reader->coding = text_recognise(source_bytes(source), source_held(source)) ? CODING_TEXT : CODING_BINARY;
    return IO_OK;
}

/* Reads until the source holds `wanted` bytes or all that is left. The status is IO_END only if it then holds none. */
static IoStatus hold(ByteSource *source, size_t wanted, Error *error)
{
    IoStatus status = IO_OK;
    while (status == IO_OK && source_held(source) < wanted && !source->at_end)
        status = source_fill(source, error);
    return status == IO_OK && !source_held(source) ? IO_END : status;
}

static IoStatus ends_early(RecordReader *reader, size_t wanted, Error *error)
{
    size_t held = source_held(reader->source);
    reader->fragment = (Record){.bytes = source_bytes(reader->source), .length = (uint32_t)held};
    source_take(reader->source, held);
    return IO_FAIL(IO_BAD_RECORD, error, "the file ends after %zu of the record's %zu bytes", held, wanted);
}

/* Makes the source's next `size` bytes, which are whole records, the batch. */
static IoStatus lend(RecordReader *reader, size_t size)
{
    reader->next = source_bytes(reader->source);
    /* Others may move the buffer of standard input, so its records are copied. */
    if (reader->source->shared) {
        reader->batch.count = 0;
        bytes_append(&reader->batch, reader->next, size);
        reader->next = reader->batch.items;
    }
    reader->end = reader->next + size;
    source_take(reader->source, size);
    return IO_OK;
}

static IoStatus refill_fixed(RecordReader *reader, Error *error)
{
    size_t length = reader->fixed_length;
    IoStatus status = hold(reader->source, length, error);
    if (status != IO_OK)
        return status;
    size_t held = source_held(reader->source);
    return held < length ? ends_early(reader, length, error) : lend(reader, held - held % length);
}

/* Makes a copy of one record, behind a descriptor, the batch. */
static IoStatus batch_of_one(RecordReader *reader, const uint8_t *bytes, size_t length)
{
    reader->batch.count = 0;
    VEC_RESERVE(&reader->batch, DESCRIPTOR_BYTES + length);
    put_descriptor(reader->batch.items, length, SEGMENT_WHOLE);
    memcpy(reader->batch.items + DESCRIPTOR_BYTES, bytes, length);
    reader->next = reader->batch.items;
    reader->end = reader->next + DESCRIPTOR_BYTES + length;
    return IO_OK;
}

/*
 * A file does not show where undefined records end. Each has the length with which this run wrote it, or else BLKSIZE.
 */
static IoStatus refill_undefined(RecordReader *reader, Error *error)
{
    size_t length = reader->count < reader->blocks.count ? reader->blocks.items[reader->count] : reader->format.blksize;
    IoStatus status = hold(reader->source, length, error);
    if (status != IO_OK)
        return status;
    const uint8_t *bytes = source_bytes(reader->source);
    length = MIN(length, source_held(reader->source));
    source_take(reader->source, length);
    if (length <= reader->format.blksize)
        return batch_of_one(reader, bytes, length);
    return IO_FAIL(IO_BAD_RECORD, error, "it has %zu bytes, but BLKSIZE is %u", length, reader->format.blksize);
}

/* Returns the size in bytes of the whole, valid, unspanned records with which the held bytes start. */
static size_t sound_prefix(const RecordReader *reader)
{
    const uint8_t *bytes = source_bytes(reader->source);
    size_t held = source_held(reader->source);
    size_t size = 0;
    while (size + DESCRIPTOR_BYTES <= held) {
        size_t length = get_be(bytes + size, 2);
        if (length < DESCRIPTOR_BYTES || length > reader->format.lrecl || length > held - size ||
            get_be(bytes + size + 2, 2))
            break;
        size += length;
    }
    return size;
}

/* Returns whether a descriptor is valid, and may follow the segments that have been gathered. */
static bool is_in_sequence(const RecordReader *reader, uint32_t descriptor)
{
    /* X'00540200' has the length 84, the segment code 2, and a reserved byte of zero. */
    uint32_t length = descriptor >> 16;
    unsigned segment = descriptor >> 8 & UINT8_MAX;
    unsigned reserved = descriptor & UINT8_MAX;
    if (length < DESCRIPTOR_BYTES || reserved || segment > SEGMENT_MIDDLE)
        return false;
    if (!format_is_spanned(&reader->format))
        return segment == SEGMENT_WHOLE;
    bool continues_record = segment == SEGMENT_LAST || segment == SEGMENT_MIDDLE;
    bool record_begun = reader->segments.count > 0;
    return continues_record == record_begun;
}

/* Adds the next record or segment to `segments`, which starts with a descriptor so as never to be empty. */
static IoStatus gather_segment(RecordReader *reader, Segment *segment, Error *error)
{
    ByteSource *source = reader->source;
    if (source_held(source) < DESCRIPTOR_BYTES) {
        error_format(error, "the file ends within a %s", source_held(source) ? "record descriptor" : "spanned record");
        return IO_FAILED;
    }
    uint32_t descriptor = (uint32_t)get_be(source_bytes(source), DESCRIPTOR_BYTES);
    size_t length = descriptor >> 16;
    *segment = source_bytes(source)[2];
    if (!is_in_sequence(reader, descriptor)) {
        error_format(error, "X'%08X' is not a valid record descriptor", descriptor);
        return IO_FAILED;
    }
    IoStatus status = hold(source, length, error);
    if (status != IO_OK)
        return status;
    if (source_held(source) < length)
        return ends_early(reader, length, error);
    size_t skipped = reader->segments.count ? DESCRIPTOR_BYTES : 0;
    bytes_append(&reader->segments, source_bytes(source) + skipped, length - skipped);
    source_take(source, length);
    if (reader->segments.count <= reader->format.lrecl)
        return IO_OK;
    error_set(error, ERROR_RECORD_LENGTH, "its descriptor gives %zu bytes, but LRECL is %u", reader->segments.count,
              reader->format.lrecl);
    /* Reading can go on behind the record only if all of it has been passed. */
    return *segment == SEGMENT_WHOLE || *segment == SEGMENT_LAST ? IO_BAD_RECORD : IO_FAILED;
}

static IoStatus refill_variable(RecordReader *reader, Error *error)
{
    Bytes *segments = &reader->segments;
    for (;;) {
        IoStatus status = hold(reader->source, DESCRIPTOR_BYTES, error);
        if (status != IO_OK && (status != IO_END || !segments->count))
            return status;
        /* Most records need no copying. Spanned, faulty and partly read ones go one at a time. */
        size_t sound = segments->count ? 0 : sound_prefix(reader);
        if (sound)
            return lend(reader, sound);
        Segment segment = SEGMENT_WHOLE;
        status = gather_segment(reader, &segment, error);
        if (status == IO_OK && (segment == SEGMENT_FIRST || segment == SEGMENT_MIDDLE))
            continue;
        if (status == IO_OK)
            batch_of_one(reader, segments->items + DESCRIPTOR_BYTES, segments->count - DESCRIPTOR_BYTES);
        /* A call that is repeated goes on with the segments gathered so far. */
        if (status != IO_INTERRUPTED)
            segments->count = 0;
        return status;
    }
}

static IoStatus refill_from_callback(RecordReader *reader, Error *error)
{
    Record record = {0};
    IoStatus status = record_callbacks_read(reader->callbacks, &reader->format, &record, error);
    if (status != IO_OK)
        return status;
    batch_of_one(reader, record.bytes, record.length);
    if (reader->fixed_length)
        reader->next += DESCRIPTOR_BYTES;
    return IO_OK;
}

static IoStatus refill(RecordReader *reader, Error *error)
{
    if (reader->callbacks)
        return refill_from_callback(reader, error);
    IoStatus status = reader_recognise(reader, error);
    if (status != IO_OK)
        return status;
    if (reader->coding == CODING_TEXT)
        status = lines_refill(reader, error);
    else if (!file_form_is_plain(&reader->form))
        status = framed_refill(reader, error);
    else if (format_kind(&reader->format) == RECFM_F)
        status = refill_fixed(reader, error);
    else if (format_kind(&reader->format) == RECFM_V)
        status = refill_variable(reader, error);
    else
        status = refill_undefined(reader, error);
    if (reader->form.advice && (status == IO_BAD_RECORD || status == IO_FAILED))
        error_set(error, error->kind, "%s (%s)", error->message, reader->form.advice);
    return status;
}

IoStatus reader_refill(RecordReader *reader, Error *error)
{
    if (reader->failure.message) {
        error_set(error, reader->failure.kind, "%s", reader->failure.message);
        return IO_FAILED;
    }
    IoStatus status = refill(reader, error);
    if (status == IO_FAILED)
        error_set(&reader->failure, error->kind, "%s", error->message);
    if (status == IO_BAD_RECORD || status == IO_FAILED)
        reader->count++;
    return status;
}
