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
static bool mentions(TextSpan text, const char *name)
{
    for (size_t length = strlen(name); text.length >= length; text = span_drop_first(text, 1))
        if (upper(text.text[0]) == name[0] && span_is((TextSpan){text.text, length}, name))
            return true;
    return false;
}

void call_uses_note(Assembler *as, const StatementOrigin *origin, const AsmName *symbol)
{
    if (!as->options->wants_index || !origin)
        return;
    for (const StatementOrigin *call = origin->call; call; call = call->call)
        if (mentions(call->line->fields.operands, symbol->text))
            add(as, call->line, symbol);
}

void call_uses_note_expansion(Assembler *as, const StatementOrigin *call)
{
    if (as->options->wants_index)
        add(as, call->line, NULL);
}

bool call_uses_rule_out(const Assembler *as, const LogicalLine *call, const AsmName *symbol)
{
    return has(as, call, NULL) && !has(as, call, symbol);
}
