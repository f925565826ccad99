#include "assembler/conditional/opcodes.h"

#include "assembler/conditional/dialect.h"
#include "assembler/conditional/macro.h"
#include "assembler/conditional/statements.h"
#include "assembler/core/missing.h"
#include "assembler/core/report.h"
#include "assembler/ordinary/passes.h"

static OperationCode look_up(const char *name)
{
    const Directive *directive = directive_find(name);
    if (directive)
        return (OperationCode){.kind = OPCODE_DIRECTIVE, .directive = directive};
    const ConditionalInstruction *conditional = conditional_find(name);
    if (conditional)
        return (OperationCode){.kind = OPCODE_CONDITIONAL, .conditional = conditional};
    Mnemonic mnemonic;
    if (mnemonic_find(name, &mnemonic))
        return (OperationCode){.kind = OPCODE_INSTRUCTION, .mnemonic = mnemonic};
    return (OperationCode){.kind = OPCODE_UNDEFINED};
}

OperationCode opcode_built_in(AsmName *name)
{
    if (name->opcode.kind == OPCODE_NOT_LOOKED_UP)
        name->opcode = look_up(name->text);
    return name->opcode;
}

/*
 * Tells whether a library's macro takes precedence over this meaning of its name. An old program may have a macro whose
 * name a later machine took for an instruction, such as MSG.
 */
static bool yields_to_library(const Assembler *as, OperationCode opcode)
{
    if (opcode.kind == OPCODE_CONDITIONAL)
        return opcode.conditional->is_extension && !as->options->z390;
    if (opcode.kind != OPCODE_INSTRUCTION)
        return opcode.kind == OPCODE_UNDEFINED;
    InsnSet set = table_rows[opcode.mnemonic.id].set;
    return set == SET_ZARCH || set == SET_BFP || set == SET_DFP || set == SET_ASSIST || set == SET_UNSUPPORTED;
}

const char *opcode_hint_for_label(Assembler *as, const StatementOrigin *origin)
{
    TextSpan label = origin->fields.name;
    bool is_opcode = span_is_symbol(label) && opcode_built_in(name_intern(as, label)).kind != OPCODE_UNDEFINED;
    return is_opcode ? "; a word in column 1 is a label" : "";
}

static void report_unknown(Assembler *as, const StatementOrigin *origin, AsmName *name)
{
    if (missing_skip_operation(as, origin, name))
        return;
    Suggestion suggestion = {.typed = name->text};
    VEC_EACH (macro, &as->expander->defined)
        if (*macro != name)
            suggest_consider(&suggestion, (*macro)->text);
    for (size_t i = 0; directive_name(i); i++)
        suggest_consider(&suggestion, directive_name(i));
    for (size_t i = 0; conditional_name(i); i++)
        suggest_consider(&suggestion, conditional_name(i));
    members_suggest(&as->members, &suggestion);
    for (size_t id = INSN_UNASSIGNED + 1; id < INSN_COUNT; id++)
        suggest_consider(&suggestion, table_rows[id].mnemonic);
    /* OPSYN may have taken the meaning from a name that is still in one of the tables. */
    if (suggestion.best && !strcmp(suggestion.best, name->text))
        suggestion.best = NULL;
    const char *hint = opcode_hint_for_label(as, origin);
    bool mistyped = *hint || (suggestion.best && look_up(suggestion.best).kind != OPCODE_UNDEFINED);
    missing_report_operation(as, origin, name, mistyped ? UNKNOWN_MISTYPED : UNKNOWN_MACRO,
                             *hint ? hint : asm_suggestion_text(as, &suggestion));
}

