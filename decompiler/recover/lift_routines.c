/* Lifts the ROUTINE rows that do not branch: as a call that is named for the row's routine, or in terms of others. */
#include "decompiler/recover/lifter.h"
#include "frontend/disassemble.h"

enum { MOST_SINGLE_WORDS = 4, STORAGE_FORM_BIT = 0x40 };

static const char *const routine_names[INSN_COUNT] = {
#define STEPS(...)
#define ROUTINE(name, opcode, format, set, routine, ...) [INSN_##name] = #routine,
#include "frontend/instructions.def"
};

static const char *function_of_routine(const Lifter *l)
{
    /* The two most common have shorter names. */
    if (l->insn.id == INSN_MVC || l->insn.id == INSN_CLC)
        return l->insn.id == INSN_MVC ? "dh_move" : "dh_compare";
    return name_format(l->b->arena, "dh_%s", routine_names[l->insn.id]);
}

static unsigned codes_of_routine(InsnId id)
{
    if (id == INSN_CLC || id == INSN_CP)
        return CODES_BUT_3 | CODES_OF_ORDER;
    if (id == INSN_NC || id == INSN_OC || id == INSN_XC)
        return CODES_0_OR_1;
    if (id == INSN_ED || id == INSN_EDMK)
        return CODES_BUT_3 | CODES_OF_SIGN;
    return id == INSN_TRT ? CODES_BUT_3 : CODES_ANY | CODES_OF_SIGN;
}

/* Adds the call of a routine that has no register among its operands. */
static void call_routine(Lifter *l, IrExpr model, const IrExpr *const *operands)
{
    InsnAccess access = insn_access(&l->insn);
    bool sets_code = access.written.parts & PART_CC;
    if (access.written.gprs || access.written.fprs || access.written.parts & PART_STORAGE)
        model.own_traits |= IR_CHANGES;
    if (sets_code) {
        model.type = IR_WORD;
        model.value = model.value ? model.value : codes_of_routine(l->insn.id);
    }
    lift_effect(l, sets_code ? ir_location(l->b, LOCATION_CC) : NULL, ir_call_with(l->b, model, operands),
                (SharedUse){.may_set = access.written.gprs});
}

/* Returns the length that some bits of the second byte give. */
static const IrExpr *length_in(const Lifter *l, unsigned shift, unsigned bits)
{
    const IrBuilder *b = l->b;
    const IrExpr *byte = l->second_byte ? l->second_byte : ir_number(b, l->insn.bytes[1]);
    byte = ir_binary(b, IR_AND, ir_binary(b, IR_SHIFT_RIGHT, byte, ir_number(b, shift)),
                     ir_number(b, (uint32_t)low_bits(bits)));
    return ir_binary(b, IR_ADD, byte, ir_number(b, 1));
}

/* MVI and then MVC from one byte before the target fill a field, if both lie in the module. */
static bool lift_as_fill(Lifter *l, const IrExpr *to, const IrExpr *from)
{
    IrStatement *before = l->block->last;
    if (!ir_is_own_field(l->b, to) || !ir_is_own_field(l->b, from) ||
        to->operands[0]->value != from->operands[0]->value + 1)
        return false;
    const IrExpr *first = ir_field(l->b, from->operands[0], ir_number(l->b, 1));
    if (!before || !ir_is_call_of(before->value, "dh_store") || !ir_same(before->value->operands[0], first) ||
        before->value->operands[1]->kind != IR_NUMBER)
        return false;
    const IrExpr *whole = ir_field(l->b, from->operands[0], ir_number(l->b, (uint32_t)to->operands[1]->value + 1));
    before->value =
        IR_CALL_OF(l->b, lift_call(l, "dh_fill", IR_NOTHING, IR_CHANGES), whole, before->value->operands[1]);
    return true;
}

