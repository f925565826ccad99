/*
 * linked.h - members of a Library that have been linked earlier. They can be fetched, but satisfy no reference.
 */
#ifndef LOADER_LIBRARY_LINKED_H
#define LOADER_LIBRARY_LINKED_H

#include "loader/library/library.h"

/* The names that these functions are given are in capitals. */
typedef struct LinkedMembers {
    const void *context;
    bool (*has)(const void *context, const char *name);
    /* Returns a new copy of a module that `has` knows, or NULL. */
    Module *(*make)(const void *context, const char *name, Error *error);
} LinkedMembers;

/* Puts the members in front of the search path. */
void library_put_first(Library *library, LinkedMembers members);

/* Gives a new copy of one of those members, with its patches applied. */
Lookup library_copy_linked(const Library *library, const char *name, Module **module, Error *error);

#endif
