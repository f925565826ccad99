#include "loader/linker/link.h"

#include <strings.h>

#include "loader/library/choice.h"
#include "loader/library/linked.h"
#include "loader/linker/entry.h"
#include "loader/linker/image.h"
#include "loader/linker/input.h"
#include "loader/linker/layout.h"
#include "loader/linker/linker.h"
#include "loader/linker/names.h"
#include "loader/linker/native_stubs.h"
#include "loader/object/load_module.h"

enum { MEMBERS_SHOWN = 20 };

static Linker start(Library *library, const LinkOptions *options, Error *error)
{
    static const LinkOptions defaults = {0};
    return (Linker){.library = library,
                    .options = options ? options : &defaults,
                    .error = error,
                    .module = alloc_zeroed(1, sizeof(Module))};
}

/* Frees the state of the link, and returns the module if the link went well. */
static Module *stop(Linker *linker, bool ok)
{
    VEC_EACH (object, &linker->objects) {
        object_free(*object);
        free(*object);
    }
    VEC_FREE(&linker->objects);
    VEC_FREE(&linker->globals);
    VEC_FREE(&linker->wanted);
    VEC_FREE(&linker->order);
    VEC_EACH (segment, &linker->segments)
        VEC_FREE(&segment->called);
    VEC_FREE(&linker->segments);
    map_free(&linker->global_index);
    linker_forget_edits(linker);
    if (ok)
        return linker->module;
    module_free(linker->module);
    return NULL;
}

/* The first member gives the module its name, unless a NAME statement in it does. */
static bool add_root(Linker *linker, const ContainerMember *member)
{
    if (!linker->module->name[0])
        memcpy(linker->module->name, member->name, NAME_SIZE);
    return linker_add_member(linker, member);
}

/* An entry point that is asked for by name is looked for in the library like any other name. */
static void want_entry(Linker *linker, const char *entry)
{
    char key[NAME_SIZE];
    const MapEntry *exact = map_find(&linker->global_index, entry);
    if (linker->objects.count && !exact && library_member_key(entry, key))
        VEC_PUSH(&linker->wanted, linker_global(linker, key));
}

/*
 * Takes all the steps that follow the reading of the given files. `chosen` is the member that was asked for by name, if
 * one was, and `entry` is the name of the entry point, or NULL.
 */
static bool finish(Linker *linker, const ContainerMember *chosen, const char *entry)
{
    want_entry(linker, entry ? entry : linker->entry);
    if (!linker_call_library(linker) || !linker_check_names(linker) || !linker_lay_out(linker))
        return false;
    Module *module = linker->module;
    module->writer = module->parts.items[0].writer;
    if (!linker_build_image(linker))
        return false;
    /* A load module's alias has its entry point in the directory. A deck's is the symbol of that name, if any. */
    if (chosen && chosen->alias && chosen->format != FILE_LOAD_MODULE && module_symbol(module, chosen->name))
        entry = chosen->name;
    return linker_settle_entry(linker, entry) && library_patch_module(linker->library, module, linker->error);
}

/* Fails because no member of a container was chosen, with a message that lists the first few. */
static bool ask_for_member(const Linker *linker, const Container *container)
{
    const char *entry = linker->options->entry;
    Bytes list = {0};
    size_t count = 0;
    VEC_EACH (member, &container->members) {
        if (member->alias)
            continue;
        if (count < MEMBERS_SHOWN) {
            bytes_append(&list, " ", 1);
            if (container->data_sets.count > 1) {
                bytes_append(&list, member->data_set->number, strlen(member->data_set->number));
                bytes_append(&list, "/", 1);
            }
            bytes_append(&list, member->name, strlen(member->name));
        }
        count++;
    }
    if (!count)
        error_format(linker->error, "%s: the %s has no members", container->path, file_format_name(container->format));
    else
        error_set(linker->error, ERROR_NOT_FOUND, "%s: %s%s; its members are%.*s%s", container->path,
                  entry ? "there is no member named " : "choose the program with --entry", entry ? entry : "",
                  (int)list.count, (const char *)list.items, count > MEMBERS_SHOWN ? " ..." : "");
    VEC_FREE(&list);
    return false;
}

/* Gives the member that `--entry` names, or NULL. A data set stands for its only program. */
static bool choose_member(const Linker *linker, const Container *container, const ContainerMember **chosen)
{
    const char *entry = linker->options->entry;
    MemberSelection named = {0}, programs = {0};
    if (entry && !container->is_plain)
        container_select(container, entry, &named);
    bool one_name = true;
    VEC_EACH (member, &named)
        one_name &= !strcasecmp((*member)->name, named.items[0]->name);
    VEC_EACH (member, &named)
        if (one_name || (!(*member)->alias && choice_is_program(*member)))
            VEC_PUSH(&programs, *member);
    bool ok = one_name || programs.count == 1;
    if (!ok) {
        char *choices = container_selection_text(programs.count ? &programs : &named);
        error_format(linker->error, "%s: %s has several members; choose among %s", container->path, entry, choices);
        free(choices);
    } else if (programs.count) {
        *chosen = choice_among(library_hooks(linker->library), container, &programs, PURPOSE_LOAD);
    }
    VEC_FREE(&named);
    VEC_FREE(&programs);
    return ok;
}

