/*
 * line_editor.h - reads lines from a terminal, with history and completion.
 *
 * libedit does the work. It is loaded only when an editor is opened, so that no other run pays for it at start-up.
 * libedit reads the process's own environment and locale, and handles the terminal's signals while it reads a line.
 */
#ifndef DEBUGGER_MONITOR_LINE_EDITOR_H
#define DEBUGGER_MONITOR_LINE_EDITOR_H

#include <stdio.h>

#include "debugger/core/debuggee.h"
#include "support/host.h"

typedef struct LineEditor LineEditor;

typedef struct LineEditorOptions {
    const Host *host; /* The host's standard input is the terminal. */
    FILE *out;        /* The prompt and the echo go here. */
    /* Offers each word that could stand at the end of a line, whose unfinished last word begins at `start`. */
    void (*complete)(void *context, const char *line, size_t start, NameVisitor *offer, void *offer_context);
    void *context;
} LineEditorOptions;

/* Returns null if libedit cannot be loaded. */
LineEditor *line_editor_open(const LineEditorOptions *options, Error *error);
/* Frees an editor, which may be null. */
void line_editor_close(LineEditor *editor);

typedef enum LineInput { LINE_INPUT_READ, LINE_INPUT_INTERRUPTED, LINE_INPUT_ENDED } LineInput;

/* Shows a prompt, and appends the line that the user types, with its newline. */
LineInput line_editor_read(LineEditor *editor, const char *prompt, Bytes *line);

#endif
