/*
 * `deckhand compile`: links the files, and writes an executable of the runtime, the program and its native code. With
 * --shared it writes a module for GnuCOBOL, which has the program alone.
 */
#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/compile_report.h"
#include "cli/compile_shared.h"
#include "cli/packing.h"
#include "cli/progress.h"
#include "cli/signals.h"
#include "standalone/executable.h"
#include "support/replace.h"

static bool check_options(const Options *options, Error *error)
{
    if (!options->output)
        return FAIL(error, "compile needs -o FILE, for the executable");
    return shared_module_check_options(options, error) && packing_check_options(options, error);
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
    if (!packing_train(options, compilation->run, error))
        return false;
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
    Strings words = packing_kept_options(&options->run, options->shared);
    Bytes payload = {0};
    compilation_make_payload(compilation, compilation->run->module, &compilation->run->line_tables, &words, &payload);
    bool ok = true;
    if (options->shared)
        ok = shared_module_make(shared, span_of_bytes(&payload), executable, error);
    else
        executable_add_payload(executable, span_of_bytes(&payload));
    VEC_FREE(&payload);
    packing_free_options(&words);
    return ok;
}

/* `executable` has the runtime to begin with, or for a shared module nothing. */
static bool compile_program(const Options *options, Bytes *executable, Error *error)
{
    Run run;
    RunOptions run_options = options->run;
    Compilation compilation = {.run = &run, .cpu_level = MAX(options->cpu_level, 1), .members = &options->members};
    SharedModule shared = {0};
    /* The output is checked twice, since the members are read only after the training run, which may be long. */
    bool ok = run_link(&run, &run_options, error) && packing_check_output(options->output, &run, error) &&
              (!options->train || train(options, &run_options, &compilation, error)) &&
              translate(options, &compilation, error) && packing_check_zaps(&run, error) &&
              (!options->shared || shared_module_describe(&shared, options, &compilation, error)) &&
              packing_check_output(options->output, &run, error) &&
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
