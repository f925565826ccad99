#include "jobs/native/files/layout_rules.h"

#include <fnmatch.h>

#include "api/declarations.h"

#define SELECTOR_KEYWORD ",when="

/* Takes `,when=POSITION:TEXT` out of a layout's attributes. */
static bool take_selector(LayoutRule *rule, char *layout, const Codepage *page, Error *error)
{
    char *start = strstr(layout, SELECTOR_KEYWORD), *colon;
    if (!start)
        return true;
    unsigned long position = strtoul(start + strlen(SELECTOR_KEYWORD), &colon, 10);
    size_t length = *colon == ':' ? strcspn(colon + 1, ",") : 0;
    if (position == 0 || position > LONGEST_LAYOUT || length == 0)
        return FAIL(error, "when= needs a position from 1 and a text, as in when=1:H");
    rule->selector_offset = (uint32_t)position - 1;
    if (!codepage_from_utf8(page, colon + 1, length, &rule->selector, error))
        return false;
    const char *rest = colon + 1 + length;
    memmove(start, rest, strlen(rest) + 1);
    return true;
}

static bool load_rule(LayoutRule *rule, const RunOptions *options, const Codepage *page, Error *error)
{
    char *layout = strchr(rule->pattern, '=');
    if (!layout || layout == rule->pattern || !layout[1])
        return FAIL(error, "the form is NAME=LAYOUT, with the name of a DD or a data set");
    *layout++ = '\0';
    if (!take_selector(rule, layout, page, error) ||
        !declaration_load(options, NULL, page, layout, &rule->declaration, error))
        return false;
    const Declaration *declaration = &rule->declaration;
    if (declaration->form == DECLARED_NOTHING || declaration->length || declaration->is_kept)
        return FAIL(error, "auto, length= and kept are for arguments, and not for records");
    return true;
}

bool layout_rules_load(LayoutRules *rules, const Strings *texts, const RunOptions *options, const Codepage *page,
                       Error *error)
{
    VEC_EACH (text, texts) {
        VEC_PUSH(rules, (LayoutRule){.pattern = alloc_string(*text)});
        if (!load_rule(&VEC_LAST(rules), options, page, error))
            return FAIL_AGAIN(error, "--layout %s: %s", *text, error->message);
    }
    return true;
}

void layout_rules_free(LayoutRules *rules)
{
    VEC_EACH (rule, rules) {
        free(rule->pattern);
        declaration_free(&rule->declaration);
        VEC_FREE(&rule->selector);
    }
    VEC_FREE(rules);
}

bool layout_rule_is_for(const LayoutRule *rule, const Dd *dd)
{
    return fnmatch(rule->pattern, dd->name, FNM_CASEFOLD) == 0 ||
           fnmatch(rule->pattern, dd->parts.items[0].dsname, FNM_CASEFOLD) == 0;
}
