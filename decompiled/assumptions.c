#include "decompiled/assumptions.h"

typedef struct WatchedGroup {
    Dependent dependent;
    bool has_changed;
} WatchedGroup;

static WatchedGroup *groups;

static void on_change(Machine *m, Dependent *dependent)
{
    WatchedGroup *group = (WatchedGroup *)(void *)dependent;
    group->has_changed = decompiled.is_stale = decompiled.has_new_change = true;
    VEC_EACH (range, &decompiled.map.assumed)
        if (&groups[range->group] == group)
            codemap_release(m, dependent, decompiled.origin + range->offset, range->size);
}

void assumptions_watch(void)
{
    uint32_t count = EVERY_GROUP + 1;
    VEC_EACH (range, &decompiled.map.assumed)
        count = MAX(count, range->group + 1);
    groups = alloc_zeroed(count, sizeof *groups);
    VEC_EACH (range, &decompiled.map.assumed) {
        Dependent *dependent = &groups[range->group].dependent;
        dependent->discard = on_change;
        codemap_depend(decompiled.m, dependent, ASSUME_VALUE, decompiled.origin + range->offset, range->size);
    }
}

void assumptions_free(void)
{
    free(groups);
}

bool assumptions_fail_at(int line)
{
    uint32_t offset = decompiled_place(line) - decompiled.origin, group = EVERY_GROUP;
    VEC_EACH (range, &decompiled.map.assumed)
        if (offset - range->offset < range->size)
            group = range->group;
    decompiled.has_new_change = false;
    return decompiled.map.is_exact || group == EVERY_GROUP || groups[group].has_changed ||
           groups[EVERY_GROUP].has_changed;
}
