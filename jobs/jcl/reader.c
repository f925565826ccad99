#include "jobs/jcl/reader.h"

#include <stdarg.h>
#include <stdio.h>

#include "support/text.h"

enum { LONGEST_MESSAGE = 500 };

DiagnosticLocation jcl_location(JclPosition position)
{
    return (DiagnosticLocation){.path = position.card->path,
                                .line = position.card->line,
                                .column = position.column,
                                .end_column = position.column + 1,
                                .text = position.card->text};
}

static void add_diagnostic(JclReader *reader, Severity severity, JclPosition position, const char *message)
{
    Diagnostics *diagnostics = &reader->job->diagnostics;
    VEC_PUSH(diagnostics, (Diagnostic){.severity = severity,
                                       .message = jcl_keep(reader, message, strlen(message)),
                                       .location = jcl_location(position),
                                       .sequence = (uint32_t)diagnostics->count});
}

/* Tells whether the text between the commas around a position has a symbol. */
static bool is_beside_symbol(JclPosition position)
{
    const char *text = position.card->text ? position.card->text : "";
    size_t start = utf8_prefix((const uint8_t *)text, strlen(text), position.column > 0 ? position.column - 1 : 0);
    size_t end = start + strcspn(text + start, ", ");
    while (start > 0 && text[start - 1] != ',' && text[start - 1] != ' ')
        start--;
    return memchr(text + start, '&', end - start) != NULL;
}

static void report(JclReader *reader, Severity severity, JclPosition position, const char *format, va_list arguments)
{
    /* The caller of a procedure would give its symbols other values. */
    if (reader->gave_up || (reader->has_lone_procedure && is_beside_symbol(position)))
        return;
    char message[LONGEST_MESSAGE];
    vsnprintf(message, sizeof message, format, arguments);
    add_diagnostic(reader, severity, position, message);
    for (const JclCall *call = reader->call; call; call = call->outer)
        if (call->position.card != position.card)
            add_diagnostic(reader, SEVERITY_NOTE, call->position, "in the procedure that is called here");
}

bool jcl_error(JclReader *reader, JclPosition position, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report(reader, SEVERITY_ERROR, position, format, arguments);
    va_end(arguments);
    reader->job->has_errors = true;
    if (!reader->gave_up && ++reader->errors == JCL_MOST_ERRORS) {
        add_diagnostic(reader, SEVERITY_CRITICAL, position, "there are too many errors to go on");
        reader->gave_up = true;
    }
    return false;
}

void jcl_warn(JclReader *reader, JclPosition position, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report(reader, SEVERITY_WARNING, position, format, arguments);
    va_end(arguments);
}

bool jcl_charge(JclReader *reader, JclPosition position, size_t characters)
{
    reader->characters_made += characters;
    if (reader->characters_made > JCL_MOST_CHARACTERS) {
        jcl_error(reader, position, "the job's statements come to more than %d characters", JCL_MOST_CHARACTERS);
        reader->gave_up = true;
    }
    return !reader->gave_up;
}

void *jcl_keep(JclReader *reader, const void *bytes, size_t size)
{
    return arena_copy(&reader->job->arena, size ? bytes : "", size);
}

JclText jcl_keep_text(JclReader *reader, JclCharacters *characters, JclPosition start)
{
    JclText text = {.characters = jcl_keep(reader, characters->items, characters->count * sizeof(JclCharacter)),
                    .length = characters->count,
                    .start = start};
    VEC_FREE(characters);
    return text;
}

JclPosition jcl_position_at(JclText text, size_t index)
{
    if (index < text.length)
        return text.characters[index].position;
    if (text.length == 0)
        return text.start;
    JclPosition last = text.characters[text.length - 1].position;
    return (JclPosition){.card = last.card, .column = last.column + 1};
}

JclText jcl_slice(JclText text, size_t from, size_t end)
{
    from = MIN(from, text.length);
    end = MAX(from, MIN(end, text.length));
    return (JclText){.characters = from < end ? text.characters + from : NULL,
                     .length = end - from,
                     .start = jcl_position_at(text, from)};
}

size_t jcl_index_of(JclText text, uint32_t code)
{
    size_t index = 0;
    while (index < text.length && text.characters[index].code != code)
        index++;
    return index;
}

bool jcl_text_is(JclText text, const char *ascii)
{
    if (strlen(ascii) != text.length)
        return false;
    for (size_t i = 0; i < text.length; i++)
        if (text.characters[i].code != (uint8_t)ascii[i])
            return false;
    return true;
}

const char *jcl_string(JclReader *reader, JclText text)
{
    Bytes utf8 = {0};
    for (size_t i = 0; i < text.length; i++) {
        uint8_t bytes[UTF8_MAX];
        bytes_append(&utf8, bytes, utf8_encode(text.characters[i].code, bytes));
    }
    const char *string = jcl_keep(reader, utf8.items, utf8.count);
    VEC_FREE(&utf8);
    return string;
}

bool jcl_take_name(JclReader *reader, JclText text, const char *what, char name[NAME_SIZE])
{
    *name = '\0';
    if (text.length == 0)
        return jcl_error(reader, text.start, "the name of %s is missing", what);
    for (size_t i = 0; i < text.length; i++) {
        uint32_t code = text.characters[i].code;
        if (code == '&')
            return jcl_error(reader, jcl_position_at(text, i), "this symbol has no value; SET or --set gives it one");
        if (!jcl_is_name_character(code) || (i == 0 && code >= '0' && code <= '9'))
            return jcl_error(reader, jcl_position_at(text, i),
                             "the name of %s is made of capitals, digits, @, # and $, and begins with no digit", what);
    }
    if (text.length > NAME_LENGTH)
        return jcl_error(reader, text.start, "the name of %s has at most 8 characters", what);
    memcpy(name, jcl_string(reader, text), text.length + 1);
    return true;
}
