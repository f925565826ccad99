/*
 * The values are built with Jansson. In the formats of json_pack(), "s" is a key or a string, "i" an int, "I" a
 * json_int_t, "b" a boolean, and "o" a value that the new object takes over.
 */
#include "debugger/inspect/json.h"

#include <jansson.h>

#include "debugger/inspect/obstacles.h"
#include "frontend/disassemble.h"
#include "support/printable.h"
#include "support/text.h"

/*
 * Returns a string, or JSON's null for a null pointer. A path or a name may be any bytes, but JSON takes only UTF-8, so
 * in any other text each byte beyond ASCII becomes a question mark.
 */
static json_t *text(const char *bytes)
{
    json_t *string = bytes ? json_string(bytes) : json_null();
    if (string)
        return string;
    char *copy = alloc_string(bytes);
    for (char *at = copy; *at; at++)
        if ((uint8_t)*at >= ASCII_END)
            *at = '?';
    string = json_string(copy);
    free(copy);
    return string;
}

/* Returns the object that docs/inspect.md calls a location. */
static json_t *location(const Inspection *inspection, uint32_t address)
{
    char name[ADDRESS_TEXT_SIZE];
    inspection_select(inspection);
    name_address(inspection->debuggee->task, address, name);
    json_t *object =
        json_pack("{s:o, s:I}", "place", text(name), "offset", (json_int_t)address - inspection->image.origin);
    if (inspection->segment)
        json_object_set_new(object, "segment", json_integer(inspection->segment));
    if (inspection->program != program_running(inspection->debuggee->task))
        json_object_set_new(object, "module", text(inspection->program->name));
    const SourceLine *line = debuggee_locate(inspection->debuggee, address).line;
    if (line)
        json_object_update_new(object,
                               json_pack("{s:o, s:I}", "file", text(line->path), "line", (json_int_t)line->number));
    return object;
}

/* Returns the location of an instruction, with its text. */
static json_t *site(const Inspection *inspection, uint32_t address)
{
    char disassembly[DISASSEMBLY_SIZE];
    Insn insn = flow_insn(&inspection->flow, flow_node(&inspection->flow, address));
    disassemble(&insn, NULL, disassembly);
    json_t *object = location(inspection, address);
    json_object_set_new(object, "instruction", text(disassembly));
    json_object_set_new(object, "sure", json_boolean(inspection_is_sure(inspection, address)));
    return object;
}

static void append_sites(json_t *array, const Inspection *inspection, const AddressList *addresses)
{
    VEC_EACH (address, addresses)
        json_array_append_new(array, site(inspection, *address));
}

static json_t *unknown_opcodes(const Findings *findings)
{
    json_t *array = json_array();
    EACH_OWN_INSPECTION (each, findings)
        append_sites(array, *each, &(*each)->report.unknown_opcodes);
    return array;
}

static json_t *unresolved_branches(const Findings *findings)
{
    json_t *array = json_array();
    EACH_OWN_INSPECTION (each, findings)
        append_sites(array, *each, &(*each)->report.unresolved_branches);
    return array;
}

static json_t *warning_of(const Inspection *inspection, const CodeWarning *warning)
{
    json_t *registers = json_array();
    EACH_BIT (r, warning->registers)
        json_array_append_new(registers, json_integer(r));
    json_t *object = site(inspection, warning->address);
    json_object_update_new(object, json_pack("{s:s, s:s, s:o, s:o}", "kind", code_warning_kind_name(warning->kind),
                                             "message", warning->message, "registers", registers, "target",
                                             warning->target ? location(inspection, warning->target) : json_null()));
    return object;
}

static json_t *warnings(const Findings *findings)
{
    json_t *array = json_array();
    EACH_OWN_INSPECTION (each, findings) {
        CodeWarnings found = inspection_warnings(*each);
        VEC_EACH (warning, &found)
            json_array_append_new(array, warning_of(*each, warning));
        VEC_FREE(&found);
    }
    return array;
}

static json_t *members_of(const MemberList *members)
{
    json_t *array = json_array();
    VEC_EACH (member, members)
        json_array_append_new(array, json_pack("{s:o, s:s, s:I, s:b}", "name", text(member->name), "format",
                                               file_format_name(member->format), "size", (json_int_t)member->size,
                                               "alias", member->alias));
    return array;
}

