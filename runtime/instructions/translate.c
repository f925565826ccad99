/*
 * Instructions that look characters up in a table, from chapter 7, "General Instructions", of z/Architecture Principles
 * of Operation (SA22-7832). Only the entries that are used need be accessible, so a table may end early.
 */
#include "runtime/instructions/operands.h"
#include "runtime/usual/tables.h"

/* M3 holds options. The first three belong to TRTE and TRTRE, and the last to TROO, TROT, TRTO and TRTT. */
enum {
    WIDE_ARGUMENTS = 8,    /* An argument has two bytes. */
    WIDE_FUNCTIONS = 4,    /* A function code has two bytes. */
    LIMITED_ARGUMENTS = 2, /* An argument above 255 has a function code of zero. */
    NO_TEST = 1,           /* No character stops the translation. */
};

typedef enum ScanDirection { LEFTWARD = -1, RIGHTWARD = 1 } ScanDirection;

static uint64_t table_entry(Machine *m, uint64_t table, uint64_t index, unsigned size)
{
    return fetch(m, (table + index * size) & m->cpu.address_mask, size);
}

/* Checks access to every entry that will be used, and only then changes the first operand. */
static __attribute__((cold)) void translate_with_part_of_table(Machine *m, uint64_t address, size_t length,
                                                               uint64_t table)
{
    const uint8_t *arguments = readable(m, address, length);
    for (size_t i = 0; i < length; i++)
        table_entry(m, table, arguments[i], 1);
    uint8_t *bytes = writable(m, address, length);
    for (size_t i = 0; i < length; i++)
        bytes[i] = (uint8_t)table_entry(m, table, bytes[i], 1);
}

/* TR replaces each byte of its first operand with the entry that the byte selects. */
void exec_translate(Machine *m, const Insn *insn)
{
    size_t length = insn->l1 + 1U;
    const uint8_t *table = storage_read(m, address2(m, insn), DH_TABLE_BYTES);
    if (!table) {
        translate_with_part_of_table(m, address1(m, insn), length, address2(m, insn));
        return;
    }
    uint8_t *bytes = writable(m, address1(m, insn), length);
#pragma GCC unroll 8
    for (size_t i = 0; i < length; i++)
        bytes[i] = table[bytes[i]];
}

/* Puts a function byte into general register 2. The condition code is 2 if it came from the last argument, else 1. */
ALWAYS_INLINE void report_function(Machine *m, const Insn *insn, size_t skipped, uint64_t function)
{
    set_gpr_sized(&m->cpu, 2, 1, function);
    set_cc(m, skipped < insn->l1 ? 1 : 2);
}

/* Scans with a check of each access. Returns whether a function byte stopped the scan, and where its argument is. */
static bool scan_bytewise(Machine *m, const Insn *insn, ScanDirection step, uint64_t *address)
{
    *address = address1(m, insn);
    for (size_t skipped = 0; skipped <= insn->l1; skipped++) {
        uint64_t function = table_entry(m, address2(m, insn), fetch(m, *address, 1), 1);
        if (function) {
            report_function(m, insn, skipped, function);
            return true;
        }
        *address = (*address + (uint64_t)step) & m->cpu.address_mask;
    }
    set_cc(m, 0);
    return false;
}

/* TRT finds the first byte whose entry is not zero. Its address goes to general register 1, and the entry to 2. */
void exec_translate_and_test(Machine *m, const Insn *insn)
{
    size_t length = insn->l1 + 1U;
    uint64_t address = address1(m, insn), found;
    const uint8_t *bytes = storage_read(m, address, length),
                  *table = storage_read(m, address2(m, insn), DH_TABLE_BYTES);
    if (UNLIKELY(!bytes || !table)) {
        if (scan_bytewise(m, insn, RIGHTWARD, &found))
            mark_address(&m->cpu, found);
        return;
    }
    size_t skipped = dh_count_skipped(bytes, length, table);
    if (skipped == length) {
        set_cc(m, 0);
        return;
    }
    report_function(m, insn, skipped, table[bytes[skipped]]);
    mark_address(&m->cpu, address + skipped);
}

