/*
 * native_files.h - loads the shared libraries that --native names, and finds their own functions.
 */
#ifndef API_NATIVE_FILES_H
#define API_NATIVE_FILES_H

#include "support/error.h"

typedef struct NativeFile {
    char *path;
    void *handle;  /* This is from dlopen(). */
    bool is_cobol; /* GnuCOBOL has compiled it, so its functions are COBOL programs. */
} NativeFile;

/*
 * Loads the file at a path, and no other of its name. `own_version` is this copy's deckhand_version(). Fails if the
 * library's calls of deckhand.h would reach another copy, which could not work on this one's machines.
 */
NativeFile *native_file_open(const char *path, const char *(*own_version)(void), Error *error);
void native_file_close(NativeFile *file);

/* Returns the name by which dlopen() gives this very library, whatever has become of its path. */
const char *native_file_loaded_as(const NativeFile *file);

/* Returns the function for a routine's name if the library itself defines it, and not one that it needs; or null. */
void *native_file_function(const NativeFile *file, const char *name);

#endif
