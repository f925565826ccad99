#include "jobs/jcl/call.h"

#include "jobs/jcl/expand.h"
#include "jobs/jcl/step.h"

/* An override without a step's name is for the step that was named last, or else for the first. */
static void add_override(JclBody *callee, const JclStatement *statement)
{
    JclReader *reader = callee->job->reader;
    JclText name = statement->name;
    if (name.length > 0) {
        JclOverride override = {.position = name.start};
        size_t dot = jcl_index_of(name, '.');
        if (dot == name.length && callee->overrides.count > 0)
            memcpy(override.step, VEC_LAST(&callee->overrides).step, NAME_SIZE);
        if ((dot < name.length && !jcl_take_name(reader, jcl_slice(name, 0, dot), "a step", override.step)) ||
            !jcl_take_name(reader, jcl_slice(name, dot < name.length ? dot + 1 : 0, name.length), "a DD",
                           override.dd.name))
            return;
        VEC_PUSH(&callee->overrides, override);
    }
    if (callee->overrides.count == 0) {
        jcl_error(reader, statement->position, "the first DD statement of a step needs a name");
        return;
    }
    jcl_warn_if_generated(reader, statement);
    VEC_PUSH(&VEC_LAST(&callee->overrides).dd.parts, jcl_draft_statement(reader, callee->scope, statement));
}

static bool is_about_symbols(const JclStatement *statement)
{
    return statement->operation == JCL_OPERATION_SET || statement->operation == JCL_OPERATION_EXPORT;
}

/* Returns how many SET and EXPORT statements come next, if a DD statement follows them, and otherwise 0. */
static size_t settings_before_dd(const JclBody *body)
{
    const JclStatements *list = &body->lists[body->list_count - 1];
    size_t count = 0;
    while (count < list->count && is_about_symbols(&list->items[count]))
        count++;
    return count < list->count && list->items[count].operation == JCL_OPERATION_DD ? count : 0;
}

/* Takes the DD statements behind a call. A SET statement behind the last of them is for the steps after the call. */
static void take_overrides(JclBody *caller, JclBody *callee)
{
    for (const JclStatement *next; (next = jcl_body_peek(caller));) {
        size_t settings = settings_before_dd(caller);
        if (next->operation == JCL_OPERATION_DD)
            add_override(callee, jcl_body_take(caller));
        else if (next->operation == JCL_OPERATION_IGNORED)
            jcl_body_take(caller);
        else if (settings == 0)
            return;
        for (; settings > 0; settings--)
            jcl_carry_out(caller, jcl_body_take(caller));
    }
}

static bool gives_symbol(const JclOperand *operand)
{
    return *operand->keyword && !jcl_is_exec_keyword(operand->keyword);
}

/* Defines the call's symbols, and then those that only the PROC statement has. A default may use an earlier symbol. */
static void define_parameters(JclBody *callee)
{
    JclExpansion *job = callee->job;
    for (size_t i = 0; i < callee->call.count; i++)
        if (gives_symbol(&callee->call.items[i]) ||
            (i > 0 && !*callee->call.items[i].keyword && callee->call.items[i].whole.length > 0))
            jcl_define_by_operand(job, callee->scope, &callee->call.items[i]);

    const JclStatement *first = jcl_body_peek(callee);
    if (!first || first->operation != JCL_OPERATION_PROC)
        return;
    jcl_body_take(callee);
    JclOperands defaults = {0};
    if (!first->is_faulty && jcl_charge(job->reader, first->position, first->operands.length))
        jcl_split_operands(job->reader, first->operands, &defaults);
    for (size_t i = 0; i < defaults.count; i++) {
        JclOperand operand = defaults.items[i];
        const MapEntry *given = map_find(&callee->scope->symbols, operand.keyword);
        if (given) {
            ((JclSymbol *)given->pointer)->is_used = true;
        } else if (operand.whole.length > 0 && (callee->depth > 1 || !jcl_is_from_outside(job, operand.keyword))) {
            operand.value = jcl_substitute(job->reader, callee->scope, operand.value);
            jcl_define_by_operand(job, callee->scope, &operand);
        }
    }
}

