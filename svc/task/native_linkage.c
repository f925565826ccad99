/* What a native routine learns of the program around it: its own arguments, and the routines that it may call back. */
#include <inttypes.h>

#include "svc/task/host_calls.h"
#include "svc/task/native_calls.h"

bool native_call_arguments(const NativeCall *call, uint64_t *addresses, size_t most, size_t *count, Error *error)
{
    const Machine *m = call->task->m;
    uint64_t list = gpr_address(&m->cpu, GPR_PARAMETER_LIST);
    unsigned width = host_call_list_width(m->cpu.amode);
    bool has_ended = list == 0;
    for (*count = 0; *count < most && !has_ended; ++*count) {
        const uint8_t *item = storage_read(m, list + *count * width, width);
        if (!item)
            return FAIL(error, "the parameter list at X'%" PRIX64 "', which R1 points to, is not the program's storage",
                        list);
        uint64_t value = get_be(item, width);
        addresses[*count] = value & m->cpu.address_mask;
        has_ended = width == WORD && value & LAST_IN_LIST;
    }
    return true;
}

static const Program *program_of_caller(const NativeCall *call)
{
    return program_at(call->task, gpr_address(&call->task->m->cpu, GPR_RETURN_ADDRESS));
}

FetchResult native_call_find(const NativeCall *call, const char *name, uint32_t *address, Error *error)
{
    Task *main_task = call->task->space->scheduler.tasks.items[0];
    const Program *main_program = main_task->frames.items[0].program;
    *address = main_program->entry;
    if (!name)
        return FETCH_DONE;
    const Program *const nearby[] = {program_at(call->task, call->entry), program_of_caller(call),
                                     program_running(call->task), main_program};
    for (size_t i = 0; i < COUNT_OF(nearby); i++) {
        const ModuleSymbol *symbol = nearby[i] ? module_symbol(nearby[i]->module, name) : NULL;
        if (symbol) {
            *address = nearby[i]->origin + symbol->offset;
            return FETCH_DONE;
        }
    }
    Program *program = program_named(main_task, name);
    FetchResult result = FETCH_DONE;
    if (!program || program->loads == program->subtask_loads)
        result = program_fetch(main_task, &(ProgramRequest){.name = name, .use = PROGRAM_TO_LOAD}, &program, error);
    if (result == FETCH_DONE)
        *address = program->entry;
    return result;
}

unsigned native_call_amode(const NativeCall *call, uint32_t entry)
{
    const Cpu *cpu = &call->task->m->cpu;
    const Program *program = program_at(call->task, entry);
    /* The caller's own routines get its present mode, which need not be the one that its module was entered in. */
    if (program && program != program_of_caller(call))
        return program->amode;
    return entry >= THE_LINE ? MAX(cpu->amode, 31) : cpu->amode;
}
