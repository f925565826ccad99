#include "api/macro_files.h"

#include <errno.h>
#include <sys/stat.h>

#include "dataset/reach.h"
#include "support/file.h"
#include "support/replace.h"

/*
 * The key of a single file is its file_identity(). Any other DD has its name behind DD_PREFIX as its key, which no
 * identity of a file that can be opened begins with.
 */
#define DD_PREFIX "/dev/null/"

typedef struct LentFiles {
    const RunOptions *options;
    const char *source_path;
    DataSets *sets; /* The DDs are defined at the first need. They are only looked up, and never opened. */
    FileSet data;   /* AREAD has read these files, which were no source, so PUNCH may replace them. */
    Map contents;   /* A key leads to the Bytes of its file, since a pipe can be read only once. */
    VEC(Replacement) staged;
} LentFiles;

static bool define_dds(LentFiles *lent, Error *error)
{
    const RunOptions *options = lent->options;
    const DataSetOptions definitions = {.definitions = options->dds.items, .definition_count = options->dds.count};
    if (!lent->sets)
        lent->sets = data_sets_create(&(IoHost){.host = options->host}, &definitions, error);
    return lent->sets != NULL;
}

/* Returns the DD that a key stands for, or null for the key of a file. */
static const Dd *dd_of_key(const LentFiles *lent, const char *key)
{
    return strncmp(key, DD_PREFIX, strlen(DD_PREFIX)) ? NULL : data_sets_find(lent->sets, key + strlen(DD_PREFIX));
}

static char *find_dd(LentFiles *lent, const char *text, MacroFileUse use, Error *error)
{
    char name[NAME_SIZE];
    const Dd *dd = name_parse(name, text, strlen(text)) ? data_sets_find_or_variable(lent->sets, name) : NULL;
    if (!dd || dd->fault) {
        error_format(error, "DD %s: %s", text, dd ? dd->fault : "no --dd option or environment variable defines it");
        return NULL;
    }
    VEC_EACH (part, &dd->parts) {
        if (part->selects || part->member[0] || data_set_is_tape(part) || part->coding == CODING_BINARY) {
            error_format(error, "DD %s: AREAD and PUNCH take text files, not members, tapes or binary data", name);
            return NULL;
        }
    }
    if (dd->parts.count > 1 && use == MACRO_FILE_TO_PUNCH) {
        error_format(error, "DD %s: PUNCH cannot write a concatenation", name);
        return NULL;
    }
    const DataSet *first = &dd->parts.items[0];
    bool appends = first->append && use == MACRO_FILE_TO_PUNCH;
    bool is_one_file = dd->parts.count == 1 && first->medium == MEDIUM_PATH && !appends &&
                       strncmp(first->path, "/dev/", strlen("/dev/")) != 0;
    return is_one_file ? file_identity(first->path) : alloc_format(DD_PREFIX "%s", name);
}

/* As in z390, a name without a directory is beside the source, and one without an extension gets .DAT or .PCH. */
static char *complete_path(const LentFiles *lent, const char *text, MacroFileUse use)
{
    const char *source_name = path_base(lent->source_path);
    char *name = *text ? path_with_slashes(text) : alloc_format("%.*s", (int)strcspn(source_name, "."), source_name);
    const char *extension = use == MACRO_FILE_TO_READ ? ".DAT" : ".PCH";
    int directory_length = strchr(name, '/') ? 0 : (int)(source_name - lent->source_path);
    char *path = alloc_format("%.*s%s%s", directory_length, lent->source_path, name,
                              strchr(path_base(name), '.') ? "" : extension);
    free(name);
    return path;
}

static char *find_path(const LentFiles *lent, const char *text, MacroFileUse use, Error *error)
{
    const Strings *libraries = &lent->options->libraries;
    const Reach reach = {.sets = lent->sets, .libraries = libraries->items, .library_count = libraries->count};
    char *path = complete_path(lent, text, use);
    char *key = NULL;
    if (!strncmp(path, DD_PREFIX, strlen(DD_PREFIX)))
        error_format(error, "%s: %s", path, strerror(ENOTDIR));
    else if (reach_allows(&reach, path, use == MACRO_FILE_TO_READ ? PATH_TO_READ : PATH_TO_WRITE, error))
        key = file_identity(path);
    else
        error_format(error, "the statement names %s", error->message);
    free(path);
    return key;
}

static char *find(void *context, const MacroFileName *name, MacroFileUse use, Error *error)
{
    LentFiles *lent = context;
    if (!define_dds(lent, error))
        return NULL;
    return name->is_ddname ? find_dd(lent, name->text, use, error) : find_path(lent, name->text, use, error);
}

