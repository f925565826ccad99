/* Traps, and the other ways between a service and the guest that need no frame. */
#include "svc/task/traps.h"

#include "runtime/storage.h"
#include "svc/task/task.h"

/* These are machine code: SVC 3; and SVC 255 followed by BR 14. A trap is known by its address, not by the number. */
enum { CODE_OF_SVC_3 = 0x0A03, CODE_OF_TRAP_ENTRY = 0x0AFF07FE };

/* Stubs are added in the order of their addresses, so the first on each page maps that page. */
static void load_stub(Machine *m, uint32_t address, const uint8_t stub[TRAP_BYTES])
{
    if (address % PAGE_BYTES == 0)
        storage_set_access(m, address, PAGE_BYTES, PAGE_READ_ONLY);
    storage_load(m, address, stub, TRAP_BYTES);
}

void traps_start(Task *task)
{
    uint8_t stub[TRAP_BYTES] = {0};
    put_be(stub, 2, CODE_OF_SVC_3);
    load_stub(task->m, RETURN_POINT, stub);
}

/* This is the handler of a free slot. */
static void refuse_stale_trap(Task *task, void *context, unsigned entry)
{
    (void)context;
    (void)entry;
    abend(task, SYSTEM_CODE(0x0C1), "the program called a system routine that is gone, such as a closed DCB's");
}

static uint32_t occupy(Task *task, size_t slot, TrapHandler *handler, void *context)
{
    Traps *traps = &task->space->traps;
    if (slot == TRAP_LIMIT)
        return 0;
    uint32_t address = FIRST_TRAP + (uint32_t)slot * TRAP_BYTES;
    /* A slot that has been used before still has its stub. */
    if (slot == traps->slots.count) {
        uint8_t stub[TRAP_BYTES];
        for (unsigned at = 0; at < TRAP_BYTES; at += TRAP_ENTRY_BYTES)
            put_be(stub + at, TRAP_ENTRY_BYTES, CODE_OF_TRAP_ENTRY);
        load_stub(task->m, address, stub);
        VEC_PUSH(&traps->slots, (Trap){0});
    }
    traps->slots.items[slot] = (Trap){.handler = handler, .context = context};
    return address;
}

uint32_t trap_create(Task *task, TrapHandler *handler, void *context)
{
    Traps *traps = &task->space->traps;
    while (traps->first_free < traps->slots.count && traps->slots.items[traps->first_free].handler != refuse_stale_trap)
        traps->first_free++;
    return occupy(task, traps->first_free, handler, context);
}

uint32_t trap_append(Task *task, TrapHandler *handler, void *context)
{
    return occupy(task, task->space->traps.slots.count, handler, context);
}

void trap_destroy(Task *task, uint32_t address)
{
    if (!address)
        return;
    size_t slot = (address - FIRST_TRAP) / TRAP_BYTES;
    task->space->traps.slots.items[slot] = (Trap){.handler = refuse_stale_trap};
    task->space->traps.first_free = MIN(task->space->traps.first_free, slot);
}

uint32_t in_current_amode(const Task *task, uint32_t address)
{
    return task->m->cpu.amode == 24 ? address & (THE_LINE - 1) : address | AMODE_31_BIT;
}

bool service_interrupted(const Task *task)
{
    return stop_is_requested(&task->step->stop);
}

bool service_must_pause(const Task *task)
{
    return stop_or_pause_is_requested(&task->step->stop);
}

void service_repeat(Task *task)
{
    task->repeated_call = task->m->current->address;
    task->m->cpu.pc = task->repeated_call;
}
