#include "loader/native.h"

#include "support/bits.h"

bool native_replaces(const NativeRoutines *routines, const char *name)
{
    if (!routines)
        return false;
    VEC_EACH (routine, &routines->replacements)
        if (strcmp((*routine)->name, name) == 0)
            return true;
    return false;
}

static bool patch_entry(Module *module, const ModuleSymbol *symbol, Error *error)
{
    const Section *section = &module->sections.items[symbol->section];
    uint64_t end = (uint64_t)(symbol->offset - section->offset) + NATIVE_INSTRUCTION_BYTES;
    if (section->kind == SECTION_COMMON || symbol->offset % 2 != 0 || end > section->size)
        return FAIL(error, "%s: %s cannot be replaced by a native routine, since no instruction can begin there",
                    module->parts.items[section->part].path, symbol->name);
    put_be(module_write_text(module, section->segment, symbol->offset, NATIVE_INSTRUCTION_BYTES),
           NATIVE_INSTRUCTION_BYTES, NATIVE_INSTRUCTION);
    return true;
}

bool native_patch_module(const NativeRoutines *routines, Module *module, Error *error)
{
    if (!routines)
        return true;
    VEC_EACH (routine, &routines->replacements) {
        const ModuleSymbol *symbol = module_symbol(module, (*routine)->name);
        if (!symbol)
            continue;
        (*routine)->is_used = true;
        if (!patch_entry(module, symbol, error))
            return false;
    }
    return true;
}
