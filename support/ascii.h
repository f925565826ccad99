/*
 * ascii.h - classes of characters in host text, whatever the locale.
 */
#ifndef SUPPORT_ASCII_H
#define SUPPORT_ASCII_H

#include <stdbool.h>
#include <string.h>

/* DOS ends a text file with it. */
enum { CTRL_Z = 0x1A };

static inline char upper(char character)
{
    return (char)(character >= 'a' && character <= 'z' ? character - 'a' + 'A' : character);
}

static inline bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

/* The mainframe counts @, #, $ and _ as letters. */
static inline bool is_letter(char character)
{
    character = upper(character);
    return (character >= '@' && character <= 'Z') || character == '$' || character == '#' || character == '_';
}

static inline bool is_alphanumeric(char character)
{
    return is_letter(character) || is_digit(character);
}

static inline bool is_one_of(char character, const char *set)
{
    return character && strchr(set, character);
}

/* The value of a digit in a radix of up to 16, or -1. */
static inline int digit_value(char character, unsigned radix)
{
    character = upper(character);
    int value = is_digit(character) ? character - '0' : character >= 'A' ? character - 'A' + 10 : -1;
    return value < (int)radix ? value : -1;
}

#endif
