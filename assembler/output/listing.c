#include "assembler/output/listing.h"

#include "assembler/core/format.h"
#include "assembler/ordinary/expression.h"
#include "assembler/ordinary/layout.h"
#include "assembler/output/deck.h"
#include "support/printable.h"

/* Columns count from 0. OPERATION_COLUMN and OPERANDS_COLUMN count from SOURCE_COLUMN, as on a card. */
enum {
    ADDRESSES_COLUMN = 23,
    ADDRESS_WIDTH = 7,
    NUMBER_COLUMN = 36,
    SOURCE_COLUMN = 43,
    BYTES_PER_LINE = 8,
    OPERATION_COLUMN = 9,
    OPERANDS_COLUMN = 15,
    REFERENCES_PER_LINE = 10,
};

typedef struct ListingWriter {
    Assembler *as;
    Bytes *out;
    size_t line_start; /* The current line begins at this offset in `out`. */
    TextSpan title;
    bool needs_heading;     /* A heading is to come before the next statement that is listed. */
    size_t next_diagnostic; /* So many diagnostics have been listed. */
} ListingWriter;

static void pad_to(ListingWriter *listing, size_t column)
{
    while (listing->out->count - listing->line_start < column)
        VEC_PUSH(listing->out, ' ');
}

static void put_text(ListingWriter *listing, TextSpan text)
{
    charset_to_utf8(&listing->as->charset, text, listing->out);
}

static void end_line(ListingWriter *listing)
{
    Bytes *out = listing->out;
    while (out->count > listing->line_start && VEC_LAST(out) == ' ')
        out->count--;
    VEC_PUSH(out, '\n');
    listing->line_start = out->count;
}

/* Begins a part of the listing. The title is as it stands between the apostrophes of a TITLE statement. */
static void put_heading(ListingWriter *listing, TextSpan title, const char *columns)
{
    if (listing->out->count)
        end_line(listing);
    while (title.length) {
        char character = span_take_character(&title);
        put_text(listing, (TextSpan){&character, 1});
    }
    format_append(listing->out, "\n\n%s", columns);
    end_line(listing);
}

static void put_external(ListingWriter *listing, const AsmName *name)
{
    put_text(listing, deck_external_name(name));
    pad_to(listing, EXTERNAL_NAME_LENGTH);
}

static void list_externals(ListingWriter *listing, const AsmProgram *program)
{
    static const char *const types[] = {
        [ESD_SD] = "SD", [ESD_ER] = "ER", [ESD_PC] = "PC", [ESD_CM] = "CM", [ESD_XD] = "XD", [ESD_WX] = "WX"};
    put_heading(listing, SPAN("External Symbol Dictionary"), "Symbol   Type  Id  Address Length");
    VEC_EACH (each, &program->sections) {
        const AsmSection *section = *each;
        if (!section->esdid)
            continue;
        put_external(listing, section->name);
        format_append(listing->out, "  %s  %04X", types[deck_esd_type(section)], section->esdid);
        if (section->kind != ASM_SECTION_EXTERNAL)
            format_append(listing->out, "  %06X  %06X", section->origin, section->size);
        end_line(listing);
    }
    VEC_EACH (entry, &program->entries) {
        put_external(listing, (*entry)->name);
        format_append(listing->out, "  LD        %06X", (uint32_t)value_address((*entry)->value));
        end_line(listing);
    }
}

/* Puts the address of the statement's byte at an offset, and up to one line's worth of its text from there on. */
static void put_code(ListingWriter *listing, const AsmStatement *statement, uint32_t offset)
{
    format_append(listing->out, "%06X ", location_address(statement->at) + offset);
    const uint8_t *text = listing->as->program->text.items;
    for (uint32_t i = offset; statement->has_text && i < MIN(statement->size, offset + BYTES_PER_LINE); i++) {
        bool in_halfwords = statement->role == ROLE_INSTRUCTION && statement->size <= LONGEST_INSN;
        format_append(listing->out, in_halfwords && i % HALFWORD_BYTES ? "%02X " : "%02X", text[statement->text + i]);
    }
}

/* Puts a field of a statement in its column, or after one blank if the line is past that column. */
static void put_field(ListingWriter *listing, size_t column, TextSpan field)
{
    pad_to(listing, SOURCE_COLUMN + column - 1);
    VEC_PUSH(listing->out, ' ');
    put_text(listing, field);
}

