#include "svc/step/job_step.h"

#include "support/stopwatch.h"

/* A thread may block just after it was woken, so the time limit's alarm rings at this interval until the run stops. */
enum { DEADLINE_REPEAT = 20 * MILLISECOND };

/* z390's NOTIMING option stops the clock at 2005-01-02T22:33:44.567: 38,352 days and 81,224,567 ms after 1900. */
#define NO_TIMING_TOD (38352 * TOD_DAY + 81224567 * (TOD_SECOND / 1000))

static bool open_codepage(JobStep *step, const char *usual_codepage, Error *error)
{
    const StepOptions *options = &step->options;
    if (!options->z390.ascii)
        return codepage_open(&step->codepage, options->codepage ? options->codepage : usual_codepage, error);
    if (options->module->dialect != DIALECT_Z390 || options->codepage)
        return FAIL(error, "--ascii is for z390's programs, and takes the place of --codepage");
    codepage_open_latin1(&step->codepage);
    return true;
}

static void write_output(void *context, const void *bytes, size_t size)
{
    JobStep *step = context;
    console_write(&step->console, bytes, size);
}

static void write_error(void *context, const void *bytes, size_t size)
{
    JobStep *step = context;
    console_write_error(&step->console, bytes, size);
}

static void flush_output(void *context)
{
    JobStep *step = context;
    console_flush(&step->console);
}

static bool must_stop(void *context)
{
    const JobStep *step = context;
    return stop_is_requested(&step->stop);
}

static bool must_pause(void *context)
{
    const JobStep *step = context;
    return step->stop.paused;
}

/* Data sets on the standard streams go through the console, so that their lines keep their order with WTO's. */
static bool define_data_sets(JobStep *step, Error *error)
{
    const IoHost io = {
        .host = step->host,
        .codepage = &step->codepage,
        .standard_input = &step->console.input,
        .write_output = write_output,
        .write_error = write_error,
        .flush_output = flush_output,
        .must_stop = must_stop,
        .must_pause = must_pause,
        .context = step,
    };
    step->data_sets = data_sets_create(&io, &step->options.data_sets, error);
    return step->data_sets != NULL;
}

static void start_clock(JobStep *step)
{
    ClockStart start = step->options.clock;
    if (step->options.z390.no_timing) {
        if (!start.repeatable)
            start = (ClockStart){.repeatable = true, .tod = NO_TIMING_TOD};
        start.stands_still = true;
    }
    clock_start(&step->clock, &start);
}

JobStep *job_step_create(const StepOptions *options, const char *usual_codepage, Error *error)
{
    JobStep *step = alloc_zeroed(1, sizeof *step);
    step->host = options->host;
    step->options = *options;
    alarm_thread_init(&step->alarms, step->host);
    step->stop.deadline.breaks_blocked_calls = true;
    step->console = (Console){
        .host = step->host,
        .codepage = &step->codepage,
        .alarms = &step->alarms,
        .stop = &step->stop,
    };
    start_clock(step);

    bool ready = open_codepage(step, usual_codepage, error) && define_data_sets(step, error);
    /* A time limit that cannot be kept is refused before the program has done anything. */
    if (ready && options->time_limit)
        ready = alarm_thread_start(&step->alarms, error);
    if (ready)
        return step;
    job_step_destroy(step);
    return NULL;
}

void job_step_destroy(JobStep *step)
{
    if (!step)
        return;
    alarm_thread_release(&step->alarms);
    data_sets_destroy(step->data_sets);
    VEC_FREE(&step->cluster_notes);
    console_release(&step->console);
    free(step);
}

void job_step_attend_through(JobStep *step, atomic_bool *attention)
{
    step->alarms.attention = attention;
}

void job_step_start_timing(JobStep *step)
{
    uint64_t limit = step->options.time_limit;
    alarm_set(&step->alarms, &step->stop.deadline, limit - MIN(limit, step->time_used), DEADLINE_REPEAT);
    step->stretch_began = stopwatch_now();
}

void job_step_stop_timing(JobStep *step)
{
    step->time_used += stopwatch_now() - step->stretch_began;
    alarm_cancel(&step->alarms, &step->stop.deadline);
}

bool job_step_finish(JobStep *step, Error *error)
{
    bool data_sets_complete = data_sets_finish(step->data_sets, step->state != STEP_ENDED, error);
    bool console_complete = console_finish(&step->console, error);
    return data_sets_complete && console_complete;
}
