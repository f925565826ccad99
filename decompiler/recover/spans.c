#include "decompiler/recover/spans.h"

#include "decompiler/recover/skip_returns.h"
#include "decompiler/recover/survey.h"
#include "decompiler/recover/transfers.h"
#include "frontend/conventions.h"

/* What has been found of each halfword while the spans are made. */
enum { IS_REACHED = 1, IS_LEADER = 2, IS_HEAD = 4, IS_ENTRY = 8, IS_FALLEN_INTO = 16 };

typedef struct SpanMaker {
    ProcedureRecovery *recovery;
    const FlowGraph *flow;
    uint8_t *marks;
    AddressList unvisited;
    Digraph graph; /* Node n + 1 is span n. The root leads to every head. */
} SpanMaker;

/* Where the program is likely to go from one instruction. */
typedef struct Ways {
    AddressList jumps;
    AddressList entries; /* It gets to these through the library. */
    uint32_t callee, next;
    bool ends_span;
} Ways;

uint32_t continuation_of(const FlowGraph *flow, const FlowNode *node)
{
    uint32_t next = node->falls_through ? node->address + flow_insn_length(flow, node) : node->resumes_at;
    const FlowNode *following = flow_node(flow, next);
    return following && !following->only_executed ? next : 0;
}

static void find_ways(const ProcedureRecovery *recovery, const FlowNode *node, Ways *ways)
{
    Insn insn = flow_insn(recovery->flow, node);
    RecordTransfer transfer;
    ways->jumps.count = ways->entries.count = 0;
    ways->callee = 0;
    ways->next = skip_returns_of(recovery, node, &ways->jumps);
    ways->ends_span = node->kind != FLOW_SEQUENTIAL || !ways->next || insn_is_branch(&insn);
    if (record_transfer_at(recovery, node->address, &transfer)) {
        ways->ends_span = true;
        if (transfer.end_of_data)
            VEC_PUSH(&ways->jumps, transfer.end_of_data);
        return;
    }
    bool is_call = insn_calls_or_stacks(&insn) && node->kind != FLOW_BRANCH;
    bool is_routine = insn_row(&insn)->operation == OP_routine;
    survey_targets(recovery, node, is_call || is_routine ? &ways->entries : &ways->jumps);
    if (node->kind == FLOW_CALL && !is_routine && ways->entries.count == 1)
        ways->callee = ways->entries.items[--ways->entries.count];
}

static uint8_t *marks_at(const SpanMaker *maker, uint32_t address)
{
    return &maker->marks[(address - maker->flow->image->origin) / 2];
}

static void reach_with(SpanMaker *maker, uint32_t address, unsigned marks)
{
    const FlowNode *node = flow_node(maker->flow, address);
    if (!node || node->only_executed)
        return;
    uint8_t *known = marks_at(maker, address);
    if (!(*known & IS_REACHED))
        VEC_PUSH(&maker->unvisited, address);
    /* Two instructions that overlap may have the same one behind them. */
    if (*known & marks & IS_FALLEN_INTO)
        marks |= IS_LEADER;
    *known |= (uint8_t)(marks | IS_REACHED);
}

static void reach_from_entry(SpanMaker *maker, uint32_t address)
{
    Ways ways = {0};
    reach_with(maker, address, IS_LEADER | IS_HEAD | IS_ENTRY);
    while (maker->unvisited.count > 0) {
        find_ways(maker->recovery, flow_node(maker->flow, maker->unvisited.items[--maker->unvisited.count]), &ways);
        VEC_EACH (target, &ways.jumps)
            reach_with(maker, *target, IS_LEADER);
        VEC_EACH (target, &ways.entries)
            reach_with(maker, *target, IS_LEADER | IS_HEAD | IS_ENTRY);
        reach_with(maker, ways.callee, IS_LEADER | IS_HEAD);
        reach_with(maker, ways.next, ways.ends_span ? IS_LEADER : IS_FALLEN_INTO);
    }
    VEC_FREE(&ways.jumps);
    VEC_FREE(&ways.entries);
}

static void reach_all(SpanMaker *maker)
{
    const ModuleImage *image = maker->flow->image;
    reach_from_entry(maker, image->entry);
    /* The main entry counts as an entry of the interpreter's only if something else leads there too. */
    if (flow_node(maker->flow, image->entry))
        *marks_at(maker, image->entry) &= (uint8_t)~IS_ENTRY;
    VEC_EACH (address, &maker->recovery->entries)
        reach_from_entry(maker, *address);
    /* A routine that has a name and no caller here is still a part of the program to its maintainer. */
    VEC_EACH (node, &maker->flow->nodes)
        if (node->is_entry && !(*marks_at(maker, node->address) & IS_REACHED))
            reach_from_entry(maker, node->address);
}

