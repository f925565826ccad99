#include "debugger/core/instructions.h"

#include "frontend/conventions.h"
#include "runtime/addresses.h"
#include "runtime/storage.h"

/* Decoding that starts in the middle of an instruction usually falls into step within so many instructions. */
enum { RUN_UP = 4 };

static bool decode_likely_instruction(const Debuggee *debuggee, uint64_t address, Insn *insn)
{
    if (!debuggee_decode(debuggee, address, insn))
        return false;
    CodeLocation at = debuggee_locate(debuggee, address);
    if (at.table)
        return code_location_starts_instruction(at);
    return insn->id != INSN_UNASSIGNED && insn_row(insn)->set != SET_PRIVILEGED;
}

/* Returns how many instructions lead from `start` exactly to `end`, or 0 if what lies there does not look like code. */
static unsigned count_instructions(const Debuggee *debuggee, uint64_t start, uint64_t end)
{
    unsigned count = 0;
    uint64_t at = start;
    for (Insn insn; at < end && decode_likely_instruction(debuggee, at, &insn); at += insn.length)
        count++;
    return at == end ? count : 0;
}

uint64_t debuggee_instructions_before(const Debuggee *debuggee, uint64_t address, unsigned count)
{
    const Section *section = debuggee_locate(debuggee, address).section;
    uint64_t farthest = address - MIN(address, (uint64_t)(count + RUN_UP) * LONGEST_INSN);
    /* The farthest start that arrives has had the longest run-up, and so is the best guess. */
    for (uint64_t start = farthest; start < address; start += 2) {
        unsigned found = count_instructions(debuggee, start, address);
        if (found == 0 || debuggee_locate(debuggee, start).section != section)
            continue;
        uint64_t at = start;
        for (Insn insn; found > count && debuggee_decode(debuggee, at, &insn); found--)
            at += insn.length;
        return at;
    }
    return address;
}

bool debuggee_operand_address(const Debuggee *debuggee, const Insn *insn, const StorageOperand *operand,
                              uint64_t *address)
{
    const Cpu *cpu = debuggee_cpu(debuggee);
    *address = cpu_operand_address(cpu, operand);
    if (insn->address == cpu->pc || insn_is_relative(insn))
        return true;
    /* An index changes all the time, and so do R0, R1, R14 and R15, which every call uses. */
    if (operand->index || (register_bit(operand->base) & VOLATILE_GPRS))
        return false;
    /* A register that points into the running section, before the instruction, is likely the section's base. */
    const Section *section = debuggee_locate(debuggee, insn->address).section;
    uint64_t base = gpr_address(cpu, operand->base);
    return section && base <= insn->address && debuggee_locate(debuggee, cpu->pc).section == section &&
           debuggee_locate(debuggee, base).section == section;
}

/* Returns whether the bytes lie in one section, and in one statement if there is source. */
static bool is_one_piece(const Debuggee *debuggee, uint32_t address, uint32_t length)
{
    CodeLocation first = debuggee_locate(debuggee, address), last = debuggee_locate(debuggee, address + length - 1);
    return first.section == last.section && first.line == last.line;
}

static bool starts_instruction(const Debuggee *debuggee, uint32_t address, uint32_t end, Insn *insn)
{
    if (address % 2 != 0)
        return false;
    /* What is to run next is an instruction, whatever it looks like. */
    if (address == debuggee_cpu(debuggee)->pc)
        return debuggee_decode(debuggee, address, insn) && address + insn->length <= end;
    return decode_likely_instruction(debuggee, address, insn) && address + insn->length <= end &&
           is_one_piece(debuggee, address, insn->length);
}

static CodeItem code_item_at(const Debuggee *debuggee, uint32_t address, uint32_t end)
{
    Insn insn;
    if (starts_instruction(debuggee, address, end, &insn))
        return (CodeItem){.address = address, .length = insn.length, .is_instruction = true};
    /* An item of data keeps within a page, so that the guest has either all of it or none. */
    uint32_t limit = MIN(MIN(end - address, (uint32_t)LONGEST_CODE_ITEM), PAGE_BYTES - address % PAGE_BYTES),
             length = 1;
    while (length < limit && is_one_piece(debuggee, address, length + 1) &&
           !starts_instruction(debuggee, address + length, end, &insn))
        length++;
    return (CodeItem){.address = address, .length = length};
}

void debuggee_code_items(const Debuggee *debuggee, uint32_t start, uint32_t end, CodeItems *items)
{
    for (uint32_t address = start; address < end; address += VEC_LAST(items).length)
        VEC_PUSH(items, code_item_at(debuggee, address, end));
}
