/*
 * code_warnings.h - finds likely faults in a module's code, from its flow graph.
 *
 * A false alarm costs more than a miss, so a warning about a register is given only if it holds on every known path to
 * the instruction. Time and memory are linear in the graph's size. docs/inspect.md describes each kind for the user.
 */
#ifndef ANALYSIS_WARNINGS_CODE_WARNINGS_H
#define ANALYSIS_WARNINGS_CODE_WARNINGS_H

#include "analysis/flow_graph.h"
#include "frontend/effects.h"

typedef enum CodeWarningKind {
    WARNING_UNSET_REGISTER,
    WARNING_UNLOADED_BASE,
    WARNING_UNRESTORED_REGISTER,
    WARNING_LITERAL_STORE,
    WARNING_REENTRANT_STORE,
} CodeWarningKind;

enum { CODE_WARNING_SIZE = 96 };

typedef struct CodeWarning {
    CodeWarningKind kind;
    uint32_t address;                /* The warning is about the instruction at this address. */
    Registers registers;             /* These are the registers at fault. A store has none. */
    uint32_t target;                 /* A store changes the byte at this address. Any other kind has 0. */
    char message[CODE_WARNING_SIZE]; /* The message has no place in front and no full stop behind. */
} CodeWarning;

typedef VEC(CodeWarning) CodeWarnings;

/* Returns the warnings about the instructions from `start` up to `end`, by their addresses. The caller frees the
 * vector. */
CodeWarnings code_warnings_find(const FlowGraph *flow, uint32_t start, uint32_t end);

/* Returns the kind's name in JSON, such as "unset_register". */
const char *code_warning_kind_name(CodeWarningKind kind);

#endif
