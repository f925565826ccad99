#include "assembler/source/charset.h"

#include "support/ebcdic.h"
#include "support/text.h"

enum { STATEMENT_COLUMNS = 71, RESUME_COLUMN = 15, NO_BREAK_SPACE = 0xA0 };

void charset_init(Charset *charset, const Codepage *page)
{
    Error unused = {0};
    if (page)
        charset->page = *page;
    else
        codepage_open(&charset->page, "037", &unused);
    bool code_taken[CODEPAGE_SIZE] = {0}, byte_placed[CODEPAGE_SIZE] = {0};

    /* Each character that both Latin-1 and the page have keeps its Latin-1 code. */
    for (unsigned code = 0; code < CODEPAGE_SIZE; code++) {
        int byte = charset->page.from_latin1[code];
        if (byte != CODEPAGE_NONE && !byte_placed[byte]) {
            code_taken[code] = byte_placed[byte] = true;
            charset->to_ebcdic[code] = (uint8_t)byte;
        }
    }
    /* The remaining codes are paired with the remaining bytes, both in ascending order. */
    unsigned spare = 0;
    for (unsigned code = 0; code < CODEPAGE_SIZE; code++) {
        if (!code_taken[code]) {
            while (byte_placed[spare])
                spare++;
            charset->to_ebcdic[code] = (uint8_t)spare++;
        }
        charset->from_ebcdic[charset->to_ebcdic[code]] = (char)code;
    }
}

/* Tells whether an EBCDIC byte is one that a string must have twice to mean it once. */
static bool needs_doubling(const Charset *charset, uint8_t byte)
{
    return charset->from_ebcdic[byte] == '\'' || charset->from_ebcdic[byte] == '&';
}

/*
 * Appends a line of EBCDIC that was made from UTF-8. Half of a double-byte character may be the byte of an apostrophe
 * or an ampersand, which is then doubled. As many blanks are taken from the end of the statement's columns, so that a
 * continuation mark stays in its own.
 */
static void append_converted(const Charset *charset, const Bytes *line, Bytes *text)
{
    size_t start = text->count;
    size_t added = 0;
    bool shifted = false;
    for (size_t column = 0; column < line->count; column++) {
        uint8_t byte = line->items[column];
        if (codepage_is_double_byte(&charset->page) && (byte == SHIFT_OUT || byte == SHIFT_IN))
            shifted = byte == SHIFT_OUT;
        for (; column == STATEMENT_COLUMNS && added && text->count > start && VEC_LAST(text) == ' '; added--)
            text->count--;
        VEC_PUSH(text, (uint8_t)charset->from_ebcdic[byte]);
        if (shifted && needs_doubling(charset, byte)) {
            VEC_PUSH(text, (uint8_t)charset->from_ebcdic[byte]);
            added++;
        }
    }
}

/* Returns how many bytes at the front are ASCII characters that the page has. They are the assembler's as they are. */
static size_t ascii_prefix(const Charset *charset, const uint8_t *utf8, size_t size)
{
    size_t at = 0;
    while (at < size && utf8[at] < ASCII_END && charset->page.from_latin1[utf8[at]] != CODEPAGE_NONE)
        at++;
    return at;
}

void charset_from_utf8(const Charset *charset, const uint8_t *utf8, size_t size, Bytes *text)
{
    Bytes line = {0};
    VEC_RESERVE(text, size);
    for (size_t at = 0; at < size;) {
        size_t plain = ascii_prefix(charset, utf8 + at, size - at);
        /* A line that has any other character is converted as a whole. */
        while (at + plain < size && plain && utf8[at + plain - 1] != '\n')
            plain--;
        bytes_append(text, utf8 + at, plain);
        at += plain;
        const uint8_t *end = memchr(utf8 + at, '\n', size - at);
        size_t length = end ? (size_t)(end - utf8) + 1 - at : size - at;
        line.count = 0;
        codepage_from_utf8_or(&charset->page, (const char *)utf8 + at, length,
                              charset_ebcdic(charset, FOREIGN_CHARACTER), &line);
        append_converted(charset, &line, text);
        at += length;
    }
    VEC_FREE(&line);
}

/* Appends the run of double-byte characters with which the text starts. Returns its length, or 0 if there is none. */
static size_t append_run(const Charset *charset, TextSpan text, Bytes *utf8)
{
    Bytes run = {0};
    size_t length = 0;
    while (length < text.length && (!run.count || VEC_LAST(&run) != SHIFT_IN)) {
        uint8_t byte = charset_ebcdic(charset, text.text[length++]);
        VEC_PUSH(&run, byte);
        if (needs_doubling(charset, byte) && length < text.length && text.text[length] == text.text[length - 1])
            length++;
    }
    VEC_RESERVE(utf8, run.count * UTF8_MAX);
    uint8_t *end = utf8->items + utf8->count;
    bool valid = run.count && codepage_run_to_utf8(&charset->page, run.items, run.count, &end);
    utf8->count = (size_t)(end - utf8->items);
    VEC_FREE(&run);
    return valid ? length : 0;
}