static void cut_spans(SpanMaker *maker)
{
    ProcedureRecovery *recovery = maker->recovery;
    Ways ways = {0};
    FLOW_EACH_NODE (node, maker->flow) {
        if (!(*marks_at(maker, node->address) & IS_LEADER))
            continue;
        const FlowNode *last = node;
        for (find_ways(recovery, last, &ways); !ways.ends_span && !(*marks_at(maker, ways.next) & IS_LEADER);) {
            last = flow_node(maker->flow, ways.next);
            find_ways(recovery, last, &ways);
        }
        VEC_PUSH(&recovery->spans, (CodeSpan){.address = node->address,
                                              .last = last->address,
                                              .end = last->address + flow_insn_length(maker->flow, last),
                                              .callee = ways.callee ? ways.callee : NO_NODE});
        recovery->span_numbers[(node->address - recovery->image->origin) / 2] = (uint32_t)recovery->spans.count;
    }
    VEC_FREE(&ways.jumps);
    VEC_FREE(&ways.entries);
}

static uint32_t node_at(const ProcedureRecovery *recovery, uint32_t address)
{
    return recovery->span_numbers[(address - recovery->image->origin) / 2];
}

static void connect_spans(SpanMaker *maker)
{
    const ProcedureRecovery *recovery = maker->recovery;
    Ways ways = {0};
    maker->graph.count = (uint32_t)recovery->spans.count + 1;
    VEC_EACH (span, &recovery->spans) {
        uint32_t node = node_at(recovery, span->address);
        if (*marks_at(maker, span->address) & IS_HEAD)
            digraph_add_edge(&maker->graph, 0, node);
        find_ways(recovery, flow_node(maker->flow, span->last), &ways);
        if (ways.next)
            digraph_add_edge(&maker->graph, node, node_at(recovery, ways.next));
        VEC_EACH (target, &ways.jumps)
            digraph_add_edge(&maker->graph, node, node_at(recovery, *target));
    }
    digraph_analyse(&maker->graph);
    VEC_FREE(&ways.jumps);
    VEC_FREE(&ways.entries);
}

static void divide_among_procedures(SpanMaker *maker)
{
    ProcedureRecovery *recovery = maker->recovery;
    const Digraph *graph = &maker->graph;
    for (uint32_t node = 1; node < graph->count; node++) {
        CodeSpan *span = &recovery->spans.items[node - 1];
        if (graph->dominator[node] != 0)
            continue;
        uint8_t marks = *marks_at(maker, span->address);
        span->procedure = (uint32_t)recovery->procedures.count;
        VEC_PUSH(&recovery->procedures, (RecoveredProcedure){.ir = {.address = span->address,
                                                                    .is_main = span->address == recovery->image->entry,
                                                                    .is_entry = marks & IS_ENTRY,
                                                                    .is_open = marks & IS_ENTRY},
                                                             .head = node - 1,
                                                             .link = NO_REGISTER});
    }
    VEC_EACH (node, &graph->order)
        if (*node != 0 && graph->dominator[*node] != 0)
            recovery->spans.items[*node - 1].procedure = recovery->spans.items[graph->dominator[*node] - 1].procedure;
    for (size_t i = 0; i < graph->edges.count; i += 2) {
        if (graph->edges.items[i] == 0)
            continue;
        uint32_t from = recovery->spans.items[graph->edges.items[i] - 1].procedure;
        uint32_t to = recovery->spans.items[graph->edges.items[i + 1] - 1].procedure;
        if (from != to)
            recovery->procedures.items[from].ir.is_open = recovery->procedures.items[to].ir.is_open = true;
    }
}

static void connect_calls(ProcedureRecovery *recovery)
{
    VEC_EACH (span, &recovery->spans) {
        if (span->callee == NO_NODE)
            continue;
        const FlowNode *call = flow_node(recovery->flow, span->last);
        unsigned link = flow_insn(recovery->flow, call).r1;
        span->callee = span_at(recovery, span->callee)->procedure;
        RecoveredProcedure *callee = &recovery->procedures.items[span->callee];
        VEC_PUSH(&callee->call_sites, (uint32_t)(span - recovery->spans.items));
        if ((callee->link != NO_REGISTER && callee->link != link) || call->resumes_at || callee->ir.is_main)
            callee->ir.is_open = true;
        callee->link = link;
    }
    VEC_EACH (procedure, &recovery->procedures) {
        if (procedure->ir.is_main) {
            procedure->ir.is_entry = true;
            procedure->link = GPR_RETURN_ADDRESS;
        }
    }
}

