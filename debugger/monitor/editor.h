/*
 * editor.h - reading a line from a terminal with history and completion.
 *
 * libedit is loaded only here, when it is needed, so that no other run pays for it.
 */
#ifndef DEBUGGER_MONITOR_EDITOR_H
#define DEBUGGER_MONITOR_EDITOR_H

#include "debugger/monitor/monitor.h"

#define PROMPT "(deckhand) "

typedef struct Editor Editor;

typedef enum Input { INPUT_LINE, INPUT_INTERRUPTED, INPUT_ENDED } Input;

/* Null if libedit cannot be loaded. */
Editor *editor_open(const Monitor *monitor, Error *error);
void editor_close(Editor *editor);

/* Appends the line, with its newline. */
Input editor_read(Editor *editor, Bytes *line);

#endif
