#include "layout/cobol/entry.h"

#include "support/ascii.h"

typedef struct EntryParser {
    const CobolToken *at;
    CobolEntry *entry;
    Error *error;
} EntryParser;

/* Takes the rest of a clause, whose first word has been taken. */
typedef bool ClauseParser(EntryParser *parser);

static const struct {
    const char *words;
    CobolUsage usage;
} usages[] = {
    {.words = "DISPLAY", .usage = USAGE_DISPLAY},
    {.words = "NATIONAL", .usage = USAGE_NATIONAL},
    {.words = "DISPLAY-1", .usage = USAGE_DOUBLE_BYTE},
    {.words = "COMP-3 COMPUTATIONAL-3 PACKED-DECIMAL", .usage = USAGE_PACKED},
    {.words = "COMP COMPUTATIONAL COMP-4 COMPUTATIONAL-4 BINARY", .usage = USAGE_BINARY},
    {.words = "COMP-5 COMPUTATIONAL-5", .usage = USAGE_NATIVE_BINARY},
    {.words = "COMP-1 COMPUTATIONAL-1", .usage = USAGE_SHORT_FLOAT},
    {.words = "COMP-2 COMPUTATIONAL-2", .usage = USAGE_LONG_FLOAT},
    {.words = "INDEX", .usage = USAGE_INDEX},
    {.words = "POINTER POINTER-32 FUNCTION-POINTER", .usage = USAGE_POINTER},
    {.words = "PROCEDURE-POINTER", .usage = USAGE_PROCEDURE_POINTER},
};

/* These begin clauses of other dialects, or clauses that make an item's length a matter of the running program. */
static const char unsupported[] =
    "COMP-0 COMP-6 COMP-X COMP-N COMPUTATIONAL-6 COMPUTATIONAL-X BINARY-CHAR BINARY-SHORT BINARY-LONG BINARY-DOUBLE "
    "FLOAT-SHORT FLOAT-LONG UTF-8 OBJECT DYNAMIC UNBOUNDED TYPEDEF BYTE-LENGTH CONSTANT";

static bool accept(EntryParser *parser, const char *words)
{
    bool found = cobol_is(parser->at, words);
    if (found)
        parser->at++;
    return found;
}

static bool unexpected(EntryParser *parser, const char *wanted)
{
    const CobolToken *token = parser->at;
    if (cobol_is(token, unsupported))
        return cobol_fail(parser->error, token, "%s is not supported", token->text);
    const char *quote = token->kind == COBOL_END ? "" : "'";
    return cobol_fail(parser->error, token, "expected %s, but found %s%s%s", wanted, quote, token->text, quote);
}

static CobolUsage usage_of(const CobolToken *token)
{
    for (size_t i = 0; i < COUNT_OF(usages); i++)
        if (cobol_is(token, usages[i].words))
            return usages[i].usage;
    return USAGE_NOT_GIVEN;
}

static ClauseParser *clause_of(const CobolToken *token);

/* A name has a letter. It may have a tag that no REPLACING has replaced, as in :TAG:-NAME. */
static bool is_name(const CobolToken *token)
{
    if (token->kind != COBOL_WORD || clause_of(token) || usage_of(token) || cobol_is(token, unsupported))
        return false;
    return token->text[strspn(token->text, "0123456789+-.,")] != '\0';
}

static bool take_name(EntryParser *parser, const CobolToken **name)
{
    if (!is_name(parser->at))
        return unexpected(parser, "a name");
    *name = parser->at++;
    return true;
}

static bool take_reference(EntryParser *parser, CobolReference *reference)
{
    *reference = (CobolReference){.first = parser->at};
    do {
        const CobolToken *name = NULL;
        if (!take_name(parser, &name))
            return false;
        reference->names++;
    } while (accept(parser, "OF IN"));
    return true;
}

static bool take_count(EntryParser *parser, uint32_t *count)
{
    char *end;
    unsigned long number = strtoul(parser->at->text, &end, 10);
    if (!is_digit(*parser->at->text) || *end || number > LONGEST_LAYOUT)
        return unexpected(parser, "a number of elements");
    *count = (uint32_t)number;
    parser->at++;
    return true;
}

static bool take_picture(EntryParser *parser)
{
    accept(parser, "IS");
    if (parser->at->kind != COBOL_WORD)
        return unexpected(parser, "a PICTURE string");
    if (parser->entry->picture)
        return cobol_fail(parser->error, parser->at, "the entry has a second PICTURE; is a period missing?");
    parser->entry->picture = parser->at++;
    return true;
}

static bool take_usage(EntryParser *parser)
{
    accept(parser, "IS");
    parser->entry->inherited.usage = usage_of(parser->at);
    if (!parser->entry->inherited.usage)
        return unexpected(parser, "a USAGE");
    parser->at++;
    accept(parser, "NATIVE");
    return true;
}

static bool take_sign_position(EntryParser *parser)
{
    bool leads = cobol_is(parser->at - 1, "LEADING");
    CobolInherited *inherited = &parser->entry->inherited;
    inherited->has_sign = true;
    inherited->sign = leads ? ZONED_LEADING : ZONED_TRAILING;
    if (accept(parser, "SEPARATE")) {
        inherited->sign = leads ? ZONED_LEADING_SEPARATE : ZONED_TRAILING_SEPARATE;
        accept(parser, "CHARACTER");
    }
    return true;
}

