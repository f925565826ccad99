#include "debugger/core/expression.h"

#include <inttypes.h>

#include "runtime/storage.h"
#include "support/ascii.h"
#include "support/fatal.h"

enum { DEEPEST_NESTING = 100, LONGEST_FIELD = 65535 };

/* The levels of precedence, from the loosest to the tightest. */
typedef enum Precedence {
    LEVEL_OR,
    LEVEL_AND,
    LEVEL_RELATION,
    LEVEL_BITS,
    LEVEL_SUM,
    LEVEL_PRODUCT,
    LEVEL_UNARY,
} Precedence;

/* The first operator that matches is taken, so a longer one stands before any that it begins with. */
static const struct {
    const char *text;
    Precedence level;
} operators[] = {
    {"||", LEVEL_OR},       {"&&", LEVEL_AND},      {"==", LEVEL_RELATION}, {"!=", LEVEL_RELATION},
    {"<=", LEVEL_RELATION}, {">=", LEVEL_RELATION}, {"<", LEVEL_RELATION},  {">", LEVEL_RELATION},
    {"&", LEVEL_BITS},      {"|", LEVEL_BITS},      {"+", LEVEL_SUM},       {"-", LEVEL_SUM},
    {"*", LEVEL_PRODUCT},   {"/", LEVEL_PRODUCT},   {"%", LEVEL_PRODUCT},
};

static bool parse_level(DebugParser *parser, Precedence level, DebugValue *value);

static bool parse_closing(DebugParser *parser)
{
    if (!debug_parse_token(parser, ")"))
        return FAIL(parser->error, "a ')' is missing");
    return true;
}

/* Without a USING, a label of a DSECT is only an offset. It needs a base before it can be used for anything else. */
static bool check_placed(DebugParser *parser, const DebugValue *value)
{
    return parser->checking || dsect_require_using(&value->dsect, parser->error);
}

static DebugValue offset_in_dsect(const DebugValue *value)
{
    return (DebugValue){.number = value->number - value->dsect.origin};
}

/* While the parser is only checking, every number is 1, so that no division fails. */
static bool to_integer(DebugParser *parser, const DebugValue *value, Int128 *number)
{
    *number = 1;
    if (!check_placed(parser, value))
        return false;
    return parser->checking || debug_value_integer(parser->debuggee, value, number, parser->error);
}

static bool to_address(DebugParser *parser, const DebugValue *value, uint32_t *address)
{
    *address = 0;
    if (!check_placed(parser, value))
        return false;
    return parser->checking || debug_value_address(parser->debuggee, value, address, parser->error);
}

/* Reads what follows the type in PL4(ADDRESS), which is storage of that type, or in A(ADDRESS), which is a number. */
static bool parse_cast(DebugParser *parser, const char *type_name, FieldType type, DebugValue *value)
{
    uint32_t address;
    debug_parse_token(parser, "(");
    if (!debug_parse_address(parser, &address) || !parse_closing(parser))
        return false;
    if (strcmp(type_name, "A") == 0)
        *value = (DebugValue){.number = address, .is_address = true};
    else
        *value = debug_value_storage(address, type);
    return true;
}

static bool parse_primary(DebugParser *parser, DebugValue *value)
{
    *value = (DebugValue){0};
    if (debug_parse_token(parser, "("))
        return parse_level(parser, LEVEL_OR, value) && parse_closing(parser);
    char word[DEBUG_WORD_SIZE];
    FieldType type;
    size_t length = debug_peek_word(parser, word);
    if (parser->at[length] == '(' && field_type_parse(word, &type)) {
        parser->at += length;
        return parse_cast(parser, word, type, value);
    }
    return debug_parse_operand(parser, value);
}

/* Adds a base or an index register, which may be given by its number alone. */
static bool add_register(DebugParser *parser, const DebugValue *operand, uint64_t *address)
{
    const Cpu *cpu = debuggee_cpu(parser->debuggee);
    if (operand->kind == VALUE_REGISTER)
        *address += named_register_read(cpu, operand->reg);
    else if (operand->kind == VALUE_NUMBER && operand->number >= 0 && operand->number < (Int128)COUNT_OF(cpu->gpr))
        *address += cpu->gpr[operand->number];
    else
        return FAIL(parser->error, "a base or an index must be a register, as in 12(R13)");
    *address &= cpu->address_mask;
    return true;
}

