#include "svc/mvs/io/qsam.h"

#include "support/ebcdic.h"
#include "svc/mvs/dcb/exits.h"
#include "svc/mvs/io/sequential.h"

/*
 * Returns the DCB that R1 names, since a program may keep the routine's address from one DCB and call it with another.
 * If that is no open QSAM DCB of the same direction, the routine's own is used.
 */
static Dcb *addressed_dcb(Task *task, Dcb *own)
{
    uint32_t address = reg(task, 1) & LOW_24_BITS;
    Dcb *other = UNLIKELY(address != own->address) ? dcb_find(task, address) : NULL;
    if (!other || !other->is_open || !other->queued)
        return own;
    return dcb_is_for_output(other) == dcb_is_for_output(own) ? other : own;
}

/*
 * Returns the next stretch of the pool for a record, so that the few records before it stay where the program saw them.
 */
static uint32_t claim_buffer(Dcb *dcb, uint32_t size)
{
    if (dcb->next_buffer + size > dcb->buffers_end)
        dcb->next_buffer = dcb->buffers;
    dcb->located = dcb->next_buffer;
    dcb->next_buffer += size;
    dcb_set(dcb, DCBRECAD, WORD, dcb->located);
    return dcb->located;
}

/* Tells whether records have a descriptor word in guest storage, as variable ones do except in data mode. */
static bool has_descriptors(const Dcb *dcb)
{
    return format_kind(&dcb->stream->format) == RECFM_V && !(dcb->macrf & MACRF_DATA);
}

/* Counts a variable record into the block that it would be in, for RELSE. Returns true if it is the first there. */
static bool count_into_block(Dcb *dcb, uint32_t length)
{
    uint32_t size = DESCRIPTOR_BYTES + length;
    bool starts = !dcb->block_used || dcb->block_used + size > dcb->stream->format.blksize;
    dcb->block_used = (starts ? DESCRIPTOR_BYTES : dcb->block_used) + size;
    return starts;
}

/* Gives the program the record that stream_peek() has found, and moves past it. */
static void deliver(Dcb *dcb, Record record)
{
    Task *task = dcb->task;
    uint32_t prefix = has_descriptors(dcb) ? DESCRIPTOR_BYTES : 0;
    uint32_t size = prefix + record.length;
    uint32_t area = dcb->macrf & MACRF_LOCATE ? claim_buffer(dcb, size) : reg_address(task, 0);
    uint8_t *bytes = writable(task->m, area, size);
    if (format_kind(&dcb->stream->format) != RECFM_F) {
        dcb_set(dcb, DCBLRECL, 2, size);
        count_into_block(dcb, record.length);
    }
    /* The large block interface gives the length in the word before the IOB. */
    if (UNLIKELY(dcb->large_blocks))
        store(task->m, dcb->iobs - WORD, WORD, size);
    if (prefix)
        put_descriptor(bytes, record.length, SEGMENT_WHOLE);
    memcpy(bytes + prefix, record.bytes, record.length);
    set_reg(task, 1, area);
    stream_take(dcb->stream);
    dcb->stream->delivered_at = area + prefix;
}

/* Deals with the end of a file or with an error. Returns true if the GET is to be tried again. */
static bool handle_failed_get(Dcb *dcb, IoStatus status)
{
    if (status == IO_INTERRUPTED) {
        service_repeat(dcb->task);
        return false;
    }
    dcb->located = 0;
    if (status != IO_END)
        return dcb_input_error(dcb, status, dcb->iobs);
    ConcatenationStep next = dcb_next_part(dcb);
    if (next == CONCATENATION_ENDED)
        dcb_end_of_data(dcb);
    else if (next == CONCATENATION_UNLIKE)
        dcb_open_unlike_part(dcb);
    if (next != CONCATENATION_CONTINUED || !dcb_exit_list_find(dcb->task, dcb->address, EXLST_END_OF_VOLUME))
        return next == CONCATENATION_CONTINUED;
    service_repeat(dcb->task);
    dcb_call_end_of_volume_exit(dcb);
    return false;
}

static void get(Dcb *dcb)
{
    Record record;
    for (;;) {
        IoStatus status = stream_peek(dcb->stream, &record, io_error(dcb->task));
        if (status == IO_OK)
            break;
        if (!handle_failed_get(dcb, status))
            return;
    }
    deliver(dcb, record);
}

/* Carries out RELSE. Files have no blocks, so it skips the records that would share a block with the last one read. */
static void release_block(Dcb *dcb)
{
    Stream *stream = dcb->stream;
    const RecordFormat *format = &stream->format;
    if (!(format->recfm & RECFM_BLOCKED) || format_kind(format) == RECFM_U)
        return;
    bool fixed = format_kind(format) == RECFM_F;
    uint32_t per_block = MAX(format->blksize / format->lrecl, 1);
    IoStatus status = IO_OK;
    while (fixed ? stream_record_number(stream) % per_block != 0 : dcb->block_used != 0) {
        Record record;
        status = stream_peek(stream, &record, io_error(dcb->task));
        if (status != IO_OK)
            break;
        bool starts_next_block = !fixed && count_into_block(dcb, record.length);
        if (starts_next_block)
            break;
        stream_take(stream);
    }
    dcb->block_used = dcb->located = 0;
    if (status == IO_BAD_RECORD)
        task_warn(dcb->task, "%s", io_error(dcb->task)->message);
}

