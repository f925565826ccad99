/* The quick fix for a diagnostic that asks "did you mean": it writes the suggested name in place of the mistyped one.
 */
#include "editor/lsp/publication.h"
#include "editor/lsp/requests.h"
#include "editor/lsp/respelling.h"
#include "editor/protocol/json_text.h"

/* Returns the locations of a diagnostic from the outermost, which has the number 0, up to its count of notes. */
static const DiagnosticLocation *location_at(const Diagnostic *diagnostic, size_t level)
{
    return level ? &diagnostic->notes[level - 1].location : &diagnostic->location;
}

/* Returns the location at which the editor shows a diagnostic within the lines of the request's range, or null. */
static const DiagnosticLocation *location_in_range(const DocumentRequest *request, const Diagnostic *diagnostic)
{
    const json_t *range = json_object_get(request->params, "range");
    uint32_t first = editor_text_card_position(request->text, json_object_get(range, "start")).card;
    uint32_t last = editor_text_card_position(request->text, json_object_get(range, "end")).card;
    const size_t levels[] = {0, diagnostic->note_count};
    for (size_t i = 0; i < COUNT_OF(levels); i++) {
        const DiagnosticLocation *location = location_at(diagnostic, levels[i]);
        if (location->line > first && location->line <= last + 1 && !strcmp(location->path, request->document->path))
            return location;
    }
    return NULL;
}

/* Finds the words that spell a name in the statement of a location. The word at the location itself decides the kind.
 */
static void find_words(const IndexedFile *file, const DiagnosticLocation *location, const char *name,
                       IndexedWords *words)
{
    const IndexedLine *line = indexed_line_at(file, location->line - 1);
    CardPosition at_fault = {location->line - 1, location->column - 1};
    const IndexedName *meaning = NULL;
    size_t first = line ? indexed_word_from(file, (CardPosition){.card = line->card}) : 0, end = first;
    for (; line && end < file->words.count && file->words.items[end].start.card < line->card + line->card_count;
         end++) {
        const IndexedWord *word = &file->words.items[end];
        if (word->name && !strcmp(word->name->text, name) && (!meaning || !card_position_order(word->start, at_fault)))
            meaning = word->name;
    }
    for (size_t i = first; meaning && i < end; i++)
        if (file->words.items[i].name == meaning)
            VEC_PUSH(words, file->words.items[i]);
}

/* Returns the protocol's edit of the workspace for a location, or null if the name is not written there. */
static json_t *edit_at(DocumentRequest *request, const Diagnostic *diagnostic, const DiagnosticLocation *location)
{
    const IndexedFile *file = source_index_file(request->index, location->path);
    if (!file || file->text)
        return NULL;
    IndexedWords words = {0};
    find_words(file, location, diagnostic->mistyped, &words);
    const Respelling respelling = {.text = workspace_text(request->workspace, request->index, file->path),
                                   .file = file,
                                   .words = &words,
                                   .old_length = strlen(diagnostic->mistyped),
                                   .new_name = diagnostic->suggested};
    Error error = {0};
    json_t *edits = words.count ? respelling_edits(&respelling, &error) : NULL;
    error_clear(&error);
    VEC_FREE(&words);
    if (!edits)
        return NULL;
    json_t *uri = workspace_uri(request->workspace, file->path);
    json_t *edit = json_pack("{s{so}}", "changes", json_string_value(uri), edits);
    json_decref(uri);
    return edit;
}

/* A fault in a macro comes once for each call, and has one fix. */
static bool is_offered(const json_t *actions, const json_t *edit)
{
    for (size_t i = 0; i < json_array_size(actions); i++)
        if (json_equal(json_object_get(json_array_get(actions, i), "edit"), edit))
            return true;
    return false;
}

json_t *request_quick_fixes(DocumentRequest *request)
{
    json_t *actions = json_array();
    VEC_EACH (diagnostic, &request->program->assembly->diagnostics) {
        const DiagnosticLocation *shown = diagnostic->suggested ? location_in_range(request, diagnostic) : NULL;
        /* The name is written in the statement at fault, or else in one of the calls that have led there. */
        json_t *edit = NULL;
        for (size_t level = diagnostic->note_count + 1; shown && !edit && level-- > 0;)
            edit = edit_at(request, diagnostic, location_at(diagnostic, level));
        if (edit && !is_offered(actions, edit))
            json_array_append_new(
                actions,
                json_pack("{sosssbs[o]sO}", "title",
                          json_text_format("Change %s to %s", diagnostic->mistyped, diagnostic->suggested), "kind",
                          "quickfix", "isPreferred", true, "diagnostics",
                          publication_finding(request->workspace, request->program, diagnostic, shown), "edit", edit));
        json_decref(edit);
    }
    return actions;
}
