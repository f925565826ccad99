#include "editor/lsp/analysis.h"

#include <malloc.h>
#include <sys/stat.h>

#include "api/assembly_warnings.h"
#include "api/macro_files.h"
#include "api/source.h"
#include "assembler/source/members.h"
#include "editor/lsp/findings.h"
#include "editor/lsp/job_check.h"
#include "editor/lsp/paths.h"
#include "editor/lsp/publication.h"
#include "editor/lsp/unreached.h"
#include "editor/protocol/json_text.h"
#include "support/file.h"

/* One assembly in progress. */
typedef struct AssemblyWork {
    Workspace *workspace;
    const char *path;
    const json_t *libraries; /* The project's libraries are the first in the search. */
    MacroFiles files;
    time_t deadline; /* This is a reading of processor_milliseconds(). */
    AssemblyOutcome outcome;
} AssemblyWork;

typedef VEC(UnsavedFile) UnsavedFiles;

static time_t processor_milliseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/*
 * A request is overtaken by a change to any document, since that may be a member. Work that nobody has asked for also
 * makes way for any other message, except a request that needs this very work.
 */
bool analysis_is_overtaken(Workspace *workspace, const char *path)
{
    Inbox *inbox = &workspace->inbox;
    inbox_collect(inbox);
    const OpenDocument *document = workspace_document_at(workspace, path);
    for (size_t i = 0; i < json_array_size(inbox->waiting); i++) {
        const json_t *message = json_array_get(inbox->waiting, i);
        const char *uri =
            json_member_text(json_object_get(json_object_get(message, "params"), "textDocument"), "uri", "");
        bool needs_this_work = json_object_get(message, "id") && document && !strcmp(uri, document->uri);
        if (inbox->current ? !strcmp(json_member_text(message, "method", ""), "textDocument/didChange")
                           : !needs_this_work)
            return true;
    }
    return inbox->current ? inbox->current_is_cancelled : inbox->has_ended && !json_array_size(inbox->waiting);
}

static bool must_stop(void *context)
{
    AssemblyWork *work = context;
    work->outcome.is_stale |= analysis_is_overtaken(work->workspace, work->path);
    work->outcome.took_too_long = processor_milliseconds() > work->deadline;
    return work->outcome.is_stale || work->outcome.took_too_long;
}

static bool admits(const void *context, size_t library, const char *file_name)
{
    const AssemblyWork *work = context;
    return processor_groups_admit(json_array_get(work->libraries, library), file_name);
}

static char *find_macro_file(void *context, const MacroFileName *name, MacroFileUse use, Error *error)
{
    const AssemblyWork *work = context;
    return work->files.find(work->files.context, name, use, error);
}

/* A pipe or a device might never end, and standard input holds the client's messages. */
static bool read_macro_file(void *context, const char *key, Bytes *bytes, Error *error)
{
    const AssemblyWork *work = context;
    struct stat status;
    if (path_is_standard_input(key) || (!stat(key, &status) && !S_ISREG(status.st_mode)))
        return FAIL(error, "the language server reads only regular files, and %s is none", key);
    return work->files.read(work->files.context, key, bytes, error);
}

static void add_unsaved(UnsavedFiles *files, const char *path, const EditorText *text)
{
    ByteSpan contents = editor_text_contents(text);
    VEC_PUSH(files, (UnsavedFile){path, contents.bytes, contents.size});
}

static UnsavedFiles unsaved_files(const Workspace *workspace, const Map *other_texts)
{
    UnsavedFiles files = {0};
    if (other_texts)
        VEC_EACH (entry, &other_texts->entries)
            add_unsaved(&files, entry->key, entry->pointer);
    VEC_EACH (document, &workspace->documents)
        if (!(*document)->is_jcl)
            add_unsaved(&files, (*document)->path, &(*document)->text);
    return files;
}

Strings analysis_directories(const Workspace *workspace, const json_t *libraries)
{
    Strings directories = {0};
    for (size_t i = 0; i < json_array_size(libraries); i++)
        VEC_PUSH(&directories, alloc_string(json_member_text(json_array_get(libraries, i), "path", "")));
    VEC_EACH (directory, &workspace->options->run->include_directories)
        VEC_PUSH(&directories, path_resolved(*directory));
    return directories;
}

