/* ebcdic.h - the built-in code pages 037 and 1047, and the blank-padded names of decks and control blocks. */
#ifndef SUPPORT_EBCDIC_H
#define SUPPORT_EBCDIC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { EBCDIC_TAB = 0x05, EBCDIC_NL = 0x15, EBCDIC_LF = 0x25, EBCDIC_BLANK = 0x40 };
enum { EBCDIC_PLUS = 0x4E, EBCDIC_MINUS = 0x60 };

/* In a double-byte code page, the characters between these two have two bytes each. */
enum { SHIFT_OUT = 0x0E, SHIFT_IN = 0x0F };

/* Each built-in page has exactly the 256 characters of Latin-1, so its two tables are inverses. */
typedef struct Ebcdic {
    uint8_t to_latin1[256], from_latin1[256];
} Ebcdic;

extern const Ebcdic ebcdic_037, ebcdic_1047;

static inline bool ebcdic_ends_line(uint8_t byte)
{
    return byte == EBCDIC_NL || byte == EBCDIC_LF;
}

/* Tells whether a control character is usual in EBCDIC text. ASCII's LF counts, since transfers add it. */
static inline bool ebcdic_is_layout(uint8_t byte)
{
    return ebcdic_ends_line(byte) || byte == EBCDIC_TAB || byte == '\n' || byte == '\f' || byte == '\r' ||
           byte == SHIFT_OUT || byte == SHIFT_IN;
}

/*
 * Converts a field in page 037 to a string, for which `name` has room for length + 1 characters. Trailing blanks are
 * dropped, and what ASCII cannot print becomes '?'.
 */
void ebcdic_to_name(char *name, const uint8_t *field, size_t length);
/* Fills a field of `length` bytes with the name in page 037, cut short or padded with blanks. */
void ebcdic_from_name(uint8_t *field, const char *name, size_t length);

#endif
