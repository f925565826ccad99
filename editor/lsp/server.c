#include "editor/lsp/server.h"

#include "editor/lsp/analysis.h"
#include "editor/lsp/publication.h"
#include "editor/lsp/requests.h"
#include "editor/protocol/json_text.h"
#include "support/fatal.h"

typedef enum ServerPhase { SERVER_STARTING, SERVER_SERVING, SERVER_SHUT_DOWN } ServerPhase;

typedef struct LanguageServer {
    Workspace workspace;
    ServerPhase phase;
    bool must_exit;
    OpenDocument *in_hand; /* This document is being analysed unasked. */
} LanguageServer;

static const struct {
    const char *method;
    void (*handle)(Workspace *workspace, const json_t *params);
} notifications[] = {
    {"textDocument/didOpen", workspace_open},
    {"textDocument/didChange", workspace_change},
    {"textDocument/didClose", workspace_close},
    {"textDocument/didSave", workspace_refresh},
    {"workspace/didChangeWatchedFiles", workspace_refresh},
    {"workspace/didChangeConfiguration", workspace_refresh},
    {"workspace/didChangeWorkspaceFolders", workspace_change_folders},
};

static const struct {
    const char *method;
    RequestHandler *handle;
} requests[] = {
    {"textDocument/definition", request_definition},
    {"textDocument/references", request_references},
    {"textDocument/documentHighlight", request_highlights},
    {"textDocument/prepareRename", request_prepare_rename},
    {"textDocument/rename", request_rename},
    {"textDocument/hover", request_hover},
    {"textDocument/completion", request_completion},
    {"textDocument/codeAction", request_quick_fixes},
    {"textDocument/documentSymbol", request_outline},
    {"textDocument/foldingRange", request_folding},
    {"textDocument/semanticTokens/full", request_semantic_tokens},
    {"textDocument/semanticTokens/range", request_semantic_tokens},
    {"deckhand/listing", request_listing},
    {"deckhand/assemblerArguments", request_assembler_arguments},
};

static json_t *capabilities(void)
{
    static const char fixed[] =
        "{"
        "\"positionEncoding\": \"utf-16\","
        "\"textDocumentSync\": {\"openClose\": true, \"change\": 2, \"save\": true},"
        "\"definitionProvider\": true,"
        "\"referencesProvider\": true,"
        "\"documentHighlightProvider\": true,"
        "\"renameProvider\": {\"prepareProvider\": true},"
        "\"hoverProvider\": true,"
        "\"completionProvider\": {\"triggerCharacters\": [\"&\", \".\"]},"
        "\"codeActionProvider\": {\"codeActionKinds\": [\"quickfix\"]},"
        "\"documentSymbolProvider\": true,"
        "\"foldingRangeProvider\": true,"
        "\"semanticTokensProvider\": {\"full\": true, \"range\": true},"
        "\"workspace\": {\"workspaceFolders\": {\"supported\": true, \"changeNotifications\": true}}"
        "}";
    json_t *all = json_loads(fixed, 0, NULL);
    json_object_set_new(json_object_get(all, "semanticTokensProvider"), "legend", semantic_tokens_legend());
    return all;
}

static json_t *initialize(Workspace *workspace, const json_t *params)
{
    const json_t *folders = json_object_get(params, "workspaceFolders");
    for (size_t i = 0; i < json_array_size(folders); i++)
        workspace_add_folder(workspace, json_member_text(json_array_get(folders, i), "uri", ""));
    if (!workspace->folders.count)
        workspace_add_folder(workspace, json_member_text(params, "rootUri", ""));
    return json_pack("{sos{ssss}}", "capabilities", capabilities(), "serverInfo", "name", "deckhand", "version",
                     workspace->options->version);
}

/* Finds the assembly that tells most about a document, and brings it up to date. Returns false if that is overtaken. */
static bool prepare(DocumentRequest *request, OpenDocument *document)
{
    Workspace *workspace = request->workspace;
    if (!analysis_update(workspace, document))
        return false;
    /* A program that has not been assembled yet may turn out to read a member, and one that has may have ceased to. */
    VEC_EACH (each, &workspace->documents) {
        OpenDocument *other = *each;
        bool may_read_it = !other->is_jcl && (!other->assembly || document_has_read(other, document->path));
        if (document->is_member && may_read_it && !analysis_update(workspace, other))
            return false;
    }
    const OpenDocument *program = analysis_program_around(workspace, document);
    request->document = document;
    request->program = program ? program : document;
    if (request->program->assembly) {
        request->index = &request->program->assembly->index;
        request->file = source_index_file(request->index, document->path);
        request->text = workspace_text(workspace, request->index, document->path);
        request->position = editor_text_card_position(request->text, json_object_get(request->params, "position"));
    }
    return true;
}

