/*
 * target.h - what a debuggee has to offer the debug adapter, and what the adapter does for it.
 *
 * A target is whatever is being debugged: a program that runs, or an assembly. It keeps the thread of control, and
 * calls the adapter at each stop, so it needs no way to suspend itself:
 *
 *     dap_attach(adapter, &target);
 *     while (there is work && !dap_is_quitting(adapter)) {
 *         do some of it;
 *         if (there is a reason to stop || dap_poll(adapter))
 *             how = dap_stop(adapter, &stop);
 *     }
 *     dap_detach(adapter);
 *
 * The adapter answers the requests that start, resume, pause and end a session, and keeps the breakpoints. All other
 * requests go to the target's table. Everything here is for the one thread that has opened the adapter.
 */
#ifndef EDITOR_DAP_TARGET_H
#define EDITOR_DAP_TARGET_H

#include "editor/dap/breakpoints.h"

typedef struct DapAdapter DapAdapter;

/* A handler fills in the body of the response, which is an empty object at first. `arguments` may be null. */
typedef bool DapHandler(void *context, const json_t *arguments, json_t *body, Error *error);

typedef struct DapRequestRow {
    const char *command;
    DapHandler *handle;
    bool while_running; /* The request is handled within dap_poll() too. Otherwise it is refused there. */
} DapRequestRow;

typedef struct DapTarget {
    void *context;
    const DapRequestRow
        *requests; /* The last row has no command. Without a row for "threads" there is only thread 1. */
    DapBreakpointOps breakpoints;
} DapTarget;

/*
 * Makes this the adapter's target, and places the breakpoints in it. The first call tells the editor that the launch
 * has succeeded, and returns once that has sent its breakpoints. The target must last until dap_detach().
 */
void dap_attach(DapAdapter *adapter, const DapTarget *target);
void dap_detach(DapAdapter *adapter);

/* Returns whether the user has ended the session. The target must then detach without delay. */
bool dap_is_quitting(DapAdapter *adapter);

/* Handles the requests that have come, and returns whether the user has asked for a pause since the latest stop. It is
 * cheap if none has come. */
bool dap_poll(DapAdapter *adapter);
/*
 * For a target that cannot poll often: from now on `wake` is called, on any thread, when it should. A null
 * function ends that.
 */
void dap_wake_by(DapAdapter *adapter, DapWaker *wake, void *context);

typedef struct DapStop {
    const char *reason;             /* This is the protocol's word, such as "entry", "step" or "pause". */
    const char *description, *text; /* These explain the reason to the user, and may be null. */
    unsigned thread;
} DapStop;

typedef enum DapResumeKind {
    DAP_CONTINUE,
    DAP_STEP_IN,
    DAP_STEP_OVER,
    DAP_STEP_OUT,
    DAP_QUIT,
    DAP_LEFT_BY_TARGET, /* One of the target's handlers has called dap_leave_stop(). */
} DapResumeKind;

typedef struct DapResume {
    DapResumeKind kind;
    unsigned thread;
    bool by_instruction;
} DapResume;

/*
 * Reports a stop, and handles requests until one resumes the target. If dap_breakpoint_reached() has called for the
 * stop, the editor is told which breakpoints those were, and the reason "breakpoint" is made more exact by their kind.
 */
DapResume dap_stop(DapAdapter *adapter, const DapStop *stop);
/* Makes dap_stop() return as soon as the present request has been answered. */
void dap_leave_stop(DapAdapter *adapter);

DapBreakpoints *dap_breakpoints(DapAdapter *adapter);
/* The link sends events and text for the debug console, and knows how the editor counts lines. */
DapLink *dap_link(DapAdapter *adapter);

#endif
