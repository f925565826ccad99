#include "assembler/conditional/variables.h"

#include <stdio.h>

#include "assembler/conditional/dialect.h"
#include "assembler/conditional/evaluate.h"
#include "assembler/conditional/strings.h"
#include "assembler/conditional/system.h"
#include "assembler/core/call_uses.h"
#include "assembler/core/missing.h"
#include "assembler/core/report.h"

static const char type_letters[] = {[SET_A] = 'A', [SET_B] = 'B', [SET_C] = 'C'};

VariableSymbol *variable_find(const Expander *expander, const AsmName *name)
{
    return name->variable && name->variable->frame == expander->frame ? name->variable : NULL;
}

VariableSymbol *variable_add(Expander *expander, AsmName *name)
{
    MacroFrame *frame = expander->frame;
    VariableSymbol *variable = ARENA_NEW(&expander->frames, VariableSymbol);
    *variable =
        (VariableSymbol){.name = name, .frame = frame, .hidden = name->variable, .next_in_frame = frame->variables};
    name->variable = variable;
    frame->variables = variable;
    return variable;
}

void set_symbol_free(SetSymbol *set_symbol)
{
    free(set_symbol->scalar.text);
    VEC_EACH (cell, &set_symbol->elements)
        free(cell->text);
    VEC_FREE(&set_symbol->elements);
}

void variables_end(MacroFrame *frame)
{
    for (VariableSymbol *variable = frame->variables; variable; variable = variable->next_in_frame) {
        variable->name->variable = variable->hidden;
        set_symbol_free(&variable->local);
    }
}

/*
 * z390 takes any text for a created name. One that is too long for a symbol is taken in pieces, and each piece is
 * joined to a short text that stands for all those before it: the address of their name.
 */
static AsmName *name_for_any_text(Scan *scan, TextSpan text)
{
    enum { PIECE_LENGTH = 40 };
    if (text.length <= LONGEST_SYMBOL)
        return name_intern(scan->as, text);
    AsmName *name = NULL;
    while (text.length) {
        char joined[LONGEST_SYMBOL + 1];
        size_t prefix = (size_t)snprintf(joined, sizeof joined, "\n%p\n", (void *)name);
        size_t length = MIN(text.length, (size_t)PIECE_LENGTH);
        memcpy(joined + prefix, text.text, length);
        name = name_intern(scan->as, (TextSpan){joined, prefix + length});
        text = span_drop_first(text, length);
    }
    return name;
}

/* Takes the rest of a created SET symbol, such as &(ROW&N), whose name is made by substitution. */
static AsmName *created_name(Scan *scan)
{
    const char *at = scan->at;
    size_t string = string_begin(scan);
    while (!scan_done(scan) && scan_peek(scan) != ')')
        if (scan_peek(scan) == '&')
            variable_substitute(scan, string);
        else
            string_add_character(scan, string, *scan->at++);
    TextSpan text = string_end(scan, string);
    if (follows_z390(scan->as))
        return scan_expect(scan, ')') ? name_for_any_text(scan, text) : NULL;
    if (scan_expect(scan, ')') && !span_is_symbol(text))
        scan_fail(scan, at, "\"%.*s\" is not a valid name for a variable symbol", SPAN_ARGUMENTS(text));
    return scan->failed ? NULL : name_intern(scan->as, text);
}

/* Takes &NAME or &(...), and returns the name without its ampersand, or NULL after a failure. */
static AsmName *scan_variable_name(Scan *scan)
{
    if (!scan_accept(scan, '&'))
        scan_expected(scan, "a variable symbol");
    if (!scan_accept(scan, '('))
        return scan_name(scan);
    if (!scan_enter(scan))
        return NULL;
    AsmName *name = created_name(scan);
    scan_leave(scan);
    return name;
}

/*
 * Returns the SET symbol that has a name in the current frame, which is declared like the model if there is none. A
 * symbol may be declared again, but only with the same type. The result is NULL after a failure.
 */
