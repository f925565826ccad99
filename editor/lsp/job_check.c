#include "editor/lsp/job_check.h"

#include "editor/lsp/analysis.h"
#include "editor/lsp/publication.h"
#include "jobs/runner/check.h"
#include "support/text.h"

typedef struct DocumentCheck {
    Workspace *workspace;
    const OpenDocument *document;
    bool is_overtaken;
} DocumentCheck;

static bool must_stop(void *context)
{
    DocumentCheck *check = context;
    check->is_overtaken |= analysis_is_overtaken(check->workspace, check->document->path);
    return check->is_overtaken;
}

/* A location in JCL is a single column. The editor marks the name or the number that begins there. */
static DiagnosticLocation widened(DiagnosticLocation location)
{
    if (!location.text || !location.column)
        return location;
    TextSpan card = span_from_string(location.text);
    card = span_drop_first(card, utf8_prefix((const uint8_t *)card.text, card.length, location.column - 1));
    for (size_t i = 1; i < card.length && is_alphanumeric(card.text[i - 1]) && is_alphanumeric(card.text[i]); i++)
        location.end_column = location.column + (uint32_t)i + 1;
    return location;
}

/*
 * A fault in a procedure is followed by a note for each call that has led there. It is turned round, so that it stands
 * at the job's own statement and leads inwards, as a fault in a macro does.
 */
static void add_findings(Workspace *workspace, OpenDocument *document, const Diagnostics *found)
{
    for (size_t i = 0; i < found->count; i++) {
        Diagnostic diagnostic = found->items[i];
        const DiagnosticNote note = {.location = widened(diagnostic.location)};
        while (i + 1 < found->count && diagnostic.severity != SEVERITY_NOTE &&
               found->items[i + 1].severity == SEVERITY_NOTE) {
            diagnostic.notes = &note;
            diagnostic.note_count = 1;
            i++;
        }
        diagnostic.location = widened(found->items[i].location);
        publication_convert(workspace, document, &(Diagnostics){.items = &diagnostic, .count = 1});
    }
}

bool job_check_document(Workspace *workspace, OpenDocument *document)
{
    DocumentCheck check = {.workspace = workspace, .document = document};
    ByteSpan text = editor_text_contents(&document->text);
    JobOptions options = {
        .file = {.path = document->path, .bytes = text.bytes, .size = text.size},
        .run = workspace->options->run,
        .procedure_libraries = workspace->options->procedure_libraries,
        .settings = workspace->options->settings,
        .may_be_procedure = true,
        .must_stop = must_stop,
        .context = &check,
    };
    Forecast forecast = {0};
    do {
        JobRun job;
        Error error = {0};
        if (!job_open(&job, &options, &error))
            analysis_record_failure(document, error.message);
        else if (options.run->step.data_sets.catalog)
            job_check(&job, &forecast);
        else
            job_check_control_statements(&job);
        add_findings(workspace, document, &job.jcl.diagnostics);
        options.file.lines_before = job.jcl.next_job;
        job_close(&job);
        error_clear(&error);
    } while (options.file.lines_before && !must_stop(&check));
    forecast_free(&forecast);
    return !check.is_overtaken;
}
