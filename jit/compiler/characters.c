/* Lowers the moves, Boolean operations and comparison of character strings, specialised on their lengths. */
#include "jit/compiler/emitter.h"

enum { WIDEST_PIECE = 32, MOST_PIECES = LONGEST_OPERAND / WIDEST_PIECE, LONGEST_INLINE_COMPARISON = 32 };

/* A string as equal pieces, of which the last may overlap the one before. */
typedef struct Pieces {
    unsigned size, count, length;
    LLVMTypeRef type;
} Pieces;

static Pieces pieces_of(Ir *ir, unsigned length, unsigned widest)
{
    unsigned size = largest_piece(length, widest);
    return (Pieces){size, (length + size - 1) / size, length, size > 8 ? ir_bytes(ir, size) : ir_int(ir, 8 * size)};
}

static Value piece_at(Emitter *e, Address address, Pieces pieces, unsigned index)
{
    return host_pointer(e, address_plus(e, address, MIN(index * pieces.size, pieces.length - pieces.size)));
}

static Value repeated(Ir *ir, Value byte, Pieces pieces)
{
    if (pieces.size > 8)
        return ir_splat(ir, byte, pieces.size);
    return ir_mul_k(ir, ir_unsigned(ir, byte, 8 * pieces.size), UINT64_MAX / 0xFF & low_bits(8 * pieces.size));
}

static void fill(Emitter *e, Address address, unsigned length, Value byte)
{
    Pieces pieces = pieces_of(&e->ir, length, WIDEST_PIECE);
    Value value = repeated(&e->ir, byte, pieces);
    for (unsigned i = 0; i < pieces.count; i++)
        ir_store(&e->ir, value, piece_at(e, address, pieces, i));
    note_store(e, address, length);
}

/* Whether working a byte at a time would fetch a byte that has just been stored. */
static Value propagates(Emitter *e, Address first, Address second, Value length)
{
    return lies_within(e, first, address_plus(e, second, 1), ir_sub_k(&e->ir, length, 1));
}

static Value combine(Emitter *e, Value first_pointer, Value second, Pieces pieces)
{
    Ir *ir = &e->ir;
    if (e->insn.id == INSN_MVC)
        return second;
    Value first = ir_load(ir, pieces.type, first_pointer);
    switch (e->insn.id) {
    case INSN_NC:
        return ir_and(ir, first, second);
    case INSN_OC:
        return ir_or(ir, first, second);
    case INSN_XC:
        return ir_xor(ir, first, second);
    default: {
        Value moved = repeated(ir, ir_const(ir, 8, e->insn.id == INSN_MVN ? 0x0F : 0xF0), pieces);
        return ir_xor(ir, first, ir_and(ir, ir_xor(ir, first, second), moved));
    }
    }
}

static void combine_strings(Emitter *e, Address first, Address second, unsigned length)
{
    Ir *ir = &e->ir;
    Pieces pieces = pieces_of(ir, length, WIDEST_PIECE);
    Value results[MOST_PIECES], any = LLVMConstNull(pieces.type);
    for (unsigned i = 0; i < pieces.count; i++)
        results[i] =
            combine(e, piece_at(e, first, pieces, i), ir_load(ir, pieces.type, piece_at(e, second, pieces, i)), pieces);
    for (unsigned i = 0; i < pieces.count; i++)
        ir_store(ir, results[i], piece_at(e, first, pieces, i));
    note_store(e, first, length);
    if (!(insn_effects(&e->insn) & SETS_CC))
        return;
    for (unsigned i = 0; i < pieces.count; i++)
        any = ir_or(ir, any, results[i]);
    if (pieces.size > 8)
        any = ir_cast(ir, ir_ne(ir, any, LLVMConstNull(pieces.type)), ir_int(ir, pieces.size));
    set_cc(e, CC_NONZERO, ir_unsigned(ir, any, MAX(ir_width(any), 32U)), NULL);
}

