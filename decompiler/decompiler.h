/*
 * decompiler.h - turns a module into C that behaves as the module does. docs/decompile.md describes that C.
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
    uint32_t jumps_between;    /* So often a procedure ends by going on in another. */
    const char *exact_because; /* This is null unless the C keeps the exact state. */
} DecompileFigures;

/* Appends the C to the text. Any module gives some. */
DecompileFigures decompile(const DecompileRequest *request, Bytes *text);

#endif
