/*
 * verbs.h - what a name means in the operation field, and OPSYN, which changes that.
 */
#ifndef ASSEMBLER_CONDITIONAL_VERBS_H
#define ASSEMBLER_CONDITIONAL_VERBS_H

#include "assembler/conditional/expander.h"

/* Searches no library. */
Verb verb_built_in(Name *name);

/* Reads a macro from a library if need be. Reports a name that means nothing, and then gives VERB_NONE. */
Verb verb_resolve(Assembler *as, const Origin *origin, Name *name);

/* For the end of a message, if the name field holds what was probably meant as the operation. */
const char *hint_for_label(Assembler *as, const Origin *origin);

void statement_opsyn(Scan *scan);

#endif
