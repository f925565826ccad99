/*
 * `deckhand compile`: links the files, and writes an executable of the runtime, the program and its native code. With
 * --shared it writes a module for GnuCOBOL, which has the program alone.
 */
#include <errno.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/compile_report.h"
#include "cli/compile_shared.h"
#include "cli/execution.h"
#include "cli/progress.h"
#include "cli/signals.h"
#include "standalone/executable.h"
#include "support/replace.h"

static bool check_options(const Options *options, Error *error)
{
    const StepOptions *step = &options->run.step;
    if (!options->output)
        return FAIL(error, "compile needs -o FILE, for the executable");
    if (!shared_module_check_options(options, error))
        return false;
    if (!options->train && (step->parm || step->data_sets.catalog || step->time_limit))
        return FAIL(error, "--parm, --catalog and --time go with --train; the executable takes its own");
    return true;
}

/* Refuses an output that is any of the files which the program has been made of so far. */
static bool check_output(const char *output, const Run *run, Error *error)
{
    struct stat file;
    if (stat(output, &file) != 0 || !S_ISREG(file.st_mode) || !file_set_has(&run->files_read, file.st_dev, file.st_ino))
        return true;
    return FAIL(error, "%s: the executable would overwrite one of the inputs; name another file with -o", output);
}

/* The executable must not load whatever has the library's name in the directory where it happens to run. */
static char *kept_native_option(const char *value)
{
    char *directory = *value == '/' ? NULL : getcwd(NULL, 0);
    char *word = alloc_format("--native=%s%s%s", directory ? directory : "", directory ? "/" : "", value);
    free(directory);
    return word;
}

/* Lists the options that describe the program and not one run of it, as allocated words for the executable to keep. */
static Strings kept_options(const RunOptions *options, bool is_shared)
{
    const StepOptions *step = &options->step;
    const struct {
        bool given;
        const char *word;
    } flags[] = {
        {options->link.force_dialect && !is_shared, options->link.dialect == DIALECT_Z390 ? "--abi=z390" : "--abi=mvs"},
        {step->z390.assist, "--assist"},
        {step->z390.ascii, "--ascii"},
        {step->z390.no_init, "--no-init"},
        {step->z390.no_load_high, "--no-load-high"},
        {step->z390.no_protect, "--no-protect"},
        {step->z390.no_timing, "--no-timing"},
    };
    Strings words = {0};
    for (size_t i = 0; i < COUNT_OF(flags); i++)
        if (flags[i].given)
            VEC_PUSH(&words, alloc_string(flags[i].word));
    VEC_EACH (value, &options->natives.libraries)
        VEC_PUSH(&words, kept_native_option(*value));
    if (step->codepage)
        VEC_PUSH(&words, alloc_format("--codepage=%s", step->codepage));
    if (step->amode && !is_shared)
        VEC_PUSH(&words, alloc_format("--amode=%u", step->amode));
    /* A size is read as a number of up to 32 bits and a unit. */
    if (step->region > UINT32_MAX)
        VEC_PUSH(&words, alloc_format("--region=%" PRIu64 "K", step->region >> 10));
    else if (step->region)
        VEC_PUSH(&words, alloc_format("--region=%" PRIu64, step->region));
    for (unsigned number = 0; number < SVC_COUNT; number++)
        if (step->svc_answers[number].given)
            VEC_PUSH(&words, alloc_format("--svc=%u=%u", number, step->svc_answers[number].code));
    return words;
}

/* Runs the program once. `run_options` are those that the run was linked with, and are changed only meanwhile. */
static bool train(const Options *options, RunOptions *run_options, Compilation *compilation, Error *error)
{
    ahead_prepare_training(&run_options->jit);
    bool started = run_start(compilation->run, error);
    run_options->jit = options->run.jit;
    if (!started)
        return false;
    compilation_begin_training(compilation);
    Execution execution = execute_started(options, compilation->run);
    if (execution.signal) {
        run_close(compilation->run);
        signals_die_of(execution.signal);
    }
    if (execution.outcome.ending == ENDING_FAILED)
        return FAIL(error, "the training run has failed, so no executable is made");
    if (execution.outcome.ending == ENDING_ABENDED)
        complain("the training run has abended, so its profile may not be typical");
    compilation_end_training(compilation);
    return true;
}

