#include "decompiler/emit/mapping.h"

/* The code map takes no longer range of bytes whose values are assumed. */
enum { LONGEST_MAPPED_RANGE = 4096 };

/* Returns the group of each byte of the module. */
static uint32_t *find_groups(const ProcedureRecovery *recovery)
{
    uint32_t *parents = alloc_zeroed(recovery->procedures.count, sizeof *parents);
    for (uint32_t i = 0; i < recovery->procedures.count; i++)
        parents[i] = i;
    VEC_EACH (call, &recovery->direct_calls)
        parents[disjoint_set_find(parents, call->caller)] = disjoint_set_find(parents, call->callee);
    uint32_t *groups = alloc_zeroed(recovery->image->size, sizeof *groups);
    bool *is_taken = alloc_zeroed(recovery->image->size, sizeof *is_taken);
    VEC_EACH (span, &recovery->spans) {
        uint32_t group = EVERY_GROUP + 1 + disjoint_set_find(parents, span->procedure);
        for (uint32_t at = span->address; span->values && at < span->end; at++) {
            uint32_t offset = at - recovery->image->origin;
            bool is_shared = byte_has(recovery, at, BYTE_USED_AFAR) || (is_taken[offset] && groups[offset] != group);
            groups[offset] = is_shared ? EVERY_GROUP : group;
            is_taken[offset] = true;
        }
    }
    free(is_taken);
    free(parents);
    return groups;
}

/* `groups` may be null. */
static void add_ranges(MappedRanges *ranges, const ProcedureRecovery *recovery, unsigned fact, const uint32_t *groups)
{
    for (uint32_t offset = 0; offset < recovery->image->size; offset++) {
        if (!(recovery->bytes[offset] & fact))
            continue;
        MappedRange *last = ranges->count > 0 ? &VEC_LAST(ranges) : NULL;
        uint32_t group = groups ? groups[offset] : EVERY_GROUP;
        if (last && last->offset + last->size == offset && last->size < LONGEST_MAPPED_RANGE && last->group == group)
            last->size++;
        else
            VEC_PUSH(ranges, (MappedRange){.offset = offset, .size = 1, .group = group});
    }
}

static void expect_base(ProgramMap *map, const ProcedureRecovery *recovery, unsigned r, uint32_t address)
{
    VEC_PUSH(&map->bases, (ExpectedBase){.number = r, .offset = address - recovery->image->origin});
    VEC_LAST(&map->arrivals).base_count++;
}

static void add_arrivals(ProgramMap *map, const ProcedureRecovery *recovery)
{
    uint32_t origin = recovery->image->origin;
    VEC_EACH (procedure, &recovery->procedures) {
        if (!procedure->ir.is_used || (!procedure->ir.is_open && !procedure->ir.is_main))
            continue;
        VEC_PUSH(&map->arrivals, (MappedArrival){.offset = procedure->ir.address - origin,
                                                 .first_base = (uint32_t)map->bases.count,
                                                 .instructions = procedure->ir.least_instructions});
        for (unsigned r = 0; r < NO_REGISTER; r++)
            if (procedure->at_entry[r].kind != KNOWN_NOTHING)
                expect_base(map, recovery, r, procedure->at_entry[r].value);
    }
    VEC_EACH (resumption, &recovery->resumptions) {
        VEC_PUSH(&map->arrivals,
                 (MappedArrival){.offset = resumption->address - origin,
                                 .back = resumption->back - origin,
                                 .first_base = (uint32_t)map->bases.count,
                                 .instructions = resumption->callee ? resumption->callee->least_instructions : 0});
        EACH_BIT (r, resumption->bases)
            expect_base(map, recovery, r, flow_node(recovery->flow, resumption->address)->state.registers[r].value);
    }
}

void mapping_complete(ProgramMap *map, const ProcedureRecovery *recovery)
{
    map->amode = recovery->amode;
    map->is_exact = recovery->exact_because != NULL;
    map->services_are_closed = recovery->services_are_closed && !map->is_exact;
    for (int character = ' '; character <= '~'; character++)
        map->characters[character - ' '] = (uint8_t)recovery->image->codepage->from_latin1[character];
    uint32_t *groups = find_groups(recovery);
    add_ranges(&map->assumed, recovery, BYTE_ASSUMED, groups);
    add_ranges(&map->stored, recovery, BYTE_CHANGED, NULL);
    free(groups);
    add_arrivals(map, recovery);
    VEC_EACH (end, &recovery->ends_of_data)
        VEC_PUSH(&map->ends_of_data, *end);
}
