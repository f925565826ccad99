/* Writes the STEPS rows other than branches. The first operand and the result are in RAX. */
#include "jit/baseline/writer.h"

/* Where the host finds an operand of the instruction's width. */
typedef struct Source {
    bool is_number;
    uint64_t number;
    Location location;
} Source;

static unsigned width_of(const Writer *w)
{
    return MAX(insn_row(w->insn)->width, 32U);
}

Location place_home(const Writer *w, PlaceId id)
{
    static_assert(offsetof(Cpu, fpr) == offsetof(Cpu, gpr) + 17 * sizeof(uint64_t), "past the register of zeros");
    unsigned r = place_register(w->insn, id);
    return location_plus(gpr_home(r < FPR_0 ? r : r + 1), places[id].shift / 8U);
}

/* From the place's own bits, at a location that has them in the host's byte order. */
static void widen(Writer *w, Place place, HostRegister r, Location location)
{
    unsigned width = width_of(w), bits = MIN(place.bits == 31 ? 32U : place.bits, width);
    if (place.widen == WIDEN_SIGN && bits < width)
        x86_op(&w->x, bits == 8 ? X_LOAD_S8 : bits == 16 ? X_LOAD_S16 : X_LOAD_S32, width, r, location);
    else if (location.in_memory)
        load_bits(w, r, location, bits);
    if (place.bits == 31)
        x86_arithmetic_k(&w->x, X_AND, 32, in_register(r), INT32_MAX);
}

/* Uses `r`, which is RAX or RCX, if it needs a register; and RDX. */
static Source source_of(Writer *w, PlaceId id, Address storage, HostRegister r)
{
    Place place = places[id];
    switch (place.home) {
    case HOME_NOWHERE:
        return (Source){.is_number = true};
    case HOME_IMMEDIATE:
        return (Source){true, (uint64_t)w->insn->i2 & low_bits(width_of(w)), {0}};
    case HOME_ADDRESS:
        storage = second_address(w, r);
        return (Source){storage.fixed, storage.number, in_register(r)};
    case HOME_GPR_PAIR:
        load_bits(w, r, gpr_home(w->insn->r1), 32);
        x86_shift_k(&w->x, X_SHIFT_LEFT, 64, r, 32);
        load_bits(w, RDX, gpr_home(w->insn->r1 + 1U), 32);
        x86_arithmetic(&w->x, X_OR, 64, r, in_register(RDX));
        break;
    case HOME_STORAGE:
        load_number(w, r, guest_bytes(storage), place_bytes(place));
        widen(w, place, r, in_register(r));
        break;
    default:
        if (place.bits >= width_of(w))
            return (Source){.location = place_home(w, id)};
        widen(w, place, r, place_home(w, id));
    }
    return (Source){.location = in_register(r)};
}

static void load_source(Writer *w, HostRegister r, Source source)
{
    if (source.is_number)
        x86_load_k(&w->x, r, source.number);
    else if (source.location.in_memory || source.location.base != r)
        x86_op(&w->x, X_LOAD, width_of(w), r, source.location);
}

void load_place(Writer *w, PlaceId id, HostRegister r)
{
    load_source(w, r, source_of(w, id, (Address){0}, r));
}

static void insert_byte(Writer *w, unsigned gpr)
{
    load_bits(w, RCX, gpr_home(gpr), 32);
    x86_op(&w->x, X_LOAD_BYTE, 8, RCX, in_register(RAX));
    store_bits(w, RCX, gpr_home(gpr), 32);
}

static void put(Writer *w, Address storage)
{
    PlaceId id = insn_row(w->insn)->result;
    Place place = places[id];
    switch (place.home) {
    case HOME_NOWHERE:
        break;
    case HOME_GPR_PAIR:
        store_bits(w, RAX, gpr_home(w->insn->r1 + 1U), 32);
        x86_shift_k(&w->x, X_SHIFT_RIGHT, 64, RAX, 32);
        store_bits(w, RAX, gpr_home(w->insn->r1), 32);
        break;
    case HOME_STORAGE:
        store_number(w, RAX, guest_bytes(storage), place_bytes(place));
        break;
    default:
        if (id == PLACE_r1_byte) /* the host cannot forward a byte to the load of a word */
            insert_byte(w, w->insn->r1);
        else
            store_bits(w, RAX, place_home(w, id), place.bits);
    }
}

