#include "support/suggest.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <strings.h>

#include "support/alloc.h"

enum { LONGEST_WORD = 63, SHORTEST_PREFIX = 3, LETTERS_PER_SLIP = 3, MOST_SLIPS = 3 };

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* How many letters must be added, dropped, changed or swapped with a neighbour. */
static unsigned edit_distance(const char *a, unsigned a_length, const char *b, unsigned b_length)
{
    unsigned cost[LONGEST_WORD + 1][LONGEST_WORD + 1];
    for (unsigned i = 0; i <= a_length; i++) {
        for (unsigned j = 0; j <= b_length; j++) {
            if (!i || !j) {
                cost[i][j] = i + j;
                continue;
            }
            unsigned least = MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
            least = MIN(least, cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1]))
                least = MIN(least, cost[i - 2][j - 2] + 1);
            cost[i][j] = least;
        }
    }
    return cost[a_length][b_length];
}

static uint64_t letters_of(const char *word)
{
    uint64_t letters = 0;
    for (; *word; word++)
        letters |= UINT64_C(1) << toupper((unsigned char)*word) % 64;
    return letters;
}

/* Each letter that the name lacks is a slip. That rules out most of a long list at little cost. */
static unsigned least_slips(const char *typed, const char *name)
{
    return (unsigned)__builtin_popcountll(letters_of(typed) & ~letters_of(name));
}

void suggest_consider(Suggestion *suggestion, const char *name)
{
    size_t typed_length = strlen(suggestion->typed), name_length = strlen(name);
    if (typed_length > LONGEST_WORD || name_length > LONGEST_WORD)
        return;
    unsigned allowed = MIN(MOST_SLIPS, MAX(1, (unsigned)typed_length / LETTERS_PER_SLIP));
    if (least_slips(suggestion->typed, name) > allowed)
        return;
    unsigned distance = edit_distance(suggestion->typed, (unsigned)typed_length, name, (unsigned)name_length);
    if (typed_length >= SHORTEST_PREFIX && !strncasecmp(suggestion->typed, name, typed_length))
        distance = MIN(distance, allowed);
    if (distance > allowed || distance >= typed_length || (suggestion->best && distance >= suggestion->distance))
        return;
    suggestion->best = name;
    suggestion->distance = distance;
}
