/*
 * bench_measure REPORT COMMAND... runs the command, and writes its exit status, elapsed nanoseconds and peak kilobytes
 * to the file REPORT.
 *
 * Linux counts what a process held before exec in its peak, so a child of Python never seems smaller than Python.
 */
#include <stdio.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/stopwatch.h"

enum { NOT_STARTED = 127, SIGNALLED = 128 };

static int failed(const char *what)
{
    perror(what);
    return NOT_STARTED;
}

int main(int count, char **arguments)
{
    if (count < 3) {
        fputs("usage: bench_measure REPORT COMMAND...\n", stderr);
        return NOT_STARTED;
    }
    /* The child starts the clock, which leaves out the fork. */
    uint64_t *started = mmap(NULL, sizeof *started, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    pid_t child = started == MAP_FAILED ? -1 : fork();
    if (!child) {
        *started = stopwatch_now();
        execvp(arguments[2], arguments + 2);
        _exit(failed(arguments[2]));
    }
    int status;
    struct rusage usage;
    if (child < 0 || wait4(child, &status, 0, &usage) < 0)
        return failed(arguments[2]);
    unsigned long long elapsed = stopwatch_now() - *started;

    FILE *report = fopen(arguments[1], "w");
    if (!report)
        return failed(arguments[1]);
    fprintf(report, "%d %llu %ld\n", WIFEXITED(status) ? WEXITSTATUS(status) : SIGNALLED + WTERMSIG(status), elapsed,
            usage.ru_maxrss);
    return fclose(report) ? failed(arguments[1]) : 0;
}
