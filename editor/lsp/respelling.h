/*
 * respelling.h - the edits that give some words another name, and leave their statements well formed.
 *
 * The other fields, the remarks, the continuation marks and the sequence numbers keep their columns where they can.
 * Operands that no longer fit go on in a continuation line, and those that were continued close up.
 */
#ifndef EDITOR_LSP_RESPELLING_H
#define EDITOR_LSP_RESPELLING_H

#include "assembler/index/source_index.h"
#include "editor/lsp/editor_text.h"

/* The words are copies of some of a file's, in its order. Only their positions count. */
typedef struct Respelling {
    const EditorText *text;
    const IndexedFile *file;
    const IndexedWords *words;
    size_t
        old_length; /* So many characters at the end of each word are replaced, which spares an ampersand or period. */
    const char *new_name;
} Respelling;

/* Returns the protocol's edits, in the order of the text. Returns null if some statement has no room for the name. */
json_t *respelling_edits(const Respelling *respelling, Error *error);

#endif
