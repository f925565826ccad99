#include "assembler/conditional/statements.h"

#include "assembler/conditional/blocks.h"
#include "assembler/conditional/dialect.h"
#include "assembler/conditional/evaluate.h"
#include "assembler/conditional/input.h"
#include "assembler/conditional/macro.h"
#include "assembler/conditional/opcodes.h"
#include "assembler/conditional/strings.h"
#include "assembler/conditional/variables.h"
#include "assembler/core/missing.h"
#include "assembler/core/report.h"
#include "assembler/ordinary/expression.h"

/* The severity of an MNOTE is rounded down to a multiple of this. */
enum { SEVERITY_STEP = 4 };

void conditional_list_only(Assembler *as, const StatementOrigin *origin)
{
    if (as->options->listing)
        statement_add(as, origin);
}

static void declare_all(Scan *scan, SetType type, SetScope scope)
{
    do
        variable_declare(scan, type, scope);
    while (scan_accept(scan, ',') && !scan_done(scan));
    scan_finish(scan);
}

/* Several operands set the elements of an array in turn, and an omitted one leaves its element as it is. */
static void set_all(Scan *scan, SetType type)
{
    SetTarget target;
    if (!variable_scan_target(scan, type, &target))
        return;
    do
        if (target.set_symbol->is_array && scan_omitted(scan))
            target.subscript++;
        else
            variable_assign(scan, &target, evaluate_datum(scan));
    while (scan_accept(scan, ','));
    scan_finish(scan);
}

/* Defines the functions for LCLx, GBLx and SETx of one type. */
#define TYPED_STATEMENTS(letter, type)                                                                                 \
    static void statement_lcl##letter(Scan *scan)                                                                      \
    {                                                                                                                  \
        declare_all(scan, type, SET_LOCAL);                                                                            \
    }                                                                                                                  \
    static void statement_gbl##letter(Scan *scan)                                                                      \
    {                                                                                                                  \
        declare_all(scan, type, SET_GLOBAL);                                                                           \
    }                                                                                                                  \
    static void statement_set##letter(Scan *scan)                                                                      \
    {                                                                                                                  \
        set_all(scan, type);                                                                                           \
    }

TYPED_STATEMENTS(a, SET_A)
TYPED_STATEMENTS(b, SET_B)
TYPED_STATEMENTS(c, SET_C)

static const AsmName *scan_sequence_symbol(Scan *scan)
{
    if (!scan_accept(scan, '.'))
        scan_expected(scan, "a sequence symbol, which begins with a period");
    return scan_name(scan);
}

/*
 * Moves the current cursor to a sequence symbol, and returns false if there is none of that name. In open code, a
 * branch may leave the member or the inserted cards that it stands in, whose cursors are then dropped.
 */
static bool go_to(Expander *expander, TextSpan name)
{
    const BodyLine *from = expander->body_line, outside = {0};
    for (BodyCursor *input = input_current(expander);; input--) {
        if (body_find_label(input->body, from, name, &input->next)) {
            input->card = 0;
            if (!expander->frame->macro)
                expander->inputs.count = (size_t)(input + 1 - expander->inputs.items);
            return true;
        }
        if (expander->frame->macro || input == expander->inputs.items)
            return false;
        from = &outside;
    }
}

/* A branch that cannot be taken within a macro ends every call. A runaway loop in open code ends the assembly. */
bool conditional_count_branch(Scan *scan, const char *at)
{
    Expander *expander = scan->as->expander;
    bool in_macro = expander->frame->macro != NULL;
    if (expander->frame->branches_left <= 0) {
        /* A loop in a member may be waiting for a variable symbol that only the program around it declares. */
        if (!in_macro && scan->as->options->is_member && scan->as->missing.held_back)
            return false;
        asm_diagnose(scan->as, scan->origin, at, in_macro ? SEVERITY_SEVERE : SEVERITY_CRITICAL,
                     "too many branches: this is a runaway loop, or needs ACTR to allow more than %d", DEFAULT_ACTR);
        expander->unwinding = in_macro;
        return false;
    }
    expander->frame->branches_left--;
    return true;
}

