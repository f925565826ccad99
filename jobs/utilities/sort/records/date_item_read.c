/* See z/OS DFSORT Application Programming Guide (SC23-6878), "OUTFIL control statements", under p,m,Y2x and p,m,Y4x. */
#include "jobs/utilities/sort/records/date_item.h"
#include "support/word_list.h"

static const struct {
    const char *word;
    DateStep step;
    int amount;
} steps[] = {
    {"ADDDAYS", STEP_DAYS, 1},
    {"SUBDAYS", STEP_DAYS, -1},
    {"ADDMONS", STEP_MONTHS, 1},
    {"SUBMONS", STEP_MONTHS, -1},
    {"ADDYEARS", STEP_MONTHS, 12},
    {"SUBYEARS", STEP_MONTHS, -12},
    {"LASTDAYW", STEP_TO_END_OF_WEEK, 0},
    {"LASTDAYM", STEP_TO_END_OF_PERIOD, 1},
    {"LASTDAYQ", STEP_TO_END_OF_PERIOD, 3},
    {"LASTDAYY", STEP_TO_END_OF_PERIOD, 12},
};

static void require_whole_date(SortReader *reader, SortPlace place, const SortField *field)
{
    if (!is_date_format(field->format) || date_rest_digits(field->format, field->length) < JULIAN_DIGITS)
        sort_fail(reader, place, "this needs a field with a whole date, such as 1,8,Y4T or 1,3,Y2U");
}

/* Reads the constant or the field behind ADDDAYS and its kin. */
static void read_amount(SortCursor *cursor, SortDateItem *item)
{
    SortPlace place = sort_place(cursor);
    FieldNumber constant;
    if (sort_take_decimal(cursor, true, &constant)) {
        constant.magnitude = MIN(constant.magnitude, (Uint128)INT32_MAX);
        item->amount *= (int64_t)number_value(constant);
        return;
    }
    item->other = sort_require_field(cursor, DATA_UNSPECIFIED);
    sort_require_numeric(cursor->reader, place, &item->other);
}

static void take_step(SortCursor *cursor, SortDateItem *item)
{
    static const char *const weekdays[DAYS_IN_A_WEEK] = {"NEXTDSUN PREVDSUN", "NEXTDMON PREVDMON", "NEXTDTUE PREVDTUE",
                                                         "NEXTDWED PREVDWED", "NEXTDTHU PREVDTHU", "NEXTDFRI PREVDFRI",
                                                         "NEXTDSAT PREVDSAT"};
    for (int i = 0; i < DAYS_IN_A_WEEK && !item->step; i++) {
        if (sort_take_word(cursor, weekdays[i])) {
            item->step = *cursor->at[-1].text == 'N' ? STEP_TO_NEXT_WEEKDAY : STEP_TO_PREVIOUS_WEEKDAY;
            item->amount = i;
        }
    }
    for (size_t i = 0; i < COUNT_OF(steps) && !item->step; i++) {
        if (sort_take_word(cursor, steps[i].word)) {
            item->step = steps[i].step;
            item->amount = steps[i].amount;
        }
    }
    if (item->step == STEP_DAYS || item->step == STEP_MONTHS)
        read_amount(cursor, item);
}

static void set_separator(SortReader *reader, SortDateItem *item, SortPlace place, const char *text)
{
    Record separator = sort_encode(reader, place, text, strlen(text));
    if (separator.length != 1)
        sort_fail(reader, place, "a date has one character as its separator");
    item->separator = separator.bytes[0];
}

/* Keeps the picture, but its tildes only if there is a separator. */
static void set_picture(SortDateItem *item, const char *picture)
{
    for (; *picture; picture++)
        if (*picture != '~' || item->separator)
            item->picture[item->length++] = *picture;
}

static void set_year_and_rest(SortDateItem *item, const DateLayout *layout, const char *year, const char *rest)
{
    set_picture(item, layout->ends_with_year ? rest : year);
    set_picture(item, *rest ? "~" : "");
    set_picture(item, layout->ends_with_year ? year : rest);
}

static void set_edit(SortDateItem *item, const SortEdit *edit)
{
    item->edit = edit;
    item->length = edit->length;
}

/* Reads the format of TOJUL or TOGREG, such as Y4T or Y2W(/). */
static void read_target(SortReader *reader, SortDateItem *item, const SortOperand *target, bool is_julian)
{
    if (target->kind == SYNTAX_LIST && target->count == 1)
        target = target->items;
    const char *packed_formats = is_julian ? "Y2U Y2X Y4U Y4X" : "Y2V Y2Y Y4V Y4Y";
    bool is_packed = !target->value && word_is_exactly(target->text, packed_formats);
    if (!is_packed && !word_is_exactly(target->text, "Y2T Y2W Y4T Y4W"))
        sort_fail(reader, target->place, "one of Y2T Y2W Y4T Y4W, or without a separator of %s, is expected here",
                  packed_formats);
    if (target->value)
        set_separator(reader, item, target->place, target->value->text);
    const DateLayout *layout = date_layout(sort_format_named(target->text));
    set_year_and_rest(item, layout, layout->year_digits == 2 ? "YY" : "YYYY", is_julian ? "JJJ" : "MM~DD");
    if (is_packed) {
        SortEdit *edit = SORT_NEW(reader, SortEdit);
        *edit = (SortEdit){.format = DATA_PD, .plus = 0xC, .length = item->length / 2 + 1};
        set_edit(item, edit);
    }
}

