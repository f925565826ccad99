/*
 * analysis.h - assembles a text as the editor has it, with the libraries and options that its project gives it.
 */
#ifndef EDITOR_LSP_ANALYSIS_H
#define EDITOR_LSP_ANALYSIS_H

#include "editor/lsp/workspace.h"

/* A macro that is half typed may run away, so an assembly gets less processor time and memory than a command's. */
enum { MOST_SECONDS_OF_ANALYSIS = 5, MOST_STATEMENTS_OF_ANALYSIS = 500000 };

/* Zero or null is the default for each member but the path. */
typedef struct AssemblyOrder {
    const char *path;
    const Map *other_texts; /* This maps some paths to an EditorText that counts instead of the workspace's. */
    const struct tm *time;  /* &SYSDATE and its kin give this time. */
    bool wants_listing;
} AssemblyOrder;

typedef struct AssemblyOutcome {
    Assembly *assembly; /* This is null if the options are wrong, or if the work has become stale. */
    bool is_stale;
    bool is_member;
    bool took_too_long;
} AssemblyOutcome;

/* Assembles a file, which need not be open. If the options are wrong, the error says how. */
AssemblyOutcome analysis_assemble(Workspace *workspace, AssemblyOrder order, Error *error);

/* Returns the libraries of a project, and then those of the options. The caller frees the list with its strings. */
Strings analysis_directories(const Workspace *workspace, const json_t *libraries);

/* Tells whether the work in hand for a file has become stale, or should make way for what has arrived since it began.
 */
bool analysis_is_overtaken(Workspace *workspace, const char *path);

/* Brings a document's assembly and findings up to date. Returns false if that has been overtaken. */
bool analysis_update(Workspace *workspace, OpenDocument *document);
/* Makes a failure of deckhand's own the one finding of a document. */
void analysis_record_failure(OpenDocument *document, const char *message);

/* Returns the first open program that has read a member, or null. */
OpenDocument *analysis_program_around(const Workspace *workspace, const OpenDocument *member);

#endif
