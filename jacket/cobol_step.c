#include "jacket/cobol_step.h"

#include <wordexp.h>
#include <xxhash.h>

#include "loader/library/linked.h"
#include "standalone/module_codec.h"

#define OPTIONS_VARIABLE "DECKHAND_OPTIONS"
#define NATIVE_OPTION "--native="
#define DAMAGED "the module is damaged"

/* A module that COBOL has called goes before one that another module only carries. */
static const ByteSpan *find_member(const CobolStep *step, const char *name)
{
    VEC_EACH (module, &step->modules)
        if (strcmp((*module)->interface.member, name) == 0)
            return &(*module)->payload.module;
    VEC_EACH (module, &step->modules)
        VEC_EACH (member, &(*module)->payload.members)
            if (strcmp(member->name, name) == 0)
                return &member->module;
    return NULL;
}

static bool has_member(const void *step, const char *name)
{
    return find_member(step, name) != NULL;
}

static Module *decode_member(const void *step, const char *name, Error *error)
{
    Module *module = module_decode(*find_member(step, name));
    if (!module)
        error_format(error, DAMAGED);
    return module;
}

/*
 * The step needs a main program, though that never runs. Its text names the step's translations in the cache, so it is
 * a digest of the first module.
 */
static bool supply_main_program(const void *context, Run *run, Error *error)
{
    (void)error;
    const CobolStep *step = context;
    ByteSpan first = step->modules.items[0]->payload.module;
    uint64_t digest = XXH3_64bits(first.bytes, first.size);
    const Module stand_in = {.name = "GNUCOBOL",
                             .dialect = step->dialect,
                             .image = alloc_copy(&digest, sizeof digest),
                             .size = sizeof digest,
                             .alignment = DOUBLEWORD,
                             .amode = 31,
                             .rmode = 24};
    run->module = alloc_copy(&stand_in, sizeof stand_in);
    library_put_first(run->library, (LinkedMembers){.context = step, .has = has_member, .make = decode_member});
    return true;
}

/* Sets options whose values follow an equals sign, or are the next word. */
static bool set_options(deckhand_machine *machine, const char *const *words, size_t count, Error *error)
{
    for (size_t i = 0; i < count; i++) {
        char *name = alloc_string(words[i]), *equals = strchr(name, '=');
        const char *value = equals ? equals + 1 : NULL;
        if (equals)
            *equals = '\0';
        else if (i + 1 < count && words[i + 1][0] != '-')
            value = words[++i];
        deckhand_status status = deckhand_set_option(machine, name, value);
        free(name);
        if (status != DECKHAND_OK)
            return FAIL(error, "%s", deckhand_message(machine));
    }
    return true;
}

static bool set_options_of_environment(deckhand_machine *machine, Error *error)
{
    const char *text = host_getenv(&machine->host, OPTIONS_VARIABLE);
    if (!text)
        return true;
    char *line = alloc_string(text);
    for (char *at = line; (at = strchr(at, '\n'));)
        *at = ' ';
    wordexp_t words;
    bool is_split = wordexp(line, &words, WRDE_NOCMD) == 0;
    free(line);
    if (!is_split)
        return FAIL(error, OPTIONS_VARIABLE " is split as by the shell, so quotes must be closed, and characters such "
                                            "as ( and ; quoted");
    bool ok = set_options(machine, (const char *const *)words.we_wordv, words.we_wordc, error);
    wordfree(&words);
    return ok || FAIL_AGAIN(error, OPTIONS_VARIABLE ": %s", error->message);
}

static bool start_machine(CobolStep *step, const Strings *options, Error *error)
{
    deckhand_machine *machine = step->machine = alloc_checked(deckhand_new());
    machine->options.linked = (LinkedProgram){.context = step, .supply = supply_main_program};
    if (!set_options(machine, options->items, options->count, error) || !set_options_of_environment(machine, error))
        return false;
    return deckhand_start(machine) == DECKHAND_OK || FAIL(error, "%s", deckhand_message(machine));
}

static bool has_word(const Strings *words, const char *wanted)
{
    VEC_EACH (word, words)
        if (strcmp(*word, wanted) == 0)
            return true;
    return false;
}

