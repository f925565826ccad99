/*
 * printed_text.h - what the debugger's printers print, as a string.
 */
#ifndef EDITOR_DAP_PROGRAM_PRINTED_TEXT_H
#define EDITOR_DAP_PROGRAM_PRINTED_TEXT_H

#include "debugger/report/values.h"

/* It must not move between the two calls below. */
typedef struct PrintedText {
    Printer printer;
    char *text;
    size_t size;
} PrintedText;

const Printer *printed_text_begin(PrintedText *printed, const Debuggee *debuggee);
/* Returns the text without the newlines at its end. The caller frees it. */
char *printed_text_end(PrintedText *printed);

/* This is print_value() or print_bare_value(). */
typedef bool ValuePrinter(const Printer *printer, const DebugValue *value, Error *error);

/* Returns the text of a value, which the caller frees, or null if the guest does not have its storage. */
char *printed_value(ValuePrinter *print, const Debuggee *debuggee, const DebugValue *value, Error *error);

#endif
