#include "assembler/source/members.h"

#include <dirent.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "assembler/source/ictl.h"
#include "assembler/source/limits.h"
#include "loader/container/container.h"
#include "support/file.h"

#define BUILT_IN_FOLDER "<built-in>"
#define Z390_FOLDER BUILT_IN_FOLDER "/z390"

/* Of the files in one directory that have a member's name, those meant for inclusion come first. */
static const char *const extensions[] = {".CPY", ".COPY", ".MAC", ".MACRO", ".INC", "", ".ASM", ".MLC"};
enum {
    LIBRARY_EXTENSIONS = 6, /* So many of the extensions are those of members. The rest are those of programs. */
    OTHER_EXTENSION = COUNT_OF(extensions),
};

/* A file that has a member's name. The files of one name form a list, in the order in which they are tried. */

typedef struct MemberFile {
    struct MemberFile *next;
    const char *path;
    const BuiltInMacro *built_in;
    const ContainerMember *contained; /* The file is this member of a container. */
    size_t directory;                 /* This is the directory's rank in the search. */
    size_t extension;                 /* This is an index into `extensions`, or OTHER_EXTENSION. */
    const SourceFile *file;           /* This is NULL until the file has been read. */
    const char *failure;              /* This message tells why the file could not be read. */
} MemberFile;

static bool precedes(const MemberFile *a, const MemberFile *b)
{
    if (a->directory != b->directory)
        return a->directory < b->directory;
    /* The members of a container keep its order. */
    if (a->contained)
        return true;
    return a->extension != b->extension ? a->extension < b->extension : strcmp(a->path, b->path) < 0;
}

/* Adds a copy of `model` to the index, under a name that is a symbol. */
static void add_to_index(MemberLibrary *members, TextSpan stem, MemberFile model)
{
    char name[LONGEST_SYMBOL];
    for (size_t i = 0; i < stem.length; i++)
        name[i] = upper(stem.text[i]);
    MapEntry *entry = map_add_span(&members->index, name, stem.length, NULL);
    MemberFile *first = entry->pointer, **link = &first;
    while (*link && precedes(*link, &model))
        link = &(*link)->next;
    model.next = *link;
    *link = ARENA_NEW(members->arena, MemberFile);
    **link = model;
    entry->pointer = first;
}

/* Returns an index into `extensions`, or OTHER_EXTENSION. */
static size_t extension_of(const char *file_name)
{
    size_t extension = 0;
    while (extension < OTHER_EXTENSION && !span_is(span_from_string(strchrnul(file_name, '.')), extensions[extension]))
        extension++;
    return extension;
}

static bool marks_member(size_t extension)
{
    return extension < LIBRARY_EXTENSIONS && extensions[extension][0];
}

bool members_has_extension(const char *path)
{
    return marks_member(extension_of(path_base(path)));
}

/* Adds a file to the index if its name, up to the first period, is a symbol. `model` has its directory's rank. */
static void add_candidate(MemberLibrary *members, const char *directory, const char *file_name, MemberFile model)
{
    TextSpan stem = span_between(file_name, strchrnul(file_name, '.'));
    if (!span_is_symbol(stem) || path_is_backup(file_name))
        return;
    model.extension = extension_of(file_name);
    size_t size = strlen(directory) + strlen(file_name) + 2;
    char *path = arena_take(members->arena, size);
    snprintf(path, size, "%s/%s", directory, file_name);
    model.path = strcmp(directory, ".") ? path : path + strlen("./");
    add_to_index(members, stem, model);
}

/* A member of a container has no extension. */
static void index_container(MemberLibrary *members, const Container *container, size_t number)
{
    size_t extension = extension_of("");
    VEC_EACH (member, &container->members) {
        TextSpan name = span_from_string(member->name);
        if (span_is_symbol(name))
            add_to_index(
                members, name,
                (MemberFile){.path = member->path, .contained = member, .directory = number, .extension = extension});
    }
}

bool members_open_containers(MemberLibrary *members, Error *error)
{
    for (size_t i = 0; i < members->directory_count; i++) {
        const char *path = members->directories[i];
        struct stat status;
        if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
            continue;
        Container *container = container_read(path, error);
        if (!container)
            return false;
        VEC_PUSH(&members->containers, container);
        if (container->is_plain)
            return FAIL(error, "-I: %s is neither a directory nor a container such as an XMIT file", path);
        index_container(members, container, i);
    }
    return true;
}

static void add_file_of_directory(MemberLibrary *members, const char *directory, size_t number, const char *file_name)
{
    const MemberView *view = &members->view;
    if (!view->admits || view->admits(view->context, number, file_name))
        add_candidate(members, directory, file_name, (MemberFile){.directory = number});
}

