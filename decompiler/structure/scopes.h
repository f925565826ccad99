/*
 * scopes.h - finds the variables that can be declared where they are first set.
 */
#ifndef DECOMPILER_STRUCTURE_SCOPES_H
#define DECOMPILER_STRUCTURE_SCOPES_H

#include "decompiler/structure/constructs.h"

/* Sets `declared_by` in each such variable of the procedure. */
void scopes_narrow(IrProcedure *procedure, const ProcedureBody *body);

#endif
