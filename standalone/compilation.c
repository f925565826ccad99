#include "standalone/compilation.h"

#include "loader/library/search.h"
#include "standalone/module_codec.h"
#include "standalone/payload.h"

void compilation_begin_training(Compilation *compilation)
{
    compilation->profile = PROFILE_FROM_TRAINING;
    ahead_begin_training(&compilation->plan, compilation->run->jit);
}

void compilation_note_fetched(Compilation *compilation)
{
    VEC_EACH (entry, &compilation->run->space->programs.modules.entries)
        map_add(&compilation->fetched, entry->key, NULL);
}

void compilation_end_training(Compilation *compilation)
{
    ahead_end_training(&compilation->plan, compilation->run->jit);
    compilation_note_fetched(compilation);
}

static bool add_member(Compilation *compilation, const char *name, Error *error)
{
    char key[NAME_SIZE];
    Whereabouts whereabouts =
        library_member_key(name, key) ? findings_add_module(&compilation->findings, key) : MODULE_MISSING;
    if (whereabouts == MODULE_FOUND)
        return true;
    if (whereabouts == MODULE_UNUSABLE)
        return FAIL(error, "--member: %s cannot be linked, or is marked as not executable", name);
    return FAIL(error, "--member: %s is not beside the program or in a library given with --lib", name);
}

bool compilation_find_members(Compilation *compilation, Error *error)
{
    Run *run = compilation->run;
    compilation->debuggee = (Debuggee){.task = run->space->running, .sources = &run->line_tables};
    findings_make(&compilation->findings, &compilation->debuggee, FINDINGS_WHOLE_PROGRAM);
    VEC_EACH (entry, &compilation->fetched.entries)
        findings_add_module(&compilation->findings, entry->key);
    VEC_EACH (name, compilation->members)
        if (!add_member(compilation, *name, error))
            return false;
    return true;
}

bool compilation_analyse(Compilation *compilation, Error *error)
{
    Run *run = compilation->run;
    if (compilation->profile == PROFILE_FROM_NOWHERE && !run->options->jit.no_cache) {
        ahead_read_cache(&compilation->plan, run->jit);
        if (compilation->plan.cached.count > 0)
            compilation->profile = PROFILE_FROM_CACHE;
    }
    if (!compilation_find_members(compilation, error))
        return false;
    /* Of an overlay module, only the root is in storage. */
    VEC_EACH (each, &compilation->findings.inspections)
        if ((*each)->segment <= ROOT_SEGMENT)
            ahead_foresee(&compilation->plan, run->jit, &(*each)->flow, &(*each)->report, (*each)->program->amode,
                          compilation->cpu_level);
    return true;
}

bool compilation_compile(Compilation *compilation, bool (*is_cancelled)(void), Error *error)
{
    return ahead_compile(&compilation->plan, compilation->run->options->host, compilation->cpu_level, is_cancelled,
                         &compilation->code, error);
}

void compilation_make_payload(Compilation *compilation, Module *program, LineTables *sources, const Strings *options,
                              Bytes *bytes)
{
    Run *run = compilation->run;
    const Map *modules = &run->space->programs.modules;
    Bytes module = {0}, line_tables = {0};
    Bytes *members = alloc_zeroed(modules->entries.count + 1, sizeof *members);
    module_encode(program, &module);
    if (sources)
        line_tables_encode(sources, &line_tables);
    Payload payload = {.options = *options,
                       .entry = run->options->link.entry,
                       .module = span_of_bytes(&module),
                       .interface = compilation->interface,
                       .line_tables = span_of_bytes(&line_tables),
                       .code = span_of_bytes(&compilation->code.bytes)};
    VEC_EACH (entry, &modules->entries) {
        /* The runtime has the system's own members, and makes the stubs of native routines. */
        if (library_has_supplied(run->library, entry->key) || ((const Module *)entry->pointer)->format == FILE_ELF)
            continue;
        Bytes *encoded = &members[payload.members.count];
        module_encode(entry->pointer, encoded);
        VEC_PUSH(&payload.members, (PayloadMember){.module = span_of_bytes(encoded)});
        library_member_key(entry->key, VEC_LAST(&payload.members).name);
        VEC_PUSH(&compilation->carried, entry->key);
    }
    payload_encode(&payload, bytes);

    for (size_t i = 0; i < payload.members.count; i++)
        VEC_FREE(&members[i]);
    free(members);
    VEC_FREE(&payload.members);
    VEC_FREE(&line_tables);
    VEC_FREE(&module);
}

void compilation_free(Compilation *compilation)
{
    map_free(&compilation->fetched);
    ahead_plan_free(&compilation->plan);
    findings_release(&compilation->findings);
    ahead_code_free(&compilation->code);
    VEC_FREE(&compilation->carried);
}
