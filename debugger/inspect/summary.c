#include "debugger/inspect/summary.h"

#include "debugger/inspect/obstacles.h"
#include "frontend/disassemble.h"

/* A list of instructions is cut short after this many. */
enum { MOST_LISTED_INSTRUCTIONS = 20 };

static void print_heading(const Printer *printer, const char *heading)
{
    print_styled(printer, STYLE_EVENT, "\n%s", heading);
    print_format(printer, "\n");
}

static void end_line_with_location(const Printer *printer, uint32_t address)
{
    print_location(printer, address);
    print_format(printer, "\n");
}

static void print_site_location(const Printer *printer, const Inspection *inspection, uint32_t address)
{
    inspection_select(inspection);
    print_location(printer, address);
    if (inspection->program != program_running(printer->debuggee->task))
        print_format(printer, " in %s", inspection->program->name);
}

static void end_line_with_site(const Printer *printer, Site site)
{
    print_format(printer, "%-9s at ", site.sure ? "surely" : "possibly");
    print_site_location(printer, site.in, site.address);
    print_format(printer, "\n");
}

void inspect_print_members(const Printer *printer, const MemberList *members)
{
    print_format(printer, "Members (--entry NAME chooses one)\n");
    VEC_EACH (member, members)
        print_format(printer, "  %-8s %8zu bytes  %s%s\n", member->name, member->size, file_format_name(member->format),
                     member->alias ? ", alias" : "");
}

static void print_identity(const Printer *printer, const Findings *findings)
{
    const Inspection *inspection = findings_root(findings);
    CodeSize code = findings_code_size(findings);
    const Module *module = inspection->module;
    print_format(printer, "%s: %s%s, for %s services\n", module->name, file_format_name(module->format),
                 module->writer == CONVENTION_Z390 ? " from z390" : "",
                 module->dialect == DIALECT_Z390 ? "z390's" : "MVS");
    print_format(printer, "  %u bytes, of which %u are code that can be reached (%u surely); %zu relocation%s\n",
                 module->size, code.found, code.sure, module->relocations.count,
                 module->relocations.count == 1 ? "" : "s");
    print_format(printer, "  AMODE %u, RMODE %s%s%s; entered at ", inspection->program->amode,
                 module->rmode == 24 ? "24" : "ANY", module->reenterable ? ", reenterable" : "",
                 module->reusable ? ", reusable" : "");
    end_line_with_location(printer, inspection->program->entry);
}

static void print_obstacle(const Printer *printer, const Obstacle *obstacle)
{
    print_format(printer, "  %s", obstacle->message);
    if (obstacle->site.in) {
        print_format(printer, ", at ");
        print_site_location(printer, obstacle->site.in, obstacle->site.address);
    }
    print_format(printer, ".\n");
}

static void print_obstacles_that_are(const Printer *printer, const Obstacles *obstacles, bool sure)
{
    bool has_heading = false;
    VEC_EACH (obstacle, obstacles) {
        if (obstacle->site.sure != sure)
            continue;
        if (!has_heading)
            print_heading(printer, sure ? "Obstacles in code that is surely reached"
                                        : "Obstacles in code that only may be reached");
        has_heading = true;
        print_obstacle(printer, obstacle);
    }
}

static void print_obstacles(const Printer *printer, const Findings *findings)
{
    Obstacles obstacles = obstacles_find(findings);
    if (obstacles.count == 0)
        print_heading(printer, "Nothing was found that deckhand lacks");
    print_obstacles_that_are(printer, &obstacles, /* sure= */ true);
    print_obstacles_that_are(printer, &obstacles, /* sure= */ false);
    obstacles_free(&obstacles);
    if (findings->truncated)
        print_format(printer, "  A limit was reached, so only a part of the program was followed.\n");
    bool has_heading = false;
    VEC_EACH (dd, &findings->dds) {
        if (dd->defined)
            continue;
        if (!has_heading)
            print_heading(printer, "Data sets that are not given");
        has_heading = true;
        print_format(printer, "  To open %s, it needs --dd %s=PATH.\n", dd->name, dd->name);
    }
}

static const char *section_title(const Section *section)
{
    if (section->name[0])
        return section->name;
    return section->kind == SECTION_COMMON ? "(blank)" : "(private)";
}

