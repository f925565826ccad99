/* Gathers the regions that a profile gives: those of a training run, or those in the disk cache. */
#include "jit/ahead/ahead.h"
#include "jit/internal.h"
#include "jit/policy/promotion.h"
#include "support/fatal.h"

void ahead_plan_free(AheadPlan *plan)
{
    compile_requests_free(&plan->sent);
    compile_requests_free(&plan->trained);
    VEC_EACH (translation, &plan->cached)
        translation_free(translation);
    VEC_FREE(&plan->cached);
    map_free(&plan->profiled);
    compile_requests_free(&plan->foreseen);
    compile_requests_free(&plan->substitute);
}

static void note_profiled(AheadPlan *plan, uint32_t start, uint32_t end)
{
    for (uint32_t address = start; address < end; address += 2)
        map_add_span(&plan->profiled, (const char *)&address, sizeof address, NULL);
}

bool ahead_is_profiled(const AheadPlan *plan, uint32_t address)
{
    return map_find_span(&plan->profiled, (const char *)&address, sizeof address) != NULL;
}

void ahead_prepare_training(JitOptions *options)
{
    /* The last two have all warm code planned before it is freed, however short the run has been until then. */
    static const char *const settings[] = {"deterministic=1", "background-after=0", "rescue-share=1"};
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        bool known = jit_parse_parameter(settings[i], &options->parameters, &(Error){0});
        CHECK(known);
    }
    options->engine = ENGINE_AUTO;
}

static void rescue(void *context, uint32_t address, uint32_t length)
{
    Jit *jit = context;
    leftovers_rescue(&jit->tiering.leftovers, address, length);
}

void ahead_begin_training(AheadPlan *plan, Jit *jit)
{
    PolicyContext *context = &jit->tiering.context;
    context->sent_requests = &plan->sent;
    context->m->translator.forgetting = rescue;
}

/* Moves a request into the plan. */
static void take_request(AheadPlan *plan, CompileRequest *request)
{
    VEC_EACH (node, &request->region.nodes)
        note_profiled(plan, node->address, node->end);
    VEC_PUSH(&plan->trained, *request);
    *request = (CompileRequest){0};
}

/* A training run may be far shorter than the runs that it stands for, so the hottest code is told by its share. */
static void promote_by_share(Tiering *tiering)
{
    enum { HOT_SHARE = 64 };
    PolicyContext *context = &tiering->context;
    uint64_t samples = 0;
    VEC_EACH (cached, &context->cache.all)
        samples += (*cached)->samples;
    uint32_t *least_samples = &context->parameters.background_promote_after;
    *least_samples = (uint32_t)MIN(MAX(samples / HOT_SHARE, 1), *least_samples);
    tiering->leftovers.thorough_share = HOT_SHARE;
}

/* This chooses what the disk cache would hold after such a run and the compilation that follows it. */
void ahead_end_training(AheadPlan *plan, Jit *jit)
{
    Tiering *tiering = &jit->tiering;
    PolicyContext *context = &tiering->context;
    context->m->translator.forgetting = NULL;
    compiler_client_kill(&context->compiler);
    hot_blocks_collect_profiles(&tiering->compile_queue.hot);
    promotion_abandon(context);
    VEC_EACH (each, &context->cache.all) {
        const CachedTranslation *cached = *each;
        if (cached->request_number > 0 && !cached->rejected && !leftovers_will_replace(cached))
            take_request(plan, &plan->sent.items[cached->request_number - 1]);
    }
    promote_by_share(tiering);
    leftovers_plan_rest(&tiering->leftovers);
    VEC_EACH (request, &tiering->leftovers.requests)
        take_request(plan, request);
    context->sent_requests = NULL;
    compile_requests_free(&plan->sent);
}

void ahead_read_cache(AheadPlan *plan, Jit *jit)
{
    PolicyContext *context = &jit->tiering.context;
    TranslationSettings settings = policy_settings(context);
    DiskCache disk;
    CodeCache cache;
    disk_cache_init(&disk, &context->options, &settings, &context->parameters);
    code_cache_init(&cache, context->m, &context->parameters);
    disk_cache_load(&disk, &cache);
    VEC_EACH (each, &cache.all) {
        if ((*each)->rejected)
            continue;
        Translation *translation = &(*each)->translation;
        VEC_EACH (node, &translation->nodes)
            note_profiled(plan, node->address, node->end);
        VEC_PUSH(&plan->cached, *translation);
        *translation = (Translation){0};
    }
    code_cache_empty(&cache);
    disk_cache_free(&disk);
}
