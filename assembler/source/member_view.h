/*
 * member_view.h - how a caller, such as an editor, changes what the search for members finds on disk.
 */
#ifndef ASSEMBLER_SOURCE_MEMBER_VIEW_H
#define ASSEMBLER_SOURCE_MEMBER_VIEW_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* These bytes stand for a file, which need not exist. Its path is a directory of the search, a slash and a name. */
typedef struct UnsavedFile {
    const char *path;
    const uint8_t *bytes;
    size_t size;
} UnsavedFile;

/* A zeroed view shows the files as they are. */
typedef struct MemberView {
    const UnsavedFile *unsaved;
    size_t unsaved_count;
    /*
     * Tells whether a file may be a member. `library` is the rank of its directory in the search, in which the source's
     * own directory follows those that were given. If this is NULL, any file may.
     */
    bool (*admits)(const void *context, size_t library, const char *file_name);
    const void *context;
} MemberView;

#endif
