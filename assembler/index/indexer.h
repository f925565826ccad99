/*
 * indexer.h - makes the index of a program, once both passes are over.
 *
 *   words.h     divides a field into words.
 *   meanings.c  goes through the bodies of the source and of its macros, and gives each word its name.
 *   results.c   adds the values of symbols, and what each statement has generated.
 */
#ifndef ASSEMBLER_INDEX_INDEXER_H
#define ASSEMBLER_INDEX_INDEXER_H

#include "assembler/core/state.h"
#include "assembler/index/source_index.h"

/* Adds the assembler's program to an index, which may have earlier programs of the source. It shares no name with them.
 */
void index_add_program(Assembler *as, SourceIndex *index);

/* The rest of this header is for the parts of the indexer. */

typedef struct Indexer {
    Assembler *as;
    SourceIndex *index;
    Map names; /* This maps a kind, a scope and a text to their IndexedName. */
    Map files; /* This maps a path to its IndexedFile. */
    const SourceFile *latest_source;
    IndexedFile *latest_file; /* This is what indexer_file() gave for `latest_source`. */
} Indexer;

/* Returns the index's entry for a file, which is added if need be. */
IndexedFile *indexer_file(Indexer *indexer, const SourceFile *source) __attribute__((returns_nonnull));
/* Returns the name with a text in any letter case, which is added if need be. Most kinds have no scope. */
IndexedName *indexer_name(Indexer *indexer, WordKind kind, const IndexedName *scope, TextSpan text)
    __attribute__((returns_nonnull));
/* Returns source text as UTF-8 that the index owns. */
const char *indexer_keep_text(Indexer *indexer, TextSpan text);

void indexer_add_meanings(Indexer *indexer);
void indexer_add_results(Indexer *indexer);

#endif
