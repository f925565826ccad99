#include "frontend/mnemonics.h"

#include <stdio.h>
#include <string.h>

#include "frontend/resources.h"
#include "support/alloc.h"
#include "support/fatal.h"

/* A condition as it is spelt within a mnemonic, and the mask that it stands for. */
typedef struct NamedMask {
    char name[4];
    uint8_t mask;
} NamedMask;

/* The disassembler shows the first of two names for a mask. An empty name ends a list. */
static const NamedMask after_any[] = {{"E", 8},   {"NE", 7}, {"H", 2},   {"L", 4},   {"NH", 13},
                                      {"NL", 11}, {"O", 1},  {"NO", 14}, {"Z", 8},   {"NZ", 7},
                                      {"P", 2},   {"M", 4},  {"NP", 13}, {"NM", 11}, {"", 0}};
/* A comparison never gives condition code 3, so the masks of the compare-and-branch instructions leave it out. */
static const NamedMask of_comparison[] = {{"E", 8}, {"NE", 6}, {"H", 2}, {"L", 4}, {"NH", 12}, {"NL", 10}, {"", 0}};

/* The name of a conditional branch is a prefix, a condition and a suffix. Masks 15 and 0 have names of their own. */
static const struct BranchFamily {
    char base[5], prefix[3], suffix[2], always[5], never[6];
} branches[] = {
    {"BC", "B", "", "B", "NOP"},  {"BCR", "B", "R", "BR", "NOPR"},    {"BRC", "J", "", "J", "JNOP"},
    {"BRC", "BR", "", "BRU", ""}, {"BRCL", "JL", "", "JLU", "JLNOP"}, {"BRCL", "BR", "L", "BRUL", ""},
    {"BIC", "BI", "", "BI", ""},
};

/* Each pair is two names for one instruction. The instruction table has one of them. */
static const char synonyms[][2][7] = {
    {"ME", "MDE"},     {"MER", "MDER"},   {"LRER", "LEDR"},   {"LRDR", "LDXR"},   {"TMH", "TMLH"},    {"TML", "TMLL"},
    {"CU12", "CUTFU"}, {"CU21", "CUUTF"}, {"JAS", "BRAS"},    {"JASL", "BRASL"},  {"JCT", "BRCT"},    {"JCTG", "BRCTG"},
    {"JCTH", "BRCTH"}, {"JXH", "BRXH"},   {"JXHG", "BRXHG"},  {"JXLE", "BRXLE"},  {"JXLEG", "BRXLG"}, {"JC", "BRC"},
    {"JLC", "BRCL"},   {"LFI", "IILF"},   {"LLGFI", "LLILF"}, {"LLGHI", "LLILL"}, {"PPNO", "PRNO"},
};

enum {
    FLAG = 0x80, /* In I3 this bit means "only test", and in I4 it means "zero the other bits". */
    FIRST_BIT_RANGE_OPERAND = 2,
    BIT_RANGE_OPERANDS = 7 << FIRST_BIT_RANGE_OPERAND, /* The name implies I3, I4 and I5. */
};

