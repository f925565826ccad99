#include "analysis/warnings/code_warnings.h"

#include "analysis/warnings/checks.h"

static int by_address(const void *left, const void *right)
{
    const CodeWarning *a = left, *b = right;
    if (a->address != b->address)
        return a->address < b->address ? -1 : 1;
    return strcmp(a->message, b->message);
}

/* Where the source has no instruction, discovery has more likely strayed into data than found a fault. */
static bool is_doubtful(const ModuleImage *image, uint32_t address)
{
    ListedAs listed = image_listed_as(image, address);
    return listed == LISTED_AS_DATA || listed == LISTED_AS_INSTRUCTION_REST;
}

static void select_warnings(CodeWarnings *warnings, const ModuleImage *image, uint32_t start, uint32_t end)
{
    size_t kept = 0;
    VEC_EACH (warning, warnings)
        if (warning->address >= start && warning->address < end && !is_doubtful(image, warning->address))
            warnings->items[kept++] = *warning;
    warnings->count = kept;
}

CodeWarnings code_warnings_find(const FlowGraph *flow, uint32_t start, uint32_t end)
{
    CodeWarnings warnings = {0};
    RegisterFlow registers;
    register_flow_make(&registers, flow);
    SavedRegisters *saved = saved_registers_find(&registers);
    check_unset_registers(&registers, saved, &warnings);
    check_using_bases(&registers, &warnings);
    check_restored_registers(&registers, saved, &warnings);
    check_return_addresses(&registers, &warnings);
    check_stores(&registers, &warnings);
    saved_registers_free(saved);
    register_flow_release(&registers);
    select_warnings(&warnings, flow->image, start, end);
    if (warnings.count)
        qsort(warnings.items, warnings.count, sizeof *warnings.items, by_address);
    return warnings;
}

const char *code_warning_kind_name(CodeWarningKind kind)
{
    static const char *const names[] = {[WARNING_UNSET_REGISTER] = "unset_register",
                                        [WARNING_UNLOADED_BASE] = "unloaded_base",
                                        [WARNING_UNRESTORED_REGISTER] = "unrestored_register",
                                        [WARNING_LITERAL_STORE] = "literal_store",
                                        [WARNING_REENTRANT_STORE] = "reentrant_store"};
    return names[kind];
}
