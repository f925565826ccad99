/* See z/OS DFSORT Application Programming Guide (SC23-6878), "INCLUDE control statement". */
#include "dataset/sort/date_fields.h"
#include "jobs/utilities/sort/language/dates.h"
#include "jobs/utilities/sort/records/test.h"
#include "support/ebcdic.h"
#include "support/word_list.h"

typedef struct ConditionReader {
    SortReader *reader;
    DataFormat usual;
    uint32_t reach;
} ConditionReader;

static const struct {
    const char *words;
    unsigned outcomes;
    bool is_for_bits;
} relations[] = {
    {"EQ", OUTCOME_EQUAL, false},
    {"NE", OUTCOME_LESS | OUTCOME_GREATER, false},
    {"LT", OUTCOME_LESS, false},
    {"LE", OUTCOME_LESS | OUTCOME_EQUAL, false},
    {"GT", OUTCOME_GREATER, false},
    {"GE", OUTCOME_GREATER | OUTCOME_EQUAL, false},
    {"NONE BZ", OUTCOME_LESS, true},
    {"SOME BM", OUTCOME_EQUAL, true},
    {"ALL BO", OUTCOME_GREATER, true},
    {"NOTNONE BNZ", OUTCOME_EQUAL | OUTCOME_GREATER, true},
    {"NOTSOME BNM", OUTCOME_LESS | OUTCOME_GREATER, true},
    {"NOTALL BNO", OUTCOME_LESS | OUTCOME_EQUAL, true},
};

static bool is_bytes_format(DataFormat format)
{
    return format == DATA_CH || format == DATA_AC || format == DATA_AQ || format == DATA_BI;
}

/* Returns a constant that is cut or filled up to a length. */
static SortField constant_field(SortReader *reader, Record string, uint32_t length, uint8_t fill)
{
    uint8_t *bytes = sort_allocate(reader, length, 1);
    memset(bytes, fill, length);
    memcpy(bytes, string.bytes, MIN(string.length, length));
    return (SortField){.parsed = bytes, .length = length};
}

static void require_yes_or_no(const SortCursor *cursor, const SortTest *test, SortPlace place)
{
    if (test->outcomes != OUTCOME_EQUAL && test->outcomes != (OUTCOME_LESS | OUTCOME_GREATER))
        sort_fail(cursor->reader, place, "only EQ and NE can be used here");
}

/* Reads B'1..0....', in which a full stop is a bit that does not count. */
static void read_bit_pattern(SortReader *reader, const SortOperand *constant, SortTest *test)
{
    uint32_t length = test->field.length;
    uint8_t *ones = sort_allocate(reader, length, 1), *mask = sort_allocate(reader, length, 1);
    const char *bits = (const char *)constant->string.bytes;
    if (constant->string.length % 8 || strspn(bits, "01.") < constant->string.length)
        sort_fail(reader, constant->place, "a constant of bits needs groups of eight of 0, 1 and the full stop");
    for (uint32_t i = 0; i < MIN(constant->string.length, 8 * length); i++) {
        ones[i / 8] |= (uint8_t)((bits[i] == '1') << (7 - i % 8));
        mask[i / 8] |= (uint8_t)((bits[i] != '.') << (7 - i % 8));
    }
    test->other = (SortField){.parsed = ones, .length = length};
    test->mask = mask;
}

static bool is_bit_string(const SortOperand *operand)
{
    return operand->kind == SYNTAX_STRING && *operand->text == 'B';
}

static void read_bit_test(SortCursor *cursor, SortTest *test)
{
    const SortOperand *mask = sort_require_operand(cursor, "a mask");
    test->kind = TEST_BITS;
    if (is_bit_string(mask))
        read_bit_pattern(cursor->reader, mask, test);
    else
        test->other = constant_field(cursor->reader, sort_as_string(cursor->reader, mask), test->field.length, 0);
}

