/*
 * descriptions.h - short texts on names, which hover, completion and the outline share. Each function appends to a
 * text.
 */
#ifndef EDITOR_LSP_DESCRIPTIONS_H
#define EDITOR_LSP_DESCRIPTIONS_H

#include "assembler/index/source_index.h"

/* Describes an ordinary symbol by its value, type and length, or a variable symbol by its kind. Others get nothing. */
void describe_name(const IndexedName *name, Bytes *text);
/* Describes the operands of an instruction as the Principles of Operation write them, as in R1,D2(X2,B2). */
void describe_operands(Mnemonic mnemonic, Bytes *text);

#endif
