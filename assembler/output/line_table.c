#include "assembler/output/line_table.h"

#include "assembler/ordinary/constant.h"
#include "assembler/ordinary/expression.h"
#include "assembler/ordinary/layout.h"

/*
 * A copier keeps the latest line that it copied into the table. Statements that follow each other mostly share their
 * file, and those of one macro call share their line too, so most copies can be used again.
 */
typedef struct LineCopier {
    const Charset *charset;
    LineTable *table;
    const LogicalLine *line;
    const char *path, *text;
    Bytes utf8;
} LineCopier;

static const char *copy_string(LineTable *table, const char *text)
{
    return arena_copy(&table->strings, text, strlen(text));
}

static void copy_line(LineCopier *copier, const LogicalLine *line)
{
    if (line == copier->line)
        return;
    if (!copier->line || copier->line->file != line->file)
        copier->path = copy_string(copier->table, line->file->path);
    TextSpan card = line->file->cards[line->card];
    card.length = MIN(card.length, line->file->columns.end);
    copier->utf8.count = 0;
    charset_to_utf8(copier->charset, span_trim_end(card), &copier->utf8);
    copier->text = arena_copy(&copier->table->strings, copier->utf8.items, copier->utf8.count);
    copier->line = line;
}

static void add_line(LineCopier *copier, const AsmStatement *statement)
{
    if (!statement->size || statement->role == ROLE_SPACE)
        return;
    const AsmSection *section = segment_section(statement->at.segment);
    if (section->kind != ASM_SECTION_CONTROL)
        return;
    const LogicalLine *line = origin_in_open_code(&statement->origin)->line;
    copy_line(copier, line);
    const SourceLine entry = {
        .esdid = section->esdid,
        .address = location_address(statement->at),
        .size = statement->size,
        .is_instruction = statement->role == ROLE_INSTRUCTION,
        .is_literal = statement->role == ROLE_LITERAL,
        .using_bases = statement->using_bases,
        .first_using = (uint32_t)copier->table->usings.count + statement->first_using,
        .using_count = statement->using_count,
        .number = line->card + 1,
        .path = copier->path,
        .text = copier->text,
    };
    VEC_PUSH(&copier->table->lines, entry);
}

/* The letter of DC or DS says more than T' does, which is G for FL3. Without one, as after EQU, T' has to serve. */
static char label_type(const SymbolAttributes *attributes)
{
    if (attributes->letter)
        return attributes->letter;
    if (is_one_of(attributes->type, "CXBFHPZAYVSQEDLIJ"))
        return attributes->type;
    return 'U';
}

static LabelKind label_kind(const AsmSection *section)
{
    if (!section)
        return LABEL_ABSOLUTE;
    return section->kind == ASM_SECTION_DUMMY ? LABEL_FIELD : LABEL_ADDRESS;
}

/* Tells whether the operand has bit fields, as FL.12 does, or values of unlike lengths, as P'1,234' does. */
static bool is_uneven(Assembler *as, const AsmStatement *statement)
{
    if (statement->role != ROLE_DATA || !statement->label->attributes.letter)
        return false;
    Scan scan = statement_scan(as, statement);
    scan.quiet = true;
    ConstantOperand constant;
    if (!constant_parse(&scan, &constant) || constant.length.text)
        return constant.length_in_bits;
    TextSpan rest = constant.values, value;
    while (constant_next_value(&constant, &rest, &value))
        if (constant_bytes_for(constant_value_bits(&scan, &constant, value)) != statement->label->attributes.length)
            return true;
    return false;
}

/* Adds the statement's label, unless its value is external or is made of several addresses. */
static void add_label(Assembler *as, LineTable *table, const AsmStatement *statement)
{
    const AsmSymbol *symbol = statement->label;
    AsmValue value = symbol->value;
    value_settle(&value);
    if (!symbol->has_value || !value_is_simple(&value))
        return;
    const AsmSection *section = value.term_count ? segment_section(value.terms[0].segment) : NULL;
    if (section && (section->kind == ASM_SECTION_EXTERNAL || section->kind == ASM_SECTION_EXTERNAL_DUMMY))
        return;
    const SymbolAttributes *attributes = &symbol->attributes;
    const SourceLabel label = {
        .name = copy_string(table, symbol->name->text),
        .section = section && section->name ? copy_string(table, section->name->text) : "",
        .kind = label_kind(section),
        .esdid = section ? section->esdid : 0,
        .value = (uint32_t)value_address(value),
        .length = attributes->length,
        .size = statement->size,
        .statement = statement->number,
        .scale = attributes->scale,
        .type = label_type(attributes),
        .subtype = attributes->subtype,
        .is_uneven = is_uneven(as, statement),
        .section_origin = section ? section->origin : 0,
        .section_size = section ? section->size : 0,
    };
    VEC_PUSH(&table->labels, label);
}

static void add_using(LineTable *table, const Using *using)
{
    SourceUsing entry = {.start = using->start, .end = using->end, .base = using->base, .number = using->number};
    if (using->label)
        entry.label = copy_string(table, using->label->name->text);
    if (label_kind(using->section) == LABEL_FIELD)
        entry.dsect = using->section->name ? copy_string(table, using->section->name->text) : "";
    if (using->section && using->section->kind == ASM_SECTION_CONTROL)
        entry.esdid = using->section->esdid;
    VEC_PUSH(&table->usings, entry);
}

static int by_address(const void *left, const void *right)
{
    const SourceLine *a = left, *b = right;
    if (a->esdid != b->esdid)
        return three_way_order(a->esdid, b->esdid);
    if (a->address != b->address)
        return three_way_order(a->address, b->address);
    return three_way_order(a->number, b->number);
}

static int by_value(const void *left, const void *right)
{
    const SourceLabel *a = left, *b = right;
    if (a->kind != b->kind)
        return three_way_order(a->kind, b->kind);
    if (a->value != b->value)
        return three_way_order(a->value, b->value);
    return three_way_order(a->statement, b->statement);
}

void line_table_write(Assembler *as, LineTable *table)
{
    LineCopier copier = {.charset = &as->charset, .table = table};
    VEC_EACH (statement, &as->program->statements) {
        add_line(&copier, *statement);
        if ((*statement)->label)
            add_label(as, table, *statement);
    }
    VEC_EACH (using, &as->program->using_history)
        add_using(table, using);
    table->is_reentrant = as->program->is_reentrant;
    VEC_FREE(&copier.utf8);
}

void line_table_sort(LineTable *table)
{
    if (table->lines.count)
        qsort(table->lines.items, table->lines.count, sizeof(SourceLine), by_address);
    if (table->labels.count)
        qsort(table->labels.items, table->labels.count, sizeof(SourceLabel), by_value);
}
