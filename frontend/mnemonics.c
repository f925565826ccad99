#include "frontend/mnemonics.h"

#include <stdio.h>
#include <string.h>

#include "support/alloc.h"

typedef struct Condition {
    char name[4];
    uint8_t mask;
} Condition;

/* Of two names for a mask, the first is the one shown. An empty name ends a list. */
static const Condition after_any[] = {{"E", 8},   {"NE", 7}, {"H", 2},   {"L", 4},   {"NH", 13},
                                      {"NL", 11}, {"O", 1},  {"NO", 14}, {"Z", 8},   {"NZ", 7},
                                      {"P", 2},   {"M", 4},  {"NP", 13}, {"NM", 11}, {"", 0}};
static const Condition of_comparison[] = {{"E", 8}, {"NE", 6}, {"H", 2}, {"L", 4}, {"NH", 12}, {"NL", 10}, {"", 0}};

/* The branches on condition: a condition stands between the prefix and the suffix. */
static const struct Branch {
    char base[5], prefix[3], suffix[2], always[5], never[6];
} branches[] = {
    {"BC", "B", "", "B", "NOP"},  {"BCR", "B", "R", "BR", "NOPR"},    {"BRC", "J", "", "J", "JNOP"},
    {"BRC", "BR", "", "BRU", ""}, {"BRCL", "JL", "", "JLU", "JLNOP"}, {"BRCL", "BR", "L", "BRUL", ""},
    {"BIC", "BI", "", "BI", ""},
};

/* The table has one name of each pair. */
static const char synonyms[][2][7] = {
    {"ME", "MDE"},     {"MER", "MDER"},   {"LRER", "LEDR"},   {"LRDR", "LDXR"},   {"TMH", "TMLH"},    {"TML", "TMLL"},
    {"CU12", "CUTFU"}, {"CU21", "CUUTF"}, {"JAS", "BRAS"},    {"JASL", "BRASL"},  {"JCT", "BRCT"},    {"JCTG", "BRCTG"},
    {"JCTH", "BRCTH"}, {"JXH", "BRXH"},   {"JXHG", "BRXHG"},  {"JXLE", "BRXLE"},  {"JXLEG", "BRXLG"}, {"JC", "BRC"},
    {"JLC", "BRCL"},   {"LFI", "IILF"},   {"LLGFI", "LLILF"}, {"LLGHI", "LLILL"}, {"PPNO", "PRNO"},
};

enum { FLAG = 0x80, BIT_RANGE_OPERANDS = 0x1C };

/* Uses of the rotate-then-operate instructions, with their I3, I4 and I5. */
static const struct Rotation {
    char name[8], base[7];
    uint8_t implied, fields[3];
} rotations[] = {
    {"RISBGZ", "RISBG", 0, {0, FLAG, 0}},
    {"RISBGNZ", "RISBGN", 0, {0, FLAG, 0}},
    {"RISBHGZ", "RISBHG", 0, {0, FLAG, 0}},
    {"RISBLGZ", "RISBLG", 0, {0, FLAG, 0}},
    {"RNSBGT", "RNSBG", 0, {FLAG, 0, 0}},
    {"ROSBGT", "ROSBG", 0, {FLAG, 0, 0}},
    {"RXSBGT", "RXSBG", 0, {FLAG, 0, 0}},
    {"LHHR", "RISBHG", BIT_RANGE_OPERANDS, {0, FLAG | 31, 0}},
    {"LHLR", "RISBHG", BIT_RANGE_OPERANDS, {0, FLAG | 31, 32}},
    {"LLHHHR", "RISBHG", BIT_RANGE_OPERANDS, {16, FLAG | 31, 0}},
    {"LLHHLR", "RISBHG", BIT_RANGE_OPERANDS, {16, FLAG | 31, 32}},
    {"LLCHHR", "RISBHG", BIT_RANGE_OPERANDS, {24, FLAG | 31, 0}},
    {"LLCHLR", "RISBHG", BIT_RANGE_OPERANDS, {24, FLAG | 31, 32}},
    {"LLHFR", "RISBLG", BIT_RANGE_OPERANDS, {0, FLAG | 31, 32}},
    {"LLHLHR", "RISBLG", BIT_RANGE_OPERANDS, {16, FLAG | 31, 32}},
    {"LLCLHR", "RISBLG", BIT_RANGE_OPERANDS, {24, FLAG | 31, 32}},
    {"NHHR", "RNSBG", BIT_RANGE_OPERANDS, {0, 31, 0}},
    {"NHLR", "RNSBG", BIT_RANGE_OPERANDS, {0, 31, 32}},
    {"NLHR", "RNSBG", BIT_RANGE_OPERANDS, {32, 63, 32}},
    {"OHHR", "ROSBG", BIT_RANGE_OPERANDS, {0, 31, 0}},
    {"OHLR", "ROSBG", BIT_RANGE_OPERANDS, {0, 31, 32}},
    {"OLHR", "ROSBG", BIT_RANGE_OPERANDS, {32, 63, 32}},
    {"XHHR", "RXSBG", BIT_RANGE_OPERANDS, {0, 31, 0}},
    {"XHLR", "RXSBG", BIT_RANGE_OPERANDS, {0, 31, 32}},
    {"XLHR", "RXSBG", BIT_RANGE_OPERANDS, {32, 63, 32}},
};

