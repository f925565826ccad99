/*
 * paths.h - the URIs of files, one spelling for each path, and walks through a tree of directories.
 *
 * The caller frees each string that a function here returns.
 */
#ifndef EDITOR_LSP_PATHS_H
#define EDITOR_LSP_PATHS_H

#include <stdbool.h>

/* Returns the path of a file: URI, or null for any other URI. */
char *uri_to_path(const char *uri);
char *uri_from_path(const char *path);

/* Returns an absolute path without links, or a copy of the path if there is nothing of that name. */
char *path_resolved(const char *path);
/* Does the same for the directory of a file, and keeps the file's own name, which is what makes it a member. */
char *path_of_file_resolved(const char *path);

/* Receives each entry of a tree. The walk goes into a directory if the result is true. */
typedef bool TreeVisitor(void *context, const char *path, bool is_directory);

enum { MOST_ENTRIES_OF_A_TREE = 100000 };

/* Visits a tree in the order of its names. Returns false if it was cut short for having too many entries. */
bool tree_walk(const char *directory, TreeVisitor *visit, void *context);

#endif
