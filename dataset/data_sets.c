#include "dataset/data_sets.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "dataset/directory.h"
#include "dataset/files/settle.h"
#include "dataset/names.h"
#include "dataset/packed.h"
#include "dataset/stream.h"
#include "support/file.h"
#include "support/variables.h"

Dd *data_sets_find(const DataSets *sets, const char *name)
{
    VEC_EACH (dd, &sets->dds)
        if (strcmp((*dd)->name, name) == 0)
            return *dd;
    return NULL;
}

/* A file is called by its own name if that will do, so that the guest can allocate it again by what it was told. */
static void choose_dsname(DataSets *sets, const Dd *dd, DataSet *set)
{
    const char *base = path_base(set->path);
    if (set->medium == MEDIUM_DUMMY) {
        memcpy(set->dsname, NULL_DSNAME, sizeof NULL_DSNAME);
        return;
    }
    if (set->medium != MEDIUM_PATH || !dsname_parse(set->dsname, base, strlen(base)) ||
        map_find(&sets->named, set->dsname))
        (void)snprintf(set->dsname, sizeof set->dsname, "DECKHAND.%s.D%u", dd->name, ++sets->serial);
    names_enter(sets, set);
}

Dd *data_sets_add(DataSets *sets, const char *name, DataSet set)
{
    if (data_set_is_tape(&set))
        tape_find_serial(&sets->files, set.path, &set.tape);
    Dd *dd = data_sets_find(sets, name);
    if (!dd) {
        dd = alloc_zeroed(1, sizeof *dd);
        (void)snprintf(dd->name, sizeof dd->name, "%s", name);
        VEC_PUSH(&sets->dds, dd);
    }
    if (!*set.dsname)
        choose_dsname(sets, dd, &set);
    if (set.medium == MEDIUM_PATH && !changes_exists(&sets->files, set.path))
        set.is_new = true;
    /* The file of a member is known only once data_set_locate() has found it. */
    if (set.atomic && set.medium == MEDIUM_PATH && !*set.member)
        change_of(&sets->files, set.path)->atomic = true;
    VEC_PUSH(&dd->parts, set);
    return dd;
}

const Dd *data_sets_find_or_variable(DataSets *sets, const char *name)
{
    Dd *dd = data_sets_find(sets, name);
    const char *value = variable_naming_file(sets->files.io.host, name);
    bool defined_by_user = dd && !dd->by_default;
    if (defined_by_user || !value || !*value)
        return dd;
    if (dd) {
        /* The variable's path replaces the default stream, and is not concatenated to it. */
        dd->by_default = false;
        free(dd->parts.items[0].path);
        dd->parts.count = 0;
    }
    return data_sets_add(sets, name, (DataSet){.medium = MEDIUM_PATH, .path = path_with_slashes(value)});
}

void data_sets_note_input(DataSets *sets, const Dd *dd)
{
    VEC_EACH (set, &dd->parts) {
        Error error = {0};
        char *path = set->medium == MEDIUM_PATH ? data_set_locate(sets, set, false, &error) : NULL;
        FileStamp file = path ? stamp_of_path(path) : (FileStamp){0};
        changes_note_input(&sets->files, &file);
        free(path);
        error_clear(&error);
    }
}

bool data_sets_has_open(const DataSets *sets, const DataSet *set)
{
    char *identity = file_identity(set->path);
    bool open = vsam_files_find(&sets->clusters, set->path) != NULL;
    VEC_EACH (stream, &sets->streams)
        for (size_t part = 0; !open && part <= (*stream)->dd->parts.count; part++) {
            const DataSet *used = part ? &(*stream)->dd->parts.items[part - 1] : &(*stream)->set;
            char *other = file_identity(used->path);
            open = strcmp(identity, other) == 0;
            free(other);
        }
    free(identity);
    return open;
}

void data_sets_remove(DataSets *sets, Dd *dd)
{
    VEC_DROP(&sets->dds, dd);
    dd_free(dd);
}

