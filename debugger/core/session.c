#include "debugger/core/session.h"

#include "debugger/core/session_state.h"
#include "svc/supervisor.h"

void session_announce_stopped(const DebugSession *session)
{
    if (session->owner.set_running)
        session->owner.set_running(session->owner.context, false);
    /* An interrupt that came too late to stop this run would otherwise stop the next. */
    supervisor_withdraw_interrupt(session->debuggee.task->space);
}

static Bytes take_unread_input(Task *task)
{
    Bytes unread = {0};
    uint8_t byte;
    while (task && console_take_byte(&task->step->console, &byte))
        VEC_PUSH(&unread, byte);
    return unread;
}

bool debug_session_restart(DebugSession *session, Error *error)
{
    /* Standard input outlasts the program. What was read ahead with a reply to a WTOR must not be lost. */
    Bytes unread = take_unread_input(session->debuggee.task);
    Task *task = session->owner.start(session->owner.context, error);
    if (task && unread.count)
        console_put_back(&task->step->console, unread.items, unread.count);
    VEC_FREE(&unread);
    session->debuggee.task = task;
    session->stopped_task = task;
    session->task_left_at_stop = 0;
    if (!task)
        return false;
    session_announce_stopped(session);
    session_attach(session, task);
    session->previous_cpu = task->m->cpu;
    point_hits_free(&session->event.hits);
    session->event = (StopEvent){.reason = STOPPED_AS_ASKED, .address = task->m->cpu.pc};
    points_program_started(&session->points);
    return true;
}

DebugSession *debug_session_open(const DebugOwner *owner, Error *error)
{
    DebugSession *session = alloc_zeroed(1, sizeof *session);
    session->owner = *owner;
    session->debuggee.sources = owner->sources;
    session->points = (PointTable){.debuggee = &session->debuggee, .constants = &session->constants};
    if (!debug_session_restart(session, error)) {
        free(session);
        return NULL;
    }
    return session;
}

void debug_session_close(DebugSession *session)
{
    if (session->debuggee.task)
        session_detach(session);
    point_hits_free(&session->event.hits);
    points_free(&session->points);
    constant_cache_free(&session->constants);
    free(session);
}

bool debug_session_is_over(const DebugSession *session)
{
    const DebugOwner *owner = &session->owner;
    return !session->debuggee.task || (owner->terminated && owner->terminated(owner->context));
}

bool debug_session_take_interrupt(DebugSession *session)
{
    const DebugOwner *owner = &session->owner;
    return owner->take_interrupt && owner->take_interrupt(owner->context);
}

const Debuggee *debug_session_debuggee(const DebugSession *session)
{
    return &session->debuggee;
}

PointTable *debug_session_points(DebugSession *session)
{
    return &session->points;
}

DebugParser debug_session_parser(DebugSession *session, const char *text, Error *error)
{
    return points_parser(&session->points, text, error);
}

const Cpu *debug_session_previous_cpu(const DebugSession *session)
{
    return &session->previous_cpu;
}

const StopEvent *debug_session_latest_stop(const DebugSession *session)
{
    return &session->event;
}
