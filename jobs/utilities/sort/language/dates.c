#include "jobs/utilities/sort/language/dates.h"

#include <stdio.h>
#include <time.h>

#include "support/ascii.h"
#include "support/ebcdic.h"
#include "support/word_list.h"

enum { DATE_TEXT_SIZE = 64, GREATEST_DAYS = 9999, GREATEST_MONTHS = 999 };

/* The patterns are strftime()'s. A tilde stands for the separator that the user gives, if any. */
static const struct {
    const char *name, *pattern;
} numbered[] = {
    {"DATE1", "%Y~%m~%d"},           {"DATE2", "%Y~%m"},    {"DATE3", "%Y~%j"}, {"DATE4", "%Y-%m-%d-%H.%M.%S"},
    {"DATE5", "%Y-%m-%d-%H.%M.%S."}, {"TIME1", "%H~%M~%S"}, {"TIME2", "%H~%M"}, {"TIME3", "%H"},
};

static struct tm time_of_run(const CivilTime *now, long months, long days)
{
    struct tm time = {.tm_year = (int)now->year - 1900,
                      .tm_mon = (int)now->month - 1 + (int)months,
                      .tm_mday = months ? 1 : (int)now->day + (int)days,
                      .tm_sec = (int)(now->since_midnight / TOD_SECOND)};
    (void)timegm(&time);
    return time;
}

/* The separator is the text of the list, unless that is a constant, as a blank or a comma must be. */
static const char *raw_value(SortReader *reader, const SortOperand *operand)
{
    const SortOperand *value = operand->value;
    if (!value)
        return "";
    if (value->kind != SYNTAX_LIST)
        sort_fail(reader, value->place, "the value of %s must be in parentheses", operand->text);
    return value->text;
}

/* Appends the time by a pattern. Each piece goes to strftime() alone, so no separator is taken for a directive. */
static void write_time(char *text, const char *pattern, const char *separator, const struct tm *time)
{
    for (size_t used = strlen(text); *pattern; used = strlen(text)) {
        size_t room = DATE_TEXT_SIZE - used;
        const char directive[] = {pattern[0], pattern[1], '\0'};
        if (*pattern == '%')
            (void)strftime(text + used, room, directive, time);
        else if (*pattern == '~')
            (void)snprintf(text + used, room, "%s", separator);
        else
            (void)snprintf(text + used, room, "%c", *pattern);
        pattern += *pattern == '%' ? 2 : 1;
    }
}

/* Writes DATE=(MD4/), DATENS=(DMY), YDDD=(D4-) or YDDDNS=(YD), whose letters give the order of the parts. */
static void write_date_by_letters(SortReader *reader, const SortOperand *operand, const char *name, char *text)
{
    bool is_julian = *name == 'Y', separates = !strstr(name, "NS");
    const char *letters = operand->value || strcmp(name, "DATE") != 0 ? raw_value(reader, operand) : "MDY/";
    size_t parts = is_julian ? 2 : 3;
    if (strspn(letters, is_julian ? "DY4" : "MDY4") < parts || (strlen(letters) > parts) != separates)
        sort_fail(reader, operand->place, "%s needs %zu letters for the order%s", name, parts,
                  separates ? ", and a separator" : "");
    struct tm time = time_of_run(&reader->now, 0, 0);
    for (size_t i = 0; i < parts; i++) {
        const char *day = is_julian ? "~%j" : "~%d", *year = letters[i] == '4' ? "~%Y" : "~%y";
        const char *pattern = letters[i] == 'M' ? "~%m" : letters[i] == 'D' ? day : year;
        write_time(text, pattern, i > 0 ? letters + parts : "", &time);
    }
}

/* Writes TIME=(24:) or TIMENS=(12). */
static void write_time_by_hours(SortReader *reader, const SortOperand *operand, const char *name, char *text)
{
    const char *hours = operand->value || strcmp(name, "TIME") != 0 ? raw_value(reader, operand) : "24:";
    bool has_12 = strncmp(hours, "12", 2) == 0;
    if (!has_12 && strncmp(hours, "24", 2) != 0)
        sort_fail(reader, operand->place, "%s needs 12 or 24 for the hours", name);
    struct tm time = time_of_run(&reader->now, 0, 0);
    write_time(text, has_12 ? "%I~%M~%S" : "%H~%M~%S", hours + 2, &time);
    if (has_12)
        write_time(text, time.tm_hour < 12 ? " am" : " pm", "", &time);
}

/* Writes DATE1 or one of its kin. `rest` is what follows the name in the word, such as "P+30". */
static void write_numbered(SortReader *reader, const SortOperand *operand, size_t index, const char *rest, char *text)
{
    const char *offset_text = *rest ? rest : operand->suffix;
    bool by_months = strcmp(numbered[index].name, "DATE2") == 0;
    long offset = 0;
    if (*offset_text) {
        SortOperand number = {.kind = SYNTAX_WORD, .place = operand->place, .text = offset_text + 1};
        offset = (long)sort_as_number(reader, &number, 1, by_months ? GREATEST_MONTHS : GREATEST_DAYS);
        offset = *offset_text == '-' ? -offset : offset;
    }
    struct tm time = time_of_run(&reader->now, by_months ? offset : 0, offset);
    write_time(text, numbered[index].pattern, raw_value(reader, operand), &time);
    if (strcmp(numbered[index].name, "DATE5") == 0)
        (void)snprintf(text + strlen(text), DATE_TEXT_SIZE - strlen(text), "%06u",
                       (unsigned)(reader->now.since_midnight % TOD_SECOND / TOD_MICROSECOND));
}

