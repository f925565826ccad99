#include "assembler/core/state.h"

#include "assembler/core/report.h"

/* The caller is asked whether to stop each time that steps have been spent so often, which is within a millisecond. */
enum { WORK_BETWEEN_POLLS = 2000 };

void asm_begin(Assembler *as, const char *source_path, const AssemblerOptions *options)
{
    *as = (Assembler){.options = options, .steps_left = BASE_STEPS};
    charset_init(&as->charset, options->codepage);
    as->charset.has_narrow_tabs = options->z390;
    as->members = (MemberLibrary){
        .directories = options->directories,
        .directory_count = options->directory_count,
        .search_beside_source = options->search_beside_source,
        .view = options->view,
        .z390 = options->z390,
        .source_path = source_path,
        .charset = &as->charset,
        .arena = &as->arena,
    };
}

void asm_forget_program(Assembler *as)
{
    map_free(&as->names);
    map_free(&as->call_uses);
    as->suggestion = (Suggestion){0};
    as->missing = (MissingParts){0};
    as->statement_number = 0;
}

void asm_end(Assembler *as)
{
    VEC_FREE(&as->diagnostics);
    arena_free(&as->diagnostic_storage);
    map_free(&as->names);
    map_free(&as->call_uses);
    members_free(&as->members);
    arena_free(&as->arena);
}

/* Copies the text in upper case, and returns the length of the copy. */
static size_t fold(TextSpan text, char key[LONGEST_SYMBOL])
{
    size_t length = MIN(text.length, (size_t)LONGEST_SYMBOL);
    for (size_t i = 0; i < length; i++)
        key[i] = upper(text.text[i]);
    return length;
}

AsmName *name_intern(Assembler *as, TextSpan text)
{
    char key[LONGEST_SYMBOL];
    MapEntry *entry = map_add_span(&as->names, key, fold(text, key), NULL);
    if (!entry->pointer) {
        AsmName *name = ARENA_NEW(&as->arena, AsmName);
        name->text = entry->key;
        entry->pointer = name;
    }
    return entry->pointer;
}

AsmName *name_find(const Assembler *as, TextSpan text)
{
    char key[LONGEST_SYMBOL];
    const MapEntry *entry = text.length <= LONGEST_SYMBOL ? map_find_span(&as->names, key, fold(text, key)) : NULL;
    return entry ? entry->pointer : NULL;
}

TextSpan asm_keep_text(Assembler *as, TextSpan text)
{
    return (TextSpan){arena_copy(&as->arena, text.text, text.length), text.length};
}

bool asm_spend_steps(Assembler *as, const StatementOrigin *origin, size_t steps)
{
    as->steps_left -= (int64_t)steps;
    if (as->steps_left < 0)
        asm_diagnose(
            as, origin, NULL, SEVERITY_CRITICAL,
            "the assembly has taken more steps than a source of this size is allowed; is a macro running away?");
    if (as->options->must_stop && ++as->unpolled_work == WORK_BETWEEN_POLLS) {
        as->unpolled_work = 0;
        if (as->options->must_stop(as->options->stop_context))
            asm_diagnose(as, origin, NULL, SEVERITY_CRITICAL, "the assembly was stopped here, before its end");
    }
    return !as->given_up;
}
