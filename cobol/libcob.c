#include "cobol/libcob.h"

#include <assert.h>
#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

#include "support/alloc.h"

/* These are the offsets in the <libcob.h> of GnuCOBOL 3.1 and 3.2. */
static_assert(offsetof(LibcobModule, cancel) == 48, "module_cancel");
static_assert(offsetof(LibcobModule, active_count) == 96, "module_active");
static_assert(offsetof(LibcobModule, has_ebcdic_signs) == 124, "ebcdic_sign");
static_assert(offsetof(LibcobModule, is_never_unloaded) == 132, "flag_no_phys_canc");
static_assert(offsetof(LibcobGlobal, argument_count) == 124, "cob_call_params");

bool libcob_find(Libcob *libcob, void *library, Error *error)
{
    *libcob = (Libcob){.library = library};
    if (!dlsym(library, "cob_init"))
        return FAIL_AS(error, ERROR_NOT_FOUND, "GnuCOBOL's libcob is not loaded");
    const char *(*version)(void) = dlsym(library, "libcob_version");
    if (!version || strncmp(version(), "3.", strlen("3.")) != 0)
        return FAIL(error, "libcob %s is not supported; it takes GnuCOBOL 3", version ? version() : "before 3.0");
#define FIND(name)                                                                                                     \
    libcob->name = dlsym(library, "cob_" #name);                                                                       \
    if (!libcob->name)                                                                                                 \
    return FAIL(error, "libcob %s has no cob_" #name, version())
    FIND(is_initialized);
    FIND(init);
    FIND(get_global_ptr);
    FIND(set_cancel);
    FIND(cancel);
    FIND(sys_error_proc);
    FIND(sys_exit_proc);
    FIND(runtime_error);
    FIND(tidy);
    FIND(stop_run);
#undef FIND
    return true;
}

char *libcob_symbol_name(const char *program)
{
    static const char plain[] = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_";
    char *symbol = alloc_zeroed(strlen(program) + 1, sizeof "_24"), *end = symbol;
    if (*program >= '0' && *program <= '9')
        *end++ = '_';
    for (const char *at = program; *at; at++) {
        if (strchr(plain, *at))
            *end++ = *at;
        else if (*at == '-')
            end = stpcpy(end, "__");
        else
            end += snprintf(end, sizeof "_24", "_%02X", (uint8_t)*at);
    }
    return symbol;
}
