#include "cli/source.h"

#include <errno.h>
#include <sys/stat.h>

#include "cli/job.h"

/* From the start of the TOD clock in 1900 to that of time_t. */
static const int64_t SECONDS_BEFORE_1970 = 2208988800;

static struct tm assembly_time(const ClockStart *clock)
{
    struct tm civil = {0};
    const char *fixed = getenv("SOURCE_DATE_EPOCH");
    time_t now = fixed ? strtoll(fixed, NULL, 10) : time(NULL);
    if (clock->repeatable)
        now = (time_t)(clock->tod / TOD_SECOND) - SECONDS_BEFORE_1970 + clock->zone;
    if (clock->repeatable || fixed)
        gmtime_r(&now, &civil);
    else
        localtime_r(&now, &civil);
    return civil;
}

static bool check_directories(const Strings *directories, Error *error)
{
    VEC_EACH (path, directories) {
        struct stat status;
        int cause = stat(*path, &status) ? errno : S_ISDIR(status.st_mode) ? 0 : ENOTDIR;
        if (cause)
            return FAIL(error, "-I: %s: %s", *path, strerror(cause));
    }
    return true;
}

Assembly *source_assemble(const Options *options, const char *path, const uint8_t *source, size_t size, bool to_run,
                          Error *error)
{
    bool for_z390 = options->link.force_dialect && options->link.dialect == DIALECT_Z390;
    const char *page_name = options->system.codepage ? options->system.codepage : for_z390 ? "1047" : "037";
    Codepage page;
    if (!check_directories(&options->include_directories, error) || !codepage_open(&page, page_name, error))
        return NULL;
    const AssemblerOptions settings = {
        .directories = options->include_directories.items,
        .directory_count = options->include_directories.count,
        .search_beside_source = strncmp(path, "/dev/", strlen("/dev/")) != 0,
        .codepage = &page,
        .sysparm = options->sysparm,
        .time = assembly_time(&options->system.clock),
        .listing = options->listing,
        .without_table = !to_run,
    };
    Assembly *assembly = assemble(path, source, size, &settings);
    if ((!to_run || assembly->severity >= SEVERITY_WARNING) && assembly->diagnostics.count)
        fwrite(assembly->diagnostics.items, 1, assembly->diagnostics.count, stderr);
    return assembly;
}

bool source_assemble_for_job(void *context, const char *path, const uint8_t *source, size_t size, Bytes *deck,
                             Error *error)
{
    Job *job = context;
    Assembly *assembly = source_assemble(job->options, path, source, size, true, error);
    if (!assembly)
        return false;
    bool assembled = assembly->severity < SEVERITY_ERROR || FAIL(error, "%s: the source has errors", path);
    if (assembled) {
        bytes_append(deck, assembly->deck.items, assembly->deck.count);
        line_tables_add(&job->line_tables, path, &assembly->table);
    }
    assembly_free(assembly);
    return assembled;
}
