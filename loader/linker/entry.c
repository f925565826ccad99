#include "loader/linker/entry.h"

/* An EntryLocation is where the program is entered, and the object and section whose AMODE applies there. */
typedef struct EntryLocation {
    uint32_t offset;
    const ObjectModule *object;
    const ExternalSymbol *section; /* The section is NULL in an image without symbols. */
} EntryLocation;

static EntryLocation entry_location_at(const Linker *linker, uint32_t offset)
{
    EntryLocation location = {.offset = offset, .object = linker->objects.items[0]};
    const Section *section = module_section_at(linker->module, offset);
    if (section)
        location.object = linker->objects.items[section->part];
    VEC_EACH (external, &location.object->externals)
        if (section && external->id == section->esdid && external_has_storage(external))
            location.section = external;
    return location;
}

/*
 * Returns the AMODE at the entry point. z390's decks record no modes, so they get 24 in the MVS dialect, and otherwise
 * the default of z390's linker, 31.
 */
static uint8_t amode_of(const Module *module, const EntryLocation *location)
{
    const ObjectAttributes *attributes = &location->object->attributes;
    if (location->object->writer == CONVENTION_Z390 && module->dialect == DIALECT_MVS && !attributes->rmode_any)
        return 24;
    if (attributes->known)
        return attributes->amode;
    if (location->object->writer == CONVENTION_Z390)
        return 31;
    return location->section ? location->section->amode : 24;
}

static uint8_t amode_at(const Linker *linker, uint32_t offset)
{
    EntryLocation location = entry_location_at(linker, offset);
    return linker->amode ? linker->amode : amode_of(linker->module, &location);
}

/* Gives the offset of a named entry point, trying the name as written and then in capitals. */
static bool find_named(const Linker *linker, const char *name, uint32_t *offset)
{
    char capitals[NAME_SIZE];
    const ModuleSymbol *symbol = module_symbol(linker->module, name);
    if (!symbol && library_member_key(name, capitals))
        symbol = module_symbol(linker->module, capitals);
    *offset = symbol ? symbol->offset : 0;
    if (symbol)
        return true;
    /* A name from the files may stay unresolved like any other, but one that the caller asked for must exist. */
    if (linker->options->allow_unresolved && !linker->options->entry)
        return true;
    return FAIL(linker->error, "%s: there is no entry point or member named %s", linker->path, name);
}

/* The first END card to name an entry point decides. A library's routines often name their own, which do not count. */
static bool find_default(const Linker *linker, uint32_t *offset)
{
    VEC_EACH (each, &linker->objects) {
        const ObjectModule *object = *each;
        const EntryPoint *entry = &object->entry;
        if (!entry->present || linker->module->parts.items[object->part].called)
            continue;
        if (entry->name[0])
            return find_named(linker, entry->name, offset);
        /* If the section was dropped, the entry point moves to the section of that name which was kept. */
        if (!linker_section_offset(object, entry->section, offset) &&
            !find_named(linker, object->externals.items[entry->section].name, offset))
            return false;
        *offset += entry->address;
        return true;
    }
    /* An overlay module starts with its segment table, which is not to be entered. */
    const Module *module = linker->module;
    *offset = module->segments.count ? module->sections.items[0].offset : 0;
    if (module->parts.items[0].format == FILE_LOAD_MODULE)
        library_warn(library_hooks(linker->library),
                     "%s: this load module has lost its directory entry, so it is entered at byte %u; if "
                     "that is wrong, take it from its container or name a symbol with --entry",
                     module->parts.items[0].path, *offset);
    return true;
}

/* Tells whether all that is kept of an object may lie above 16 MiB. */
static bool may_lie_anywhere(const ObjectModule *object)
{
    if (object->attributes.known || object->writer == CONVENTION_Z390)
        return object->attributes.rmode_any;
    VEC_EACH (external, &object->externals)
        if (external_has_storage(external) && external->size && !external->dropped && !external->rmode_any)
            return false;
    return true;
}

/* Sets the module's modes, and each attribute of reusability that all its parts have. */
static void settle_attributes(const Linker *linker)
{
    Module *module = linker->module;
    uint8_t amode = module->segments.count ? 24 : amode_at(linker, module->entry);
    module->amode_any = amode == AMODE_ANY;
    module->amode = module->amode_any ? 31 : amode;
    bool anywhere = true;
    module->reusable = true;
    module->reenterable = true;
    module->refreshable = true;
    VEC_EACH (object, &linker->objects) {
        const ObjectAttributes *attributes = &(*object)->attributes;
        anywhere &= may_lie_anywhere(*object);
        module->reusable &= attributes->reusable || attributes->reenterable;
        module->reenterable &= attributes->reenterable;
        module->refreshable &= attributes->refreshable;
        module->predates_31_bits |= (*object)->predates_31_bits;
    }
    const ObjectAttributes *first = &linker->objects.items[0]->attributes;
    module->not_executable = first->not_executable && linker_is_fetch(linker);
    if (linker->objects.count - linker->native_stubs == 1 && !linker->has_statements)
        module->authorisation = first->authorisation;
    /* Loading a segment changes the module, so no copy of it can serve twice. */
    if (module->segments.count) {
        module->reusable = module->reenterable = module->refreshable = false;
        module->rmode = 24;
        return;
    }
    /* A module that a statement lets lie above 16 MiB must be able to address itself there. */
    if (linker->rmode == 31 && !linker->amode)
        module->amode = MAX(module->amode, 31);
    if (module->amode == 24)
        module->rmode = 24;
    else if (linker->rmode)
        module->rmode = linker->rmode;
    else
        module->rmode = anywhere ? 31 : 24;
}

static void settle_aliases(const Linker *linker)
{
    const Module *module = linker->module;
    VEC_EACH (alias, &module->aliases) {
        if (!alias->symbol[0])
            continue;
        const ModuleSymbol *symbol = module_symbol(module, alias->symbol);
        alias->entry = symbol ? symbol->offset : module->entry;
        alias->amode = module->segments.count ? 24 : amode_at(linker, alias->entry);
    }
}

bool linker_settle_entry(Linker *linker, const char *name)
{
    Module *module = linker->module;
    if (!name)
        name = linker->entry;
    bool found;
    if (name[0])
        found = find_named(linker, name, &module->entry);
    else
        found = find_default(linker, &module->entry);
    if (!found)
        return false;
    if (module->entry >= module->size)
        return FAIL(linker->error, "%s: the entry point is at X'%X', outside the program's X'%X' bytes", linker->path,
                    module->entry, module->size);
    if (linker->segments.count && module->entry >= module_segment(module, ROOT_SEGMENT)->size)
        return FAIL(linker->error, "%s: the entry point is not in the root segment; give an ENTRY statement",
                    linker->path);
    settle_attributes(linker);
    settle_aliases(linker);
    return true;
}
