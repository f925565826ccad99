#include "debugger/core/backtrace.h"

#include "frontend/conventions.h"
#include "runtime/addresses.h"
#include "runtime/storage.h"
#include "support/ebcdic.h"
#include "svc/task/native_calls.h"
#include "svc/task/parameters.h"

/* These are offsets in a save area, and the size of one that holds 64-bit registers. */
enum { BACK_CHAIN = 4, SAVED_R14 = 12, WIDE_BACK_CHAIN = 132, WIDE_SAVE_AREA_BYTES = 144 };

enum { SVC_LENGTH = 2 };

/* A Walk is a position in the chain of calls. */
typedef struct Walk {
    const Debuggee *debuggee;
    uint32_t save_area;
    size_t stack_depth; /* So many entries of the linkage stack have not been passed yet. */
    size_t task_frame;  /* This is the index of the innermost frame of the task that has not been passed yet. */
} Walk;

/* A Caller tells how the routine that owns a save area was called. */
typedef struct Caller {
    uint32_t save_area, return_address, entry;
    uint64_t gpr[16];
} Caller;

/* Makes an address of a word that a program in any addressing mode may have stored: 90020034 -> 00020034. */
static uint32_t plain_address(const Walk *walk, uint64_t stored)
{
    uint32_t address = (uint32_t)stored & ~AMODE_31_BIT;
    return storage_read(walk->debuggee->task->m, address, 1) ? address : address & (THE_LINE - 1);
}

static uint32_t address_in(const Walk *walk, const uint8_t *word)
{
    return plain_address(walk, get_be(word, SIZE_WORD));
}

/* The back chain's word may hold a mark instead, which tells where the caller's registers have been saved. */
typedef enum SaveFormat {
    SAVED_STANDARD, /* There is no mark. */
    SAVED_ON_STACK, /* F1SA and F6SA say that the registers are on the linkage stack. */
    SAVED_WIDE,     /* F4SA and its kin say that the registers were saved with all 64 bits. */
} SaveFormat;

static SaveFormat save_format(const uint8_t *area)
{
    char mark[SIZE_WORD + 1];
    ebcdic_to_name(mark, area + BACK_CHAIN, SIZE_WORD);
    if (mark[0] != 'F' || !mark[1] || strcmp(mark + 2, "SA") != 0)
        return SAVED_STANDARD;
    return mark[1] == '1' || mark[1] == '6' ? SAVED_ON_STACK : SAVED_WIDE;
}

static bool pop_stacked_caller(Walk *walk, Caller *caller)
{
    if (walk->stack_depth == 0)
        return false;
    walk->stack_depth--;
    const Cpu *saved = &walk->debuggee->task->m->linkage_stack.items[walk->stack_depth].cpu;
    *caller = (Caller){.save_area = plain_address(walk, saved->gpr[GPR_SAVE_AREA]),
                       .return_address = (uint32_t)saved->pc,
                       .entry = plain_address(walk, saved->gpr[GPR_ENTRY_POINT])};
    memcpy(caller->gpr, saved->gpr, sizeof caller->gpr);
    return true;
}

/* The registers lie in the order of STM 14,12. R13 is not among them, since it pointed at the area. */
static void read_saved_registers(const Walk *walk, bool wide, Caller *caller)
{
    unsigned size = wide ? SIZE_DOUBLEWORD : SIZE_WORD;
    uint32_t first = caller->save_area + SAVED_R14 + SIZE_WORD - size;
    for (unsigned i = 0; i < COUNT_OF(caller->gpr) - 1; i++) {
        const uint8_t *saved = storage_read(walk->debuggee->task->m, first + i * size, size);
        caller->gpr[(GPR_RETURN_ADDRESS + i) % COUNT_OF(caller->gpr)] = saved ? get_be(saved, size) : 0;
    }
    caller->gpr[GPR_SAVE_AREA] = caller->save_area;
}

static bool find_caller(Walk *walk, Caller *caller)
{
    const Machine *m = walk->debuggee->task->m;
    const uint8_t *area = storage_read(m, walk->save_area, SAVE_AREA_BYTES);
    if (!area)
        return false;
    SaveFormat format = save_format(area);
    if (format == SAVED_ON_STACK)
        return pop_stacked_caller(walk, caller);
    bool wide = format == SAVED_WIDE;
    if (wide && !storage_read(m, walk->save_area, WIDE_SAVE_AREA_BYTES))
        return false;
    caller->save_area = address_in(walk, area + (wide ? WIDE_BACK_CHAIN : BACK_CHAIN));
    const uint8_t *previous = caller->save_area ? storage_read(m, caller->save_area, SAVE_AREA_BYTES) : NULL;
    if (!previous)
        return false;
    /* A routine saves R14 and R15 in its caller's area. The low half of a wide R14 lies where a short R14 would. */
    caller->return_address = address_in(walk, previous + SAVED_R14);
    caller->entry = address_in(walk, previous + SAVED_R14 + (wide ? SIZE_DOUBLEWORD : SIZE_WORD));
    read_saved_registers(walk, wide, caller);
    return true;
}

/* Returns the address of the instruction that made a call, or 0 for the call that started the program. */
static uint64_t call_site(Walk *walk, uint64_t return_address)
{
    const Task *task = walk->debuggee->task;
    if (return_address != RETURN_POINT)
        return caller_address(task->m, return_address);
    /* The routine returns to the operating system, whose own record tells of the LINK that called it. */
    if (walk->task_frame == 0)
        return 0;
    uint64_t behind_svc = task->frames.items[walk->task_frame].caller.pc;
    walk->task_frame--;
    return behind_svc - SVC_LENGTH;
}

