#include "loader/linker/layout.h"

#include "loader/linker/overlay.h"

/* A section of the same name gives a common area its location and its first contents, as FORTRAN's BLOCK DATA does. */
static bool merge_common(const Linker *linker, GlobalName *global)
{
    ExternalSymbol *common = global->common, *definition = global->definition;
    if (!definition) {
        global->definition = common;
        return true;
    }
    if (linker_is_fetch(linker))
        return true;
    if (definition->kind != EXTERNAL_SECTION)
        return FAIL(linker->error, "%s: %s is an entry point here, but a common area elsewhere",
                    linker_path_of(linker, global->definer), global->name);
    if (common->size > definition->size && definition->fixed)
        return FAIL(linker->error, "%s: section %s has X'%X' bytes, but the common area of that name needs X'%X'",
                    linker_path_of(linker, global->definer), global->name, definition->size, common->size);
    definition->size = MAX(definition->size, common->size);
    definition->alignment = MAX(definition->alignment, common->alignment);
    definition->rmode_any &= common->rmode_any;
    common->dropped = true;
    return true;
}

/*
 * Takes aligned room at `*end`, moves that past it, and returns its offset. An offset past the limit is cut short, but
 * then the link fails before any is used.
 */
static uint32_t reserve(Module *module, uint64_t *end, uint32_t size, uint32_t alignment)
{
    uint64_t offset = round_up(*end, alignment);
    *end = offset + size;
    module->alignment = MAX(module->alignment, alignment);
    return (uint32_t)offset;
}

/* Gives a section its offset, unless it has one, was dropped, or lies in a load module's image or another segment. */
static void lay_out_section(Linker *linker, uint8_t segment, uint64_t *end, ExternalSymbol *section)
{
    if (!external_has_storage(section) || section->dropped || section->has_offset || section->fixed ||
        section->segment != segment)
        return;
    bool paged = section->kind != EXTERNAL_PRIVATE && linker_global_of(linker, section)->page_aligned;
    section->offset = reserve(linker->module, end, section->size, paged ? OBJECT_PAGE : section->alignment);
    section->has_offset = true;
}

/* Gives a load module's image its offset as one piece, in which its symbols keep their distances. */
static void lay_out_image(Linker *linker, uint64_t *end, ObjectModule *object)
{
    uint32_t alignment = object->attributes.page_aligned ? OBJECT_PAGE : OBJECT_DOUBLEWORD;
    VEC_EACH (external, &object->externals)
        alignment = MAX(alignment, external->alignment);
    object->image_offset = reserve(linker->module, end, object->image_size, alignment);
    VEC_EACH (external, &object->externals)
        external->offset = object->image_offset + external->address;
}

/* Lays out first the sections that ORDER statements name, then the others as they came, and common areas last. */
static void lay_out_segment(Linker *linker, uint8_t segment, uint64_t *end)
{
    VEC_EACH (index, &linker->order)
        lay_out_section(linker, segment, end, linker->globals.items[*index].definition);
    VEC_EACH (object, &linker->objects) {
        if ((*object)->is_image && segment <= ROOT_SEGMENT)
            lay_out_image(linker, end, *object);
        VEC_EACH (external, &(*object)->externals)
            if (external->kind != EXTERNAL_COMMON)
                lay_out_section(linker, segment, end, external);
    }
    VEC_EACH (global, &linker->globals)
        if (global->common)
            lay_out_section(linker, segment, end, global->common);
}

/* An overlay module lies below 16 MiB, since its tables have addresses of three bytes. */
static bool lay_out_overlays(Linker *linker, uint64_t *longest)
{
    enum { MOST_BYTES = 1 << 24 };
    for (size_t number = ROOT_SEGMENT; number <= linker->segments.count; number++) {
        uint64_t end = overlay_start_segment(linker, (uint8_t)number);
        lay_out_segment(linker, (uint8_t)number, &end);
        end = overlay_end_segment(linker, (uint8_t)number, end);
        *longest = MAX(*longest, end);
        if (end >= MOST_BYTES)
            return FAIL(linker->error, "%s: the path to segment %zu needs 16 MiB or more", linker->path, number);
    }
    return true;
}

