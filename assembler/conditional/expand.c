#include "assembler/conditional/expand.h"

#include "assembler/conditional/input.h"
#include "assembler/conditional/macro.h"
#include "assembler/conditional/statements.h"
#include "assembler/conditional/variables.h"
#include "assembler/conditional/verbs.h"
#include "assembler/diagnostics.h"
#include "assembler/ordinary/passes.h"

enum { STEPS_PER_STATEMENT = 4 }; /* that is kept for the second pass */

static void carry_out(Assembler *as, Input *input);

static bool goes_on(const Assembler *as)
{
    return !as->given_up && !as->program->ended && !as->expander->unwinding;
}

/* False if the statement cannot be assembled. */
static bool check_cards(Assembler *as, const Origin *origin, const Step *step)
{
    const Line *line = origin->line;
    const char *end = span_end(line->text);
    unsigned column = line->file->columns.end + 1U, resume = line->file->columns.resume + 1U;
    if (step->kind == STEP_DUPLICATE)
        diagnose(as, origin, line->text.text, SEVERITY_ERROR, "this sequence symbol is already defined");
    if (line->fault == FAULT_STRAY_MARK)
        diagnose(as, origin, end, SEVERITY_WARNING, "column %u is not blank, but no continuation line follows", column);
    if (line->fault == FAULT_LATE_RESUME)
        diagnose(as, origin, span_end(line->fields.operands), SEVERITY_WARNING,
                 "the next line does not go on in column %u, so it is taken as a remark", resume);
    if (line->fault == FAULT_NOT_CONTINUED)
        diagnose(as, origin, end, SEVERITY_SEVERE,
                 "the statement reaches column %u, which asks for a continuation line that begins in column %u", column,
                 resume);
    return line->fault != FAULT_NOT_CONTINUED;
}

static bool substitute_field(Assembler *as, const Origin *origin, Span *field)
{
    if (!span_has(*field, '&'))
        return true;
    Scan scan = scan_of(as, origin, *field);
    *field = keep_text(as, substitute_all(&scan));
    return !scan.failed;
}

static Span trim(Span text)
{
    while (span_begins(text, ' '))
        text = (Span){text.text + 1, text.length - 1};
    return span_trim_end(text);
}

static bool substitute_name(Assembler *as, Origin *origin)
{
    Span *name = &origin->fields.name;
    if (span_begins(*name, '.'))
        name->length = 0;
    if (!substitute_field(as, origin, name))
        return false;
    *name = span_trim_end(*name);
    return true;
}

static bool substitute_operands(Assembler *as, Origin *origin)
{
    Span *operands = &origin->fields.operands;
    if (!origin->line->has_variables)
        return true;
    if (!substitute_field(as, origin, operands))
        return false;
    *operands = trim(*operands);
    *operands = span_between(operands->text, operands_end(*operands));
    return true;
}

static Verb find_verb(Assembler *as, Origin *origin, Step *step)
{
    Span *operation = &origin->fields.operation;
    Name *name = step->operation;
    if (!name) {
        if (!substitute_field(as, origin, operation))
            return (Verb){.kind = VERB_NONE};
        *operation = trim(*operation);
        if (!span_is_symbol(*operation)) {
            diagnose(as, origin, operation->text, SEVERITY_ERROR, "%s%s",
                     operation->length ? "this is not a valid operation" : "the statement has a name but no operation",
                     hint_for_label(as, origin));
            return (Verb){.kind = VERB_NONE};
        }
        name = name_of(as, *operation);
        if (operation->text == step->line->fields.operation.text)
            step->operation = name;
    }
    return verb_resolve(as, origin, name);
}

static void call_macro(Assembler *as, const Origin *origin, const Macro *macro)
{
    Expander *expander = as->expander;
    if (expander->frame->depth == DEEPEST_MACRO) {
        diagnose(as, origin, NULL, SEVERITY_SEVERE,
                 "macro calls are nested more than %d deep; does %s call itself for ever?", DEEPEST_MACRO,
                 macro->name->text);
        expander->unwinding = true;
        return;
    }
    Origin *call = ARENA_NEW(&as->arena, Origin);
    *call = *origin;
    Arena mark = arena_mark(&expander->frames);
    Frame frame;
    if (macro_enter(as, call, macro, &frame)) {
        while (frame.input.next < frame.input.end && goes_on(as))
            carry_out(as, &frame.input);
        macro_leave(as);
    }
    arena_rewind(&expander->frames, mark);
}

/* Conditional assembly within a macro leaves no trace in the listing, and takes the number of what came before. */
static void number_statement(Assembler *as, Origin *origin)
{
    if (origin->call)
        origin->number = ++as->statement_number;
    spend_steps(as, origin, STEPS_PER_STATEMENT);
}

