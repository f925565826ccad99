/*
 * routines.h - a prototype for each routine that the instruction table names.
 */
#ifndef RUNTIME_ROUTINES_H
#define RUNTIME_ROUTINES_H

#include "runtime/access.h"

typedef void Routine(Machine *m, const Insn *insn);

#define STEPS(...)
#define ROUTINE(name, opcode, format, set, routine, ...) Routine exec_##routine;
#include "frontend/instructions.def"

/* For every row, whether steps or a routine. */
extern Routine *const routines[INSN_COUNT];

#endif
