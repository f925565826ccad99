#include "api/native_files.h"

#include <dlfcn.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>

#include "cobol/libcob.h"
#include "support/alloc.h"

#define LANDMARK "deckhand_version"
#define LINKING_HINT "a program that has libdeckhand.a must export its functions, as `pkg-config --static` has it do"

/* Returns the definition that every library which is loaded from now on would be bound to, or null. */
static void *global_symbol(const char *name)
{
    void *program = dlopen(NULL, RTLD_LAZY);
    void *symbol = dlsym(program, name);
    dlclose(program);
    return symbol;
}

/* A host such as Python loads libdeckhand.so for itself alone, so that no other library can be bound to it. */
static void publish_own_functions(const void *own)
{
    Dl_info file;
    void *handle = dladdr(own, &file) ? dlopen(file.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_GLOBAL) : NULL;
    if (handle)
        dlclose(handle);
}

static const struct link_map *map_of(void *handle)
{
    const struct link_map *map = NULL;
    return dlinfo(handle, RTLD_DI_LINKMAP, &map) == 0 ? map : NULL;
}

/* Every program that cobc has compiled calls this function on entry, and a C library that merely uses libcob does not.
 */
static bool is_compiled_cobol(void *handle)
{
    static const char sign[] = "cob_module_global_enter";
    const char *names = NULL;
    size_t size = 0;
    for (const ElfW(Dyn) *entry = map_of(handle)->l_ld; entry->d_tag != DT_NULL; entry++) {
        if (entry->d_tag == DT_STRTAB)
            memcpy(&names, &entry->d_un.d_ptr, sizeof names);
        else if (entry->d_tag == DT_STRSZ)
            size = entry->d_un.d_val;
    }
    /* The loader relocates the table's address unless the dynamic section is read-only. */
    if ((uintptr_t)names < map_of(handle)->l_addr)
        names += map_of(handle)->l_addr;
    return names && memmem(names, size, sign, sizeof sign) != NULL;
}

/* Refuses a library whose functions cannot be called as deckhand_routines. `global` is the process's LANDMARK. */
static bool check_functions(void *handle, const char *path, const void *global, const void *own, Error *error)
{
    if (dlsym(handle, "deckhand_cobol_enter"))
        return FAIL(error, "%s is a module of compile --shared, which only COBOL can call; give its deck instead",
                    path);
    const void *bound = global ? global : dlsym(handle, LANDMARK);
    return !bound || bound == own ||
           FAIL(error, "%s would call another copy of libdeckhand than the one that runs the program; " LINKING_HINT,
                path);
}

NativeFile *native_file_open(const char *path, const char *(*own_version)(void), Error *error)
{
    if (!global_symbol(LANDMARK))
        publish_own_functions(own_version);
    void *global = global_symbol(LANDMARK);

    /* Without a slash the dynamic loader would search the system's directories. */
    char *exact = alloc_format("%s%s", strchr(path, '/') ? "" : "./", path);
    void *handle = dlopen(exact, RTLD_NOW | RTLD_LOCAL);
    free(exact);
    if (!handle) {
        error_format(error, "%s%s", dlerror(), global ? "" : " (" LINKING_HINT ")");
        return NULL;
    }
    NativeFile file = {.handle = handle, .is_cobol = is_compiled_cobol(handle)};
    if (!file.is_cobol && !check_functions(handle, path, global, own_version, error)) {
        dlclose(handle);
        return NULL;
    }
    file.path = alloc_string(path);
    return alloc_copy(&file, sizeof file);
}

void native_file_close(NativeFile *file)
{
    dlclose(file->handle);
    free(file->path);
    free(file);
}

const char *native_file_loaded_as(const NativeFile *file)
{
    return map_of(file->handle)->l_name;
}

void *native_file_function(const NativeFile *file, const char *name)
{
    char *symbol_name = libcob_symbol_name(name);
    void *address = dlsym(file->handle, symbol_name);
    free(symbol_name);
    Dl_info info;
    const struct link_map *owner = NULL;
    const ElfW(Sym) *symbol = NULL;
    if (!address || !dladdr1(address, &info, (void **)&owner, RTLD_DL_LINKMAP) || owner != map_of(file->handle))
        return NULL;
    /* An indirect function leads to code that has no exported symbol. */
    dladdr1(address, &info, (void **)&symbol, RTLD_DL_SYMENT);
    return !symbol || ELF64_ST_TYPE(symbol->st_info) == STT_FUNC ? address : NULL;
}
