#include "decompiler/recover/recovery.h"

#include "decompiler/recover/lifter.h"
#include "decompiler/recover/skip_returns.h"
#include "decompiler/recover/slots.h"
#include "decompiler/recover/spans.h"
#include "decompiler/recover/survey.h"
#include "decompiler/refine/condition_codes.h"
#include "decompiler/refine/counts.h"
#include "decompiler/refine/liveness.h"

/* After so many rounds nothing is assumed any more, which bounds their number. */
enum { MOST_HOPEFUL_ROUNDS = 8 };

static void name_procedures(ProcedureRecovery *recovery)
{
    NameScope names = {0};
    Arena *arena = recovery->source->arena;
    VEC_EACH (procedure, &recovery->procedures) {
        const char *label = source_name_at(recovery->source, procedure->ir.address);
        uint32_t offset = procedure->ir.address - recovery->image->origin;
        if (!label && procedure->ir.is_main)
            label = "main";
        /* The prefix keeps a name such as EXIT or INDEX apart from the functions that a C compiler knows. */
        const char *wanted =
            label ? name_format(arena, "do_%s", name_in_lower_case(arena, label))
                  : name_format(arena, "%s_%04X", procedure->call_sites.count ? "routine" : "part", offset);
        procedure->ir.name = name_take(&names, arena, wanted);
    }
    map_free(&names.taken);
}

static void begin_round(ProcedureRecovery *recovery, bool is_hopeful)
{
    if (recovery->needs_new_spans) {
        spans_free(recovery);
        survey_entries(recovery);
        spans_make(recovery);
        name_procedures(recovery);
    }
    recovery->needs_new_spans = recovery->has_changed = false;
    recovery->resumptions.count = recovery->direct_calls.count = recovery->ends_of_data.count = 0;
    arena_free(&recovery->arena);
    bytes_clear(recovery, recovery->image->origin, recovery->image->size,
                BYTE_TRANSLATED | BYTE_ASSUMED | BYTE_ACCESSED | BYTE_USED_AFAR | (is_hopeful ? 0 : BYTE_CONSTANT));
    VEC_EACH (span, &recovery->spans)
        span->values = NULL;
    VEC_EACH (procedure, &recovery->procedures) {
        procedure->ir.is_open |= !is_hopeful || recovery->exact_because;
        procedure->ir.is_entry |= !is_hopeful;
        procedure->ir.blocks.count = procedure->slots.count = 0;
        procedure->is_entered = procedure->returns = false;
        procedure->stores_by = procedure->jumps_by = 0;
    }
    spans_open_callers(recovery);
    slots_prepare(recovery);
}

static void follow_values(ProcedureRecovery *recovery)
{
    Arena scratch = {0};
    IrBuilder b = recovery->build;
    b.arena = &scratch;
    Arena empty = arena_mark(&scratch);
    VEC_EACH (procedure, &recovery->procedures)
        if (procedure->ir.is_entry)
            lift_enter_from_outside(recovery, procedure);
    while (recovery->work_list.count > 0) {
        NodeList due = recovery->work_list;
        recovery->work_list = (NodeList){0};
        VEC_EACH (number, &due) {
            recovery->spans.items[*number].is_queued = false;
            lift_span(recovery, &recovery->spans.items[*number], &b, false);
            arena_rewind(&scratch, empty);
        }
        VEC_FREE(&due);
    }
    arena_free(&scratch);
}

static void lift_all(ProcedureRecovery *recovery)
{
    Arena *arena = &recovery->arena;
    VEC_EACH (procedure, &recovery->procedures)
        if (procedure->is_entered)
            ir_add_block(&procedure->ir, arena, procedure->ir.address);
    VEC_EACH (span, &recovery->spans)
        if (span->values)
            span->block = ir_add_block(&recovery->procedures.items[span->procedure].ir, arena, span->address);
    VEC_EACH (span, &recovery->spans)
        if (span->values)
            lift_span(recovery, span, &recovery->build, true);
    VEC_EACH (procedure, &recovery->procedures) {
        if (!procedure->is_entered)
            continue;
        BasicBlock *entry = procedure->ir.blocks.items[0];
        ir_end_block(entry, arena, END_GOTO, NULL, 1);
        entry->successors[0] = recovery->spans.items[procedure->head].block;
        procedure->ir.restored = 0;
        for (unsigned location = 0; procedure->returns && location <= LOCATION_CC; location++)
            if (procedure->at_return[location].kind == KNOWN_ENTRY && procedure->at_return[location].value == location)
                procedure->ir.restored |= LOCATION_BIT(location);
    }
}

/* A register that leads to code for a branch is likely to do so for a store. */
static void check_stores_into_code(ProcedureRecovery *recovery)
{
    VEC_EACH (procedure, &recovery->procedures) {
        if (!recovery->exact_because && procedure->stores_by & procedure->jumps_by) {
            recovery->exact_because = "the program may store into its instructions through a pointer";
            recovery->has_changed = true;
        }
    }
}

static void remove_dead_code(ProcedureRecovery *recovery)
{
    IrProcedures *all = &recovery->lifted;
    all->count = 0;
    /* Every closed procedure is among those that are listed with their callees first. */
    VEC_EACH (number, &recovery->callees_first)
        if (recovery->procedures.items[*number].is_entered && !recovery->procedures.items[*number].ir.is_open)
            VEC_PUSH(all, &recovery->procedures.items[*number].ir);
    VEC_EACH (procedure, &recovery->procedures)
        if (procedure->is_entered && procedure->ir.is_open)
            VEC_PUSH(all, &procedure->ir);
    VEC_EACH (procedure, all) {
        condition_codes_fold(*procedure, &recovery->build);
        counts_mark_loops(*procedure);
    }
    liveness_settle_interfaces(all, &recovery->build, recovery->exact_because != NULL);
}

void recovery_run(ProcedureRecovery *recovery)
{
    const ModuleImage *image = recovery->flow->image;
    recovery->image = image;
    recovery->build = (IrBuilder){.arena = &recovery->arena,
                                  .origin = image->origin,
                                  .size = image->size,
                                  .address_mask = (uint32_t)low_bits(recovery->amode)};
    recovery->bytes = alloc_zeroed(image->size, sizeof *recovery->bytes);
    survey_storage(recovery);
    skip_returns_find(recovery);
    recovery->needs_new_spans = recovery->has_changed = true;
    for (unsigned round = 0; recovery->has_changed; round++) {
        begin_round(recovery, round < MOST_HOPEFUL_ROUNDS);
        follow_values(recovery);
        lift_all(recovery);
        slots_check_accesses(recovery);
        check_stores_into_code(recovery);
        if (recovery->has_changed)
            continue;
        remove_dead_code(recovery);
        slots_check_privacy(recovery);
    }
}

void recovery_free(ProcedureRecovery *recovery)
{
    spans_free(recovery);
    arena_free(&recovery->arena);
    free(recovery->bytes);
    VEC_FREE(&recovery->entries);
    VEC_FREE(&recovery->guesses);
    VEC_FREE(&recovery->save_areas);
    map_free(&recovery->link_uses);
    VEC_FREE(&recovery->resumptions);
    VEC_FREE(&recovery->direct_calls);
    VEC_FREE(&recovery->ends_of_data);
    VEC_FREE(&recovery->lifted);
}
