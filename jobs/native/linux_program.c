#include "jobs/native/linux_program.h"

#include <ctype.h>
#include <dirent.h>
#include <elf.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "api/native_libraries.h"
#include "dataset/files/stamp.h"
#include "standalone/executable.h"

#define MODULE_SUFFIX ".so"

char *linux_library_path(const char *value)
{
    return alloc_format("%.*s", (int)native_option_path_length(value), value);
}

static bool is_module_of(const char *file, const char *name)
{
    return strncasecmp(file, name, strlen(name)) == 0 && strcmp(file + strlen(name), MODULE_SUFFIX) == 0;
}

static bool is_elf(const Bytes *contents)
{
    return contents->count >= SELFMAG && memcmp(contents->items, ELFMAG, SELFMAG) == 0;
}

static bool needs_libcob(const Bytes *contents)
{
    static const char library[] = "\0libcob.so.", function[] = "\0cob_module_global_enter";
    return is_elf(contents) && memmem(contents->items, contents->count, library, sizeof library - 1) &&
           memmem(contents->items, contents->count, function, sizeof function);
}

/* Takes the file if it is a program. A shared library of C is left to the linker, and so is a deck. */
static bool consider_file(LinuxProgram *program, const char *path, bool is_module, Error *error)
{
    struct stat file;
    if (stat(path, &file) != 0 || !S_ISREG(file.st_mode))
        return true;
    Bytes *contents = &program->contents;
    contents->count = 0;
    if (!file_read(path, contents, error))
        return false;
    bool is_script = contents->count >= 2 && memcmp(contents->items, "#!", 2) == 0, is_cobol = needs_libcob(contents);
    if (is_module ? !is_cobol : !is_script && !is_elf(contents))
        return true;
    program->path = alloc_format("%s%s", strchr(path, '/') ? "" : "./", path);
    ByteSpan payload = executable_payload_of(contents);
    if (payload_is_at(payload)) {
        program->kind = LINUX_COMPILED;
        return payload_decode(&program->payload, payload, error) || FAIL_AGAIN(error, "%s: %s", path, error->message);
    }
    program->kind = is_module ? LINUX_COBOL_MODULE : is_cobol ? LINUX_COBOL_EXECUTABLE : LINUX_EXECUTABLE;
    return is_module || access(path, X_OK) == 0 || FAIL(error, "%s lacks the permission to be executed", path);
}

/* Loads a shared library, which may have several COBOL programs, to see whether the step's is among them. */
static bool look_into(const char *path, const RunOptions *options, bool *has_program, Error *error)
{
    NativeFile *file = native_file_open(path, options->natives.binding->version, error);
    if (!file)
        return FAIL_AGAIN(error, "--native: %s", error->message);
    char small[NAME_SIZE] = "";
    for (size_t i = 0; i < NAME_LENGTH && options->program[i]; i++)
        small[i] = (char)tolower((unsigned char)options->program[i]);
    *has_program =
        file->is_cobol && (native_file_function(file, options->program) || native_file_function(file, small));
    native_file_close(file);
    return true;
}

static bool search_file(LinuxProgram *program, const char *path, const RunOptions *options, Error *error)
{
    bool has_program = false;
    return look_into(path, options, &has_program, error) && (!has_program || consider_file(program, path, true, error));
}

/* The names are taken in order, so NAME comes before NAME.so, and both before their like in small letters. */
static bool search_library(LinuxProgram *program, const char *library, const RunOptions *options, Error *error)
{
    const char *name = options->program;
    struct dirent **entries;
    int count = scandir(library, &entries, NULL, alphasort);
    if (count < 0)
        return search_file(program, library, options, error);
    bool ok = true;
    for (int i = 0; i < count; i++) {
        const char *file = entries[i]->d_name;
        if (ok && !program->path && (strcasecmp(file, name) == 0 || is_module_of(file, name))) {
            char *path = alloc_format("%s/%s", library, file);
            ok = consider_file(program, path, is_module_of(file, name), error);
            free(path);
        }
        free(entries[i]);
    }
    free(entries);
    return ok;
}

static bool is_named_as_native(const RunOptions *options, const char *library)
{
    FileStamp wanted = stamp_of_path(library);
    bool is_named = false;
    VEC_EACH (value, &options->natives.libraries) {
        char *path = linux_library_path(*value);
        FileStamp native = stamp_of_path(path);
        is_named = is_named || stamps_share_inode(&wanted, &native);
        free(path);
    }
    return is_named;
}

/* A library that cannot be searched counts as having the member, so that the linker says what is wrong. */
static bool has_guest_member(const char *path, const char *name)
{
    Error error = {0};
    Library *library = library_new(NULL);
    bool has = !library_add(library, path, &error) || library_has(library, name, &error) != LOOKUP_MISSING;
    library_free(library);
    error_clear(&error);
    return has;
}

static bool replaces(const NativeOption *option, const char *name)
{
    VEC_EACH (replaced, &option->replaced)
        if (strcmp(replaced->text, name) == 0)
            return true;
    return false;
}

static bool search_native_libraries(LinuxProgram *program, const RunOptions *options, bool must_replace, Error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && !program->path && i < options->natives.libraries.count; i++) {
        NativeOption option = {0};
        ok = native_option_parse(&option, options->natives.libraries.items[i], error) ||
             FAIL_AGAIN(error, "--native: %s", error->message);
        if (ok && (!must_replace || replaces(&option, options->program)))
            ok = search_library(program, option.path, options, error);
        native_option_free(&option);
    }
    return ok;
}

static bool search(LinuxProgram *program, const RunOptions *options, Error *error)
{
    if (!search_native_libraries(program, options, true, error))
        return false;
    VEC_EACH (library, &options->libraries) {
        if (!program->path && is_named_as_native(options, *library) &&
            !search_library(program, *library, options, error))
            return false;
        if (program->path || has_guest_member(*library, options->program))
            return true;
    }
    return search_native_libraries(program, options, false, error);
}

bool linux_program_find(LinuxProgram *program, const RunOptions *options, Error *error)
{
    *program = (LinuxProgram){0};
    if (options->natives.libraries.count == 0)
        return true;
    if (!search(program, options, error))
        return false;
    if (program->kind != LINUX_COMPILED)
        VEC_FREE(&program->contents);
    if (program->kind != LINUX_NO_PROGRAM && program->kind != LINUX_COMPILED && options->host->confined)
        return FAIL(error, "--confine cannot hold for %s, which is a Linux program", program->path);
    return true;
}

bool linux_program_check(const LinuxProgram *program, const RunOptions *options, Error *error)
{
    if (program->kind != LINUX_COBOL_MODULE)
        return true;
    bool has_program = false;
    return look_into(program->path, options, &has_program, error) &&
           (has_program || FAIL_AS(error, ERROR_NOT_FOUND, "%s has no PROGRAM-ID %s", program->path, options->program));
}

void linux_program_free(LinuxProgram *program)
{
    free(program->path);
    payload_free(&program->payload);
    VEC_FREE(&program->contents);
}
