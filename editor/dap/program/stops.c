#include "editor/dap/program/stops.h"

#include "debugger/report/abend_report.h"
#include "editor/dap/program/disassembly.h"
#include "editor/dap/program/printed_text.h"
#include "editor/dap/program/stack.h"

static const char *reason_of_hits(const StopEvent *event)
{
    VEC_EACH (hit, &event->hits)
        if (hit->kind == POINT_STORAGE || hit->kind == POINT_REGISTER)
            return "data breakpoint";
    return "breakpoint";
}

/* The diagnosis reads storage, so it is made before the user can mend anything, and kept. */
static DapResume report_abend(ProgramTarget *target, const Abend *abend)
{
    PrintedText printed;
    abend_report_cause(printed_text_begin(&printed, target->debuggee));
    target->abend_cause = printed_text_end(&printed);
    char name[ABEND_NAME_SIZE], description[sizeof "Abend " + ABEND_NAME_SIZE];
    abend_name(name, abend->code);
    (void)snprintf(description, sizeof description, "Abend %s", name);
    char *headline = alloc_format("%.*s", (int)strcspn(target->abend_cause, "\n"), target->abend_cause);
    DapResume resume = dap_stop(target->adapter, &(DapStop){.reason = "exception",
                                                            .description = description,
                                                            .text = headline,
                                                            .thread = target->stopped_task});
    free(headline);
    return resume;
}

DapResume program_report_stop(ProgramTarget *target, const char *reason)
{
    const StopEvent *event = debug_session_latest_stop(target->session);
    const Abend *abend = program_present_abend(target);
    if (abend)
        return report_abend(target, abend);
    if (event->reason == STOPPED_BY_POINT)
        reason = reason_of_hits(event);
    else if (event->reason == STOPPED_BY_INTERRUPT)
        reason = "pause";
    return dap_stop(target->adapter, &(DapStop){.reason = reason, .thread = target->debuggee->task->number});
}

bool program_exception_info(void *context, const json_t *arguments, json_t *body, Error *error)
{
    const ProgramTarget *target = context;
    const StopEvent *event = debug_session_latest_stop(target->session);
    const char *cause = target->abend_cause;
    if (!cause || json_member_integer(arguments, "threadId", target->stopped_task) != target->stopped_task)
        return FAIL(error, "the task has not stopped at an abend");
    char name[ABEND_NAME_SIZE];
    abend_name(name, event->abend->code);
    /* Behind an empty line come the instructions around, which the editor shows in its own way. */
    const char *gap = strstr(cause, "\n\n");
    json_t *description = json_text_sized(cause, gap ? (size_t)(gap - cause) : strlen(cause));
    json_object_update_new(body,
                           json_pack("{s:s, s:o, s:s, s:{s:s, s:o}}", "exceptionId", name, "description", description,
                                     "breakMode", event->reason == STOPPED_BY_ABEND ? "unhandled" : "always", "details",
                                     "typeName", name, "message", json_text(cause)));
    return true;
}

/* A target's id is its address. */
bool program_goto_targets(void *context, const json_t *arguments, json_t *body, Error *error)
{
    const ProgramTarget *target = context;
    const json_t *source = json_object_get(arguments, "source");
    CodeLine line = {0};
    if (!program_find_line(
            target, json_member_integer(source, "sourceReference", 0), json_member_text(source, "path", ""),
            dap_line_from_editor(target->link, json_member_integer(arguments, "line", -1)), &line, error))
        return false;
    json_t *targets = json_array();
    VEC_EACH (address, &line.addresses) {
        char name[ADDRESS_TEXT_SIZE];
        name_address(target->debuggee->task, *address, name);
        json_array_append_new(targets,
                              json_pack("{s:I, s:o, s:I, s:o}", "id", (json_int_t)*address, "label", json_text(name),
                                        "line", dap_line_for_editor(target->link, line.number),
                                        "instructionPointerReference", dap_memory_reference(*address)));
    }
    json_object_set_new(body, "targets", targets);
    VEC_FREE(&line.addresses);
    return true;
}

bool program_goto(void *context, const json_t *arguments, json_t *body, Error *error)
{
    (void)body;
    ProgramTarget *target = context;
    json_int_t address = json_member_integer(arguments, "targetId", -1);
    Insn insn;
    if (address < 0 || !debuggee_decode(target->debuggee, (uint64_t)address, &insn))
        return FAIL(error, "there is no goto target with the id %lld", address);
    unsigned task = (unsigned)json_member_integer(arguments, "threadId", target->debuggee->task->number);
    if (!debug_session_select_task(target->session, task, error) ||
        !named_register_write(&target->space->m->cpu, (NamedRegister){.kind = REGISTER_PC}, address, error))
        return false;
    target->has_changed = true;
    dap_leave_stop(target->adapter);
    return true;
}
