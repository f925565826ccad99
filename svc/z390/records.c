/*
 * GET and PUT, and READ, WRITE, CHECK and POINT: their registers and control blocks. dataset/flat_records.h moves the
 * data.
 *
 * GET, PUT and POINT have the DCB in R1. The others have a data event control block (DECB) there, which points to it.
 */
#include "svc/z390/dcb.h"

/* These are offsets in a DECB, whose first byte receives one of the completion codes below. */
enum { DECB_DCB = 8, DECB_AREA = 12 };
enum { DECB_DONE = 0x40, DECB_FAILED = 0x41, DECB_END = 0x42 };

typedef enum TransferDirection { FROM_FILE, TO_FILE } TransferDirection;

/* The context of a RecordArea in guest storage. */
typedef struct GuestArea {
    Machine *m;
    uint32_t address;
    uint32_t *length; /* This gets the length of each access, of which the last is of the whole record. */
} GuestArea;

static const uint8_t *readable_area(const void *context, uint32_t length)
{
    const GuestArea *area = context;
    *area->length = length;
    return readable(area->m, area->address, length);
}

static uint8_t *writable_area(const void *context, uint32_t length)
{
    const GuestArea *area = context;
    *area->length = length;
    return writable(area->m, area->address, length);
}

/* Moves one record between the file and the guest's address. */
static IoStatus transfer(const Z390Dcb *dcb, uint32_t address, TransferDirection direction, Error *error)
{
    Z390DcbSlot *slot = dcb->slot;
    Z390Transfer latest = {.number = slot->latest.number + 1, .is_write = direction == TO_FILE, .area = address};
    const GuestArea storage = {.m = dcb->task->m, .address = address, .length = &latest.length};
    const RecordArea area = {.readable = readable_area, .writable = writable_area, .context = &storage};
    IoStatus status = direction == FROM_FILE ? flat_records_get(&slot->records, &dcb->format, &area, error)
                                             : flat_records_put(&slot->records, &dcb->format, &area, error);
    if (status == IO_OK)
        slot->latest = latest;
    return status;
}

static void transfer_record(const Z390Dcb *dcb, uint32_t address, TransferDirection direction)
{
    Error error = {0};
    IoStatus status = transfer(dcb, address, direction, &error);
    if (z390_dcb_settle(dcb, status, &error))
        set_reg(dcb->task, 15, Z390_RC_OK);
}

/* In move mode R0 points to the record's area. In locate mode the DCB's buffer serves, and R1 returns its address. */
void z390_get(Task *task)
{
    Z390Dcb dcb;
    if (!z390_dcb_fetch_open(task, reg_address(task, 1), &dcb))
        return;
    bool locates = dcb.macrf == ZDCB_MACRF_GET_LOCATE;
    uint32_t area = locates ? address_at(task, dcb.address + ZDCB_RECORD) : reg_address(task, 0);
    transfer_record(&dcb, area, FROM_FILE);
    /* A call that is to be repeated still needs the DCB in R1. */
    bool repeats = task->m->cpu.pc == task->m->current->address;
    if (locates && !repeats)
        set_reg(task, 1, area);
}

/* In locate mode a PUT writes the record of the one before it. As on z390, CLOSE does not write the last. */
void z390_put(Task *task)
{
    Z390Dcb dcb;
    if (!z390_dcb_fetch_open(task, reg_address(task, 1), &dcb))
        return;
    if (dcb.macrf != ZDCB_MACRF_PUT_LOCATE) {
        transfer_record(&dcb, reg_address(task, 0), TO_FILE);
        return;
    }
    uint32_t area = address_at(task, dcb.address + ZDCB_RECORD);
    if (dcb.slot->record_pending)
        transfer_record(&dcb, area, TO_FILE);
    else
        set_reg(task, 15, Z390_RC_OK);
    dcb.slot->record_pending = true;
    set_reg(task, 1, area);
}

/* READ and WRITE finish at once, and leave the outcome in the DECB for CHECK to act on. */
static void transfer_block(Task *task, TransferDirection direction)
{
    uint32_t decb = reg_address(task, 1);
    Z390Dcb dcb;
    if (!z390_dcb_fetch_open(task, address_at(task, decb + DECB_DCB), &dcb))
        return;
    /* A block is LRECL bytes of the file as they are, whatever RECFM says. */
    dcb.format.recfm = RECFM_F;
    dcb.slot->records.file->is_examined = true;
    Error error = {0};
    IoStatus status = transfer(&dcb, address_at(task, decb + DECB_AREA), direction, &error);
    error_clear(&error);
    switch (status) {
    case IO_OK:
        store(task->m, decb, 1, DECB_DONE);
        break;
    case IO_END:
        store(task->m, decb, 1, DECB_END);
        break;
    case IO_BAD_RECORD:
    case IO_FAILED:
        store(task->m, decb, 1, DECB_FAILED);
        break;
    case IO_INTERRUPTED:
        service_repeat(task);
        break;
    }
}

void z390_read(Task *task)
{
    transfer_block(task, FROM_FILE);
}

void z390_write(Task *task)
{
    transfer_block(task, TO_FILE);
}

void z390_check(Task *task)
{
    uint32_t decb = reg_address(task, 1);
    uint64_t code = fetch(task->m, decb, 1);
    Z390Dcb dcb;
    if (!z390_dcb_fetch(task, address_at(task, decb + DECB_DCB), &dcb) || code == DECB_DONE)
        return;
    Error error = {0};
    IoStatus status = IO_END;
    if (code != DECB_END)
        status = IO_FAIL(IO_BAD_RECORD, &error, "a READ or WRITE has failed");
    z390_dcb_settle(&dcb, status, &error);
}

/* All 64 bits of R0 give the offset in bytes from the start of the file. */
void z390_point(Task *task)
{
    Z390Dcb dcb;
    Error error = {0};
    if (!z390_dcb_fetch_open(task, reg_address(task, 1), &dcb))
        return;
    if (!flat_records_seek(&dcb.slot->records, task->m->cpu.gpr[0], &error))
        z390_dcb_settle(&dcb, IO_FAILED, &error);
}
