/*
 * dispatch.h - passes control between a decompiled program's C and the interpreter.
 *
 * Wherever the C cannot go on, it calls the library, which runs the interpreter and other open procedures until the
 * program comes back. Since all that an open procedure needs is then in the shared registers, any C function on the
 * stack may be resumed or dropped, and the result is the same.
 */
#ifndef DECOMPILED_DISPATCH_H
#define DECOMPILED_DISPATCH_H

#include "decompiled/state.h"
#include "frontend/effects.h"

/* Runs the program until the machine is stopped. It takes the place of machine_run(). */
void dispatch_program(Machine *m);

/* What the C waits for after a service or a poll: the same address, with the registers that it had there. */
typedef struct SameState {
    uint32_t address;
    uint32_t repeat; /* If the program comes here instead, the service is to be called again. It may be 0. */
    Registers kept;
    const uint64_t *registers;
} SameState;

/* Runs whatever else there is until that state comes. Returns false if the service is to be repeated. */
bool dispatch_until(const SameState *state);
/* Runs whatever there is, and never comes back. */
_Noreturn void dispatch_for_good(void);

/* Ends the run, because the C cannot go on where the original would. */
_Noreturn void dispatch_refuse(int line, const char *reason);
/* Goes on in the interpreter, at the instruction of a line or behind it. The C must be exact for that. */
_Noreturn void dispatch_give_up(int line, bool is_done);

#endif
