/* Loads and stores of a range of general or access registers, and the other instructions for access registers. */
#include "runtime/instructions/operands.h"

enum { REGISTERS = 16, LOW_HALF = 0, HIGH_HALF = 4 /* offsets within a register on the little-endian host */ };
enum { PRIMARY_TOKEN, SECONDARY_TOKEN, HOME_TOKEN };

static size_t range_count(const Insn *insn)
{
    return (size_t)((insn->r3 - insn->r1) & (REGISTERS - 1)) + 1;
}

/* One register, or one half of it, in each `stride` bytes from `first`. */
typedef struct RegisterFile {
    uint8_t *first;
    size_t stride;
    unsigned size;
} RegisterFile;

ALWAYS_INLINE RegisterFile general_file(Machine *m, unsigned offset, unsigned size)
{
    return (RegisterFile){(uint8_t *)m->cpu.gpr + offset, sizeof m->cpu.gpr[0], size};
}

ALWAYS_INLINE RegisterFile access_file(Machine *m)
{
    return (RegisterFile){(uint8_t *)m->cpu.ar, sizeof m->cpu.ar[0], SIZE_WORD};
}

ALWAYS_INLINE void load_range(Machine *m, const Insn *insn, RegisterFile file, uint64_t address)
{
    size_t count = range_count(insn), first = insn->r1;
    const uint8_t *bytes = readable(m, address, count * file.size);
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        uint64_t value = get_be(bytes + i * file.size, file.size);
        memcpy(file.first + (first + i) % REGISTERS * file.stride, &value, file.size);
    }
}

ALWAYS_INLINE void store_range(Machine *m, const Insn *insn, RegisterFile file, uint64_t address)
{
    size_t count = range_count(insn), first = insn->r1;
    uint8_t *bytes = writable(m, address, count * file.size);
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        uint64_t value = 0;
        memcpy(&value, file.first + (first + i) % REGISTERS * file.stride, file.size);
        put_be(bytes + i * file.size, file.size, value);
    }
}

void exec_load_multiple(Machine *m, const Insn *insn)
{
    /* Whole registers are written, because the host cannot forward half of one to a load of it all. */
    size_t count = range_count(insn), first = insn->r1;
    const uint8_t *bytes = readable(m, address2(m, insn), count * SIZE_WORD);
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        set_gpr32(&m->cpu, (first + i) % REGISTERS, (uint32_t)get_be(bytes + i * SIZE_WORD, SIZE_WORD));
}

void exec_load_multiple_64(Machine *m, const Insn *insn)
{
    load_range(m, insn, general_file(m, 0, SIZE_DOUBLEWORD), address2(m, insn));
}

void exec_load_multiple_high(Machine *m, const Insn *insn)
{
    load_range(m, insn, general_file(m, HIGH_HALF, SIZE_WORD), address2(m, insn));
}

void exec_load_multiple_disjoint(Machine *m, const Insn *insn)
{
    uint64_t high = address1(m, insn), low = address2(m, insn);
    readable(m, low, range_count(insn) * SIZE_WORD);
    load_range(m, insn, general_file(m, HIGH_HALF, SIZE_WORD), high);
    load_range(m, insn, general_file(m, LOW_HALF, SIZE_WORD), low);
}

void exec_store_multiple(Machine *m, const Insn *insn)
{
    store_range(m, insn, general_file(m, LOW_HALF, SIZE_WORD), address2(m, insn));
}

void exec_store_multiple_64(Machine *m, const Insn *insn)
{
    store_range(m, insn, general_file(m, 0, SIZE_DOUBLEWORD), address2(m, insn));
}

void exec_store_multiple_high(Machine *m, const Insn *insn)
{
    store_range(m, insn, general_file(m, HIGH_HALF, SIZE_WORD), address2(m, insn));
}

void exec_load_access_multiple(Machine *m, const Insn *insn)
{
    load_range(m, insn, access_file(m), aligned(m, address2(m, insn), SIZE_WORD));
}

void exec_store_access_multiple(Machine *m, const Insn *insn)
{
    store_range(m, insn, access_file(m), aligned(m, address2(m, insn), SIZE_WORD));
}

void exec_load_address_extended(Machine *m, const Insn *insn)
{
    set_gpr_address(&m->cpu, insn->r1, address2(m, insn));
    if (m->cpu.space_mode == SPACE_ACCESS_REGISTER)
        m->cpu.ar[insn->r1] = insn->b2 ? m->cpu.ar[insn->b2] : PRIMARY_TOKEN;
    else
        m->cpu.ar[insn->r1] = m->cpu.space_mode == SPACE_SECONDARY ? SECONDARY_TOKEN : PRIMARY_TOKEN;
}

void exec_set_access(Machine *m, const Insn *insn)
{
    m->cpu.ar[insn->r1] = gpr32(&m->cpu, insn->r2);
}

void exec_extract_access(Machine *m, const Insn *insn)
{
    set_gpr32(&m->cpu, insn->r1, m->cpu.ar[insn->r2]);
}

void exec_copy_access(Machine *m, const Insn *insn)
{
    m->cpu.ar[insn->r1] = m->cpu.ar[insn->r2];
}

/* The task's access list has one entry, for the home space. */
void exec_test_access(Machine *m, const Insn *insn)
{
    uint32_t token = m->cpu.ar[insn->r1];
    set_cc(m, token == PRIMARY_TOKEN ? 0 : token == HOME_TOKEN ? 1 : 3);
}
