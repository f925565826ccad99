#include "api/option_values.h"

#include <ctype.h>
#include <locale.h>
#include <strings.h>

#include "svc/host/alarm.h"

enum { LONGEST_TIME_SECONDS = 1000000000 };

bool option_read_flag(void *field, const char *value, Error *error)
{
    (void)value;
    (void)error;
    *(bool *)field = true;
    return true;
}

bool option_read_text(void *field, const char *value, Error *error)
{
    (void)error;
    *(const char **)field = value;
    return true;
}

bool option_read_name(void *field, const char *value, Error *error)
{
    return *value ? option_read_text(field, value, error) : FAIL(error, "the value is empty");
}

bool option_read_another(void *field, const char *value, Error *error)
{
    const char *name = NULL;
    if (!option_read_name(&name, value, error))
        return false;
    VEC_PUSH((Strings *)field, name);
    return true;
}

bool option_choose(const char *choices, const char *value, unsigned *index, Error *error)
{
    *index = 0;
    for (const char *word = choices; *word; ++*index) {
        size_t length = strcspn(word, "|");
        if (strlen(value) == length && !strncasecmp(word, value, length))
            return true;
        word += length;
        if (*word == '|')
            word++;
    }
    return FAIL(error, "'%s' is not one of %s", value, choices);
}

bool option_read_engine(void *field, const char *value, Error *error)
{
    unsigned index;
    if (!option_choose(ENGINE_CHOICES, value, &index, error))
        return false;
    *(Engine *)field = (Engine)index;
    return true;
}

bool option_read_amode(void *field, const char *value, Error *error)
{
    unsigned index;
    if (!option_choose(AMODE_CHOICES, value, &index, error))
        return false;
    *(unsigned *)field = index ? 31 : 24;
    return true;
}

bool option_read_dialect(void *field, const char *value, Error *error)
{
    LinkOptions *link = field;
    unsigned index;
    if (!option_choose(DIALECT_CHOICES, value, &index, error))
        return false;
    link->force_dialect = true;
    link->dialect = index ? DIALECT_Z390 : DIALECT_MVS;
    return true;
}

bool option_read_size(void *field, const char *value, Error *error)
{
    static const char units[] = "KMG";
    char *end;
    uint64_t number = strtoull(value, &end, 10);
    const char *unit = *end ? strchr(units, toupper((unsigned char)*end)) : NULL;
    unsigned shift = 0;
    if (unit) {
        shift = 10 * (unsigned)(unit - units + 1);
        end++;
    }
    if (toupper((unsigned char)*end) == 'B')
        end++;
    if (!isdigit((unsigned char)*value) || *end)
        return FAIL(error, "'%s' is not a size, such as 512K or 16M", value);
    *(uint64_t *)field = MIN(number, UINT32_MAX) << shift;
    return true;
}

bool option_read_seconds(void *field, const char *value, Error *error)
{
    char *end;
    /* The process that embeds deckhand may have a locale with a decimal comma. */
    locale_t plain = alloc_checked(newlocale(LC_NUMERIC_MASK, "C", NULL));
    double seconds = strtod_l(value, &end, plain);
    freelocale(plain);
    /* The comparison is written so that a NaN fails it. */
    if (*end || !(seconds > 0))
        return FAIL(error, "'%s' is not a number of seconds above 0, such as 30 or 0.5", value);
    *(uint64_t *)field = (uint64_t)MAX(1, MIN(seconds, LONGEST_TIME_SECONDS) * SECOND);
    return true;
}

bool option_read_svc_answer(void *field, const char *value, Error *error)
{
    enum { SVC_EXIT = 3 };
    char *equals, *end = NULL;
    uint64_t number = strtoull(value, &equals, 10), code = 0;
    if (isdigit((unsigned char)*value) && *equals == '=' && isdigit((unsigned char)equals[1]))
        code = strtoull(equals + 1, &end, 10);
    if (!end || *end || number >= SVC_COUNT || code > UINT32_MAX)
        return FAIL(error, "'%s' is not an SVC's number up to 255 and a return code, such as 244=0", value);
    if (number == SVC_EXIT)
        return FAIL(error, "SVC 3 (EXIT) cannot be given an answer, since programs end through it");
    ((SvcAnswer *)field)[number] = (SvcAnswer){.given = true, .code = (uint32_t)code};
    return true;
}

bool option_read_clock(void *field, const char *value, Error *error)
{
    return clock_parse(value, field, error);
}
