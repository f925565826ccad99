/*
 * input.h - open code as a stream of lines, and the statements that change that stream or take cards from it.
 *
 * The stream is a stack of cursors: the source, then any member that was copied by a variable name, and what AINSERT
 * has put in front.
 */
#ifndef ASSEMBLER_CONDITIONAL_INPUT_H
#define ASSEMBLER_CONDITIONAL_INPUT_H

#include "assembler/conditional/expander.h"

/* The cards that AINSERT has made are in files of this name. */
#define AINSERT_PATH "<AINSERT>"

/* Makes a file the next that open code reads. The origin is the statement that needs it, or NULL. */
void input_push(Assembler *as, const SourceFile *file, const StatementOrigin *origin);

/* Returns the cursor at the next line of open code, or NULL at the end. It is good until the stack changes. */
BodyCursor *input_next(Assembler *as);
/* Returns the cursor of the innermost frame as it stands, even if it is at its end. */
BodyCursor *input_current(Expander *expander);

void statement_copy(Scan *scan);
void statement_ainsert(Scan *scan);
void statement_aread(Scan *scan);
void statement_repro(Scan *scan);

#endif
