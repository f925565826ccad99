/* Lifts the calls of the system: SVCs, GET and PUT, and the instructions of ASSIST. */
#include "decompiler/recover/lifter.h"
#include "decompiler/recover/spans.h"
#include "decompiler/recover/transfers.h"
#include "frontend/conventions.h"

enum { ABEND_SVC = 13, OPEN_SVC = 19, CLOSE_SVC = 20, WTO_SVC = 35, STORAGE_SVC = 120 };
enum { IN_R0 = 1 << 0, IN_R1 = 1 << 1, IN_R14 = 1 << 14, IN_R15 = 1 << 15, IN_CC = 1 << LOCATION_CC };
enum { SERVICE_REGISTERS = IN_R0 | IN_R1 | IN_R15, SERVICE_TRAITS = IR_READS | IR_CHANGES | IR_FAILS };

/*
 * Returns whether a service reads and changes no registers but R0, R1 and R15, and runs none of the program's code
 * unless it has been given an exit. For any other, the C waits as it does for an unknown routine.
 */
static bool is_simple_service(Dialect dialect, unsigned number)
{
    static const uint8_t of_mvs[] = {1,  2,  4,  5,  8,  9,  10, 11, 18, 19, 20, 21, 22, 23,
                                     24, 26, 27, 35, 36, 46, 48, 56, 64, 87, 93, 99, 120};
    static const uint8_t of_z390[] = {4, 5, 8, 9, 11, 18, 19, 20, 35, 103};
    if (dialect == DIALECT_Z390)
        return memchr(of_z390, (int)number, sizeof of_z390);
    return memchr(of_mvs, (int)number, sizeof of_mvs);
}

static bool is_closed(const Lifter *l)
{
    return l->recovery->services_are_closed && !l->recovery->exact_because;
}

/* `passed` has the registers that the call's own arguments give. An exit, if there may be one, sees all the others. */
static IrStatement *add_service(Lifter *l, const IrExpr *target, const IrExpr *call, SharedUse shared, Locations passed)
{
    shared.passed = passed;
    shared.may_set |= (is_closed(l) ? SERVICE_REGISTERS : SERVICE_REGISTERS | IN_CC) & ~shared.sets;
    if (!is_closed(l)) {
        shared.reads = SHARED_LOCATIONS & ~passed;
        if (l->is_final)
            procedure_open(l->recovery, l->procedure);
    }
    return lift_effect(l, target, call, shared);
}

/* Returns the field of the module that a value is the address of, with no flags; or else the value. */
static const IrExpr *as_field(const Lifter *l, const IrExpr *value)
{
    if (value->kind != IR_ADDRESS || value->value > l->b->address_mask)
        return value;
    const IrExpr *field = ir_field(l->b, value, ir_number(l->b, 1));
    return ir_is_own_field(l->b, field) ? ir_loose_field(l->b, field, 0) : value;
}

/* Returns a register's value as an argument, of which a service takes only the address. */
static const IrExpr *address_argument(const Lifter *l, unsigned r)
{
    return as_field(l, is_closed(l) ? ir_unwrapped(l->b, lift_read_address(l, r)) : lift_read(l, r));
}

static bool lift_named_svc(Lifter *l, unsigned number)
{
    bool is_z390 = l->recovery->module->dialect == DIALECT_Z390;
    KnownKind list = l->values.of[GPR_PARAMETER_LIST].kind;
    SharedUse shared = {.sets = IN_R1 | IN_R15};
    const char *name = number == WTO_SVC ? "dh_wto" : number == OPEN_SVC ? "dh_open" : "dh_close";
    /* With 0 in R1, MVS takes the list from R0. z390 has its options there. */
    if (number != WTO_SVC && (is_z390 || (list != KNOWN_ADDRESS && list != KNOWN_FLAGGED)))
        shared = (SharedUse){.reads = IN_R0, .sets = IN_R1, .may_set = IN_R15};
    if (number != WTO_SVC && !is_z390 && list == KNOWN_NUMBER)
        return false;
    add_service(
        l, NULL,
        IR_CALL_OF(l->b, lift_call(l, name, IR_NOTHING, SERVICE_TRAITS), address_argument(l, GPR_PARAMETER_LIST)),
        shared, IN_R1);
    return true;
}

