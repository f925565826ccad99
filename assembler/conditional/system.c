#include "assembler/conditional/system.h"

#include "assembler/conditional/evaluate.h"
#include "assembler/conditional/strings.h"
#include "assembler/ordinary/program.h"

static const MacroFrame *frame_of(const Scan *scan)
{
    return scan->as->expander->frame;
}

/*
 * Returns the location counter that is in use, or within a macro the one that was in use at its call. It may be NULL.
 */
static const LocationCounter *counter_of(const Scan *scan)
{
    return frame_of(scan)->macro ? frame_of(scan)->counter : scan->as->program->counter;
}

static Datum name_text(const AsmName *name)
{
    return datum_text(span_from_string(name ? name->text : ""));
}

static Datum call_index(Scan *scan)
{
    return datum_text(string_format(scan, "%04u", frame_of(scan)->index));
}

static Datum call_depth(Scan *scan)
{
    return datum_number((int32_t)frame_of(scan)->depth);
}

static Datum section_name(Scan *scan)
{
    return name_text(counter_of(scan) ? counter_of(scan)->section->name : NULL);
}

static Datum counter_name(Scan *scan)
{
    return name_text(counter_of(scan) ? counter_of(scan)->name : NULL);
}

static Datum section_type(Scan *scan)
{
    const AsmSection *section = counter_of(scan) ? counter_of(scan)->section : NULL;
    if (!section)
        return datum_text(SPAN(""));
    if (section->kind == ASM_SECTION_CONTROL)
        return datum_text(section->read_only ? SPAN("RSECT") : SPAN("CSECT"));
    return datum_text(section->kind == ASM_SECTION_COMMON ? SPAN("COM") : SPAN("DSECT"));
}

/* &SYSMAC(0) is the current macro, &SYSMAC(1) its caller, and so on out to open code. */
static Datum macro_name(Scan *scan)
{
    int32_t level = 0;
    if (scan_accept(scan, '(')) {
        level = evaluate_number(scan);
        /* A further subscript selects within the name, which is a list of one item. */
        while (scan_accept(scan, ','))
            if (evaluate_number(scan) != 1)
                level = -1;
        scan_expect(scan, ')');
    }
    const MacroFrame *frame = frame_of(scan);
    for (; frame && level; level--)
        frame = frame->caller;
    if (!frame)
        return datum_text(SPAN(""));
    return frame->macro ? name_text(frame->macro->name) : datum_text(SPAN("OPEN CODE"));
}

/* Converts the host's UTF-8 to a string of conditional assembly. */
static Datum host_text(Scan *scan, const char *utf8)
{
    size_t string = string_begin(scan);
    charset_from_utf8(&scan->as->charset, (const uint8_t *)utf8, MIN(strlen(utf8), (size_t)LONGEST_STRING),
                      &scan->as->expander->text);
    return datum_text(string_end(scan, string));
}

static Datum parameter(Scan *scan)
{
    return host_text(scan, scan->as->options->sysparm ? scan->as->options->sysparm : "");
}

static Datum system_id(Scan *scan)
{
    return host_text(scan, scan->as->options->system_id ? scan->as->options->system_id : "Linux");
}

/* This chooses between z390's two sets of VSAM macros. */
static Datum vsam_version(Scan *scan)
{
    return host_text(scan, scan->as->options->zvsam ? scan->as->options->zvsam : "1");
}

static Datum source_path(Scan *scan)
{
    return host_text(scan, scan->as->source->path);
}

static Datum library_path(Scan *scan)
{
    return host_text(scan, scan->origin->line->file->path);
}

static Datum next_statement(Scan *scan)
{
    return datum_text(string_format(scan, "%08u", scan->as->statement_number + 1));
}

static Datum sequence_field(Scan *scan)
{
    const LogicalLine *line = origin_in_open_code(scan->origin)->line;
    TextSpan card = line->file->cards[line->card];
    size_t start = MIN(card.length, (size_t)SEQUENCE_COLUMN);
    return datum_text(
        string_format(scan, "%-8.*s", (int)(MIN(card.length, (size_t)CARD_COLUMNS) - start), card.text + start));
}

static Datum last_severity(Scan *scan)
{
    return datum_text(string_format(scan, "%03d", scan->as->expander->last_macro_severity));
}

static Datum highest_severity(Scan *scan)
{
    return datum_text(string_format(scan, "%03d", scan->as->expander->highest_mnote));
}

static Datum option_rent(Scan *scan)
{
    return datum_truth(scan->as->program->is_reentrant);
}

static Datum option_off(Scan *scan)
{
    (void)scan;
    return datum_truth(false);
}

