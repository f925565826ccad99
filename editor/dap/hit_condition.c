#include "editor/dap/hit_condition.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_DIGITS = 18 };

static bool is_operator(const char *at, size_t length, const char *name)
{
    return length == strlen(name) && strncmp(at, name, length) == 0;
}

/* Narrows the condition by an operator and its count. Returns false if they make no sense, or leave no hit. */
static bool apply(HitCondition *condition, const char *at, size_t length, uint64_t count)
{
    if (is_operator(at, length, ">="))
        condition->first = count;
    else if (is_operator(at, length, ">"))
        condition->first = count + 1;
    else if (is_operator(at, length, "<="))
        condition->last = count;
    else if (is_operator(at, length, "<"))
        condition->last = count > 0 ? count - 1 : 0;
    else if (is_operator(at, length, "%"))
        condition->period = count;
    else if (length == 0 || is_operator(at, length, "=") || is_operator(at, length, "=="))
        condition->first = condition->last = count;
    else
        return false;
    return condition->period > 0 && condition->last > 0;
}

bool hit_condition_parse(const char *text, HitCondition *condition, Error *error)
{
    *condition = (HitCondition){.first = 1, .last = UINT64_MAX, .period = 1};
    if (!text)
        return true;
    const char *symbol = text + strspn(text, " \t");
    size_t symbol_length = strspn(symbol, "<=>%");
    const char *digits = symbol + symbol_length + strspn(symbol + symbol_length, " \t");
    size_t digit_count = strspn(digits, "0123456789");
    const char *rest = digits + digit_count + strspn(digits + digit_count, " \t");
    bool has_count = digit_count > 0 && digit_count <= MOST_DIGITS && !*rest;
    if (has_count && apply(condition, symbol, symbol_length, strtoull(digits, NULL, 10)))
        return true;
    return FAIL(error, "'%s' is not a hit count, such as 5, >=5 or %%5", text);
}
