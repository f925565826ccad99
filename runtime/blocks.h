/*
 * blocks.h - decoded blocks, found by address and addressing mode, with what has been seen of their runs.
 *
 * A block is decoded when it is first asked for and lasts until a store changes it. A discarded block stays readable
 * until the next blocks_sweep(), since it may be the one that is running.
 */
#ifndef RUNTIME_BLOCKS_H
#define RUNTIME_BLOCKS_H

#include "frontend/effects.h"
#include "runtime/codemap.h"
#include "runtime/routines.h"

enum { BLOCK_BUCKETS = 1 << 16, MOST_TARGETS = 256 };

/* By this many strays a block has shown where else it goes; noting more would only slow it down. */
enum { NOTED_STRAYS = 512 };

#define NEVER_DUE UINT64_MAX

typedef struct Decoded {
    Routine *run;
    Insn insn;
} Decoded;

/* Where a block's last instruction has strayed to. */
typedef struct Target {
    uint32_t address;
    uint32_t count;
} Target;

/* Of the addresses that an operand has been seen to have; both 0 if there are none. */
typedef struct Spread {
    uint32_t lowest, highest;
} Spread;

typedef struct Reach {
    Spread operands[2];
    Registers unclean; /* base and index registers that had more bits on than their address */
} Reach;

struct Block {
    Dependent dependent;
    Block *next; /* in its bucket */
    /* The blocks that last came after it, without and with a jump: guesses, which may have been discarded. */
    Block *successors[2];
    uint32_t address, end;
    uint8_t amode; /* 0 once it is discarded */
    uint8_t count;
    bool observed;   /* it is one instruction that the Observer wants */
    bool patched;    /* its last instruction has patched bytes, and is decoded anew for each run */
    uint32_t target; /* of its first jump; a jump to anywhere else is a stray */
    uint64_t runs;   /* by the interpreter */
    uint64_t jumps;  /* runs that ended with a jump, if there is a translator */
    uint64_t due;    /* the number of runs at which the dispatcher takes a closer look */

    /* For the translator. */
    void *native; /* its own record of the native code that starts here, or null */
    uint64_t strays;
    VEC(Target) targets; /* of the first of those; the busier ones drift to the front */
    uint32_t seen[16];   /* the registers on entry, as addresses */
    Registers varied;    /* those that a later sample found different */
    uint8_t samples;
    Reach *reaches;    /* for each instruction, once there has been more than one sample */
    bool roams;        /* translated code has found operands far from those */
    bool warm;         /* it is waiting for baseline code */
    bool candidate;    /* and for the compiler */
    uint16_t node;     /* while a region is planned, its number in that from 1; else 0 */
    uint32_t heat;     /* runs since it was last part of a translation */
    uint32_t refusals; /* how often translated code has left its first instruction to the interpreter */

    Decoded code[];
};

typedef struct Blocks {
    size_t count;
    VEC(Block *) discarded;
    Block *buckets[BLOCK_BUCKETS];
} Blocks;

/* Null if it has not been decoded. */
ALWAYS_INLINE Block *block_find(const Machine *m, uint64_t address, unsigned amode)
{
    Block *block = m->blocks->buckets[address / 2 % BLOCK_BUCKETS];
    while (block && UNLIKELY(block->address != address || block->amode != amode))
        block = block->next;
    return block;
}

/* For an address that block_find() does not know. Null if no instruction can be fetched there. */
Block *block_decode(Machine *m, uint64_t address, unsigned amode);

/* Compares the registers with those seen before. The CPU is at the start of the block. */
void block_sample(const Machine *m, Block *block);
/* Adds to `reaches`. The CPU is at that instruction of the block. */
void block_sample_operands(const Machine *m, Block *block, size_t index);
/* For a jump that does not go to the block's target, or is its first. */
void block_note_target(Block *block, uint32_t address);

/* Discards all blocks if there are too many, and frees the discarded ones if there are enough. Between blocks only. */
void blocks_sweep(Machine *m);
/* All must have been discarded. */
void blocks_destroy(Blocks *blocks);

#endif