/* Reads DT=(MD4/) or DTNS=(DMY), whose letters give the order of the parts. */
static void read_order(SortReader *reader, SortDateItem *item, const SortOperand *keyword)
{
    enum { PARTS = 3 };
    const char *letters = keyword->value->text;
    bool separates = strcmp(keyword->text, "DT") == 0;
    if (strspn(letters, "MDY4") < PARTS || !memchr(letters, 'M', PARTS) || !memchr(letters, 'D', PARTS) ||
        (letters[PARTS] && !separates))
        sort_fail(reader, keyword->place, "%s needs 3 letters for the order%s", keyword->text,
                  separates ? ", and a separator" : "");
    if (separates)
        set_separator(reader, item, keyword->place, letters + PARTS);
    for (size_t i = 0; i < PARTS; i++) {
        set_picture(item, i > 0 ? "~" : "");
        set_picture(item, letters[i] == 'M' ? "MM" : letters[i] == 'D' ? "DD" : letters[i] == 'Y' ? "YY" : "YYYY");
    }
}

/* Takes the operands that ask for something other than a date. */
static bool take_property(SortCursor *cursor, SortDateItem *item)
{
    SortReader *reader = cursor->reader;
    const SortOperand *value;
    if ((value = sort_take_value(cursor, "WEEKDAY"))) {
        if (!word_is_exactly(value->text, "DIGIT1 CHAR3 CHAR9"))
            sort_fail(reader, value->place, "DIGIT1, CHAR3 or CHAR9 is expected here");
        item->result = RESULT_WEEKDAY;
        item->length = (uint32_t)(value->text[strlen(value->text) - 1] - '0');
    } else if ((value = sort_take_value(cursor, "WEEKNUM"))) {
        if (!word_is_exactly(value->text, "USA ISO"))
            sort_fail(reader, value->place, "USA or ISO is expected here");
        item->result = *value->text == 'U' ? RESULT_USA_WEEK : RESULT_ISO_WEEK;
        item->length = 2;
    } else if (sort_take_word(cursor, "DATEDIFF")) {
        SortPlace place = sort_place(cursor);
        item->other = sort_require_field(cursor, DATA_UNSPECIFIED);
        require_whole_date(reader, place, &item->other);
        item->result = RESULT_DIFFERENCE;
        item->length = 8;
    }
    return item->length > 0;
}

static bool take_conversion(SortCursor *cursor, SortDateItem *item)
{
    take_step(cursor, item);
    const SortOperand *keyword = cursor->at;
    item->result = RESULT_DATE;
    if (sort_take_value(cursor, "TOJUL TOGREG"))
        read_target(cursor->reader, item, keyword->value, strcmp(keyword->text, "TOJUL") == 0);
    else if (item->step)
        sort_expected(cursor, "TOJUL or TOGREG");
    else if (sort_take_value(cursor, "DT DTNS"))
        read_order(cursor->reader, item, keyword);
    else
        return take_property(cursor, item);
    return true;
}

static void expand(SortCursor *cursor, SortDateItem *item)
{
    static const char *const rests[] = {"", "R", "RR", "RRR", "RR~RR"};
    const SortField *field = &item->field;
    item->result = RESULT_EXPANDED;
    set_year_and_rest(item, date_layout(field->format), "YYYY", rests[date_rest_digits(field->format, field->length)]);
    if (!item->separator && sort_edit_follows(cursor))
        set_edit(item, sort_edit_read(cursor, item->length));
}

const SortDateItem *sort_date_item_take(SortCursor *cursor)
{
    SortReader *reader = cursor->reader;
    SortPlace place = sort_place(cursor);
    SortCursor probe = *cursor;
    SortField field;
    if (!sort_take_span(&probe, &field) || field.length == 0)
        return NULL;
    /* A format may have a separator behind it, as in Y2T(/). */
    const SortOperand *format = sort_at_end(&probe) || probe.at->prefix ? NULL : probe.at;
    if (format && format->kind == SYNTAX_WORD && sort_format_named(format->text))
        field.format = sort_format_named(probe.at++->text);
    else
        format = NULL;
    if (!is_date_format(field.format))
        return NULL;
    sort_check_length(reader, place, &field);
    *cursor = probe;

    SortDateItem *item = SORT_NEW(reader, SortDateItem);
    item->field = field;
    if (format && format->value)
        set_separator(reader, item, format->place, format->value->text);
    if (!item->separator && take_conversion(cursor, item))
        require_whole_date(reader, place, &field);
    else
        expand(cursor, item);
    return item;
}
