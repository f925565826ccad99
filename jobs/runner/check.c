#include "jobs/runner/check.h"

#include "api/run.h"
#include "dataset/catalog_groups.h"
#include "dataset/directory.h"
#include "jobs/native/linux_program.h"
#include "jobs/runner/allocation.h"
#include "jobs/runner/check_statements.h"
#include "jobs/runner/disposition.h"
#include "jobs/runner/faults.h"
#include "jobs/runner/lookup.h"
#include "jobs/utilities/utilities.h"

typedef struct JobCheck {
    JobRun *job;
    Forecast *forecast;
    const JclStep *step;
} JobCheck;

static bool is_conditional(const JclStep *step)
{
    return step->clause || step->cond.test_count > 0 || step->cond.after_abend == JCL_ONLY;
}

static bool has_name(const JclDataSet *statement)
{
    return statement->kind == JCL_NAMED || statement->kind == JCL_TEMPORARY;
}

static bool group_has_generations(JobRun *job, const char *group, Error *error)
{
    CatalogEntries generations = {0};
    bool has_some =
        catalog_generations(job->catalog, group, &generations, error) &&
        (generations.count > 0 || FAIL_AS(error, ERROR_NOT_FOUND, "the group %s has no generations", group));
    catalog_entries_free(&generations);
    return has_some;
}

/* Fails, with the reason, if the data set will not be there. */
static bool will_exist(JobCheck *check, const JclDataSet *statement, Prospect prospect, Error *error)
{
    if (prospect == PROSPECT_ABSENT && statement->kind == JCL_NAMED)
        return FAIL_AS(error, ERROR_NOT_FOUND, "the data set %s is missing, since an earlier step deletes it",
                       statement->dsname);
    if (prospect == PROSPECT_PRESENT)
        return true;
    FoundDataSet found;
    bool exists = lookup_statement(check->job, statement, &found, error) &&
                  (found.entry.kind != CATALOG_GROUP || group_has_generations(check->job, statement->dsname, error));
    catalog_entry_free(&found.entry);
    return exists;
}

static bool check_model(JobCheck *check, const JclDataSet *statement, Error *error)
{
    const char *name = statement->attributes.model;
    if (!name || lookup_needs_no_model(statement) || forecast_of_name(check->forecast, name) != PROSPECT_AS_NOW)
        return true;
    FoundDataSet model;
    bool found = lookup_name(check->job, name, &model, error);
    catalog_entry_free(&model.entry);
    return found || FAIL_AGAIN(error, "the data set %s, whose attributes are to be copied, is missing", name);
}

static bool check_creation(JobCheck *check, const JclDataSet *statement, Error *error)
{
    char name[DSNAME_SIZE];
    return lookup_catalog_name(check->job, statement, name, error) && check_model(check, statement, error);
}

/* JCL does not say whether a member is read or written, so one that is missing gets only a warning. */
static void check_member(JobCheck *check, const JclDataSet *statement, Error *error)
{
    FoundDataSet found;
    if (!*statement->member || statement->status != JCL_SHR || !forecast_is_unchanged(check->forecast, statement) ||
        !lookup_statement(check->job, statement, &found, error))
        return;
    const DataSet *set = &found.entry.set;
    const Directory *directory = found.entry.kind == CATALOG_LIBRARY && !set->container
                                     ? directory_open(check->job->defined, set->path, error)
                                     : NULL;
    if (directory && !directory_find(directory, statement->member))
        job_warn(check->job, statement->location, "the member %s is missing from %s, so the step can only write it",
                 statement->member, statement->dsname);
    catalog_entry_free(&found.entry);
}

/* Returns whether the statement will create its data set. */
static bool check_allocation(JobCheck *check, const JclDataSet *statement)
{
    JobRun *job = check->job;
    Prospect prospect = forecast_of(check->forecast, statement);
    if (prospect == PROSPECT_UNKNOWN || lookup_is_defined(job, statement->dsname))
        return statement->status == JCL_NEW;
    Error error = {0};
    bool exists = will_exist(check, statement, prospect, &error);
    bool creates = statement->status == JCL_NEW || (statement->status == JCL_MOD && !exists);
    bool allocates = exists;
    if (creates && exists && statement->kind == JCL_NAMED && !statement->is_generation)
        allocates = FAIL(&error, "the data set %s exists already, so it cannot be NEW", statement->dsname);
    else if (creates)
        allocates = check_creation(check, statement, &error);
    else if (exists)
        check_member(check, statement, &error);
    if (!allocates)
        job_report(job, statement->location, &error);
    error_clear(&error);
    /* Each data set that is missing is reported once. */
    forecast_set(check->forecast, statement, !allocates ? PROSPECT_UNKNOWN : creates ? PROSPECT_PRESENT : prospect);
    return creates;
}

static void check_file(JobCheck *check, const JclDataSet *statement)
{
    Error error = {0};
    if (forecast_of(check->forecast, statement) == PROSPECT_AS_NOW && !allocation_check_file(&statement->file, &error))
        job_report(check->job, statement->location, &error);
    forecast_set(check->forecast, statement, PROSPECT_UNKNOWN);
}

static void check_dd(JobCheck *check, const JclDd *dd, Allocations *allocations)
{
    VEC_EACH (statement, &dd->parts) {
        if (statement->kind == JCL_PATH)
            check_file(check, statement);
        else if (has_name(statement))
            VEC_PUSH(
                allocations,
                (Allocation){.statement = statement, .ddname = dd->name, .is_new = check_allocation(check, statement)});
    }
}

