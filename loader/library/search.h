/*
 * search.h - what the linker asks of a Library. Members stay valid for as long as the library does.
 */
#ifndef LOADER_LIBRARY_SEARCH_H
#define LOADER_LIBRARY_SEARCH_H

#include "loader/container/container.h"
#include "loader/library/library.h"

/* The purpose decides which is meant when a directory has several files of one name, such as NAME.OBJ and NAME.390. */
typedef enum SearchPurpose {
    PURPOSE_LOAD, /* The member is to be run, so a finished module comes before its parts. */
    PURPOSE_CALL, /* The member is to be linked into another, so a deck comes before a module made from it. */
} SearchPurpose;

const LibraryHooks *library_hooks(const Library *library);

/* Gives a warning to the hooks, in the manner of printf(). */
void library_warn(const LibraryHooks *hooks, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Opens one of the program's own files, and adds its members and its directory to the search path. */
const Container *library_open_input(Library *library, const LinkInput *input, Error *error);

/* Looks for a member along the whole search path. The name may be in any letter case. */
Lookup library_find(Library *library, const char *name, SearchPurpose purpose, const ContainerMember **member,
                    Error *error);

/* Finds the native routine that a name means: one that replaces others, or else one whose name no member has. */
Lookup library_find_native(Library *library, const char *name, SearchPurpose purpose, NativeRoutine **routine,
                           Error *error);

/*
 * Looks in one directory or file, which need not be on the search path. With no name, it gives the file's only member.
 */
Lookup library_find_in(Library *library, const char *path, const char *name, const ContainerMember **member,
                       Error *error);

/* Returns the path of a DD's data set, counting from 0, or NULL if there is no such DD or data set. */
const char *library_dd_path(const Library *library, const char *ddname, size_t index);

/*
 * Looks for a member in the data sets of a DD, or along the search path if there is no such DD. With no name, it gives
 * a sequential data set of the DD, or else the member that is named like the DD.
 */
Lookup library_find_by_dd(Library *library, const char *ddname, const char *name, const ContainerMember **member,
                          Error *error);

/* Returns the one member that is a program and no alias, or NULL if there are none or several. */
const ContainerMember *library_only_program(const Container *container);

/* Gives the name that a FILE_Z390_ALIAS holds. */
void library_alias_target(const ContainerMember *alias, char name[NAME_SIZE]);

/* Gives a name in capitals, as members are listed. Returns false if it is empty or too long for a member. */
bool library_member_key(const char *name, char key[NAME_SIZE]);

#endif
