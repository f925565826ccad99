#include "dataset/flat_records.h"

#include "dataset/flat_input.h"
#include "dataset/format_probe.h"
#include "dataset/label.h"
#include "dataset/records/latin1.h"
#include "support/ebcdic.h"

/* An ordinary descriptor for 84 bytes is X'00540000'. A large one has this bit and the length: X'80000054'. */
#define LARGE_DESCRIPTOR 0x80000000U

enum {
    FIXED_BLOCKED = RECFM_F | RECFM_BLOCKED,
    FIXED_TEXT = RECFM_F | FLAT_RECFM_TEXT,
    VARIABLE_BLOCKED = RECFM_V | RECFM_BLOCKED,
    VARIABLE_TEXT = RECFM_V | FLAT_RECFM_TEXT,
};

static uint32_t described_length(const FlatRecords *records, const uint8_t *descriptor)
{
    uint32_t word = (uint32_t)get_be(descriptor, DESCRIPTOR_BYTES);
    return records->large_blocks && word & LARGE_DESCRIPTOR ? word & ~LARGE_DESCRIPTOR : word >> 16;
}

static void describe(const FlatRecords *records, uint8_t *descriptor, uint32_t length)
{
    put_be(descriptor, DESCRIPTOR_BYTES, records->large_blocks ? length | LARGE_DESCRIPTOR : length << 16);
}

/* LRECL is a signed word. */
static bool check_lrecl(const RecordFormat *format, Error *error)
{
    if ((int32_t)format->lrecl <= 0)
        return FAIL(error, "the DCB has no LRECL or BLKSIZE");
    return true;
}

static bool check_variable_length(const RecordFormat *format, uint32_t length, Error *error)
{
    if (length <= DESCRIPTOR_BYTES || length > format->lrecl)
        return FAIL(error, "a record has the length %u, which is not from 5 to the LRECL of %u", length, format->lrecl);
    return true;
}

static IoStatus refuse_recfm(const RecordFormat *format, Error *error)
{
    return IO_FAIL(IO_BAD_RECORD, error, "RECFM X'%02X' is not supported", format->recfm);
}

static IoStatus write_status(bool written)
{
    return written ? IO_OK : IO_FAILED;
}

/* As on z390, a short last record leaves the rest of the area as it was. */
static IoStatus get_fixed(FlatFile *file, const RecordFormat *format, const RecordArea *area, Error *error)
{
    Record record;
    IoStatus status = flat_file_peek(file, format->lrecl, &record, error);
    if (status != IO_OK)
        return status;
    memcpy(area->writable(area->context, record.length), record.bytes, record.length);
    flat_file_skip(file, record.length);
    return IO_OK;
}

/* Gives exactly `length` bytes. If the file has fewer, they are passed over as a bad record. */
static IoStatus peek_whole(FlatFile *file, uint32_t length, Record *bytes, Error *error)
{
    IoStatus status = flat_file_peek(file, length, bytes, error);
    if (status != IO_OK || bytes->length == length)
        return status;
    flat_file_skip(file, bytes->length);
    return IO_FAIL(IO_BAD_RECORD, error, "the file ends inside a record");
}

/* Takes a block's descriptor. A block has room for that, a record's descriptor and at least one byte of data. */
static IoStatus start_block(FlatRecords *records, const RecordFormat *format, Error *error)
{
    Record descriptor;
    IoStatus status = peek_whole(records->file, DESCRIPTOR_BYTES, &descriptor, error);
    if (status != IO_OK)
        return status;
    uint32_t length = described_length(records, descriptor.bytes);
    flat_file_skip(records->file, DESCRIPTOR_BYTES);
    if (length <= 2 * DESCRIPTOR_BYTES || length > format->blksize)
        return IO_FAIL(IO_BAD_RECORD, error, "a block has the length %u, and BLKSIZE is %u", length, format->blksize);
    records->block_left = length - DESCRIPTOR_BYTES;
    return IO_OK;
}

