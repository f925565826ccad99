/*
 * A native routine, which gives assembler programs regular expressions. postcode.asm calls it.
 *
 *     cc -shared -fPIC matches.c $(pkg-config --cflags deckhand) -o matches.so
 *     deckhand run postcode.asm --native matches.so --parm 'SW1A 2AA'
 */
#include <deckhand.h>
#include <regex.h>

deckhand_routine MATCHES;

/* CALL MATCHES,(TEXT,PATTERN),VL returns 0 if the text matches, and otherwise 4. Each has 40 characters. */
deckhand_status MATCHES(void *context, deckhand_machine *machine, int32_t *return_code)
{
    (void)context;
    deckhand_address arguments[2];
    char text[160], pattern[160];
    deckhand_status status = deckhand_get_arguments(machine, arguments, 2, NULL);
    if (status == DECKHAND_OK)
        status = deckhand_get_text(machine, arguments[0], 40, text, sizeof text);
    if (status == DECKHAND_OK)
        status = deckhand_get_text(machine, arguments[1], 40, pattern, sizeof pattern);
    if (status != DECKHAND_OK)
        return status;

    regex_t expression;
    if (regcomp(&expression, pattern, REG_EXTENDED | REG_NOSUB) != 0)
        return deckhand_raise_abend(machine, 0, 100, 0, "the pattern is no regular expression");
    *return_code = regexec(&expression, text, 0, NULL, 0) == 0 ? 0 : 4;
    regfree(&expression);
    return DECKHAND_OK;
}
