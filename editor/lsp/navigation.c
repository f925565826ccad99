/* The definition of a name, and its references. */
#include "editor/lsp/analysis.h"
#include "editor/lsp/programs.h"
#include "editor/lsp/requests.h"
#include "editor/protocol/json_text.h"

enum { HIGHLIGHT_READ = 2, HIGHLIGHT_WRITE = 3 };

const IndexedWord *request_word(const DocumentRequest *request)
{
    const IndexedWords *words = &request->file->words;
    const IndexedWord *found = NULL;
    /* Where two words touch, the one that begins at the position is meant. */
    for (size_t i = indexed_word_from(request->file, request->position);
         i < words->count && card_position_order(words->items[i].start, request->position) <= 0; i++)
        if (words->items[i].name && (!found || card_position_order(found->start, words->items[i].start)))
            found = &words->items[i];
    return found;
}

bool meanings_include(const IndexedNames *names, const IndexedName *name)
{
    VEC_EACH (each, names)
        if (*each == name)
            return true;
    return false;
}

void meanings_add(IndexedNames *names, const IndexedFile *file, CardPosition start)
{
    for (size_t i = indexed_word_from(file, start);
         i < file->words.count && card_position_order(file->words.items[i].start, start) <= 0; i++) {
        const IndexedWord *word = &file->words.items[i];
        if (word->name && !card_position_order(word->start, start) && !meanings_include(names, word->name))
            VEC_PUSH(names, word->name);
    }
}

json_t *request_definition(DocumentRequest *request)
{
    const IndexedWord *word = request_word(request);
    if (!word || !word->name->definition.file)
        return NULL;
    IndexedPlace place = word->name->definition;
    /* Where a member is copied twice, or a macro is defined twice, a branch goes to the label that is nearest. */
    uint32_t least_distance = UINT32_MAX;
    if (word->kind == WORD_SEQUENCE_SYMBOL)
        VEC_EACH (label, &request->file->words) {
            uint32_t distance = (uint32_t)abs((int)label->start.card - (int)word->start.card);
            if (label->name == word->name && label->role == WORD_DEFINES && distance < least_distance) {
                place = (IndexedPlace){request->file, label->start, label->end};
                least_distance = distance;
            }
        }
    return workspace_location(request->workspace, request->index, place);
}

typedef struct ReferenceSearch {
    Workspace *workspace;
    bool includes_definition;
    Map seen; /* This has the path and the position of each reference that has been found. */
    json_t *locations;
} ReferenceSearch;

static void add_reference(ReferenceSearch *search, const SourceIndex *index, IndexedPlace place)
{
    char *key = alloc_format("%u %u %s", place.start.card, place.start.column, place.file->path);
    bool is_new;
    map_add(&search->seen, key, &is_new);
    free(key);
    if (is_new)
        json_array_append_new(search->locations, workspace_location(search->workspace, index, place));
}

static bool is_definition(const IndexedFile *file, const IndexedWord *word)
{
    IndexedPlace definition = word->name->definition;
    return definition.file == file && !card_position_order(definition.start, word->start);
}

static void add_references(ReferenceSearch *search, const SourceIndex *index, const IndexedNames *names)
{
    VEC_EACH (file, &index->files)
        VEC_EACH (word, &(*file)->words)
            if (meanings_include(names, word->name) && (search->includes_definition || !is_definition(*file, word)))
                add_reference(search, index, (IndexedPlace){*file, word->start, word->end});
}

/* Adds the references in another assembly, if that has met the same definition. */
static void add_references_of(ReferenceSearch *search, const SourceIndex *index, const IndexedName *name)
{
    IndexedPlace definition = name->definition;
    IndexedNames names = {0};
    VEC_EACH (each, &index->names) {
        IndexedPlace place = (*each)->definition;
        if ((*each)->kind == name->kind && place.file && !card_position_order(place.start, definition.start) &&
            !strcmp((*each)->text, name->text) && !strcmp(place.file->path, definition.file->path))
            VEC_PUSH(&names, *each);
    }
    add_references(search, index, &names);
    VEC_FREE(&names);
}

static void search_open_documents(ReferenceSearch *search, DocumentRequest *request, const IndexedName *name)
{
    VEC_EACH (each, &request->workspace->documents) {
        OpenDocument *other = *each;
        if (other == request->program || other->is_jcl || request->is_overtaken)
            continue;
        request->is_overtaken = !analysis_update(request->workspace, other);
        if (!request->is_overtaken && other->assembly)
            add_references_of(search, &other->assembly->index, name);
    }
}

/* If the workspace is too large to be searched whole, the programs that have been found so far count. */
static void search_closed_programs(ReferenceSearch *search, DocumentRequest *request, const IndexedName *name)
{
    Workspace *workspace = request->workspace;
    Map programs = {0};
    Error error = {0};
    programs_find(workspace, request->document->path, &programs, &error);
    VEC_EACH (program, &programs.entries) {
        if (request->is_overtaken || workspace_document_at(workspace, program->key))
            continue;
        AssemblyOutcome outcome = analysis_assemble(workspace, (AssemblyOrder){.path = program->key}, &error);
        request->is_overtaken = analysis_is_overtaken(workspace, program->key);
        if (outcome.assembly)
            add_references_of(search, &outcome.assembly->index, name);
        assembly_free(outcome.assembly);
    }
    error_clear(&error);
    map_free(&programs);
}

json_t *request_references(DocumentRequest *request)
{
    const IndexedWord *word = request_word(request);
    if (!word || word->kind == WORD_KEYWORD)
        return NULL;
    ReferenceSearch search = {
        .workspace = request->workspace,
        .includes_definition =
            json_member_boolean(json_object_get(request->params, "context"), "includeDeclaration", true),
        .locations = json_array(),
    };
    IndexedNames names = {0};
    meanings_add(&names, request->file, word->start);
    add_references(&search, request->index, &names);
    VEC_FREE(&names);
    const IndexedFile *defining = word->name->definition.file;
    if (defining)
        search_open_documents(&search, request, word->name);
    /* Whoever asks about a macro or a member wants to know all its users. A symbol's are seldom worth that search. */
    bool is_in_member =
        defining && !defining->text && (defining != request->index->files.items[0] || !request->index->has_end);
    if (is_in_member && (word->kind == WORD_MACRO || word->kind == WORD_MEMBER))
        search_closed_programs(&search, request, word->name);
    map_free(&search.seen);
    return search.locations;
}

json_t *request_highlights(DocumentRequest *request)
{
    const IndexedWord *chosen = request_word(request);
    if (!chosen || chosen->kind > WORD_MEMBER)
        return NULL;
    json_t *highlights = json_array();
    VEC_EACH (word, &request->file->words)
        if (word->name == chosen->name) {
            bool writes = word->role == WORD_DEFINES || word->role == WORD_SETS;
            json_array_append_new(highlights,
                                  json_pack("{sosi}", "range", editor_text_range(request->text, word->start, word->end),
                                            "kind", writes ? HIGHLIGHT_WRITE : HIGHLIGHT_READ));
        }
    return highlights;
}
