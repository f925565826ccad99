#include "decompiled/initial_values.h"

#include <errno.h>

#include "runtime/decimal/packed.h"
#include "support/ascii.h"

static bool put_text(uint8_t *field, uint32_t size, const char *text, const ProgramMap *map)
{
    for (uint32_t i = 0; i < size; i++) {
        int character = *text ? *text++ : ' ';
        if (character < ' ' || character > '~')
            return false;
        field[i] = map->characters[character - ' '];
    }
    return *text == '\0';
}

static bool put_hex(uint8_t *field, uint32_t size, const char *text)
{
    uint32_t count = 0;
    for (text += strspn(text, " "); *text; text += 2 + strspn(text + 2, " ")) {
        int high = digit_value(text[0], 16), low = digit_value(text[1], 16);
        if (high < 0 || low < 0 || count == size)
            return false;
        field[count++] = (uint8_t)(high << 4 | low);
    }
    for (uint32_t at = count; count > 0 && at < size; at++)
        field[at] = field[at - count];
    return count > 0;
}

/* Each of these two takes one number from the front of the text. */
static bool put_binary(uint8_t *field, uint32_t size, const char **text)
{
    char *end;
    errno = 0;
    int64_t value = strtoll(*text, &end, 10);
    if (end == *text || errno != 0 || size > sizeof value)
        return false;
    *text = end;
    put_be(field, size, (uint64_t)value);
    return sign_extend((uint64_t)value, 8 * size) == value || (uint64_t)value <= low_bits(8 * size);
}

static bool put_packed(uint8_t *field, uint32_t size, const char **text)
{
    const char *next = *text + strspn(*text, " ");
    Packed number = {.negative = *next == '-'};
    next += number.negative;
    size_t count = strspn(next, "0123456789");
    if (count == 0 || count > PACKED_MOST_DIGITS || size > PACKED_MOST_BYTES)
        return false;
    for (size_t i = 0; i < count; i++)
        number.digits = number.digits << 4 | (unsigned)(next[i] - '0');
    *text = next + count;
    packed_write(number, field, size);
    return digits_fit(number.digits, size);
}

static bool put_numbers(uint8_t *field, uint32_t size, const char *text,
                        bool (*put)(uint8_t *, uint32_t, const char **))
{
    uint32_t count = 1;
    for (const char *comma = strchr(text, ','); comma; comma = strchr(comma + 1, ','))
        count++;
    if (size % count != 0)
        return false;
    for (uint32_t i = 0; i < count; i++) {
        if (!put(field + (size_t)i * (size / count), size / count, &text) || *text != (i + 1 < count ? ',' : '\0'))
            return false;
        text += *text == ',';
    }
    return true;
}

static bool put_value(uint8_t *field, const deckhand_initial_value *value, const ProgramMap *map)
{
    if (value->text)
        return put_text(field, value->size, value->text, map);
    if (value->hex)
        return put_hex(field, value->size, value->hex);
    if (value->binary)
        return put_numbers(field, value->size, value->binary, put_binary);
    if (value->packed)
        return put_numbers(field, value->size, value->packed, put_packed);
    if (value->size > sizeof value->address)
        return false;
    put_be(field, value->size, value->address);
    return true;
}

bool initial_values_apply(const deckhand_initial_value *values, const ProgramMap *map, Module *module, Error *error)
{
    for (const deckhand_initial_value *value = values; value->size > 0; value++)
        if ((uint64_t)value->offset + value->size > module->size ||
            !put_value(module->image + value->offset, value, map))
            return FAIL(error, "initial value %td, for the %u bytes at offset 0x%X, is malformed or does not fit",
                        value - values + 1, value->size, value->offset);
    return true;
}
