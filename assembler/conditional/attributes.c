#include "assembler/conditional/attributes.h"

#include "assembler/conditional/dialect.h"
#include "assembler/conditional/opcodes.h"
#include "assembler/conditional/statements.h"
#include "assembler/conditional/strings.h"
#include "assembler/conditional/variables.h"
#include "assembler/core/call_uses.h"
#include "assembler/core/missing.h"
#include "assembler/ordinary/constant.h"
#include "assembler/ordinary/equates.h"
#include "assembler/ordinary/literals.h"
#include "assembler/ordinary/passes.h"

static void note_definition(Assembler *as, TextSpan symbol, const LogicalLine *line)
{
    AsmName *name = span_is_symbol(symbol) ? name_intern(as, symbol) : NULL;
    if (name && !name->defining_line)
        name->defining_line = line;
}

/* Tells whether the name field of a statement refers to something, and so does not define a symbol. */
static bool name_is_no_definition(TextSpan operation)
{
    return span_is(operation, "AMODE") || span_is(operation, "RMODE") || span_is(operation, "TITLE") ||
           span_is(operation, "OPSYN");
}

/* Notes the definitions in a body, apart from those within macro definitions. */
static void look_through(Assembler *as, const Body *body)
{
    VEC_EACH (body_line, &body->lines) {
        const StatementFields *fields = &body_line->line->fields;
        if (body_line->scope || name_is_no_definition(fields->operation))
            continue;
        note_definition(as, fields->name, body_line->line);
        if (span_is(fields->operation, "EXTRN") || span_is(fields->operation, "WXTRN"))
            for (TextSpan rest = fields->operands, operand; span_next_operand(&rest, &operand);)
                note_definition(as, operand, body_line->line);
    }
}

/*
 * Returns the first statement of open code that defines a name, whether or not it will be assembled, or NULL. Each body
 * is looked through once, at the first need.
 */
static const LogicalLine *look_ahead(Assembler *as, const AsmName *name)
{
    Expander *expander = as->expander;
    for (; expander->bodies_looked_through < expander->bodies.count; expander->bodies_looked_through++)
        look_through(as, expander->bodies.items[expander->bodies_looked_through]);
    return name->defining_line;
}

/* Returns a scan of text that is not the current statement's. It reports nothing, and stops at what is not known. */
static Scan quiet_scan(const Scan *scan, TextSpan text)
{
    Scan quiet = scan_of(scan->as, scan->origin, text);
    quiet.quiet = quiet.may_wait = true;
    quiet.depth = scan->depth;
    asm_spend_steps(scan->as, scan->origin, 1 + text.length / BYTES_PER_STEP);
    return quiet;
}

static bool attributes_of_constant(Scan *operands, SymbolAttributes *attributes)
{
    ConstantOperand constant;
    if (!constant_parse(operands, &constant))
        return false;
    *attributes = constant_attributes(operands, &constant);
    return !operands->failed;
}

static bool attributes_of_symbol(Scan *scan, const AsmName *name, SymbolAttributes *attributes);

static bool attributes_of_equate(Scan *operands, SymbolAttributes *attributes)
{
    Scan type = *operands, length = *operands;
    equate_type(&type, &attributes->type);
    attributes->length = equate_length(&length);
    if (!length.failed)
        return true;
    /* The length is that of a symbol that lies ahead too. The scan's depth ends a chain of EQUs that is circular. */
    attributes->length = 1;
    AsmName *name = scan_name(operands);
    if (!name || !scan_enter(operands))
        return false;
    SymbolAttributes leftmost;
    if (!attributes_of_symbol(operands, name, &leftmost))
        return false;
    attributes->length = leftmost.length;
    return true;
}

