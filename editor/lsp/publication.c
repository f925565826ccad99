#include "editor/lsp/publication.h"

#include <unistd.h>

#include "editor/lsp/analysis.h"
#include "editor/lsp/findings.h"
#include "editor/lsp/paths.h"
#include "editor/protocol/json_text.h"

static const SourceIndex *index_of(const OpenDocument *document)
{
    return document->assembly ? &document->assembly->index : NULL;
}

/* Tells whether the editor can open the file of a location, which it cannot for a built-in macro or a container's. */
static bool can_be_shown(const Workspace *workspace, const DiagnosticLocation *location)
{
    return location->path && (workspace_document_at(workspace, location->path) || !access(location->path, R_OK));
}

static json_t *range_of(Workspace *workspace, const OpenDocument *document, const DiagnosticLocation *location)
{
    const EditorText *text = workspace_text(workspace, index_of(document), location->path);
    if (!location->line)
        return editor_text_range(text, (CardPosition){0}, (CardPosition){.column = CARD_COLUMNS});
    CardPosition start = {location->line - 1, MAX(location->column, 1U) - 1};
    CardPosition end = {start.card, MAX(location->end_column, start.column + 2) - 1};
    return editor_text_range(text, start, end);
}

static json_t *related_information(Workspace *workspace, const OpenDocument *document, const DiagnosticNote *note)
{
    /* A library of procedures may have been named by a relative path. */
    char *path = path_of_file_resolved(note->location.path);
    json_t *message = document->is_jcl ? json_text("in the procedure") : json_text_format("in macro %s", note->macro);
    json_t *information = json_pack("{s{soso}so}", "location", "uri", workspace_uri(workspace, path), "range",
                                    range_of(workspace, document, &note->location), "message", message);
    free(path);
    return information;
}

static const DiagnosticLocation *innermost_location(const Diagnostic *diagnostic)
{
    return diagnostic->note_count ? &diagnostic->notes[diagnostic->note_count - 1].location : &diagnostic->location;
}

json_t *publication_finding(Workspace *workspace, const OpenDocument *document, const Diagnostic *diagnostic,
                            const DiagnosticLocation *location)
{
    const char *generated = innermost_location(diagnostic)->generated;
    char *message = generated ? alloc_format("%s\ngenerated: %s", diagnostic->message, generated)
                              : alloc_string(diagnostic->message);
    json_t *finding = finding_new(range_of(workspace, document, location), diagnostic->severity, message);
    free(message);
    json_t *related = json_array();
    for (size_t i = 0; location == &diagnostic->location && i < diagnostic->note_count; i++) {
        const DiagnosticNote *note = &diagnostic->notes[i];
        if (can_be_shown(workspace, &note->location))
            json_array_append_new(related, related_information(workspace, document, note));
    }
    if (json_array_size(related))
        json_object_set(finding, "relatedInformation", related);
    json_decref(related);
    return finding;
}

/* Tells whether a fault is in the text of a macro, and not in what its call has given it or in an MNOTE about that. */
static bool is_fault_of_macro(const SourceIndex *index, const DiagnosticLocation *location)
{
    const IndexedFile *file = index && !location->generated ? source_index_file(index, location->path) : NULL;
    const IndexedLine *line = file ? indexed_line_at(file, location->line - 1) : NULL;
    return line && !(line->operation && !strcmp(line->operation->text, "MNOTE"));
}

static void add_at(Workspace *workspace, OpenDocument *document, const Diagnostic *diagnostic,
                   const DiagnosticLocation *location)
{
    char *path = path_of_file_resolved(location->path);
    findings_add(document->findings, path, publication_finding(workspace, document, diagnostic, location));
    free(path);
}

/* A fault in a file that cannot be opened is shown at the start of the document, with its place in the message. */
static void add_at_start(Workspace *workspace, OpenDocument *document, Diagnostic diagnostic)
{
    const char *path = diagnostic.location.path;
    char *message = path ? alloc_format("%s:%u: %s", path, diagnostic.location.line, diagnostic.message)
                         : alloc_string(diagnostic.message);
    diagnostic.message = message;
    diagnostic.location = (DiagnosticLocation){.path = document->path};
    add_at(workspace, document, &diagnostic, &diagnostic.location);
    free(message);
}

void publication_convert(Workspace *workspace, OpenDocument *document, const Diagnostics *diagnostics)
{
    VEC_EACH (diagnostic, diagnostics) {
        const DiagnosticLocation *innermost = innermost_location(diagnostic);
        if (can_be_shown(workspace, &diagnostic->location))
            add_at(workspace, document, diagnostic, &diagnostic->location);
        else
            add_at_start(workspace, document, *diagnostic);
        if (diagnostic->note_count && workspace_document_at(workspace, innermost->path) &&
            is_fault_of_macro(index_of(document), innermost))
            add_at(workspace, document, diagnostic, innermost);
    }
}

static bool is_about_to_change(const Workspace *workspace, const char *path)
{
    VEC_EACH (each, &workspace->documents) {
        const OpenDocument *document = *each;
        if (document->is_stale && (!strcmp(document->path, path) || document_has_read(document, path)))
            return true;
    }
    return false;
}

/* Returns what the editor is to show. An open program knows more about a member than the member does by itself. */
static json_t *merge_findings(const Workspace *workspace)
{
    json_t *merged = json_object();
    VEC_EACH (each, &workspace->documents) {
        const OpenDocument *document = *each;
        if (analysis_program_around(workspace, document))
            continue;
        const char *path;
        json_t *findings;
        json_object_foreach (document->findings, path, findings) {
            if (!json_object_get(merged, path))
                json_object_set_new_nocheck(merged, path, json_copy(findings));
            else
                for (size_t i = 0; i < json_array_size(findings); i++)
                    findings_add(merged, path, json_incref(json_array_get(findings, i)));
        }
    }
    return merged;
}

static void send_for_file(Workspace *workspace, const char *path, json_t *findings)
{
    OpenDocument *document = workspace_document_at(workspace, path);
    const json_t *shown = json_object_get(workspace->published, path);
    bool is_shown = findings ? json_equal(findings, json_object_get(shown, "diagnostics")) : !shown;
    if ((is_shown && (!document || document->is_published)) || is_about_to_change(workspace, path))
        return;
    /* The diagnostics of a document that has been closed must be withdrawn under the URI that it had. */
    json_t *uri = document || !shown ? workspace_uri(workspace, path) : json_incref(json_object_get(shown, "uri"));
    json_t *params = json_pack("{soso}", "uri", uri, "diagnostics", findings ? json_incref(findings) : json_array());
    if (document) {
        json_object_set_new(params, "version", json_integer(document->version));
        document->is_published = true;
    }
    if (findings)
        json_object_set_nocheck(workspace->published, path, params);
    else
        json_object_del(workspace->published, path);
    inbox_notify(&workspace->inbox, "textDocument/publishDiagnostics", params);
}

void publication_send(Workspace *workspace)
{
    json_t *merged = merge_findings(workspace), *paths = json_copy(workspace->published), *unused;
    json_object_update(paths, merged);
    VEC_EACH (document, &workspace->documents)
        json_object_set_new_nocheck(paths, (*document)->path, json_null());
    const char *path;
    json_object_foreach (paths, path, unused)
        send_for_file(workspace, path, json_object_get(merged, path));
    json_decref(paths);
    json_decref(merged);
}
