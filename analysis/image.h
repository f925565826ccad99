/*
 * image.h - the input of flow analysis: a module's relocated bytes, and what its loader and its source say of them.
 *
 * An image is plain data, which needs no machine. It borrows its bytes, code page and line tables, and owns the rest.
 * All addresses are those at which the module is to run. Its origin is never 0, so 0 can stand for "no address".
 */
#ifndef ANALYSIS_IMAGE_H
#define ANALYSIS_IMAGE_H

#include "frontend/insn.h"
#include "support/codepage.h"
#include "support/debug_info.h"
#include "support/vec.h"

typedef VEC(uint32_t) AddressList;

typedef struct ImageSection {
    uint32_t address, size;
    bool is_common;         /* A common area holds no code. */
    bool is_reentrant;      /* The section is meant never to be stored into. */
    const LineTable *lines; /* This is null if the section's source is not at hand. */
    /* In `lines`, the section has this ESDID and begins at this address. */
    uint32_t esdid, listed_address;
} ImageSection;

/* An address constant of `size` bytes, which the loader has relocated. */
typedef struct ImageRelocation {
    uint32_t address;
    uint8_t size;
} ImageRelocation;

/* Set the members with an initialiser, and add the relocations with image_add_relocation(). */
typedef struct ModuleImage {
    const uint8_t *bytes; /* The first of these `size` bytes has the address `origin`. */
    uint32_t origin, size;
    unsigned address_bits;      /* An address has 24 or 31 bits. The bits to its left in a constant are flags. */
    const Codepage *codepage;   /* The code page serves to tell text from instructions. */
    uint32_t entry;             /* The main entry point is taken for code without a test. It is 0 if there is none. */
    AddressList called_entries; /* These are known to be called as well, as those of an overlay segment are. */
    AddressList external_names; /* These are the addresses of sections and entry points, which may also be data. */
    VEC(ImageSection) sections; /* They are sorted by address. Code is only sought inside them. */
    bool svc_never_returns[UINT8_MAX + 1]; /* The flow ends at these SVCs, such as EXIT and ABEND under MVS. */

    VEC(ImageRelocation) relocations;
    bool *ends_relocation; /* For each byte, this tells whether it is the last of an address constant. */
} ModuleImage;

/* The constant must lie inside the image. */
void image_add_relocation(ModuleImage *image, uint32_t address, uint8_t size);
void image_release(ModuleImage *image);

/* Returns whether all of `length` bytes from an address on lie inside the image. */
static inline bool image_holds(const ModuleImage *image, uint64_t address, uint32_t length)
{
    /* An address before the origin wraps around to a huge offset. */
    uint64_t offset = address - image->origin;
    return offset < image->size && offset + length <= image->size;
}

/* The image must hold the address. */
static inline const uint8_t *image_bytes(const ModuleImage *image, uint32_t address)
{
    return image->bytes + (address - image->origin);
}

/* Returns false if the address is odd, or if the image does not hold the whole instruction. */
bool image_decode(const ModuleImage *image, uint64_t address, Insn *insn);

/* Returns whether an address constant has its last byte at the address. */
bool image_ends_address_constant(const ModuleImage *image, uint64_t address);

/* Returns the address in a relocated constant of 3 or 4 bytes, without its flags, or 0 if the field is none. */
uint32_t image_address_constant(const ModuleImage *image, uint32_t address, unsigned length);

/* Returns the section that holds an address, or null. */
const ImageSection *image_section_at(const ModuleImage *image, uint32_t address);

/* Returns the statement that takes up the byte at an address, or null if there is no source for it. */
const SourceLine *image_line_at(const ModuleImage *image, uint32_t address);

/* What the source says of a byte. */
typedef enum ListedAs {
    LISTED_NOWHERE, /* There is no source for it. */
    LISTED_AS_DATA, /* It is a constant, reserved storage or padding. */
    LISTED_AS_INSTRUCTION_START,
    LISTED_AS_INSTRUCTION_REST,
} ListedAs;

ListedAs image_listed_as(const ModuleImage *image, uint32_t address);

#endif
