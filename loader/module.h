/*
 * module.h - a linked program: its image, what relocates it, and its symbols.
 *
 * The image is linked at address 0, so every location in a module is an offset. A module owns all that it points at,
 * does not change once it is linked, and knows nothing of guest storage: module_relocate() copies it to wherever it is
 * to run.
 */
#ifndef LOADER_MODULE_H
#define LOADER_MODULE_H

#include <stdbool.h>

#include "loader/format.h"
#include "support/error.h"
#include "support/map.h"
#include "support/vec.h"

enum {
    NAME_LENGTH = 8,
    NAME_SIZE = NAME_LENGTH + 1,
    MODULE_MAX_SIZE = 1 << 30,
    /* The segments of an overlay module are numbered from its root. In any other module, all lies in segment 0. */
    ROOT_SEGMENT = 1,
    MAX_SEGMENTS = 255,
};

/* This value stands where the index of a section is expected and there is none. */
#define NO_SECTION UINT32_MAX

/* A dialect says whose conventions the program's service calls follow. */
typedef enum Dialect { DIALECT_MVS, DIALECT_Z390 } Dialect;

/* A convention says whose rules an object file follows. z390's assembler can write programs of either dialect. */
typedef enum Convention { CONVENTION_IBM, CONVENTION_Z390 } Convention;

typedef enum SectionKind { SECTION_CONTROL, SECTION_PRIVATE, SECTION_COMMON } SectionKind;

/* A part is a deck or a finished module that went into the link. */
typedef struct ModulePart {
    char *path; /* The path is as it was given or found. A member's is "path(MEMBER)". */
    char member[NAME_SIZE];
    char main_name[NAME_SIZE]; /* If the member is an alias of a load module, this is the module's own name. */
    FileFormat format;
    Convention writer;
    bool called; /* The part was brought in by automatic library call. */
} ModulePart;

/* A control section or common area takes up `size` bytes of the image from `offset`. */
typedef struct Section {
    char name[NAME_SIZE]; /* The name is empty for private code and blank common. */
    SectionKind kind;
    uint8_t segment;
    bool is_read_only; /* RSECT began the section. */
    uint32_t offset, size;
    /*
     * The section's part, its ESDID there, and its assembled address: listing address A is at offset + A - assembled.
     */
    uint32_t part, esdid, assembled;
} Section;

/* A symbol is an external name: that of a section, or of an entry point in one. */
typedef struct ModuleSymbol {
    char name[NAME_SIZE];
    bool is_section;
    uint32_t offset;  /* An equated entry point can lie outside the module. */
    uint32_t section; /* This is an index into the module's sections. */
} ModuleSymbol;

/*
 * A relocation marks an address constant of `size` bytes. The module's origin is added to it, or subtracted if
 * `negative`.
 */
typedef struct Relocation {
    uint32_t offset;
    uint8_t size;
    bool negative;
} Relocation;

typedef VEC(Relocation) Relocations;

/* The types are those of the constants A, V, Q and CXD, and that of an instruction's relative operand. */
typedef enum AdconType {
    ADCON_ADDRESS,
    ADCON_BRANCH,
    ADCON_DISPLACEMENT,
    ADCON_DUMMY_LENGTH,
    ADCON_RELATIVE
} AdconType;

/* A constant is a field that the link has filled in, with what a later link would need to fill it in again. */
typedef struct ModuleConstant {
    AdconType type;
    uint32_t offset;
    uint8_t segment, size;
    bool negative, unresolved;
    uint32_t target_section;     /* The constant depends on the section with this index, or else ... */
    char target_name[NAME_SIZE]; /* ... on this entry point, unresolved name or pseudo-register, if on anything. */
} ModuleConstant;

/* A pseudo-register, or external dummy section, has an offset among the others and takes up no storage. */
typedef struct PseudoRegister {
    char name[NAME_SIZE];
    uint32_t offset, size, alignment;
} PseudoRegister;

typedef struct ModuleAlias {
    char name[NAME_SIZE];
    char symbol[NAME_SIZE]; /* An ALIAS statement asked for this entry point. It is empty for an inherited alias. */
    uint32_t entry;
    unsigned amode; /* The addressing mode is as in an ObjectAttributes. */
} ModuleAlias;

