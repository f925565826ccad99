/* A machine from its making to its freeing: starting, starting afresh, and finishing. */
#include <sched.h>

#include "libdeckhand/routines.h"
#include "libdeckhand/state.h"
#include "support/write_signals.h"

const char *deckhand_version(void)
{
    return DECKHAND_VERSION;
}

static deckhand_status find_compiler(deckhand_machine *machine, void *request)
{
    (void)request;
    char *path = embedding_find_compiler();
    machine->host.compiler_path = arena_copy(&machine->settings, path, strlen(path));
    free(path);
    return DECKHAND_OK;
}

deckhand_machine *deckhand_new(void)
{
    deckhand_machine *machine = calloc(1, sizeof *machine);
    if (!machine)
        return NULL;
    write_signals_suppress();
    machine->phase = EMBEDDING_NEW;
    machine->host = host_of_process();
    machine->options.host = &machine->host;
    machine->options.natives = (NativeOptions){.binding = &embedding_binding, .machine = machine};
    /* The environment is copied, since the process may change its own at any time. */
    if (deckhand_set_environment(machine, (const char *const *)machine->host.environment) == DECKHAND_OK &&
        embedding_guard(machine, EMBEDDING_NEW, find_compiler, NULL) == DECKHAND_OK)
        return machine;
    deckhand_free(machine);
    return NULL;
}

void deckhand_interrupt(deckhand_machine *machine)
{
    if (!machine)
        return;
    machine->interrupters++;
    AddressSpace *space = machine->interruptible;
    if (space)
        supervisor_interrupt(space);
    machine->interrupters--;
}

/* Forgets all that refers to the address space, which is about to go. */
static void leave_address_space(deckhand_machine *machine)
{
    machine->interruptible = NULL;
    while (machine->interrupters > 0)
        sched_yield();
    map_free(&machine->areas);
    map_free(&machine->members);
    machine->changes.chosen = 0;
}

static bool is_unfinished(const deckhand_machine *machine)
{
    return machine->phase & (EMBEDDING_READY | EMBEDDING_ABENDED | EMBEDDING_STOPPED);
}

deckhand_status deckhand_finish(deckhand_machine *machine)
{
    deckhand_status status = embedding_expect(machine, EMBEDDING_HAS_STORAGE & ~EMBEDDING_IN_USE);
    if (status != DECKHAND_OK || machine->phase == EMBEDDING_FINISHED)
        return status;
    AddressSpace *space = machine->run.space;
    /* The host is the main program, and this is its normal end. */
    if (machine->phase == EMBEDDING_READY)
        space->step->state = STEP_ENDED;
    supervisor_withdraw_interrupt(space);

    Error error = {0};
    machine->phase = EMBEDDING_RUNNING;
    bool complete = run_finish(&machine->run, &error);
    machine->phase = EMBEDDING_FINISHED;
    return complete ? DECKHAND_OK : embedding_fail_with(machine, DECKHAND_ERROR, &error);
}

static bool link_program_of(deckhand_machine *machine, Error *error)
{
    RunOptions *options = &machine->options;
    options->inputs = machine->inputs.items;
    options->input_count = machine->inputs.count;
    options->step.data_sets.supplied = machine->dds.items;
    options->step.data_sets.supplied_count = machine->dds.count;
    return run_link(&machine->run, options, error);
}

static bool load_program(deckhand_machine *machine, Error *error)
{
    if (!run_start(&machine->run, error) || !host_calls_start(&machine->calls, machine->run.space, error))
        return false;
    Heap *heap = machine->run.space->heap;
    machine->subpool = heap_new_subpool(heap);
    if (machine->dds.count == 0)
        return true;
    machine->record = heap_allocate(heap, SUBPOOL_WORK, LONGEST_RECORD, HEAP_ANYWHERE);
    return machine->record || FAIL(error, "no storage is left for the records of callbacks");
}

static deckhand_status start(deckhand_machine *machine, void *request)
{
    (void)request;
    if (machine->inputs.count == 0 && !machine->options.linked.supply)
        return embedding_fail(machine, DECKHAND_MISUSE, "no file has been added");
    deckhand_status status = is_unfinished(machine) ? deckhand_finish(machine) : DECKHAND_OK;
    if (status != DECKHAND_OK)
        return status;
    leave_address_space(machine);

    Error error = {0};
    bool is_first = machine->phase == EMBEDDING_NEW;
    machine->phase = EMBEDDING_UNLOADED;
    if ((is_first && !link_program_of(machine, &error)) || !load_program(machine, &error)) {
        /* The caller may yet add what was missing, such as a library, and try again. */
        if (is_first) {
            run_close(&machine->run);
            machine->phase = EMBEDDING_NEW;
        }
        return embedding_fail_with(machine, DECKHAND_ERROR, &error);
    }
    machine->interruptible = machine->run.space;
    /* A module that is marked as not executable, or does not fit the region, abends before its first instruction. */
    bool has_abended = run_state(&machine->run) == STEP_ABENDED;
    machine->phase = has_abended ? EMBEDDING_STOPPED : EMBEDDING_READY;
    return has_abended ? embedding_note_abend(machine) : DECKHAND_OK;
}

deckhand_status deckhand_start(deckhand_machine *machine)
{
    return embedding_guard(machine, ~(unsigned)EMBEDDING_IN_USE, start, NULL);
}

static deckhand_status finish_or_warn(deckhand_machine *machine, void *request)
{
    (void)request;
    if (deckhand_finish(machine) != DECKHAND_OK)
        host_warn(&machine->host, "%s", machine->message);
    return DECKHAND_OK;
}

void deckhand_free(deckhand_machine *machine)
{
    /* A callback's machine is still in use further up the stack. */
    if (!machine || machine->phase & EMBEDDING_IN_USE)
        return;
    if (is_unfinished(machine))
        embedding_guard(machine, machine->phase, finish_or_warn, NULL);
    leave_address_space(machine);
    if (machine->phase != EMBEDDING_NEW)
        run_close(&machine->run);
    VEC_EACH (dd, &machine->dds) {
        free(dd->parts.items[0].path);
        VEC_FREE(&dd->parts);
    }
    VEC_FREE(&machine->dds);
    VEC_FREE(&machine->inputs);
    run_options_free(&machine->options);
    arena_free(&machine->settings);
    free(machine->abend_report);
    free(machine);
}