/* Returns whether a value is a place in storage, which neither a register nor the number of one is. */
static bool is_place(const DebugValue *value)
{
    return value->kind == VALUE_STORAGE || value->is_address;
}

/* Moves a label of a DSECT to the record that begins at a place, as AMOUNT(BUFFER) does. */
static bool place_dsect_at(DebugParser *parser, const DebugValue *place, DebugValue *value)
{
    uint32_t origin;
    if (!to_address(parser, place, &origin))
        return false;
    value->number = (uint32_t)(origin + offset_in_dsect(value).number);
    value->dsect = (DsectPlacement){.label = value->dsect.label, .has_using = true, .origin = origin};
    return true;
}

/* Brackets stand right behind an operand, as in TOTAL(3), or behind an offset from one, as in TOTAL+2(3). */
typedef enum SuffixPosition { BEHIND_OPERAND, BEHIND_OFFSET } SuffixPosition;

/* Reads the brackets of 12(R13), 12(,R13), 0(R2,R9), 40(3,R9), FIELD(R9), FIELD(BUFFER) or TOTAL(3), if any. */
static bool parse_suffix(DebugParser *parser, SuffixPosition position, DebugValue *value)
{
    if (*parser->at != '(')
        return true;
    debug_parse_token(parser, "(");
    DebugValue first = {0}, base = {0};
    bool has_first = *parser->at != ',';
    /* In REC(BUFFER+4), BUFFER is a place. In KEY(SIZE+1,R9), SIZE may stand for what it holds. */
    bool may_be_place =
        value->dsect.label && position == BEHIND_OPERAND && parser->at[strcspn(parser->at, ",)")] != ',';
    FieldReading outer = parser->reading;
    if (may_be_place)
        parser->reading = FIELDS_AS_ADDRESSES;
    bool has_parsed = !has_first || parse_level(parser, LEVEL_SUM, &first);
    parser->reading = outer;
    if (!has_parsed)
        return false;
    bool has_base = debug_parse_token(parser, ",");
    if (has_base && !parse_level(parser, LEVEL_SUM, &base))
        return false;
    if (!parse_closing(parser))
        return false;

    if (may_be_place && !has_base && is_place(&first))
        return place_dsect_at(parser, &first, value);

    const SourceLabel *record = value->record;
    FieldType type = {0};
    if (value->kind != VALUE_CONSTANT && !value->length_assumed)
        type = value->type;
    /* A base that is written out takes the place of a USING. Right behind a DSECT's label, a lone number is one too. */
    if (value->dsect.label && (has_base || first.kind == VALUE_REGISTER || position == BEHIND_OPERAND))
        *value = offset_in_dsect(value);
    uint32_t displacement;
    if (!to_address(parser, value, &displacement))
        return false;
    uint64_t address = displacement;
    /* A lone number is a length behind an address, as in TOTAL(3), but a base behind a displacement, as in 12(13). */
    if (has_first && first.kind == VALUE_NUMBER && (has_base || is_place(value))) {
        if (!parser->checking && (first.number < 1 || first.number > LONGEST_FIELD))
            return FAIL(parser->error, "a length is from 1 to %d", LONGEST_FIELD);
        type.length = (uint32_t)first.number;
    } else if (has_first && !add_register(parser, &first, &address)) {
        return false;
    }
    if (has_base && !add_register(parser, &base, &address))
        return false;
    *value = debug_value_storage((uint32_t)address & ~AMODE_31_BIT, type);
    if (value->length_assumed)
        value->record = record;
    return true;
}

/* Gives the storage that a value points at. Storage holds the pointer, so that **R1 follows a parameter list. */
static bool dereference(DebugParser *parser, DebugValue pointer, DebugValue *value)
{
    if (pointer.kind == VALUE_STORAGE) {
        Int128 number;
        if (!to_integer(parser, &pointer, &number))
            return false;
        pointer = (DebugValue){.number = (uint32_t)number & debuggee_cpu(parser->debuggee)->address_mask};
    }
    uint32_t address;
    if (!to_address(parser, &pointer, &address))
        return false;
    *value = debug_value_storage(address, (FieldType){0});
    return true;
}

