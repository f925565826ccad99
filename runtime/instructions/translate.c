/* Instructions that look characters up in a table. Only the entries that are used need be accessible. */
#include "runtime/instructions/operands.h"

enum { TABLE_BYTES = 256 };

/* The masks of TRTE and TRTRE, and of TROO to TRTT. */
enum { WIDE_ARGUMENTS = 8, WIDE_FUNCTIONS = 4, LIMITED_ARGUMENTS = 2, NO_TEST = 1 };

static uint64_t table_entry(Machine *m, uint64_t table, uint64_t index, unsigned size)
{
    return fetch(m, (table + index * size) & m->cpu.address_mask, size);
}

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

void exec_translate(Machine *m, const Insn *insn)
{
    size_t length = insn->l1 + 1U;
    const uint8_t *table = storage_read(m, address2(m, insn), TABLE_BYTES);
    if (!table) {
        translate_with_part_of_table(m, address1(m, insn), length, address2(m, insn));
        return;
    }
    uint8_t *bytes = writable(m, address1(m, insn), length);
#pragma GCC unroll 8
    for (size_t i = 0; i < length; i++)
        bytes[i] = table[bytes[i]];
}

/* How many of the bytes, from the left, have a function byte of zero. */
ALWAYS_INLINE size_t count_skipped(const uint8_t *bytes, size_t length, const uint8_t *table)
{
    size_t at = 0;
    while (at + 4 <= length && !(table[bytes[at]] | table[bytes[at + 1]] | table[bytes[at + 2]] | table[bytes[at + 3]]))
        at += 4;
    while (at < length && !table[bytes[at]])
        at++;
    return at;
}

ALWAYS_INLINE void report_function(Machine *m, const Insn *insn, size_t skipped, uint64_t function)
{
    set_gpr_sized(&m->cpu, 2, 1, function);
    set_cc(m, skipped < insn->l1 ? 1 : 2);
}

/* Checks each access. Returns whether a byte stopped the scan, and if so its address. */
static bool scan_bytewise(Machine *m, const Insn *insn, int step, uint64_t *address)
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

void exec_translate_and_test(Machine *m, const Insn *insn)
{
    size_t length = insn->l1 + 1U;
    uint64_t address = address1(m, insn), found;
    const uint8_t *bytes = storage_read(m, address, length), *table = storage_read(m, address2(m, insn), TABLE_BYTES);
    if (UNLIKELY(!bytes || !table)) {
        if (scan_bytewise(m, insn, 1, &found))
            mark_address(&m->cpu, found);
        return;
    }
    size_t skipped = count_skipped(bytes, length, table);
    if (skipped == length) {
        set_cc(m, 0);
        return;
    }
    report_function(m, insn, skipped, table[bytes[skipped]]);
    mark_address(&m->cpu, address + skipped);
}

/* Unlike TRT, this keeps bit 32 of register 1 in AMODE 31. */
void exec_translate_test_reverse(Machine *m, const Insn *insn)
{
    uint64_t found;
    if (scan_bytewise(m, insn, -1, &found))
        m->cpu.gpr[1] = (m->cpu.gpr[1] & ~m->cpu.address_mask) | found;
}

void exec_translate_test_extended(Machine *m, const Insn *insn)
{
    Span span = span_of(m, insn->r1);
    unsigned argument_size = insn->m3 & WIDE_ARGUMENTS ? 2 : 1, function_size = insn->m3 & WIDE_FUNCTIONS ? 2 : 1;
    require(m, span.length % argument_size == 0);
    uint64_t table = gpr_address(&m->cpu, 1), function = 0;
    while (span.length && !function) {
        uint64_t argument = fetch(m, span.address, argument_size);
        if (argument < TABLE_BYTES || !(insn->m3 & LIMITED_ARGUMENTS))
            function = table_entry(m, table, argument, function_size);
        if (!function && insn->id == INSN_TRTRE)
            span.address -= UINT64_C(2) * argument_size; /* so that advancing goes one character to the left */
        span_advance(m, &span, function ? 0 : argument_size);
    }
    if (insn->r2 != insn->r1 && insn->r2 != insn->r1 + 1)
        set_gpr_address(&m->cpu, insn->r2, function);
    set_cc(m, function != 0);
}

void exec_translate_extended(Machine *m, const Insn *insn)
{
    Span span = span_of(m, insn->r1);
    uint64_t table = gpr_address(&m->cpu, insn->r2), test = m->cpu.gpr[0] & 0xFF;
    for (uint64_t byte; span.length && (byte = fetch(m, span.address, 1)) != test; span_advance(m, &span, 1))
        store(m, span.address, 1, table_entry(m, table, byte, 1));
    set_cc(m, span.length != 0);
}

void exec_translate_units(Machine *m, const Insn *insn)
{
    unsigned result_size = insn->size1, argument_size = insn->size2;
    Span to = span_of(m, insn->r1); /* but the length is that of the second operand */
    require(m, to.length % argument_size == 0);
    uint64_t table = gpr_address(&m->cpu, 1) & ~(uint64_t)(SIZE_DOUBLEWORD - 1);
    uint64_t from = gpr_address(&m->cpu, insn->r2), test = gpr_sized(&m->cpu, 0, result_size);
    while (to.length) {
        uint64_t result = table_entry(m, table, fetch(m, from, argument_size), result_size);
        if (result == test && !(insn->m3 & NO_TEST))
            break;
        store(m, to.address, result_size, result);
        to.address += (uint64_t)result_size - argument_size;
        span_advance(m, &to, argument_size);
        from += argument_size;
        set_gpr_address(&m->cpu, insn->r2, from);
    }
    set_cc(m, to.length != 0);
}