/* Returns whether the program is sure to ask SVC 10 for new storage, which it does with a negative R1. */
static bool asks_for_storage(const Lifter *l)
{
    KnownValue known = l->values.of[GPR_PARAMETER_LIST];
    const IrStatement *last = l->block->last;
    if (known.kind == KNOWN_NUMBER || known.kind == KNOWN_ADDRESS)
        return known.value > INT32_MAX;
    return last && last->target && last->target->uses == IN_R1 && last->value->kind == IR_LINK &&
           ir_is_number(last->value->operands[0], SIZE_WORD);
}

/* Lifts the services of MVS that take R1, and perhaps R0, as they are. */
static bool lift_svc_with_arguments(Lifter *l, unsigned number)
{
    enum { GETMAIN_SVC = 10 };
    static const struct {
        const char *name;
        bool takes_r0;
    } services[] = {
        [1] = {"dh_wait", true},
        [2] = {"dh_post", true},
        [4] = {"dh_getmain_list"},
        [5] = {"dh_freemain_list"},
        [10] = {"dh_freemain", true},
        [11] = {"dh_time"},
        [18] = {"dh_bldl", true},
        [21] = {"dh_stow", true},
        [22] = {"dh_open_type_j"},
        [23] = {"dh_close_type_t"},
        [24] = {"dh_devtype", true},
        [26] = {"dh_catalog"},
        [48] = {"dh_deq"},
        [56] = {"dh_enq"},
        [64] = {"dh_rdjfcb"},
        [99] = {"dh_dynalloc"},
    };
    if (l->recovery->module->dialect == DIALECT_Z390 || number >= COUNT_OF(services) || !services[number].name)
        return false;
    const IrExpr *second = services[number].takes_r0 ? lift_read(l, 0) : NULL;
    Locations passed = second ? IN_R0 | IN_R1 : IN_R1;
    SharedUse shared = {.reads = number == GETMAIN_SVC ? 0 : SERVICE_REGISTERS & ~passed, .sets = passed};
    IrExpr model = lift_call(l, services[number].name, IR_NOTHING, SERVICE_TRAITS);
    if (number == GETMAIN_SVC && asks_for_storage(l)) {
        model = lift_call(l, "dh_getmain", IR_WORD, SERVICE_TRAITS);
        add_service(l, ir_location(l->b, GPR_PARAMETER_LIST), IR_CALL_OF(l->b, model, second), shared, passed);
        return true;
    }
    const IrStatement *last = l->block->last;
    bool clears_sign = last && last->target && last->target->uses == IN_R1 &&
                       (last->value->kind == IR_WRAP || ir_is_fixed(last->value));
    if (number == GETMAIN_SVC && !clears_sign)
        return false;
    add_service(l, NULL, IR_CALL_OF(l->b, model, as_field(l, lift_read(l, GPR_PARAMETER_LIST)), second), shared,
                passed);
    return true;
}

/* Lifts the GETMAIN and the FREEMAIN that have their options in R15. */
static bool lift_storage_request(Lifter *l)
{
    enum { FREES = 1, PASSED = SERVICE_REGISTERS };
    const IrExpr *options = lift_read(l, GPR_ENTRY_POINT), *area = lift_read(l, GPR_PARAMETER_LIST);
    if (options->kind != IR_NUMBER || !(options->value & FREES || ir_is_number(area, 0)))
        return false;
    bool frees = options->value & FREES;
    IrExpr model =
        lift_call(l, frees ? "dh_freemain_with" : "dh_getmain_with", frees ? IR_NOTHING : IR_WORD, SERVICE_TRAITS);
    options = ir_text(l->b, "0x%02X", (unsigned)options->value);
    add_service(l, frees ? NULL : ir_location(l->b, GPR_PARAMETER_LIST),
                IR_CALL_OF(l->b, model, options, lift_read(l, 0), frees ? area : NULL), (SharedUse){.sets = PASSED},
                PASSED);
    return true;
}

