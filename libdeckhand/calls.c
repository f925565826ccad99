/* Finding routines, calling them, and the registers that go in and come out. */
#include <inttypes.h>

#include "libdeckhand/state.h"

typedef struct FindRequest {
    const char *name;
    deckhand_address address;
} FindRequest;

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
        if (result == FETCH_MISSING)
            error_format(&error, "%s is neither an external name of the program nor a member of a library", name);
        if (result != FETCH_DONE)
            return embedding_fail_with(machine, result == FETCH_MISSING ? DECKHAND_NOT_FOUND : DECKHAND_ERROR, &error);
        known->number = program->entry;
    }
    *address = known->number;
    return DECKHAND_OK;
}

static deckhand_status find(deckhand_machine *machine, void *request)
{
    FindRequest *wanted = request;
    const Program *program = machine->calls.program;
    wanted->address = program->entry;
    if (!wanted->name)
        return DECKHAND_OK;
    char name[NAME_SIZE];
    if (!name_parse(name, wanted->name, strlen(wanted->name)))
        return embedding_fail(machine, DECKHAND_NOT_FOUND, "'%s' is not a name of 1 to %d letters, digits, @, # and $",
                              wanted->name, NAME_LENGTH);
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
    deckhand_status status = embedding_guard(machine, EMBEDDING_READY, find, &request);
    if (status == DECKHAND_OK)
        *address = request.address;
    return status;
}

static uint64_t *register_of(Cpu *cpu, int number)
{
    return number < DECKHAND_F0 ? &cpu->gpr[number] : &cpu->fpr[number - DECKHAND_F0];
}

static deckhand_status check_register(deckhand_machine *machine, unsigned phases, int number)
{
    deckhand_status status = embedding_expect(machine, phases);
    if (status == DECKHAND_OK && (number < 0 || number >= EMBEDDING_REGISTERS))
        return embedding_fail(machine, DECKHAND_MISUSE, "there is no register %d", number);
    return status;
}

deckhand_status deckhand_get_register(deckhand_machine *machine, int number, uint64_t *value)
{
    deckhand_status status = check_register(machine, EMBEDDING_HAS_STORAGE & ~EMBEDDING_RUNNING, number);
    if (status != DECKHAND_OK)
        return status;
    AddressSpace *space = machine->run.space;
    *value = *register_of(space->step->state == STEP_ABENDED ? &space->running->abend.cpu : &space->m->cpu, number);
    return DECKHAND_OK;
}

deckhand_status deckhand_set_register(deckhand_machine *machine, int number, uint64_t value)
{
    deckhand_status status = check_register(machine, EMBEDDING_READY, number);
    if (status == DECKHAND_OK) {
        machine->registers[number] = value;
        machine->registers_set |= 1U << number;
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
    machine->phase = EMBEDDING_ABENDED;
    return embedding_note_abend(machine);
}

static void load_chosen_registers(deckhand_machine *machine)
{
    EACH_BIT (number, machine->registers_set)
        *register_of(&machine->calls.m->cpu, (int)number) = machine->registers[number];
    machine->registers_set = 0;
}

/* Runs the task, which has been made ready, until it returns from a call or else ends the step. */
ALWAYS_INLINE deckhand_status execute(deckhand_machine *machine, bool is_call, int32_t *return_code)
{
    HostCalls *calls = &machine->calls;
    if (UNLIKELY(machine->registers_set))
        load_chosen_registers(machine);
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

/* Builds any parameter list, or says what is wrong with it. */
__attribute__((noinline)) static deckhand_status build_list(deckhand_machine *machine, unsigned amode,
                                                            const deckhand_address *arguments, size_t count)
{
    if (count > MOST_HOST_ARGUMENTS)
        return embedding_fail(machine, DECKHAND_MISUSE, "a call has at most %d arguments", MOST_HOST_ARGUMENTS);
    uint8_t *list;
    size_t size = count * host_call_list_width(amode);
    deckhand_status status = embedding_reach(machine, machine->calls.list, size, PAGE_WRITABLE, &list);
    if (status != DECKHAND_OK)
        return status;
    for (size_t i = 0; i < count; i++) {
        uint64_t address = embedding_address(arguments[i]);
        /* A routine would silently cut an address that its mode cannot hold, and so use the wrong storage. */
        if (address > low_bits(amode))
            return embedding_fail(machine, DECKHAND_BAD_ADDRESS,
                                  "argument %zu is at X'%" PRIX64 "', which a routine in AMODE %u cannot reach", i + 1,
                                  arguments[i], amode);
        host_call_put_argument(list, amode, i, count, address);
    }
    return DECKHAND_OK;
}

/* Builds a list of one or more words in a third of that time. Returns false if the list is unusual in any way. */
ALWAYS_INLINE bool build_usual_list(const HostCalls *calls, unsigned amode, const deckhand_address *arguments,
                                    size_t count)
{
    if (UNLIKELY(amode == 64 || count > MOST_HOST_ARGUMENTS || !storage_is_plain(calls->m, calls->list, count * WORD)))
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

deckhand_status deckhand_call(deckhand_machine *machine, deckhand_address routine, const deckhand_address *arguments,
                              size_t count, int32_t *return_code)
{
    deckhand_status status = embedding_expect(machine, EMBEDDING_READY);
    if (status != DECKHAND_OK)
        return status;
    uint64_t entry = embedding_address(routine);
    if (UNLIKELY(entry >= STORAGE_SIZE))
        return embedding_fail(machine, DECKHAND_BAD_ADDRESS, "no routine can be at X'%" PRIX64 "'", routine);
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
