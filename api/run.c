#include "api/run.h"

#include "api/native_libraries.h"
#include "api/source.h"
#include "jobs/utilities/utilities.h"
#include "support/fatal.h"
#include "support/file.h"
#include "svc/task/host_calls.h"

/* One stage of a run. It returns false, and sets the error, if it fails in an ordinary way. */
typedef bool RunStage(Run *run, Error *error);

typedef struct StageCall {
    RunStage *stage;
    Run *run;
    Error *error;
    bool succeeded;
} StageCall;

static void call_stage(void *context)
{
    StageCall *call = context;
    call->succeeded = call->stage(call->run, call->error);
}

/* Calls the stage so that running out of memory, or a broken invariant, is a failure like any other. */
static bool guarded(RunStage *stage, Run *run, Error *error)
{
    StageCall call = {.stage = stage, .run = run, .error = error};
    FileSet *former = file_record_reads(&run->files_read);
    bool returned = fatal_guard(call_stage, &call, error);
    file_record_reads(former);
    return returned && call.succeeded;
}

/* The library calls this for a file or a member that is source. The run keeps the line table for its reports. */
static bool assemble_member(void *context, const char *path, const uint8_t *source, size_t size, Bytes *deck,
                            Error *error)
{
    Run *run = context;
    Assembly *assembly = source_assemble(run->options, SOURCE_TO_RUN, path, source, size, error);
    if (!assembly)
        return false;
    bool assembled = assembly->severity < SEVERITY_ERROR;
    if (assembled) {
        bytes_append(deck, assembly->deck.items, assembly->deck.count);
        line_tables_add(&run->line_tables, path, &assembly->table);
    } else {
        error_format(error, "%s: the source has errors", path);
    }
    assembly_free(assembly);
    return assembled;
}

/* The linker calls this for INCLUDE DDNAME(MEMBER). It returns the path of one part of a concatenation, or null. */
static const char *path_of_dd(void *context, const char *ddname, size_t index)
{
    const Run *run = context;
    const Dd *dd = data_sets_find(run->dds, ddname);
    if (!dd || index >= dd->parts.count)
        return NULL;
    const DataSet *part = &dd->parts.items[index];
    return part->medium == MEDIUM_PATH ? part->path : NULL;
}

static void warn_host(void *context, const char *text)
{
    const Run *run = context;
    host_warn(run->options->host, "%s", text);
}

static bool read_zaps(Run *run, Error *error)
{
    bool ok = true;
    VEC_EACH (path, &run->options->zaps) {
        Bytes file = {0};
        ok = ok && file_read_input(run->options->host, *path, &file, error) &&
             zaps_read(&run->zaps, *path, span_of_bytes(&file), error);
        VEC_FREE(&file);
    }
    return ok || FAIL_AGAIN(error, "--zap: %s", error->message);
}

static DataSetOptions data_set_options(const RunOptions *options)
{
    DataSetOptions chosen = options->step.data_sets;
    chosen.definitions = options->dds.items;
    chosen.definition_count = options->dds.count;
    return chosen;
}

static bool open_library(Run *run, Error *error)
{
    if (!native_libraries_open(&run->natives, run->options, &run->line_tables, error))
        return false;
    const LibraryHooks hooks = {.context = run,
                                .assemble = assemble_member,
                                .dd_path = path_of_dd,
                                .warn = warn_host,
                                .zaps = &run->zaps,
                                .natives = run->natives ? &run->natives->routines : NULL,
                                .system_source = supervisor_system_source,
                                .system_program = utility_stub,
                                .confined = run->options->host->confined};
    const DataSetOptions definitions = data_set_options(run->options);
    run->library = library_new(&hooks);
    run->dds = data_sets_create(&(IoHost){.host = run->options->host}, &definitions, error);
    if (!run->dds)
        return false;
    VEC_EACH (path, &run->options->libraries)
        if (!library_add(run->library, *path, error))
            return FAIL_AGAIN(error, "--lib: %s", error->message);
    return true;
}

static bool link_files(Run *run, Error *error)
{
    const Strings *files = &run->options->files;
    size_t count = files->count + run->options->input_count;
    LinkInput *inputs = alloc_zeroed(count, sizeof *inputs);
    for (size_t i = files->count; i < count; i++)
        inputs[i] = run->options->inputs[i - files->count];
    Bytes piped = {0};
    bool ready = true;
    for (size_t i = 0; ready && i < files->count; i++) {
        inputs[i].path = files->items[i];
        if (!path_is_standard_input(inputs[i].path))
            continue;
        if (!piped.items)
            ready = file_read_input(run->options->host, inputs[i].path, &piped, error);
        inputs[i].bytes = piped.items;
        inputs[i].size = piped.count;
    }
    if (ready)
        run->module = link_program(run->library, inputs, count, &run->options->link, error);
    VEC_FREE(&piped);
    free(inputs);
    return run->module != NULL;
}

static bool link_named_program(Run *run, Error *error)
{
    const char *name = run->options->program;
    Lookup lookup = link_member(run->library, name, &run->options->link, &run->module, error);
    if (lookup == LOOKUP_MISSING)
        return FAIL_AS(error, ERROR_NOT_FOUND, "the program %s is missing: no library has it", name);
    return lookup == LOOKUP_FOUND;
}

static bool take_linked_program(Run *run, Error *error)
{
    const LinkedProgram *linked = &run->options->linked;
    return linked->supply(linked->context, run, error);
}

