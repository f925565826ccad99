/* tables.h - looks characters up in a table of 256 bytes that may be read throughout, as TR and TRT do. */
#ifndef RUNTIME_USUAL_TABLES_H
#define RUNTIME_USUAL_TABLES_H

#include "inline.h"

enum { DH_TABLE_BYTES = 256 };

/* Returns the entries that eight bytes select. That of the first byte is the lowest, as it is in the host's storage. */
DH_INLINE uint64_t dh_eight_entries(const unsigned char *bytes, const unsigned char *table)
{
    uint64_t entries = 0;
    _Pragma("GCC unroll 8") for (size_t i = 0; i < 8; i++) entries |= (uint64_t)table[bytes[i]] << 8 * i;
    return entries;
}

/* Returns how many bytes from the left have an entry of zero. A branch for each byte would be mispredicted more often.
 */
static inline size_t dh_count_skipped(const unsigned char *bytes, size_t size, const unsigned char *table)
{
    size_t at = 0;
    for (; at + 8 <= size; at += 8) {
        uint64_t entries = dh_eight_entries(bytes + at, table);
        if (entries)
            return at + (size_t)__builtin_ctzll(entries) / 8;
    }
    while (at < size && !table[bytes[at]])
        at++;
    return at;
}

#endif
