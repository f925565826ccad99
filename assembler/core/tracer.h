/*
 * tracer.h - the hook by which a caller follows conditional assembly, one statement at a time.
 *
 * assembler/conditional/trace.h has what the tracer may ask while it is being called.
 */
#ifndef ASSEMBLER_CORE_TRACER_H
#define ASSEMBLER_CORE_TRACER_H

#include <stdbool.h>

typedef struct MacroTrace MacroTrace;

/*
 * The functions are called around each statement that is reached, but not for comments. All the statements of a macro,
 * and its MEND, come between the two calls for the statement that calls it. A result of false gives the assembly up.
 */
typedef struct MacroTracer {
    void *context;
    bool (*before_statement)(void *context, MacroTrace *trace);
    bool (*after_statement)(void *context, MacroTrace *trace);
} MacroTracer;

#endif
