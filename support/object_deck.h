/*
 * object_deck.h - the layout of an object deck's cards, which the assembler writes and the loader reads.
 */
#ifndef SUPPORT_OBJECT_DECK_H
#define SUPPORT_OBJECT_DECK_H

enum {
    CARD_SIZE = 80,
    CARD_MARK = 0x02, /* in column 1 of every card that a translator punches */

    /* Offsets in a card. */
    CARD_KIND = 1,
    CARD_ADDRESS = 5,
    CARD_COUNT = 10,
    CARD_ID = 14,
    CARD_DATA = 16,
    CARD_SEQUENCE = 72,
    CARD_DATA_SIZE = CARD_SEQUENCE - CARD_DATA,
};

enum {
    ESD_ITEM_SIZE = 16,
    ESD_DATA_SIZE = 3 * ESD_ITEM_SIZE,

    /* Offsets in an item. */
    ESD_TYPE = 8,
    ESD_ADDRESS = 9,
    ESD_FLAGS = 12,
    ESD_LENGTH = 13,
    ESD_OWNER = 14,

    /* The flags of a section. */
    ESD_RMODE_64 = 0x20,
    ESD_AMODE_64 = 0x10,
    ESD_READ_ONLY = 0x08,
    ESD_RMODE_ANY = 0x04,
    ESD_AMODE = 0x03,
};

typedef enum EsdType {
    ESD_SD = 0x00,
    ESD_LD = 0x01,
    ESD_ER = 0x02,
    ESD_LR = 0x03,
    ESD_PC = 0x04,
    ESD_CM = 0x05,
    ESD_XD = 0x06,
    ESD_NULL = 0x07,
    ESD_WX = 0x0A,
    ESD_QUAD_SD = 0x0D,
    ESD_QUAD_PC = 0x0E,
    ESD_QUAD_CM = 0x0F,
} EsdType;

/* One half of an item is two ESDIDs, and the other is these flags and an address. */
enum {
    RLD_ITEM_SIZE = 8,
    RLD_HALF = RLD_ITEM_SIZE / 2,

    RLD_UNRESOLVED = 0x80, /* only in a load module */
    RLD_LONG = 0x40,       /* 4 more bytes than the length bits say */
    RLD_TYPE = 0x30,
    RLD_TYPE_Q = 0x20,
    RLD_TYPE_CXD = 0x30,
    RLD_LENGTH = 0x0C,
    RLD_NEGATIVE = 0x02,
    RLD_CHAINED = 0x01, /* the next item has the same ESDIDs, and omits them */
};

#endif
