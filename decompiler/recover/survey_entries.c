#include "decompiler/recover/skip_returns.h"
#include "decompiler/recover/survey.h"
#include "decompiler/recover/transfers.h"
#include "frontend/conventions.h"
#include "support/sorted.h"

enum {
    MOST_GUESSES = 16,
    MOST_OBSERVED_TARGETS = 64,
    /* An address in the last so many bytes of the code is taken for one like TABLE-4, which belongs to the data. */
    DATA_OFFSET_BYTES = 8,
};

/* The address of an instruction, which LA has put into a register or which a constant holds. */
typedef struct TakenAddress {
    uint32_t address;
    uint32_t holder; /* This is the address of the LA, or of the constant's last byte. */
    unsigned r;      /* This is NO_REGISTER for a constant. */
} TakenAddress;

typedef struct EntrySurvey {
    ProcedureRecovery *recovery;
    VEC(TakenAddress) taken;
    Map explained;         /* The keys are the holders of the addresses whose use is known. */
    bool has_unknown_flow; /* Some branch or call goes where analysis cannot tell. */
    bool has_unknown_get;  /* Some call of an access method may go to any EODAD routine. */
    bool sets_timer;
} EntrySurvey;

static void explain(EntrySurvey *survey, uint32_t holder)
{
    map_add_span(&survey->explained, (const char *)&holder, sizeof holder, NULL);
}

static bool is_runnable(const FlowGraph *flow, uint32_t address)
{
    const FlowNode *node = flow_node(flow, address);
    return node && !node->only_executed;
}

static void note_svc(EntrySurvey *survey, unsigned number)
{
    enum { SPIE = 14, ATTACH = 42, STIMER = 47, STAE = 60, ESPIE = 109 };
    ProcedureRecovery *recovery = survey->recovery;
    survey->sets_timer |= number == STIMER;
    if (!recovery->exact_because && (number == SPIE || number == ESPIE || number == STAE))
        recovery->exact_because = "the program sets an exit for interruptions or abends";
    if (!recovery->exact_because && number == ATTACH)
        recovery->exact_because = "the program has subtasks";
}

static void note_instruction(EntrySurvey *survey, const FlowNode *node)
{
    const FlowGraph *flow = survey->recovery->flow;
    Insn insn = flow_insn(flow, node);
    RecordTransfer transfer;
    if (record_transfer_at(survey->recovery, node->address, &transfer)) {
        survey->has_unknown_get |= transfer.direction != DIRECTION_PUT && !transfer.end_of_data;
        return;
    }
    survey->has_unknown_get |= node->kind == FLOW_TO_SYSTEM && insn.id != INSN_SVC;
    survey->has_unknown_flow |= node->kind == FLOW_UNRESOLVED || node->kind == FLOW_TABLE_BRANCH;
    if (insn.id == INSN_SVC)
        note_svc(survey, insn.bytes[1]);
    AbstractValue loaded = register_state_target(&node->state, &insn);
    if (insn_row(&insn)->operation == OP_load_address && loaded.kind == HOLDS_ADDRESS && !loaded.is_base &&
        flow_has_flag(flow, loaded.value, FLOW_BYTE_CODE))
        VEC_PUSH(&survey->taken, (TakenAddress){.address = loaded.value, .holder = node->address, .r = insn.r1});
}

static void explain_ends_of_data(EntrySurvey *survey)
{
    VEC_EACH (node, &survey->recovery->flow->nodes) {
        RecordTransfer transfer;
        if (!survey->has_unknown_get && record_transfer_at(survey->recovery, node->address, &transfer) &&
            transfer.end_of_data)
            explain(survey, transfer.dcb + END_OF_DATA_WORD + SIZE_WORD - 1);
    }
}

static int by_register_and_holder(const void *left, const void *right)
{
    const TakenAddress *a = left, *b = right;
    if (a->r != b->r)
        return a->r < b->r ? -1 : 1;
    return (a->holder > b->holder) - (a->holder < b->holder);
}