static SetSymbol *declare(Scan *scan, AsmName *name, SetSymbol model, SetScope scope, const char *at)
{
    Expander *expander = scan->as->expander;
    const VariableSymbol *known = variable_find(expander, name);
    SetSymbol *set_symbol = NULL;
    if (known)
        set_symbol = known->set_symbol;
    else if (scope == SET_GLOBAL)
        set_symbol = name->global;

    if (system_variable_exists(name) || (known && !set_symbol))
        scan_fail(scan, at, "&%s is a %s, and cannot be declared or set", name->text,
                  known ? "parameter" : "system variable");
    else if (set_symbol && (set_symbol->type != model.type || set_symbol->is_array != model.is_array))
        scan_fail(scan, at, "&%s has been declared as a SET%c %s", name->text, type_letters[set_symbol->type],
                  set_symbol->is_array ? "array" : "symbol without a subscript");
    if (scan->failed)
        return NULL;
    if (known)
        return set_symbol;

    VariableSymbol *variable = variable_add(expander, name);
    if (scope == SET_LOCAL) {
        variable->local = model;
        set_symbol = &variable->local;
    } else if (!set_symbol) {
        set_symbol = ARENA_NEW(&scan->as->arena, SetSymbol);
        *set_symbol = model;
        set_symbol->is_global = true;
        name->global = set_symbol;
        VEC_PUSH(&expander->globals, set_symbol);
    }
    variable->set_symbol = set_symbol;
    return set_symbol;
}

static int32_t scan_subscript(Scan *scan, int32_t lowest)
{
    const char *at = scan->at;
    int32_t subscript = evaluate_number(scan);
    if (subscript < lowest)
        scan_fail(scan, at, "this subscript is %d, and must be at least %d", subscript, lowest);
    return scan->failed ? lowest : subscript;
}

void variable_declare(Scan *scan, SetType type, SetScope scope)
{
    /* A declaration may leave the ampersand out. */
    const char *at = scan->at;
    AsmName *name = scan_peek(scan) == '&' ? scan_variable_name(scan) : scan_name(scan);
    bool is_array = scan_accept(scan, '(');
    if (is_array) {
        /* The dimension is read and dropped, since an array grows as its elements are set. */
        (void)evaluate_number(scan);
        scan_expect(scan, ')');
    }
    if (name && !scan->failed)
        declare(scan, name, (SetSymbol){.type = type, .is_array = is_array}, scope, at);
}

bool variable_scan_target(Scan *scan, SetType type, SetTarget *target)
{
    TextSpan field = scan->origin->fields.name;
    Scan inner = scan_of(scan->as, scan->origin, field);
    AsmName *name = scan_variable_name(&inner);
    *target = (SetTarget){0};
    if (scan_accept(&inner, '(')) {
        target->subscript = scan_subscript(&inner, 1);
        scan_expect(&inner, ')');
    }
    if (scan_finish(&inner) && name)
        target->set_symbol =
            declare(&inner, name, (SetSymbol){.type = type, .is_array = target->subscript != 0}, SET_LOCAL, field.text);
    return target->set_symbol != NULL;
}

bool variable_array_target(Scan *scan, AsmName *name, SetType type, SetTarget *target)
{
    SetSymbol *array = declare(scan, name, (SetSymbol){.type = type, .is_array = true}, SET_LOCAL, NULL);
    *target = (SetTarget){.set_symbol = array, .subscript = 1};
    return array != NULL;
}

/* Returns the value that the target stands for, and moves the target on. The result is NULL after a failure. */
static SetValue *cell_to_set(Scan *scan, SetTarget *target)
{
    SetSymbol *set_symbol = target->set_symbol;
    size_t subscript = (size_t)target->subscript;
    if (set_symbol->is_array && subscript > HIGHEST_SUBSCRIPT) {
        scan_fail(scan, NULL, "a subscript may be up to %d", HIGHEST_SUBSCRIPT);
        return NULL;
    }
    if (!set_symbol->is_array && subscript != 0) {
        scan_fail(scan, NULL, "only an array takes several values");
        return NULL;
    }
    if (set_symbol->elements.count < subscript &&
        !asm_spend_steps(scan->as, scan->origin, subscript - set_symbol->elements.count))
        return NULL;
    while (set_symbol->elements.count < subscript)
        VEC_PUSH(&set_symbol->elements, (SetValue){0});
    target->subscript++;
    return set_symbol->is_array ? &set_symbol->elements.items[subscript - 1] : &set_symbol->scalar;
}

