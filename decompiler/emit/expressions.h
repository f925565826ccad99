/*
 * expressions.h - writes expressions, fields and assignments.
 */
#ifndef DECOMPILER_EMIT_EXPRESSIONS_H
#define DECOMPILER_EMIT_EXPRESSIONS_H

#include "decompiler/emit/c_writer.h"

/* `place` is the address of the instruction whose source may tell how an operand is best written. */
void write_expression(CWriter *w, const IrExpr *e, uint32_t place);
/* Writes the condition of an `if` or a loop, on several lines if it is long or has several parts that can fail. */
void write_condition(CWriter *w, const IrExpr *condition, uint32_t place);
/* Writes a statement without its semicolon. */
void write_action(CWriter *w, const IrStatement *statement);

/* fields.c has these. The member is null if the address lies outside the module. */
const StructMember *member_at_address(const CWriter *w, uint64_t address, uint32_t size, uint32_t place);
void write_field(CWriter *w, const IrExpr *field, uint32_t place);
/* Writes an address that moves with the module. It has the precedence of a sum unless `is_operand` is set. */
void write_address(CWriter *w, uint32_t address, bool is_operand, uint32_t place);

/* Returns the variable that an expression is, or null. */
const IrVariable *variable_of(const CWriter *w, const IrExpr *e);

/* Returns whether two expressions are one variable of the C, as all the ranges of a shared register are. */
bool is_same_variable(const CWriter *w, const IrExpr *one, const IrExpr *other);

#endif
