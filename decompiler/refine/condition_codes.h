/*
 * condition_codes.h - folds a comparison into the branches that test its condition code.
 */
#ifndef DECOMPILER_REFINE_CONDITION_CODES_H
#define DECOMPILER_REFINE_CONDITION_CODES_H

#include "decompiler/ir/procedure.h"

/*
 * Has each branch make the comparison itself, if the operands are still as they were and fetching them cannot fail. The
 * statement that sets the code stays, for liveness.h to remove if nothing else wants it. The graph is tidied too.
 */
void condition_codes_fold(IrProcedure *procedure, const IrBuilder *b);

#endif
