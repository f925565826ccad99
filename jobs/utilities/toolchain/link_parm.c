#include "jobs/utilities/toolchain/link_parm.h"

#include "jobs/utilities/core/utility.h"
#include "support/word_list.h"

/* These are named without their NO. OVLY goes without saying where there are OVERLAY statements. */
#define IDLE_OPTIONS                                                                                                   \
    "ALIASES ALIGN2 CASE COMPAT COMPRESS DC DCBS EDIT EXTATTR FETCHOPT FILL GID HOBSET INFO LINECT LISTPRIV MAXBLK "   \
    "MSGLEVEL NE OL OVLY PATHMODE RES SIZE SSI STORENX STRIPCL STRIPSEC TERM TEST TRAP UID UPCASE WKSPACE XCAL"

static bool read_word(const ParmOption *option, char word[NAME_SIZE], Error *error)
{
    return name_parse(word, option->value, strlen(option->value)) ||
           FAIL(error, "the option %s needs a value of 1 to 8 characters", option->name);
}

/* Each degree includes those below it: REUS, then RENT, then REFR. */
static void read_reusability(LinkParm *parm, const char *degree, bool is_on)
{
    if (!is_on || word_is(degree, "NONE")) {
        parm->refreshable = false;
        parm->reenterable &= word_is(degree, "REFR");
        parm->reusable &= word_is(degree, "REFR RENT");
        return;
    }
    parm->reusable = true;
    parm->reenterable |= word_is(degree, "RENT REFR");
    parm->refreshable |= word_is(degree, "REFR");
}

static bool read_option(const ParmOption *option, LinkParm *parm, Error *error)
{
    bool has_no = strncmp(option->name, "NO", 2) == 0;
    const char *name = has_no ? option->name + 2 : option->name;
    bool is_on = !has_no && !word_is(option->value, "NO OFF");
    if (word_is(name, "AMODE RMODE"))
        return read_word(option, word_is(name, "AMODE") ? parm->amode : parm->rmode, error);
    if (word_is(name, "AC"))
        return read_word(option, parm->authorisation, error);
    if (word_is(name, "EP NAME"))
        return read_word(option, word_is(name, "EP") ? parm->entry : parm->name, error);
    if (word_is(name, "DYNAM SCTR SIGN SYMTRACE OPTIONS EXITS"))
        return !is_on || FAIL(error, "the option %s is not supported", name);

    if (word_is(name, "CALL NCAL"))
        parm->calls = is_on && word_is(name, "CALL");
    else if (word_is(name, "LIST"))
        parm->lists = is_on;
    else if (word_is(name, "MAP XREF"))
        parm->maps |= is_on;
    else if (word_is(name, "PRINT"))
        parm->prints = is_on;
    else if (word_is(name, "LET") && *option->value && is_on)
        parm->let = (unsigned)strtoul(option->value, NULL, 10);
    else if (word_is(name, "LET"))
        parm->let = is_on ? UTILITY_ERROR : UTILITY_WARNING;
    else if (word_is(name, "REUS RENT REFR"))
        read_reusability(parm, *option->value && is_on ? option->value : name, is_on);
    else if (!word_is(name, IDLE_OPTIONS))
        memcpy(parm->unknown, option->name, PARM_NAME_SIZE);
    return true;
}

bool link_parm_read(const char *text, LinkParm *parm, Error *error)
{
    *parm = (LinkParm){.calls = true, .prints = true, .let = UTILITY_WARNING};
    for (ParmOption option; parm_next(&text, &option);)
        if (!read_option(&option, parm, error))
            return false;
    return true;
}