/* Carries out NAME=PATH[,ATTR...]. A NAME with dots in it is not a DD's but a data set's, for dynamic allocation. */
static bool define(DataSets *sets, const char *definition, Error *error)
{
    size_t length = strcspn(definition, "=");
    char name[DSNAME_SIZE];
    DataSet set;
    if (!definition[length])
        return FAIL(error, "the form is NAME=PATH[,ATTR...]");
    if (!dsname_parse(name, definition, length))
        return FAIL(error, "a DD name is 1 to %d letters, digits, @, # and $", NAME_LENGTH);
    if (!data_set_parse(&set, definition + length + 1, error))
        return false;
    bool temporary = strncmp(set.path, TEMPORARY_MARK, strlen(TEMPORARY_MARK)) == 0 && access(set.path, F_OK) != 0;
    bool found = true;
    if (set.selects)
        found = packed_select(sets, &set, error);
    else if (temporary)
        found = names_make_temporary(sets, &set, error);
    if (!found) {
        free(set.path);
        return false;
    }
    if (!strchr(name, '.')) {
        data_sets_add(sets, name, set);
        return true;
    }
    memcpy(set.dsname, name, sizeof name);
    names_enter(sets, &set);
    free(set.path);
    return true;
}

/* Other programs have variables that start with DD_ too, so a fault counts only once the DD is opened. */
static void define_from_environment(DataSets *sets, const char *definition)
{
    size_t length = strcspn(definition, "=");
    char name[NAME_SIZE];
    bool has_value = definition[length] && definition[length + 1];
    if (!has_value || !name_parse(name, definition, length) || data_sets_find(sets, name))
        return;
    Error error = {0};
    if (define(sets, definition, &error))
        return;
    Dd *dd = data_sets_add(sets, name, (DataSet){.medium = MEDIUM_DUMMY, .path = alloc_string("dummy")});
    dd->fault = alloc_format("DD_%s: %s", definition, error.message);
    error_clear(&error);
}

Dd *data_sets_find_or_borrow(DataSets *sets, const char *name)
{
    Dd *dd = data_sets_find(sets, name);
    const char *definition = sets->borrow_dd && (!dd || dd->by_default) ? sets->borrow_dd(name) : NULL;
    if (!definition)
        return dd;
    if (dd)
        data_sets_remove(sets, dd);
    define_from_environment(sets, definition);
    return data_sets_find(sets, name);
}

static void define_default(DataSets *sets, const char *name, Medium medium)
{
    if (data_sets_find(sets, name))
        return;
    Dd *dd = data_sets_add(sets, name, (DataSet){.medium = medium, .path = alloc_string("-")});
    dd->by_default = true;
}

/* A container's file is a library to a DD that names a member of it. If it is damaged, OPEN is to say so. */
static void define_allocated(DataSets *sets, const Dd *allocated)
{
    VEC_EACH (part, &allocated->parts) {
        DataSet set = data_set_copy(part);
        Error error = {0};
        bool is_usable = !*set.member || packed_select_library(sets, &set, &error);
        Dd *dd = data_sets_add(sets, allocated->name, set);
        dd->frees_at_close = allocated->frees_at_close;
        if (!is_usable && !dd->fault)
            dd->fault = alloc_format("DD %s: %s", dd->name, error.message);
        error_clear(&error);
    }
}