static bool apply_prefix(DebugParser *parser, char prefix, const DebugValue *operand, DebugValue *value)
{
    if (prefix == '*')
        return dereference(parser, *operand, value);
    if (prefix == '&') {
        uint32_t address;
        if (!to_address(parser, operand, &address))
            return false;
        *value = (DebugValue){.number = address, .is_address = true};
        return true;
    }
    Int128 number;
    if (!to_integer(parser, operand, &number))
        return false;
    /* Negating without a sign cannot overflow, even for the most negative number. */
    Uint128 negated = -(Uint128)number;
    *value = (DebugValue){.number = prefix == '-' ? (Int128)negated : !number};
    return true;
}

static bool parse_unary(DebugParser *parser, DebugValue *value)
{
    debug_parse_blanks(parser);
    char prefix = *parser->at;
    if (!is_one_of(prefix, "-!*&"))
        return parse_primary(parser, value) && parse_suffix(parser, BEHIND_OPERAND, value);
    parser->at++;
    DebugValue operand;
    return parse_level(parser, LEVEL_UNARY, &operand) && apply_prefix(parser, prefix, &operand, value);
}

/* Gives an operand of arithmetic. Where fields are addresses, a register too stands for the address in it. */
static bool to_term(DebugParser *parser, const DebugValue *value, Int128 *number)
{
    bool is_literal = value->kind == VALUE_NUMBER || value->kind == VALUE_CONSTANT;
    if (parser->checking || parser->reading == FIELDS_AS_CONTENTS || is_literal)
        return to_integer(parser, value, number);
    uint32_t address;
    if (!to_address(parser, value, &address))
        return false;
    *number = address;
    return true;
}

static bool stands_for_address(const DebugParser *parser, const DebugValue *value)
{
    return value->is_address || (value->kind == VALUE_STORAGE && parser->reading == FIELDS_AS_ADDRESSES);
}

/* Applies an arithmetic operator, and returns false if the result overflows. A divisor must not be zero. */
static bool compute(char symbol, Int128 a, Int128 b, Int128 *result)
{
    switch (symbol) {
    case '+':
        return !__builtin_add_overflow(a, b, result);
    case '-':
        return !__builtin_sub_overflow(a, b, result);
    case '*':
        return !__builtin_mul_overflow(a, b, result);
    case '/':
    case '%':
        /* The only division that overflows is that of the most negative number by -1. */
        if (b == -1 && __builtin_mul_overflow(a, b, result))
            return false;
        *result = symbol == '/' ? a / b : a % b;
        return true;
    case '&':
        *result = a & b;
        return true;
    case '|':
        *result = a | b;
        return true;
    default:
        UNREACHABLE();
    }
}

static bool calculate_terms(DebugParser *parser, char symbol, DebugValue *left, const DebugValue *right)
{
    Int128 a, b, result;
    if (!to_term(parser, left, &a) || !to_term(parser, right, &b))
        return false;
    if ((symbol == '/' || symbol == '%') && b == 0)
        return FAIL(parser->error, "division by zero");
    if (!compute(symbol, a, b, &result))
        return FAIL(parser->error, "the result is too large");
    /* An address plus or minus a number is an address, while the difference of two addresses is a number. */
    bool is_address = is_one_of(symbol, "+-") && stands_for_address(parser, left) != stands_for_address(parser, right);
    *left = (DebugValue){.number = result, .is_address = is_address};
    return true;
}

static bool stands_for_place_in_dsect(const DebugParser *parser, const DebugValue *value)
{
    return value->dsect.label && stands_for_address(parser, value);
}

static bool can_be_base(const DebugParser *parser, const DebugValue *value)
{
    return !value->dsect.label && (value->kind == VALUE_REGISTER || stands_for_address(parser, value));
}

