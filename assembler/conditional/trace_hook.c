#include "assembler/conditional/trace_hook.h"

#include "assembler/conditional/input.h"

/* Drops the statements of the macro calls that have ended. */
static void drop_ended_calls(MacroTrace *trace)
{
    const MacroFrame *frame = trace->as->expander->frame;
    for (size_t i = trace->statements.count; i > 0; i--) {
        if (trace->statements.items[i - 1].frame == frame) {
            trace->statements.count = i;
            return;
        }
    }
}

/* Drops the statements that a new one follows: those of its own frame, unless they have made its cursor. */
static void drop_predecessors(MacroTrace *trace, const TracedStatement *next)
{
    while (trace->statements.count && VEC_LAST(&trace->statements).frame == next->frame &&
           VEC_LAST(&trace->statements).input >= next->input)
        trace->statements.count--;
}

/*
 * Adds a statement, behind each COPY that has spliced it in. Inclusions are numbered as they begin, so the COPY of a
 * member is the nearest line before it with a lower number. `outermost` is the inclusion in which the cursor began.
 */
static void add_with_copies(MacroTrace *trace, TracedStatement statement, uint32_t outermost)
{
    if (statement.body_line->inclusion > outermost) {
        TracedStatement copy = statement;
        while (copy.body_line->inclusion >= statement.body_line->inclusion)
            copy.body_line--;
        add_with_copies(trace, copy, outermost);
        statement.kind = TRACE_IN_COPY_MEMBER;
    }
    VEC_PUSH(&trace->statements, statement);
}

static TraceLevelKind kind_of_cursor(const Expander *expander, const BodyCursor *input)
{
    if (expander->frame->macro)
        return TRACE_IN_MACRO;
    if (input->inserted)
        return TRACE_IN_INSERTED_CARDS;
    return input == expander->inputs.items ? TRACE_IN_OPEN_CODE : TRACE_IN_COPY_MEMBER;
}

static void note_statement(MacroTrace *trace, const BodyLine *body_line)
{
    Expander *expander = trace->as->expander;
    const Macro *macro = expander->frame->macro;
    const BodyCursor *input = input_current(expander);
    const TracedStatement next = {
        .kind = kind_of_cursor(expander, input),
        .frame = expander->frame,
        .input = macro ? 0 : (size_t)(input - expander->inputs.items),
        .body = input->body,
        .body_line = body_line,
    };
    bool in_same_frame = trace->statements.count && VEC_LAST(&trace->statements).frame == next.frame;
    trace->has_entered = macro && !in_same_frame;
    if (in_same_frame) {
        TracedStatement *last = &VEC_LAST(&trace->statements);
        if (last->body == next.body && last->body_line->inclusion == body_line->inclusion) {
            last->body_line = body_line;
            return;
        }
        drop_predecessors(trace, &next);
    }
    const BodyLine *first = &input->body->lines.items[macro ? macro->first - 1 : 0];
    add_with_copies(trace, next, first->inclusion);
}

static void call_tracer(MacroTrace *trace, bool (*function)(void *, MacroTrace *))
{
    Assembler *as = trace->as;
    if (trace->has_ended || function(as->options->tracer->context, trace))
        return;
    trace->has_ended = as->given_up = true;
    as->severity = SEVERITY_CRITICAL;
}

void trace_before_statement(Assembler *as, const BodyLine *body_line)
{
    MacroTrace *trace = as->expander->trace;
    note_statement(trace, body_line);
    trace->generated = NULL;
    call_tracer(trace, as->options->tracer->before_statement);
}

void trace_after_statement(Assembler *as, const StatementOrigin *generated)
{
    MacroTrace *trace = as->expander->trace;
    drop_ended_calls(trace);
    trace->has_entered = false;
    trace->generated = generated;
    call_tracer(trace, as->options->tracer->after_statement);
}