/* A load module that is taken from a container by its own name keeps its aliases. */
static void inherit_aliases(Module *module, const Container *container, const ContainerMember *root)
{
    if (root->format != FILE_LOAD_MODULE || root->alias)
        return;
    VEC_EACH (member, &container->members) {
        if (!member->alias || !container_same_member(member, root))
            continue;
        ObjectModule described = {0};
        load_module_read_entry(&described, member->directory_entry);
        ModuleAlias alias = {.entry = described.entry.address, .amode = described.attributes.amode};
        memcpy(alias.name, member->name, NAME_SIZE);
        VEC_PUSH(&module->aliases, alias);
    }
}

/*
 * Returns the member of the first file that is meant though none was named, or NULL. An archive beside other files is
 * only a library for them.
 */
static const ContainerMember *implied_member(const Container *first, size_t file_count)
{
    if (first->is_plain || (first->format == FILE_ARCHIVE && file_count > 1))
        return NULL;
    const ContainerMember *program = library_only_program(first);
    /* A lone member that is no program is taken too, so that it is refused for what it is. */
    if (!program && first->members.count == 1 && file_count == 1)
        return first->members.items;
    /* In a directory that serves as a load library, an alias is another name for its module's file. */
    char name[NAME_SIZE];
    const ContainerMember *named = container_member_name(first->path, name) ? container_find(first, name) : NULL;
    if (program && named && program->format == FILE_LOAD_MODULE && container_same_member(named, program))
        return named;
    return program;
}

/*
 * A plain file is linked whole. A container is a library, from which comes only the member that the entry names or,
 * failing that, the one program of a container that stands first.
 */
static bool link_files(Linker *linker, const Container *const *files, size_t count)
{
    const char *entry = linker->options->entry;
    const ContainerMember *chosen = NULL;
    for (size_t i = 0; !chosen && i < count; i++)
        if (!choose_member(linker, files[i], &chosen))
            return false;
    const ContainerMember *root = chosen ? chosen : implied_member(files[0], count);

    linker->path = files[0]->path;
    linker->module->format = files[0]->format;
    if (root && !add_root(linker, root))
        return false;
    /* The aliases' entry points hold only while the module's sections stay where they were. */
    if (root && count == 1)
        inherit_aliases(linker->module, files[0], root);
    bool has_program = root != NULL;
    for (size_t i = 0; i < count; i++) {
        if (!files[i]->is_plain)
            continue;
        has_program = true;
        if (!add_root(linker, files[i]->members.items))
            return false;
    }
    if (!has_program)
        return ask_for_member(linker, files[0]);
    /* A name that has chosen a member does not name an entry point as well. */
    return finish(linker, chosen, chosen ? NULL : entry);
}

Module *link_program(Library *library, const LinkInput *inputs, size_t count, const LinkOptions *options, Error *error)
{
    Linker linker = start(library, options, error);
    VEC(const Container *) files = {0};
    bool ok = count || FAIL(error, "there is no file to link");
    for (size_t i = 0; ok && i < count; i++) {
        VEC_PUSH(&files, library_open_input(library, &inputs[i], error));
        ok = VEC_LAST(&files) != NULL;
    }
    ok = ok && link_files(&linker, files.items, count);
    VEC_FREE(&files);
    return stop(&linker, ok);
}

/* Makes a module of the stub alone, if the name means a native routine. */
static Lookup link_native(Library *library, const char *name, const LinkOptions *options, Module **module, Error *error)
{
    char key[NAME_SIZE];
    if (!library_hooks(library)->natives || !library_member_key(name, key))
        return LOOKUP_MISSING;
    Linker linker = start(library, options, error);
    linker.path = key;
    linker.module->format = FILE_ELF;
    memcpy(linker.module->name, key, NAME_SIZE);
    Lookup lookup = linker_add_native_stub(&linker, key, PURPOSE_LOAD);
    if (lookup == LOOKUP_FOUND && !finish(&linker, NULL, NULL))
        lookup = LOOKUP_FAILED;
    *module = stop(&linker, lookup == LOOKUP_FOUND);
    return lookup;
}

Lookup link_member(Library *library, const char *name, const LinkOptions *options, Module **module, Error *error)
{
    const ContainerMember *member;
    *module = NULL;
    Lookup lookup = library_copy_linked(library, name, module, error);
    if (lookup == LOOKUP_MISSING)
        lookup = link_native(library, name, options, module, error);
    if (lookup != LOOKUP_MISSING)
        return lookup;
    lookup = library_find(library, name, PURPOSE_LOAD, &member, error);
    if (lookup != LOOKUP_FOUND)
        return lookup;
    Linker linker = start(library, options, error);
    linker.path = member->path;
    linker.module->format = member->format;
    bool ok = add_root(&linker, member) && finish(&linker, member, NULL);
    *module = stop(&linker, ok);
    return *module ? LOOKUP_FOUND : LOOKUP_FAILED;
}
