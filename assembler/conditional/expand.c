#include "assembler/conditional/expand.h"

#include "assembler/conditional/dialect.h"
#include "assembler/conditional/files.h"
#include "assembler/conditional/input.h"
#include "assembler/conditional/macro.h"
#include "assembler/conditional/opcodes.h"
#include "assembler/conditional/statements.h"
#include "assembler/conditional/trace_hook.h"
#include "assembler/conditional/variables.h"
#include "assembler/core/call_uses.h"
#include "assembler/core/report.h"
#include "assembler/ordinary/passes.h"

/* A statement that is kept for the second pass, or a macro call, costs so many steps of the assembly's allowance. */
enum { STEPS_PER_STATEMENT = 4 };

static void carry_out(Assembler *as, BodyCursor *input);

static bool goes_on(const Assembler *as)
{
    return !as->given_up && !as->program->ended && !as->expander->unwinding;
}

/*
 * Reports what is wrong with the cards of a statement, now that it is reached. Returns false if it cannot be assembled.
 */
static bool check_cards(Assembler *as, const StatementOrigin *origin, const BodyLine *body_line)
{
    const LogicalLine *line = origin->line;
    const char *end = span_end(line->text);
    unsigned column = line->file->columns.end + 1U, resume = line->file->columns.resume + 1U;
    if (body_line->kind == BODY_LINE_DUPLICATE)
        asm_diagnose(as, origin, line->text.text, SEVERITY_ERROR, "this sequence symbol is already defined");
    if (line->fault == LINE_FAULT_STRAY_MARK)
        asm_diagnose(as, origin, end, SEVERITY_WARNING, "column %u is not blank, but no continuation line follows",
                     column);
    if (line->fault == LINE_FAULT_LATE_RESUME)
        asm_diagnose(as, origin, span_end(line->fields.operands), SEVERITY_WARNING,
                     "the next line does not go on in column %u, so it is taken as a remark", resume);
    if (line->fault == LINE_FAULT_NOT_CONTINUED)
        asm_diagnose(as, origin, end, SEVERITY_SEVERE,
                     "the statement reaches column %u, which asks for a continuation line that begins in column %u",
                     column, resume);
    return line->fault != LINE_FAULT_NOT_CONTINUED;
}

static bool substitute_field(Assembler *as, const StatementOrigin *origin, TextSpan *field)
{
    if (!span_contains(*field, '&'))
        return true;
    Scan scan = scan_of(as, origin, *field);
    *field = asm_keep_text(as, variables_substitute(&scan));
    return !scan.failed;
}

static TextSpan trim(TextSpan text)
{
    return span_trim_end(span_trim_start(text));
}

static bool substitute_name(Assembler *as, StatementOrigin *origin)
{
    TextSpan *name = &origin->fields.name;
    /* A sequence symbol is a target for branches, and not a label of the statement that is generated. */
    if (span_begins(*name, '.'))
        name->length = 0;
    if (!substitute_field(as, origin, name))
        return false;
    *name = span_trim_end(*name);
    return true;
}

static bool substitute_operands(Assembler *as, StatementOrigin *origin)
{
    TextSpan *operands = &origin->fields.operands;
    if (!origin->line->has_variables)
        return true;
    if (!substitute_field(as, origin, operands))
        return false;
    /* A blank that substitution has brought in ends the operands, as it would on a card. */
    *operands = trim(*operands);
    *operands = span_between(operands->text, line_operands_end(*operands));
    return true;
}

/* In z390, a variable that stands alone in the operation field may hold the operands too. */
static void split_operation(Assembler *as, StatementOrigin *origin)
{
    TextSpan whole = origin->fields.operation, operation = span_symbol(whole);
    TextSpan rest = span_drop_first(whole, operation.length);
    if (!span_begins(rest, ' ') || origin->fields.operands.length || !follows_z390(as))
        return;
    origin->fields.operation = operation;
    origin->fields.operands = asm_keep_text(as, trim(rest));
}

/* Substitutes in the operation field, and returns what it means. A name without a meaning is reported. */
static OperationCode find_opcode(Assembler *as, StatementOrigin *origin, BodyLine *body_line)
{
    TextSpan *operation = &origin->fields.operation;
    AsmName *name = body_line->operation;
    if (!name) {
        if (!substitute_field(as, origin, operation))
            return (OperationCode){.kind = OPCODE_UNDEFINED};
        *operation = trim(*operation);
        split_operation(as, origin);
        TextSpan untagged = *operation;
        OperationTag tag = opcode_take_tag(&untagged);
        if (tag != TAG_NONE)
            return opcode_resolve_tagged(as, origin, name_intern(as, untagged), tag);
        if (!span_is_symbol(*operation)) {
            asm_diagnose(as, origin, operation->text, SEVERITY_ERROR, "%s%s",
                         operation->length ? "this is not a valid operation"
                                           : "the statement has a name but no operation",
                         opcode_hint_for_label(as, origin));
            return (OperationCode){.kind = OPCODE_UNDEFINED};
        }
        name = name_intern(as, *operation);
        /* An operation that needed no substitution will have the same name the next time that the line is reached. */
        if (operation->text == body_line->line->fields.operation.text)
            body_line->operation = name;
    }
    return opcode_resolve(as, origin, name);
}

