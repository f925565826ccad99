/* This fuzz target takes its input as lines of monitor commands, for the program in monitor.asm. */
#include "debugger/monitor/monitor.h"
#include "tests/fuzz/trial.h"

/*
 * To keep each input quick, it is cut short once it has started the program or let it run so many times. A breakpoint
 * whose commands jump back to it would otherwise never let go.
 */
enum { MOST_STARTS = 8, MOST_RUNS = 1000 };

typedef struct Owner {
    StepOptions options;
    Trial trial;
    unsigned starts, runs;
} Owner;

static Task *start(void *context, Error *error)
{
    Owner *owner = context;
    (void)error;
    trial_end(&owner->trial);
    owner->starts++;
    REQUIRE(trial_start(&owner->trial, owner->options, (Setting){.engine = ENGINE_INTERP}));
    return owner->trial.task;
}

static int finish(void *context)
{
    Error error = {0};
    supervisor_finish(((Owner *)context)->trial.task->space, &error);
    error_clear(&error);
    return 0;
}

static void count_run(void *context, bool running)
{
    if (running)
        ((Owner *)context)->runs++;
}

static bool terminated(void *context)
{
    const Owner *owner = context;
    return owner->starts > MOST_STARTS || owner->runs > MOST_RUNS;
}

static void report_jit(void *context, FILE *out)
{
    jit_report(((Owner *)context)->trial.jit, out);
}

void fuzz_one(const uint8_t *input, size_t size)
{
    static const char *const dds[] = {"IN=in"};
    static const char records[] = "FIRST\nSECOND\n";
    static Library *library;
    static Module *module;
    static LineTables sources;
    if (!module)
        module = fixture_link("monitor.asm", library = library_new(NULL), &sources);
    scratch_write("in", records, strlen(records));

    Owner owner = {.options = {.module = module,
                               .library = library,
                               .time_limit = INTERPRETER_TIME,
                               .data_sets = {.definitions = dds, .definition_count = COUNT_OF(dds)}}};
    Error error = {0};
    const DebugOwner hooks = {
        .start = start, .set_running = count_run, .terminated = terminated, .context = &owner, .sources = &sources};
    DebugSession *session = debug_session_open(&hooks, &error);
    REQUIRE(session);
    const Host host = host_of_process();
    const MonitorOptions options = {
        .host = &host, .out = stdout, .finish = finish, .report_jit = report_jit, .context = &owner};
    Monitor *monitor = monitor_open(session, &options);

    char *lines = alloc_format("%.*s", (int)size, input);
    char *rest = lines;
    while (rest) {
        if (!monitor_execute(monitor, strsep(&rest, "\n"), &error))
            REQUIRE(error.message);
        error_clear(&error);
    }
    free(lines);
    monitor_close(monitor);
    debug_session_close(session);
    trial_end(&owner.trial);
}
