#include "loader/linker/image.h"

#include <inttypes.h>

#include "loader/linker/dialect.h"
#include "loader/linker/overlay.h"
#include "support/object_deck.h"

/* z390's linker leaves this byte where the program defines nothing. */
enum { Z390_GAP = 0xF6 };

/* A TextDestination is where some bytes of an object go. The segment is 0 unless the module has overlays. */
typedef struct TextDestination {
    uint8_t segment;
    uint32_t offset;
} TextDestination;

/*
 * Moves an address in one of an object's sections, or in its image, to the module. Returns false if the `size` bytes
 * there are discarded. A dropped common area's text still counts: any deck that shares it may give it its first
 * contents.
 */
static bool place_text(const Linker *linker, const ObjectModule *object, uint32_t section, uint32_t size,
                       TextDestination *destination)
{
    if (section == WHOLE_IMAGE) {
        destination->offset += object->image_offset;
        if (linker->segments.count)
            destination->segment = ROOT_SEGMENT;
        return true;
    }
    const ExternalSymbol *home = &object->externals.items[section];
    if (home->dropped)
        home = home->kind == EXTERNAL_COMMON ? linker_global_of(linker, home)->definition : NULL;
    if (!home || destination->offset + size > home->size)
        return false;
    destination->offset += home->offset;
    destination->segment = home->segment;
    return true;
}

static void copy_text(const Linker *linker, const ObjectModule *object)
{
    VEC_EACH (text, &object->texts) {
        TextDestination destination = {.segment = text->segment, .offset = text->address};
        if (text->size && place_text(linker, object, text->section, text->size, &destination))
            memcpy(module_write_text(linker->module, destination.segment, destination.offset, text->size),
                   object->bytes.items + text->start, text->size);
    }
}

void linker_note_constant(Linker *linker, ModuleConstant constant)
{
    Module *module = linker->module;
    if (linker->options->keep_constants)
        VEC_PUSH(&module->constants, constant);
    if (constant.unresolved || (constant.type != ADCON_ADDRESS && constant.type != ADCON_BRANCH))
        return;
    Relocations *relocations = &module->relocations;
    if (constant.segment > ROOT_SEGMENT)
        relocations = &module_segment(module, constant.segment)->relocations;
    VEC_PUSH(relocations,
             (Relocation){.offset = constant.offset, .size = constant.size, .negative = constant.negative});
}

static void add_to_field(uint8_t *field, const ObjectFixup *fixup, uint64_t distance)
{
    uint64_t value = get_be(field, fixup->size);
    put_be(field, fixup->size, fixup->negative ? value - distance : value + distance);
}

/* Completes the relative operand of an instruction, whose field is at `offset` in the module. */
static bool complete_relative(const Linker *linker, const ObjectModule *object, const ObjectFixup *fixup,
                              uint8_t *field, uint32_t offset)
{
    const ExternalSymbol *target = &object->externals.items[fixup->target];
    int64_t actual = sign_extend(linker_definition_of(linker, object, fixup->target)->offset, 32) - offset;
    /* The field allows for this distance between itself and the target already. */
    int64_t assumed = -RELATIVE_FIELD_OFFSET;
    if (target->kind != EXTERNAL_REFERENCE) {
        uint32_t origin = fixup->section == WHOLE_IMAGE ? 0 : object->externals.items[fixup->section].address;
        assumed = (int64_t)target->address - origin - fixup->address;
    }
    unsigned bits = 8U * fixup->size;
    int64_t change = fixup->negative ? assumed - actual : actual - assumed;
    int64_t distance = 2 * sign_extend(get_be(field, fixup->size), bits) + change, reach = INT64_C(1) << bits;
    const char *path = linker->module->parts.items[object->part].path;
    if (distance % 2)
        return FAIL(linker->error, "%s: a relative operand refers to %s, which is at an odd address", path,
                    target->name);
    if (distance < -reach || distance >= reach)
        return FAIL(linker->error,
                    "%s: a relative operand refers to %s, which is %" PRId64 " bytes away, and the instruction "
                    "reaches %" PRId64,
                    path, target->name, distance, reach);
    put_be(field, fixup->size, (uint64_t)(distance / 2));
    return true;
}

static bool is_native(const Linker *linker, const ExternalSymbol *reference)
{
    const ObjectModule *definer = linker_global_of(linker, reference)->definer;
    return definer && native_is_stub(&linker->module->parts.items[definer->part]);
}

