/* Has the compiler carry out a plan, and labels each translation with the processors that it is for. */
#include "jit/ahead/ahead.h"
#include "jit/policy/carried.h"
#include "jit/settings/cpu_level.h"

typedef struct AheadCompiler {
    const Host *host;
    CompilerClient client;
    bool (*is_cancelled)(void);
    AheadCode *code;
    Error *error;
} AheadCompiler;

static void add_translation(AheadCode *code, CarriedLabel label, const Translation *translation, AheadCounts *counts)
{
    carried_append(&code->bytes, label, translation);
    counts->regions++;
    counts->instructions += translation->summary.instructions;
}

static bool wait_for_reply(AheadCompiler *compiler)
{
    bool done = false;
    while (!done) {
        if (compiler->is_cancelled && compiler->is_cancelled())
            return FAIL(compiler->error, "the compilation was interrupted");
        done = compiler_client_wait(&compiler->client);
    }
    return true;
}

/* The request is a copy, whose level can be changed. */
static bool compile_request(AheadCompiler *compiler, CompileRequest request, CarriedLabel label, AheadCounts *counts)
{
    request.settings.cpu_level = label.lowest_level;
    compiler_client_send(&compiler->client, &request);
    if (!wait_for_reply(compiler))
        return false;
    bool has_answered = compiler->client.error.message == NULL;
    CompileReply reply;
    if (compiler_client_collect(&compiler->client, &reply, compiler->error)) {
        add_translation(compiler->code, label, &reply.translation, counts);
        reply_free(&reply);
    } else if (has_answered) {
        error_clear(compiler->error);
        VEC_PUSH(&compiler->code->refused, request.region.nodes.items[0].address);
    }
    return has_answered;
}

/* A compiler keeps to the level of its first request, so each list gets a process of its own. */
static bool compile_requests(AheadCompiler *compiler, const CompileRequests *requests, CarriedLabel label,
                             AheadCounts *counts)
{
    if (label.lowest_level > label.highest_level)
        return true;
    bool compiled = true;
    compiler_client_init(&compiler->client, compiler->host, NULL);
    VEC_EACH (request, requests)
        compiled = compiled && compile_request(compiler, *request, label, counts);
    compiler_client_close(&compiler->client);
    return compiled;
}

bool ahead_compile(const AheadPlan *plan, const Host *host, unsigned level, bool (*is_cancelled)(void), AheadCode *code,
                   Error *error)
{
    *code = (AheadCode){.profiled_level = MAX(level, host_cpu_level())};
    const CarriedLabel newer = {.lowest_level = (uint8_t)code->profiled_level, .highest_level = HIGHEST_CPU_LEVEL};
    const CarriedLabel older = {.lowest_level = (uint8_t)level, .highest_level = (uint8_t)(code->profiled_level - 1)};
    const CarriedLabel substitute = {older.lowest_level, older.highest_level, .is_foreseen = true};
    const CarriedLabel foreseen = {older.lowest_level, newer.highest_level, .is_foreseen = true};
    VEC_EACH (translation, &plan->cached)
        add_translation(code, newer, translation, &code->profiled);

    AheadCompiler compiler = {.host = host, .is_cancelled = is_cancelled, .code = code, .error = error};
    AheadCounts uncounted = {0};
    return compile_requests(&compiler, &plan->trained, newer, &code->profiled) &&
           compile_requests(&compiler, &plan->trained, older, &uncounted) &&
           compile_requests(&compiler, &plan->substitute, substitute, &uncounted) &&
           compile_requests(&compiler, &plan->foreseen, foreseen, &code->foreseen);
}

void ahead_code_free(AheadCode *code)
{
    VEC_FREE(&code->bytes);
    VEC_FREE(&code->refused);
}
