#include "support/word_list.h"

#include <string.h>

static bool is_listed(const char *word, const char *words, int (*compare)(const char *, const char *, size_t))
{
    for (const char *at = words; *at; at += strspn(at, " ")) {
        size_t length = strcspn(at, " ");
        if (strlen(word) == length && compare(word, at, length) == 0)
            return true;
        at += length;
    }
    return false;
}

bool word_is(const char *word, const char *words)
{
    return is_listed(word, words, strncasecmp);
}

bool word_is_exactly(const char *word, const char *words)
{
    return is_listed(word, words, strncmp);
}
