#include "editor/dap/capabilities.h"

#include "support/alloc.h"

static const char *const supported[] = {
    "supportsCompletionsRequest",
    "supportsConditionalBreakpoints",
    "supportsConfigurationDoneRequest",
    "supportsDataBreakpointBytes",
    "supportsDataBreakpoints",
    "supportsDelayedStackTraceLoading",
    "supportsDisassembleRequest",
    "supportsEvaluateForHovers",
    "supportsExceptionInfoRequest",
    "supportsFunctionBreakpoints",
    "supportsGotoTargetsRequest",
    "supportsHitConditionalBreakpoints",
    "supportsInstructionBreakpoints",
    "supportsLogPoints",
    "supportsReadMemoryRequest",
    "supportsSetExpression",
    "supportsSetVariable",
    "supportsSteppingGranularity",
    "supportsTerminateRequest",
    "supportsWriteMemoryRequest",
};

static json_t *filter(const char *name, const char *label, const char *description)
{
    return json_pack("{s:s, s:s, s:s, s:b}", "filter", name, "label", label, "description", description, "default", 0);
}

void dap_add_capabilities(json_t *body)
{
    for (size_t i = 0; i < COUNT_OF(supported); i++)
        json_object_set_new(body, supported[i], json_true());
    json_t *caught = filter(DAP_FILTER_CAUGHT, "Caught abends, and assembly errors",
                            "Stop at a failure before a SPIE, ESPIE, STAE or ESTAE routine has it. "
                            "The macro tracer stops at each error.");
    json_t *svc = filter(DAP_FILTER_SVC, "SVCs", "Stop before each call of the supervisor");
    json_object_set_new(body, "exceptionBreakpointFilters", json_pack("[o, o]", caught, svc));
}
