/*
 * trace_values.h - the symbols of an assembly that has paused in its tracer, as trees of text.
 *
 * Each level of the trace sees the symbols of its own macro call, or of open code. Nothing here changes the assembly:
 * not its symbols, nor its diagnostics, nor its allowance of work.
 */
#ifndef ASSEMBLER_CONDITIONAL_TRACE_VALUES_H
#define ASSEMBLER_CONDITIONAL_TRACE_VALUES_H

#include "assembler/core/tracer.h"
#include "support/error.h"
#include "support/vec.h"

/* A value owns its texts, which are UTF-8, and its parts. A zeroed value is empty. */
typedef struct TracedValue {
    char *name;                    /* The name is an expression that gives the value, such as &ROW(2). */
    char *text;                    /* Characters are between apostrophes, and none of them is doubled. */
    const char *type;              /* This is a constant, such as "SETA" or "keyword parameter". */
    bool is_array;                 /* The parts are the elements of an array, of which there may be very many. */
    VEC(struct TracedValue) parts; /* The parts are elements, the items of a sublist, or the symbols of a scope. */
} TracedValue;

typedef enum TraceScope {
    TRACE_PARAMETERS, /* &SYSLIST is among these. */
    TRACE_LOCALS,
    TRACE_GLOBALS,
    TRACE_UNDECLARED_GLOBALS, /* Other levels have declared these, and this one has not. */
    TRACE_SYSTEM_VARIABLES,
    TRACE_ORDINARY_SYMBOLS, /* These are the symbols that the first pass has defined so far. */
} TraceScope;

/* Returns a value without a name or a text, whose parts are the symbols of a scope in the order of their declaration.
 */
TracedValue macro_trace_scope(MacroTrace *trace, size_t level, TraceScope scope);

/*
 * Evaluates an expression of conditional assembly. An array, &SYSLIST or an ordinary symbol that is an address may
 * also stand alone.
 */
bool macro_trace_evaluate(MacroTrace *trace, size_t level, const char *expression, TracedValue *value, Error *error);
/* Evaluates an expression as AIF does. */
bool macro_trace_test(MacroTrace *trace, const char *expression, bool *truth, Error *error);

void traced_value_free(TracedValue *value);

#endif
