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

/* What stands before each translation in the bytes. */
typedef struct CarriedLabel {
    uint8_t lowest_level, highest_level; /* The translation is for the processors of these levels. */
    bool is_foreseen;
} CarriedLabel;

/* Appends a translation to the bytes that JitOptions.carried_code is to point at. */
void carried_append(Bytes *bytes, CarriedLabel label, const Translation *translation);

/* A zeroed CarriedCode has not been loaded. */
typedef struct CarriedCode {
    bool loaded;
    VEC(WireReader) foreseen; /* Each has the bytes of one translation, or none once that has been decoded. */
    Map entries;              /* This maps a guest address to an index in `foreseen`. */
} CarriedCode;

/* Reads the translations that suit the processor. */
void carried_load(CarriedCode *carried, PolicyContext *context);
void carried_free(CarriedCode *carried);

/* Gives the code cache the foreseen translation that has an entry at the address, if there is one that it lacks. */
void carried_offer(CarriedCode *carried, CodeCache *cache, uint32_t address);

/* Installs whatever code there is for the hot blocks, and takes them all off the list. This may discard any block. */
void carried_serve_hot_blocks(CarriedCode *carried, HotBlocks *hot);

#endif
