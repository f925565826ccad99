#include "debugger/core/dsect.h"

/* A displacement of 12 bits reaches so many bytes. */
enum { SHORT_REACH = 4096 };

bool dsect_using_has_qualifier(const SourceUsing *using, const char *qualifier)
{
    return using->label && qualifier ? strcmp(using->label, qualifier) == 0 : using->label == qualifier;
}

static bool is_in_short_reach(const SourceUsing *using, int64_t offset)
{
    return offset >= MAX(using->start, using->base) && offset < MIN(using->end, using->base + SHORT_REACH);
}

/*
 * A USING that any instruction could use wins over one that needs a long displacement. After that the order is the
 * assembler's: the smallest displacement that is not negative, the negative one nearest 0, the highest register.
 */
static bool is_better(const SourceUsing *using, const SourceUsing *best, int64_t offset)
{
    if (is_in_short_reach(using, offset) != is_in_short_reach(best, offset))
        return is_in_short_reach(using, offset);
    if (using->base == best->base)
        return using->number >= best->number;
    if (using->base <= offset && best->base <= offset)
        return using->base > best->base;
    return using->base < best->base;
}

DsectPlacement dsect_place(const Debuggee *debuggee, const SourceLabel *label, const char *qualifier)
{
    const Cpu *cpu = debuggee_cpu(debuggee);
    DsectPlacement placement = {.label = label};
    CodeLocation here = debuggee_locate(debuggee, cpu->pc);
    /* Another source may have a DSECT of the same name with another layout. */
    if (!here.line || !line_table_has_label(here.table, label))
        return placement;

    const SourceUsing *best = NULL;
    for (uint32_t i = 0; i < here.line->using_count; i++) {
        const SourceUsing *using = &here.table->usings.items[here.line->first_using + i];
        if (!using->dsect || strcmp(using->dsect, label->section) != 0)
            continue;
        if (!dsect_using_has_qualifier(using, qualifier))
            placement.other_qualifier = using->label;
        else if (!best || is_better(using, best, label->value))
            best = using;
    }
    if (!best)
        return placement;
    /* Register 0 as a base stands for the address 0, as in USING PSA,0. */
    uint64_t base = best->number ? cpu->gpr[best->number] : 0;
    uint32_t address = (uint32_t)((base + (uint64_t)(label->value - best->base)) & cpu->address_mask);
    return (DsectPlacement){.label = label, .has_using = true, .origin = (int64_t)address - label->value};
}

bool dsect_require_using(const DsectPlacement *placement, Error *error)
{
    const SourceLabel *label = placement->label;
    if (!label || placement->has_using)
        return true;
    if (placement->other_qualifier)
        return FAIL(error, "%s is in a DSECT that has only a labelled USING here; write %s.%s", label->name,
                    placement->other_qualifier, label->name);
    return FAIL(error, "%s is at offset %u of a DSECT that has no active USING here; name its base, as in %s(R1)",
                label->name, label->value, label->name);
}
