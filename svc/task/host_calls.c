#include "svc/task/host_calls.h"

#include "runtime/storage.h"

bool host_calls_start(HostCalls *calls, AddressSpace *space, Error *error)
{
    Task *task = space->running;
    Program *program = program_hold_running(task);
    *calls = (HostCalls){
        .task = task,
        .program = program,
        .at_start = space->m->cpu,
        .list = heap_allocate(space->heap, SUBPOOL_WORK, MOST_HOST_ARGUMENTS * DOUBLEWORD, HEAP_BELOW),
        .space = space,
        .step = space->step,
        .m = space->m,
        .origin = program->origin,
        .size = program->module->size,
        .amode = program->amode,
    };
    return calls->list || FAIL(error, "no storage is left below 16 MB for a parameter list");
}

unsigned host_call_amode_elsewhere(const HostCalls *calls, uint32_t entry)
{
    const Program *program = program_at(calls->task, entry);
    if (program)
        return program->amode;
    return entry >= THE_LINE ? MAX(calls->program->amode, 31) : calls->program->amode;
}

void host_call_begin_step(HostCalls *calls)
{
    calls->m->cpu = calls->at_start;
}

bool host_calls_recover(HostCalls *calls, Error *error)
{
    Task *task = calls->task;
    const Abend *cause = &task->space->running->abend;
    if (cause->final && cause->code != SYSTEM_CODE(0x222) && cause->code != SYSTEM_CODE(0x322))
        return FAIL(error, "nothing may recover from this abend, which is for lost output or a limit of deckhand's");
    if (task->space->scheduler.live > 1)
        return FAIL(error, "the program has a subtask that has not ended");
    frames_unwind(task, 0);
    recovery_leave_level(task, 0);
    timers_release(task);
    host_call_end(calls);
    task->frames.items[0].sleep = (Sleep){0};
    task->queued_exits.count = 0;
    task->waiting = false;
    task->repeated_call = 0;
    task->m->cpu = calls->at_start;
    task->step->state = STEP_READY;
    return true;
}
