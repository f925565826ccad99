/* The z390 dialect's table of operations, the state in which its programs start, and GETMAIN and FREEMAIN. */
#include <stdio.h>

#include "runtime/linkage.h"
#include "svc/text/guest_text.h"
#include "svc/z390/acb.h"

/* These are addresses in the prefixed save area (PSA), and then offsets within one of its 8-byte PSWs. */
enum { PSA_CVT = 16, PSA_SVC_OLD_PSW = 32, PSA_SECOND_CVT = 76, PSA_SVC_NEW_PSW = 96 };
enum { PSW_CODE = 2, PSW_ADDRESS = 4 };

enum {
    ZCVT_IPL_NAME = ZCVT + 8,
    ZCVT_FREE_BELOW = ZCVT + 16, /* This word heads the chain of free storage below 16 MB. */
    ZCVT_FREE_ABOVE = ZCVT + 20, /* This word heads the chain of free storage above 16 MB. */
    ZCVT_SYSTEM_FLAGS = ZCVT + 116,
    ZCVT_SAVE_AREA = 0x2100,
    ZCVT_PARM_LIST = 0x2300,
    ZCVT_PARM = 0x2304,
    /* VSE programs find the date and the job's name in the communication region. */
    COMRG_DATE = 0x2600,
    COMRG_NAME = COMRG_DATE + 24,
};

/* z390 puts these in the CVT: its flags, and the SVC 3 to which programs return. */
enum { SYSTEM_FLAGS = 0x9B, EXIT_INSTRUCTION = 0x0A03 };

/* Registers and new storage start with these bytes, so that a use of them before they are set stands out. */
enum { REGISTER_FILL = 0xF4, STORAGE_FILL = 0xF5 };

enum { CENTURY = 100 };

/* A program starts with the traps for IEEE division by zero, overflow and underflow enabled. */
enum { START_FPC = 0x70000000 };

/* z390 has so many bytes of storage unless its option MEM says otherwise. */
enum { DEFAULT_MEMORY = 1 << 20 };

/* GETMAIN has these options in R0, and the length in R1. */
enum { GETMAIN_CONDITIONAL = 1, GETMAIN_ANYWHERE = 2 };

static const SvcEntry svcs[SVC_COUNT] = {
#define SERVICE(number, name, service) [number] = {service, name},
#define LACKING(number, name) [number] = {NULL, name},
#include "svc/z390/svcs.def"
};

uint32_t z390_allocate(Task *task, uint32_t length, HeapFlags flags)
{
    bool filled = !task->step->options.z390.no_init;
    uint32_t address = heap_allocate(task->space->heap, 0, length, filled ? flags : flags | HEAP_ZEROED);
    uint64_t rounded = round_up(length, DOUBLEWORD);
    if (address && filled)
        memset(storage_write_privileged(task->m, address, rounded), STORAGE_FILL, rounded);
    return address;
}

void z390_getmain(Task *task)
{
    uint32_t options = reg(task, 0);
    uint32_t length = reg(task, 1);
    if ((int32_t)length <= 0) {
        abend(task, SYSTEM_CODE(0x804), "GETMAIN for %d bytes", (int32_t)length);
        return;
    }
    /* Programs ask for storage anywhere and then use it in AMODE 24, since z390 has only 1 MB unless told otherwise. */
    bool anywhere = options & GETMAIN_ANYWHERE && task->m->cpu.amode != 24;
    uint32_t address = z390_allocate(task, length, anywhere ? HEAP_ANYWHERE : HEAP_BELOW);
    if (address) {
        set_reg(task, 0, (uint32_t)round_up(length, DOUBLEWORD));
        set_reg(task, 1, address);
    } else if (!(options & GETMAIN_CONDITIONAL)) {
        abend(task, SYSTEM_CODE(0x80A), "GETMAIN for %u bytes, which are not free", length);
    }
    set_reg(task, 15, address ? Z390_RC_OK : Z390_RC_WARNING);
}

void z390_freemain(Task *task)
{
    uint32_t length = reg(task, 0);
    uint32_t address = reg(task, 1) & LOW_31_BITS;
    if (heap_free(task->space->heap, 0, address, length))
        set_reg(task, 15, Z390_RC_OK);
    else
        abend(task, SYSTEM_CODE(0x90A), "FREEMAIN of %u bytes at %08X, which GETMAIN did not give", length, address);
}

/* Carries out PC. z390 has no system routines behind it, so the operand is the address to go to. */
static void call(Task *task, const Insn *insn)
{
    uint64_t target = address2(task->m, insn);
    linkage_call(task->m, (uint32_t)target);
    task->m->cpu.pc = target;
}

/* Under --no-protect, a program that has stored an SVC new PSW takes SVCs itself. Returns whether it has. */
static bool divert_svc(Task *task, unsigned number)
{
    Machine *m = task->m;
    if (!task->step->options.z390.no_protect || !fetch(m, PSA_SVC_NEW_PSW, 1))
        return false;
    store(m, PSA_SVC_OLD_PSW + PSW_CODE, 2, number);
    store(m, PSA_SVC_OLD_PSW + PSW_ADDRESS, WORD, m->cpu.pc);
    m->cpu.pc = address_at(task, PSA_SVC_NEW_PSW + PSW_ADDRESS);
    return true;
}

