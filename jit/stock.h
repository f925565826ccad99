/*
 * stock.h - every translation that this run has, whether it was compiled now or kept from before, and which of them
 * are installed.
 *
 * An installed translation is reached from its entries' blocks and slots, and depends on its facts in the code map.
 * When one of those stops being true it is uninstalled but kept, since the same code often comes back. Baseline code is
 * not: it is cheap to make again.
 */
#ifndef JIT_STOCK_H
#define JIT_STOCK_H

#include "jit/arena.h"
#include "jit/baseline/baseline.h"
#include "support/map.h"

typedef struct Stock Stock;
typedef struct Held Held;

/* What Block.native points at. */
typedef struct Entry {
    Slot slot;   /* its code is null until the translation is first installed */
    bool linked; /* it has been put in its slot */
    Held *held;
    struct Entry *older; /* for the same address */
} Entry;

struct Held {
    Dependent dependent;
    Stock *stock;
    Translation translation;
    Entry *entries;
    Site *sites;      /* of baseline code, for each entry; else null */
    const void *code; /* null until it is first installed */
    bool compiled_now;
    bool installed;
    bool rejected; /* it has proved to assume too much */
    uint32_t failed_guards, failed_ranges, refusals;
    uint64_t bypasses; /* runs of its baseline code for blocks that have better */
};

static inline bool block_is_compiled(const Block *block)
{
    return block->native && !((const Entry *)block->native)->held->sites;
}

typedef struct StockCounts {
    uint64_t regions, kept_regions; /* that have been installed; and those of them from an earlier run */
    uint64_t instructions, generic_instructions, folded_pairs, removed_ccs, code_bytes;
    uint64_t baseline_regions, baseline_bytes;
    uint64_t invalidations, rejections, flushes;
} StockCounts;

struct Stock {
    Machine *m;
    Arena arena;
    VEC(Held *) all;      /* oldest first */
    VEC(Held *) baseline; /* those of them that are baseline code, and were installed when last looked at */
    Map newest;           /* from an address to its newest Entry */
    StockCounts counts;
    bool refused; /* the host has not given memory for code */
    /* If not null, told of each translation when its code gets an address. */
    void (*placed)(void *context, const Held *held);
    void *context;
};

/* Takes the translation over. It is not yet installed. */
Held *stock_add(Stock *stock, Translation *translation, bool compiled_now);

/* These three may discard any block, and may empty the stock to make room; no translated code may be running. */
bool stock_install(Stock *stock, Held *held);
/* Takes baseline code over, and installs it. */
void stock_install_baseline(Stock *stock, Translation *translation, Site *sites);
/* Gives the block at the address native code, if any translation that fits has an entry there. */
bool stock_supply(Stock *stock, uint32_t address, unsigned amode);

/* Lets translated code jump straight to an installed entry, whose slot another may have taken. */
static inline void stock_link(Stock *stock, Entry *entry, unsigned amode)
{
    entry->linked = true;
    native_area(stock->m)->slots[slot_index(entry->slot.tag - 1, amode)] = entry->slot;
}

/* Uninstalls it for good. */
void stock_reject(Stock *stock, Held *held);
/* The same for baseline code that has done nothing wrong. */
void stock_retire(Stock *stock, Held *held);
void stock_uninstall_all(Stock *stock);

/* Uninstalls and frees everything but the counts. */
void stock_empty(Stock *stock);

#endif