/* Adds the path of a library. Returns false if its members cannot be known yet. */
static bool add_library(JobCheck *check, const JclDataSet *statement, Strings *paths)
{
    if (statement->kind == JCL_PATH)
        VEC_PUSH(paths, alloc_string(statement->file.path));
    if (!has_name(statement))
        return true;
    FoundDataSet found = {0};
    Error error = {0};
    bool is_known =
        forecast_is_unchanged(check->forecast, statement) && lookup_statement(check->job, statement, &found, &error);
    if (found.entry.set.path)
        VEC_PUSH(paths, found.entry.set.path);
    error_clear(&error);
    return is_known;
}

/* A guest is linked, which also finds the names that it leaves unresolved. */
static bool find_program(const RunOptions *options, bool *is_utility, Error *error)
{
    LinuxProgram program;
    bool found = linux_program_find(&program, options, error) && linux_program_check(&program, options, error);
    if (found && program.kind == LINUX_NO_PROGRAM) {
        Run run;
        found = run_link(&run, options, error);
        *is_utility = found && run_is_native(&run);
        run_close(&run);
    }
    linux_program_free(&program);
    return found;
}

/* Returns whether the step's program is a native utility. */
static bool check_program(JobCheck *check)
{
    JobRun *job = check->job;
    const JclStep *step = check->step;
    RunOptions options = *job->options->run;
    options.files = options.libraries = options.dds = (Strings){0};
    options.step.data_sets = (DataSetOptions){.job_catalog = job->catalog};
    options.program = step->program;
    options.writes_punched_files = false;

    const JclDd *steplib = jcl_find_dd(step, "STEPLIB");
    bool is_known = !step->library || add_library(check, step->library, &options.libraries);
    VEC_EACH (statement, &(steplib ? steplib : &job->jcl.joblib)->parts)
        is_known = add_library(check, statement, &options.libraries) && is_known;
    VEC_EACH (path, &job->options->run->libraries)
        VEC_PUSH(&options.libraries, alloc_string(*path));

    Error error = {0};
    bool is_native = false;
    if (!find_program(&options, &is_native, &error) && is_known)
        job_report(job, step->location, &error);
    error_clear(&error);
    VEC_EACH (path, &options.libraries)
        free((char *)*path);
    VEC_FREE(&options.libraries);
    return is_native;
}

static void foresee_dispositions(JobCheck *check, const Allocations *allocations)
{
    bool may_be_skipped = is_conditional(check->step);
    VEC_EACH (allocation, allocations) {
        const JclDataSet *statement = allocation->statement;
        bool is_input = strcmp(allocation->ddname, "STEPLIB") == 0 || strcmp(allocation->ddname, "SYSIN") == 0;
        if (!is_input)
            forecast_note_written(check->forecast, statement);
        bool deletes = disposition_choose(statement, allocation->is_new, false) == JCL_DELETE;
        if (may_be_skipped && (deletes || allocation->is_new))
            forecast_set(check->forecast, statement, PROSPECT_UNKNOWN);
        else if (deletes)
            forecast_set(check->forecast, statement, PROSPECT_ABSENT);
    }
}

static void check_step(JobCheck *check)
{
    const JclStep *step = check->step;
    Allocations allocations = {0};
    bool is_native = *step->program && check_program(check);
    VEC_EACH (dd, &step->dds)
        check_dd(check, dd, &allocations);
    if (is_native)
        check_statements(check->job, step, check->forecast);
    foresee_dispositions(check, &allocations);
    VEC_FREE(&allocations);
}

/* What the steps before a restart have created or passed may be held for it, where the catalog does not show it. */
static void pass_over(JobCheck *check)
{
    VEC_EACH (dd, &check->step->dds)
        VEC_EACH (statement, &dd->parts)
            if (has_name(statement) && (statement->status == JCL_NEW || statement->status == JCL_MOD))
                forecast_set(check->forecast, statement, PROSPECT_UNKNOWN);
}

void job_check(JobRun *job, Forecast *forecast)
{
    JobCheck check = {.job = job, .forecast = forecast};
    Allocations joblib = {0};
    (void)job_is_sound(job);
    check_dd(&check, &job->jcl.joblib, &joblib);
    VEC_FREE(&joblib);
    for (size_t i = 0; i < job->jcl.steps.count && !io_host_must_stop(&job->io); i++) {
        check.step = &job->jcl.steps.items[i];
        if (i < job->jcl.restart)
            pass_over(&check);
        else
            check_step(&check);
    }
    forecast_end_job(forecast);

    JobResult *result = &job->result;
    result->only_checked = true;
    result->ending = job->jcl.has_errors ? ENDING_JCL_ERROR : ENDING_CHECKED;
    result->missing = job->jcl.missing;
    VEC_EACH (diagnostic, &job->jcl.diagnostics)
        if (diagnostic->severity >= SEVERITY_ERROR)
            result->errors++;
    result->errors -= result->missing;
}

void job_check_control_statements(JobRun *job)
{
    Forecast forecast = {0};
    VEC_EACH (step, &job->jcl.steps)
        if (utility_stub(step->program))
            check_statements(job, step, &forecast);
    forecast_free(&forecast);
}
