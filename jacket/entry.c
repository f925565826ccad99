/*
 * Where a module's stubs enter the runtime, and how the step ends. libcob has one state for the whole process and is
 * for one thread, and so is all that is here. A COBOL program cannot be told of a failure, so that ends the process.
 */
#include <dlfcn.h>
#include <signal.h>
#include <stdio.h>
#include <stdio_ext.h>
#include <unistd.h>

#include "cobol/programs.h"
#include "extfh/borrowing.h"
#include "extfh/ending.h"
#include "jacket/fatal_signals.h"
#include "jacket/parameter_list.h"
#include "libdeckhand/routines.h"
#include "support/fatal.h"

/* These are the exit statuses of `deckhand run`. */
enum { STATUS_ABEND = 254, STATUS_CANNOT_RUN = 255 };
enum { USER_CODE_BITS = 12 };

/* A routine may call COBOL through --native, and that another module. So each depth of calls has one of these. */
typedef struct CallLevel {
    Mirrors mirrors;
    CobolCall call;
} CallLevel;

typedef struct CobolProcess {
    Libcob libcob;
    pid_t id;                 /* This is 0 before the first call. */
    sigset_t blocked_signals; /* These were blocked at the first call. */
    bool has_failed;          /* libcob has reported an error, which ends the run. */
    CobolStep step;
    LastingMirrors lasting;
    CobolConversions conversions[2]; /* The second is for programs that were compiled with -fsign=EBCDIC. */
    VEC(CallLevel *) levels;

    /* The handler of a signal looks at these. */
    volatile size_t depth;               /* So many calls are in progress. */
    volatile sig_atomic_t is_in_runtime; /* The code of this library is running, around a call or to end the step. */
    volatile sig_atomic_t fatal_signal;  /* This signal is to end the process once the step has ended, or it is 0. */
} CobolProcess;

static CobolProcess process;

/* libcob calls exit() from its handler of a signal, which is blocked meanwhile. */
static bool is_in_signal_handler(void)
{
    sigset_t blocked;
    pthread_sigmask(SIG_BLOCK, NULL, &blocked);
    for (int number = 1; number <= SIGSYS; number++)
        if (sigismember(&blocked, number) && !sigismember(&process.blocked_signals, number))
            return true;
    return false;
}

/* If the process is a step of a job, its exit status would pass for a return code. */
static void fail_step_of_job(bool is_abend, uint32_t code)
{
    __typeof__(deckhand_end_job_step) *end_job_step = dlsym(RTLD_DEFAULT, "deckhand_end_job_step");
    if (end_job_step)
        end_job_step(is_abend, code);
}

/* Returns false if output is lost. It does not return if a signal has come. */
static bool end_step(bool has_failed)
{
    process.is_in_runtime = true;
    bool is_complete = cobol_step_end(&process.step, has_failed || process.fatal_signal);
    process.is_in_runtime = false;
    if (process.fatal_signal)
        fatal_signal_pass_on(process.fatal_signal);
    return is_complete;
}

/* Tells whether a COBOL program is running that a routine has called. */
static bool is_in_inner_program(void)
{
    const ProgramCall *call = cobol_innermost_call();
    return !process.is_in_runtime && call && call->origin->routine == native_routine_running();
}

/* The step can be ended only between calls. So any that are in progress are made to fail, and the outermost ends it. */
static void obey_signal(bool is_crash)
{
    if (process.depth == 0 && (is_crash || !process.is_in_runtime))
        end_step(true);
    deckhand_interrupt(process.step.machine);
    if (is_in_inner_program()) {
        abend_finally(cobol_innermost_call()->origin->task, SYSTEM_CODE(0x222), "a signal has come");
        cobol_abandon_call();
    }
}

/* A native routine in C cannot be left. So its crash takes its course, as does a second signal while it runs. */
static void on_fatal_signal(int number)
{
    bool is_crash = fatal_signal_is_crash(number);
    bool has_ended = !process.step.machine && !process.is_in_runtime;
    if (getpid() != process.id || has_ended || (process.fatal_signal && (is_crash || native_routine_running())))
        fatal_signal_pass_on(number);
    if (!process.fatal_signal) {
        process.fatal_signal = number;
        fatal_signals_limit_time();
    }
    obey_signal(is_crash);
    if (is_crash)
        fatal_signal_pass_on(number);
}

/* STOP RUN and GOBACK from the main program come here. After a signal that is no abend, output is discarded. */
static void end_at_exit(void)
{
    if (getpid() != process.id || is_in_signal_handler() || end_step(process.has_failed))
        return;
    (void)fflush(NULL);
    fail_step_of_job(false, 0);
    _exit(STATUS_CANNOT_RUN);
}

/* This is a procedure for CBL_ERROR_PROC. Its result lets libcob go on to the others, and to its own message. */
static int note_cobol_error(char *message) /* NOLINT(readability-non-const-parameter): libcob sets the type. */
{
    (void)message;
    process.has_failed = true;
    return 1;
}