/*
 * Returns where the present routine was called if it has no save area of its own, or has not chained one yet. Otherwise
 * returns 0. Only R14 can tell of such a call, and R14 may as well be left over from one that has returned.
 */
static uint64_t leaf_call_site(Walk *walk, const Cpu *cpu, uint64_t address)
{
    const Debuggee *debuggee = walk->debuggee;
    uint64_t link = gpr_address(cpu, GPR_RETURN_ADDRESS);
    if (link == RETURN_POINT) {
        /* A program that LINK has entered is a leaf while R13 is still what its caller had. */
        if (walk->task_frame == 0)
            return 0;
        const Frame *frame = &debuggee->task->frames.items[walk->task_frame];
        uint64_t callers_r13 = frame_is_call_back(frame) ? frame->work_area : frame->caller.gpr[GPR_SAVE_AREA];
        return plain_address(walk, callers_r13) == walk->save_area ? call_site(walk, link) : 0;
    }

    Insn call;
    if (!call_before(debuggee->task->m, link, &call) || call.r1 != GPR_RETURN_ADDRESS)
        return 0;
    /* If the chain of save areas has the call, it must not be listed twice. */
    Walk probe = *walk;
    Caller caller;
    if (find_caller(&probe, &caller) && caller.return_address == link)
        return 0;
    if (debuggee_locate(debuggee, link).section != debuggee_locate(debuggee, address).section)
        return call.address;

    /* In one section, the instruction must lie at or behind the call's target, and a routine ends before its caller. */
    uint64_t target = call.has_address && !call.x2 ? cpu_branch_target(cpu, &call) : 0;
    if (target == 0 || address < target)
        return 0;
    return target > call.address || address < call.address ? call.address : 0;
}

/* SAVE starts a routine with a branch on R15 over a length byte and the name: 47F0F00A 05 C'HELLO'. */
static bool read_eye_catcher(const Debuggee *debuggee, uint64_t entry, char name[EYE_CATCHER_SIZE])
{
    enum { BRANCH_ON_15 = 0x47F0F0, DISTANCE_AT = 3, LENGTH_AT = 4, NAME_AT = 5, LONGEST_NAME = EYE_CATCHER_SIZE - 1 };
    const uint8_t *bytes = storage_read(debuggee->task->m, entry, NAME_AT + LONGEST_NAME);
    if (!bytes || get_be(bytes, DISTANCE_AT) != BRANCH_ON_15)
        return false;
    unsigned length = bytes[LENGTH_AT];
    if (length == 0 || NAME_AT + length > bytes[DISTANCE_AT])
        return false;
    ebcdic_to_name(name, bytes + NAME_AT, MIN(length, LONGEST_NAME));
    return true;
}

Backtrace backtrace_collect(const Debuggee *debuggee, const Cpu *cpu, uint64_t address, uint64_t most)
{
    const Task *task = debuggee->task;
    Walk walk = {.debuggee = debuggee,
                 .save_area = (uint32_t)gpr_address(cpu, GPR_SAVE_AREA),
                 .stack_depth = task->m->linkage_stack.count,
                 .task_frame = task->frames.count ? task->frames.count - 1 : 0};
    Backtrace backtrace = {.end = BACKTRACE_COMPLETE};
    uint64_t leaf_site = leaf_call_site(&walk, cpu, address);
    /* Nothing tells where a leaf has saved its caller's registers, so those are taken to be unchanged. */
    CallFrame frame = {.address = address};
    memcpy(frame.gpr, cpu->gpr, sizeof frame.gpr);
    if (leaf_site) {
        VEC_PUSH(&backtrace.frames, frame);
        address = leaf_site;
    }

    uint32_t milestone = 0;
    while (address && backtrace.frames.count < most) {
        /* Brent's algorithm finds a circle by remembering the save areas of frames 0, 1, 2, 4, 8 and so on. */
        if (__builtin_popcountll(backtrace.frames.count) <= 1)
            milestone = walk.save_area;
        frame.address = address;
        frame.has_save_area = true;
        frame.save_area = walk.save_area;
        Caller caller;
        bool called = find_caller(&walk, &caller);
        frame.has_eye_catcher = called && read_eye_catcher(debuggee, caller.entry, frame.eye_catcher);
        VEC_PUSH(&backtrace.frames, frame);
        if (!called)
            return backtrace;
        if (caller.save_area == milestone) {
            backtrace.end = BACKTRACE_CIRCULAR;
            return backtrace;
        }
        walk.save_area = caller.save_area;
        memcpy(frame.gpr, caller.gpr, sizeof frame.gpr);
        address = call_site(&walk, caller.return_address);
    }
    if (address)
        backtrace.end = BACKTRACE_TRUNCATED;
    return backtrace;
}

TakenBranches backtrace_branches(const Debuggee *debuggee, unsigned most)
{
    const Machine *m = debuggee->task->m;
    TakenBranches branches = {0};
    for (unsigned age = MIN(most, HISTORY_LENGTH); age > 0; age--) {
        const Branch *entry = &m->history[(m->history_next + HISTORY_LENGTH - age) % HISTORY_LENGTH];
        TakenBranch branch = {.from = entry->from & ~(uint32_t)BRANCH_GAP_FOLLOWS,
                              .to = entry->to,
                              .gap_follows = (entry->from & BRANCH_GAP_FOLLOWS) != 0};
        /* An entry of the ring that has not been used yet has no address. */
        if (branch.from)
            VEC_PUSH(&branches, branch);
    }
    return branches;
}