/* Finds the attributes that a statement which lies ahead will give its label. Returns whether its length is known. */
static bool attributes_of_line(Scan *scan, const LogicalLine *line, SymbolAttributes *attributes)
{
    const StatementFields *fields = &line->fields;
    TextSpan operation = fields->operation;
    OperationTag tag = opcode_take_tag(&operation);
    if (!span_is_symbol(operation))
        return false;
    AsmName *name = name_intern(scan->as, operation);
    OperationCode opcode = tag == TAG_ASM ? opcode_without_macros(name) : opcode_built_in(name);
    if (tag == TAG_MAC)
        opcode.kind = OPCODE_MACRO;
    if (opcode.kind == OPCODE_INSTRUCTION) {
        *attributes =
            (SymbolAttributes){.type = 'I', .length = table_formats[table_rows[opcode.mnemonic.id].format].length};
        return true;
    }
    /* Any other operation is taken for a macro, which may or may not be defined by then. */
    if (opcode.kind != OPCODE_DIRECTIVE) {
        attributes->type = 'M';
        return false;
    }
    Scan operands = quiet_scan(scan, fields->operands);
    operation = span_from_string(opcode.directive->name);
    if (span_is(operation, "EQU"))
        return attributes_of_equate(&operands, attributes);
    if (span_is(operation, "EXTRN") || span_is(operation, "WXTRN"))
        attributes->type = operation.text[0] == 'W' ? '$' : 'T';
    else if (opcode.directive->label_type)
        attributes->type = opcode.directive->label_type;
    else
        return attributes_of_constant(&operands, attributes);
    /* Of the directives with a fixed type, only CCW and CXD give their labels a length other than 1. */
    if (attributes->type == 'W')
        attributes->length = DOUBLEWORD_BYTES;
    else if (attributes->type == 'A')
        attributes->length = FULLWORD_BYTES;
    return true;
}

/* Finds the attributes of a symbol. The type is always given, and the result tells whether the length and scale are. */
static bool attributes_of_symbol(Scan *scan, const AsmName *name, SymbolAttributes *attributes)
{
    if (symbol_is_defined(name)) {
        const AsmSymbol *symbol = name->symbol;
        *attributes = symbol->attributes;
        if (symbol->has_length || !span_is(symbol->statement->origin.fields.operation, "EQU"))
            return symbol->has_length;
        /* The EQU takes its length from a symbol that lies ahead. */
        Scan operands = quiet_scan(scan, symbol->statement->operands);
        return attributes_of_equate(&operands, attributes);
    }
    *attributes = (SymbolAttributes){.type = 'U', .length = 1};
    const LogicalLine *line = look_ahead(scan->as, name);
    return line && attributes_of_line(scan, line, attributes);
}

/*
 * Finds the attributes of a macro operand, which are those of its leftmost term, or of a sublist's first item. The
 * result is as for attributes_of_symbol().
 */
static bool attributes_of_text(Scan *scan, TextSpan text, SymbolAttributes *attributes)
{
    TextSpan items;
    for (unsigned depth = 0; depth < DEEPEST_EXPRESSION && string_sublist_items(text, &items); depth++)
        span_next_operand(&items, &text);

    /* The type is O for an omitted operand, N for a number, and U for whatever has no other. */
    *attributes = (SymbolAttributes){.type = 'U', .length = 1};
    if (!text.length) {
        attributes->type = 'O';
        return false;
    }
    int32_t number;
    if (string_is_self_defining(scan, text, &number)) {
        attributes->type = 'N';
        return true;
    }
    if (span_is(text, "*"))
        return true;

    Scan operand = quiet_scan(scan, text);
    if (scan_accept(&operand, '='))
        return attributes_of_constant(&operand, attributes);
    const AsmName *name = scan_name(&operand);
    if (name && scan_accept(&operand, '.'))
        name = scan_name(&operand);
    bool ends_term = scan_done(&operand) || is_one_of(scan_peek(&operand), "+-*/(");
    if (!name || !ends_term)
        return false;
    call_uses_note(scan->as, scan->origin, name);
    return attributes_of_symbol(scan, name, attributes);
}

static Datum letter_datum(Scan *scan, char letter)
{
    return datum_string((TextSpan){arena_copy(&scan->as->expander->scratch, &letter, 1), 1});
}

char attributes_of_operation(Scan *scan, TextSpan text)
{
    if (!span_is_symbol(text))
        return 'U';
    AsmName *name = name_intern(scan->as, text);
    OperationCode opcode = opcode_built_in(name);
    switch (opcode.kind) {
    case OPCODE_INSTRUCTION:
        return strcmp(table_rows[opcode.mnemonic.id].mnemonic, name->text) ? 'E' : 'O';
    case OPCODE_DIRECTIVE:
        return 'A';
    case OPCODE_CONDITIONAL:
        if (opcode.conditional->is_extension && !scan->as->options->z390)
            break;
        return 'A';
    case OPCODE_MACRO:
        return 'M';
    case OPCODE_NOT_LOOKED_UP:
    case OPCODE_UNDEFINED:
        break;
    }
    Error error = {0};
    const SourceFile *file = members_find_macro(&scan->as->members, name->text, &error);
    error_clear(&error);
    return file ? 'S' : 'U';
}

