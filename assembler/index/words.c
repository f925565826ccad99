#include "assembler/index/words.h"

#include "assembler/conditional/functions.h"

enum { NO_CONSTANT = -1 };

typedef struct WordScan {
    TextSpan field;
    const char *at, *end;
    FieldSyntax syntax;
    int depth;          /* So many parentheses are open. */
    int constant_depth; /* At this depth, letters are the type and the modifiers of a constant or a literal. */
    const char *joined; /* Text that begins here is joined to the variable symbol before it. */
    bool at_operation;  /* The attribute O' has just been passed. */
    WordReceiver *receive;
    void *context;
} WordScan;

FieldSyntax words_syntax_of(const char *directive)
{
    static const struct {
        FieldSyntax syntax;
        const char *directives;
    } syntaxes[] = {
        {FIELD_OF_CONSTANTS, "DC DS DXD"},
        {FIELD_OF_REMARKS, "AEJECT AELSE AEND ANOP COM CSECT CXD DSECT EJECT LOCTR LTORG MACRO MEND MEXIT REPRO RSECT"},
        {FIELD_OF_OPTIONS, "ACALL ACONTROL AENTRY AEXIT AINSERT AMODE AREAD CATTR EXITCTL POP PRINT PUNCH PUSH RMODE "
                           "TITLE XATTR"},
        {FIELD_OF_SET_EXPRESSIONS,
         "ACASE ACTR AELSEIF AGO AGOB AIF AIFB ASELECT AUNTIL AWHEN AWHILE SETA SETAF SETB SETC SETCF"},
        {FIELD_OF_DECLARATIONS, "GBLA GBLB GBLC LCLA LCLB LCLC"},
        {FIELD_OF_EXTERNALS, "EXTRN WXTRN"},
        {FIELD_OF_MEMBER, "COPY"},
        {FIELD_OF_OPERATION, "OPSYN"},
    };
    for (size_t i = 0; i < COUNT_OF(syntaxes); i++)
        if (span_is_among(span_from_string(directive), syntaxes[i].directives))
            return syntaxes[i].syntax;
    return FIELD_OF_EXPRESSIONS;
}

/* Hands over the text from `start` up to the cursor, unless it is empty. */
static void give(const WordScan *scan, const char *start, WordKind kind, WordRole role)
{
    if (scan->at > start)
        scan->receive(scan->context, span_between(start, scan->at), kind, role);
}

static char ahead(const WordScan *scan, size_t distance)
{
    return (char)(distance < (size_t)(scan->end - scan->at) ? scan->at[distance] : 0);
}

static void skip_alphanumerics(WordScan *scan)
{
    while (is_alphanumeric(ahead(scan, 0)))
        scan->at++;
}

static bool begins_operand(const WordScan *scan, const char *at)
{
    return !scan->depth && (at == scan->field.text || at[-1] == ',');
}

/* Takes an ampersand, with the variable symbol that it begins or the second ampersand of a pair. */
static void take_ampersand(WordScan *scan)
{
    const char *start = scan->at++;
    if (ahead(scan, 0) == '&') {
        scan->at++;
    } else if (is_letter(ahead(scan, 0))) {
        skip_alphanumerics(scan);
        bool declares = scan->syntax == FIELD_OF_DECLARATIONS && begins_operand(scan, start);
        give(scan, start, WORD_VARIABLE, declares ? WORD_DEFINES : WORD_USES);
        if (ahead(scan, 0) == '.')
            scan->at++;
        scan->joined = scan->at;
    } else if (ahead(scan, 0) == '(') {
        /* The text within &(...) is part of a name. */
        scan->joined = scan->at + 1;
    }
}

/* Takes the string whose apostrophe is at the cursor. Its first piece begins at `start`, with the type before it. */
static void take_string(WordScan *scan, const char *start)
{
    const char *close = span_string_close(scan->field, scan->at);
    while (scan->at < close) {
        if (*scan->at == '&' && is_letter(ahead(scan, 1))) {
            give(scan, start, WORD_STRING, WORD_USES);
            const char *variable = scan->at++;
            skip_alphanumerics(scan);
            give(scan, variable, WORD_VARIABLE, WORD_USES);
            start = scan->at;
        } else {
            scan->at += *scan->at == '&' && ahead(scan, 1) == '&' ? 2 : 1;
        }
    }
    scan->at = close < scan->end ? close + 1 : close;
    give(scan, start, WORD_STRING, WORD_USES);
}

/* z390 writes strings between quotation marks or exclamation marks too. */
static void take_z390_string(WordScan *scan, const char *start)
{
    const char *close = memchr(scan->at + 1, *scan->at, (size_t)(scan->end - scan->at - 1));
    scan->at = close ? close + 1 : scan->end;
    give(scan, start, WORD_STRING, WORD_USES);
}

