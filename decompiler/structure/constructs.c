#include "decompiler/structure/constructs.h"

#include "decompiler/ir/conditions.h"
#include "decompiler/structure/placement.h"

enum {
    /* Beyond this depth the blocks stand one after the other, with gotos. A step of a chain of `else if` costs 1. */
    NESTING_COST = 12,
    DEEPEST_NESTING = 20 * NESTING_COST,
    MOST_PREDECESSORS_SEARCHED = 16,
    LONGEST_GUARDED_PART = 5, /* A longer part follows `if (...) return;`, and is not put in braces. */
    MOST_STEPS = 2,
};

/* The blocks that control reaches from a place in the C without a goto. Each may be NO_NODE. */
typedef struct Surroundings {
    uint32_t next, broken_to, continued_at;
    unsigned depth;
    unsigned *continues; /* This counts the continue statements of the innermost loop. */
} Surroundings;

typedef struct Arranger {
    IrProcedure *procedure;
    const IrBuilder *b;
    bool is_exact;
    Placement placement;
    ProcedureBody body;
    bool *is_awaited; /* Some construct relies on the block's standing in its place. */
    bool *is_taken;   /* The block has become a part of its loop's own syntax. */
    NodeList waiting; /* These are to stand behind what is being arranged, the last first. */
} Arranger;

/* A list of constructs under construction. */
typedef struct ConstructList {
    Construct *first, *last, *before_last;
} ConstructList;

static Construct *arrange(Arranger *arranger, uint32_t node, Surroundings around, bool is_inside_loop);

static BasicBlock *block_of(const Arranger *arranger, uint32_t node)
{
    return arranger->procedure->blocks.items[node];
}

static Construct *append(const Arranger *arranger, ConstructList *list, ConstructKind kind, BasicBlock *block)
{
    Construct *construct = ARENA_NEW(arranger->b->arena, Construct);
    *construct = (Construct){.kind = kind, .block = block};
    *(list->last ? &list->last->next : &list->first) = construct;
    list->before_last = list->last;
    list->last = construct;
    return construct;
}

static void add_jump(Arranger *arranger, ConstructList *list, uint32_t node, Surroundings around)
{
    BasicBlock *target = block_of(arranger, node);
    bool is_structured = node == around.next || node == around.broken_to || node == around.continued_at;
    arranger->is_awaited[node] |= is_structured;
    if (node == around.next)
        return;
    if (node == around.broken_to) {
        append(arranger, list, CONSTRUCT_BREAK, target);
    } else if (node == around.continued_at) {
        append(arranger, list, CONSTRUCT_CONTINUE, target);
        ++*around.continues;
    } else if (only_returns(target)) {
        append(arranger, list, CONSTRUCT_RETURN, target);
    } else {
        append(arranger, list, CONSTRUCT_GOTO, target);
        arranger->body.is_target[node] = true;
        arranger->body.gotos++;
    }
}

static Surroundings nested(Surroundings around, uint32_t next, unsigned cost)
{
    around.next = next;
    around.depth += cost;
    return around;
}

static bool stands_inline(const Arranger *arranger, uint32_t node, uint32_t from)
{
    return arranger->placement.places[node].is_inline && arranger->placement.graph.dominator[node] == from &&
           !arranger->is_taken[node];
}

/* Returns the constructs for one way of a branch. */
static Construct *way_to(Arranger *arranger, uint32_t node, uint32_t from, Surroundings around)
{
    if (stands_inline(arranger, node, from))
        return arrange(arranger, node, around, false);
    ConstructList list = {0};
    add_jump(arranger, &list, node, around);
    return list.first;
}

/* Returns whether the blocks that one dominates may lead to another. */
static bool may_lead_to(const Arranger *arranger, uint32_t top, uint32_t node)
{
    const Digraph *graph = &arranger->placement.graph;
    if (node == NO_NODE)
        return false;
    if (block_of(arranger, node)->predecessor_count > MOST_PREDECESSORS_SEARCHED)
        return true;
    EACH_NEIGHBOUR (from, &graph->predecessors, node)
        if (digraph_dominates(graph, top, *from))
            return true;
    return false;
}

/* One way of a branch. */
typedef struct BranchWay {
    uint32_t node, size;
    const IrExpr *condition;
    bool is_inline;
    bool goes_on; /* It may come to whatever stands behind the branch. */
} BranchWay;