static void print_sections(const Printer *printer, const Module *module)
{
    print_heading(printer, "Sections and entry points");
    /* Sections and symbols are both sorted by offset, so one pass puts each entry point below its section. */
    size_t next_symbol = 0;
    for (size_t index = 0; index < module->sections.count; index++) {
        const Section *section = &module->sections.items[index];
        print_format(printer, "  %-9s at %06X, length %06X  ", section_title(section), section->offset, section->size);
        if (section->segment)
            print_format(printer, "segment %u, ", section->segment);
        print_format(printer, "%s%s\n", section->kind == SECTION_COMMON ? "common, " : "",
                     module->parts.items[section->part].path);
        while (next_symbol < module->symbols.count && module->symbols.items[next_symbol].section <= index) {
            const ModuleSymbol *symbol = &module->symbols.items[next_symbol++];
            if (!symbol->is_section)
                print_format(printer, "    %-8s  +%06X\n", symbol->name,
                             symbol->offset - module->sections.items[symbol->section].offset);
        }
    }
}

static void print_unresolved_names(const Printer *printer, const Module *module)
{
    if (module->unresolved.count)
        print_heading(printer, "Unresolved names");
    VEC_EACH (name, &module->unresolved)
        print_format(printer, "  %-8s  %s%s\n", name->name, name->weak ? "weak, " : "",
                     module->parts.items[name->part].path);
}

/* Ends the line of an SVC or of a set of instructions. */
static void print_uses(const Printer *printer, Uses uses, bool supported)
{
    print_format(printer, "%-7s%6u, ", supported ? "" : "LACKING", uses.count);
    if (uses.sure_count < uses.count)
        print_format(printer, "%u sure, ", uses.sure_count);
    print_format(printer, uses.count == 1 ? "at " : "first at ");
    print_site_location(printer, uses.first.in, uses.first.address);
    print_format(printer, "\n");
}

static void print_svcs(const Printer *printer, const Findings *findings)
{
    bool has_heading = false;
    for (unsigned number = 0; number < SVC_COUNT; number++) {
        Uses uses = findings_svc_uses(findings, number);
        if (uses.count == 0)
            continue;
        if (!has_heading) {
            print_heading(printer, "SVCs");
            has_heading = true;
        }
        const char *name = inspection_svc_name(findings_root(findings), number);
        print_format(printer, "  %3u %-24s ", number, name ? name : "");
        print_uses(printer, uses, inspection_supports_svc(findings_root(findings), number));
    }
}

static void print_fetches(const Printer *printer, const Findings *findings)
{
    if (findings->fetches.count)
        print_heading(printer, "Modules");
    VEC_EACH (fetch, &findings->fetches) {
        const ModuleNeed *need = &fetch->need;
        print_format(printer, "  %-8s  %-8s  %-10s %-8s ", *need->name ? need->name : "?",
                     module_service_name(need->service), whereabouts_name(fetch->whereabouts),
                     need->returns_errors ? "optional" : "");
        end_line_with_site(printer, fetch->site);
    }
}

static void print_pcs(const Printer *printer, const Findings *findings)
{
    if (findings->pcs.count)
        print_heading(printer, "PCs");
    VEC_EACH (pc, &findings->pcs) {
        if (pc->need.is_known)
            print_format(printer, "  %5X %-22s %-8s", pc->need.number, pc->name ? pc->name : "",
                         pc->supported ? "" : "LACKING");
        else
            print_format(printer, "  %5s %-31s", "?", "known only when it runs");
        end_line_with_site(printer, pc->site);
    }
}

static void print_fields(const Printer *printer, const Findings *findings)
{
    if (findings->fields.count)
        print_heading(printer, "Fields of control blocks that deckhand does not fill");
    VEC_EACH (field, &findings->fields) {
        print_format(printer, "  %-24s %-13s", field->name, field_use_name(field->use));
        end_line_with_site(printer, field->site);
    }
}

static const char *direction_text(const DdUse *dd)
{
    if (dd->input)
        return dd->output ? "input and output" : "input";
    return dd->output ? "output" : "";
}

static void print_dds(const Printer *printer, const Findings *findings)
{
    if (findings->dds.count)
        print_heading(printer, "DD names");
    VEC_EACH (dd, &findings->dds) {
        print_format(printer, "  %-8s  %-18s %-11s DCB at ", dd->name, direction_text(dd),
                     dd->defined ? "defined" : "not defined");
        print_site_location(printer, dd->in, dd->dcb);
        print_format(printer, "\n");
    }
}

