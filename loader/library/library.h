/*
 * library.h - the search path for members, which automatic library call and LINK, LOAD and BLDL use.
 *
 * An entry of the search path is a directory, in which a file is a member whatever its letter case or extension, or a
 * container file. The program's own files come first, then their directories, then the added entries in order. An entry
 * is read when a search first reaches it. A name is only ever compared with those that an entry lists, so no name can
 * lead outside.
 */
#ifndef LOADER_LIBRARY_LIBRARY_H
#define LOADER_LIBRARY_LIBRARY_H

#include "loader/lookup.h"
#include "loader/module.h"
#include "loader/native.h"
#include "loader/zap.h"

typedef struct Library Library;

/* A LinkInput is one of the program's own files, in any format. It may be source if the library can assemble. */
typedef struct LinkInput {
    const char *path;
    const uint8_t *bytes; /* The contents, which are copied, or NULL to read them from the path. */
    size_t size;
} LinkInput;

/* The hooks do what the loader cannot do itself. Each function may be NULL. */
typedef struct LibraryHooks {
    void *context;
    /* Turns assembler source, given or found, into a deck. The module's part will have the same path. */
    bool (*assemble)(void *context, const char *path, const uint8_t *source, size_t size, Bytes *deck, Error *error);
    /* Returns the path of a DD's data set, counting from 0, or NULL past the last. INCLUDE and LIBRARY use it. */
    const char *(*dd_path)(void *context, const char *ddname, size_t index);
    /* Returns the member that the DD names within that data set, or NULL. */
    const char *(*dd_member)(void *context, const char *ddname, size_t index);
    /* Receives a warning, such as that a name could have meant another member. */
    void (*warn)(void *context, const char *text);
    /* Returns the assembler source of a member that the system supplies, or NULL. It is asked last. */
    const char *(*system_source)(const char *name);
    /* Does the same for a program that the system supplies, which can be run but never satisfies a reference. */
    const char *(*system_program)(const char *name);
    bool confined; /* Members are not sought beside the program's own files. */
    Zaps *zaps;    /* These patches, which may be NULL, are applied to every module that is linked. */
    /* These routines, which may be NULL, come behind the search path and before what the system supplies. */
    const NativeRoutines *natives;
} LibraryHooks;

/* Returns a library with an empty search path. The hooks are copied, and may be NULL. */
Library *library_new(const LibraryHooks *hooks);
void library_free(Library *library);

/* Appends a directory or a file to the search path. Fails if there is nothing at the path. */
bool library_add(Library *library, const char *path, Error *error);

/* Tells whether there is a member or a native routine of this name, without linking it. */
Lookup library_has(Library *library, const char *name, Error *error);

/* Applies the zaps to a module that has just been linked, and replaces its routines by native ones. */
bool library_patch_module(const Library *library, Module *module, Error *error);

/* Tells whether a search for this name has ended at a member that the system supplies. */
bool library_has_supplied(const Library *library, const char *name);

typedef struct MemberInfo {
    char name[NAME_SIZE];
    bool alias;
    FileFormat format;
    size_t size;
} MemberInfo;

typedef VEC(MemberInfo) MemberList;

/* Appends the members of the program's own files, once link_program() has read them, even if it then failed. */
void library_own_members(const Library *library, MemberList *members);

/* Tells whether the first of those files is decks and statements in which NAME statements close several modules. */
bool library_has_batch(const Library *library);

#endif
