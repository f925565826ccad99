/*
 * timer.h - a task's interval timers, and its waits for a time. Times are in the units of svc/host/clock.h.
 */
#ifndef SVC_TASK_TIMER_H
#define SVC_TASK_TIMER_H

#include "support/vec.h"
#include "svc/host/alarm.h"

typedef struct Task Task;

/* The timer of STIMER has this identifier. Those of STIMERM have any other. */
enum { STIMER_ID = 0 };

typedef struct IntervalTimer {
    uint32_t id;
    uint32_t exit;      /* The address of the guest's exit routine with its AMODE bit, or 0 if there is none. */
    uint32_t parameter; /* A word for the exit. */
    uint64_t end;       /* The time of day at which it runs out. */
} IntervalTimer;

typedef struct Timers {
    VEC(IntervalTimer) running; /* They are in the order in which they run out. */
    uint32_t latest_id;         /* The identifier that timer_new_id() last gave. */
    bool had_exit;              /* A timer with an exit has been set, so the run may depend on real time. */
    Alarm alarm;                /* It is set for the first timer with an exit, since nothing else must be on time. */
    uint64_t alarm_end;         /* The end of the timer for which the alarm is set, or 0 if it is not set. */
} Timers;

/* A wait for a time belongs to a frame, so that it goes on where it was when an exit or a monitor has broken it off. */
typedef struct Sleep {
    uint64_t call; /* The address of the instruction that is waiting, or 0 if none is. */
    uint64_t end;
} Sleep;

typedef enum SleepKind { SLEEP_ADMITS_EXITS, SLEEP_DELAYS_EXITS } SleepKind;

/* Reads the step's clock for the guest. Under a repeatable clock the reading may make a timer run out. */
uint64_t task_clock_read(Task *task);

/* Returns an identifier that is not STIMER_ID, and that the task has not been given before. */
uint32_t timer_new_id(Task *task);
/* Sets a timer, in place of any that has its identifier. The caller fills in all the members but `end`. */
void timer_start(Task *task, IntervalTimer timer, uint64_t interval);
/* Returns the time that is left, which is 0 if the timer has run out or is not set. */
uint64_t timer_remaining(Task *task, uint32_t id);
void timer_cancel(Task *task, uint32_t id);
/* Forgets the timers that have run out and have no exit to enter. */
void timers_drop_spent(Task *task);
void timers_release(Task *task);

/* Tells whether the running service is a call of timer_sleep() that was broken off and is being repeated. */
bool timer_sleep_resumes(const Task *task);
/*
 * Waits for an interval, and returns true. If an exit falls due, another task can run meanwhile or the run must stop
 * first, it has the service repeated and returns false. The repeated call ignores `interval`, and waits for what is
 * left.
 */
bool timer_sleep(Task *task, uint64_t interval, SleepKind kind);
/* Waits until an exit is due or the run must stop. Returns false at once if no exit could be entered. */
bool timer_await_exit(Task *task);
/* Sleeps, with no task running, until a time of day. Returns false if service_must_pause() became true first. */
bool timer_idle_until(Task *task, uint64_t end);
/* Returns the time of day at which the task's next timer exit can be entered, or UINT64_MAX if there is none. */
uint64_t timer_next_exit_time(const Task *task);
bool timer_exit_is_due(Task *task);
/* Enters a timer's exit if one is due. The supervisor calls this between instructions. */
void timer_attend(Task *task);

#endif
