/*
 * host_calls.h - lets the host take the place of a main program, and call the guest's routines one after another.
 *
 * A call is made as the CALL macro makes it: by a branch within the main task's first frame. So all that a routine sets
 * up lasts until a later call undoes it: open DCBs, storage, recovery routines, timers and subtasks. The routine
 * returns to RETURN_POINT, where the machine stops with the step ready for the next call.
 */
#ifndef SVC_TASK_HOST_CALLS_H
#define SVC_TASK_HOST_CALLS_H

#include "frontend/conventions.h"
#include "svc/task/parameters.h"
#include "svc/task/task.h"

enum { MOST_HOST_ARGUMENTS = 1024 };

typedef struct HostCalls {
    Task *task;       /* The main task. */
    Program *program; /* The main program, which stays in storage whatever XCTL does. */
    Cpu at_start;     /* The registers and the PSW with which the main program would have begun. */
    uint32_t list;    /* The address of room for the longest parameter list. */

    /* These could be reached through `task` and `program`, but following pointers would be much of a call's cost. */
    AddressSpace *space;
    JobStep *step;
    Machine *m;
    uint32_t origin, size;
    unsigned amode;
} HostCalls;

/* Prepares for calls in an address space that has just been started. The HostCalls must not move afterwards. */
bool host_calls_start(HostCalls *calls, AddressSpace *space, Error *error);

/* Does the work of host_call_amode() for a routine outside the main program. */
unsigned host_call_amode_elsewhere(const HostCalls *calls, uint32_t entry);

/* Returns the addressing mode in which a routine is entered, which is that of its module. */
static inline unsigned host_call_amode(const HostCalls *calls, uint32_t entry)
{
    return entry - calls->origin < calls->size ? calls->amode : host_call_amode_elsewhere(calls, entry);
}

/* Returns the size in bytes of each address in a parameter list. */
static inline unsigned host_call_list_width(unsigned amode)
{
    return amode == 64 ? DOUBLEWORD : WORD;
}

/* Puts one of `count` addresses into the bytes of a parameter list. In a list of words, the last has its top bit on. */
static inline void host_call_put_argument(uint8_t *list, unsigned amode, size_t index, size_t count, uint64_t address)
{
    if (amode == 64)
        put_be(list + index * DOUBLEWORD, DOUBLEWORD, address);
    else
        put_be(list + index * WORD, WORD, index + 1 < count ? address : address | LAST_IN_LIST);
}

/* Makes the task ready at a routine. R1 points at HostCalls.list if the caller has filled that, and is otherwise 0. */
static inline void host_call_begin(HostCalls *calls, uint32_t entry, unsigned amode, bool has_list)
{
    Cpu *cpu = &calls->m->cpu;
    cpu_set_amode(cpu, amode);
    cpu->pc = entry;
    cpu->gpr[1] = has_list ? calls->list : 0;
    cpu->gpr[GPR_SAVE_AREA] = gpr32(&calls->at_start, GPR_SAVE_AREA);
    cpu->gpr[GPR_RETURN_ADDRESS] = amode == 31 ? RETURN_POINT | AMODE_31_BIT : RETURN_POINT;
    cpu->gpr[GPR_ENTRY_POINT] = entry;
    calls->task->called_by = calls;
}

/* Makes the task ready at the main program's entry point, with its PARM. The step ends when that returns. */
void host_call_begin_step(HostCalls *calls);

/* Ends the call in progress, whose routine has returned. */
static inline void host_call_end(HostCalls *calls)
{
    Task *task = calls->task;
    task->called_by = NULL;
    calls->m->linkage_stack.count = 0;
    /* Only the call in progress may have a say in the report of an abend. */
    calls->space->failures.count = 0;
    if (UNLIKELY(task->frames.items[0].program != calls->program))
        program_reinstate(task, calls->program);
}

/*
 * Drops what is left of a call that has abended, with all the task's recovery routines and timers, and makes the step
 * ready again. Fails if a subtask has not ended, since nothing says what that may still rely on. Of the abends that no
 * recovery routine may see, it accepts only an interrupt and the time limit.
 */
bool host_calls_recover(HostCalls *calls, Error *error);

#endif
