#include "decompiler/recover/slots.h"

#include "decompiler/recover/survey.h"
#include "frontend/conventions.h"

static bool is_in_callers_area(uint32_t key)
{
    return key < STANDARD_AREA_BYTES;
}

static void withdraw(ProcedureRecovery *recovery, uint32_t address, uint32_t length)
{
    bytes_clear(recovery, address, length, BYTE_SAVES);
}

static void withdraw_save_areas(ProcedureRecovery *recovery)
{
    recovery->keeps_callers_area = true;
    VEC_EACH (area, &recovery->save_areas)
        withdraw(recovery, *area, STANDARD_AREA_BYTES);
}

void slots_prepare(ProcedureRecovery *recovery)
{
    VEC_EACH (procedure, &recovery->procedures)
        if (procedure->ir.is_main && procedure->ir.is_open)
            withdraw_save_areas(recovery);
}

/* Calls for another round if any word that is a slot has been withdrawn. */
static void note_withdrawals(ProcedureRecovery *recovery)
{
    VEC_EACH (procedure, &recovery->procedures)
        VEC_EACH (key, &procedure->slots)
            if (is_in_callers_area(*key) ? recovery->keeps_callers_area : !byte_has(recovery, *key, BYTE_SAVES))
                recovery->has_changed = true;
}

void slots_check_accesses(ProcedureRecovery *recovery)
{
    Map heights = {0};
    VEC_EACH (procedure, &recovery->procedures) {
        VEC_EACH (key, &procedure->slots) {
            bool is_new;
            MapEntry *height = map_add_span(&heights, (const char *)key, sizeof *key, &is_new);
            if (is_new)
                height->number = procedure->height;
            bool overlaps_another = bytes_any_has(recovery, *key + 1, SIZE_WORD - 1, BYTE_SAVES);
            if (height->number != procedure->height || overlaps_another ||
                bytes_any_has(recovery, *key, SIZE_WORD, BYTE_ACCESSED))
                withdraw(recovery, *key, SIZE_WORD);
        }
    }
    map_free(&heights);
    note_withdrawals(recovery);
}

/* A pointer to one of a run of such words can reach them all. So can one to the word that begins a save area. */
static void withdraw_reachable(ProcedureRecovery *recovery, uint32_t pointer)
{
    uint32_t start = pointer - (SIZE_WORD - 1);
    while (start <= pointer + SIZE_WORD && !byte_has(recovery, start, BYTE_SAVES))
        start++;
    bool is_before_run = start > pointer;
    if (!byte_has(recovery, start, BYTE_SAVES) || (is_before_run && !byte_has(recovery, pointer, BYTE_BEGINS_AREA)))
        return;
    for (uint32_t word = start; byte_has(recovery, word - SIZE_WORD, BYTE_SAVES); word -= SIZE_WORD)
        start = word - SIZE_WORD;
    for (; byte_has(recovery, start, BYTE_SAVES); start += SIZE_WORD)
        withdraw(recovery, start, 1);
    if (byte_has(recovery, pointer, BYTE_BEGINS_AREA))
        withdraw(recovery, pointer, STANDARD_AREA_BYTES);
}

static void withdraw_pointed_at(ProcedureRecovery *recovery, const IrExpr *e)
{
    if (!e || (e->kind == IR_FIELD && e->operands[0]->kind == IR_ADDRESS && !e->is_loose))
        return;
    if (e->kind == IR_ADDRESS || e->kind == IR_LINK)
        withdraw_reachable(recovery, (uint32_t)e->value & recovery->build.address_mask);
    for (unsigned i = 0; i < e->count; i++)
        withdraw_pointed_at(recovery, e->operands[i]);
}

static void check_procedure(ProcedureRecovery *recovery, const RecoveredProcedure *procedure)
{
    VEC_EACH (block, &procedure->ir.blocks) {
        EACH_STATEMENT (statement, *block)
            withdraw_pointed_at(recovery, statement->value);
        withdraw_pointed_at(recovery, (*block)->value);
    }
    Locations inherited = procedure->ir.blocks.items[0]->live_in;
    for (size_t i = 0; i < procedure->slots.count; i++) {
        if (!(inherited & LOCATION_BIT(FIRST_SLOT + i)))
            continue;
        recovery->keeps_callers_area |= is_in_callers_area(procedure->slots.items[i]);
        withdraw(recovery, procedure->slots.items[i], 1);
    }
    if (procedure->ir.is_main && inherited & LOCATION_BIT(GPR_SAVE_AREA))
        withdraw_save_areas(recovery);
    if (procedure->ir.is_main && inherited & LOCATION_BIT(GPR_ENTRY_POINT))
        withdraw_reachable(recovery, procedure->ir.address);
}

void slots_check_privacy(ProcedureRecovery *recovery)
{
    const ModuleImage *image = recovery->image;
    VEC_EACH (relocation, &image->relocations)
        if (!byte_has(recovery, relocation->address, BYTE_ASSUMED))
            withdraw_reachable(recovery, image_address_constant(image, relocation->address, relocation->size));
    VEC_EACH (procedure, &recovery->procedures)
        if (procedure->is_entered)
            check_procedure(recovery, procedure);
    note_withdrawals(recovery);
}
