/* An abend as data, and going on after it. */
#include <stdio.h>

#include "debugger/report/abend_report.h"
#include "libdeckhand/state.h"

static char *report_of(Run *run)
{
    char *report = NULL;
    size_t size;
    FILE *out = alloc_checked(open_memstream(&report, &size));
    abend_report(run->space->running, &run->line_tables, out);
    (void)fclose(out);
    return alloc_checked(report);
}

deckhand_status embedding_note_abend(deckhand_machine *machine)
{
    const Task *task = machine->run.space->running;
    const Abend *abend = &task->abend;
    char *report = report_of(&machine->run);
    free(machine->abend_report);
    machine->abend_report = report;
    abend_name(machine->abend_code, abend->code);
    name_address(task, abend->address, machine->abend_location);
    machine->abend = (deckhand_abend){
        .code = machine->abend_code,
        .system_code = abend->code / SYSTEM_CODE(1) % SYSTEM_CODE(1),
        .user_code = abend->code % SYSTEM_CODE(1),
        .reason = abend->has_reason ? abend->reason : 0,
        .address = abend->address,
        .location = machine->abend_location,
        .report = report,
    };
    /* The message is the report's first line, without the name of the command. */
    const char *headline = report + strlen("deckhand: ");
    return embedding_fail(machine, DECKHAND_ABEND, "%.*s", (int)strcspn(headline, "\n"), headline);
}

const deckhand_abend *deckhand_last_abend(const deckhand_machine *machine)
{
    return machine && machine->abend.code ? &machine->abend : NULL;
}

static deckhand_status recover(deckhand_machine *machine, void *request)
{
    (void)request;
    Error error = {0};
    if (machine->phase == EMBEDDING_ABENDED && !host_calls_recover(&machine->calls, &error)) {
        error_format(&error, "%s; deckhand_start() begins afresh", error.message);
        return embedding_fail_with(machine, DECKHAND_ERROR, &error);
    }
    machine->phase = EMBEDDING_READY;
    return DECKHAND_OK;
}

deckhand_status deckhand_recover(deckhand_machine *machine)
{
    return embedding_guard(machine, EMBEDDING_READY | EMBEDDING_ABENDED, recover, NULL);
}
