#include "cli/compile_shared.h"

#include "cobol/libcob.h"
#include "standalone/shared_object.h"

bool shared_module_check_options(const Options *options, Error *error)
{
    const RunOptions *run = &options->run;
    if (!options->shared)
        return options->arguments.count == 0 || FAIL(error, "--argument goes with --shared");
    if (options->train || options->cpu_level)
        return FAIL(error, "--train and --cpu do not go with --shared, whose module is translated as it runs");
    if (run->dds.count || run->step.parm || run->step.data_sets.catalog || run->step.time_limit)
        return FAIL(error, "--dd, --parm, --catalog and --time do not go with --shared; the module takes them from "
                           "the variable DECKHAND_OPTIONS when it runs");
    return true;
}

bool shared_module_describe(SharedModule *shared, const Options *options, Compilation *compilation, Error *error)
{
    Run *run = compilation->run;
    const char *base = path_base(options->output);
    shared->stem = alloc_format("%.*s", strcmp(base, "-") ? (int)strcspn(base, ".") : 0, base);
    /* The module is loaded beside others, so the step's --amode would not reach it. */
    if (run->options->step.amode)
        run->module->amode = run->options->step.amode;
    run->module->amode_any = false;

    FileSet *former = file_record_reads(&run->files_read);
    bool ok = interface_make(&shared->interface, run, shared->stem, &options->arguments, error);
    file_record_reads(former);
    if (ok)
        interface_encode(&shared->interface, &shared->encoded_interface);
    compilation->interface = span_of_bytes(&shared->encoded_interface);
    return ok;
}

bool shared_module_make(const SharedModule *shared, ByteSpan payload, Bytes *file, Error *error)
{
    char *run_path = shared_object_run_path(error);
    if (!run_path)
        return false;
    Strings symbols = {0};
    VEC_EACH (callable, &shared->interface.names)
        VEC_PUSH(&symbols, libcob_symbol_name(callable->name));
    shared_object_write(file, &symbols, run_path, payload);
    VEC_EACH (symbol, &symbols)
        free((char *)*symbol);
    VEC_FREE(&symbols);
    free(run_path);
    return true;
}

void shared_module_free(SharedModule *shared)
{
    free(shared->stem);
    interface_free(&shared->interface);
    VEC_FREE(&shared->encoded_interface);
}