/* A variable without a function has a fixed text, in which strftime() fills in the time of the assembly. */
static const struct SystemVariable {
    const char *name;
    Datum (*read)(Scan *scan);
    const char *text;
    bool is_extension; /* Only z390 has the variable, so a source may declare one of its own with that name. */
} variables[] = {
    {.name = "SYSNDX", .read = call_index},
    {.name = "SYSECT", .read = section_name},
    {.name = "SYSLOC", .read = counter_name},
    {.name = "SYSSTYP", .read = section_type},
    {.name = "SYSNEST", .read = call_depth},
    {.name = "SYSMAC", .read = macro_name},
    {.name = "SYSPARM", .read = parameter},
    {.name = "SYSSTMT", .read = next_statement},
    {.name = "SYSSEQF", .read = sequence_field},
    {.name = "SYSM_SEV", .read = last_severity},
    {.name = "SYSM_HSEV", .read = highest_severity},
    {.name = "SYSIN_DSN", .read = source_path},
    {.name = "SYSLIB_DSN", .read = library_path},
    {.name = "SYSOPT_DBCS", .read = option_off},
    {.name = "SYSOPT_RENT", .read = option_rent},
    {.name = "SYSOPT_XOBJECT", .read = option_off},
    {.name = "SYSOPT_OPTABLE", .text = "UNI"},
    {.name = "SYSOPT_CURR_OPTABLE", .text = "UNI"},
    {.name = "SYSZVSAM", .read = vsam_version, .is_extension = true},
    {.name = "SYSCICS", .read = option_off, .is_extension = true},
    {.name = "SYSCICS_PROLOG", .read = option_off, .is_extension = true},
    {.name = "SYSCICS_EPILOG", .read = option_off, .is_extension = true},
    {.name = "SYSEDF", .read = option_off, .is_extension = true},
    {.name = "SYSTRACE", .text = "", .is_extension = true},
    {.name = "SYSTEM_JAVA", .text = "", .is_extension = true},
    {.name = "SYSDATE", .text = "%m/%d/%y"},
    {.name = "SYSDATC", .text = "%Y%m%d"},
    {.name = "SYSTIME", .text = "%H.%M"},
    {.name = "SYSCLOCK", .text = "%Y-%m-%d %H:%M:%S.000000"},
    {.name = "SYSASM", .text = "DECKHAND"},
    {.name = "SYSVER", .text = "1.6.0"}, /* Macros test this for the release of HLASM whose language they may use. */
    {.name = "SYSTEM_ID", .read = system_id},
    {.name = "SYSJOB", .text = "(NOJOB)"},
    {.name = "SYSSTEP", .text = "(NOSTEP)"},
    {.name = "SYSIN_MEMBER", .text = ""},
    {.name = "SYSIN_VOLUME", .text = ""},
    {.name = "SYSLIB_MEMBER", .text = ""},
    {.name = "SYSLIB_VOLUME", .text = ""},
    {.name = "SYSADATA_DSN", .text = ""},
    {.name = "SYSADATA_MEMBER", .text = ""},
    {.name = "SYSADATA_VOLUME", .text = ""},
    {.name = "SYSLIN_DSN", .text = ""},
    {.name = "SYSLIN_MEMBER", .text = ""},
    {.name = "SYSLIN_VOLUME", .text = ""},
    {.name = "SYSPRINT_DSN", .text = ""},
    {.name = "SYSPRINT_MEMBER", .text = ""},
    {.name = "SYSPRINT_VOLUME", .text = ""},
    {.name = "SYSPUNCH_DSN", .text = ""},
    {.name = "SYSPUNCH_MEMBER", .text = ""},
    {.name = "SYSPUNCH_VOLUME", .text = ""},
    {.name = "SYSTERM_DSN", .text = ""},
    {.name = "SYSTERM_MEMBER", .text = ""},
    {.name = "SYSTERM_VOLUME", .text = ""},
};

static const struct SystemVariable *find(const AsmName *name)
{
    if (strncmp(name->text, "SYS", strlen("SYS")) != 0)
        return NULL;
    for (size_t i = 0; i < COUNT_OF(variables); i++)
        if (!strcmp(variables[i].name, name->text))
            return &variables[i];
    return NULL;
}

const char *system_variable_name(size_t number)
{
    if (number < COUNT_OF(variables))
        return variables[number].name;
    return number == COUNT_OF(variables) ? "SYSLIST" : NULL;
}

bool system_variable_exists(const AsmName *name)
{
    const struct SystemVariable *variable = find(name);
    return (variable && !variable->is_extension) || !strcmp(name->text, "SYSLIST");
}

bool system_variable_read(Scan *scan, const AsmName *name, Datum *value, int32_t *count)
{
    const struct SystemVariable *variable = find(name);
    if (!variable)
        return false;
    char text[CARD_COLUMNS] = "";
    if (variable->text)
        strftime(text, sizeof text, variable->text, &scan->as->options->time);
    *value = variable->read ? variable->read(scan) : host_text(scan, text);
    if (count && variable->read == macro_name)
        *count = (int32_t)frame_of(scan)->depth + 1;
    return true;
}
