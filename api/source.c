#include "api/source.h"

#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>

#include "api/macro_files.h"
#include "loader/format.h"
#include "support/file.h"

/* Text of any kind is left to the assembler, which says more. */
bool source_read(const Host *host, const char *path, Bytes *source, Error *error)
{
    if (!file_read_input(host, path, source, error))
        return false;
    FileFormat format = file_format(source->items, source->count);
    return format == FILE_SOURCE || format == FILE_STATEMENTS ||
           FAIL(error, "%s: this is not assembler source (%s)", path, file_format_name(format));
}

/* Returns the time for &SYSDATE and its kin: the run's repeatable clock, else SOURCE_DATE_EPOCH, else the present. */
static struct tm assembly_time(const RunOptions *options)
{
    const ClockStart *clock = &options->step.clock;
    const char *fixed = host_getenv(options->host, "SOURCE_DATE_EPOCH");
    struct tm civil = {0};
    if (clock->repeatable) {
        time_t local = (time_t)(clock->tod / TOD_SECOND) - TOD_SECONDS_BEFORE_1970 + clock->zone;
        gmtime_r(&local, &civil);
    } else if (fixed) {
        time_t utc = strtoll(fixed, NULL, 10);
        gmtime_r(&utc, &civil);
    } else {
        time_t now = time(NULL);
        localtime_r(&now, &civil);
    }
    return civil;
}

static bool check_directories(const Strings *directories, Error *error)
{
    VEC_EACH (path, directories) {
        struct stat status;
        if (stat(*path, &status) != 0)
            return FAIL(error, "-I: %s: %s", *path, strerror(errno));
        if (!S_ISDIR(status.st_mode) && !S_ISREG(status.st_mode))
            return FAIL(error, "-I: %s: %s", *path, strerror(ENOTDIR));
    }
    return true;
}

static void show_diagnostics(const Host *host, const Assembly *assembly)
{
    Bytes text = {0};
    diagnostics_render(&assembly->diagnostics, &text);
    if (text.count)
        host_write_error(host, text.items, text.count);
    VEC_FREE(&text);
}

/* Source shows no dialect before it is assembled, so the dialect of the attempt chooses the usual code page. */
static Assembly *assemble_in_dialect(const RunOptions *options, AssemblerOptions settings, const char *path,
                                     ByteSpan source, Error *error)
{
    const char *usual_page = settings.z390 ? "1047" : "037";
    Codepage page;
    if (!codepage_open(&page, options->step.codepage ? options->step.codepage : usual_page, error))
        return NULL;
    settings.codepage = &page;
    return assemble(path, source.bytes, source.size, &settings);
}

/* Hands an assembly to its receiver, and replaces the files that it has punched only if that goes well too. */
static bool deliver(const RunOptions *options, const SourceReceiver *receiver, const MacroFiles *files,
                    const Assembly *assembly, Error *error)
{
    bool has_punched = assembly->punched.count && assembly->severity < SEVERITY_ERROR;
    if (has_punched && !options->writes_punched_files)
        host_warn(options->host, "what source punches to files is written only by asm, run and debug");
    else if (has_punched && !macro_files_stage(files, &assembly->punched, error))
        return false;
    return (!receiver || receiver->receive(receiver->context, assembly, error)) &&
           macro_files_commit(files, &assembly->punched, error);
}

AssemblerOptions source_settings(const RunOptions *options, const char *path)
{
    /* Source that comes from /dev/stdin or /dev/fd has no directory of its own. */
    bool from_device = strncmp(path, "/dev/", strlen("/dev/")) == 0;
    return (AssemblerOptions){
        .directories = options->include_directories.items,
        .directory_count = options->include_directories.count,
        .search_beside_source = !from_device && !options->host->confined,
        .z390 = options->link.force_dialect && options->link.dialect == DIALECT_Z390,
        .stops_at_z390_macro = !options->link.force_dialect,
        .sysparm = options->sysparm,
        .zvsam = options->zvsam,
        .time = assembly_time(options),
    };
}

Assembly *source_assemble_with(const RunOptions *options, AssemblerOptions settings, const char *path, ByteSpan source,
                               Error *error)
{
    Assembly *assembly = assemble_in_dialect(options, settings, path, source, error);
    if (assembly && assembly->stopped_at_z390_macro) {
        assembly_free(assembly);
        settings.z390 = true;
        assembly = assemble_in_dialect(options, settings, path, source, error);
    }
    return assembly;
}

Assembly *source_assemble_for(const SourceReceiver *receiver, const RunOptions *options, SourcePurpose purpose,
                              const char *path, ByteSpan source, Error *error)
{
    if (!check_directories(&options->include_directories, error))
        return NULL;
    bool wants_table = purpose == SOURCE_TO_RUN || purpose == SOURCE_TO_MAP;
    AssemblerOptions settings = source_settings(options, path);
    settings.files = macro_files_open(options, path);
    settings.tracer = receiver ? receiver->tracer : NULL;
    settings.listing = purpose == SOURCE_TO_LIST;
    settings.without_table = !wants_table;
    settings.without_end = purpose == SOURCE_TO_MAP;
    Assembly *assembly = source_assemble_with(options, settings, path, source, error);
    if (assembly && (!wants_table || assembly->severity >= SEVERITY_WARNING))
        show_diagnostics(options->host, assembly);
    if (assembly && !deliver(options, receiver, &settings.files, assembly, error)) {
        assembly_free(assembly);
        assembly = NULL;
    }
    macro_files_close(&settings.files);
    return assembly;
}

Assembly *source_assemble(const RunOptions *options, SourcePurpose purpose, const char *path, const uint8_t *source,
                          size_t size, Error *error)
{
    return source_assemble_for(NULL, options, purpose, path, (ByteSpan){source, size}, error);
}
