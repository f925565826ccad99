#include "assembler/ordinary/instruction.h"

#include <inttypes.h>

#include "assembler/core/report.h"
#include "assembler/ordinary/layout.h"
#include "assembler/ordinary/literals.h"
#include "assembler/ordinary/nominal.h"
#include "assembler/ordinary/relative.h"
#include "assembler/ordinary/specification.h"
#include "assembler/ordinary/using.h"
#include "support/fatal.h"

enum { SHORT_DISPLACEMENT_BITS = 12, MASK_BITS = 4, LONGEST_SHIFT = 31 };

/* Notes an operand's address for the listing, which shows a first operand as Addr1 and any other as Addr2. */
static void list_address(AsmStatement *statement, const Operand *operand, int64_t address)
{
    bool first_of_two = operand->value.member == offsetof(Insn, d1);
    bool first_written = operand == table_formats[table_rows[statement->mnemonic.id].format].operands;
    unsigned column = first_of_two || (first_written && operand->kind == OPERAND_BASED) ? 0 : 1;
    statement->addresses[column] = (uint32_t)address;
    statement->has_address[column] = true;
}

/* Tells whether the operand that comes next is an address that the linker can supply. */
static bool at_relocatable_address(Scan ahead)
{
    ahead.quiet = true;
    AsmExpression address = scan_expression(&ahead);
    const AsmSection *section = expression_section(&ahead, &address);
    return section && section->kind != ASM_SECTION_DUMMY;
}

/* An immediate operand of 32 bits ends its instruction. It may be an address, and is then like an A-type constant. */
static uint64_t encode_immediate_address(Scan *scan, const Operand *operand)
{
    uint8_t bytes[FULLWORD_BYTES] = {0};
    ConstantField field = {.bytes = bytes, .size = sizeof bytes, .bits = 8 * sizeof bytes, .at = scan->statement->at};
    field.at.offset += LONGEST_INSN - FULLWORD_BYTES;
    nominal_generate_address(scan, &field);
    return field_bits(operand->value, get_be(bytes, sizeof bytes));
}

/*
 * A field that is wider than a mask may be written as a negative number: X'FF' and -1 give the same byte. A signed
 * field takes such a value too, with a warning, since it then means another number.
 */
static uint64_t encode_immediate(Scan *scan, const Operand *operand)
{
    unsigned bits = operand->value.bits;
    if (bits == 8 * FULLWORD_BYTES && at_relocatable_address(*scan))
        return encode_immediate_address(scan, operand);
    int64_t half = INT64_C(1) << (bits - 1);
    const char *at = scan->at;
    int64_t value = scan_absolute(scan, "this operand", bits > MASK_BITS ? -half : 0, 2 * half - 1);
    if (operand->kind == OPERAND_SIGNED && value >= half)
        asm_diagnose(scan->as, scan->origin, at, SEVERITY_WARNING,
                     "this operand is signed and has %u bits, so %" PRId64 " stands for %" PRId64, bits, value,
                     value - 2 * half);
    return field_bits(operand->value, (uint64_t)value);
}

static uint64_t encode_relative(Scan *scan, AsmStatement *statement, const Operand *operand)
{
    int64_t address, halfwords = relative_scan(scan, statement, operand, &address);
    list_address(statement, operand, address);
    return field_bits(operand->value, (uint64_t)halfwords);
}

static uint64_t encode_register(Scan *scan, const Operand *operand)
{
    const char *at = scan->at;
    unsigned number = scan_register(scan);
    specification_check_register(scan, operand, number, at);
    return field_bits(operand->value, number);
}

/* Encodes the index, length or register that stands first in the parentheses. `written` is false if it is left out. */
static uint64_t encode_inner(Scan *scan, const Operand *operand, const AsmExpression *address, bool written)
{
    if (operand->kind != OPERAND_SIZED)
        return written ? field_bits(operand->inner, scan_register(scan)) : 0;
    int64_t longest = INT64_C(1) << operand->inner.bits;
    int64_t length = written ? scan_absolute(scan, "a length", 0, longest) : expression_length(scan, address);
    if (length > longest)
        scan_fail(scan, address->at, "the length of this operand is %" PRId64 ", and the instruction allows %" PRId64,
                  length, longest);
    /* The instruction holds one less than the length. A length of 0, as in the target of an EX, is held as 0 too. */
    return field_bits(operand->inner, length ? (uint64_t)length - 1 : 0);
}

/* Takes an address in any of its forms: S, S(X), D(B), D(X,B) or D(,B), with a length where a format has no index. */
static uint64_t encode_storage(Scan *scan, AsmStatement *statement, const Operand *operand)
{
    DisplacementKind kind = operand->value.bits > SHORT_DISPLACEMENT_BITS ? DISPLACEMENT_LONG : DISPLACEMENT_SHORT;
    AsmExpression address = scan_expression(scan);
    bool parenthesised = scan_accept(scan, '(');
    bool has_base = parenthesised;
    uint64_t bits = 0;
    if (operand->inner.bits) {
        bits = encode_inner(scan, operand, &address, parenthesised && scan_peek(scan) != ',');
        has_base = parenthesised && scan_accept(scan, ',') && scan_peek(scan) != ')';
    }
    BaseDisplacement based;
    if (has_base) {
        based.displacement = using_explicit_displacement(scan, &address, kind);
        based.base = scan_peek(scan) == ',' ? 0 : scan_register(scan);
        if (!operand->inner.bits && scan_peek(scan) == ',')
            scan_fail(scan, scan->at, "this operand has no index or length: write D(B)");
    } else {
        based = using_resolve(scan, &address, kind);
        statement->using_bases |= (uint16_t)(1U << based.base);
    }
    if (parenthesised)
        scan_expect(scan, ')');
    list_address(statement, operand, value_address(address.value));
    return bits | field_bits(operand->base, based.base) |
           field_bits(operand->value, using_displacement_bits(based.displacement, kind));
}

