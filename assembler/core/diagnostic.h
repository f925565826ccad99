/*
 * diagnostic.h - what the assembler has to say about a source, as data, and the text that a terminal shows for it.
 *
 * Every string is UTF-8. Lines and columns count from 1. A column is one character of the line after its tabs have been
 * expanded.
 */
#ifndef ASSEMBLER_CORE_DIAGNOSTIC_H
#define ASSEMBLER_CORE_DIAGNOSTIC_H

#include <stdint.h>

#include "support/vec.h"

/* The values are HLASM's severity codes, and the exit statuses of `deckhand asm`. */
typedef enum Severity {
    SEVERITY_NOTE = 0,
    SEVERITY_WARNING = 4,
    SEVERITY_ERROR = 8,
    SEVERITY_SEVERE = 12,
    SEVERITY_CRITICAL = 16, /* The assembly was given up. */
} Severity;

/* A range of columns on one line of a file. */
typedef struct DiagnosticLocation {
    const char *path;
    uint32_t line;       /* The line is 0 for a fault of the file as a whole, which has only a path. */
    uint32_t column;     /* This is the first column of the range. */
    uint32_t end_column; /* This is the column after the range, which is never empty. */
    const char *text;    /* This is the line as it is written, up to its 255th column. */

    /*
     * If the fault is in text that substitution has made, this is the statement after substitution, as its name, its
     * operation and its operands with one blank between them. Otherwise it is NULL.
     */
    const char *generated;
    uint32_t generated_column; /* The fault begins in this column of `generated`. */
} DiagnosticLocation;

/* A note leads from a macro call to the statement within the macro that is at fault, or that makes the next call. */
typedef struct DiagnosticNote {
    const char *macro; /* This is the name of the macro, as its call spells it. */
    DiagnosticLocation location;
    uint32_t calls_omitted; /* A long chain keeps only its two ends. So many calls are left out before this note. */
} DiagnosticNote;

/* A fault of the source as a whole has this statement number, so that it comes last. */
#define DIAGNOSTIC_NO_STATEMENT UINT32_MAX

typedef struct Diagnostic {
    Severity severity;
    const char *message;         /* The message has no location or severity in front, and no newline behind. */
    DiagnosticLocation location; /* The location is in open code: for a fault in a macro, it is the outermost call. */
    const DiagnosticNote *notes; /* The notes follow the macro calls inwards, so the last one is at the fault. */
    size_t note_count;
    /* If the message asks "did you mean", these are the name that was written and the one proposed. Else both are NULL.
     */
    const char *mistyped, *suggested;
    uint32_t statement; /* This is the statement's number in the listing. */
    uint32_t sequence;  /* So many faults had been found before this one. */
} Diagnostic;

typedef VEC(Diagnostic) Diagnostics;

/* Returns "note", "warning" or "error". */
const char *severity_name(Severity severity);

/*
 * Appends each diagnostic in the manner of a C compiler: "PATH:LINE:COLUMN: error: MESSAGE", then the line with a caret
 * under it, and then each note in that same form.
 */
void diagnostics_render(const Diagnostics *diagnostics, Bytes *text);

#endif