static IoStatus get_variable(FlatRecords *records, const RecordFormat *format, const RecordArea *area, Error *error)
{
    bool blocked = format->recfm == VARIABLE_BLOCKED;
    Record record;
    IoStatus status = IO_OK;
    if (blocked && !records->block_left)
        status = start_block(records, format, error);
    if (status == IO_OK)
        status = peek_whole(records->file, DESCRIPTOR_BYTES, &record, error);
    if (status != IO_OK)
        return status;
    uint32_t length = described_length(records, record.bytes);
    if (!check_variable_length(format, length, error)) {
        flat_file_skip(records->file, DESCRIPTOR_BYTES);
        return IO_BAD_RECORD;
    }

    uint8_t *to = area->writable(area->context, length);
    status = peek_whole(records->file, length, &record, error);
    if (status != IO_OK)
        return status;
    memcpy(to, record.bytes, length);
    /* The program gets the form of descriptor that it asked for, whichever the file has. */
    describe(records, to, length);
    flat_file_skip(records->file, length);

    bool overruns = blocked && length > records->block_left;
    records->block_left -= MIN(length, records->block_left);
    if (overruns)
        return IO_FAIL(IO_BAD_RECORD, error, "a record runs past the end of its block");
    return IO_OK;
}

/* Puts data that fit in the area, padded or behind a descriptor. No variable record is empty, so it gets a blank. */
static void give(const FlatRecords *records, const RecordFormat *format, const RecordArea *area, Record data)
{
    uint32_t prefix = format_descriptor_bytes(format);
    uint32_t length = prefix ? prefix + MAX(data.length, 1) : format->lrecl;
    uint8_t *to = area->writable(area->context, length);
    if (prefix)
        describe(records, to, length);
    memcpy(to + prefix, data.bytes, data.length);
    memset(to + prefix + data.length, latin1_to_byte(records->file->files->io.codepage, ' '),
           length - prefix - data.length);
}

static IoStatus get_line(FlatRecords *records, const RecordFormat *format, const RecordArea *area, Error *error)
{
    uint32_t prefix = format_descriptor_bytes(format);
    uint32_t capacity = format->lrecl - MIN(format->lrecl, prefix);
    Record line;
    IoStatus status = flat_input_line(records->file, prefix ? CARD_BYTES : capacity, &line, error);
    if (status != IO_OK)
        return status;
    if (line.length > capacity)
        return IO_FAIL(IO_BAD_RECORD, error, "a line has %u characters, and a record holds %u", line.length, capacity);
    give(records, format, area, line);
    return IO_OK;
}

static IoStatus get_binary(FlatRecords *records, const RecordFormat *format, const RecordArea *area, Error *error)
{
    Record record;
    IoStatus status = flat_input_foreign_record(records->file, format, &record, error);
    if (status != IO_OK)
        return status;
    if (!record.bytes)
        return format_kind(format) == RECFM_F ? get_fixed(records->file, format, area, error)
                                              : get_variable(records, format, area, error);
    /* The program may have changed its DCB since the reader was made. */
    if (record.length > format->lrecl - MIN(format->lrecl, format_descriptor_bytes(format)))
        return IO_FAIL(IO_BAD_RECORD, error, "a record has %u bytes, and LRECL is %u", record.length, format->lrecl);
    give(records, format, area, record);
    return IO_OK;
}

IoStatus flat_records_get(FlatRecords *records, const RecordFormat *format, const RecordArea *area, Error *error)
{
    if (!check_lrecl(format, error))
        return IO_BAD_RECORD;
    switch (format->recfm) {
    case RECFM_F:
    case FIXED_BLOCKED:
    case RECFM_V:
    case VARIABLE_BLOCKED:
        return get_binary(records, format, area, error);
    case FIXED_TEXT:
    case VARIABLE_TEXT:
        return get_line(records, format, area, error);
    default:
        return refuse_recfm(format, error);
    }
}

/* Writes the block of variable records that is being collected, if there is one. */
static bool write_block(FlatRecords *records, Error *error)
{
    size_t length = records->block.count;
    if (!length)
        return true;
    records->block.count = 0;
    describe(records, records->block.items, (uint32_t)length);
    return flat_file_write(records->file, records->block.items, length, error);
}

static bool add_to_block(FlatRecords *records, const RecordFormat *format, Record record, Error *error)
{
    uint32_t capacity = records->large_blocks ? format->blksize : MIN(format->blksize, UINT16_MAX);
    if (records->block.count + record.length > capacity && !write_block(records, error))
        return false;
    /* A block starts with room for its descriptor, which write_block() fills in. */
    if (!records->block.count)
        bytes_append(&records->block, (uint8_t[DESCRIPTOR_BYTES]){0}, DESCRIPTOR_BYTES);
    bytes_append(&records->block, record.bytes, record.length);
    return true;
}

