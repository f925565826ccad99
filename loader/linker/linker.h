/* linker.h - the state of one link, which all its steps share. link.c takes the steps in order. */
#ifndef LOADER_LINKER_LINKER_H
#define LOADER_LINKER_LINKER_H

#include "loader/library/search.h"
#include "loader/linker/link.h"
#include "loader/object/object.h"

enum {
    LINK_MAX_INCLUDE_DEPTH = 16,
    LINK_MAX_PARTS = 1000000,
    LINK_MAX_INPUT = 1 << 30, /* The limit is in bytes, and a file counts each time that it is included. */
};

/* A GlobalName is all that is known of one external name. */
typedef struct GlobalName {
    const char *name;
    ExternalSymbol *definition;  /* A section or a label defines the name, or after the layout a common area. */
    ExternalSymbol *common;      /* This is the largest common area of the name. */
    const ObjectModule *definer; /* The definition is in this object. */
    bool referenced, strong;     /* Some part refers to the name, and some such reference is not weak. */
    uint32_t first_user;         /* This part made the first strong reference, or else the first weak one. */

    /* LIBRARY, ORDER and PAGE statements set the remaining members. `library` is the DD to call the name from. */
    bool never_call, page_aligned;
    char library[NAME_SIZE];
    uint8_t inserted_in; /* An INSERT statement has put the section into this segment. */
    bool has_user;       /* A section that uses the common area has had its say in the area's segment. */
} GlobalName;

/* A NameEdit is a CHANGE or REPLACE statement that waits for the following deck or module. */
typedef struct NameEdit {
    char replacement[NAME_SIZE]; /* The new name is empty if REPLACE gave none. */
    bool deletes;                /* The statement is REPLACE. */
} NameEdit;

/* A PlannedSegment is the root, or what an OVERLAY statement begins. */
typedef struct PlannedSegment {
    char origin[NAME_SIZE];
    uint8_t parent; /* This is the number of the segment that it lies behind, or 0 at the top of a region. */
    uint8_t region; /* Regions count from 0. */
    VEC(const ExternalSymbol *) called; /* Its entry table has an entry for each of these definitions. */
} PlannedSegment;

typedef struct Linker {
    Library *library;
    const LinkOptions *options;
    Error *error;
    Module *module;   /* This module is under construction. */
    const char *path; /* Messages about the whole link name this path, the first file's. */

    VEC(ObjectModule *) objects;
    VEC(GlobalName) globals;
    Map global_index;     /* The map leads from a name to its index in `globals`. */
    VEC(uint32_t) wanted; /* The indexes of globals are in the order of their first strong reference. */
    size_t input_size;    /* This many bytes count against LINK_MAX_INPUT. */
    unsigned depth;       /* This many members are being read, each included by the one before. */
    size_t native_stubs;  /* So many of the objects stand for native routines. */
    bool calling;         /* What is added now comes by automatic library call. */

    /* The remaining members hold what statements have asked for. */
    bool has_statements;
    char entry[NAME_SIZE];
    uint8_t amode, rmode;         /* Each is 0 unless a MODE statement has set it. */
    VEC(uint32_t) order;          /* ORDER statements have named the globals with these indexes. */
    Map edits;                    /* The map leads from a name to its NameEdit. */
    VEC(PlannedSegment) segments; /* The list is empty unless there is an OVERLAY statement. */
} Linker;

/* Tells whether the link is only the fetching of one finished module, which stays as it is but for native routines. */
static inline bool linker_is_fetch(const Linker *linker)
{
    const ObjectModule *only = linker->objects.count - linker->native_stubs == 1 ? linker->objects.items[0] : NULL;
    /* Linking an overlay module again without its statements would undo its structure. */
    return only && only->is_image && !linker->has_statements && (!linker->options->link_again || only->is_overlay);
}

static inline GlobalName *linker_global_of(const Linker *linker, const ExternalSymbol *external)
{
    return &linker->globals.items[external->global];
}

static inline const char *linker_path_of(const Linker *linker, const ObjectModule *object)
{
    return linker->module->parts.items[object->part].path;
}

/* Returns the symbol that stands for one of an object's own in the module, or NULL if it is unresolved. */
static inline const ExternalSymbol *linker_definition_of(const Linker *linker, const ObjectModule *object,
                                                         uint32_t index)
{
    const ExternalSymbol *external = &object->externals.items[index];
    bool is_elsewhere = external->kind == EXTERNAL_REFERENCE || external->dropped;
    return is_elsewhere ? linker_global_of(linker, external)->definition : external;
}

/* Returns the section that a label lies in. A common area can still give way to a larger one after its labels have been
 * entered. */
static inline const ExternalSymbol *linker_home_of_label(const Linker *linker, const ObjectModule *object,
                                                         const ExternalSymbol *label)
{
    const ExternalSymbol *owner = &object->externals.items[label->owner];
    return owner->dropped && !label->dropped && !owner->is_table ? linker_global_of(linker, owner)->definition : owner;
}

/* Gives the offset in the module of an object's section, or of its whole image. Returns false if it was dropped. */
static inline bool linker_section_offset(const ObjectModule *object, uint32_t section, uint32_t *offset)
{
    *offset = section == WHOLE_IMAGE ? object->image_offset : object->externals.items[section].offset;
    return section == WHOLE_IMAGE || !object->externals.items[section].dropped;
}

#endif
