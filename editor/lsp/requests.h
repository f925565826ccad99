/*
 * requests.h - the requests about a document, and what each is given.
 */
#ifndef EDITOR_LSP_REQUESTS_H
#define EDITOR_LSP_REQUESTS_H

#include "editor/lsp/workspace.h"

typedef struct DocumentRequest {
    Workspace *workspace;
    const json_t *params;
    const OpenDocument *document;
    /* The index is that of this document's assembly. For a member, that is an open program which has read it, if any.
     */
    const OpenDocument *program;
    const SourceIndex *index;
    const IndexedFile *file; /* This is the document within the index. */
    const EditorText *text;
    CardPosition position; /* This is the position among the parameters, if they have one. */

    Error error;       /* A request that fails says why here. */
    bool is_overtaken; /* A request sets this if it has given up, as analysis_is_overtaken() told it to. */
} DocumentRequest;

/* Returns the request's result, which may be null. */
typedef json_t *RequestHandler(DocumentRequest *request);

RequestHandler request_definition, request_references, request_highlights; /* navigation.c */
RequestHandler request_prepare_rename, request_rename;                     /* rename.c */
RequestHandler request_hover;                                              /* hover.c */
RequestHandler request_completion;                                         /* completion.c */
RequestHandler request_quick_fixes;                                        /* quick_fixes.c */
RequestHandler request_outline, request_folding;                           /* structure.c */
RequestHandler request_semantic_tokens;                                    /* semantic_tokens.c */
RequestHandler request_listing, request_assembler_arguments;               /* own_requests.c */

/* Returns the types and the modifiers to which the numbers of semantic tokens refer. */
json_t *semantic_tokens_legend(void);

/* Returns the word with a name that the request's position is in or just behind, or null. */
const IndexedWord *request_word(const DocumentRequest *request);

typedef VEC(const IndexedName *) IndexedNames;

/* Adds the meanings that the word which begins at a position of a file has had, unless the list has them. */
void meanings_add(IndexedNames *names, const IndexedFile *file, CardPosition start);
bool meanings_include(const IndexedNames *names, const IndexedName *name);

#endif
