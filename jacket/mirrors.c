#include "jacket/mirrors.h"

/*
 * A program that passes each element of a table in turn would fill the guest's storage with lasting mirrors. So there
 * is a limit for each argument of each routine, and one for all together.
 */
enum { MOST_MIRRORS_OF_ARGUMENT = 64, MOST_LASTING_BYTES = 4 << 20 };

/* These bytes follow each mirror, to show a store beyond its end. They are no valid text or decimal number. */
static const uint8_t fence[DOUBLEWORD] = {0xFD, 0xFD, 0xFD, 0xFD, 0xFD, 0xFD, 0xFD, 0xFD};

static uint8_t *guest_storage(const Mirrors *mirrors)
{
    return storage_bytes(mirrors->machine->run.space->m);
}

static bool is_in_guest_storage(const Mirrors *mirrors, const uint8_t *data)
{
    return (uintptr_t)data - (uintptr_t)guest_storage(mirrors) < STORAGE_SIZE;
}

static bool make_room(Mirrors *mirrors, Mirror *mirror, size_t size, unsigned amode, Error *error)
{
    deckhand_machine *machine = mirrors->machine;
    if (mirror->allocation)
        deckhand_release(machine, mirror->allocation);
    size_t padded = DOUBLEWORD + size + sizeof fence;
    deckhand_address area;
    if (deckhand_allocate(machine, padded, 0, &area) != DECKHAND_OK &&
        (amode == 24 || deckhand_allocate(machine, padded, DECKHAND_ANYWHERE, &area) != DECKHAND_OK))
        return FAIL(error, "%s", deckhand_message(machine));
    mirror->allocation = (uint32_t)area;
    mirror->capacity = (uint32_t)size;
    mirror->cobol_bytes = alloc_resize(mirror->cobol_bytes, size, 2);
    mirror->guest_bytes = mirror->cobol_bytes + size;
    return true;
}

/* Returns the lasting mirror of some bytes, which may be new and empty, or null if they cannot have one. */
static Mirror *lasting_mirror(LastingMirrors *lasting, const CobolItem *item, const uint8_t *data, size_t size)
{
    ArgumentHistory *history = &item->routine->history[item->position];
    if (history->latest && history->latest->data == data && history->latest->size == size)
        return history->latest;
    const uintptr_t key[] = {(uintptr_t)data, size};
    MapEntry *entry = map_find_span(&lasting->by_place, (const char *)key, sizeof key);
    if (!entry) {
        if (!item->is_kept &&
            (history->mirrors == MOST_MIRRORS_OF_ARGUMENT || lasting->bytes + size > MOST_LASTING_BYTES))
            return NULL;
        entry = map_add_span(&lasting->by_place, (const char *)key, sizeof key, NULL);
        entry->pointer = alloc_zeroed(1, sizeof(Mirror));
        history->mirrors++;
        lasting->bytes += size;
    }
    history->latest = entry->pointer;
    return entry->pointer;
}

static Mirror *scratch_mirror(Mirrors *mirrors, size_t index)
{
    while (mirrors->scratch.count <= index)
        VEC_PUSH(&mirrors->scratch, alloc_zeroed(1, sizeof(Mirror)));
    Mirror *mirror = mirrors->scratch.items[index];
    mirror->conversions = NULL;
    return mirror;
}

static bool is_converted_alike(const CobolItem *a, const CobolItem *b)
{
    return a->declaration == b->declaration && a->piece.kind == b->piece.kind && a->piece.offset == b->piece.offset &&
           a->piece.length == b->piece.length;
}

static bool cannot_hold(const CobolItem *item, const CobolPiece *piece, const char *format, Error *error)
{
    return FAIL(error, "argument %u has a number at offset %u that %s cannot hold", item->position + 1, piece->offset,
                format);
}