static void branch(Scan *scan, const AsmName *target, const char *at)
{
    Expander *expander = scan->as->expander;
    if (scan->failed || !conditional_count_branch(scan, at))
        return;
    if (!go_to(expander, span_from_string(target->text))) {
        if (!expander->frame->macro)
            missing_excuse_context(scan);
        Suggestion suggestion = {.typed = target->text};
        if (!scan->failed)
            body_suggest_label(input_current(expander)->body, expander->body_line, &suggestion);
        scan_fail(scan, at, "the sequence symbol .%s is not defined%s", target->text,
                  asm_suggestion_text(scan->as, &suggestion));
        expander->unwinding = expander->frame->macro != NULL;
    }
}

/* AIF may have several conditions, each with its target. The first that is true is taken. */
static void statement_aif(Scan *scan)
{
    if (block_begins_with_aif(scan_rest(scan))) {
        statement_choose(scan);
        return;
    }
    do {
        bool taken = datum_as_truth(scan, evaluate_group(scan));
        const char *at = scan->at;
        const AsmName *target = scan_sequence_symbol(scan);
        if (taken && target) {
            branch(scan, target, at);
            return;
        }
    } while (scan_accept(scan, ','));
    scan_finish(scan);
}

/* AGO (2).A,.B goes to the second target. With a number that has no target, it does not branch. */
static void statement_ago(Scan *scan)
{
    int32_t choice = scan_peek(scan) == '(' ? datum_as_number(scan, evaluate_group(scan)) : 1;
    int32_t position = 1;
    do {
        const char *at = scan->at;
        const AsmName *target = scan_sequence_symbol(scan);
        if (position == choice && target) {
            branch(scan, target, at);
            return;
        }
        position++;
    } while (scan_accept(scan, ','));
    scan_finish(scan);
}

static void statement_actr(Scan *scan)
{
    int32_t count = evaluate_number(scan);
    if (scan_finish(scan))
        scan->as->expander->frame->branches_left = MAX(count, 0);
}

static void statement_anop(Scan *scan)
{
    (void)scan;
}

/* This serves for MEND too, which is reached only where it has no MACRO. */
static void statement_mexit(Scan *scan)
{
    MacroFrame *frame = scan->as->expander->frame;
    if (frame->macro) {
        frame->input.next = frame->input.end;
        return;
    }
    missing_excuse_context(scan);
    scan_fail(scan, NULL, "this statement is not within a macro definition");
}

static void statement_macro(Scan *scan)
{
    Assembler *as = scan->as;
    BodyCursor *input = input_current(as->expander);
    BodyLine *header = as->expander->body_line;
    if (header->kind == BODY_LINE_PROTOTYPE || !span_is(header->line->fields.operation, "MACRO")) {
        scan_fail(scan, NULL, "a macro definition must begin with MACRO itself");
        return;
    }
    const Macro *macro = macro_read(as, scan->origin, input->body, header);
    if (macro) {
        AsmName *name = name_intern(as, span_from_string(macro->name->text));
        if (name->opcode.kind != OPCODE_MACRO)
            VEC_PUSH(&as->expander->defined, name);
        name->opcode = (OperationCode){.kind = OPCODE_MACRO, .macro = macro};
    }
    /* The definition is passed over, and is listed if it stands in open code. */
    size_t end = header->mend ? header->mend + 1 : input->end;
    for (; !as->expander->frame->macro && input->next < end && !as->given_up; input->next++) {
        const LogicalLine *line = input->body->lines.items[input->next].line;
        asm_spend_steps(as, scan->origin, line->card_count);
        const StatementOrigin origin = origin_of_line(line, ++as->statement_number);
        conditional_list_only(as, &origin);
    }
    input->next = end;
}

