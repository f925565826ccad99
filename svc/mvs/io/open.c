#include "svc/mvs/io/open.h"

#include "svc/mvs/allocation/device.h"
#include "svc/mvs/allocation/dscb.h"
#include "svc/mvs/allocation/jfcb.h"
#include "svc/mvs/allocation/volume.h"
#include "svc/mvs/dcb/deb.h"
#include "svc/mvs/dcb/exits.h"
#include "svc/mvs/dcb/list.h"
#include "svc/mvs/io/abend_exit.h"
#include "svc/mvs/io/close.h"
#include "svc/mvs/io/methods.h"
#include "svc/mvs/vsam/acb.h"

enum { OPTION_MASK = 0x0F, OPEN_FAILED = 8 };

/* Every DCB reaches at least to the end of DCBMACR. */
enum { DCB_LEAST_BYTES = DCBMACR + 2 };

/* OPEN's work area, which the macro IECDSECT maps, begins with these. */
enum { WORK_AREA_DSCB = 0, WORK_AREA_JFCB = 100, WORK_AREA_BYTES = WORK_AREA_JFCB + JFCBLGTH };

/* While an exit runs, its Continuation also holds the address of the DCB's list entry, and LIST flags. */
enum { SAVED_ENTRY = OPEN_EXIT_DCB + 1, SAVED_FLAGS };
enum { LIST_WIDE = 1, LIST_TYPE_J = 2, LIST_HAS_FAILED = 4, LIST_HAS_WARNING = 8 };

/* Frees a Dcb that could not be opened, and leaves its file and the guest's DCB as they were. */
static void give_up(Dcb *dcb)
{
    if (dcb->deb)
        dcb_restore(dcb);
    stream_give_up(dcb->stream);
    dcb_discard(dcb);
}

/* Does all that follows the open exit. On failure it frees the Dcb and returns false, as a rule after an abend. */
static bool finish_opening(Dcb *dcb)
{
    if (!dcb->method->open(dcb)) {
        give_up(dcb);
        return false;
    }
    if (dcb->extension) {
        store(dcb->task->m, dcb->extension + DCBEDCB, WORD, dcb->address);
        store(dcb->task->m, dcb->extension + DCBEFLG1, 1, DCBEOPEN | DCBEMD31 | (dcb->large_blocks ? DCBESLBI : 0));
    }
    dcb_set(dcb, DCBOFLGS, 1, dcb_get(dcb, DCBOFLGS, 1) | DCBOFOPN | (dcb_is_for_output(dcb) ? DCBOFLWR : 0));
    dcb->is_open = true;
    return true;
}

/* Returns the DD that the guest's DCB names, or null after a warning or an abend. */
static Dd *find_dd(Task *task, uint32_t address)
{
    char name[NAME_SIZE];
    read_name_at(task, address + DCBDDNAM, name);
    Dd *dd = data_sets_find_or_borrow(task->step->data_sets, name);
    if (!dd) {
        console_flush(&task->step->console);
        task_warn(task, "OPEN failed, since there is no DD %s; give --dd %s=PATH", name, name);
    } else if (dd->fault) {
        abend_finally(task, SYSTEM_CODE(0x013), "%s", dd->fault);
    }
    return task->abend_pending ? NULL : dd;
}

/* Returns a Dcb with an idle stream for the DD, which knows as much of the guest's DCB as every DCB has. */
static Dcb *create_dcb(Task *task, DcbListEntry entry, Dd *dd)
{
    const uint8_t *fields = readable(task->m, entry.dcb, DCB_LEAST_BYTES);
    Dcb *dcb = alloc_zeroed(1, sizeof *dcb);
    *dcb = (Dcb){.task = task,
                 .owner = task,
                 .address = entry.dcb,
                 .option = entry.options & OPTION_MASK,
                 .partitioned = fields[DCBDSORG] & DCBDSGPO,
                 .stream = stream_open(task->step->data_sets, dd)};
    memcpy(dcb->before, fields, DCB_LEAST_BYTES);
    dcb->macrf = fields[dcb_is_for_output(dcb) ? DCBMACR + 1 : DCBMACR];
    dcb->stream->for_output = dcb_is_for_output(dcb);
    /* Some languages open all their input for INOUT, so that takes no lock until it has something to write back. */
    dcb->stream->updates = dcb->option == OPEN_UPDAT;
    dcb->stream->closing = dcb_stream_closing;
    dcb->stream->owner = dcb;
    VEC_PUSH(&mvs_io(task)->dcbs, dcb);
    return dcb;
}

