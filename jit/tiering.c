/* Decides what is translated and when, runs it, and learns from the exits that it makes. */
#include "jit/host.h"
#include "jit/kernels.h"
#include "jit/plan.h"
#include "jit/state.h"
#include "support/stopwatch.h"

static bool is_eager(const Jit *jit)
{
    return jit->options.engine == ENGINE_JIT;
}

/* Only a profile tells which branches are rare. */
static uint16_t recording(const Jit *jit)
{
    return !jit->m->observer.keeps_history ? RECORD_NO_BRANCHES
           : is_eager(jit)                 ? RECORD_ALL_BRANCHES
                                           : RECORD_RARE_BRANCHES;
}

static Settings settings_of(const Jit *jit)
{
    Settings settings = {jit->options.disabled, 1, recording(jit)};
    if (optimises(&settings, OPT_HOST_CPU))
        settings.cpu_level = (uint16_t)host_cpu_level();
    return settings;
}

static void read_cache(Jit *jit)
{
    Settings settings = settings_of(jit);
    jit->cache_read = true;
    jit->key = cache_key(jit->options.program, jit->options.program_size, &settings, jit->options.engine);
    cache_load(jit->key, &jit->stock);
}

static void ask_for(Jit *jit, Order order)
{
    Request request = {
        .settings = settings_of(jit), .overflow_unmasked = native_area(jit->m)->overflow_unmasked, .wants_ir = jit->ir};
    plan_request(jit->m, order, &request);
    worker_ask(&jit->worker, &request);
    request_free(&request);
}

static void give_up(Jit *jit, Error *error)
{
    jit->broken = true;
    worker_stop(&jit->worker);
    complain(is_eager(jit) ? "%s" : "%s; interpreting instead", error->message);
    error_clear(error);
    if (is_eager(jit))
        machine_stop(jit->m);
}

/* Its blocks have gone on being interpreted meanwhile, which says nothing of how they will be from now on. */
static void cool(Jit *jit, const Translation *translation)
{
    VEC_EACH (node, &translation->nodes) {
        Block *block = block_find(jit->m, node->address, translation->summary.amode);
        if (block)
            block->heat = 0;
    }
}

static void take_reply(Jit *jit)
{
    Reply reply;
    Error error = {0};
    if (!worker_collect(&jit->worker, &reply, &error)) {
        give_up(jit, &error);
        return;
    }
    jit->compilations++;
    jit->compile_nanoseconds = 1000 * reply.microseconds;
    jit->compiler_kilobytes = reply.peak_kilobytes;
    jit->cache_outdated = true;
    if (jit->ir) {
        char name[PLACE_NAME_SIZE];
        jit_name(jit, reply.translation.entries.items[0], name);
        fprintf(jit->ir, "; %s\n%.*s\n", name, (int)reply.text.count, reply.text.items);
    }
    cool(jit, &reply.translation);
    stock_install(&jit->stock, stock_add(&jit->stock, &reply.translation, true));
    reply_free(&reply);
    if (jit->stock.refused) {
        error_format(&error, "the system does not give memory for native code");
        give_up(jit, &error);
    }
}

/* A compiler that takes long must not keep a signal or the time limit from stopping the run. */
static void translate_now(Jit *jit, Block *block)
{
    Machine *m = jit->m;
    if (!jit->worker.busy)
        ask_for(jit, (Order){&block, 1, 0});
    while (!worker_await(&jit->worker)) {
        if (m->supervisor.attend)
            m->supervisor.attend(m->supervisor.context);
        if (m->stopped)
            return;
    }
    take_reply(jit);
}

/* Drops the candidates that are no longer waiting, and puts the hottest in order. Returns how many those are. */
static size_t rank_candidates(Jit *jit, Block *hottest[MOST_HEADS])
{
    size_t kept = 0;
    VEC_EACH (candidate, &jit->candidates) {
        Block *block = block_find(jit->m, candidate->address, candidate->amode);
        if (block)
            block->candidate &= !block->native && block->heat >= HOT_RUNS;
        if (!block || !block->candidate)
            continue;
        size_t at = MIN(kept, (size_t)MOST_HEADS);
        for (; at && hottest[at - 1]->heat < block->heat; at--)
            if (at < MOST_HEADS)
                hottest[at] = hottest[at - 1];
        if (at < MOST_HEADS)
            hottest[at] = block;
        jit->candidates.items[kept++] = *candidate;
    }
    jit->candidates.count = kept;
    return MIN(kept, (size_t)MOST_HEADS);
}

/* With kept translations a long run may have interpreted next to nothing, so time alone does not tell. */
static bool has_run_long(Jit *jit)
{
    uint64_t needed = jit->stock.counts.kept_regions ? INSTRUCTIONS_WHEN_WARM : INSTRUCTIONS_FOR_COMPILER;
    if (!jit->long_running && jit->m->interpreted >= needed)
        jit->long_running = stopwatch_now() - jit->started >= NANOSECONDS_FOR_COMPILER;
    return jit->long_running;
}