static bool lower_fixed_length(Emitter *e, unsigned length)
{
    Ir *ir = &e->ir;
    Address first = operand_address(e, FIRST), second = operand_address(e, SECOND);
    bool related = first.root == second.root;
    int64_t distance = first.offset - second.offset;
    if (related && distance == 0 && e->insn.id == INSN_XC) {
        fill(e, writable_operand(e, FIRST, length), length, ir_const(ir, 8, 0));
        set_cc(e, CC_NONZERO, ir_const(ir, 32, 0), NULL);
        return true;
    }
    if (related && distance == 1 && e->insn.id == INSN_MVC) {
        second = readable_operand(e, SECOND, 1);
        writable_operand(e, FIRST, length);
        /* Storing the first byte over itself changes nothing, and makes the pieces those of the whole field. */
        fill(e, second, length + 1, load_number(e, second, 1));
        return true;
    }
    if (related && distance > 0 && distance < length)
        return false;
    first = writable_operand(e, FIRST, length);
    second = readable_operand(e, SECOND, length);
    if (length > 1)
        exit_if(e, propagates(e, first, second, ir_const(ir, 64, length)), EXIT_UNUSUAL);
    combine_strings(e, first, second, length);
    if (e->insn.id == INSN_MVC)
        note_pattern(e, first, second, length);
    return true;
}

/* A whole vector is stored, with the bytes past the operand as they were: so there is no branch on the length. */
static void move_briefly(Emitter *e, Address first, Address second, Value length)
{
    Ir *ir = &e->ir;
    check_read_length(e, second, length, EXIT_ACCESS);
    exit_if(e, propagates(e, first, second, length), EXIT_UNUSUAL);
    Value mask = check_write_short(e, first, length), target = host_pointer(e, first);
    Value kept = ir_and(ir, ir_load(ir, LLVMTypeOf(mask), target), ir_not(ir, mask));
    ir_store(ir, ir_or(ir, kept, ir_and(ir, ir_load(ir, LLVMTypeOf(mask), host_pointer(e, second)), mask)), target);
}

static void compare_inline(Emitter *e, unsigned length)
{
    Ir *ir = &e->ir;
    Address first = readable_operand(e, FIRST, length), second = readable_operand(e, SECOND, length);
    Value a, b;
    if (length <= 8) {
        a = ir_unsigned(ir, load_number(e, first, length), length > 4 ? 64 : 32);
        b = ir_unsigned(ir, load_number(e, second, length), length > 4 ? 64 : 32);
    } else {
        /* The first pair of doublewords that differ decides. */
        Pieces pieces = pieces_of(ir, length, 8);
        a = b = NULL;
        for (unsigned i = pieces.count; i--;) {
            Value x = ir_load(ir, pieces.type, piece_at(e, first, pieces, i)),
                  y = ir_load(ir, pieces.type, piece_at(e, second, pieces, i));
            Value decides = a ? ir_ne(ir, x, y) : ir_const(ir, 1, true);
            a = ir_select(ir, decides, x, a);
            b = ir_select(ir, decides, y, b);
        }
        a = ir_swap_bytes(ir, a);
        b = ir_swap_bytes(ir, b);
    }
    set_cc(e, CC_COMPARE_LOGICAL, a, b);
}

static void compare(Emitter *e)
{
    if (!field_is_live(e, offsetof(Insn, l1)) && e->insn.l1 < LONGEST_INLINE_COMPARISON) {
        compare_inline(e, e->insn.l1 + 1U);
        return;
    }
    Address first = operand_address(e, FIRST), second = operand_address(e, SECOND);
    set_cc(e, CC_VALUE,
           ir_unsigned(&e->ir, call_operand_kernel(e, KERNEL_COMPARE, first, second, operand_length(e)), 32), NULL);
}

bool lower_characters(Emitter *e)
{
    switch (e->insn.id) {
    case INSN_CLC:
        compare(e);
        return true;
    case INSN_MVC:
        if (field_is_live(e, offsetof(Insn, l1))) {
            Address first = operand_address(e, FIRST), second = operand_address(e, SECOND);
            store_by_length(e, first, second, operand_length(e), move_briefly, KERNEL_MOVE);
            return true;
        }
        return lower_fixed_length(e, e->insn.l1 + 1U);
    case INSN_MVN:
    case INSN_MVZ:
    case INSN_NC:
    case INSN_OC:
    case INSN_XC:
        return lower_fixed_length(e, e->insn.l1 + 1U);
    default:
        return false;
    }
}