/* Notes the DCB's extension, and tells a program that asks for the large block interface that it may have it. */
static void find_extension(Dcb *dcb)
{
    Task *task = dcb->task;
    if ((dcb->before[DCBHIARC] & (DCBH1 | DCBH0)) != (DCBH1 | DCBH0))
        return;
    dcb->extension = (uint32_t)get_be(dcb->before + DCBDCBE, WORD) & LOW_31_BITS;
    dcb->large_blocks = dcb->extension && fetch(task->m, dcb->extension + DCBEFLG2, 1) & DCBEULBI;
    if (!dcb->large_blocks)
        return;
    dcb->large_block_size = word_at(task, dcb->extension + DCBEBLKSI);
    store(task->m, dcb->extension + DCBEFLG1, 1, DCBESLBI);
}

/* Stores the fields that take the DD name's place, and those of the device. The open exit sees them all. */
static void connect_to_dd(Dcb *dcb)
{
    dcb_set(dcb, DCBTIOT, 2, dcb->stream->dd->table_offset);
    dcb_set(dcb, DCBMACRF, 2, (uint32_t)get_be(dcb->before + DCBMACR, 2));
    dcb_set(dcb, DCBDEBAD, WORD, dcb->deb);
    if (dcb->first_field <= DCBDEVT)
        dcb_set(dcb, DCBDEVT, 1, volume_device_code(&dcb->stream->set));
    /* With QSAM only an open exit has a use for the table, and the field may be the program's own storage. */
    bool needs_table = !dcb->queued || dcb_exit_list_find(dcb->task, dcb->address, EXLST_OPEN_EXIT);
    if (needs_table && dcb_has_disk_fields(dcb) && volume_holds(&dcb->stream->set))
        dcb_set(dcb, DCBDVTBA, ADDRESS_BYTES, device_table(dcb->task));
}

/* Chooses the access method, and fills the DCB in for the open exit. Returns false after an abend. */
static bool prepare(Dcb *dcb, bool type_j)
{
    dcb->has_jfcb = type_j;
    if (type_j && !jfcb_apply(dcb->task, dcb->address, dcb->stream->dd, &dcb->stream->set))
        return false;
    dcb->method = access_method_choose(dcb);
    if (!dcb->method)
        return false;
    dcb->size = dcb->method->size ? dcb->method->size(dcb) : DCB_BASIC_BYTES;
    memcpy(dcb->before, readable(dcb->task->m, dcb->address, dcb->size), dcb->size);
    find_extension(dcb);
    if (!deb_build(dcb) || (dcb->method->prepare && !dcb->method->prepare(dcb)))
        return false;
    connect_to_dd(dcb);
    return true;
}

/* Does all that precedes the open exit. Returns null after a warning or an abend. */
static Dcb *begin_opening(Task *task, DcbListEntry entry, bool type_j)
{
    /* The guest may have made a new DCB where it left an old one open, or have left an open exit by an abend. */
    Dcb *old = dcb_find(task, entry.dcb);
    if (old && !old->is_open && old->deb && dcb_get(old, DCBTIOT, 2) == old->stream->dd->table_offset)
        dcb_restore(old);
    if (old && !dcb_discard(old))
        return NULL;
    Dd *dd = find_dd(task, entry.dcb);
    if (!dd)
        return NULL;
    Dcb *dcb = create_dcb(task, entry, dd);
    if (prepare(dcb, type_j))
        return dcb;
    give_up(dcb);
    return NULL;
}

/* Makes DCBDEBAD point to OPEN's work area while the open exit runs. Exits look there for the label and the JFCB. */
static void lend_work_area(const Dcb *dcb)
{
    uint32_t area = guest_work_area(dcb->task, WORK_AREA_BYTES);
    if (!area)
        return;
    uint8_t *bytes = writable(dcb->task->m, area, WORK_AREA_BYTES);
    dscb_format_data_set(&mvs_io(dcb->task)->disks, &dcb->stream->set, bytes + WORK_AREA_DSCB);
    jfcb_format(bytes + WORK_AREA_JFCB, &dcb->stream->set);
    dcb_set(dcb, DCBDEBAD, WORD, area);
}

bool dcb_call_open_exit(Dcb *dcb, Continuation continuation)
{
    Task *task = dcb->task;
    uint32_t exit = dcb_exit_list_find(task, dcb->address, EXLST_OPEN_EXIT);
    continuation.words[OPEN_EXIT_DCB] = dcb->address;
    if (exit && guest_call(task, in_current_amode(task, exit), continuation)) {
        set_reg(task, 1, dcb->address);
        lend_work_area(dcb);
    }
    return exit != 0;
}

