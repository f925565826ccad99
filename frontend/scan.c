#include "frontend/scan.h"

#include "frontend/effects.h"

unsigned scan_block(Insn insns[LONGEST_BLOCK], const uint8_t *bytes, size_t size, uint32_t address)
{
    unsigned count = 0;
    for (uint32_t at = 0; count < LONGEST_BLOCK && at < size && at + insn_length(bytes[at]) <= size;) {
        Insn *insn = &insns[count++];
        insn_decode(insn, bytes + at, address + at);
        if (insn_effects(insn) & JUMPS)
            break;
        at += insn->length;
    }
    return count;
}
