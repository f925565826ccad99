#include "assembler/conditional/trace_values.h"

#include <inttypes.h>

#include "assembler/conditional/evaluate.h"
#include "assembler/conditional/strings.h"
#include "assembler/conditional/system.h"
#include "assembler/conditional/trace_hook.h"
#include "assembler/conditional/variables.h"
#include "assembler/ordinary/expression.h"

/* Sublists are taken apart down to this depth, since each level repeats the text of those within it. */
enum { DEEPEST_SUBLIST_SHOWN = 8 };

static const char *const set_type_names[] = {[SET_A] = "SETA", [SET_B] = "SETB", [SET_C] = "SETC"};

/* A visit makes the assembler see what an outer level saw, and keeps what reading there may disturb. */
typedef struct TraceVisit {
    Assembler *as;
    StatementOrigin origin;
    MacroFrame *innermost;
    Diagnostics diagnostics;
    MissingParts missing;
    Severity severity;
    int64_t steps_left;
    bool given_up;
    Arena scratch_mark;
} TraceVisit;

/* Makes the declarations of the frames within `outer` count again, the outermost first. */
static void restore_declarations(const MacroFrame *frame, const MacroFrame *outer)
{
    if (frame == outer)
        return;
    restore_declarations(frame->caller, outer);
    for (VariableSymbol *variable = frame->variables; variable; variable = variable->next_in_frame)
        variable->name->variable = variable;
}

static TraceVisit visit_begin(MacroTrace *trace, size_t level)
{
    Assembler *as = trace->as;
    Expander *expander = as->expander;
    const TracedStatement *statement = traced_statement(trace, level);
    TraceVisit visit = {
        .as = as,
        .origin = origin_of_line(statement->body_line->line, as->statement_number),
        .innermost = expander->frame,
        .diagnostics = as->diagnostics,
        .missing = as->missing,
        .severity = as->severity,
        .steps_left = as->steps_left,
        .given_up = as->given_up,
        .scratch_mark = arena_mark(&expander->scratch),
    };
    visit.origin.call = statement->frame->call;
    for (; expander->frame != statement->frame; expander->frame = expander->frame->caller)
        for (VariableSymbol *variable = expander->frame->variables; variable; variable = variable->next_in_frame)
            variable->name->variable = variable->hidden;
    as->diagnostics = (Diagnostics){0};
    as->missing = (MissingParts){0};
    as->steps_left = BASE_STEPS;
    as->given_up = false;
    return visit;
}

static void visit_end(const TraceVisit *visit)
{
    Assembler *as = visit->as;
    restore_declarations(visit->innermost, as->expander->frame);
    as->expander->frame = visit->innermost;
    VEC_FREE(&as->diagnostics);
    as->diagnostics = visit->diagnostics;
    as->missing = visit->missing;
    as->severity = visit->severity;
    as->steps_left = visit->steps_left;
    as->given_up = visit->given_up;
    arena_rewind(&as->expander->scratch, visit->scratch_mark);
}

static char *quoted(const Assembler *as, TextSpan characters)
{
    Bytes text = {0};
    VEC_PUSH(&text, '\'');
    charset_to_utf8(&as->charset, characters, &text);
    bytes_append(&text, "'", sizeof "'");
    return (char *)text.items;
}

/* Each of the functions that describe something takes over the name. */
static TracedValue describe_datum(const Assembler *as, char *name, Datum datum)
{
    char *text = datum.type == SET_C ? quoted(as, datum.text) : alloc_format("%d", datum.number);
    return (TracedValue){.name = name, .text = text, .type = set_type_names[datum.type]};
}

static TracedValue describe_set_value(const Assembler *as, char *name, SetType type, SetValue value)
{
    TextSpan text = value.text ? (TextSpan){value.text, (size_t)value.number} : SPAN("");
    return describe_datum(as, name, (Datum){.type = type, .number = value.number, .text = text});
}

static char *count_of(size_t count, const char *thing)
{
    return alloc_format("%zu %s%s", count, thing, count == 1 ? "" : "s");
}

static TracedValue describe_set_symbol(const Assembler *as, char *name, const SetSymbol *symbol)
{
    if (!symbol->is_array)
        return describe_set_value(as, name, symbol->type, symbol->scalar);
    size_t count = symbol->elements.count;
    TracedValue array = {
        .name = name, .text = count_of(count, "element"), .type = set_type_names[symbol->type], .is_array = true};
    for (size_t i = 0; i < count; i++)
        VEC_PUSH(&array.parts,
                 describe_set_value(as, alloc_format("%s(%zu)", name, i + 1), symbol->type, symbol->elements.items[i]));
    return array;
}

/* The second item of &LIST is &LIST(2), and the third item of that is &LIST(2,3). */
static char *name_of_item(const char *list, size_t position)
{
    size_t length = strlen(list);
    if (list[length - 1] == ')')
        return alloc_format("%.*s,%zu)", (int)length - 1, list, position);
    return alloc_format("%s(%zu)", list, position);
}