static void apply(Writer *w, Arithmetic operation, Source b)
{
    unsigned width = width_of(w);
    if (b.is_number && (width == 32 || (int64_t)b.number == (int32_t)b.number)) {
        x86_arithmetic_k(&w->x, operation, width, in_register(RAX), (int32_t)b.number);
        return;
    }
    if (b.is_number)
        x86_load_k(&w->x, RCX, b.number);
    x86_arithmetic(&w->x, operation, width, RAX, b.is_number ? in_register(RCX) : b.location);
}

static void test_sign(Writer *w, unsigned bits)
{
    x86_op(&w->x, X_TEST, bits, RAX, in_register(RAX));
    cc_from_flags(w, FLAGS_SIGNED);
}

static void add_signed(Writer *w, Arithmetic operation, Source b)
{
    apply(w, operation, b);
    if (!w->translation->summary.assumes_overflow_masked)
        leave_if(w, IF_OVERFLOW, EXIT_UNUSUAL);
    cc_from_flags(w, FLAGS_SUM);
}

/* In 64 bits, where the host takes six bits of the count as the guest does. */
static void shift(Writer *w, Shift direction, HostRegister r, Source count)
{
    if (count.is_number)
        x86_shift_k(&w->x, direction, 64, r, count.number % 64);
    else
        x86_shift_by_cl(&w->x, direction, 64, r);
}

/* A shift that loses nothing can be undone. One that overflows is left to the interpreter. */
static void shift_left_signed(Writer *w, Source count)
{
    X86 *x = &w->x;
    unsigned spare = 64 - width_of(w);
    x86_shift_k(x, X_SHIFT_LEFT, 64, RAX, spare);
    x86_op(x, X_LOAD, 64, RDI, in_register(RAX));
    shift(w, X_SHIFT_LEFT, RAX, count);
    x86_op(x, X_LOAD, 64, RDX, in_register(RAX));
    shift(w, X_SHIFT_RIGHT_SIGNED, RDX, count);
    x86_arithmetic(x, X_COMPARE, 64, RDX, in_register(RDI));
    leave_if(w, IF_UNEQUAL, EXIT_UNUSUAL);
    test_sign(w, 64);
    x86_shift_k(x, X_SHIFT_RIGHT, 64, RAX, spare);
}

static void divide(Writer *w, Source divisor)
{
    X86 *x = &w->x;
    load_source(w, RCX, divisor);
    /* The host could trap on 0 and on -1. */
    x86_op(x, X_LEA, 64, RDX, at_sum(RCX, NO_INDEX, 0, 1));
    x86_arithmetic_k(x, X_COMPARE, 64, in_register(RDX), 2);
    leave_if(w, IF_BELOW, EXIT_UNUSUAL);
    x86_bare(x, X_WIDEN_RAX);
    x86_op(x, X_DIVIDE, 64, 0, in_register(RCX));
    x86_op(x, X_LOAD_S32, 64, RCX, in_register(RAX));
    x86_arithmetic(x, X_COMPARE, 64, RCX, in_register(RAX));
    leave_if(w, IF_UNEQUAL, EXIT_UNUSUAL);
    load_bits(w, RAX, in_register(RAX), 32);
    x86_shift_k(x, X_SHIFT_LEFT, 64, RDX, 32);
    x86_arithmetic(x, X_OR, 64, RAX, in_register(RDX));
}

/* The operations that are one of the host's. */
static const struct {
    bool is_plain;
    Arithmetic host;
    FlagRule rule;
} plain[COUNT_OF(operations)] = {
    [OP_add_logical] = {true, X_ADD, FLAGS_LOGICAL_SUM},
    [OP_subtract_logical] = {true, X_SUBTRACT, FLAGS_LOGICAL_DIFFERENCE},
    [OP_bit_and] = {true, X_AND, FLAGS_BITS},
    [OP_bit_or] = {true, X_OR, FLAGS_BITS},
    [OP_bit_xor] = {true, X_XOR, FLAGS_BITS},
    [OP_compare] = {true, X_COMPARE, FLAGS_SIGNED},
    [OP_compare_logical] = {true, X_COMPARE, FLAGS_UNSIGNED},
};

