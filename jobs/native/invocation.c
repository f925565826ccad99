#include "jobs/native/invocation.h"

#include <errno.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "extfh/channel.h"
#include "jit/policy/compiler_client.h"
#include "support/text.h"

#define HANDLER_NAME "deckhand-extfh.so"
#define LAUNCHER_NAME "deckhand-step"

enum { LAST_OF_LATIN1 = 0xFF };

static char *to_latin1(const char *utf8, Error *error)
{
    Bytes text = {0};
    for (size_t at = 0, size = strlen(utf8); at < size;) {
        uint32_t character;
        int length = utf8_decode((const uint8_t *)utf8 + at, size - at, &character);
        if (length <= 0 || character > LAST_OF_LATIN1) {
            VEC_FREE(&text);
            error_format(error, "the PARM of a COBOL program can have only the characters of ISO 8859-1");
            return NULL;
        }
        VEC_PUSH(&text, (uint8_t)character);
        at += (size_t)length;
    }
    VEC_PUSH(&text, 0);
    return (char *)text.items;
}

/* Language Environment keeps what follows a COBOL program's last slash, if that begins with one of its options. */
static void drop_runtime_options(char *parm)
{
    static const char *const options[] = {"ABPERC",     "ABTERMENC", "AIXBLD",   "ALL31",   "ANYHEAP", "BELOWHEAP",
                                          "CBLOPTS",    "CBLPSHPOP", "CBLQDA",   "CHECK",   "DEBUG",   "DYNDUMP",
                                          "ENVAR",      "HEAP",      "LIBSTACK", "MSGFILE", "NOTEST",  "POSIX",
                                          "RPTOPTS",    "RPTSTG",    "RTEREUS",  "SSRANGE", "STACK",   "STORAGE",
                                          "TERMTHDACT", "TEST",      "TRAP",     "UPSI"};
    char *slash = strrchr(parm, '/');
    if (!slash)
        return;
    size_t length = strcspn(slash + 1, "(, ");
    bool has_options = !slash[1];
    for (size_t i = 0; i < COUNT_OF(options); i++)
        has_options = has_options || (strlen(options[i]) == length && strncmp(slash + 1, options[i], length) == 0);
    if (has_options)
        *slash = '\0';
}

static bool list_arguments(Strings *arguments, const LinuxProgram *program, const RunOptions *options, Error *error)
{
    const char *given = options->step.parm ? options->step.parm : "";
    char *parm = program->kind == LINUX_EXECUTABLE ? alloc_string(given) : to_latin1(given, error);
    if (!parm)
        return false;
    if (program->kind != LINUX_EXECUTABLE)
        drop_runtime_options(parm);
    if (program->kind == LINUX_COBOL_MODULE)
        VEC_PUSH(arguments, companion_find(LAUNCHER_NAME));
    VEC_PUSH(arguments, alloc_string(program->path));
    if (program->kind == LINUX_COBOL_MODULE)
        VEC_PUSH(arguments, alloc_string(options->program));
    if (program->kind == LINUX_COBOL_MODULE || *parm)
        VEC_PUSH(arguments, parm);
    else
        free(parm);
    return true;
}

/* Adds to a variable that is a list with colons. */
static void add_to_list(Strings *environment, const char *name, const char *item)
{
    if (!item || !*item)
        return;
    size_t length = strlen(name);
    VEC_EACH (variable, environment) {
        if (strncmp(*variable, name, length) == 0 && (*variable)[length] == '=') {
            char *former = (char *)*variable;
            *variable = alloc_format("%s:%s", former, item);
            free(former);
            return;
        }
    }
    VEC_PUSH(environment, alloc_format("%s=%s", name, item));
}

/* LD_PRELOAD cannot have a path with a blank, so the library is then found by its name. */
static bool add_handler(Strings *environment, Error *error)
{
    char *path = companion_find(HANDLER_NAME), *directory = path_directory(path);
    bool exists = access(path, R_OK) == 0 || FAIL(error, "cannot read the file handler %s: %s", path, strerror(errno));
    add_to_list(environment, "LD_PRELOAD", strchr(path, ' ') ? HANDLER_NAME : path);
    add_to_list(environment, "LD_LIBRARY_PATH", strchr(path, ' ') ? directory : NULL);
    free(directory);
    free(path);
    return exists;
}

/* CALL finds the modules of all the native libraries. */
static void add_libraries(Strings *environment, const RunOptions *options)
{
    VEC_EACH (value, &options->natives.libraries) {
        char *given = linux_library_path(*value), *path = file_identity(given);
        struct stat file;
        bool is_directory = stat(path, &file) == 0 && S_ISDIR(file.st_mode);
        add_to_list(environment, is_directory ? "COB_LIBRARY_PATH" : "COB_PRE_LOAD", path);
        free(path);
        free(given);
    }
}

static void add_clock(Strings *environment, const ClockStart *clock)
{
    if (!clock->repeatable)
        return;
    CivilTime time = clock_civil(clock->tod, clock->zone);
    unsigned seconds = (unsigned)(time.since_midnight / TOD_SECOND), zone = (unsigned)abs(clock->zone) / 60;
    VEC_PUSH(environment, alloc_format("COB_CURRENT_DATE=%04u/%02u/%02u %02u:%02u:%02u.000000000%c%02u%02u", time.year,
                                       time.month, time.day, seconds / 3600, seconds / 60 % 60, seconds % 60,
                                       clock->zone < 0 ? '-' : '+', zone / 60, zone % 60));
}

static bool has_variable(const Strings *environment, const char *variable, size_t name_length)
{
    VEC_EACH (own, environment)
        if (strncmp(*own, variable, name_length + 1) == 0)
            return true;
    return false;
}

/* The host's lists go behind ours. Its DDs are not the step's. */
static void add_inherited(Strings *environment, const Host *host)
{
    static const char *const lists[] = {"LD_PRELOAD", "LD_LIBRARY_PATH", "COB_LIBRARY_PATH", "COB_PRE_LOAD"};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        add_to_list(environment, lists[i], host_getenv(host, lists[i]));
    for (char *const *variable = host->environment; variable && *variable; variable++)
        if (strncasecmp(*variable, "DD_", 3) != 0 && !has_variable(environment, *variable, strcspn(*variable, "=")))
            VEC_PUSH(environment, alloc_string(*variable));
}

bool linux_invocation_prepare(LinuxInvocation *invocation, const LinuxProgram *program, const RunOptions *options,
                              const DdFiles *files, const char *socket_name, Error *error)
{
    *invocation = (LinuxInvocation){0};
    Strings *environment = &invocation->environment;
    if (!list_arguments(&invocation->arguments, program, options, error) || !add_handler(environment, error))
        return false;
    const StepOptions *step = &options->step;
    VEC_PUSH(environment, alloc_format(CHANNEL_VARIABLE "=%s", socket_name));
    VEC_PUSH(environment, alloc_format("DECKHAND_JOB=%s", step->job_name ? step->job_name : ""));
    VEC_PUSH(environment, alloc_format("DECKHAND_STEP=%s", step->step_name ? step->step_name : ""));
    dd_files_list_variables(files, environment);
    add_libraries(environment, options);
    add_clock(environment, &step->clock);
    add_inherited(environment, options->host);
    VEC_PUSH(environment, NULL);
    VEC_PUSH(&invocation->arguments, NULL);
    return true;
}

static void free_strings(Strings *strings)
{
    VEC_EACH (string, strings)
        free((char *)*string);
    VEC_FREE(strings);
}

void linux_invocation_free(LinuxInvocation *invocation)
{
    free_strings(&invocation->arguments);
    free_strings(&invocation->environment);
}
