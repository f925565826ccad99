#include "assembler/core/call_uses.h"

/* A key of the assembler's `call_uses`. One without a symbol says that the call has been expanded. */
typedef struct CallUse {
    const char *call; /* This is the text of the call's line, which is the same in a line that has been rewritten. */
    const AsmName *symbol;
} CallUse;

static void add(Assembler *as, const LogicalLine *call, const AsmName *symbol)
{
    const CallUse use = {call->text.text, symbol};
    map_add_span(&as->call_uses, (const char *)&use, sizeof use, NULL);
}

static bool has(const Assembler *as, const LogicalLine *call, const AsmName *symbol)
{
    const CallUse use = {call->text.text, symbol};
    return map_find_span(&as->call_uses, (const char *)&use, sizeof use) != NULL;
}

/* Tells whether a text has the letters of a name anywhere, in any letter case. */
static bool mentions(TextSpan text, TextSpan name)
{
    for (; text.length >= name.length; text = span_drop_first(text, 1))
        if (upper(text.text[0]) == upper(name.text[0]) && !strncasecmp(text.text, name.text, name.length))
            return true;
    return false;
}

void call_uses_note(Assembler *as, const StatementOrigin *origin, const AsmName *symbol)
{
    if (!as->options->wants_index || !origin)
        return;
    for (const StatementOrigin *call = origin->call; call; call = call->call)
        if (mentions(call->line->fields.operands, span_from_string(symbol->text)))
            add(as, call->line, symbol);
}

void call_uses_note_definition(Assembler *as, const StatementOrigin *origin, const AsmName *symbol)
{
    if (as->options->wants_index && !span_is(origin_in_open_code(origin)->fields.name, symbol->text))
        call_uses_note(as, origin, symbol);
}

void call_uses_note_kept_text(Assembler *as, const StatementOrigin *origin, TextSpan text)
{
    while (as->options->wants_index && origin->call && text.length) {
        TextSpan word = span_symbol(text);
        /* Only the call in open code is looked at, so that names which no call has are not added to the table. */
        if (span_is_symbol(word) && mentions(origin_in_open_code(origin)->line->fields.operands, word))
            call_uses_note(as, origin, name_intern(as, word));
        text = span_drop_first(text, MAX(word.length, (size_t)1));
    }
}

void call_uses_note_expansion(Assembler *as, const StatementOrigin *call)
{
    if (as->options->wants_index)
        add(as, call->line, NULL);
}

CallUseVerdict call_uses_look_up(const Assembler *as, const LogicalLine *call, const AsmName *symbol)
{
    if (has(as, call, symbol))
        return CALL_HAS_USED;
    return has(as, call, NULL) ? CALL_HAS_NOT_USED : CALL_NOT_EXPANDED;
}
