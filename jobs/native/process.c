#include "jobs/native/process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { STANDARD_STREAMS = 3 };

/* This runs in the new process, and returns only after a failure. */
static void execute(const Strings *arguments, const Strings *environment, const int standard[3], pid_t parent)
{
    setpgid(0, 0);
    /* A job that is killed is taken back, and its program must not go on meanwhile. */
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent)
        return;
    for (int i = 0; i < STANDARD_STREAMS; i++)
        if (dup2(standard[i], i) < 0)
            return;
    close_range(STANDARD_STREAMS, ~0U, CLOSE_RANGE_CLOEXEC);
    (void)signal(SIGXFSZ, SIG_DFL);
    execve(arguments->items[0], (char *const *)arguments->items, (char *const *)environment->items);
}

bool step_process_start(StepProcess *process, const Strings *arguments, const Strings *environment,
                        const int standard[3], Error *error)
{
    /* The new process writes its errno here if it cannot execute the program. */
    int report[2];
    if (pipe2(report, O_CLOEXEC) != 0)
        return FAIL(error, "cannot run %s: %s", arguments->items[0], strerror(errno));
    pid_t parent = getpid();
    *process = (StepProcess){.id = fork(), .watcher = -1};
    if (process->id == 0) {
        execute(arguments, environment, standard, parent);
        int cause = errno;
        _exit(write(report[1], &cause, sizeof cause) < 0);
    }
    int failure = process->id < 0 ? errno : 0;
    close(report[1]);
    while (read(report[0], &failure, sizeof failure) < 0 && errno == EINTR)
        continue;
    close(report[0]);
    if (!failure) {
        process->watcher = (int)syscall(SYS_pidfd_open, process->id, 0);
        return true;
    }
    if (process->id > 0)
        step_process_finish(process);
    bool lacks_interpreter = failure == ENOENT && access(arguments->items[0], F_OK) == 0;
    return FAIL(error, "cannot run %s: %s", arguments->items[0],
                lacks_interpreter ? "its interpreter is missing" : strerror(failure));
}

/* The process is left to be reaped, so that its number still stands for its group. */
bool step_process_has_ended(const StepProcess *process)
{
    siginfo_t information = {0};
    return waitid(P_PID, (id_t)process->id, &information, WEXITED | WNOHANG | WNOWAIT) != 0 || information.si_pid != 0;
}

void step_process_terminate(const StepProcess *process)
{
    kill(-process->id, SIGTERM);
}

int step_process_finish(StepProcess *process)
{
    kill(-process->id, SIGKILL);
    kill(process->id, SIGKILL);
    int status = W_EXITCODE(0, SIGKILL);
    while (waitpid(process->id, &status, 0) < 0 && errno == EINTR)
        continue;
    if (process->watcher >= 0)
        close(process->watcher);
    return status;
}
