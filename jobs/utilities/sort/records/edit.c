/* See z/OS DFSORT Application Programming Guide (SC23-6878), "OUTFIL control statements", under p,m,f,edit. */
#include "jobs/utilities/sort/records/edit.h"

#include "support/ascii.h"
#include "support/ebcdic.h"
#include "support/word_list.h"

enum { LONGEST_PATTERN = 44, EBCDIC_FULL_STOP = 0x4B };

/*
 * A mask is its `lead`, then as many digits as the number has, then its `tail`. The last digit in front of the point is
 * always shown, and those before it are shown as `digit` says. A mask without `digit` is its `tail` alone.
 */
static const struct {
    const char *lead;
    char digit, thousands, point;
    const char *tail, *signs;
} masks[] = {
    {"", 'I', 0, 0, "S", "   -"},          {"", 'T', 0, 0, "S", "   -"},         {"", 'I', ',', '.', "S", "   -"},
    {"", 'I', ',', '.', "CR", "    "},     {"S", 'I', ',', '.', "", "+-  "},     {"S", 'I', ',', '.', "S", " ( )"},
    {"", 0, 0, 0, "III-TTT-TTTT", "    "}, {"", 0, 0, 0, "TTT-TT-TTTT", "    "}, {"", 0, 0, 0, "IT:TT:TT", "    "},
    {"", 0, 0, 0, "IT/TT/TT", "    "},     {"", 'I', 0, 0, "", "    "},          {"", 'T', 0, 0, "", "    "},
    {"S", 'I', ',', 0, "", " -  "},        {"S", 'I', '.', 0, "", " -  "},       {"S", 'I', ' ', 0, "S", " ( )"},
    {"", 'I', ' ', 0, "S", "   -"},        {"S", 'I', ' ', 0, "", " -  "},       {"S", 'I', '\'', 0, "", " -  "},
    {"S", 'I', ',', '.', "", " -  "},      {"S", 'I', '.', ',', "", " -  "},     {"S", 'I', ' ', ',', "S", " ( )"},
    {"", 'I', ' ', ',', "S", "   -"},      {"S", 'I', ' ', ',', "", " -  "},     {"S", 'I', '\'', '.', "", " -  "},
    {"S", 'I', '\'', ',', "", " -  "},     {"S", 'I', 0, 0, "", " -  "},         {"S", 'T', 0, 0, "", "+-  "},
};

/* These are the bytes that stand for digits and for the sign in a pattern. The sign is -1 if nothing does. */
typedef struct PatternLetters {
    int insignificant, significant, sign;
} PatternLetters;

static uint8_t ebcdic(char character)
{
    return ebcdic_037.from_latin1[(uint8_t)character];
}

static void set_pattern(SortEdit *edit, const uint8_t *pattern, size_t length, PatternLetters letters)
{
    memcpy(edit->characters, pattern, length);
    for (size_t i = 0; i < length; i++) {
        bool is_sign = pattern[i] == letters.sign && (i == 0 || i == length - 1);
        edit->roles[i] = (char)(pattern[i] == letters.insignificant ? 'I'
                                : pattern[i] == letters.significant ? 'T'
                                : is_sign                           ? 'S'
                                                                    : ' ');
    }
    if (length > 2 && pattern[length - 2] == ebcdic('C') && pattern[length - 1] == ebcdic('R'))
        edit->roles[length - 2] = edit->roles[length - 1] = 'C';
    edit->roles[length] = '\0';
    edit->length = (uint32_t)length;
}

SortEdit sort_edit_by_mask(unsigned mask, unsigned digits)
{
    uint8_t pattern[LONGEST_EDIT];
    size_t length = 0;
    if (*masks[mask].lead)
        pattern[length++] = ebcdic('S');
    unsigned decimals = masks[mask].point ? 2 : 0;
    for (unsigned left = masks[mask].digit ? MAX(digits, decimals + 1) : 0; left-- > 0;) {
        pattern[length++] = ebcdic((char)(left <= decimals ? 'T' : masks[mask].digit));
        if (decimals && left == decimals)
            pattern[length++] = ebcdic(masks[mask].point);
        else if (masks[mask].thousands && left > decimals && (left - decimals) % 3 == 0)
            pattern[length++] = ebcdic(masks[mask].thousands);
    }
    for (const char *tail = masks[mask].tail; *tail; tail++)
        pattern[length++] = ebcdic(*tail);

    SortEdit edit = {0};
    set_pattern(&edit, pattern, length, (PatternLetters){ebcdic('I'), ebcdic('T'), ebcdic('S')});
    for (size_t i = 0; i < EDIT_SIGNS; i++)
        edit.signs[i] = ebcdic(masks[mask].signs[i]);
    /* A number of one or two digits has no room for the whole pattern. */
    if (decimals && digits <= decimals)
        edit.length -= decimals + 2 - digits;
    return edit;
}

