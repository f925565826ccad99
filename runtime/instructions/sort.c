/* CFC and UPT, which run a tournament sort on codewords. A codeword is a word, or a doubleword in AMODE 64. */
#include "runtime/instructions/operands.h"

/* The general registers of CFC, and of UPT. */
enum { FIRST_RECORD = 1, CODEWORD = 2, THIRD_RECORD = 3 };
enum { HELD_NODE = 0, EQUAL_NODE = 2, TREE = 4, NODE_OFFSET = 5 };

static uint64_t top_bit(unsigned size)
{
    return UINT64_C(1) << (8 * size - 1);
}

void exec_form_codeword(Machine *m, const Insn *insn)
{
    enum { LIMIT_BITS = 0x7FFE, DESCENDING = 1 };
    Cpu *cpu = &m->cpu;
    unsigned size = mode_size(cpu), key_size = size - SIZE_HALFWORD;
    uint64_t control = address2(m, insn), first = cpu->gpr[FIRST_RECORD], third = cpu->gpr[THIRD_RECORD], a = 0, b = 0;
    require(m, (first | third | cpu->gpr[CODEWORD]) % 2 == 0);
    while (a == b) {
        uint64_t index = gpr_sized(cpu, CODEWORD, SIZE_HALFWORD);
        if (index > (control & LIMIT_BITS)) {
            set_gpr_sized(cpu, CODEWORD, size, third | top_bit(size));
            set_cc(m, 0);
            return;
        }
        a = fetch(m, (first + index) & cpu->address_mask, key_size);
        b = fetch(m, (third + index) & cpu->address_mask, key_size);
        set_gpr_sized(cpu, CODEWORD, SIZE_HALFWORD, index + key_size);
    }
    uint64_t loser = control & DESCENDING ? MIN(a, b) : ~MAX(a, b) & low_bits(8 * key_size);
    set_gpr_sized(cpu, CODEWORD, size, cpu->gpr[CODEWORD] << 8 * key_size | loser);
    bool in_order = (a < b) != (control & DESCENDING);
    if (!in_order) {
        set_gpr_sized(cpu, FIRST_RECORD, size, third);
        set_gpr_sized(cpu, THIRD_RECORD, size, first);
    }
    set_cc(m, in_order ? 1 : 2);
}

/* Plays the held node against one in the tree. Returns whether their codewords are equal. */
static bool play_node(Machine *m, uint64_t address, unsigned size)
{
    Cpu *cpu = &m->cpu;
    uint64_t held = gpr_sized(cpu, HELD_NODE, size), codeword = fetch(m, address, size);
    uint64_t data = fetch(m, address + size, size);
    if (codeword > held) {
        store(m, address, size, held);
        store(m, address + size, size, cpu->gpr[HELD_NODE + 1]);
    }
    if (codeword >= held) {
        unsigned r = codeword == held ? EQUAL_NODE : HELD_NODE;
        set_gpr_sized(cpu, r, size, codeword);
        set_gpr_sized(cpu, r + 1, size, data);
    }
    return codeword == held;
}

void exec_update_tree(Machine *m, const Insn *insn)
{
    (void)insn;
    Cpu *cpu = &m->cpu;
    unsigned size = mode_size(cpu), node_size = 2 * size;
    aligned(m, cpu->gpr[TREE] | cpu->gpr[NODE_OFFSET], node_size);
    for (bool done = false; !done;) {
        uint64_t parent = gpr_sized(cpu, NODE_OFFSET, size) / 2 / node_size * node_size;
        unsigned cc = !parent ? 1 : cpu->gpr[HELD_NODE] & top_bit(size) ? 3 : 0;
        done = cc || play_node(m, (cpu->gpr[TREE] + parent) & cpu->address_mask, size);
        set_gpr_sized(cpu, NODE_OFFSET, size, parent);
        set_cc(m, cc);
    }
}