static void index_directory(MemberLibrary *members, const char *path, size_t number)
{
    const MemberView *view = &members->view;
    for (size_t i = 0; i < view->unsaved_count; i++) {
        const UnsavedFile *file = &view->unsaved[i];
        const char *name = path_base(file->path);
        bool is_here = (size_t)(name - file->path) == strlen(path) + 1 && !strncmp(file->path, path, strlen(path));
        /* A file that is on disk too is found below. */
        if (is_here && access(file->path, F_OK) != 0)
            add_file_of_directory(members, path, number, name);
    }
    DIR *directory = opendir(path);
    if (!directory)
        return;
    for (const struct dirent *entry = readdir(directory); entry; entry = readdir(directory))
        add_file_of_directory(members, path, number, entry->d_name);
    closedir(directory);
}

/* SUBENTRY and SUBEXIT are z390's, but work under MVS as well. */
static bool is_offered(const MemberLibrary *members, const BuiltInMacro *macro)
{
    if (members->z390)
        return macro->system != MACRO_FOR_MVS;
    return macro->system != MACRO_FOR_Z390 || !strcmp(macro->file_name, "SUBENTRY.mac") ||
           !strcmp(macro->file_name, "SUBEXIT.mac");
}

bool members_is_built_in(const SourceFile *file)
{
    return !strncmp(file->path, BUILT_IN_FOLDER "/", strlen(BUILT_IN_FOLDER "/"));
}

bool members_is_for_z390(const SourceFile *file)
{
    return !strncmp(file->path, Z390_FOLDER "/", strlen(Z390_FOLDER "/"));
}

static void make_index(MemberLibrary *members)
{
    size_t count = members->directory_count;
    for (size_t i = 0; i < count; i++)
        index_directory(members, members->directories[i], i);
    if (members->search_beside_source) {
        char *beside = path_directory(members->source_path);
        index_directory(members, beside, count);
        free(beside);
    }
    for (const BuiltInMacro *macro = members_built_in; macro->size; macro++)
        if (is_offered(members, macro))
            add_candidate(
                members, macro->system == MACRO_FOR_Z390 ? Z390_FOLDER : BUILT_IN_FOLDER, macro->file_name,
                (MemberFile){.built_in = macro, .directory = count + (macro->system == MACRO_FOR_ANY ? 2 : 1)});
    members->indexed = true;
}

const Map *members_names(MemberLibrary *members)
{
    if (!members->indexed)
        make_index(members);
    return &members->index;
}

/* Returns the first of the files that have a name, or NULL. */
static MemberFile *candidates(MemberLibrary *members, const char *name)
{
    const MapEntry *entry = map_find_span(members_names(members), name, strcspn(name, "."));
    return entry ? entry->pointer : NULL;
}

/* Adds a file's cards to the total, and fails if there are then too many. */
static bool count_cards(MemberLibrary *members, TextSpan text, Error *error)
{
    members->cards_read += span_count(text, '\n');
    if (members->cards_read > MOST_LINES)
        return FAIL(error, "there are more than %d lines of source", MOST_LINES);
    return true;
}

SourceFile *members_parse(MemberLibrary *members, const char *path, const uint8_t *bytes, size_t size, Error *error)
{
    members->bytes_read += size;
    if (members->bytes_read > MOST_SOURCE_BYTES) {
        error_format(error, "there are more than %d MiB of source", MOST_SOURCE_BYTES >> 20);
        return NULL;
    }
    Bytes decoded = {0};
    SourceFile *file = NULL;
    TextFile lines = {0};
    if (text_file_read(whole_file(bytes, size), &lines, error)) {
        charset_from_file(members->charset, &lines, &decoded);
        if (lines.is_mixed && !members->mixed_path)
            members->mixed_path = path;
        TextSpan text = {arena_copy(members->arena, decoded.items, decoded.count), decoded.count};
        if (count_cards(members, text, error))
            file = source_file_new(members->arena, path, text, ictl_columns_of(text));
    }
    VEC_FREE(&lines.lines);
    VEC_FREE(&decoded);
    return file;
}

static SourceFile *parse_member(MemberLibrary *members, const char *path, ByteSpan data, Error *error)
{
    SourceFile *file = members_parse(members, path, data.bytes, data.size, error);
    if (!file)
        error_format(error, "%s: %s", path, error->message);
    return file;
}

