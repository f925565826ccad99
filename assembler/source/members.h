/*
 * members.h - finds COPY members and macros: in the libraries given, beside the source, and among the built-in ones.
 * A library is a directory, or a container such as an XMIT file.
 *
 * A file is a member whatever its letter case or extension. A member's name is only compared with the names that a
 * directory lists, so none can lead outside it. Each directory and each member is read once.
 */
#ifndef ASSEMBLER_SOURCE_MEMBERS_H
#define ASSEMBLER_SOURCE_MEMBERS_H

#include "assembler/source/cards.h"
#include "assembler/source/charset.h"
#include "assembler/source/member_view.h"
#include "support/map.h"
#include "support/suggest.h"

/* The user of a library sets the members down to `arena`, and zeroes the rest. */
typedef struct MemberLibrary {
    const char *const *directories;
    size_t directory_count;
    bool search_beside_source;
    MemberView view;
    bool z390; /* The built-in macros are those for z390, and not those for MVS. */
    const char *source_path;
    const Charset *charset;
    Arena *arena; /* The files that are read live here. */

    VEC(struct Container *) containers; /* These are the libraries that are containers, once they are open. */
    Map index;                          /* This maps a member's name to the first of the files that have it. */
    bool indexed;                       /* The index is made at the first search. */
    size_t bytes_read, cards_read;      /* The limits apply to these totals over all files. */
    const char *mixed_path;             /* This is the first file that has both UTF-8 and Latin-1, or NULL. */
} MemberLibrary;

/* A built-in macro makes the calls of MVS or of z390, or serves under either. */
typedef enum MacroSystem { MACRO_FOR_ANY, MACRO_FOR_MVS, MACRO_FOR_Z390 } MacroSystem;

typedef struct BuiltInMacro {
    char file_name[23];
    uint8_t system;               /* This is a MacroSystem, which the file's folder decides. */
    uint32_t size;                /* The file has so many bytes. */
    uint32_t offset, packed_size; /* These bytes of members_built_in_packed are the file, as raw deflate data. */
} BuiltInMacro;

/* The build makes this table from the files in assembler/macros. The last entry is zeroed. */
extern const BuiltInMacro members_built_in[];
extern const uint8_t members_built_in_packed[];

/* Returns the bytes of a built-in macro's file, in the arena. */
const uint8_t *built_in_macro_text(const BuiltInMacro *macro, Arena *arena);

/* Opens the libraries that are files, which must precede any search. It fails if one is no container, or damaged. */
bool members_open_containers(MemberLibrary *members, Error *error);

/* Decodes a file and divides it into statements. Returns NULL if the bytes are not text or there are too many. */
SourceFile *members_parse(MemberLibrary *members, const char *path, const uint8_t *bytes, size_t size, Error *error);

/*
 * Each of the two searches takes a name in upper case, and returns NULL if it finds no member. The error then has a
 * message if there is a file of that name which could not be used. `includer` is the file that has the COPY. The
 * name of a COPY member may have an extension, and only a file with that extension is then the member.
 */
const SourceFile *members_find_copy(MemberLibrary *members, const char *name, const SourceFile *includer, Error *error);
const SourceFile *members_find_macro(MemberLibrary *members, const char *name, Error *error);

/* Tells whether the name of a file has an extension that marks it as a member, such as .mac. */
bool members_has_extension(const char *path);

/* These tell whether a file is a built-in macro, and whether it is one of those for z390. */
bool members_is_built_in(const SourceFile *file);
bool members_is_for_z390(const SourceFile *file);

/* Returns the names of all members, as the keys of a map. */
const Map *members_names(MemberLibrary *members);
/* Offers the name of each member to a suggestion. */
void members_suggest(const MemberLibrary *members, Suggestion *suggestion);
void members_free(MemberLibrary *members);

#endif
