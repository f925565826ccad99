/*
 * breakpoints.h - the breakpoints that the editor has asked for, with their hit counts and log messages.
 *
 * They outlast a target, since a job has a new one for each step. A target only finds where each lies, and says when it
 * is reached with its condition true.
 */
#ifndef EDITOR_DAP_BREAKPOINTS_H
#define EDITOR_DAP_BREAKPOINTS_H

#include "editor/dap/hit_condition.h"
#include "editor/dap/link.h"

typedef enum DapBreakpointKind {
    DAP_BREAK_LINE,        /* `place` is the path of a source, unless that has a `source_reference`. */
    DAP_BREAK_FUNCTION,    /* `place` is a name. */
    DAP_BREAK_INSTRUCTION, /* `place` is an instruction reference, to which `offset` is added. */
    DAP_BREAK_DATA,        /* `place` is a dataId of the target's. */
    DAP_BREAK_EXCEPTION,   /* `place` is the name of an exception filter. */
} DapBreakpointKind;

/* A DapPlacement is what a target has made of a breakpoint. */
typedef struct DapPlacement {
    bool verified;
    Error reason;     /* This tells why it is not verified. The kind ERROR_NOT_FOUND means that it may be later. */
    const char *path; /* The breakpoint is on this line of this source. Either may be zero. The path is not copied. */
    uint32_t line;
    uint32_t address; /* The breakpoint is on the instruction at this address, unless that is 0. */
} DapPlacement;

/* A breakpoint does not move in memory until it has been removed. Its lines count from 1. */
typedef struct DapBreakpoint {
    unsigned id;
    DapBreakpointKind kind;
    const char *place;
    json_int_t source_reference, offset;
    uint32_t line;
    const char *condition; /* The target evaluates the condition. It is null if there is none. */
    DapPlacement placement;

    /* The remaining members are private. */
    json_t *request;  /* This holds the strings. */
    json_t *reported; /* This is what the editor has last been told. */
    const char *log_message;
    HitCondition hit_condition;
    Error fault; /* The request is faulty, so no target gets the breakpoint. */
    uint64_t hits;
    bool has_stopped;
} DapBreakpoint;

/* Each function takes the target's context. If `place` is null, the target has no breakpoints and all stay pending. */
typedef struct DapBreakpointOps {
    /* Sets a breakpoint and fills in its placement, which is zeroed. dap_breakpoints_place() calls this again. */
    void (*place)(void *context, DapBreakpoint *breakpoint);
    /* Takes a breakpoint away, whether or not it is verified. This may be null. */
    void (*remove)(void *context, const DapBreakpoint *breakpoint);
    /* Returns the value of an expression in a log message as a text that the caller frees, or null. */
    char *(*evaluate)(void *context, const char *expression, Error *error);
} DapBreakpointOps;

typedef struct DapBreakpoints {
    DapLink *link;
    VEC(DapBreakpoint *) list;
    unsigned last_id;
    DapBreakpointOps ops;
    void *context;
} DapBreakpoints;

/* Counts a hit, and logs the breakpoint's message if it has one. Returns whether the target is to stop. */
bool dap_breakpoint_reached(DapBreakpoints *all, DapBreakpoint *breakpoint);

/* Forgets which breakpoints have called for a stop, for a target that has gone on without reporting it. */
void dap_breakpoints_forget_stops(DapBreakpoints *all);

/* Places every breakpoint again, as when more code has been loaded, and tells the editor what has changed. */
void dap_breakpoints_place(DapBreakpoints *all);

/* Removes a breakpoint that the user has deleted in another way than by the editor, and tells the editor. */
void dap_breakpoint_withdraw(DapBreakpoints *all, DapBreakpoint *breakpoint);

/* The remaining functions are for the adapter. */

/* Places all breakpoints in a new target. */
void dap_breakpoints_give_to(DapBreakpoints *all, DapBreakpointOps ops, void *context);
/* Handles a request that replaces the breakpoints of a kind. One that is asked for again keeps its id and hits. */
bool dap_breakpoints_set(DapBreakpoints *all, DapBreakpointKind kind, const json_t *arguments, json_t *body,
                         Error *error);
/* Adds the breakpoints that have called for a stop to the body of the event "stopped". */
void dap_breakpoints_explain_stop(const DapBreakpoints *all, json_t *stopped);
void dap_breakpoints_free(DapBreakpoints *all);

#endif
