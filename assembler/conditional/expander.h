/*
 * expander.h - the state of conditional assembly: where statements come from, and the macro calls in progress.
 */
#ifndef ASSEMBLER_CONDITIONAL_EXPANDER_H
#define ASSEMBLER_CONDITIONAL_EXPANDER_H

#include "assembler/conditional/body.h"
#include "assembler/scan.h"

typedef enum SetType { SET_A, SET_B, SET_C } SetType;

/* The value of a variable symbol or of an expression. Its text lasts until the next statement. */
typedef struct Datum {
    SetType type;
    int32_t number;
    bool truth; /* AND, OR and NOT work on the bits of `number` and on this at once, and the context picks one */
    Span text;
    bool quoted;    /* written as a string; a variable's text may stand for a number instead */
    const char *at; /* for messages */
} Datum;

typedef struct Parameter {
    Name *name;
    Span standard; /* the default of a keyword; no text for a positional parameter */
} Parameter;

typedef struct Macro {
    const Name *name;
    Body *body;
    size_t first, mend; /* the steps of its body */
    Name *label;        /* the parameter in the name field, or NULL */
    Parameter *parameters;
    size_t parameter_count;
} Macro;

/* A place in a body. */
typedef struct Input {
    Body *body;
    size_t next, end;
    uint32_t card; /* of the next step's line that AREAD has taken */
    bool inserted; /* by AINSERT */
} Input;

/* Open code, or one macro call. */
typedef struct Frame {
    struct Frame *caller;
    const Macro *macro;
    const Origin *call;
    Input input; /* of a macro */
    struct Variable *variables;
    Span *operands; /* &SYSLIST, from the name field on */
    size_t operand_count;
    const struct Counter *counter; /* at the call */
    uint32_t index, depth;
    int32_t branches_left;
    int32_t severity; /* of its MNOTEs */
} Frame;

struct Expander {
    Frame *frame;
    Step *step;        /* that is being carried out */
    VEC(Input) inputs; /* of open code; the last is read first */
    VEC(Span) inserted_in_front, inserted_behind;
    bool unwinding; /* every macro call in progress is to end */

    VEC(Body *) bodies;
    VEC(const Name *) defined; /* as macros in the source, for suggestions */
    VEC(struct Store *) globals;
    size_t lines_spliced, bodies_looked_through;
    uint32_t call_count;
    int32_t last_macro_severity, highest_mnote;

    Arena frames;                 /* rewound as each call ends */
    Arena scratch, empty_scratch; /* rewound at each statement */
    Bytes text;                   /* strings that are being put together, one on top of the other */
};

static inline Datum datum_number(int32_t number)
{
    return (Datum){.type = SET_A, .number = number, .truth = number != 0};
}

static inline Datum datum_truth(bool truth)
{
    return (Datum){.type = SET_B, .number = truth, .truth = truth};
}

static inline Datum datum_text(Span text)
{
    return (Datum){.type = SET_C, .text = text};
}

#endif
