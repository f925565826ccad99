/*
 * point_hits.h - decides, while the program runs, which points are hit, and hands the hits over when it has stopped.
 */
#ifndef DEBUGGER_CORE_POINT_HITS_H
#define DEBUGGER_CORE_POINT_HITS_H

#include "debugger/core/points.h"

/* A PointHit owns copies of what it tells about its point, which may have been removed since. */
typedef struct PointHit {
    unsigned number;
    PointKind kind;
    bool temporary;
    Error condition_error; /* A condition that cannot be evaluated counts as true. This then tells what was wrong. */

    int svc; /* A catchpoint has stopped at the SVC of this number. It is POINT_ANY_SVC if there is none. */

    /* The remaining members describe the hit of a watchpoint. A register's value is big-endian, as storage is. */
    char *text;
    FieldType type;
    NamedRegister reg;
    Bytes old_value, new_value;
} PointHit;

typedef VEC(PointHit) PointHits;

/* Returns whether a point is a breakpoint on an address. One in a module holds in every copy of that module. */
bool point_is_on_instruction(const Debuggee *debuggee, const Point *point, uint32_t address);
/* Returns whether an instruction could hit a point, other than by storing, and must therefore be interpreted. */
bool points_want(const PointTable *points, const Insn *insn);
/* Returns whether a watchpoint covers any of the bytes. */
bool points_watch(const PointTable *points, uint32_t address, uint32_t length);

/* Takes the watched values as they now are, so that what the user has changed is no hit. */
void points_accept_values(PointTable *points);
/* Marks the breakpoints and catchpoints that the next instruction hits. Returns whether there is one. */
bool points_arrive(PointTable *points, const Insn *insn);
/* Marks the catchpoints that a failure with this completion code hits. Returns whether there is one. */
bool points_fail(PointTable *points, uint32_t code);
/* Returns whether any catchpoint waits for a failure. */
bool points_await_failure(const PointTable *points);
/* Marks the watchpoints of a kind that a change of value has hit. Returns whether there is one. */
bool points_compare(PointTable *points, PointKind kind);
/* Returns whether any point is marked as hit. */
bool points_any_hit(const PointTable *points);

/* Returns the marked hits in the order of their points. Clears the marks, and removes the temporary points hit. */
PointHits points_collect_hits(PointTable *points);
void point_hits_free(PointHits *hits);

#endif
