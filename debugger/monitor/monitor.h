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

    bool is_embedded; /* Another front end has the session too, so the monitor does not greet the user. */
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
/*
 * Does for a stop that another front end has caused what the monitor does for its own: it explains an abend or a
 * watchpoint, finishes a program that has ended, shows the displays, and carries out the commands of the points.
 */
bool monitor_follow_stop(Monitor *monitor, const StopEvent *event, Error *error);

typedef enum MonitorEffect {
    MONITOR_LOOKS,      /* The line leaves the program as it is. */
    MONITOR_CHANGES,    /* It may change registers or storage. */
    MONITOR_RESUMES,    /* It lets the program run, starts it again, or ends the session. */
    MONITOR_NO_COMMAND, /* Its first word is no command. */
} MonitorEffect;

/* Tells what monitor_execute() would do with a line. */
MonitorEffect monitor_effect_of(const Monitor *monitor, const char *line);
/* Offers each word that could stand at the end of a line, whose unfinished last word begins at the index `start`. */
void monitor_complete_word(const Monitor *monitor, const char *line, size_t start, NameVisitor *offer, void *context);

/* Returns whether the user has quit, or the session is over. */
bool monitor_is_done(const Monitor *monitor);

/* Carries out the lines of a UTF-8 text, up to the first that fails. The path names the text in that message. */
void monitor_run_script(Monitor *monitor, const char *path, const Bytes *text);
/* Takes commands from the host's standard input until that ends, with line editing if it is a terminal. */
void monitor_converse(Monitor *monitor);

#endif
