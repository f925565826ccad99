#include "debugger/inspect/findings.h"

#include "loader/overlay_tables.h"
#include "svc/mvs/io/pool.h"

/* The lists are searched from end to end, so each has this limit. */
enum { MOST_FINDINGS = 2000 };

Site site_at(const Inspection *inspection, uint32_t address)
{
    return (Site){.in = inspection, .address = address, .sure = inspection_is_sure(inspection, address)};
}

void site_prefer(Site *site, Site other)
{
    if (!site->in || (other.sure && !site->sure))
        *site = other;
}

/* Appends the addresses in segment `called` that the caller surely reaches through its entry table. */
static void append_called_entries(AddressList *entries, const Inspection *caller, uint8_t called)
{
    const OverlaySegment *segment = module_segment(caller->module, caller->segment);
    uint32_t table = caller->image.origin + segment->entab;
    /* The last line of the table is no entry. */
    for (uint32_t line = table; line + ENTAB_LINE_SIZE < table + segment->entab_size; line += ENTAB_LINE_SIZE)
        if (flow_is_sure(&caller->flow, line) && *image_bytes(&caller->image, line + ENTAB_SEGMENT) == called)
            VEC_PUSH(entries, image_address_constant(&caller->image, line + ENTAB_TARGET, SIZE_WORD));
}

static void inspect_module(Findings *findings, InspectionRequest request)
{
    size_t segment_count = request.program->module->segments.count;
    if (segment_count == 0) {
        VEC_PUSH(&findings->inspections, inspection_make(&request));
        return;
    }
    size_t first = findings->inspections.count;
    for (size_t number = ROOT_SEGMENT; number <= segment_count; number++) {
        request.segment = (uint8_t)number;
        request.entries.count = 0;
        for (size_t i = first; i < findings->inspections.count; i++)
            append_called_entries(&request.entries, findings->inspections.items[i], request.segment);
        VEC_PUSH(&findings->inspections, inspection_make(&request));
    }
    VEC_FREE(&request.entries);
}

static bool is_same_fetch(const FetchFinding *known, const ModuleNeed *need, const Inspection *inspection)
{
    const ModuleNeed *other = &known->need;
    if (strcmp(other->name, need->name) != 0 || other->service != need->service)
        return false;
    if (!*need->name)
        return known->site.in == inspection && other->address == need->address;
    return other->has_library == need->has_library && other->returns_errors == need->returns_errors;
}

static void note_fetch(Findings *findings, const Inspection *inspection, const ModuleNeed *need)
{
    Site site = site_at(inspection, need->address);
    VEC_EACH (known, &findings->fetches) {
        if (is_same_fetch(known, need, inspection)) {
            site_prefer(&known->site, site);
            return;
        }
    }
    if (findings->fetches.count < MOST_FINDINGS)
        VEC_PUSH(&findings->fetches, (FetchFinding){.need = *need, .whereabouts = MODULE_UNNAMED, .site = site});
    else
        findings->truncated = true;
}

static void note_pc(Findings *findings, const Inspection *inspection, const PcNeed *need)
{
    Site site = site_at(inspection, need->address);
    VEC_EACH (known, &findings->pcs) {
        if (known->need.is_known == need->is_known && known->need.number == need->number) {
            site_prefer(&known->site, site);
            return;
        }
    }
    const DialectOps *dialect = inspection->debuggee->task->space->dialect;
    const PcEntry *entry = need->is_known ? dialect_find_pc(dialect, need->number) : NULL;
    PcFinding found = {
        .need = *need, .name = entry ? entry->name : NULL, .supported = entry && entry->service, .site = site};
    if (findings->pcs.count < MOST_FINDINGS)
        VEC_PUSH(&findings->pcs, found);
    else
        findings->truncated = true;
}