static bool fill_cluster(Mirrors *mirrors, const ItemCluster *cluster, const CobolConversions *conversions,
                         Error *error)
{
    Mirror *mirror = cluster->mirror;
    uint8_t *guest;
    if (embedding_reach(mirrors->machine, mirror->address, mirror->size + sizeof fence, PAGE_WRITABLE, &guest))
        return FAIL(error, "%s", deckhand_message(mirrors->machine));
    const CobolItem *first = cluster->items[0];
    const CobolPiece *unfit = NULL;
    if (cluster->count == 1 && mirror->conversions == conversions && is_converted_alike(first, &mirror->item)) {
        /* A store that the guest has made since then still shows as a difference from `guest_bytes`. */
        CobolTransfer changes = {
            .from = mirror->data, .former = mirror->cobol_bytes, .to = guest, .size = mirror->size};
        bool was_in_agreement = memcmp(guest, mirror->guest_bytes, mirror->size) == 0;
        unfit = conversion_apply(&conversions->to_guest, cobol_item_pieces(first), changes);
        changes.to = mirror->guest_bytes;
        if (was_in_agreement)
            memcpy(mirror->guest_bytes, guest, mirror->size);
        else
            conversion_apply(&conversions->to_guest, cobol_item_pieces(first), changes);
    } else {
        for (size_t i = 0; i < cluster->count && !unfit; i++) {
            first = cluster->items[i];
            CobolTransfer all = {.from = first->data, .to = guest + (first->data - mirror->data), .size = first->size};
            unfit = conversion_apply(&conversions->to_guest, cobol_item_pieces(first), all);
        }
        memcpy(mirror->guest_bytes, guest, mirror->size);
        memcpy(guest + mirror->size, fence, sizeof fence);
        mirror->item = *first;
        mirror->conversions = cluster->count == 1 ? conversions : NULL;
    }
    return !unfit || cannot_hold(first, unfit, "hexadecimal floating point", error);
}

static bool begins_before(const CobolItem *a, const CobolItem *b)
{
    return (uintptr_t)a->data < (uintptr_t)b->data;
}

/* Where items overlap, the one that is converted last prevails. That is the shortest, and a number rather than text. */
static bool is_converted_before(const CobolItem *a, const CobolItem *b)
{
    return a->size != b->size ? a->size > b->size : !a->piece.length && b->piece.length;
}

static void sort_items(const CobolItem **items, size_t count, bool (*precedes)(const CobolItem *, const CobolItem *))
{
    for (size_t i = 1; i < count; i++) {
        const CobolItem *item = items[i];
        size_t at = i;
        for (; at > 0 && precedes(item, items[at - 1]); at--)
            items[at] = items[at - 1];
        items[at] = item;
    }
}

static void keep(LastingMirrors *lasting, const CobolItem *item)
{
    VEC_EACH (kept, &lasting->kept) {
        if (kept->routine == item->routine && kept->position == item->position) {
            *kept = *item;
            return;
        }
    }
    VEC_PUSH(&lasting->kept, *item);
}

static bool is_passed(const CobolCall *call, const CobolItem *item)
{
    for (unsigned i = 0; i < call->count; i++)
        if (call->arguments[i].item.data == item->data && call->arguments[i].item.size == item->size)
            return true;
    return false;
}

/* Storage that a routine has handed out needs no mirror, unless its contents are to be converted. */
static bool needs_mirror(const Mirrors *mirrors, const CobolItem *item)
{
    return item->data && item->size > 0 &&
           !(item->declaration && item->declaration->form == DECLARED_RAW && is_in_guest_storage(mirrors, item->data));
}

static void gather_items(Mirrors *mirrors, const CobolCall *call)
{
    mirrors->items.count = 0;
    for (unsigned i = 0; i < call->count; i++) {
        const CobolItem *item = &call->arguments[i].item;
        if (!needs_mirror(mirrors, item))
            continue;
        VEC_PUSH(&mirrors->items, item);
        if (item->is_kept && !item->is_constant)
            keep(mirrors->lasting, item);
    }
    mirrors->kept.count = 0;
    VEC_EACH (kept, &mirrors->lasting->kept)
        if (!is_passed(call, kept))
            VEC_PUSH(&mirrors->kept, *kept);
    VEC_EACH (kept, &mirrors->kept)
        VEC_PUSH(&mirrors->items, kept);
    sort_items(mirrors->items.items, mirrors->items.count, begins_before);
}

