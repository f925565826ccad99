#include "assembler/core/report.h"

#include <stdio.h>

#include "support/text.h"

enum {
    LONGEST_MESSAGE = 600, /* A message is cut off at this many bytes. */
    CALLS_SHOWN_AT_EACH_END = 4,
    /* Each suggestion looks at every name, so suggestions end once diagnostics times names has reached this. */
    MOST_NAMES_COMPARED = 2000000,
};

/* Returns a copy of a string that lasts as long as the diagnostics do. */
static const char *keep_string(Assembler *as, const char *text)
{
    return arena_copy(&as->diagnostic_storage, text, strlen(text));
}

/* Returns source text as UTF-8 that lasts as long as the diagnostics do. */
static const char *keep_as_utf8(Assembler *as, TextSpan text)
{
    Bytes utf8 = {0};
    charset_to_utf8(&as->charset, text, &utf8);
    const char *kept = arena_copy(&as->diagnostic_storage, utf8.items, utf8.count);
    VEC_FREE(&utf8);
    return kept;
}

/* The end of the text counts too. A pointer before the text wraps round to a large difference. */
static bool points_into(TextSpan text, const char *at)
{
    return (uintptr_t)at - (uintptr_t)text.text <= text.length;
}

/* Adds the statement after substitution to a location, if `at` points into it. */
static void add_generated(Assembler *as, DiagnosticLocation *location, const StatementFields *fields, const char *at)
{
    const TextSpan parts[] = {fields->name, fields->operation, fields->operands};
    Bytes text = {0};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        if (i > 0)
            VEC_PUSH(&text, ' ');
        if (points_into(parts[i], at))
            location->generated_column = (uint32_t)(text.count + (size_t)(at - parts[i].text) + 1);
        bytes_append(&text, parts[i].text, parts[i].length);
    }
    if (location->generated_column)
        location->generated = keep_as_utf8(as, (TextSpan){(const char *)text.items, text.count});
    VEC_FREE(&text);
}

/* Returns the width of the symbol, number, variable symbol or sequence symbol in a column. Anything else has 1. */
static size_t word_width(TextSpan card, size_t column)
{
    size_t end = column;
    if (end < card.length && is_one_of(card.text[end], "&."))
        end++;
    while (end < card.length && is_alphanumeric(card.text[end]))
        end++;
    return MAX(end - column, (size_t)1);
}

static DiagnosticLocation locate(Assembler *as, const StatementOrigin *origin, const char *at)
{
    const LogicalLine *line = origin->line;
    const SourceFile *file = line->file;
    CardPosition position = {.card = line->card};
    bool on_card = at && line_position(line, at, &position);
    size_t width;
    if (on_card) {
        width = word_width(file->cards[position.card], position.column);
    } else {
        /* No card has the text at fault, so the range is the whole field from which it was generated. */
        bool in_operands = at && points_into(origin->fields.operands, at);
        TextSpan written = in_operands ? line->fields.operands : line->fields.operation;
        line_position(line, written.text, &position);
        width = written.length;
    }
    /* A range ends with the statement field of its first card. */
    uint32_t end = MIN(position.column + (uint32_t)width, (uint32_t)file->columns.end);
    DiagnosticLocation location = {
        .path = keep_string(as, file->path),
        .line = position.card + 1,
        .column = position.column + 1,
        .end_column = MAX(end, position.column + 1) + 1,
        .text = keep_as_utf8(as, file->cards[position.card]),
    };
    if (at && !on_card)
        add_generated(as, &location, &origin->fields, at);
    return location;
}

/*
 * The message goes with the line of open code, which is the user's own. Notes then lead inwards to the fault. The calls
 * that built-in macros make of one another mean nothing to the user, and get no notes.
 */
static void locate_with_notes(Assembler *as, Diagnostic *diagnostic, const StatementOrigin *origin, const char *at)
{
    /* Level 0 of the chain is the statement at fault, and each further level is the call of the macro that has it. */
    const StatementOrigin *chain[DEEPEST_MACRO + 1];
    size_t outermost = 0;
    chain[0] = origin;
    for (const StatementOrigin *call = origin->call; call && outermost < DEEPEST_MACRO; call = call->call)
        if (!call->call || !members_is_built_in(call->line->file) || !members_is_built_in(chain[outermost]->line->file))
            chain[++outermost] = call;
    diagnostic->location = locate(as, chain[outermost], outermost == 0 ? at : NULL);

    size_t note_count = MIN(outermost, (size_t)2 * CALLS_SHOWN_AT_EACH_END);
    DiagnosticNote *notes = arena_take(&as->diagnostic_storage, note_count * sizeof *notes);
    size_t level = outermost;
    for (size_t i = 0; i < note_count; i++) {
        if (i == CALLS_SHOWN_AT_EACH_END)
            notes[i].calls_omitted = (uint32_t)(outermost - note_count);
        level -= 1 + notes[i].calls_omitted;
        notes[i].macro = keep_as_utf8(as, chain[level + 1]->fields.operation);
        notes[i].location = locate(as, chain[level], level == 0 ? at : NULL);
    }
    diagnostic->notes = notes;
    diagnostic->note_count = note_count;
}

