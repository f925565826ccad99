/* The condition code: making it from the host's flags, testing it, and leaving out what nothing can see. */
#include "jit/baseline/writer.h"

static Location cc_home(void)
{
    return machine_member(IN_MACHINE(cpu.cc));
}

static void observe(CcFlow *flow)
{
    flow->unseen = NO_PART;
    if (flow->first == CC_PASSED_ON)
        flow->first = CC_OBSERVED;
}

void cc_observe(Writer *w)
{
    observe(&w->cc_flows[w->index]);
}

void cc_hand_over(Writer *w, size_t to)
{
    VEC_PUSH(&w->handovers, (Handover){w->index, to});
}

/* Going backwards sees each node after those that it leads to, but for jumps back; and their targets poll. */
void cc_drop_unseen(Writer *w)
{
    for (size_t i = w->handovers.count; i--;)
        if (w->cc_flows[w->handovers.items[i].to].first == CC_OBSERVED)
            observe(&w->cc_flows[w->handovers.items[i].from]);
    for (size_t i = 0; i < w->region->nodes.count; i++)
        x86_omit(&w->x, w->cc_flows[i].unseen);
}

static void begin(Writer *w)
{
    CcFlow *flow = &w->cc_flows[w->index];
    x86_omit(&w->x, flow->unseen);
    flow->unseen = optimises(w->settings, OPT_DEAD_CC) ? x86_begin_part(&w->x) : NO_PART;
    if (flow->first == CC_PASSED_ON)
        flow->first = CC_REPLACED;
}

static void end(Writer *w, Outcomes outcomes)
{
    x86_end_part(&w->x, w->cc_flows[w->index].unseen);
    w->outcomes = outcomes;
    w->x.flags_hold = optimises(w->settings, OPT_FOLDING);
}

static void keep_dl(Writer *w)
{
    store_bits(w, RDX, cc_home(), 8);
    w->cc_in_dl = true;
}

static void set_if(Writer *w, Condition condition, HostRegister r)
{
    x86_op(&w->x, (Opcode)(X_SET_IF + condition), 8, 0, in_register(r));
}

static void add_two_if(Writer *w, Condition condition)
{
    set_if(w, condition, RCX);
    x86_op(&w->x, X_LEA, 32, RDX, at_sum(RDX, RCX, 1, 0));
}

#define CODE(n) (8U >> (n))

void cc_from_flags(Writer *w, FlagRule rule)
{
    static const struct {
        Condition one, two; /* which add 1 and 2 to the code */
        Outcomes outcomes;
    } rules[] = {
        [FLAGS_SIGNED] = {IF_LESS, IF_GREATER, {CODE(1), CODE(0), CODE(2), true}},
        [FLAGS_UNSIGNED] = {IF_BELOW, IF_ABOVE, {CODE(1), CODE(0), CODE(2), false}},
        [FLAGS_BITS] = {IF_UNEQUAL, IF_NEVER, {CODE(1), CODE(0), CODE(1), false}},
        [FLAGS_SUM] = {IF_LESS, IF_GREATER, {0xF, 0xF, 0xF, false}},
        [FLAGS_LOGICAL_SUM] = {IF_UNEQUAL, IF_BELOW, {CODE(1) | CODE(3), CODE(0) | CODE(2), CODE(1) | CODE(3), false}},
        [FLAGS_LOGICAL_DIFFERENCE] = {IF_UNEQUAL, IF_NOT_BELOW, {CODE(1), CODE(2), CODE(3), false}},
    };
    begin(w);
    set_if(w, rules[rule].one, RDX);
    if (rules[rule].two != IF_NEVER)
        add_two_if(w, rules[rule].two);
    if (rule == FLAGS_SUM) {
        x86_load_k(&w->x, RCX, 3);
        x86_op(&w->x, (Opcode)(X_MOVE_IF + IF_OVERFLOW), 32, RDX, in_register(RCX));
    }
    keep_dl(w);
    end(w, rules[rule].outcomes);
}