static void append_field(Bytes *text, size_t column, TextSpan field)
{
    do
        VEC_PUSH(text, ' ');
    while (text->count < column);
    bytes_append(text, field.text, field.length);
}

void listing_lay_out_fields(const StatementFields *fields, Bytes *text)
{
    size_t start = text->count;
    bytes_append(text, fields->name.text, fields->name.length);
    append_field(text, start + OPERATION_COLUMN, fields->operation);
    append_field(text, start + OPERANDS_COLUMN, fields->operands);
}

/* Lays out a statement that substitution or a macro has made, since no card has it in this form. */
static void put_generated(ListingWriter *listing, const StatementOrigin *origin)
{
    const LogicalLine *line = origin->line;
    if (line->kind != LINE_STATEMENT) {
        put_text(listing, line->text);
        return;
    }
    Bytes fields = {0};
    listing_lay_out_fields(&origin->fields, &fields);
    put_text(listing, (TextSpan){(const char *)fields.items, fields.count});
    VEC_FREE(&fields);
    TextSpan remarks = span_trim_start(span_drop_first(line->text, line->remarks));
    if (line->card_count == 1 && remarks.length)
        put_field(listing, (size_t)(remarks.text - line->text.text), remarks);
}

static void put_cards(ListingWriter *listing, const LogicalLine *line)
{
    for (uint32_t i = 0; i < line->card_count; i++) {
        if (i)
            end_line(listing);
        pad_to(listing, SOURCE_COLUMN);
        put_text(listing, line->file->cards[line->card + i]);
    }
}

static void put_source(ListingWriter *listing, const AsmStatement *statement)
{
    const StatementOrigin *origin = &statement->origin;
    bool literal = statement->role == ROLE_LITERAL;
    /* Substitution in open code gives the operation a copy of its own, so its address tells the two forms apart. */
    bool substituted = origin->fields.operation.text != origin->line->fields.operation.text;
    pad_to(listing, NUMBER_COLUMN);
    format_append(listing->out, "%6u%c", statement->number, !literal && (origin->call || substituted) ? '+' : ' ');
    if (literal) {
        put_field(listing, OPERANDS_COLUMN, SPAN("="));
        put_text(listing, statement->operands);
    } else if (origin->call || substituted) {
        put_generated(listing, origin);
    } else {
        put_cards(listing, origin->line);
    }
}

static void list_statement(ListingWriter *listing, const AsmStatement *statement)
{
    if (listing->needs_heading)
        put_heading(listing, listing->title, "  Loc  Object Code     Addr1  Addr2   Stmt Source Statement");
    listing->needs_heading = false;
    if (statement->role >= ROLE_LOCATED && statement->role <= ROLE_LITERAL)
        put_code(listing, statement, 0);
    for (size_t i = 0; i < COUNT_OF(statement->addresses); i++)
        if (statement->has_address[i]) {
            pad_to(listing, ADDRESSES_COLUMN + i * ADDRESS_WIDTH);
            format_append(listing->out, "%06X", statement->addresses[i] % ADDRESS_LIMIT);
        }
    if (!statement->is_later_operand)
        put_source(listing, statement);
    end_line(listing);
    if (statement->has_text && statement->print & PRINT_DATA)
        for (uint32_t offset = BYTES_PER_LINE; offset < statement->size; offset += BYTES_PER_LINE) {
            put_code(listing, statement, offset);
            end_line(listing);
        }
}

/* Tells whether a diagnostic that is not yet listed belongs to a statement up to this number. */
static bool has_diagnostic(const ListingWriter *listing, uint32_t number)
{
    const Assembler *as = listing->as;
    return listing->next_diagnostic < as->diagnostics.count &&
           as->diagnostics.items[listing->next_diagnostic].statement <= number;
}

static void list_diagnostics(ListingWriter *listing, uint32_t number)
{
    while (has_diagnostic(listing, number)) {
        const Diagnostic *diagnostic = &listing->as->diagnostics.items[listing->next_diagnostic++];
        format_append(listing->out, "** %s: ", severity_name(diagnostic->severity));
        printable_append(listing->out, diagnostic->message, strlen(diagnostic->message));
        end_line(listing);
    }
}