static bool lay_out_sections(Linker *linker)
{
    uint64_t end = 0, all_segments = 0;
    VEC_EACH (index, &linker->order) {
        const GlobalName *global = &linker->globals.items[*index];
        if (!global->definition)
            return FAIL(linker->error, "ORDER names %s, but the program has no such section", global->name);
    }
    if (!linker->segments.count)
        lay_out_segment(linker, 0, &end);
    else if (!lay_out_overlays(linker, &end))
        return false;
    if (linker_is_fetch(linker) && linker->objects.items[0]->is_overlay)
        overlay_adopt_segments(linker, linker->objects.items[0]);
    if (linker->module->segments.count)
        linker->module->resident = alloc_zeroed(MAX_SEGMENTS + 1, sizeof(bool));
    VEC_EACH (segment, &linker->module->segments)
        all_segments += segment->size;

    const char *path = linker->objects.count ? linker_path_of(linker, linker->objects.items[0]) : linker->path;
    if (MAX(end, all_segments) > MODULE_MAX_SIZE)
        return FAIL(linker->error, "%s: the program needs %llu MiB, more than the limit of %d", path,
                    (unsigned long long)(MAX(end, all_segments) >> 20), MODULE_MAX_SIZE >> 20);
    linker->module->size = (uint32_t)round_up(end, OBJECT_DOUBLEWORD);
    return (end && linker->objects.count) || FAIL(linker->error, "%s: there is no code or data in it", path);
}

/* Lists a pseudo-register in the module, and returns its offset. That stays as it was if the module is only fetched. */
static uint32_t place_dummy(Linker *linker, uint64_t *end, const ExternalSymbol *dummy)
{
    PseudoRegister listed = {.offset = reserve(linker->module, end, dummy->size, dummy->alignment),
                             .size = dummy->size,
                             .alignment = dummy->alignment};
    if (linker_is_fetch(linker))
        listed.offset = dummy->address;
    memcpy(listed.name, dummy->name, NAME_SIZE);
    VEC_PUSH(&linker->module->pseudo_registers, listed);
    return listed.offset;
}

/* Pseudo-registers of one name share one displacement, with the greatest length and the strictest alignment. */
static bool lay_out_dummies(Linker *linker)
{
    Map dummies = {0};
    VEC_EACH (object, &linker->objects)
        VEC_EACH (dummy, &(*object)->externals) {
            if (dummy->kind != EXTERNAL_DUMMY)
                continue;
            MapEntry *entry = map_add(&dummies, dummy->name, NULL);
            if (!entry->pointer)
                entry->pointer = dummy;
            ExternalSymbol *first = entry->pointer;
            first->size = MAX(first->size, dummy->size);
            first->alignment = MAX(first->alignment, dummy->alignment);
        }
    uint64_t end = 0;
    VEC_EACH (object, &linker->objects)
        VEC_EACH (dummy, &(*object)->externals) {
            if (dummy->kind != EXTERNAL_DUMMY)
                continue;
            const ExternalSymbol *first = map_find(&dummies, dummy->name)->pointer;
            dummy->offset = first == dummy ? place_dummy(linker, &end, dummy) : first->offset;
        }
    map_free(&dummies);
    linker->module->dummy_length = (uint32_t)end;
    return end <= MODULE_MAX_SIZE ||
           FAIL(linker->error, "the external dummy sections come to more than the limit of %d MiB",
                MODULE_MAX_SIZE >> 20);
}

static int compare(uint32_t a, uint32_t b)
{
    return (a > b) - (a < b);
}

/* A SortedSection pairs a section of the module with the symbol that must learn its index after the sort. */
typedef struct SortedSection {
    Section section;
    ExternalSymbol *external;
} SortedSection;

