#include "jit/abi/held.h"

#include "runtime/decimal/packed.h"

/* Zoned digits are converted so many at a time. */
enum { ZONED_GROUP = 8 };

/* Stores packed digits and a sign as zoned characters: 123D -> F1F2D3. */
static void put_zoned(uint8_t *bytes, unsigned length, uint64_t packed)
{
    uint64_t left = dh_digits_to_zoned((uint32_t)(packed >> 36)), right = dh_digits_to_zoned((uint32_t)(packed >> 4));
    put_be_wide(bytes, length, join_halves(left, (right & ~(uint64_t)ZONE_EBCDIC) | (packed & 15) << 4));
}

/* Returns zoned characters as packed digits and a sign, or 0 if any but the last has a zone other than F. */
static uint64_t get_zoned(const uint8_t *bytes, unsigned length)
{
    for (unsigned i = 0; i + 1 < length; i++)
        if (bytes[i] < ZONE_EBCDIC)
            return 0;
    Uint128 field = get_be_wide(bytes, length);
    uint64_t digits = dh_digits_from_zoned(high_half(field)) << 4 * ZONED_GROUP | dh_digits_from_zoned((uint64_t)field);
    return digits << 4 | bytes[length - 1] >> 4;
}

static void store_field(Machine *m, FieldShape shape, int64_t value, unsigned tag)
{
    unsigned sign = tag & HELD_SIGN;
    if (value < 0 && sign == SIGN_PLUS)
        sign = SIGN_MINUS;
    Uint128 packed = digits_from_binary((uint64_t)llabs(value)) << 4 | sign;
    unsigned covered = (tag & ~HELD_ANY_COVERED) >> HELD_COVERED_AT;
    uint8_t whole[PACKED_MOST_BYTES], *home = storage_bytes(m) + shape.address, *bytes = covered ? whole : home;
    if (shape.format == FIELD_ZONED)
        put_zoned(bytes, shape.length, (uint64_t)packed);
    else
        put_be_wide(bytes, shape.length, packed);
    for (unsigned i = 0; covered && i < shape.length; i++)
        if (!(covered >> i & 1))
            home[i] = whole[i];
}

void held_write_back(Machine *m, const FieldShape *shapes, FieldSet fields)
{
    NativeArea *area = native_area(m);
    EACH_BIT (i, fields) {
        if (area->held_tags[i] & HELD_DIRTY) {
            store_field(m, shapes[i], area->held_values[i], area->held_tags[i]);
            area->held_tags[i] &= ~(uint32_t)HELD_DIRTY;
        }
    }
}

void held_release(Machine *m, const FieldShape *shapes, FieldSet fields)
{
    NativeArea *area = native_area(m);
    EACH_BIT (i, fields) {
        if (area->held_tags[i] & HELD_DIRTY)
            store_field(m, shapes[i], area->held_values[i], area->held_tags[i]);
        area->held_tags[i] = HELD_ABSENT;
    }
}

void held_fetch(Machine *m, const FieldShape *shapes, unsigned index)
{
    NativeArea *area = native_area(m);
    FieldShape shape = shapes[index];
    const uint8_t *bytes = storage_bytes(m) + shape.address;
    Uint128 field = shape.format == FIELD_ZONED ? get_zoned(bytes, shape.length) : get_be_wide(bytes, shape.length);
    Packed number;
    area->held_tags[index] = HELD_ABSENT;
    if (!packed_from_field(&number, field) || number.digits >> 4 * BINARY_DIGITS)
        return;
    int64_t magnitude = (int64_t)digits_to_binary(number.digits);
    area->held_values[index] = number.negative ? -magnitude : magnitude;
    area->held_tags[index] = (uint32_t)(field & HELD_SIGN);
}
