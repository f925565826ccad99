#include "decompiler/structure/scopes.h"

/* A pair of braces, or the parentheses and the body of a `for`. Positions count through the function's text. */
typedef struct ScopeExtent {
    uint32_t start, end;
    uint32_t outer;
} ScopeExtent;

typedef struct VariableReach {
    const IrStatement *first; /* This sets the variable where it first appears, and could declare it; or it is null. */
    bool has_appeared;
    uint32_t scope, start;        /* This is where it first appears. */
    uint32_t last, last_in_scope; /* This is where it last does. */
} VariableReach;

typedef struct ScopeFinder {
    const bool *is_target;
    VariableReach *reaches;
    VEC(ScopeExtent) scopes;
    uint32_t scope;
    NodeList labels_before; /* For each position, this has the number of labels before it. */
    uint32_t labels;
    bool follows_label; /* C allows no declaration right behind a label. */
} ScopeFinder;

static uint32_t position_in(const ScopeFinder *finder)
{
    return (uint32_t)finder->labels_before.count;
}

static void note_uses(ScopeFinder *finder, const IrExpr *e)
{
    if (!e)
        return;
    if (e->kind == IR_VARIABLE) {
        VariableReach *reach = &finder->reaches[e->value];
        reach->has_appeared = true;
        reach->last = position_in(finder);
        reach->last_in_scope = finder->scope;
    }
    for (unsigned i = 0; i < e->count; i++)
        note_uses(finder, e->operands[i]);
}

static void advance(ScopeFinder *finder)
{
    VEC_PUSH(&finder->labels_before, finder->labels);
    finder->follows_label = false;
}

static void note_statement(ScopeFinder *finder, const IrStatement *statement, bool may_declare)
{
    const IrExpr *target = statement->target;
    note_uses(finder, statement->value);
    if (may_declare && !finder->follows_label && target && target->kind == IR_VARIABLE &&
        !finder->reaches[target->value].has_appeared)
        finder->reaches[target->value] =
            (VariableReach){.first = statement, .scope = finder->scope, .start = position_in(finder)};
    note_uses(finder, target);
    /* A copy of a shared register to itself is not written. */
    bool may_be_silent = finder->follows_label && statement->value->kind == IR_VARIABLE;
    advance(finder);
    finder->follows_label = may_be_silent;
}

static void open_scope(ScopeFinder *finder)
{
    VEC_PUSH(&finder->scopes, (ScopeExtent){.start = position_in(finder), .outer = finder->scope});
    finder->scope = (uint32_t)finder->scopes.count - 1;
}

static void close_scope(ScopeFinder *finder)
{
    advance(finder);
    finder->scopes.items[finder->scope].end = position_in(finder);
    finder->scope = finder->scopes.items[finder->scope].outer;
}

static void note_constructs(ScopeFinder *finder, const Construct *first);

static void note_in_scope(ScopeFinder *finder, const Construct *first, bool follows_label)
{
    open_scope(finder);
    finder->follows_label = follows_label;
    note_constructs(finder, first);
    close_scope(finder);
}

static void note_loop(ScopeFinder *finder, const Construct *loop)
{
    open_scope(finder);
    advance(finder);
    if (loop->start)
        note_statement(finder, loop->start, true);
    /* The condition and the steps stand outside the braces, so nothing that they use may be declared within. */
    note_uses(finder, loop->condition);
    for (const IrStatement *step = loop->steps; step; step = step->next)
        note_statement(finder, step, false);
    note_in_scope(finder, loop->body, false);
    close_scope(finder);
}

static void note_constructs(ScopeFinder *finder, const Construct *first)
{
    for (const Construct *construct = first; construct; construct = construct->next) {
        ConstructKind kind = construct->kind;
        if (kind == CONSTRUCT_LABEL && finder->is_target[construct->block->number]) {
            finder->labels++;
            finder->follows_label = true;
        } else if (kind == CONSTRUCT_STATEMENTS) {
            EACH_STATEMENT (statement, construct->block)
                note_statement(finder, statement, true);
        } else if (kind == CONSTRUCT_LOOP || kind == CONSTRUCT_DO) {
            note_loop(finder, construct);
        } else if (kind == CONSTRUCT_CASE) {
            note_in_scope(finder, construct->body, true);
        } else if (kind == CONSTRUCT_IF || kind == CONSTRUCT_SWITCH || kind == CONSTRUCT_RETURN) {
            note_uses(finder, kind == CONSTRUCT_IF ? construct->condition : construct->block->value);
            advance(finder);
            note_in_scope(finder, construct->body, false);
            note_in_scope(finder, construct->otherwise, false);
        }
    }
}

/* A goto from outside the scope could pass the declaration, when the variable has lost its value. */
static bool stays_in_scope(const ScopeFinder *finder, const VariableReach *reach)
{
    const ScopeExtent *scopes = finder->scopes.items;
    if (reach->last >= scopes[reach->scope].end)
        return false;
    uint32_t end = reach->last;
    for (uint32_t scope = reach->last_in_scope; scope != reach->scope; scope = scopes[scope].outer)
        end = scopes[scope].end - 1;
    return finder->labels_before.items[end] == finder->labels_before.items[reach->start];
}

void scopes_narrow(IrProcedure *procedure, const ProcedureBody *body)
{
    ScopeFinder finder = {.is_target = body->is_target,
                          .reaches = alloc_zeroed(procedure->variables.count, sizeof(VariableReach))};
    note_in_scope(&finder, body->first, false);
    for (size_t i = 0; i < procedure->variables.count; i++) {
        IrVariable *variable = &procedure->variables.items[i];
        const VariableReach *reach = &finder.reaches[i];
        if (reach->first && !variable->is_shared && !variable->is_parameter && stays_in_scope(&finder, reach))
            variable->declared_by = reach->first;
    }
    free(finder.reaches);
    VEC_FREE(&finder.scopes);
    VEC_FREE(&finder.labels_before);
}
