#include "assembler/index/vocabulary.h"

#include "assembler/conditional/statements.h"
#include "assembler/conditional/system.h"
#include "assembler/ordinary/passes.h"

void vocabulary_visit(WordKind kind, void (*visit)(void *context, const char *name), void *context)
{
    if (kind == WORD_INSTRUCTION)
        mnemonics_visit(visit, context);
    for (size_t i = 0; kind == WORD_DIRECTIVE && directive_name(i); i++)
        visit(context, directive_name(i));
    for (size_t i = 0; kind == WORD_DIRECTIVE && conditional_name(i); i++)
        visit(context, conditional_name(i));
    for (size_t i = 0; kind == WORD_VARIABLE && system_variable_name(i); i++)
        visit(context, system_variable_name(i));
}
