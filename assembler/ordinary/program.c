#include "assembler/ordinary/program.h"

#include "assembler/core/call_uses.h"
#include "assembler/core/report.h"
#include "assembler/ordinary/evaluation.h"
#include "assembler/ordinary/expression.h"

AsmSymbol *symbol_of(Assembler *as, AsmName *name)
{
    if (!name->symbol) {
        name->symbol = ARENA_NEW(&as->arena, AsmSymbol);
        name->symbol->name = name;
        name->symbol->attributes = (SymbolAttributes){.length = 1, .type = 'U'};
        VEC_PUSH(&as->program->symbols, name->symbol);
    }
    return name->symbol;
}

AsmStatement *statement_add(Assembler *as, const StatementOrigin *origin)
{
    AsmProgram *program = as->program;
    AsmStatement *statement = ARENA_NEW(&as->arena, AsmStatement);
    statement->origin = *origin;
    statement->operands = origin->fields.operands;
    statement->number = origin->number;
    statement->pool = program->pool;
    statement->print = program->print;
    if (program->counter)
        statement->from = statement->at = program->counter->here;
    VEC_PUSH(&program->statements, statement);
    size_t most =
        as->options->most_statements ? MIN(as->options->most_statements, (size_t)MOST_STATEMENTS) : MOST_STATEMENTS;
    if (program->statements.count > most)
        asm_diagnose(as, origin, NULL, SEVERITY_CRITICAL, "the program has more than %zu statements", most);
    return statement;
}

Scan statement_scan(Assembler *as, const AsmStatement *statement)
{
    Scan scan = scan_of(as, &statement->origin, statement->operands);
    scan.statement = statement;
    return scan;
}

bool symbol_claim(Assembler *as, AsmSymbol *symbol, const AsmStatement *statement, const char *at)
{
    call_uses_note_definition(as, &statement->origin, symbol->name);
    if (!symbol->statement) {
        symbol->statement = statement;
        return true;
    }
    const StatementOrigin *first = origin_in_open_code(&symbol->statement->origin);
    asm_diagnose(as, &statement->origin, at, SEVERITY_ERROR, "%s is already defined, at %s:%u", symbol->name->text,
                 first->line->file->path, first->line->card + 1);
    return false;
}

AsmSymbol *label_claim(Assembler *as, AsmStatement *statement)
{
    TextSpan name = statement->origin.fields.name;
    if (!name.length)
        return NULL;
    if (!span_is_symbol(name)) {
        asm_diagnose(as, &statement->origin, name.text, SEVERITY_ERROR,
                     "\"%.*s\" is not a valid symbol, which is a letter and up to %d more letters or digits",
                     SPAN_ARGUMENTS(name), LONGEST_SYMBOL - 1);
        return NULL;
    }
    AsmSymbol *symbol = symbol_of(as, name_intern(as, name));
    if (symbol_claim(as, symbol, statement, name.text))
        statement->label = symbol;
    return statement->label;
}

void label_here(Assembler *as, AsmStatement *statement, char type, uint32_t length)
{
    AsmSymbol *label = label_claim(as, statement);
    if (!label)
        return;
    label->attributes.type = type;
    symbol_set_value(as, label, value_at(statement->at));
    symbol_set_length(as, label, length);
}

void symbol_set_value(Assembler *as, AsmSymbol *symbol, AsmValue value)
{
    symbol->value = value;
    symbol->has_value = true;
    pending_resolve(as, &symbol->value_known);
}

void symbol_set_length(Assembler *as, AsmSymbol *symbol, uint32_t length)
{
    symbol->attributes.length = length;
    symbol->has_length = true;
    pending_resolve(as, &symbol->length_known);
}

uint8_t *statement_text(Scan *scan, AsmStatement *statement)
{
    Bytes *text = &scan->as->program->text;
    if (text->count + statement->size > MOST_TEXT_BYTES) {
        asm_diagnose(scan->as, scan->origin, NULL, SEVERITY_CRITICAL, "the program generates more than %d MiB of text",
                     MOST_TEXT_BYTES >> 20);
        scan_abandon(scan);
        return NULL;
    }
    VEC_RESERVE(text, statement->size);
    statement->text = (uint32_t)text->count;
    statement->has_text = true;
    text->count += statement->size;
    return memset(text->items + statement->text, 0, statement->size);
}
