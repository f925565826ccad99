/* An instruction's fields, and its operands in storage with their checks. */
#include "jit/compiler/emitter.h"

static const Field *find_field(const Emitter *e, size_t member, const Operand **owner)
{
    const Operand *operands = insn_format(&e->insn)->operands;
    for (const Operand *operand = operands; operand < operands + MOST_OPERANDS; operand++) {
        *owner = operand;
        if (operand->value.bits && operand->value.member == member)
            return &operand->value;
        if (operand->inner.bits && operand->inner.member == member)
            return &operand->inner;
    }
    return NULL;
}

bool field_is_live(const Emitter *e, size_t member)
{
    const Operand *operand;
    const Field *field = find_field(e, member, &operand);
    for (unsigned bit = 0; field && bit < field->bits; bit += 4)
        if (e->live_bytes[(field->start + bit) / 8])
            return true;
    return false;
}

Value field_value(Emitter *e, size_t member)
{
    Ir *ir = &e->ir;
    const Operand *operand;
    const Field *field = find_field(e, member, &operand);
    if (!field || !field_is_live(e, member) || field->bits == 20 || operand->kind == OPERAND_RELATIVE)
        return ir_const(ir, 64, (uint64_t)insn_field(&e->insn, (Field){.member = (uint8_t)member}));
    unsigned end = field->start + field->bits;
    Value bits = ir_const(ir, 64, 0);
    for (unsigned i = field->start / 8; 8 * i < end; i++) {
        Value byte = e->live_bytes[i] ? ir_unsigned(ir, e->live_bytes[i], 64) : ir_const(ir, 64, e->insn.bytes[i]);
        bits = ir_or(ir, ir_shl_k(ir, bits, 8), byte);
    }
    bits = ir_unsigned(ir, ir_shr_k(ir, bits, -end % 8), field->bits);
    return operand->kind == OPERAND_SIGNED ? ir_signed(ir, bits, 64) : ir_unsigned(ir, bits, 64);
}

static Address address_of(Value value)
{
    uint64_t number;
    return ir_is_const(value, &number) ? (Address){value, NULL, (int64_t)number} : (Address){value, value, 0};
}

static Address form_address(Emitter *e, unsigned base, unsigned index, Value displacement)
{
    Ir *ir = &e->ir;
    Value sum = ir_unsigned(ir, displacement, e->region->amode == 64 ? 64 : 32), root = NULL;
    const unsigned registers[] = {base, index};
    uint64_t fixed = 0;
    for (size_t i = 0; i < COUNT_OF(registers); i++) {
        if (!registers[i])
            continue;
        Value bits = get_address_bits(e, registers[i]);
        if (LLVMIsConstant(bits))
            sum = ir_add(ir, sum, bits);
        else
            root = root ? ir_add(ir, root, bits) : bits;
    }
    bool steady = ir_is_const(sum, &fixed);
    Address address = address_of(wrap_address(e, !root    ? sum
                                                 : steady ? ir_add_k(ir, root, fixed)
                                                          : ir_add(ir, root, sum)));
    /* Within a page of each other two addresses cannot both be accessible with the wrap between them. */
    if (root && steady && fixed < PAGE_BYTES)
        address = (Address){address.value, root, (int64_t)fixed};
    return address;
}

Address operand_address(Emitter *e, Which which)
{
    const Insn *insn = &e->insn;
    return which == FIRST ? form_address(e, insn->b1, 0, FIELD(e, d1))
                          : form_address(e, insn->b2, insn->x2, FIELD(e, d2));
}

Address address_plus(Emitter *e, Address address, int64_t bytes)
{
    return (Address){ir_add_k(&e->ir, address.value, (uint64_t)bytes), address.root, address.offset + bytes};
}

/* Constant parts of the address go into the displacement. */
static Value beside_machine(Emitter *e, Address address, int64_t distance)
{
    Ir *ir = &e->ir;
    if (!address.root)
        return machine_at(e, (int64_t)((uint64_t)address.offset + (uint64_t)distance));
    Value value = address.value;
    for (uint64_t part; LLVMIsAInstruction(value) && LLVMGetInstructionOpcode(value) == LLVMAdd &&
                        ir_is_const(LLVMGetOperand(value, 1), &part);
         value = LLVMGetOperand(value, 0))
        distance += (int64_t)part;
    return ir_offset_k(ir, ir_offset(ir, e->machine, value), distance);
}

Value host_pointer(Emitter *e, Address address)
{
    return beside_machine(e, address, GUEST_STORAGE);
}

static void check_range(Emitter *e, Address address, ExitReason reason)
{
    if (e->region->amode == 64)
        exit_if(e, ir_above_k(&e->ir, address.value, STORAGE_SIZE - 1), reason);
}