/* Applies an arithmetic operator. Some sums and differences with places in a DSECT need no USING. */
static bool calculate(DebugParser *parser, char symbol, DebugValue *left, const DebugValue *right)
{
    bool left_in_dsect = stands_for_place_in_dsect(parser, left);
    bool right_in_dsect = stands_for_place_in_dsect(parser, right);
    /* AMOUNT-RECORD is a distance. */
    if (symbol == '-' && left->dsect.label && right_in_dsect && left->dsect.has_using == right->dsect.has_using) {
        *left = (DebugValue){.number = left->number - right->number};
        return true;
    }
    /* R3+AMOUNT and BUFFER+AMOUNT bring a base of their own. */
    if (symbol == '+' && right_in_dsect && can_be_base(parser, left)) {
        DebugValue offset = offset_in_dsect(right);
        return calculate_terms(parser, symbol, left, &offset);
    }
    if (symbol == '+' && left_in_dsect && can_be_base(parser, right)) {
        *left = offset_in_dsect(left);
        return calculate_terms(parser, symbol, left, right);
    }
    /* AMOUNT+2 stays in the DSECT, since a base may yet follow it. */
    DsectPlacement placement = {0};
    if (is_one_of(symbol, "+-") && left_in_dsect && !stands_for_address(parser, right)) {
        placement = left->dsect;
        left->dsect = (DsectPlacement){0};
    }
    if (!calculate_terms(parser, symbol, left, right))
        return false;
    left->dsect = placement;
    return true;
}

/* Every relation but "!=" is spelt with the orders for which it holds: "<=" holds for '<' and for '='. */
static bool relation_holds(const char *relation, int order)
{
    if (*relation == '!')
        return order != 0;
    if (order == 0)
        return is_one_of('=', relation);
    return is_one_of(order < 0 ? '<' : '>', relation);
}

static bool relate(DebugParser *parser, const char *relation, DebugValue *left, const DebugValue *right)
{
    int order = 0;
    if (!check_placed(parser, left) || !check_placed(parser, right))
        return false;
    if (!parser->checking && !debug_value_compare(parser->debuggee, *left, *right, &order, parser->error))
        return false;
    *left = (DebugValue){.number = relation_holds(relation, order)};
    return true;
}

/* Reads the right side of && or ||. If the left side has decided the result, the right is checked but not evaluated. */
static bool parse_logical(DebugParser *parser, Precedence level, DebugValue *left)
{
    Int128 first, second = 0;
    DebugValue right;
    if (!to_integer(parser, left, &first))
        return false;
    bool decided = level == LEVEL_OR ? first != 0 : first == 0;
    bool was_checking = parser->checking;
    parser->checking = was_checking || decided;
    bool parsed = parse_level(parser, level + 1, &right) && to_integer(parser, &right, &second);
    parser->checking = was_checking;
    *left = (DebugValue){.number = (decided ? first : second) != 0};
    return parsed;
}

/* Takes the next operator if it belongs to the level, and returns its text. Otherwise returns null. */
static const char *take_operator(DebugParser *parser, Precedence level)
{
    debug_parse_blanks(parser);
    for (size_t i = 0; i < COUNT_OF(operators); i++) {
        const char *text = operators[i].text;
        if (strncmp(parser->at, text, strlen(text)) != 0)
            continue;
        if (operators[i].level != level)
            return NULL;
        debug_parse_token(parser, text);
        return text;
    }
    return NULL;
}

/* Returns whether a number with brackets behind it comes next, like the 2(3) of TOTAL+2(3). */
static bool has_offset_with_suffix(const DebugParser *parser)
{
    char word[DEBUG_WORD_SIZE];
    return is_digit(*parser->at) && parser->at[debug_peek_word(parser, word)] == '(';
}

/*
 * Cautions against an offset such as the 11 of TOTAL+11, which is decimal in the source. One with a letter or a leading
 * zero is plainly hexadecimal, and without source there is nothing to confuse it with.
 */
