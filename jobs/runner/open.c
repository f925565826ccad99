/* Reading a job, and finding the faults that keep it from being begun. */
#include <errno.h>
#include <sys/stat.h>

#include "assembler/core/format.h"
#include "jobs/runner/faults.h"
#include "jobs/runner/lookup.h"
#include "jobs/runner/procedures.h"
#include "jobs/runner/spool.h"
#include "support/ascii.h"
#include "svc/host/clock.h"

enum { DECIMAL = 10, MOST_STEPS_LISTED = 20, FIRST_YEAR_OF_TM = 1900 };

static struct tm local_time(const ClockStart *start)
{
    Clock clock;
    clock_start(&clock, start);
    time_t seconds = (time_t)(clock_peek(&clock) / TOD_SECOND) - TOD_SECONDS_BEFORE_1970 + clock_zone(&clock);
    struct tm now;
    gmtime_r(&seconds, &now);
    return now;
}

/* &SYSUID is the name of whoever runs the job, as far as that can be the first qualifier of a data set's name. */
static void name_user(const Host *host, char user[NAME_SIZE])
{
    const char *login = host->confined ? NULL : host_getenv(host, "USER");
    if (!login || is_digit(*login) || !name_parse(user, login, MIN(strcspn(login, "._-"), (size_t)NAME_LENGTH)))
        memcpy(user, "USER", sizeof "USER");
}

static bool check_options(const JobOptions *options, Error *error)
{
    struct stat file;
    VEC_EACH (definition, &options->run->dds)
        if (!memchr(*definition, '.', strcspn(*definition, "=")))
            return FAIL(error, "--dd %s: a job's DDs are in its JCL; here the form is DATA.SET.NAME=PATH", *definition);
    VEC_EACH (setting, &options->settings) {
        char name[NAME_SIZE];
        size_t length = strcspn(*setting, "=");
        if (!(*setting)[length] || !name_parse(name, *setting, length))
            return FAIL(error, "--set %s: the form is NAME=VALUE, with a name of 1 to 8 characters", *setting);
    }
    VEC_EACH (path, &options->procedure_libraries)
        if (stat(*path, &file) != 0)
            return FAIL(error, "--proclib %s: %s", *path, strerror(errno));
    VEC_EACH (path, &options->run->libraries)
        if (stat(*path, &file) != 0)
            return FAIL(error, "--lib %s: %s", *path, strerror(errno));
    return true;
}

static bool open_data_sets(JobRun *job, Error *error)
{
    const RunOptions *run = job->options->run;
    if (!codepage_open(&job->codepage, run->step.codepage ? run->step.codepage : "037", error))
        return false;
    job->io = (IoHost){.host = run->host,
                       .codepage = &job->codepage,
                       .must_stop = job->options->must_stop,
                       .context = job->options->context};
    const char *catalog = run->step.data_sets.catalog;
    job->catalog = catalog_open(&job->io, catalog, error);
    if (!job->catalog)
        return catalog ? FAIL_AGAIN(error, "--catalog %s: %s", catalog, error->message) : false;
    const DataSetOptions definitions = {
        .definitions = run->dds.items, .definition_count = run->dds.count, .job_catalog = job->catalog};
    job->defined = data_sets_create(&job->io, &definitions, error);
    return job->defined != NULL;
}

static void read_jcl(JobRun *job)
{
    const JobOptions *options = job->options;
    char user[NAME_SIZE];
    name_user(job->io.host, user);
    ProcedureSearch search = {.job = job};
    const JclOptions reading = {.codepage = &job->codepage,
                                .user = user,
                                .now = local_time(&options->run->step.clock),
                                .settings = options->settings.items,
                                .setting_count = options->settings.count,
                                .find_member = procedures_find,
                                .context = &search,
                                .may_be_procedure = options->may_be_procedure};
    const struct tm *now = &reading.now;
    int year = now->tm_year + FIRST_YEAR_OF_TM;
    catalog_set_date(job->catalog, (uint32_t)(year * 10000 + (now->tm_mon + 1) * 100 + now->tm_mday));
    jcl_read(&reading, &options->file, &job->jcl);
    procedures_end_search(&search);
}