static BranchWay way_of(const Arranger *arranger, const BasicBlock *block, unsigned side, uint32_t next)
{
    uint32_t node = block->successors[side]->number;
    bool is_inline = stands_inline(arranger, node, block->number);
    return (BranchWay){.node = node,
                       .size = is_inline ? arranger->placement.places[node].size : 0,
                       .condition = side == 0 ? block->value : ir_negation(arranger->b, block->value),
                       .is_inline = is_inline,
                       .goes_on = is_inline ? may_lead_to(arranger, node, next) : node == next};
}

static bool begins_with_branch(const Arranger *arranger, BranchWay way)
{
    const BasicBlock *block = block_of(arranger, way.node);
    return way.is_inline && !block->first && block->ending == END_IF && !block->counted;
}

/* Returns whether a way is better written first, as a guard after which the other way goes on unnested. */
static bool serves_as_guard(const Arranger *arranger, BranchWay way, BranchWay other)
{
    if (!way.goes_on)
        return other.goes_on ? !(way.is_inline && !other.is_inline) : way.size <= other.size;
    return !way.is_inline && only_returns(block_of(arranger, way.node)) && other.size > LONGEST_GUARDED_PART;
}

/* Returns the block that is to be arranged next at the same depth, or NO_NODE. */
static uint32_t arrange_if(Arranger *arranger, ConstructList *list, BasicBlock *block, Surroundings around)
{
    BranchWay first = way_of(arranger, block, 0, around.next), second = way_of(arranger, block, 1, around.next);
    bool swaps = block_of(arranger, second.node)->address < block_of(arranger, first.node)->address;
    if (swaps) {
        BranchWay earlier = second;
        second = first;
        first = earlier;
    }
    Construct *branch = append(arranger, list, CONSTRUCT_IF, block);
    bool first_guards = serves_as_guard(arranger, first, second);
    if (first_guards || serves_as_guard(arranger, second, first)) {
        BranchWay guard = first_guards ? first : second, rest = first_guards ? second : first;
        branch->condition = guard.condition;
        branch->body = way_to(arranger, guard.node, block->number, nested(around, NO_NODE, NESTING_COST));
        if (rest.is_inline)
            return rest.node;
        add_jump(arranger, list, rest.node, around);
        return NO_NODE;
    }
    bool is_reversed = !first.is_inline || (second.is_inline && begins_with_branch(arranger, first) &&
                                            !begins_with_branch(arranger, second) && first.size > second.size);
    BranchWay then = is_reversed ? second : first, otherwise = is_reversed ? first : second;
    branch->condition = then.condition;
    branch->body = way_to(arranger, then.node, block->number, nested(around, around.next, NESTING_COST));
    branch->otherwise = way_to(arranger, otherwise.node, block->number,
                               nested(around, around.next, begins_with_branch(arranger, otherwise) ? 1 : NESTING_COST));
    return NO_NODE;
}

static void arrange_switch(Arranger *arranger, ConstructList *list, BasicBlock *block, Surroundings around)
{
    Construct *choice = append(arranger, list, CONSTRUCT_SWITCH, block);
    Surroundings inside = nested(around, NO_NODE, NESTING_COST);
    inside.broken_to = around.next;
    ConstructList cases = {0};
    for (uint32_t i = 0; i < block->successor_count; i++) {
        uint32_t earlier = 0;
        while (block->successors[earlier] != block->successors[i])
            earlier++;
        if (earlier == i)
            append(arranger, &cases, CONSTRUCT_CASE, block->successors[i])->body =
                way_to(arranger, block->successors[i]->number, block->number, inside);
    }
    choice->body = cases.first;
}

static void wait_for_list(Arranger *arranger, uint32_t node)
{
    for (; node != NO_NODE; node = arranger->placement.places[node].next_in_list)
        if (!arranger->is_taken[node])
            VEC_PUSH(&arranger->waiting, node);
}

/* Where the nesting is too deep, the successors that would stand inline wait their turn like any others. */
static void flatten_successors(Arranger *arranger, const BasicBlock *block)
{
    for (uint32_t i = block->successor_count; i-- > 0;) {
        uint32_t node = block->successors[i]->number;
        if (stands_inline(arranger, node, block->number)) {
            arranger->placement.places[node].is_inline = false;
            VEC_PUSH(&arranger->waiting, node);
        }
    }
}