static bool take_sign(EntryParser *parser)
{
    accept(parser, "IS");
    return accept(parser, "LEADING TRAILING") ? take_sign_position(parser) : unexpected(parser, "LEADING or TRAILING");
}

static bool take_occurs(EntryParser *parser)
{
    CobolEntry *entry = parser->entry;
    if (!take_count(parser, &entry->occurs) || (accept(parser, "TO") && !take_count(parser, &entry->occurs)))
        return false;
    accept(parser, "TIMES");
    return entry->occurs || cobol_fail(parser->error, entry->start, "a table must have room for an element");
}

static bool take_depending(EntryParser *parser)
{
    accept(parser, "ON");
    return take_reference(parser, &parser->entry->depending_on);
}

/* Keys and indexes take up no room in the record. */
static bool take_keys(EntryParser *parser)
{
    accept(parser, "KEY BY");
    accept(parser, "IS");
    CobolReference key;
    bool taken = take_reference(parser, &key);
    while (taken && is_name(parser->at))
        taken = take_reference(parser, &key);
    return taken;
}

static bool take_redefines(EntryParser *parser)
{
    return take_name(parser, &parser->entry->redefines);
}

static bool take_renames(EntryParser *parser)
{
    return take_reference(parser, &parser->entry->renames) &&
           (!accept(parser, "THRU THROUGH") || take_reference(parser, &parser->entry->renames_through));
}

/* Only a condition has several values. Taking no more than one elsewhere shows up a period that is missing. */
static bool take_value(EntryParser *parser)
{
    accept(parser, "IS ARE");
    do {
        accept(parser, "ALL");
        if (parser->at->kind != COBOL_WORD && parser->at->kind != COBOL_LITERAL)
            return unexpected(parser, "a value");
        if (cobol_is(parser->at, "PIC PICTURE"))
            return cobol_fail(parser->error, parser->entry->start, "the entry lacks its value or its period");
        parser->at++;
    } while ((parser->entry->level == LEVEL_CONDITION && parser->at->kind != COBOL_PERIOD) || accept(parser, "&"));
    return true;
}

static bool take_synchronized(EntryParser *parser)
{
    parser->entry->inherited.synchronized = true;
    accept(parser, "LEFT RIGHT");
    return true;
}

static bool take_blank(EntryParser *parser)
{
    parser->entry->blank_when_zero = true;
    accept(parser, "WHEN");
    return accept(parser, "ZERO ZEROS ZEROES") || unexpected(parser, "ZERO");
}

/* These clauses say nothing of the bytes. */
static bool take_attribute(EntryParser *parser)
{
    accept(parser, "RIGHT");
    return true;
}

static ClauseParser *clause_of(const CobolToken *token)
{
    static const struct {
        const char *words;
        ClauseParser *take;
    } clauses[] = {
        {.words = "PIC PICTURE", .take = take_picture},
        {.words = "USAGE GROUP-USAGE", .take = take_usage},
        {.words = "SIGN", .take = take_sign},
        {.words = "LEADING TRAILING", .take = take_sign_position},
        {.words = "OCCURS", .take = take_occurs},
        {.words = "DEPENDING", .take = take_depending},
        {.words = "ASCENDING DESCENDING INDEXED", .take = take_keys},
        {.words = "REDEFINES", .take = take_redefines},
        {.words = "RENAMES", .take = take_renames},
        {.words = "VALUE VALUES", .take = take_value},
        {.words = "SYNC SYNCHRONIZED SYNCHRONISED", .take = take_synchronized},
        {.words = "BLANK", .take = take_blank},
        {.words = "JUST JUSTIFIED IS EXTERNAL GLOBAL VOLATILE", .take = take_attribute},
    };
    for (size_t i = 0; i < COUNT_OF(clauses); i++)
        if (cobol_is(token, clauses[i].words))
            return clauses[i].take;
    return NULL;
}

static bool take_clause(EntryParser *parser)
{
    if (usage_of(parser->at))
        return take_usage(parser);
    ClauseParser *take = clause_of(parser->at);
    if (!take)
        return unexpected(parser, "a clause or a period");
    parser->at++;
    return take(parser);
}

bool cobol_take_entry(const CobolToken **at, CobolEntry *entry, Error *error)
{
    *entry = (CobolEntry){.start = *at, .level = cobol_level(*at)};
    EntryParser parser = {.at = *at, .entry = entry, .error = error};
    if (!entry->level)
        return unexpected(&parser, "a level number");
    if (entry->level > LEVEL_DEEPEST && entry->level != LEVEL_RENAMES && entry->level != LEVEL_INDEPENDENT &&
        entry->level != LEVEL_CONDITION)
        return cobol_fail(error, *at, "level %u is not supported", entry->level);
    parser.at++;
    if (!accept(&parser, "FILLER") && is_name(parser.at))
        entry->name = parser.at++;
    while (parser.at->kind != COBOL_PERIOD)
        if (!take_clause(&parser))
            return false;
    *at = parser.at + 1;
    entry->following = *at;
    if (entry->depending_on.first && !entry->occurs)
        return cobol_fail(error, entry->start, "DEPENDING ON needs OCCURS");
    bool renames = entry->renames.first != NULL;
    return renames == (entry->level == LEVEL_RENAMES) ||
           cobol_fail(error, entry->start, "RENAMES and level 66 go only with each other");
}
