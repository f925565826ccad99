#include "svc/task/programs.h"

#include <inttypes.h>
#include <stdio.h>

#include "loader/library/search.h"
#include "runtime/storage.h"
#include "svc/task/task.h"

/* BSM enters 64-bit addressing mode if the lowest bit of the address is set. */
enum { AMODE_64_BIT = 1 };

/* Adds a copy of the model to the programs, as the newest of its name. */
static Program *add_program(Programs *programs, const char *name, Program model)
{
    Program *program = alloc_copy(&model, sizeof model);
    (void)snprintf(program->name, sizeof program->name, "%s", name);
    MapEntry *newest = map_add(&programs->newest, program->name, NULL);
    program->older = newest->pointer;
    newest->pointer = program;
    program->serial = programs->added++;
    program->index = programs->present.count;
    VEC_PUSH(&programs->present, program);
    return program;
}

static void free_program(Program *program)
{
    module_free(program->own_module);
    VEC_FREE(&program->built.extents);
    free(program);
}

static void announce_update(Task *task, Program *program)
{
    if (task->space->dialect->program_updated)
        task->space->dialect->program_updated(task, program);
}

static void remove_program(Task *task, Program *program)
{
    Programs *programs = &task->space->programs;
    if (task->space->dialect->program_removed)
        task->space->dialect->program_removed(task, program);
    MapEntry *newest = map_find(&programs->newest, program->name);
    if (newest->pointer == program) {
        newest->pointer = program->older;
    } else {
        Program *newer = newest->pointer;
        while (newer->older != program)
            newer = newer->older;
        newer->older = program->older;
    }
    /* The last program fills the gap. */
    Program *last = programs->present.items[--programs->present.count];
    last->index = program->index;
    programs->present.items[last->index] = last;
    free_program(program);
}

/* Allocates storage for a module, relocates it into that, and adds the copy. Returns null if there is no room. */
static Program *load_module(Task *task, const Module *module, const char *name, unsigned amode, Error *error)
{
    HeapFlags flags = module->rmode == 24 || amode == 24 ? HEAP_BELOW : HEAP_ANYWHERE;
    if (module->alignment > sizeof(uint64_t))
        flags |= HEAP_ON_PAGE;
    uint32_t origin = heap_allocate(task->space->heap, SUBPOOL_PROGRAMS, module->size, flags);
    if (!origin) {
        error_format(error, "no room for %s: it needs %u bytes%s, and %u are free", name, module->size,
                     flags & HEAP_ANYWHERE ? "" : " below 16 MB",
                     heap_largest(task->space->heap, SUBPOOL_PROGRAMS, flags));
        return NULL;
    }
    uint8_t *image = alloc_resize(NULL, module->size, 1);
    module_relocate(module, image, origin);
    storage_load(task->m, origin, image, module->size);
    free(image);
    Program model = {.module = module, .origin = origin, .entry = origin + module->entry, .amode = amode};
    model.block = heap_allocate(task->space->heap, SUBPOOL_PROGRAMS, task->space->dialect->program_block, HEAP_ZEROED);
    return add_program(&task->space->programs, name, model);
}

/* Returns the copy in storage that a program is, or is an added name of. */
static Program *copy_of(Program *program)
{
    return program->owner ? program->owner : program;
}

/* Ends one use of a program. The last use of a copy unloads it, with the names that were added to it. */
static void release_use(Task *task, Program *program)
{
    Programs *programs = &task->space->programs;
    const ProgramHooks *hooks = &task->space->programs.hooks;
    Program *copy = copy_of(program);
    copy->users--;
    if (copy->users > 0) {
        announce_update(task, program);
        return;
    }
    if (hooks->unloading)
        hooks->unloading(hooks->context, copy);
    if (copy->identified) {
        for (size_t i = programs->present.count; i--;)
            if (programs->present.items[i]->owner == copy)
                remove_program(task, programs->present.items[i]);
    }
    VEC_EACH (extent, &copy->built.extents)
        heap_free(task->space->heap, copy->built.subpool, extent->address, extent->length);
    if (!copy->built.extents.count)
        heap_free(task->space->heap, SUBPOOL_PROGRAMS, copy->origin, copy->module->size);
    heap_free(task->space->heap, SUBPOOL_PROGRAMS, copy->block, task->space->dialect->program_block);
    remove_program(task, copy);
}

/* Makes the program that of the top frame, and branches to it in its own addressing mode. */
static void enter(Task *task, Program *program)
{
    Cpu *cpu = &task->m->cpu;
    VEC_LAST(&task->frames).program = program;
    program->entered = true;
    frame_enter(task, program->entry | (program->amode == 24 ? 0 : AMODE_31_BIT));
    if (program->amode == 64) {
        cpu_set_amode(cpu, 64);
        cpu->gpr[14] = RETURN_POINT;
        cpu->gpr[15] = program->entry;
    }
}

