/*
 * code_cache.h - every translation that a run has, whether it was made now or kept from an earlier run, and which of
 * them are installed.
 *
 * An installed translation is reached from its entries' blocks and slots, and depends on its facts in the code map.
 * When one of those stops being true it is uninstalled but kept, since the same code often comes back. Baseline code is
 * never installed a second time: it is cheap to make again.
 */
#ifndef JIT_CACHE_CODE_CACHE_H
#define JIT_CACHE_CODE_CACHE_H

#include "jit/abi/translation.h"
#include "jit/baseline/site.h"
#include "jit/cache/code_memory.h"
#include "jit/region/block_profile.h"
#include "support/map.h"

typedef struct CodeCache CodeCache;
typedef struct CachedTranslation CachedTranslation;

/* One way into a translation. Block.native points at one of these. */
typedef struct CodeEntry {
    DispatchSlot slot; /* What goes into the table of slots. It has no code until the translation is first installed. */
    bool linked;       /* The entry has been put in the table at some time, and may still be there. */
    CachedTranslation *owner;
    struct CodeEntry *older; /* The entry for the same address in the next older compiled translation, or null. */
} CodeEntry;

/* How far a quick translation has got towards being replaced by a thorough one. */
typedef enum Promotion { PROMOTION_NONE, PROMOTION_PLANNED, PROMOTION_DONE } Promotion;

typedef enum TranslationSource { MADE_IN_THIS_RUN, READ_FROM_DISK } TranslationSource;

struct CachedTranslation {
    Dependent dependent; /* This must come first, since the code map's callback is given only its address. */
    CodeCache *cache;
    Translation translation;
    Tier tier;
    TranslationSource source;
    CodeEntry *entries;  /* There is an element for each of the translation's entries. */
    BaselineSite *sites; /* Baseline code has a site for each entry, and compiled code has none. */
    const void *code;    /* Where the code is in executable memory, or null until it is first installed. */
    bool installed;
    bool rejected; /* The translation has proved to assume too much, and is never installed again. */

    /* The numbers of its exits for EXIT_GUARD, EXIT_RANGE and EXIT_UNUSUAL. */
    uint32_t failed_guards, failed_ranges, unusual_exits;
    uint32_t failed_windows;    /* The number of its exits for EXIT_WINDOW. */
    uint32_t overwritten_exits; /* The number of its exits for EXIT_OVERWRITTEN. */
    uint32_t samples;           /* The number of time slices that have ended in it. */
    Promotion promotion;
    size_t request_number; /* Its request's number, from 1, in PolicyContext.sent_requests; or else 0. */
    uint64_t bypasses;     /* For baseline code, how often it has run blocks that have compiled code. */
};

/* The figures for --stats, which docs/speed.md explains. */
typedef struct CodeCacheCounts {
    uint64_t regions;      /* The number of compiled translations that have been installed. */
    uint64_t kept_regions; /* The number of those that were read from disk. */
    uint64_t instructions, generic_instructions, folded_pairs, removed_ccs, code_bytes; /* The sums over `regions`. */
    uint64_t baseline_regions, baseline_bytes;
    uint64_t invalidations, rejections, flushes;
} CodeCacheCounts;

struct CodeCache {
    Machine *m;
    const JitParameters *parameters;
    CodeMemory memory;
    VEC(CachedTranslation *) all;      /* Every translation, with the oldest first. */
    VEC(CachedTranslation *) baseline; /* The baseline code that was installed when its counts were last collected. */
    Map newest;                        /* This maps a guest address to its newest compiled CodeEntry. */
    CodeCacheCounts counts;
    bool memory_refused; /* The host has not given executable memory when it was last asked. */

    /* If this is not null, it is told of each translation when the code gets an address. */
    void (*on_mapped)(void *context, const CachedTranslation *cached);
    void *context;
};

void code_cache_init(CodeCache *cache, Machine *m, const JitParameters *parameters);

/*
 * Takes a compiled translation over, and leaves `translation` empty. It is not yet installed. A thorough one
 * rejects the quick ones that have its head among their nodes, since control would stay in those and never get to it.
 */
CachedTranslation *code_cache_add(CodeCache *cache, Translation *translation, TranslationSource source);

/*
 * Each of the three functions that install may discard any block, and may flush the cache to make room. So no native
 * code may be running, and the caller must look its blocks up again afterwards.
 */

/* Installs a translation that has just been compiled, or rejects it if a store has overtaken the compilation. */
void code_cache_install(CodeCache *cache, CachedTranslation *cached);
/* Takes over baseline code and its sites, and installs it. */
void code_cache_install_baseline(CodeCache *cache, Translation *translation, BaselineSite *sites);
/*
 * Installs a compiled translation that has an entry at the address and whose facts hold. Returns whether there is one.
 */
bool code_cache_install_at(CodeCache *cache, BlockKey key);

/* Lets native code jump straight to an installed entry, whose slot another entry may have taken. */
static inline void code_cache_link(CodeCache *cache, CodeEntry *entry, unsigned amode)
{
    entry->linked = true;
    native_area(cache->m)->slots[slot_index(entry->slot.tag - 1, amode)] = entry->slot;
}

/* Uninstalls a translation for good, because it has assumed too much. */
void code_cache_reject(CodeCache *cache, CachedTranslation *cached);
/* Uninstalls baseline code that is in the way of compiled code. */
void code_cache_retire(CodeCache *cache, CachedTranslation *cached);
/* Uninstalls every translation, and counts each as invalidated. */
void code_cache_uninstall_all(CodeCache *cache);

/* Uninstalls and frees everything but the counts. The cache can be used again afterwards. */
void code_cache_empty(CodeCache *cache);

#endif