/* TRTR scans leftward from the first-operand address. Unlike TRT, it keeps bit 32 of register 1 in AMODE 31. */
void exec_translate_test_reverse(Machine *m, const Insn *insn)
{
    uint64_t found;
    if (scan_bytewise(m, insn, LEFTWARD, &found))
        m->cpu.gpr[1] = (m->cpu.gpr[1] & ~m->cpu.address_mask) | found;
}

/*
 * TRTE and TRTRE scan the operand in the pair r1, with the table that general register 1 addresses. The function code
 * that stops them, or zero, goes to r2 unless that is one of the pair.
 */
void exec_translate_test_extended(Machine *m, const Insn *insn)
{
    LongOperand operand = long_operand(m, insn->r1);
    unsigned argument_size = insn->m3 & WIDE_ARGUMENTS ? 2 : 1, function_size = insn->m3 & WIDE_FUNCTIONS ? 2 : 1;
    require(m, operand.length % argument_size == 0);
    uint64_t table = gpr_address(&m->cpu, 1), function = 0;
    while (operand.length && !function) {
        uint64_t argument = fetch(m, operand.address, argument_size);
        if (argument < DH_TABLE_BYTES || !(insn->m3 & LIMITED_ARGUMENTS))
            function = table_entry(m, table, argument, function_size);
        /* TRTRE steps two characters back, so that advancing by one leaves it one character to the left. */
        if (!function && insn->id == INSN_TRTRE)
            operand.address -= UINT64_C(2) * argument_size;
        long_operand_advance(m, &operand, function ? 0 : argument_size);
    }
    if (insn->r2 != insn->r1 && insn->r2 != insn->r1 + 1)
        set_gpr_address(&m->cpu, insn->r2, function);
    set_cc(m, function != 0);
}

/*
 * TRE translates in place with the table at r2, until it meets the test byte in general register 0 (condition code 1).
 */
void exec_translate_extended(Machine *m, const Insn *insn)
{
    LongOperand operand = long_operand(m, insn->r1);
    uint64_t table = gpr_address(&m->cpu, insn->r2), test = m->cpu.gpr[0] & 0xFF;
    while (operand.length) {
        uint64_t byte = fetch(m, operand.address, 1);
        if (byte == test)
            break;
        store(m, operand.address, 1, table_entry(m, table, byte, 1));
        long_operand_advance(m, &operand, 1);
    }
    set_cc(m, operand.length != 0);
}

/*
 * TROO, TROT, TRTO and TRTT translate characters of one or two bytes from r2 to r1, with the table that general
 * register 1 addresses. They stop before a result that equals the test character in general register 0.
 */
void exec_translate_units(Machine *m, const Insn *insn)
{
    unsigned result_size = insn->size1, argument_size = insn->size2;
    LongOperand to = long_operand(m, insn->r1); /* The length in this pair is that of the source. */
    require(m, to.length % argument_size == 0);
    uint64_t table = gpr_address(&m->cpu, 1) & ~(uint64_t)(SIZE_DOUBLEWORD - 1);
    uint64_t from = gpr_address(&m->cpu, insn->r2), test = gpr_sized(&m->cpu, 0, result_size);
    while (to.length) {
        uint64_t result = table_entry(m, table, fetch(m, from, argument_size), result_size);
        if (result == test && !(insn->m3 & NO_TEST))
            break;
        store(m, to.address, result_size, result);
        /* The address must move by the size of a result, while the length falls by that of an argument. */
        to.address += (uint64_t)result_size - argument_size;
        long_operand_advance(m, &to, argument_size);
        from += argument_size;
        set_gpr_address(&m->cpu, insn->r2, from);
    }
    set_cc(m, to.length != 0);
}
