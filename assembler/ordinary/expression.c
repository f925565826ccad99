#include "assembler/ordinary/expression.h"

#include <inttypes.h>

#include "assembler/core/call_uses.h"
#include "assembler/core/missing.h"
#include "assembler/core/report.h"
#include "assembler/ordinary/layout.h"
#include "assembler/ordinary/literals.h"

/* An address may be added up to this many times in one term. Each time needs an RLD item of its own. */
enum { HIGHEST_TERM_COUNT = 255 };

AsmValue value_at(AsmLocation location)
{
    return (AsmValue){.offset = location.offset, .term_count = 1, .terms = {{.segment = location.segment, .count = 1}}};
}

/* Adds a term to a value, where it may cancel another. Returns false if the value has no room for it. */
static bool add_term(AsmValue *value, LayoutSegment *segment, int32_t count)
{
    unsigned i = 0;
    while (i < value->term_count && value->terms[i].segment != segment)
        i++;
    if (i == MOST_TERMS)
        return false;
    if (i == value->term_count) {
        value->terms[value->term_count++] = (RelocatableTerm){.segment = segment, .count = count};
        return true;
    }
    value->terms[i].count += count;
    if (value->terms[i].count == 0)
        value->terms[i] = value->terms[--value->term_count];
    return true;
}

/* The result wraps round, so that no input has undefined behaviour. Its range is checked where that matters. */
static int64_t plus_multiple(int64_t sum, int64_t count, int64_t addend)
{
    return (int64_t)((uint64_t)sum + (uint64_t)count * (uint64_t)addend);
}

void value_settle(AsmValue *value)
{
    bool joined = false;
    for (unsigned i = 0; i < value->term_count; i++)
        if (value->terms[i].segment->parent)
            joined = true;
    if (!joined)
        return;
    AsmValue settled = {.offset = value->offset};
    for (const RelocatableTerm *term = value->terms; term < value->terms + value->term_count; term++) {
        AsmLocation start = location_settle((AsmLocation){.segment = term->segment});
        settled.offset = plus_multiple(settled.offset, term->count, start.offset);
        add_term(&settled, start.segment, term->count);
    }
    *value = settled;
}

int64_t value_address(AsmValue value)
{
    value_settle(&value);
    for (const RelocatableTerm *term = value.terms; term < value.terms + value.term_count; term++)
        value.offset = plus_multiple(value.offset, term->count, segment_section(term->segment)->origin);
    return value.offset;
}

/* Blocks the scan while two terms are in one section, since they may yet pair off when their segments are joined. */
static void require_joined(Scan *scan, const AsmValue *value, const char *at)
{
    for (unsigned i = 0; i < value->term_count; i++)
        for (unsigned j = 0; j < i; j++)
            if (segment_section(value->terms[i].segment) == segment_section(value->terms[j].segment))
                scan_wait_for_join(scan, value->terms[i].segment, value->terms[j].segment, at);
}

/* Blocks or fails the scan, for want of the part of a symbol that `pending` stands for. */
static void await_symbol(Scan *scan, const AsmSymbol *symbol, PendingValue *pending, const char *at)
{
    if (symbol->statement || scan->may_wait) {
        scan_wait(scan, pending, at, symbol->name);
        return;
    }
    missing_excuse_symbol(scan, symbol->name);
    /* The search for a suggestion is costly, so it is made only for a message that will be shown. */
    const char *hint = scan->quiet || scan->failed ? "" : asm_suggest_name(scan->as, symbol->name, symbol_is_defined);
    scan_fail(scan, at, "%s is not defined%s", symbol->name->text, hint);
}

/* Fails the scan if a symbol can never be a term, and tells whether it can. */
static bool check_usable(Scan *scan, const AsmSymbol *symbol, const char *at)
{
    if (symbol->failed)
        scan_abandon(scan);
    else if (symbol->labels_using)
        scan_fail(scan, at, "%s is the label of a USING, and can only qualify a symbol", symbol->name->text);
    return !symbol->failed && !symbol->labels_using;
}

