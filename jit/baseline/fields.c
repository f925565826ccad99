/* Writes the commonest routines: short moves and comparisons, and registers to and from storage. */
#include "jit/baseline/writer.h"

enum { LONGEST_MOVE = 4 * VECTOR_BYTES, MOST_INLINE_REGISTERS = 3 };

/* A range of registers, as a key. */
enum { COUNT_AT = 4 };

/* Whether the operands are known to lie a certain distance apart. */
static bool distance_is_known(const Writer *w, int64_t *distance)
{
    const Insn *insn = w->insn;
    *distance = insn->d1 - insn->d2;
    if (insn->b1 == insn->b2)
        return true;
    Registers both = register_bit(insn->b1) | register_bit(insn->b2);
    if (!insn->b1 || !insn->b2 || (w->known.which & both) != both)
        return false;
    /* As in storage.h, no operand wraps around. */
    *distance =
        sign_extend((uint64_t)*distance + w->known.value[insn->b1] - w->known.value[insn->b2], w->region->amode);
    return true;
}

/* Between storage and the first registers of the host. The last piece may overlap the one before. */
static void move_pieces(Writer *w, Address address, unsigned length, bool stores)
{
    unsigned piece = largest_piece(length, VECTOR_BYTES);
    for (unsigned at = 0, r = 0; at < length; at += piece, r++) {
        Location bytes = location_plus(guest_bytes(address), MIN(at, length - piece));
        if (piece == VECTOR_BYTES)
            x86_op(&w->x, stores ? X_STORE_VECTOR : X_LOAD_VECTOR, 32, r, bytes);
        else
            (stores ? store_bits : load_bits)(w, (HostRegister)r, bytes, 8 * piece);
    }
}

/* Everything is fetched before anything is stored, so the move must not fetch a byte that it has stored. */
static bool move(Writer *w, unsigned length)
{
    X86 *x = &w->x;
    int64_t distance;
    bool known = distance_is_known(w, &distance);
    if (length > LONGEST_MOVE || (known && distance > 0 && distance < length))
        return false;
    Address first = first_address(w), second = second_address(w, RSI);
    check_write(w, first, length);
    check_read(w, second, length);
    if (!known && length > 1) {
        address_in(w, first, RAX);
        x86_arithmetic(x, X_SUBTRACT, 32, RAX, in_register(address_in(w, second, RSI).r));
        x86_op(x, X_DECREMENT, 32, 0, in_register(RAX));
        x86_arithmetic_k(x, X_COMPARE, 32, in_register(RAX), (int32_t)length - 1);
        leave_if(w, IF_BELOW, EXIT_UNUSUAL);
    }
    move_pieces(w, second, length, false);
    move_pieces(w, first, length, true);
    return true;
}

/* As a number that orders as the bytes do: its first and last pieces side by side. Changes RDX. */
static void load_field(Writer *w, HostRegister r, Address address, unsigned length)
{
    unsigned piece = largest_piece(length, 8);
    load_number(w, r, guest_bytes(address), piece);
    if (piece == length)
        return;
    x86_shift_k(&w->x, X_SHIFT_LEFT, 64, r, 32);
    load_number(w, RDX, location_plus(guest_bytes(address), length - piece), piece);
    x86_arithmetic(&w->x, X_OR, 64, r, in_register(RDX));
}

static bool compare(Writer *w, unsigned length)
{
    if (length > 8)
        return false;
    Address first = first_address(w), second = second_address(w, RSI);
    check_read(w, first, length);
    check_read(w, second, length);
    load_field(w, RAX, first, length);
    load_field(w, RCX, second, length);
    x86_arithmetic(&w->x, X_COMPARE, 64, RAX, in_register(RCX));
    cc_from_flags(w, FLAGS_UNSIGNED);
    return true;
}