static uint64_t opcode_bits(const Row *row)
{
    uint64_t opcode = row->opcode;
    switch (formats[row->format].opcode_place) {
    case OPCODE_8:
        return opcode << 40;
    case OPCODE_12:
        return opcode >> 4 << 40 | (opcode & 15) << 32;
    case OPCODE_16:
        return opcode << 32;
    default:
        return opcode >> 8 << 40 | (opcode & 255);
    }
}

static Mnemonic plain(unsigned id)
{
    return (Mnemonic){.bits = opcode_bits(&rows[id]), .id = (uint16_t)id};
}

static bool find_row(const char *name, Mnemonic *found)
{
    for (unsigned id = INSN_UNASSIGNED + 1; id < INSN_COUNT; id++)
        if (rows[id].mnemonic[0] == name[0] && !strcmp(rows[id].mnemonic, name)) {
            *found = plain(id);
            return true;
        }
    return false;
}

static const Operand *operand_of(unsigned id, unsigned index)
{
    return &formats[rows[id].format].operands[index];
}

static bool imply(Mnemonic *mnemonic, unsigned index, unsigned value)
{
    mnemonic->bits |= field_bits(operand_of(mnemonic->id, index)->value, value);
    mnemonic->implied |= (uint8_t)(1U << index);
    return true;
}

/* The condition that a name has between a prefix and a suffix. */
static const Condition *condition_within(const char *name, const char *prefix, const char *suffix,
                                         const Condition *condition)
{
    if (strncmp(name, prefix, strlen(prefix)) != 0)
        return NULL;
    name += strlen(prefix);
    for (; condition->name[0]; condition++) {
        size_t length = strlen(condition->name);
        if (!strncmp(name, condition->name, length) && !strcmp(name + length, suffix))
            return condition;
    }
    return NULL;
}

static bool find_branch(const char *name, Mnemonic *found)
{
    for (const struct Branch *branch = branches; branch < branches + COUNT_OF(branches); branch++) {
        const Condition *condition = condition_within(name, branch->prefix, branch->suffix, after_any);
        bool always = !strcmp(name, branch->always);
        if (condition || always || !strcmp(name, branch->never))
            return find_row(branch->base, found) && imply(found, 0, condition ? condition->mask : always ? 15 : 0);
    }
    return false;
}

/* The conditions that a row's name may take as a suffix, in place of its mask. */
static const Condition *suffixes_of(const Row *row)
{
    switch (row->operation) {
    case OP_load_on_condition:
        return after_any;
    case OP_compare_branch:
    case OP_compare_logical_branch:
    case OP_compare_trap:
    case OP_compare_logical_trap:
        return of_comparison;
    default:
        return strncmp(row->mnemonic, "SEL", strlen("SEL")) ? NULL : after_any;
    }
}

static unsigned mask_operand(unsigned id)
{
    enum { MASK_BITS = 4 };
    unsigned index = MOST_OPERANDS - 1;
    while (index && (operand_of(id, index)->kind != OPERAND_UNSIGNED || operand_of(id, index)->value.bits != MASK_BITS))
        index--;
    return index;
}

