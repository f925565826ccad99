/*
 * statements.h - the instructions that conditional assembly carries out itself, such as SETA and AIF, and their table.
 */
#ifndef ASSEMBLER_CONDITIONAL_STATEMENTS_H
#define ASSEMBLER_CONDITIONAL_STATEMENTS_H

#include "assembler/conditional/expander.h"

typedef struct ConditionalInstruction {
    const char *name;
    void (*carry_out)(Scan *scan); /* This function is given a scan of the statement's operands. */
    bool is_model;     /* The fields are substituted in first, and it is listed where a macro generates it. */
    bool is_extension; /* It is z390's. Unless the source is too, a library's macro of its name takes precedence. */
} ConditionalInstruction;

/* Returns the instruction that has a name in upper case, or NULL. */
const ConditionalInstruction *conditional_find(const char *name);
/* Returns the name of each of HLASM's instructions in turn, from 0, and then NULL. */
const char *conditional_name(size_t number);

/* Counts a branch against the limit that ACTR sets. Returns false, after a message at `at`, if none is left. */
bool conditional_count_branch(Scan *scan, const char *at);

/* Adds a statement that is only for the listing, if there is to be one. */
void conditional_list_only(Assembler *as, const StatementOrigin *origin);

#endif