static TracedValue describe_operand(const Assembler *as, char *name, TextSpan operand, unsigned depth)
{
    TracedValue value = {.name = name, .text = quoted(as, operand), .type = "operand"};
    TextSpan items, item;
    if (depth < DEEPEST_SUBLIST_SHOWN && string_sublist_items(operand, &items))
        while (span_next_operand(&items, &item))
            VEC_PUSH(&value.parts, describe_operand(as, name_of_item(name, value.parts.count + 1), item, depth + 1));
    return value;
}

static TracedValue describe_syslist(const Assembler *as)
{
    const MacroFrame *frame = as->expander->frame;
    TracedValue list = {.name = alloc_string("&SYSLIST"),
                        .text = count_of(frame->operand_count - 1, "operand"),
                        .type = "system variable"};
    for (size_t i = 0; i < frame->operand_count; i++)
        VEC_PUSH(&list.parts, describe_operand(as, name_of_item(list.name, i), frame->operands[i], 0));
    return list;
}

/* z390 lets a created SET symbol have any characters in its name. */
static char *name_of_variable(const Assembler *as, const AsmName *name)
{
    Bytes text = {0};
    VEC_PUSH(&text, '&');
    charset_to_utf8(&as->charset, span_from_string(name->text), &text);
    VEC_PUSH(&text, 0);
    return (char *)text.items;
}

static TracedValue describe_variable(const Assembler *as, const VariableSymbol *variable)
{
    char *name = name_of_variable(as, variable->name);
    if (variable->set_symbol)
        return describe_set_symbol(as, name, variable->set_symbol);
    TracedValue value = describe_operand(as, name, variable->argument, 0);
    value.type = variable->is_keyword ? "keyword parameter" : "parameter";
    return value;
}

/* An address is given as an offset in its section, once the sizes of all that lies before it are known. */
static char *text_of_symbol(const AsmSymbol *symbol)
{
    if (!symbol->has_value)
        return alloc_string("not known yet");
    AsmValue value = symbol->value;
    value_settle(&value);
    if (!value.term_count)
        return alloc_format("%" PRId64, value.offset);
    const LayoutSegment *segment = value.terms[0].segment;
    const AsmSection *section = segment->counter->section;
    const char *section_name = section->name ? section->name->text : "(unnamed)";
    if (value.term_count > 1 || value.terms[0].count != 1 || value.offset < 0 || segment != section->first->first)
        return alloc_format("an address in %s", section_name);
    return alloc_format("%s+%06" PRIX64, section_name, (uint64_t)value.offset);
}

static TracedValue describe_symbol(const AsmSymbol *symbol)
{
    char *value = text_of_symbol(symbol);
    const SymbolAttributes *attributes = &symbol->attributes;
    int type = attributes->type > ' ' && attributes->type <= '~' ? attributes->type : '?';
    char *text = symbol->has_length ? alloc_format("%s, T'=%c, L'=%u", value, type, attributes->length)
                                    : alloc_format("%s, T'=%c", value, type);
    free(value);
    return (TracedValue){.name = alloc_string(symbol->name->text), .text = text, .type = "ordinary symbol"};
}

static void add_parameter(const Assembler *as, const AsmName *name, TracedValue *scope)
{
    const VariableSymbol *variable = name ? variable_find(as->expander, name) : NULL;
    if (variable)
        VEC_PUSH(&scope->parts, describe_variable(as, variable));
}

static void add_parameters(const Assembler *as, TracedValue *scope)
{
    const Macro *macro = as->expander->frame->macro;
    if (!macro)
        return;
    add_parameter(as, macro->label, scope);
    for (size_t i = 0; i < macro->parameter_count; i++)
        add_parameter(as, macro->parameters[i].name, scope);
    VEC_PUSH(&scope->parts, describe_syslist(as));
}

static void add_set_symbols(const Assembler *as, SetScope wanted, TracedValue *scope)
{
    /* A frame lists its latest declaration first. */
    VEC(const VariableSymbol *) found = {0};
    for (const VariableSymbol *variable = as->expander->frame->variables; variable; variable = variable->next_in_frame)
        if (variable->set_symbol && (variable->set_symbol == &variable->local) == (wanted == SET_LOCAL))
            VEC_PUSH(&found, variable);
    for (size_t i = found.count; i > 0; i--)
        VEC_PUSH(&scope->parts, describe_variable(as, found.items[i - 1]));
    VEC_FREE(&found);
}

static void add_undeclared_globals(const Assembler *as, TracedValue *scope)
{
    VEC_EACH (entry, &as->names.entries) {
        const AsmName *name = entry->pointer;
        const VariableSymbol *variable = variable_find(as->expander, name);
        if (name->global && (!variable || variable->set_symbol != name->global))
            VEC_PUSH(&scope->parts, describe_set_symbol(as, name_of_variable(as, name), name->global));
    }
}