/* A procedure that this leaves out of `callees_first` is recursive, or calls one that is. */
static void order_by_calls(ProcedureRecovery *recovery)
{
    uint32_t count = (uint32_t)recovery->procedures.count;
    uint32_t *waiting_calls = alloc_zeroed(count, sizeof *waiting_calls);
    VEC_EACH (span, &recovery->spans)
        if (span->callee != NO_NODE)
            waiting_calls[span->procedure]++;
    for (uint32_t i = 0; i < count; i++)
        if (waiting_calls[i] == 0)
            VEC_PUSH(&recovery->callees_first, i);
    for (size_t next = 0; next < recovery->callees_first.count; next++) {
        const RecoveredProcedure *callee = &recovery->procedures.items[recovery->callees_first.items[next]];
        VEC_EACH (site, &callee->call_sites) {
            uint32_t caller = recovery->spans.items[*site].procedure;
            recovery->procedures.items[caller].height =
                MAX(recovery->procedures.items[caller].height, callee->height + 1);
            if (--waiting_calls[caller] == 0)
                VEC_PUSH(&recovery->callees_first, caller);
        }
    }
    for (uint32_t i = 0; i < count; i++)
        recovery->procedures.items[i].ir.is_open |= waiting_calls[i] != 0;
    free(waiting_calls);
}

void spans_open_callers(ProcedureRecovery *recovery)
{
    VEC_EACH (number, &recovery->callees_first) {
        const RecoveredProcedure *callee = &recovery->procedures.items[*number];
        VEC_EACH (site, &callee->call_sites)
            if (callee->ir.is_open)
                recovery->procedures.items[recovery->spans.items[*site].procedure].ir.is_open = true;
    }
}

/* Returns the registers that a span may use as bases, given those that are wanted behind it. */
static Registers wanted_before(const ProcedureRecovery *recovery, const CodeSpan *span, Registers wanted)
{
    Registers used = 0, set = 0;
    for (uint32_t address = span->address; address < span->end;) {
        Insn insn = flow_insn(recovery->flow, flow_node(recovery->flow, address));
        InsnAccess access = insn_access(&insn);
        bool copies = insn.id == INSN_LR || insn.id == INSN_AR || insn.id == INSN_ALR;
        Registers reads =
            copies ? access.read.gprs : register_bit(insn.b1) | register_bit(insn.b2) | register_bit(insn.x2);
        /* The target of EXECUTE is likely to use the bases of the code around it. */
        if (insn_is_execute(&insn))
            reads |= likely_bases(recovery, address) & (Registers)~VOLATILE_GPRS;
        used |= reads & (Registers)~set;
        set |= access.overwritten.gprs;
        address += insn.length;
    }
    return used | (wanted & (Registers)~set);
}

static void find_wanted_bases(ProcedureRecovery *recovery, const Digraph *graph)
{
    NodeList work = {0};
    VEC_EACH (node, &graph->order) {
        if (*node != 0) {
            VEC_PUSH(&work, *node - 1);
            recovery->spans.items[*node - 1].is_queued = true;
        }
    }
    while (work.count > 0) {
        uint32_t number = work.items[--work.count];
        CodeSpan *span = &recovery->spans.items[number];
        span->is_queued = false;
        Registers behind = 0;
        EACH_NEIGHBOUR (next, &graph->successors, number + 1)
            behind |= recovery->spans.items[*next - 1].wanted;
        if (span->callee != NO_NODE)
            behind |= recovery->spans.items[recovery->procedures.items[span->callee].head].wanted;
        Registers wanted = wanted_before(recovery, span, behind);
        if (wanted == span->wanted)
            continue;
        span->wanted = wanted;
        size_t first_new = work.count;
        EACH_NEIGHBOUR (before, &graph->predecessors, number + 1)
            if (*before != 0 && !recovery->spans.items[*before - 1].is_queued)
                VEC_PUSH(&work, *before - 1);
        const RecoveredProcedure *procedure = &recovery->procedures.items[span->procedure];
        for (size_t i = 0; procedure->head == number && i < procedure->call_sites.count; i++)
            if (!recovery->spans.items[procedure->call_sites.items[i]].is_queued)
                VEC_PUSH(&work, procedure->call_sites.items[i]);
        for (size_t i = first_new; i < work.count; i++)
            recovery->spans.items[work.items[i]].is_queued = true;
    }
    VEC_FREE(&work);
}

void spans_make(ProcedureRecovery *recovery)
{
    size_t halfwords = recovery->image->size / 2 + 1;
    SpanMaker maker = {.recovery = recovery, .flow = recovery->flow, .marks = alloc_zeroed(halfwords, 1)};
    recovery->span_numbers = alloc_zeroed(halfwords, sizeof *recovery->span_numbers);
    reach_all(&maker);
    cut_spans(&maker);
    connect_spans(&maker);
    divide_among_procedures(&maker);
    connect_calls(recovery);
    order_by_calls(recovery);
    find_wanted_bases(recovery, &maker.graph);
    digraph_free(&maker.graph);
    VEC_FREE(&maker.unvisited);
    free(maker.marks);
}

void spans_free(ProcedureRecovery *recovery)
{
    VEC_EACH (procedure, &recovery->procedures) {
        ir_procedure_free(&procedure->ir);
        VEC_FREE(&procedure->call_sites);
        VEC_FREE(&procedure->slots);
    }
    VEC_FREE(&recovery->procedures);
    VEC_FREE(&recovery->spans);
    VEC_FREE(&recovery->callees_first);
    free(recovery->span_numbers);
    recovery->span_numbers = NULL;
}
