#include "editor/lsp/commented_json.h"

#include <stdarg.h>
#include <unistd.h>

#include "editor/lsp/findings.h"
#include "support/printable.h"

/* Returns the length of the comment that begins here, or 0 if none does. The text ends with an LF. */
static size_t comment_length(TextSpan rest)
{
    if (rest.length < 2 || rest.text[0] != '/' || !is_one_of(rest.text[1], "/*"))
        return 0;
    const char *closing = rest.text[1] == '/' ? "\n" : "*/";
    const char *end = memmem(rest.text + 2, rest.length - 2, closing, strlen(closing));
    return end ? (size_t)(end - rest.text) + strlen(closing) : 0;
}

/* Turns what JSON does not allow into blanks, so that all else stays at its offset. */
static void blank_extensions(char *text, size_t size)
{
    char *comma = NULL; /* Only blanks have followed this comma so far. */
    bool in_string = false;
    for (size_t at = 0; at < size; at++) {
        size_t comment = in_string ? 0 : comment_length((TextSpan){text + at, size - at});
        for (size_t i = at; i < at + comment; i++)
            text[i] = text[i] == '\n' ? '\n' : ' ';
        if (in_string && text[at] == '\\')
            at++;
        else if (text[at] == '"')
            in_string = !in_string;
        if (at == size || is_one_of(text[at], " \t\n"))
            continue;
        if (comma && is_one_of(text[at], "]}"))
            *comma = ' ';
        comma = !in_string && text[at] == ',' ? text + at : NULL;
    }
}

static void report_between(const CommentedJson *file, size_t start, size_t end, Severity severity, const char *message)
{
    if (file->findings)
        findings_add(file->findings, file->path,
                     finding_new(editor_text_range_of_bytes(&file->text, start, end), severity, message));
}

void commented_json_read(CommentedJson *file, const char *folder, const char *name, json_t *findings)
{
    *file = (CommentedJson){.path = alloc_format("%s/%s", folder, name), .findings = findings};
    Error error = {0};
    if (editor_text_read(&file->text, file->path, &error)) {
        char *text = (char *)file->text.bytes.items;
        size_t size = file->text.bytes.count;
        blank_extensions(text, size);
        json_error_t fault;
        file->root = json_loadb(text, size, 0, &fault);
        if (!file->root) {
            size_t end = MIN((size_t)MAX(fault.position, 0), size - 1);
            report_between(file, end ? end - 1 : 0, end, SEVERITY_ERROR, fault.text);
        }
    } else if (!access(file->path, F_OK)) {
        report_between(file, 0, 0, SEVERITY_ERROR, error.message);
    }
    error_clear(&error);
}

void commented_json_free(CommentedJson *file)
{
    free(file->path);
    editor_text_free(&file->text);
    json_decref(file->root);
}

void commented_json_report(const CommentedJson *file, const char *string, Severity severity, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *message = printable_format(format, arguments);
    va_end(arguments);
    char *quoted = alloc_format("\"%s\"", string);
    const Bytes *bytes = &file->text.bytes;
    const uint8_t *found = memmem(bytes->items, bytes->count, quoted, strlen(quoted));
    size_t start = found ? (size_t)(found - bytes->items) : 0;
    report_between(file, start, found ? start + strlen(quoted) : 0, severity, message);
    free(quoted);
    free(message);
}
