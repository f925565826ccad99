#include "editor/lsp/workspace.h"

#include <malloc.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#include "editor/lsp/paths.h"
#include "editor/protocol/json_text.h"
#include "support/cache_folder.h"
#include "support/file.h"
#include "support/replace.h"

OpenDocument *workspace_document(const Workspace *workspace, const char *uri)
{
    VEC_EACH (document, &workspace->documents)
        if (!strcmp((*document)->uri, uri))
            return *document;
    return NULL;
}

OpenDocument *workspace_document_at(const Workspace *workspace, const char *path)
{
    VEC_EACH (document, &workspace->documents)
        if (!strcmp((*document)->path, path))
            return *document;
    return NULL;
}

static OpenDocument *document_of(const Workspace *workspace, const json_t *params)
{
    return workspace_document(workspace, json_member_text(json_object_get(params, "textDocument"), "uri", ""));
}

bool document_has_read(const OpenDocument *document, const char *path)
{
    return document->assembly && source_index_file(&document->assembly->index, path);
}

/* An assembly with errors may have looked for a file, and have found none or none that it could use. */
static void mark_readers_stale(const Workspace *workspace, const char *path)
{
    VEC_EACH (each, &workspace->documents) {
        OpenDocument *document = *each;
        if (document_has_read(document, path) || (document->assembly && document->assembly->severity >= SEVERITY_ERROR))
            document->is_stale = true;
    }
}

static char *path_of_uri(const Workspace *workspace, const char *uri)
{
    char *path = uri_to_path(uri);
    if (!path) {
        char *name = alloc_string(uri);
        for (char *slash = strchr(name, '/'); slash; slash = strchr(slash, '/'))
            *slash = ':';
        path = alloc_format("%s/%s", workspace->folders.count ? workspace->folders.items[0] : ".", name);
        free(name);
    }
    char *resolved = path_of_file_resolved(path);
    free(path);
    return resolved;
}

static void free_document(OpenDocument *document)
{
    free(document->uri);
    free(document->path);
    editor_text_free(&document->text);
    assembly_free(document->assembly);
    json_decref(document->findings);
    free(document);
}

void workspace_open(Workspace *workspace, const json_t *params)
{
    const json_t *item = json_object_get(params, "textDocument"), *text = json_object_get(item, "text");
    const char *uri = json_member_text(item, "uri", NULL);
    if (!uri || !json_is_string(text))
        return;
    workspace_close(workspace, params);
    OpenDocument *document = alloc_zeroed(1, sizeof *document);
    document->uri = alloc_string(uri);
    document->path = path_of_uri(workspace, uri);
    const char *extension = strrchr(path_base(document->path), '.');
    document->is_jcl =
        !strcasecmp(json_member_text(item, "languageId", ""), "jcl") || (extension && !strcasecmp(extension, ".jcl"));
    document->version = json_member_integer(item, "version", 0);
    document->is_stale = true;
    editor_text_set(&document->text, json_string_value(text), json_string_length(text));
    mark_readers_stale(workspace, document->path);
    VEC_PUSH(&workspace->documents, document);
}

void workspace_change(Workspace *workspace, const json_t *params)
{
    OpenDocument *document = document_of(workspace, params);
    if (!document)
        return;
    const json_t *changes = json_object_get(params, "contentChanges");
    for (size_t i = 0; i < json_array_size(changes); i++) {
        const json_t *change = json_array_get(changes, i);
        const json_t *text = json_object_get(change, "text"), *range = json_object_get(change, "range");
        if (json_is_string(text) && json_is_object(range))
            editor_text_replace(&document->text, range, json_string_value(text), json_string_length(text));
        else if (json_is_string(text))
            editor_text_set(&document->text, json_string_value(text), json_string_length(text));
    }
    document->version = json_member_integer(json_object_get(params, "textDocument"), "version", document->version);
    document->is_stale = true;
    document->is_published = false;
    mark_readers_stale(workspace, document->path);
    VEC_DROP(&workspace->documents, document);
    VEC_PUSH(&workspace->documents, document);
}

void workspace_close(Workspace *workspace, const json_t *params)
{
    OpenDocument *document = document_of(workspace, params);
    if (!document)
        return;
    VEC_DROP(&workspace->documents, document);
    mark_readers_stale(workspace, document->path);
    free_document(document);
    malloc_trim(0);
}

void workspace_refresh(Workspace *workspace, const json_t *params)
{
    (void)params;
    processor_groups_forget(&workspace->projects);
    VEC_EACH (document, &workspace->documents)
        (*document)->is_stale = true;
}