/* The letters of UC, LC and MC are upper, lower and mixed case. UN, LN and MN add the digits. */
static const uint8_t *class_table(SortReader *reader, const char *name)
{
    uint8_t *table = sort_allocate(reader, CODEPAGE_SIZE, 1);
    for (int character = '0'; character <= 'z'; character++) {
        bool is_upper = character >= 'A' && character <= 'Z', is_lower = character >= 'a';
        table[ebcdic_037.from_latin1[character]] =
            (is_upper && *name != 'L') || (is_lower && *name != 'U') || (character <= '9' && name[1] == 'N');
    }
    return table;
}

static void read_string_test(SortCursor *cursor, SortTest *test, SortPlace place, Record string, uint8_t fill)
{
    SortReader *reader = cursor->reader;
    DataFormat format = test->field.format;
    if (format == DATA_SS) {
        require_yes_or_no(cursor, test, place);
        test->kind = TEST_SUBSTRING;
        test->other = constant_field(reader, string, string.length, 0);
    } else if (is_bytes_format(format) || format == DATA_PD0) {
        test->kind = format == DATA_PD0 ? TEST_NUMBERS : TEST_BYTES;
        test->other = constant_field(reader, string, test->field.length, fill);
        test->other.format = format;
    } else {
        sort_fail(reader, place, "a field in a numeric format is compared with a number, and not with a string");
    }
}

static bool joins_or_ends(const SortCursor *cursor, size_t ahead)
{
    return sort_operands_left(cursor) <= ahead || word_is_exactly(cursor->at[ahead].text, "AND & OR |");
}

static void read_field_test(ConditionReader *conditions, SortCursor *cursor, SortTest *test, SortPlace place)
{
    test->other = sort_require_field(cursor, conditions->usual);
    conditions->reach = MAX(conditions->reach, sort_field_reach(&test->other));
    DataFormat first = test->field.format, second = test->other.format;
    bool are_short_binary = first == DATA_BI && second == DATA_BI && MAX(test->field.length, test->other.length) <= 8;
    if (is_bytes_format(first) && is_bytes_format(second) && !are_short_binary) {
        test->kind = TEST_BYTES;
        test->fill = first == DATA_BI && second == DATA_BI ? 0 : EBCDIC_BLANK;
    } else if (longest_number_field(first) && longest_number_field(second)) {
        test->kind = TEST_NUMBERS;
        sort_require_numeric(cursor->reader, place, &test->other);
    } else {
        sort_fail(cursor->reader, place, "fields in these two formats cannot be compared");
    }
}

static void read_date_test(ConditionReader *conditions, SortCursor *cursor, SortTest *test, SortPlace place)
{
    unsigned rest_digits = date_rest_digits(test->field.format, test->field.length);
    test->kind = TEST_DATES;
    if (cursor->at->kind == SYNTAX_STRING && *cursor->at->text == 'Y') {
        test->other = sort_year_constant(cursor->reader, cursor->at++, 2 + rest_digits);
        return;
    }
    SortCursor probe = *cursor;
    if (sort_take_span(&probe, &test->other) && test->other.length > 0)
        test->other = sort_require_field(cursor, conditions->usual);
    if (!is_date_format(test->other.format) || date_rest_digits(test->other.format, test->other.length) != rest_digits)
        sort_fail(cursor->reader, place, "a date is compared with Y'...', or with a date that has the same parts");
    conditions->reach = MAX(conditions->reach, sort_field_reach(&test->other));
}

