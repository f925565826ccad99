/*
 * saved_registers.h - pairs the stores that save registers with the loads that restore them.
 *
 * The address of a save area is seldom known, so a store and a load of one register are taken for a pair if they have
 * the same displacement, or the same address in the module, wherever they stand.
 */
#ifndef ANALYSIS_WARNINGS_SAVED_REGISTERS_H
#define ANALYSIS_WARNINGS_SAVED_REGISTERS_H

#include "analysis/warnings/register_flow.h"

/* This tells which registers are transferred to or from each field. */
typedef struct FieldRegisters {
    Registers by_displacement[BASE_REGISTER_REACH];
    Registers *by_offset; /* There is one for each byte of the module. */
} FieldRegisters;

typedef struct SavedRegisters {
    const FlowGraph *flow;
    FieldRegisters stored, loaded;
    Registers copies_of[16]; /* Somewhere, each of these registers becomes a copy of the one with that number. */
    /* An instruction in the entry point's section sets each of these, and does not just restore a range of registers.
     */
    Registers set_for_own_use;
} SavedRegisters;

SavedRegisters *saved_registers_find(const RegisterFlow *registers);
void saved_registers_free(SavedRegisters *saved);

/* Returns the registers that a step may be putting aside, since some other step fetches them from there. */
Registers saved_registers_saved_by(const SavedRegisters *saved, const RegisterStep *step);
/* Returns the registers that a step may be giving their old values, since some other step puts them there. */
Registers saved_registers_restored_by(const SavedRegisters *saved, const RegisterStep *step);

#endif
