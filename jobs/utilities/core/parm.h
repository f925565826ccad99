/*
 * parm.h - a PARM that is a list of options, each written NAME, NAME=VALUE or NAME(VALUE).
 */
#ifndef JOBS_UTILITIES_CORE_PARM_H
#define JOBS_UTILITIES_CORE_PARM_H

#include <stdbool.h>

enum { PARM_NAME_SIZE = 32, PARM_VALUE_SIZE = 1025 };

/* Both are cut short if they are too long. */
typedef struct ParmOption {
    char name[PARM_NAME_SIZE];   /* The name is in capitals. */
    char value[PARM_VALUE_SIZE]; /* The value is as it was written, without its outer parentheses. */
} ParmOption;

/* Takes the next option from the front of `*parm`. Commas and blanks separate them. Returns false at the end. */
bool parm_next(const char **parm, ParmOption *option);

#endif
