/* Adds what the two passes have found to an index: the values of symbols, and the code of statements. */
#include "assembler/conditional/input.h"
#include "assembler/index/indexer.h"
#include "assembler/ordinary/expression.h"
#include "assembler/ordinary/layout.h"
#include "assembler/output/listing.h"

/* The index keeps so many of the statements that one line of open code generates at a time. */
enum { MOST_STATEMENTS_OF_A_CALL = 100 };

/* Returns the word of a statement that has a name, or its operation if the name is NULL. The file is NULL for none. */
static IndexedPlace find_word(Indexer *indexer, const LogicalLine *line, const IndexedName *name)
{
    if (!strcmp(line->file->path, AINSERT_PATH))
        return (IndexedPlace){0};
    const IndexedFile *file = indexer_file(indexer, line->file);
    const IndexedLine *indexed = indexed_line_at(file, line->card);
    const IndexedWord *word = indexed ? indexed_word_naming(file, indexed, name ? name : indexed->operation) : NULL;
    return word ? (IndexedPlace){file, word->start, word->end} : (IndexedPlace){0};
}

/*
 * A symbol is defined by the innermost statement that spells it out, which may be a macro call. If none does, as for a
 * name that a macro has put together, the operation of the call in open code stands for the definition.
 */
static IndexedPlace find_definition(Indexer *indexer, const StatementOrigin *origin, const IndexedName *name)
{
    IndexedPlace place = find_word(indexer, origin->line, name);
    while (!place.file && origin->call) {
        origin = origin->call;
        place = find_word(indexer, origin->line, name);
    }
    return place.file ? place : find_word(indexer, origin->line, NULL);
}

static void add_symbol(Indexer *indexer, const AsmSymbol *symbol)
{
    size_t names_before = indexer->index->names.count;
    IndexedName *name = indexer_name(indexer, WORD_SYMBOL, NULL, span_from_string(symbol->name->text));
    /* A name that is new to the index is in no statement, so the calls between need no search. */
    const StatementOrigin *origin = &symbol->statement->origin;
    name->definition = find_definition(
        indexer, indexer->index->names.count > names_before ? origin_in_open_code(origin) : origin, name);
    const AsmSection *own = symbol->counter ? symbol->counter->section : NULL;
    bool names_section = own && own->name == symbol->name && (own->kind != ASM_SECTION_DUMMY || own->esdid);
    name->value.is_external = symbol->is_entry || symbol->name->external || names_section;
    /* An assembly that was given up has not finished its layout. */
    if (!symbol->has_value || symbol->failed || symbol->statement->failed || indexer->as->given_up)
        return;
    AsmValue value = symbol->value;
    value_settle(&value);
    name->value.is_known = true;
    name->value.is_absolute = !value.term_count;
    name->value.number = (uint32_t)value_address(value);
    name->value.length = symbol->attributes.length;
    name->value.scale = symbol->attributes.scale;
    name->value.type = symbol->attributes.type;
    if (value.term_count && value_is_simple(&value)) {
        const AsmName *section = segment_section(value.terms[0].segment)->name;
        name->value.section =
            section ? indexer_name(indexer, WORD_SYMBOL, NULL, span_from_string(section->text))->text : "";
    }
}

static const char *keep_generated(Indexer *indexer, const StatementFields *fields)
{
    Bytes text = {0};
    listing_lay_out_fields(fields, &text);
    const char *kept = indexer_keep_text(indexer, (TextSpan){(const char *)text.items, text.count});
    VEC_FREE(&text);
    return kept;
}

static void add_statement(Indexer *indexer, const AsmStatement *statement, size_t code)
{
    const StatementOrigin *origin = &statement->origin;
    const LogicalLine *open_line = origin_in_open_code(origin)->line;
    IndexedStatement indexed = {
        .file = indexer_file(indexer, origin->line->file),
        .open_file = indexer_file(indexer, open_line->file),
        .card = origin->line->card,
        .open_card = open_line->card,
        .has_address = statement->role >= ROLE_LOCATED && statement->role <= ROLE_DATA,
    };
    if (statement->is_later_operand)
        indexed.generated = "";
    else if (origin->call || origin->line->has_variables)
        indexed.generated = keep_generated(indexer, &origin->fields);
    if (indexed.has_address)
        indexed.address = location_address(statement->at);
    if (statement->has_text) {
        indexed.code = (uint32_t)(code + statement->text);
        indexed.code_size = statement->size;
    }
    VEC_PUSH(&indexer->index->statements, indexed);
}

void indexer_add_results(Indexer *indexer)
{
    SourceIndex *index = indexer->index;
    const AsmProgram *program = indexer->as->program;
    index->has_end |= program->ended;
    index->has_named_section |= program->first_named != NULL;
    /* If the assembly was given up, a macro may have run away, or the caller may be waiting. Little is added then. */
    bool is_given_up = indexer->as->given_up;
    VEC_EACH (symbol, &program->symbols)
        if ((*symbol)->statement && !(is_given_up && (*symbol)->statement->origin.call))
            add_symbol(indexer, *symbol);
    if (is_given_up)
        return;

    size_t code = index->object_code.count, of_this_line = 0;
    bytes_append(&index->object_code, program->text.items, program->text.count);
    const LogicalLine *latest = NULL;
    VEC_EACH (each, &program->statements) {
        const LogicalLine *open_line = origin_in_open_code(&(*each)->origin)->line;
        if ((*each)->role == ROLE_LITERAL || !strcmp(open_line->file->path, AINSERT_PATH))
            continue;
        of_this_line = open_line == latest ? of_this_line + 1 : 1;
        latest = open_line;
        if (of_this_line <= MOST_STATEMENTS_OF_A_CALL)
            add_statement(indexer, *each, code);
        else
            VEC_LAST(&index->statements).omitted++;
    }
}
