/*
 * task.h - one thread of control in the guest, which MVS describes by a task control block (TCB).
 *
 * Every service takes the task that called it, and reaches all else from there:
 *
 *     Task           frames, recovery routines, a pending abend, interval timers
 *     AddressSpace   the machine, the heap, modules and traps
 *     JobStep        DDs, streams, the code page and the clock
 *
 * The services in this folder know no dialect. svc/mvs and svc/z390 give them their SVC numbers, registers and
 * parameter lists.
 */
#ifndef SVC_TASK_TASK_H
#define SVC_TASK_TASK_H

#include "svc/task/abend.h"
#include "svc/task/address_space.h"
#include "svc/task/frames.h"
#include "svc/task/recovery.h"
#include "svc/task/subpools.h"
#include "svc/task/timer.h"

/* A routine of the guest's that is to interrupt a task, as an end-of-task exit does. */
typedef struct QueuedExit {
    uint32_t entry;     /* The routine's address, with its AMODE bit. */
    uint32_t parameter; /* The value of R1 at its entry. */
} QueuedExit;

struct Task {
    AddressSpace *space;
    /* These two are copies of the address space's pointers, since nearly every service needs them. */
    Machine *m;
    JobStep *step;

    unsigned number;      /* The main task is 1, and subtasks are numbered as they are attached. */
    char name[NAME_SIZE]; /* The name of the program with which it began. */
    Task *parent;         /* The task that attached it, or null for the main task. */
    VEC(Task *) subtasks; /* Those that it has attached and that have not been removed, the oldest first. */

    void *dialect_state; /* It belongs to the dialect, which frees it. */

    /* ATTACH gives these three addresses, each of which is 0 otherwise. */
    uint32_t end_ecb;      /* This ECB is posted when the task ends. */
    uint32_t end_exit;     /* This routine then interrupts the parent. The address has its AMODE bit. */
    uint32_t task_library; /* The library of this DCB is searched first for programs. */

    struct HostCalls *called_by; /* While a call of the host's is in progress in the main task, this is not null. */
    Frames frames;
    Recovery recovery;
    Timers timers;

    TaskSubpools subpools;
    VEC(Program *) loads;         /* A subtask has an item here for each of its LOADs that it has not deleted. */
    VEC(QueuedExit) queued_exits; /* They are entered in this order. */

    /* The scheduler uses the members of this group. */
    Cpu saved_cpu;            /* The task's registers, while another task has the CPU. */
    LinkageStack saved_stack; /* Its linkage stack, for the same time. */
    uint8_t priority;         /* Of the tasks that are ready, the one with the greatest runs. */
    uint8_t limit_priority;   /* The greatest priority that it may give itself or its subtasks. */
    uint64_t latest_turn;     /* The value of Scheduler.turns when it was last given the CPU. */
    unsigned stops;           /* How many STATUS STOPs have not been undone. It does not run while there is one. */
    bool waiting;             /* It is waiting for `wait`. */
    Wait wait;
    VEC(uint32_t) awaited_ecbs; /* The addresses of the ECBs that its latest WAIT has marked. */

    /* The members of this group tell how far a subtask has come towards its end. */
    bool terminated;     /* Another task has made it abend. */
    bool abended;        /* Its abend has passed all its recovery routines. */
    bool ending;         /* It has begun to give back what it holds. */
    bool ended;          /* It has given all back, and has no frames. */
    bool awaits_detach;  /* It is not removed when it ends, but only when its parent says so. */
    uint32_t completion; /* Its return code, or the completion code of its abend, once it is ending. */

    uint64_t repeated_call; /* The address of a call that service_repeat() has set the PSW back to, or else 0. */
    bool abend_pending;     /* A service has asked for `abend`, which is delivered when the service returns. */
    Abend abend;            /* The latest abend. */
};

/* Returns the task's registers, whether or not it has the CPU. */
static inline const Cpu *task_cpu(const Task *task)
{
    return task == task->space->running ? &task->m->cpu : &task->saved_cpu;
}

/* Sends the host a warning about what the task has asked for, in the manner of printf(). */
#define task_warn(task, ...) host_warn((task)->step->host, __VA_ARGS__)

typedef enum LineResult {
    LINE_READ,
    LINE_END_OF_INPUT,
    LINE_ABANDONED, /* The service must return at once: it has abended, or it will be repeated. */
} LineResult;

/* Reads the next line of standard input for a service. The line is in EBCDIC, and is valid until the next call. */
LineResult task_read_line(Task *task, const Bytes **line);

#endif
