/*
 * arguments.h - works out what each argument of a CALL is, from libcob's description, from what the caller has really
 * passed, and from what the user has declared.
 */
#ifndef JACKET_ARGUMENTS_H
#define JACKET_ARGUMENTS_H

#include "jacket/cobol_step.h"

typedef enum PassedAs {
    PASSED_AS_WORD,       /* The list has `value` itself, as for OMITTED and BY VALUE. */
    PASSED_AS_DOUBLEWORD, /* The list has a `value` of 8 bytes. */
    PASSED_AS_ADDRESS,    /* The list has the guest's address for the host's pointer `target`. */
    PASSED_AS_STORAGE,    /* The list has the address of a copy of the item. */
    PASSED_AS_NUMBER,     /* It has that of a binary number which is longer than the item. */
    PASSED_AS_POINTER,    /* It has that of a cell, in which is the guest's address for `target`. */
} PassedAs;

/* Bytes of the COBOL program's that the routine is to see. */
typedef struct CobolItem {
    uint8_t *data; /* This is null if there are none. */
    size_t size;
    const Declaration *declaration; /* The pieces are this one's, or if it is null the next member alone. */
    CobolPiece piece;               /* Its length is 0 if the item is all text. */
    bool is_constant;               /* Nothing comes back. */
    bool is_kept;
    CalledRoutine *routine; /* The item was passed to this routine, */
    unsigned position;      /* as the argument at this index. */
} CobolItem;

typedef struct CobolArgument {
    PassedAs passed_as;
    const LibcobField *field;
    bool is_value; /* The argument is passed BY VALUE. */
    uint64_t value;
    uint8_t *target;
    CobolItem item; /* For a pointer with a declaration, this is what it points at. */
} CobolArgument;

typedef struct CobolCall {
    CalledRoutine *routine;
    const LibcobModule *caller;
    const CobolConversions *conversions;
    uint32_t list; /* The guest has room for the parameter list here. */
    unsigned count;
    CobolArgument arguments[LIBCOB_MOST_ARGUMENTS];
} CobolCall;

/* Fills in the arguments of a call whose other members are set. */
bool arguments_describe(CobolCall *call, const StubFrame *frame, Error *error);

static inline CobolPieces cobol_item_pieces(const CobolItem *item)
{
    if (item->declaration)
        return declaration_pieces(item->declaration);
    return (CobolPieces){.items = &item->piece, .count = item->piece.length > 0};
}

/* Returns the value of a binary item, extended by its sign. */
uint64_t binary_field_get(const LibcobField *field);
/* Stores a value into a binary item. Returns false, with nothing stored, if it does not fit. */
bool binary_field_put(const LibcobField *field, uint64_t value);
/* Returns the length in bytes that a binary item has on the mainframe. */
unsigned binary_field_guest_size(const LibcobField *field);

#endif
