/*
 * expander.h - the state of conditional assembly: where statements come from, and the macro calls in progress.
 */
#ifndef ASSEMBLER_CONDITIONAL_EXPANDER_H
#define ASSEMBLER_CONDITIONAL_EXPANDER_H

#include "assembler/conditional/body.h"
#include "assembler/core/scan.h"

/* The types are those of SETA (arithmetic), SETB (logical) and SETC (characters). */
typedef enum SetType { SET_A, SET_B, SET_C } SetType;

/* A datum is the value of a variable symbol or of an expression. Its text lasts until the next statement. */
typedef struct Datum {
    SetType type;
    int32_t number;
    bool truth; /* AND, OR and NOT work on the bits of `number` and on this at once, and the context picks one. */
    TextSpan text;
    bool quoted;    /* The text was written as a string. A variable's text may stand for a number instead. */
    const char *at; /* A message about the value points here. */
} Datum;

typedef struct MacroParameter {
    AsmName *name;
    TextSpan default_value; /* Only a keyword parameter has a default. The text is NULL for a positional one. */
} MacroParameter;

typedef struct Macro {
    const AsmName *name;
    Body *body;
    size_t first, mend; /* The macro's statements are the body's lines from `first` up to but not including `mend`. */
    AsmName *label;     /* This is the parameter in the name field, or NULL. */
    MacroParameter *parameters;
    size_t parameter_count;
    bool follows_z390; /* z390's meaning counts within the macro: see dialect.h. */
} Macro;

/* A cursor has the lines of a body from `next` up to but not including `end` still to carry out. */
typedef struct BodyCursor {
    Body *body;
    size_t next, end;
    uint32_t card; /* AREAD has taken so many cards of the next line. */
    bool inserted; /* The body is made of cards from AINSERT. */
} BodyCursor;

/* A frame is one macro call in progress. Open code has a frame too, without a macro, a call or a caller. */
typedef struct MacroFrame {
    struct MacroFrame *caller;
    const Macro *macro;
    const StatementOrigin *call;
    BodyCursor input;                 /* This is the cursor in the macro's definition. */
    struct VariableSymbol *variables; /* This is the latest of the variable symbols that the frame has declared. */
    TextSpan *operands;               /* &SYSLIST has the name field, and then the positional operands. */
    size_t operand_count;
    const struct LocationCounter *counter; /* This location counter was in use at the call. */
    uint32_t index;                        /* This is the value of &SYSNDX. */
    uint32_t depth;                        /* This is the value of &SYSNEST. */
    int32_t branches_left;                 /* ACTR sets this count. */
    int32_t severity;                      /* This is the highest severity of the macro's own MNOTEs. */
} MacroFrame;

/* An ACALL that has not returned yet. */
typedef struct BlockCall {
    const MacroFrame *frame;
    const struct BlockLine *block, *call; /* These are the lines of the AENTRY and of the ACALL. */
} BlockCall;

struct Expander {
    MacroFrame *frame;      /* This is the innermost frame. */
    BodyLine *body_line;    /* This line is being carried out. */
    VEC(BodyCursor) inputs; /* Open code has a stack of cursors, of which the last is read first. */
    VEC(TextSpan) inserted_in_front, inserted_behind; /* Cards from AINSERT wait here for a cursor. */
    bool unwinding;                                   /* An error is ending every macro call in progress. */
    VEC(BlockCall) block_calls;
    struct FileUnits *units; /* AREAD and PUNCH have their files here, or NULL until the first is named. */
    MacroTrace *trace;       /* This is NULL unless the options have a tracer. */

    VEC(Body *) bodies;
    VEC(const AsmName *) defined; /* The source has defined macros of these names, which a message may suggest. */
    VEC(struct SetSymbol *) globals;
    size_t lines_spliced;         /* All the bodies together have so many lines. */
    size_t bodies_looked_through; /* Look-ahead has noted the definitions in so many of the bodies. */
    uint32_t call_count;
    int32_t last_macro_severity; /* This is the value of &SYSM_SEV. */
    int32_t highest_mnote;       /* This is the value of &SYSM_HSEV. */

    Arena frames;        /* What a frame needs lives here, and is taken back as its call ends. */
    Arena scratch;       /* The texts of data live here, and are taken back at each statement. */
    Arena empty_scratch; /* This is the mark to which `scratch` goes back. */
    Bytes text;          /* The strings that are being put together lie here, one on top of the other. */
};

static inline Datum datum_number(int32_t number)
{
    return (Datum){.type = SET_A, .number = number, .truth = number != 0};
}

static inline Datum datum_truth(bool truth)
{
    return (Datum){.type = SET_B, .number = truth ? 1 : 0, .truth = truth};
}

/* Returns the value of a variable symbol that holds characters. */
static inline Datum datum_text(TextSpan text)
{
    return (Datum){.type = SET_C, .text = text};
}

/* Returns the value of a string, which a comparison never takes for a number. */
static inline Datum datum_string(TextSpan text)
{
    return (Datum){.type = SET_C, .text = text, .quoted = true};
}

#endif
