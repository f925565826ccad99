#include "editor/lsp/descriptions.h"

#include <limits.h>

#include "assembler/core/format.h"

/* Returns the meaning of a value of the attribute T', or null if it tells nothing more than its letter. */
static const char *type_in_words(char type)
{
    static const char *const types[] = {
        ['A'] = "address",
        ['B'] = "binary",
        ['C'] = "character",
        ['D'] = "long floating point",
        ['E'] = "short floating point",
        ['F'] = "fullword",
        ['G'] = "fixed point",
        ['H'] = "halfword",
        ['I'] = "instruction",
        ['J'] = "section",
        ['K'] = "floating point",
        ['L'] = "extended floating point",
        ['P'] = "packed decimal",
        ['Q'] = "offset",
        ['R'] = "address",
        ['S'] = "base and displacement",
        ['T'] = "external",
        ['V'] = "external address",
        ['W'] = "channel command word",
        ['X'] = "hexadecimal",
        ['Y'] = "halfword address",
        ['Z'] = "zoned decimal",
        ['$'] = "weak external",
    };
    return (uint8_t)type < COUNT_OF(types) ? types[(uint8_t)type] : NULL;
}

static void describe_value(const IndexedValue *value, Bytes *text)
{
    if (value->is_absolute)
        format_append(text, "value %d (X'%X')", (int32_t)value->number, value->number);
    else if (value->section)
        format_append(text, "address X'%06X' in %s", value->number,
                      *value->section ? value->section : "an unnamed section");
    else
        format_append(text, "complex relocatable value X'%X'", value->number);
    bool is_printable = value->type > ' ' && value->type <= '~';
    format_append(text, ", type %c", is_printable ? value->type : '?');
    if (type_in_words(value->type))
        format_append(text, " (%s)", type_in_words(value->type));
    format_append(text, ", length %u", value->length);
    if (value->scale)
        format_append(text, ", scale %d", value->scale);
}

static void describe_variable(const IndexedName *name, Bytes *text)
{
    if (name->is_system)
        format_append(text, "system variable symbol");
    else if (name->is_parameter)
        format_append(text, "%s of %s", name->is_keyword ? "keyword parameter" : "parameter", name->scope->text);
    else if (name->set_type)
        format_append(text, "%s SET%c symbol", name->is_global ? "global" : "local", name->set_type);
}

void describe_name(const IndexedName *name, Bytes *text)
{
    if (name->kind == WORD_SYMBOL && name->value.is_known)
        describe_value(&name->value, text);
    else if (name->kind == WORD_VARIABLE)
        describe_variable(name, text);
}

/* Returns the number that a field has in its name, as R1 has 1. */
static int field_number(Field field)
{
    switch (field.member) {
    case offsetof(Insn, r1):
        return 1;
    case offsetof(Insn, r3):
    case offsetof(Insn, i3):
        return 3;
    case offsetof(Insn, m4):
    case offsetof(Insn, i4):
        return 4;
    case offsetof(Insn, i5):
        return 5;
    default:
        return 2;
    }
}

static bool is_mask(Field field)
{
    return field.member == offsetof(Insn, m1) || field.member == offsetof(Insn, m3) ||
           field.member == offsetof(Insn, m4);
}

/* `address` is the number of the operand if it is in storage. */
static void describe_operand(const Operand *operand, int address, Bytes *text)
{
    int number = field_number(operand->value);
    switch (operand->kind) {
    case OPERAND_REGISTER:
        format_append(text, "R%d", number);
        break;
    case OPERAND_UNSIGNED:
    case OPERAND_SIGNED:
        format_append(text, "%c%d", is_mask(operand->value) ? 'M' : 'I', number);
        break;
    case OPERAND_RELATIVE:
        format_append(text, "RI%d", address);
        break;
    case OPERAND_BASED:
        format_append(text, "D%d(B%d)", address, address);
        break;
    case OPERAND_INDEXED:
        format_append(text, "D%d(X%d,B%d)", address, address, address);
        break;
    case OPERAND_SIZED:
        /* Only a length of four bits can have a second one beside it, from which it needs to be told. */
        format_append(text, "D%d(L%.0d,B%d)", address, operand->inner.bits < CHAR_BIT ? address : 0, address);
        break;
    case OPERAND_SIZED_BY_REGISTER:
        format_append(text, "D%d(R%d,B%d)", address, address, address);
        break;
    case OPERAND_NONE:
        break;
    }
}

/*
 * Returns the number that the architecture gives an address: the lowest that neither a register, nor a mask, nor an
 * immediate operand, nor an earlier address has. An address that is the only operand is the second, except in TP.
 */
static int address_number(const Operand *operands, unsigned index)
{
    if (operands[1].kind == OPERAND_NONE)
        return operands[0].kind == OPERAND_SIZED ? 1 : 2;
    unsigned taken = 0;
    for (unsigned i = 0; i < MOST_OPERANDS; i++) {
        OperandKind kind = operands[i].kind;
        if (kind == OPERAND_REGISTER || kind == OPERAND_UNSIGNED || kind == OPERAND_SIGNED)
            taken |= 1U << field_number(operands[i].value);
        else if (i < index)
            taken |= 1U << address_number(operands, i);
    }
    int number = 1;
    while (taken & 1U << number)
        number++;
    return number;
}

void describe_operands(Mnemonic mnemonic, Bytes *text)
{
    const Operand *operands = table_formats[table_rows[mnemonic.id].format].operands;
    const char *comma = "";
    for (unsigned i = 0; i < MOST_OPERANDS && operands[i].kind != OPERAND_NONE; i++) {
        if (mnemonic.implied & 1U << i)
            continue;
        format_append(text, "%s%s", operands[i].optional ? "[" : "", comma);
        describe_operand(&operands[i], address_number(operands, i), text);
        if (operands[i].optional)
            VEC_PUSH(text, ']');
        comma = ",";
    }
    if (mnemonic_takes_shift(mnemonic))
        format_append(text, ",shift");
}