static bool define_all(DataSets *sets, const DataSetOptions *options, Error *error)
{
    static const char prefix[] = "DD_";
    for (size_t i = 0; i < options->definition_count; i++)
        if (!define(sets, options->definitions[i], error))
            return FAIL_AGAIN(error, "--dd %s: %s", options->definitions[i], error->message);
    for (size_t i = 0; i < options->supplied_count; i++)
        define_allocated(sets, &options->supplied[i]);
    if (options->job_catalog)
        names_borrow_catalog(sets, options->job_catalog);
    else if (options->catalog && !names_open_catalog(sets, options->catalog, error))
        return FAIL_AGAIN(error, "--catalog %s: %s", options->catalog, error->message);
    for (size_t i = 0; i < options->allocated_count; i++)
        define_allocated(sets, &options->allocated[i]);
    sets->is_of_job = options->job_catalog || options->allocated;
    if (sets->is_of_job)
        return true;
    const Host *host = sets->files.io.host;
    for (char *const *variable = host->confined ? NULL : host->environment; variable && *variable; variable++)
        if (strncmp(*variable, prefix, strlen(prefix)) == 0)
            define_from_environment(sets, *variable + strlen(prefix));
    define_default(sets, "SYSIN", MEDIUM_STANDARD);
    define_default(sets, "SYSPRINT", MEDIUM_STANDARD);
    define_default(sets, "SYSOUT", MEDIUM_STANDARD);
    define_default(sets, "SYSTERM", MEDIUM_STANDARD_ERROR);
    return true;
}

DataSets *data_sets_create(const IoHost *io, const DataSetOptions *options, Error *error)
{
    DataSets *sets = alloc_zeroed(1, sizeof *sets);
    host_files_init(&sets->files, io);
    sets->clusters.io = &sets->files.io;
    if (define_all(sets, options, error))
        return sets;
    data_sets_destroy(sets);
    return NULL;
}

/* The caller gets the last failure, so each one before it becomes a warning. Returns false. */
static bool pass_on_failure(const DataSets *sets, bool is_first, Error *cause, Error *error)
{
    if (!is_first)
        host_warn(sets->files.io.host, "%s", error->message);
    error_set(error, cause->kind, "%s", cause->message);
    error_clear(cause);
    return false;
}

bool data_sets_finish(DataSets *sets, bool cut_short, Error *error)
{
    bool complete = true;
    Error cause = {0};
    sets->files.cut_short = cut_short;
    while (sets->streams.count)
        if (!stream_close(sets->streams.items[0], &cause))
            complete = pass_on_failure(sets, complete, &cause, error);
    if (!vsam_files_finish(&sets->clusters, cut_short || !complete, &cause))
        complete = pass_on_failure(sets, complete, &cause, error);
    error_clear(&cause);
    VEC_EACH (dd, &sets->dds)
        names_dispose(sets, *dd);
    if (!complete)
        sets->files.lost_output = true;
    complete = settle_changes(&sets->files, error) && complete;
    names_note_labels(sets);
    return complete;
}

void data_sets_destroy(DataSets *sets)
{
    if (!sets)
        return;
    while (sets->streams.count)
        stream_abandon(VEC_LAST(&sets->streams));
    vsam_files_release(&sets->clusters);
    VEC_EACH (dd, &sets->dds)
        dd_free(*dd);
    VEC_EACH (entry, &sets->labels.entries) {
        VEC_FREE(&((DataSetLabel *)entry->pointer)->blocks);
        free(entry->pointer);
    }
    host_files_release(&sets->files);
    names_release(sets);
    directory_release_all(sets);
    packed_release(sets);
    map_free(&sets->labels);
    map_free(&sets->contradicted);
    VEC_FREE(&sets->dds);
    VEC_FREE(&sets->streams);
    free(sets);
}

DataSetLabel *label_find(const DataSets *sets, const char *path)
{
    if (!sets->labels.entries.count)
        return NULL;
    char *identity = file_identity(path);
    const MapEntry *entry = map_find(&sets->labels, identity);
    free(identity);
    return entry ? entry->pointer : NULL;
}

DataSetLabel *label_add(DataSets *sets, const char *path)
{
    char *identity = file_identity(path);
    MapEntry *entry = map_add(&sets->labels, identity, NULL);
    free(identity);
    if (!entry->pointer)
        entry->pointer = alloc_zeroed(1, sizeof(DataSetLabel));
    return entry->pointer;
}
