/*
 * state.h - all that the library knows of the one decompiled program that a process is.
 */
#ifndef DECOMPILED_STATE_H
#define DECOMPILED_STATE_H

#include "decompiled/deckhand/library.h"
#include "decompiler/map/program_map.h"
#include "runtime/codemap.h"
#include "svc/task/task.h"

/* What is known of one halfword of the module. */
typedef struct Halfword {
    deckhand_procedure *procedure; /* An open procedure begins here, whose arrival is `entry`. */
    const MappedArrival *entry;
    const MappedArrival *after_call; /* An instruction ends here, and the C then waits for this arrival. */
    bool is_awaited; /* The C has waited here, or may do so, so the interpreter looks before it goes on. */
} Halfword;

/* The operation that the library is carrying out for the C, as a program interruption needs to know it. */
typedef struct LibraryOperation {
    int line;             /* The C's line is 0 while the interpreter or a service runs. */
    bool changes_nothing; /* If it fails, all is as it was before. */
    uint64_t *borrowed;   /* This register holds an operand meanwhile, and is to get `owed` back. It may be null. */
    uint64_t owed;
} LibraryOperation;

typedef struct DecompiledState {
    const deckhand_program *program;
    ProgramMap map;
    bool lines_hold; /* The C has not been edited in a way that moves its lines. */

    Machine *m;
    AddressSpace *space;
    uint32_t origin, size;
    uint32_t exit_address;
    Halfword *halfwords;
    bool is_stale;       /* The C no longer matches the module, so the library enters it no more. */
    bool has_new_change; /* The C that is running has not been checked against the latest such change. */
    struct Waiter *waiter;
    LibraryOperation operation;

    int last_line;         /* The C last called the library from this line, if that has led to an abend. */
    bool knows_operands;   /* The registers at that abend give the right addresses of the operands. */
    const char *refusal;   /* If this is set, the run has stopped because the C cannot go on, for this reason. */
    int64_t granted;       /* The C was last given this budget. */
    uint64_t counted;      /* At least so many instructions have run as C, apart from that budget. */
    uint64_t executed;     /* So many have run through deckhand_execute(). */
    uint64_t system_steps; /* So many of the interpreter's instructions were only the way into a service. */
} DecompiledState;

extern DecompiledState decompiled;

/* Returns the address of the instruction that a line of the C came from, or else a spare address of the system's. */
uint32_t decompiled_place(int line);

/* Prepares an instruction whose operands are at the addresses d1 and d2, with no base. */
void decompiled_make_insn(Insn *insn, const uint8_t *bytes);

#endif
