/*
 * body.h - makes a file ready to be carried out. COPY members are spliced in, each MACRO is matched with its MEND, and
 * the sequence symbols are indexed. Branches and look-ahead can then reach into any member.
 */
#ifndef ASSEMBLER_CONDITIONAL_BODY_H
#define ASSEMBLER_CONDITIONAL_BODY_H

#include "assembler/core/state.h"

typedef enum BodyLineKind {
    BODY_LINE_PLAIN,
    BODY_LINE_COPIED,    /* The line is a COPY whose member has been spliced in behind it. */
    BODY_LINE_PROTOTYPE, /* The line is the prototype of the MACRO before it. */
    BODY_LINE_DUPLICATE, /* The line has a sequence symbol that is defined already. */
} BodyLineKind;

/* One occurrence of a line in a body. A line of a member occurs once for each COPY. */
typedef struct BodyLine {
    const LogicalLine *line;
    AsmName *operation;        /* The operation's name is kept here once it has been looked up, unless it varies. */
    const struct Macro *macro; /* A MACRO keeps its definition here once that has been read. */
    uint32_t scope;            /* This is 1 more than the index of the MACRO around the line, or 0 in open code. */
    uint32_t inclusion;        /* The body's own file has the number 1, and each COPY takes the next number. */
    uint32_t mend;             /* A MACRO has the index of its MEND here, or 0 if it has none. */
    BodyLineKind kind;
} BodyLine;

typedef struct Body {
    VEC(BodyLine) lines;
    Map labels; /* This maps each sequence symbol, with its scope and inclusion, to the index of its line. */
    struct BlockLine *blocks; /* Once blocks.h has matched the body's blocks, this has an element for each line. */
    Map entries;              /* This then maps each AENTRY, with its scope, to the index of its line. */
} Body;

/* Returns a body that the expander owns. The origin is the statement that needs the file, or NULL. */
Body *body_new(Assembler *as, const SourceFile *file, const StatementOrigin *origin);
void body_free(Body *body);

/* Tells whether COPY takes a text as a member's name: a symbol, which z390 lets have the file's extension behind it. */
bool body_is_member_name(TextSpan text);

/*
 * Finds the index of the line that has a sequence symbol, whose name is given without its period. The search is within
 * the scope of `from`, and prefers its inclusion, so a member with a loop in it can be copied twice.
 */
bool body_find_label(const Body *body, const BodyLine *from, TextSpan name, size_t *index);
/* Offers each sequence symbol within the scope of a line to a suggestion. */
void body_suggest_label(const Body *body, const BodyLine *from, Suggestion *suggestion);

#endif
