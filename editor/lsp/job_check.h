/*
 * job_check.h - the diagnostics of a document of JCL.
 */
#ifndef EDITOR_LSP_JOB_CHECK_H
#define EDITOR_LSP_JOB_CHECK_H

#include "editor/lsp/workspace.h"

/*
 * Adds the faults of each job in a document to its findings. With a catalog, they are all that `job --check` finds.
 * Without one, programs and data sets are not looked for. Returns false if the work has been overtaken.
 */
bool job_check_document(Workspace *workspace, OpenDocument *document);

#endif