bool programs_start(Task *task, Error *error)
{
    const StepOptions *options = &task->step->options;
    const Module *module = options->module;
    Program *program = load_module(task, module, module->name, options->amode ? options->amode : module->amode, error);
    if (!program)
        return false;
    program->users = 1;
    memcpy(task->name, program->name, sizeof task->name);
    guest_call(task, 0, (Continuation){0});
    enter(task, program);
    if (module->not_executable) {
        abend_finally(task, SYSTEM_CODE(0x706), "the linkage editor marked %s not executable", module->name);
        abend_deliver(task, program->entry);
    } else if (options->region && !heap_limit(task->space->heap, options->region)) {
        abend_finally(task, SYSTEM_CODE(0x80A), "the program's %u bytes do not fit the region", module->size);
        abend_deliver(task, program->entry);
    }
    return true;
}

void programs_start_subtask(Task *subtask, Program *program)
{
    guest_call(subtask, 0, (Continuation){0});
    enter(subtask, program);
}

Program *program_hold_running(Task *task)
{
    Program *program = task->frames.items[0].program;
    copy_of(program)->users++;
    return program;
}

/* Undoes one of a subtask's LOADs. */
static void delete_load(Task *subtask, size_t index)
{
    Program *program = subtask->loads.items[index];
    subtask->loads.items[index] = VEC_LAST(&subtask->loads);
    subtask->loads.count--;
    program->subtask_loads--;
    program->loads--;
    release_use(subtask, program);
}

void programs_leave_task(Task *subtask)
{
    while (subtask->loads.count > 0)
        delete_load(subtask, 0);
    release_use(subtask, subtask->frames.items[0].program);
}

void programs_release(Programs *programs)
{
    VEC_EACH (program, &programs->present)
        free_program(*program);
    VEC_EACH (entry, &programs->modules.entries)
        module_free(entry->pointer);
    VEC_FREE(&programs->present);
    map_free(&programs->modules);
    map_free(&programs->newest);
}

ProgramHooks programs_replace_hooks(Programs *programs, ProgramHooks hooks)
{
    ProgramHooks earlier = programs->hooks;
    programs->hooks = hooks;
    return earlier;
}

Program *program_named(const Task *task, const char *name)
{
    const MapEntry *newest = map_find(&task->space->programs.newest, name);
    return newest ? newest->pointer : NULL;
}

/*
 * Tells whether the module's RENT and REUS attributes are known. They are in a load module's directory entry, which a
 * container has and a bare load module or a deck lacks.
 */
static bool has_attributes(const Module *module)
{
    return module->format != FILE_LOAD_MODULE && module->parts.count &&
           module->parts.items[0].format == FILE_LOAD_MODULE;
}

/* Tells whether a request may have the copy that is in storage already. */
static bool can_share(const Program *program, ProgramUse use)
{
    const Module *module = program->module;
    if (program->owner || module->reenterable || module->reusable || module->dialect == DIALECT_Z390)
        return true;
    if (program->built.extents.count)
        return !program->entered;
    if (!has_attributes(module))
        return program->loads > 0;
    /* MVS runs a module that is not reusable only once, so a copy that LOAD brought in serves one LINK. */
    return use == PROGRAM_TO_RUN && !program->entered;
}

static Lookup link_from(const Task *task, Library *library, const char *name, Module **module, Error *error)
{
    LinkOptions options = {.force_dialect = true, .dialect = task->step->options.module->dialect};
    return link_member(library, name, &options, module, error);
}

/* Finds a module in the step's library, where it is linked only once. */
static Lookup find_shared(Task *task, const char *name, const Module **found, Error *error)
{
    const Module *first = task->step->options.module;
    const MapEntry *known = map_find(&task->space->programs.modules, name);
    if (known || !strcmp(name, first->name)) {
        *found = known ? known->pointer : first;
        return LOOKUP_FOUND;
    }
    Module *module = NULL;
    Lookup lookup = link_from(task, task->step->options.library, name, &module, error);
    if (lookup == LOOKUP_FOUND) {
        map_add(&task->space->programs.modules, name, NULL)->pointer = module;
        *found = module;
    }
    return lookup;
}

