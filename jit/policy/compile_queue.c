#include "jit/policy/compile_queue.h"

#include "jit/policy/promotion.h"
#include "jit/region/plan.h"

void compile_queue_init(CompileQueue *queue, PolicyContext *context)
{
    *queue = (CompileQueue){.context = context, .hot.context = context};
}

void compile_queue_free(CompileQueue *queue)
{
    hot_blocks_free(&queue->hot);
}

static void send_request(CompileQueue *queue, const PlanRequest *plan)
{
    PolicyContext *context = queue->context;
    CompileRequest request = {.settings = policy_settings(context),
                              .overflow_unmasked = native_area(context->m)->overflow_unmasked,
                              .wants_ir = context->ir_file != NULL};
    plan_compile_request(context->m, plan, &request);
    compiler_client_send(&context->compiler, &request);
    if (context->sent_requests)
        VEC_PUSH(context->sent_requests, request);
    else
        request_free(&request);
    queue->reply_due = machine_instructions(context->m) + context->parameters.compile_latency;
}

/* A region's blocks go on getting hotter while it is compiled, which says nothing of how they will be afterwards. */
static void reset_heat(Machine *m, const Translation *translation)
{
    VEC_EACH (node, &translation->nodes) {
        Block *block = block_find(m, node->address, translation->summary.amode);
        if (block)
            block_profile(block)->heat = 0;
    }
}

static void write_ir(const PolicyContext *context, const CompileReply *reply)
{
    char name[CODE_NAME_SIZE];
    jit_name_address(&context->options, reply->translation.entries.items[0], name);
    fprintf(context->ir_file, "; %s\n%.*s\n", name, (int)reply->text.count, reply->text.items);
}

static void take_reply(CompileQueue *queue)
{
    enum { NANOSECONDS_PER_MICROSECOND = 1000 };
    PolicyContext *context = queue->context;
    CompileReply reply;
    Error error = {0};
    if (!compiler_client_collect(&context->compiler, &reply, &error)) {
        policy_give_up(context, error.message);
        error_clear(&error);
        return;
    }
    context->counts.compilations++;
    context->counts.compile_nanoseconds = reply.microseconds * NANOSECONDS_PER_MICROSECOND;
    context->counts.compiler_kilobytes = reply.peak_kilobytes;
    context->disk_cache_outdated = true;
    if (context->ir_file)
        write_ir(context, &reply);
    /* What baseline code has run until now must be collected first, or it would count as bypassing the new code. */
    hot_blocks_collect_profiles(&queue->hot);
    reset_heat(context->m, &reply.translation);
    if (reply.translation.summary.effort == EFFORT_THOROUGH)
        VEC_EACH (node, &reply.translation.nodes)
            promotion_note_block(
                context, (BlockKey){.address = node->address, .amode = (uint8_t)reply.translation.summary.amode});
    CachedTranslation *cached = code_cache_add(&context->cache, &reply.translation, MADE_IN_THIS_RUN);
    cached->request_number = context->sent_requests ? context->sent_requests->count : 0;
    code_cache_install(&context->cache, cached);
    reply_free(&reply);
    policy_check_code_memory(context);
}

/*
 * Waits for the reply, and returns false if the machine is stopped first. A compiler that takes long must not keep a
 * signal or the time limit from stopping the run, so the supervisor is given its turn meanwhile.
 */
static bool wait_for_reply(PolicyContext *context)
{
    Machine *m = context->m;
    while (!compiler_client_wait(&context->compiler)) {
        if (m->supervisor.attend)
            m->supervisor.attend(m->supervisor.context);
        if (m->stopped)
            return false;
    }
    return true;
}

void compile_queue_compile_now(CompileQueue *queue, Block *block)
{
    const JitParameters *parameters = &queue->context->parameters;
    PlanRequest plan = {.heads = &block,
                        .head_count = 1,
                        .tier = TIER_COMPILED,
                        .size = (int)parameters->unprofiled_region_size,
                        .parameters = parameters};
    /* The compiler is still busy if the machine was stopped during the last wait. */
    if (!queue->context->compiler.busy)
        send_request(queue, &plan);
    if (wait_for_reply(queue->context))
        take_reply(queue);
}

/* Decides, once and for all, that the run has lasted long enough to start the compiler, and charges for the start. */
static void consider_starting(CompileQueue *queue)
{
    PolicyContext *context = queue->context;
    const JitParameters *parameters = &context->parameters;
    uint64_t needed =
        context->cache.counts.kept_regions > 0 ? parameters->compiler_after_cached : parameters->compiler_after;
    if (context->m->interpreted + context->counts.baseline_instructions < needed)
        return;
    if (policy_available_time(context) < parameters->compiler_start_cost)
        return;
    context->budget.spent += parameters->compiler_start_cost;
    queue->worth_compiling = true;
}

/* Gives a compiler that has nothing else to do the hottest of its regions again. */
static void promote_hottest(CompileQueue *queue)
{
    Block *head;
    PlanRequest plan;
    if (promotion_next(queue->context, queue->context->parameters.promote_after, &head, &plan))
        send_request(queue, &plan);
}

void compile_queue_keep_busy(CompileQueue *queue)
{
    PolicyContext *context = queue->context;
    const JitParameters *parameters = &context->parameters;
    if (context->compiler.busy || context->gave_up)
        return;
    if (queue->hot.waiting.count == 0) {
        promote_hottest(queue);
        return;
    }
    if (!queue->worth_compiling)
        consider_starting(queue);
    Block *hottest[MOST_REGION_HEADS];
    if (!queue->worth_compiling || hot_blocks_rank(&queue->hot, hottest) == 0)
        return;
    /* Baseline code may have got to the block before the code cache was asked for it. */
    if (code_cache_install_at(&context->cache, block_key(hottest[0])))
        return;
    /* Trying the code cache may have discarded blocks, so they are ranked again. */
    size_t count = hot_blocks_rank(&queue->hot, hottest);
    if (count == 0)
        return;
    bool in_haste = queue->hot.waiting.count > parameters->long_queue;
    PlanRequest plan = {.heads = hottest,
                        .head_count = in_haste ? count : 1,
                        .tier = TIER_COMPILED,
                        .by_profile = true,
                        .rarest_edge = in_haste ? parameters->rarest_edge_in_haste : parameters->rarest_edge,
                        .size = (int)parameters->region_size,
                        .parameters = parameters};
    send_request(queue, &plan);
}

void compile_queue_attend(CompileQueue *queue)
{
    PolicyContext *context = queue->context;
    if (context->parameters.deterministic) {
        if (!compile_queue_reply_is_due(queue) || !wait_for_reply(context))
            return;
    } else if (!context->compiler.busy || !compiler_client_is_done(&context->compiler)) {
        return;
    }
    take_reply(queue);
    compile_queue_keep_busy(queue);
}
