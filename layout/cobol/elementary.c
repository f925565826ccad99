#include "layout/cobol/elementary.h"

#include <stdio.h>
#include <string.h>

#include "layout/cobol/picture.h"
#include "support/number/number.h"

enum { HALFWORD_DIGITS = 4, FULLWORD_DIGITS = 9, DOUBLEWORD_DIGITS = 18 };

/* Returns false if the usage is one that needs a PICTURE. COMP-1 and COMP-2 are hexadecimal floating point on z/OS. */
static bool describe_by_usage(CobolUsage usage, LayoutItem *item)
{
    if (usage == USAGE_SHORT_FLOAT || usage == USAGE_LONG_FLOAT) {
        item->kind = ITEM_FLOAT;
        item->radix = 16;
        item->float_size = usage == USAGE_SHORT_FLOAT ? 4 : 8;
        item->length = item->float_size;
    } else if (usage == USAGE_INDEX) {
        item->kind = ITEM_BINARY;
        item->is_signed = true;
        item->is_native = true;
        item->length = 4;
    } else if (usage == USAGE_POINTER || usage == USAGE_PROCEDURE_POINTER) {
        item->kind = ITEM_BYTES;
        item->is_pointer = true;
        item->length = usage == USAGE_POINTER ? 4 : 8;
    }
    return item->length > 0;
}

static bool describe_computational(const CobolEntry *entry, const Picture *picture, LayoutItem *item, Error *error)
{
    uint32_t digits = picture->characters;
    if (picture->class != PICTURE_NUMERIC)
        return cobol_fail(error, entry->picture, "a binary or packed item cannot have the PICTURE %s",
                          entry->picture->text);
    if (entry->inherited.usage == USAGE_PACKED) {
        item->kind = ITEM_PACKED;
        item->length = digits / 2 + 1;
        return true;
    }
    item->kind = ITEM_BINARY;
    item->is_native = entry->inherited.usage == USAGE_NATIVE_BINARY;
    item->length = digits <= FULLWORD_DIGITS ? 4 : 8;
    if (digits <= HALFWORD_DIGITS)
        item->length = 2;
    return digits <= DOUBLEWORD_DIGITS ||
           cobol_fail(error, entry->picture, "a binary item of more than %d digits is not supported",
                      DOUBLEWORD_DIGITS);
}

/* Describes an item that is stored as characters of one or two bytes. */
static void describe_characters(const CobolEntry *entry, const Picture *picture, LayoutItem *item, Arena *arena)
{
    CobolUsage usage = entry->inherited.usage;
    bool is_double_byte = usage == USAGE_DOUBLE_BYTE || picture->class == PICTURE_DOUBLE_BYTE;
    bool is_national = !is_double_byte && (usage == USAGE_NATIONAL || picture->class == PICTURE_NATIONAL);
    if (picture->is_signed && entry->inherited.has_sign)
        item->sign = entry->inherited.sign;
    const char *leading = item->sign == ZONED_LEADING_SEPARATE ? "+" : "";
    const char *trailing = item->sign == ZONED_TRAILING_SEPARATE ? "+" : "";
    item->length = picture->characters + (uint32_t)(strlen(leading) + strlen(trailing));
    if (is_national || is_double_byte)
        item->length *= 2;
    item->encoding = is_national ? ENCODING_UTF16 : ENCODING_EBCDIC;
    item->blank_when_zero = entry->blank_when_zero;
    if (is_double_byte) {
        item->kind = ITEM_BYTES;
    } else if (picture->class == PICTURE_NUMERIC && !is_national) {
        item->kind = ITEM_ZONED;
    } else if (picture->class == PICTURE_NUMERIC || picture->class == PICTURE_EDITED) {
        char mask[LONGEST_MASK + 3];
        int length = snprintf(mask, sizeof mask, "%s%s%s", leading, picture->mask, trailing);
        item->kind = ITEM_EDITED;
        item->mask = arena_copy(arena, mask, (size_t)length);
    } else {
        item->kind = ITEM_TEXT;
    }
}

bool elementary_describe(const CobolEntry *entry, LayoutItem *item, Arena *arena, Error *error)
{
    CobolUsage usage = entry->inherited.usage;
    const char *name = entry->name ? entry->name->text : "FILLER";
    if (describe_by_usage(usage, item))
        return !entry->picture || cobol_fail(error, entry->start, "%s has a USAGE that takes no PICTURE", name);
    if (!entry->picture)
        return cobol_fail(error, entry->start, "%s has neither a PICTURE nor any members", name);
    Picture picture;
    if (!picture_parse(entry->picture, &picture, error))
        return false;
    if (picture.class == PICTURE_NUMERIC && picture.characters > MOST_DECIMAL_DIGITS)
        return cobol_fail(error, entry->picture, "a number of more than %d digits is not supported",
                          MOST_DECIMAL_DIGITS);
    item->scale = picture.scale;
    item->is_signed = picture.is_signed;
    if (usage == USAGE_PACKED || usage == USAGE_BINARY || usage == USAGE_NATIVE_BINARY)
        return describe_computational(entry, &picture, item, error);
    describe_characters(entry, &picture, item, arena);
    return true;
}

/* IBM's "Slack bytes within records" puts even a binary item of 8 bytes on a fullword, and only COMP-2 on a doubleword.
 */
uint32_t elementary_alignment(const CobolEntry *entry, const LayoutItem *item)
{
    CobolUsage usage = entry->inherited.usage;
    if (!entry->inherited.synchronized)
        return 1;
    if (item->kind == ITEM_FLOAT)
        return item->length;
    bool is_aligned = item->kind == ITEM_BINARY || usage == USAGE_POINTER || usage == USAGE_PROCEDURE_POINTER;
    return is_aligned ? MIN(item->length, 4U) : 1;
}
