#include "jobs/utilities/sort/records/justify.h"

#include "jobs/utilities/sort/records/parse.h"
#include "support/ebcdic.h"
#include "support/word_list.h"

struct SortJustify {
    bool squeezes, shifts_right;
    uint32_t length;
    bool is_blank[CODEPAGE_SIZE]; /* PREBLANK adds to the blank itself. */
    Record lead, middle, trail;
    uint8_t pair;  /* SQZ leaves all that is between two of these. It may be 0. */
    uint8_t *text; /* This has room for the longest result, before that is cut to `length`. */
};

SortJustify *sort_justify_read(SortReader *reader, const SortOperand *keyword, uint32_t length)
{
    SortJustify *justify = SORT_NEW(reader, SortJustify);
    *justify = (SortJustify){.squeezes = *keyword->text == 'S', .length = length};
    justify->is_blank[EBCDIC_BLANK] = true;
    const SortOperand *shift = NULL, *value;
    for (SortCursor cursor = sort_cursor(reader, keyword->value); !sort_at_end(&cursor);) {
        if ((value = sort_take_value(&cursor, "SHIFT"))) {
            shift = value;
        } else if ((value = sort_take_value(&cursor, "LENGTH"))) {
            justify->length = (uint32_t)sort_as_number(reader, value, 1, SORT_LONGEST_RECORD);
        } else if ((value = sort_take_value(&cursor, "PREBLANK"))) {
            Record blanks = sort_as_string(reader, value);
            for (uint32_t i = 0; i < blanks.length; i++)
                justify->is_blank[blanks.bytes[i]] = true;
        } else if ((value = sort_take_value(&cursor, "LEAD"))) {
            justify->lead = sort_as_string(reader, value);
        } else if ((value = sort_take_value(&cursor, "TRAIL"))) {
            justify->trail = sort_as_string(reader, value);
        } else if (justify->squeezes && (value = sort_take_value(&cursor, "MID"))) {
            justify->middle = sort_as_string(reader, value);
        } else if (justify->squeezes && (value = sort_take_value(&cursor, "PAIR"))) {
            justify->pair = sort_as_pair(reader, value);
        } else {
            sort_unsupported(&cursor, keyword->text);
        }
    }
    if (!shift || !word_is_exactly(shift->text, "LEFT RIGHT"))
        sort_fail(reader, keyword->place, "%s needs SHIFT=LEFT or SHIFT=RIGHT", keyword->text);
    justify->shifts_right = *shift->text == 'R';
    size_t room = (size_t)length * (1 + justify->middle.length) + justify->lead.length + justify->trail.length;
    justify->text = sort_allocate(reader, room, 1);
    return justify;
}

uint32_t sort_justify_length(const SortJustify *justify)
{
    return justify->length;
}

static uint8_t *append(uint8_t *at, Record string)
{
    return string.length > 0 ? mempcpy(at, string.bytes, string.length) : at;
}

/* The text begins and ends with other than blanks. */
static uint8_t *squeeze(const SortJustify *justify, Record text, uint8_t *at)
{
    bool is_paired = false, has_skipped = false;
    for (uint32_t i = 0; i < text.length; i++) {
        uint8_t byte = text.bytes[i];
        if (justify->is_blank[byte] && !is_paired) {
            has_skipped = true;
            continue;
        }
        if (has_skipped)
            at = append(at, justify->middle);
        *at++ = byte;
        has_skipped = false;
        is_paired ^= justify->pair && byte == justify->pair;
    }
    return at;
}

void sort_justify_apply(const SortJustify *justify, Record field, uint8_t *to)
{
    for (; field.length > 0 && justify->is_blank[field.bytes[0]]; field.length--)
        field.bytes++;
    while (field.length > 0 && justify->is_blank[field.bytes[field.length - 1]])
        field.length--;
    uint8_t *end = append(justify->text, justify->lead);
    end = append(justify->squeezes ? squeeze(justify, field, end) : append(end, field), justify->trail);

    size_t kept = MIN((size_t)(end - justify->text), (size_t)justify->length);
    memset(to, EBCDIC_BLANK, justify->length);
    if (justify->shifts_right)
        memcpy(to + justify->length - kept, end - kept, kept);
    else
        memcpy(to, justify->text, kept);
}
