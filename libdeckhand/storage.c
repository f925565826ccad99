/* The caller's areas in guest storage, and checked access to any of that storage. */
#include <inttypes.h>

#include "libdeckhand/state.h"

typedef struct AreaRequest {
    deckhand_address address;
    size_t size;
    unsigned flags;
} AreaRequest;

static MapEntry *entry_of_area(deckhand_machine *machine, uint64_t address)
{
    return map_add_span(&machine->areas, (const char *)&address, sizeof address, NULL);
}

static deckhand_status allocate(deckhand_machine *machine, void *request)
{
    AreaRequest *area = request;
    if (area->size == 0 || area->flags & ~(unsigned)DECKHAND_ANYWHERE)
        return embedding_fail(machine, DECKHAND_MISUSE, area->size ? "the flags are unknown" : "the size is 0");
    HeapFlags flags = HEAP_ZEROED | (area->flags ? HEAP_ANYWHERE : HEAP_BELOW);
    if (area->size < STORAGE_SIZE)
        area->address = heap_allocate(machine->run.space->heap, machine->subpool, (uint32_t)area->size, flags);
    if (!area->address)
        return embedding_fail(machine, DECKHAND_DOES_NOT_FIT, "there is no room for %zu bytes%s", area->size,
                              area->flags ? "" : " below 16 MB");
    entry_of_area(machine, area->address)->number = area->size;
    return DECKHAND_OK;
}

deckhand_status deckhand_allocate(deckhand_machine *machine, size_t size, unsigned flags, deckhand_address *address)
{
    AreaRequest request = {.size = size, .flags = flags};
    deckhand_status status = embedding_guard(machine, EMBEDDING_HAS_STORAGE, allocate, &request);
    if (status == DECKHAND_OK)
        *address = request.address;
    return status;
}

static deckhand_status release(deckhand_machine *machine, void *request)
{
    uint64_t address = *(const uint64_t *)request;
    MapEntry *area = entry_of_area(machine, address);
    if (!area->number)
        return embedding_fail(machine, DECKHAND_BAD_ADDRESS, "no area of deckhand_allocate() begins at X'%" PRIX64 "'",
                              address);
    heap_free(machine->run.space->heap, machine->subpool, (uint32_t)address, (uint32_t)area->number);
    area->number = 0;
    return DECKHAND_OK;
}

deckhand_status deckhand_release(deckhand_machine *machine, deckhand_address address)
{
    uint64_t plain = embedding_address(address);
    return embedding_guard(machine, EMBEDDING_HAS_STORAGE, release, &plain);
}

typedef struct ReachRequest {
    uint64_t address;
    size_t size;
    PageAccess access;
} ReachRequest;

/* A read may have control blocks built, and a store may discard translations. */
static deckhand_status reach_slowly(deckhand_machine *machine, void *request)
{
    const ReachRequest *field = request;
    Machine *m = machine->run.space->m;
    bool writes = field->access == PAGE_WRITABLE;
    if (field->address < STORAGE_SIZE && field->size <= STORAGE_SIZE &&
        (writes ? storage_write(m, field->address, field->size) : storage_read(m, field->address, field->size)))
        return DECKHAND_OK;
    return embedding_fail(machine, DECKHAND_BAD_ADDRESS, "the program may not %s the %zu bytes at X'%" PRIX64 "'",
                          writes ? "change" : "read", field->size, field->address);
}

deckhand_status embedding_reach(deckhand_machine *machine, deckhand_address field, size_t size, PageAccess access,
                                uint8_t **bytes)
{
    deckhand_status status = embedding_expect(machine, EMBEDDING_HAS_STORAGE);
    if (status != DECKHAND_OK)
        return status;
    Machine *m = machine->run.space->m;
    uint64_t address = size > 0 ? embedding_address(field) : 0;
    if (size > 0 && !storage_is_plain(m, address, size))
        status = embedding_guard(machine, EMBEDDING_HAS_STORAGE, reach_slowly,
                                 &(ReachRequest){.address = address, .size = size, .access = access});
    if (status == DECKHAND_OK)
        *bytes = storage_bytes(m) + address;
    return status;
}

deckhand_status deckhand_get_bytes(deckhand_machine *machine, deckhand_address field, size_t size, void *bytes)
{
    uint8_t *stored;
    deckhand_status status = embedding_reach(machine, field, size, PAGE_READ_ONLY, &stored);
    if (status == DECKHAND_OK && size > 0)
        memcpy(bytes, stored, size);
    return status;
}

deckhand_status deckhand_set_bytes(deckhand_machine *machine, deckhand_address field, size_t size, const void *bytes)
{
    uint8_t *stored;
    deckhand_status status = embedding_reach(machine, field, size, PAGE_WRITABLE, &stored);
    if (status == DECKHAND_OK && size > 0)
        memcpy(stored, bytes, size);
    return status;
}