static json_t *sections(const Module *module)
{
    static const char *const kinds[] = {
        [SECTION_CONTROL] = "control", [SECTION_PRIVATE] = "private", [SECTION_COMMON] = "common"};
    json_t *array = json_array();
    VEC_EACH (section, &module->sections)
        json_array_append_new(array, json_pack("{s:o, s:i, s:s, s:I, s:I, s:o}", "name", text(section->name), "segment",
                                               section->segment, "kind", kinds[section->kind], "offset",
                                               (json_int_t)section->offset, "size", (json_int_t)section->size, "file",
                                               text(module->parts.items[section->part].path)));
    return array;
}

static json_t *entry_points(const Module *module)
{
    json_t *array = json_array();
    VEC_EACH (symbol, &module->symbols)
        if (!symbol->is_section)
            json_array_append_new(array, json_pack("{s:o, s:o, s:I}", "name", text(symbol->name), "section",
                                                   text(module->sections.items[symbol->section].name), "offset",
                                                   (json_int_t)symbol->offset));
    return array;
}

static json_t *relocations(const Module *module)
{
    json_t *array = json_array();
    VEC_EACH (relocation, &module->relocations)
        json_array_append_new(array, json_pack("{s:I, s:i, s:b}", "offset", (json_int_t)relocation->offset, "size",
                                               relocation->size, "negative", relocation->negative));
    return array;
}

static json_t *unresolved(const Module *module)
{
    json_t *array = json_array();
    VEC_EACH (name, &module->unresolved)
        json_array_append_new(array, json_pack("{s:o, s:b, s:o}", "name", text(name->name), "weak", name->weak, "file",
                                               text(module->parts.items[name->part].path)));
    return array;
}

/* Adds the fields that SVCs and groups of instructions have in common, and returns the object. */
static json_t *with_uses(json_t *object, bool supported, Uses uses)
{
    json_object_update_new(object, json_pack("{s:b, s:I, s:I, s:o}", "supported", supported, "count",
                                             (json_int_t)uses.count, "sure_count", (json_int_t)uses.sure_count, "first",
                                             location(uses.first.in, uses.first.address)));
    return object;
}

static json_t *svcs(const Findings *findings)
{
    const Inspection *root = findings_root(findings);
    json_t *array = json_array();
    for (unsigned number = 0; number < SVC_COUNT; number++) {
        Uses uses = findings_svc_uses(findings, number);
        if (!uses.count)
            continue;
        json_t *svc = json_pack("{s:i, s:o}", "number", number, "name", text(inspection_svc_name(root, number)));
        json_array_append_new(array, with_uses(svc, inspection_supports_svc(root, number), uses));
    }
    return array;
}

static json_t *instruction_groups(const Findings *findings)
{
    json_t *array = json_array();
    for (InsnSet set = 0; set < SET_COUNT; set++) {
        Uses uses = findings_set_uses(findings, set);
        if (!uses.count)
            continue;
        json_t *mnemonics = json_object();
        for (unsigned id = 0; id < INSN_COUNT; id++) {
            uint32_t count = table_rows[id].set == set ? findings_instruction_uses(findings, id).count : 0;
            if (count)
                json_object_set_new(mnemonics, table_rows[id].mnemonic, json_integer(count));
        }
        json_t *group = json_pack("{s:s, s:o}", "name", insn_set_name(set), "mnemonics", mnemonics);
        json_array_append_new(array, with_uses(group, inspection_supports_set(set), uses));
    }
    return array;
}

/* The DD names are those of the program's own module, or else those that only the fetched modules have. */
static json_t *dds(const Findings *findings, bool of_own_module)
{
    json_t *array = json_array();
    VEC_EACH (dd, &findings->dds)
        if ((dd->in->program == findings_root(findings)->program) == of_own_module)
            json_array_append_new(array, json_pack("{s:o, s:b, s:b, s:b, s:o}", "name", text(dd->name), "input",
                                                   dd->input, "output", dd->output, "defined", dd->defined, "dcb",
                                                   location(dd->in, dd->dcb)));
    return array;
}

static json_t *code_stores(const Findings *findings)
{
    json_t *array = json_array();
    EACH_OWN_INSPECTION (each, findings) {
        VEC_EACH (store, &(*each)->report.code_stores) {
            json_t *object = site(*each, store->writer);
            json_object_set_new(object, "target", location(*each, store->target));
            json_array_append_new(array, object);
        }
    }
    return array;
}

/* Appends a finding to an array, with the fields that tell where it is. */
static void append_finding(json_t *array, json_t *finding, Site where)
{
    json_object_set_new(finding, "sure", json_boolean(where.sure));
    json_object_set_new(finding, "at", where.in ? location(where.in, where.address) : json_null());
    json_array_append_new(array, finding);
}

