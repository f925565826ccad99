#include "loader/linker/names.h"

#include "loader/linker/input.h"
#include "loader/linker/native_stubs.h"

uint32_t linker_global(Linker *linker, const char *name)
{
    bool added;
    MapEntry *entry = map_add(&linker->global_index, name, &added);
    if (added) {
        entry->number = linker->globals.count;
        VEC_PUSH(&linker->globals, (GlobalName){.name = entry->key});
    }
    return (uint32_t)entry->number;
}

typedef enum ReferenceStrength { REFERENCE_WEAK, REFERENCE_STRONG } ReferenceStrength;

/* Notes that a part refers to a global. The first strong reference queues it for automatic library call. */
static void refer(Linker *linker, uint32_t index, ReferenceStrength strength, uint32_t part)
{
    bool strong = strength == REFERENCE_STRONG;
    GlobalName *global = &linker->globals.items[index];
    bool first_strong = strong && !global->strong;
    if (first_strong || !global->referenced)
        global->first_user = part;
    if (first_strong)
        VEC_PUSH(&linker->wanted, index);
    global->referenced = true;
    global->strong |= strong;
}

/* Applies any CHANGE or REPLACE statement that waits for the symbol's name. */
static void apply_edit(const Linker *linker, ExternalSymbol *external)
{
    const MapEntry *entry = map_find(&linker->edits, external->name);
    if (!entry)
        return;
    const NameEdit *edit = entry->pointer;
    if (edit->replacement[0])
        memcpy(external->name, edit->replacement, NAME_SIZE);
    if (!edit->deletes)
        return;
    /* REPLACE without a new name makes a reference weak and deletes a label. A section is deleted either way. */
    bool is_renamed = edit->replacement[0] != '\0';
    if (external->kind == EXTERNAL_REFERENCE)
        external->weak |= !is_renamed;
    else
        external->dropped = external->kind != EXTERNAL_LABEL || !is_renamed;
}

void linker_forget_edits(Linker *linker)
{
    VEC_EACH (entry, &linker->edits.entries)
        free(entry->pointer);
    map_free(&linker->edits);
}

/* Makes the symbol the definition of its name, unless an earlier one is. */
static void define(Linker *linker, const ObjectModule *object, ExternalSymbol *external)
{
    GlobalName *global = linker_global_of(linker, external);
    if (!global->definition) {
        global->definition = external;
        global->definer = object;
    }
}

/* Of two sections with one name the first is kept: that is how a deck replaces one in a library. */
static bool enter_section(Linker *linker, const ObjectModule *object, ExternalSymbol *section)
{
    const GlobalName *global = linker_global_of(linker, section);
    if (global->definition && global->definition->kind == EXTERNAL_SECTION) {
        if (global->definer == object && !object->is_image)
            return FAIL(linker->error, "%s: one deck has two sections named %s; names count to 8 characters",
                        linker_path_of(linker, object), section->name);
        section->dropped = global->definer != object;
    }
    define(linker, object, section);
    return true;
}

/* Of the common areas of one name the largest is kept, with the strictest alignment and RMODE of them all. */
static void enter_common(Linker *linker, ExternalSymbol *common)
{
    GlobalName *global = linker_global_of(linker, common);
    ExternalSymbol *smaller = common;
    if (!global->common || common->size > global->common->size) {
        smaller = global->common;
        global->common = common;
    }
    if (!smaller)
        return;
    smaller->dropped = true;
    global->common->alignment = MAX(global->common->alignment, smaller->alignment);
    global->common->rmode_any &= smaller->rmode_any;
}

bool linker_enter_names(Linker *linker, ObjectModule *object)
{
    VEC_EACH (external, &object->externals) {
        apply_edit(linker, external);
        /* Private code has no name, and pseudo-registers have names apart from the globals. */
        if (external->kind == EXTERNAL_PRIVATE || external->kind == EXTERNAL_DUMMY) {
            external->dropped = false;
            continue;
        }
        external->global = linker_global(linker, external->name);
        if (external->dropped)
            continue;
        if (external->kind == EXTERNAL_REFERENCE)
            refer(linker, external->global, external->weak ? REFERENCE_WEAK : REFERENCE_STRONG, object->part);
        else if (external->kind == EXTERNAL_COMMON)
            enter_common(linker, external);
        else if (external->kind == EXTERNAL_SECTION && !enter_section(linker, object, external))
            return false;
    }
    linker_forget_edits(linker);

    /* A label goes with its section, and whatever pointed at something dropped now needs another of its name. */
    VEC_EACH (label, &object->externals)
        if (label->kind == EXTERNAL_LABEL) {
            const ExternalSymbol *owner = &object->externals.items[label->owner];
            label->dropped |= owner->dropped;
            if (!label->dropped)
                define(linker, object, label);
        }
    VEC_EACH (fixup, &object->fixups) {
        uint32_t offset;
        const ExternalSymbol *target = fixup->target == WHOLE_IMAGE ? NULL : &object->externals.items[fixup->target];
        if (target && target->dropped && linker_section_offset(object, fixup->section, &offset))
            refer(linker, target->global, REFERENCE_STRONG, object->part);
    }
    return true;
}

