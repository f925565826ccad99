#include "loader/library/library.h"

#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/stat.h>

#include "loader/library/aliases.h"
#include "loader/library/choice.h"
#include "loader/library/linked.h"
#include "loader/library/search_entry.h"
#include "support/file.h"

typedef VEC(SearchEntry *) SearchPath;

struct Library {
    LibraryHooks hooks;
    LinkedMembers linked;
    VEC(Container *) inputs;           /* The library owns the program's own files. */
    VEC(const Container *) containers; /* Of the inputs, only those that have members are searched. */
    SearchPath own_directories, added;
    /* The map owns every entry, by its path: those of the two lists, and any that a statement has named. */
    Map entries;
    Map supplied; /* The map owns a Container for each member that the system has supplied, by its name. */
};

Library *library_new(const LibraryHooks *hooks)
{
    Library *library = alloc_zeroed(1, sizeof *library);
    if (hooks)
        library->hooks = *hooks;
    return library;
}

void library_free(Library *library)
{
    if (!library)
        return;
    VEC_EACH (input, &library->inputs)
        container_close(*input);
    VEC_EACH (entry, &library->entries.entries)
        search_entry_free(entry->pointer);
    VEC_EACH (entry, &library->supplied.entries)
        container_close(entry->pointer);
    map_free(&library->supplied);
    VEC_FREE(&library->inputs);
    VEC_FREE(&library->containers);
    VEC_FREE(&library->own_directories);
    VEC_FREE(&library->added);
    map_free(&library->entries);
    free(library);
}

const LibraryHooks *library_hooks(const Library *library)
{
    return &library->hooks;
}

void library_warn(const LibraryHooks *hooks, const char *format, ...)
{
    if (!hooks->warn)
        return;
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    hooks->warn(hooks->context, alloc_checked(length < 0 ? NULL : text));
    free(text);
}

/* Returns the entry for a path, and makes it if this is the path's first use. */
static SearchEntry *entry_for(Library *library, const char *path, SearchEntryNeed need)
{
    MapEntry *known = map_add(&library->entries, path, NULL);
    if (!known->pointer)
        known->pointer = search_entry_new(library, path, need);
    return known->pointer;
}

static void add_once(SearchPath *search_path, SearchEntry *entry)
{
    VEC_EACH (other, search_path)
        if (*other == entry)
            return;
    VEC_PUSH(search_path, entry);
}

bool library_add(Library *library, const char *path, Error *error)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return FAIL(error, "%s: %s", path, strerror(errno));
    add_once(&library->added, entry_for(library, path, SEARCH_ENTRY_REQUIRED));
    return true;
}

/* A pipe has no directory of its own, though its path has one. */
static void add_own_directory(Library *library, const char *path)
{
    if (library->hooks.confined)
        return;
    if (strncmp(path, "/dev/", strlen("/dev/")) == 0 && strncmp(path, "/dev/shm/", strlen("/dev/shm/")) != 0)
        return;
    char *directory = path_directory(path);
    add_once(&library->own_directories, entry_for(library, directory, SEARCH_ENTRY_OPTIONAL));
    free(directory);
}

const Container *library_open_input(Library *library, const LinkInput *input, Error *error)
{
    Bytes file = {0};
    if (input->bytes)
        bytes_append(&file, input->bytes, input->size);
    Container *container = NULL;
    if (input->bytes || file_read(input->path, &file, error))
        container = container_open(input->path, &file, error);
    VEC_FREE(&file);
    if (container) {
        VEC_PUSH(&library->inputs, container);
        add_own_directory(library, input->path);
    }
    if (container && !container->is_plain) {
        library_add_aliases(library, container);
        VEC_PUSH(&library->containers, container);
    }
    return container;
}

bool library_member_key(const char *name, char key[NAME_SIZE])
{
    size_t length = strnlen(name, NAME_SIZE);
    if (!length || length > NAME_LENGTH)
        return false;
    for (size_t i = 0; i <= length; i++)
        key[i] = (char)toupper((uint8_t)name[i]);
    return true;
}

/*
 * A file of statements is often named after the deck that it includes. It is therefore called only if no later entry
 * has anything else, and until then is kept in `statements`.
 */
static Lookup find_along(const SearchPath *search_path, const char *key, SearchPurpose purpose,
                         const ContainerMember **member, const ContainerMember **statements, Error *error)
{
    VEC_EACH (entry, search_path) {
        Lookup lookup = search_entry_find(*entry, key, purpose, member, error);
        if (lookup == LOOKUP_FOUND && purpose == PURPOSE_CALL && (*member)->format == FILE_STATEMENTS) {
            if (!*statements)
                *statements = *member;
        } else if (lookup != LOOKUP_MISSING) {
            return lookup;
        }
    }
    return LOOKUP_MISSING;
}

static Lookup find_supplied(Library *library, const char *key, SearchPurpose purpose, const ContainerMember **member,
                            Error *error)
{
    const char *source = library->hooks.system_source ? library->hooks.system_source(key) : NULL;
    if (!source && purpose == PURPOSE_LOAD && library->hooks.system_program)
        source = library->hooks.system_program(key);
    if (!source)
        return LOOKUP_MISSING;
    MapEntry *known = map_add(&library->supplied, key, NULL);
    if (!known->pointer) {
        char *path = alloc_format("%s.asm", key);
        Bytes file = {0};
        bytes_append(&file, source, strlen(source));
        known->pointer = container_open(path, &file, error);
        free(path);
    }
    const Container *container = known->pointer;
    if (!container)
        return LOOKUP_FAILED;
    *member = container->members.items;
    return LOOKUP_FOUND;
}

