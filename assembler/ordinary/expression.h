/*
 * expression.h - the absolute and relocatable expressions of ordinary assembly.
 *
 * Each function takes one expression from the scan. What it gives after a failure is harmless and means nothing.
 */
#ifndef ASSEMBLER_ORDINARY_EXPRESSION_H
#define ASSEMBLER_ORDINARY_EXPRESSION_H

#include "assembler/ordinary/program.h"

typedef struct Expression {
    Value value;
    const char *at;
    const Symbol *qualifier; /* the label of a USING */
    /* The leftmost term gives the length attribute: its own, if it is a symbol. */
    Symbol *leftmost;
    uint32_t length;
} Expression;

Expression scan_expression(Scan *scan);
uint32_t expression_length(Scan *scan, const Expression *expression);

/* `what` names the operand in a message: "a register number". */
int64_t absolute_in_range(Scan *scan, const char *what, int64_t lowest, int64_t highest);
int64_t require_in_range(Scan *scan, const Expression *expression, const char *what, int64_t lowest, int64_t highest);
unsigned register_number(Scan *scan);

/* The section of an address, or NULL for an absolute value. Anything more complex is a failure. */
Section *require_simple(Scan *scan, const Expression *expression);

Value value_at(Location location);
/* Brings the terms up to date with the joins that have been made, pairing off what it can. */
void value_settle(Value *value);
/* With the addresses of the listing, once the layout is finished. */
int64_t value_address(Value value);

/* Fails or blocks the scan unless the symbol has a value, or a length. */
bool symbol_require(Scan *scan, Symbol *symbol, bool length, const char *at);

/* I' */
int32_t integer_attribute(const Attributes *attributes);

#endif
