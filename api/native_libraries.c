#include "api/native_libraries.h"

#include <ctype.h>
#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "api/native_cobol.h"
#include "cobol/programs.h"
#include "dataset/dd.h"
#include "support/file.h"

/* The file counts among those that the program is made of, which no output may replace. */
static NativeFile *load(NativeLibraries *libraries, const char *path, Error *error)
{
    NativeFile *file = native_file_open(path, libraries->options->natives.binding->version, error);
    if (file) {
        VEC_PUSH(&libraries->files, file);
        file_record_read(path);
    }
    return file;
}

/* A directory has the routine TAX in TAX.so or tax.so. Returns the path, which the caller frees, or null. */
static char *file_in_directory(const char *directory, const char *name)
{
    char *path = alloc_format("%s/%s.so", directory, name);
    if (access(path, F_OK) == 0)
        return path;
    for (char *at = strrchr(path, '/'); *at; at++)
        *at = (char)tolower((unsigned char)*at);
    if (access(path, F_OK) == 0)
        return path;
    free(path);
    return NULL;
}

static Lookup find_in_source(NativeLibraries *libraries, const NativeSource *source, const char *name,
                             NativeFunction *function, Error *error)
{
    const NativeFile *file = source->file;
    if (!file) {
        char *path = file_in_directory(source->option.path, name);
        if (!path)
            return LOOKUP_MISSING;
        file = load(libraries, path, error);
        free(path);
        if (!file)
            return LOOKUP_FAILED;
    }
    *function = (NativeFunction){.routine.library = file->path,
                                 .address = native_file_function(file, name),
                                 .file = file,
                                 .option = &source->option};
    if (function->address)
        return LOOKUP_FOUND;
    if (source->file)
        return LOOKUP_MISSING;
    error_format(error, "%s has no function %s", file->path, name);
    return LOOKUP_FAILED;
}

static NativeFunction *add_function(NativeLibraries *libraries, const char *name, NativeFunction model)
{
    NativeFunction *function = alloc_copy(&model, sizeof model);
    strncpy(function->routine.name, name, NAME_LENGTH);
    map_add(&libraries->functions, name, NULL)->pointer = function;
    if (function->routine.replaces)
        VEC_PUSH(&libraries->routines.replacements, &function->routine);
    return function;
}

Lookup native_libraries_find(NativeLibraries *libraries, const char *name, NativeFunction **function, Error *error)
{
    const MapEntry *known = libraries ? map_find(&libraries->functions, name) : NULL;
    *function = known ? known->pointer : NULL;
    /* The guest chooses the name, so only one that cannot lead out of a directory is sought. */
    char checked[NAME_SIZE];
    if (known || !libraries || !name_parse(checked, name, strlen(name)))
        return *function ? LOOKUP_FOUND : LOOKUP_MISSING;
    VEC_EACH (source, &libraries->sources) {
        NativeFunction found;
        Lookup lookup = find_in_source(libraries, source, checked, &found, error);
        if (lookup == LOOKUP_FOUND)
            *function = add_function(libraries, name, found);
        if (lookup != LOOKUP_MISSING)
            return lookup;
    }
    map_add(&libraries->functions, name, NULL);
    return LOOKUP_MISSING;
}

static Lookup find_routine(void *context, const char *name, NativeRoutine **routine, Error *error)
{
    NativeFunction *function;
    Lookup lookup = native_libraries_find(context, name, &function, error);
    *routine = function ? &function->routine : NULL;
    return lookup;
}

static void run_routine(void *context, NativeCall *call)
{
    NativeLibraries *libraries = context;
    NativeFunction *function = (NativeFunction *)call->routine;
    if (function->file && function->file->is_cobol)
        native_cobol_run(libraries, function, call);
    else
        libraries->options->natives.binding->run(libraries, function, call);
}

static bool check_signatures(const NativeSource *source, Error *error)
{
    const NativeFile *file = source->file;
    VEC_EACH (signature, &source->option.signatures) {
        if (!file->is_cobol)
            return FAIL(error, "%s is not GnuCOBOL's, so it takes no program=, callback= or argument=", file->path);
        if (!signature->is_callback && !native_file_function(file, signature->name))
            return FAIL(error, "%s has no program %s", file->path, signature->name);
    }
    return true;
}

