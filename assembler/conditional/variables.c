#include "assembler/conditional/variables.h"

#include "assembler/conditional/evaluate.h"
#include "assembler/conditional/strings.h"
#include "assembler/conditional/system.h"
#include "assembler/diagnostics.h"

static const char type_letters[] = "ABC";

Variable *variable_find(const Expander *expander, const Name *name)
{
    return name->variable && name->variable->frame == expander->frame ? name->variable : NULL;
}

Variable *variable_add(Expander *expander, Name *name)
{
    Frame *frame = expander->frame;
    Variable *variable = ARENA_NEW(&expander->frames, Variable);
    *variable = (Variable){.name = name, .frame = frame, .hidden = name->variable, .next_in_frame = frame->variables};
    return name->variable = frame->variables = variable;
}

void store_free(Store *store)
{
    free(store->scalar.text);
    VEC_EACH (cell, &store->elements)
        free(cell->text);
    VEC_FREE(&store->elements);
}

void variables_end(Frame *frame)
{
    for (Variable *variable = frame->variables; variable; variable = variable->next_in_frame) {
        variable->name->variable = variable->hidden;
        store_free(&variable->local);
    }
}

static Name *created_name(Scan *scan)
{
    const char *at = scan->at;
    size_t string = string_begin(scan);
    while (!scan_done(scan) && scan_peek(scan) != ')')
        if (scan_peek(scan) == '&')
            substitute_variable(scan, string);
        else
            string_add_character(scan, string, *scan->at++);
    Span text = string_end(scan, string);
    if (scan_expect(scan, ')') && !span_is_symbol(text))
        scan_fail(scan, at, "\"%.*s\" is not a valid name for a variable symbol", SPAN_ARGUMENTS(text));
    return scan->failed ? NULL : name_of(scan->as, text);
}

Name *scan_variable_name(Scan *scan)
{
    if (!scan_accept(scan, '&'))
        scan_expected(scan, "a variable symbol");
    if (!scan_accept(scan, '('))
        return scan_name(scan);
    if (!scan_enter(scan))
        return NULL;
    Name *name = created_name(scan);
    scan_leave(scan);
    return name;
}

static Store *declare(Scan *scan, Name *name, Store model, bool global, const char *at)
{
    Expander *expander = scan->as->expander;
    const Variable *known = variable_find(expander, name);
    Store *store = known ? known->store : global ? name->global : NULL;
    if (is_system_variable(name) || (known && !store))
        scan_fail(scan, at, "&%s is a %s, and cannot be declared or set", name->text,
                  known ? "parameter" : "system variable");
    else if (store && (store->type != model.type || store->is_array != model.is_array))
        scan_fail(scan, at, "&%s has been declared as a SET%c %s", name->text, type_letters[store->type],
                  store->is_array ? "array" : "symbol without a subscript");
    if (scan->failed || known)
        return scan->failed ? NULL : store;
    Variable *variable = variable_add(expander, name);
    if (!store) {
        store = global ? ARENA_NEW(&scan->as->arena, Store) : &variable->local;
        *store = model;
        if (global)
            VEC_PUSH(&expander->globals, name->global = store);
    }
    return variable->store = store;
}

static int32_t scan_subscript(Scan *scan, int32_t lowest)
{
    const char *at = scan->at;
    int32_t subscript = evaluate_number(scan);
    if (subscript < lowest)
        scan_fail(scan, at, "this subscript is %d, and must be at least %d", subscript, lowest);
    return scan->failed ? lowest : subscript;
}

void declare_variable(Scan *scan, SetType type, bool global)
{
    const char *at = scan->at;
    Name *name = scan_peek(scan) == '&' ? scan_variable_name(scan) : scan_name(scan);
    bool is_array = scan_accept(scan, '(');
    if (is_array) {
        evaluate_number(scan); /* arrays grow as they are set */
        scan_expect(scan, ')');
    }
    if (name && !scan->failed)
        declare(scan, name, (Store){.type = type, .is_array = is_array}, global, at);
}

bool assignment_target(Scan *scan, SetType type, Target *target)
{
    Span field = scan->origin->fields.name;
    Scan inner = scan_of(scan->as, scan->origin, field);
    Name *name = scan_variable_name(&inner);
    *target = (Target){0};
    if (scan_accept(&inner, '(')) {
        target->subscript = scan_subscript(&inner, 1);
        scan_expect(&inner, ')');
    }
    if (scan_finish(&inner) && name)
        target->store = declare(&inner, name, (Store){.type = type, .is_array = target->subscript}, false, field.text);
    return target->store;
}

static Cell *cell_to_set(Scan *scan, Target *target)
{
    Store *store = target->store;
    size_t subscript = (size_t)target->subscript;
    if (store->is_array ? subscript > HIGHEST_SUBSCRIPT : subscript) {
        scan_fail(scan, NULL, store->is_array ? "a subscript may be up to %d" : "only an array takes several values",
                  HIGHEST_SUBSCRIPT);
        return NULL;
    }
    if (store->elements.count < subscript && !spend_steps(scan->as, scan->origin, subscript - store->elements.count))
        return NULL;
    while (store->elements.count < subscript)
        VEC_PUSH(&store->elements, (Cell){0});
    target->subscript++;
    return store->is_array ? &store->elements.items[subscript - 1] : &store->scalar;
}

