#include "cobol/programs.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "support/vec.h"

#define CALLER_NAME "deckhand"

/* libcob has one state for the whole process, so this has too. */
static pthread_mutex_t lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static Libcob libcob;
static size_t users;
static bool is_ours;        /* libcob was started here, and not by the process. */
static VEC(void *) modules; /* These handles keep the modules loaded, since libcob points into them. */
static ProgramCall *innermost;

/* libcob keeps the address of each description, and a program may keep the entry, so a name keeps its place. */
static LibcobModule offered[MOST_OFFERED_NAMES];
static size_t offered_count;

/* These say what to do with an error procedure or an exit procedure. */
static const uint8_t install = 0, uninstall = 1;

/* ---- Failures ---- */

/* libcob tells of a runtime error, forgets this procedure, and then stops the run. Returning 0 keeps it from printing.
 */
static int note_error(char *message)
{
    if (!innermost)
        return 1;
    (void)snprintf(innermost->failure, sizeof innermost->failure, "%s", message);
    return 0;
}

/* libcob calls this when the run stops, while it is still whole. */
static int before_stopping(void)
{
    if (innermost && !*innermost->failure && innermost->refuses_stop_run)
        strcpy(innermost->failure, "STOP RUN would end the process that has libdeckhand; use GOBACK");
    if (innermost && *innermost->failure)
        longjmp(innermost->escape, COBOL_FAILED);
    return 0;
}

static void set_procedures(const uint8_t *disposition)
{
    static int (*const error_procedure)(char *) = note_error;
    static int (*const exit_procedure)(void) = before_stopping;
    libcob.sys_error_proc(disposition, &error_procedure);
    libcob.sys_exit_proc(disposition, &exit_procedure);
}

/* ---- Users ---- */

static bool join(const char *path, CobolStarter *start, Error *error)
{
    /* libcob finds the module's other programs only among the symbols of the whole process. */
    void *module = dlopen(path, RTLD_NOW | RTLD_NOLOAD | RTLD_GLOBAL);
    if (!module)
        return FAIL(error, "%s is no longer the module that was loaded", path);
    if (users == 0 && !libcob_find(&libcob, module, error)) {
        dlclose(module);
        return false;
    }
    VEC_PUSH(&modules, module);
    if (users++ == 0) {
        is_ours = !libcob.is_initialized();
        if (is_ours)
            start(libcob.init);
        set_procedures(&install);
    }
    return true;
}

bool cobol_join(const char *path, CobolStarter *start, Error *error)
{
    pthread_mutex_lock(&lock);
    bool has_joined = join(path, start, error);
    pthread_mutex_unlock(&lock);
    return has_joined;
}

static void end_use(void)
{
    /* STOP RUN has ended libcob already, and left its calls for good. */
    innermost = NULL;
    if (libcob.is_initialized())
        set_procedures(&uninstall);
    if (is_ours) {
        libcob.tidy();
        VEC_EACH (module, &modules)
            dlclose(*module);
        for (; offered_count > 0; offered_count--)
            free((char *)offered[offered_count - 1].name);
    }
    VEC_FREE(&modules);
}

void cobol_leave(void)
{
    pthread_mutex_lock(&lock);
    if (--users == 0)
        end_use();
    pthread_mutex_unlock(&lock);
}

void cobol_cancel(const char *name)
{
    pthread_mutex_lock(&lock);
    if (libcob.is_initialized() && !innermost)
        libcob.cancel(name);
    pthread_mutex_unlock(&lock);
}

/* ---- Calls back ---- */

static int enter_offered(size_t index, uint8_t *first, va_list rest)
{
    const LibcobGlobal *global = libcob.get_global_ptr();
    uint8_t *addresses[LIBCOB_MOST_ARGUMENTS] = {first};
    OfferedCall call = {.name = offered[index].name,
                        .count = MIN((size_t)global->argument_count, COUNT_OF(addresses)),
                        .fields = global->current_module->arguments,
                        .addresses = addresses};
    if (!innermost) {
        libcob.runtime_error("%s can be called only by a program that deckhand has called", call.name);
        libcob.stop_run(EXIT_FAILURE);
        return 0;
    }
    for (size_t i = 1; i < call.count; i++)
        addresses[i] = va_arg(rest, uint8_t *);
    if (!innermost->call_back(innermost, &call))
        longjmp(innermost->escape, COBOL_LEFT);
    return call.return_code;
}

/* libcob does not tell a function by which name it was called, so each name needs one of its own. */
#define EIGHT(each, row)                                                                                               \
    each(row, 0) each(row, 1) each(row, 2) each(row, 3) each(row, 4) each(row, 5) each(row, 6) each(row, 7)
#define SIXTY_FOUR(each)                                                                                               \
    EIGHT(each, 0)                                                                                                     \
    EIGHT(each, 1) EIGHT(each, 2) EIGHT(each, 3) EIGHT(each, 4) EIGHT(each, 5) EIGHT(each, 6) EIGHT(each, 7)

