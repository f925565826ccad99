#include "extfh/ending.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "extfh/interposed.h"

enum { USER_CODE_MASK = 0xFFF };

static bool has_met_error;

/* libcob prints its message unless this returns 0. */
/* NOLINTNEXTLINE(readability-non-const-parameter): libcob gives it this type. */
static int note_error(char *message)
{
    (void)message;
    has_met_error = true;
    return 1;
}

static void die_of_signal(int number)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, number);
    (void)signal(number, SIG_DFL);
    sigprocmask(SIG_UNBLOCK, &signals, NULL);
    (void)raise(number);
}

static void report_exit(int status, void *unused)
{
    (void)unused;
    if (has_met_error && abs(status) == EXIT_FAILURE)
        client_abend(ABEND_OF_UNHANDLED_CONDITION, "GnuCOBOL has stopped the program after an error");
    client_return(status);
}

void cob_init(int count, char **arguments)
{
    static bool is_watching;
    LIBCOB(cob_init)(count, arguments);
    if (is_watching)
        return;
    is_watching = true;
    const char *version = LIBCOB(libcob_version)();
    if (strncmp(version, "3.", 2) != 0)
        client_give_up("the program uses GnuCOBOL %s, and only version 3 is supported", version);
    int (*procedure)(char *message) = note_error;
    LIBCOB(cob_sys_error_proc)("", (const void *)&procedure);
    LIBCOB(cob_reg_sighnd)(die_of_signal);
    on_exit(report_exit, NULL);
}

static _Noreturn void abend_as_called(const char *routine)
{
    const LibcobGlobal *globals = LIBCOB(cob_get_global_ptr)();
    const LibcobModule *caller = globals->current_module;
    LibcobField *code = globals->argument_count > 0 ? caller->arguments[0] : NULL;
    if (!code)
        client_abend(ABEND_OF_UNHANDLED_CONDITION, "%s has called %s without a code", caller->name, routine);
    client_abend((uint32_t)LIBCOB(cob_get_int)(code) & USER_CODE_MASK, "%s has called %s", caller->name, routine);
}

void CEE3ABD(void)
{
    abend_as_called("CEE3ABD");
}

void CEE3AB2(void)
{
    abend_as_called("CEE3AB2");
}

void ILBOABN0(void)
{
    abend_as_called("ILBOABN0");
}

void deckhand_end_job_step(bool has_abended, uint32_t completion_code)
{
    if (has_abended)
        client_abend(completion_code, "an assembler routine has abended");
    client_give_up("the program cannot go on without its assembler routine");
}