bool job_find_step(const JobRun *job, const char *name, size_t *index, Error *error)
{
    char *end;
    size_t count = job->jcl.steps.count, number = strtoul(name, &end, DECIMAL);
    if (is_digit(*name) && !*end && number >= 1 && number <= count) {
        *index = number - 1;
        return true;
    }
    if (jcl_find_step(&job->jcl, name, index))
        return true;
    Bytes names = {0};
    for (size_t i = 0; i < MIN(count, (size_t)MOST_STEPS_LISTED); i++)
        format_append(&names, "%s%s", i ? ", " : "", job->jcl.steps.items[i].title);
    VEC_PUSH(&names, 0);
    error_format(error, "the job has no step %s; it has %s%s", name, (const char *)names.items,
                 count > MOST_STEPS_LISTED ? " and more" : "");
    VEC_FREE(&names);
    return false;
}

char *job_name_of_step(const JobRun *job, const JobStepResult *step)
{
    size_t index = (size_t)(step - job->result.steps.items), found;
    bool name_serves = *step->name != '#' && jcl_find_step(&job->jcl, step->name, &found) && found == index;
    return name_serves ? alloc_string(step->name) : alloc_format("%zu", index + 1);
}

bool job_open(JobRun *job, const JobOptions *options, Error *error)
{
    *job = (JobRun){.options = options, .watched_step = SIZE_MAX, .result.ending = ENDING_FAILED};
    if (!check_options(options, error) || !open_data_sets(job, error) ||
        !layout_rules_load(&job->layout_rules, &options->layouts, options->run, &job->codepage, error))
        return false;
    read_jcl(job);
    job->outcomes = alloc_zeroed(job->jcl.steps.count, sizeof *job->outcomes);
    VEC_EACH (step, &job->jcl.steps) {
        VEC_PUSH(&job->result.steps, (JobStepResult){.name = step->title, .outcome.ending = ENDING_SKIPPED});
        memcpy(VEC_LAST(&job->result.steps).program, step->program, NAME_SIZE);
    }
    if (options->restart && !job->jcl.has_errors && !job_find_step(job, options->restart, &job->jcl.restart, error))
        return FAIL_AGAIN(error, "--restart: %s", error->message);
    return true;
}

static bool would_lose_data(const JobRun *job, const JclDataSet *statement)
{
    bool creates = statement->kind == JCL_NAMED && (statement->status == JCL_NEW || statement->status == JCL_MOD);
    return creates && !job->options->run->step.data_sets.catalog && !lookup_is_defined(job, statement->dsname) &&
           statement->normal != JCL_DISPOSITION_OMITTED && statement->normal != JCL_DELETE &&
           statement->normal != JCL_PASS;
}

static void examine_statement(JobRun *job, const JclDataSet *statement, bool *lacks_catalog)
{
    if (statement->kind == JCL_PATH && job->io.host->confined)
        job_fault(job, statement->location, "with --confine, PATH cannot name a file");
    if (!*lacks_catalog && would_lose_data(job, statement)) {
        Error error = {0};
        error_set(&error, ERROR_NOT_FOUND, "a catalog in which to keep %s is missing; give --catalog DIR",
                  statement->dsname);
        job_report(job, statement->location, &error);
        *lacks_catalog = true;
    }
}

bool job_is_sound(JobRun *job)
{
    bool lacks_catalog = false;
    VEC_EACH (statement, &job->jcl.joblib.parts) {
        if (statement->kind == JCL_NAMED && statement->status == JCL_NEW)
            job_fault(job, statement->location, "a JOBLIB that is NEW is not supported; it needs DISP=SHR or OLD");
        else
            examine_statement(job, statement, &lacks_catalog);
    }
    VEC_EACH (step, &job->jcl.steps)
        VEC_EACH (dd, &step->dds)
            VEC_EACH (statement, &dd->parts)
                examine_statement(job, statement, &lacks_catalog);
    if (job->jcl.has_errors)
        job->result.ending = ENDING_JCL_ERROR;
    return !job->jcl.has_errors;
}

void job_close(JobRun *job)
{
    spool_release(job);
    data_sets_destroy(job->defined);
    catalog_close(job->catalog);
    layout_rules_free(&job->layout_rules);
    VEC_FREE(&job->passed);
    free(job->outcomes);
    job_result_free(&job->result);
    jcl_job_free(&job->jcl);
}
