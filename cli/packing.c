#include "cli/packing.h"

#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/execution.h"
#include "cli/signals.h"
#include "cli/status.h"

bool packing_check_options(const Options *options, Error *error)
{
    const StepOptions *step = &options->run.step;
    if (!options->train && (step->parm || step->data_sets.catalog || step->time_limit))
        return FAIL(error, "--parm, --catalog and --time go with --train; the executable takes its own");
    return true;
}

bool packing_check_output(const char *output, const Run *run, Error *error)
{
    struct stat file;
    if (stat(output, &file) != 0 || !S_ISREG(file.st_mode) || !file_set_has(&run->files_read, file.st_dev, file.st_ino))
        return true;
    return FAIL(error, "%s: the output would overwrite one of the inputs; name another file with -o", output);
}

/* The executable must not load whatever has the library's name in the directory where it happens to run. */
static char *kept_native_option(const char *value)
{
    char *directory = *value == '/' ? NULL : getcwd(NULL, 0);
    char *word = alloc_format("--native=%s%s%s", directory ? directory : "", directory ? "/" : "", value);
    free(directory);
    return word;
}

Strings packing_kept_options(const RunOptions *options, bool is_shared)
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

bool packing_check_zaps(const Run *run, Error *error)
{
    VEC_EACH (group, &run->zaps)
        if (!group->applied)
            return FAIL(error, "%s: line %u: the program has no module named %s", group->path, group->line,
                        group->member);
    return true;
}

void packing_free_options(Strings *words)
{
    VEC_EACH (word, words)
        free((char *)*word);
    VEC_FREE(words);
}

bool packing_train(const Options *options, Run *run, Error *error)
{
    Execution execution = execute_started(options, run);
    if (execution.signal) {
        run_close(run);
        signals_die_of(execution.signal);
    }
    if (execution.outcome.ending == ENDING_FAILED)
        return FAIL(error, "the training run has failed, so nothing is written");
    if (execution.outcome.ending == ENDING_ABENDED)
        complain("the training run has abended, so its profile may not be typical");
    return true;
}