bool library_has_supplied(const Library *library, const char *name)
{
    char key[NAME_SIZE];
    return library_member_key(name, key) && map_find(&library->supplied, key);
}

static Lookup find_on_search_path(Library *library, const char *key, SearchPurpose purpose,
                                  const ContainerMember **member, Error *error)
{
    VEC_EACH (input, &library->containers) {
        *member = choice_by_name(&library->hooks, *input, key, purpose);
        if (*member)
            return LOOKUP_FOUND;
    }
    const ContainerMember *statements = NULL;
    Lookup lookup = find_along(&library->own_directories, key, purpose, member, &statements, error);
    if (lookup == LOOKUP_MISSING)
        lookup = find_along(&library->added, key, purpose, member, &statements, error);
    if (lookup != LOOKUP_MISSING || !statements)
        return lookup;
    *member = statements;
    return LOOKUP_FOUND;
}

Lookup library_find(Library *library, const char *name, SearchPurpose purpose, const ContainerMember **member,
                    Error *error)
{
    char key[NAME_SIZE];
    if (!library_member_key(name, key))
        return LOOKUP_MISSING;
    Lookup lookup = find_on_search_path(library, key, purpose, member, error);
    return lookup == LOOKUP_MISSING ? find_supplied(library, key, purpose, member, error) : lookup;
}

Lookup library_find_native(Library *library, const char *name, SearchPurpose purpose, NativeRoutine **routine,
                           Error *error)
{
    const NativeRoutines *natives = library->hooks.natives;
    char key[NAME_SIZE];
    if (!natives || !library_member_key(name, key))
        return LOOKUP_MISSING;
    if (!native_replaces(natives, key)) {
        const ContainerMember *member;
        Lookup lookup = find_on_search_path(library, key, purpose, &member, error);
        if (lookup != LOOKUP_MISSING)
            return lookup == LOOKUP_FOUND ? LOOKUP_MISSING : LOOKUP_FAILED;
    }
    return natives->find(natives->context, key, routine, error);
}

bool library_patch_module(const Library *library, Module *module, Error *error)
{
    const LibraryHooks *hooks = &library->hooks;
    return (!hooks->zaps || zaps_apply(hooks->zaps, module, error)) &&
           native_patch_module(hooks->natives, module, error);
}

Lookup library_find_in(Library *library, const char *path, const char *name, const ContainerMember **member,
                       Error *error)
{
    char key[NAME_SIZE];
    if (name && !library_member_key(name, key))
        return LOOKUP_MISSING;
    return search_entry_find(entry_for(library, path, SEARCH_ENTRY_REQUIRED), name ? key : NULL, PURPOSE_CALL, member,
                             error);
}

const char *library_dd_path(const Library *library, const char *ddname, size_t index)
{
    const LibraryHooks *hooks = &library->hooks;
    return hooks->dd_path ? hooks->dd_path(hooks->context, ddname, index) : NULL;
}

Lookup library_find_by_dd(Library *library, const char *ddname, const char *name, const ContainerMember **member,
                          Error *error)
{
    if (!library_dd_path(library, ddname, 0))
        return library_find(library, name ? name : ddname, PURPOSE_CALL, member, error);
    Lookup lookup = LOOKUP_MISSING;
    for (size_t i = 0; lookup == LOOKUP_MISSING && library_dd_path(library, ddname, i); i++)
        lookup = library_find_in(library, library_dd_path(library, ddname, i), name, member, error);
    return lookup;
}

void library_put_first(Library *library, LinkedMembers members)
{
    library->linked = members;
}

static bool has_linked(const Library *library, const char *name, char key[NAME_SIZE])
{
    return library->linked.has && library_member_key(name, key) && !native_replaces(library->hooks.natives, key) &&
           library->linked.has(library->linked.context, key);
}

Lookup library_copy_linked(const Library *library, const char *name, Module **module, Error *error)
{
    char key[NAME_SIZE];
    if (!has_linked(library, name, key))
        return LOOKUP_MISSING;
    *module = library->linked.make(library->linked.context, key, error);
    if (*module && library_patch_module(library, *module, error))
        return LOOKUP_FOUND;
    module_free(*module);
    *module = NULL;
    return LOOKUP_FAILED;
}

Lookup library_has(Library *library, const char *name, Error *error)
{
    char key[NAME_SIZE];
    if (has_linked(library, name, key))
        return LOOKUP_FOUND;
    NativeRoutine *routine;
    const ContainerMember *member;
    Lookup lookup = library_find_native(library, name, PURPOSE_LOAD, &routine, error);
    return lookup == LOOKUP_MISSING ? library_find(library, name, PURPOSE_LOAD, &member, error) : lookup;
}

void library_own_members(const Library *library, MemberList *members)
{
    VEC_EACH (container, &library->containers)
        VEC_EACH (member, &(*container)->members) {
            MemberInfo info = {.alias = member->alias, .format = member->format, .size = member->data.size};
            memcpy(info.name, member->name, NAME_SIZE);
            VEC_PUSH(members, info);
        }
}

bool library_has_batch(const Library *library)
{
    const Container *first = library->inputs.count ? library->inputs.items[0] : NULL;
    return first && !first->is_plain && !file_format_is_container(first->format);
}