static bool is_undefined(const GlobalName *global)
{
    return !global->definition && !global->common;
}

/* z390's linker lets a file answer to its own name, whatever its sections are called. */
static void define_by_file(GlobalName *global, const ObjectModule *object)
{
    if ((object->writer != CONVENTION_Z390 && !object->z390_dialect) || !is_undefined(global))
        return;
    VEC_EACH (section, &object->externals)
        if (external_has_storage(section) && section->size && !section->dropped) {
            global->definition = section;
            global->definer = object;
            return;
        }
}

/* Links the member named after a global, if there is one. `called` has the data addresses of members already called. */
static bool call_member(Linker *linker, uint32_t index, Map *called)
{
    const GlobalName *global = &linker->globals.items[index];
    const ContainerMember *member;
    Lookup lookup = global->library[0]
                        ? library_find_by_dd(linker->library, global->library, global->name, &member, linker->error)
                        : library_find(linker->library, global->name, PURPOSE_CALL, &member, linker->error);
    if (lookup != LOOKUP_FOUND)
        return lookup == LOOKUP_MISSING;
    /* A member that did not define one of its names will not do so the second time either. */
    bool added;
    map_add_span(called, (const char *)&member->data.bytes, sizeof member->data.bytes, &added);
    size_t first = linker->objects.count;
    if (added && !linker_add_member(linker, member))
        return false;
    if (first < linker->objects.count)
        define_by_file(&linker->globals.items[index], linker->objects.items[first]);
    return true;
}

bool linker_call_library(Linker *linker)
{
    /* A finished module gets only the native routines that it lacks, and an overlay module has no room even for those.
     */
    bool is_fetch = linker_is_fetch(linker);
    if (linker->options->no_call || (is_fetch && linker->objects.items[0]->is_overlay))
        return true;
    Map called = {0};
    bool ok = true;
    linker->calling = true;
    /* A called member may refer to further names, so the list grows while it is being walked. */
    for (size_t i = 0; ok && i < linker->wanted.count; i++) {
        const GlobalName *global = &linker->globals.items[linker->wanted.items[i]];
        if (!is_undefined(global) || global->never_call)
            continue;
        Lookup native =
            global->library[0] ? LOOKUP_MISSING : linker_add_native_stub(linker, global->name, PURPOSE_CALL);
        if (native == LOOKUP_MISSING && !is_fetch)
            ok = call_member(linker, linker->wanted.items[i], &called);
        else
            ok = native != LOOKUP_FAILED;
    }
    map_free(&called);
    return ok;
}

static void append_text(Bytes *message, const char *text)
{
    bytes_append(message, text, strlen(text));
}

/*
 * Fails with a list of the `count` strong unresolved names, such as "A, B (needed by one.obj), C (needed by two.obj)".
 */
static bool report_unresolved(const Linker *linker, size_t count)
{
    const Module *module = linker->module;
    Bytes list = {0};
    const char *user = NULL;
    VEC_EACH (unresolved, &module->unresolved) {
        if (unresolved->weak)
            continue;
        const char *path = module->parts.items[unresolved->part].path;
        if (user && strcmp(user, path) != 0) {
            append_text(&list, " (needed by ");
            append_text(&list, user);
            append_text(&list, ")");
        }
        append_text(&list, user ? ", " : "");
        append_text(&list, unresolved->name);
        user = path;
    }
    error_format(
        linker->error,
        "unresolved external name%s: %.*s (needed by %s); give the file that defines %s, or its library with --lib",
        count > 1 ? "s" : "", (int)list.count, (const char *)list.items, user, count > 1 ? "each" : "it");
    VEC_FREE(&list);
    return false;
}

bool linker_check_names(Linker *linker)
{
    size_t faults = 0;
    VEC_EACH (global, &linker->globals) {
        if (!global->referenced || !is_undefined(global))
            continue;
        Unresolved unresolved = {.weak = !global->strong || global->never_call || linker_is_fetch(linker),
                                 .never_call = global->never_call,
                                 .strong = global->strong,
                                 .part = global->first_user};
        strncpy(unresolved.name, global->name, NAME_LENGTH);
        VEC_PUSH(&linker->module->unresolved, unresolved);
        if (!unresolved.weak)
            faults++;
    }
    if (!faults || linker->options->allow_unresolved || linker->options->no_call)
        return true;
    return report_unresolved(linker, faults);
}
