/*
 * macro_views.h - answers the editor's questions about an assembly that has stopped: its stack, symbols and sources.
 */
#ifndef EDITOR_DAP_MACRO_MACRO_VIEWS_H
#define EDITOR_DAP_MACRO_MACRO_VIEWS_H

#include "assembler/conditional/trace.h"
#include "assembler/conditional/trace_values.h"
#include "editor/dap/target.h"

/* The editor has no file for a built-in macro, a container's member or inserted cards, and asks for the text instead.
 */
typedef struct LentSource {
    char *path;
    Bytes text;
} LentSource;

/* A variables reference stands for a scope or a value with parts. A scope is read when it is first opened. */
typedef struct MacroReference {
    const TracedValue *value;
    size_t level;
    TraceScope scope;
} MacroReference;

/* Zeroed views are valid once they have a link. */
typedef struct MacroViews {
    DapLink *link;
    MacroTrace *trace;              /* This is valid while the assembler is in the tracer. */
    const Diagnostic *fault;        /* The assembly has stopped for this error, or it is null. */
    VEC(LentSource) sources;        /* A source reference is 1 more than an index here. It lasts for the session. */
    VEC(MacroReference) references; /* A variables reference is 1 more than an index here. It lasts for one stop. */
    VEC(TracedValue *) values;      /* The references point into these. */
} MacroViews;

/* The context of these handlers is a MacroViews. */
extern const DapRequestRow macro_view_requests[];

/* Returns the source that has a reference, or null. */
const LentSource *macro_views_source(const MacroViews *views, json_int_t reference);
/* Tells whether the current statement is in a source. */
bool macro_views_is_in(const MacroViews *views, const LentSource *source);

/* Forgets what was valid for one stop only. */
void macro_views_resume(MacroViews *views);
void macro_views_free(MacroViews *views);

#endif
