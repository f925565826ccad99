/*
 * assembly_warnings.h - the warnings of `deckhand inspect` for one source, as diagnostics that an editor can show.
 */
#ifndef API_ASSEMBLY_WARNINGS_H
#define API_ASSEMBLY_WARNINGS_H

#include "assembler/assembler.h"

/*
 * Links the assembly's deck by itself, and appends a diagnostic for each warning about its code. That needs the line
 * table, so nothing is added after an error. No file is read, and the assembly's severity stays as it is.
 */
void assembly_add_warnings(Assembly *assembly, const char *path);

#endif
