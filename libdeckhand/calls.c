/* Finding routines, calling them, and the registers that go in and come out. */
#include <inttypes.h>

#include "libdeckhand/state.h"

typedef struct FindRequest {
    const char *name;
    deckhand_address address;
} FindRequest;

deckhand_status embedding_read_name(deckhand_machine *machine, deckhand_status status, const char *text,
                                    char name[NAME_SIZE])
{
    if (name_parse(name, text, strlen(text)))
        return DECKHAND_OK;
    return embedding_fail(machine, status, "'%s' is not a name of 1 to %d letters, digits, @, # and $", text,
                          NAME_LENGTH);
}

static deckhand_status fail_to_fetch(deckhand_machine *machine, const char *name, FetchResult result, Error *error)
{
    if (result == FETCH_MISSING)
        error_format(error, "%s is neither an external name of the program nor a member of a library", name);
    return embedding_fail_with(machine, result == FETCH_MISSING ? DECKHAND_NOT_FOUND : DECKHAND_ERROR, error);
}

/* Loads a member as LOAD does, but only once, so that a routine keeps its storage however often it is looked for. */
static deckhand_status load_member(deckhand_machine *machine, const char *name, deckhand_address *address)
{
    MapEntry *known = map_add(&machine->members, name, NULL);
    if (!known->number) {
        Program *program;
        Error error = {0};
        FileSet *former = file_record_reads(&machine->run.files_read);
        FetchResult result = program_fetch(machine->calls.task, &(ProgramRequest){.name = name, .use = PROGRAM_TO_LOAD},
                                           &program, &error);
        file_record_reads(former);
        if (result != FETCH_DONE)
            return fail_to_fetch(machine, name, result, &error);
        known->number = program->entry;
    }
    *address = known->number;
    return DECKHAND_OK;
}

static deckhand_status find_for_routine(deckhand_machine *machine, const char *name, deckhand_address *address)
{
    deckhand_status status = embedding_expect_caller(machine);
    if (status != DECKHAND_OK)
        return status;
    uint32_t entry;
    Error error = {0};
    FetchResult result = native_call_find(machine->routine, name, &entry, &error);
    *address = entry;
    return result == FETCH_DONE ? DECKHAND_OK : fail_to_fetch(machine, name, result, &error);
}

static deckhand_status find(deckhand_machine *machine, void *request)
{
    FindRequest *wanted = request;
    char name[NAME_SIZE];
    if (wanted->name && embedding_read_name(machine, DECKHAND_NOT_FOUND, wanted->name, name) != DECKHAND_OK)
        return DECKHAND_NOT_FOUND;
    if (machine->phase == EMBEDDING_IN_ROUTINE)
        return find_for_routine(machine, wanted->name ? name : NULL, &wanted->address);
    const Program *program = machine->calls.program;
    wanted->address = program->entry;
    if (!wanted->name)
        return DECKHAND_OK;
    const ModuleSymbol *symbol = module_symbol(program->module, name);
    if (symbol) {
        wanted->address = program->origin + symbol->offset;
        return DECKHAND_OK;
    }
    return strcmp(name, program->name) == 0 ? DECKHAND_OK : load_member(machine, name, &wanted->address);
}

deckhand_status deckhand_find(deckhand_machine *machine, const char *name, deckhand_address *address)
{
    FindRequest request = {.name = name};
    deckhand_status status = embedding_guard(machine, EMBEDDING_READY | EMBEDDING_IN_ROUTINE, find, &request);
    if (status == DECKHAND_OK)
        *address = request.address;
    return status;
}

static deckhand_status check_register(deckhand_machine *machine, unsigned phases, int number)
{
    deckhand_status status = embedding_expect(machine, phases);
    if (status == DECKHAND_OK && (number < 0 || number >= NUMBERED_REGISTERS))
        return embedding_fail(machine, DECKHAND_MISUSE, "there is no register %d", number);
    return status;
}

