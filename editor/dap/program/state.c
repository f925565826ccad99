#include "editor/dap/program/state.h"

static void invalidate(const ProgramTarget *target, const char *area)
{
    if (dap_editor_supports(target->link, "supportsInvalidatedEvent"))
        dap_send_event(target->link, "invalidated", json_pack("{s:[s]}", "areas", area));
}

void program_note_change(ProgramTarget *target)
{
    target->has_changed = true;
    invalidate(target, "variables");
}

void program_note_move(const ProgramTarget *target)
{
    invalidate(target, "stacks");
}
