/*
 * entry.h - one data description entry: a level number, a name and clauses, as they are written.
 *
 * The syntax is that of "DATA DIVISION - data description entry" in IBM's Enterprise COBOL for z/OS Language Reference.
 */
#ifndef LAYOUT_COBOL_ENTRY_H
#define LAYOUT_COBOL_ENTRY_H

#include "layout/cobol/tokens.h"
#include "layout/record_layout.h"

enum { LEVEL_RECORD = 1, LEVEL_DEEPEST = 49, LEVEL_RENAMES = 66, LEVEL_INDEPENDENT = 77, LEVEL_CONDITION = 88 };

typedef enum CobolUsage {
    USAGE_NOT_GIVEN,
    USAGE_DISPLAY,
    USAGE_NATIONAL,
    USAGE_DOUBLE_BYTE,
    USAGE_PACKED,
    USAGE_BINARY,
    USAGE_NATIVE_BINARY,
    USAGE_SHORT_FLOAT,
    USAGE_LONG_FLOAT,
    USAGE_INDEX,
    USAGE_POINTER,
    USAGE_PROCEDURE_POINTER,
} CobolUsage;

/* A name with its qualifiers, as in COUNT OF HEADER. The names are at `first[0]`, `first[2]` and so on. */
typedef struct CobolReference {
    const CobolToken *first; /* This is null if the clause is left out. */
    size_t names;
} CobolReference;

/* The clauses that a group hands down to its members. */
typedef struct CobolInherited {
    CobolUsage usage;
    ZonedSign sign;
    bool has_sign, synchronized;
} CobolInherited;

/* A token is null if its clause is left out. */
typedef struct CobolEntry {
    const CobolToken *start;     /* This is the level number. */
    const CobolToken *following; /* This comes behind the entry's period. */
    unsigned level;
    const CobolToken *name, *picture, *redefines;
    CobolInherited inherited;
    bool blank_when_zero;
    uint32_t occurs;
    CobolReference depending_on, renames, renames_through;
} CobolEntry;

/* Takes the entry that begins with the level number at `*at`, up to and with its period. */
bool cobol_take_entry(const CobolToken **at, CobolEntry *entry, Error *error);

#endif