/* Open code is listed as it is written, and again if substitution changes it. */
static bool substitute_model(Assembler *as, Origin *origin, bool is_conditional)
{
    const Line *line = origin->line;
    if (!origin->call && (line->has_variables || is_conditional))
        list_only(as, &(Origin){line, NULL, line->fields, origin->number});
    if (!origin->call && line->has_variables) {
        origin->number = ++as->statement_number;
        origin->fields.operation = keep_text(as, origin->fields.operation);
    }
    number_statement(as, origin);
    if (!substitute_name(as, origin) || !substitute_operands(as, origin))
        return false;
    if (is_conditional && (origin->call || line->has_variables))
        list_only(as, origin);
    return true;
}

static void carry_out_verb(Assembler *as, Origin *origin, Verb verb)
{
    bool is_model = verb.kind != VERB_MACRO && (verb.kind != VERB_CONDITIONAL || verb.conditional->is_model);
    if (!is_model && !origin->call)
        list_only(as, origin);
    if (verb.kind == VERB_MACRO) {
        if (substitute_name(as, origin) && spend_steps(as, origin, STEPS_PER_STATEMENT))
            call_macro(as, origin, verb.macro);
    } else if (verb.kind == VERB_NONE || (is_model && !substitute_model(as, origin, verb.kind == VERB_CONDITIONAL))) {
        program_add_failure(as, origin);
    } else if (verb.kind == VERB_CONDITIONAL) {
        Scan scan = scan_of(as, origin, origin->fields.operands);
        verb.conditional->carry_out(&scan);
    } else {
        program_add(as, origin, &verb);
    }
}

/* The delimiter that ended the source within a job. */
static bool is_job_control(const Line *line)
{
    return span_is(line->fields.name, "/*") && !line->fields.operation.length;
}

static void carry_out(Assembler *as, Input *input)
{
    Expander *expander = as->expander;
    Step *step = expander->step = &input->body->steps.items[input->next++];
    input->card = 0;
    const Line *line = step->line;
    Origin origin = {line, expander->frame->call, line->fields, as->statement_number};
    if (!origin.call)
        origin.number = ++as->statement_number;
    if (!spend_steps(as, &origin, line->card_count + line->fields.operands.length / BYTES_PER_STEP))
        return;
    if (line->kind != LINE_STATEMENT || step->kind == STEP_COPIED || is_job_control(line)) {
        if (origin.call && line->kind != LINE_COMMENT)
            return;
        number_statement(as, &origin);
        list_only(as, &origin);
        return;
    }
    arena_rewind(&expander->scratch, expander->empty_scratch);
    Verb verb = check_cards(as, &origin, step) ? find_verb(as, &origin, step) : (Verb){.kind = VERB_NONE};
    carry_out_verb(as, &origin, verb);
}

static void check_ending(Assembler *as)
{
    if (!as->program->ended) {
        diagnose(as, NULL, NULL, SEVERITY_WARNING, "the source has no END statement");
        return;
    }
    const Input *input = &as->expander->inputs.items[0];
    for (size_t i = input->next; i < input->end; i++) {
        const Line *line = input->body->steps.items[i].line;
        if (span_begins(line->text, '/'))
            return;
        if (line->kind == LINE_STATEMENT && !span_begins(line->text, '.')) {
            diagnose(as, &(Origin){line, NULL, line->fields, as->statement_number}, NULL, SEVERITY_WARNING,
                     "this and all that follows END is ignored");
            return;
        }
    }
}

static void expander_free(Expander *expander)
{
    variables_end(expander->frame);
    VEC_EACH (body, &expander->bodies)
        body_free(*body);
    VEC_EACH (store, &expander->globals)
        store_free(*store);
    VEC_FREE(&expander->inputs);
    VEC_FREE(&expander->inserted_in_front);
    VEC_FREE(&expander->inserted_behind);
    VEC_FREE(&expander->bodies);
    VEC_FREE(&expander->defined);
    VEC_FREE(&expander->globals);
    VEC_FREE(&expander->text);
    arena_free(&expander->frames);
    arena_free(&expander->scratch);
}

void expand_source(Assembler *as)
{
    Frame open_code = {.branches_left = DEFAULT_ACTR};
    Expander expander = {.frame = &open_code};
    expander.empty_scratch = arena_mark(&expander.scratch);
    as->expander = &expander;
    input_push(as, as->source, NULL);
    as->steps_left = BASE_STEPS + STEPS_PER_LINE * (int64_t)expander.lines_spliced;
    for (Input *input; goes_on(as) && (input = input_next(as));)
        carry_out(as, input);
    check_ending(as);
    expander_free(&expander);
    as->expander = NULL;
}
