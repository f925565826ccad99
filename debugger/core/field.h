/*
 * field.h - the assembler's types of data, and the whole numbers that fields of those types hold.
 */
#ifndef DEBUGGER_CORE_FIELD_H
#define DEBUGGER_CORE_FIELD_H

#include <stdbool.h>

#include "support/bits.h"
#include "support/debug_info.h"

typedef struct FieldType {
    char letter;     /* The letter is that of DC, or 0 for storage of no known type. */
    char subtype;    /* This is the second letter of FD, EB, DD and so on, or 0. */
    uint32_t length; /* The length is in bytes. */
    int32_t scale;   /* A decimal number has so many digits behind its point. */
} FieldType;

/*
 * Reads a type in upper case, such as the PL8 of PL8'250'. Without a length modifier, the length is the type's implicit
 * one, which is 0 where only a value could tell it.
 */
bool field_type_parse(const char *text, FieldType *type);

/* Returns the type of the data that a label names, or no type if it names code. */
FieldType field_type_of_label(const SourceLabel *label);

static inline bool field_is_one_of(FieldType type, const char *letters)
{
    return type.letter && strchr(letters, type.letter);
}

static inline bool field_is_float(FieldType type)
{
    return field_is_one_of(type, "EDL");
}

static inline bool field_is_decimal(FieldType type)
{
    return field_is_one_of(type, "PZ");
}

/* Returns the radix of a floating-point type: 2, 10 or 16. */
unsigned field_radix(FieldType type);

/* Reads a field as a whole number, ignoring its scale. Returns false if its data or its type make none. */
bool field_integer(FieldType type, const uint8_t *bytes, Int128 *number);

/* Returns whether a number can be stored in so many bytes of binary, as a signed or as an unsigned number. */
bool field_number_fits(Int128 number, unsigned bytes);

enum { INTEGER_TEXT_SIZE = 48 };

/* Writes a number in decimal, with a minus sign if it is negative. */
void field_number_text(Int128 number, char text[INTEGER_TEXT_SIZE]);

#endif