OperationCode opcode_resolve(Assembler *as, const StatementOrigin *origin, AsmName *name)
{
    OperationCode opcode = opcode_built_in(name);
    /* A name without a meaning goes on each time, so that each of its uses is counted. */
    if ((name->library_searched && opcode.kind != OPCODE_UNDEFINED) || !yields_to_library(as, opcode))
        return opcode;
    name->library_searched = true;
    Error error = {0};
    const SourceFile *file = members_find_macro(&as->members, name->text, &error);
    if (file && !as->options->z390 && as->options->stops_at_z390_macro && dialect_macro_shows_z390(as, file)) {
        asm_diagnose(as, origin, NULL, SEVERITY_CRITICAL, "%s is a macro of z390", name->text);
        as->stopped_at_z390_macro = true;
    }
    const Macro *macro = file ? macro_from_library(as, origin, file) : NULL;
    if (macro)
        name->opcode = (OperationCode){.kind = OPCODE_MACRO, .macro = macro};
    else if (opcode.kind == OPCODE_UNDEFINED && error.message)
        asm_diagnose(as, origin, NULL, SEVERITY_ERROR, "the macro %s cannot be used: %s", name->text, error.message);
    else if (opcode.kind == OPCODE_UNDEFINED && !file)
        report_unknown(as, origin, name);
    error_clear(&error);
    return name->opcode;
}

OperationTag opcode_take_tag(TextSpan *operation)
{
    TextSpan name = span_symbol(*operation), tag = span_drop_first(*operation, name.length);
    if (!span_is_symbol(name) || operation->length > LONGEST_SYMBOL || (!span_is(tag, ":ASM") && !span_is(tag, ":MAC")))
        return TAG_NONE;
    *operation = name;
    return span_is(tag, ":ASM") ? TAG_ASM : TAG_MAC;
}

OperationCode opcode_without_macros(AsmName *name)
{
    OperationCode opcode = opcode_built_in(name);
    return opcode.kind == OPCODE_MACRO ? look_up(name->text) : opcode;
}

OperationCode opcode_resolve_tagged(Assembler *as, const StatementOrigin *origin, AsmName *name, OperationTag tag)
{
    if (tag == TAG_ASM) {
        OperationCode opcode = opcode_without_macros(name);
        if (opcode.kind == OPCODE_UNDEFINED)
            asm_diagnose(as, origin, NULL, SEVERITY_ERROR, "%s is not an instruction or a directive", name->text);
        return opcode;
    }
    OperationCodeKind kind = opcode_built_in(name).kind;
    if (kind == OPCODE_MACRO || kind == OPCODE_UNDEFINED)
        return opcode_resolve(as, origin, name);
    /* The plain name goes on meaning the instruction, so the library's macro is kept under the name with its tag. */
    AsmName *tagged = name_intern(as, origin->fields.operation);
    if (opcode_built_in(tagged).kind == OPCODE_MACRO)
        return tagged->opcode;
    Error error = {0};
    const SourceFile *file = members_find_macro(&as->members, name->text, &error);
    const Macro *macro = file ? macro_from_library(as, origin, file) : NULL;
    if (macro)
        tagged->opcode = (OperationCode){.kind = OPCODE_MACRO, .macro = macro};
    else if (!file)
        asm_diagnose(as, origin, NULL, SEVERITY_ERROR, "there is no macro %s%s%s", name->text,
                     error.message ? ": " : "", error.message ? error.message : "");
    error_clear(&error);
    return tagged->opcode;
}

/*
 * NEW OPSYN OLD gives NEW the meaning that OLD has now. Without an operand, OPSYN takes the meaning of its name away.
 */
void statement_opsyn(Scan *scan)
{
    TextSpan label = scan->origin->fields.name;
    if (!span_is_symbol(label))
        scan_fail(scan, label.text, "OPSYN needs a symbol in the name field");
    OperationCode opcode = {.kind = OPCODE_UNDEFINED};
    /* z390 takes an asterisk for the start of a remark. */
    if (!scan_omitted(scan) && !(scan_peek(scan) == '*' && follows_z390(scan->as))) {
        AsmName *old = scan_name(scan);
        if (!scan_finish(scan) || !old)
            return;
        opcode = opcode_resolve(scan->as, scan->origin, old);
        if (opcode.kind == OPCODE_UNDEFINED)
            return;
    }
    if (scan->failed)
        return;
    AsmName *name = name_intern(scan->as, label);
    name->opcode = opcode;
    name->library_searched = true;
}
