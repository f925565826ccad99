#include "assembler/conditional/trace.h"

#include "assembler/conditional/trace_hook.h"

/* A generated statement is laid out with its operation and its operands in the usual columns, 10 and 16. */
enum { NAME_WIDTH = 8, OPERATION_WIDTH = 5 };

size_t macro_trace_depth(const MacroTrace *trace)
{
    return trace->statements.count;
}

TraceLevel macro_trace_level(const MacroTrace *trace, size_t level)
{
    const TracedStatement *statement = traced_statement(trace, level);
    const LogicalLine *line = statement->body_line->line;
    return (TraceLevel){
        .kind = statement->kind,
        .macro = statement->kind == TRACE_IN_MACRO ? statement->frame->macro->name->text : NULL,
        .path = line->file->path,
        .line = line->card + 1,
    };
}

bool macro_trace_is_in_macro(const MacroTrace *trace, size_t level)
{
    return traced_statement(trace, level)->frame->macro != NULL;
}

void macro_trace_file_text(const MacroTrace *trace, size_t level, Bytes *text)
{
    const SourceFile *file = traced_statement(trace, level)->body_line->line->file;
    for (uint32_t card = 0; card < file->card_count; card++) {
        charset_to_utf8(&trace->as->charset, file->cards[card], text);
        VEC_PUSH(text, '\n');
    }
}

const char *macro_trace_entered_macro(const MacroTrace *trace)
{
    return trace->has_entered ? traced_statement(trace, 0)->frame->macro->name->text : NULL;
}

/* Appends a field, with blanks up to its width and one more. */
static void append_field(const MacroTrace *trace, TextSpan field, size_t width, Bytes *text)
{
    charset_to_utf8(&trace->as->charset, field, text);
    for (size_t column = field.length; column <= MAX(width, field.length); column++)
        VEC_PUSH(text, ' ');
}

char *macro_trace_generated(const MacroTrace *trace)
{
    const StatementOrigin *origin = trace->generated;
    if (!origin || (!origin->call && !origin->line->has_variables))
        return NULL;
    Bytes text = {0};
    append_field(trace, origin->fields.name, NAME_WIDTH, &text);
    append_field(trace, origin->fields.operation, OPERATION_WIDTH, &text);
    append_field(trace, origin->fields.operands, 0, &text);
    while (text.count && VEC_LAST(&text) == ' ')
        text.count--;
    VEC_PUSH(&text, 0);
    return (char *)text.items;
}

const Diagnostic *macro_trace_take_diagnostic(MacroTrace *trace)
{
    const Diagnostics *diagnostics = &trace->as->diagnostics;
    return trace->diagnostics_taken < diagnostics->count ? &diagnostics->items[trace->diagnostics_taken++] : NULL;
}

static uint32_t first_statement_from(const SourceFile *file, uint32_t line_number)
{
    bool is_prototype = false;
    for (const LogicalLine *line = file->lines; line < file->lines + file->line_count; line++) {
        if (line->kind != LINE_STATEMENT)
            continue;
        bool is_header = !is_prototype && span_is(line->fields.operation, "MACRO");
        if (!is_header && !is_prototype && line->card + line->card_count >= line_number)
            return line->card + 1;
        is_prototype = is_header;
    }
    return 0;
}

uint32_t macro_trace_stopping_line(const uint8_t *source, size_t size, uint32_t line)
{
    const AssemblerOptions options = {0};
    Assembler as;
    asm_begin(&as, "", &options);
    Error error = {0};
    const SourceFile *file = members_parse(&as.members, "", source, size, &error);
    uint32_t found = file ? first_statement_from(file, line) : 0;
    error_clear(&error);
    asm_end(&as);
    return found;
}
