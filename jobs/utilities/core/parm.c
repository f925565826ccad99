#include "jobs/utilities/core/parm.h"

#include <stdio.h>
#include <strings.h>

#include "support/alloc.h"
#include "support/ascii.h"

/* Returns the first separator that is outside parentheses and quotes, or the end. */
static const char *option_end(const char *at)
{
    bool in_quotes = false;
    for (int depth = 0; *at && (in_quotes || depth > 0 || !is_one_of(*at, ", ")); at++) {
        in_quotes ^= *at == '\'';
        if (!in_quotes)
            depth += (*at == '(') - (*at == ')');
    }
    return at;
}

bool parm_next(const char **parm, ParmOption *option)
{
    const char *start = *parm + strspn(*parm, ", "), *end = option_end(start);
    *parm = end;
    size_t length = MIN(strcspn(start, "=("), (size_t)(end - start));
    (void)snprintf(option->name, sizeof option->name, "%.*s", (int)length, start);
    for (char *at = option->name; *at; at++)
        *at = upper(*at);
    const char *value = start + length + (start[length] == '=');
    if (value < end && *value == '(' && end[-1] == ')') {
        value++;
        end--;
    }
    (void)snprintf(option->value, sizeof option->value, "%.*s", (int)(end - value), value);
    return *parm != start;
}
