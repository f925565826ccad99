/*
 * parser.h - a position in a line that the user has typed, and the words and simple operands that stand there.
 *
 * expression.h builds expressions of these operands.
 */
#ifndef DEBUGGER_CORE_PARSER_H
#define DEBUGGER_CORE_PARSER_H

#include "debugger/core/constant.h"
#include "debugger/core/value.h"

/* The label of a field means one of two things in arithmetic, and the command decides which. */
typedef enum FieldReading {
    FIELDS_AS_CONTENTS,  /* COUNT+1 is one more than what COUNT holds. */
    FIELDS_AS_ADDRESSES, /* COUNT+1 is the address of the second byte of COUNT. */
} FieldReading;

/*
 * The caller sets the first four members, and leaves the rest zeroed. After a failure, the error's kind is
 * ERROR_NOT_FOUND if the cause is a name or a file that a module may yet bring.
 */
typedef struct DebugParser {
    const Debuggee *debuggee;
    ConstantCache *constants;
    const char *at; /* The text from here on has not been read yet. */
    Error *error;

    Error *caution; /* Unless this is null, it gets the first offset that the assembler would read differently. */
    bool checking;  /* Only the form and the names are checked. Storage is not read, and the result means nothing. */
    FieldReading reading;
    unsigned depth; /* So many operands are being read, one inside another. */
} DebugParser;

/* Takes a token in any letter case, and the blanks around it, if it comes next. A word must be a whole word. */
bool debug_parse_token(DebugParser *parser, const char *token);
void debug_parse_blanks(DebugParser *parser);
/* Fails unless only blanks are left. */
bool debug_parse_end(DebugParser *parser);

enum { DEBUG_WORD_SIZE = 65 };

/* Copies the next word in upper case without taking it, and returns its length. A word that is too long gives 0. */
size_t debug_peek_word(const DebugParser *parser, char word[DEBUG_WORD_SIZE]);

/* Returns the quote that closes the one at `opening`, or null. Two quotes in a row stand for one in the value. */
const char *debug_closing_quote(const char *opening);

/* Reads a number, a constant, a register, a name, or a source line such as payroll.asm:52. */
bool debug_parse_operand(DebugParser *parser, DebugValue *value);

/*
 * Takes a hexadecimal offset, such as the 1A4 of PAYCALC+1A4, if one comes next. `sign` is the '+' or '-' before it.
 * Returns false, without an error, if something else comes next.
 */
bool debug_parse_offset(DebugParser *parser, char sign, DebugValue *offset);

#endif