static bool join_process(Error *error)
{
    if (!libcob_find(&process.libcob, RTLD_DEFAULT, error) || !process.libcob.is_initialized()) {
        if (!error->message || error->kind == ERROR_NOT_FOUND)
            error_format(error, "a module of compile --shared takes calls only from GnuCOBOL; C has libdeckhand");
        process.libcob = (Libcob){0};
        return false;
    }
    if (cobol_is_under_deckhand(&process.libcob))
        return FAIL(error, "a module of compile --shared would not share the job step of the program that has called "
                           "this one; reach the routine with --native's callback= instead");
    process.id = getpid();
    pthread_sigmask(SIG_BLOCK, NULL, &process.blocked_signals);
    static const uint8_t install = 0;
    static int (*const procedure)(char *) = note_cobol_error;
    process.libcob.sys_error_proc(&install, &procedure);
    return atexit(end_at_exit) == 0 || FAIL(error, "no room is left for a handler of exit()");
}

static void watch_for_abends(void)
{
    __typeof__(deckhand_announce_routines) *announce = dlsym(RTLD_DEFAULT, "deckhand_announce_routines");
    fatal_signals_catch(&process.libcob, announce != NULL, on_fatal_signal);
    if (announce)
        announce();
}

static bool add_module(ModuleAnchor *anchor, Error *error)
{
    if (!cobol_step_add(&process.step, anchor, error))
        return false;
    if (process.step.modules.count == 1) {
        const Codepage *page = &process.step.machine->run.space->step->codepage;
        conversions_init(&process.conversions[0], page, false);
        conversions_init(&process.conversions[1], page, true);
        __typeof__(deckhand_borrow_dd) *borrow_dd = dlsym(RTLD_DEFAULT, "deckhand_borrow_dd");
        process.step.machine->run.space->step->data_sets->borrow_dd = borrow_dd;
        watch_for_abends();
    }
    return true;
}

static bool add_level(Error *error)
{
    deckhand_machine *machine = process.step.machine;
    deckhand_address list;
    if (deckhand_allocate(machine, PARAMETER_LIST_ROOM, 0, &list) != DECKHAND_OK)
        return FAIL(error, "%s", deckhand_message(machine));
    CallLevel *level = alloc_zeroed(1, sizeof *level);
    level->mirrors = (Mirrors){.machine = machine, .lasting = &process.lasting};
    level->call.list = (uint32_t)list;
    VEC_PUSH(&process.levels, level);
    return true;
}

/* libcob forgets a name when it is cancelled, so each is announced again at its next call. */
static void cancel(CalledModule *module)
{
    for (size_t i = 0; i < module->interface.names.count; i++)
        module->routines[i].is_known_to_libcob = false;
    if (process.step.machine && module->active_calls == 0) {
        cobol_step_delete(&process.step, module);
        mirrors_forget_kept(&process.lasting, module);
    }
}

static bool prepare_routine(CalledRoutine *routine, Error *error)
{
    if (!routine->history)
        routine->history = alloc_zeroed(LIBCOB_MOST_ARGUMENTS, sizeof *routine->history);
    process.libcob.set_cancel(&routine->for_cancel);
    routine->is_known_to_libcob = true;
    return routine->module->program || cobol_step_load(&process.step, routine->module, error);
}

/* One entry by a stub. It is served in steps, each of which is false after a failure. */
typedef struct StubEntry {
    ModuleAnchor *anchor;
    uint32_t stub;
    const StubFrame *frame;
    CallLevel *level;  /* This is null until the caller and the routine are known. */
    NativeCall *outer; /* If a routine has called the COBOL program, this is its call. */
    int32_t return_code;
    bool (*step)(struct StubEntry *entry, Error *error);
    bool has_succeeded;
    Error error;
} StubEntry;

static bool check_caller(const LibcobGlobal *global, Error *error)
{
    const LibcobModule *caller = global->current_module;
    bool is_by_native_routine = process.depth > 0 && process.step.machine->phase != EMBEDDING_RUNNING;
    if (!caller || (global->argument_count && !caller->arguments) ||
        (unsigned)global->argument_count > LIBCOB_MOST_ARGUMENTS)
        return FAIL(error, "a module of compile --shared must be called by a COBOL program's CALL statement");
    if (!process.step.machine && process.step.modules.count > 0)
        return FAIL(error, "%s calls a module of compile --shared after the job step has ended", caller->name);
    if (is_by_native_routine || (process.depth > 0 && !cobol_innermost_call()))
        return FAIL(error, "%s calls a module of compile --shared from within a native routine in C", caller->name);
    return true;
}

