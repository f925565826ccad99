/*
 * commented_json.h - a file of settings: JSON that may have comments, and a comma behind a last item.
 */
#ifndef EDITOR_LSP_COMMENTED_JSON_H
#define EDITOR_LSP_COMMENTED_JSON_H

#include "assembler/core/diagnostic.h"
#include "editor/lsp/editor_text.h"

typedef struct CommentedJson {
    char *path;
    EditorText text;  /* The comments have become blanks. */
    json_t *root;     /* This is null if the file is missing, or is not JSON. */
    json_t *findings; /* Faults are added to these findings, unless this is null. */
} CommentedJson;

/* Reads a file in a folder. A file that is missing is no fault. */
void commented_json_read(CommentedJson *file, const char *folder, const char *name, json_t *findings);
void commented_json_free(CommentedJson *file);

/* Reports a fault at the first place where the file has a string, or else at its start. */
void commented_json_report(const CommentedJson *file, const char *string, Severity severity, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

#endif