static bool is_mnemonic(const Scan *scan, TextSpan text)
{
    return span_is_symbol(text) && opcode_built_in(name_intern(scan->as, text)).kind == OPCODE_INSTRUCTION;
}

/* Takes what follows an attribute's apostrophe: a variable symbol, a literal, * or an ordinary symbol. */
static Datum scan_subject(Scan *scan, int32_t *count)
{
    if (scan_peek(scan) == '&')
        return scan_variable(scan, count);
    const char *start = scan->at;
    ConstantOperand literal;
    if (scan_accept(scan, '='))
        constant_parse(scan, &literal);
    else if (!scan_accept(scan, '*'))
        scan_name(scan);
    return datum_text(span_between(start, scan->at));
}

Datum scan_attribute(Scan *scan)
{
    const char *at = scan->at;
    char letter = scan_peek(scan);
    scan->at += 2;
    int32_t count = 0;
    Datum subject = scan_subject(scan, letter == 'N' ? &count : NULL);
    TextSpan text = datum_as_text(scan, subject);
    /* N' counts the items of a list, K' counts characters, and D' tells whether a symbol has been defined. */
    if (letter == 'N' || letter == 'K')
        return datum_number(letter == 'N' ? count : (int32_t)text.length);
    if (letter == 'O')
        return letter_datum(scan, attributes_of_operation(scan, text));
    if (letter == 'D') {
        const AsmName *name = name_find(scan->as, span_symbol(text));
        return datum_number(name && symbol_is_defined(name) ? 1 : 0);
    }
    SymbolAttributes attributes;
    bool known = attributes_of_text(scan, text, &attributes);
    if (letter == 'T' && attributes.type == 'U' && !known && follows_z390(scan->as) && is_mnemonic(scan, text))
        attributes.type = 'I';
    if (letter == 'T')
        return letter_datum(scan, attributes.type);
    if (!known && text.length) {
        if (span_is_symbol(text))
            missing_excuse_symbol(scan, name_intern(scan->as, text));
        scan_fail(scan, at, "the attribute %c' of %.*s is not known at this point", letter, SPAN_ARGUMENTS(text));
    }
    if (letter == 'L')
        return datum_number(text.length ? (int32_t)attributes.length : 0);
    return datum_number(letter == 'S' ? attributes.scale : attributes_integer(&attributes));
}

SymbolTypes attributes_symbol_types(Scan *scan, TextSpan symbol)
{
    const AsmName *name = span_is_symbol(symbol) ? name_intern(scan->as, symbol) : NULL;
    if (name && symbol_is_defined(name))
        return name->symbol->types;
    const LogicalLine *line = name ? look_ahead(scan->as, name) : NULL;
    if (!line)
        return (SymbolTypes){0};
    if (span_is(line->fields.operation, "EQU"))
        return equate_symbol_types(line->fields.operands);
    Scan operands = quiet_scan(scan, line->fields.operands);
    ConstantOperand constant;
    bool is_data = span_is(line->fields.operation, "DC") || span_is(line->fields.operation, "DS");
    return is_data && constant_parse(&operands, &constant) ? constant_symbol_types(&constant) : (SymbolTypes){0};
}

int32_t attributes_symbol_value(Scan *scan, AsmName *name, const char *at)
{
    AsmSymbol *symbol = symbol_of(scan->as, name);
    call_uses_note(scan->as, scan->origin, name);
    const LogicalLine *line = symbol->statement ? NULL : look_ahead(scan->as, name);
    AsmValue value = {0};
    /* An EQU that lies ahead can be evaluated now, if all that it needs has been defined. */
    if (line && span_is(line->fields.operation, "EQU")) {
        Scan operands = quiet_scan(scan, line->fields.operands);
        value = scan_expression(&operands).value;
        if (operands.failed)
            scan_fail(scan, at, "conditional assembly needs %s before it is known", name->text);
    } else if (symbol_require_value(scan, symbol, at)) {
        value = symbol->value;
        value_settle(&value);
    }
    if (value.term_count)
        scan_fail(scan, at, "%s is an address, and conditional assembly can only use absolute values", name->text);
    return (int32_t)value.offset;
}