static void note_field(Findings *findings, const Inspection *inspection, const FieldNeed *need)
{
    FieldFinding found = {.use = need->use, .site = site_at(inspection, need->address)};
    field_location_name(need->location, found.name);
    VEC_EACH (known, &findings->fields) {
        if (strcmp(known->name, found.name) != 0)
            continue;
        if (found.use > known->use)
            *known = found;
        else if (found.use == known->use)
            site_prefer(&known->site, found.site);
        return;
    }
    VEC_PUSH(&findings->fields, found);
}

static void note_findings(Findings *findings, const Inspection *inspection)
{
    VEC_EACH (need, &inspection->needs.modules)
        note_fetch(findings, inspection, need);
    VEC_EACH (need, &inspection->needs.pcs)
        note_pc(findings, inspection, need);
    VEC_EACH (need, &inspection->needs.fields)
        note_field(findings, inspection, need);
    if (inspection->flow.truncated)
        findings->truncated = true;
}

static bool is_inspected(const Findings *findings, const char *name)
{
    VEC_EACH (each, &findings->inspections)
        if (strcmp((*each)->program->name, name) == 0)
            return true;
    return false;
}

/* Seeks the module as a run would, and inspects it if it is new. */
static Whereabouts follow_fetch(Findings *findings, const FetchFinding *fetch)
{
    const Debuggee *debuggee = findings_root(findings)->debuggee;
    const ModuleNeed *need = &fetch->need;
    if (need->service == BY_LINK && findings_root(findings)->module->dialect == DIALECT_MVS &&
        pool_serves_link(need->name))
        return MODULE_BUILT_IN;
    if (is_inspected(findings, need->name))
        return MODULE_FOUND;
    Program *program;
    Error error = {0};
    FetchResult result =
        program_fetch(debuggee->task, &(ProgramRequest){.name = need->name, .use = PROGRAM_TO_LOAD}, &program, &error);
    error_clear(&error);
    if (result == FETCH_MISSING)
        return need->has_library ? MODULE_ELSEWHERE : MODULE_MISSING;
    if (result == FETCH_DAMAGED)
        return MODULE_UNUSABLE;
    if (result == FETCH_NO_ROOM || debuggee->task->space->programs.present.count > FINDINGS_MOST_MODULES) {
        findings->truncated = true;
    } else if (need->service != BY_BLDL) {
        /* What LOAD brings in may be a table, so its entry point is only a guess at code. */
        bool is_entered = need->service != BY_LOAD;
        inspect_module(findings, (InspectionRequest){.debuggee = debuggee,
                                                     .program = program,
                                                     .is_entered = is_entered,
                                                     .is_sure = is_entered && fetch->site.sure});
    }
    return MODULE_FOUND;
}

static bool is_sought(const FetchFinding *fetch)
{
    return *fetch->need.name && fetch->whereabouts == MODULE_UNNAMED && fetch->need.service != BY_IDENTIFY;
}

/* A module is inspected once, so the calls that surely enter one come first. Returns null if none is left. */
static FetchFinding *next_to_follow(const Findings *findings)
{
    FetchFinding *other = NULL;
    VEC_EACH (fetch, &findings->fetches) {
        if (!is_sought(fetch))
            continue;
        if (fetch->site.sure && fetch->need.service != BY_LOAD)
            return fetch;
        if (!other)
            other = fetch;
    }
    return other;
}

static void follow_fetches(Findings *findings)
{
    size_t noted = 0;
    for (;;) {
        for (; noted < findings->inspections.count; noted++)
            note_findings(findings, findings->inspections.items[noted]);
        FetchFinding *fetch = next_to_follow(findings);
        if (!fetch)
            return;
        fetch->whereabouts = follow_fetch(findings, fetch);
    }
}

static void settle_identified_names(Findings *findings)
{
    VEC_EACH (identify, &findings->fetches) {
        if (identify->need.service != BY_IDENTIFY || !*identify->need.name)
            continue;
        VEC_EACH (fetch, &findings->fetches)
            if (fetch->whereabouts != MODULE_FOUND && strcmp(fetch->need.name, identify->need.name) == 0)
                fetch->whereabouts = MODULE_IDENTIFIED;
    }
}