/* A store of any length that could reach instructions is left to the interpreter when it does. */
static void guard_instructions(Lifter *l, const IrExpr *field)
{
    const IrExpr *address = field->operands[0], *length = field->operands[1];
    if (address->kind != IR_ADDRESS || length->kind == IR_NUMBER || l->recovery->exact_because)
        return;
    uint32_t room = 0;
    while (room < LONGEST_FIELD && !flow_has_flag(l->recovery->flow, address->value + room, FLOW_BYTE_CODE))
        room++;
    if (room < ir_upper_bound(l->b, length))
        lift_interpreted_if(l, ir_compare(l->b, RELATION_GREATER, length, ir_number(l->b, room)),
                            "Fallback: so many bytes reach into instructions.");
}

static void lift_with_one_length(Lifter *l)
{
    const Insn *insn = &l->insn;
    bool has_table = insn->id == INSN_TR || insn->id == INSN_TRT, edits = insn_row(insn)->set == SET_DECIMAL;
    const IrExpr *length = length_in(l, 0, 8), *second_length = has_table ? ir_number(l->b, LONGEST_FIELD) : length;
    FieldAccess access = insn_effects(insn) & STORES ? FIELD_IS_STORED : FIELD_IS_READ;
    const IrExpr *first = lift_field(l, first_operand_of(insn), length, access);
    if (access == FIELD_IS_STORED)
        guard_instructions(l, first);
    /* Only the entries of a table that are used are read, and only as many digits as a pattern takes. */
    const IrExpr *second =
        lift_field(l, second_operand_of(insn), has_table || edits ? ir_number(l->b, 1) : length, FIELD_IS_READ);
    unsigned traits =
        lift_access_traits(l, first) | lift_access_traits(l, ir_field(l->b, second->operands[0], second_length));
    if (edits || insn->id == INSN_MVCIN)
        traits |= IR_FAILS;
    if (insn->id == INSN_MVC && lift_as_fill(l, first, second))
        return;
    if (insn->id == INSN_XC && ir_same(first, second)) {
        lift_effect(l, NULL, IR_CALL_OF(l->b, lift_call(l, "dh_clear", IR_NOTHING, traits | IR_CHANGES), first),
                    (SharedUse){0});
        lift_assign(l, LOCATION_CC, ir_number(l->b, 0));
        return;
    }
    second = ir_loose_field(l->b, second, has_table || edits || length->kind != IR_NUMBER ? 0 : length->value);
    call_routine(l, lift_call(l, function_of_routine(l), IR_NOTHING, traits),
                 (const IrExpr *const[]){first, second, NULL});
}

static void lift_with_two_lengths(Lifter *l)
{
    const Insn *insn = &l->insn;
    FieldAccess access = insn_effects(insn) & STORES ? FIELD_IS_STORED : FIELD_IS_READ;
    const IrExpr *first = lift_field(l, first_operand_of(insn), length_in(l, 4, 4), access);
    const IrExpr *second = lift_field(l, second_operand_of(insn), length_in(l, 0, 4), FIELD_IS_READ);
    unsigned traits = lift_access_traits(l, first) | lift_access_traits(l, second);
    if (insn_row(insn)->set == SET_DECIMAL)
        traits |= IR_FAILS;
    call_routine(l, lift_call(l, function_of_routine(l), IR_NOTHING, traits),
                 (const IrExpr *const[]){first, second, NULL});
}

static void lift_shift_and_round(Lifter *l)
{
    const Insn *insn = &l->insn;
    const IrExpr *field = lift_field(l, first_operand_of(insn), length_in(l, 4, 4), FIELD_IS_STORED);
    const IrExpr *shift = lift_address(l, second_operand_of(insn));
    if (shift->kind == IR_NUMBER)
        shift = ir_text(l->b, "%d", (int)sign_extend(shift->value, 6));
    call_routine(l, lift_call(l, function_of_routine(l), IR_NOTHING, IR_READS | IR_FAILS),
                 (const IrExpr *const[]){field, shift, ir_number(l->b, insn->i3), NULL});
}

