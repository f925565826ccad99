/*
 * comments.h - carries the source's comments over: its comment lines, its remarks, and its calls of macros.
 *
 * Each is written once, with the first statement that comes from its instruction.
 */
#ifndef DECOMPILER_EMIT_COMMENTS_H
#define DECOMPILER_EMIT_COMMENTS_H

#include "decompiler/emit/c_writer.h"

/* Writes the comment lines with which the main source file begins, within a comment that is open. */
void write_opening_comment(CWriter *w);
/* Writes the comment lines that stand above an instruction. */
void write_comment_lines(CWriter *w, uint32_t address);
/* Writes those for an instruction and the others that were folded into it, and names any macro that made them. */
void write_comments_above(CWriter *w, uint32_t address, const IrOrigins *folded);
/* Ends the line, with the note or else with the remarks of those instructions. The note may be null. */
void end_line_with_remarks(CWriter *w, uint32_t address, const IrOrigins *folded, const char *note);

#endif
