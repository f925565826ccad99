#include "svc/task/frames.h"

#include "svc/task/host_calls.h"
#include "svc/task/lifetime.h"

void frame_enter(Task *task, uint32_t entry)
{
    Cpu *cpu = &task->m->cpu;
    VEC_LAST(&task->frames).sleep = (Sleep){0};
    cpu_set_amode(cpu, entry & AMODE_31_BIT ? 31 : 24);
    cpu->pc = entry & cpu->address_mask;
    set_gpr32(cpu, 14, in_current_amode(task, RETURN_POINT));
    set_gpr32(cpu, 15, (uint32_t)cpu->pc);
}

bool guest_call(Task *task, uint32_t entry, Continuation continuation)
{
    Frames *frames = &task->frames;
    if (frames->count >= FRAME_LIMIT) {
        abend_finally(task, SYSTEM_CODE(0x878), "programs and exits are nested more than %d deep", FRAME_LIMIT);
        return false;
    }
    Frame frame = {.caller = task->m->cpu, .continuation = continuation, .linkage_depth = task->m->linkage_stack.count};
    if (frames->count) {
        frame.takes_interruption = VEC_LAST(frames).takes_interruption;
        frame.asynchronous = VEC_LAST(frames).asynchronous;
    }
    VEC_PUSH(frames, frame);
    frame_enter(task, entry);
    return true;
}

static void announce_exit(Task *task)
{
    if (task->space->dialect->exit_changed)
        task->space->dialect->exit_changed(task);
}

void frame_mark_asynchronous(Task *task)
{
    VEC_LAST(&task->frames).asynchronous = true;
    announce_exit(task);
}

uint32_t guest_work_area(Task *task, uint32_t length)
{
    Frame *frame = &VEC_LAST(&task->frames);
    frame->work_area = heap_allocate(task->space->heap, SUBPOOL_WORK, length, HEAP_ZEROED);
    frame->work_length = length;
    if (!frame->work_area)
        abend_finally(task, SYSTEM_CODE(0x878), "no storage is left below 16 MB for the system's work areas");
    return frame->work_area;
}

/* Takes off the top frame, with all that was set up at its level: linkage-stack entries, exits and the program. */
static Frame pop(Task *task)
{
    Machine *m = task->m;
    Frame frame = task->frames.items[--task->frames.count];
    m->linkage_stack.count = MIN(m->linkage_stack.count, frame.linkage_depth);
    recovery_leave_level(task, task->frames.count);
    if (frame.program)
        program_left(task, frame.program);
    /* A timer that ran out during this exit was kept waiting, and may be attended to now. */
    if (frame.asynchronous) {
        machine_request_attention(m);
        announce_exit(task);
    }
    return frame;
}

static void free_work_area(Task *task, const Frame *frame)
{
    if (frame->work_area)
        heap_free(task->space->heap, SUBPOOL_WORK, frame->work_area, frame->work_length);
}

void frame_return(Task *task)
{
    /* A task's first frame stays until the task has ended, and the main task's for good, for a monitor to look at. */
    if (task->frames.count == 1) {
        if (task->called_by) {
            host_call_end(task->called_by);
            machine_stop(task->m);
        } else {
            task_end(task, gpr32(&task->m->cpu, 15));
        }
        return;
    }
    Cpu returned = task->m->cpu;
    Frame frame = pop(task);
    task->m->cpu = frame.caller;
    if (frame.continuation.resume)
        frame.continuation.resume(task, &frame.continuation, &returned);
    free_work_area(task, &frame);
}

static void abandon(Continuation *continuation)
{
    if (!continuation->abandon)
        return;
    continuation->abandon(continuation->context);
    *continuation = (Continuation){0};
}

void frames_abandon(Task *task)
{
    for (size_t level = task->frames.count; level-- > 0;)
        abandon(&task->frames.items[level].continuation);
}

void frames_end(Task *task)
{
    free_work_area(task, &task->frames.items[0]);
    task->frames.count = 0;
}

void frames_unwind(Task *task, size_t level)
{
    while (task->frames.count > level + 1) {
        Frame frame = pop(task);
        abandon(&frame.continuation);
        free_work_area(task, &frame);
    }
}
