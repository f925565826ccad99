/* The listing: external symbols, the source with its object code, relocations, a cross-reference and a summary. */
#include "assembler/output/output.h"

#include "assembler/diagnostics.h"
#include "assembler/ordinary/expression.h"
#include "assembler/ordinary/layout.h"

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

typedef struct Listing {
    Assembler *as;
    Bytes *out;
    size_t line_start;
    Span title;
    bool needs_heading;
    size_t next_diagnostic;
} Listing;

static void pad_to(Listing *listing, size_t column)
{
    while (listing->out->count - listing->line_start < column)
        VEC_PUSH(listing->out, ' ');
}

static void put_text(Listing *listing, Span text)
{
    charset_to_utf8(&listing->as->charset, text, listing->out);
}

static void end_line(Listing *listing)
{
    Bytes *out = listing->out;
    while (out->count > listing->line_start && VEC_LAST(out) == ' ')
        out->count--;
    VEC_PUSH(out, '\n');
    listing->line_start = out->count;
}

static void put_heading(Listing *listing, Span title, const char *columns)
{
    if (listing->out->count)
        end_line(listing);
    while (title.length) {
        char character = string_take(&title);
        put_text(listing, (Span){&character, 1});
    }
    put_format(listing->out, "\n\n%s", columns);
    end_line(listing);
}

static void put_external(Listing *listing, const Name *name)
{
    put_text(listing, external_name(name));
    pad_to(listing, EXTERNAL_NAME_LENGTH);
}

static void list_externals(Listing *listing, const Program *program)
{
    static const char *const types[] = {
        [ESD_SD] = "SD", [ESD_ER] = "ER", [ESD_PC] = "PC", [ESD_CM] = "CM", [ESD_XD] = "XD", [ESD_WX] = "WX"};
    put_heading(listing, SPAN("External Symbol Dictionary"), "Symbol   Type  Id  Address Length");
    VEC_EACH (each, &program->sections) {
        const Section *section = *each;
        if (!section->esdid)
            continue;
        put_external(listing, section->name);
        put_format(listing->out, "  %s  %04X", types[esd_type(section)], section->esdid);
        if (section->kind != SECTION_EXTERNAL)
            put_format(listing->out, "  %06X  %06X", section->origin, section->size);
        end_line(listing);
    }
    VEC_EACH (entry, &program->entries) {
        put_external(listing, (*entry)->name);
        put_format(listing->out, "  LD        %06X", (uint32_t)value_address((*entry)->value));
        end_line(listing);
    }
}

static void put_code(Listing *listing, const Statement *statement, uint32_t offset)
{
    put_format(listing->out, "%06X ", location_address(statement->at) + offset);
    const uint8_t *text = listing->as->program->text.items;
    for (uint32_t i = offset; statement->has_text && i < MIN(statement->size, offset + BYTES_PER_LINE); i++) {
        bool in_halfwords = statement->role == ROLE_INSTRUCTION && statement->size <= LONGEST_INSN;
        put_format(listing->out, in_halfwords && i % HALFWORD ? "%02X " : "%02X", text[statement->text + i]);
    }
}

static void put_field(Listing *listing, size_t column, Span field)
{
    pad_to(listing, SOURCE_COLUMN + column - 1);
    VEC_PUSH(listing->out, ' ');
    put_text(listing, field);
}

static void put_generated(Listing *listing, const Origin *origin)
{
    const Line *line = origin->line;
    if (line->kind != LINE_STATEMENT) {
        put_text(listing, line->text);
        return;
    }
    put_text(listing, origin->fields.name);
    put_field(listing, OPERATION_COLUMN, origin->fields.operation);
    put_field(listing, OPERANDS_COLUMN, origin->fields.operands);
    Span remarks = span_between(line->text.text + line->remarks, span_end(line->text));
    size_t column = line->remarks;
    for (; span_begins(remarks, ' '); column++)
        remarks = (Span){remarks.text + 1, remarks.length - 1};
    if (line->card_count == 1 && remarks.length)
        put_field(listing, column, remarks);
}

static void put_cards(Listing *listing, const Line *line)
{
    for (uint32_t i = 0; i < line->card_count; i++) {
        if (i)
            end_line(listing);
        pad_to(listing, SOURCE_COLUMN);
        put_text(listing, line->file->cards[line->card + i]);
    }
}

static void put_source(Listing *listing, const Statement *statement)
{
    const Origin *origin = &statement->origin;
    bool literal = statement->role == ROLE_LITERAL;
    bool substituted = origin->fields.operation.text != origin->line->fields.operation.text;
    pad_to(listing, NUMBER_COLUMN);
    put_format(listing->out, "%6u%c", statement->number, !literal && (origin->call || substituted) ? '+' : ' ');
    if (literal) {
        put_field(listing, OPERANDS_COLUMN, SPAN("="));
        put_text(listing, statement->operands);
    } else if (origin->call || substituted) {
        put_generated(listing, origin);
    } else {
        put_cards(listing, origin->line);
    }
}

