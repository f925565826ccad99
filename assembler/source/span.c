#include "assembler/source/span.h"

#include "assembler/source/limits.h"

size_t span_count(TextSpan span, char character)
{
    size_t count = 0;
    for (size_t i = 0; i < span.length; i++)
        if (span.text[i] == character)
            count++;
    return count;
}

bool span_is(TextSpan span, const char *word)
{
    for (size_t i = 0; i < span.length; i++)
        if (!word[i] || upper(span.text[i]) != word[i])
            return false;
    return !word[span.length];
}

bool span_is_among(TextSpan span, const char *words)
{
    for (const char *word = words; *word; word += strspn(word, " ")) {
        size_t length = strcspn(word, " ");
        if (length == span.length && !strncasecmp(word, span.text, length))
            return true;
        word += length;
    }
    return false;
}

TextSpan span_trim_start(TextSpan span)
{
    while (span_begins(span, ' '))
        span = span_drop_first(span, 1);
    return span;
}

TextSpan span_trim_end(TextSpan span)
{
    while (span.length && span.text[span.length - 1] == ' ')
        span.length--;
    return span;
}

TextSpan span_symbol(TextSpan text)
{
    size_t length = 0;
    if (text.length && is_letter(text.text[0]))
        while (length < text.length && is_alphanumeric(text.text[length]))
            length++;
    return (TextSpan){text.text, length};
}

bool span_is_symbol(TextSpan text)
{
    return text.length && text.length <= LONGEST_SYMBOL && span_symbol(text).length == text.length;
}

/* Tells whether a closing apostrophe ends the operand, with nothing but a number or variable symbols before it. */
static bool closes_soon(const char *at, const char *end)
{
    while (at < end && (is_alphanumeric(*at) || is_one_of(*at, "&.+-")))
        at++;
    return at < end && *at == '\'' && (at + 1 == end || is_one_of(at[1], " ,)"));
}

bool span_quote_opens_string(TextSpan text, const char *quote)
{
    /* An attribute reference has one of the attributes' letters before its apostrophe, and something behind it. */
    const char *end = span_end(text);
    if (quote == text.text || quote + 1 == end || !is_one_of(upper(quote[-1]), "LTKNDISO"))
        return true;
    /* The letter must stand alone, which that in FD'1' or CL&N'A' does not. */
    if (quote - 1 > text.text && (is_alphanumeric(quote[-2]) || quote[-2] == '&'))
        return true;
    /* D and L are types of constant too: D'&X' and L'&X' are constants, where D'&X and L'&X are attributes. */
    if (quote[1] == '&')
        return is_one_of(upper(quote[-1]), "DL") && closes_soon(quote + 1, end);
    /* What has attributes is a symbol, a literal or the location counter. */
    return !is_letter(quote[1]) && quote[1] != '=' && quote[1] != '*';
}

const char *span_string_close(TextSpan text, const char *quote)
{
    const char *end = span_end(text);
    /* This counts the parentheses of a subscript, in which an attribute may stand: '&LIST(N'&LIST)' is one string. */
    unsigned subscripts = 0;
    for (const char *at = quote + 1; at < end; at++) {
        if (*at == '&' && at + 1 < end) {
            /* This moves to the last character of && or of a variable symbol, which a subscript may follow. */
            at += at[1] == '&' ? 1 : span_symbol(span_between(at + 1, end)).length;
            if (!subscripts && *at != '&' && at + 1 < end && at[1] == '(') {
                subscripts = 1;
                at++;
            }
        } else if (subscripts && (*at == '(' || *at == ')')) {
            subscripts = *at == '(' ? subscripts + 1 : subscripts - 1;
        } else if (*at == '\'' && (!subscripts || span_quote_opens_string(text, at))) {
            /* Two apostrophes in a row stand for one, and close nothing. */
            if (at + 1 == end || at[1] != '\'')
                return at;
            at++;
        }
    }
    return end;
}

char span_take_character(TextSpan *rest)
{
    char character = rest->text[0];
    bool is_pair = (character == '\'' || character == '&') && rest->length > 1 && rest->text[1] == character;
    *rest = span_drop_first(*rest, is_pair ? 2 : 1);
    return character;
}

const char *span_find_outside(TextSpan text, const char *stops)
{
    const char *end = span_end(text);
    unsigned depth = 0;
    for (const char *at = text.text; at < end; at++) {
        if (is_alphanumeric(*at))
            continue;
        if (!depth && is_one_of(*at, stops))
            return at;
        if (*at == '(')
            depth++;
        else if (*at == ')' && depth)
            depth--;
        at = span_skip_string(text, at);
        if (at == end)
            break;
    }
    return end;
}

bool span_next_operand(TextSpan *rest, TextSpan *operand)
{
    if (!rest->text)
        return false;
    const char *comma = span_find_outside(*rest, ",");
    *operand = span_between(rest->text, comma);
    *rest = comma == span_end(*rest) ? (TextSpan){0} : span_between(comma + 1, span_end(*rest));
    return true;
}