bool symbol_require_value(Scan *scan, AsmSymbol *symbol, const char *at)
{
    if (!check_usable(scan, symbol, at))
        return false;
    if (!symbol->has_value)
        await_symbol(scan, symbol, &symbol->value_known, at);
    return symbol->has_value;
}

static bool symbol_require_length(Scan *scan, AsmSymbol *symbol, const char *at)
{
    if (!check_usable(scan, symbol, at))
        return false;
    if (!symbol->has_length)
        await_symbol(scan, symbol, &symbol->length_known, at);
    return symbol->has_length;
}

/* Takes a symbol, and notes the use for the listing's cross-reference. Returns NULL after a failure. */
static AsmSymbol *scan_symbol(Scan *scan)
{
    AsmName *name = scan_name(scan);
    if (!name)
        return NULL;
    AsmSymbol *symbol = symbol_of(scan->as, name);
    call_uses_note(scan->as, scan->origin, name);
    if (scan->as->options->listing &&
        (!symbol->references.count || VEC_LAST(&symbol->references) != scan->origin->number))
        VEC_PUSH(&symbol->references, scan->origin->number);
    return symbol;
}

/* Takes NAME or QUALIFIER.NAME. */
static AsmSymbol *qualified_symbol(Scan *scan, AsmExpression *term)
{
    AsmSymbol *symbol = scan_symbol(scan);
    if (symbol && scan_peek(scan) == '.' && is_letter(scan_ahead(scan, 1))) {
        if (!symbol->labels_using && !scan->may_wait)
            scan_fail(scan, term->at, "%s is not the label of a USING", symbol->name->text);
        term->qualifier = symbol;
        scan_accept(scan, '.');
        symbol = scan_symbol(scan);
    }
    return symbol;
}

/* Gives the term *. Its length attribute is the instruction's length in an instruction, and 1 elsewhere. */
static void location_term(Scan *scan, AsmExpression *term)
{
    const AsmStatement *statement = scan->statement;
    if (!statement) {
        scan_fail(scan, term->at, "conditional assembly cannot use the location counter");
        return;
    }
    AsmLocation here = statement->at;
    if (!here.segment)
        here = section_start(section_unnamed(scan->as, ASM_SECTION_CONTROL, statement));
    here.offset += scan->advance;
    term->value = value_at(here);
    term->length = statement->role == ROLE_INSTRUCTION ? statement->size : 1;
}

int32_t attributes_integer(const SymbolAttributes *attributes)
{
    int32_t length = (int32_t)attributes->length;
    switch (attributes->letter) {
    /* A fixed-point number counts bits, without its sign. */
    case 'F':
    case 'H':
        return 8 * length - attributes->scale - 1;
    /* A floating-point number counts hexadecimal digits, without the exponent byte of each doubleword. */
    case 'E':
    case 'D':
    case 'L':
        return 2 * (length - 1) - attributes->scale - (length > DOUBLEWORD_BYTES ? 2 : 0);
    /* A decimal number counts decimal digits. */
    case 'P':
        return 2 * length - attributes->scale - 1;
    case 'Z':
        return length - attributes->scale;
    default:
        return 0;
    }
}

/* Takes what follows T', and returns its type. That of a symbol which is never defined is U. */
static char type_attribute(Scan *scan)
{
    AsmExpression subject = {.at = scan->at};
    if (scan_accept(scan, '*'))
        return scan->statement && scan->statement->role == ROLE_INSTRUCTION ? 'I' : 'J';
    if (scan_peek(scan) == '=')
        return literal_attributes(scan).type;
    AsmSymbol *symbol = qualified_symbol(scan, &subject);
    if (!symbol)
        return 'U';
    /* Every definition gives its symbol a length, so a wait for that ends once the symbol has been defined. */
    if (!symbol->statement && scan->may_wait)
        scan_wait(scan, &symbol->length_known, subject.at, symbol->name);
    else if (symbol->awaits_type)
        scan_wait(scan, &symbol->type_known, subject.at, symbol->name);
    return symbol->attributes.type;
}

