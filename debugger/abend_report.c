#include "debugger/abend_report.h"

#include <inttypes.h>

#include "frontend/disassemble.h"
#include "runtime/storage.h"

enum { REGISTERS_PER_LINE = 4 };

static const char *interruption_name(InterruptionCode code)
{
    static const char *const names[] = {
        [PGM_OPERATION] = "operation",
        [PGM_PRIVILEGED] = "privileged-operation",
        [PGM_EXECUTE] = "execute",
        [PGM_PROTECTION] = "protection",
        [PGM_SPECIFICATION] = "specification",
        [PGM_DATA] = "data",
        [PGM_FIXED_OVERFLOW] = "fixed-point-overflow",
        [PGM_FIXED_DIVIDE] = "fixed-point-divide",
        [PGM_DECIMAL_OVERFLOW] = "decimal-overflow",
        [PGM_DECIMAL_DIVIDE] = "decimal-divide",
        [PGM_EXPONENT_OVERFLOW] = "exponent-overflow",
        [PGM_EXPONENT_UNDERFLOW] = "exponent-underflow",
        [PGM_SIGNIFICANCE] = "significance",
        [PGM_HFP_DIVIDE] = "floating-point-divide",
        [PGM_SPECIAL_OPERATION] = "special-operation",
        [PGM_SQUARE_ROOT] = "square-root",
        [PGM_STACK_FULL] = "stack-full",
        [PGM_STACK_EMPTY] = "stack-empty",
    };
    return code < COUNT_OF(names) && names[code] ? names[code] : "program";
}

static bool failing_instruction(const System *system, Insn *insn)
{
    const Abend *abend = &system->abend;
    if (abend->by_interruption && abend->address == abend->interruption.address) {
        *insn = abend->interruption.insn;
        return abend->interruption.fetched;
    }
    const uint8_t *bytes = storage_read(system->m, abend->address, 1);
    if (!bytes || !storage_read(system->m, abend->address, insn_length(*bytes)))
        return false;
    insn_decode(insn, bytes, (uint32_t)abend->address);
    return true;
}

static void print_cause(const Abend *abend, FILE *out)
{
    const Interruption *interruption = &abend->interruption;
    if (!abend->by_interruption) {
        fputs(abend->message, out);
        if (abend->has_reason)
            fprintf(out, " (reason %X)", abend->reason);
        return;
    }
    fprintf(out, "%s exception", interruption_name(interruption->code));
    if (interruption->code == PGM_PROTECTION)
        fprintf(out, " %s %08" PRIX64, interruption->storing ? "storing into" : "fetching from",
                interruption->storage_address);
}

static void print_registers(const Cpu *cpu, FILE *out)
{
    bool wide = false;
    for (unsigned r = 0; r < COUNT_OF(cpu->gpr); r++)
        wide |= cpu->gpr[r] > UINT32_MAX;
    fprintf(out, "  PSW %08X %08" PRIX64 "  AMODE %u  CC %u\n", cpu_psw_word(cpu),
            cpu->pc | (cpu->amode == 24 ? 0 : AMODE_31_BIT), cpu->amode, cpu->cc);
    for (unsigned r = 0; r < COUNT_OF(cpu->gpr); r++)
        fprintf(out, "  R%-2u %0*" PRIX64 "%s", r, wide ? 16 : 8, cpu->gpr[r],
                (r + 1) % REGISTERS_PER_LINE ? "" : "\n");
}

void abend_report(const System *system, FILE *out)
{
    const Abend *abend = &system->abend;
    char name[ABEND_NAME_SIZE], place[ADDRESS_TEXT_SIZE], text[DISASSEMBLY_SIZE];
    abend_name(name, abend->code);
    name_address(system, abend->address, place);
    fprintf(out, "deckhand: abend %s at %s: ", name, place);
    Insn insn;
    if (failing_instruction(system, &insn)) {
        disassemble(&insn, NULL, text);
        fprintf(out, "%s: ", text);
    }
    print_cause(abend, out);
    fputc('\n', out);
    print_registers(&abend->cpu, out);
}
