/*
 * cards.h - divides a file into cards, and the cards into statements with their fields.
 *
 * The rules are those of "Assembler language coding conventions" in the HLASM Language Reference (SC26-4940). Nothing
 * is reported here: a line only notes what is wrong with it, because it may be skipped or be data for AREAD.
 */
#ifndef ASSEMBLER_SOURCE_CARDS_H
#define ASSEMBLER_SOURCE_CARDS_H

#include <stdint.h>

#include "assembler/source/span.h"
#include "support/arena.h"

/* Columns count from 0 in this module, so the sequence field, in a card's last 8 columns, begins at 72. */
enum { CARD_COLUMNS = 80, SEQUENCE_COLUMN = 72 };

/* The columns that ICTL sets. */
typedef struct CardColumns {
    uint8_t begin;  /* A statement begins in this column. */
    uint8_t end;    /* This column is the first after the statement, and has the continuation mark. */
    uint8_t resume; /* A continued statement goes on in this column of the next card. */
    bool from_ictl; /* The file's first card is an ICTL, which itself has the standard columns. */
} CardColumns;

/* `resume` has this value if statements cannot be continued. */
enum { NO_CONTINUATION = 0 };

#define STANDARD_COLUMNS ((CardColumns){.begin = 0, .end = 71, .resume = 15})

typedef struct StatementFields {
    TextSpan name, operation, operands;
} StatementFields;

typedef enum LogicalLineKind {
    LINE_STATEMENT,
    LINE_COMMENT,       /* The line is blank, or begins with an asterisk. */
    LINE_MACRO_COMMENT, /* The line begins with ".*", so a macro does not generate it. */
} LogicalLineKind;

typedef enum LineFault {
    LINE_FAULT_NONE,
    LINE_FAULT_STRAY_MARK,    /* A remark runs into the column of the continuation mark. */
    LINE_FAULT_NOT_CONTINUED, /* A continuation is marked and needed, but none follows. */
    LINE_FAULT_LATE_RESUME,   /* The operands go on to the right of the column in which they should. */
} LineFault;

typedef struct SourceFile SourceFile;

/* A logical line is a statement or a comment, on one card or continued over several. */
typedef struct LogicalLine {
    const SourceFile *file;
    uint32_t card, card_count; /* `card` is the index of its first card in the file. */
    TextSpan text;             /* The text is the statement fields of the cards, end to end. */
    StatementFields fields;
    /*
     * The operands of a continued statement are a copy, without the remarks between their pieces. This array then gives
     * the offset in `text` of each of their characters. It is NULL for a statement of one card.
     */
    const uint32_t *operand_offsets;
    uint32_t remarks;   /* The remarks begin at this offset in `text`. */
    uint8_t kind;       /* This is a LogicalLineKind. */
    uint8_t fault;      /* This is a LineFault. */
    bool has_variables; /* One of the fields has an ampersand, and so may need substitution. */
} LogicalLine;

struct SourceFile {
    const char *path;
    CardColumns columns;
    TextSpan *cards; /* A card is one line of the file, without its line end. */
    LogicalLine *lines;
    uint32_t card_count, line_count;
    bool is_contained; /* The file lies within a container or within deckhand itself, so its path cannot be opened. */
};

/* Divides a text, of which each card ends with LF. The path and the text must outlive the file. */
SourceFile *source_file_new(Arena *arena, const char *path, TextSpan text, CardColumns columns);

/* Returns the first blank outside a string, which ends the operands of any statement but those with SET expressions. */
const char *line_operands_end(TextSpan text);

/* A card's index in its file, and a column of that card. */
typedef struct CardPosition {
    uint32_t card, column;
} CardPosition;

/*
 * Finds the position of a character of the line. Returns false if `at` points neither into its text nor its operands.
 */
bool line_position(const LogicalLine *line, const char *at, CardPosition *position);

/*
 * Finds, for each card of a statement, the column at which its fields end and a remark may begin. That is the column of
 * the continuation mark if the fields run on into the next card.
 */
void line_field_ends(const LogicalLine *line, uint8_t *columns);

#endif
