/*
 * mirrors.h - the areas of guest storage that stand for the COBOL program's items during calls.
 *
 * Items that overlap share a mirror. An item usually keeps its mirror from call to call, since a routine may leave
 * addresses in it, as of an open DCB. Only what one side has changed is then carried to the other.
 */
#ifndef JACKET_MIRRORS_H
#define JACKET_MIRRORS_H

#include "jacket/arguments.h"

typedef struct Mirror {
    uint8_t *data; /* The mirror stands for `size` bytes of the host's from here. */
    size_t size;
    uint32_t address;
    uint32_t allocation, capacity; /* The mirror lies in this area, which has room for so many bytes. */

    /* These have what each side held when they were last brought into agreement. */
    uint8_t *cobol_bytes, *guest_bytes;
    /* That was done for this item alone, and by this conversion. The latter is null if all must be converted anew. */
    CobolItem item;
    const CobolConversions *conversions;
} Mirror;

/* Some items of a call that overlap, and their mirror. */
typedef struct ItemCluster {
    const CobolItem **items; /* The items are in the order in which they are converted: the longest first. */
    size_t count;
    Mirror *mirror;
} ItemCluster;

/* What all calls share. A zeroed LastingMirrors is empty. */
typedef struct LastingMirrors {
    Map by_place; /* The bytes of an address and a size lead to their Mirror. */
    size_t bytes;
    VEC(CobolItem) kept; /* These items take part in every call. */
} LastingMirrors;

/* The mirrors of one call at a time. Set the first two members, and leave the rest zero. */
typedef struct Mirrors {
    deckhand_machine *machine;
    LastingMirrors *lasting;
    VEC(Mirror *) scratch; /* A call's nth cluster uses the nth of these if it has no lasting mirror. */

    /* These describe the call in progress. */
    VEC(CobolItem) kept; /* These are copies of the kept items that the call has not passed. */
    VEC(const CobolItem *) items;
    VEC(ItemCluster) clusters;
} Mirrors;

/* Gives each item of the call a mirror, and converts it into that. */
bool mirrors_fill(Mirrors *mirrors, const CobolCall *call, Error *error);
/* Converts what the routine has changed back into the items. */
bool mirrors_return(Mirrors *mirrors, const CobolCall *call, Error *error);

/* Returns the guest's address for a byte of the host's, or 0 if that takes no part in the call. */
uint32_t mirrors_guest_address(const Mirrors *mirrors, const uint8_t *data);
/* Returns the host's address for a guest's: that of the COBOL item if it is in a mirror, or else of the guest's byte.
 */
uint8_t *mirrors_host_address(const Mirrors *mirrors, uint32_t address);

/* Forgets the items that a module's routines have kept. */
void mirrors_forget_kept(LastingMirrors *lasting, const CalledModule *module);

#endif