#define DEFINE_ENTRY(row, column)                                                                                      \
    static int entry_##row##column(uint8_t *first, ...)                                                                \
    {                                                                                                                  \
        va_list rest;                                                                                                  \
        va_start(rest, first);                                                                                         \
        int return_code = enter_offered(8 * row + column, first, rest);                                                \
        va_end(rest);                                                                                                  \
        return return_code;                                                                                            \
    }
SIXTY_FOUR(DEFINE_ENTRY)

#define LIST_ENTRY(row, column) entry_##row##column,
static void *const entries[MOST_OFFERED_NAMES] = {SIXTY_FOUR(LIST_ENTRY)};

static bool offer(const char *name, Error *error)
{
    for (size_t i = 0; i < offered_count; i++)
        if (strcmp(offered[i].name, name) == 0)
            return true;
    if (offered_count == MOST_OFFERED_NAMES)
        return FAIL(error, "COBOL programs can call back by up to %d names", MOST_OFFERED_NAMES);
    LibcobModule *module = &offered[offered_count];
    *module = (LibcobModule){.name = alloc_string(name), .entry = entries[offered_count]};
    offered_count++;
    /* This is how a program that has begun enters itself in the table that CALL searches first. */
    libcob.set_cancel(module);
    return true;
}

bool cobol_offer(const char *name, Error *error)
{
    pthread_mutex_lock(&lock);
    bool is_offered = offer(name, error);
    pthread_mutex_unlock(&lock);
    return is_offered;
}

/* ---- Calls ---- */

/* A program takes any number of addresses. Those behind the sixth go on the stack, just as a large structure does. */
static int call_entry(const ProgramCall *call)
{
    struct {
        uint8_t *in_registers[6];
        struct OnStack {
            uint8_t *addresses[LIBCOB_MOST_ARGUMENTS - 6];
        } on_stack;
    } passed = {0};
    uint8_t **first = passed.in_registers;
    for (size_t i = 0; i < call->count; i++)
        *(i < 6 ? &first[i] : &passed.on_stack.addresses[i - 6]) = call->fields[i].data;
    int (*program)(uint8_t *, uint8_t *, uint8_t *, uint8_t *, uint8_t *, uint8_t *, struct OnStack) = call->entry;
    return program(first[0], first[1], first[2], first[3], first[4], first[5], passed.on_stack);
}

static ProgramEnding call_or_escape(ProgramCall *call)
{
    switch (setjmp(call->escape)) {
    case 0:
        call->return_code = call_entry(call);
        return COBOL_RETURNED;
    case COBOL_FAILED:
        set_procedures(&install);
        return COBOL_FAILED;
    default:
        return COBOL_LEFT;
    }
}

/* The call is made as by a COBOL program, so that the callee can learn the number and the sizes of its arguments. */
static ProgramEnding call_as_module(ProgramCall *call)
{
    static const LibcobAttributes group = {.type = LIBCOB_GROUP};
    LibcobGlobal *global = libcob.get_global_ptr();
    LibcobField *arguments[LIBCOB_MOST_ARGUMENTS];
    for (size_t i = 0; i < call->count; i++) {
        call->fields[i].attributes = &group;
        arguments[i] = &call->fields[i];
    }
    LibcobModule caller = {.caller = global->current_module, .arguments = arguments, .name = CALLER_NAME, .source = ""};
    global->current_module = &caller;
    global->argument_count = (int)call->count;
    call->outer = innermost;
    innermost = call;

    ProgramEnding ending = call_or_escape(call);

    /* A program that has been left still counts as active, and could then not be cancelled. */
    for (LibcobModule *module = global->current_module; module && module != &caller; module = module->caller)
        if (module->active_count > 0)
            module->active_count--;
    global->current_module = caller.caller;
    innermost = call->outer;
    return ending;
}

ProgramEnding cobol_call(ProgramCall *call)
{
    ProgramEnding ending = COBOL_FAILED;
    *call->failure = '\0';
    pthread_mutex_lock(&lock);
    if (!libcob.is_initialized())
        strcpy(call->failure, "STOP RUN has ended GnuCOBOL's runtime, which cannot start again in this run");
    else if (innermost && innermost->machine == call->machine && innermost->task != call->task)
        strcpy(call->failure, "another task is in a COBOL program, and GnuCOBOL runs in one task at a time");
    else
        ending = call_as_module(call);
    pthread_mutex_unlock(&lock);
    return ending;
}

const ProgramCall *cobol_innermost_call(void)
{
    return innermost;
}

void cobol_abandon_call(void)
{
    longjmp(innermost->escape, COBOL_LEFT);
}

bool cobol_is_under_deckhand(const Libcob *found)
{
    const LibcobModule *module = found->get_global_ptr()->current_module;
    while (module && module->caller)
        module = module->caller;
    /* A compiled program has an entry point. */
    return module && !module->entry && module->name && strcmp(module->name, CALLER_NAME) == 0;
}
