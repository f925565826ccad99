#include "editor/lsp/findings.h"

#include "editor/protocol/json_text.h"

enum { PROTOCOL_ERROR = 1, PROTOCOL_WARNING = 2, PROTOCOL_INFORMATION = 3 };

json_t *finding_new(json_t *range, Severity severity, const char *message)
{
    int rank = PROTOCOL_INFORMATION;
    if (severity >= SEVERITY_ERROR)
        rank = PROTOCOL_ERROR;
    else if (severity == SEVERITY_WARNING)
        rank = PROTOCOL_WARNING;
    return json_pack("{sososiss}", "message", json_text(message), "range", range, "severity", rank, "source",
                     "deckhand");
}

void findings_append(json_t *array, json_t *finding)
{
    /* Equal diagnostics come from one line, and so nearly always lie close together. Short lists are searched whole. */
    enum { MOST_COMPARED = 100 };
    size_t count = json_array_size(array);
    for (size_t i = count - MIN(count, (size_t)MOST_COMPARED); i < count; i++)
        if (json_equal(json_array_get(array, i), finding)) {
            json_decref(finding);
            return;
        }
    json_array_append_new(array, finding);
}

void findings_add(json_t *findings, const char *path, json_t *finding)
{
    if (!json_object_get(findings, path))
        json_object_set_new_nocheck(findings, path, json_array());
    findings_append(json_object_get(findings, path), finding);
}