/* Returns the number of a mask such as M12, or -1. */
static int mask_number(const SortOperand *operand)
{
    const char *word = operand->text;
    if (operand->value || word[0] != 'M' || !is_digit(word[1]) || (word[2] && (!is_digit(word[2]) || word[3])))
        return -1;
    int number = word[2] ? (word[1] - '0') * 10 + word[2] - '0' : word[1] - '0';
    return number < (int)COUNT_OF(masks) ? number : -1;
}

static bool has_keyword(const SortOperand *operand, const char *start, size_t length)
{
    return operand->value && strncmp(operand->text, start, strlen(start)) == 0 && strlen(operand->text) == length;
}

static const char conversions[] = "BI FI PD PDC PDF ZD ZDC ZDF CSF FS";

bool sort_edit_follows(const SortCursor *cursor)
{
    const SortOperand *next = cursor->at;
    if (sort_at_end(cursor) || next->kind != SYNTAX_WORD || next->prefix)
        return false;
    return mask_number(next) >= 0 || has_keyword(next, "ED", 4) || has_keyword(next, "SIGN", 5) ||
           word_is_exactly(next->text, next->value ? "TO LENGTH" : conversions);
}

static void convert_to(SortReader *reader, SortEdit *edit, const SortOperand *name, unsigned digits)
{
    SortCursor cursor = sort_cursor(reader, name);
    const char *word = cursor.at->text;
    if (!sort_take_word(&cursor, conversions))
        sort_expected(&cursor, "BI, FI, PD, PDC, PDF, ZD, ZDC, ZDF, CSF or FS");
    if (*word == 'P')
        *edit = (SortEdit){.format = DATA_PD, .plus = word[2] == 'F' ? 0xF : 0xC, .length = digits / 2 + 1};
    else if (*word == 'Z')
        *edit = (SortEdit){.format = DATA_ZD, .plus = word[2] == 'C' ? 0xC : 0xF, .length = digits};
    else if (word[1] == 'I')
        *edit = (SortEdit){.format = *word == 'B' ? DATA_BI : DATA_FI, .length = digits <= 9 ? 4 : 8};
    else
        *edit = sort_edit_by_mask(25, digits);
}

/* Returns the bytes of an operand that may be given with apostrophes or without. */
static Record characters_of(SortReader *reader, const SortOperand *operand)
{
    if (operand->kind == SYNTAX_LIST && operand->count == 1 && operand->items->kind == SYNTAX_STRING)
        operand = operand->items;
    if (operand->kind == SYNTAX_STRING)
        return operand->string;
    return sort_encode(reader, operand->place, operand->text, strlen(operand->text));
}

/* The letters of EDxy and SIGNz stand for I, T and S. Without SIGNS, an S is a character like any other. */
static void read_pattern(SortReader *reader, SortEdit *edit, const SortOperand *keyword, const SortOperand *signs)
{
    Record pattern = characters_of(reader, keyword->value);
    PatternLetters letters = {ebcdic(keyword->text[2]), ebcdic(keyword->text[3]), signs ? ebcdic(signs->text[4]) : -1};
    if (pattern.length == 0 || pattern.length > LONGEST_PATTERN)
        sort_fail(reader, keyword->place, "a pattern has from 1 to %d characters", LONGEST_PATTERN);
    *edit = (SortEdit){0};
    set_pattern(edit, pattern.bytes, pattern.length, letters);
    memset(edit->signs, EBCDIC_BLANK, sizeof edit->signs);
    if (!strpbrk(edit->roles, "IT"))
        sort_fail(reader, keyword->place, "this pattern has no place for a digit");
}

static void read_signs(SortReader *reader, SortEdit *edit, const SortOperand *list)
{
    SortCursor cursor = sort_cursor(reader, list);
    for (size_t i = 0; i < EDIT_SIGNS && !sort_at_end(&cursor); i++) {
        Record sign = characters_of(reader, cursor.at);
        if (sign.length > 1)
            sort_expected(&cursor, "one character");
        if (sign.length == 1)
            edit->signs[i] = sign.bytes[0];
        cursor.at++;
    }
    sort_require_end(&cursor);
}

