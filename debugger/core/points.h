/*
 * points.h - the table of breakpoints, watchpoints and catchpoints, which together are called points.
 *
 * No point changes guest storage. A point in a module keeps its offset there, and so survives a restart, and the
 * module's being deleted and loaded again. point_hits.h tells when a point stops the program.
 */
#ifndef DEBUGGER_CORE_POINTS_H
#define DEBUGGER_CORE_POINTS_H

#include "debugger/core/expression.h"

typedef enum PointKind {
    POINT_BREAK,    /* It stops before the instruction at an address. */
    POINT_STORAGE,  /* It stops after a change to storage. */
    POINT_REGISTER, /* It stops after a change to a register. */
    POINT_SVC,      /* It stops before an SVC. */
    POINT_ABEND,    /* It stops at a program interruption or an abend, before the program can catch that. */
} PointKind;

enum { POINT_ANY_SVC = -1, POINT_ANY_ABEND = -1 };

/* Only points.c and point_hits.c change a Point. */
typedef struct Point {
    unsigned number; /* Points are numbered from 1, and no number is used twice. */
    PointKind kind;
    bool temporary; /* The first hit removes the point. */
    bool disabled;
    char *text;            /* The text tells what the point is on, as it was typed. A catchpoint has none. */
    char *condition;       /* The point is hit only if this expression is not zero. It may be null. */
    uint64_t hits;         /* The hits are counted from the latest start of the program. */
    uint64_t ignore_count; /* So many more hits are only counted, and do not stop the program. */

    bool resolved;          /* The point knows what it is on. One that does not is pending. */
    Error pending_reason;   /* If the point was pending when it was added, this tells which name was missing. */
    uint32_t address;       /* A breakpoint and a watchpoint on storage have an address. */
    char module[NAME_SIZE]; /* The name is empty until the address is known to lie in a module. */
    uint32_t offset;        /* The address is so many bytes into that module. */
    FieldType type;         /* Watched storage has this type and length. */
    NamedRegister reg;      /* A watchpoint on a register watches this one. */
    int svc;                /* A catchpoint stops at the SVC of this number, or at all if it is POINT_ANY_SVC. */
    int abend;              /* POINT_ABEND stops at this completion code, or at all if it is POINT_ANY_ABEND. */

    Bytes seen, previous;  /* These are the watched value at the latest look, and before its latest change. */
    bool hit;              /* The point has been hit, and the hit has not been collected yet. */
    Error condition_error; /* If the condition could not be evaluated at that hit, this tells why. */
} Point;

/* The owner sets the first two members, and zeroes the rest. A pointer to a point lasts until the list changes. */
typedef struct PointTable {
    const Debuggee *debuggee;
    ConstantCache *constants;
    VEC(Point) list; /* The points are in the order of their numbers. */
    unsigned last_number;

    /* Unless this is null, it is told of each hit, and returns whether that is to stop the program. */
    bool (*filter)(void *context, const Point *point);
    void *filter_context;
} PointTable;

typedef struct PointRequest {
    PointKind kind; /* A request for POINT_STORAGE whose text names a register makes a POINT_REGISTER. */
    bool temporary;
    const char *text;      /* The text is an address. For a watchpoint, a length may follow. A catchpoint takes null. */
    const char *condition; /* The condition may be null. */
    int svc, abend;
} PointRequest;

/* Adds a point, or returns null. If the text has a name that is not in storage, the point waits for a module. */
Point *points_add(PointTable *points, const PointRequest *request, Error *error);
/* Returns the point that has a number, or null. */
Point *points_find(PointTable *points, uint64_t number);
/* Replaces a point's condition, or removes it if the new one is null. A faulty condition changes nothing. */
bool points_set_condition(PointTable *points, Point *point, const char *condition, Error *error);
/* Lets the next `count` hits of a point pass. An arrival at which the condition is false is no hit. */
void points_ignore(Point *point, uint64_t count);
void points_enable(PointTable *points, Point *point);
void points_disable(PointTable *points, Point *point);
void points_remove(PointTable *points, Point *point);
/* Frees the table, without touching the program. */
void points_free(PointTable *points);

/* Finds the points' addresses anew, in a program that has just been started. */
void points_program_started(PointTable *points);
/* Resolves the pending points that a new module has brought into storage. The host is warned of any that is faulty. */
void points_module_loaded(PointTable *points);
/* Makes the points in a module pending, just before it leaves storage. */
void points_module_unloading(PointTable *points, const Program *program);

/* Reads what a watchpoint watches, and returns whether it has changed since the previous look. */
bool point_look(const Debuggee *debuggee, Point *point);

/* Returns whether a point is of a kind and can be hit now. */
static inline bool point_is_active(const Point *point, PointKind kind)
{
    return point->kind == kind && point->resolved && !point->disabled;
}

/* Returns the name of a sort of point as it begins a sentence, such as "Temporary breakpoint". */
const char *point_title(PointKind kind, bool temporary);

/* Returns a parser for the text of a point or of its condition. */
static inline DebugParser points_parser(const PointTable *points, const char *text, Error *error)
{
    return (DebugParser){.debuggee = points->debuggee, .constants = points->constants, .at = text, .error = error};
}

#endif