static json_t *obstacles(const Findings *findings)
{
    json_t *array = json_array();
    Obstacles found = obstacles_find(findings);
    VEC_EACH (each, &found)
        append_finding(array,
                       json_pack("{s:s, s:o, s:o}", "kind", obstacle_kind_name(each->kind), "name",
                                 text(*each->name ? each->name : NULL), "message", text(each->message)),
                       each->site);
    obstacles_free(&found);
    return array;
}

static json_t *modules(const Findings *findings)
{
    json_t *array = json_array();
    VEC_EACH (fetch, &findings->fetches) {
        const ModuleNeed *need = &fetch->need;
        append_finding(array,
                       json_pack("{s:o, s:s, s:s, s:b}", "name", text(*need->name ? need->name : NULL), "service",
                                 module_service_name(need->service), "status", whereabouts_name(fetch->whereabouts),
                                 "optional", need->returns_errors),
                       fetch->site);
    }
    return array;
}

static json_t *pcs(const Findings *findings)
{
    json_t *array = json_array();
    VEC_EACH (pc, &findings->pcs)
        append_finding(array,
                       json_pack("{s:o, s:o, s:b}", "number",
                                 pc->need.is_known ? json_integer(pc->need.number) : json_null(), "name",
                                 text(pc->name), "supported", pc->supported),
                       pc->site);
    return array;
}

static json_t *unfilled_fields(const Findings *findings)
{
    json_t *array = json_array();
    VEC_EACH (field, &findings->fields)
        append_finding(array, json_pack("{s:s, s:s}", "name", field->name, "use", field_use_name(field->use)),
                       field->site);
    return array;
}

static bool is_supported(const Findings *findings)
{
    EACH_OWN_INSPECTION (each, findings)
        if (inspection_is_unsupported(*each))
            return false;
    return true;
}

static void print_and_free(const Printer *printer, json_t *root)
{
    char *json = alloc_checked(json_dumps(root, JSON_INDENT(2)));
    Bytes printable = {0};
    printable_append_json(&printable, json);
    bytes_append(&printable, "\n", sizeof "\n");
    print_lines(printer, (const char *)printable.items);
    VEC_FREE(&printable);
    free(json);
    json_decref(root);
}

void inspect_print_json(const Printer *printer, const Findings *findings, const MemberList *members)
{
    const Inspection *inspection = findings_root(findings);
    CodeSize code = findings_code_size(findings);
    const Module *module = inspection->module;
    const Program *program = inspection->program;
    const struct {
        const char *name;
        json_t *value;
    } fields[] = {
        {"name", text(module->name)},
        {"format", text(file_format_name(module->format))},
        {"writer", text(module->writer == CONVENTION_Z390 ? "z390" : "ibm")},
        {"dialect", text(module->dialect == DIALECT_Z390 ? "z390" : "mvs")},
        {"supported", json_boolean(is_supported(findings))},
        {"obstacles", obstacles(findings)},
        {"size", json_integer(module->size)},
        {"code_size", json_integer(code.found)},
        {"sure_code_size", json_integer(code.sure)},
        {"truncated", json_boolean(findings->truncated)},
        {"amode", json_integer(program->amode)},
        {"rmode", json_integer(module->rmode)},
        {"reusable", json_boolean(module->reusable)},
        {"reenterable", json_boolean(module->reenterable)},
        {"entry", location(inspection, program->entry)},
        {"members", members_of(members)},
        {"sections", sections(module)},
        {"entry_points", entry_points(module)},
        {"unresolved", unresolved(module)},
        {"modules", modules(findings)},
        {"svcs", svcs(findings)},
        {"pcs", pcs(findings)},
        {"unfilled_fields", unfilled_fields(findings)},
        {"dds", dds(findings, /* of_own_module= */ true)},
        {"fetched_dds", dds(findings, /* of_own_module= */ false)},
        {"instruction_groups", instruction_groups(findings)},
        {"unknown_opcodes", unknown_opcodes(findings)},
        {"code_stores", code_stores(findings)},
        {"unresolved_branches", unresolved_branches(findings)},
        {"warnings", warnings(findings)},
        {"relocations", relocations(module)},
    };
    json_t *root = json_object();
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        json_object_set_new(root, fields[i].name, fields[i].value);
    print_and_free(printer, root);
}

void inspect_print_members_json(const Printer *printer, const MemberList *members)
{
    print_and_free(printer, json_pack("{s:o}", "members", members_of(members)));
}