SortEdit *sort_edit_read_with_mask(SortCursor *cursor, unsigned digits, unsigned mask)
{
    SortReader *reader = cursor->reader;
    const SortOperand *form = NULL, *signs = NULL, *length = NULL;
    while (sort_edit_follows(cursor)) {
        const SortOperand *next = cursor->at++;
        const SortOperand **kept = *next->text == 'S' ? &signs : *next->text == 'L' ? &length : &form;
        if (*kept)
            sort_fail(reader, next->place, "%s cannot be given with %s", next->text, (*kept)->text);
        *kept = next;
    }
    SortEdit *edit = SORT_NEW(reader, SortEdit);
    if (!form || *form->text == 'M')
        *edit = sort_edit_by_mask(form ? (unsigned)mask_number(form) : mask, digits);
    else if (*form->text == 'E')
        read_pattern(reader, edit, form, signs);
    else
        convert_to(reader, edit, form->value ? form->value : form, digits);
    if (signs)
        read_signs(reader, edit, signs->value);
    if (length)
        edit->length = (uint32_t)sort_as_number(reader, length->value, 1, LONGEST_PATTERN);
    return edit;
}

/* Takes the lowest digit off. Most numbers have 64 bits, which divide far faster. */
static uint8_t take_digit(Uint128 *magnitude)
{
    Uint128 rest = high_half(*magnitude) ? *magnitude / 10 : (uint64_t)*magnitude / 10;
    uint8_t digit = (uint8_t)(*magnitude - rest * 10);
    *magnitude = rest;
    return digit;
}

void sort_write_number(DataFormat format, uint8_t plus, FieldNumber number, uint8_t *to, uint32_t length)
{
    uint32_t last = length - 1;
    uint8_t sign = number.negative ? 0xD : plus;
    Int128 binary = format == DATA_FI ? number_value(number) : (Int128)number.magnitude;
    for (uint32_t i = last + 1; i-- > 0;) {
        if (format == DATA_ZD) {
            to[i] = (uint8_t)((i == last ? sign << 4 : EBCDIC_ZERO) | take_digit(&number.magnitude));
        } else if (format == DATA_PD) {
            uint8_t low = i == last ? sign : take_digit(&number.magnitude);
            to[i] = (uint8_t)(take_digit(&number.magnitude) << 4 | low);
        } else {
            to[i] = (uint8_t)binary;
            binary >>= 8;
        }
    }
}

/* Fills in the digits and signs, and returns the place of the first that is shown, or the length if none is. */
static size_t fill_pattern(const SortEdit *edit, size_t length, FieldNumber number, uint8_t *text)
{
    size_t start = length;
    for (size_t i = length; i-- > 0;) {
        char role = edit->roles[i];
        text[i] = edit->characters[i];
        if (role == 'I' || role == 'T') {
            uint8_t digit = take_digit(&number.magnitude);
            text[i] = EBCDIC_ZERO | digit;
            start = role == 'T' || digit != 0 ? i : start;
        } else if (role == 'S') {
            text[i] = edit->signs[(i == 0 ? LEADING_PLUS : TRAILING_PLUS) + number.negative];
        } else if (role == 'C' && !number.negative) {
            text[i] = EBCDIC_BLANK;
        }
    }
    bool follows_point = start > 0 && edit->roles[start] == 'T' && edit->characters[start - 1] == EBCDIC_FULL_STOP;
    return start - follows_point;
}

void sort_edit_write(const SortEdit *edit, FieldNumber number, uint8_t *to)
{
    if (edit->format) {
        sort_write_number(edit->format, edit->plus, number, to, edit->length);
        return;
    }
    uint8_t text[LONGEST_EDIT];
    size_t length = strlen(edit->roles), start = fill_pattern(edit, length, number, text);
    /* What stands before the first place for a digit, such as a sign or a dollar, floats up to the first digit. */
    size_t floating = start < length ? MIN(strcspn(edit->roles, "IT"), start) : 0;
    memmove(text + start - floating, text, floating);
    size_t shown = MIN(length - start + floating, edit->length);
    memset(to, EBCDIC_BLANK, edit->length - shown);
    memcpy(to + edit->length - shown, text + length - shown, shown);
}