/* A text without END is a member, unless it has begun a program and nothing else marks it as one. */
static bool is_member(const SourceIndex *index, const char *path, const ProgramConfiguration *configuration)
{
    return !index->has_end &&
           (!index->has_named_section || configuration->is_in_library || members_has_extension(path));
}

static Assembly *assemble_once(AssemblyWork *work, const RunOptions *run, AssemblerOptions settings, ByteSpan source,
                               Error *error)
{
    work->files = macro_files_open(run, work->path);
    settings.files = (MacroFiles){.context = work, .find = find_macro_file, .read = read_macro_file};
    Assembly *assembly = source_assemble_with(run, settings, work->path, source, error);
    macro_files_close(&work->files);
    return assembly;
}

/* Assembles the source as a program, and once more as a member if it turns out to be one. */
static void assemble_source(AssemblyWork *work, const RunOptions *run, AssemblerOptions settings, ByteSpan source,
                            const ProgramConfiguration *configuration, Error *error)
{
    AssemblyOutcome *outcome = &work->outcome;
    outcome->assembly = assemble_once(work, run, settings, source, error);
    outcome->is_member = outcome->assembly && !outcome->is_stale && !outcome->took_too_long &&
                         is_member(&outcome->assembly->index, work->path, configuration);
    if (outcome->is_member) {
        assembly_free(outcome->assembly);
        settings.is_member = settings.without_end = true;
        outcome->assembly = assemble_once(work, run, settings, source, error);
    }
    bool was_given_up = outcome->assembly && outcome->assembly->severity == SEVERITY_CRITICAL;
    if (outcome->is_stale) {
        assembly_free(outcome->assembly);
        outcome->assembly = NULL;
    }
    /* A macro that has run away has taken much memory, which the C library would keep. */
    if (was_given_up)
        malloc_trim(0);
}

AssemblyOutcome analysis_assemble(Workspace *workspace, AssemblyOrder order, Error *error)
{
    ProgramConfiguration configuration = processor_groups_look_up(&workspace->projects, order.path);
    AssemblyWork work = {
        .workspace = workspace,
        .path = order.path,
        .libraries = configuration.libraries,
        .deadline = processor_milliseconds() + (time_t)MOST_SECONDS_OF_ANALYSIS * 1000,
    };
    RunOptions run = *workspace->options->run;
    run.include_directories = analysis_directories(workspace, configuration.libraries);
    if (configuration.sysparm)
        run.sysparm = configuration.sysparm;
    UnsavedFiles unsaved = unsaved_files(workspace, order.other_texts);

    AssemblerOptions settings = source_settings(&run, order.path);
    settings.view =
        (MemberView){.unsaved = unsaved.items, .unsaved_count = unsaved.count, .admits = admits, .context = &work};
    settings.profile = configuration.profile;
    settings.system_id = configuration.system_id;
    settings.process = configuration.is_reentrant ? "RENT" : NULL;
    settings.listing = order.wants_listing;
    settings.wants_index = true;
    settings.most_statements = MOST_STATEMENTS_OF_ANALYSIS;
    settings.must_stop = must_stop;
    settings.stop_context = &work;
    if (order.time)
        settings.time = *order.time;
    const MapEntry *other = order.other_texts ? map_find(order.other_texts, order.path) : NULL;
    ByteSpan source = editor_text_contents(other ? other->pointer : workspace_text(workspace, NULL, order.path));
    assemble_source(&work, &run, settings, source, &configuration, error);

    VEC_FREE(&unsaved);
    VEC_EACH (directory, &run.include_directories)
        free((char *)*directory);
    VEC_FREE(&run.include_directories);
    return work.outcome;
}

static void set_results(OpenDocument *document, Assembly *assembly, json_t *findings)
{
    assembly_free(document->assembly);
    json_decref(document->findings);
    document->assembly = assembly;
    document->findings = findings;
    document->is_stale = false;
}

