#include "jobs/jcl/expand.h"

#include "jobs/jcl/call.h"
#include "jobs/jcl/condition.h"
#include "jobs/jcl/step.h"

/* SET changes a symbol of the innermost procedure that has one of the name, and otherwise the job's. */
static void set_symbols(JclBody *body, const JclStatement *statement)
{
    JclOperands operands = jcl_body_operands(body, statement);
    for (size_t i = 0; i < operands.count; i++) {
        const JclOperand *operand = &operands.items[i];
        JclScope *scope = body->scope;
        while (scope->outer && !map_find(&scope->symbols, operand->keyword))
            scope = scope->outer;
        if (operand->whole.length > 0 && (body->job->has_begun || !jcl_is_from_outside(body->job, operand->keyword)))
            jcl_define_by_operand(body->job, scope, operand);
    }
}

static void export_symbols(JclBody *body, const JclStatement *statement)
{
    JclExpansion *job = body->job;
    const JclOperand *list = jcl_body_only_operand(body, statement, "SYMLIST");
    JclOperands names = list ? jcl_subparameters(job->reader, list->value) : (JclOperands){0};
    for (size_t i = 0; i < names.count; i++) {
        char name[NAME_SIZE];
        if (jcl_text_is(names.items[i].whole, "*"))
            job->exports_all = true;
        else if (jcl_take_name(job->reader, names.items[i].whole, "a symbol", name))
            map_add(&job->exported, name, NULL);
    }
}

static void add_libraries(JclBody *body, const JclStatement *statement)
{
    JclReader *reader = body->job->reader;
    const JclOperand *order = jcl_body_only_operand(body, statement, "ORDER");
    JclOperands names = order ? jcl_subparameters(reader, order->value) : (JclOperands){0};
    for (size_t i = 0; i < names.count; i++) {
        char dsname[DSNAME_SIZE];
        if (jcl_take_dsname(reader, names.items[i].whole, dsname))
            VEC_PUSH(&body->job->members.libraries, jcl_keep(reader, dsname, strlen(dsname)));
    }
}

static void begin_job(JclBody *body, const JclStatement *statement)
{
    JclExpansion *job = body->job;
    JclReader *reader = job->reader;
    if (job->has_job_statement || job->has_begun) {
        jcl_error(reader, statement->position, "a JOB statement can only be the first statement of a job");
        reader->gave_up = true;
        return;
    }
    job->has_job_statement = true;
    jcl_take_name(reader, statement->name, "the job", reader->job->name);
    jcl_define_symbol(reader, &job->symbols, "SYSJOBNM", reader->job->name)->is_exported = true;
    job->job_operands = jcl_body_operands(body, statement);
    jcl_read_job(reader, job->job_operands);
    const JclOperand *user = jcl_given_operand(job->job_operands, "USER");
    if (user && !jcl_is_from_outside(job, "SYSUID"))
        jcl_define_symbol(reader, &job->symbols, "SYSUID", jcl_string(reader, user->value))->is_exported = true;
}

static void begin_if(JclBody *body, const JclStatement *statement)
{
    JclExpansion *job = body->job;
    JclReader *reader = job->reader;
    if (job->open_if_count == JCL_DEEPEST_NESTING) {
        jcl_error(reader, statement->position, "IF statements nest more than %d deep", JCL_DEEPEST_NESTING);
        reader->gave_up = true;
        return;
    }
    JclClause clause = {.outer = job->clause};
    if (!statement->is_faulty)
        jcl_read_if(reader, jcl_substitute(reader, body->scope, statement->operands), &clause);
    job->clause = jcl_keep(reader, &clause, sizeof clause);
    job->open_ifs[job->open_if_count++] = statement->position;
    job->has_begun = true;
}

static void end_clause(JclBody *body, const JclStatement *statement)
{
    JclExpansion *job = body->job;
    bool is_else = statement->operation == JCL_OPERATION_ELSE;
    if (job->open_if_count == body->outer_ifs) {
        jcl_error(job->reader, statement->position, "this %s has no IF", is_else ? "ELSE" : "ENDIF");
    } else if (!is_else) {
        job->clause = job->clause->outer;
        job->open_if_count--;
    } else if (job->clause->is_else) {
        jcl_error(job->reader, statement->position, "the IF has an ELSE already");
    } else {
        JclClause clause = *job->clause;
        clause.is_else = true;
        job->clause = jcl_keep(job->reader, &clause, sizeof clause);
    }
}

