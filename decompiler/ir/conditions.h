/*
 * conditions.h - expressions for the condition code, and the conditions that branches make of it.
 *
 * A condition whose outcome is known is a number of the type IR_TRUTH.
 */
#ifndef DECOMPILER_IR_CONDITIONS_H
#define DECOMPILER_IR_CONDITIONS_H

#include "decompiler/ir/expr.h"

/* `second` is null for a rule that has one operand. */
const IrExpr *ir_recipe(const IrBuilder *b, CcRule rule, const IrExpr *first, const IrExpr *second);
/* Returns the IrCodes of an expression that gives a condition code. */
unsigned ir_codes_of(const IrExpr *code);

/* Returns whether a mask selects a condition code, as a comparison if the code is one that has not been computed. */
const IrExpr *ir_test(const IrBuilder *b, const IrExpr *code, unsigned mask, unsigned codes);
/* `relation` is a Relation, with IR_SIGNED for signed numbers. */
const IrExpr *ir_compare(const IrBuilder *b, unsigned relation, const IrExpr *left, const IrExpr *right);
/* Does what ir_test() does, and sets the shared condition code to `code`. Returns null if no macro does both. */
const IrExpr *ir_test_keeping_code(const IrBuilder *b, const IrExpr *code, unsigned mask);

/* Returns the Relation for which a simple condition holds, or RELATION_NEVER if it is no comparison. */
unsigned ir_relation_of(const IrExpr *condition);

const IrExpr *ir_negation(const IrBuilder *b, const IrExpr *condition);

#endif