static void list_statement(Listing *listing, const Statement *statement)
{
    if (listing->needs_heading)
        put_heading(listing, listing->title, "  Loc  Object Code     Addr1  Addr2   Stmt Source Statement");
    listing->needs_heading = false;
    if (statement->role >= ROLE_PLACE && statement->role <= ROLE_LITERAL)
        put_code(listing, statement, 0);
    for (size_t i = 0; i < COUNT_OF(statement->addresses); i++)
        if (statement->has_address[i]) {
            pad_to(listing, ADDRESSES_COLUMN + i * ADDRESS_WIDTH);
            put_format(listing->out, "%06X", statement->addresses[i] % ADDRESS_LIMIT);
        }
    if (!statement->is_sequel)
        put_source(listing, statement);
    end_line(listing);
    if (statement->has_text && statement->print & PRINT_DATA)
        for (uint32_t offset = BYTES_PER_LINE; offset < statement->size; offset += BYTES_PER_LINE) {
            put_code(listing, statement, offset);
            end_line(listing);
        }
}

static bool has_diagnostic(const Listing *listing, uint32_t number)
{
    const Assembler *as = listing->as;
    return listing->next_diagnostic < as->diagnostics.count &&
           as->diagnostics.items[listing->next_diagnostic].statement <= number;
}

static void list_diagnostics(Listing *listing, uint32_t number)
{
    while (has_diagnostic(listing, number)) {
        const Diagnostic *diagnostic = &listing->as->diagnostics.items[listing->next_diagnostic++];
        put_format(listing->out, "** %s: %s", severity_name(diagnostic->severity), diagnostic->message.text);
        end_line(listing);
    }
}

static bool is_printed(const Statement *statement)
{
    bool generated = statement->origin.call && statement->role != ROLE_MNOTE && statement->role != ROLE_LITERAL;
    return !(statement->print & PRINT_OFF) && !(generated && statement->print & PRINT_NOGEN) &&
           (!statement->is_sequel || statement->size);
}

static void list_source(Listing *listing, const Program *program)
{
    listing->title = SPAN("Source and Object Code");
    listing->needs_heading = true;
    VEC_EACH (each, &program->statements) {
        const Statement *statement = *each;
        list_diagnostics(listing, statement->number - 1);
        if (statement->role == ROLE_TITLE)
            listing->title = statement->operands;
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
    list_diagnostics(listing, UINT32_MAX);
}

static void list_relocations(Listing *listing, const Program *program)
{
    if (program->fixups.count)
        put_heading(listing, SPAN("Relocation Dictionary"), "Pos.Id Rel.Id Flags Address");
    VEC_EACH (fixup, &program->fixups) {
        put_format(listing->out, " %04X   %04X   %02X   %06X", fixup->position->esdid,
                   fixup->target ? fixup->target->esdid : 0, fixup_flags(fixup), fixup->address);
        end_line(listing);
    }
}

static int by_name(const void *left, const void *right)
{
    return strcmp((*(Symbol *const *)left)->name->text, (*(Symbol *const *)right)->name->text);
}

static int by_number(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

static void list_symbol(Listing *listing, Symbol *symbol)
{
    put_format(listing->out, "%-12s ", symbol->name->text);
    if (symbol->statement) {
        char type = symbol->attributes.type;
        put_format(listing->out, "%6u %08X  %c   %6u ", symbol->attributes.length,
                   (uint32_t)value_address(symbol->value), is_letter(type) ? type : '?', symbol->statement->number);
    } else {
        put_format(listing->out, "%-28s", "  ** undefined **");
    }
    size_t column = listing->out->count - listing->line_start, listed = 0;
    if (symbol->references.count)
        qsort(symbol->references.items, symbol->references.count, sizeof(uint32_t), by_number);
    VEC_EACH (number, &symbol->references) {
        if (listed && *number == number[-1])
            continue;
        if (listed++ && listed % REFERENCES_PER_LINE == 1)
            end_line(listing);
        pad_to(listing, column);
        put_format(listing->out, " %5u", *number);
    }
    end_line(listing);
}

static void list_cross_reference(Listing *listing, Program *program)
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
    Listing listing = {.as = as, .out = out};
    list_externals(&listing, as->program);
    list_source(&listing, as->program);
    list_relocations(&listing, as->program);
    list_cross_reference(&listing, as->program);
    put_format(out, "\nStatements: %u   Diagnostics: %zu   Highest severity: %d\n", as->statement_number,
               as->diagnostics.count, as->severity);
}