static void add_system_variables(const TraceVisit *visit, TracedValue *scope)
{
    Assembler *as = visit->as;
    const char *text;
    for (size_t i = 0; (text = system_variable_name(i)); i++) {
        const AsmName name = {.text = text};
        Scan scan = scan_of(as, &visit->origin, SPAN(""));
        Datum datum;
        if ((as->options->z390 || system_variable_exists(&name)) && system_variable_read(&scan, &name, &datum, NULL)) {
            VEC_PUSH(&scope->parts, describe_datum(as, name_of_variable(as, &name), datum));
            VEC_LAST(&scope->parts).type = "system variable";
        }
    }
}

static void add_ordinary_symbols(const Assembler *as, TracedValue *scope)
{
    VEC_EACH (symbol, &as->program->symbols)
        if ((*symbol)->statement)
            VEC_PUSH(&scope->parts, describe_symbol(*symbol));
}

TracedValue macro_trace_scope(MacroTrace *trace, size_t level, TraceScope scope)
{
    const TraceVisit visit = visit_begin(trace, level);
    TracedValue value = {0};
    switch (scope) {
    case TRACE_PARAMETERS:
        add_parameters(visit.as, &value);
        break;
    case TRACE_LOCALS:
        add_set_symbols(visit.as, SET_LOCAL, &value);
        break;
    case TRACE_GLOBALS:
        add_set_symbols(visit.as, SET_GLOBAL, &value);
        break;
    case TRACE_UNDECLARED_GLOBALS:
        add_undeclared_globals(visit.as, &value);
        break;
    case TRACE_SYSTEM_VARIABLES:
        add_system_variables(&visit, &value);
        break;
    case TRACE_ORDINARY_SYMBOLS:
        add_ordinary_symbols(visit.as, &value);
        break;
    }
    visit_end(&visit);
    return value;
}

/* Returns an expression in the assembler's characters, which last until the visit ends. */
static TextSpan expression_text(const TraceVisit *visit, const char *expression)
{
    Bytes text = {0};
    charset_from_utf8(&visit->as->charset, (const uint8_t *)expression, strlen(expression), &text);
    TextSpan copy = {arena_copy(&visit->as->expander->scratch, text.items, text.count), text.count};
    VEC_FREE(&text);
    return span_trim_end(span_trim_start(copy));
}

/* Describes a symbol that stands alone. Returns false if the text is anything else, or is a system variable. */
static bool describe_name(const Assembler *as, TextSpan text, TracedValue *value)
{
    bool is_variable = span_begins(text, '&');
    TextSpan symbol = is_variable ? span_drop_first(text, 1) : text;
    const AsmName *name = span_is_symbol(symbol) ? name_find(as, symbol) : NULL;
    const VariableSymbol *variable = name && is_variable ? variable_find(as->expander, name) : NULL;
    if (variable)
        *value = describe_variable(as, variable);
    else if (span_is(text, "&SYSLIST") && as->expander->frame->macro)
        *value = describe_syslist(as);
    else if (name && !is_variable && symbol_is_defined(name))
        *value = describe_symbol(name->symbol);
    else
        return false;
    return true;
}

/* Ends the scan of an expression, and turns its diagnostic into an error. */
static bool finish_expression(Scan *scan, Error *error)
{
    if (scan_finish(scan))
        return true;
    const Diagnostics *diagnostics = &scan->as->diagnostics;
    return FAIL(error, "%s", diagnostics->count ? diagnostics->items[0].message : "the value is not known");
}

bool macro_trace_evaluate(MacroTrace *trace, size_t level, const char *expression, TracedValue *value, Error *error)
{
    const TraceVisit visit = visit_begin(trace, level);
    TextSpan text = expression_text(&visit, expression);
    bool ok = describe_name(visit.as, text, value);
    if (!ok) {
        Scan scan = scan_of(visit.as, &visit.origin, text);
        Datum datum = evaluate_datum(&scan);
        ok = finish_expression(&scan, error);
        if (ok)
            *value = describe_datum(visit.as, alloc_string(expression), datum);
    }
    visit_end(&visit);
    return ok;
}

bool macro_trace_test(MacroTrace *trace, const char *expression, bool *truth, Error *error)
{
    const TraceVisit visit = visit_begin(trace, 0);
    Scan scan = scan_of(visit.as, &visit.origin, expression_text(&visit, expression));
    *truth = datum_as_truth(&scan, evaluate_datum(&scan));
    bool ok = finish_expression(&scan, error);
    visit_end(&visit);
    return ok;
}

void traced_value_free(TracedValue *value)
{
    VEC_EACH (part, &value->parts)
        traced_value_free(part);
    VEC_FREE(&value->parts);
    free(value->name);
    free(value->text);
    *value = (TracedValue){0};
}