static bool pass_arguments(StubEntry *entry, Error *error)
{
    if (!process.id && !join_process(error))
        return false;
    const LibcobGlobal *global = process.libcob.get_global_ptr();
    if (!check_caller(global, error))
        return false;
    if (process.depth > 0) {
        entry->outer = cobol_innermost_call()->origin;
        embedding_enter_routine(process.step.machine, entry->outer);
    }
    if ((!entry->anchor->state && !add_module(entry->anchor, error)) ||
        (process.depth == process.levels.count && !add_level(error)))
        return false;

    CalledModule *module = entry->anchor->state;
    entry->level = process.levels.items[process.depth];
    Mirrors *mirrors = &entry->level->mirrors;
    CobolCall *call = &entry->level->call;
    call->routine = &module->routines[entry->stub - FIRST_NAME_STUB];
    call->caller = global->current_module;
    call->conversions = &process.conversions[call->caller->has_ebcdic_signs != 0];
    call->count = (unsigned)global->argument_count;
    return (call->routine->is_known_to_libcob || prepare_routine(call->routine, error)) &&
           arguments_describe(call, entry->frame, error) && mirrors_fill(mirrors, call, error) &&
           parameter_list_make(mirrors, call, error);
}

static bool run_routine(StubEntry *entry, Error *error)
{
    deckhand_machine *machine = process.step.machine;
    const CobolCall *call = &entry->level->call;
    CalledModule *module = call->routine->module;
    /* The routine writes to the descriptor, so what DISPLAY has left in the buffer must go first. */
    if (__fpending(stdout))
        (void)fflush(stdout);
    if (call->count > 0)
        deckhand_set_register(machine, DECKHAND_R0 + 1, call->list);
    process.depth++;
    module->active_calls++;
    process.is_in_runtime = false;
    deckhand_status status =
        deckhand_call(machine, module->program->origin + call->routine->callable->offset, NULL, 0, &entry->return_code);
    process.is_in_runtime = true;
    module->active_calls--;
    process.depth--;
    return status == DECKHAND_OK ||
           FAIL(error, "%s", status == DECKHAND_ABEND ? "the routine has abended" : deckhand_message(machine));
}

static bool return_arguments(StubEntry *entry, Error *error)
{
    CallLevel *level = entry->level;
    return mirrors_return(&level->mirrors, &level->call, error) &&
           parameter_list_return(&level->mirrors, &level->call, error);
}

static bool cancel_module(StubEntry *entry, Error *error)
{
    (void)error;
    cancel(entry->anchor->state);
    return true;
}

static void take_step(void *context)
{
    StubEntry *entry = context;
    entry->has_succeeded = entry->step(entry, &entry->error);
}

static bool guarded(StubEntry *entry, bool (*step)(StubEntry *entry, Error *error))
{
    entry->step = step;
    return fatal_guard(take_step, entry, &entry->error) && entry->has_succeeded;
}

/* Makes the failure an abend of the routine that has called the COBOL program, unless that is abending already. */
static _Noreturn void fail_outer_call(const char *message)
{
    deckhand_raise_abend(process.step.machine, 0, NATIVE_FAILURE, 0, message);
    embedding_leave_routine(process.step.machine);
    process.is_in_runtime = false;
    cobol_abandon_call();
}

/* Ends the step as one that has abended, and then the run as STOP RUN would, so that libcob closes its own files. */
static _Noreturn void stop_run(const char *message)
{
    if (process.fatal_signal)
        end_step(true);
    const Host host = host_of_process();
    const deckhand_abend *abend = deckhand_last_abend(process.step.machine);
    int status = abend ? STATUS_ABEND : STATUS_CANNOT_RUN;
    (void)fflush(stdout);
    if (abend)
        host_write_error(&host, abend->report, strlen(abend->report));
    /* Where another deckhand has called the COBOL program, that makes an abend of libcob's error. */
    if (process.libcob.runtime_error && !process.id)
        process.libcob.runtime_error("%s", message);
    else
        host_warn(&host, "%s", message);
    uint32_t code = abend ? abend->system_code << USER_CODE_BITS | abend->user_code : 0;
    end_step(true);
    fail_step_of_job(status == STATUS_ABEND, code);
    if (process.libcob.stop_run)
        process.libcob.stop_run(status);
    exit(status);
}

static _Noreturn void fail(StubEntry *entry)
{
    static char message[EMBEDDING_MESSAGE_SIZE];
    const CobolCall *call = entry->level ? &entry->level->call : NULL;
    if (call)
        (void)snprintf(message, sizeof message, "%s: CALL \"%s\": %s", call->caller->name,
                       call->routine->callable->name, entry->error.message);
    else
        (void)snprintf(message, sizeof message, "%s", entry->error.message);
    error_clear(&entry->error);
    if (entry->outer)
        fail_outer_call(message);
    stop_run(message);
}

int deckhand_cobol_enter(ModuleAnchor *anchor, uint32_t stub, const StubFrame *frame)
{
    StubEntry entry = {.anchor = anchor, .stub = stub, .frame = frame};
    process.is_in_runtime = true;
    /* The routine does not run under a guard, since a call from a native routine changes stacks. */
    if (stub == CANCEL_STUB ? !guarded(&entry, cancel_module)
                            : !guarded(&entry, pass_arguments) || !run_routine(&entry, &entry.error) ||
                                  !guarded(&entry, return_arguments))
        fail(&entry);
    if (entry.outer)
        embedding_leave_routine(process.step.machine);
    process.is_in_runtime = false;
    if (process.fatal_signal)
        obey_signal(false);
    return entry.return_code;
}
