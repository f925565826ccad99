#include "debugger/core/debuggee.h"

#include <stdio.h>
#include <strings.h>
#include <sys/stat.h>

#include "support/file.h"

CodeLocation debuggee_locate(const Debuggee *debuggee, uint64_t address)
{
    CodeLocation at = {.program = program_at(debuggee->task, address)};
    if (!at.program)
        return at;
    const Module *module = at.program->module;
    at.section = module_section_at(module, (uint32_t)address - at.program->origin);
    if (!at.section)
        return at;
    at.listed = (uint32_t)address - debuggee_section_address(at.program, at.section) + at.section->assembled;
    at.table = line_tables_find(debuggee->sources, module->parts.items[at.section->part].path);
    if (at.table)
        at.line = line_table_line_at(at.table, at.section->esdid, at.listed);
    return at;
}

/* A SourceUnit is one source file of one copy of a module. */
typedef struct SourceUnit {
    const Program *program;
    const char *path;
    const LineTable *table;
} SourceUnit;

typedef VEC(SourceUnit) SourceUnits;

/* Lists the units in storage. The one that is running comes first, so that its labels hide those of the others. */
static SourceUnits list_units(const Debuggee *debuggee)
{
    SourceUnits units = {0};
    CodeLocation here = debuggee_locate(debuggee, debuggee_cpu(debuggee)->pc);
    VEC_EACH (program, &debuggee->task->space->programs.present) {
        /* A program with an owner is only another name for an address in that owner. */
        if ((*program)->owner)
            continue;
        VEC_EACH (part, &(*program)->module->parts) {
            const LineTable *table = line_tables_find(debuggee->sources, part->path);
            if (!table)
                continue;
            SourceUnit unit = {.program = *program, .path = part->path, .table = table};
            VEC_PUSH(&units, unit);
            if (unit.program == here.program && unit.table == here.table) {
                VEC_LAST(&units) = units.items[0];
                units.items[0] = unit;
            }
        }
    }
    return units;
}

/* Turns an address in a unit's listing into a guest address. Returns false if the module lacks the section. */
static bool unit_address(const SourceUnit *unit, uint32_t esdid, uint32_t listed, uint32_t *address)
{
    const Section *section = module_section_from(unit->program->module, unit->path, esdid);
    if (!section)
        return false;
    *address = debuggee_section_address(unit->program, section) + listed - section->assembled;
    return true;
}

static bool find_label(const Debuggee *debuggee, const char *name, ProgramSymbol *symbol)
{
    SourceUnits units = list_units(debuggee);
    bool found = false;
    for (size_t i = 0; i < units.count && !found; i++) {
        const SourceLabel *label = line_table_label(units.items[i].table, name);
        if (!label)
            continue;
        *symbol = (ProgramSymbol){
            .name = label->name, .value = label->value, .is_address = label->kind == LABEL_ADDRESS, .label = label};
        found = !symbol->is_address || unit_address(&units.items[i], label->esdid, label->value, &symbol->value);
    }
    VEC_FREE(&units);
    return found;
}

static ProgramSymbol address_symbol(const char *name, uint32_t address)
{
    return (ProgramSymbol){.name = name, .value = address, .is_address = true};
}

typedef enum NameKind { SECTION_NAME, ENTRY_POINT_NAME } NameKind;

static bool find_external_in(const Program *program, const char *name, NameKind kind, ProgramSymbol *symbol)
{
    const ModuleSymbol *found = module_symbol(program->module, name);
    if (!found || found->is_section != (kind == SECTION_NAME))
        return false;
    *symbol = address_symbol(found->name, program->origin + found->offset);
    if (found->is_section)
        symbol->extent = program->module->sections.items[found->section].size;
    return true;
}

static bool find_external(const Debuggee *debuggee, const char *name, NameKind kind, ProgramSymbol *symbol)
{
    const Program *running = program_at(debuggee->task, debuggee_cpu(debuggee)->pc);
    if (running && find_external_in(running, name, kind, symbol))
        return true;
    VEC_EACH (program, &debuggee->task->space->programs.present)
        if (find_external_in(*program, name, kind, symbol))
            return true;
    return false;
}

static bool find_module(const Debuggee *debuggee, const char *name, ProgramSymbol *symbol)
{
    const Program *program = program_named(debuggee->task, name);
    if (!program)
        return false;
    if (program->owner) {
        *symbol = address_symbol(program->name, program->entry);
    } else {
        *symbol = address_symbol(program->name, program->origin);
        symbol->extent = program->module->size;
    }
    return true;
}

bool debuggee_find_symbol(const Debuggee *debuggee, const char *name, ProgramSymbol *symbol)
{
    return find_external(debuggee, name, SECTION_NAME, symbol) || find_label(debuggee, name, symbol) ||
           find_external(debuggee, name, ENTRY_POINT_NAME, symbol) || find_module(debuggee, name, symbol);
}

void debuggee_each_name(const Debuggee *debuggee, NameVisitor *visit, void *context)
{
    SourceUnits units = list_units(debuggee);
    VEC_EACH (unit, &units)
        VEC_EACH (label, &unit->table->labels)
            visit(context, label->name);
    VEC_FREE(&units);
    VEC_EACH (program, &debuggee->task->space->programs.present) {
        VEC_EACH (symbol, &(*program)->module->symbols)
            visit(context, symbol->name);
        visit(context, (*program)->name);
    }
}