/* A rotation alias is a rotate-then-operate instruction with some bits of its I3, I4 and I5 filled in. */
static const struct RotationAlias {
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

/* These names derive some fields from their operands. A shift between the halves of registers rotates by 32 more. */
static const struct DerivedName {
    char name[6], base[7];
    uint8_t rotation;
    Derivation derivation;
} derived_names[] = {
    {.name = "NOTR", .base = "NORK", .derivation = DERIVATION_R3_IS_R2},
    {.name = "NOTGR", .base = "NOGRK", .derivation = DERIVATION_R3_IS_R2},
    {.name = "SLLHH", .base = "RISBHG", .derivation = DERIVATION_SHIFT_LEFT},
    {.name = "SLLHL", .base = "RISBHG", .derivation = DERIVATION_SHIFT_LEFT, .rotation = 32},
    {.name = "SLLLH", .base = "RISBLG", .derivation = DERIVATION_SHIFT_LEFT, .rotation = 32},
    {.name = "SRLHH", .base = "RISBHG", .derivation = DERIVATION_SHIFT_RIGHT},
    {.name = "SRLHL", .base = "RISBHG", .derivation = DERIVATION_SHIFT_RIGHT, .rotation = 32},
    {.name = "SRLLH", .base = "RISBLG", .derivation = DERIVATION_SHIFT_RIGHT, .rotation = 32},
};

/* Returns the opcode where it lies in an instruction, left-aligned in 48 bits. */
static uint64_t opcode_bits(const Row *row)
{
    uint64_t opcode = row->opcode;
    switch (table_formats[row->format].opcode_layout) {
    case OPCODE_8: /* 5A -> 5A0000000000 */
        return opcode << 40;
    case OPCODE_12: /* A7A -> A70A00000000 */
        return opcode >> 4 << 40 | (opcode & 0xF) << 32;
    case OPCODE_16: /* B222 -> B22200000000 */
        return opcode << 32;
    case OPCODE_SPLIT: /* E304 -> E30000000004 */
        return opcode >> 8 << 40 | (opcode & 0xFF);
    }
    UNREACHABLE();
}

static Mnemonic plain(unsigned id)
{
    return (Mnemonic){.bits = opcode_bits(&table_rows[id]), .id = (uint16_t)id};
}

static bool find_row(const char *name, Mnemonic *found)
{
    for (unsigned id = INSN_UNASSIGNED + 1; id < INSN_COUNT; id++)
        if (table_rows[id].mnemonic[0] == name[0] && !strcmp(table_rows[id].mnemonic, name)) {
            *found = plain(id);
            return true;
        }
    return false;
}

static const Operand *operand_of(unsigned id, unsigned index)
{
    return &table_formats[table_rows[id].format].operands[index];
}

/* Fills in an operand, which the programmer then does not write. */
static void imply(Mnemonic *mnemonic, unsigned index, unsigned value)
{
    mnemonic->bits |= field_bits(operand_of(mnemonic->id, index)->value, value);
    mnemonic->implied |= (uint8_t)(1U << index);
}

/* Returns the condition from a list that the name has between that prefix and suffix, or NULL. */
static const NamedMask *condition_within(const char *name, const char *prefix, const char *suffix,
                                         const NamedMask *condition)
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
    for (const struct BranchFamily *branch = branches; branch < branches + COUNT_OF(branches); branch++) {
        const NamedMask *condition = condition_within(name, branch->prefix, branch->suffix, after_any);
        unsigned mask;
        if (condition)
            mask = condition->mask;
        else if (!strcmp(name, branch->always))
            mask = CC_MASK_ALWAYS;
        else if (!strcmp(name, branch->never))
            mask = 0;
        else
            continue;
        if (!find_row(branch->base, found))
            return false;
        imply(found, 0, mask);
        return true;
    }
    return false;
}

/* Returns the conditions that a row's name may take as a suffix instead of its mask, as in LOCRNE, or NULL. */
static const NamedMask *suffixes_of(const Row *row)
{
    OperationId operation = row->operation;
    if (operation == OP_load_on_condition || !strncmp(row->mnemonic, "SEL", strlen("SEL")))
        return after_any;
    bool branches_on_comparison = operation == OP_compare_branch || operation == OP_compare_logical_branch;
    bool traps_on_comparison = operation == OP_compare_trap || operation == OP_compare_logical_trap;
    return branches_on_comparison || traps_on_comparison ? of_comparison : NULL;
}

/* Returns the index of the last operand of a row that is a mask, or 0 if it has none. */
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
        const NamedMask *suffixes = suffixes_of(&table_rows[id]);
        const NamedMask *condition = suffixes ? condition_within(name, table_rows[id].mnemonic, "", suffixes) : NULL;
        if (condition) {
            *found = plain(id);
            imply(found, mask_operand(id), condition->mask);
            return true;
        }
    }
    return false;
}

static bool find_synonym(const char *name, Mnemonic *found)
{
    for (unsigned pair = 0; pair < COUNT_OF(synonyms); pair++)
        for (unsigned side = 0; side < 2; side++)
            if (!strcmp(name, synonyms[pair][side]))
                return find_row(synonyms[pair][1 - side], found);
    return false;
}