deckhand_status deckhand_get_register(deckhand_machine *machine, int number, uint64_t *value)
{
    deckhand_status status = check_register(machine, EMBEDDING_HAS_STORAGE & ~EMBEDDING_RUNNING, number);
    if (status != DECKHAND_OK)
        return status;
    AddressSpace *space = machine->run.space;
    const Cpu *cpu = space->step->state == STEP_ABENDED ? &space->running->abend.cpu : &space->m->cpu;
    if (machine->phase == EMBEDDING_IN_ROUTINE)
        cpu = machine->routine->latest;
    *value = numbered_register(cpu, (unsigned)number);
    return DECKHAND_OK;
}

deckhand_status deckhand_set_register(deckhand_machine *machine, int number, uint64_t value)
{
    deckhand_status status = check_register(machine, EMBEDDING_READY | EMBEDDING_IN_ROUTINE, number);
    if (status == DECKHAND_OK) {
        RegisterChanges *changes = machine->phase == EMBEDDING_READY ? &machine->changes : &machine->routine->changes;
        changes->values[number] = value;
        changes->chosen |= 1U << number;
    }
    return status;
}

/* The step has abended, or has been interrupted, which MVS would report as a cancel by the operator. */
static deckhand_status report_stop(deckhand_machine *machine, void *request)
{
    (void)request;
    AddressSpace *space = machine->run.space;
    if (space->step->state == STEP_READY) {
        abend_finally(space->running, SYSTEM_CODE(0x222), "the call was interrupted");
        abend_deliver(space->running, space->m->cpu.pc);
    }
    native_calls_abandon(space);
    machine->phase = EMBEDDING_ABENDED;
    return embedding_note_abend(machine);
}

/* Runs the task, which has been made ready, until it returns from a call or else ends the step. */
ALWAYS_INLINE deckhand_status execute(deckhand_machine *machine, bool is_call, int32_t *return_code)
{
    HostCalls *calls = &machine->calls;
    if (UNLIKELY(machine->changes.chosen))
        register_changes_apply(&machine->changes, &calls->m->cpu);
    /* The time limit is for each call, and so is an interrupt. */
    calls->step->time_used = 0;
    if (UNLIKELY(calls->step->stop.interrupted))
        supervisor_withdraw_interrupt(calls->space);

    Error error = {0};
    machine->phase = EMBEDDING_RUNNING;
    bool has_run = is_call ? run_execute_call(&machine->run, calls, &error) : run_execute(&machine->run, &error);
    machine->phase = EMBEDDING_STOPPED;
    if (UNLIKELY(!has_run))
        return embedding_fail_with(machine, DECKHAND_ERROR, &error);
    bool has_returned = is_call ? !calls->task->called_by : calls->step->state == STEP_ENDED;
    if (UNLIKELY(!has_returned || machine->is_broken))
        return embedding_guard(machine, EMBEDDING_STOPPED, report_stop, NULL);
    machine->phase = EMBEDDING_READY;
    if (return_code)
        *return_code = (int32_t)gpr32(&calls->m->cpu, 15);
    return DECKHAND_OK;
}

/* A routine would silently cut an address that its mode cannot hold, and so use the wrong storage. */
static deckhand_status refuse_argument(deckhand_machine *machine, size_t index, deckhand_address address,
                                       unsigned amode)
{
    return embedding_fail(machine, DECKHAND_BAD_ADDRESS,
                          "argument %zu is at X'%" PRIX64 "', which a routine in AMODE %u cannot reach", index + 1,
                          address, amode);
}

/* Builds any parameter list, or says what is wrong with it. */
__attribute__((noinline)) static deckhand_status build_list(deckhand_machine *machine, unsigned amode,
                                                            const deckhand_address *arguments, size_t count)
{
    uint8_t *list;
    size_t size = count * host_call_list_width(amode);
    deckhand_status status = embedding_reach(machine, machine->calls.list, size, PAGE_WRITABLE, &list);
    if (status != DECKHAND_OK)
        return status;
    for (size_t i = 0; i < count; i++) {
        uint64_t address = embedding_address(arguments[i]);
        if (address > low_bits(amode))
            return refuse_argument(machine, i, arguments[i], amode);
        host_call_put_argument(list, amode, i, count, address);
    }
    return DECKHAND_OK;
}

