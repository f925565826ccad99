#include "assembler/index/indexer.h"

typedef struct IndexedNameKey {
    const IndexedName *scope;
    char kind;
    char text[LONGEST_SYMBOL];
} IndexedNameKey;

/* Returns what has been put together as UTF-8, for the index to own. */
static const char *keep_bytes(Indexer *indexer, Bytes *utf8)
{
    const char *kept = arena_copy(&indexer->index->storage, utf8->items, utf8->count);
    VEC_FREE(utf8);
    return kept;
}

const char *indexer_keep_text(Indexer *indexer, TextSpan text)
{
    Bytes utf8 = {0};
    VEC_RESERVE(&utf8, text.length);
    charset_to_utf8(&indexer->as->charset, text, &utf8);
    return keep_bytes(indexer, &utf8);
}

static const char *keep_cards(Indexer *indexer, const SourceFile *source)
{
    Bytes utf8 = {0};
    for (uint32_t card = 0; card < source->card_count; card++) {
        charset_to_utf8(&indexer->as->charset, source->cards[card], &utf8);
        VEC_PUSH(&utf8, '\n');
    }
    return keep_bytes(indexer, &utf8);
}

IndexedFile *indexer_file(Indexer *indexer, const SourceFile *source)
{
    if (source == indexer->latest_source)
        return indexer->latest_file;
    MapEntry *entry = map_add(&indexer->files, source->path, NULL);
    if (!entry->pointer) {
        IndexedFile *file = entry->pointer = ARENA_NEW(&indexer->index->storage, IndexedFile);
        file->path = arena_copy(&indexer->index->storage, source->path, strlen(source->path));
        file->columns = source->columns;
        VEC_PUSH(&indexer->index->files, file);
    }
    IndexedFile *file = entry->pointer;
    /* The ICTL on a file's first card is in a SourceFile of its own, which has the standard columns. */
    if (source->columns.from_ictl)
        file->columns = source->columns;
    if (source->is_contained && !file->text)
        file->text = keep_cards(indexer, source);
    indexer->latest_source = source;
    indexer->latest_file = file;
    return file;
}

IndexedName *indexer_name(Indexer *indexer, WordKind kind, const IndexedName *scope, TextSpan text)
{
    IndexedNameKey key;
    key.scope = scope;
    key.kind = (char)kind;
    size_t length = MIN(text.length, sizeof key.text);
    for (size_t i = 0; i < length; i++)
        key.text[i] = upper(text.text[i]);
    MapEntry *entry = map_add_span(&indexer->names, (const char *)&key, offsetof(IndexedNameKey, text) + length, NULL);
    if (!entry->pointer) {
        IndexedName *name = entry->pointer = ARENA_NEW(&indexer->index->storage, IndexedName);
        name->kind = kind;
        name->scope = scope;
        name->text = indexer_keep_text(indexer, (TextSpan){key.text, length});
        VEC_PUSH(&indexer->index->names, name);
    }
    return entry->pointer;
}

void index_add_program(Assembler *as, SourceIndex *index)
{
    Indexer indexer = {.as = as, .index = index};
    if (!index->files.count)
        VEC_EACH (member, &members_names(&as->members)->entries)
            VEC_PUSH(&index->library_members, arena_copy(&index->storage, member->key, member->length));
    VEC_EACH (file, &index->files)
        map_add(&indexer.files, (*file)->path, NULL)->pointer = *file;
    indexer_file(&indexer, as->source);
    index->is_for_z390 = as->options->z390;
    indexer_add_meanings(&indexer);
    indexer_add_results(&indexer);
    map_free(&indexer.names);
    map_free(&indexer.files);
}