void assign_datum(Scan *scan, Target *target, Datum value)
{
    SetType type = target->store->type;
    Span text = type == SET_C ? text_of(scan, value) : SPAN("");
    int32_t number = type == SET_C   ? (int32_t)text.length
                     : type == SET_B ? truth_of(scan, value)
                                     : number_of(scan, value);
    Cell *cell = scan->failed ? NULL : cell_to_set(scan, target);
    if (!cell)
        return;
    char *copy = text.length ? alloc_copy(text.text, text.length) : NULL;
    free(cell->text);
    *cell = (Cell){copy, number};
}

static Datum read_store(Scan *scan, const Store *store, const char *at, int32_t *count)
{
    Cell cell = store->scalar;
    if (count)
        *count = (int32_t)store->elements.count;
    if (store->is_array && scan_accept(scan, '(')) {
        size_t subscript = (size_t)scan_subscript(scan, 1);
        scan_expect(scan, ')');
        cell = subscript <= store->elements.count ? store->elements.items[subscript - 1] : (Cell){0};
    } else if (store->is_array && !count) {
        scan_fail(scan, at, "this is an array, and needs a subscript");
    }
    if (store->type == SET_C)
        return datum_text(cell.text ? (Span){cell.text, (size_t)cell.number} : SPAN(""));
    return store->type == SET_B ? datum_truth(cell.number) : datum_number(cell.number);
}

/* What is not a sublist counts as a list of one. */
static Span sublist_item(Span text, int32_t subscript)
{
    Span items, item;
    if (!sublist_items(text, &items))
        return subscript == 1 ? text : SPAN("");
    while (span_next_operand(&items, &item))
        if (!--subscript)
            return item;
    return SPAN("");
}

static int32_t sublist_count(Span text)
{
    Span items, item;
    if (!sublist_items(text, &items))
        return text.length != 0;
    int32_t count = 0;
    while (span_next_operand(&items, &item))
        count++;
    return count;
}

/* Takes the subscripts that follow an opening parenthesis or a comma, if one was there. */
static Datum read_argument(Scan *scan, Span text, bool has_subscripts, int32_t *count)
{
    if (has_subscripts) {
        do {
            spend_steps(scan->as, scan->origin, text.length / BYTES_PER_STEP);
            text = sublist_item(text, scan_subscript(scan, 1));
        } while (scan_accept(scan, ','));
        scan_expect(scan, ')');
    }
    if (count)
        *count = sublist_count(text);
    return datum_text(text);
}

static Datum read_syslist(Scan *scan, const Frame *frame, const char *at, int32_t *count)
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

static bool is_declared(const Name *name)
{
    return name->variable;
}

static Datum read_variable(Scan *scan, const Name *name, const char *at, int32_t *count)
{
    const Expander *expander = scan->as->expander;
    const Variable *variable = variable_find(expander, name);
    if (variable && variable->store)
        return read_store(scan, variable->store, at, count);
    if (variable)
        return read_argument(scan, variable->argument, scan_accept(scan, '('), count);
    if (expander->frame->macro && !strcmp(name->text, "SYSLIST"))
        return read_syslist(scan, expander->frame, at, count);
    Datum value = datum_number(0);
    if (!system_variable(scan, name, &value, count))
        scan_fail(scan, at, "the variable symbol &%s is not declared%s", name->text,
                  name->global ? " here, though there is a global one" : suggest_name(scan->as, name, is_declared));
    return value;
}

Datum scan_variable(Scan *scan, int32_t *count)
{
    const char *at = scan->at;
    Name *name = scan_variable_name(scan);
    if (count)
        *count = 0;
    Datum value = name ? read_variable(scan, name, at, count) : datum_number(0);
    if (!spend_steps(scan->as, scan->origin, value.text.length / BYTES_PER_STEP))
        scan_abandon(scan);
    value.at = at;
    return value;
}

void substitute_variable(Scan *scan, size_t string)
{
    char next = scan_ahead(scan, 1);
    if (next == '(' || is_letter(next)) {
        string_add(scan, string, text_of(scan, scan_variable(scan, NULL)));
        scan_accept(scan, '.');
        return;
    }
    Span ampersands = {scan->at, next == '&' ? 2 : 1};
    scan->at = span_end(ampersands);
    string_add(scan, string, ampersands);
}

Span substitute_all(Scan *scan)
{
    size_t string = string_begin(scan);
    while (!scan_done(scan)) {
        const char *ampersand = memchr(scan->at, '&', scan_rest(scan).length);
        Span plain = span_between(scan->at, ampersand ? ampersand : scan->end);
        scan->at = span_end(plain);
        string_add(scan, string, plain);
        if (!scan_done(scan))
            substitute_variable(scan, string);
    }
    return string_end(scan, string);
}
