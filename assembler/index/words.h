/*
 * words.h - divides a field of a statement into words, as it is written and without evaluating anything.
 *
 * Any text can be divided. A piece that is joined to a variable symbol, as LOOP is in LOOP&SYSNDX, is no word.
 */
#ifndef ASSEMBLER_INDEX_WORDS_H
#define ASSEMBLER_INDEX_WORDS_H

#include "assembler/index/source_index.h"

/* The syntax of a field decides what a plain name within it is. */
typedef enum FieldSyntax {
    FIELD_OF_REMARKS, /* The statement takes no operands. */
    FIELD_OF_EXPRESSIONS,
    FIELD_OF_CONSTANTS,
    FIELD_OF_OPTIONS,
    FIELD_OF_SET_EXPRESSIONS,
    FIELD_OF_DECLARATIONS, /* The field declares variable symbols, as those of LCLA and of a prototype do. */
    FIELD_OF_EXTERNALS,
    FIELD_OF_MEMBER,
    FIELD_OF_OPERATION,
    FIELD_OF_MACRO_OPERANDS,
} FieldSyntax;

/* Receives a word. Any operation comes as WORD_MACRO, and any name among a macro's operands as WORD_SYMBOL. */
typedef void WordReceiver(void *context, TextSpan word, WordKind kind, WordRole role);

/* Returns the syntax of the operands of a directive or an instruction of conditional assembly. */
FieldSyntax words_syntax_of(const char *directive);

/* Hands over the words of a field from left to right. */
void words_divide(TextSpan field, FieldSyntax syntax, WordReceiver *receive, void *context);

#endif
