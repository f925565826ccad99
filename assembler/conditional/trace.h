/*
 * trace.h - an assembly that has paused in its tracer: where it stands, and how it came there.
 *
 * Every text is UTF-8. Unless it is said to be the caller's, it lasts until the tracer returns. trace_values.h gives
 * the values of symbols, and trace_hook.h is the expander's side.
 */
#ifndef ASSEMBLER_CONDITIONAL_TRACE_H
#define ASSEMBLER_CONDITIONAL_TRACE_H

#include "assembler/core/diagnostic.h"
#include "assembler/core/tracer.h"

typedef enum TraceLevelKind {
    TRACE_IN_OPEN_CODE,
    TRACE_IN_MACRO,
    TRACE_IN_COPY_MEMBER,
    TRACE_IN_INSERTED_CARDS,
} TraceLevelKind;

/* A level is a statement in progress. Level 0 is the current one, and each further one is the call or COPY around it.
 */
typedef struct TraceLevel {
    TraceLevelKind kind;
    const char *macro; /* This is the name of the macro for TRACE_IN_MACRO, and otherwise NULL. */
    const char *path;  /* A built-in macro, a container's member and inserted cards have paths that name no file. */
    uint32_t line;     /* The statement begins on this line, counted from 1. */
} TraceLevel;

/* Returns the number of levels, which is at least 1. */
size_t macro_trace_depth(const MacroTrace *trace);
TraceLevel macro_trace_level(const MacroTrace *trace, size_t level);
/* Tells whether a level is within a macro call, as a COPY member may be too. */
bool macro_trace_is_in_macro(const MacroTrace *trace, size_t level);
/* Appends the whole text of the file that a level is in. */
void macro_trace_file_text(const MacroTrace *trace, size_t level, Bytes *text);

/* Returns the name of the macro if this is the first statement that its call has reached, and otherwise NULL. */
const char *macro_trace_entered_macro(const MacroTrace *trace);

/*
 * After a statement that a macro has generated, or that substitution has changed, this returns it as the first pass
 * has got it. The caller frees the text. The result is NULL for any other statement.
 */
char *macro_trace_generated(const MacroTrace *trace);

/* Returns each diagnostic of the first pass once, and then NULL until there is a new one. */
const Diagnostic *macro_trace_take_diagnostic(MacroTrace *trace);

/*
 * Finds where a tracer can stop for a line of a file: at the first line of the statement that it is part of, or else
 * of the next statement. MACRO and the prototype stand for the first statement of the macro. The result is 0 if no
 * statement is left, or if the bytes are no source.
 */
uint32_t macro_trace_stopping_line(const uint8_t *source, size_t size, uint32_t line);

#endif
