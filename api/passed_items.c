#include "api/passed_items.h"

#include "support/bits.h"

/* A copy keeps its item's place within a doubleword, on which some instructions and SYNCHRONIZED items rely. */
enum { KEPT_ALIGNMENT = 8 };

static bool lies_before(const PassedItem *one, const PassedItem *other)
{
    return one->source < other->source;
}

static bool is_longer(const PassedItem *one, const PassedItem *other)
{
    return one->length > other->length;
}

/* The items are few, so they are sorted by insertion. */
static void sort(PassedItems *passed, bool (*precedes)(const PassedItem *, const PassedItem *))
{
    for (size_t i = 0; i < passed->count; i++) {
        size_t at = i;
        for (; at > 0 && precedes(&passed->items[i], &passed->items[passed->order[at - 1]]); at--)
            passed->order[at] = passed->order[at - 1];
        passed->order[at] = (uint8_t)i;
    }
}

void passed_items_place(PassedItems *passed, size_t gap)
{
    sort(passed, lies_before);
    PassedItem *farthest = NULL; /* Of the items so far, this one ends last. */
    passed->size = 0;
    for (size_t i = 0; i < passed->count; i++) {
        PassedItem *item = &passed->items[passed->order[i]];
        bool overlaps = farthest && item->source < farthest->source + farthest->length;
        if (overlaps)
            item->offset = farthest->offset + (item->source - farthest->source);
        else
            item->offset = round_up(passed->size, KEPT_ALIGNMENT) + item->source % KEPT_ALIGNMENT;
        item->ends_group = item->offset + item->length + gap > passed->size;
        if (!item->ends_group)
            continue;
        if (overlaps)
            farthest->ends_group = false;
        farthest = item;
        passed->size = item->offset + item->length + gap;
    }
    sort(passed, is_longer);
}