static uint32_t arrange_ending(Arranger *arranger, ConstructList *list, BasicBlock *block, Surroundings around)
{
    if (block->ending == END_IF)
        return arrange_if(arranger, list, block, around);
    if (block->ending == END_SWITCH)
        arrange_switch(arranger, list, block, around);
    else if (block->ending != END_GOTO)
        append(arranger, list, block->ending == END_RETURN ? CONSTRUCT_RETURN : CONSTRUCT_STOP, block);
    else if (stands_inline(arranger, block->successors[0]->number, block->number))
        return block->successors[0]->number;
    else
        add_jump(arranger, list, block->successors[0]->number, around);
    return NO_NODE;
}

static bool is_simple_assignment(const IrStatement *statement)
{
    return statement->target && statement->target->kind == IR_VARIABLE &&
           !(statement->value->traits & (IR_CHANGES | IR_FAILS));
}

/* Returns whether the one block that branches back to a head can be the third part of a `for`, or the test of a `do`.
 */
static bool suits_loop_syntax(const Arranger *arranger, uint32_t head, uint32_t follow)
{
    const BlockPlace *places = arranger->placement.places;
    uint32_t latch = places[head].latch;
    if (latch == NO_NODE || latch == head || places[latch].loop != head || places[latch].is_inline ||
        places[latch].behind_block != NO_NODE)
        return false;
    const BasicBlock *block = block_of(arranger, latch);
    if (block->ending == END_IF)
        return !block->first && !block->counted &&
               (block->successors[0]->number == follow || block->successors[1]->number == follow);
    unsigned count = 0;
    EACH_STATEMENT (statement, block)
        count += is_simple_assignment(statement) ? 1 : MOST_STEPS + 1;
    return block->ending == END_GOTO && count <= MOST_STEPS && !block->counted;
}

static bool is_lone_break(const Construct *construct)
{
    return construct && construct->kind == CONSTRUCT_IF && !construct->otherwise && construct->body &&
           construct->body->kind == CONSTRUCT_BREAK;
}

static Construct **last_link_of(Construct **link)
{
    while (*link && (*link)->next)
        link = &(*link)->next;
    return link;
}

static bool reads_variable(const IrExpr *e, const IrExpr *variable)
{
    bool reads = e->kind == IR_VARIABLE && e->value == variable->value;
    for (unsigned i = 0; i < e->count; i++)
        reads |= reads_variable(e->operands[i], variable);
    return reads;
}

/* Takes the last statement out of a construct, if it simply sets a variable that the condition reads. */
static const IrStatement *take_setting(const Construct *construct, const IrExpr *condition)
{
    IrStatement *last = construct && construct->kind == CONSTRUCT_STATEMENTS ? construct->block->last : NULL;
    if (!last || !is_simple_assignment(last) || !reads_variable(condition, last->target))
        return NULL;
    ir_remove(construct->block, last);
    return last;
}

/* Makes `while`, `for` or `do` of a loop that begins or ends with a test and a break. */
static void choose_loop_syntax(const Arranger *arranger, Construct *loop, const Construct *before, unsigned continues)
{
    Construct *count = loop->body, *test = count->next, **last = last_link_of(&loop->body);
    if (loop->kind == CONSTRUCT_DO)
        return;
    /* An exit must see the state at the head of the loop, which such a test would have changed. */
    bool tests_first = is_lone_break(test) && test->block == loop->block && (test->next || loop->steps) &&
                       !(arranger->is_exact && test->condition->traits & IR_CHANGES);
    if (tests_first) {
        loop->condition = ir_negation(arranger->b, test->condition);
        count->next = test->next;
        if (!loop->steps && continues == 0)
            loop->steps = take_setting(*last_link_of(&loop->body), loop->condition);
        uint32_t head = loop->block->number;
        bool is_entered_once = arranger->placement.places[head].is_inline && !arranger->body.is_target[head];
        if (loop->steps && is_entered_once && reads_variable(loop->condition, loop->steps->target))
            loop->start = take_setting(before, loop->steps->target);
    } else if (!loop->steps && continues == 0 && is_lone_break(*last)) {
        loop->kind = CONSTRUCT_DO;
        loop->block = (*last)->block;
        loop->condition = ir_negation(arranger->b, (*last)->condition);
        *last = NULL;
    }
}

