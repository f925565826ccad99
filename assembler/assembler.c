#include "assembler/assembler.h"

#include "assembler/conditional/attributes.h"
#include "assembler/conditional/expand.h"
#include "assembler/core/missing.h"
#include "assembler/core/report.h"
#include "assembler/index/indexer.h"
#include "assembler/ordinary/passes.h"
#include "assembler/ordinary/process.h"
#include "assembler/output/deck.h"
#include "assembler/output/line_table.h"
#include "assembler/output/listing.h"
#include "assembler/source/batch.h"

/* Assembles the one program in `as->source`, adds its results to the assembly, and tells whether it reached END. */
static bool assemble_program(Assembler *as, Assembly *assembly)
{
    as->program = program_new();
    as->program->operation_attribute = attributes_of_operation;
    /* To a member, the program around it is like a member that is missing. */
    as->missing.has_member = as->options->is_member;
    process_statements_read(as);
    expand_source(as);
    program_finish(as);
    if (!as->given_up)
        deck_number_symbols(as);
    missing_sum_up(as);

    /* Nothing is reported from here on. The listing needs the diagnostics in the order of its statements. */
    asm_sort_diagnostics(as);
    if (as->severity < SEVERITY_ERROR) {
        deck_write(as, &assembly->deck);
        if (!as->options->without_table)
            line_table_write(as, &assembly->table);
    }
    if (as->options->listing)
        listing_write(as, &assembly->listing);
    if (as->options->wants_index)
        index_add_program(as, &assembly->index);
    bool ended = as->program->ended;
    expand_end(as);
    program_free(as->program);
    return ended;
}

/* Hands the diagnostics so far over to the assembly. */
static void take_diagnostics(Assembler *as, Assembly *assembly)
{
    VEC_EACH (diagnostic, &as->diagnostics)
        VEC_PUSH(&assembly->diagnostics, *diagnostic);
    as->diagnostics.count = 0;
}

/* A source may be divided into programs at its END statements, or be taken as one. */
typedef enum Division { DIVIDE_AT_END, KEEP_WHOLE } Division;

/*
 * Assembles each program of the source, and puts their decks one behind the other. Returns false if the source has been
 * divided at an END that did not end its program, as when AREAD takes it for data or a macro has that name.
 */
static bool assemble_programs(Assembler *as, Assembly *assembly, Division division)
{
    SourceFile rest = *as->source;
    for (;;) {
        SourceFile *program = ARENA_NEW(&as->arena, SourceFile);
        *program = rest;
        if (division == DIVIDE_AT_END)
            program->line_count = batch_first_program(&rest);
        rest.lines += program->line_count;
        rest.line_count -= program->line_count;
        rest.columns.from_ictl = false;
        as->source = program;
        bool ended = assemble_program(as, assembly);
        if (!rest.line_count || as->given_up)
            return true;
        if (!ended)
            return false;
        take_diagnostics(as, assembly);
        asm_forget_program(as);
    }
}

/* Returns NULL if the division has proved wrong. */
static Assembly *assemble_divided(const char *path, const uint8_t *source, size_t size, const AssemblerOptions *options,
                                  Division division)
{
    Assembly *assembly = alloc_zeroed(1, sizeof *assembly);
    Assembler as;
    asm_begin(&as, path, options);
    Error error = {0};
    as.source = members_parse(&as.members, path, source, size, &error);
    bool well_divided = true;
    if (as.source && members_open_containers(&as.members, &error))
        well_divided = assemble_programs(&as, assembly, division);
    else
        asm_diagnose(&as, NULL, NULL, SEVERITY_CRITICAL, "%s", error.message);
    error_clear(&error);
    if (as.members.mixed_path && as.severity < SEVERITY_CRITICAL)
        asm_diagnose(&as, NULL, NULL, SEVERITY_NOTE,
                     "%s mixes UTF-8 with Latin-1; whatever is valid UTF-8 was read as that", as.members.mixed_path);

    /* The diagnostics and the punched files outlive the rest of the assembler's state. */
    assembly->severity = as.severity;
    assembly->punched = as.punched;
    assembly->stopped_at_z390_macro = as.stopped_at_z390_macro;
    take_diagnostics(&as, assembly);
    assembly->diagnostic_storage = as.diagnostic_storage;
    as.diagnostic_storage = (Arena){0};
    asm_end(&as);
    if (!well_divided) {
        assembly_free(assembly);
        return NULL;
    }
    line_table_sort(&assembly->table);
    /* An error in a later program withdraws the results of the earlier ones. */
    if (assembly->severity >= SEVERITY_ERROR) {
        VEC_FREE(&assembly->deck);
        line_table_free(&assembly->table);
    }
    return assembly;
}

Assembly *assemble(const char *path, const uint8_t *source, size_t size, const AssemblerOptions *options)
{
    AssemblerOptions untraced = *options;
    untraced.tracer = NULL;
    /* z390 assembles only the first program of a source, and a COPY member holds none. */
    Division division = options->z390 || options->without_end ? KEEP_WHOLE : DIVIDE_AT_END;
    Assembly *assembly = assemble_divided(path, source, size, &untraced, division);
    if (!assembly) {
        division = KEEP_WHOLE;
        assembly = assemble_divided(path, source, size, &untraced, division);
    }
    if (!options->tracer || assembly->stopped_at_z390_macro)
        return assembly;
    /* A tracer sees no attempt that is dropped, since the one that counts is made again for it. */
    assembly_free(assembly);
    return assemble_divided(path, source, size, options, division);
}

void assembly_free(Assembly *assembly)
{
    if (!assembly)
        return;
    VEC_FREE(&assembly->deck);
    VEC_FREE(&assembly->diagnostics);
    VEC_FREE(&assembly->listing);
    VEC_EACH (file, &assembly->punched) {
        free(file->key);
        VEC_FREE(&file->text);
    }
    VEC_FREE(&assembly->punched);
    line_table_free(&assembly->table);
    source_index_free(&assembly->index);
    arena_free(&assembly->diagnostic_storage);
    free(assembly);
}