Dcb *dcb_after_open_exit(Task *task, const Continuation *continuation)
{
    Dcb *dcb = dcb_find(task, continuation->words[OPEN_EXIT_DCB]);
    if (dcb)
        dcb_set(dcb, DCBDEBAD, WORD, dcb->deb);
    return dcb;
}

/* Tells whether a DCB is open. Its flag alone is not enough, since it may be a copy of one that is open. */
static bool is_open_already(Task *task, uint32_t address)
{
    return fetch(task->m, address + DCBOFLGS, 1) & DCBOFOPN && dcb_find(task, address);
}

static void resume_after_open_exit(Task *task, const Continuation *continuation, const Cpu *returned);
static void resume_after_abend_exit(Task *task, const Continuation *continuation, const Cpu *returned);

/* Returns the Continuation of an exit, from which the list is gone on with behind this entry. */
static Continuation rest_of_list(DcbListEntry entry, uint32_t flags)
{
    return (Continuation){.resume = resume_after_open_exit,
                          .words = {[SAVED_ENTRY] = entry.address, [SAVED_FLAGS] = flags}};
}

/* Notes that an entry's DCB could not be opened. Returns true if its ABEND exit is about to run. */
static bool handle_failure(Task *task, DcbListEntry entry, uint32_t *flags)
{
    *flags |= LIST_HAS_FAILED;
    Continuation rest = rest_of_list(entry, *flags);
    rest.resume = resume_after_abend_exit;
    return abend_exit_call(task, entry.dcb, rest);
}

static uint32_t return_code(uint32_t flags)
{
    if (flags & LIST_HAS_FAILED)
        return OPEN_FAILED;
    return flags & LIST_HAS_WARNING ? ACB_WARNING : 0;
}

/* Opens the DCBs and ACBs from this entry on. It returns early for an exit to run, whose continuation then goes on. */
static void open_list(Task *task, DcbListEntry entry, uint32_t flags)
{
    for (;; entry = dcb_list_next(task, entry)) {
        if (entry.is_acb) {
            AcbOutcome outcome = acb_open(task, entry.dcb);
            if (outcome != ACB_DONE)
                flags |= outcome == ACB_FAILED ? LIST_HAS_FAILED : LIST_HAS_WARNING;
        } else if (entry.dcb && !is_open_already(task, entry.dcb)) {
            Dcb *dcb = begin_opening(task, entry, flags & LIST_TYPE_J);
            if (dcb && dcb_call_open_exit(dcb, rest_of_list(entry, flags)))
                return;
            if ((!dcb || !finish_opening(dcb)) && handle_failure(task, entry, &flags))
                return;
        }
        if (entry.last || task->abend_pending)
            break;
    }
    set_reg(task, 15, return_code(flags));
}

static void open_rest(Task *task, DcbListEntry entry, uint32_t flags)
{
    if (entry.last)
        set_reg(task, 15, return_code(flags));
    else
        open_list(task, dcb_list_next(task, entry), flags);
}

static void resume_after_open_exit(Task *task, const Continuation *continuation, const Cpu *returned)
{
    (void)returned;
    uint32_t flags = continuation->words[SAVED_FLAGS];
    DcbListEntry entry = dcb_list_at(task, continuation->words[SAVED_ENTRY], flags & LIST_WIDE);
    Dcb *dcb = dcb_after_open_exit(task, continuation);
    if (dcb && !dcb->is_open && !finish_opening(dcb))
        handle_failure(task, entry, &flags);
    else
        open_rest(task, entry, flags);
}

static void resume_after_abend_exit(Task *task, const Continuation *continuation, const Cpu *returned)
{
    (void)returned;
    uint32_t flags = continuation->words[SAVED_FLAGS];
    if (abend_exit_ignores(task, continuation))
        open_rest(task, dcb_list_at(task, continuation->words[SAVED_ENTRY], flags & LIST_WIDE), flags);
}

void mvs_open(Task *task)
{
    DcbListEntry first = dcb_list_first(task);
    open_list(task, first, first.wide ? LIST_WIDE : 0);
}

void mvs_open_with_jfcb(Task *task)
{
    DcbListEntry first = dcb_list_first(task);
    open_list(task, first, LIST_TYPE_J | (first.wide ? LIST_WIDE : 0));
}