static void call_macro(Assembler *as, const StatementOrigin *origin, const Macro *macro)
{
    Expander *expander = as->expander;
    if (expander->frame->depth == DEEPEST_MACRO) {
        asm_diagnose(as, origin, NULL, SEVERITY_SEVERE,
                     "macro calls are nested more than %d deep; does %s call itself for ever?", DEEPEST_MACRO,
                     macro->name->text);
        expander->unwinding = true;
        return;
    }
    /* The statements that the macro generates point at its call, which must therefore outlive the expansion. */
    StatementOrigin *call = ARENA_NEW(&as->arena, StatementOrigin);
    *call = *origin;
    Arena mark = arena_mark(&expander->frames);
    MacroFrame frame;
    if (macro_enter(as, call, macro, &frame)) {
        call_uses_note_expansion(as, call);
        while (frame.input.next < frame.input.end && goes_on(as))
            carry_out(as, &frame.input);
        /* There is nothing to carry out at MEND, but a tracer can see there what the macro has left. */
        if (expander->trace && goes_on(as)) {
            trace_before_statement(as, &macro->body->lines.items[macro->mend]);
            trace_after_statement(as, NULL);
        }
        macro_leave(as);
    }
    arena_rewind(&expander->frames, mark);
}

/*
 * Counts a statement that is kept. Open code has its number already. Within a macro only such statements get one, since
 * conditional assembly there leaves no trace in the listing.
 */
static void number_statement(Assembler *as, StatementOrigin *origin)
{
    if (origin->call)
        origin->number = ++as->statement_number;
    asm_spend_steps(as, origin, STEPS_PER_STATEMENT);
}

/* Substitutes in a model statement. Open code is listed as it is written, and again if substitution changes it. */
static bool substitute_model(Assembler *as, StatementOrigin *origin, OperationCode opcode)
{
    /* The first pass lists an ordinary statement, but never sees a conditional one, such as MNOTE. */
    bool is_conditional = opcode.kind == OPCODE_CONDITIONAL;
    const LogicalLine *line = origin->line;
    if (!origin->call && (line->has_variables || is_conditional)) {
        const StatementOrigin as_written = origin_of_line(line, origin->number);
        conditional_list_only(as, &as_written);
    }
    if (!origin->call && line->has_variables) {
        /* The listing knows the second form by an operation that is not the line's own text. */
        origin->number = ++as->statement_number;
        origin->fields.operation = asm_keep_text(as, origin->fields.operation);
    }
    number_statement(as, origin);
    if (!substitute_name(as, origin) || !substitute_operands(as, origin))
        return false;
    if (is_conditional && (origin->call || line->has_variables))
        conditional_list_only(as, origin);
    return true;
}

static void carry_out_opcode(Assembler *as, StatementOrigin *origin, OperationCode opcode)
{
    bool is_model = opcode.kind != OPCODE_MACRO && (opcode.kind != OPCODE_CONDITIONAL || opcode.conditional->is_model);
    if (!is_model && !origin->call)
        conditional_list_only(as, origin);
    if (opcode.kind == OPCODE_MACRO) {
        if (substitute_name(as, origin) && (!follows_z390(as) || substitute_operands(as, origin)) &&
            asm_spend_steps(as, origin, STEPS_PER_STATEMENT))
            call_macro(as, origin, opcode.macro);
    } else if (opcode.kind == OPCODE_UNDEFINED || (is_model && !substitute_model(as, origin, opcode))) {
        program_add_failure(as, origin);
    } else if (opcode.kind == OPCODE_CONDITIONAL) {
        Scan scan = scan_of(as, origin, origin->fields.operands);
        opcode.conditional->carry_out(&scan);
    } else if (files_take_statement(as, origin, opcode)) {
        conditional_list_only(as, origin);
        Scan scan = scan_of(as, origin, origin->fields.operands);
        statement_punch_to_file(&scan);
    } else {
        program_add(as, origin, &opcode);
    }
}

/* Tells whether a line is the delimiter that ended the source within a job. It is passed over like a comment. */
static bool is_job_control(const LogicalLine *line)
{
    return span_is(line->fields.name, "/*") && !line->fields.operation.length;
}

/* Tells whether substitution makes a comment of a statement, as z390 allows, by giving it an asterisk in column 1. */
static bool generates_comment(Assembler *as, const StatementOrigin *origin, const BodyLine *body_line)
{
    if (!span_begins(origin->fields.name, '&') || !follows_z390(as))
        return false;
    AsmName *operation = body_line->operation;
    if (!operation && span_is_symbol(origin->fields.operation))
        operation = name_intern(as, origin->fields.operation);
    if (operation && opcode_built_in(operation).kind == OPCODE_CONDITIONAL)
        return false;
    Scan name = scan_of(as, origin, origin->fields.name);
    name.quiet = true;
    return span_begins(variables_substitute(&name), '*');
}

