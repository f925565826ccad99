/* ICM, STCM and CLM: the bytes of a word in a register that a mask selects. */
#include "runtime/instructions/operands.h"

enum { LOW_WORD = 0, HIGH_WORD = 32 };

ALWAYS_INLINE unsigned selected_count(unsigned mask)
{
    static const uint8_t counts[] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    return counts[mask];
}

/* The selected bytes, side by side. */
ALWAYS_INLINE uint64_t gather(uint64_t word, unsigned mask)
{
    if (!(mask & (mask + 1)))
        return word & low_bits(8 * selected_count(mask));
    uint64_t bytes = 0;
    unsigned shift = 0;
    EACH_BIT (byte, mask) {
        bytes |= (word >> 8 * byte & 0xFF) << shift;
        shift += 8;
    }
    return bytes;
}

/* With a mask of zero, one byte is still checked for access. */
ALWAYS_INLINE uint64_t fetch_selected(Machine *m, const Insn *insn)
{
    unsigned count = selected_count(insn->m3);
    return get_be(readable(m, address2(m, insn), count + !count), count);
}

ALWAYS_INLINE void insert(Machine *m, const Insn *insn, unsigned shift)
{
    unsigned mask = insn->m3, bits = 8 * selected_count(mask);
    uint64_t bytes = fetch_selected(m, insn), value = m->cpu.gpr[insn->r1];
    set_cc(m, bytes ? cc_of_sign(sign_extend(bytes, bits)) : 0);
    if (!(mask & (mask + 1))) {
        value = (value & ~(low_bits(bits) << shift)) | bytes << shift;
    } else {
        EACH_BIT (byte, mask) {
            unsigned place = shift + 8 * byte;
            value = (value & ~(UINT64_C(0xFF) << place)) | (bytes & 0xFF) << place;
            bytes >>= 8;
        }
    }
    m->cpu.gpr[insn->r1] = value;
}

ALWAYS_INLINE void store_selected(Machine *m, const Insn *insn, unsigned shift)
{
    if (insn->m3)
        store(m, address2(m, insn), selected_count(insn->m3), gather(m->cpu.gpr[insn->r1] >> shift, insn->m3));
}

ALWAYS_INLINE void compare(Machine *m, const Insn *insn, unsigned shift)
{
    set_cc(m, cc_of_order(gather(m->cpu.gpr[insn->r1] >> shift, insn->m3), fetch_selected(m, insn)));
}

void exec_insert_under_mask(Machine *m, const Insn *insn)
{
    insert(m, insn, LOW_WORD);
}

void exec_insert_under_mask_high(Machine *m, const Insn *insn)
{
    insert(m, insn, HIGH_WORD);
}

void exec_store_under_mask(Machine *m, const Insn *insn)
{
    store_selected(m, insn, LOW_WORD);
}

void exec_store_under_mask_high(Machine *m, const Insn *insn)
{
    store_selected(m, insn, HIGH_WORD);
}

void exec_compare_under_mask(Machine *m, const Insn *insn)
{
    compare(m, insn, LOW_WORD);
}

void exec_compare_under_mask_high(Machine *m, const Insn *insn)
{
    compare(m, insn, HIGH_WORD);
}
