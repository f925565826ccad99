/*
 * server.h - the language server for assembler source and JCL, which docs/language-server.md describes.
 *
 * It knows no language itself. After each change it assembles the document, or reads it as a job, and it answers every
 * request from the index that the assembler has made.
 *
 *   inbox.h             the messages, and their cancellation
 *   workspace.h         the open documents, and the texts of other files
 *   processor_groups.h  the libraries and options of each program
 *   analysis.h          assembling a document, and finding the assembly that tells most about it
 *   publication.h       the diagnostics that the editor is shown
 *   requests.h          the requests, each in a file of its own
 */
#ifndef EDITOR_LSP_SERVER_H
#define EDITOR_LSP_SERVER_H

#include "api/options.h"

/* The options, and all that they point at, must last while the server runs. */
typedef struct LanguageServerOptions {
    const RunOptions *run; /* These give the host, and hold for every source and every job. */
    Strings procedure_libraries, settings;
    const char *version;
} LanguageServerOptions;

/* Serves the client on the host's input and output until it leaves. Returns whether it asked for a shutdown first. */
bool language_server_run(const LanguageServerOptions *options);

#endif
