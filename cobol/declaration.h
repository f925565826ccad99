/*
 * declaration.h - what a user says of a COBOL data item that libcob cannot describe: that it is all text, that it is
 * all raw bytes, or that it has the fields of a layout.
 */
#ifndef COBOL_DECLARATION_H
#define COBOL_DECLARATION_H

#include "cobol/conversion.h"
#include "layout/record_layout.h"

/* The values are stored in the modules of `compile --shared`, so a new form goes last. */
typedef enum DeclaredForm { DECLARED_NOTHING, DECLARED_TEXT, DECLARED_RAW, DECLARED_RECORD } DeclaredForm;

/* A zeroed Declaration declares nothing. It owns its pieces, and points at nothing else. */
typedef struct Declaration {
    DeclaredForm form;
    VEC(CobolPiece) pieces;

    /* A record's item has from `shortest` to `longest` bytes, in steps of `step`. Otherwise these are 0. */
    uint32_t shortest, longest, step;
    bool varies;     /* The record has OCCURS DEPENDING ON, so its storage is `longest` bytes whatever its size. */
    uint32_t length; /* Unless this is 0, the user has said that the item has so many bytes. */
    bool is_kept;    /* The routine keeps the item's address, and uses it in later calls. */
} Declaration;

/* What a layout leaves open. */
typedef struct LayoutChoices {
    bool has_native_binary; /* The COBOL program was compiled with -fbinary-byteorder=native. */
    /* Where items overlap, those that have these names count, with all that is within them. */
    const char *const *preferred;
    size_t preferred_count;
} LayoutChoices;

/* Declares an item to be DECLARED_TEXT or DECLARED_RAW. */
void declaration_of_form(Declaration *declaration, DeclaredForm form);

/*
 * Declares an item to have the fields of a record or a group. Bytes that no field describes are text. Fails, and names
 * the items, if two that overlap would be converted differently, if one is a POINTER, or if DEPENDING ON would move one
 * that is not text. The declaration is the caller's to free either way.
 */
bool declaration_of_record(Declaration *declaration, const LayoutItem *record, const LayoutChoices *choices,
                           Error *error);

static inline CobolPieces declaration_pieces(const Declaration *declaration)
{
    return (CobolPieces){.items = declaration->pieces.items, .count = declaration->pieces.count};
}

/* Returns how many bytes of storage the item takes up, or 0 if the declaration does not tell. */
static inline uint32_t declaration_length(const Declaration *declaration)
{
    return declaration->length ? declaration->length : declaration->longest;
}

/* Tells whether a COBOL item of so many bytes can be the record that has been declared. */
static inline bool declaration_fits(const Declaration *declaration, size_t size)
{
    return size == declaration->longest || (size >= declaration->shortest && size < declaration->longest &&
                                            (size - declaration->shortest) % declaration->step == 0);
}

void declaration_free(Declaration *declaration);

#endif