static bool open_trace(Run *run, Error *error)
{
    const RunOptions *options = run->options;
    if (!options->trace && !options->ranges_to_trace.count)
        return true;
    const TraceOptions trace = {
        .host = options->host,
        .path = options->trace,
        .ranges = options->ranges_to_trace.items,
        .range_count = options->ranges_to_trace.count,
        .sources = &run->line_tables,
    };
    run->trace = trace_create(&trace, error);
    return run->trace != NULL;
}

static bool link_stage(Run *run, Error *error)
{
    RunStage *link = run->options->program ? link_named_program : link_files;
    if (run->options->linked.supply)
        link = take_linked_program;
    return read_zaps(run, error) && open_library(run, error) && link(run, error) && open_trace(run, error);
}

bool run_link(Run *run, const RunOptions *options, Error *error)
{
    *run = (Run){.options = options};
    return guarded(link_stage, run, error);
}

bool run_is_native(const Run *run)
{
    return run->options->program && library_has_supplied(run->library, run->options->program);
}

/* Undoes run_start(). The JIT goes first, since it looks at the machine to decide what to keep for later runs. */
static void unload(Run *run)
{
    Jit *jit = run->jit;
    AddressSpace *space = run->space;
    run->jit = NULL;
    run->space = NULL;
    jit_detach(jit);
    supervisor_destroy(space);
    native_libraries_end_step(run->natives);
}

static void name_code(void *context, uint32_t address, char text[CODE_NAME_SIZE])
{
    const AddressSpace *space = context;
    name_address(space->running, address, text);
}

static bool attach_jit(Run *run, Error *error)
{
    JitOptions options = run->options->jit;
    options.host = run->options->host;
    options.program = run->module->image;
    options.program_size = run->module->size;
    options.name = name_code;
    options.context = run->space;
    run->jit = jit_attach(run->space->m, &options, error);
    return run->jit != NULL;
}

static bool start_stage(Run *run, Error *error)
{
    StepOptions options = run->options->step;
    options.host = run->options->host;
    options.module = run->module;
    options.library = run->library;
    options.library_paths = run->options->libraries.items;
    options.library_path_count = run->options->libraries.count;
    options.data_sets = data_set_options(run->options);
    options.enter_native_program = utility_enter;

    unload(run);
    run->space = supervisor_start(&options, error);
    if (!run->space || !native_libraries_read_layouts(run->natives, &run->space->step->codepage, error))
        return false;
    if (run->trace) {
        programs_replace_hooks(&run->space->programs, trace_hooks(run->trace));
        if (!trace_attach(run->trace, run->space->running, error))
            return false;
    }
    return attach_jit(run, error);
}

bool run_start(Run *run, Error *error)
{
    return guarded(start_stage, run, error);
}

static bool conclude_execution(Run *run, Error *error)
{
    /* The JIT has sent the host its own message, which says more than this one can. */
    if (jit_has_failed(run->jit))
        return FAIL_AS(error, ERROR_ALREADY_REPORTED, "the chosen engine could not translate the program");
    if (run->trace)
        trace_flush(run->trace);
    return true;
}

static bool execute_stage(Run *run, Error *error)
{
    const LinkedProgram *linked = &run->options->linked;
    if (linked->execute)
        return linked->execute(run, error) && conclude_execution(run, error);
    supervisor_run(run->space);
    return conclude_execution(run, error);
}

bool run_execute(Run *run, Error *error)
{
    return guarded(execute_stage, run, error);
}

static void execute_call(void *calls)
{
    supervisor_run_call(calls);
}

/* This does without guarded(), whose further calls would show in the time of a short routine. */
bool run_execute_call(Run *run, HostCalls *calls, Error *error)
{
    FileSet *former = file_record_reads(&run->files_read);
    bool returned = fatal_guard(execute_call, calls, error);
    file_record_reads(former);
    bool is_usual = !calls->task->called_by && !run->trace;
    return returned && (is_usual || guarded(conclude_execution, run, error));
}

static bool finish_stage(Run *run, Error *error)
{
    /* Only now is it certain that no module of the name will be fetched. */
    VEC_EACH (group, &run->zaps)
        if (!group->applied)
            host_warn(run->options->host,
                      "%s: line %u: the patch was not applied, since the run used no module named %s", group->path,
                      group->line, group->member);
    native_libraries_warn_of_unused(run->natives);
    bool complete = supervisor_finish(run->space, error);
    native_libraries_end_step(run->natives);
    return complete;
}

bool run_finish(Run *run, Error *error)
{
    return guarded(finish_stage, run, error);
}

static bool end_trace_stage(Run *run, Error *error)
{
    Trace *trace = run->trace;
    run->trace = NULL;
    return trace_close(trace, error);
}

bool run_end_trace(Run *run, Error *error)
{
    return guarded(end_trace_stage, run, error);
}

static bool close_stage(Run *run, Error *error)
{
    unload(run);
    bool trace_complete = end_trace_stage(run, error);
    module_free(run->module);
    library_free(run->library);
    native_libraries_close(run->natives);
    zaps_free(&run->zaps);
    data_sets_destroy(run->dds);
    line_tables_free(&run->line_tables);
    file_set_free(&run->files_read);
    return trace_complete;
}

void run_close(Run *run)
{
    Error error = {0};
    if (!guarded(close_stage, run, &error) && error.kind != ERROR_OUT_OF_MEMORY)
        host_warn(run->options->host, "%s", error.message);
    error_clear(&error);
}
