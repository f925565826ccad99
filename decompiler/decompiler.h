/*
 * decompiler.h - turns a module into C that behaves as the module does. docs/decompile.md describes that C.
 *
 * Each of the decompiler's folders uses only those above it in this list:
 *
 *   map/        is the format in which the C tells the library of its original.
 *   ir/         has expressions, statements and graphs.
 *   data/       knows the source's labels, DSECTs and lines, and makes names for C.
 *   refine/     removes dead statements, joins others into expressions, and makes variables.
 *   recover/    finds the procedures, and lifts their instructions to statements.
 *   structure/  makes loops, ifs and switches of branches.
 *   emit/       writes the text.
 */
#ifndef DECOMPILER_DECOMPILER_H
#define DECOMPILER_DECOMPILER_H

#include "debugger/inspect/findings.h"
#include "decompiler/emit/c_file.h"

typedef struct DecompileRequest {
    const Findings *findings; /* The C is for the program's own module, or for the root of its overlays. */
    const RunProfile *profile;
    bool wants_exact;
    PayloadMaker payload;
} DecompileRequest;

typedef struct DecompileFigures {
    uint32_t instructions, branches; /* The branches are among the instructions, and include calls and returns. */
    uint32_t procedures, closed_procedures;
    uint32_t gotos, fallbacks;
    const char *exact_because; /* This is null unless the C keeps the exact state. */
} DecompileFigures;

/* Appends the C to the text. Any module gives some. */
DecompileFigures decompile(const DecompileRequest *request, Bytes *text);

#endif