static bool find_rotation(const char *name, Mnemonic *found)
{
    for (const struct RotationAlias *rotation = rotations; rotation < rotations + COUNT_OF(rotations); rotation++)
        if (!strcmp(name, rotation->name) && find_row(rotation->base, found)) {
            for (unsigned i = 0; i < COUNT_OF(rotation->fields); i++)
                imply(found, FIRST_BIT_RANGE_OPERAND + i, rotation->fields[i]);
            found->implied = rotation->implied;
            return true;
        }
    return false;
}

enum { R3_OPERAND = 2, I3_OPERAND = FIRST_BIT_RANGE_OPERAND, I4_OPERAND, I5_OPERAND };

static bool find_derived(const char *name, Mnemonic *found)
{
    for (const struct DerivedName *each = derived_names; each < derived_names + COUNT_OF(derived_names); each++)
        if (!strcmp(name, each->name) && find_row(each->base, found)) {
            found->derivation = (uint8_t)each->derivation;
            if (mnemonic_takes_shift(*found))
                imply(found, I5_OPERAND, each->rotation);
            found->implied = mnemonic_takes_shift(*found) ? BIT_RANGE_OPERANDS : 1U << R3_OPERAND;
            return true;
        }
    return false;
}

uint64_t mnemonic_with_derived(Mnemonic mnemonic, unsigned last_operand)
{
    enum { LAST_BIT = 31, FULL_TURN = 64 };
    unsigned id = mnemonic.id;
    if (mnemonic.derivation == DERIVATION_R3_IS_R2)
        return mnemonic.bits | field_bits(operand_of(id, R3_OPERAND)->value, last_operand);
    if (!mnemonic_takes_shift(mnemonic))
        return mnemonic.bits;
    /* A shift left by 4 keeps bits 0 to 27 of a rotation by 4, and a shift right bits 4 to 31 of a rotation by 60. */
    bool left = mnemonic.derivation == DERIVATION_SHIFT_LEFT;
    unsigned first = left ? 0 : last_operand, last = left ? LAST_BIT - last_operand : LAST_BIT;
    unsigned rotation = left ? last_operand : (FULL_TURN - last_operand) % FULL_TURN;
    /* The name's own rotation is 0 or half a turn, which exclusive or adds: 32 and 60 give 28. */
    return (mnemonic.bits ^ field_bits(operand_of(id, I5_OPERAND)->value, rotation)) |
           field_bits(operand_of(id, I3_OPERAND)->value, first) |
           field_bits(operand_of(id, I4_OPERAND)->value, FLAG | last);
}

/* In the format RRF_E_M4 the masks are the second and fourth operands, which gives their bits in Mnemonic.implied. */
enum { IMPLIED_M3 = 1 << 1, IMPLIED_M4 = 1 << 3 };

/*
 * The floating-point-extension facility gave masks to some instructions, and an A to their names. Returns the operands
 * that the older name leaves out: M4, and M3 unless the result is an integer.
 */
static unsigned newer_masks(unsigned id)
{
    const Row *row = &table_rows[id];
    if ((row->set != SET_BFP && row->set != SET_DFP) || row->mnemonic[strlen(row->mnemonic) - 1] != 'A')
        return 0;
    bool gives_integer = table_resources[id].sets & RESOURCE_BIT(R1) || !strncmp(row->mnemonic, "FI", 2);
    return row->format == FORMAT_RRF_E_M4 && !gives_integer ? IMPLIED_M3 | IMPLIED_M4 : IMPLIED_M4;
}

static bool find_without_newer_masks(const char *name, Mnemonic *found)
{
    char newer[MNEMONIC_SIZE];
    if (snprintf(newer, sizeof newer, "%sA", name) >= MNEMONIC_SIZE || !find_row(newer, found))
        return false;
    found->implied = (uint8_t)newer_masks(found->id);
    return found->implied != 0;
}

bool mnemonic_find(const char *name, Mnemonic *found)
{
    static bool (*const finders[])(const char *, Mnemonic *) = {
        find_row, find_branch, find_suffixed, find_synonym, find_rotation, find_derived, find_without_newer_masks,
    };
    if (!name[0])
        return false;
    for (size_t i = 0; i < COUNT_OF(finders); i++)
        if (finders[i](name, found))
            return true;
    return false;
}

