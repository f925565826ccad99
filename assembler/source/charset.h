/*
 * charset.h - the assembler's own one-byte characters, each of which stands for one byte of the EBCDIC code page.
 *
 * They are Latin-1 wherever the page has that character, so that the syntax can be read as ASCII. The page's other
 * characters take the codes that are left over, so conversion in either direction loses nothing.
 */
#ifndef ASSEMBLER_SOURCE_CHARSET_H
#define ASSEMBLER_SOURCE_CHARSET_H

#include "assembler/source/span.h"
#include "support/text_file.h"

/* A character that the code page lacks becomes ASCII's SUB. */
enum { FOREIGN_CHARACTER = 0x1A };

enum { TAB_WIDTH = 8 };

typedef struct Charset {
    Codepage page;
    uint8_t to_ebcdic[CODEPAGE_SIZE];
    char from_ebcdic[CODEPAGE_SIZE];
    bool has_narrow_tabs; /* A tab takes up one column, as in z390, and does not reach to the next tab stop. */
} Charset;

/* Sets up the characters for a code page, or for 037 if that is NULL. */
void charset_init(Charset *charset, const Codepage *page);

static inline uint8_t charset_ebcdic(const Charset *charset, char character)
{
    return charset->to_ebcdic[(uint8_t)character];
}

/* Appends UTF-8 as the assembler's characters. */
void charset_from_utf8(const Charset *charset, const uint8_t *utf8, size_t size, Bytes *text);
/* Appends the assembler's characters as UTF-8, with a period for each that cannot be printed. */
void charset_to_utf8(const Charset *charset, TextSpan text, Bytes *utf8);

/* Appends a string as UTF-16, high byte first. A pair of apostrophes or ampersands in it stands for one. */
void charset_string_to_utf16(const Charset *charset, TextSpan string, Bytes *utf16);

/* Turns a whole file into lines that each end with LF and have no tabs. */
void charset_from_file(const Charset *charset, const TextFile *file, Bytes *text);

#endif
