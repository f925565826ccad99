/*
 * register_changes.h - values that the host wants in some registers when control next passes to the guest.
 */
#ifndef SVC_TASK_REGISTER_CHANGES_H
#define SVC_TASK_REGISTER_CHANGES_H

#include "runtime/cpu.h"

/* The general registers are numbered from 0, and the floating-point registers follow them. */
enum { FIRST_NUMBERED_FPR = 16, NUMBERED_REGISTERS = 32 };

typedef struct RegisterChanges {
    uint32_t chosen; /* Bit n says that `values[n]` counts. */
    uint64_t values[NUMBERED_REGISTERS];
} RegisterChanges;

static inline uint64_t numbered_register(const Cpu *cpu, unsigned number)
{
    return number < FIRST_NUMBERED_FPR ? cpu->gpr[number] : cpu->fpr[number - FIRST_NUMBERED_FPR];
}

/* Makes the changes, and forgets them. */
static inline void register_changes_apply(RegisterChanges *changes, Cpu *cpu)
{
    EACH_BIT (number, changes->chosen) {
        if (number < FIRST_NUMBERED_FPR)
            cpu->gpr[number] = changes->values[number];
        else
            cpu->fpr[number - FIRST_NUMBERED_FPR] = changes->values[number];
    }
    changes->chosen = 0;
}

#endif