static const SourceFile *read_file(MemberLibrary *members, const char *path, Error *error)
{
    for (size_t i = 0; i < members->view.unsaved_count; i++) {
        const UnsavedFile *unsaved = &members->view.unsaved[i];
        if (!strcmp(unsaved->path, path))
            return parse_member(members, path, (ByteSpan){unsaved->bytes, unsaved->size}, error);
    }
    /* Reading a pipe or a device that happens to have a member's name might never end. */
    struct stat status;
    if (!stat(path, &status) && (!S_ISREG(status.st_mode) || status.st_size > MOST_SOURCE_BYTES)) {
        error_format(error, "%s is not a file of source", path);
        return NULL;
    }
    Bytes bytes = {0};
    const SourceFile *file = NULL;
    if (file_read(path, &bytes, error))
        file = parse_member(members, path, (ByteSpan){bytes.items, bytes.count}, error);
    VEC_FREE(&bytes);
    return file;
}

static const SourceFile *read_candidate(MemberLibrary *members, const MemberFile *candidate, Error *error)
{
    const BuiltInMacro *macro = candidate->built_in;
    if (!macro && !candidate->contained)
        return read_file(members, candidate->path, error);
    ByteSpan data =
        macro ? (ByteSpan){built_in_macro_text(macro, members->arena), macro->size} : candidate->contained->data;
    SourceFile *file = parse_member(members, candidate->path, data, error);
    if (file)
        file->is_contained = true;
    return file;
}

/*
 * Reads a file at its first use. Returns NULL if it cannot be read; the error keeps the first such failure of a search.
 */
static const SourceFile *load(MemberLibrary *members, MemberFile *candidate, Error *error)
{
    if (!candidate->file && !candidate->failure) {
        Error cause = {0};
        candidate->file = read_candidate(members, candidate, &cause);
        if (cause.message)
            candidate->failure = arena_copy(members->arena, cause.message, strlen(cause.message));
        error_clear(&cause);
    }
    if (candidate->failure && !error->message)
        error_format(error, "%s", candidate->failure);
    return candidate->file;
}

/* Tells whether a file's extension marks it as a member. If such a file cannot be read, the search ends with it. */
static bool is_library_file(const MemberFile *candidate)
{
    return marks_member(candidate->extension);
}

const SourceFile *members_find_copy(MemberLibrary *members, const char *name, const SourceFile *includer, Error *error)
{
    for (MemberFile *candidate = candidates(members, name); candidate; candidate = candidate->next) {
        if (strchr(name, '.') && !span_is(span_from_string(path_base(candidate->path)), name))
            continue;
        /* COPY PAY in pay.asm means another file of that name, if there is one. */
        bool is_source = !strcmp(path_base(candidate->path), path_base(members->source_path));
        if (is_source && candidate->next && !strcmp(includer->path, members->source_path))
            continue;
        if (load(members, candidate, error) || is_library_file(candidate))
            return candidate->file;
    }
    return NULL;
}

/* Returns the operation of the prototype if the file begins with a macro definition, and otherwise an empty span. */
static TextSpan macro_defined_by(const SourceFile *file)
{
    bool after_header = false;
    for (const LogicalLine *line = file->lines; line < file->lines + file->line_count; line++) {
        if (line->kind != LINE_STATEMENT || span_is(line->fields.operation, "ICTL"))
            continue;
        if (after_header)
            return line->fields.operation;
        if (!span_is(line->fields.operation, "MACRO"))
            break;
        after_header = true;
    }
    return SPAN("");
}

const SourceFile *members_find_macro(MemberLibrary *members, const char *name, Error *error)
{
    for (MemberFile *candidate = candidates(members, name); candidate; candidate = candidate->next) {
        if (!load(members, candidate, error)) {
            if (is_library_file(candidate))
                return NULL;
            continue;
        }
        /* A program that merely shares the name, as time.asm may with TIME, is passed over. */
        TextSpan defined = macro_defined_by(candidate->file);
        if (span_is(defined, name) || (defined.length && candidate->extension < LIBRARY_EXTENSIONS))
            return candidate->file;
        if (!error->message && is_library_file(candidate))
            error_format(error, "%s does not begin with a macro definition", candidate->path);
    }
    return NULL;
}

void members_suggest(const MemberLibrary *members, Suggestion *suggestion)
{
    VEC_EACH (entry, &members->index.entries)
        if (strcmp(entry->key, suggestion->typed) != 0)
            suggest_consider(suggestion, entry->key);
}

void members_free(MemberLibrary *members)
{
    map_free(&members->index);
    VEC_EACH (container, &members->containers)
        container_close(*container);
    VEC_FREE(&members->containers);
}