/* Carries out PUTX in update mode: the located record replaces the one that was read. */
static void update(Dcb *dcb)
{
    Task *task = dcb->task;
    Stream *stream = dcb->stream;
    Record old = stream->taken;
    if (dcb->option != OPEN_UPDAT || !stream->spooled || !dcb->located || !old.bytes) {
        abend(task, SYSTEM_CODE(0x002), "PUTX to DD %s needs OPEN for UPDAT, and a GET in locate mode before it",
              stream->dd->name);
        return;
    }
    uint32_t prefix = has_descriptors(dcb) ? DESCRIPTOR_BYTES : 0;
    const uint8_t *bytes = readable(task->m, dcb->located, prefix + old.length);
    if (prefix && get_be(bytes, 2) != prefix + old.length)
        abend(task, SYSTEM_CODE(0x002), "PUTX to DD %s cannot change the length of a record", stream->dd->name);
    else
        stream_amend(stream, old.bytes, bytes + prefix, old.length);
}

/* Serves all input but the fast path. It is kept out of line so that the fast path stays small. */
__attribute__((noinline)) static void serve_input(Task *task, Dcb *dcb, unsigned entry)
{
    /* When SYNAD returns, the GET that failed goes on with the next record. */
    if (UNLIKELY(entry == DCB_ENTRY_AFTER_SYNAD)) {
        if (!dcb_resume_after_synad(dcb))
            return;
        entry = DCB_ENTRY_TRANSFER;
    }
    dcb = addressed_dcb(task, dcb);
    if (entry == DCB_ENTRY_TRANSFER)
        get(dcb);
    else if (entry == DCB_ENTRY_PUTX)
        update(dcb);
    else
        release_block(dcb);
}

/* Tells whether a call can take the fast path. Most calls move a fixed record, and copying a file is little else. */
ALWAYS_INLINE bool moves_fixed_record(const Task *task, const Dcb *dcb, unsigned entry)
{
    return entry == DCB_ENTRY_TRANSFER && dcb->move_length && (reg(task, 1) & LOW_24_BITS) == dcb->address;
}

void qsam_input(Task *task, void *context, unsigned entry)
{
    Dcb *dcb = context;
    if (!moves_fixed_record(task, dcb, entry) || !stream_is_ready(dcb->stream)) {
        serve_input(task, dcb, entry);
        return;
    }
    uint32_t area = reg_address(task, 0);
    /* The area is checked before the record is taken, so that a bad address loses no record. */
    uint8_t *bytes = writable(task->m, area, dcb->move_length);
    set_reg(task, 1, area);
    stream_take(dcb->stream);
    dcb->stream->delivered_at = area;
    memcpy(bytes, dcb->stream->taken.bytes, dcb->move_length);
}

/* Adds the DD and the number of the record that is being written to the error's message. */
static IoStatus refuse_record(const Dcb *dcb, Error *error)
{
    stream_explain(dcb->stream, stream_record_number(dcb->stream) + 1, error);
    return IO_BAD_RECORD;
}

/* Returns the bytes of the record in guest storage, by its descriptor or by the DCB, or 0 if that cannot be read. */
static uint32_t record_size(const Dcb *dcb, uint32_t area)
{
    const RecordFormat *format = &dcb->stream->format;
    if (format_kind(format) == RECFM_F)
        return format->lrecl;
    if (format_kind(format) == RECFM_U && dcb->large_blocks && dcb_is_for_output(dcb)) {
        const uint8_t *size = storage_read(dcb->task->m, dcb->extension + DCBEBLKSI, WORD);
        return size ? (uint32_t)get_be(size, WORD) : 0;
    }
    unsigned field = format_kind(format) == RECFM_U ? DCBLRECL : DCBPRECL;
    const uint8_t *length = storage_read(dcb->task->m, has_descriptors(dcb) ? area : dcb->address + field, 2);
    return length ? (uint32_t)get_be(length, 2) : 0;
}

/* Writes a record as the program has it, which is with its descriptor if it has one. */
static IoStatus put_record(Dcb *dcb, const uint8_t *bytes, uint32_t size, Error *error)
{
    Stream *stream = dcb->stream;
    uint32_t prefix = has_descriptors(dcb) ? DESCRIPTOR_BYTES : 0;
    if (UNLIKELY(size < MAX(prefix, 1))) {
        error_format(error, "%u is not a valid record length", size);
        return refuse_record(dcb, error);
    }
    Record record = {bytes + prefix, size - prefix};
    /*
     * In locate mode without BFTEK=A, the program puts segments, whose descriptors have their kind in the third byte.
     */
    bool in_segments = prefix && dcb->macrf & MACRF_LOCATE && format_is_spanned(&stream->format) &&
                       (dcb->before[DCBHIARC] & DCBBFTA) != DCBBFTA;
    return in_segments ? stream_put_segment(stream, record, bytes[2], error) : stream_put(stream, record, error);
}