bool debuggee_symbol_before(const Debuggee *debuggee, uint64_t address, ProgramSymbol *symbol)
{
    CodeLocation at = debuggee_locate(debuggee, address);
    if (!at.section)
        return false;
    const SourceLabel *label = at.table ? line_table_label_at(at.table, at.section->esdid, at.listed) : NULL;
    if (label) {
        *symbol = address_symbol(label->name, (uint32_t)address - (at.listed - label->value));
        symbol->label = label;
        return strcmp(label->name, at.section->name) != 0;
    }
    const ModuleSymbol *entry = module_symbol_at(at.program->module, (uint32_t)address - at.program->origin);
    if (!entry)
        return false;
    *symbol = address_symbol(entry->name, at.program->origin + entry->offset);
    return !entry->is_section;
}

bool debuggee_name_field(const Debuggee *debuggee, uint64_t address, char text[ADDRESS_NAME_SIZE])
{
    ProgramSymbol symbol;
    if (!debuggee_symbol_before(debuggee, address, &symbol))
        return false;
    uint32_t offset = (uint32_t)address - symbol.value;
    if (offset == 0) {
        (void)snprintf(text, ADDRESS_NAME_SIZE, "%s", symbol.name);
        return true;
    }
    if (!symbol.label || offset >= MAX(symbol.label->size, symbol.label->length))
        return false;
    /* The assembler reads TOTAL+11 as decimal and the monitor as hexadecimal, but they agree on TOTAL+X'11'. */
    (void)snprintf(text, ADDRESS_NAME_SIZE, offset < 10 ? "%s+%X" : "%s+X'%X'", symbol.name, offset);
    return true;
}

/* Returns a unit's first statement from a line of a file on, or null. Sets `file_known` if the unit has the file. */
static const SourceLine *first_line_from(const SourceUnit *unit, const char *file, uint32_t number, bool *file_known)
{
    const SourceLine *best = NULL;
    VEC_EACH (line, &unit->table->lines) {
        if (strcmp(line->path, file) != 0 && strcasecmp(path_base(line->path), file) != 0)
            continue;
        *file_known = true;
        if (line->number < number)
            continue;
        /* A macro may put data before its first instruction, and it is the instruction that the user means. */
        if (!best || line->number < best->number ||
            (line->number == best->number && line->is_instruction && !best->is_instruction))
            best = line;
    }
    return best;
}

/* Returns the file that a bare line number refers to, or an empty string if nothing in storage came from source. */
static const char *default_file(const Debuggee *debuggee, const SourceUnits *units)
{
    const SourceLine *here = debuggee_locate(debuggee, debuggee_cpu(debuggee)->pc).line;
    if (here)
        return here->path;
    return units->count ? units->items[0].path : "";
}

bool debuggee_find_line(const Debuggee *debuggee, const char *file, uint32_t number, uint32_t *address, Error *error)
{
    SourceUnits units = list_units(debuggee);
    const char *path = file ? file : default_file(debuggee, &units);
    bool found = false, file_known = false;
    for (size_t i = 0; i < units.count && !found; i++) {
        const SourceLine *line = first_line_from(&units.items[i], path, number, &file_known);
        found = line && unit_address(&units.items[i], line->esdid, line->address, address);
    }
    VEC_FREE(&units);
    if (!file_known)
        return FAIL_AS(error, file ? ERROR_NOT_FOUND : ERROR_OTHER, "no module in storage was assembled from %s",
                       *path ? path : "source");
    if (!found)
        return FAIL_AS(error, ERROR_NO_STATEMENT, "%s has no statement with storage at or after line %u", path, number);
    return true;
}

static bool are_one_file(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

/* Improves on what has been found with a unit's lines. Returns whether the unit has any from the file. */
static bool seek_code_line(const SourceUnit *unit, const char *path, uint32_t number, CodeLine *found)
{
    const SourceLine *latest_instruction = NULL;
    const char *compared = "";
    bool is_in_file = false, has_file = false;
    VEC_EACH (line, &unit->table->lines) {
        if (line->path != compared)
            is_in_file = are_one_file(line->path, path);
        compared = line->path;
        has_file |= is_in_file;
        if (!line->is_instruction || source_lines_are_one(line, latest_instruction))
            continue;
        latest_instruction = line;
        bool is_candidate = is_in_file && line->number >= number && (!found->number || line->number <= found->number);
        uint32_t address;
        if (!is_candidate || !unit_address(unit, line->esdid, line->address, &address))
            continue;
        if (line->number != found->number)
            found->addresses.count = 0;
        found->number = line->number;
        VEC_PUSH(&found->addresses, address);
    }
    return has_file;
}

bool debuggee_find_code_line(const Debuggee *debuggee, const char *path, uint32_t number, CodeLine *found, Error *error)
{
    *found = (CodeLine){0};
    SourceUnits units = list_units(debuggee);
    bool file_known = false;
    VEC_EACH (unit, &units)
        file_known |= seek_code_line(unit, path, number, found);
    VEC_FREE(&units);
    if (!file_known)
        return FAIL_AS(error, ERROR_NOT_FOUND, "no module in storage has instructions on a line of %s",
                       path_base(path));
    if (!found->number)
        return FAIL_AS(error, ERROR_NO_STATEMENT, "%s has no instruction at or after line %u", path_base(path), number);
    return true;
}