/* Finds a module in a private library. It is read afresh each time, since the program may have stowed it anew. */
static Lookup find_private(const Task *task, const ProgramRequest *request, Module **module, Error *error)
{
    Library *library = library_new(library_hooks(task->step->options.library));
    bool usable = true;
    VEC_EACH (part, &request->private_library->parts)
        if (usable && part->medium == MEDIUM_PATH)
            usable = library_add(library, part->path, error);
    Lookup lookup = usable ? link_from(task, library, request->name, module, error) : LOOKUP_FAILED;
    library_free(library);
    /* A member of the step's library comes before a native routine. */
    if (lookup == LOOKUP_FOUND && native_is_stub((*module)->parts.items)) {
        module_free(*module);
        *module = NULL;
        return LOOKUP_MISSING;
    }
    return lookup;
}

static FetchResult load_copy(Task *task, const ProgramRequest *request, Program **program, Error *error)
{
    const ProgramHooks *hooks = &task->space->programs.hooks;
    Module *own = request->supplied;
    Lookup lookup = own ? LOOKUP_FOUND : LOOKUP_MISSING;
    if (request->private_library)
        lookup = find_private(task, request, &own, error);
    const Module *module = own;
    if (lookup == LOOKUP_MISSING)
        lookup = find_shared(task, request->name, &module, error);
    if (lookup == LOOKUP_MISSING)
        error_format(error, "module %s is not beside the program or in a library given with --lib", request->name);
    if (lookup != LOOKUP_FOUND)
        return lookup == LOOKUP_MISSING ? FETCH_MISSING : FETCH_DAMAGED;
    if (module->not_executable) {
        error_format(error, "the linkage editor marked %s not executable", request->name);
        module_free(own);
        return FETCH_DAMAGED;
    }
    *program = load_module(task, module, request->name, module->amode, error);
    if (!*program) {
        module_free(own);
        return FETCH_NO_ROOM;
    }
    (*program)->own_module = own;
    if (hooks->loaded)
        hooks->loaded(hooks->context, *program);
    return FETCH_DONE;
}

/* Tells whether another task is in the program. One that only waits to enter it, as its first, does not count. */
static bool runs_elsewhere(const Task *task, const Program *program)
{
    VEC_EACH (each, &task->space->scheduler.tasks) {
        const Task *other = *each;
        if (other == task || (other->waiting && other->wait.context == program))
            continue;
        VEC_EACH (frame, &other->frames)
            if (frame->program == program)
                return true;
    }
    return false;
}

/* Nothing says that a deck may run in two tasks at once, so the second task gets a copy of its own. */
static bool needs_own_copy(const Task *task, const Program *program, ProgramUse use)
{
    const Module *module = program->module;
    return use == PROGRAM_TO_RUN && !program->owner && !module->reenterable && !module->reusable &&
           runs_elsewhere(task, program);
}

static bool is_serially_reusable(const Program *program)
{
    return !program->owner && program->module->reusable && !program->module->reenterable;
}

/* The copy may have been unloaded by now, so its address is only compared. */
static bool program_is_free(Task *task, const Wait *wait)
{
    return !runs_elsewhere(task, wait->context);
}

/* This is called only while another task is in the copy, which is therefore still there. */
static void describe_program(Task *task, const Wait *wait, char text[WAIT_TEXT_SIZE])
{
    const Program *program = wait->context;
    (void)task;
    (void)snprintf(text, WAIT_TEXT_SIZE, "its turn in the serially reusable module %s", program->name);
}

static Wait wait_for_turn(Program *program)
{
    return (Wait){.is_over = program_is_free, .describe = describe_program, .context = program};
}

bool program_wait_if_busy(Task *task, const char *name)
{
    Program *program = scheduler_has_company(task) ? program_named(task, name) : NULL;
    if (!program || !is_serially_reusable(program) || !runs_elsewhere(task, program))
        return false;
    scheduler_block(task, wait_for_turn(program));
    return true;
}

void program_await_turn(Task *subtask, Program *program)
{
    if (is_serially_reusable(program)) {
        subtask->waiting = true;
        subtask->wait = wait_for_turn(program);
    }
}

FetchResult program_fetch(Task *task, const ProgramRequest *request, Program **program, Error *error)
{
    *program = program_named(task, request->name);
    if (!*program || !can_share(*program, request->use) || needs_own_copy(task, *program, request->use)) {
        FetchResult result = load_copy(task, request, program, error);
        if (result != FETCH_DONE)
            return result;
    }
    /* AMODE ANY means the caller's mode, provided that the module lies where 24 bits can reach it. */
    if ((*program)->module->amode_any && (*program)->origin < THE_LINE)
        (*program)->amode = task->m->cpu.amode == 24 ? 24 : 31;
    if (request->use == PROGRAM_TO_LOAD)
        (*program)->loads++;
    if (request->use == PROGRAM_TO_LOAD && task->parent) {
        (*program)->subtask_loads++;
        VEC_PUSH(&task->loads, *program);
    }
    copy_of(*program)->users++;
    announce_update(task, *program);
    return FETCH_DONE;
}