static bool is_printed(const AsmStatement *statement)
{
    if (statement->print & PRINT_OFF)
        return false;
    bool generated = statement->origin.call && statement->role != ROLE_MNOTE && statement->role != ROLE_LITERAL;
    if (generated && statement->print & PRINT_NOGEN)
        return false;
    /* A further operand of DC or DS has no source of its own to show, so it needs a line only if it takes up space. */
    return !statement->is_later_operand || statement->size;
}

static void list_source(ListingWriter *listing, const AsmProgram *program)
{
    listing->title = SPAN("Source and Object Code");
    listing->needs_heading = true;
    VEC_EACH (each, &program->statements) {
        const AsmStatement *statement = *each;
        list_diagnostics(listing, statement->number - 1);
        if (statement->role == ROLE_TITLE)
            listing->title = statement->operands;
        /* A statement with a diagnostic is listed whatever PRINT says. */
        if (!is_printed(statement) && !has_diagnostic(listing, statement->number))
            continue;
        if (statement->role == ROLE_TITLE || statement->role == ROLE_EJECT)
            listing->needs_heading = true;
        else if (statement->role == ROLE_SPACE)
            for (uint32_t i = 0; i < statement->size; i++)
                end_line(listing);
        else
            list_statement(listing, statement);
        list_diagnostics(listing, statement->number);
    }
    list_diagnostics(listing, DIAGNOSTIC_NO_STATEMENT);
}

static void list_relocations(ListingWriter *listing, const AsmProgram *program)
{
    if (program->relocations.count)
        put_heading(listing, SPAN("Relocation Dictionary"), "Pos.Id Rel.Id Flags Address");
    VEC_EACH (relocation, &program->relocations) {
        format_append(listing->out, " %04X   %04X   %02X   %06X", relocation->position->esdid,
                      relocation->target ? relocation->target->esdid : 0, deck_rld_flags(relocation),
                      relocation->address);
        end_line(listing);
    }
}

static int by_name(const void *left, const void *right)
{
    return strcmp((*(AsmSymbol *const *)left)->name->text, (*(AsmSymbol *const *)right)->name->text);
}

static int by_number(const void *left, const void *right)
{
    return three_way_order(*(const uint32_t *)left, *(const uint32_t *)right);
}

static void list_symbol(ListingWriter *listing, AsmSymbol *symbol)
{
    format_append(listing->out, "%-12s ", symbol->name->text);
    if (symbol->statement) {
        char type = symbol->attributes.type;
        format_append(listing->out, "%6u %08X  %c   %6u ", symbol->attributes.length,
                      (uint32_t)value_address(symbol->value), is_letter(type) ? type : '?', symbol->statement->number);
    } else {
        format_append(listing->out, "%-28s", "  ** undefined **");
    }
    size_t column = listing->out->count - listing->line_start, listed = 0;
    if (symbol->references.count)
        qsort(symbol->references.items, symbol->references.count, sizeof(uint32_t), by_number);
    VEC_EACH (number, &symbol->references) {
        /* A statement that is read in both passes may have been noted twice. */
        if (listed && *number == number[-1])
            continue;
        if (listed && listed % REFERENCES_PER_LINE == 0)
            end_line(listing);
        listed++;
        pad_to(listing, column);
        format_append(listing->out, " %5u", *number);
    }
    end_line(listing);
}

static void list_cross_reference(ListingWriter *listing, AsmProgram *program)
{
    if (!program->symbols.count)
        return;
    put_heading(listing, SPAN("Cross-Reference"), "Symbol       Length Value    Type   Defn  References");
    qsort(program->symbols.items, program->symbols.count, sizeof(void *), by_name);
    VEC_EACH (symbol, &program->symbols)
        if ((*symbol)->statement || (*symbol)->references.count)
            list_symbol(listing, *symbol);
}

void listing_write(Assembler *as, Bytes *out)
{
    ListingWriter listing = {.as = as, .out = out};
    list_externals(&listing, as->program);
    list_source(&listing, as->program);
    list_relocations(&listing, as->program);
    list_cross_reference(&listing, as->program);
    format_append(out, "\nStatements: %u   Diagnostics: %zu   Highest severity: %d\n", as->statement_number,
                  as->diagnostics.count, as->severity);
}
