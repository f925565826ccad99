#include "svc/task/timer.h"

#include "svc/task/task.h"

/* Converts clock units to nanoseconds, rounding up so that a wait is never too short. */
static uint64_t to_nanoseconds(uint64_t interval)
{
    return (interval / TOD_MICROSECOND + 1) * MICROSECOND;
}

/* Returns the time of day at the end of an interval that starts now. */
static uint64_t end_of(Task *task, uint64_t interval)
{
    uint64_t now = clock_peek(&task->step->clock);
    return now + MIN(interval, UINT64_MAX - now);
}

static IntervalTimer *first_with_exit(const Timers *timers)
{
    VEC_EACH (timer, &timers->running)
        if (timer->exit)
            return timer;
    return NULL;
}

/* Returns the timer whose exit is the next to be entered, or null. One timer exit does not interrupt another. */
static const IntervalTimer *next_exit(const Task *task)
{
    return VEC_LAST(&task->frames).asynchronous ? NULL : first_with_exit(&task->timers);
}

uint64_t task_clock_read(Task *task)
{
    Clock *clock = &task->step->clock;
    uint64_t reading = clock_read(clock);
    if (clock->repeatable && task->timers.alarm_end && clock->now >= task->timers.alarm_end)
        machine_request_attention(task->m);
    return reading;
}

/*
 * Makes the alarm follow the first timer with an exit. A repeatable clock needs the alarm too, or a program that only
 * loops until its exit has run would never end.
 */
static void update_alarm(Task *task)
{
    Timers *timers = &task->timers;
    const IntervalTimer *first = first_with_exit(timers);
    uint64_t end = first ? MAX(first->end, 1) : 0;
    if (end == timers->alarm_end)
        return;
    timers->alarm_end = end;
    alarm_cancel(&task->step->alarms, &timers->alarm);
    if (!first)
        return;
    Error error = {0};
    uint64_t now = clock_peek(&task->step->clock);
    if (alarm_thread_start(&task->step->alarms, &error))
        alarm_set(&task->step->alarms, &timers->alarm, to_nanoseconds(end - MIN(end, now)), 0);
    else
        abend_finally(task, SYSTEM_CODE(0x12F), "%s", error.message);
    error_clear(&error);
}

uint32_t timer_new_id(Task *task)
{
    Timers *timers = &task->timers;
    timers->latest_id = timers->latest_id == UINT32_MAX ? STIMER_ID + 1 : timers->latest_id + 1;
    return timers->latest_id;
}

void timer_start(Task *task, IntervalTimer timer, uint64_t interval)
{
    Timers *timers = &task->timers;
    timer_cancel(task, timer.id);
    timer.end = end_of(task, interval);
    size_t at = timers->running.count;
    VEC_PUSH(&timers->running, timer);
    for (; at > 0 && timers->running.items[at - 1].end > timer.end; at--)
        timers->running.items[at] = timers->running.items[at - 1];
    timers->running.items[at] = timer;
    if (timer.exit)
        timers->had_exit = true;
    update_alarm(task);
}

uint64_t timer_remaining(Task *task, uint32_t id)
{
    uint64_t now = task_clock_read(task);
    VEC_EACH (timer, &task->timers.running)
        if (timer->id == id && now < timer->end)
            return timer->end - now;
    return 0;
}

void timer_cancel(Task *task, uint32_t id)
{
    Timers *timers = &task->timers;
    size_t kept = 0;
    VEC_EACH (timer, &timers->running)
        if (timer->id != id)
            timers->running.items[kept++] = *timer;
    timers->running.count = kept;
    update_alarm(task);
}

void timers_drop_spent(Task *task)
{
    Timers *timers = &task->timers;
    uint64_t now = clock_peek(&task->step->clock);
    size_t kept = 0;
    VEC_EACH (timer, &timers->running)
        if (timer->exit || now < timer->end)
            timers->running.items[kept++] = *timer;
    timers->running.count = kept;
}

void timers_release(Task *task)
{
    VEC_FREE(&task->timers.running);
    update_alarm(task);
}

bool timer_idle_until(Task *task, uint64_t end)
{
    JobStep *step = task->step;
    console_flush(&step->console);
    if (step->clock.repeatable)
        step->clock.now = MAX(step->clock.now, end);
    for (uint64_t now = clock_peek(&step->clock); now < end; now = clock_peek(&step->clock)) {
        if (service_must_pause(task))
            return false;
        stop_or_sleep(&step->stop, to_nanoseconds(end - now));
    }
    /* This makes the supervisor call timer_attend() before the next instruction. */
    machine_request_attention(task->m);
    return true;
}

bool timer_sleep_resumes(const Task *task)
{
    return VEC_LAST(&task->frames).sleep.call == task->m->current->address;
}

bool timer_sleep(Task *task, uint64_t interval, SleepKind kind)
{
    Sleep *sleep = &VEC_LAST(&task->frames).sleep;
    bool resumes = timer_sleep_resumes(task);
    if (!resumes)
        *sleep = (Sleep){.call = task->m->current->address, .end = end_of(task, interval)};
    /* Even an interval of 0 lets the other tasks have a turn. */
    if (scheduler_has_company(task) && (!resumes || clock_peek(&task->step->clock) < sleep->end)) {
        scheduler_block(task, (Wait){.until = MAX(sleep->end, 1)});
        return false;
    }
    const IntervalTimer *exit = kind == SLEEP_ADMITS_EXITS ? next_exit(task) : NULL;
    if (exit && exit->end < sleep->end) {
        timer_idle_until(task, exit->end);
    } else if (timer_idle_until(task, sleep->end)) {
        *sleep = (Sleep){0};
        return true;
    }
    service_repeat(task);
    return false;
}

bool timer_await_exit(Task *task)
{
    const IntervalTimer *exit = next_exit(task);
    if (!exit)
        return false;
    timer_idle_until(task, exit->end);
    return true;
}

uint64_t timer_next_exit_time(const Task *task)
{
    const IntervalTimer *next = next_exit(task);
    return next ? next->end : UINT64_MAX;
}

bool timer_exit_is_due(Task *task)
{
    Clock *clock = &task->step->clock;
    const IntervalTimer *next = next_exit(task);
    if (!next)
        return false;
    /* Among several tasks a repeatable clock moves with the time slices, so real time need not come into it. */
    bool heeds_alarm = !clock->repeatable || !scheduler_has_company(task);
    return (heeds_alarm && task->timers.alarm.rang) || clock_peek(clock) >= next->end;
}

void timer_attend(Task *task)
{
    Clock *clock = &task->step->clock;
    /* If an exit is running, its end asks for attention again. */
    if (!timer_exit_is_due(task))
        return;
    IntervalTimer due = *next_exit(task);
    /* The exit must find that the interval has passed, even if it was the alarm and not the clock that said so. */
    clock->now = MAX(clock->now, due.end);
    timer_cancel(task, due.id);
    task->space->dialect->enter_timer_exit(task, &due);
    frame_mark_asynchronous(task);
}
