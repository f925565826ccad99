#include "editor/lsp/programs.h"

#include <regex.h>

#include "editor/lsp/paths.h"
#include "support/file.h"

typedef struct ProgramSearch {
    Workspace *workspace;
    const char *extension; /* This is the extension of the file for which the search is made. */
    regex_t end_statement;
    Map *programs;
} ProgramSearch;

static const char *extension_of(const char *path)
{
    return strchrnul(path_base(path), '.');
}

static bool may_be_source(const ProgramSearch *search, const char *path)
{
    static const char *const extensions[] = {"",     ".alc",   ".asm", ".asmpgm", ".assemble",
                                             ".bal", ".hlasm", ".mlc", ".s"};
    for (size_t i = 0; i < COUNT_OF(extensions); i++)
        if (!strcasecmp(extension_of(path), extensions[i]))
            return true;
    return !strcasecmp(extension_of(path), search->extension) ||
           processor_groups_look_up(&search->workspace->projects, path).is_listed;
}

static bool has_end_statement(const ProgramSearch *search, const char *path)
{
    EditorText text = {0};
    Error error = {0};
    bool has_one = editor_text_read(&text, path, &error);
    VEC_PUSH(&text.bytes, 0);
    has_one = has_one && regexec(&search->end_statement, (const char *)text.bytes.items, 0, NULL, 0) == 0;
    error_clear(&error);
    editor_text_free(&text);
    return has_one;
}

static bool consider_file(void *context, const char *path, bool is_directory)
{
    ProgramSearch *search = context;
    if (path_base(path)[0] == '.' || path_is_backup(path))
        return false;
    if (!is_directory && may_be_source(search, path) && has_end_statement(search, path)) {
        char *resolved = path_of_file_resolved(path);
        map_add(search->programs, resolved, NULL);
        free(resolved);
    }
    return true;
}

/* Returns the folder in which programs are sought. The caller frees it. */
static char *folder_around(Workspace *workspace, const char *path)
{
    const char *folder = processor_groups_look_up(&workspace->projects, path).root;
    VEC_EACH (each, &workspace->folders)
        if (!folder && path_is_under(path, *each))
            folder = *each;
    return folder ? alloc_string(folder) : path_directory(path);
}

bool programs_find(Workspace *workspace, const char *path, Map *programs, Error *error)
{
    VEC_EACH (document, &workspace->documents)
        if (!(*document)->is_jcl && !(*document)->is_member)
            map_add(programs, (*document)->path, NULL);
    ProgramSearch search = {.workspace = workspace, .extension = extension_of(path), .programs = programs};
    if (regcomp(&search.end_statement, "^([^* \t][^ \t]*)?[ \t]+END([ \t]|$)",
                REG_EXTENDED | REG_ICASE | REG_NEWLINE | REG_NOSUB))
        return FAIL_AS(error, ERROR_OUT_OF_MEMORY, "out of memory");
    char *folder = folder_around(workspace, path);
    bool is_complete = tree_walk(folder, consider_file, &search) ||
                       FAIL(error, "%s has more than %d files, which is too many to search for programs", folder,
                            MOST_ENTRIES_OF_A_TREE);
    free(folder);
    regfree(&search.end_statement);
    return is_complete;
}