static bool is_ascii(const char *text)
{
    while (*text && (uint8_t)*text < ASCII_END)
        text++;
    return !*text;
}

/* A message may quote a path, which is UTF-8 already, or source text, which seldom passes for UTF-8. */
static const char *keep_message(Assembler *as, const char *message)
{
    if (!is_ascii(message) && utf8_is_valid((const uint8_t *)message, strlen(message) + 1))
        return keep_string(as, message);
    return keep_as_utf8(as, span_from_string(message));
}

static void record(Assembler *as, const StatementOrigin *origin, const char *at, Severity severity, const char *message)
{
    Diagnostic diagnostic = {
        .severity = severity,
        .message = keep_message(as, message),
        .statement = origin ? origin->number : DIAGNOSTIC_NO_STATEMENT,
        .sequence = (uint32_t)as->diagnostics.count,
    };
    /* A suggestion may have been worded for a message that was then held back. */
    if (as->suggestion.best && strstr(message, asm_suggestion_text(as, &as->suggestion))) {
        diagnostic.mistyped = keep_string(as, as->suggestion.typed);
        diagnostic.suggested = keep_string(as, as->suggestion.best);
    }
    as->suggestion = (Suggestion){0};
    if (origin)
        locate_with_notes(as, &diagnostic, origin, at);
    else
        diagnostic.location.path = keep_string(as, as->members.source_path);
    VEC_PUSH(&as->diagnostics, diagnostic);
    as->severity = MAX(as->severity, severity);
    as->given_up = severity == SEVERITY_CRITICAL;
}

void asm_diagnose_list(Assembler *as, const StatementOrigin *origin, const char *at, Severity severity,
                       const char *format, va_list arguments)
{
    /* Notes and warnings fill no more than half of the room, so that they never hide an error. */
    if (as->given_up || (severity < SEVERITY_ERROR && as->diagnostics.count >= MOST_DIAGNOSTICS / 2)) {
        as->severity = MAX(as->severity, severity);
        return;
    }
    char message[LONGEST_MESSAGE];
    vsnprintf(message, sizeof message, format, arguments);
    record(as, origin, at, severity, message);
    if (as->diagnostics.count == MOST_DIAGNOSTICS && !as->given_up)
        record(as, NULL, NULL, SEVERITY_CRITICAL, "too many errors; the rest of the source is not checked");
}

void asm_diagnose(Assembler *as, const StatementOrigin *origin, const char *at, Severity severity, const char *format,
                  ...)
{
    va_list arguments;
    va_start(arguments, format);
    asm_diagnose_list(as, origin, at, severity, format, arguments);
    va_end(arguments);
}

const char *asm_suggestion_text(Assembler *as, const Suggestion *suggestion)
{
    if (!suggestion->best)
        return "";
    as->suggestion = *suggestion;
    char text[LONGEST_SYMBOL + sizeof "; did you mean ?"];
    snprintf(text, sizeof text, "; did you mean %s?", suggestion->best);
    return asm_keep_text(as, span_from_string(text)).text;
}

const char *asm_suggest_name(Assembler *as, const AsmName *typed, bool (*fits)(const AsmName *))
{
    Suggestion suggestion = {.typed = typed->text};
    if (as->diagnostics.count * as->names.entries.count < MOST_NAMES_COMPARED)
        VEC_EACH (entry, &as->names.entries)
            if (entry->pointer != typed && fits(entry->pointer))
                suggest_consider(&suggestion, entry->key);
    return asm_suggestion_text(as, &suggestion);
}

static int by_statement(const void *left, const void *right)
{
    const Diagnostic *a = left, *b = right;
    if (a->statement != b->statement)
        return three_way_order(a->statement, b->statement);
    return three_way_order(a->sequence, b->sequence);
}

void asm_sort_diagnostics(Assembler *as)
{
    if (as->diagnostics.count)
        qsort(as->diagnostics.items, as->diagnostics.count, sizeof(Diagnostic), by_statement);
}