static void check_radix(DebugParser *parser, const DebugValue *place, char sign, const char *digits)
{
    enum { MOST_DIGITS = 8 };
    int length = (int)(parser->at - digits);
    if (!parser->caution || parser->caution->message || length < 2 || length > MOST_DIGITS || *digits == '0')
        return;
    bool has_source = place->dsect.label || debuggee_locate(parser->debuggee, (uint64_t)place->number).table;
    if (!has_source || strspn(digits, "0123456789") != (size_t)length)
        return;
    unsigned long decimal = strtoul(digits, NULL, 10);
    error_format(parser->caution,
                 "%c%lu is hexadecimal here, so it means %lu bytes, and not %lu as in the source; "
                 "write %c0%lX for %lu bytes, or %c0%lu for %lu",
                 sign, decimal, strtoul(digits, NULL, 16), decimal, sign, decimal, decimal, sign, decimal,
                 strtoul(digits, NULL, 16));
}

/* Reads the right side of an operator, and leaves the result in `left`. */
static bool parse_operation(DebugParser *parser, Precedence level, const char *symbol, DebugValue *left)
{
    if (level == LEVEL_OR || level == LEVEL_AND)
        return parse_logical(parser, level, left);
    DebugValue right;
    if (level == LEVEL_SUM) {
        /* TOTAL+2(3) is a part of the field, even where TOTAL alone stands for what it holds. */
        if (left->kind == VALUE_STORAGE && has_offset_with_suffix(parser))
            *left = (DebugValue){.number = left->number, .is_address = true, .dsect = left->dsect};
        const char *digits = parser->at;
        if (stands_for_address(parser, left) && debug_parse_offset(parser, *symbol, &right)) {
            check_radix(parser, left, *symbol, digits);
            return calculate(parser, *symbol, left, &right) && parse_suffix(parser, BEHIND_OFFSET, left);
        }
    }
    if (!parse_level(parser, level + 1, &right))
        return false;
    if (level == LEVEL_RELATION)
        return relate(parser, symbol, left, &right);
    return calculate(parser, *symbol, left, &right);
}

/* Every recursion of the parser passes through here, so this is where the host's stack is protected. */
static bool parse_nested(DebugParser *parser, DebugValue *value)
{
    if (parser->depth == DEEPEST_NESTING)
        return FAIL(parser->error, "the expression nests more than %d deep", DEEPEST_NESTING);
    parser->depth++;
    bool parsed = parse_unary(parser, value);
    parser->depth--;
    return parsed;
}

static bool parse_level(DebugParser *parser, Precedence level, DebugValue *value)
{
    if (level == LEVEL_UNARY)
        return parse_nested(parser, value);
    if (!parse_level(parser, level + 1, value))
        return false;
    for (const char *symbol = take_operator(parser, level); symbol; symbol = take_operator(parser, level))
        if (!parse_operation(parser, level, symbol, value))
            return false;
    return true;
}

bool debug_parse_value(DebugParser *parser, FieldReading reading, DebugValue *value)
{
    FieldReading outer = parser->reading;
    parser->reading = reading;
    bool parsed = parse_level(parser, LEVEL_OR, value) && check_placed(parser, value);
    parser->reading = outer;
    return parsed;
}

bool debug_parse_address(DebugParser *parser, uint32_t *address)
{
    DebugValue value;
    return debug_parse_value(parser, FIELDS_AS_ADDRESSES, &value) && to_address(parser, &value, address);
}

bool debug_parse_integer(DebugParser *parser, Int128 *number)
{
    DebugValue value;
    return debug_parse_value(parser, FIELDS_AS_CONTENTS, &value) && to_integer(parser, &value, number);
}

bool debug_parse_count(DebugParser *parser, const char *what, uint64_t most, uint64_t *count)
{
    Int128 number;
    if (!debug_parse_integer(parser, &number))
        return false;
    if (number < 1 || number > most)
        return FAIL(parser->error, "%s is from 1 to %" PRIu64, what, most);
    *count = (uint64_t)number;
    return true;
}

bool debug_parse_range_end(DebugParser *parser, uint32_t start, uint64_t *end)
{
    if (debug_parse_token(parser, "+")) {
        uint64_t length;
        if (!debug_parse_count(parser, "a length", STORAGE_SIZE, &length))
            return false;
        *end = MIN(start + length, STORAGE_SIZE);
        return true;
    }
    uint32_t address;
    if (!debug_parse_address(parser, &address))
        return false;
    if (address < start)
        return FAIL(parser->error, "the range ends before it begins");
    *end = address;
    return true;
}