/* Reads what the field is compared with. */
static void read_comparand(ConditionReader *conditions, SortCursor *cursor, SortTest *test, SortPlace place)
{
    SortReader *reader = cursor->reader;
    if (sort_at_end(cursor))
        sort_expected(cursor, "a constant or a field");
    const SortOperand *operand = cursor->at;
    Record date;
    DataFormat date_format;
    if (is_date_format(test->field.format)) {
        read_date_test(conditions, cursor, test, place);
    } else if (sort_take_word(cursor, "NUM")) {
        DataFormat format = test->field.format;
        if (format != DATA_ZD && format != DATA_PD && format != DATA_FS)
            sort_fail(reader, place, "NUM is for the formats ZD, PD and FS");
        test->kind = TEST_NUMERIC;
    } else if (sort_take_word(cursor, "UC LC MC UN LN MN")) {
        test->kind = TEST_CLASS;
        test->mask = class_table(reader, operand->text);
    } else if (is_bit_string(operand)) {
        test->kind = TEST_PATTERN;
        read_bit_pattern(reader, cursor->at++, test);
    } else if (operand->kind == SYNTAX_STRING) {
        read_string_test(cursor, test, place, sort_as_string(reader, cursor->at++),
                         *operand->text == 'C' ? EBCDIC_BLANK : 0);
    } else if (sort_take_date(cursor, &date, &date_format)) {
        test->kind = TEST_NUMBERS;
        if (date_format == DATA_PD)
            test->number = field_number(DATA_PD, date.bytes, date.length);
        else
            read_string_test(cursor, test, place, date, EBCDIC_BLANK);
    } else if (joins_or_ends(cursor, 1) && sort_take_decimal(cursor, false, &test->number)) {
        test->kind = TEST_NUMBERS;
    } else {
        read_field_test(conditions, cursor, test, place);
    }
    if (test->kind == TEST_NUMBERS)
        sort_require_numeric(reader, place, &test->field);
    if (test->kind == TEST_NUMERIC || test->kind == TEST_CLASS || test->kind == TEST_PATTERN)
        require_yes_or_no(cursor, test, place);
}

static SortTest *read_comparison(ConditionReader *conditions, SortCursor *cursor)
{
    SortTest *test = SORT_NEW(cursor->reader, SortTest);
    SortPlace place = sort_place(cursor);
    test->field = sort_require_field(cursor, conditions->usual);
    if (!test->field.format)
        sort_expected(cursor, "the field's format");
    conditions->reach = MAX(conditions->reach, sort_field_reach(&test->field));
    for (size_t i = 0; i < COUNT_OF(relations); i++) {
        if (!sort_take_word(cursor, relations[i].words))
            continue;
        test->outcomes = relations[i].outcomes;
        if (relations[i].is_for_bits)
            read_bit_test(cursor, test);
        else
            read_comparand(conditions, cursor, test, place);
        return test;
    }
    sort_expected(cursor, "EQ, NE, GT, GE, LT or LE");
}

static SortTest *read_expression(ConditionReader *conditions, const SortOperand *list);

/* Reads parts that OR joins, each of which is parts that AND joins. */
static SortTest *read_joined(ConditionReader *conditions, SortCursor *cursor, SortTestKind kind)
{
    SortTest *whole = SORT_NEW(cursor->reader, SortTest), *last = NULL;
    whole->kind = kind;
    do {
        SortTest *part;
        if (kind == TEST_ANY_OF)
            part = read_joined(conditions, cursor, TEST_ALL_OF);
        else if (!sort_at_end(cursor) && cursor->at->kind == SYNTAX_LIST)
            part = read_expression(conditions, cursor->at++);
        else
            part = read_comparison(conditions, cursor);
        *(last ? &last->next : &whole->first_part) = part;
        last = part;
    } while (sort_take_word(cursor, kind == TEST_ANY_OF ? "OR |" : "AND &"));
    return last == whole->first_part ? last : whole;
}

static SortTest *read_expression(ConditionReader *conditions, const SortOperand *list)
{
    SortCursor cursor = sort_cursor(conditions->reader, list);
    if (sort_operands_left(&cursor) == 1 && sort_take_word(&cursor, "ALL NONE")) {
        SortTest *constant = SORT_NEW(cursor.reader, SortTest);
        constant->kind = *cursor.at[-1].text == 'A' ? TEST_ALL_OF : TEST_ANY_OF;
        return constant;
    }
    SortTest *test = read_joined(conditions, &cursor, TEST_ANY_OF);
    if (!sort_at_end(&cursor))
        sort_expected(&cursor, "AND or OR");
    return test;
}

SortCondition *sort_condition_read(SortReader *reader, const SortOperand *operand, DataFormat usual)
{
    ConditionReader conditions = {.reader = reader, .usual = usual};
    SortCondition *condition = SORT_NEW(reader, SortCondition);
    condition->root = read_expression(&conditions, operand);
    condition->reach = conditions.reach;
    condition->place = operand->place;
    return condition;
}
