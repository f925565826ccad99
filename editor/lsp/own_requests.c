/* The requests that are deckhand's own, and not the protocol's. */
#include "editor/lsp/analysis.h"
#include "editor/lsp/requests.h"
#include "editor/protocol/json_text.h"

json_t *request_listing(DocumentRequest *request)
{
    AssemblyOrder order = {.path = request->document->path, .wants_listing = true};
    AssemblyOutcome outcome = analysis_assemble(request->workspace, order, &request->error);
    request->is_overtaken = outcome.is_stale;
    if (!outcome.assembly)
        return NULL;
    const Bytes *listing = &outcome.assembly->listing;
    json_t *result =
        json_pack("{so}", "text", json_text_sized(listing->count ? (const char *)listing->items : "", listing->count));
    assembly_free(outcome.assembly);
    return result;
}

static void add_option(json_t *words, const char *option, const char *value)
{
    json_array_append_new(words, json_string(option));
    json_array_append_new(words, json_text(value));
}

json_t *request_assembler_arguments(DocumentRequest *request)
{
    ProgramConfiguration configuration =
        processor_groups_look_up(&request->workspace->projects, request->document->path);
    const RunOptions *run = request->workspace->options->run;
    json_t *words = json_array();
    Strings directories = analysis_directories(request->workspace, configuration.libraries);
    VEC_EACH (directory, &directories) {
        add_option(words, "-I", *directory);
        free((char *)*directory);
    }
    VEC_FREE(&directories);
    if (configuration.sysparm || run->sysparm)
        add_option(words, "--sysparm", configuration.sysparm ? configuration.sysparm : run->sysparm);
    return words;
}