bool mirrors_fill(Mirrors *mirrors, const CobolCall *call, Error *error)
{
    gather_items(mirrors, call);
    mirrors->clusters.count = 0;
    for (size_t done = 0; done < mirrors->items.count;) {
        ItemCluster cluster = {.items = mirrors->items.items + done};
        uint8_t *data = cluster.items[0]->data;
        size_t size = 1;
        for (; done < mirrors->items.count && (uintptr_t)mirrors->items.items[done]->data - (uintptr_t)data < size;
             done++) {
            const CobolItem *item = cluster.items[cluster.count++];
            size = MAX(size, (size_t)(item->data - data) + item->size);
        }
        sort_items(cluster.items, cluster.count, is_converted_before);

        const CobolItem *longest = cluster.items[0];
        Mirror *mirror = longest->is_constant ? NULL : lasting_mirror(mirrors->lasting, longest, data, size);
        cluster.mirror = mirror = mirror ? mirror : scratch_mirror(mirrors, mirrors->clusters.count);
        if (mirror->capacity < size && !make_room(mirrors, mirror, size, call->routine->module->program->amode, error))
            return FAIL_AGAIN(error, "argument %u: %s", longest->position + 1, error->message);
        mirror->data = data;
        mirror->size = size;
        /* The mirror is aligned as the item is. */
        mirror->address = mirror->allocation + (uint32_t)((uintptr_t)data % DOUBLEWORD);
        VEC_PUSH(&mirrors->clusters, cluster);
        if (!fill_cluster(mirrors, &cluster, call->conversions, error))
            return false;
    }
    return true;
}

static void warn_of_overrun(const Mirrors *mirrors, const ItemCluster *cluster, const CobolCall *call)
{
    const CobolItem *last = cluster->items[0];
    for (size_t i = 1; i < cluster->count; i++)
        if (cluster->items[i]->data + cluster->items[i]->size > last->data + last->size)
            last = cluster->items[i];
    ArgumentHistory *history = &last->routine->history[last->position];
    if (!history->has_overrun)
        host_warn(&mirrors->machine->host,
                  "%s: CALL \"%s\": argument %u has %zu bytes, and what the routine stores beyond them is lost; "
                  "--argument LAYOUT,length=N passes more",
                  call->caller->name, last->routine->callable->name, last->position + 1, last->size);
    history->has_overrun = true;
}

bool mirrors_return(Mirrors *mirrors, const CobolCall *call, Error *error)
{
    VEC_EACH (cluster, &mirrors->clusters) {
        Mirror *mirror = cluster->mirror;
        const uint8_t *guest = guest_storage(mirrors) + mirror->address;
        for (size_t i = 0; i < cluster->count; i++) {
            const CobolItem *item = cluster->items[i];
            if (item->is_constant)
                continue;
            ptrdiff_t offset = item->data - mirror->data;
            CobolTransfer changes = {
                .from = guest + offset, .former = mirror->guest_bytes + offset, .to = item->data, .size = item->size};
            const CobolPiece *unfit = conversion_apply(&call->conversions->to_cobol, cobol_item_pieces(item), changes);
            if (unfit)
                return cannot_hold(item, unfit, "GnuCOBOL's COMP-1", error);
        }
        memcpy(mirror->guest_bytes, guest, mirror->size);
        memcpy(mirror->cobol_bytes, mirror->data, mirror->size);
        if (UNLIKELY(memcmp(guest + mirror->size, fence, sizeof fence) != 0))
            warn_of_overrun(mirrors, cluster, call);
    }
    return true;
}

uint32_t mirrors_guest_address(const Mirrors *mirrors, const uint8_t *data)
{
    VEC_EACH (cluster, &mirrors->clusters) {
        uintptr_t offset = (uintptr_t)data - (uintptr_t)cluster->mirror->data;
        if (offset < cluster->mirror->size)
            return cluster->mirror->address + (uint32_t)offset;
    }
    return is_in_guest_storage(mirrors, data) ? (uint32_t)(data - guest_storage(mirrors)) : 0;
}

/* A routine that scans an item may return the address of its end. */
static uint8_t *host_address_in(const Mirror *mirror, uint32_t address)
{
    return address - mirror->address <= mirror->size ? mirror->data + (address - mirror->address) : NULL;
}

uint8_t *mirrors_host_address(const Mirrors *mirrors, uint32_t address)
{
    uint8_t *data = NULL;
    VEC_EACH (cluster, &mirrors->clusters)
        data = data ? data : host_address_in(cluster->mirror, address);
    VEC_EACH (entry, &mirrors->lasting->by_place.entries)
        data = data ? data : host_address_in(entry->pointer, address);
    return data ? data : guest_storage(mirrors) + address;
}

void mirrors_forget_kept(LastingMirrors *lasting, const CalledModule *module)
{
    size_t left = 0;
    VEC_EACH (item, &lasting->kept)
        if (item->routine->module != module)
            lasting->kept.items[left++] = *item;
    lasting->kept.count = left;
}