static void arrange_loop(Arranger *arranger, ConstructList *list, uint32_t head, Surroundings around)
{
    const Construct *before = list->before_last;
    Construct *loop = append(arranger, list, CONSTRUCT_LOOP, block_of(arranger, head));
    uint32_t end_of_pass = head;
    if (suits_loop_syntax(arranger, head, around.next)) {
        end_of_pass = arranger->placement.places[head].latch;
        BasicBlock *latch = block_of(arranger, end_of_pass);
        arranger->is_taken[end_of_pass] = true;
        loop->steps = latch->first;
        if (latch->ending == END_IF) {
            loop->kind = CONSTRUCT_DO;
            loop->block = latch;
            loop->condition =
                latch->successors[0]->number == head ? latch->value : ir_negation(arranger->b, latch->value);
            arranger->is_awaited[around.next] = true;
        }
    }
    unsigned continues = 0;
    Surroundings inside = {.next = end_of_pass,
                           .broken_to = around.next,
                           .continued_at = end_of_pass,
                           .depth = around.depth + NESTING_COST,
                           .continues = &continues};
    loop->body = arrange(arranger, head, inside, true);
    if (end_of_pass != head && arranger->body.is_target[end_of_pass]) {
        ConstructList label = {0};
        (*last_link_of(&loop->body))->next = append(arranger, &label, CONSTRUCT_LABEL, block_of(arranger, end_of_pass));
    }
    choose_loop_syntax(arranger, loop, before, continues);
}

/* Arranges a block and all that it dominates. `is_inside_loop` is set if the block's own loop has been begun. */
static Construct *arrange(Arranger *arranger, uint32_t node, Surroundings around, bool is_inside_loop)
{
    ConstructList list = {0};
    NodeList *waiting = &arranger->waiting;
    size_t floor = waiting->count;
    for (bool is_inline = true; node != NO_NODE; is_inside_loop = false) {
        BasicBlock *block = block_of(arranger, node);
        const BlockPlace *place = &arranger->placement.places[node];
        bool is_too_deep = around.depth >= DEEPEST_NESTING;
        bool begins_loop = place->is_loop_head && !is_inside_loop && !is_too_deep;
        if (!is_inside_loop) {
            append(arranger, &list, CONSTRUCT_LABEL, block);
            wait_for_list(arranger, place->behind_loop);
        }
        if (!begins_loop)
            wait_for_list(arranger, place->behind_block);
        if (!begins_loop && is_too_deep)
            flatten_successors(arranger, block);
        Surroundings here = nested(around, waiting->count > floor ? VEC_LAST(waiting) : around.next, 0);
        if (begins_loop) {
            arrange_loop(arranger, &list, node, here);
            node = NO_NODE;
        } else if (!is_inline && only_returns(block) && !arranger->is_awaited[node]) {
            node = NO_NODE;
        } else {
            if (block->counted || is_inside_loop)
                append(arranger, &list, CONSTRUCT_COUNT, block);
            if (block->first)
                append(arranger, &list, CONSTRUCT_STATEMENTS, block);
            node = arrange_ending(arranger, &list, block, here);
        }
        is_inline = node != NO_NODE;
        if (!is_inline && waiting->count > floor)
            node = waiting->items[--waiting->count];
    }
    return list.first;
}

ProcedureBody constructs_make(IrProcedure *procedure, const IrBuilder *b, bool is_exact)
{
    size_t count = procedure->blocks.count;
    Arranger arranger = {.procedure = procedure,
                         .b = b,
                         .is_exact = is_exact,
                         .body.is_target = arena_take(b->arena, count * sizeof(bool)),
                         .is_awaited = alloc_zeroed(count, sizeof(bool)),
                         .is_taken = alloc_zeroed(count, sizeof(bool))};
    placement_make(&arranger.placement, procedure);
    arranger.body.first =
        arrange(&arranger, 0, (Surroundings){.next = NO_NODE, .broken_to = NO_NODE, .continued_at = NO_NODE}, false);
    placement_free(&arranger.placement);
    free(arranger.is_awaited);
    free(arranger.is_taken);
    VEC_FREE(&arranger.waiting);
    return arranger.body;
}
