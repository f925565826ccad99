#include "runtime/decimal/edit.h"

#include "runtime/decimal/packed.h"

enum { DIGIT_SELECTOR = 0x20, SIGNIFICANCE_STARTER = 0x21, FIELD_SEPARATOR = 0x22, ZONE = 0xF0, NO_DIGIT = 0x10 };

Edited decimal_edit(uint8_t *pattern, uint32_t length, const uint8_t *source, uint32_t available)
{
    uint8_t result[EDIT_MOST_BYTES];
    const uint8_t *end = source + available;
    unsigned fill = pattern[0], waiting = NO_DIGIT, any_digits = 0;
    int32_t mark = EDIT_NO_MARK;
    bool significant = false;
    for (uint32_t at = 0; at < length; at++) {
        unsigned character = pattern[at], digit = waiting;
        if (character != DIGIT_SELECTOR && character != SIGNIFICANCE_STARTER) {
            if (UNLIKELY(character == FIELD_SEPARATOR)) {
                significant = false;
                any_digits = 0;
            }
            result[at] = (uint8_t)(significant ? character : fill);
            continue;
        }
        bool plus = false;
        waiting = NO_DIGIT;
        if (digit == NO_DIGIT) {
            if (UNLIKELY(source == end || *source >> 4 > 9))
                return (Edited){source == end ? EDIT_SOURCE_ENDED : EDIT_BAD_DIGIT, EDIT_NO_MARK};
            unsigned right = *source & 15;
            digit = *source++ >> 4;
            if (sign_is_valid(right))
                plus = !sign_is_minus(right);
            else
                waiting = right;
        }
        mark = digit && !significant ? (int32_t)at : mark;
        significant |= digit != 0;
        any_digits |= digit;
        result[at] = (uint8_t)(significant ? ZONE | digit : fill);
        significant = (significant | (character == SIGNIFICANCE_STARTER)) & !plus;
    }
    memcpy(pattern, result, length);
    return (Edited){!any_digits ? 0 : significant ? 1 : 2, mark};
}
