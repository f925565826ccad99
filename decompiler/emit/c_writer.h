/*
 * c_writer.h - the text of the C file as it grows, and all that its parts need to know.
 *
 * Text from a deck or a source gets into the file only through write_comment(), write_string() and c_names.h.
 */
#ifndef DECOMPILER_EMIT_C_WRITER_H
#define DECOMPILER_EMIT_C_WRITER_H

#include "decompiler/recover/recovery_state.h"

enum { C_LINE_WIDTH = 120, C_INDENTATION = 4 };

typedef struct CWriter {
    Bytes *text;
    uint32_t line;          /* The number of the line that is being written, from 1. */
    size_t line_start;      /* Where that begins in the text. */
    size_t statement_start; /* The statement begins here, and on this line. It may have several. */
    uint32_t statement_line;
    unsigned gap_depth; /* A gap is wanted at any lesser depth: the last line was not empty, and opened no block. */
    unsigned depth;     /* Each new line is indented so many times. */
    ProgramMap *map;

    const ProcedureRecovery *recovery;
    const IrBuilder *b;
    PlacedSource *source;
    RecordType storage;
    Map members_by_name; /* This leads to the members of `storage`. */
    Map commented;       /* The keys are the lines of source that have had their comments written. */

    const IrProcedure *procedure; /* This is being written. */
    const IrExpr *condition;      /* If this is set, the present line has it. */
    uint32_t gotos, jumps_between, fallbacks;
} CWriter;

/* Appends text without a newline in it, after the indentation if the line is empty. */
void write_text(CWriter *w, const char *format, ...) __attribute__((format(printf, 2, 3)));
void write_line(CWriter *w, const char *format, ...) __attribute__((format(printf, 2, 3)));
void end_line(CWriter *w);
void continue_on_next_line(CWriter *w);
/* Makes sure of one empty line, unless a block has just been opened. */
void write_gap(CWriter *w);

static inline size_t column_of(const CWriter *w)
{
    return w->text->count - w->line_start;
}

/* Writes any text so that it can stand within a comment. */
void write_comment_text(CWriter *w, const char *text);
void write_comment(CWriter *w, const char *text);
/* Puts a comment on a line of its own, above the statement that is being written. */
void write_comment_above(CWriter *w, const char *text);
/* Writes printable ASCII as a string literal. */
void write_string(CWriter *w, const char *text, size_t length);

/* Notes that whatever fails on the present line is the instruction at this address. */
void mark_place(CWriter *w, uint32_t address);

#endif