static void gather_dds(Findings *findings)
{
    Map indexes = {0};
    VEC_EACH (each, &findings->inspections) {
        VEC_EACH (dd, &(*each)->dds) {
            bool added;
            MapEntry *entry = map_add(&indexes, dd->name, &added);
            if (added) {
                entry->number = findings->dds.count;
                VEC_PUSH(&findings->dds, *dd);
            }
            DdUse *known = &findings->dds.items[entry->number];
            if (known->in->program != dd->in->program)
                continue;
            known->input = known->input || dd->input;
            known->output = known->output || dd->output;
        }
    }
    map_free(&indexes);
}

void findings_make(Findings *findings, const Debuggee *debuggee, FindingReach reach)
{
    *findings = (Findings){0};
    inspect_module(findings, (InspectionRequest){.debuggee = debuggee,
                                                 .program = program_running(debuggee->task),
                                                 .is_entered = true,
                                                 .is_sure = true});
    findings->own_count = findings->inspections.count;
    if (reach == FINDINGS_OWN_MODULE)
        return;
    follow_fetches(findings);
    settle_identified_names(findings);
    gather_dds(findings);
}

Whereabouts findings_add_module(Findings *findings, const char *name)
{
    FetchFinding fetch = {.need.service = BY_LOAD};
    strncpy(fetch.need.name, name, NAME_LENGTH);
    Whereabouts whereabouts = follow_fetch(findings, &fetch);
    follow_fetches(findings);
    settle_identified_names(findings);
    return whereabouts;
}

void findings_release(Findings *findings)
{
    VEC_EACH (each, &findings->inspections)
        inspection_free(*each);
    VEC_FREE(&findings->inspections);
    VEC_FREE(&findings->fetches);
    VEC_FREE(&findings->pcs);
    VEC_FREE(&findings->fields);
    VEC_FREE(&findings->dds);
}

static void add_uses(Uses *sum, const Inspection *inspection, UseCount uses)
{
    if (uses.count && !sum->count)
        sum->first = site_at(inspection, uses.first);
    sum->count += uses.count;
    sum->sure_count += uses.sure_count;
}

Uses findings_svc_uses(const Findings *findings, unsigned number)
{
    Uses sum = {0};
    EACH_OWN_INSPECTION (each, findings)
        add_uses(&sum, *each, (*each)->report.svcs[number]);
    return sum;
}

Uses findings_set_uses(const Findings *findings, InsnSet set)
{
    Uses sum = {0};
    EACH_OWN_INSPECTION (each, findings)
        add_uses(&sum, *each, (*each)->report.sets[set]);
    return sum;
}

Uses findings_instruction_uses(const Findings *findings, unsigned id)
{
    Uses sum = {0};
    EACH_OWN_INSPECTION (each, findings)
        add_uses(&sum, *each, (*each)->report.instructions[id]);
    return sum;
}

CodeSize findings_code_size(const Findings *findings)
{
    CodeSize size = {0};
    EACH_OWN_INSPECTION (each, findings) {
        size.found += (*each)->report.code_bytes;
        size.sure += (*each)->report.sure_code_bytes;
    }
    return size;
}

const char *whereabouts_name(Whereabouts whereabouts)
{
    static const char *const names[] = {
        [MODULE_FOUND] = "found",         [MODULE_MISSING] = "missing",       [MODULE_UNUSABLE] = "unusable",
        [MODULE_ELSEWHERE] = "elsewhere", [MODULE_IDENTIFIED] = "identified", [MODULE_BUILT_IN] = "built in",
        [MODULE_UNNAMED] = "unknown"};
    return names[whereabouts];
}

const char *field_use_name(FieldUse use)
{
    static const char *const names[] = {
        [FIELD_READ] = "read", [FIELD_READ_THROUGH] = "read through", [FIELD_CALLED] = "called"};
    return names[use];
}
