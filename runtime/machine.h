/*
 * machine.h - one guest: its CPU, its storage, its decoded code, and the hooks through which the rest of deckhand takes
 * part in a run.
 *
 * The runtime knows nothing of services, of the monitor or of LLVM. Everything is called on the guest's thread, except
 * machine_request_attention().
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

/* The program-interruption codes, as the Principles of Operation numbers them. */
typedef enum InterruptionCode {
    PGM_OPERATION = 0x01,
    PGM_PRIVILEGED = 0x02,
    PGM_EXECUTE = 0x03,
    PGM_PROTECTION = 0x04, /* This stands for every access exception, as MVS reports them all as S0C4. */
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
    uint64_t address;         /* The address of the instruction, or of the EXECUTE that ran it. */
    unsigned length;          /* The length in bytes of the instruction at `address`. */
    bool fetched;             /* This is false if the instruction could not be fetched; `insn` is then empty. */
    Insn insn;                /* The instruction; for an EXECUTE, its target as modified. */
    uint64_t storage_address; /* For PGM_PROTECTION, the address of the first byte that was refused. */
    bool storing;             /* For PGM_PROTECTION, whether the refused access was a store. */
    const char *reason;       /* A constant text that says what the code and the operands cannot, or null. */
} Interruption;

/*
 * The operating system. A callback may change the whole CPU state, and may call machine_stop(). To run guest code (an
 * exit, a LINK) it sets up the CPU and returns; machine_run() does not nest.
 */
typedef struct Supervisor {
    void *context;
    /* Carries out an SVC, PC or ASSIST instruction, with the PSW past it. It may use access.h, and so interrupt it. */
    void (*call)(void *context, const Insn *insn);
    /* Called after each program interruption. It must not use access.h. */
    void (*interrupted)(void *context, const Interruption *interruption);
    /*
     * Called between two instructions, soon after machine_request_attention(), and sometimes without cause. It must not
     * use access.h.
     */
    void (*attend)(void *context);
    /* Returns the value of the TOD clock. It must not use access.h. */
    uint64_t (*clock)(void *context);
    /*
     * Called before bytes of a page that storage_observe() has named are read, by the guest or anyone else. It may
     * store into that page, and must not use access.h.
     */
    void (*reading)(void *context, uint32_t address, uint32_t length);
} Supervisor;

/* A monitor or a trace. Each member may be null. Call machine_forget_code() when the answers of `wants` change. */
typedef struct Observer {
    void *context;
    /* Asked when an instruction is decoded. One that is wanted is always interpreted, between `before` and `after`. */
    bool (*wants)(void *context, const Insn *insn);
    /* Called before a wanted instruction. If it calls machine_stop(), the instruction does not run. */
    void (*before)(void *context, const Insn *insn);
    /* Called after a wanted instruction, even one that was interrupted; the supervisor hears of that afterwards. */
    void (*after)(void *context, const Insn *insn);
    /* Called before an instruction or a service stores into watched storage. machine_stop() lets the store finish. */
    void (*storing)(void *context, uint32_t address, uint32_t length);
    bool watches_everything; /* All storage counts as watched. This must be set before the first store. */
    bool keeps_history;      /* Taken branches are entered in Machine.history. */
} Observer;

/* One call of Translator.run returns within this many instructions. */
enum { LONGEST_NATIVE_RUN = 1 << 19 };

/* A maker of native code. The runtime tells it how blocks run, and leaves to it what is translated and when. */
typedef struct Translator {
    void *context;
    /*
     * Called before a block without native code is interpreted, when it is new or its runs have reached Block.due. The
     * translator may give it native code. If this is null nothing is translated, and the next four are not called.
     */
    void (*block_due)(void *context, Block *block);
    /* Runs the block's native code and whatever that leads to. Returns true to have the next block interpreted. */
    bool (*run)(void *context, Block *block);
    /* Does the same at the instruction address, if it knows native code there without the block. Else returns false. */
    bool (*enter)(void *context);
    /* Called with the CPU at instruction `index` of a block that has Block.sampled set. */
    void (*sample)(const Machine *m, Block *block, size_t index);
    /* Called when a block has jumped to any address but Block.target, which is 0 until the translator sets it. */
    void (*note_target)(void *context, Block *block, uint32_t address);
    /* Called before bytes are freed or overlaid, while the blocks in them still exist. It may be null. */
    void (*forgetting)(void *context, uint32_t address, uint32_t length);
    /* Called just before Supervisor.attend. */
    void (*attend)(void *context);
    /* Returns the number of instructions that have been run as native code. */
    uint64_t (*instructions)(Machine *m);
} Translator;

enum {
    HISTORY_LENGTH = 256,   /* The number of branches that are remembered. An index of one byte wraps at this. */
    BRANCH_GAP_FOLLOWS = 1, /* This bit of Branch.from says that native code may have left out branches after it. */
};

