#include "debugger/report/display.h"

#include <inttypes.h>

#include "debugger/core/backtrace.h"
#include "debugger/core/instructions.h"
#include "frontend/effects.h"

enum { REGISTERS_PER_LINE = 4, DUMP_BYTES_PER_LINE = 16, INSTRUCTION_TEXT_WIDTH = 26 };

/* Prints the labels or the locations that an instruction refers to, behind `padding` blanks. */
static void print_operand_names(const Printer *printer, const Insn *insn, int padding)
{
    const Debuggee *debuggee = printer->debuggee;
    StorageOperand operands[MOST_STORAGE_OPERANDS];
    unsigned count = storage_operands(insn, operands);
    if (insn_is_branch(insn) && insn->has_address)
        operands[count++] = (StorageOperand){.base = insn->b2, .index = insn->x2, .displacement = insn->d2};

    bool is_first = true;
    for (unsigned i = 0; i < count; i++) {
        uint64_t address;
        if (!debuggee_operand_address(debuggee, insn, &operands[i], &address) || !program_at(debuggee->task, address))
            continue;
        char name[ADDRESS_NAME_SIZE];
        if (!debuggee_name_field(debuggee, address, name))
            name_address(debuggee->task, address, name);
        if (is_first)
            print_format(printer, "%*s %s", padding, "", name);
        else
            print_format(printer, ", %s", name);
        is_first = false;
    }
}

void display_instruction_text(const Printer *printer, const Insn *insn)
{
    char text[DISASSEMBLY_SIZE];
    instruction_text(printer, insn, text);
    print_format(printer, "%s", text);
    print_operand_names(printer, insn, MAX(0, INSTRUCTION_TEXT_WIDTH - (int)strlen(text)));
}

unsigned display_instruction(const Printer *printer, uint64_t address, uint64_t marked)
{
    Insn insn;
    if (!debuggee_decode(printer->debuggee, address, &insn))
        return 0;
    char location[ADDRESS_TEXT_SIZE];
    name_address(printer->debuggee->task, address, location);

    print_format(printer, address == marked ? "=> " : "   ");
    print_styled(printer, STYLE_LOCATION, "%-*s", DISPLAY_LOCATION_WIDTH, location);
    print_format(printer, " ");
    for (unsigned at = 0; at < insn.length; at++)
        print_format(printer, "%02X", insn.bytes[at]);
    print_format(printer, "%*s  ", 2 * (LONGEST_INSN - insn.length), "");
    display_instruction_text(printer, &insn);
    print_format(printer, "\n");
    return insn.length;
}

void display_source_line(const Printer *printer, const SourceLine *line)
{
    print_styled(printer, STYLE_LOCATION, "%s:%u", line->path, line->number);
    print_format(printer, ": %s\n", line->text);
}

/* Returns whether the program has used the high half of any general register. */
static bool uses_high_halves(const Cpu *cpu)
{
    /* A z390 program starts with this in every high half, where an MVS program has zeros. */
    const uint64_t z390_fill = 0xF4F4F4F4;
    for (unsigned r = 0; r < COUNT_OF(cpu->gpr); r++) {
        uint64_t high = cpu->gpr[r] >> 32;
        if (high != 0 && high != z390_fill)
            return true;
    }
    return false;
}

void display_registers(const Printer *printer, const Cpu *cpu, const Cpu *earlier)
{
    uint64_t psw_address = cpu->amode == 24 ? cpu->pc : cpu->pc | AMODE_31_BIT;
    print_format(printer, "  PSW %08X %08" PRIX64 "  AMODE %u  CC %u  program mask %X\n", cpu_psw_word(cpu),
                 psw_address, cpu->amode, cpu->cc, cpu->program_mask);
    bool wide = uses_high_halves(cpu);
    for (unsigned r = 0; r < COUNT_OF(cpu->gpr); r++) {
        PrintStyle style = earlier && earlier->gpr[r] != cpu->gpr[r] ? STYLE_CHANGED : STYLE_PLAIN;
        print_format(printer, "  R%-2u ", r);
        if (wide)
            print_styled(printer, style, "%016" PRIX64, cpu->gpr[r]);
        else
            print_styled(printer, style, "%08X", gpr32(cpu, r));
        if ((r + 1) % REGISTERS_PER_LINE == 0)
            print_format(printer, "\n");
    }
}

void display_dump(const Printer *printer, const uint8_t *bytes, size_t length, uint32_t first, int address_digits)
{
    for (size_t line = 0; line < length; line += DUMP_BYTES_PER_LINE) {
        size_t count = MIN(length - line, DUMP_BYTES_PER_LINE);
        print_styled(printer, STYLE_LOCATION, "  %0*zX ", address_digits, first + line);
        for (size_t at = 0; at < DUMP_BYTES_PER_LINE; at++) {
            if (at % SIZE_WORD == 0)
                print_format(printer, " ");
            if (at < count)
                print_format(printer, "%02X", bytes[line + at]);
            else
                print_format(printer, "  ");
        }
        print_format(printer, "  |");
        print_ebcdic(printer, bytes + line, count);
        print_format(printer, "|\n");
    }
}

static void display_frame(const Printer *printer, size_t number, const CallFrame *frame)
{
    print_format(printer, "  #%-2zu ", number);
    print_location(printer, frame->address);
    /* A source line says more than the name that the routine gives itself. */
    if (frame->has_eye_catcher && !debuggee_locate(printer->debuggee, frame->address).line)
        print_format(printer, " in '%s'", frame->eye_catcher);
    if (frame->has_save_area)
        print_format(printer, ", save area %08X", frame->save_area);
    print_format(printer, "\n");
}

void display_backtrace(const Printer *printer, const Cpu *cpu, uint64_t address, uint64_t most)
{
    Backtrace backtrace = backtrace_collect(printer->debuggee, cpu, address, most);
    for (size_t i = 0; i < backtrace.frames.count; i++)
        display_frame(printer, i, &backtrace.frames.items[i]);
    switch (backtrace.end) {
    case BACKTRACE_COMPLETE:
        break;
    case BACKTRACE_CIRCULAR:
        print_format(printer, "  The chain of save areas runs in a circle.\n");
        break;
    case BACKTRACE_TRUNCATED:
        print_format(printer, "  More calls follow.\n");
        break;
    }
    VEC_FREE(&backtrace.frames);
}

size_t display_branches(const Printer *printer, unsigned most)
{
    TakenBranches branches = backtrace_branches(printer->debuggee, most);
    bool has_gaps = false;
    VEC_EACH (branch, &branches) {
        print_format(printer, "  ");
        print_location(printer, branch->from);
        print_format(printer, " -> ");
        print_location(printer, branch->to);
        print_format(printer, branch->gap_follows ? " ...\n" : "\n");
        if (branch->gap_follows)
            has_gaps = true;
    }
    if (has_gaps)
        print_format(printer, "  At '...', hot code may have taken its frequent branches; "
                              "--engine jit or interp records those too.\n");
    size_t count = branches.count;
    VEC_FREE(&branches);
    return count;
}