/* Carries out a statement, and tells whether it was one for the first pass. */
static bool carry_out_statement(Assembler *as, StatementOrigin *origin, BodyLine *body_line)
{
    arena_rewind(&as->expander->scratch, as->expander->empty_scratch);
    if (generates_comment(as, origin, body_line))
        return false;
    OperationCode opcode = {.kind = OPCODE_UNDEFINED};
    if (check_cards(as, origin, body_line))
        opcode = find_opcode(as, origin, body_line);
    carry_out_opcode(as, origin, opcode);
    return opcode.kind == OPCODE_INSTRUCTION || opcode.kind == OPCODE_DIRECTIVE;
}

/* Carries out the line at a cursor. The cursor moves on first, so that a branch can change it. */
static void carry_out(Assembler *as, BodyCursor *input)
{
    Expander *expander = as->expander;
    BodyLine *body_line = expander->body_line = &input->body->lines.items[input->next++];
    input->card = 0;
    const LogicalLine *line = body_line->line;
    StatementOrigin origin = {
        .line = line, .call = expander->frame->call, .fields = line->fields, .number = as->statement_number};
    if (!origin.call)
        origin.number = ++as->statement_number;
    if (!asm_spend_steps(as, &origin, line->card_count + line->fields.operands.length / BYTES_PER_STEP))
        return;
    bool is_statement = line->kind == LINE_STATEMENT && !is_job_control(line), is_generated = false;
    if (expander->trace && is_statement)
        trace_before_statement(as, body_line);
    if (is_statement && body_line->kind != BODY_LINE_COPIED) {
        is_generated = carry_out_statement(as, &origin, body_line);
    } else if (!origin.call || line->kind == LINE_COMMENT) {
        /* Of the other lines, a macro generates only its ordinary comments. */
        number_statement(as, &origin);
        conditional_list_only(as, &origin);
    }
    if (expander->trace && is_statement)
        trace_after_statement(as, is_generated ? &origin : NULL);
}

/* Warns if END is missing, or if more than job control and comments follows it. */
static void check_ending(Assembler *as)
{
    if (!as->program->ended) {
        if (!as->options->without_end)
            asm_diagnose(as, NULL, NULL, SEVERITY_WARNING, "the source has no END statement");
        return;
    }
    const BodyCursor *input = &as->expander->inputs.items[0];
    for (size_t i = input->next; i < input->end; i++) {
        const LogicalLine *line = input->body->lines.items[i].line;
        if (span_begins(line->text, '/'))
            return;
        if (line->kind == LINE_STATEMENT && !span_begins(line->text, '.')) {
            const StatementOrigin origin = origin_of_line(line, as->statement_number);
            asm_diagnose(as, &origin, NULL, SEVERITY_WARNING, "this and all that follows END is ignored");
            return;
        }
    }
}

void expand_end(Assembler *as)
{
    Expander *expander = as->expander;
    variables_end(expander->frame);
    VEC_EACH (body, &expander->bodies)
        body_free(*body);
    VEC_EACH (set_symbol, &expander->globals)
        set_symbol_free(*set_symbol);
    files_free(expander);
    VEC_FREE(&expander->block_calls);
    VEC_FREE(&expander->inputs);
    VEC_FREE(&expander->inserted_in_front);
    VEC_FREE(&expander->inserted_behind);
    VEC_FREE(&expander->bodies);
    VEC_FREE(&expander->defined);
    VEC_FREE(&expander->globals);
    VEC_FREE(&expander->text);
    arena_free(&expander->frames);
    arena_free(&expander->scratch);
    as->expander = NULL;
}

/* Makes open code read the member that the options name as a profile, before it reads the source. */
static void push_profile(Assembler *as)
{
    Error error = {0};
    const char *name = name_intern(as, span_from_string(as->options->profile))->text;
    const SourceFile *file = members_find_copy(&as->members, name, as->source, &error);
    if (file)
        input_push(as, file, NULL);
    else
        asm_diagnose(as, NULL, NULL, SEVERITY_SEVERE, "the profile member %s cannot be used: %s", name,
                     error.message ? error.message : "no library has it");
    error_clear(&error);
}

void expand_source(Assembler *as)
{
    MacroTrace trace = {.as = as};
    Expander *expander = as->expander = ARENA_NEW(&as->arena, Expander);
    expander->frame = ARENA_NEW(&as->arena, MacroFrame);
    expander->frame->branches_left = DEFAULT_ACTR;
    expander->empty_scratch = arena_mark(&expander->scratch);
    expander->trace = as->options->tracer ? &trace : NULL;
    input_push(as, as->source, NULL);
    if (as->options->profile)
        push_profile(as);
    as->steps_left += STEPS_PER_LINE * (int64_t)expander->lines_spliced;
    while (goes_on(as)) {
        BodyCursor *input = input_next(as);
        if (!input)
            break;
        carry_out(as, input);
    }
    check_ending(as);
    expander->trace = NULL;
    VEC_FREE(&trace.statements);
}
