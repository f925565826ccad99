#include "debugger/monitor/stop_display.h"

#include "debugger/report/abend_report.h"
#include "debugger/report/display.h"
#include "debugger/report/values.h"
#include "support/fatal.h"

/* A watched area with no type and more bytes than this is shown from its first byte that has changed. */
enum { LONGEST_WHOLE_AREA = 32 };

void stop_display_position(const Printer *printer)
{
    uint64_t pc = debuggee_cpu(printer->debuggee)->pc;
    const SourceLine *line = debuggee_locate(printer->debuggee, pc).line;
    if (line)
        display_source_line(printer, line);
    if (display_instruction(printer, pc, pc) == 0)
        print_format(printer, "=> %08X: no instruction can be fetched from here\n", (uint32_t)pc);
}

static void print_watched_storage(const Printer *printer, const PointHit *hit, const Bytes *value)
{
    FieldType type = hit->type;
    uint32_t skipped = 0;
    if (type.length > LONGEST_WHOLE_AREA && !type.letter) {
        while (hit->new_value.items[skipped] == hit->old_value.items[skipped])
            skipped++;
        type.length -= skipped;
        print_format(printer, "at +%X, ", skipped);
    }
    print_field(printer, type, value->items + skipped);
}

static void print_watched(const Printer *printer, const PointHit *hit, const char *age, const Bytes *value)
{
    print_format(printer, "  %s value: ", age);
    if (hit->kind == POINT_STORAGE)
        print_watched_storage(printer, hit, value);
    else
        print_register(printer, hit->reg, get_be(value->items, (unsigned)value->count));
    print_format(printer, "\n");
}

static void print_change_source(const Printer *printer, ChangeSource source)
{
    if (source.address == 0) {
        print_format(printer, "  Changed by the system\n");
        return;
    }
    print_format(printer, source.is_service ? "  Changed by the service called at " : "  Changed by ");
    print_location(printer, source.address);
    Insn insn;
    if (debuggee_decode(printer->debuggee, source.address, &insn)) {
        char text[DISASSEMBLY_SIZE];
        disassemble(&insn, NULL, text);
        print_format(printer, ": %s", text);
    }
    print_format(printer, "\n");
}

static void print_hit(const Printer *printer, const StopEvent *event, const PointHit *hit)
{
    print_styled(printer, STYLE_EVENT, "%s %u", point_title(hit->kind, hit->temporary), hit->number);
    if (hit->kind == POINT_STORAGE || hit->kind == POINT_REGISTER) {
        print_format(printer, ": %s\n", hit->text);
        print_watched(printer, hit, "Old", &hit->old_value);
        print_watched(printer, hit, "New", &hit->new_value);
        print_change_source(printer, event->changed_by);
    } else {
        if (hit->svc != POINT_ANY_SVC) {
            const char *name = printer->debuggee->task->space->dialect->svcs[hit->svc].name;
            print_format(printer, ", SVC %d (%s)", hit->svc, name ? name : "unknown");
        }
        print_format(printer, ", ");
        print_location(printer, hit->kind == POINT_ABEND ? event->abend->address : event->address);
        print_format(printer, "\n");
    }
    if (hit->condition_error.message)
        print_format(printer, "  Its condition cannot be evaluated: %s\n", hit->condition_error.message);
}

void stop_display_task(const Printer *printer)
{
    const Task *task = printer->debuggee->task;
    print_format(printer, "[Task %u (%s)]\n", task->number, task->name);
}

void stop_display_interrupt(const Printer *printer)
{
    print_styled(printer, STYLE_EVENT, "\nInterrupted\n");
}

void stop_display_causes(const Printer *printer, const StopEvent *event)
{
    if (event->task_changed && event->reason != STOPPED_BY_END)
        stop_display_task(printer);
    if (event->interrupted)
        stop_display_interrupt(printer);
    VEC_EACH (hit, &event->hits)
        print_hit(printer, event, hit);
}

static const char *what_continue_does(Catcher catcher)
{
    switch (catcher) {
    case CATCHER_INTERRUPTION_EXIT:
        return "gives it to the SPIE or ESPIE exit";
    case CATCHER_RECOVERY_ROUTINE:
        return "gives it to the recovery routine";
    case CATCHER_PARENT:
        return "lets it end the subtask";
    case CATCHER_NONE:
        break;
    }
    UNREACHABLE();
}

void stop_display_outcome(const Printer *printer, const StopEvent *event)
{
    switch (event->reason) {
    case STOPPED_BY_END:
        print_format(printer, "The program ended with return code %d.\n", (int32_t)event->return_code);
        break;
    case STOPPED_BY_ABEND:
        abend_report_cause(printer);
        if (event->abend_completed)
            print_format(printer, "\nThe instruction has had its effect; 'continue' goes on behind it.\n");
        else
            print_format(printer, "\n'continue' tries the instruction again; 'jump' goes elsewhere.\n");
        break;
    case STOPPED_BY_FAILURE:
        abend_report_cause(printer);
        print_format(printer, "\n'continue' %s; 'jump' goes on as if it had not happened.\n",
                     what_continue_does(event->catcher));
        break;
    case STOPPED_BY_POINT:
    case STOPPED_BY_INTERRUPT:
    case STOPPED_AS_ASKED:
        stop_display_position(printer);
        break;
    }
}

bool stop_is_plain(const StopEvent *event)
{
    VEC_EACH (hit, &event->hits)
        if (hit->kind != POINT_BREAK || hit->condition_error.message)
            return false;
    return event->reason != STOPPED_BY_END && !event->abend;
}