static void add_finding_at_start(OpenDocument *document, Severity severity, const char *message)
{
    findings_add(document->findings, document->path,
                 finding_new(editor_text_range_of_bytes(&document->text, 0, 0), severity, message));
}

void analysis_record_failure(OpenDocument *document, const char *message)
{
    set_results(document, NULL, json_object());
    add_finding_at_start(document, SEVERITY_CRITICAL, message);
}

/* Adds what the document's project has to say: its own faults, and its limit on diagnostics. */
static void apply_configuration(Workspace *workspace, OpenDocument *document)
{
    ProgramConfiguration configuration = processor_groups_look_up(&workspace->projects, document->path);
    size_t count = json_array_size(json_object_get(document->findings, document->path));
    if (configuration.has_limit && !configuration.is_listed && count > configuration.limit) {
        json_object_clear(document->findings);
        if (configuration.limit)
            add_finding_at_start(
                document, SEVERITY_NOTE,
                "pgm_conf.json does not list this file, which has more diagnostics than diagnosticsSuppressLimit");
    }
    json_object_update(document->findings, configuration.findings);
}

/* Returns the MEND of a source that begins by defining the macro after which its file is named, or null. */
static const IndexedLine *end_of_library_macro(const SourceIndex *index)
{
    const IndexedName *macro = NULL;
    for (size_t i = 0; index->files.count && i < index->files.items[0]->lines.count; i++) {
        const IndexedLine *line = &index->files.items[0]->lines.items[i];
        if (!macro && line->is_prototype)
            macro = line->scope;
        if (macro && line->scope == macro && line->operation && !strcmp(line->operation->text, "MEND"))
            return indexed_macro_names_its_file(macro) ? line : NULL;
    }
    return NULL;
}

/* The assembler reads a library's macro only up to its MEND. IBM's have source in another language behind that. */
static void drop_faults_behind_macro(Assembly *assembly, const char *path)
{
    const IndexedLine *mend = end_of_library_macro(&assembly->index);
    size_t kept = 0;
    VEC_EACH (diagnostic, &assembly->diagnostics) {
        DiagnosticLocation location = diagnostic->location;
        if (!mend || (location.line && location.line <= mend->card + 1 && !strcmp(location.path, path)))
            assembly->diagnostics.items[kept++] = *diagnostic;
    }
    assembly->diagnostics.count = kept;
}

static bool update_source(Workspace *workspace, OpenDocument *document)
{
    Error error = {0};
    AssemblyOutcome outcome = analysis_assemble(workspace, (AssemblyOrder){.path = document->path}, &error);
    if (outcome.assembly) {
        set_results(document, outcome.assembly, json_object());
        document->is_member = outcome.is_member;
        unreached_check(workspace, outcome.assembly, outcome.is_member);
        if (outcome.is_member)
            drop_faults_behind_macro(outcome.assembly, document->path);
        else
            assembly_add_warnings(outcome.assembly, document->path);
        publication_convert(workspace, document, &outcome.assembly->diagnostics);
        if (outcome.took_too_long) {
            char *message = alloc_format("the language server gives an assembly %d seconds", MOST_SECONDS_OF_ANALYSIS);
            add_finding_at_start(document, SEVERITY_NOTE, message);
            free(message);
        }
        apply_configuration(workspace, document);
    } else if (!outcome.is_stale) {
        analysis_record_failure(document, error.message);
    }
    error_clear(&error);
    return !outcome.is_stale;
}

bool analysis_update(Workspace *workspace, OpenDocument *document)
{
    if (!document->is_stale)
        return true;
    if (!document->is_jcl)
        return update_source(workspace, document);
    set_results(document, NULL, json_object());
    document->is_stale = !job_check_document(workspace, document);
    return !document->is_stale;
}

OpenDocument *analysis_program_around(const Workspace *workspace, const OpenDocument *member)
{
    /* The program that was changed last is the likeliest to be meant. */
    for (size_t i = workspace->documents.count; member->is_member && i-- > 0;) {
        OpenDocument *program = workspace->documents.items[i];
        if (program != member && !program->is_member && document_has_read(program, member->path))
            return program;
    }
    return NULL;
}
