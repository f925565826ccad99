#include "assembler/index/source_index.h"

#include "support/file.h"

void source_index_free(SourceIndex *index)
{
    VEC_EACH (file, &index->files) {
        VEC_FREE(&(*file)->lines);
        VEC_FREE(&(*file)->words);
    }
    VEC_FREE(&index->files);
    VEC_FREE(&index->names);
    VEC_FREE(&index->statements);
    VEC_FREE(&index->object_code);
    VEC_FREE(&index->library_members);
    arena_free(&index->storage);
}

const IndexedFile *source_index_file(const SourceIndex *index, const char *path)
{
    VEC_EACH (file, &index->files)
        if (!strcmp((*file)->path, path))
            return *file;
    return NULL;
}

const IndexedLine *indexed_line_at(const IndexedFile *file, uint32_t card)
{
    size_t low = 0, high = file->lines.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        const IndexedLine *line = &file->lines.items[middle];
        if (card < line->card)
            high = middle;
        else if (card >= line->card + line->card_count)
            low = middle + 1;
        else
            return line;
    }
    return NULL;
}

size_t indexed_word_from(const IndexedFile *file, CardPosition position)
{
    size_t low = 0, high = file->words.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (card_position_order(file->words.items[middle].end, position) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const IndexedWord *indexed_word_naming(const IndexedFile *file, const IndexedLine *line, const IndexedName *name)
{
    for (size_t i = indexed_word_from(file, (CardPosition){.card = line->card});
         i < file->words.count && file->words.items[i].start.card < line->card + line->card_count; i++)
        if (file->words.items[i].name == name)
            return &file->words.items[i];
    return NULL;
}

bool indexed_macro_names_its_file(const IndexedName *macro)
{
    const char *file_name = macro->definition.file ? path_base(macro->definition.file->path) : "";
    return span_is((TextSpan){file_name, strcspn(file_name, ".")}, macro->text);
}