static void statement_mnote(Scan *scan)
{
    Expander *expander = scan->as->expander;
    /* MNOTE 'text' and MNOTE *,'text' are comments, which are only listed. MNOTE ,'text' has the severity 1. */
    bool is_comment = scan_peek(scan) == '\'' || scan_accept(scan, '*');
    int32_t severity = 0;
    if (!is_comment)
        severity = scan_peek(scan) == ',' ? 1 : evaluate_number(scan);
    if (severity < 0 || severity > UINT8_MAX)
        scan_fail(scan, scan->origin->fields.operands.text, "the severity of an MNOTE must be from 0 to 255");
    scan_accept(scan, ',');
    /* z390 does not look at the text of a comment. */
    if (is_comment && follows_z390(scan->as))
        scan->quiet = true;
    TextSpan message = string_unpaired(scan, scan_quoted(scan));
    if (scan->as->options->listing)
        VEC_LAST(&scan->as->program->statements)->role = ROLE_MNOTE;
    if (is_comment || scan->failed)
        return;
    expander->frame->severity = MAX(expander->frame->severity, severity);
    expander->highest_mnote = MAX(expander->highest_mnote, severity);
    /* However grave a macro finds the fault, the rest of the source is still checked. */
    Severity level = (Severity)MIN(severity / SEVERITY_STEP * SEVERITY_STEP, SEVERITY_CRITICAL);
    asm_diagnose(scan->as, scan->origin, NULL, MIN(level, SEVERITY_SEVERE), "%.*s", SPAN_ARGUMENTS(message));
    scan->as->severity = MAX(scan->as->severity, level);
}

static void statement_external_function(Scan *scan)
{
    scan_fail(scan, NULL, "external functions (SETAF and SETCF) are not supported");
}

static const ConditionalInstruction conditionals[] = {
    {.name = "ACTR", .carry_out = statement_actr},
    {.name = "AGO", .carry_out = statement_ago},
    {.name = "AGOB", .carry_out = statement_ago},
    {.name = "AIF", .carry_out = statement_aif},
    {.name = "AIFB", .carry_out = statement_aif},
    {.name = "AINSERT", .carry_out = statement_ainsert, .is_model = true},
    {.name = "ANOP", .carry_out = statement_anop},
    {.name = "AREAD", .carry_out = statement_aread},
    {.name = "COPY", .carry_out = statement_copy, .is_model = true},
    {.name = "GBLA", .carry_out = statement_gbla},
    {.name = "GBLB", .carry_out = statement_gblb},
    {.name = "GBLC", .carry_out = statement_gblc},
    {.name = "LCLA", .carry_out = statement_lcla},
    {.name = "LCLB", .carry_out = statement_lclb},
    {.name = "LCLC", .carry_out = statement_lclc},
    {.name = "MACRO", .carry_out = statement_macro},
    {.name = "MEND", .carry_out = statement_mexit},
    {.name = "MEXIT", .carry_out = statement_mexit},
    {.name = "MHELP", .carry_out = statement_anop},
    {.name = "MNOTE", .carry_out = statement_mnote, .is_model = true},
    {.name = "OPSYN", .carry_out = statement_opsyn, .is_model = true},
    {.name = "REPRO", .carry_out = statement_repro, .is_model = true},
    {.name = "SETA", .carry_out = statement_seta},
    {.name = "SETAF", .carry_out = statement_external_function},
    {.name = "SETB", .carry_out = statement_setb},
    {.name = "SETC", .carry_out = statement_setc},
    {.name = "SETCF", .carry_out = statement_external_function},
    {.name = "ACALL", .carry_out = statement_acall, .is_extension = true},
    {.name = "ACASE", .carry_out = statement_choose, .is_extension = true},
    {.name = "AELSE", .carry_out = statement_clause, .is_extension = true},
    {.name = "AELSEIF", .carry_out = statement_clause, .is_extension = true},
    {.name = "AEND", .carry_out = statement_aend, .is_extension = true},
    {.name = "AENTRY", .carry_out = statement_aentry, .is_extension = true},
    {.name = "AEXIT", .carry_out = statement_aexit, .is_extension = true},
    {.name = "ASELECT", .carry_out = statement_choose, .is_extension = true},
    {.name = "AUNTIL", .carry_out = statement_auntil, .is_extension = true},
    {.name = "AWHEN", .carry_out = statement_clause, .is_extension = true},
    {.name = "AWHILE", .carry_out = statement_awhile, .is_extension = true},
};

const ConditionalInstruction *conditional_find(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(conditionals); i++)
        if (!strcmp(conditionals[i].name, name))
            return &conditionals[i];
    return NULL;
}

const char *conditional_name(size_t number)
{
    /* z390's extensions come last in the table. */
    return number < COUNT_OF(conditionals) && !conditionals[number].is_extension ? conditionals[number].name : NULL;
}