static void operate(Writer *w, OperationId operation, Source b)
{
    switch (operation) {
    case OP_add:
        add_signed(w, X_ADD, b);
        break;
    case OP_subtract:
    case OP_load_complement:
        add_signed(w, X_SUBTRACT, b);
        break;
    case OP_multiply:
        load_source(w, RCX, b);
        x86_op(&w->x, X_MULTIPLY, width_of(w), RAX, in_register(RCX));
        break;
    case OP_divide:
        divide(w, b);
        break;
    case OP_test_under_mask:
        cc_from_selected_bits(w, (uint8_t)b.number);
        break;
    case OP_shift_left:
    case OP_shift_right:
        shift(w, operation == OP_shift_left ? X_SHIFT_LEFT : X_SHIFT_RIGHT, RAX, b);
        break;
    case OP_shift_left_signed:
        shift_left_signed(w, b);
        break;
    case OP_shift_right_signed:
        if (width_of(w) == 32)
            x86_op(&w->x, X_LOAD_S32, 64, RAX, in_register(RAX));
        shift(w, X_SHIFT_RIGHT_SIGNED, RAX, b);
        test_sign(w, 64);
        break;
    default:
        apply(w, plain[operation].host, b);
        cc_from_flags(w, plain[operation].rule);
    }
}

static bool is_written_here(const Insn *insn, const Row *row)
{
    if ((row->result == PLACE_pair && insn->r1 % 2) || (row->format == FORMAT_RIL_REL && row->second != PLACE_address))
        return false;
    switch (row->operation) {
    case OP_load:
    case OP_load_and_test:
    case OP_load_complement:
    case OP_load_address:
    case OP_add:
    case OP_subtract:
    case OP_multiply:
    case OP_divide:
    case OP_shift_left:
    case OP_shift_right:
    case OP_shift_left_signed:
    case OP_shift_right_signed:
        return true;
    case OP_test_under_mask:
        return insn->i2 != 0;
    default:
        return plain[row->operation].is_plain;
    }
}

static Address checked_storage(Writer *w, const Row *row)
{
    bool stores;
    Place place = storage_place(row, &stores);
    if (place.home != HOME_STORAGE)
        return (Address){0};
    Address address = second_address(w, RSI);
    (stores ? check_write : check_read)(w, address, place_bytes(place));
    return address;
}

static void load_address(Writer *w)
{
    Address address = second_address(w, RAX);
    w->known.which &= (Registers)~register_bit(w->insn->r1);
    if (address.fixed)
        set_address(w, w->insn->r1, address.number);
    else
        store_bits(w, RAX, gpr_home(w->insn->r1), address_bits(w));
}

void set_address(Writer *w, unsigned gpr, uint32_t value)
{
    x86_store_k(&w->x, address_bits(w), gpr_home(gpr), (int32_t)value);
    note_address(w, gpr, (uint32_t)(value & low_bits(w->region->amode)));
}

bool write_steps(Writer *w)
{
    const Insn *insn = w->insn;
    const Row *row = insn_row(insn);
    OperationId operation = row->operation;
    if (!is_written_here(insn, row))
        return false;
    if (operation == OP_load_address) {
        load_address(w);
        return true;
    }
    Address storage = checked_storage(w, row);
    bool on_words = row->second == PLACE_r2 && row->result == PLACE_r1;
    if (operation == OP_load || operation == OP_load_and_test) {
        load_source(w, RAX, source_of(w, row->second, storage, RAX));
        if (operation == OP_load_and_test)
            test_sign(w, width_of(w));
    } else if (operation == OP_subtract && on_words && row->first == PLACE_r1 && insn->r1 == insn->r2) {
        x86_load_k(&w->x, RAX, 0);
        cc_clear(w);
    } else {
        load_source(w, RAX, source_of(w, row->first, storage, RAX));
        operate(w, operation, source_of(w, row->second, storage, RCX));
    }
    put(w, storage);

    bool copies_address = operation == OP_load && on_words && w->region->amode != 64 && w->known.which >> insn->r2 & 1;
    w->known.which &= (Registers)~insn_gprs_written(insn);
    if (copies_address)
        note_address(w, insn->r1, w->known.value[insn->r2]);
    return true;
}
