#include "dataset/vsam/access.h"

#include "dataset/vsam/request.h"

#define REFUSE(code, error, ...) (error_format(error, __VA_ARGS__), (code))

static void choose_parts(VsamAccess *access, const char *name, const VsamOpenOptions *options)
{
    VsamPart *part = vsam_file_find(access->file, name);
    access->base = vsam_file_base(access->file);
    access->upgrades = true;
    if (options->through) {
        access->index = vsam_file_find(access->file, options->through);
    } else if (part->definition.kind == VSAM_ALTERNATE_INDEX) {
        access->index = part;
        access->reads_index = true;
    } else if (part->definition.kind == VSAM_PATH) {
        access->upgrades = part->definition.upgrades;
        if (*part->definition.related) {
            access->index = vsam_file_find(access->file, part->definition.related);
            access->reads_index = options->opens_index;
        }
    }
}

static VsamOpenCode reset(VsamAccess *access, Error *error)
{
    if (!access->writes || access->index)
        return REFUSE(VSAM_OPEN_INCONSISTENT, error, "only a base cluster that is opened for output can be reset");
    if (!access->base->statistics.is_loaded)
        return VSAM_OPENED;
    if (!access->base->definition.is_reusable)
        return REFUSE(VSAM_OPEN_NOT_REUSABLE, error, "it is not empty, and was not defined with REUSE");
    if (access->file->accesses.count > 0)
        return REFUSE(VSAM_OPEN_IN_USE, error, "it cannot be reset while it is open");
    vsam_file_reset(access->file, access->base);
    return VSAM_OPENED;
}

static bool has_empty_upgrade(const VsamFile *file)
{
    VEC_EACH (part, &file->parts) {
        const VsamDefinition *definition = &(*part)->definition;
        if (definition->kind == VSAM_ALTERNATE_INDEX && definition->upgrades && !(*part)->statistics.is_loaded)
            return true;
    }
    return false;
}

static VsamOpenCode admit(VsamAccess *access, const VsamOpenOptions *options, Error *error)
{
    if (access->writes && access->reads_index)
        return REFUSE(VSAM_OPEN_INCONSISTENT, error, "writing an alternate index's own records is not supported");
    if (access->writes && access->base->definition.is_inhibited)
        return REFUSE(VSAM_OPEN_INCONSISTENT, error, "it can only be read, since ALTER has given it INHIBIT");
    VEC_EACH (other, &access->file->accesses)
        if ((*other)->is_loading)
            return REFUSE(VSAM_OPEN_IN_USE, error, "it is being loaded");
    VsamOpenCode code = options->resets ? reset(access, error) : VSAM_OPENED;
    if (code != VSAM_OPENED || options->never_loads)
        return code;

    if (access->index && !access->index->statistics.is_loaded)
        return REFUSE(access->reads_index ? VSAM_OPEN_INCONSISTENT : VSAM_OPEN_EMPTY_INDEX, error,
                      "the alternate index %s is empty; BLDINDEX builds it", access->index->definition.name);
    access->is_loading = !access->base->statistics.is_loaded;
    if (access->is_loading && !access->writes)
        return REFUSE(VSAM_OPEN_INCONSISTENT, error, "it has never held a record, so it can only be opened for output");
    bool warns = access->writes && access->upgrades && !access->is_loading && has_empty_upgrade(access->file);
    return warns ? VSAM_OPENED_WITH_EMPTY_INDEX : VSAM_OPENED;
}

static VsamOpenCode code_of_failure(const char *path, const Error *error)
{
    if (error->kind == ERROR_NOT_FOUND)
        return VSAM_OPEN_NOT_FOUND;
    if (error->kind == ERROR_IN_USE)
        return VSAM_OPEN_IN_USE;
    return database_is_cluster(path) ? VSAM_OPEN_IO_ERROR : VSAM_OPEN_NOT_VSAM;
}

VsamAccess *vsam_open(VsamFiles *files, const char *path, const char *name, const VsamOpenOptions *options,
                      VsamOpenCode *code, Error *error)
{
    VsamFile *file = vsam_file_open(files, path, options->writes, error);
    if (!file) {
        *code = code_of_failure(path, error);
        return NULL;
    }
    VsamAccess *access = alloc_zeroed(1, sizeof *access);
    access->file = file;
    access->writes = options->writes;
    choose_parts(access, name, options);
    *code = admit(access, options, error);
    if (*code != VSAM_OPENED && *code != VSAM_OPENED_WITH_EMPTY_INDEX) {
        vsam_abandon(access);
        return NULL;
    }
    VEC_PUSH(&file->accesses, access);
    return access;
}

void vsam_access_free(VsamAccess *access)
{
    while (access->strings.count > 0)
        vsam_string_destroy(VEC_LAST(&access->strings));
    VEC_FREE(&access->strings);
    free(access);
}

void vsam_abandon(VsamAccess *access)
{
    VsamFile *file = access->file;
    VEC_DROP(&file->accesses, access);
    vsam_access_free(access);
    vsam_file_abandon(file);
}

bool vsam_close(VsamAccess *access, Error *error)
{
    bool is_done = !access->writes || vsam_file_commit(access->file, error);
    vsam_abandon(access);
    return is_done;
}