/* Takes an attribute reference. T' and O' give the EBCDIC code of their letter. */
static int64_t attribute_term(Scan *scan)
{
    const char *at = scan->at;
    char letter = scan_peek(scan);
    scan->at += 2;
    if (letter == 'T')
        return charset_ebcdic(&scan->as->charset, type_attribute(scan));
    if (letter == 'O') {
        const AsmName *name = scan_name(scan);
        TextSpan operation = span_from_string(name ? name->text : "");
        return charset_ebcdic(&scan->as->charset, scan->as->program->operation_attribute(scan, operation));
    }
    if (is_one_of(letter, "DKN"))
        scan_fail(scan, at, "the attribute %c' can only be used in conditional assembly, as in SETA", letter);
    AsmExpression subject = {.at = scan->at, .length = 1};
    SymbolAttributes attributes = {0};
    if (scan_accept(scan, '*')) {
        location_term(scan, &subject);
        attributes.length = subject.length;
    } else if (scan_peek(scan) == '=') {
        attributes = literal_attributes(scan);
    } else {
        AsmSymbol *symbol = qualified_symbol(scan, &subject);
        if (symbol && symbol_require_length(scan, symbol, subject.at))
            attributes = symbol->attributes;
    }
    if (letter == 'L')
        return attributes.length;
    return letter == 'S' ? attributes.scale : attributes_integer(&attributes);
}

/*
 * The functions from here on are named after the rules of the grammar:
 *
 *   sum      product, with + or - between several
 *   product  factor, with * or / between several
 *   factor   primary, with any signs before it
 *   primary  a self-defining term, an attribute, a symbol, *, a literal, or a sum in parentheses
 */
static void sum(Scan *scan, AsmExpression *result);

static void primary(Scan *scan, AsmExpression *term)
{
    if (scan_at_self_defining(scan)) {
        term->value.offset = scan_self_defining(scan);
    } else if (scan_ahead(scan, 1) == '\'' && is_one_of(scan_peek(scan), "LSITODKN")) {
        term->value.offset = attribute_term(scan);
    } else if (is_letter(scan_peek(scan))) {
        term->leftmost = qualified_symbol(scan, term);
        if (term->leftmost && symbol_require_value(scan, term->leftmost, term->at))
            term->value = term->leftmost->value;
    } else if (scan_accept(scan, '*')) {
        location_term(scan, term);
    } else if (scan_peek(scan) == '=') {
        literal_term(scan, term);
    } else if (scan_accept(scan, '(')) {
        sum(scan, term);
        scan_expect(scan, ')');
    } else {
        scan_expected(scan, "an expression");
    }
    value_settle(&term->value);
}

/* A result of 32 bits may be meant as signed or as unsigned. */
static void check_range(Scan *scan, const AsmValue *value, bool overflowed, const char *at)
{
    if (overflowed || (!scan->wide && (value->offset < INT32_MIN || value->offset > UINT32_MAX)))
        scan_fail(scan, at, "the result does not fit in %d bits", scan->wide ? 64 : 32);
}

/* Adds or subtracts, as the character at `sign` says. */
static void add(Scan *scan, AsmValue *value, const AsmValue *addend, const char *sign)
{
    bool subtract = *sign == '-';
    bool overflowed = subtract ? __builtin_sub_overflow(value->offset, addend->offset, &value->offset)
                               : __builtin_add_overflow(value->offset, addend->offset, &value->offset);
    check_range(scan, value, overflowed, sign);
    for (const RelocatableTerm *term = addend->terms; term < addend->terms + addend->term_count; term++) {
        int32_t count = subtract ? -term->count : term->count;
        if (abs(count) > HIGHEST_TERM_COUNT || !add_term(value, term->segment, count)) {
            /* There may be room once more segments have been joined, and a blocked scan reports nothing. */
            require_joined(scan, value, sign);
            scan_fail(scan, sign, "the expression has too many relocatable terms");
        }
    }
}