void variable_assign(Scan *scan, SetTarget *target, Datum value)
{
    TextSpan text = SPAN("");
    int32_t number = 0;
    switch (target->set_symbol->type) {
    case SET_A:
        number = datum_as_number(scan, value);
        break;
    case SET_B:
        number = datum_as_truth(scan, value) ? 1 : 0;
        break;
    case SET_C:
        text = datum_as_text(scan, value);
        number = (int32_t)text.length;
        break;
    }
    SetValue *cell = scan->failed ? NULL : cell_to_set(scan, target);
    if (!cell)
        return;
    if (target->set_symbol->is_global)
        call_uses_note_kept_text(scan->as, scan->origin, text);
    /* The new text may be part of the old, so it is copied before that is freed. */
    char *copy = text.length ? alloc_copy(text.text, text.length) : NULL;
    free(cell->text);
    *cell = (SetValue){.text = copy, .number = number};
}

/*
 * Takes the subscript of an array, which only N' may leave out, and returns the value. An element that is not set is 0.
 */
static Datum read_set_symbol(Scan *scan, const SetSymbol *set_symbol, const char *at, int32_t *count)
{
    SetValue cell = set_symbol->scalar;
    if (count)
        *count = (int32_t)set_symbol->elements.count;
    if (set_symbol->is_array && scan_accept(scan, '(')) {
        size_t subscript = (size_t)scan_subscript(scan, 1);
        scan_expect(scan, ')');
        cell = subscript <= set_symbol->elements.count ? set_symbol->elements.items[subscript - 1] : (SetValue){0};
    } else if (set_symbol->is_array && !count) {
        scan_fail(scan, at, "this is an array, and needs a subscript");
    } else if (scan_rest(scan).length >= strlen("(1)") && !memcmp(scan->at, "(1)", strlen("(1)")) &&
               follows_z390(scan->as)) {
        /* To z390, a symbol without a dimension is an array of one. */
        scan->at += strlen("(1)");
    }
    if (set_symbol->type == SET_C)
        return datum_text(cell.text ? (TextSpan){cell.text, (size_t)cell.number} : SPAN(""));
    return set_symbol->type == SET_B ? datum_truth(cell.number) : datum_number(cell.number);
}

/* z390 takes whatever begins with a parenthesis for a sublist, which ends where that is closed, if it ever is. */
static bool sublist_items(const Scan *scan, TextSpan text, TextSpan *items)
{
    if (!span_begins(text, '(') || !follows_z390(scan->as))
        return string_sublist_items(text, items);
    TextSpan rest = span_drop_first(text, 1);
    *items = span_between(rest.text, span_find_outside(rest, ")"));
    return true;
}

/* Returns an item of a sublist, or an empty text beyond its end. What is not a sublist counts as a list of one. */
static TextSpan sublist_item(const Scan *scan, TextSpan text, int32_t subscript)
{
    TextSpan items, item;
    if (!sublist_items(scan, text, &items))
        return subscript == 1 ? text : SPAN("");
    for (int32_t position = 1; span_next_operand(&items, &item); position++)
        if (position == subscript)
            return item;
    return SPAN("");
}

static int32_t sublist_count(const Scan *scan, TextSpan text)
{
    TextSpan items, item;
    if (!sublist_items(scan, text, &items))
        return text.length ? 1 : 0;
    int32_t count = 0;
    while (span_next_operand(&items, &item))
        count++;
    return count;
}

/*
 * Returns a macro operand, or an item within it. `has_subscripts` says that the parenthesis or comma before a subscript
 * has been taken; each further subscript then selects within the item that the one before selected.
 */
static Datum read_argument(Scan *scan, TextSpan text, bool has_subscripts, int32_t *count)
{
    if (has_subscripts) {
        do {
            asm_spend_steps(scan->as, scan->origin, text.length / BYTES_PER_STEP);
            text = sublist_item(scan, text, scan_subscript(scan, 1));
        } while (scan_accept(scan, ','));
        scan_expect(scan, ')');
    }
    if (count)
        *count = sublist_count(scan, text);
    return datum_text(text);
}