static bool clear(Writer *w, unsigned length)
{
    int64_t distance;
    if (length > LONGEST_MOVE || !distance_is_known(w, &distance) || distance)
        return false;
    Address address = first_address(w);
    check_write(w, address, length);
    unsigned piece = largest_piece(length, 8);
    for (unsigned at = 0; at < length; at += piece)
        x86_store_k(&w->x, 8 * piece, location_plus(guest_bytes(address), MIN(at, length - piece)), 0);
    cc_clear(w);
    return true;
}

static void move_registers(Writer *w, Location words, unsigned range, bool stores)
{
    for (unsigned i = 0; i < range >> COUNT_AT; i++, words = location_plus(words, 4)) {
        Location home = gpr_home((range + i) % 16);
        if (stores) {
            load_bits(w, RAX, home, 32);
            store_number(w, RAX, words, 4);
        } else {
            load_number(w, RAX, words, 4);
            store_bits(w, RAX, home, 32);
        }
    }
}

/* From a host address the displacements are shorter. */
static void move_registers_at_rsi(Writer *w, unsigned range, bool stores)
{
    x86_op(&w->x, X_LEA, 64, RSI, guest_bytes((Address){.r = RSI}));
    move_registers(w, at_sum(RSI, NO_INDEX, 0, 0), range, stores);
}

static void write_load_range(Writer *w, unsigned range)
{
    move_registers_at_rsi(w, range, false);
    x86_bare(&w->x, X_RETURN);
}

/* Returns unequal if it may not. */
static void write_store_range(Writer *w, unsigned range)
{
    Mark refused = x86_new_mark(&w->x);
    test_shadow(w, (Address){.r = RSI}, 4 * (range >> COUNT_AT));
    x86_jump(&w->x, IF_UNEQUAL, refused);
    move_registers_at_rsi(w, range, true);
    x86_set_mark(&w->x, refused);
    x86_bare(&w->x, X_RETURN);
}

static void multiple(Writer *w, bool stores)
{
    unsigned count = ((w->insn->r3 - w->insn->r1) & 15U) + 1, range = count << COUNT_AT | w->insn->r1;
    Address address = second_address(w, RSI);
    if (count <= MOST_INLINE_REGISTERS) {
        (stores ? check_write : check_read)(w, address, 4 * count);
        move_registers(w, guest_bytes(address), range, stores);
    } else if (stores) {
        check_range(w, address);
        address_in(w, address, RSI);
        x86_call(&w->x, shared_code(w, write_store_range, range));
        leave_if(w, IF_UNEQUAL, EXIT_ACCESS);
    } else {
        check_read(w, address, 4 * count);
        address_in(w, address, RSI);
        x86_call(&w->x, shared_code(w, write_load_range, range));
    }
    w->known.which &= (Registers)~insn_gprs_written(w->insn);
}

static bool load_word_and_test(Writer *w)
{
    if (w->insn->m3 != 15)
        return false;
    Address address = second_address(w, RSI);
    check_read(w, address, 4);
    load_number(w, RAX, guest_bytes(address), 4);
    store_bits(w, RAX, gpr_home(w->insn->r1), 32);
    x86_op(&w->x, X_TEST, 32, RAX, in_register(RAX));
    cc_from_flags(w, FLAGS_SIGNED);
    w->known.which &= (Registers)~register_bit(w->insn->r1);
    return true;
}

bool write_fields(Writer *w)
{
    unsigned length = w->insn->l1 + 1U;
    bool inlines = optimises(w->settings, OPT_INLINING);
    switch (w->insn->id) {
    case INSN_MVC:
        return inlines && move(w, length);
    case INSN_CLC:
        return inlines && compare(w, length);
    case INSN_XC:
        return inlines && clear(w, length);
    case INSN_AP:
    case INSN_SP:
    case INSN_ZAP:
    case INSN_CP:
        return inlines && write_decimal(w);
    case INSN_LM:
    case INSN_STM:
        multiple(w, w->insn->id == INSN_STM);
        return true;
    case INSN_ICM:
        return load_word_and_test(w);
    default:
        return false;
    }
}