/* Takes the statements up to PEND as an in-stream procedure. The PROC statement has just been taken. */
static void define_procedure(JclBody *body, const JclStatement *proc)
{
    JclReader *reader = body->job->reader;
    const JclStatements *list = &body->lists[body->list_count - 1];
    JclStatements statements = {.items = proc, .count = 1};
    while (list->count > 0 && list->items->operation != JCL_OPERATION_PEND) {
        jcl_body_take(body);
        statements.count++;
    }
    if (body->depth > 0)
        jcl_error(reader, proc->position, "a procedure cannot be defined within another");
    else if (list->count == 0)
        jcl_error(reader, proc->position, "an in-stream procedure ends with PEND; a catalogued one is run by a job");
    else
        jcl_define_procedure(reader, &body->job->members, statements);
    if (list->count > 0)
        jcl_body_take(body);
}

static void finish_step(JclBody *body)
{
    JclReader *reader = body->job->reader;
    if (!body->has_open_step)
        return;
    body->has_open_step = false;
    const char *name = VEC_LAST(&body->step_names);
    VEC_EACH (override, &body->overrides)
        if (!override->is_used && (*override->step ? strcmp(override->step, name) == 0 : body->step_names.count == 1)) {
            jcl_drafts_override(reader, &body->drafts, &override->dd);
            override->is_used = true;
        }
    jcl_drafts_finish(reader, &body->drafts);
    const JclStep *step = &VEC_LAST(&reader->job->steps);
    if (*step->parm_dd && !jcl_find_dd(step, step->parm_dd))
        jcl_error(reader, body->step_position, "PARMDD names %s, and the step has no such DD", step->parm_dd);
}

static void add_dd_before_steps(JclBody *body, const char *name, const JclStatement *statement)
{
    JclReader *reader = body->job->reader;
    JclDd *joblib = &reader->job->joblib;
    if (body->depth == 0 && (strcmp(name, "JOBLIB") == 0 || (!*name && *joblib->name))) {
        JclDdStatement draft = jcl_draft_statement(reader, body->scope, statement);
        JclDataSet set = jcl_read_data_set(reader, &draft);
        memcpy(joblib->name, "JOBLIB", sizeof "JOBLIB");
        VEC_PUSH(&joblib->parts, set);
    } else if (statement->is_generated) {
        jcl_error(reader, statement->position, "this is no JCL statement, since it does not begin with //");
    } else if (strcmp(name, "JOBCAT") != 0 && !reader->lacks_steps) {
        jcl_error(reader, statement->position, "this DD statement belongs to no step");
    }
}

static void add_dd(JclBody *body, const JclStatement *statement)
{
    JclReader *reader = body->job->reader;
    char name[NAME_SIZE] = "";
    JclText text = statement->name;
    /* z/OS lets a step that runs a program put its own name in front of that of a DD. */
    size_t dot = jcl_index_of(text, '.');
    if (dot < text.length && body->has_open_step) {
        if (!jcl_text_is(jcl_slice(text, 0, dot), VEC_LAST(&body->step_names)))
            jcl_error(reader, text.start, "this names a procedure's step, but the EXEC statement calls no procedure");
        text = jcl_slice(text, dot + 1, text.length);
    }
    if (text.length > 0 && !jcl_take_name(reader, text, "a DD", name))
        return;
    if (!body->has_open_step) {
        add_dd_before_steps(body, name, statement);
    } else if (!*name && body->drafts.dds.count == 0) {
        jcl_error(reader, statement->position, "the first DD statement of a step needs a name");
    } else {
        jcl_warn_if_generated(reader, statement);
        jcl_drafts_add(reader, &body->drafts, name, jcl_draft_statement(reader, body->scope, statement));
    }
}