/* After LINK the caller has the program's registers, but its own PSW. */
static void return_from_link(Task *task, const Continuation *continuation, const Cpu *returned)
{
    (void)continuation;
    Cpu *cpu = &task->m->cpu;
    const Cpu caller = *cpu;
    *cpu = *returned;
    cpu->pc = caller.pc;
    cpu->cc = caller.cc;
    cpu->program_mask = caller.program_mask;
    cpu_set_amode(cpu, caller.amode);
}

void program_link(Task *task, Program *program)
{
    if (!guest_call(task, 0, (Continuation){.resume = return_from_link})) {
        release_use(task, program);
        return;
    }
    enter(task, program);
    task->space->dialect->program_changed(task, program);
}

void program_transfer(Task *task, Program *program)
{
    Program *previous = VEC_LAST(&task->frames).program;
    recovery_transfer(task);
    enter(task, program);
    task->space->dialect->program_changed(task, program);
    if (previous)
        release_use(task, previous);
}

void program_reinstate(Task *task, Program *program)
{
    Program *other = VEC_LAST(&task->frames).program;
    VEC_LAST(&task->frames).program = program;
    program->users++;
    program_left(task, other);
}

void program_left(Task *task, Program *program)
{
    release_use(task, program);
    task->space->dialect->program_changed(task, program_running(task));
}

bool program_delete(Task *task, const char *name)
{
    if (task->parent) {
        for (size_t i = task->loads.count; i--;) {
            if (strcmp(task->loads.items[i]->name, name) == 0) {
                delete_load(task, i);
                return true;
            }
        }
        return false;
    }
    Program *program = program_named(task, name);
    while (program && program->loads == program->subtask_loads)
        program = program->older;
    if (!program)
        return false;
    program->loads--;
    release_use(task, program);
    return true;
}

void program_identify(Task *task, const char *name, Program *owner, uint32_t address)
{
    owner->identified = true;
    Program model = {
        .module = owner->module, .origin = owner->origin, .entry = address, .amode = owner->amode, .owner = owner};
    announce_update(task, add_program(&task->space->programs, name, model));
}

void program_adopt(Task *task, const char *name, BuiltAreas areas, Extent home, const uint8_t *text, uint32_t entry)
{
    const ProgramHooks *hooks = &task->space->programs.hooks;
    Module *module = alloc_zeroed(1, sizeof *module);
    *module = (Module){.image = alloc_copy(text, home.length),
                       .size = home.length,
                       .alignment = DOUBLEWORD,
                       .entry = entry - home.address,
                       .amode = task->m->cpu.amode,
                       .rmode = home.address < THE_LINE ? 24 : 31};
    (void)snprintf(module->name, sizeof module->name, "%s", name);
    Program model = {.module = module,
                     .own_module = module,
                     .origin = home.address,
                     .entry = entry,
                     .amode = module->amode,
                     .built = areas};
    Program *program = add_program(&task->space->programs, name, model);
    announce_update(task, program);
    if (hooks->loaded)
        hooks->loaded(hooks->context, program);
}

uint32_t program_entry(const Program *program)
{
    if (program->amode == 64)
        return program->entry | AMODE_64_BIT;
    return program->amode == 31 ? program->entry | AMODE_31_BIT : program->entry;
}

const Program *program_running(const Task *task)
{
    const Frame *frame = &VEC_LAST(&task->frames);
    while (!frame->program)
        frame--;
    return frame->program;
}

Program *program_at(const Task *task, uint64_t address)
{
    VEC_EACH (program, &task->space->programs.present)
        if (!(*program)->owner && address - (*program)->origin < (*program)->module->size)
            return *program;
    return NULL;
}

void name_address(const Task *task, uint64_t address, char text[ADDRESS_TEXT_SIZE])
{
    const Program *program = program_at(task, address);
    if (!program) {
        (void)snprintf(text, ADDRESS_TEXT_SIZE, "%08" PRIX64, address);
        return;
    }
    uint32_t offset = (uint32_t)address - program->origin;
    const Section *section = module_section_at(program->module, offset);
    if (section && *section->name)
        (void)snprintf(text, ADDRESS_TEXT_SIZE, "%s+%06X", section->name, offset - section->offset);
    else
        (void)snprintf(text, ADDRESS_TEXT_SIZE, "%s+%06X", program->name, offset);
}