void cc_from_selected_bits(Writer *w, uint8_t mask)
{
    uint8_t some = mask & (mask - 1) ? CODE(1) | CODE(3) : CODE(3);
    x86_arithmetic_k(&w->x, X_AND, 32, in_register(RAX), mask);
    begin(w);
    set_if(w, IF_UNEQUAL, RDX);
    x86_arithmetic_k(&w->x, X_COMPARE, 32, in_register(RAX), mask);
    add_two_if(w, IF_EQUAL);
    keep_dl(w);
    x86_op(&w->x, X_TEST, 32, RAX, in_register(RAX)); /* the flags must be the same with and without this part */
    end(w, (Outcomes){some, CODE(0), some, false});
}

void cc_clear(Writer *w)
{
    begin(w);
    x86_store_k(&w->x, 8, cc_home(), 0);
    end(w, (Outcomes){CODE(0), CODE(0), CODE(0), false});
}

void cc_load(Writer *w, HostRegister r)
{
    cc_observe(w);
    load_bits(w, r, cc_home(), 8);
}

Condition condition_of(Relation relation, bool is_signed)
{
    static const Condition conditions[][2] = {
        [RELATION_NEVER] = {IF_NEVER, IF_NEVER},
        [RELATION_LESS] = {IF_BELOW, IF_LESS},
        [RELATION_EQUAL] = {IF_EQUAL, IF_EQUAL},
        [RELATION_LESS_OR_EQUAL] = {IF_NOT_ABOVE, IF_NOT_GREATER},
        [RELATION_GREATER] = {IF_ABOVE, IF_GREATER},
        [RELATION_UNEQUAL] = {IF_UNEQUAL, IF_UNEQUAL},
        [RELATION_GREATER_OR_EQUAL] = {IF_NOT_BELOW, IF_NOT_LESS},
        [RELATION_ALWAYS] = {IF_ALWAYS, IF_ALWAYS},
    };
    return conditions[relation][is_signed];
}

/* False if the mask parts codes that the flags do not tell apart. */
static bool test_flags(Outcomes outcomes, unsigned mask, Condition *condition)
{
    const uint8_t codes[] = {outcomes.less, outcomes.equal, outcomes.greater};
    unsigned relation = 0;
    for (unsigned i = 0; i < COUNT_OF(codes); i++) {
        if (codes[i] & mask && codes[i] & ~mask)
            return false;
        relation |= (codes[i] & mask ? 1U : 0U) << i;
    }
    *condition = condition_of((Relation)relation, outcomes.is_signed);
    return true;
}

Condition cc_test(Writer *w, unsigned mask, bool in_dl)
{
    static const struct {
        bool compares;
        int32_t with;
        Condition selected;
    } tests[16] = {
        [8] = {true, 0, IF_EQUAL},     [7] = {true, 0, IF_UNEQUAL},  [4] = {true, 1, IF_EQUAL},
        [11] = {true, 1, IF_UNEQUAL},  [2] = {true, 2, IF_EQUAL},    [13] = {true, 2, IF_UNEQUAL},
        [1] = {true, 3, IF_EQUAL},     [14] = {true, 3, IF_UNEQUAL}, [12] = {true, 2, IF_BELOW},
        [3] = {true, 2, IF_NOT_BELOW},
    };
    Condition condition;
    if (w->x.flags_hold && test_flags(w->outcomes, mask, &condition))
        return condition;
    if (in_dl)
        cc_observe(w);
    else
        cc_load(w, RDX);
    if (tests[mask].compares) {
        x86_arithmetic_k(&w->x, X_COMPARE, 8, in_register(RDX), tests[mask].with);
        return tests[mask].selected;
    }
    unsigned by_code = 0;
    for (unsigned code = 0; code < 4; code++)
        by_code |= (unsigned)cc_selected(mask, code) << code;
    x86_load_k(&w->x, RAX, by_code);
    x86_op(&w->x, X_BIT_TEST, 32, RDX, in_register(RAX));
    return IF_BELOW;
}