void workspace_add_folder(Workspace *workspace, const char *uri)
{
    char *path = uri_to_path(uri);
    if (path)
        VEC_PUSH(&workspace->folders, path_resolved(path));
    free(path);
}

static void remove_folder(Workspace *workspace, const char *uri)
{
    char *path = uri_to_path(uri), *resolved = path_resolved(path ? path : "");
    char *folder = NULL;
    VEC_EACH (each, &workspace->folders)
        if (!strcmp(*each, resolved))
            folder = *each;
    VEC_DROP(&workspace->folders, folder);
    free(folder);
    free(resolved);
    free(path);
}

void workspace_change_folders(Workspace *workspace, const json_t *params)
{
    const json_t *event = json_object_get(params, "event");
    const json_t *added = json_object_get(event, "added"), *removed = json_object_get(event, "removed");
    for (size_t i = 0; i < json_array_size(removed); i++)
        remove_folder(workspace, json_member_text(json_array_get(removed, i), "uri", ""));
    for (size_t i = 0; i < json_array_size(added); i++)
        workspace_add_folder(workspace, json_member_text(json_array_get(added, i), "uri", ""));
}

void workspace_free(Workspace *workspace)
{
    VEC_EACH (document, &workspace->documents)
        free_document(*document);
    VEC_EACH (folder, &workspace->folders)
        free(*folder);
    VEC_FREE(&workspace->documents);
    VEC_FREE(&workspace->folders);
    processor_groups_forget(&workspace->projects);
    json_decref(workspace->published);
    workspace_forget_closed_texts(workspace);
}

static EditorText *closed_text(Workspace *workspace, const IndexedFile *file, const char *path)
{
    MapEntry *entry = map_add(&workspace->closed_texts, path, NULL);
    if (entry->pointer)
        return entry->pointer;
    EditorText *text = entry->pointer = alloc_zeroed(1, sizeof *text);
    Error error = {0};
    /* A file that has gone since it was assembled counts as empty. */
    if (file && file->text)
        editor_text_set(text, file->text, strlen(file->text));
    else
        editor_text_read(text, path, &error);
    error_clear(&error);
    return text;
}

const EditorText *workspace_text(Workspace *workspace, const SourceIndex *index, const char *path)
{
    OpenDocument *document = workspace_document_at(workspace, path);
    EditorText *text =
        document ? &document->text : closed_text(workspace, index ? source_index_file(index, path) : NULL, path);
    text->has_narrow_tabs = index && index->is_for_z390;
    return text;
}

void workspace_forget_closed_texts(Workspace *workspace)
{
    VEC_EACH (entry, &workspace->closed_texts.entries) {
        editor_text_free(entry->pointer);
        free(entry->pointer);
    }
    map_free(&workspace->closed_texts);
}

json_t *workspace_uri(const Workspace *workspace, const char *path)
{
    const OpenDocument *document = workspace_document_at(workspace, path);
    if (document)
        return json_text(document->uri);
    char *uri = uri_from_path(path);
    json_t *result = json_text(uri);
    free(uri);
    return result;
}

/* Returns the path of a copy of a file's text, or null. The folder is named after the text, so a copy never changes. */
static char *copy_into_cache(const Host *host, const IndexedFile *file)
{
    char *cache = cache_folder_path(host);
    if (!cache)
        return NULL;
    /* A member of a container has a path such as macros.xmi(NAME). */
    const char *name = strrchr(path_base(file->path), '(') ? strrchr(file->path, '(') + 1 : path_base(file->path);
    char *folder =
        alloc_format("%s/members/%016llx", cache, (unsigned long long)XXH64(file->text, strlen(file->text), 0));
    char *path = alloc_format("%s/%.*s.mac", folder, (int)strcspn(name, ".)"), name);
    Error error = {0};
    cache_folder_make(folder);
    bool exists = !access(path, R_OK) ||
                  (replace_contents(NULL, path, file->text, strlen(file->text), &error) && !chmod(path, S_IRUSR));
    if (!exists) {
        host_warn(host, "%s cannot be shown, since %s cannot be written", file->path, path);
        free(path);
    }
    error_clear(&error);
    free(folder);
    free(cache);
    return exists ? path : NULL;
}

json_t *workspace_location(Workspace *workspace, const SourceIndex *index, IndexedPlace place)
{
    char *path =
        place.file->text ? copy_into_cache(workspace->options->run->host, place.file) : alloc_string(place.file->path);
    if (!path)
        return NULL;
    json_t *range = editor_text_range(workspace_text(workspace, index, place.file->path), place.start, place.end);
    json_t *location = json_pack("{soso}", "uri", workspace_uri(workspace, path), "range", range);
    free(path);
    return location;
}