static IoStatus put_variable(FlatRecords *records, const RecordFormat *format, const RecordArea *area, Error *error)
{
    uint32_t length = described_length(records, area->readable(area->context, DESCRIPTOR_BYTES));
    if (!check_variable_length(format, length, error))
        return IO_BAD_RECORD;
    const uint8_t *bytes = area->readable(area->context, length);
    if (format->recfm == VARIABLE_TEXT || records->file->callbacks)
        return write_status(
            flat_file_write_line(records->file, bytes + DESCRIPTOR_BYTES, length - DESCRIPTOR_BYTES, error));
    if (format->recfm == VARIABLE_BLOCKED)
        return write_status(add_to_block(records, format, (Record){.bytes = bytes, .length = length}, error));
    return write_status(flat_file_write(records->file, bytes, length, error));
}

/* z390's records of bytes often hold ASCII text, so the label leaves their coding for a reader to recognise. */
static void attach_label(FlatFile *file, const RecordFormat *format)
{
    RecordFormat plain = *format;
    plain.recfm &= RECFM_U | RECFM_BLOCKED;
    /* z390 takes no notice of BLKSIZE unless variable records are blocked, so it may be anything. */
    if (format->recfm != VARIABLE_BLOCKED)
        plain.blksize = 0;
    label_attach(file->sink, &plain, format->recfm & FLAT_RECFM_TEXT ? CODING_TEXT : CODING_AUTOMATIC);
    file->is_labelled = true;
}

IoStatus flat_records_put(FlatRecords *records, const RecordFormat *format, const RecordArea *area, Error *error)
{
    uint32_t lrecl = format->lrecl;
    FlatFile *file = records->file;
    if (!check_lrecl(format, error))
        return IO_BAD_RECORD;
    if (file->sink && !file->is_labelled)
        attach_label(file, format);
    /* A program may change LRECL from one PUT to the next, and no label is then true of the file. */
    if (file->sink && file->sink->fixed_length && file->sink->fixed_length != lrecl) {
        file->sink->fixed_length = 0;
        free(file->sink->label);
        file->sink->label = NULL;
    }
    switch (format->recfm) {
    case RECFM_F:
    case FIXED_BLOCKED:
        return write_status(flat_file_write(records->file, area->readable(area->context, lrecl), lrecl, error));
    case FIXED_TEXT:
        return write_status(flat_file_write_line(records->file, area->readable(area->context, lrecl), lrecl, error));
    case RECFM_V:
    case VARIABLE_BLOCKED:
    case VARIABLE_TEXT:
        return put_variable(records, format, area, error);
    default:
        return refuse_recfm(format, error);
    }
}

bool flat_records_seek(FlatRecords *records, uint64_t offset, Error *error)
{
    records->block_left = 0;
    return write_block(records, error) && flat_file_seek(records->file, offset, error);
}

bool flat_records_close(FlatRecords *records, Error *error)
{
    bool written = write_block(records, error);
    bool closed = flat_file_close(records->file, error);
    VEC_FREE(&records->block);
    *records = (FlatRecords){0};
    return written && closed;
}

void flat_records_abandon(FlatRecords *records)
{
    flat_file_abandon(records->file);
    VEC_FREE(&records->block);
    *records = (FlatRecords){0};
}

bool flat_records_check_form(DataSets *sets, const DataSet *set, RecordFormat format, FlatMode mode, Error *error)
{
    bool keeps_records = mode == FLAT_UPDATE || (mode == FLAT_REPLACE && set->append);
    bool is_ebcdic_run = sets->files.io.codepage->to_unicode[EBCDIC_BLANK] == ' ';
    if (!keeps_records || !is_ebcdic_run || set->hints.framing == FRAMING_NONE || format.lrecl <= DESCRIPTOR_BYTES ||
        format.lrecl > LONGEST_RECORD)
        return true;
    DataSet file = *set;
    if (file.coding == CODING_AUTOMATIC)
        file.coding = format.recfm & FLAT_RECFM_TEXT ? CODING_TEXT : CODING_BINARY;
    format.recfm &= RECFM_U | RECFM_BLOCKED;
    Framing framing = format_probe_framing(sets, &file, &format, format.recfm == VARIABLE_BLOCKED);
    if (framing == FRAMING_AUTOMATIC || framing == FRAMING_NONE)
        return true;
    return FAIL(error,
                "it has %s, so this program can read it but not change it; copy it to a new file first, or add "
                "',framing=none' if those bytes are data",
                framing_description(framing));
}
