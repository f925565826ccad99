#include "debugger/report/dd_report.h"

#include "debugger/core/dd_states.h"
#include "debugger/report/display.h"

enum { REPORTED_RECORD_BYTES = 256, OFFSET_DIGITS = 4 };

/* Prints where a data set stands, and up to `most_bytes` of its latest record. */
static void print_state(const Printer *printer, const DdState *state, uint32_t most_bytes)
{
    print_format(printer, "  %-8s %s\n", state->name, state->summary);
    if (!state->record.bytes)
        return;
    display_dump(printer, state->record.bytes, MIN(state->record.length, most_bytes), 0, OFFSET_DIGITS);
    if (state->record.length > most_bytes)
        print_format(printer, "  ...\n");
}

void dd_report_open(const Printer *printer)
{
    DdStates states = debuggee_dd_states(printer->debuggee);
    for (size_t i = 0; i < states.count && states.items[i].is_open; i++) {
        if (i == 0)
            print_format(printer, "\nOpen data sets:\n");
        print_state(printer, &states.items[i], REPORTED_RECORD_BYTES);
    }
    dd_states_free(&states);
}

void dd_report_all(const Printer *printer)
{
    DdStates states = debuggee_dd_states(printer->debuggee);
    VEC_EACH (state, &states)
        print_state(printer, state, UINT32_MAX);
    dd_states_free(&states);
}