Value shadow_pointer(Emitter *e, Address address)
{
    check_range(e, address, EXIT_ACCESS);
    return beside_machine(e, address, -(int64_t)STORAGE_SIZE);
}

static bool is_known_readable(Emitter *e, Address address, unsigned length)
{
    return !address.root && emitter_optimises(e, OPT_CHECKS) &&
           facts_readable(e->facts, (uint64_t)address.offset, length);
}

/* From a table with a limit for each page. An address just below 0 finds a 0 before the table. */
static Value limit_at(Emitter *e, int64_t table, Value address)
{
    Ir *ir = &e->ir;
    Value entry = ir_offset(ir, e->machine, ir_shl_k(ir, ir_sar_k(ir, address, PAGE_BITS), 2));
    return ir_load(ir, ir_int(ir, 32), ir_offset_k(ir, entry, table));
}

void check_read_length(Emitter *e, Address address, Value length, ExitReason reason)
{
    Ir *ir = &e->ir;
    uint64_t most = LONGEST_OPERAND;
    ir_is_const(length, &most);
    if (is_known_readable(e, address, (unsigned)most))
        return;
    check_range(e, address, reason);
    Value end = ir_add(ir, ir_unsigned(ir, address.value, 32), ir_unsigned(ir, length, 32));
    exit_if(e, ir_above(ir, end, limit_at(e, READ_LIMITS, address.value)), reason);
}

/* Returns the address as worked out from that of the last byte, which then serves the host for both. */
static Value check_read(Emitter *e, Address address, unsigned length)
{
    Ir *ir = &e->ir;
    if (is_known_readable(e, address, length))
        return address.value;
    check_range(e, address, EXIT_ACCESS);
    unsigned bits = e->region->amode == 64 ? 64 : 32;
    Value last = wrap_address(e, ir_add_k(ir, ir_unsigned(ir, address.value, bits), length - 1));
    Value first = ir_add_k(ir, last, 1 - (uint64_t)length);
    exit_if(e, ir_not(ir, ir_below(ir, ir_unsigned(ir, last, 32), limit_at(e, READ_LIMITS, first))), EXIT_ACCESS);
    return first;
}

static void check_shadow(Emitter *e, Address address, unsigned length)
{
    Ir *ir = &e->ir;
    /* The largest pieces that fit, of which the last may overlap the one before. */
    unsigned piece = largest_piece(length, VECTOR_BYTES);
    LLVMTypeRef type = piece == VECTOR_BYTES ? ir_bytes(ir, piece) : ir_int(ir, 8 * piece);
    Value shadow = shadow_pointer(e, address), all = ir_load(ir, type, shadow);
    for (unsigned at = piece; at < length; at += piece)
        all = ir_and(ir, all, ir_load(ir, type, ir_offset_k(ir, shadow, MIN(at, length - piece))));
    if (piece == VECTOR_BYTES) /* only SHADOW_PLAIN has its top bit on */
        all = ir_cast(ir, ir_less(ir, all, LLVMConstNull(type)), ir_int(ir, piece));
    exit_if(e, ir_ne_k(ir, all, UINT64_MAX), EXIT_ACCESS);
}

void check_write(Emitter *e, Address address, unsigned length)
{
    Ir *ir = &e->ir;
    if (!address.root && emitter_optimises(e, OPT_CHECKS) && facts_plain(e->facts, (uint64_t)address.offset, length))
        return;
    if (!e->current->stores_into_array || e->region->amode == 64 || !emitter_optimises(e, OPT_CHECKS)) {
        check_shadow(e, address, length);
        return;
    }
    /* The shadow of a large array would take as much of the host's caches as the array does. */
    Label closely = ir_label(ir), plain = ir_label(ir);
    Value last = ir_add_k(ir, ir_unsigned(ir, address.value, 32), length - 1);
    prepare_to_branch(e);
    ir_branch(ir, ir_below(ir, last, limit_at(e, PLAIN_LIMITS, address.value)), plain, closely, USUALLY, 1);
    ir_at(ir, closely);
    check_shadow(e, address, length);
    ir_jump(ir, plain);
    ir_at(ir, plain);
}

/* The register that alone makes the operand's address vary, or 0. */
static unsigned sole_base(const Insn *insn, Which which)
{
    return which == FIRST ? insn->b1 : insn->b2 && insn->x2 ? 0 : insn->b2 | insn->x2;
}

