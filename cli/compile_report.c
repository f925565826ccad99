#include "cli/compile_report.h"

#include "cli/status.h"
#include "jit/settings/cpu_level.h"

enum { PLACES_SHOWN = 5 };

/* The places of one kind of finding. */
typedef struct PlaceList {
    Map names;  /* The keys are the names of the places. */
    Bytes text; /* This has the first few, each behind a blank. */
} PlaceList;

static void append_word(Bytes *text, const char *word)
{
    bytes_append(text, " ", 1);
    bytes_append(text, word, strlen(word));
}

static void add_place(PlaceList *places, const Compilation *compilation, uint32_t address)
{
    char name[ADDRESS_TEXT_SIZE];
    name_address(compilation->debuggee.task, address, name);
    bool is_new;
    map_add(&places->names, name, &is_new);
    if (is_new && places->names.entries.count <= PLACES_SHOWN)
        append_word(&places->text, name);
}

/* Prints the list unless it is empty, and frees it. */
static void print_places(PlaceList *places, const char *what)
{
    size_t count = places->names.entries.count;
    if (count > PLACES_SHOWN)
        complain("%s%.*s and %zu more", what, (int)places->text.count, places->text.items, count - PLACES_SHOWN);
    else if (count > 0)
        complain("%s%.*s", what, (int)places->text.count, places->text.items);
    map_free(&places->names);
    VEC_FREE(&places->text);
}

static void report_contents(const Compilation *compilation, const char *program, const char *path, size_t size)
{
    Bytes names = {0};
    append_word(&names, program);
    VEC_EACH (name, &compilation->carried)
        append_word(&names, *name);
    complain("%s: %zu bytes, with%.*s", path, size, (int)names.count, names.items);
    VEC_FREE(&names);
}

static void report_translated(const Compilation *compilation)
{
    const AheadCode *code = &compilation->code;
    const char *oldest = cpu_level_name(compilation->cpu_level), *best = cpu_level_name(code->profiled_level);
    if (compilation->profile == PROFILE_FROM_NOWHERE)
        complain("there is no profile; --train makes a faster executable");
    else if (compilation->profile == PROFILE_FROM_CACHE)
        complain("compiled from the cache's profile: %zu instructions, for %s", code->profiled.instructions, best);
    else if (code->profiled_level > compilation->cpu_level)
        complain("compiled from the training run: %zu instructions, for %s and %s", code->profiled.instructions, oldest,
                 best);
    else
        complain("compiled from the training run: %zu instructions, for %s", code->profiled.instructions, best);
    complain("compiled from analysis: %zu instructions, for %s", code->foreseen.instructions, oldest);
}

static void report_untranslated(const Compilation *compilation)
{
    PlaceList branches = {0}, stores = {0}, opcodes = {0}, segments = {0}, refused = {0};
    VEC_EACH (each, &compilation->findings.inspections) {
        const Inspection *inspection = *each;
        inspection_select(inspection);
        if (inspection->segment > ROOT_SEGMENT) {
            add_place(&segments, compilation, inspection->start);
            continue;
        }
        VEC_EACH (address, &inspection->report.unresolved_branches)
            if (!ahead_is_profiled(&compilation->plan, *address))
                add_place(&branches, compilation, *address);
        VEC_EACH (store, &inspection->report.code_stores)
            add_place(&stores, compilation, store->target);
        VEC_EACH (address, &inspection->report.unknown_opcodes)
            add_place(&opcodes, compilation, *address);
    }
    VEC_EACH (address, &compilation->code.refused)
        add_place(&refused, compilation, *address);
    print_places(&branches, "perhaps not translated: the targets of the branches at");
    print_places(&stores, "perhaps not translated: the code that is modified at");
    print_places(&segments, "not translated beyond the profile: the overlay segments at");
    print_places(&opcodes, "not translated: the unknown operation codes at");
    print_places(&refused, "not translated: the regions that LLVM has refused at");
    if (compilation->findings.truncated)
        complain("not translated: what lies beyond the limits of analysis");
}

/* Returns why the executable lacks the module of a call, or null if it needs none. */
static const char *why_not_carried(Whereabouts whereabouts)
{
    switch (whereabouts) {
    case MODULE_MISSING:
    case MODULE_ELSEWHERE:
        return "is in no library";
    case MODULE_UNUSABLE:
        return "cannot be linked, or is marked as not executable";
    default:
        return NULL;
    }
}

static void report_missing_members(const Compilation *compilation)
{
    PlaceList unnamed = {0};
    VEC_EACH (fetch, &compilation->findings.fetches) {
        const ModuleNeed *need = &fetch->need;
        if (need->service == BY_IDENTIFY)
            continue;
        inspection_select(fetch->site.in);
        const char *reason = why_not_carried(fetch->whereabouts);
        if (reason)
            complain("not included: %s, which %s names, %s", need->name, module_service_name(need->service), reason);
        else if (fetch->whereabouts == MODULE_UNNAMED)
            add_place(&unnamed, compilation, fetch->site.address);
    }
    print_places(&unnamed, "perhaps not included (see --member): the modules whose names are computed at");
}

void compile_report(const Compilation *compilation, const char *path, size_t size)
{
    report_contents(compilation, compilation->run->module->name, path, size);
    report_translated(compilation);
    report_untranslated(compilation);
    report_missing_members(compilation);
}

void compile_report_shared(const Compilation *compilation, const CobolInterface *interface, const char *path,
                           size_t size)
{
    report_contents(compilation, interface->member, path, size);
    Bytes names = {0};
    VEC_EACH (callable, &interface->names)
        append_word(&names, callable->name);
    complain("COBOL can call%.*s", (int)names.count, names.items);
    VEC_FREE(&names);
    report_missing_members(compilation);
}
