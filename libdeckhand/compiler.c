/*
 * Finds deckhand-jit for a library that may have been installed anywhere, and moved since.
 *
 * The compiler lies at a known distance from the directory of the libraries, or beside them in a build folder. The
 * shared library knows its own directory. The static one is part of its user's file, but pkg-config and CMake have
 * given that file the directory as a run path, unless it is one that the dynamic loader searches anyway.
 */
#include <dlfcn.h>
#include <link.h>
#include <unistd.h>

#include "libdeckhand/state.h"

/* Returns the compiler's path, which the caller frees, or null. */
static char *compiler_near(const char *directory)
{
    static const char *const ways[] = {".", LIBEXEC_FROM_LIB};
    for (size_t i = 0; directory[0] == '/' && i < COUNT_OF(ways); i++) {
        char *path = alloc_format("%s/%s/deckhand-jit", directory, ways[i]);
        if (access(path, X_OK) == 0)
            return path;
        free(path);
    }
    return NULL;
}

/* Searches where the dynamic loader would seek the libraries of a loaded file. A null name is the executable's. */
static char *compiler_on_library_path(const char *name)
{
    void *handle = dlopen(name, RTLD_LAZY | RTLD_NOLOAD);
    if (!handle)
        return NULL;
    char *path = NULL;
    Dl_serinfo sizes;
    if (dlinfo(handle, RTLD_DI_SERINFOSIZE, &sizes) == 0) {
        Dl_serinfo *search = alloc_zeroed(1, MAX(sizes.dls_size, sizeof sizes));
        *search = sizes;
        const Dl_serpath *entries = search->dls_serpath;
        unsigned count = dlinfo(handle, RTLD_DI_SERINFO, search) == 0 ? search->dls_cnt : 0;
        for (unsigned i = 0; i < count && !path; i++)
            path = compiler_near(entries[i].dls_name);
        free(search);
    }
    dlclose(handle);
    return path;
}

/* Returns the name of the shared object that holds this code, or null if the executable does. */
static const char *own_file(void)
{
    static const char landmark;
    Dl_info info;
    const struct link_map *file = NULL;
    bool is_known = dladdr1(&landmark, &info, (void **)&file, RTLD_DL_LINKMAP) != 0;
    return is_known && file->l_name[0] ? file->l_name : NULL;
}

char *embedding_find_compiler(void)
{
    const char *name = own_file();
    char *file = realpath(name ? name : "/proc/self/exe", NULL);
    char *directory = path_directory(file ? file : "");
    char *path = compiler_near(directory);
    if (!path)
        path = compiler_on_library_path(name);
    free(directory);
    free(file);
    return path ? path : alloc_string(CONFIGURED_COMPILER);
}
