#include "decompiler/refine/propagation.h"

#include "decompiler/refine/liveness.h"

enum {
    PROPAGATION_ROUNDS = 4,
    FARTHEST_USE = 12, /* A value moves past at most so many statements. */
    HEAVIEST_EXPRESSION = 12,
};

/* A statement or the end of a block, as a place to which a value may move. */
typedef struct Consumer {
    const IrExpr **value;
    IrOrigins *folded;
    Locations shared_reads, changed, live_after;
    bool has_effect;
} Consumer;

static Consumer consumer_of(BasicBlock *block, IrStatement *statement)
{
    if (!statement)
        return (Consumer){&block->value, &block->folded, block->shared.reads, 0, block->live_out, false};
    Locations replaced =
        statement->results | statement->shared.sets | (statement->target ? statement->target->uses : 0);
    return (Consumer){.value = &statement->value,
                      .folded = &statement->folded,
                      .shared_reads = statement->shared.reads,
                      .changed = ir_changed_by(statement),
                      .live_after = statement->live_after & ~replaced,
                      .has_effect = ir_has_effect(statement)};
}

static unsigned count_uses(const IrExpr *e, Locations location)
{
    if (!e || !(e->uses & location))
        return 0;
    unsigned count = e->kind == IR_LOCATION;
    for (unsigned i = 0; i < e->count; i++)
        count += count_uses(e->operands[i], location);
    return count;
}

static bool may_pass(const IrExpr *value, const Consumer *passed, bool is_exact)
{
    if (value->uses & passed->changed || (value->traits & (IR_READS | IR_FAILS) && passed->has_effect))
        return false;
    return !(value->traits & IR_FAILS) || !(is_exact && passed->changed & SHARED_LOCATIONS);
}

/* Returns whether every use of the statement's value is within reach, and then sets `last` to the last of them. */
static bool find_uses(BasicBlock *block, const IrStatement *source, bool is_exact, IrStatement **last)
{
    const IrExpr *value = source->value;
    Locations location = source->target->uses;
    bool may_be_copied = value->kind == IR_LOCATION || ir_is_fixed(value);
    bool is_register = source->target->value < LOCATION_CC;
    unsigned uses = 0;
    *last = source->next;
    for (unsigned distance = 0; distance < FARTHEST_USE; distance++, *last = (*last)->next) {
        Consumer consumer = consumer_of(block, *last);
        const IrExpr *other = *consumer.value;
        bool other_fails = other && other->traits & IR_FAILS;
        unsigned uses_here = count_uses(other, location);
        uses += uses_here;
        if (consumer.shared_reads & location || (other_fails && is_exact && location & SHARED_LOCATIONS) ||
            (other_fails && value->traits & IR_FAILS))
            return false;
        if (!may_be_copied &&
            (uses > 1 || (uses_here && is_register && other->weight + value->weight > HEAVIEST_EXPRESSION)))
            return false;
        if (!(consumer.live_after & location))
            return uses > 0;
        if (!*last || consumer.changed & location || !may_pass(value, &consumer, is_exact))
            return false;
    }
    return false;
}

static bool propagate(BasicBlock *block, IrStatement *source, const IrBuilder *b, bool is_exact)
{
    IrStatement *last;
    if (!source->target || source->target->kind != IR_LOCATION || source->value->traits & IR_CHANGES ||
        !find_uses(block, source, is_exact, &last))
        return false;
    for (IrStatement *statement = source->next;; statement = statement->next) {
        Consumer consumer = consumer_of(block, statement);
        if (*consumer.value && (*consumer.value)->uses & source->target->uses) {
            *consumer.value = ir_substitute(b, *consumer.value, (unsigned)source->target->value, source->value);
            ir_add_origins(consumer.folded, source->address, &source->folded);
        }
        if (statement == last)
            break;
    }
    ir_remove(block, source);
    return true;
}

/* A call gives its result to the register that the next statement would copy it into. */
static bool take_result_directly(BasicBlock *block, IrStatement *call, bool is_exact)
{
    IrStatement *copy = call->next;
    if (!call->target || call->target->kind != IR_LOCATION || !(call->value->traits & IR_CHANGES) || !copy ||
        !copy->target || copy->target->kind != IR_LOCATION || !ir_same(copy->value, call->target) ||
        copy->live_after & call->target->uses || ir_changed_by(call) & copy->target->uses || is_exact)
        return false;
    call->shared.may_set |= call->target->uses & SHARED_LOCATIONS;
    call->target = copy->target;
    call->live_after = copy->live_after;
    ir_add_origins(&call->folded, copy->address, &copy->folded);
    ir_remove(block, copy);
    return true;
}

/* GET gives its result to the register that the program copies it into, if the end of the data does not need that. */
static bool take_record_directly(BasicBlock *block, const IrBuilder *b)
{
    IrStatement *get = block->last;
    if (!get || !get->feeds_branch || !get->target || block->ending != END_IF)
        return false;
    BasicBlock *with_record = block->successors[0];
    IrStatement *copy = with_record->first;
    if (with_record->predecessor_count != 1 || !copy || !copy->target || copy->target->kind != IR_LOCATION ||
        !ir_same(copy->value, get->target) || copy->live_after & get->target->uses ||
        block->successors[1]->live_in & (copy->target->uses | get->target->uses))
        return false;
    block->value = ir_substitute(b, block->value, (unsigned)get->target->value, copy->target);
    get->target = copy->target;
    ir_remove(with_record, copy);
    return true;
}

void propagate_values(IrProcedure *procedure, const IrBuilder *b, bool is_exact)
{
    bool has_changed = true;
    for (unsigned round = 0; has_changed && round < PROPAGATION_ROUNDS; round++) {
        has_changed = false;
        VEC_EACH (block, &procedure->blocks)
            EACH_STATEMENT (statement, *block)
                has_changed |=
                    propagate(*block, statement, b, is_exact) || take_result_directly(*block, statement, is_exact);
        size_t blocks = procedure->blocks.count;
        ir_tidy_graph(procedure);
        has_changed |= blocks != procedure->blocks.count;
        liveness_update(procedure, is_exact);
        bool has_taken = false;
        VEC_EACH (block, &procedure->blocks)
            has_taken |= take_record_directly(*block, b);
        if (has_taken)
            liveness_update(procedure, is_exact);
        has_changed |= has_taken;
    }
}