/* Widens a range of displacements by those of the loads that follow in the node, so that one check serves them all. */
static void look_ahead(const Emitter *e, unsigned base, int64_t *start, int64_t *end)
{
    const RegionInsn *last = node_insns(e->region, e->node) + e->node->insn_count - 1;
    for (const RegionInsn *each = e->current; each < last && !(insn_gprs_written(&each->insn) >> base & 1);) {
        const Insn *insn = &(++each)->insn;
        const Row *row = insn_row(insn);
        Place place = places[places[row->first].home == HOME_STORAGE ? row->first : row->second];
        if (place.home != HOME_STORAGE || sole_base(insn, SECOND) != base || each->patched ||
            row->operation == OP_load_on_condition)
            continue;
        if (MAX(*end, insn->d2 + 8) - MIN(*start, insn->d2) <= PAGE_BYTES) {
            *start = MIN(*start, insn->d2);
            *end = MAX(*end, insn->d2 + (place.bits + 7) / 8);
        }
    }
}

/* The register whose window can cover the address, or null. */
static Register *window_for(Emitter *e, Which which, Address address)
{
    unsigned base = sole_base(&e->insn, which);
    bool plain_sum = base && address.root && address.root == get_address_bits(e, base) && address.root != address.value;
    return plain_sum && emitter_optimises(e, OPT_CHECKS) ? &e->state.registers[base] : NULL;
}

Address readable_operand(Emitter *e, Which which, unsigned length)
{
    Address address = operand_address(e, which);
    Register *held = window_for(e, which, address);
    if (!held) {
        address.value = check_read(e, address, length);
        return address;
    }
    int64_t start = address.offset, end = start + length;
    if (!held->window || start < held->window_start || end > held->window_end) {
        look_ahead(e, sole_base(&e->insn, which), &start, &end);
        Value first =
            start == address.offset ? address.value : wrap_address(e, ir_add_k(&e->ir, address.root, (uint64_t)start));
        held->window = check_read(e, address_of(first), (unsigned)(end - start));
        held->window_start = start;
        held->window_end = end;
    }
    address.value = ir_add_k(&e->ir, held->window, (uint64_t)(address.offset - held->window_start));
    return address;
}

Address writable_operand(Emitter *e, Which which, unsigned length)
{
    Address address = operand_address(e, which);
    Register *held = window_for(e, which, address);
    check_write(e, address, length);
    if (held && !held->window) {
        held->window = address.value;
        held->window_start = address.offset;
        held->window_end = address.offset + length;
    }
    return address;
}

Value load_number(Emitter *e, Address address, unsigned length)
{
    Ir *ir = &e->ir;
    unsigned piece = first_piece(length);
    Value first = ir_swap_bytes(ir, ir_load(ir, ir_int(ir, 8 * piece), host_pointer(e, address)));
    return piece == length ? first
                           : ir_join(ir, first, load_number(e, address_plus(e, address, piece), length - piece));
}

Value load_constant_number(Emitter *e, Address address, unsigned length)
{
    uint8_t bytes[8];
    if (!address.root && emitter_optimises(e, OPT_CONSTANTS) &&
        facts_constant(e->facts, (uint64_t)address.offset, length, bytes))
        return ir_const(&e->ir, 8 * length, get_be(bytes, length));
    return load_number(e, address, length);
}

void store_number(Emitter *e, Address address, Value value)
{
    Ir *ir = &e->ir;
    unsigned length = ir_width(value) / 8;
    note_store(e, address, length);
    for (unsigned at = 0, piece; at < length; at += piece) {
        piece = first_piece(length - at);
        Value part = ir_unsigned(ir, ir_shr_k(ir, value, UINT64_C(8) * (length - at - piece)), 8 * piece);
        ir_store(ir, ir_swap_bytes(ir, part), host_pointer(e, address_plus(e, address, at)));
    }
}

bool are_apart(Address a, unsigned a_length, Address b, unsigned b_length)
{
    return a.root == b.root && (a.offset >= b.offset + b_length || b.offset >= a.offset + a_length);
}

void note_store(Emitter *e, Address address, unsigned length)
{
    State *state = &e->state;
    unsigned kept = 0;
    for (const Remembered *field = state->fields; field < state->fields + state->field_count; field++)
        if (are_apart(field->address, field->length, address, length))
            state->fields[kept++] = *field;
    state->field_count = kept;
    if (!are_apart(state->pattern.address, state->pattern.length, address, length))
        state->pattern.length = 0;
}

Value lies_within(Emitter *e, Address address, Address start, Value length)
{
    Ir *ir = &e->ir;
    Value distance = address.root == start.root ? ir_const(ir, 64, (uint64_t)(address.offset - start.offset))
                                                : ir_sub(ir, address.value, start.value);
    return ir_below(ir, distance, length);
}

void exit_if_overlapping(Emitter *e, Address first, unsigned length1, Address second, unsigned length2)
{
    Value reach = ir_const(&e->ir, 64, length1 + length2 - 1);
    exit_if(e, lies_within(e, address_plus(e, first, length1 - 1), second, reach), EXIT_UNUSUAL);
}
