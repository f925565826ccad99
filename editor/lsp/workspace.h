/*
 * workspace.h - the state of the language server: the documents that are open, and what has been found out about them.
 */
#ifndef EDITOR_LSP_WORKSPACE_H
#define EDITOR_LSP_WORKSPACE_H

#include "assembler/assembler.h"
#include "editor/lsp/editor_text.h"
#include "editor/lsp/inbox.h"
#include "editor/lsp/processor_groups.h"
#include "editor/lsp/server.h"

typedef struct OpenDocument {
    char *uri;
    char *path; /* A document that is no file has a path too, in the first of the workspace's folders. */
    bool is_jcl;
    json_int_t version;
    EditorText text;

    bool is_stale;      /* The members below are for an earlier text, or for earlier members. */
    bool is_published;  /* The editor has had diagnostics for this version. */
    bool is_member;     /* The text is a macro or a COPY member, and no program. */
    Assembly *assembly; /* This is null for JCL, and if the options are wrong. */
    json_t *findings;   /* These are the diagnostics that the document has caused, in any file. */
} OpenDocument;

typedef struct Workspace {
    const LanguageServerOptions *options;
    Inbox inbox;
    VEC(char *) folders;
    VEC(OpenDocument *) documents; /* The one that was changed last comes last. */
    GroupProjects projects;
    json_t *published; /* These findings are what the editor shows. */
    Map closed_texts; /* This maps the path of a file that is not open to its EditorText, while one piece of work lasts.
                       */
} Workspace;

/* Each returns the open document, or null. */
OpenDocument *workspace_document(const Workspace *workspace, const char *uri);
OpenDocument *workspace_document_at(const Workspace *workspace, const char *path);

/* Each of these takes the parameters of the protocol's notification. */
void workspace_open(Workspace *workspace, const json_t *params);
void workspace_change(Workspace *workspace, const json_t *params);
void workspace_close(Workspace *workspace, const json_t *params);
void workspace_change_folders(Workspace *workspace, const json_t *params);
/* This one is for any sign that files on disk have changed. */
void workspace_refresh(Workspace *workspace, const json_t *params);

void workspace_add_folder(Workspace *workspace, const char *uri);
void workspace_free(Workspace *workspace);

/* Tells whether a document's latest assembly has read a file. */
bool document_has_read(const OpenDocument *document, const char *path);

/*
 * Returns the text of a file as the editor has it or would show it. The index, which may be null, is that of an
 * assembly which has read the file. The text of a file that is not open lasts until workspace_forget_closed_texts().
 */
const EditorText *workspace_text(Workspace *workspace, const SourceIndex *index, const char *path);
void workspace_forget_closed_texts(Workspace *workspace);

/* Returns the URI by which the editor knows a file. */
json_t *workspace_uri(const Workspace *workspace, const char *path);
/*
 * Returns the protocol's location of a place. A built-in macro or a member of a container is first copied into the
 * user's cache, where the editor can open it. The result is null if that fails.
 */
json_t *workspace_location(Workspace *workspace, const SourceIndex *index, IndexedPlace place);

#endif