static void execute(JclBody *body, const JclStatement *statement)
{
    JclReader *reader = body->job->reader;
    finish_step(body);
    body->job->has_begun = true;
    char name[NAME_SIZE] = "";
    if (statement->name.length > 0)
        jcl_take_name(reader, statement->name, "a step", name);
    unsigned errors = reader->errors;
    JclOperands operands = jcl_body_operands(body, statement);
    const JclOperand *procedure = jcl_find_operand(operands, "PROC");
    if (!procedure && operands.count > 0 && !*operands.items->keyword)
        procedure = operands.items;
    bool runs_program = jcl_find_operand(operands, "PGM") != NULL;
    if (!procedure && !runs_program && !statement->is_faulty && reader->errors == errors)
        jcl_error(reader, statement->operands.start, "expected PGM= or the name of a procedure");

    operands = jcl_override_exec(reader, operands, body->call, name, body->step_names.count == 0);
    VEC_PUSH(&body->step_names, jcl_keep(reader, name, strlen(name)));
    if (procedure && !runs_program) {
        jcl_call_procedure(body, name, procedure->value, operands);
    } else if (jcl_add_step(reader, name, statement->position, operands)) {
        VEC_LAST(&reader->job->steps).clause = body->job->clause;
        body->has_open_step = true;
        body->step_position = statement->position;
    }
}

void jcl_carry_out(JclBody *body, const JclStatement *statement)
{
    switch (statement->operation) {
    case JCL_OPERATION_JOB:
        begin_job(body, statement);
        break;
    case JCL_OPERATION_EXEC:
        execute(body, statement);
        break;
    case JCL_OPERATION_DD:
        add_dd(body, statement);
        break;
    case JCL_OPERATION_PROC:
        define_procedure(body, statement);
        break;
    case JCL_OPERATION_PEND:
        if (body->depth == 0)
            jcl_error(body->job->reader, statement->position, "this PEND has no PROC");
        else
            body->list_count = 0;
        break;
    case JCL_OPERATION_SET:
        set_symbols(body, statement);
        break;
    case JCL_OPERATION_EXPORT:
        export_symbols(body, statement);
        break;
    case JCL_OPERATION_JCLLIB:
        add_libraries(body, statement);
        break;
    case JCL_OPERATION_IF:
        begin_if(body, statement);
        break;
    case JCL_OPERATION_ELSE:
    case JCL_OPERATION_ENDIF:
        end_clause(body, statement);
        break;
    case JCL_OPERATION_IGNORED:
        /* A symbol that only this statement has is in use nonetheless. */
        jcl_substitute(body->job->reader, body->scope, statement->operands);
        break;
    case JCL_OPERATION_INCLUDE:
    case JCL_OPERATION_REFUSED:
        break;
    }
}

void jcl_expand_body(JclBody *body)
{
    JclExpansion *job = body->job;
    body->outer_ifs = job->open_if_count;
    while (jcl_body_peek(body))
        jcl_carry_out(body, jcl_body_take(body));
    finish_step(body);
    jcl_drafts_free(&body->drafts);
    for (; job->open_if_count > body->outer_ifs; job->clause = job->clause->outer)
        jcl_error(job->reader, job->open_ifs[--job->open_if_count], "this IF has no ENDIF");
}

static bool is_lone_procedure(JclStatements statements)
{
    for (size_t i = 0; i + 1 < statements.count; i++)
        if (statements.items[i].operation == JCL_OPERATION_PEND)
            return false;
    return statements.count > 0 && statements.items->operation == JCL_OPERATION_PROC;
}

void jcl_expand(JclReader *reader, const JclFile *file)
{
    JclExpansion job = {.reader = reader};
    JclStatements statements = jcl_read_statements(reader, file, &reader->job->next_job);
    JclBody body = {.job = &job, .scope = &job.symbols, .lists = {statements}, .list_count = 1};
    jcl_define_first_symbols(reader, &job.symbols, statements.whole_file);
    if (reader->options->may_be_procedure && is_lone_procedure(statements))
        jcl_call_lone_procedure(&job, statements);
    else
        jcl_expand_body(&body);
    jcl_apply_job_operands(reader, job.job_operands);
    if (reader->job->steps.count == 0 && !reader->job->has_errors)
        jcl_error(reader, statements.whole_file, "the job has no steps");

    VEC_FREE(&body.step_names);
    jcl_members_free(&job.members);
    map_free(&job.symbols.symbols);
    map_free(&job.exported);
}
