/* Operands whose length comes from EXECUTE or from a patched byte. */
#include "jit/compiler/emitter.h"

Value operand_length(Emitter *e)
{
    return ir_add_k(&e->ir, FIELD(e, l1), 1);
}

Value check_write_short(Emitter *e, Address address, Value length)
{
    Ir *ir = &e->ir;
    LLVMTypeRef vector = ir_bytes(ir, VECTOR_BYTES);
    Value mask =
        ir_load(ir, vector, ir_offset(ir, machine_at(e, IN_AREA(leading_ones) + VECTOR_BYTES), ir_negate(ir, length)));
    if (!address.root && emitter_optimises(e, OPT_CHECKS) &&
        facts_plain(e->facts, (uint64_t)address.offset, VECTOR_BYTES))
        return mask;
    Value refused = ir_and(ir, mask, ir_not(ir, ir_load(ir, vector, shadow_pointer(e, address))));
    Value any = ir_cast(ir, ir_less(ir, refused, LLVMConstNull(vector)), ir_int(ir, VECTOR_BYTES));
    exit_if(e, ir_ne_k(ir, any, 0), EXIT_ACCESS);
    return mask;
}

Value call_operand_kernel(Emitter *e, KernelId kernel, Address first, Address second, Value length)
{
    Value answer = call_kernel(e, kernel, (Value[]){first.value, second.value, length}, 3);
    exit_if(e, ir_ne_k(&e->ir, ir_and_k(&e->ir, answer, KERNEL_DECLINED), 0), EXIT_ACCESS);
    return answer;
}

void store_by_length(Emitter *e, Address first, Address second, Value length,
                     void (*briefly)(Emitter *, Address, Address, Value), KernelId kernel)
{
    enum { SHORT_ODDS = 8 };
    Ir *ir = &e->ir;
    Label short_way = ir_label(ir), long_way = ir_label(ir), done = ir_label(ir);
    prepare_to_branch(e);
    ir_branch(ir, ir_above_k(ir, length, VECTOR_BYTES), long_way, short_way, 1, SHORT_ODDS);
    ir_at(ir, short_way);
    briefly(e, first, second, length);
    ir_jump(ir, done);
    ir_at(ir, long_way);
    call_operand_kernel(e, kernel, first, second, length);
    ir_jump(ir, done);
    ir_at(ir, done);
    note_store(e, first, LONGEST_OPERAND);
}