/* Returns the byte that fills a buffer when the program gets it, so that an unused buffer can be recognised. */
static uint8_t filler(const Dcb *dcb)
{
    return dcb->stream->coding == CODING_BINARY || has_descriptors(dcb) ? 0 : EBCDIC_BLANK;
}

static bool is_untouched(const Dcb *dcb, const uint8_t *bytes, uint32_t size)
{
    return bytes[0] == filler(dcb) && memcmp(bytes, bytes + 1, size - 1) == 0;
}

/* Writes the record of the latest PUT in locate mode. If it is the `last`, the program may never have filled it in. */
static IoStatus write_located(Dcb *dcb, bool last, Error *error)
{
    uint32_t area = dcb->located;
    if (!area || !dcb->queued || !dcb_is_for_output(dcb))
        return IO_OK;
    dcb->located = 0;
    uint32_t size = record_size(dcb, area);
    const uint8_t *bytes = storage_read(dcb->task->m, area, size);
    if (!bytes) {
        error_format(error, "its buffer has been freed");
        return refuse_record(dcb, error);
    }
    if (last && (!size || (dcb->stream->sets->files.cut_short && is_untouched(dcb, bytes, size))))
        return IO_OK;
    return put_record(dcb, bytes, size, error);
}

static IoStatus flush_located(Dcb *dcb, Error *error)
{
    return write_located(dcb, /*last=*/false, error);
}

IoStatus qsam_finish(Dcb *dcb, Error *error)
{
    return write_located(dcb, /*last=*/true, error);
}

/* Carries out PUT in locate mode: writes the record before, and hands the next buffer out. */
static IoStatus put_located(Dcb *dcb, Error *error)
{
    const RecordFormat *format = &dcb->stream->format;
    IoStatus status = flush_located(dcb, error);
    if (status != IO_OK)
        return status;
    uint32_t size = format_kind(format) == RECFM_U ? format->blksize : format->lrecl;
    uint32_t area = claim_buffer(dcb, size);
    uint32_t cleared = has_descriptors(dcb) ? DESCRIPTOR_BYTES : size;
    memset(writable(dcb->task->m, area, cleared), filler(dcb), cleared);
    set_reg(dcb->task, 1, area);
    return IO_OK;
}

static IoStatus put_from(Dcb *dcb, uint32_t area, uint32_t size, Error *error)
{
    const uint8_t *bytes = readable(dcb->task->m, area, MAX(size, 1));
    set_reg(dcb->task, 1, area);
    return put_record(dcb, bytes, size, error);
}

/* Carries out PUTX in output mode, which writes the record that the DCB in R0 has just located. */
static IoStatus put_from_input(Dcb *dcb, Error *error)
{
    const Dcb *input = dcb_find(dcb->task, reg(dcb->task, 0));
    if (!input || !input->located || dcb_is_for_output(input)) {
        error_format(error, "PUTX needs an input DCB with a record from GET in locate mode");
        return refuse_record(dcb, error);
    }
    IoStatus status = flush_located(dcb, error);
    bool undefined = format_kind(&dcb->stream->format) == RECFM_U;
    uint32_t size = record_size(undefined ? input : dcb, input->located);
    return status == IO_OK ? put_from(dcb, input->located, size, error) : status;
}

/* Serves all output but the fast path. It is kept out of line so that the fast path stays small. */
__attribute__((noinline)) static IoStatus serve_output(Dcb *dcb, unsigned entry, Error *error)
{
    if (entry == DCB_ENTRY_PUTX)
        return put_from_input(dcb, error);
    /* TRUNC has only the located record to write, since files have no blocks to end. */
    if (entry != DCB_ENTRY_TRANSFER)
        return flush_located(dcb, error);
    if (dcb->macrf & MACRF_LOCATE)
        return put_located(dcb, error);
    uint32_t area = reg_address(dcb->task, 0);
    return put_from(dcb, area, record_size(dcb, area), error);
}

void qsam_output(Task *task, void *context, unsigned entry)
{
    Dcb *dcb = context;
    IoStatus status;
    if (moves_fixed_record(task, dcb, entry)) {
        uint32_t area = reg_address(task, 0);
        Record record = {.bytes = readable(task->m, area, dcb->move_length), .length = dcb->move_length};
        set_reg(task, 1, area);
        status = stream_put(dcb->stream, record, io_error(task));
    } else {
        dcb = addressed_dcb(task, dcb);
        status = serve_output(dcb, entry, io_error(task));
    }
    if (UNLIKELY(status != IO_OK))
        dcb_output_error(dcb, status);
}
