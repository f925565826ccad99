/* Native routines in C: defining them, calling them with a machine, and what they can do that no other caller can. */
#include "libdeckhand/routines.h"

#include "libdeckhand/process.h"
#include "libdeckhand/state.h"

static deckhand_status define_routine(deckhand_machine *machine, void *request)
{
    const NativeDefinition *definition = request;
    VEC_EACH (earlier, &machine->options.natives.definitions)
        if (strcmp(earlier->name, definition->name) == 0)
            return embedding_fail(machine, DECKHAND_MISUSE, "%s has been defined already", definition->name);
    VEC_PUSH(&machine->options.natives.definitions, *definition);
    return DECKHAND_OK;
}

deckhand_status deckhand_define_routine(deckhand_machine *machine, const char *name, unsigned flags,
                                        deckhand_routine *routine, void *context)
{
    NativeDefinition definition = {.replaces = flags & DECKHAND_REPLACE, .function = routine, .context = context};
    deckhand_status status = embedding_expect(machine, EMBEDDING_NEW);
    if (status == DECKHAND_OK)
        status = embedding_read_name(machine, DECKHAND_MISUSE, name, definition.name);
    if (status != DECKHAND_OK)
        return status;
    if (!routine || flags & ~(unsigned)DECKHAND_REPLACE)
        return embedding_fail(machine, DECKHAND_MISUSE, routine ? "the flags are unknown" : "the routine is null");
    return embedding_guard(machine, EMBEDDING_NEW, define_routine, &definition);
}

/* ---- What a routine may ask for ---- */

static deckhand_status expect_routine(deckhand_machine *machine)
{
    if (machine && machine->phase != EMBEDDING_IN_ROUTINE)
        return embedding_fail(machine, DECKHAND_MISUSE,
                              "this is only for a native routine that the program has called");
    return embedding_expect(machine, EMBEDDING_IN_ROUTINE);
}

deckhand_status embedding_expect_caller(deckhand_machine *machine)
{
    deckhand_status status = expect_routine(machine);
    if (status != DECKHAND_OK)
        return status;
    if (machine->routine->is_abandoned || machine->routine->task->abend_pending)
        return embedding_fail(machine, DECKHAND_ABEND, "the program will not go on from its call of %s",
                              machine->routine->routine->name);
    return DECKHAND_OK;
}

typedef struct ArgumentRequest {
    deckhand_address addresses[MOST_HOST_ARGUMENTS];
    size_t capacity, count;
} ArgumentRequest;

static deckhand_status read_list(deckhand_machine *machine, void *request)
{
    ArgumentRequest *list = request;
    Error error = {0};
    if (native_call_arguments(machine->routine, list->addresses, list->capacity, &list->count, &error))
        return DECKHAND_OK;
    return embedding_fail_with(machine, DECKHAND_BAD_ADDRESS, &error);
}

deckhand_status deckhand_get_arguments(deckhand_machine *machine, deckhand_address *addresses, size_t capacity,
                                       size_t *count)
{
    deckhand_status status = embedding_expect_caller(machine);
    if (status != DECKHAND_OK)
        return status;
    if (capacity > MOST_HOST_ARGUMENTS)
        return embedding_fail(machine, DECKHAND_MISUSE, "a call has at most %d arguments", MOST_HOST_ARGUMENTS);
    /* The request is large, and so is not cleared. */
    ArgumentRequest list;
    list.capacity = capacity;
    status = embedding_guard(machine, EMBEDDING_IN_ROUTINE, read_list, &list);
    if (status != DECKHAND_OK)
        return status;
    if (!count && list.count < capacity)
        return embedding_fail(machine, DECKHAND_BAD_ADDRESS, NATIVE_TOO_FEW_ARGUMENTS, list.count, capacity);
    for (size_t i = 0; i < list.count; i++)
        addresses[i] = list.addresses[i];
    if (count)
        *count = list.count;
    return DECKHAND_OK;
}