static bool translate(const Options *options, Compilation *compilation, Error *error)
{
    Run *run = compilation->run;
    signals_catch();
    Progress *progress = progress_start("compiling");
    FileSet *former = file_record_reads(&run->files_read);
    bool ok = run_start(run, error) && compilation_analyse(compilation, error);
    file_record_reads(former);
    ok = ok && (options->shared || compilation_compile(compilation, signals_have_come, error));
    progress_free(progress);
    return ok;
}

/* Whoever may read the new file may run it. A pipe or a device is written in place, and is left as it is. */
static bool allow_running(const Replacement *replacement, Error *error)
{
    enum { READ_TO_EXECUTE_SHIFT = 2 };
    struct stat file;
    if (!replacement->target)
        return true;
    if (fstat(replacement->fd, &file) != 0)
        return FAIL(error, "%s", strerror(errno));
    mode_t readers = file.st_mode & (S_IRUSR | S_IRGRP | S_IROTH);
    mode_t mode = (file.st_mode & ACCESSPERMS) | readers >> READ_TO_EXECUTE_SHIFT;
    return fchmod(replacement->fd, mode) == 0 || FAIL(error, "%s", strerror(errno));
}

static bool write_executable(const Options *options, const Bytes *executable, Error *error)
{
    const char *path = strcmp(options->output, "-") ? options->output : "/dev/stdout";
    Replacement replacement;
    if (replacement_begin(&replacement, options->run.host, path, error)) {
        if (write_fully(replacement.fd, executable->items, executable->count, error) &&
            allow_running(&replacement, error) && replacement_commit(&replacement, error))
            return true;
        replacement_abandon(&replacement);
    }
    return FAIL_AGAIN(error, "cannot write %s: %s", path, error->message);
}

static bool add_payload(const Options *options, Compilation *compilation, const SharedModule *shared, Bytes *executable,
                        Error *error)
{
    Strings words = kept_options(&options->run, options->shared);
    Bytes payload = {0};
    compilation_make_payload(compilation, &words, &payload);
    bool ok = true;
    if (options->shared)
        ok = shared_module_make(shared, span_of_bytes(&payload), executable, error);
    else
        executable_add_payload(executable, span_of_bytes(&payload));
    VEC_FREE(&payload);
    VEC_EACH (word, &words)
        free((char *)*word);
    VEC_FREE(&words);
    return ok;
}

/* A patch for a module that the executable lacks would be lost without a word. */
static bool check_zaps(const Run *run, Error *error)
{
    VEC_EACH (group, &run->zaps)
        if (!group->applied)
            return FAIL(error, "%s: line %u: the executable has no module named %s", group->path, group->line,
                        group->member);
    return true;
}

/* `executable` has the runtime to begin with, or for a shared module nothing. */
static bool compile_program(const Options *options, Bytes *executable, Error *error)
{
    Run run;
    RunOptions run_options = options->run;
    Compilation compilation = {.run = &run, .cpu_level = MAX(options->cpu_level, 1), .members = &options->members};
    SharedModule shared = {0};
    /* The output is checked twice, since the members are read only after the training run, which may be long. */
    bool ok = run_link(&run, &run_options, error) && check_output(options->output, &run, error) &&
              (!options->train || train(options, &run_options, &compilation, error)) &&
              translate(options, &compilation, error) && check_zaps(&run, error) &&
              (!options->shared || shared_module_describe(&shared, options, &compilation, error)) &&
              check_output(options->output, &run, error) &&
              add_payload(options, &compilation, &shared, executable, error) &&
              write_executable(options, executable, error);
    if (ok && options->shared)
        compile_report_shared(&compilation, &shared.interface, options->output, executable->count);
    else if (ok)
        compile_report(&compilation, options->output, executable->count);
    shared_module_free(&shared);
    compilation_free(&compilation);
    run_close(&run);
    return ok;
}

int command_compile(const Options *options)
{
    Error error = {0};
    Bytes executable = {0};
    bool ok = check_options(options, &error) && (options->shared || executable_read_runtime(&executable, &error)) &&
              compile_program(options, &executable, &error);
    VEC_FREE(&executable);
    if (signals_have_come())
        signals_die_of(signals_take());
    return ok ? 0 : cannot_run(&error);
}