/* A file that does not exist reads as an empty one, which is how a z390 macro learns that there is none. */
static bool read_data(LentFiles *lent, const char *path, Bytes *bytes, Error *error)
{
    struct stat file;
    if (stat(path, &file) != 0)
        return errno == ENOENT || FAIL(error, "%s: %s", path, strerror(errno));
    if (!file_read_is_recorded(file.st_dev, file.st_ino))
        file_set_add(&lent->data, file.st_dev, file.st_ino);
    return file_read(path, bytes, error);
}

static bool read_parts(LentFiles *lent, const char *key, Bytes *bytes, Error *error)
{
    const Dd *dd = dd_of_key(lent, key);
    if (!dd)
        return read_data(lent, key, bytes, error);
    VEC_EACH (part, &dd->parts) {
        if (part->medium == MEDIUM_PATH && !read_data(lent, part->path, bytes, error))
            return false;
        if (part->medium == MEDIUM_STANDARD && !file_read_input(lent->options->host, "/dev/stdin", bytes, error))
            return false;
        if (bytes->count && VEC_LAST(bytes) != '\n')
            VEC_PUSH(bytes, '\n');
    }
    return true;
}

static bool read_file(void *context, const char *key, Bytes *bytes, Error *error)
{
    LentFiles *lent = context;
    const MapEntry *known = map_find(&lent->contents, key);
    Bytes *contents = known ? known->pointer : NULL;
    if (!contents) {
        Bytes fresh = {0};
        if (!read_parts(lent, key, &fresh, error)) {
            VEC_FREE(&fresh);
            return false;
        }
        contents = alloc_zeroed(1, sizeof *contents);
        *contents = fresh;
        map_add_span(&lent->contents, key, strlen(key), NULL)->pointer = contents;
    }
    bytes_append(bytes, contents->items, contents->count);
    return true;
}

MacroFiles macro_files_open(const RunOptions *options, const char *source_path)
{
    LentFiles *lent = alloc_zeroed(1, sizeof *lent);
    *lent = (LentFiles){.options = options, .source_path = source_path};
    return (MacroFiles){.context = lent, .find = find, .read = read_file};
}

static const char *path_to_write(const DataSet *set)
{
    switch (set->medium) {
    case MEDIUM_PATH:
    case MEDIUM_SYSOUT:
    case MEDIUM_CALLBACK:
        break;
    case MEDIUM_DUMMY:
        return "/dev/null";
    case MEDIUM_STANDARD:
        return "/dev/stdout";
    case MEDIUM_STANDARD_ERROR:
        return "/dev/stderr";
    }
    return set->path;
}

/* Writes a file's new contents without putting them in its place. */
static bool stage(const LentFiles *lent, const PunchedFile *punched, Replacement *replacement, Error *error)
{
    const Dd *dd = dd_of_key(lent, punched->key);
    const char *path = dd ? path_to_write(&dd->parts.items[0]) : punched->key;
    struct stat file;
    bool exists = stat(path, &file) == 0 && S_ISREG(file.st_mode);
    if (exists && file_read_is_recorded(file.st_dev, file.st_ino) &&
        !file_set_has(&lent->data, file.st_dev, file.st_ino))
        return FAIL(error, "%s: PUNCH would overwrite a file that the program is made of", path);
    if (!replacement_begin(replacement, lent->options->host, path, error))
        return FAIL_AGAIN(error, "cannot write %s: %s", path, error->message);
    bool appends = exists && dd && dd->parts.items[0].append && replacement->target;
    if ((!appends || replacement_copy(replacement, path, error)) &&
        write_fully(replacement->fd, punched->text.items, punched->text.count, error))
        return true;
    replacement_abandon(replacement);
    return FAIL_AGAIN(error, "cannot write %s: %s", path, error->message);
}

bool macro_files_stage(const MacroFiles *files, const PunchedFiles *punched, Error *error)
{
    LentFiles *lent = files->context;
    VEC_EACH (file, punched) {
        Replacement replacement;
        if (!stage(lent, file, &replacement, error))
            return false;
        VEC_PUSH(&lent->staged, replacement);
    }
    return true;
}

bool macro_files_commit(const MacroFiles *files, const PunchedFiles *punched, Error *error)
{
    LentFiles *lent = files->context;
    for (size_t i = 0; i < lent->staged.count; i++)
        if (!replacement_commit(&lent->staged.items[i], error))
            return FAIL_AGAIN(error, "cannot write %s: %s", punched->items[i].key, error->message);
    return true;
}

void macro_files_close(MacroFiles *files)
{
    LentFiles *lent = files->context;
    VEC_EACH (replacement, &lent->staged)
        replacement_abandon(replacement);
    VEC_FREE(&lent->staged);
    VEC_EACH (entry, &lent->contents.entries) {
        VEC_FREE((Bytes *)entry->pointer);
        free(entry->pointer);
    }
    map_free(&lent->contents);
    data_sets_destroy(lent->sets);
    file_set_free(&lent->data);
    free(lent);
    *files = (MacroFiles){0};
}