/* Builds a list of one or more words in a third of that time. Returns false if the list is unusual in any way. */
ALWAYS_INLINE bool build_usual_list(const HostCalls *calls, unsigned amode, const deckhand_address *arguments,
                                    size_t count)
{
    if (UNLIKELY(amode == 64 || !storage_is_plain(calls->m, calls->list, count * WORD)))
        return false;
    uint8_t *word = storage_bytes(calls->m) + calls->list;
    uint64_t last = arguments[count - 1], all_bits = last;
    for (size_t i = 0; i < count - 1; i++, word += WORD) {
        all_bits |= arguments[i];
        put_be(word, WORD, arguments[i]);
    }
    put_be(word, WORD, last | LAST_IN_LIST);
    return all_bits >> amode == 0;
}

/* This is kept out of deckhand_call(), whose every call would otherwise pay for its large frame. */
__attribute__((noinline)) static deckhand_status call_from_routine(deckhand_machine *machine, uint32_t entry,
                                                                   const deckhand_address *arguments, size_t count,
                                                                   int32_t *return_code)
{
    deckhand_status status = embedding_expect_caller(machine);
    if (status != DECKHAND_OK)
        return status;
    unsigned amode = native_call_amode(machine->routine, entry);
    deckhand_address plain[MOST_HOST_ARGUMENTS];
    for (size_t i = 0; i < count; i++) {
        plain[i] = embedding_address(arguments[i]);
        if (plain[i] > low_bits(amode))
            return refuse_argument(machine, i, arguments[i], amode);
    }
    return embedding_call_back(machine, entry, amode, count > 0 ? plain : NULL, count, return_code);
}

deckhand_status deckhand_call(deckhand_machine *machine, deckhand_address routine, const deckhand_address *arguments,
                              size_t count, int32_t *return_code)
{
    deckhand_status status = embedding_expect(machine, EMBEDDING_READY | EMBEDDING_IN_ROUTINE);
    if (status != DECKHAND_OK)
        return status;
    uint64_t entry = embedding_address(routine);
    if (UNLIKELY(entry >= STORAGE_SIZE))
        return embedding_fail(machine, DECKHAND_BAD_ADDRESS, "no routine can be at X'%" PRIX64 "'", routine);
    if (UNLIKELY(count > MOST_HOST_ARGUMENTS))
        return embedding_fail(machine, DECKHAND_MISUSE, "a call has at most %d arguments", MOST_HOST_ARGUMENTS);
    if (UNLIKELY(machine->phase == EMBEDDING_IN_ROUTINE))
        return call_from_routine(machine, (uint32_t)entry, arguments, count, return_code);
    unsigned amode = host_call_amode(&machine->calls, (uint32_t)entry);
    if (count > 0 && UNLIKELY(!build_usual_list(&machine->calls, amode, arguments, count)))
        status = build_list(machine, amode, arguments, count);
    if (status != DECKHAND_OK)
        return status;
    host_call_begin(&machine->calls, (uint32_t)entry, amode, count > 0);
    return execute(machine, true, return_code);
}

deckhand_status deckhand_run(deckhand_machine *machine, int32_t *return_code)
{
    deckhand_status status = embedding_expect(machine, EMBEDDING_READY);
    if (status != DECKHAND_OK)
        return status;
    host_call_begin_step(&machine->calls);
    status = execute(machine, false, NULL);
    if (status == DECKHAND_OK)
        status = deckhand_finish(machine);
    if (status == DECKHAND_OK && return_code)
        *return_code = (int32_t)machine->run.space->step->return_code;
    return status;
}