static void answer_about_document(Workspace *workspace, RequestHandler *handle, json_t *id, const json_t *params)
{
    Inbox *inbox = &workspace->inbox;
    const char *uri = json_member_text(json_object_get(params, "textDocument"), "uri", "");
    OpenDocument *document = workspace_document(workspace, uri);
    if (!document) {
        inbox_refuse(inbox, id, RPC_INVALID_PARAMS, "the request names no document that is open");
        return;
    }
    DocumentRequest request = {.workspace = workspace, .params = params};
    request.is_overtaken = !prepare(&request, document);
    /* Diagnostics are wanted sooner than any answer. */
    publication_send(workspace);
    json_t *result = request.file ? handle(&request) : NULL;
    if (request.is_overtaken && inbox->current_is_cancelled)
        inbox_refuse(inbox, id, RPC_REQUEST_CANCELLED, "the request was cancelled");
    else if (request.is_overtaken)
        inbox_refuse(inbox, id, RPC_CONTENT_MODIFIED, "a document has changed since the request");
    else if (request.error.message)
        inbox_refuse(inbox, id, RPC_REQUEST_FAILED, request.error.message);
    else
        inbox_answer(inbox, id, json_incref(result));
    json_decref(result);
    error_clear(&request.error);
}

static RequestHandler *handler_of(const char *method)
{
    for (size_t i = 0; i < COUNT_OF(requests); i++)
        if (!strcmp(requests[i].method, method))
            return requests[i].handle;
    return NULL;
}

static void handle_request(LanguageServer *server, const char *method, json_t *id, const json_t *params)
{
    Inbox *inbox = &server->workspace.inbox;
    bool initializes = !strcmp(method, "initialize");
    if (server->phase == SERVER_STARTING && initializes) {
        server->phase = SERVER_SERVING;
        inbox_answer(inbox, id, initialize(&server->workspace, params));
    } else if (server->phase == SERVER_STARTING) {
        inbox_refuse(inbox, id, RPC_SERVER_NOT_INITIALIZED, "the first request must be initialize");
    } else if (server->phase == SERVER_SHUT_DOWN || initializes) {
        inbox_refuse(inbox, id, RPC_INVALID_REQUEST,
                     initializes ? "initialize may come only once" : "the server has been shut down");
    } else if (!strcmp(method, "shutdown")) {
        server->phase = SERVER_SHUT_DOWN;
        inbox_answer(inbox, id, NULL);
    } else if (handler_of(method)) {
        answer_about_document(&server->workspace, handler_of(method), id, params);
    } else {
        inbox_refuse(inbox, id, RPC_METHOD_NOT_FOUND, "the server has no such method");
    }
}

static void handle_message(void *context)
{
    LanguageServer *server = context;
    Inbox *inbox = &server->workspace.inbox;
    const json_t *message = inbox->current, *params = json_object_get(message, "params");
    const char *method = json_member_text(message, "method", NULL);
    json_t *id = json_object_get(message, "id");
    if (!method) {
        /* The server asks nothing, so an answer from the client has no meaning, but it must get no answer in turn. */
        if (!json_object_get(message, "result") && !json_object_get(message, "error"))
            inbox_refuse(inbox, id, RPC_INVALID_REQUEST, "the message has no method");
    } else if (id) {
        handle_request(server, method, id, params);
    } else if (!strcmp(method, "exit")) {
        server->must_exit = true;
    } else if (server->phase == SERVER_SERVING) {
        for (size_t i = 0; i < COUNT_OF(notifications); i++)
            if (!strcmp(notifications[i].method, method))
                notifications[i].handle(&server->workspace, params);
    }
}

static void analyse_document_in_hand(void *context)
{
    LanguageServer *server = context;
    analysis_update(&server->workspace, server->in_hand);
}

/* Returns the stale document that was changed last, or null. */
static OpenDocument *next_stale_document(const Workspace *workspace)
{
    for (size_t i = workspace->documents.count; i-- > 0;)
        if (workspace->documents.items[i]->is_stale)
            return workspace->documents.items[i];
    return NULL;
}

/* Handles a message if one is waiting, and otherwise analyses a document or waits. Neither can end the server. */
static void take_turn(LanguageServer *server)
{
    Workspace *workspace = &server->workspace;
    Inbox *inbox = &workspace->inbox;
    Error error = {0};
    const json_t *message = inbox_advance(inbox);
    if (message) {
        if (!fatal_guard(handle_message, server, &error) && json_object_get(message, "id"))
            inbox_refuse(inbox, json_object_get(message, "id"), RPC_INTERNAL_ERROR, error.message);
    } else if (inbox->has_ended) {
        server->must_exit = true;
    } else {
        server->in_hand = server->phase == SERVER_SERVING ? next_stale_document(workspace) : NULL;
        if (server->in_hand && !fatal_guard(analyse_document_in_hand, server, &error))
            analysis_record_failure(server->in_hand, error.message);
        if (server->phase == SERVER_SERVING)
            publication_send(workspace);
        if (!server->in_hand)
            inbox_wait(inbox);
    }
    workspace_forget_closed_texts(workspace);
    error_clear(&error);
}

bool language_server_run(const LanguageServerOptions *options)
{
    LanguageServer server = {.workspace = {.options = options, .published = json_object()}};
    inbox_open(&server.workspace.inbox, options->run->host);
    while (!server.must_exit)
        take_turn(&server);
    inbox_close(&server.workspace.inbox);
    workspace_free(&server.workspace);
    return server.phase == SERVER_SHUT_DOWN;
}