static bool open_source(NativeLibraries *libraries, const char *value, Error *error)
{
    VEC_PUSH(&libraries->sources, (NativeSource){0});
    NativeSource *source = &VEC_LAST(&libraries->sources);
    struct stat status;
    if (!native_option_parse(&source->option, value, error))
        return false;
    const char *path = source->option.path;
    if (stat(path, &status) != 0)
        return FAIL(error, "%s: %s", path, strerror(errno));
    if (S_ISDIR(status.st_mode))
        return true;
    if (!S_ISREG(status.st_mode))
        return FAIL(error, "%s is neither a shared library nor a directory", path);
    source->file = load(libraries, path, error);
    return source->file && check_signatures(source, error);
}

/* A replacement is the function of the very library that replace= goes with, whatever an earlier library has. */
static bool add_replacement(NativeLibraries *libraries, const NativeSource *source, const char *name, Error *error)
{
    if (map_find(&libraries->functions, name))
        return FAIL(error, "%s: replace=%s: that name has been given a native routine already", source->option.path,
                    name);
    NativeFunction found;
    Lookup lookup = find_in_source(libraries, source, name, &found, error);
    if (lookup == LOOKUP_MISSING)
        return FAIL(error, "%s has no function %s, which replace= names", source->option.path, name);
    if (lookup == LOOKUP_FAILED)
        return false;
    found.routine.replaces = true;
    add_function(libraries, name, found);
    return true;
}

static bool open_sources(NativeLibraries *libraries, Error *error)
{
    VEC_EACH (value, &libraries->options->natives.libraries)
        if (!open_source(libraries, *value, error))
            return false;
    /* The sources no longer move, so functions may now point at their options. */
    VEC_EACH (source, &libraries->sources)
        VEC_EACH (name, &source->option.replaced)
            if (!add_replacement(libraries, source, name->text, error))
                return false;
    return true;
}

bool native_libraries_open(NativeLibraries **opened, const RunOptions *options, const LineTables *line_tables,
                           Error *error)
{
    *opened = NULL;
    if (options->natives.libraries.count == 0 && options->natives.definitions.count == 0)
        return true;
    NativeLibraries *libraries = alloc_zeroed(1, sizeof *libraries);
    *libraries = (NativeLibraries){.options = options,
                                   .line_tables = line_tables,
                                   .routines = {.context = libraries,
                                                .find = find_routine,
                                                .run = run_routine,
                                                .flush_output = options->natives.binding->flush_output}};
    *opened = libraries;
    VEC_EACH (defined, &options->natives.definitions)
        add_function(libraries, defined->name,
                     (NativeFunction){.routine.replaces = defined->replaces,
                                      .address = defined->function,
                                      .context = defined->context});
    return open_sources(libraries, error) || FAIL_AGAIN(error, "--native: %s", error->message);
}

bool native_libraries_read_layouts(const NativeLibraries *libraries, const Codepage *page, Error *error)
{
    /* In a job, a layout may be a DSECT in the source of one step, and is then read when that step needs it. */
    if (!libraries || libraries->options->step.step_name)
        return true;
    VEC_EACH (source, &libraries->sources)
        VEC_EACH (signature, &source->option.signatures)
            if (!native_cobol_declare(libraries, signature, page, error))
                return FAIL_AGAIN(error, "--native: %s", error->message);
    return true;
}

void native_libraries_end_step(NativeLibraries *libraries)
{
    if (!libraries)
        return;
    if (libraries->lent_machine)
        libraries->options->natives.binding->free_machine(libraries->lent_machine);
    libraries->lent_machine = NULL;
    VEC_EACH (entry, &libraries->functions.entries) {
        NativeFunction *function = entry->pointer;
        if (function && function->signature) {
            cobol_cancel(function->routine.name);
            function->signature = NULL;
        }
    }
}

void native_libraries_warn_of_unused(const NativeLibraries *libraries)
{
    /* In a job, most steps have no use for a replacement that is meant for one of them. */
    if (!libraries || libraries->options->step.step_name)
        return;
    VEC_EACH (routine, &libraries->routines.replacements)
        if (!(*routine)->is_used)
            host_warn(libraries->options->host, "%s was not replaced, since the run used no routine of that name",
                      (*routine)->name);
}

void native_libraries_close(NativeLibraries *libraries)
{
    if (!libraries)
        return;
    native_libraries_end_step(libraries);
    VEC_EACH (entry, &libraries->functions.entries) {
        NativeFunction *function = entry->pointer;
        if (function && function->has_joined_cobol)
            cobol_leave();
        free(function);
    }
    VEC_EACH (file, &libraries->files)
        native_file_close(*file);
    VEC_EACH (source, &libraries->sources)
        native_option_free(&source->option);
    map_free(&libraries->functions);
    VEC_FREE(&libraries->files);
    VEC_FREE(&libraries->sources);
    VEC_FREE(&libraries->routines.replacements);
    free(libraries);
}