static void print_instruction_sets(const Printer *printer, const Findings *findings)
{
    print_heading(printer, "Instructions");
    for (InsnSet set = 0; set < SET_COUNT; set++) {
        Uses uses = findings_set_uses(findings, set);
        if (uses.count == 0)
            continue;
        print_format(printer, "  %-28s ", insn_set_name(set));
        print_uses(printer, uses, inspection_supports_set(set));
    }
}

/* A SiteList is a list of instructions that is being printed. */
typedef struct SiteList {
    const Printer *printer;
    const char *heading;
    size_t count;
} SiteList;

/* Begins a line with the location of an instruction and its text. Returns false if the list is long enough. */
static bool begin_site(SiteList *list, const Inspection *inspection, uint32_t address)
{
    list->count++;
    if (list->count == 1)
        print_heading(list->printer, list->heading);
    if (list->count > MOST_LISTED_INSTRUCTIONS)
        return false;
    char text[DISASSEMBLY_SIZE];
    Insn insn = flow_insn(&inspection->flow, flow_node(&inspection->flow, address));
    disassemble(&insn, NULL, text);
    print_format(list->printer, "  ");
    print_site_location(list->printer, inspection, address);
    print_format(list->printer, ": %s", text);
    return true;
}

static void print_sites(SiteList *list, const Inspection *inspection, const AddressList *addresses)
{
    VEC_EACH (address, addresses)
        if (begin_site(list, inspection, *address))
            print_format(list->printer, inspection_is_sure(inspection, *address) ? "\n" : " (may be reached)\n");
}

/* Ends a list with the number of the instructions that were left out, if any were. */
static void end_sites(const SiteList *list)
{
    if (list->count > MOST_LISTED_INSTRUCTIONS)
        print_format(list->printer, "  and %zu more; --json lists all\n", list->count - MOST_LISTED_INSTRUCTIONS);
}

static void print_warnings(const Printer *printer, const Findings *findings)
{
    SiteList list = {.printer = printer, .heading = "Warnings"};
    EACH_OWN_INSPECTION (each, findings) {
        CodeWarnings warnings = inspection_warnings(*each);
        VEC_EACH (warning, &warnings) {
            if (!begin_site(&list, *each, warning->address))
                continue;
            print_format(printer, ": %s", warning->message);
            if (warning->target) {
                print_format(printer, ", at ");
                print_location(printer, warning->target);
            }
            print_format(printer, "\n");
        }
        VEC_FREE(&warnings);
    }
    end_sites(&list);
}

static void print_code_stores(const Printer *printer, const Findings *findings)
{
    SiteList list = {.printer = printer, .heading = "Stores into code"};
    EACH_OWN_INSPECTION (each, findings) {
        VEC_EACH (store, &(*each)->report.code_stores) {
            if (!begin_site(&list, *each, store->writer))
                continue;
            print_format(printer, " changes ");
            end_line_with_location(printer, store->target);
        }
    }
    end_sites(&list);
}

static void print_doubtful_code(const Printer *printer, const Findings *findings)
{
    SiteList opcodes = {.printer = printer, .heading = "Unknown operation codes"};
    EACH_OWN_INSPECTION (each, findings)
        print_sites(&opcodes, *each, &(*each)->report.unknown_opcodes);
    end_sites(&opcodes);
    SiteList branches = {.printer = printer, .heading = "Branches that could not be resolved"};
    EACH_OWN_INSPECTION (each, findings)
        print_sites(&branches, *each, &(*each)->report.unresolved_branches);
    end_sites(&branches);
}

void inspect_print_summary(const Printer *printer, const Findings *findings, const MemberList *members)
{
    const Module *module = findings_root(findings)->module;
    print_identity(printer, findings);
    print_obstacles(printer, findings);
    if (members->count) {
        print_format(printer, "\n");
        inspect_print_members(printer, members);
    }
    print_sections(printer, module);
    print_unresolved_names(printer, module);
    print_fetches(printer, findings);
    print_svcs(printer, findings);
    print_pcs(printer, findings);
    print_fields(printer, findings);
    print_dds(printer, findings);
    print_instruction_sets(printer, findings);
    print_code_stores(printer, findings);
    print_doubtful_code(printer, findings);
    print_warnings(printer, findings);
}
