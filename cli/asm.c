/* `deckhand asm`: assembles one source, and writes its deck and its listing. */
#include <sys/stat.h>

#include "api/source.h"
#include "cli/commands.h"
#include "dataset/files/host_files.h"
#include "support/file.h"
#include "support/replace.h"

/* Returns NAME.obj in the working directory, which is where a compiler would put its output. */
static char *default_output(const char *source)
{
    const char *name = path_base(source);
    const char *period = strrchr(name, '.');
    size_t stem_length = period && period > name ? (size_t)(period - name) : strlen(name);
    return alloc_format("%.*s.obj", (int)stem_length, name);
}

/* Files that do not exist yet are compared by name. Writing twice to a device or a pipe destroys nothing. */
static bool is_same_file(const char *one, const char *other)
{
    struct stat a, b;
    if (stat(one, &a) || stat(other, &b))
        return !strcmp(one, other) && strcmp(one, "-") != 0;
    return S_ISREG(a.st_mode) && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

static bool check_paths(const char *source, const char *output, const char *listing, Error *error)
{
    if (is_same_file(source, output))
        return FAIL(error, "%s: the deck would overwrite the source; name another file with -o", source);
    if (listing && (is_same_file(listing, source) || is_same_file(listing, output)))
        return FAIL(error, "%s: the listing would overwrite the source or the deck", listing);
    return true;
}

static bool write_output(const Host *host, const char *path, const Bytes *bytes, Error *error)
{
    return replace_contents(host, strcmp(path, "-") ? path : "/dev/stdout", bytes->items, bytes->count, error);
}

static bool check_not_read(const FileSet *read, const char *path, const char *what, Error *error)
{
    struct stat file;
    if (!path || !strcmp(path, "-") || stat(path, &file) || !S_ISREG(file.st_mode) ||
        !file_set_has(read, file.st_dev, file.st_ino))
        return true;
    return FAIL(error, "%s: the %s would overwrite a file that the assembly has read", path, what);
}

static bool check_not_punched(const Assembly *assembly, const char *path, const char *what, Error *error)
{
    char *identity = path ? file_identity(path) : NULL;
    bool is_punched = false;
    VEC_EACH (file, &assembly->punched)
        is_punched = is_punched || (identity && !strcmp(file->key, identity));
    free(identity);
    return !is_punched || FAIL(error, "%s: the %s would overwrite a file that the source punches", path, what);
}

typedef struct AsmOutputs {
    const Host *host;
    const char *deck, *listing; /* These are paths, and the listing's may be null. */
    FileSet read;               /* The assembly has read these files. */
} AsmOutputs;

static bool write_results(void *context, const Assembly *assembly, Error *error)
{
    const AsmOutputs *outputs = context;
    return check_not_read(&outputs->read, outputs->deck, "deck", error) &&
           check_not_read(&outputs->read, outputs->listing, "listing", error) &&
           check_not_punched(assembly, outputs->deck, "deck", error) &&
           check_not_punched(assembly, outputs->listing, "listing", error) &&
           (!outputs->listing || write_output(outputs->host, outputs->listing, &assembly->listing, error)) &&
           (assembly->severity >= SEVERITY_ERROR || write_output(outputs->host, outputs->deck, &assembly->deck, error));
}

int command_asm(const Options *options)
{
    Error error = {0};
    if (options->run.files.count > 1) {
        error_format(&error, "asm takes one source at a time, not %zu", options->run.files.count);
        return cannot_run(&error);
    }
    const char *path = options->run.files.items[0];
    char *output = options->output ? alloc_string(options->output) : default_output(path);
    Bytes source = {0};
    Assembly *assembly = NULL;
    AsmOutputs outputs = {.host = options->run.host, .deck = output, .listing = options->listing};
    const SourceReceiver receiver = {.context = &outputs, .receive = write_results};
    file_record_reads(&outputs.read);
    if (source_read(options->run.host, path, &source, &error) && check_paths(path, output, options->listing, &error))
        assembly = source_assemble_for(&receiver, &options->run, options->listing ? SOURCE_TO_LIST : SOURCE_TO_DECK,
                                       path, span_of_bytes(&source), &error);
    file_record_reads(NULL);
    int status = assembly ? (int)assembly->severity : cannot_run(&error);
    assembly_free(assembly);
    file_set_free(&outputs.read);
    VEC_FREE(&source);
    free(output);
    return status;
}