/* Gives the heap a best-fit pool on each side of the 16 MB line, so that addresses come out as on z390. */
static void prepare_storage(Task *task)
{
    const StepOptions *options = &task->step->options;
    uint64_t memory = options->region ? round_up(MIN(options->region, STORAGE_SIZE), PAGE_BYTES) : DEFAULT_MEMORY;
    BestFitPlan plan = {.fill = options->z390.no_init ? 0 : STORAGE_FILL,
                        .upwards = options->z390.no_load_high || options->z390.assist};
    storage_set_access(task->m, 0, Z390_FIRST_HEAP_ADDRESS, PAGE_WRITABLE);
    if (memory > Z390_FIRST_HEAP_ADDRESS) {
        plan.pages = (Extent){Z390_FIRST_HEAP_ADDRESS, (uint32_t)(memory - Z390_FIRST_HEAP_ADDRESS)};
        plan.chain = ZCVT_FREE_BELOW;
        heap_add_pool(task->space->heap, plan);
    }
    if (memory > THE_LINE) {
        plan.pages = (Extent){THE_LINE, (uint32_t)(memory - THE_LINE)};
        plan.chain = ZCVT_FREE_ABOVE;
        heap_add_pool(task->space->heap, plan);
    }
}

static void build_low_storage(Task *task)
{
    Machine *m = task->m;
    const char *name = task->step->options.module->name;
    store(m, PSA_CVT, WORD, ZCVT);
    store(m, PSA_SECOND_CVT, WORD, ZCVT);
    if (!task->step->options.z390.no_protect)
        storage_set_access(m, 0, ZCVT, PAGE_READ_ONLY);

    CivilTime today = clock_civil(task_clock_read(task), clock_zone(&task->step->clock));
    char date[] = "MM/DD/YY";
    if (!task->step->options.z390.no_timing)
        (void)snprintf(date, sizeof date, "%02u/%02u/%02u", today.month % CENTURY, today.day % CENTURY,
                       today.year % CENTURY);
    guest_text_store(task, ZCVT, NAME_LENGTH, name);
    guest_text_store(task, ZCVT_IPL_NAME, NAME_LENGTH, "");
    store(m, ZCVT_EXIT, 2, EXIT_INSTRUCTION);
    store(m, ZCVT_SYSTEM_FLAGS, 1, SYSTEM_FLAGS);
    guest_text_store(task, COMRG_DATE, sizeof date - 1, date);
    guest_text_store(task, COMRG_NAME, NAME_LENGTH, name);
    z390_list_programs(task, NULL);
}

/* Makes R1 point to the PARM's list. A PARM that is too long for its field in low storage goes in a work area. */
static void pass_parm(Task *task, const Bytes *parm)
{
    uint32_t length = (uint32_t)parm->count;
    uint32_t field = ZCVT_PARM + 2 + length <= ZCVT_EPIE ? ZCVT_PARM : guest_work_area(task, 2 + length);
    store(task->m, ZCVT_PARM_LIST, WORD, field);
    store(task->m, field, 2, length);
    if (length)
        memcpy(writable(task->m, field + 2, length), parm->items, length);
    set_reg(task, 1, ZCVT_PARM_LIST);
}

static void start(Task *task, const Bytes *parm)
{
    Cpu *cpu = &task->m->cpu;
    task->space->dialect_state = alloc_zeroed(1, sizeof(Z390State));
    if (!task->step->options.z390.no_init) {
        memset(cpu->gpr, REGISTER_FILL, sizeof cpu->gpr);
        memset(cpu->fpr, REGISTER_FILL, sizeof cpu->fpr);
        memset(cpu->ar, REGISTER_FILL, sizeof cpu->ar);
    }
    cpu->program_mask = MASK_DECIMAL_OVERFLOW | MASK_EXPONENT_UNDERFLOW;
    cpu->fpc = START_FPC;
    task->m->any_relative_boundary = true;
    task->m->may_type_fprs = true;
    build_low_storage(task);
    pass_parm(task, parm);
    set_reg(task, 13, ZCVT_SAVE_AREA);
    z390_set_entry_registers(task);
}

static void release(Task *task)
{
    Z390State *z390 = z390_state(task);
    if (!z390)
        return;
    z390_acbs_release(task);
    VEC_EACH (slot, &z390->slots) {
        flat_records_abandon(&slot->records);
        free(slot->path);
    }
    VEC_EACH (file, &z390->data_files)
        free(file->path);
    VEC_FREE(&z390->slots);
    VEC_FREE(&z390->data_files);
    map_free(&z390->given_paths);
    sorter_destroy(z390->sort.sorter);
    free(z390);
}

const DialectOps z390_dialect = {
    .codepage = "1047",
    .first_address = Z390_FIRST_HEAP_ADDRESS,
    .svcs = svcs,
    .program_block = Z390_CDE_BYTES,
    .prepare = prepare_storage,
    .start = start,
    .finish = z390_close_all,
    .release = release,
    .call = call,
    .divert_svc = divert_svc,
    .program_changed = z390_list_programs,
    .enter_interruption_exit = z390_enter_espie_exit,
    .enter_recovery_routine = z390_enter_estae_routine,
    .enter_timer_exit = z390_enter_stimer_exit,
};
