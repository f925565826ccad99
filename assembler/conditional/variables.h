/*
 * variables.h - SET symbols and parameters, and references to them.
 *
 * A name points at its innermost declaration, which counts only within the frame that made it. A global SET symbol is
 * shared by the frames that declare it.
 */
#ifndef ASSEMBLER_CONDITIONAL_VARIABLES_H
#define ASSEMBLER_CONDITIONAL_VARIABLES_H

#include "assembler/conditional/expander.h"

typedef enum SetScope { SET_LOCAL, SET_GLOBAL } SetScope;

/* The value of a SET symbol, or of one element of it. A zeroed value is 0, false or empty. */
typedef struct SetValue {
    char *text;     /* The value owns its text, which is NULL unless it is a SETC string with characters. */
    int32_t number; /* For SETC, this is the length of the text. */
} SetValue;

typedef struct SetSymbol {
    SetType type;
    bool is_array, is_global;
    SetValue scalar;
    VEC(SetValue) elements; /* An array has elements up to the highest that has been set. */
} SetSymbol;

/* A frame's declaration of a variable symbol, which is a SET symbol or a parameter. */
typedef struct VariableSymbol {
    AsmName *name;
    const MacroFrame *frame;
    struct VariableSymbol *hidden;        /* The name meant this declaration in an outer frame, and will again. */
    struct VariableSymbol *next_in_frame; /* The frame made this declaration before this one. */
    SetSymbol *set_symbol; /* This points at `local` or at a global symbol, or is NULL for a parameter. */
    SetSymbol local;
    TextSpan argument; /* This is the value of a parameter. */
    bool is_keyword;
    bool given; /* The call has given the keyword parameter a value. */
} VariableSymbol;

/* Returns the current frame's declaration of a name, or NULL. */
VariableSymbol *variable_find(const Expander *expander, const AsmName *name);
/* Declares a name that is free in the current frame, as a parameter without a value. */
VariableSymbol *variable_add(Expander *expander, AsmName *name);
/* Ends the declarations of a frame, and frees its local SET symbols. */
void variables_end(MacroFrame *frame);
void set_symbol_free(SetSymbol *set_symbol);

/* Takes one operand of LCLx or GBLx, and declares it. */
void variable_declare(Scan *scan, SetType type, SetScope scope);

/* What a SET statement assigns to next. The subscript is 0 for a symbol that has none, until that has been assigned. */
typedef struct SetTarget {
    SetSymbol *set_symbol;
    int32_t subscript;
} SetTarget;

/*
 * Reads the target from the statement's name field, and declares it as local if need be. Returns false after a failure.
 */
bool variable_scan_target(Scan *scan, SetType type, SetTarget *target);
/* Makes the first element of an array the target, in the same way. */
bool variable_array_target(Scan *scan, AsmName *name, SetType type, SetTarget *target);
/* Converts a value to the target's type and assigns it. The target moves on to the next element. */
void variable_assign(Scan *scan, SetTarget *target, Datum value);

/*
 * Takes a variable symbol with its subscripts, and returns its value. `count`, unless NULL, receives its attribute N'.
 */
Datum scan_variable(Scan *scan, int32_t *count);

/*
 * Takes the variable symbol that comes next, with a period behind it, and adds its value to a string. && stays as it
 * is.
 */
void variable_substitute(Scan *scan, size_t string);
/* Takes all the text, and returns it with its variable symbols replaced. */
TextSpan variables_substitute(Scan *scan);

#endif
