#include "debugger/inspect/inspection.h"

#include "analysis/discovery.h"
#include "dataset/data_sets.h"
#include "debugger/inspect/module_image.h"
#include "loader/linker/link.h"
#include "support/ascii.h"
#include "support/ebcdic.h"

void inspection_select(const Inspection *inspection)
{
    const Module *module = inspection->module;
    for (unsigned segment = ROOT_SEGMENT; segment <= module->segments.count; segment++)
        module->resident[segment] = module_segment_is_on_path(module, inspection->segment, segment);
}

static void describe_program(Inspection *inspection, const InspectionRequest *request)
{
    const ModuleImageRequest described = {.module = inspection->module,
                                          .sources = inspection->debuggee->sources,
                                          .codepage = &inspection->debuggee->task->step->codepage,
                                          .origin = inspection->program->origin,
                                          .entry = inspection->program->entry,
                                          .is_entered = request->is_entered,
                                          .segment = request->segment};
    inspection->image = module_image_make(&described, inspection->bytes);
    VEC_EACH (entry, &request->entries)
        VEC_PUSH(&inspection->image.called_entries, *entry);
}

/* A DCB without a valid name is one whose name the program fills in, and is left out. */
static void note_dd(Inspection *inspection, DdUse found, const uint8_t *ddname)
{
    char assembled[NAME_SIZE];
    ebcdic_to_name(assembled, ddname, NAME_LENGTH);
    if (!name_parse(found.name, assembled, strlen(assembled)) || is_digit(found.name[0]))
        return;
    found.in = inspection;
    found.defined = data_sets_find(inspection->debuggee->task->step->data_sets, found.name) != NULL;
    VEC_PUSH(&inspection->dds, found);
}

static void note_dcb(Inspection *inspection, const uint8_t *dcb, uint32_t address)
{
    /* Until OPEN, MACRF has one byte for input and one for output at these offsets. */
    enum { MACRF_INPUT_OFFSET = 50, MACRF_OUTPUT_OFFSET = 51 };
    /* These two bits stand for GET and READ in the first of those bytes, and for PUT and WRITE in the second. */
    enum { MACRF_TRANSFERS = 0x60 };
    DdUse found = {.dcb = address,
                   .input = dcb[MACRF_INPUT_OFFSET] & MACRF_TRANSFERS,
                   .output = dcb[MACRF_OUTPUT_OFFSET] & MACRF_TRANSFERS};
    note_dd(inspection, found, dcb + DDNAME_OFFSET);
}

/* A DCB is recognised as it was assembled, before its address constants are relocated. */
static void find_dds(Inspection *inspection)
{
    const Module *module = inspection->module;
    uint8_t *text =
        inspection->segment > ROOT_SEGMENT ? module_segment(module, inspection->segment)->image : module->image;
    const Module own = {.image = text, .size = inspection->end - inspection->start};
    for (uint32_t offset = 0; offset < own.size; offset += SIZE_WORD)
        if (module_has_dcb_at(&own, offset))
            note_dcb(inspection, text + offset, inspection->start + offset);
    /* OPEN's list also leads to DCBs that are short or unusual, as those for EXCP are, and to copies with other names.
     */
    VEC_EACH (open, &inspection->needs.opens)
        note_dd(inspection, (DdUse){.dcb = open->address, .input = open->for_input, .output = open->for_output},
                open->ddname);
}

Inspection *inspection_make(const InspectionRequest *request)
{
    const Module *module = request->program->module;
    const OverlaySegment *segment = request->segment ? module_segment(module, request->segment) : NULL;
    uint32_t start = request->program->origin + (segment ? segment->offset : 0);
    Inspection *inspection = alloc_zeroed(1, sizeof *inspection);
    *inspection = (Inspection){.debuggee = request->debuggee,
                               .program = request->program,
                               .module = module,
                               .segment = request->segment,
                               .is_sure = request->is_sure,
                               .start = start,
                               .end = start + (segment ? segment->size : module->size),
                               .bytes = alloc_zeroed(module->size, 1)};
    describe_program(inspection, request);
    discover_flow(&inspection->flow, &inspection->image);
    module_report_make_within(&inspection->report, &inspection->flow, inspection->start, inspection->end);
    needs_find(&inspection->needs, &inspection->flow, module->dialect, inspection->start, inspection->end);
    find_dds(inspection);
    return inspection;
}

void inspection_free(Inspection *inspection)
{
    VEC_FREE(&inspection->dds);
    needs_release(&inspection->needs);
    module_report_release(&inspection->report);
    flow_release(&inspection->flow);
    image_release(&inspection->image);
    free(inspection->bytes);
    free(inspection);
}

const char *inspection_svc_name(const Inspection *inspection, unsigned number)
{
    return inspection->debuggee->task->space->dialect->svcs[number].name;
}

bool inspection_supports_svc(const Inspection *inspection, unsigned number)
{
    return inspection->debuggee->task->space->dialect->svcs[number].service != NULL ||
           inspection->debuggee->task->step->options.svc_answers[number].given;
}

bool inspection_supports_set(InsnSet set)
{
    return set != SET_PRIVILEGED && set != SET_UNSUPPORTED;
}

bool inspection_is_unsupported(const Inspection *inspection)
{
    const ModuleReport *report = &inspection->report;
    VEC_EACH (name, &inspection->module->unresolved)
        if (!name->weak)
            return true;
    for (unsigned number = 0; number < SVC_COUNT; number++)
        if (report->svcs[number].count && !inspection_supports_svc(inspection, number))
            return true;
    for (InsnSet set = 0; set < SET_COUNT; set++)
        if (report->sets[set].count && !inspection_supports_set(set))
            return true;
    return report->unknown_opcodes.count != 0;
}
