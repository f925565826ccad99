/*
 * dictionary.h - ESD and RLD items, which decks and load modules lay out alike.
 */
#ifndef LOADER_OBJECT_DICTIONARY_H
#define LOADER_OBJECT_DICTIONARY_H

#include "loader/object/object.h"

enum {
    ESD_ITEM_SIZE = 16,
    ESD_TYPE = 8,
    ESD_ADDRESS = 9,
    ESD_FLAGS = 12,
    ESD_LENGTH = 13,
    ESD_OWNER = 14,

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

    RLD_ITEM_SIZE = 8,
    BLANK_FIELD = 0x404040,
};

/* Fills in all but the id. `type` is the item's type without any marks beside it. */
bool esd_item_read(const Reader *reader, const uint8_t *item, uint8_t type, External *external);

/* Adds the fixups of one card or record. */
bool rld_items_read(Object *object, const Reader *reader, Span items);

#endif
