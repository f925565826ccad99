/* Conversions between decimal floating point and packed or zoned digits, in general registers or in storage. */
#include "runtime/ieee/operation.h"

/* The M3 field of the forms with an operand in storage. */
enum {
    SIGNED = 8,
    ASCII_ZONES = 4,
    PLUS_IS_F = 2,
    ZERO_IS_PLUS = 1, /* to digits */
    IGNORE_SIGN = 1,  /* from packed digits */
};

enum { SIGN_PLUS = 0xC, SIGN_MINUS = 0xD, SIGN_OTHER_MINUS = 0xB, ZONE_EBCDIC = 0xF, ZONE_ASCII = 0x3 };
enum { DXC_DECIMAL_OPERAND = 0 };

/* An operand's half-bytes in order: its digits, then its sign if it has one. */
typedef struct Digits {
    unsigned count; /* without the sign */
    uint8_t codes[MOST_DECIMAL_DIGITS];
} Digits;

static void load_digits(Machine *m, const Insn *insn, const Digits *digits, bool has_sign)
{
    const NumberFormat *format = ieee_format(insn, insn->size1);
    Number n = {0};
    bool valid = true;
    for (unsigned i = 0; i < digits->count; i++) {
        valid &= digits->codes[i] <= 9;
        n.coefficient = 10 * n.coefficient + digits->codes[i];
    }
    if (has_sign) {
        uint8_t sign = digits->codes[digits->count];
        valid &= sign > 9;
        n.negative = sign == SIGN_MINUS || sign == SIGN_OTHER_MINUS;
    }
    if (!valid || n.coefficient >= radix_power(10, format->digits))
        interrupt_data(m, DXC_DECIMAL_OPERAND);
    ieee_write(m, insn->r1, format, n);
}

static void load_packed(Machine *m, const Insn *insn, const uint8_t *bytes, unsigned length, unsigned controls)
{
    Digits digits = {.count = 2 * length - !!(controls & SIGNED)};
    for (unsigned i = 0; i < 2 * length; i++)
        digits.codes[i] = i & 1 ? bytes[i / 2] & 15 : bytes[i / 2] >> 4;
    load_digits(m, insn, &digits, (controls & (SIGNED | IGNORE_SIGN)) == SIGNED);
}

/* The last digits of a number, and a sign. Returns the condition code, which is 3 if they are not its value. */
static uint8_t take_digits(Number n, unsigned controls, Digits *digits)
{
    Uint128 kept = n.coefficient % radix_power(10, (int)digits->count);
    decimal_digits(kept, digits->codes, digits->count);
    bool minus = n.negative && (kept || n.kind != NUMBER_FINITE || !(controls & ZERO_IS_PLUS));
    digits->codes[digits->count] = minus ? SIGN_MINUS : controls & PLUS_IS_F ? ZONE_EBCDIC : SIGN_PLUS;
    return n.kind != NUMBER_FINITE || kept != n.coefficient ? 3 : ieee_sign_cc(n);
}

static uint8_t store_packed(Number n, uint8_t *bytes, unsigned length, unsigned controls)
{
    Digits digits = {.count = 2 * length - !!(controls & SIGNED)};
    uint8_t cc = take_digits(n, controls, &digits);
    for (size_t i = 0; i < length; i++)
        bytes[i] = (uint8_t)(digits.codes[2 * i] << 4 | digits.codes[2 * i + 1]);
    return cc;
}

/* A long number's digits fill a general register, an extended one's an even-odd pair. */
static void from_registers(Machine *m, const Insn *insn, unsigned controls)
{
    uint8_t bytes[SIZE_QUADWORD] = {0};
    ieee_require_register(m, insn->r1, insn->size1);
    require(m, insn->size2 != SIZE_QUADWORD || !(insn->r2 & 1));
    for (unsigned at = 0; at < insn->size2; at += 8)
        put_be(bytes + at, 8, m->cpu.gpr[insn->r2 + at / 8]);
    load_packed(m, insn, bytes, insn->size2, controls);
}

static void to_registers(Machine *m, const Insn *insn, unsigned controls)
{
    uint8_t bytes[SIZE_QUADWORD] = {0};
    require(m, insn->size1 != SIZE_QUADWORD || !(insn->r1 & 1));
    store_packed(ieee_read(m, insn->r2, ieee_format(insn, insn->size2)), bytes, insn->size1, controls);
    for (unsigned at = 0; at < insn->size1; at += 8)
        m->cpu.gpr[insn->r1 + at / 8] = get_be(bytes + at, 8);
}

void exec_dfp_from_signed_packed(Machine *m, const Insn *insn)
{
    from_registers(m, insn, SIGNED);
}

void exec_dfp_from_unsigned_packed(Machine *m, const Insn *insn)
{
    from_registers(m, insn, 0);
}

void exec_dfp_to_signed_packed(Machine *m, const Insn *insn)
{
    to_registers(m, insn, insn->m4 & 1 ? SIGNED | PLUS_IS_F : SIGNED);
}

void exec_dfp_to_unsigned_packed(Machine *m, const Insn *insn)
{
    to_registers(m, insn, 0);
}

/* The length of the operand in storage, which may be no longer than the format's digits and a sign need. */
static unsigned storage_length(Machine *m, const Insn *insn, bool packed)
{
    unsigned digits = (unsigned)ieee_format(insn, insn->size1)->digits, length = insn->l2 + 1U;
    ieee_require_register(m, insn->r1, insn->size1);
    require(m, length <= (packed ? digits / 2 + 1 : digits));
    return length;
}

void exec_dfp_from_packed(Machine *m, const Insn *insn)
{
    unsigned length = storage_length(m, insn, true);
    load_packed(m, insn, readable(m, address2(m, insn), length), length, insn->m3);
}

void exec_dfp_to_packed(Machine *m, const Insn *insn)
{
    unsigned length = storage_length(m, insn, true);
    Number n = ieee_read(m, insn->r1, ieee_format(insn, insn->size1));
    m->cpu.cc = store_packed(n, writable(m, address2(m, insn), length), length, insn->m3);
}

void exec_dfp_from_zoned(Machine *m, const Insn *insn)
{
    Digits digits = {.count = storage_length(m, insn, false)};
    const uint8_t *bytes = readable(m, address2(m, insn), digits.count);
    for (unsigned i = 0; i < digits.count; i++)
        digits.codes[i] = bytes[i] & 15;
    digits.codes[digits.count] = bytes[insn->l2] >> 4;
    load_digits(m, insn, &digits, insn->m3 & SIGNED);
}

void exec_dfp_to_zoned(Machine *m, const Insn *insn)
{
    Digits digits = {.count = storage_length(m, insn, false)};
    uint8_t *bytes = writable(m, address2(m, insn), digits.count);
    m->cpu.cc = take_digits(ieee_read(m, insn->r1, ieee_format(insn, insn->size1)), insn->m3, &digits);
    unsigned zone = insn->m3 & ASCII_ZONES ? ZONE_ASCII : ZONE_EBCDIC;
    for (unsigned i = 0; i < digits.count; i++) {
        bool signs = i == insn->l2 && insn->m3 & SIGNED;
        bytes[i] = (uint8_t)((signs ? digits.codes[digits.count] : zone) << 4 | digits.codes[i]);
    }
}
