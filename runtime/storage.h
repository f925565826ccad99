/*
 * storage.h - the guarded image: 2 GB of guest addresses, of which the guest owns the pages that have been mapped.
 *
 * One reservation holds everything that translated code needs, at fixed distances from the Machine:
 *
 *     shadow map (2 GB) | Machine | page tables | guard | guest storage (2 GB) | guard
 *
 * The shadow has a byte for each guest byte. A store whose shadow bytes are all SHADOW_PLAIN needs nothing more; any
 * other takes the slow way, which checks ownership, tells the observer and discards code. So every change to guest
 * storage must go through a pointer that one of these functions has just returned.
 *
 * The last page below 16 MB and below 2 GB cannot be mapped, so no operand wraps around.
 */
#ifndef RUNTIME_STORAGE_H
#define RUNTIME_STORAGE_H

#include <stdbool.h>
#include <stdint.h>

#include "runtime/machine.h"

#define STORAGE_SIZE (UINT64_C(1) << 31)

enum {
    PAGE_BITS = 12,
    PAGE_BYTES = 1 << PAGE_BITS,
    PAGE_COUNT = 1 << (31 - PAGE_BITS),
    THE_LINE = 1 << 24,

    /*
     * The Machine, and with it the shadow, is this far into a host page. Were a byte and its shadow at the same place
     * in their pages, the host would take each check for a load of what was last stored there, and stall.
     */
    SKEW = 0x940,

    /* Distances from the Machine. */
    TRANSLATOR_AREA = 64 << 10, /* zeroed, and the translator's own */
    READ_LIMITS = 5 << 20,      /* a uint32_t for each page: where the readable bytes from there on are known to end */
    PLAIN_LIMITS = 7 << 20,     /* a uint32_t for each page: its end if all its bytes are known to be plain, else 0 */
    PAGE_STATES = 9 << 20,
    GUEST_STORAGE = (12 << 20) - SKEW,
};

typedef enum PageAccess { PAGE_UNMAPPED, PAGE_READ_ONLY, PAGE_WRITABLE } PageAccess;

enum {
    SHADOW_UNTOUCHED = 0, /* never stored into, or not the guest's */
    SHADOW_GUARDED = 1,   /* decoded code or a translation depends on the byte's value */
    SHADOW_WATCHED = 2,
    SHADOW_PLAIN = 0xFF,
};

/* Reserves the image, and returns the zeroed place for the Machine within it, or null. */
Machine *storage_reserve(void);
void storage_release(Machine *m);

/* Both numbers are multiples of PAGE_BYTES. A page that was unmapped reads as zeros when it is mapped again. */
void storage_set_access(Machine *m, uint32_t address, uint32_t length, PageAccess access);
PageAccess storage_access(const Machine *m, uint64_t address);

/* Whether storage_load() has put anything into the page. */
bool storage_is_loaded(const Machine *m, uint64_t address);

/* How many bytes from `address`, up to `length`, have at least that access. */
uint64_t storage_extent(const Machine *m, uint64_t address, uint64_t length, PageAccess access);

/* Puts a module, or a control block that the guest may only read, into mapped pages. It does not count as patching. */
void storage_load(Machine *m, uint32_t address, const void *bytes, uint32_t length);

/* As storage_write(), for the system and the monitor: read-only pages are writable too. */
uint8_t *storage_write_privileged(Machine *m, uint64_t address, uint64_t length);

/* Stores into watched bytes reach Observer.storing. Watches do not nest. */
void storage_watch(Machine *m, uint32_t address, uint32_t length, bool watched);

/* For writable bytes that are neither guarded nor watched. */
void storage_make_plain(Machine *m, uint32_t address, uint32_t length);

uint8_t *storage_write_slowly(Machine *m, uint64_t address, uint64_t length);

ALWAYS_INLINE uint8_t *storage_bytes(const Machine *m)
{
    return (uint8_t *)m + GUEST_STORAGE;
}

ALWAYS_INLINE uint8_t *storage_shadow(const Machine *m)
{
    return (uint8_t *)m - STORAGE_SIZE;
}

ALWAYS_INLINE uint32_t *storage_read_limits(const Machine *m)
{
    return (uint32_t *)(void *)((uint8_t *)m + READ_LIMITS);
}

ALWAYS_INLINE uint32_t *storage_plain_limits(const Machine *m)
{
    return (uint32_t *)(void *)((uint8_t *)m + PLAIN_LIMITS);
}

/* Must go with each change of a shadow byte from SHADOW_PLAIN. */
ALWAYS_INLINE void storage_note_not_plain(Machine *m, uint32_t address)
{
    storage_plain_limits(m)[address >> PAGE_BITS] = 0;
}

/* The bytes, or null if the guest may not read them all. */
ALWAYS_INLINE const uint8_t *storage_read(const Machine *m, uint64_t address, uint64_t length)
{
    /* A page's limit reaches through the next page, so it has the last word on 1 to PAGE_BYTES bytes. */
    if (UNLIKELY(length - 1 >= PAGE_BYTES))
        return storage_extent(m, address, length, PAGE_READ_ONLY) == length ? storage_bytes(m) + address % STORAGE_SIZE
                                                                            : NULL;
    if (UNLIKELY(address >= STORAGE_SIZE || address + length > storage_read_limits(m)[address >> PAGE_BITS]))
        return NULL;
    return storage_bytes(m) + address;
}

ALWAYS_INLINE bool shadow_is_plain(const uint8_t *shadow, uint64_t length)
{
    uint64_t all = UINT64_MAX, word;
    if (length <= 8) {
        memcpy(&word, shadow, 8);
        return !(~word & low_bits(8 * (unsigned)length));
    }
    uint64_t at = 0;
    for (uint64_t words[4]; at + sizeof words < length; at += sizeof words) {
        memcpy(words, shadow + at, sizeof words);
        all &= words[0] & words[1] & words[2] & words[3];
    }
    for (; at + 8 < length; at += 8) {
        memcpy(&word, shadow + at, 8);
        all &= word;
    }
    memcpy(&word, shadow + length - 8, 8);
    return (all & word) == UINT64_MAX;
}

/* Whether a store needs nothing more than the bytes' address. */
ALWAYS_INLINE bool storage_is_plain(const Machine *m, uint64_t address, uint64_t length)
{
    if (address >= STORAGE_SIZE - PAGE_BYTES || length > PAGE_BYTES)
        return false;
    return (length > 16 && address + length <= storage_plain_limits(m)[address >> PAGE_BITS]) ||
           shadow_is_plain(storage_shadow(m) + address, length);
}

/* The bytes, which the caller is about to change, or null if the guest may not store into them all. */
ALWAYS_INLINE uint8_t *storage_write(Machine *m, uint64_t address, uint64_t length)
{
    return UNLIKELY(!storage_is_plain(m, address, length)) ? storage_write_slowly(m, address, length)
                                                           : storage_bytes(m) + address;
}

#endif
