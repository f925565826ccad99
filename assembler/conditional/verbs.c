#include "assembler/conditional/verbs.h"

#include "assembler/conditional/macro.h"
#include "assembler/conditional/statements.h"
#include "assembler/diagnostics.h"
#include "assembler/ordinary/passes.h"

Verb verb_built_in(Name *name)
{
    Verb *verb = &name->verb;
    if (verb->kind != VERB_UNKNOWN)
        return *verb;
    if ((verb->directive = directive_find(name->text)))
        verb->kind = VERB_DIRECTIVE;
    else if ((verb->conditional = conditional_find(name->text)))
        verb->kind = VERB_CONDITIONAL;
    else
        verb->kind = mnemonic_find(name->text, &verb->mnemonic) ? VERB_INSTRUCTION : VERB_NONE;
    return *verb;
}

/* An old program may have a library macro whose name a later machine took for an instruction, such as MSG. */
static bool yields_to_library(Verb verb)
{
    if (verb.kind != VERB_INSTRUCTION)
        return verb.kind == VERB_NONE;
    InsnSet set = rows[verb.mnemonic.id].set;
    return set == SET_ZARCH || set == SET_BFP || set == SET_DFP || set == SET_ASSIST || set == SET_UNSUPPORTED;
}

const char *hint_for_label(Assembler *as, const Origin *origin)
{
    Span label = origin->fields.name;
    bool is_verb = span_is_symbol(label) && verb_built_in(name_of(as, label)).kind != VERB_NONE;
    return is_verb ? "; a word in column 1 is a label" : "";
}

static void report_unknown(Assembler *as, const Origin *origin, const Name *name)
{
    Suggestion suggestion = {.typed = name->text};
    VEC_EACH (macro, &as->expander->defined)
        if (*macro != name)
            suggest_consider(&suggestion, (*macro)->text);
    directives_suggest(&suggestion);
    conditionals_suggest(&suggestion);
    members_suggest(&as->members, &suggestion);
    for (size_t id = INSN_UNASSIGNED + 1; id < INSN_COUNT; id++)
        suggest_consider(&suggestion, rows[id].mnemonic);
    if (suggestion.best && !strcmp(suggestion.best, name->text))
        suggestion.best = NULL;
    const char *hint = hint_for_label(as, origin);
    diagnose(as, origin, origin->fields.operation.text, SEVERITY_ERROR,
             "%s is not an instruction, a directive or a macro%s", name->text,
             *hint ? hint : suggestion_text(as, &suggestion));
}

Verb verb_resolve(Assembler *as, const Origin *origin, Name *name)
{
    Verb verb = verb_built_in(name);
    if ((name->library_searched && verb.kind != VERB_NONE) || !yields_to_library(verb))
        return verb;
    name->library_searched = true;
    Error error = {0};
    const SourceFile *file = members_find_macro(&as->members, name->text, &error);
    const Macro *macro = file ? macro_from_library(as, origin, file) : NULL;
    if (macro)
        name->verb = (Verb){.kind = VERB_MACRO, .macro = macro};
    else if (verb.kind == VERB_NONE && error.message)
        diagnose(as, origin, NULL, SEVERITY_ERROR, "the macro %s cannot be used: %s", name->text, error.message);
    else if (verb.kind == VERB_NONE && !file)
        report_unknown(as, origin, name);
    error_clear(&error);
    return name->verb;
}

void statement_opsyn(Scan *scan)
{
    Span label = scan->origin->fields.name;
    if (!span_is_symbol(label))
        scan_fail(scan, label.text, "OPSYN needs a symbol in the name field");
    Verb verb = {.kind = VERB_NONE};
    if (!scan_omitted(scan)) {
        Name *old = scan_name(scan);
        if (!scan_finish(scan) || !old || (verb = verb_resolve(scan->as, scan->origin, old)).kind == VERB_NONE)
            return;
    }
    if (scan->failed)
        return;
    Name *name = name_of(scan->as, label);
    name->verb = verb;
    name->library_searched = true;
}
