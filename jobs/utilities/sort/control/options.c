/* See z/OS DFSORT Application Programming Guide (SC23-6878), "OPTION control statement". */
#include "jobs/utilities/sort/control/options.h"

#include "dataset/sort/sorter.h"
#include "support/word_list.h"

/* These tune DFSORT's use of storage and devices, or its messages. The sort here is always stable, as with EQUALS. */
static const char idle_options[] =
    "ARESALL ARESINV AVGRLEN BSAM CHECK CHKPT CINV CKPT COBEXIT DSA DSPSIZE DYNALLOC DYNAPCT DYNSPC EQUALS EXITCK "
    "FILSZ FLAG HIPRMAX LIST LISTX MOSIZE MOWRK MSG MSGPRT NOBLKSET NOCHECK NOCINV NOEQUALS NOFLAG NOLIST NOLISTX "
    "NOMOWRK NOOUTREL NOOUTSEC NOSDB NOSTIMER NOVERIFY NOWRKREL NOWRKSEC NOZSORT ODMAXBF OUTREL OUTSEC RESALL RESET "
    "RESINV SDB SIZE SMF SOLRF SPANINC STIMER USEWKDD VERIFY VSAMEMT VSAMIO WORK WRKREL WRKSEC ZSORT";

enum { USUAL_YEARS_PAST = 80 };

void sort_options_init(const SortReader *reader, SortOptions *options)
{
    *options = (SortOptions){.stop_after = UINT64_MAX, .memory = SORTER_USUAL_MEMORY, .zoned_plus = 0xF};
    options->collation.first_year = reader->now.year - USUAL_YEARS_PAST;
    for (size_t byte = 0; byte < COUNT_OF(options->collation.table); byte++)
        options->collation.table[byte] = (uint8_t)byte;
}

unsigned sort_as_return_code(SortReader *reader, const SortOperand *value)
{
    if (!word_is_exactly(value->text, "RC0 RC4 RC16"))
        sort_fail(reader, value->place, "RC0, RC4 or RC16 is expected here");
    return (unsigned)strtoul(value->text + strlen("RC"), NULL, 10);
}

const char **sort_as_names(SortReader *reader, const SortOperand *value, const char *prefix, size_t *count)
{
    SortCursor list = sort_cursor(reader, value);
    const char **names = sort_allocate(reader, sort_operands_left(&list), sizeof *names);
    for (*count = 0; !sort_at_end(&list); list.at++) {
        const char *name = sort_as_name(reader, list.at);
        /* FILES=OUT means SORTOUT, and FILES=1 means SORTOF1. */
        const char *start = *prefix && strcmp(name, "OUT") == 0 ? "SORT" : prefix;
        char *whole = sort_allocate(reader, strlen(start) + strlen(name) + 1, 1);
        stpcpy(stpcpy(whole, start), name);
        names[(*count)++] = whole;
    }
    return names;
}

/* Reads MAX, or a number of bytes that may end in K or M. */
static size_t read_memory(SortReader *reader, const SortOperand *value)
{
    if (strncmp(value->text, "MAX", strlen("MAX")) == 0)
        return SORTER_USUAL_MEMORY;
    size_t digits = strspn(value->text, "0123456789");
    const char *unit = value->text + digits;
    if (*unit && !word_is_exactly(unit, "K M"))
        sort_fail(reader, value->place, "a size such as 256M, or MAX, is expected here");
    SortOperand number = {.kind = SYNTAX_WORD, .place = value->place, .text = sort_copy(reader, value->text, digits)};
    return sort_as_number(reader, &number, 1, UINT32_MAX) << (*unit == 'M' ? 20 : *unit == 'K' ? 10 : 0);
}

/* Reads the first year of the century window, or how many years ago that was. */
static unsigned read_first_year(SortReader *reader, const SortOperand *value)
{
    unsigned number = (unsigned)sort_as_number(reader, value, 0, 3000);
    if (number > 100 && number < 1000)
        sort_fail(reader, value->place, "up to 100 years, or a year from 1000 to 3000, is expected here");
    return number <= 100 ? reader->now.year - number : number;
}

static bool take_switch(SortCursor *cursor, SortOptions *options)
{
    const struct {
        const char *on, *off;
        bool *setting;
    } switches[] = {
        {"COPY", "", &options->copies},
        {"VLSHRT", "NOVLSHRT", &options->takes_short_records},
        {"VLSCMP", "NOVLSCMP", &options->compares_short_fields},
        {"VLLONG", "NOVLLONG", &options->cuts_long_records},
        {"ABEND", "NOABEND", &options->abends},
        {"NOSZERO", "SZERO", &options->collation.zeros_are_equal},
        {"CHALT", "NOCHALT", &options->collation.characters_too},
    };
    for (size_t i = 0; i < COUNT_OF(switches); i++) {
        bool is_on = sort_take_word(cursor, switches[i].on);
        if (is_on || sort_take_word(cursor, switches[i].off)) {
            *switches[i].setting = is_on;
            return true;
        }
    }
    if (!sort_take_word(cursor, "ZDPRINT NZDPRINT"))
        return false;
    options->zoned_plus = *cursor->at[-1].text == 'Z' ? 0xF : 0xC;
    return true;
}

bool sort_option_take(SortCursor *cursor, SortOptions *options)
{
    SortReader *reader = cursor->reader;
    const SortOperand *value;
    if ((value = sort_take_value(cursor, "SKIPREC")))
        options->skipped = sort_as_number(reader, value, 0, INT64_MAX);
    else if ((value = sort_take_value(cursor, "STOPAFT")))
        options->stop_after = sort_as_number(reader, value, 1, INT64_MAX);
    else if ((value = sort_take_value(cursor, "MAINSIZE CORE")))
        options->memory = read_memory(reader, value);
    else if ((value = sort_take_value(cursor, "Y2PAST CENTWIN CENTURY")))
        options->collation.first_year = read_first_year(reader, value);
    else if ((value = sort_take_value(cursor, "NULLOUT")))
        options->empty_code = sort_as_return_code(reader, value);
    else if ((value = sort_take_value(cursor, "OVFLO")))
        options->overflow_code = sort_as_return_code(reader, value);
    else if ((value = sort_take_value(cursor, "PAD")))
        options->padding_code = sort_as_return_code(reader, value);
    else if ((value = sort_take_value(cursor, "TRUNC")))
        options->truncation_code = sort_as_return_code(reader, value);
    else if ((value = sort_take_value(cursor, "SORTIN")))
        options->input_dd = sort_as_name(reader, value);
    else if ((value = sort_take_value(cursor, "SORTOUT")))
        options->output_dd = sort_as_name(reader, value);
    else if ((value = sort_take_value(cursor, "MSGDDN MSGDD")))
        options->message_dd = sort_as_name(reader, value);
    else if ((value = sort_take_value(cursor, "SORTDD")))
        options->prefix = sort_as_name(reader, value);
    else if ((value = sort_take_value(cursor, "MERGEIN")))
        options->merged_dds = sort_as_names(reader, value, "", &options->merged_count);
    else
        return take_switch(cursor, options) || sort_take_value(cursor, idle_options) ||
               sort_take_word(cursor, idle_options);
    return true;
}