/* With many blocks waiting, the compiler's time goes further on several hot stretches than on one with its side roads.
 */
static void keep_compiler_busy(Jit *jit)
{
    if (jit->worker.busy || jit->broken || !has_run_long(jit))
        return;
    Block *hottest[MOST_HEADS];
    size_t count = rank_candidates(jit, hottest);
    if (jit->candidates.count > LONG_QUEUE)
        ask_for(jit, (Order){hottest, count, RAREST_IN_HASTE});
    else if (count)
        ask_for(jit, (Order){hottest, 1, RAREST});
}

/* Until a program first enables the interruption, its additions are translated without a test for overflow. */
static bool notice_overflow_mask(Jit *jit)
{
    NativeArea *area = native_area(jit->m);
    if (!(jit->m->cpu.program_mask & MASK_FIXED_OVERFLOW) || area->overflow_unmasked)
        return false;
    area->overflow_unmasked = true;
    stock_uninstall_all(&jit->stock);
    return true;
}

void jit_warm(void *context, Block *block)
{
    Jit *jit = context;
    Machine *m = jit->m;
    uint64_t interval = is_eager(jit) ? 1 : MIN(3 * block->runs, (uint64_t)LONGEST_INTERVAL);
    block->due = block->runs + interval;
    block->heat = (uint32_t)MIN(block->heat + MIN(block->runs - block->runs / 4, interval), UINT32_MAX);
    block_sample(m, block);
    notice_overflow_mask(jit);
    if (!jit->cache_read && !jit->options.no_cache && (is_eager(jit) || m->interpreted >= INSTRUCTIONS_FOR_CACHE))
        read_cache(jit);
    if (stock_supply(&jit->stock, block->address, block->amode) || jit->broken)
        return;
    /* Trying the stock may have discarded it. */
    block = block_find(m, m->cpu.pc, m->cpu.amode);
    if (block && is_eager(jit)) {
        translate_now(jit, block);
    } else if (block && block->heat >= HOT_RUNS) {
        if (!block->candidate)
            VEC_PUSH(&jit->candidates, (Candidate){block->address, block->amode});
        block->candidate = true;
        keep_compiler_busy(jit);
    }
}

void jit_attend(void *context)
{
    Jit *jit = context;
    sampler_attend(&jit->sampler, jit->interpreted_at_exit == jit->m->interpreted);
    if (jit->worker.busy && worker_is_done(&jit->worker)) {
        take_reply(jit);
        keep_compiler_busy(jit);
    }
}

static Block *block_at_exit(Machine *m)
{
    Block *block = block_find(m, m->cpu.pc, m->cpu.amode);
    return block ? block : block_decode(m, m->cpu.pc, m->cpu.amode);
}

/* A base that has moved at one node has moved for all that assumed it. */
static void learn_moved_bases(Jit *jit, const Held *held, Block *block)
{
    Block before = *block;
    block_sample(jit->m, block);
    VEC_EACH (node, &held->translation.nodes) {
        Block *other = block_find(jit->m, node->address, block->amode);
        EACH_BIT (r, other && other != block ? block->varied & ~before.varied : 0U)
            if (other->seen[r] == before.seen[r])
                other->varied |= register_bit(r);
    }
}

static void learn(Jit *jit, Exit exit)
{
    Held *held = arena_owner(&jit->stock.arena, exit.region);
    Block *block = block_at_exit(jit->m);
    bool hopeless;
    if (!block)
        return;
    if (exit.reason == EXIT_GUARD) {
        learn_moved_bases(jit, held, block);
        hopeless = ++held->failed_guards >= MOST_FAILED_GUARDS;
    } else {
        block->refusals += block->refusals < UINT32_MAX;
        hopeless = ++held->refusals >= MOST_REFUSALS;
    }
    if (hopeless && !jit->broken) {
        stock_reject(&jit->stock, held);
        jit->cache_outdated = true;
    }
}

bool jit_run(void *context, Block *block)
{
    Jit *jit = context;
    if (notice_overflow_mask(jit))
        return false;
    const Entry *entry = block->native;
    block->runs -= block->runs > 0; /* the dispatcher has taken this for a run of the interpreter's */
    if (recording(jit) == RECORD_RARE_BRANCHES)
        jit->m->history[(uint8_t)(jit->m->history_next - 1)].from |= BRANCH_GAP_FOLLOWS;
    stock_link(&jit->stock, entry, block->amode);
    Exit exit = native_run(jit->m, entry->slot.code, entry->slot.entry);
    jit->exits[exit.reason]++;
    jit->interpreted_at_exit = jit->m->interpreted;
    if (exit.reason == EXIT_GUARD || exit.reason == EXIT_UNUSUAL)
        learn(jit, exit);
    return exit.reason != EXIT_DISPATCH;
}