static void lift_conversion(Lifter *l)
{
    bool to_binary = l->insn.id == INSN_CVB;
    const IrExpr *field = lift_field(l, second_operand_of(&l->insn), ir_number(l->b, SIZE_DOUBLEWORD),
                                     to_binary ? FIELD_IS_READ : FIELD_IS_STORED);
    const char *name = function_of_routine(l);
    if (to_binary)
        lift_assign(l, l->insn.r1, IR_CALL_OF(l->b, lift_call(l, name, IR_WORD, IR_READS | IR_FAILS), field));
    else
        call_routine(l, lift_call(l, name, IR_NOTHING, lift_access_traits(l, field)),
                     (const IrExpr *const[]){field, lift_read(l, l->insn.r1), NULL});
}

/* Lifts ICM, STCM and CLM, if the bytes that the mask selects are next to each other. */
static bool lift_under_mask(Lifter *l)
{
    const IrBuilder *b = l->b;
    const Insn *insn = &l->insn;
    unsigned length = (unsigned)__builtin_popcount(insn->m3),
             skipped = insn->m3 ? (unsigned)__builtin_ctz(insn->m3) : 0;
    if (length == 0 || insn->m3 != low_bits(length) << skipped)
        return false;
    const IrExpr *shift = ir_number(b, 8 * skipped), *whole = lift_read(l, insn->r1);
    uint32_t mask = (uint32_t)low_bits(8 * length);
    const IrExpr *selected = ir_binary(b, IR_SHIFT_RIGHT, whole, shift);
    if (insn->id == INSN_STCM) {
        lift_store(l, second_operand_of(insn), length, selected);
        return true;
    }
    const IrExpr *bytes = lift_load(l, second_operand_of(insn), length, false);
    if (insn->id == INSN_CLM) {
        lift_assign(l, LOCATION_CC,
                    ir_recipe(b, CC_COMPARE_LOGICAL, ir_binary(b, IR_AND, selected, ir_number(b, mask)), bytes));
        return true;
    }
    const IrExpr *kept = ir_binary(b, IR_AND, whole, ir_number(b, ~(mask << 8 * skipped)));
    if (ir_is_number(kept, 0) && skipped == 0) {
        lift_assign(l, insn->r1, bytes);
        bytes = lift_read(l, insn->r1);
    } else {
        bytes = lift_hold(l, LOCATION_WORD, bytes);
        lift_assign(l, insn->r1, ir_binary(b, IR_OR, kept, ir_binary(b, IR_SHIFT_LEFT, bytes, shift)));
    }
    IrExpr extension = lift_call(l, "dh_sign_extend", IR_WORD, 0);
    extension.is_narrow = true;
    if (length < SIZE_WORD)
        bytes = IR_CALL_OF(b, extension, bytes, ir_number(b, 8 * length));
    lift_assign(l, LOCATION_CC, ir_recipe(b, CC_SIGN, bytes, NULL));
    return true;
}

static OperandFields word_of_range(const Insn *insn, unsigned number)
{
    OperandFields word = second_operand_of(insn);
    word.displacement += (int64_t)SIZE_WORD * number;
    return word;
}

static bool goes_word_by_word(Lifter *l, unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        if (lift_slot(l, word_of_range(&l->insn, i)))
            return true;
    const IrExpr *all =
        ir_field(l->b, lift_address(l, second_operand_of(&l->insn)), ir_number(l->b, SIZE_WORD * count));
    /* An exit must find that an instruction which has failed has done nothing. */
    if (!ir_is_own_field(l->b, all))
        return count <= MOST_SINGLE_WORDS && !l->recovery->exact_because;
    return count <= MOST_SINGLE_WORDS || byte_has(l->recovery, all->operands[0]->value, BYTE_CONSTANT);
}

