/*
 * publication.h - the diagnostics that the editor shows for each file, to which any open document may contribute.
 */
#ifndef EDITOR_LSP_PUBLICATION_H
#define EDITOR_LSP_PUBLICATION_H

#include "editor/lsp/workspace.h"

/* Adds diagnostics to a document's findings, in the protocol's form. */
void publication_convert(Workspace *workspace, OpenDocument *document, const Diagnostics *diagnostics);
/* Returns the protocol's form of a diagnostic of a document, as it stands at one of its locations. */
json_t *publication_finding(Workspace *workspace, const OpenDocument *document, const Diagnostic *diagnostic,
                            const DiagnosticLocation *location);

/* Sends the diagnostics of each file for which they have changed, unless they are about to change again. */
void publication_send(Workspace *workspace);

#endif
