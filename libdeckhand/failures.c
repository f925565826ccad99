/* How the library's functions fail: messages, the check of a machine's phase, and the guard against fatal failures. */
#include <stdarg.h>
#include <stdio.h>

#include "libdeckhand/state.h"
#include "support/fatal.h"

const char *deckhand_message(const deckhand_machine *machine)
{
    return machine ? machine->message : "there is no machine";
}

deckhand_status embedding_fail(deckhand_machine *machine, deckhand_status status, const char *format, ...)
{
    if (machine->is_broken)
        return DECKHAND_FATAL;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(machine->message, sizeof machine->message, format, arguments);
    va_end(arguments);
    return status;
}

deckhand_status embedding_fail_with(deckhand_machine *machine, deckhand_status status, Error *error)
{
    bool is_fatal = error->kind == ERROR_OUT_OF_MEMORY || error->kind == ERROR_INTERNAL;
    status = embedding_fail(machine, is_fatal ? DECKHAND_FATAL : status, "%s", error->message);
    if (is_fatal)
        machine->is_broken = true;
    error_clear(error);
    return status;
}

static const char *describe(EmbeddingPhase phase)
{
    switch (phase) {
    case EMBEDDING_NEW:
    case EMBEDDING_UNLOADED:
        return "the machine has not been started";
    case EMBEDDING_RUNNING:
        return "a callback may use only storage and fields";
    case EMBEDDING_IN_ROUTINE:
        return "a native routine may use only storage, fields, registers and calls";
    case EMBEDDING_ABENDED:
        return "the program has abended; deckhand_recover() goes on, and deckhand_start() begins afresh";
    case EMBEDDING_STOPPED:
        return "the program cannot go on; deckhand_start() begins afresh";
    case EMBEDDING_FINISHED:
        return "the machine has been finished; deckhand_start() begins afresh";
    default:
        return "the machine has been started, and its settings can no longer change";
    }
}

deckhand_status embedding_refuse(deckhand_machine *machine)
{
    return machine ? embedding_fail(machine, DECKHAND_MISUSE, "%s", describe(machine->phase)) : DECKHAND_MISUSE;
}

typedef struct GuardedWork {
    deckhand_machine *machine;
    EmbeddingWork *work;
    void *request;
    deckhand_status status;
} GuardedWork;

static void do_work(void *context)
{
    GuardedWork *guarded = context;
    guarded->status = guarded->work(guarded->machine, guarded->request);
}

deckhand_status embedding_guard(deckhand_machine *machine, unsigned phases, EmbeddingWork *work, void *request)
{
    GuardedWork guarded = {
        .machine = machine, .work = work, .request = request, .status = embedding_expect(machine, phases)};
    Error error = {0};
    if (guarded.status == DECKHAND_OK && !fatal_guard(do_work, &guarded, &error))
        return embedding_fail_with(machine, DECKHAND_FATAL, &error);
    return guarded.status;
}
