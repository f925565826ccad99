#include "extfh/interposed.h"

#include <dlfcn.h>

/* A libcob that the program has loaded privately is not among the libraries that follow this one. */
static void *look_up(const char *name)
{
    void *function = dlsym(RTLD_NEXT, name);
    void *library = function ? NULL : dlopen("libcob.so.4", RTLD_LAZY | RTLD_NOLOAD);
    return library ? dlsym(library, name) : function;
}

void *libcob_original(void **found, const char *name)
{
    if (!*found)
        *found = look_up(name);
    if (!*found)
        client_give_up("the program has no libcob of GnuCOBOL 3.1 or 3.2 with the function %s", name);
    return *found;
}

const LibcobModule *libcob_running_module(void)
{
    return look_up("cob_get_global_ptr") ? LIBCOB(cob_get_global_ptr)()->current_module : NULL;
}