typedef struct MnemonicVisitor {
    void (*visit)(void *context, const char *name);
    void *context;
} MnemonicVisitor;

/* Visits a name if it is a mnemonic. */
static void offer(MnemonicVisitor visitor, const char *name)
{
    Mnemonic found;
    if (mnemonic_find(name, &found))
        visitor.visit(visitor.context, name);
}

/* Visits the name that each condition of a list makes between a prefix and a suffix. The list may be NULL. */
static void offer_conditions(MnemonicVisitor visitor, const char *prefix, const NamedMask *condition,
                             const char *suffix)
{
    for (; condition && condition->name[0]; condition++) {
        char name[MNEMONIC_SIZE];
        snprintf(name, sizeof name, "%.9s%.3s%.1s", prefix, condition->name, suffix);
        offer(visitor, name);
    }
}

void mnemonics_visit(void (*visit)(void *context, const char *name), void *context)
{
    const MnemonicVisitor visitor = {visit, context};
    for (unsigned id = INSN_UNASSIGNED + 1; id < INSN_COUNT; id++) {
        const char *name = table_rows[id].mnemonic;
        visit(context, name);
        offer_conditions(visitor, name, suffixes_of(&table_rows[id]), "");
        if (newer_masks(id)) {
            char older[MNEMONIC_SIZE];
            snprintf(older, sizeof older, "%.*s", (int)strlen(name) - 1, name);
            offer(visitor, older);
        }
    }
    for (const struct BranchFamily *branch = branches; branch < branches + COUNT_OF(branches); branch++) {
        offer(visitor, branch->always);
        offer(visitor, branch->never);
        offer_conditions(visitor, branch->prefix, after_any, branch->suffix);
    }
    for (size_t i = 0; i < COUNT_OF(synonyms); i++) {
        offer(visitor, synonyms[i][0]);
        offer(visitor, synonyms[i][1]);
    }
    for (size_t i = 0; i < COUNT_OF(rotations); i++)
        offer(visitor, rotations[i].name);
    for (size_t i = 0; i < COUNT_OF(derived_names); i++)
        offer(visitor, derived_names[i].name);
}

/* Returns the first condition of a list that has the mask, or NULL. The list may be NULL. */
static const NamedMask *condition_with_mask(const NamedMask *condition, unsigned mask)
{
    for (; condition && condition->name[0]; condition++)
        if (condition->mask == mask)
            return condition;
    return NULL;
}

/* Writes the name of a branch with that mask, and returns false if the family has no such name. */
static bool name_branch(const struct BranchFamily *branch, unsigned mask, char name[MNEMONIC_SIZE])
{
    const NamedMask *condition = condition_with_mask(after_any, mask);
    if (condition)
        snprintf(name, MNEMONIC_SIZE, "%s%s%s", branch->prefix, condition->name, branch->suffix);
    else if (mask == CC_MASK_ALWAYS)
        snprintf(name, MNEMONIC_SIZE, "%s", branch->always);
    else if (mask == 0 && branch->never[0])
        snprintf(name, MNEMONIC_SIZE, "%s", branch->never);
    else
        return false;
    return true;
}

unsigned mnemonic_of(const Insn *insn, char name[MNEMONIC_SIZE])
{
    const Row *row = insn_row(insn);
    for (const struct BranchFamily *branch = branches; branch < branches + COUNT_OF(branches); branch++)
        if (!strcmp(row->mnemonic, branch->base) && name_branch(branch, insn->m1, name))
            return 1U << 0; /* The mask is the first operand. */
    /* The older name is shown if the masks that it lacks are zero. */
    unsigned masks = newer_masks(insn->id);
    if (masks && !insn->m4 && !(masks & IMPLIED_M3 && insn->m3)) {
        snprintf(name, MNEMONIC_SIZE, "%.*s", (int)strlen(row->mnemonic) - 1, row->mnemonic);
        return masks;
    }
    unsigned operand = mask_operand(insn->id), mask = (unsigned)insn_field(insn, operand_of(insn->id, operand)->value);
    const NamedMask *condition = condition_with_mask(suffixes_of(row), mask);
    snprintf(name, MNEMONIC_SIZE, "%s%s", row->mnemonic, condition ? condition->name : "");
    return condition ? 1U << operand : 0;
}