static void lift_svc(Lifter *l)
{
    const IrBuilder *b = l->b;
    unsigned number = (unsigned)l->insn.i2;
    const IrExpr *operand = ir_text(b, "%u", number);
    if (number == ABEND_SVC) {
        add_service(
            l, NULL,
            IR_CALL_OF(b, lift_call(l, "dh_abend", IR_NOTHING, SERVICE_TRAITS), lift_read(l, GPR_PARAMETER_LIST)),
            (SharedUse){.reads = IN_R15, .sets = IN_R1}, IN_R1);
        lift_end(l, END_STOP, NULL, 0);
        return;
    }
    bool takes_list = number == WTO_SVC || number == OPEN_SVC || number == CLOSE_SVC;
    if (number == STORAGE_SVC && l->recovery->module->dialect != DIALECT_Z390 && lift_storage_request(l))
        return;
    if (takes_list ? lift_named_svc(l, number) : lift_svc_with_arguments(l, number))
        return;
    IrStatement *statement = NULL;
    if (is_simple_service(l->recovery->module->dialect, number))
        statement = add_service(l, NULL, IR_CALL_OF(b, lift_call(l, "dh_svc", IR_NOTHING, SERVICE_TRAITS), operand),
                                (SharedUse){.reads = SERVICE_REGISTERS, .may_set = SERVICE_REGISTERS}, 0);
    else if (continuation_of(l->recovery->flow, l->node))
        statement = lift_wait(
            l, IR_CALL_OF(b, lift_call(l, "dh_call_system", IR_NOTHING, IR_CHANGES), operand, lift_offset(l, l->next)),
            0, NULL);
    else
        lift_interpreted(l, NULL);
    if (statement)
        statement->note = l->recovery->svc_names[number];
}

/* XDECI and XHEXI set a register and the condition code, and leave in R1 where they have stopped. */
static void lift_scan(Lifter *l)
{
    const IrBuilder *b = l->b;
    const IrExpr *text = lift_field(l, second_operand_of(&l->insn), ir_number(b, 1), FIELD_IS_READ);
    IrExpr model = lift_call(l, l->insn.id == INSN_XDECI ? "dh_xdeci" : "dh_xhexi", IR_WORD, SERVICE_TRAITS);
    lift_effect(l, ir_location(b, LOCATION_CC),
                IR_CALL_OF(b, model, ir_text(b, "r%u", l->insn.r1), ir_loose_field(b, text, 0)),
                (SharedUse){.may_set = LOCATION_BIT(l->insn.r1) | IN_R1});
}

static bool lift_assist(Lifter *l)
{
    const Insn *insn = &l->insn;
    const IrBuilder *b = l->b;
    bool converts = insn->id == INSN_XDECO || insn->id == INSN_XHEXO, reads = insn->id == INSN_XREAD;
    bool transfers = reads || insn->id == INSN_XPRNT || insn->id == INSN_XPNCH;
    if (!converts && (!transfers || insn->b1 != 0 || insn->d1 == 0))
        return false;
    enum { XDECO_BYTES = 12, XHEXO_BYTES = 8 };
    uint32_t length = transfers ? (uint32_t)insn->d1 : insn->id == INSN_XDECO ? XDECO_BYTES : XHEXO_BYTES;
    const IrExpr *field = lift_field(l, second_operand_of(insn), ir_number(b, length),
                                     converts || reads ? FIELD_IS_STORED : FIELD_IS_READ);
    const char *name = name_format(b->arena, "dh_%s", name_in_lower_case(b->arena, insn_row(insn)->mnemonic));
    IrExpr model = lift_call(l, name, reads ? IR_WORD : IR_NOTHING, SERVICE_TRAITS);
    model.value = reads ? CODES_0_OR_1 : 0;
    /* These run no exit, so they are closed in any program. */
    lift_effect(l, reads ? ir_location(b, LOCATION_CC) : NULL,
                IR_CALL_OF(b, model, field, converts ? lift_read(l, insn->r1) : NULL), (SharedUse){0});
    return true;
}

bool lift_service(Lifter *l)
{
    if (l->second_byte)
        return false;
    if (l->insn.id == INSN_SVC)
        lift_svc(l);
    else if (l->insn.id == INSN_XDECI || l->insn.id == INSN_XHEXI)
        lift_scan(l);
    else if (l->insn.id != INSN_PC && insn_row(&l->insn)->set != SET_ASSIST)
        return false;
    else if (l->insn.id == INSN_PC || !lift_assist(l))
        lift_interpreted(l, NULL);
    return true;
}

