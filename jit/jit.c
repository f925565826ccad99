/* Sets a Jit up and takes it down, and joins the machine's callbacks to the policy and the statistics. */
#include "jit/jit.h"

#include <errno.h>
#include <unistd.h>

#include "jit/abi/helpers.h"
#include "jit/internal.h"
#include "jit/stats/perf_map.h"
#include "jit/stats/report.h"
#include "support/stopwatch.h"

static void on_block_due(void *context, Block *block)
{
    Jit *jit = context;
    tiering_block_due(&jit->tiering, block);
}

static bool on_run(void *context, Block *block)
{
    Jit *jit = context;
    return tiering_run(&jit->tiering, block);
}

static bool on_enter(void *context)
{
    Jit *jit = context;
    return tiering_enter(&jit->tiering);
}

static void on_note_target(void *context, Block *block, uint32_t address)
{
    const Jit *jit = context;
    block_note_target(block, address, &jit->tiering.context.parameters);
}

static void on_forgetting(void *context, uint32_t address, uint32_t length)
{
    Jit *jit = context;
    if (jit->tiering.disk_cache_read)
        leftovers_rescue(&jit->tiering.leftovers, address, length);
}

static void on_attend(void *context)
{
    Jit *jit = context;
    sampler_attend(&jit->sampler, tiering_ran_natively(&jit->tiering));
    tiering_attend(&jit->tiering);
}

static void on_code_mapped(void *context, const CachedTranslation *cached)
{
    const Jit *jit = context;
    perf_map_add(jit->perf_map, &jit->tiering.context.options, cached);
}

/* Opens the files for the IR and for perf, if the options ask for them. */
static bool open_files(Jit *jit, Error *error)
{
    PolicyContext *context = &jit->tiering.context;
    const char *ir_path = context->options.ir_path;
    if (ir_path) {
        context->ir_file = fopen(ir_path, "we");
        if (!context->ir_file)
            return FAIL(error, "cannot write %s: %s", ir_path, strerror(errno));
    }
    if (context->options.perf_map) {
        jit->perf_map = perf_map_open(error);
        if (jit->perf_map < 0)
            return false;
        context->cache.on_mapped = on_code_mapped;
        context->cache.context = jit;
    }
    return true;
}

static void close_files(Jit *jit)
{
    const PolicyContext *context = &jit->tiering.context;
    if (context->ir_file) {
        bool written = !ferror(context->ir_file);
        bool closed = fclose(context->ir_file) == 0;
        if (!written || !closed)
            host_warn(context->options.host, "cannot write all of %s", context->options.ir_path);
    }
    if (jit->perf_map >= 0)
        close(jit->perf_map);
}

Jit *jit_attach(Machine *m, const JitOptions *options, Error *error)
{
    Jit *jit = alloc_zeroed(1, sizeof *jit);
    jit->perf_map = -1;
    jit->started = stopwatch_now();
    tiering_init(&jit->tiering, m, options);
    if (!open_files(jit, error)) {
        jit_detach(jit);
        return NULL;
    }
    m->translator = (Translator){.context = jit, .attend = on_attend, .instructions = native_instructions};
    if (options->engine != ENGINE_INTERP) {
        m->translator.block_due = on_block_due;
        m->translator.run = on_run;
        m->translator.enter = on_enter;
        m->translator.sample = block_sample_operands;
        m->translator.note_target = on_note_target;
    }
    if (options->background && options->engine == ENGINE_AUTO)
        m->translator.forgetting = on_forgetting;
    /* A sample interrupts native code at a moment that the clock chooses, which would change what is translated. */
    if (options->samples && !jit->tiering.context.parameters.deterministic) {
        sampler_start(&jit->sampler, m);
        native_area(m)->slowdowns = &jit->slowdowns;
    }
    return jit;
}

void jit_detach(Jit *jit)
{
    if (!jit)
        return;
    if (jit->sampler.m)
        native_area(jit->sampler.m)->slowdowns = NULL;
    slowdowns_free(&jit->slowdowns);
    sampler_free(&jit->sampler);
    tiering_finish(&jit->tiering);
    jit->tiering.context.m->translator = (Translator){0};
    close_files(jit);
    free(jit);
}

bool jit_has_failed(const Jit *jit)
{
    const PolicyContext *context = &jit->tiering.context;
    return context->gave_up && jit_is_eager(&context->options);
}

void jit_report(Jit *jit, FILE *out)
{
    hot_blocks_collect_profiles(&jit->tiering.compile_queue.hot);
    stats_report(&jit->tiering, &jit->sampler, stopwatch_now() - jit->started, out);
}
