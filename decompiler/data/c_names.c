#include "decompiler/data/c_names.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>

#include "support/ascii.h"
#include "support/word_list.h"

enum { LONGEST_C_NAME = 160, LONGEST_FORMATTED_TEXT = 600 };

const char *name_format(Arena *arena, const char *format, ...)
{
    char text[LONGEST_FORMATTED_TEXT];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return arena_copy(arena, text, strlen(text));
}

const char *name_in_lower_case(Arena *arena, const char *name)
{
    char *lower = arena_copy(arena, name, strlen(name));
    for (char *at = lower; *at; at++)
        if (*at >= 'A' && *at <= 'Z')
            *at = (char)(*at - 'A' + 'a');
    return lower;
}

static bool ends_with_word(const char *name, const char *ending)
{
    size_t length = strlen(name), ending_length = strlen(ending);
    return length > ending_length && strcmp(name + length - ending_length, ending) == 0;
}

/* Returns whether a keyword, a compiler or one of the included headers may have the name. */
static bool is_reserved(const char *name)
{
    static const char words[] =
        "alignas alignof asm auto bool break case cc char const constexpr continue default do double else enum extern"
        " false float for goto if inline int linux long main NULL nullptr offsetof register restrict return short"
        " signed sizeof static static_assert storage struct switch thread_local true typedef typeof union unix "
        "unreachable"
        " unsigned void volatile while ws entries initial_values original";
    static const char *const endings[] = {"_MAX", "_MIN", "_WIDTH", "_C", "_t"};
    bool is_register = is_one_of(name[0], "rf") && name[1] && strspn(name + 1, "0123456789") == strlen(name + 1);
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (ends_with_word(name, endings[i]))
            return true;
    return is_register || word_is_exactly(name, words);
}

/* The characters $, # and @, and any that a damaged deck may have, become underscores. */
static void spell(char spelt[LONGEST_C_NAME], const char *wanted)
{
    enum { LONGEST_STEM = 100 };
    bool needs_prefix = !isalpha((unsigned char)wanted[0]) || (unsigned char)wanted[0] > '~' ||
                        strncasecmp(wanted, "dh_", 3) == 0 || strncasecmp(wanted, "deckhand_", 9) == 0;
    size_t length = 0;
    if (needs_prefix)
        spelt[length++] = islower((unsigned char)wanted[strspn(wanted, "$#@_0123456789")]) ? 'x' : 'X';
    for (; *wanted && length < LONGEST_STEM; wanted++)
        spelt[length++] = (char)(is_alphanumeric(*wanted) && !is_one_of(*wanted, "$#@") ? *wanted : '_');
    spelt[length] = '\0';
    if (is_reserved(spelt))
        memcpy(spelt + length, "_", 2);
}

const char *name_take(NameScope *scope, Arena *arena, const char *wanted)
{
    char stem[LONGEST_C_NAME];
    spell(stem, wanted);
    bool is_new;
    map_add(&scope->taken, stem, &is_new);
    const char *name = arena_copy(arena, stem, strlen(stem));
    /* A lone r or f with a number behind it would be a register. */
    const char *joint = is_digit(stem[strlen(stem) - 1]) || strlen(stem) == 1 ? "_" : "";
    while (!is_new) {
        name = name_format(arena, "%s%s%zu", stem, joint, ++map_find(&scope->taken, stem)->number + 1);
        map_add(&scope->taken, name, &is_new);
    }
    return name;
}
