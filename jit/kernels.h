/*
 * kernels.h - the runtime's side of jit/native.h: calling translated code, and the C functions that it calls.
 */
#ifndef JIT_KERNELS_H
#define JIT_KERNELS_H

#include "jit/native.h"

/* Fills in the tables of the native area. Needed once, before any translated code runs. */
void kernels_prepare(Machine *m);
/* And the large one that only the compiler's code uses. */
void kernels_prepare_digits(Machine *m);

typedef struct Exit {
    ExitReason reason;
    const void *region; /* the code that made it */
} Exit;

/* How many have been run natively. */
uint64_t native_instructions(Machine *m);

/* Runs translated code until it makes an exit or is interrupted, after which the Cpu is exact. */
Exit native_run(Machine *m, const void *code, uint32_t entry);

#endif
