/*
 * lookup.h - how the search for a name has ended.
 */
#ifndef LOADER_LOOKUP_H
#define LOADER_LOOKUP_H

typedef enum Lookup {
    LOOKUP_FOUND,
    LOOKUP_MISSING,
    LOOKUP_FAILED, /* What has the name, or where it is sought, cannot be used, and the error says why. */
} Lookup;

#endif