static bool is_operator_or_function(const WordScan *scan, TextSpan word)
{
    if (span_is_among(word, "EQ NE LT GT LE GE AND OR XOR NOT SLA SLL SRA SRL INDEX FIND"))
        return true;
    char name[sizeof "SYSATTRA"] = "";
    for (size_t i = 0; word.length < sizeof name && i < word.length; i++)
        name[i] = upper(word.text[i]);
    const BuiltInFunction *function = function_find(name);
    return function && (ahead(scan, 0) == '(' || (function->has_operator_form && ahead(scan, 0) == ' '));
}

/* Hands over the name that has just been passed, as what the syntax makes of it. */
static void give_name(WordScan *scan, const char *start)
{
    bool stands_first = begins_operand(scan, start);
    WordKind kind = WORD_SYMBOL;
    WordRole role = WORD_USES;
    if (scan->at_operation || scan->syntax == FIELD_OF_OPERATION) {
        kind = WORD_MACRO;
    } else if (scan->syntax == FIELD_OF_MEMBER) {
        /* z390 lets the file's extension follow. */
        if (ahead(scan, 0) == '.')
            scan->at = scan->end;
        kind = WORD_MEMBER;
    } else if (scan->syntax == FIELD_OF_OPTIONS || (scan->syntax == FIELD_OF_SET_EXPRESSIONS &&
                                                    is_operator_or_function(scan, span_between(start, scan->at)))) {
        kind = WORD_KEYWORD;
    } else if (scan->syntax == FIELD_OF_MACRO_OPERANDS && stands_first && ahead(scan, 0) == '=') {
        kind = WORD_VARIABLE;
        role = WORD_SELECTS;
    } else if (scan->syntax == FIELD_OF_DECLARATIONS && stands_first) {
        kind = WORD_VARIABLE;
        role = WORD_DEFINES;
    } else if (scan->syntax == FIELD_OF_EXTERNALS) {
        role = WORD_DEFINES;
    }
    give(scan, start, kind, role);
}

static void take_alphanumerics(WordScan *scan)
{
    const char *start = scan->at;
    skip_alphanumerics(scan);
    char next = ahead(scan, 0);
    bool follows_subscript = start - scan->field.text >= 2 && start[-1] == '.' && start[-2] == ')';
    bool is_joined = start == scan->joined || follows_subscript || next == '&';
    if (next == '\'' && !span_quote_opens_string(scan->field, scan->at)) {
        scan->at++;
        give(scan, start, WORD_TYPE, WORD_USES);
        scan->at_operation = upper(*start) == 'O' && is_letter(ahead(scan, 0));
        return;
    }
    if (scan->depth == scan->constant_depth) {
        give(scan, start, WORD_TYPE, WORD_USES);
    } else if (next == '\'') {
        take_string(scan, start);
    } else if (is_joined) {
        /* The letters are only a piece of some name. */
    } else if (is_digit(*start)) {
        give(scan, start, WORD_NUMBER, WORD_USES);
    } else {
        give_name(scan, start);
    }
    scan->at_operation = false;
}

static void take_punctuation(WordScan *scan)
{
    const char *start = scan->at++;
    bool in_literal = scan->syntax != FIELD_OF_CONSTANTS || scan->constant_depth > 0;
    if (*start == '(') {
        scan->depth++;
    } else if (*start == ')' && scan->depth) {
        scan->depth--;
    } else if (*start == '=' && (start == scan->field.text || is_one_of(start[-1], ",(='+-"))) {
        scan->constant_depth = scan->depth;
    } else if (*start == '.' && scan->syntax == FIELD_OF_SET_EXPRESSIONS && !scan->depth && is_letter(ahead(scan, 0))) {
        skip_alphanumerics(scan);
        /* Between strings, a period joins a function or an attribute on. */
        if (is_one_of(ahead(scan, 0), "('"))
            scan->at = start + 1;
        else
            give(scan, start, WORD_SEQUENCE_SYMBOL, WORD_USES);
    }
    bool ends_literal =
        scan->depth < scan->constant_depth || (scan->depth == scan->constant_depth && is_one_of(*start, ",+-*/ "));
    if (in_literal && ends_literal)
        scan->constant_depth = scan->syntax == FIELD_OF_CONSTANTS ? 0 : NO_CONSTANT;
}

void words_divide(TextSpan field, FieldSyntax syntax, WordReceiver *receive, void *context)
{
    WordScan scan = {
        .field = field,
        .at = field.text,
        .end = span_end(field),
        .syntax = syntax,
        .constant_depth = syntax == FIELD_OF_CONSTANTS ? 0 : NO_CONSTANT,
        .receive = receive,
        .context = context,
    };
    while (scan.at < scan.end && syntax != FIELD_OF_REMARKS) {
        if (*scan.at == '&')
            take_ampersand(&scan);
        else if (*scan.at == '\'' && span_quote_opens_string(field, scan.at))
            take_string(&scan, scan.at);
        else if (is_one_of(*scan.at, "\"!") && scan.depth == scan.constant_depth)
            take_z390_string(&scan, scan.at);
        else if (is_alphanumeric(*scan.at))
            take_alphanumerics(&scan);
        else
            take_punctuation(&scan);
    }
}
