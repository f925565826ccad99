#include "editor/dap/program/memory.h"

#include "editor/dap/base64.h"
#include "editor/dap/program/state.h"
#include "runtime/storage.h"

enum { MOST_BYTES_READ = 1 << 24 };

static bool read_address(const json_t *arguments, uint64_t *address, Error *error)
{
    int64_t sum = 0;
    if (!dap_read_memory_reference(json_member_text(arguments, "memoryReference", ""),
                                   json_member_integer(arguments, "offset", 0), &sum, error))
        return false;
    *address = (uint64_t)sum;
    return (sum >= 0 && sum <= UINT32_MAX) || FAIL(error, "the offset leads out of storage");
}

/* Returns how many bytes from an address on, up to `most`, the guest does not have. */
static uint64_t missing_extent(const Machine *m, uint64_t address, uint64_t most)
{
    uint64_t end = address;
    while (end < address + most && !storage_read(m, end, 1))
        end += PAGE_BYTES - end % PAGE_BYTES;
    return MIN(end - address, most);
}

bool program_read_memory(void *context, const json_t *arguments, json_t *body, Error *error)
{
    const ProgramTarget *target = context;
    const Machine *m = target->space->m;
    uint64_t address = 0;
    json_int_t count = json_member_integer(arguments, "count", -1);
    if (!read_address(arguments, &address, error))
        return false;
    if (count < 0 || count > MOST_BYTES_READ)
        return FAIL(error, "the count must be from 0 to %d", MOST_BYTES_READ);
    uint64_t size = storage_extent(m, address, (uint64_t)count, PAGE_READ_ONLY);
    uint64_t missing = missing_extent(m, address + size, (uint64_t)count - size);
    json_object_set_new(body, "address", dap_memory_reference((uint32_t)address));
    json_object_set_new(body, "data", base64_encode(size ? storage_read(m, address, size) : NULL, size));
    if (missing > 0)
        json_object_set_new(body, "unreadableBytes", json_integer((json_int_t)missing));
    return true;
}

static bool write_bytes(ProgramTarget *target, uint64_t address, Bytes *data, bool allows_part, Error *error)
{
    Machine *m = target->space->m;
    uint64_t room = storage_extent(m, address, data->count, PAGE_READ_ONLY);
    if (room < data->count && !allows_part)
        return FAIL(error, "the program has no storage at %08X", (uint32_t)(address + room));
    data->count = room;
    if (room == 0)
        return true;
    memcpy(storage_write_privileged(m, address, room), data->items, room);
    program_note_change(target);
    return true;
}

bool program_write_memory(void *context, const json_t *arguments, json_t *body, Error *error)
{
    uint64_t address = 0;
    Bytes data = {0};
    bool written = read_address(arguments, &address, error) &&
                   base64_decode(json_member_text(arguments, "data", ""), &data, error) &&
                   write_bytes(context, address, &data, json_member_boolean(arguments, "allowPartial", false), error);
    json_object_set_new(body, "bytesWritten", json_integer((json_int_t)data.count));
    VEC_FREE(&data);
    return written;
}