static void move_word(Lifter *l, unsigned number)
{
    unsigned r = (l->insn.r1 + number) % NO_REGISTER;
    OperandFields word = word_of_range(&l->insn, number);
    unsigned slot = lift_slot(l, word);
    if (l->insn.id == INSN_LM)
        lift_assign(l, r, slot ? lift_read(l, slot) : lift_load(l, word, SIZE_WORD, false));
    else if (slot)
        lift_assign(l, slot, lift_read(l, r));
    else
        lift_store(l, word, SIZE_WORD, lift_read(l, r));
}

/* Adds the call that loads or stores a range of the shared registers, with so many bytes of each. */
static void call_on_range(Lifter *l, const char *name, unsigned size)
{
    const Insn *insn = &l->insn;
    Registers range = insn_register_range(insn);
    bool stores = insn_effects(insn) & STORES;
    const IrExpr *area =
        lift_field(l, second_operand_of(insn), ir_number(l->b, size * (unsigned)__builtin_popcount(range)),
                   stores ? FIELD_IS_STORED : FIELD_IS_READ);
    IrExpr model = lift_call(l, name, IR_NOTHING, lift_access_traits(l, area) | IR_CHANGES);
    lift_effect(l, NULL, IR_CALL_OF(l->b, model, ir_number(l->b, insn->r1), ir_number(l->b, insn->r3), area),
                stores ? (SharedUse){.reads = range} : (SharedUse){.sets = range});
}

static void lift_multiple(Lifter *l)
{
    const Insn *insn = &l->insn;
    unsigned count = (unsigned)__builtin_popcount(insn_register_range(insn));
    bool loads = insn->id == INSN_LM;
    if (goes_word_by_word(l, count)) {
        /* The base register is loaded last, since the other words are found by it. */
        unsigned last = loads && insn->b2 ? (unsigned)(insn->b2 - insn->r1) % NO_REGISTER : count;
        for (unsigned i = 0; i < count; i++)
            if (i != last)
                move_word(l, i);
        if (last < count)
            move_word(l, last);
        return;
    }
    call_on_range(l, loads ? "dh_restore_registers" : "dh_save_registers", SIZE_WORD);
}

/* Lifts the instructions of System/370 for short and long numbers. An RX form is its RR form after a load. */
static bool lift_hexadecimal(Lifter *l)
{
    const Insn *insn = &l->insn;
    const Row *row = insn_row(insn);
    if (row->set != SET_HFP || row->opcode > UINT8_MAX || row->size1 > SIZE_LONG || row->size2 > SIZE_LONG)
        return false;
    const IrExpr *second = lift_shared(l, IR_WIDE, "f%u", insn->r2);
    if (row->opcode & STORAGE_FORM_BIT) {
        second = lift_load(l, second_operand_of(insn), row->size2, false);
        if (second->traits & IR_FAILS)
            second = lift_hold(l, LOCATION_WORD, second);
        if (row->size2 == SIZE_SHORT)
            second = ir_binary(l->b, IR_JOIN, second, ir_number(l->b, 0));
    }
    const char *name =
        name_format(l->b->arena, "%s_%s", function_of_routine(l), row->size2 == SIZE_LONG ? "long" : "short");
    IrExpr model = lift_call(l, name, IR_NOTHING, IR_READS | IR_FAILS);
    bool compares = !insn_access(insn).written.fprs;
    if (insn_effects(insn) & SETS_CC)
        model.value = CODES_BUT_3 | (compares ? CODES_OF_ORDER : CODES_OF_SIGN);
    call_routine(l, model, (const IrExpr *const[]){lift_shared(l, IR_WIDE, "f%u", insn->r1), second, NULL});
    return true;
}

