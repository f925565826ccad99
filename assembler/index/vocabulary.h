/*
 * vocabulary.h - the names that the assembler knows without any source.
 */
#ifndef ASSEMBLER_INDEX_VOCABULARY_H
#define ASSEMBLER_INDEX_VOCABULARY_H

#include "assembler/index/source_index.h"

/*
 * Calls a function with each name of a kind, in upper case: the instructions, the directives, or the system variable
 * symbols without their ampersands. A name may come twice.
 */
void vocabulary_visit(WordKind kind, void (*visit)(void *context, const char *name), void *context);

#endif
