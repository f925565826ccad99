/*
 * passes.h - ordinary assembly as the rest of the assembler drives it, and the table of its directives.
 *
 * The first pass takes one statement at a time. It defines the statement's label, gives it a location and a size, and
 * chooses the function that will generate it. The second pass calls those functions in the order of the source, once
 * every location is known.
 */
#ifndef ASSEMBLER_ORDINARY_PASSES_H
#define ASSEMBLER_ORDINARY_PASSES_H

#include "assembler/ordinary/program.h"

/* A directive is an assembler instruction of ordinary assembly. */
typedef struct Directive {
    const char *name;
    /*
     * This function makes the first pass over a statement. It is NULL if the directive is accepted and has no effect.
     */
    void (*define)(Scan *scan, AsmStatement *statement);
    bool uses_name; /* The name field means something, so a name there gets no warning. */
    char
        label_type; /* Look-ahead gives the label this attribute T'. It is 0 if the operands decide or there is none. */
} Directive;

/* Returns the directive that has a name in upper case, or NULL. */
const Directive *directive_find(const char *name);
/* Returns the name of each directive in turn, from 0, and then NULL. */
const char *directive_name(size_t number);

AsmProgram *program_new(void);
void program_free(AsmProgram *program);

/* Makes the first pass over an instruction or a directive. The origin's fields must last as long as the assembly. */
void program_add(Assembler *as, const StatementOrigin *origin, const OperationCode *opcode);
/* Adds a statement that could not be assembled, so that the uses of its label cause no more errors. */
void program_add_failure(Assembler *as, const StatementOrigin *origin);

/* Ends the first pass and makes the second. */
void program_finish(Assembler *as);

#endif
