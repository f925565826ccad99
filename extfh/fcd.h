/*
 * fcd.h - the file control description, version 3, by which COBOL calls an external file handler.
 *
 * Micro Focus defined it, and GnuCOBOL adds `options`. Its numbers are big-endian. Only the fields in use have names.
 */
#ifndef EXTFH_FCD_H
#define EXTFH_FCD_H

#include <stddef.h>
#include <stdint.h>

/* The first four are FCD_OPEN_INPUT plus a FileOpenMode. */
typedef enum FcdOperation {
    FCD_OPEN_INPUT = 0xFA00,
    FCD_OPEN_OUTPUT = 0xFA01,
    FCD_OPEN_I_O = 0xFA02,
    FCD_OPEN_EXTEND = 0xFA03,
    FCD_CLOSE = 0xFA80,
    FCD_CLOSE_WITH_LOCK = 0xFA81,
    FCD_CLOSE_NO_REWIND = 0xFA82,
    FCD_START_EQUAL = 0xFAE8,
    FCD_START_EQUAL_ANY = 0xFAE9,
    FCD_START_GREATER = 0xFAEA,
    FCD_START_NOT_LESS = 0xFAEB,
    FCD_START_LAST = 0xFAEC,
    FCD_START_FIRST = 0xFAED,
    FCD_WRITE = 0xFAF3,
    FCD_REWRITE = 0xFAF4,
    FCD_READ_NEXT = 0xFAF5,
    FCD_READ_BY_KEY = 0xFAF6,
    FCD_DELETE = 0xFAF7,
    FCD_READ_PREVIOUS = 0xFAF9,
    FCD_START_LESS = 0xFAFE,
    FCD_START_NOT_GREATER = 0xFAFF,
} FcdOperation;

enum {
    FCD_VERSION = 1,
    FCD_RANDOM_OR_DYNAMIC = 0x0C, /* These bits are in `access`. */
    FCD_NOT_OPEN = 0x80,          /* This is in `open_mode`. */
    FCD_OPTIONAL = 0x80,          /* This is in `other_flags`. */
    FCD_SPARSE_KEY = 0x02,        /* This is in the `flags` of a key. */
};

/* The `options` of a WRITE. */
enum {
    FCD_LINE_COUNT = 0xFFFF,
    FCD_ADVANCE_LINES = 0x10000,
    FCD_ADVANCE_PAGE = 0x20000,
    FCD_AFTER = 0x100000,
    FCD_BEFORE = 0x200000,
    FCD_PHRASE = 0x3FFFFF, /* These are all the bits of the ADVANCING phrase. */
    /* GnuCOBOL gives this phrase to a WRITE that has none, if the file is one of lines or has LINAGE. */
    FCD_PHRASE_OF_LINES = FCD_BEFORE | FCD_ADVANCE_LINES | 1,
};

typedef struct FcdKeyPart {
    uint8_t unused[2];
    uint8_t offset[4];
    uint8_t length[4];
} FcdKeyPart;

typedef struct FcdKey {
    uint8_t part_count[2];
    uint8_t parts_offset[2]; /* The FcdKeyParts lie so far from the start of the FcdKeys. */
    uint8_t flags;
    uint8_t unused[11];
} FcdKey;

/* This is the key definition block. */
typedef struct FcdKeys {
    uint8_t unused[6];
    uint8_t count[2];
    uint8_t more_unused[6];
    FcdKey keys[];
} FcdKeys;

typedef struct Fcd {
    char status[2];
    uint8_t length[2];
    uint8_t version;
    uint8_t organization;
    uint8_t access;
    uint8_t open_mode;
    uint8_t unused_8[13];
    uint8_t other_flags;
    uint8_t unused_22[32];
    uint8_t name_length[2];
    uint8_t unused_56[4];
    uint8_t key_of_reference[2];
    uint8_t unused_62[4];
    uint8_t key_length[2];
    uint8_t unused_68[16];
    uint8_t options[4];
    uint8_t record_length[4];
    uint8_t shortest[4];
    uint8_t longest[4];
    uint8_t unused_100[44];
    uint8_t relative_key[8];
    void *handle;
    uint8_t *record;
    const char *name;
    const char *index_name;
    const FcdKeys *keys;
} Fcd;

_Static_assert(offsetof(Fcd, handle) == 152, "the pointers of an FCD3 begin at byte 152");

typedef int FileHandler(uint8_t *operation, Fcd *fcd);

#endif