/* Tells whether each option of one module, apart from --native, is also the other's. */
static bool has_options_of(const CalledModule *module, const CalledModule *other)
{
    VEC_EACH (word, &other->payload.options)
        if (strncmp(*word, NATIVE_OPTION, strlen(NATIVE_OPTION)) != 0 && !has_word(&module->payload.options, *word))
            return false;
    return true;
}

static bool check_agreement(const CobolStep *step, const CalledModule *module, Dialect dialect, Error *error)
{
    const CalledModule *first = step->modules.items[0];
    const char *name = module->interface.member;
    if (dialect != step->dialect)
        return FAIL(error, "%s is of the other dialect than %s; compile both with the same --abi", name,
                    first->interface.member);
    if (!has_options_of(module, first) || !has_options_of(first, module))
        return FAIL(error,
                    "%s and %s share a job step, so compile them with the same --codepage, --region, --svc and "
                    "options for z390",
                    name, first->interface.member);
    VEC_EACH (word, &module->payload.options)
        if (strncmp(*word, NATIVE_OPTION, strlen(NATIVE_OPTION)) == 0 &&
            !has_word(&step->machine->options.natives.libraries, *word + strlen(NATIVE_OPTION)))
            return FAIL(error, "%s needs %s, which the step has begun without; add that to " OPTIONS_VARIABLE, name,
                        *word);
    return true;
}

static void make_routines(CalledModule *module, const ModuleAnchor *anchor)
{
    module->routines = alloc_zeroed(module->interface.names.count, sizeof *module->routines);
    for (size_t i = 0; i < module->interface.names.count; i++) {
        const CallableName *callable = &module->interface.names.items[i];
        void *cancel = anchor->stubs + (size_t)CANCEL_STUB * STUB_SIZE;
        module->routines[i] = (CalledRoutine){.module = module,
                                              .callable = callable,
                                              .for_cancel = {.name = callable->name,
                                                             .entry = anchor->stubs + (FIRST_NAME_STUB + i) * STUB_SIZE,
                                                             .cancel = cancel,
                                                             .is_never_unloaded = true}};
    }
}

bool cobol_step_add(CobolStep *step, ModuleAnchor *anchor, Error *error)
{
    CalledModule *module = anchor->state = alloc_zeroed(1, sizeof *module);
    if (!payload_decode(&module->payload, (ByteSpan){anchor->payload, anchor->payload_size}, error))
        return false;
    Module *linked = module_decode(module->payload.module);
    if (!linked)
        return FAIL(error, DAMAGED);
    Dialect dialect = linked->dialect;
    module->size = linked->size;
    module->entry = linked->entry;
    module_free(linked);
    if (!interface_decode(&module->interface, module->payload.interface))
        return FAIL(error, DAMAGED);
    make_routines(module, anchor);

    VEC_PUSH(&step->modules, module);
    if (!step->machine) {
        step->dialect = dialect;
        if (!start_machine(step, &module->payload.options, error))
            return false;
    }
    return check_agreement(step, module, dialect, error) &&
           (line_tables_decode(&step->machine->run.line_tables, module->payload.line_tables) || FAIL(error, DAMAGED));
}

bool cobol_step_load(CobolStep *step, CalledModule *module, Error *error)
{
    const char *name = module->interface.member;
    ProgramRequest request = {.name = name, .use = PROGRAM_TO_LOAD};
    Program *program;
    if (program_fetch(step->machine->calls.task, &request, &program, error) != FETCH_DONE)
        return false;
    if (program->owner || program->module->size != module->size || program->module->entry != module->entry)
        return FAIL(error, "the step has already loaded another module named %s", name);
    module->program = program;
    return true;
}

void cobol_step_delete(CobolStep *step, CalledModule *module)
{
    if (module->program)
        program_delete(step->machine->calls.task, module->interface.member);
    module->program = NULL;
}

bool cobol_step_end(CobolStep *step, bool has_failed)
{
    deckhand_machine *machine = step->machine;
    step->machine = NULL;
    if (!machine)
        return true;
    if (has_failed && machine->phase == EMBEDDING_READY)
        machine->phase = EMBEDDING_STOPPED;
    bool is_complete = machine->phase == EMBEDDING_NEW || deckhand_finish(machine) == DECKHAND_OK;
    if (!is_complete)
        host_warn(&machine->host, "%s", deckhand_message(machine));
    deckhand_free(machine);
    return is_complete;
}
