/*
 * passed_items.h - the arguments of one call between the guest and COBOL, and their copies on the callee's side.
 *
 * Items that overlap on the caller's side do so in the copy too. Where their layouts differ, the shorter one counts.
 */
#ifndef API_PASSED_ITEMS_H
#define API_PASSED_ITEMS_H

#include "cobol/declaration.h"
#include "cobol/libcob.h"

typedef struct PassedItem {
    const Declaration *declaration;
    uint64_t source; /* The item's address on the caller's side. */
    size_t length;
    size_t offset;   /* Its copy lies here, among those of the call. */
    bool ends_group; /* A gap follows its copy. */
} PassedItem;

typedef struct PassedItems {
    size_t count;
    PassedItem items[LIBCOB_MOST_ARGUMENTS];
    uint8_t order[LIBCOB_MOST_ARGUMENTS]; /* These are the items' indexes, in the order in which to convert them. */
    size_t size;                          /* All the copies take so many bytes. */
} PassedItems;

/* Sets all but the count and each item's first three members. Copies that do not overlap lie `gap` bytes apart or more.
 */
void passed_items_place(PassedItems *passed, size_t gap);

#endif
