#include "editor/lsp/unreached.h"

#include "support/suggest.h"

enum { MOST_WARNINGS = 100 };

typedef struct UnreachedCheck {
    Assembly *assembly;
    size_t reported; /* So many diagnostics are the assembler's own. */
    Map open_scopes; /* In these scopes, something that the index cannot see may define names. */
} UnreachedCheck;

/* Notes each scope that copies a member which is unknown, or may declare a variable symbol by a name that it makes. */
static void find_open_scopes(UnreachedCheck *check, const IndexedFile *file)
{
    VEC_EACH (line, &file->lines)
        if (line->may_define_unseen_names)
            map_add_span(&check->open_scopes, (const char *)&line->scope, sizeof(void *), NULL);
}

static bool is_at(const DiagnosticLocation *location, const IndexedFile *file, const IndexedLine *line)
{
    return location->line > line->card && location->line <= line->card + line->card_count &&
           !strcmp(location->path, file->path);
}

static bool is_reported(const UnreachedCheck *check, const IndexedFile *file, const IndexedLine *line)
{
    for (size_t i = 0; i < check->reported; i++) {
        const Diagnostic *diagnostic = &check->assembly->diagnostics.items[i];
        size_t notes = diagnostic->note_count;
        if (is_at(notes ? &diagnostic->notes[notes - 1].location : &diagnostic->location, file, line))
            return true;
    }
    return false;
}

static const char *nearest_name(const SourceIndex *index, const IndexedName *typed)
{
    Suggestion suggestion = {.typed = typed->text};
    VEC_EACH (each, &index->names) {
        const IndexedName *name = *each;
        if (name->kind == typed->kind && name->scope == typed->scope && !name->is_global &&
            (name->definition.file || name->global))
            suggest_consider(&suggestion, name->text);
    }
    return suggestion.best;
}

static void warn(Assembly *assembly, const IndexedFile *file, const IndexedWord *word)
{
    const char *name = word->name->text, *nearest = nearest_name(&assembly->index, word->name);
    char *hint = nearest ? alloc_format("; did you mean %s?", nearest) : alloc_string("");
    char *message = word->kind == WORD_VARIABLE ? alloc_format("the variable symbol &%s is not declared%s", name, hint)
                                                : alloc_format("the sequence symbol .%s is not defined%s", name, hint);
    uint32_t end = word->end.card == word->start.card ? word->end.column : file->columns.end;
    VEC_PUSH(&assembly->diagnostics, (Diagnostic){
                                         .severity = SEVERITY_WARNING,
                                         .message = arena_copy(&assembly->diagnostic_storage, message, strlen(message)),
                                         .location = {.path = file->path,
                                                      .line = word->start.card + 1,
                                                      .column = word->start.column + 1,
                                                      .end_column = end + 1},
                                         .mistyped = nearest ? name : NULL,
                                         .suggested = nearest,
                                     });
    free(message);
    free(hint);
}

static void check_file(UnreachedCheck *check, const IndexedFile *file)
{
    VEC_EACH (word, &file->words) {
        const IndexedName *name = word->name;
        if ((word->kind != WORD_VARIABLE && word->kind != WORD_SEQUENCE_SYMBOL) || name->definition.file ||
            name->is_system || map_find_span(&check->open_scopes, (const char *)&name->scope, sizeof(void *)))
            continue;
        if (check->assembly->diagnostics.count - check->reported == MOST_WARNINGS)
            return;
        if (!is_reported(check, file, indexed_line_at(file, word->start.card)))
            warn(check->assembly, file, word);
    }
}

void unreached_check(const Workspace *workspace, Assembly *assembly, bool is_member)
{
    UnreachedCheck check = {.assembly = assembly, .reported = assembly->diagnostics.count};
    const IndexedName *open_code = NULL;
    if (is_member)
        map_add_span(&check.open_scopes, (const char *)&open_code, sizeof(void *), NULL);
    VEC_EACH (file, &assembly->index.files)
        find_open_scopes(&check, *file);
    VEC_EACH (file, &assembly->index.files)
        if (workspace_document_at(workspace, (*file)->path))
            check_file(&check, *file);
    map_free(&check.open_scopes);
}
