/*
 * traps.h - how the guest reaches a service, and how a service calls the guest.
 *
 * A service runs inside an SVC, so it may use runtime/access.h: a bad address in a parameter list does not return, and
 * becomes an S0C4 at the call. Hold no allocation across such an access.
 */
#ifndef SVC_TASK_TRAPS_H
#define SVC_TASK_TRAPS_H

#include <stdbool.h>
#include <stdint.h>

#include "runtime/cpu.h"
#include "support/vec.h"
#include "svc/storage/layout.h"

typedef struct Task Task;

/* The top bit of a routine's address asks for it to be entered in 31-bit addressing mode. */
#define AMODE_31_BIT 0x80000000U

/* A service is what an SVC calls. The PSW already points past the SVC. */
typedef void Service(Task *task);

/*
 * A trap is a routine below the line that the guest branches to and that is carried out in C. It has TRAP_ENTRIES entry
 * points, TRAP_ENTRY_BYTES apart; `entry` says which was taken. The PSW already points to where R14 returns.
 */
typedef void TrapHandler(Task *task, void *context, unsigned entry);

enum { TRAP_ENTRIES = 4, TRAP_ENTRY_BYTES = 4, TRAP_LIMIT = 4096 };

/* Returns the address of the first entry point, or 0 if there are TRAP_LIMIT traps already. */
uint32_t trap_create(Task *task, TrapHandler *handler, void *context);
/* Does the same behind all other traps, so that several in a row make one routine with more entry points. */
uint32_t trap_append(Task *task, TrapHandler *handler, void *context);
/* Makes a branch to the trap abend from now on. An address of 0 is ignored. */
void trap_destroy(Task *task, uint32_t address);

typedef struct Trap {
    TrapHandler *handler;
    void *context;
} Trap;

typedef struct Traps {
    VEC(Trap) slots;
    size_t first_free; /* No slot before this one is free. */
} Traps;

/* Each trap has a stub of guest code. The stubs follow the SVC 3 at RETURN_POINT. */
enum {
    TRAP_BYTES = TRAP_ENTRIES * TRAP_ENTRY_BYTES,
    FIRST_TRAP = RETURN_POINT + TRAP_BYTES,
};

/* Puts the SVC 3 at RETURN_POINT. */
void traps_start(Task *task);

/* Returns the trap whose stub holds the address, or null. */
static inline const Trap *trap_at(const Traps *traps, uint64_t address)
{
    uint64_t slot = (address - FIRST_TRAP) / TRAP_BYTES;
    return slot < traps->slots.count ? &traps->slots.items[slot] : NULL;
}

/* What to do when a guest routine returns. */
typedef struct Continuation Continuation;
struct Continuation {
    /* Runs as a service does. The CPU is as it was at guest_call(); `returned` is as the routine left it. */
    void (*resume)(Task *task, const Continuation *continuation, const Cpu *returned);
    /* If an abend or the end of the run comes first, this is called in place of `resume`. It may be null. */
    void (*abandon)(void *context);
    /* These two are for the service to remember what it was doing. */
    void *context;
    uint32_t words[4];
};

/*
 * Arranges for a guest routine to run when the service returns. It runs in AMODE 31 if the top bit of `entry` is set,
 * with its own address in R15 and that of an SVC 3 in R14; set its other registers afterwards. Returns false, after an
 * abend, if calls nest too deeply.
 */
bool guest_call(Task *task, uint32_t entry, Continuation continuation);

/*
 * Allocates zeroed storage below the line for the routine that was just called, which is freed after its continuation
 * has run. Each call may have one such area. Returns 0, after an abend, if there is no room.
 */
uint32_t guest_work_area(Task *task, uint32_t length);

/* Returns the address as BASR would give it: 24 bits in AMODE 24, and otherwise with the top bit set. */
uint32_t in_current_amode(const Task *task, uint32_t address);

/*
 * Tells whether the run must stop, for an interrupt or the time limit. A service that waits or loops gives up and
 * returns when this is true. It calls service_repeat() first if the request is still to be done, since a monitor may
 * let the program go on.
 */
bool service_interrupted(const Task *task);
/* This is true for a pause too. It is for a service that will go on where it has left off, so that nothing shows. */
bool service_must_pause(const Task *task);
/* Sets the PSW back, so that the guest makes this SVC or enters this trap again. */
void service_repeat(Task *task);

#endif
