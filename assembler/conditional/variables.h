/*
 * variables.h - SET symbols and parameters, and references to them.
 *
 * A name points at its innermost declaration, which counts only within the frame that made it.
 */
#ifndef ASSEMBLER_CONDITIONAL_VARIABLES_H
#define ASSEMBLER_CONDITIONAL_VARIABLES_H

#include "assembler/conditional/expander.h"

typedef struct Cell {
    char *text;
    int32_t number; /* or the length of the text */
} Cell;

typedef struct Store {
    SetType type;
    bool is_array;
    Cell scalar;
    VEC(Cell) elements;
} Store;

typedef struct Variable {
    Name *name;
    const Frame *frame;
    struct Variable *hidden, *next_in_frame;
    Store *store; /* NULL for a parameter */
    Store local;
    Span argument;
    bool is_keyword, given; /* by the call */
} Variable;

/* In the current frame, or NULL. */
Variable *variable_find(const Expander *expander, const Name *name);
/* The name must be free in the current frame. */
Variable *variable_add(Expander *expander, Name *name);
void variables_end(Frame *frame);
void store_free(Store *store);

/* Takes &NAME or &(...), which is a name made by substitution. NULL after a failure. */
Name *scan_variable_name(Scan *scan);

/* Takes one operand of LCLx or GBLx. */
void declare_variable(Scan *scan, SetType type, bool global);

typedef struct Target {
    Store *store;
    int32_t subscript;
} Target;

/* From the statement's name field, declaring the symbol if need be. False after a failure. */
bool assignment_target(Scan *scan, SetType type, Target *target);
/* Each further value goes to the next element of an array. */
void assign_datum(Scan *scan, Target *target, Datum value);

/* Takes a variable symbol with its subscripts. `count`, which may be NULL, receives its N' attribute. */
Datum scan_variable(Scan *scan, int32_t *count);

/* Adds the value of the variable symbol that comes next, and takes a period after it. && stays as it is. */
void substitute_variable(Scan *scan, size_t string);
/* Takes all the text. */
Span substitute_all(Scan *scan);

#endif
