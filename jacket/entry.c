/*
 * Where a module's stubs enter the runtime, and how the step ends. libcob has one state for the whole process and is
 * for one thread, and so is all that is here. A COBOL program cannot be told of a failure, so that ends the process.
 */
#include <dlfcn.h>
#include <signal.h>
#include <stdio.h>
#include <stdio_ext.h>
#include <unistd.h>

#include "extfh/ending.h"
#include "jacket/parameter_list.h"
#include "support/fatal.h"

/* These are the exit statuses of `deckhand run`. */
enum { STATUS_ABEND = 254, STATUS_CANNOT_RUN = 255 };
enum { USER_CODE_BITS = 12 };

typedef struct CobolProcess {
    Libcob libcob;
    pid_t id;                 /* This is 0 before the first call. */
    sigset_t blocked_signals; /* These were blocked at the first call. */
    bool has_failed;          /* libcob has reported an error, which ends the run. */
    CobolStep step;
    Mirrors mirrors;
    CobolConversions conversions[2]; /* The second is for programs that were compiled with -fsign=EBCDIC. */
    CobolCall call;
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

/* STOP RUN and GOBACK from the main program come here. After a signal, output is discarded as `deckhand run` does. */
static void end_at_exit(void)
{
    if (getpid() != process.id || is_in_signal_handler() || cobol_step_end(&process.step, process.has_failed))
        return;
    (void)fflush(NULL);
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
    process.id = getpid();
    pthread_sigmask(SIG_BLOCK, NULL, &process.blocked_signals);
    static const uint8_t install = 0;
    static int (*const procedure)(char *) = note_cobol_error;
    process.libcob.sys_error_proc(&install, &procedure);
    return atexit(end_at_exit) == 0 || FAIL(error, "no room is left for a handler of exit()");
}

static bool add_module(ModuleAnchor *anchor, Error *error)
{
    if (!cobol_step_add(&process.step, anchor, error))
        return false;
    if (!process.mirrors.machine) {
        process.mirrors.machine = process.step.machine;
        const Codepage *page = &process.step.machine->run.space->step->codepage;
        conversions_init(&process.conversions[0], page, false);
        conversions_init(&process.conversions[1], page, true);
    }
    return true;
}

/* libcob forgets a name when it is cancelled, so each is announced again at its next call. */
static void cancel(CalledModule *module)
{
    cobol_step_delete(&process.step, module);
    mirrors_forget_kept(&process.mirrors, module);
    for (size_t i = 0; i < module->interface.names.count; i++)
        module->routines[i].is_known_to_libcob = false;
}

static bool prepare_routine(CalledRoutine *routine, Error *error)
{
    if (!routine->history)
        routine->history = alloc_zeroed(LIBCOB_MOST_ARGUMENTS, sizeof *routine->history);
    process.libcob.set_cancel(&routine->for_cancel);
    routine->is_known_to_libcob = true;
    return routine->module->program || cobol_step_load(&process.step, routine->module, error);
}

static bool run_routine(const CobolCall *call, int32_t *return_code, Error *error)
{
    deckhand_machine *machine = process.step.machine;
    /* The routine writes to the descriptor, so what DISPLAY has left in the buffer must go first. */
    if (__fpending(stdout))
        (void)fflush(stdout);
    if (call->count > 0)
        deckhand_set_register(machine, DECKHAND_R0 + 1, machine->calls.list);
    uint32_t entry = call->routine->module->program->origin + call->routine->callable->offset;
    return deckhand_call(machine, entry, NULL, 0, return_code) == DECKHAND_OK ||
           FAIL(error, "%s", deckhand_message(machine));
}

typedef struct StubEntry {
    ModuleAnchor *anchor;
    uint32_t stub;
    const StubFrame *frame;
    CobolCall *call; /* This is null until the caller and the routine are known. */
    int32_t return_code;
    bool has_returned;
    Error error;
} StubEntry;

static bool call_routine(StubEntry *entry, Error *error)
{
    if ((!process.id && !join_process(error)) || (!entry->anchor->state && !add_module(entry->anchor, error)))
        return false;
    const LibcobGlobal *global = process.libcob.get_global_ptr();
    const LibcobModule *caller = global->current_module;
    if (!caller || (global->argument_count && !caller->arguments) ||
        (unsigned)global->argument_count > LIBCOB_MOST_ARGUMENTS)
        return FAIL(error, "a module of compile --shared must be called by a COBOL program's CALL statement");
    if (!process.step.machine || process.step.machine->phase != EMBEDDING_READY)
        return FAIL(error, "%s calls a module of compile --shared while another runs, or after the step has ended",
                    caller->name);
    CalledModule *module = entry->anchor->state;
    CobolCall *call = entry->call = &process.call;
    call->routine = &module->routines[entry->stub - FIRST_NAME_STUB];
    call->caller = caller;
    call->conversions = &process.conversions[caller->has_ebcdic_signs != 0];
    call->count = (unsigned)global->argument_count;
    return (call->routine->is_known_to_libcob || prepare_routine(call->routine, error)) &&
           arguments_describe(call, entry->frame, error) && mirrors_fill(&process.mirrors, call, error) &&
           parameter_list_make(&process.mirrors, call, error) && run_routine(call, &entry->return_code, error) &&
           mirrors_return(&process.mirrors, call, error) && parameter_list_return(&process.mirrors, call, error);
}

static void serve(void *context)
{
    StubEntry *entry = context;
    if (entry->stub != CANCEL_STUB) {
        entry->has_returned = call_routine(entry, &entry->error);
        return;
    }
    if (process.step.machine)
        cancel(entry->anchor->state);
    entry->has_returned = true;
}

/* Ends the step as one that has abended, and then the run as STOP RUN would, so that libcob closes its own files. */
static _Noreturn void stop(const StubEntry *entry)
{
    const Host host = host_of_process();
    const CobolCall *call = entry->call;
    const deckhand_abend *abend = deckhand_last_abend(process.step.machine);
    int status = abend ? STATUS_ABEND : STATUS_CANNOT_RUN;
    (void)fflush(stdout);
    if (abend)
        host_write_error(&host, abend->report, strlen(abend->report));
    if (call)
        host_warn(&host, "%s: CALL \"%s\": %s", call->caller->name, call->routine->callable->name,
                  abend ? "the routine has abended" : entry->error.message);
    else
        host_warn(&host, "%s", entry->error.message);
    uint32_t code = abend ? abend->system_code << USER_CODE_BITS | abend->user_code : 0;
    cobol_step_end(&process.step, true);
    /* In a step of a job, an exit status would pass for a return code. */
    __typeof__(deckhand_end_job_step) *end_job_step = dlsym(RTLD_DEFAULT, "deckhand_end_job_step");
    if (end_job_step)
        end_job_step(status == STATUS_ABEND, code);
    if (process.libcob.stop_run)
        process.libcob.stop_run(status);
    exit(status);
}

int deckhand_cobol_enter(ModuleAnchor *anchor, uint32_t stub, const StubFrame *frame)
{
    StubEntry entry = {.anchor = anchor, .stub = stub, .frame = frame};
    if (!fatal_guard(serve, &entry, &entry.error) || !entry.has_returned)
        stop(&entry);
    return entry.return_code;
}