void charset_to_utf8(const Charset *charset, TextSpan text, Bytes *utf8)
{
    for (size_t at = 0; at < text.length;) {
        uint8_t byte = charset_ebcdic(charset, text.text[at]);
        int32_t character = charset->page.to_unicode[byte];
        size_t run = byte == SHIFT_OUT ? append_run(charset, span_between(text.text + at, span_end(text)), utf8) : 0;
        if (character >= ' ' && character <= '~')
            VEC_PUSH(utf8, (uint8_t)character);
        else if (!run)
            codepage_to_utf8(&charset->page, &byte, 1, utf8);
        at += run ? run : 1;
    }
}

void charset_string_to_utf16(const Charset *charset, TextSpan string, Bytes *utf16)
{
    Bytes run = {0};
    VEC_RESERVE(utf16, 1);
    while (string.length) {
        run.count = 0;
        size_t length = charset_ebcdic(charset, string.text[0]) == SHIFT_OUT ? append_run(charset, string, &run) : 0;
        string = span_drop_first(string, length);
        if (!length)
            utf16_append((uint16_t)charset->page.to_unicode[charset_ebcdic(charset, span_take_character(&string))],
                         utf16);
        for (size_t at = 0; at < run.count;) {
            uint32_t character = 0;
            at += (size_t)utf8_decode(run.items + at, run.count - at, &character);
            utf16_append(character, utf16);
        }
    }
    VEC_FREE(&run);
}

/* Appends lines of EBCDIC. Any other byte that the page takes for a line end is replaced. */
static void append_ebcdic(const Charset *charset, const Bytes *lines, Bytes *text)
{
    VEC_EACH (byte, lines) {
        char character = charset->from_ebcdic[*byte];
        if (*byte == EBCDIC_LF)
            VEC_PUSH(text, '\n');
        else
            VEC_PUSH(text, character == '\n' ? FOREIGN_CHARACTER : (uint8_t)character);
    }
}

/* Replaces tabs with blanks. It also drops a form feed at the start of a line, where editors put one between pages. */
static void expand_tabs(const Charset *charset, Bytes *text)
{
    if (!text->count || (!memchr(text->items, '\t', text->count) && !memchr(text->items, '\f', text->count)))
        return;
    Bytes expanded = {0};
    size_t line_start = 0;
    VEC_EACH (character, text) {
        if (*character == '\t' && charset->has_narrow_tabs)
            VEC_PUSH(&expanded, ' ');
        else if (*character == '\t')
            bytes_append(&expanded, "        ", TAB_WIDTH - (expanded.count - line_start) % TAB_WIDTH);
        else if (*character != '\f' || expanded.count > line_start)
            VEC_PUSH(&expanded, *character);
        if (*character == '\n')
            line_start = expanded.count;
    }
    VEC_FREE(text);
    *text = expanded;
}

/*
 * Returns whether the card may end within a string. An apostrophe in a remark seems to open one too, so a card that
 * may continue a string keeps all its characters from there on.
 */
static bool replace_outside_strings(char *card, size_t length, bool continues_string)
{
    TextSpan statement = {.text = card, .length = MIN(length, (size_t)STATEMENT_COLUMNS)};
    bool ends_in_string = continues_string;
    for (size_t column = 0; column < length; column++) {
        if (column == RESUME_COLUMN && continues_string) {
            column = statement.length - 1;
        } else if (card[column] == '\'' && column < statement.length &&
                   span_quote_opens_string(statement, card + column)) {
            size_t close = (size_t)(span_string_close(statement, card + column) - card);
            ends_in_string = close == statement.length;
            column = MIN(close, statement.length - 1);
        } else if ((uint8_t)card[column] == NO_BREAK_SPACE) {
            card[column] = ' ';
        }
    }
    return ends_in_string;
}

/* Text that is copied from a web page has no-break spaces for blanks. Only within a string can they be meant. */
static void replace_no_break_spaces(const Charset *charset, Bytes *text)
{
    if (charset->page.from_latin1[NO_BREAK_SPACE] == CODEPAGE_NONE || !memchr(text->items, NO_BREAK_SPACE, text->count))
        return;
    bool continues_string = false;
    for (size_t start = 0; start < text->count;) {
        char *card = (char *)text->items + start;
        const char *end = memchr(card, '\n', text->count - start);
        size_t length = end ? (size_t)(end - card) : text->count - start;
        bool ends_in_string = replace_outside_strings(card, length, continues_string);
        continues_string = ends_in_string && length > STATEMENT_COLUMNS && card[STATEMENT_COLUMNS] != ' ';
        start += length + 1;
    }
}

void charset_from_file(const Charset *charset, const TextFile *file, Bytes *text)
{
    if (file->is_ebcdic) {
        append_ebcdic(charset, &file->lines, text);
        return;
    }
    charset_from_utf8(charset, file->lines.items, file->lines.count, text);
    expand_tabs(charset, text);
    replace_no_break_spaces(charset, text);
}
