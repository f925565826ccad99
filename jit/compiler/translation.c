/* Lowers TRANSLATE and TRANSLATE AND TEST, as loops. */
#include "jit/compiler/emitter.h"

enum { TABLE_BYTES = 256, TYPICAL_TRIPS = 8 };

typedef struct Loop {
    Label top;
    Value index;
    Value place, entry; /* the byte's host address, and what the table has for it */
} Loop;

static Loop begin_loop(Emitter *e, Address string, Address table)
{
    Ir *ir = &e->ir;
    Loop loop = {.top = ir_label(ir)};
    loop.index = ir_phi(ir, loop.top, ir_int(ir, 64));
    Value start = host_pointer(e, string), entries = host_pointer(e, table);
    ir_feed(ir, loop.index, ir_const(ir, 64, 0));
    ir_jump(ir, loop.top);
    ir_at(ir, loop.top);
    loop.place = ir_offset(ir, start, loop.index);
    Value byte = ir_unsigned(ir, ir_load(ir, ir_int(ir, 8), loop.place), 64);
    loop.entry = ir_load(ir, ir_int(ir, 8), ir_offset(ir, entries, byte));
    return loop;
}

static void end_loop(Emitter *e, const Loop *loop, Value length, Label done)
{
    Ir *ir = &e->ir;
    Value next = ir_add_k(ir, loop->index, 1);
    ir_feed(ir, loop->index, next);
    ir_branch(ir, ir_ne(ir, next, length), loop->top, done, TYPICAL_TRIPS, 1);
    ir_at(ir, done);
}

/* A program need only own the entries that it uses, so this may fail every time. */
static void check_table(Emitter *e, Address table)
{
    check_read_length(e, table, ir_const(&e->ir, 32, TABLE_BYTES), EXIT_UNUSUAL);
}

static void translate_briefly(Emitter *e, Address string, Address table, Value length)
{
    uint64_t fixed;
    if (!ir_is_const(length, &fixed))
        check_write_short(e, string, length);
    else if (fixed <= VECTOR_BYTES)
        check_write(e, string, (unsigned)fixed);
    Loop loop = begin_loop(e, string, table);
    ir_store(&e->ir, loop.entry, loop.place);
    end_loop(e, &loop, length, ir_label(&e->ir));
}

static void translate_and_test(Emitter *e, Address string, Address table, Value length)
{
    Ir *ir = &e->ir;
    unsigned address_bits = e->region->amode == 31 ? 32 : e->region->amode;
    check_read_length(e, string, length, EXIT_UNUSUAL);
    Value before[] = {get_part(e, 1, 0, address_bits), get_part(e, 2, 0, 8), ir_const(ir, 32, 0)}, after[3];
    Label found = ir_label(ir), next = ir_label(ir), done = ir_label(ir);
    for (size_t i = 0; i < COUNT_OF(after); i++)
        after[i] = ir_phi(ir, done, LLVMTypeOf(before[i]));
    Loop loop = begin_loop(e, string, table);
    ir_branch(ir, ir_ne_k(ir, loop.entry, 0), found, next, 1, TYPICAL_TRIPS);
    ir_at(ir, found);
    ir_feed(ir, after[0], ir_unsigned(ir, ir_add(ir, string.value, loop.index), address_bits));
    ir_feed(ir, after[1], loop.entry);
    ir_feed(ir, after[2], ir_add_k(ir, ir_unsigned(ir, ir_eq(ir, loop.index, ir_sub_k(ir, length, 1)), 32), 1));
    ir_jump(ir, done);
    ir_at(ir, next);
    for (size_t i = 0; i < COUNT_OF(after); i++)
        ir_feed(ir, after[i], before[i]);
    end_loop(e, &loop, length, done);
    set_part(e, 1, 0, after[0]);
    set_part(e, 2, 0, after[1]);
    set_cc(e, CC_VALUE, after[2], NULL);
}

bool lower_translation(Emitter *e)
{
    if (e->insn.id != INSN_TR && e->insn.id != INSN_TRT)
        return false;
    Address string = operand_address(e, FIRST), table = operand_address(e, SECOND);
    check_table(e, table);
    if (e->insn.id == INSN_TR)
        store_by_length(e, string, table, operand_length(e), translate_briefly, KERNEL_TRANSLATE);
    else
        translate_and_test(e, string, table, operand_length(e));
    return true;
}