/* Completes a constant that depends on a symbol, and says in `constant` which. */
static bool resolve(const Linker *linker, const ObjectModule *object, const ObjectFixup *fixup, uint8_t *field,
                    ModuleConstant *constant)
{
    const ExternalSymbol *target = &object->externals.items[fixup->target];
    const ExternalSymbol *definition = linker_definition_of(linker, object, fixup->target);
    bool fetched = linker_is_fetch(linker);
    constant->unresolved = !definition || (target->kind == EXTERNAL_REFERENCE && fetched && !is_native(linker, target));
    if (!constant->unresolved && external_has_storage(definition) && !definition->is_table)
        constant->target_section = definition->section;
    else
        memcpy(constant->target_name, target->name, NAME_SIZE);
    /* A module that is only fetched keeps the pseudo-register offsets that its own link gave it. */
    if (constant->unresolved || (fetched && fixup->kind == OBJECT_FIXUP_DISPLACEMENT))
        return true;
    if (fixup->kind == OBJECT_FIXUP_RELATIVE)
        return complete_relative(linker, object, fixup, field, constant->offset);
    uint32_t entry;
    if (fixup->is_branch && overlay_entry_for(linker, constant->segment, definition, &entry)) {
        /* SEGLD and SEGWT learn from the first of four bytes which segment is asking. */
        put_be(field, fixup->size, (uint32_t)constant->segment << 24 | entry);
    } else if (fixup->is_branch && object->is_overlay && !fetched) {
        /* The constant may have pointed into an entry table of the module's former structure. */
        put_be(field, fixup->size, definition->offset);
    } else {
        /* An entry point may lie before its section, and so before the module. */
        uint64_t assumed = object->writer == CONVENTION_Z390 ? 0 : target->address;
        add_to_field(field, fixup, (uint64_t)sign_extend(definition->offset, 32) - assumed);
    }
    return true;
}

static AdconType type_of(const ObjectFixup *fixup)
{
    if (fixup->kind == OBJECT_FIXUP_DUMMY_LENGTH)
        return ADCON_DUMMY_LENGTH;
    if (fixup->kind == OBJECT_FIXUP_DISPLACEMENT)
        return ADCON_DISPLACEMENT;
    if (fixup->kind == OBJECT_FIXUP_RELATIVE)
        return ADCON_RELATIVE;
    return fixup->is_branch ? ADCON_BRANCH : ADCON_ADDRESS;
}

static bool apply_fixup(Linker *linker, const ObjectModule *object, const ObjectFixup *fixup)
{
    Module *module = linker->module;
    TextDestination destination = {.segment = fixup->segment, .offset = fixup->address};
    if (!place_text(linker, object, fixup->section, fixup->size, &destination))
        return true;
    uint8_t *field = module_write_text(module, destination.segment, destination.offset, fixup->size);
    ModuleConstant constant = {.type = type_of(fixup),
                               .offset = destination.offset,
                               .segment = destination.segment,
                               .size = fixup->size,
                               .negative = fixup->negative,
                               .target_section = NO_SECTION};
    if (fixup->kind == OBJECT_FIXUP_DUMMY_LENGTH) {
        if (!linker_is_fetch(linker))
            put_be(field, fixup->size, module->dummy_length);
    } else if (fixup->target == WHOLE_IMAGE) {
        /* A distance within the image stays as it is. */
        if (fixup->kind != OBJECT_FIXUP_RELATIVE)
            add_to_field(field, fixup, object->image_offset);
    } else if (!resolve(linker, object, fixup, field, &constant)) {
        return false;
    }
    linker_note_constant(linker, constant);
    return true;
}

bool linker_build_image(Linker *linker)
{
    Module *module = linker->module;
    module->image = alloc_zeroed(module->size, 1);
    for (size_t i = ROOT_SEGMENT; i < module->segments.count; i++)
        module->segments.items[i].image = alloc_zeroed(module->segments.items[i].size, 1);
    VEC_EACH (object, &linker->objects)
        copy_text(linker, *object);
    module->dialect = linker->options->force_dialect ? linker->options->dialect : linker_dialect(linker);
    /* The dialect is judged from the text, so only now can the gaps be filled, and the text is copied again. */
    bool is_for_z390 = module->writer == CONVENTION_Z390 || linker->objects.items[0]->z390_dialect;
    if (module->dialect == DIALECT_Z390 && is_for_z390 && !module->segments.count) {
        memset(module->image, Z390_GAP, module->size);
        VEC_EACH (object, &linker->objects)
            copy_text(linker, *object);
    }
    VEC_EACH (object, &linker->objects)
        VEC_EACH (fixup, &(*object)->fixups)
            if (!apply_fixup(linker, *object, fixup))
                return false;
    overlay_write_tables(linker);
    return true;
}
