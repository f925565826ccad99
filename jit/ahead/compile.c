/* Has the compiler carry out a plan, and labels each translation with the processors that it is for. */
#include <sched.h>
#include <zlib.h>

#include "jit/ahead/ahead.h"
#include "jit/policy/carried.h"
#include "jit/settings/cpu_level.h"

/* Each compiler takes some 50 MB. */
enum { MOST_COMPILERS = 8 };

typedef struct AheadCompiler {
    const Host *host;
    bool (*is_cancelled)(void);
    AheadCode *code;
    Error *error;
} AheadCompiler;

static void pack(Bytes *bytes)
{
    Bytes packed = {0};
    uLongf size = compressBound(bytes->count);
    VEC_RESERVE(&packed, size);
    /* With that much room, only a lack of memory can make it fail. */
    if (compress2(packed.items, &size, bytes->items, bytes->count, Z_BEST_COMPRESSION) != Z_OK)
        alloc_checked(NULL);
    packed.count = size;
    VEC_FREE(bytes);
    *bytes = packed;
}

static void add_translation(AheadCode *code, CarriedLabel label, const Translation *translation, AheadCounts *counts)
{
    Bytes encoded = {0};
    translation_encode(translation, &encoded);
    label.size = (uint32_t)encoded.count;
    if (label.is_packed)
        pack(&encoded);
    WIRE_PUT_STRUCT(&code->bytes, label);
    WIRE_PUT_VEC(&code->bytes, translation->entries);
    WIRE_PUT_VEC(&code->bytes, encoded);
    VEC_FREE(&encoded);
    counts->regions++;
    counts->instructions += translation->summary.instructions;
}

/* The request is a copy, whose level can be changed. */
static void send_for_level(CompilerClient *client, CompileRequest request, unsigned level)
{
    request.settings.cpu_level = (uint8_t)level;
    compiler_client_send(client, &request);
}

static bool take_answer(AheadCompiler *compiler, CompilerClient *client, const CompileRequest *request,
                        CarriedLabel label, AheadCounts *counts)
{
    do
        if (compiler->is_cancelled && compiler->is_cancelled())
            return FAIL(compiler->error, "the compilation was interrupted");
    while (!compiler_client_wait(client));
    bool has_answered = client->error.message == NULL;
    CompileReply reply;
    if (compiler_client_collect(client, &reply, compiler->error)) {
        add_translation(compiler->code, label, &reply.translation, counts);
        reply_free(&reply);
    } else if (has_answered) {
        error_clear(compiler->error);
        VEC_PUSH(&compiler->code->refused, request->region.nodes.items[0].address);
    }
    return has_answered;
}

static size_t usable_processors(void)
{
    cpu_set_t set;
    return sched_getaffinity(0, sizeof set, &set) == 0 ? (size_t)CPU_COUNT(&set) : 1;
}

/*
 * A compiler keeps to the level of its first request, so each list gets processes of its own. They take the requests in
 * turn, and their answers are taken in the same order, so the result does not depend on which is quicker.
 */
static bool compile_requests(AheadCompiler *compiler, const CompileRequests *requests, CarriedLabel label,
                             AheadCounts *counts)
{
    if (label.lowest_level > label.highest_level)
        return true;
    CompilerClient clients[MOST_COMPILERS];
    size_t width = MIN(usable_processors(), COUNT_OF(clients));
    for (size_t i = 0; i < width; i++)
        compiler_client_init(&clients[i], compiler->host, NULL);
    bool compiled = true;
    for (size_t sent = 0, taken = 0; compiled && taken < requests->count; taken++) {
        for (; sent < MIN(taken + width, requests->count); sent++)
            send_for_level(&clients[sent % width], requests->items[sent], label.lowest_level);
        compiled = take_answer(compiler, &clients[taken % width], &requests->items[taken], label, counts);
    }
    for (size_t i = 0; i < width; i++)
        compiler_client_close(&clients[i]);
    return compiled;
}

bool ahead_compile(const AheadPlan *plan, const Host *host, unsigned level, bool (*is_cancelled)(void), AheadCode *code,
                   Error *error)
{
    *code = (AheadCode){.profiled_level = MAX(level, host_cpu_level())};
    /* Unpacking takes time, so the code that a run is likeliest to use is not packed. */
    const CarriedLabel newer = {.lowest_level = (uint8_t)code->profiled_level, .highest_level = HIGHEST_CPU_LEVEL};
    const CarriedLabel older = {(uint8_t)level, (uint8_t)(code->profiled_level - 1), .is_packed = true};
    const CarriedLabel substitute = {older.lowest_level, older.highest_level, .is_foreseen = true, .is_packed = true};
    const CarriedLabel foreseen = {older.lowest_level, newer.highest_level, .is_foreseen = true, .is_packed = true};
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
