/*
 * native_stubs.h - the sections that stand for native routines in a link.
 */
#ifndef LOADER_LINKER_NATIVE_STUBS_H
#define LOADER_LINKER_NATIVE_STUBS_H

#include "loader/linker/linker.h"

/*
 * Adds a stub of this name if the name means a native routine, as library_find_native() decides. The stub has no say in
 * the dialect, the modes or the attributes of a module that has other parts.
 */
Lookup linker_add_native_stub(Linker *linker, const char *name, SearchPurpose purpose);

#endif
