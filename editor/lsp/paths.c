#include "editor/lsp/paths.h"

#include <dirent.h>
#include <sys/stat.h>

#include "assembler/core/format.h"
#include "support/ascii.h"
#include "support/file.h"

/* Links may lead in a circle, so a walk goes no deeper than this. */
enum { DEEPEST_TREE = 24 };

char *uri_to_path(const char *uri)
{
    static const char *const beginnings[] = {"file://localhost/", "file:///", "file:/"};
    const char *at = NULL;
    for (size_t i = 0; !at && i < COUNT_OF(beginnings); i++)
        if (!strncasecmp(uri, beginnings[i], strlen(beginnings[i])))
            at = uri + strlen(beginnings[i]) - 1;
    if (!at)
        return NULL;
    Bytes path = {0};
    for (; *at; at++) {
        bool is_escape = *at == '%' && digit_value(at[1], 16) >= 0 && digit_value(at[2], 16) >= 0;
        VEC_PUSH(&path, (uint8_t)(is_escape ? 16 * digit_value(at[1], 16) + digit_value(at[2], 16) : *at));
        if (is_escape)
            at += 2;
    }
    VEC_PUSH(&path, 0);
    return (char *)path.items;
}

char *uri_from_path(const char *path)
{
    Bytes uri = {0};
    format_append(&uri, "file://");
    for (; *path; path++) {
        bool is_unreserved =
            is_digit(*path) || (upper(*path) >= 'A' && upper(*path) <= 'Z') || is_one_of(*path, "/-._~");
        format_append(&uri, is_unreserved ? "%c" : "%%%02X", (uint8_t)*path);
    }
    VEC_PUSH(&uri, 0);
    return (char *)uri.items;
}

char *path_resolved(const char *path)
{
    char *resolved = realpath(path, NULL);
    return resolved ? resolved : alloc_string(path);
}

char *path_of_file_resolved(const char *path)
{
    char *directory = path_directory(path), *resolved = path_resolved(directory);
    char *whole = alloc_format("%s/%s", strcmp(resolved, "/") ? resolved : "", path_base(path));
    free(directory);
    free(resolved);
    return whole;
}

typedef struct TreeWalk {
    TreeVisitor *visit;
    void *context;
    size_t entries;
} TreeWalk;

static void walk_directory(TreeWalk *walk, const char *directory, unsigned depth)
{
    struct dirent **entries = NULL;
    int count = scandir(directory, &entries, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        char *path = alloc_format("%s/%s", strcmp(directory, "/") ? directory : "", name);
        struct stat status;
        bool counts = strcmp(name, ".") != 0 && strcmp(name, "..") != 0 && ++walk->entries <= MOST_ENTRIES_OF_A_TREE &&
                      !stat(path, &status);
        if (counts && walk->visit(walk->context, path, S_ISDIR(status.st_mode)) && S_ISDIR(status.st_mode) &&
            depth < DEEPEST_TREE)
            walk_directory(walk, path, depth + 1);
        free(path);
        free(entries[i]);
    }
    free(entries);
}

bool tree_walk(const char *directory, TreeVisitor *visit, void *context)
{
    TreeWalk walk = {.visit = visit, .context = context};
    walk_directory(&walk, directory, 0);
    return walk.entries <= MOST_ENTRIES_OF_A_TREE;
}