static bool has_step(const JclBody *body, const char *name)
{
    VEC_EACH (each, &body->step_names)
        if (strcmp(*each, name) == 0)
            return true;
    return false;
}

/* What the procedure has not used is most likely misspelt, and the job would run with the wrong value. */
static void check_call_was_used(const JclBody *callee, const JclSymbol *const *symbols)
{
    JclReader *reader = callee->job->reader;
    for (size_t i = 0; i < callee->call.count; i++) {
        const JclOperand *operand = &callee->call.items[i];
        if (*operand->qualifier && !has_step(callee, operand->qualifier))
            jcl_error(reader, operand->whole.start, "the procedure has no step %s", operand->qualifier);
        else if (symbols[i] && !symbols[i]->is_used)
            jcl_error(reader, operand->whole.start, "the procedure does not use the symbol %s", operand->keyword);
    }
    VEC_EACH (override, &callee->overrides) {
        if (!override->is_used && (!*override->step || has_step(callee, override->step)))
            jcl_error(reader, override->position,
                      "the DD statements of a nested procedure cannot be overridden from here");
        else if (!override->is_used)
            jcl_error(reader, override->position, "the procedure has no step %s", override->step);
    }
}

void jcl_call_procedure(JclBody *caller, const char *step_name, JclText name, JclOperands operands)
{
    JclExpansion *job = caller->job;
    JclReader *reader = job->reader;
    if (caller->depth == JCL_DEEPEST_NESTING) {
        jcl_error(reader, name.start, "procedures nest more than %d deep", JCL_DEEPEST_NESTING);
        reader->gave_up = true;
        return;
    }
    const JclStatements *procedure = jcl_find_member(reader, &job->members, JCL_PROCEDURE, name);
    JclCall call = {.position = name.start, .outer = reader->call};
    memcpy(call.step_name, step_name, NAME_SIZE);
    JclScope scope = {.outer = caller->scope};
    JclBody callee = {.job = job, .scope = &scope, .depth = caller->depth + 1, .call = operands};
    if (procedure && jcl_charge(reader, name.start, procedure->count))
        callee.lists[callee.list_count++] = *procedure;

    reader->call = jcl_keep(reader, &call, sizeof call);
    define_parameters(&callee);
    const JclSymbol **symbols = alloc_zeroed(operands.count, sizeof(JclSymbol *));
    for (size_t i = 0; i < operands.count; i++)
        symbols[i] = gives_symbol(&operands.items[i]) ? jcl_find_symbol(&scope, operands.items[i].keyword) : NULL;
    const JclCall *within = reader->call;
    reader->call = call.outer;
    take_overrides(caller, &callee);
    reader->call = within;
    jcl_expand_body(&callee);
    reader->call = call.outer;

    if (!procedure)
        reader->lacks_steps = true;
    else if (callee.step_names.count == 0)
        jcl_error(reader, name.start, "the procedure has no EXEC statement");
    else if (!reader->lacks_steps)
        check_call_was_used(&callee, symbols);
    free(symbols);
    VEC_EACH (override, &callee.overrides)
        VEC_FREE(&override->dd.parts);
    VEC_FREE(&callee.overrides);
    VEC_FREE(&callee.step_names);
    map_free(&scope.symbols);
}

void jcl_call_lone_procedure(JclExpansion *job, JclStatements procedure)
{
    JclScope scope = {.outer = &job->symbols};
    JclBody callee = {.job = job, .scope = &scope, .depth = 1, .lists = {procedure}, .list_count = 1};
    job->reader->has_lone_procedure = true;
    define_parameters(&callee);
    jcl_expand_body(&callee);
    VEC_FREE(&callee.step_names);
    map_free(&scope.symbols);
}
