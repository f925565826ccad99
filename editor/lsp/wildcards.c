#include "editor/lsp/wildcards.h"

#include <regex.h>

#include "assembler/core/format.h"
#include "assembler/source/span.h"
#include "editor/lsp/paths.h"
#include "editor/protocol/json_text.h"
#include "support/file.h"

typedef enum WildcardKind { WILDCARDS_OF_PROGRAM, WILDCARDS_OF_LIBRARY } WildcardKind;

bool wildcards_occur_in(const char *pattern)
{
    return strpbrk(pattern, "*?") != NULL;
}

/* The expression is for bytes, so one character is a byte with any that continue it in UTF-8. */
static bool compile(regex_t *expression, const char *pattern, WildcardKind kind)
{
    Bytes text = {0};
    VEC_PUSH(&text, '^');
    for (const char *at = pattern; *at; at++) {
        if (*at == '?') {
            format_append(&text, "[^/\x80-\xBF][\x80-\xBF]*");
        } else if (*at != '*') {
            format_append(&text, is_one_of(*at, "^$.[()|+{\\") ? "\\%c" : "%c", *at);
        } else if (kind == WILDCARDS_OF_PROGRAM) {
            format_append(&text, ".*");
        } else if (at[1] != '*') {
            format_append(&text, "[^/]*");
        } else {
            /* Between slashes, ** may stand for no directory at all. */
            bool is_whole_name = at > pattern && at[-1] == '/' && at[2] == '/';
            format_append(&text, is_whole_name ? "(.*/)?" : ".*");
            at += is_whole_name ? 2 : 1;
        }
    }
    bytes_append(&text, "$", sizeof "$");
    bool is_valid = regcomp(expression, (const char *)text.items, REG_EXTENDED | REG_NOSUB) == 0;
    VEC_FREE(&text);
    return is_valid;
}

bool wildcards_match_program(const char *pattern, const char *path)
{
    regex_t expression;
    if (!compile(&expression, pattern, WILDCARDS_OF_PROGRAM))
        return false;
    bool matches = regexec(&expression, path, 0, NULL, 0) == 0;
    regfree(&expression);
    return matches;
}

typedef struct LibrarySearch {
    regex_t expression; /* This matches a directory's path with a slash behind it. */
    size_t most_slashes;
    json_t *found;
} LibrarySearch;

static bool consider_directory(void *context, const char *path, bool is_directory)
{
    LibrarySearch *search = context;
    if (!is_directory || !strcmp(path_base(path), ".git"))
        return false;
    char *closed = alloc_format("%s/", path);
    if (regexec(&search->expression, closed, 0, NULL, 0) == 0)
        json_array_append_new(search->found, json_text(path));
    bool may_hold_more = span_count(span_from_string(closed), '/') < search->most_slashes;
    free(closed);
    return may_hold_more;
}

bool wildcards_find_libraries(const char *pattern, json_t *directories)
{
    char *closed = alloc_format(span_ends(span_from_string(pattern), '/') ? "%s" : "%s/", pattern);
    LibrarySearch search = {
        .most_slashes = strstr(closed, "**") ? SIZE_MAX : span_count(span_from_string(closed), '/'),
        .found = directories,
    };
    bool is_complete = compile(&search.expression, closed, WILDCARDS_OF_LIBRARY);
    if (is_complete) {
        /* The walk begins at the last directory that is named without a wildcard. */
        closed[strcspn(closed, "*?")] = 0;
        char *top = path_directory(closed);
        consider_directory(&search, top, true);
        is_complete = tree_walk(top, consider_directory, &search);
        free(top);
        regfree(&search.expression);
    }
    free(closed);
    return is_complete;
}