/* A segment of an overlay module takes up `size` bytes from `offset` while it is in storage. */
typedef struct OverlaySegment {
    uint32_t offset, size;
    uint32_t text_start, text_end; /* Loading the segment changes only the bytes between these offsets in the module. */
    uint32_t entab, entab_size; /* Its entry table lies at this offset in the module. The size is 0 if it has none. */
    /* The root segment has neither of these, since the module's own serve it. */
    uint8_t *image;
    Relocations relocations;
} OverlaySegment;

/* An unresolved name is one that a part refers to and none defines. */
typedef struct Unresolved {
    char name[NAME_SIZE];
    bool weak;               /* The link does not fail for this name, whose address constants stay as assembled. */
    bool strong, never_call; /* Some part needs the name, and a LIBRARY statement said not to look for it. */
    uint32_t part;           /* This is the index of the first part that refers to the name. */
} Unresolved;

typedef struct Module {
    char name[NAME_SIZE]; /* The name is the member's, or the NAME statement's, or else made from the file's. */
    FileFormat format;    /* This is the format of the first file, which may be a container. */
    Convention writer;    /* This is the convention of the first part. */
    Dialect dialect;

    uint8_t *image;
    uint32_t size;      /* The size in bytes is a multiple of 8, and never 0. */
    uint32_t alignment; /* The origin must be a multiple of this, which is 8 or more. */
    uint32_t entry;     /* This is the offset of the entry point. */
    unsigned amode;     /* The addressing mode at entry is 24, 31 or 64. */
    bool amode_any;     /* The module may also be entered in its caller's mode, and `amode` is then 31. */
    unsigned rmode;     /* The residence mode is 24 for below 16 MiB, or 31 for anywhere. */
    bool reusable, reenterable, refreshable;
    bool not_executable;     /* The linkage editor found errors, and marked the module so. */
    bool predates_31_bits;   /* A part was linked for a system that has no storage above 16 MiB. */
    bool named_by_statement; /* A NAME statement gave the name. */
    uint8_t authorisation;   /* This is the code of SETCODE AC. */

    VEC(ModulePart) parts;
    VEC(Section) sections;     /* Sections are sorted by offset. A module without symbols has one, named after it. */
    VEC(ModuleSymbol) symbols; /* Symbols are sorted by offset, a section before its entry points. */
    Relocations relocations;
    VEC(Unresolved) unresolved; /* The names are in the order of their first use. */
    Map symbol_index;           /* The map leads from a name to its index in `symbols`. */
    VEC(ModuleAlias) aliases;
    VEC(PseudoRegister) pseudo_registers;
    uint32_t dummy_length;         /* All pseudo-registers together take this many bytes. */
    VEC(ModuleConstant) constants; /* The list is empty unless the link was asked to keep it. */

    VEC(OverlaySegment) segments; /* The list is empty unless the module has overlays. `image` then has the root. */
    /*
     * Looking up an offset finds only the root and the segments that are marked here, by their numbers. This is the one
     * thing that changes after the link: the overlay supervisor marks those that it has in storage.
     */
    bool *resident;
} Module;

void module_free(Module *module);

/* Writes module->size bytes: the image as it must be to run at `origin`. */
void module_relocate(const Module *module, uint8_t *destination, uint32_t origin);

static inline OverlaySegment *module_segment(const Module *module, uint8_t number)
{
    return &module->segments.items[number - 1];
}

/* Returns the bytes that a segment has at an offset in the module. */
const uint8_t *module_text(const Module *module, uint8_t segment, uint32_t offset);
/* Does the same for `size` bytes that are about to be written, and counts them among the segment's text. */
uint8_t *module_write_text(Module *module, uint8_t segment, uint32_t offset, uint32_t size);
/* Writes the `size` bytes of a segment other than the root, as they must be in a module that runs at `origin`. */
void module_relocate_segment(const OverlaySegment *segment, uint8_t *destination, uint32_t origin);

/* Returns the symbol of this name, or NULL. */
const ModuleSymbol *module_symbol(const Module *module, const char *name);
/* Returns the section that holds the offset, or NULL. */
const Section *module_section_at(const Module *module, uint32_t offset);
/* Returns the last symbol at or before the offset in the same section, or NULL. */
const ModuleSymbol *module_symbol_at(const Module *module, uint32_t offset);
/* Returns the section that had this ESDID in the file of this path, or NULL. */
const Section *module_section_from(const Module *module, const char *path, uint32_t esdid);

#endif