/* The first subscript of &SYSLIST selects a positional operand, or with 0 the name field. */
static Datum read_syslist(Scan *scan, const MacroFrame *frame, const char *at, int32_t *count)
{
    if (!scan_accept(scan, '(')) {
        if (count)
            *count = (int32_t)frame->operand_count - 1;
        else
            scan_fail(scan, at, "&SYSLIST needs a subscript");
        return datum_text(SPAN(""));
    }
    size_t position = (size_t)scan_subscript(scan, 0);
    bool more = scan_accept(scan, ',');
    if (!more)
        scan_expect(scan, ')');
    return read_argument(scan, position < frame->operand_count ? frame->operands[position] : SPAN(""), more, count);
}

static bool is_declared(const AsmName *name)
{
    return name->variable != NULL;
}

static Datum read_variable(Scan *scan, const AsmName *name, const char *at, int32_t *count)
{
    const Expander *expander = scan->as->expander;
    const VariableSymbol *variable = variable_find(expander, name);
    if (variable && variable->set_symbol)
        return read_set_symbol(scan, variable->set_symbol, at, count);
    if (variable)
        return read_argument(scan, variable->argument, scan_accept(scan, '('), count);
    if (expander->frame->macro && !strcmp(name->text, "SYSLIST"))
        return read_syslist(scan, expander->frame, at, count);
    Datum value = datum_number(0);
    if (system_variable_read(scan, name, &value, count)) {
        /* A system variable takes subscripts as a macro operand does. */
        if (scan_accept(scan, '('))
            return read_argument(scan, datum_as_text(scan, value), true, count);
        return value;
    }
    /* z390 lets a created name be read before it is set. */
    if (at[1] == '(' && follows_z390(scan->as))
        return read_argument(scan, SPAN(""), scan_accept(scan, '('), count);
    missing_excuse_variable(scan);
    if (!scan->failed)
        scan_fail(scan, at, "the variable symbol &%s is not declared%s", name->text,
                  name->global ? " here, though there is a global one" : asm_suggest_name(scan->as, name, is_declared));
    return value;
}

/*
 * Before HLASM, an underscore was no letter, so old programs write &SYSDATE_&SYSTIME. If a name that is not declared is
 * such a system variable with more behind it, this gives the rest back to the scan and returns that variable's name.
 */
static AsmName *without_underscore(Scan *scan, AsmName *name, const char *at)
{
    const char *underscore = strchr(name->text, '_');
    if (!underscore || at[1] == '(' || system_variable_exists(name))
        return name;
    TextSpan before = span_between(name->text, underscore);
    if (!span_is(before, "SYSDATE") && !span_is(before, "SYSTIME"))
        return name;
    scan->at = at + 1 + before.length;
    return name_intern(scan->as, before);
}

Datum scan_variable(Scan *scan, int32_t *count)
{
    const char *at = scan->at;
    AsmName *name = scan_variable_name(scan);
    if (name && !name->variable)
        name = without_underscore(scan, name, at);
    if (count)
        *count = 0;
    Datum value = name ? read_variable(scan, name, at, count) : datum_number(0);
    if (!asm_spend_steps(scan->as, scan->origin, value.text.length / BYTES_PER_STEP))
        scan_abandon(scan);
    value.at = at;
    return value;
}

void variable_substitute(Scan *scan, size_t string)
{
    char next = scan_ahead(scan, 1);
    if (next == '(' || is_letter(next)) {
        string_add(scan, string, datum_as_text(scan, scan_variable(scan, NULL)));
        scan_accept(scan, '.');
        return;
    }
    /* A pair of ampersands, or a lone one that begins no symbol, is copied as it is. */
    TextSpan ampersands = {scan->at, next == '&' ? 2 : 1};
    scan->at = span_end(ampersands);
    string_add(scan, string, ampersands);
}

TextSpan variables_substitute(Scan *scan)
{
    size_t string = string_begin(scan);
    while (!scan_done(scan)) {
        const char *ampersand = memchr(scan->at, '&', scan_rest(scan).length);
        TextSpan plain = span_between(scan->at, ampersand ? ampersand : scan->end);
        scan->at = span_end(plain);
        string_add(scan, string, plain);
        if (!scan_done(scan))
            variable_substitute(scan, string);
    }
    return string_end(scan, string);
}