deckhand_status deckhand_raise_abend(deckhand_machine *machine, uint32_t system_code, uint32_t user_code,
                                     uint32_t reason, const char *text)
{
    deckhand_status status = embedding_expect_caller(machine);
    if (status != DECKHAND_OK)
        return status;
    if (system_code >= SYSTEM_CODE(1) || user_code >= SYSTEM_CODE(1) || (system_code && user_code))
        return embedding_fail(machine, DECKHAND_MISUSE, "an abend has a system code or a user code, of up to 12 bits");
    Task *task = machine->routine->task;
    abend(task, SYSTEM_CODE(system_code) | user_code, "%s", text ? text : "the routine has asked for this abend");
    if (reason)
        abend_set_reason(task, reason);
    return DECKHAND_ABEND;
}

void embedding_leave_routine(deckhand_machine *machine)
{
    machine->phase = machine->phase_around_routine;
}

void embedding_enter_routine(deckhand_machine *machine, NativeCall *call)
{
    machine->phase_around_routine = machine->phase;
    machine->phase = EMBEDDING_IN_ROUTINE;
    machine->routine = call;
}

/* While the program runs, the machine is as it was before the routine was called. */
deckhand_status embedding_call_back(deckhand_machine *machine, uint32_t entry, unsigned amode,
                                    const deckhand_address *arguments, size_t count, int32_t *return_code)
{
    NativeCall *call = machine->routine;
    embedding_leave_routine(machine);
    bool has_returned = native_call_back(call, entry, amode, arguments, count);
    embedding_enter_routine(machine, call);
    if (!has_returned)
        return embedding_expect_caller(machine);
    if (return_code)
        *return_code = (int32_t)gpr32(call->latest, 15);
    return DECKHAND_OK;
}

/* ---- Calling a routine ---- */

/* A machine for a run of the command's has nothing but the address space, and is always running. */
static deckhand_machine *machine_for(NativeLibraries *libraries, AddressSpace *space)
{
    if (libraries->options->natives.machine)
        return libraries->options->natives.machine;
    if (!libraries->lent_machine) {
        deckhand_machine *machine = alloc_zeroed(1, sizeof *machine);
        machine->phase = EMBEDDING_RUNNING;
        machine->run.space = space;
        machine->subpool = heap_new_subpool(space->heap);
        libraries->lent_machine = machine;
    }
    return libraries->lent_machine;
}

static void free_lent_machine(deckhand_machine *machine)
{
    map_free(&machine->areas);
    free(machine);
}

/* A bad address and bad data give the abends that an assembler routine would have met. */
static void abend_for_status(const deckhand_machine *machine, Task *task, deckhand_status status)
{
    uint32_t code = NATIVE_FAILURE;
    if (status == DECKHAND_BAD_ADDRESS)
        code = SYSTEM_CODE(0x0C4);
    else if (status == DECKHAND_BAD_DATA)
        code = SYSTEM_CODE(0x0C7);
    if (machine->is_broken)
        abend_finally(task, NATIVE_FAILURE, "%s", machine->message);
    else if (*machine->message)
        abend(task, code, "%s", machine->message);
    else
        abend(task, code, "the function has returned the status %d", status);
}

static void run_function(NativeLibraries *libraries, const NativeFunction *function, NativeCall *call)
{
    deckhand_machine *machine = machine_for(libraries, call->task->space);
    deckhand_routine *routine = function->address;
    embedding_enter_routine(machine, call);
    if (!machine->is_broken)
        machine->message[0] = '\0';
    deckhand_status status = routine(function->context, machine, &call->return_code);
    embedding_leave_routine(machine);
    if ((status != DECKHAND_OK || machine->is_broken) && !call->is_abandoned)
        abend_for_status(machine, call->task, status);
}

const struct NativeBinding embedding_binding = {.run = run_function,
                                                .free_machine = free_lent_machine,
                                                .version = deckhand_version,
                                                .flush_output = embedding_flush_stdio,
                                                .start_cobol = embedding_start_cobol};
