#include "frontend/table.h"

const Row rows[INSN_COUNT] = {
    {.mnemonic = "", .format = FORMAT_E, .set = SET_GENERAL, .effects = JUMPS},
#define STEPS(name, code, form, group, one, two, op, bits, to)                                                         \
    {#name, code, FORMAT_##form, SET_##group, OP_##op, PLACE_##one, PLACE_##two, PLACE_##to, bits, 0, 0, 0},
#define ROUTINE(name, code, form, group, routine, one, two, does)                                                      \
    {#name, code, FORMAT_##form, SET_##group, OP_routine, .size1 = SIZE_##one, .size2 = SIZE_##two, .effects = (does)},
#include "frontend/instructions.def"
};

const char *set_name(InsnSet set)
{
    static const char *const names[SET_COUNT] = {
        [SET_GENERAL] = "general",
        [SET_DECIMAL] = "decimal",
        [SET_HFP] = "hexadecimal floating point",
        [SET_ZARCH] = "z/Architecture",
        [SET_BFP] = "binary floating point",
        [SET_DFP] = "decimal floating point",
        [SET_PRIVILEGED] = "privileged",
        [SET_ASSIST] = "ASSIST",
        [SET_UNSUPPORTED] = "unsupported",
    };
    return names[set];
}