static uint64_t encode_operand(Scan *scan, AsmStatement *statement, const Operand *operand)
{
    switch (operand->kind) {
    case OPERAND_REGISTER:
        return encode_register(scan, operand);
    case OPERAND_UNSIGNED:
    case OPERAND_SIGNED:
        return encode_immediate(scan, operand);
    case OPERAND_RELATIVE:
        return encode_relative(scan, statement, operand);
    case OPERAND_BASED:
    case OPERAND_INDEXED:
    case OPERAND_SIZED:
    case OPERAND_SIZED_BY_REGISTER:
        return encode_storage(scan, statement, operand);
    case OPERAND_NONE:
        break;
    }
    UNREACHABLE();
}

/* Returns the length in bytes that an ASSIST instruction has if none is written. The system decides what 0 means. */
static uint32_t assist_default_length(InsnId id)
{
    enum { CARD = 80, PRINT_LINE = 133 };
    if (id == INSN_XPRNT || id == INSN_XPUT)
        return PRINT_LINE;
    return id == INSN_XDUMP || id == INSN_XLIMD ? 0 : CARD;
}

static bool is_decimal(TextSpan text)
{
    for (size_t i = 0; i < text.length; i++)
        if (text.text[i] < '0' || text.text[i] > '9')
            return false;
    return true;
}

/* Takes ASSIST's operands, an area and a length. The length may be left out, or be a register in parentheses. */
static uint64_t encode_assist_operands(Scan *scan, AsmStatement *statement, const Operand *operands)
{
    const Operand *length = &operands[1];
    InsnId id = statement->mnemonic.id;
    /* XDUMP needs no area. A lone comma lets a remark follow. */
    if (id == INSN_XDUMP && (scan_done(scan) || scan_accept(scan, ',')))
        return 0;
    uint64_t bits = encode_storage(scan, statement, &operands[0]);
    if (!scan_accept(scan, ',') || scan_done(scan))
        return bits | field_bits(length->value, assist_default_length(id));
    /* (5) is a register, but (5)*2 and (END-START) are expressions. */
    TextSpan rest = span_between(scan->at, span_end(scan->origin->fields.operands));
    bool is_enclosed = span_begins(rest, '(') && rest.length > 2 && span_end(rest)[-1] == ')';
    TextSpan inside = is_enclosed ? span_between(rest.text + 1, span_end(rest) - 1) : rest;
    if (!is_enclosed || !(span_is_symbol(inside) || is_decimal(inside)))
        return bits | encode_storage(scan, statement, length);
    scan_expect(scan, '(');
    bits |= field_bits(length->base, scan_register(scan));
    scan_expect(scan, ')');
    return bits;
}

static uint64_t encode_operands(Scan *scan, AsmStatement *statement, const Operand *operands)
{
    Mnemonic mnemonic = statement->mnemonic;
    uint64_t bits = 0;
    const char *last_operand = scan->at;
    bool first = true;
    for (unsigned i = 0; i < MOST_OPERANDS && operands[i].kind != OPERAND_NONE; i++) {
        /* An extended mnemonic supplies some operands itself, as BNE does the mask of BC. */
        bool implied = (mnemonic.implied & 1U << i) != 0;
        if (implied || (operands[i].optional && scan_done(scan)))
            continue;
        if (!first)
            scan_expect(scan, ',');
        first = false;
        last_operand = scan->at;
        bits |= encode_operand(scan, statement, &operands[i]);
    }
    unsigned derived_from = 0;
    if (mnemonic_takes_shift(mnemonic) && scan_expect(scan, ',')) {
        derived_from = (unsigned)scan_absolute(scan, "a shift", 0, LONGEST_SHIFT);
    } else if (mnemonic.derivation == DERIVATION_R3_IS_R2 && !scan->failed) {
        scan->at = last_operand;
        derived_from = scan_register(scan);
    }
    return bits | mnemonic_with_derived(mnemonic, derived_from);
}

static void generate_instruction(Scan *scan, AsmStatement *statement)
{
    FormatId format = table_rows[statement->mnemonic.id].format;
    const Operand *operands = table_formats[format].operands;
    uint64_t bits;
    if (format == FORMAT_RXSS)
        bits = statement->mnemonic.bits | encode_assist_operands(scan, statement, operands);
    else
        bits = encode_operands(scan, statement, operands);
    /* Where there are no operands, what follows the operation is a remark. */
    if (operands[0].kind != OPERAND_NONE)
        scan_finish(scan);
    uint8_t *text = statement_text(scan, statement);
    /* The bits are laid out as for the longest instruction: LR 1,2 is 181200000000, and its text is 1812. */
    if (!text || scan->failed)
        return;
    put_be(text, statement->size, bits >> 8 * (LONGEST_INSN - statement->size));
    specification_check_lengths(scan, text);
}

void instruction_define(Assembler *as, AsmStatement *statement, Mnemonic mnemonic)
{
    const Format *format = &table_formats[table_rows[mnemonic.id].format];
    statement->mnemonic = mnemonic;
    statement->role = ROLE_INSTRUCTION;
    statement->size = format->length;
    statement->generate = generate_instruction;
    layout_locate(as, statement, HALFWORD_BYTES);
    label_here(as, statement, 'I', statement->size);
    if (format->operands[0].kind != OPERAND_NONE)
        literals_collect(as, statement);
    layout_advance(as, statement);
}