/* Returns the index of the first taken address that is not before this register and holder. */
static size_t first_taken(const EntrySurvey *survey, unsigned r, uint32_t holder)
{
    size_t low = 0, high = survey->taken.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (by_register_and_holder(&survey->taken.items[middle], &(TakenAddress){.r = r, .holder = holder}) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* A branch by a register is likely to go to the labels that its section loads into that register, if they are few. */
static void guess_targets(EntrySurvey *survey, const FlowNode *node)
{
    ProcedureRecovery *recovery = survey->recovery;
    Insn insn = flow_insn(recovery->flow, node);
    const ImageSection *section = image_section_at(recovery->image, node->address);
    if (node->kind != FLOW_UNRESOLVED || insn.id != INSN_BCR || !section)
        return;
    size_t first = first_taken(survey, insn.r2, section->address);
    size_t end = first_taken(survey, insn.r2, section->address + section->size);
    for (size_t i = first; end - first <= MOST_GUESSES && i < end; i++) {
        if (!is_runnable(recovery->flow, survey->taken.items[i].address))
            continue;
        VEC_PUSH(&recovery->guesses, (ObservedBranch){node->address, survey->taken.items[i].address});
        explain(survey, survey->taken.items[i].holder);
    }
}

/* Returns whether some call is expected to come back to an address. */
static bool follows_call(const ProcedureRecovery *recovery, uint32_t address)
{
    AddressList places = {0};
    for (uint32_t distance = 2; distance <= LONGEST_INSN + RETURN_SKIP_LIMIT; distance += 2) {
        const FlowNode *before = flow_node(recovery->flow, address - distance);
        Insn insn = before ? flow_insn(recovery->flow, before) : (Insn){0};
        if (!before || !insn_is_call(&insn))
            continue;
        uint32_t usual = skip_returns_of(recovery, before, &places);
        VEC_PUSH(&places, usual);
    }
    bool follows = false;
    VEC_EACH (place, &places)
        follows |= *place == address;
    VEC_FREE(&places);
    return follows;
}

static bool has_target(const FlowGraph *flow, const FlowNode *node, uint32_t address)
{
    for (uint32_t i = 0; i < node->target_count; i++)
        if (flow->targets.items[node->first_target + i] == address)
            return true;
    return false;
}

/* Where only the target of a branch is known, discovery has made an entry of it if nothing else leads there. */
static void take_in_profile(ProcedureRecovery *recovery)
{
    const FlowGraph *flow = recovery->flow;
    uint32_t run = 0, previous = 0;
    VEC_EACH (branch, &recovery->profile->branches) {
        const FlowNode *from = flow_node(flow, branch->from);
        Insn insn = from ? flow_insn(flow, from) : (Insn){0};
        run = branch->from == previous ? run + 1 : 0;
        previous = branch->from;
        if (!from || !insn_is_branch(&insn) || !is_runnable(flow, branch->to) || has_target(flow, from, branch->to) ||
            follows_call(recovery, branch->to))
            continue;
        if (!insn_is_call(&insn) && from->kind != FLOW_RETURN && run < MOST_OBSERVED_TARGETS)
            VEC_PUSH(&recovery->guesses, *branch);
        else
            VEC_PUSH(&recovery->entries, branch->to);
    }
}

static bool is_fallen_into(const FlowGraph *flow, uint32_t address)
{
    for (uint32_t length = 2; length <= LONGEST_INSN; length += 2) {
        const FlowNode *before = flow_node(flow, address - length);
        if (before && before->falls_through && flow_insn_length(flow, before) == length)
            return true;
    }
    return false;
}

/* Returns whether the program is likely to want an address in order to store into the instruction there. */
static bool is_for_patching(const EntrySurvey *survey, const TakenAddress *taken)
{
    const FlowGraph *flow = survey->recovery->flow;
    for (uint32_t at = taken->address; at <= taken->address + DATA_OFFSET_BYTES; at++)
        if (!flow_has_flag(flow, at, FLOW_BYTE_CODE) && !flow_node(flow, taken->address))
            return false;
    if (!is_runnable(flow, taken->address))
        return true;
    return is_fallen_into(flow, taken->address) && taken->r != GPR_RETURN_ADDRESS && !survey->has_unknown_get;
}

/* Returns whether code is among those things whose address a service may have been given. */
static bool classify_taken(EntrySurvey *survey, const TakenAddress *taken)
{
    ProcedureRecovery *recovery = survey->recovery;
    const FlowNode *node = flow_node(recovery->flow, taken->address);
    if (map_find_span(&survey->explained, (const char *)&taken->holder, sizeof taken->holder))
        return false;
    if (byte_has(recovery, taken->address, BYTE_CALLED) || taken->address == recovery->image->entry) {
        if (survey->has_unknown_flow && is_runnable(recovery->flow, taken->address))
            VEC_PUSH(&recovery->entries, taken->address);
        return false;
    }
    if (byte_has(recovery, taken->address, BYTE_IS_BASE) && !(node && node->is_entry))
        return false;
    if (!recovery->exact_because && is_for_patching(survey, taken))
        recovery->exact_because = "the program may store into its instructions through a pointer";
    if (!is_runnable(recovery->flow, taken->address))
        return false;
    VEC_PUSH(&recovery->entries, taken->address);
    return true;
}

void survey_entries(ProcedureRecovery *recovery)
{
    const ModuleImage *image = recovery->image;
    EntrySurvey survey = {.recovery = recovery};
    recovery->entries.count = recovery->guesses.count = 0;
    VEC_EACH (node, &recovery->flow->nodes)
        note_instruction(&survey, node);
    VEC_EACH (relocation, &image->relocations) {
        uint32_t address = image_address_constant(image, relocation->address, relocation->size);
        if (flow_has_flag(recovery->flow, address, FLOW_BYTE_CODE))
            VEC_PUSH(&survey.taken, (TakenAddress){address, relocation->address + relocation->size - 1, NO_REGISTER});
    }
    if (survey.taken.count > 0)
        qsort(survey.taken.items, survey.taken.count, sizeof(TakenAddress), by_register_and_holder);
    explain_ends_of_data(&survey);
    VEC_EACH (node, &recovery->flow->nodes)
        guess_targets(&survey, node);
    take_in_profile(recovery);
    if (recovery->guesses.count > 0)
        qsort(recovery->guesses.items, recovery->guesses.count, sizeof(ObservedBranch), observed_branch_order);

    bool has_exits = false;
    VEC_EACH (taken, &survey.taken)
        has_exits |= classify_taken(&survey, taken);
    if (!recovery->exact_because && has_exits && survey.sets_timer)
        recovery->exact_because = "the program may set an exit for a timer";
    recovery->services_are_closed = !has_exits;
    VEC_FREE(&survey.taken);
    map_free(&survey.explained);
}

void survey_targets(const ProcedureRecovery *recovery, const FlowNode *node, AddressList *targets)
{
    const FlowGraph *flow = recovery->flow;
    const ObservedBranches *guesses = &recovery->guesses;
    AddressList all = {0};
    for (uint32_t i = 0; node->kind != FLOW_RETURN && i < node->target_count; i++)
        VEC_PUSH(&all, flow->targets.items[node->first_target + i]);
    size_t low = VEC_COUNT_BELOW(guesses, from, node->address);
    for (; low < guesses->count && guesses->items[low].from == node->address; low++)
        VEC_PUSH(&all, guesses->items[low].to);
    if (all.count > 1)
        qsort(all.items, all.count, sizeof *all.items, sorted_order_of_words);
    for (size_t i = 0; i < all.count; i++)
        if ((i == 0 || all.items[i] != all.items[i - 1]) && is_runnable(flow, all.items[i]))
            VEC_PUSH(targets, all.items[i]);
    VEC_FREE(&all);
}