static void factor(Scan *scan, AsmExpression *result)
{
    const char *at = scan->at;
    result->at = at;
    result->qualifier = result->leftmost = NULL;
    result->length = 1;
    result->value.offset = result->value.term_count = 0;
    if (!scan_enter(scan))
        return;
    if (scan_accept(scan, '+')) {
        factor(scan, result);
    } else if (scan_accept(scan, '-')) {
        factor(scan, result);
        AsmValue negative = {0};
        add(scan, &negative, &result->value, at);
        result->value = negative;
    } else {
        primary(scan, result);
    }
    result->at = at;
    scan_leave(scan);
}

static void product(Scan *scan, AsmExpression *result)
{
    factor(scan, result);
    while (scan_peek(scan) == '*' || scan_peek(scan) == '/') {
        const char *at = scan->at++;
        AsmExpression right;
        factor(scan, &right);
        require_joined(scan, &result->value, at);
        require_joined(scan, &right.value, at);
        if (result->value.term_count || right.value.term_count)
            scan_fail(scan, at, "an address cannot be multiplied or divided");
        int64_t *value = &result->value.offset, by = right.value.offset;
        bool overflowed = false;
        /* Dividing by -1 is the one division that can overflow, and equals multiplying. Dividing by 0 gives 0. */
        if (*at == '*' || by == -1)
            overflowed = __builtin_mul_overflow(*value, by, value);
        else
            *value = by ? *value / by : 0;
        check_range(scan, &result->value, overflowed, at);
    }
}

static void sum(Scan *scan, AsmExpression *result)
{
    product(scan, result);
    while (scan_peek(scan) == '+' || scan_peek(scan) == '-') {
        const char *at = scan->at++;
        AsmExpression right;
        product(scan, &right);
        add(scan, &result->value, &right.value, at);
        /* A qualifier cancels with its address, as in IN.END-IN.START. */
        if (right.qualifier)
            result->qualifier = *at == '-' && right.qualifier == result->qualifier ? NULL : right.qualifier;
    }
}

AsmExpression scan_expression(Scan *scan)
{
    AsmExpression result = {0};
    sum(scan, &result);
    require_joined(scan, &result.value, result.at);
    if (scan->failed)
        result = (AsmExpression){.at = result.at, .length = 1};
    return result;
}

uint32_t expression_length(Scan *scan, const AsmExpression *expression)
{
    AsmSymbol *symbol = expression->leftmost;
    if (symbol && symbol_require_length(scan, symbol, expression->at))
        return symbol->attributes.length;
    return expression->length;
}

int64_t expression_absolute(Scan *scan, const AsmExpression *expression, const char *what, int64_t lowest,
                            int64_t highest)
{
    int64_t value = expression->value.offset;
    if (expression->value.term_count)
        scan_fail(scan, expression->at, "%s must be an absolute value, not an address", what);
    else if (value < lowest || value > highest)
        scan_fail(scan, expression->at, "%s must be from %" PRId64 " to %" PRId64 ", not %" PRId64, what, lowest,
                  highest, value);
    return scan->failed ? MAX(lowest, 0) : value;
}

int64_t scan_absolute(Scan *scan, const char *what, int64_t lowest, int64_t highest)
{
    AsmExpression operand = scan_expression(scan);
    return expression_absolute(scan, &operand, what, lowest, highest);
}

unsigned scan_register(Scan *scan)
{
    return (unsigned)scan_absolute(scan, "a register number", 0, HIGHEST_REGISTER_NUMBER);
}

AsmSection *expression_section(Scan *scan, const AsmExpression *expression)
{
    const AsmValue *value = &expression->value;
    if (!value_is_simple(value))
        scan_fail(scan, expression->at, "this is neither one address nor an absolute value");
    return value->term_count && !scan->failed ? segment_section(value->terms[0].segment) : NULL;
}
