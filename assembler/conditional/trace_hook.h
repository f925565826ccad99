/*
 * trace_hook.h - keeps the levels of a trace while the expander works, and calls the tracer.
 */
#ifndef ASSEMBLER_CONDITIONAL_TRACE_HOOK_H
#define ASSEMBLER_CONDITIONAL_TRACE_HOOK_H

#include "assembler/conditional/expander.h"
#include "assembler/conditional/trace.h"

/* A statement in progress. */
typedef struct TracedStatement {
    TraceLevelKind kind;
    MacroFrame *frame;
    size_t input; /* The statement's cursor has this index on the stack of open code, or 0 if it is a macro's. */
    const Body *body;
    const BodyLine *body_line;
} TracedStatement;

struct MacroTrace {
    Assembler *as;
    VEC(TracedStatement) statements; /* The outermost is first. */
    const StatementOrigin
        *generated;   /* The statement has just been handed to the first pass in this form, or is NULL. */
    bool has_entered; /* The statement is the first of its macro call. */
    bool has_ended;   /* The tracer has given the assembly up, and is not called again. */
    size_t diagnostics_taken;
};

static inline const TracedStatement *traced_statement(const MacroTrace *trace, size_t level)
{
    return &trace->statements.items[trace->statements.count - 1 - level];
}

/* Calls the tracer before a line of the current cursor is carried out. */
void trace_before_statement(Assembler *as, const BodyLine *body_line);
/* Calls the tracer after that. `generated` is the statement if the first pass has been given it, and otherwise NULL. */
void trace_after_statement(Assembler *as, const StatementOrigin *generated);

#endif