static Record packed(SortReader *reader, const char *digits)
{
    size_t count = strlen(digits), length = count / 2 + 1;
    uint8_t *bytes = sort_allocate(reader, length, 1);
    bytes[length - 1] = 0x0C;
    for (size_t i = 1; i <= count; i++)
        bytes[length - 1 - i / 2] |= (uint8_t)((digits[count - i] & 15) << (i % 2 ? 4 : 0));
    return (Record){.bytes = bytes, .length = (uint32_t)length};
}

static bool write_if_numbered(SortReader *reader, const SortOperand *operand, const char *name, char *text,
                              DataFormat *format)
{
    for (size_t i = 0; i < COUNT_OF(numbered); i++) {
        size_t length = strlen(numbered[i].name);
        if (strncmp(name, numbered[i].name, length) != 0)
            continue;
        bool is_packed = name[length] == 'P' && !operand->value && !strchr(numbered[i].pattern, '-');
        const char *rest = name + length + is_packed;
        if (*rest && !is_one_of(*rest, "+-"))
            return false;
        *format = is_packed ? DATA_PD : DATA_CH;
        write_numbered(reader, operand, i, rest, text);
        return true;
    }
    return false;
}

bool sort_take_date(SortCursor *cursor, Record *bytes, DataFormat *format)
{
    if (sort_at_end(cursor) || cursor->at->kind != SYNTAX_WORD)
        return false;
    SortReader *reader = cursor->reader;
    const SortOperand *operand = cursor->at;
    const char *name = operand->text + (*operand->text == '&');
    char text[DATE_TEXT_SIZE] = "";
    *format = DATA_CH;
    if (word_is_exactly(name, "DATE DATENS YDDD YDDDNS"))
        write_date_by_letters(reader, operand, name, text);
    else if (word_is_exactly(name, "TIME TIMENS"))
        write_time_by_hours(reader, operand, name, text);
    else if (!write_if_numbered(reader, operand, name, text, format))
        return false;
    *bytes = *format == DATA_PD ? packed(reader, text) : sort_encode(reader, operand->place, text, strlen(text));
    cursor->at++;
    return true;
}

SortField sort_year_constant(SortReader *reader, const SortOperand *constant, uint32_t length)
{
    enum { CENTURY_DIGITS = 2 };
    const char *text = sort_copy(reader, constant->string.bytes, constant->string.length);
    SortField field = {.format = length > 2 ? DATA_Y2T : DATA_Y2C, .length = length};
    field.parsed = sort_allocate(reader, length, 1);
    if (field.format == DATA_Y2T && word_is_exactly(text, "LOW BLANKS HIGH")) {
        memset(field.parsed, *text == 'L' ? 0 : *text == 'B' ? EBCDIC_BLANK : UINT8_MAX, length);
        return field;
    }
    char today[DATE_TEXT_SIZE] = "";
    DataFormat format;
    if (word_is_exactly(text, "DATE1 DATE2 DATE3") && write_if_numbered(reader, constant, text, today, &format))
        text = today + CENTURY_DIGITS;
    else if (*constant->suffix)
        sort_fail(reader, constant->place, "only Y'DATE1', Y'DATE2' and Y'DATE3' can be added to");
    if (strlen(text) != length || strspn(text, "0123456789") != length)
        sort_fail(reader, constant->place, "this constant needs %u digits, the year first, to match its field", length);
    memcpy(field.parsed, sort_encode(reader, constant->place, text, length).bytes, length);
    return field;
}

/* A symbol is in local time if its name has an L in front, and otherwise in UTC. */
static void write_system_symbol(SortReader *reader, SortPlace place, const char *name, char *text)
{
    static const struct {
        const char *name, *pattern;
    } symbols[] = {{"YYMMDD", "%y%m%d"}, {"HHMMSS", "%H%M%S"}, {"YR2", "%y"},  {"YR4", "%Y"},
                   {"MON", "%m"},        {"DAY", "%d"},        {"JDAY", "%j"}, {"WDAY", "%a"},
                   {"HR", "%H"},         {"MIN", "%M"},        {"SEC", "%S"}};
    bool is_local = *name == 'L';
    struct tm time = time_of_run(is_local ? &reader->now : &reader->now_in_utc, 0, 0);
    for (size_t i = 0; i < COUNT_OF(symbols); i++)
        if (strcmp(name + is_local, symbols[i].name) == 0)
            write_time(text, symbols[i].pattern, "", &time);
    if (!*text)
        sort_fail(reader, place, "deckhand supports the system symbols for the date and time, and not &%s", name);
    for (; *text; text++)
        *text = upper(*text);
}

const char *sort_with_system_symbols(SortReader *reader, SortPlace place, const char *text)
{
    /* No value is longer than its symbol. */
    char *result = sort_allocate(reader, strlen(text) + 1, 1), *end = result;
    while (*text) {
        if (*text != '&' || !is_letter(text[1])) {
            *end++ = *text++;
            continue;
        }
        const char *name = ++text;
        while (is_alphanumeric(*text))
            text++;
        if (*text == '(')
            sort_fail(reader, place, "deckhand does not support parts of system symbols");
        char value[DATE_TEXT_SIZE] = "";
        write_system_symbol(reader, place, sort_copy(reader, name, (size_t)(text - name)), value);
        end = stpcpy(end, value);
        text += *text == '.';
    }
    return result;
}
