/*
 * carried.h - the compiled code that a stand-alone executable carries, in place of a compiler and a disk cache.
 *
 * Code that was planned from a profile goes into the code cache all at once, as the disk cache's does. *Foreseen* code
 * was planned from flow analysis alone. Most of it never runs, and installing it makes variables of bytes that profiled
 * code may take for constants. So each of those translations is decoded only when one of its entries has got warm.
 */
#ifndef JIT_POLICY_CARRIED_H
#define JIT_POLICY_CARRIED_H

#include "jit/policy/hot_blocks.h"

/* In the bytes that JitOptions.carried_code points at, each translation has this label, its entries and its bytes. */
typedef struct CarriedLabel {
    uint8_t lowest_level, highest_level; /* The translation is for the processors of these levels. */
    bool is_foreseen;
    bool is_packed; /* The bytes are compressed by zlib. */
    uint32_t size;  /* The size of the encoded translation, before any packing. */
} CarriedLabel;

typedef struct CarriedTranslation {
    CarriedLabel label;
    WireReader bytes; /* None are left once the translation has been decoded. */
} CarriedTranslation;

/* A zeroed CarriedCode has not been loaded. */
typedef struct CarriedCode {
    bool loaded;
    VEC(CarriedTranslation) foreseen;
    Map entries; /* This maps a guest address to an index in `foreseen`. */
} CarriedCode;

/* Reads the translations that suit the processor. */
void carried_load(CarriedCode *carried, PolicyContext *context);
void carried_free(CarriedCode *carried);

/* Gives the code cache the foreseen translation that has an entry at the address, if there is one that it lacks. */
void carried_offer(CarriedCode *carried, CodeCache *cache, uint32_t address);

/* Installs whatever code there is for the hot blocks, and takes them all off the list. This may discard any block. */
void carried_serve_hot_blocks(CarriedCode *carried, HotBlocks *hot);

#endif