static void branch_at_end_of_data(Lifter *l, const RecordTransfer *transfer, IrStatement *statement, bool locates)
{
    ProcedureRecovery *recovery = l->recovery;
    const IrExpr *result = ir_location(l->b, LOCATION_WORD);
    statement->feeds_branch = true;
    if (l->is_final)
        VEC_PUSH(&recovery->ends_of_data,
                 (MappedExit){.dcb = transfer->dcb - l->b->origin, .routine = transfer->end_of_data - l->b->origin});
    /* The routine for the end of the data gets a return address. */
    KnownValue link = l->values.of[GPR_RETURN_ADDRESS];
    l->values.of[GPR_RETURN_ADDRESS] = (KnownValue){.kind = KNOWN_NOTHING};
    statement->shared.may_set |= IN_R14 & ~statement->shared.sets;
    BasicBlock *at_end = lift_block_for(l, transfer->end_of_data), *with_record = lift_new_block(l);
    l->values.of[GPR_RETURN_ADDRESS] = link;
    lift_if(l, ir_compare(l->b, RELATION_UNEQUAL, result, ir_number(l->b, 0)), with_record, at_end);
    l->block = with_record;
    with_record->address = l->next;
    if (locates && is_closed(l))
        lift_assign(l, GPR_PARAMETER_LIST, result);
}

/* Returns whether one of the instructions just before the present one sets R0, as GET in move mode does. */
static bool sets_area(const Lifter *l)
{
    enum { MOST_STATEMENTS = 3 };
    const IrStatement *statement = l->block->last;
    for (unsigned i = 0; statement && i < MOST_STATEMENTS; i++, statement = statement->previous)
        if (statement->target && statement->target->kind == IR_LOCATION && statement->target->value == 0)
            return true;
    return false;
}

bool lift_record_transfer(Lifter *l)
{
    ProcedureRecovery *recovery = l->recovery;
    RecordTransfer transfer;
    enum { LONGEST_SETUP = 6 };
    if (l->span->last - l->insn.address > LONGEST_SETUP || !record_transfer_at(recovery, l->span->last, &transfer) ||
        transfer.first != l->insn.address ||
        bytes_any_has(recovery, transfer.first, l->span->end - transfer.first, BYTE_CHANGED))
        return false;
    l->node = flow_node(recovery->flow, l->span->last);
    l->insn = flow_insn(recovery->flow, l->node);
    l->next = l->span->end;
    const IrExpr *dcb = ir_unwrapped(l->b, lift_read_address(l, GPR_PARAMETER_LIST));
    if (transfer.end_of_data && (dcb->kind != IR_ADDRESS || dcb->value != transfer.dcb)) {
        transfer.end_of_data = 0;
        if (l->is_final)
            recovery->ignores_end_of_data = recovery->needs_new_spans = recovery->has_changed = true;
    }
    bool locates = transfer.locates && transfer.end_of_data && !sets_area(l);
    const char *const names[] = {
        [DIRECTION_UNKNOWN] = "dh_get_or_put", [DIRECTION_GET] = "dh_read", [DIRECTION_PUT] = "dh_put"};
    const char *name = locates ? "dh_get_address" : transfer.end_of_data ? "dh_get_into" : names[transfer.direction];
    Locations passed = locates ? IN_R1 : IN_R0 | IN_R1;
    SharedUse shared = {.sets = passed | IN_R14 | IN_R15, .may_set = IN_CC};
    if (recovery->module->dialect == DIALECT_Z390)
        shared = (SharedUse){.sets = passed, .may_set = IN_R15};
    else if (transfer.first + SIZE_WORD != l->insn.address)
        shared = (SharedUse){.sets = shared.sets | IN_CC};
    const IrExpr *call =
        IR_CALL_OF(l->b, lift_call(l, name, transfer.end_of_data ? IR_WORD : IR_NOTHING, SERVICE_TRAITS),
                   address_argument(l, GPR_PARAMETER_LIST), locates ? NULL : address_argument(l, 0));
    IrStatement *statement =
        add_service(l, transfer.end_of_data ? ir_location(l->b, LOCATION_WORD) : NULL, call, shared, passed);
    if (transfer.end_of_data)
        branch_at_end_of_data(l, &transfer, statement, locates);
    return true;
}
