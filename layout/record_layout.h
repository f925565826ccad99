/*
 * record_layout.h - the fields of a record, whether a DSECT or a COBOL copybook described them.
 *
 * A layout is a tree of items, and is only data. dsect.h and cobol/copybook.h make layouts, slots.h finds the items in
 * a record, and numeral.h decodes their numbers.
 */
#ifndef LAYOUT_RECORD_LAYOUT_H
#define LAYOUT_RECORD_LAYOUT_H

#include <stdbool.h>
#include <stdint.h>

#include "support/arena.h"
#include "support/vec.h"

/* No layout describes more bytes than this. */
enum { LONGEST_LAYOUT = 1 << 24 };

typedef enum ItemKind {
    ITEM_GROUP,  /* The item consists of its children. */
    ITEM_TEXT,   /* The item holds characters. */
    ITEM_BYTES,  /* The item is best shown in hexadecimal, as flags and pointers are. */
    ITEM_PACKED, /* 12345D is -12345. */
    ITEM_ZONED,  /* F1F2D3 is -123. */
    ITEM_BINARY, /* The item is a big-endian integer of up to 8 bytes. */
    ITEM_FLOAT,  /* The item is a floating-point number. */
    ITEM_EDITED, /* The item is a number in characters, such as "$1,234.50CR". */
} ItemKind;

typedef enum ItemEncoding { ENCODING_EBCDIC, ENCODING_LATIN1, ENCODING_UTF16 } ItemEncoding;

/* Where a zoned number has its sign: in the zone of a digit, or with the last two in a character of its own. */
typedef enum ZonedSign { ZONED_TRAILING, ZONED_LEADING, ZONED_TRAILING_SEPARATE, ZONED_LEADING_SEPARATE } ZonedSign;

static inline bool zoned_sign_leads(ZonedSign sign)
{
    return sign == ZONED_LEADING || sign == ZONED_LEADING_SEPARATE;
}

static inline bool zoned_sign_is_separate(ZonedSign sign)
{
    return sign == ZONED_LEADING_SEPARATE || sign == ZONED_TRAILING_SEPARATE;
}

/* Offsets and lengths are in bytes, and are those of a record in which every table is full. */
typedef struct LayoutItem {
    const char *name; /* The name is UTF-8, and is null for a filler. */
    ItemKind kind;
    uint32_t offset; /* The offset counts from the start of the parent, or of one element of the parent. */
    uint32_t length; /* For a table, this is the length of one element. */
    bool overlays;   /* The item describes bytes again that an earlier one has described. */
    bool is_alias;   /* The item is a RENAMES, which stays at its offset whatever the tables before it hold. */

    uint32_t occurs; /* A table has at most so many elements. It is 0 for an item that is no table. */
    bool varies;     /* The table may have fewer elements, and what follows it then moves up. */
    /* This earlier field says how many elements the table has. Without one, they fill the rest of the record. */
    const struct LayoutItem *counter;

    int32_t scale;         /* A number has so many digits behind its point. If negative, so many zeros follow it. */
    int32_t binary_scale;  /* An ITEM_BINARY has so many bits behind its point. */
    bool is_signed;        /* An ITEM_BINARY is in two's complement, or a PICTURE has an S. */
    bool blank_when_zero;  /* Blanks stand for zero in an ITEM_ZONED or ITEM_EDITED. */
    ZonedSign sign;        /* This applies to an ITEM_ZONED. */
    ItemEncoding encoding; /* This applies to an ITEM_TEXT or ITEM_EDITED. */
    const char *mask;      /* An ITEM_EDITED has a symbol of its PICTURE here for each of its characters. */
    uint8_t radix;         /* An ITEM_FLOAT has the radix 2, 10 or 16. */
    uint8_t float_size;    /* Its format has 4, 8 or 16 bytes, of which the item may lack the last. */

    /* These tell how GnuCOBOL stores the item, or how much a DSECT leaves open about that. */
    bool is_native;      /* An ITEM_BINARY is COMP-5 or an index, which have the byte order of their machine. */
    bool is_pointer;     /* An ITEM_BYTES is a pointer of COBOL's, which is as long as its machine's addresses. */
    bool may_have_sign;  /* An ITEM_ZONED has the type Z, which serves for numbers with and without a sign. */
    bool may_be_integer; /* An ITEM_FLOAT has the type D, which serves for any doubleword. */
    bool takes_no_room;  /* The item is a label such as DS 0CL8, which lies over what follows it. */

    const struct Condition *conditions; /* This is the first of the item's named values (condition.h), or null. */

    struct LayoutItem *parent, *children, *next; /* `children` is the first child, and `next` the next sibling. */
} LayoutItem;

/* The layouts of one file. A zeroed RecordLayouts is empty, and it owns all that it points at. */
typedef struct RecordLayouts {
    VEC(LayoutItem *) records; /* Each is a DSECT or a level-01 entry, in the order of the source. */
    Arena storage;
} RecordLayouts;

/* Returns how many bytes an item takes up with all its elements. */
static inline uint64_t item_extent(const LayoutItem *item)
{
    return (uint64_t)item->length * MAX(item->occurs, 1U);
}

/* Returns the item after this one in the order of the source, or null if that is not within `root`. */
const LayoutItem *item_following(const LayoutItem *item, const LayoutItem *root);

/* Tells whether the item has the name, in any letter case. */
bool item_is_named(const LayoutItem *item, const char *name);

/* Returns the record of that name, or else the first group of that name within a record, or else null. */
const LayoutItem *record_layouts_find(const RecordLayouts *layouts, const char *name);

void record_layouts_free(RecordLayouts *layouts);

#endif