static int by_section_offset(const void *left, const void *right)
{
    const Section *a = &((const SortedSection *)left)->section, *b = &((const SortedSection *)right)->section;
    if (a->offset != b->offset)
        return compare(a->offset, b->offset);
    /* An empty section comes before the one that shares its offset, so a search by offset finds the latter. */
    if (a->size != b->size)
        return compare(a->size, b->size);
    if (a->part != b->part)
        return compare(a->part, b->part);
    return compare(a->esdid, b->esdid);
}

static void list_sections(Linker *linker)
{
    static const SectionKind kinds[] = {
        [EXTERNAL_SECTION] = SECTION_CONTROL, [EXTERNAL_PRIVATE] = SECTION_PRIVATE, [EXTERNAL_COMMON] = SECTION_COMMON};
    Module *module = linker->module;
    VEC(SortedSection) all = {0};
    VEC_EACH (object, &linker->objects)
        VEC_EACH (external, &(*object)->externals) {
            if (!external_has_storage(external) || external->dropped || external->is_table)
                continue;
            Section section = {.kind = kinds[external->kind],
                               .segment = external->segment,
                               .is_read_only = external->read_only,
                               .offset = external->offset,
                               .size = external->size,
                               .part = (*object)->part,
                               .esdid = external->id,
                               .assembled = (*object)->is_image ? 0 : external->address};
            memcpy(section.name, external->name, NAME_SIZE);
            VEC_PUSH(&all, (SortedSection){.section = section, .external = external});
        }
    /* A load module that was stripped of its dictionary gets one section, named after it. */
    if (!all.count) {
        Section whole = {.size = module->size};
        memcpy(whole.name, module->name, NAME_SIZE);
        VEC_PUSH(&module->sections, whole);
        return;
    }
    qsort(all.items, all.count, sizeof *all.items, by_section_offset);
    VEC_EACH (sorted, &all) {
        sorted->external->section = (uint32_t)module->sections.count;
        VEC_PUSH(&module->sections, sorted->section);
    }
    VEC_FREE(&all);
}

static void lay_out_labels(const Linker *linker, const ObjectModule *object)
{
    VEC_EACH (label, &object->externals) {
        if (label->kind != EXTERNAL_LABEL)
            continue;
        const ExternalSymbol *owner = &object->externals.items[label->owner];
        const ExternalSymbol *home = linker_home_of_label(linker, object, label);
        label->offset = home->offset + label->address - owner->address;
        label->section = home->section;
    }
}

static int by_symbol_offset(const void *left, const void *right)
{
    const ModuleSymbol *a = left, *b = right;
    if (a->offset != b->offset)
        return compare(a->offset, b->offset);
    if (a->section != b->section)
        return compare(a->section, b->section);
    if (a->is_section != b->is_section)
        return a->is_section ? -1 : 1;
    return strcmp(a->name, b->name);
}

static void list_symbols(const Linker *linker)
{
    Module *module = linker->module;
    VEC_RESERVE(&module->symbols, linker->globals.count);
    VEC_EACH (global, &linker->globals) {
        const ExternalSymbol *definition = global->definition;
        if (!definition || !global->name[0])
            continue;
        ModuleSymbol symbol = {.is_section =
                                   definition->kind != EXTERNAL_LABEL && strcmp(definition->name, global->name) == 0,
                               .offset = definition->offset,
                               .section = definition->section};
        strncpy(symbol.name, global->name, NAME_LENGTH);
        VEC_PUSH(&module->symbols, symbol);
    }
    qsort(module->symbols.items, module->symbols.count, sizeof *module->symbols.items, by_symbol_offset);
    for (size_t i = 0; i < module->symbols.count; i++)
        map_add(&module->symbol_index, module->symbols.items[i].name, NULL)->number = i;
}

bool linker_lay_out(Linker *linker)
{
    VEC_EACH (global, &linker->globals)
        if (global->common && !merge_common(linker, global))
            return false;
    linker->module->alignment = OBJECT_DOUBLEWORD;
    if (!overlay_plan(linker) || !lay_out_sections(linker) || !lay_out_dummies(linker))
        return false;
    list_sections(linker);
    VEC_EACH (object, &linker->objects)
        lay_out_labels(linker, *object);
    list_symbols(linker);
    return true;
}
