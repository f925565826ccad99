/*
 * machine.h - one guest: its CPU, its storage, its decoded code, and the hooks through which the rest of deckhand
 * takes part in a run.
 *
 * The runtime knows nothing of services, of the monitor or of LLVM. Everything is called on the guest's thread,
 * except machine_request_attention().
 */
#ifndef RUNTIME_MACHINE_H
#define RUNTIME_MACHINE_H

#include <setjmp.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "frontend/insn.h"
#include "runtime/cpu.h"
#include "support/error.h"
#include "support/vec.h"

typedef struct Machine Machine;
typedef struct Block Block;

typedef enum InterruptionCode {
    PGM_OPERATION = 0x01,
    PGM_PRIVILEGED = 0x02,
    PGM_EXECUTE = 0x03,
    PGM_PROTECTION = 0x04, /* every access exception, as MVS reports them */
    PGM_SPECIFICATION = 0x06,
    PGM_DATA = 0x07,
    PGM_FIXED_OVERFLOW = 0x08,
    PGM_FIXED_DIVIDE = 0x09,
    PGM_DECIMAL_OVERFLOW = 0x0A,
    PGM_DECIMAL_DIVIDE = 0x0B,
    PGM_EXPONENT_OVERFLOW = 0x0C,
    PGM_EXPONENT_UNDERFLOW = 0x0D,
    PGM_SIGNIFICANCE = 0x0E,
    PGM_HFP_DIVIDE = 0x0F,
    PGM_SPECIAL_OPERATION = 0x13,
    PGM_SQUARE_ROOT = 0x1D,
    PGM_STACK_FULL = 0x30,
    PGM_STACK_EMPTY = 0x31,
} InterruptionCode;

/* The latest program interruption. The CPU holds the old PSW, whose address is that of the next instruction. */
typedef struct Interruption {
    InterruptionCode code;
    uint64_t address;         /* of the instruction, or of the EXECUTE that ran it */
    unsigned length;          /* of the same, in bytes */
    bool fetched;             /* false if the instruction itself could not be fetched; `insn` is then empty */
    Insn insn;                /* after EXECUTE, its target as modified */
    uint64_t storage_address; /* for PGM_PROTECTION, the first byte that was refused */
    bool storing;
} Interruption;

/*
 * The operating system. A callback may change the whole CPU state, and may call machine_stop(). To run guest code (an
 * exit, a LINK) it sets up the CPU and returns; machine_run() does not nest.
 */
typedef struct Supervisor {
    void *context;
    /* SVC, PC or an ASSIST instruction, with the PSW past it. May use access.h, which interrupts the instruction. */
    void (*call)(void *context, const Insn *insn);
    /* After each program interruption. Must not use access.h, and nor must the ones below. */
    void (*interrupted)(void *context, const Interruption *interruption);
    /* Between two instructions, soon after machine_request_attention(). May be called without cause. */
    void (*attend)(void *context);
    /* The TOD clock. */
    uint64_t (*clock)(void *context);
} Supervisor;

/* A monitor or a trace. Each member may be null. Call machine_forget_code() when the answers of `wants` change. */
typedef struct Observer {
    void *context;
    /* Asked once when an instruction is decoded. One that is wanted is always interpreted, between the next two. */
    bool (*wants)(void *context, const Insn *insn);
    /* If this calls machine_stop(), the instruction does not run. */
    void (*before)(void *context, const Insn *insn);
    /* Also after an interruption, before the supervisor hears of it. */
    void (*after)(void *context, const Insn *insn);
    /* Before an instruction or a service stores into watched storage. machine_stop() lets the instruction finish. */
    void (*storing)(void *context, uint32_t address, uint32_t length);
    bool watches_everything; /* set it before the first store */
    bool keeps_history;      /* of taken branches */
} Observer;

/* The JIT. */
typedef struct Translator {
    void *context;
    /* A block is about to be interpreted and is due. The translator may give it native code. */
    void (*warm)(void *context, Block *block);
    /* Runs the block's native code and whatever that leads to. True asks for the next block to be interpreted. */
    bool (*run)(void *context, Block *block);
    /* Called as Supervisor.attend is. */
    void (*attend)(void *context);
    /* How many have been run natively. */
    uint64_t (*instructions)(Machine *m);
} Translator;

enum {
    HISTORY_LENGTH = 256,
    BRANCH_GAP_FOLLOWS = 1, /* in Branch.from: translated code may have left out its frequent branches after this one */
};

typedef struct Branch {
    uint32_t from, to;
} Branch;

/* An entry of the linkage stack. */
typedef struct StackEntry {
    Cpu cpu; /* its pc and addressing mode are those to return to */
    uint64_t branch_address;
    uint64_t modifiable;
    bool by_program_call;
} StackEntry;

/* The members up to `history` are also reached by translated code. */
struct Machine {
    Cpu cpu;
    atomic_bool attention;
    uint8_t history_next;
    Branch history[HISTORY_LENGTH]; /* a ring; unused entries are zero, and a loop's one branch stands once */

    const Insn *current; /* the instruction being interpreted: the EXECUTE, not its target */
    const Insn *subject; /* the target of that EXECUTE while it runs, else null */
    bool leave_block;    /* the interpreter must go back to the dispatcher after the current instruction */
    bool stopped;
    bool any_relative_boundary; /* relative-long operands need not be aligned: z390's COBOL relies on that */
    bool true_link_length; /* BAL under EXRL reports the length of EXRL, as the architecture says; Hercules does not */
    jmp_buf *unwind;       /* where an interruption goes */
    Interruption interruption;
    uint64_t interpreted; /* instructions */
    VEC(StackEntry) linkage_stack;

    struct CodeMap *code;
    struct Blocks *blocks;
    Supervisor supervisor;
    Observer observer;
    Translator translator;
};

/* With no storage mapped, in AMODE 24. Returns null if the host refuses the address space. */
Machine *machine_create(Error *error);
void machine_destroy(Machine *m);

/* Runs from cpu.pc until a callback calls machine_stop(). May be called again. */
void machine_run(Machine *m);
/* Interprets the one instruction at cpu.pc, without Observer.before and Observer.after. */
void machine_step(Machine *m);
void machine_stop(Machine *m);

/* Safe in a signal handler and on any thread. Even a tight translated loop notices within a millisecond or so. */
static inline void machine_request_attention(Machine *m)
{
    atomic_store(&m->attention, true);
}

/* How many have run, in whatever way, up to the end of the current block. */
uint64_t machine_instructions(Machine *m);

/* Enters a taken branch in the history. */
void machine_note_branch(Machine *m, uint32_t from, uint64_t to);

/* Discards every decoded block and translation. */
void machine_forget_code(Machine *m);

#endif
