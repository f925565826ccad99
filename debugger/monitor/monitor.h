/*
 * monitor.h - the front end that drives a debugging session by typed commands. docs/monitor.md describes them.
 *
 * The monitor parses a command, calls the core and prints the result. It needs no terminal, since monitor_execute()
 * takes any string. It never changes guest storage unless a command says so.
 */
#ifndef DEBUGGER_MONITOR_MONITOR_H
#define DEBUGGER_MONITOR_MONITOR_H

#include <stdio.h>

#include "debugger/core/session.h"

typedef struct Monitor Monitor;

typedef struct MonitorOptions {
    const Host *host; /* The host has the input for monitor_converse(), and is told of mistakes in commands. */
    FILE *out;        /* The commands print here. The stream stays the caller's to check and to close. */

    /* Completes the output of a program that has ended or abended, and returns the exit status. */
    int (*finish)(void *context);
    /* Prints the answer to `info jit`. */
    void (*report_jit)(void *context, FILE *out);
    void *context;
} MonitorOptions;

/* Makes a monitor for a session that is at its entry point, and greets the user. The session must outlive it. */
Monitor *monitor_open(DebugSession *session, const MonitorOptions *options);
/* Frees the monitor, and returns the exit status: the program's if it has ended or abended, and otherwise 0. */
int monitor_close(Monitor *monitor);

/*
 * Carries out one line, and then the commands of any point that it hits. An empty line, or one that starts with '#',
 * does nothing. The lines from `commands` up to `end` are only stored.
 */
bool monitor_execute(Monitor *monitor, const char *line, Error *error);
/* Returns whether the user has quit, or the session is over. */
bool monitor_is_done(const Monitor *monitor);

/* Carries out the lines of a UTF-8 text, up to the first that fails. The path names the text in that message. */
void monitor_run_script(Monitor *monitor, const char *path, const Bytes *text);
/* Takes commands from the host's standard input until that ends, with line editing if it is a terminal. */
void monitor_converse(Monitor *monitor);

#endif