static bool find_suffixed(const char *name, Mnemonic *found)
{
    for (unsigned id = INSN_UNASSIGNED + 1; id < INSN_COUNT; id++) {
        const Condition *condition = suffixes_of(&rows[id]);
        if (condition && (condition = condition_within(name, rows[id].mnemonic, "", condition))) {
            *found = plain(id);
            return imply(found, mask_operand(id), condition->mask);
        }
    }
    return false;
}

static bool find_synonym(const char *name, Mnemonic *found)
{
    for (unsigned pair = 0; pair < COUNT_OF(synonyms); pair++)
        for (unsigned side = 0; side < 2; side++)
            if (!strcmp(name, synonyms[pair][side]))
                return find_row(synonyms[pair][!side], found);
    return false;
}

static bool find_rotation(const char *name, Mnemonic *found)
{
    for (const struct Rotation *rotation = rotations; rotation < rotations + COUNT_OF(rotations); rotation++)
        if (!strcmp(name, rotation->name) && find_row(rotation->base, found)) {
            for (unsigned i = 0; i < COUNT_OF(rotation->fields); i++)
                imply(found, 2 + i, rotation->fields[i]);
            found->implied = rotation->implied;
            return true;
        }
    return false;
}

/*
 * The floating-point-extension facility gave masks to some instructions, and an A to their names. Returns the operands
 * that the older name leaves out: M4, and M3 unless the result is an integer.
 */
static unsigned newer_masks(unsigned id)
{
    const Row *row = &rows[id];
    if ((row->set != SET_BFP && row->set != SET_DFP) || row->mnemonic[strlen(row->mnemonic) - 1] != 'A')
        return 0;
    bool gives_integer = row->effects & SETS_R1 || !strncmp(row->mnemonic, "FI", 2);
    return 1U << 3 | (row->format == FORMAT_RRF_E_M4 && !gives_integer ? 1U << 1 : 0);
}

static bool find_without_newer_masks(const char *name, Mnemonic *found)
{
    char newer[MNEMONIC_SIZE];
    if (snprintf(newer, sizeof newer, "%sA", name) >= MNEMONIC_SIZE || !find_row(newer, found))
        return false;
    found->implied = (uint8_t)newer_masks(found->id);
    return found->implied;
}

bool mnemonic_find(const char *name, Mnemonic *found)
{
    return name[0] &&
           (find_row(name, found) || find_branch(name, found) || find_suffixed(name, found) ||
            find_synonym(name, found) || find_rotation(name, found) || find_without_newer_masks(name, found));
}

static const Condition *condition_with_mask(const Condition *condition, unsigned mask)
{
    while (condition && condition->name[0] && condition->mask != mask)
        condition++;
    return condition && condition->name[0] ? condition : NULL;
}

static bool name_branch(const struct Branch *branch, unsigned mask, char name[MNEMONIC_SIZE])
{
    const Condition *condition = condition_with_mask(after_any, mask);
    const char *whole = mask == 15 ? branch->always : mask == 0 ? branch->never : "";
    if (condition)
        snprintf(name, MNEMONIC_SIZE, "%s%s%s", branch->prefix, condition->name, branch->suffix);
    else if (whole[0])
        snprintf(name, MNEMONIC_SIZE, "%s", whole);
    return condition || whole[0];
}

unsigned mnemonic_of(const Insn *insn, char name[MNEMONIC_SIZE])
{
    const Row *row = insn_row(insn);
    for (const struct Branch *branch = branches; branch < branches + COUNT_OF(branches); branch++)
        if (!strcmp(row->mnemonic, branch->base) && name_branch(branch, insn->m1, name))
            return 1;
    unsigned masks = newer_masks(insn->id);
    if (masks && !insn->m4 && !(masks & 1U << 1 && insn->m3)) {
        snprintf(name, MNEMONIC_SIZE, "%.*s", (int)strlen(row->mnemonic) - 1, row->mnemonic);
        return masks;
    }
    unsigned operand = mask_operand(insn->id), mask = (unsigned)insn_field(insn, operand_of(insn->id, operand)->value);
    const Condition *condition = condition_with_mask(suffixes_of(row), mask);
    snprintf(name, MNEMONIC_SIZE, "%s%s", row->mnemonic, condition ? condition->name : "");
    return condition ? 1U << operand : 0;
}