bool lift_routine(Lifter *l)
{
    const Insn *insn = &l->insn;
    const Row *row = insn_row(insn);
    bool is_of_370 = row->set == SET_GENERAL || insn->id == INSN_ED || insn->id == INSN_EDMK;
    if (row->format == FORMAT_SS_A && is_of_370)
        lift_with_one_length(l);
    else if (row->format == FORMAT_SS_B)
        lift_with_two_lengths(l);
    else if (l->second_byte)
        return false;
    else if (insn->id == INSN_SRP)
        lift_shift_and_round(l);
    else if (insn->id == INSN_CVB || insn->id == INSN_CVD)
        lift_conversion(l);
    else if (insn->id == INSN_LM || insn->id == INSN_STM)
        lift_multiple(l);
    else if (insn->id == INSN_LMG || insn->id == INSN_STMG)
        call_on_range(l, insn->id == INSN_LMG ? "dh_restore_wide_registers" : "dh_save_wide_registers",
                      SIZE_DOUBLEWORD);
    else if (insn->id == INSN_IPM)
        lift_assign(l, insn->r1,
                    IR_CALL_OF(l->b, lift_call(l, "dh_insert_program_mask", IR_WORD, IR_READS), lift_read(l, insn->r1),
                               lift_read(l, LOCATION_CC)));
    else if (insn->id == INSN_ICM || insn->id == INSN_STCM || insn->id == INSN_CLM)
        return lift_under_mask(l);
    else
        return lift_hexadecimal(l);
    return true;
}

static Locations locations_in(StateSet state)
{
    return state.gprs | (state.parts & PART_CC ? LOCATION_BIT(LOCATION_CC) : 0);
}

static void note_operands(Lifter *l)
{
    StorageOperand operands[MOST_STORAGE_OPERANDS];
    unsigned count = storage_operands(&l->insn, operands);
    for (unsigned i = 0; i < count; i++)
        lift_field(l, (OperandFields){operands[i].base, operands[i].index, operands[i].displacement},
                   ir_number(l->b, MAX(operands[i].length, 1)), operands[i].stored ? FIELD_IS_STORED : FIELD_IS_READ);
    const KnownValue *pair = &l->values.of[l->insn.r1 & ~1U];
    if (l->insn.id == INSN_MVCL && pair[0].kind == KNOWN_ADDRESS && pair[1].kind == KNOWN_NUMBER)
        lift_note_store(l, pair[0].value, MIN(pair[1].value & (uint32_t)low_bits(24), l->b->size), false);
}

bool lift_on_shared_registers(Lifter *l)
{
    const Insn *insn = &l->insn;
    InsnAccess access = insn_access(insn);
    InsnSet set = insn_row(insn)->set;
    /* PFPO changes how a z390 program's floating-point registers work. */
    if (access.written.parts & PART_PSW || set == SET_PRIVILEGED || set == SET_UNSUPPORTED || l->second_byte ||
        l->fourth_byte || insn->id == INSN_UNASSIGNED || insn->id == INSN_PFPO || insn_is_relative(insn))
        return false;
    note_operands(l);
    SharedUse shared = {.reads = locations_in(access.read), .sets = locations_in(access.overwritten)};
    shared.may_set = locations_in(access.written) & ~shared.sets;
    IrExpr model = lift_call(l, "dh_execute", IR_NOTHING, IR_READS | IR_CHANGES | IR_FAILS);
    if (insn->id == INSN_MVCL || insn->id == INSN_CLCL) {
        model.name = function_of_routine(l);
        lift_effect(l, NULL, IR_CALL_OF(l->b, model, ir_number(l->b, insn->r1), ir_number(l->b, insn->r2)), shared);
        return true;
    }
    char text[DISASSEMBLY_SIZE];
    disassemble(insn, NULL, text);
    unsigned length = insn_length(insn->bytes[0]);
    const IrExpr *bytes = ir_text(l->b, "0x%0*llX", (int)(2 * length), (unsigned long long)get_be(insn->bytes, length));
    lift_effect(l, NULL, IR_CALL_OF(l->b, model, bytes), shared)->note =
        name_format(l->b->arena, "Fallback: %s has no translation.", text);
    return true;
}