/* A taken branch, by the addresses of the branch instruction and of its target. */
typedef struct Branch {
    uint32_t from, to;
} Branch;

/* An entry of the linkage stack. */
typedef struct StackEntry {
    Cpu cpu;                 /* The caller's state, with the instruction address and addressing mode to return to. */
    uint64_t branch_address; /* Where the BAKR that made the entry went. */
    uint64_t modifiable;     /* The entry's modifiable area, which MSTA sets and ESTA reads. */
    bool by_program_call;    /* The entry was made by PC, and not by BAKR. */
} StackEntry;

typedef VEC(StackEntry) LinkageStack;

/* What a floating-point register remembers in a z390 program. See runtime/ieee/typed_registers.h. */
typedef struct FprType {
    uint8_t radix, size; /* The radix is 0 if the register holds mere bits. The size is in bytes. */
    uint64_t high, low;  /* The register had the first of these when it got its type. An extended number has both. */
} FprType;

/* Native code reaches some members by their offsets, and the most used come first so that those offsets are short. */
struct Machine {
    Cpu cpu;
    atomic_bool attention; /* machine_request_attention() has been called since the callbacks last attended. */
    uint8_t history_next;  /* The index in `history` that the next branch will take. */
    /* A ring of the latest taken branches. Unused entries are zero, and a branch that is repeated stands once. */
    Branch history[HISTORY_LENGTH];

    const Insn *current; /* The instruction that is being interpreted; for an EXECUTE, that and not its target. */
    const Insn *subject; /* The target of an EXECUTE while it runs, and otherwise null. */
    bool leave_block;    /* The interpreter must go back to the dispatcher after the current instruction. */
    bool stopped;        /* machine_stop() has been called, so machine_run() is to return. */
    bool any_relative_boundary; /* Relative-long operands need not be aligned; z390's COBOL relies on that. */
    jmp_buf *unwind;            /* Where a program interruption jumps to. */
    Interruption interruption;
    uint64_t interpreted;   /* The number of instructions that the interpreter has run. */
    uint64_t attention_due; /* The count that machine_attend_at() was given, until it is reached; otherwise 0. */
    LinkageStack linkage_stack;

    struct CodeMap *code;
    struct Blocks *blocks;
    Supervisor supervisor;
    Observer observer;
    Translator translator;

    bool stores_into_heap; /* storage_allow_heap_stores() has given its leave. */
    bool in_native_code;   /* Translator.run has been called, and has neither returned nor been interrupted. */

    bool may_type_fprs; /* PFPO is z390's, and the floating-point registers may come to remember their types. */
    /* If this is set, each instruction that uses a floating-point register has no inline code, and is run by it. */
    void (*run_floating)(Machine *m, const Insn *insn);
    FprType fpr_types[16];

    uint32_t return_address; /* The address at which machine_call() is to stop, or else 0. */
};

/* Makes a machine in AMODE 24, with no storage mapped. Returns null if the host refuses the address space. */
Machine *machine_create(Error *error);
void machine_destroy(Machine *m);

/* Runs from cpu.pc until a callback calls machine_stop(). It may be called again to go on. */
void machine_run(Machine *m);
/*
 * Does the same, but also stops before the instruction at a return address, and then returns true. It costs little if
 * the code is short and translated. The instruction may run all the same if it has run before, other than by a step.
 */
bool machine_call(Machine *m, uint32_t return_address);
/* Interprets the one instruction at cpu.pc, without Observer.before and Observer.after. */
void machine_step(Machine *m);
/* Makes machine_run() return once the current instruction is complete. */
void machine_stop(Machine *m);

/* Returns whether the CPU has come to the return address of machine_call(). */
static inline bool machine_is_at_return(const Machine *m)
{
    return m->cpu.pc == m->return_address && m->return_address != 0;
}

/*
 * Has the `attend` callbacks called. This is safe in a signal handler and on any thread. Even a tight translated loop
 * notices within a millisecond or so.
 */
static inline void machine_request_attention(Machine *m)
{
    atomic_store(&m->attention, true);
}

/*
 * Has the `attend` callbacks called when machine_instructions() is exactly `count`, whichever engine runs them. A count
 * of 0 withdraws that. The count should be more than LONGEST_NATIVE_RUN away, or native code may be past it already.
 */
void machine_attend_at(Machine *m, uint64_t count);

/* Returns the number of instructions that have run, interpreted or natively, up to the end of the current block. */
uint64_t machine_instructions(Machine *m);

/* Returns whether an instruction must be interpreted as a block by itself, for the observer. */
bool machine_singles_out(const Machine *m, const Insn *insn);

/* Enters a taken branch in the history. */
void machine_note_branch(Machine *m, uint32_t from, uint64_t to);

/* Discards every decoded block and translation. */
void machine_forget_code(Machine *m);

#endif
