/*
 * hex.h - machine code as hexadecimal text, with blanks between the instructions.
 */
#ifndef TESTS_HEX_H
#define TESTS_HEX_H

#include <stdint.h>
#include <stdlib.h>

/* Returns the number of bytes. */
static inline uint32_t from_hex(uint8_t *bytes, const char *text)
{
    uint32_t count = 0;
    for (; *text; text += *text == ' ' ? 1 : 2)
        if (*text != ' ')
            bytes[count++] = (uint8_t)strtoul((char[]){text[0], text[1], '\0'}, NULL, 16);
    return count;
}

#endif
