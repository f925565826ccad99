/*
 * The assembler as a program of a job: SYSIN and the macros of SYSLIB in, a deck and a listing out.
 */
#include "assembler/assembler.h"
#include "jobs/utilities/core/dd_input.h"
#include "jobs/utilities/core/dd_output.h"
#include "jobs/utilities/core/parm.h"
#include "jobs/utilities/toolchain/programs.h"
#include "support/text.h"
#include "support/word_list.h"

typedef enum Request { NOT_WANTED, WANTED_BY_DEFAULT, WANTED } Request;

/* IBM's assemblers differ in where the deck goes, and in their message numbers. */
typedef struct AssemblerModel {
    const char *name;
    const char *object_dd;
    const char *object_place; /* A caller's list of other DD names has the object DD in the place of this name. */
    Request object, deck;     /* These hold unless an option says otherwise. */
    const char *bad_option, *bad_dd;
} AssemblerModel;

static const AssemblerModel high_level = {.name = "ASMA90",
                                          .object_dd = "SYSLIN",
                                          .object_place = "SYSLIN",
                                          .object = WANTED_BY_DEFAULT,
                                          .bad_option = "ASMA400W",
                                          .bad_dd = "ASMA417C"};
/* Installations of Assembler H differ in their default, so it has both. */
static const AssemblerModel assembler_h = {.name = "IEV90",
                                           .object_dd = "SYSLIN",
                                           .object_place = "SYSLIN",
                                           .object = WANTED_BY_DEFAULT,
                                           .deck = WANTED_BY_DEFAULT,
                                           .bad_option = "ASMA400W",
                                           .bad_dd = "ASMA417C"};
static const AssemblerModel assembler_xf = {.name = "IFOX00",
                                            .object_dd = "SYSGO",
                                            .object_place = "SYSUT4",
                                            .deck = WANTED_BY_DEFAULT,
                                            .bad_option = "IFO258",
                                            .bad_dd = "IFO256"};

/* These are named without their NO. The assembler itself obeys or warns of the first, as it does in *PROCESS. */
#define PROCESS_OPTIONS "ALIGN RENT COMPAT CPAT SECTALGN TRANSLATE TR EBCDIC ASCII CE CA CU UNICODE"
#define IDLE_OPTIONS                                                                                                   \
    "ALOGIC ASA BATCH BUFSIZE BUF CODEPAGE CP DXREF DX ESD FAIL FLAG FOLD INFO LANGUAGE LANG LIBMAC LMAC LINECOUNT "   \
    "LINECNT LC MACHINE MAC MCALL MLOGIC MSGLEVEL MXREF MX NUMBER NUM OPTABLE OP PCONTROL PC PESTOP RA2 RLD RXREF RX " \
    "SIZE SZ STMT SUPRWARN SUP TEST THREAD THR TYPECHECK TC USING US WORKFILE XREF YFLAG"
#define UNSUPPORTED_OPTIONS "GOFF XOBJECT ADATA DBCS EXIT EX PROFILE PROF"

typedef struct StepAssembly {
    Request object, deck;
    bool lists, uses_terminal;
    char *sysparm;
    Bytes process; /* These are the options for the assembler itself, each followed by a comma. */
    char unknown[PARM_NAME_SIZE], unsupported[PARM_NAME_SIZE]; /* Each is the last such option, or empty. */
} StepAssembly;

/* SYSPARM('A,B') has quotes, within which two stand for one. */
static char *unquoted(const char *value)
{
    size_t length = strlen(value);
    if (length < 2 || value[0] != '\'' || value[length - 1] != '\'')
        return alloc_string(value);
    char *text = alloc_zeroed(length, 1), *to = text;
    for (size_t i = 1; i + 1 < length; i += value[i] == '\'' ? 2 : 1)
        *to++ = value[i];
    return text;
}

static void pass_to_assembler(StepAssembly *step, const char *name, const char *value)
{
    char *text = *value ? alloc_format("%s(%s),", name, value) : alloc_format("%s,", name);
    bytes_append(&step->process, text, strlen(text));
    free(text);
}

static void read_option(StepAssembly *step, const ParmOption *option)
{
    bool is_on = strncmp(option->name, "NO", 2) != 0;
    const char *name = is_on ? option->name : option->name + 2;
    if (word_is(name, "OBJECT OBJ LOAD")) {
        step->object = is_on ? WANTED : NOT_WANTED;
    } else if (word_is(name, "DECK")) {
        step->deck = is_on ? WANTED : NOT_WANTED;
    } else if (word_is(name, "LIST")) {
        step->lists = is_on;
    } else if (word_is(name, "TERMINAL TERM")) {
        step->uses_terminal = is_on;
    } else if (word_is(name, "SYSPARM")) {
        free(step->sysparm);
        step->sysparm = unquoted(option->value);
    } else if (word_is(name, "ALGN")) {
        pass_to_assembler(step, is_on ? "ALIGN" : "NOALIGN", "");
    } else if (word_is(name, PROCESS_OPTIONS)) {
        pass_to_assembler(step, option->name, option->value);
    } else if (word_is(name, UNSUPPORTED_OPTIONS)) {
        if (is_on)
            memcpy(step->unsupported, option->name, PARM_NAME_SIZE);
    } else if (!word_is(name, IDLE_OPTIONS)) {
        memcpy(step->unknown, option->name, PARM_NAME_SIZE);
    }
}

static void read_options(StepAssembly *step, const char *parm)
{
    for (ParmOption option; parm_next(&parm, &option);)
        read_option(step, &option);
}

/* PARM ranks above the options in the DD ASMAOPT, where a line that starts with * is a comment. */
static bool read_all_options(Utility *utility, StepAssembly *step, Error *error)
{
    UtilityCards cards = {0};
    bool is_read = !data_sets_find(utility->sets, "ASMAOPT") || utility_read_cards(utility, "ASMAOPT", &cards, error);
    VEC_EACH (card, &cards)
        if (**card != '*')
            read_options(step, *card);
    utility_free_cards(&cards);
    read_options(step, utility->parm);
    if (step->process.count > 0)
        VEC_LAST(&step->process) = '\0';
    return is_read;
}

static void free_options(StepAssembly *step)
{
    free(step->sysparm);
    VEC_FREE(&step->process);
}

/* Control characters are kept, since a constant may hold any byte. */
static bool append_line(const Codepage *codepage, Record record, Bytes *source)
{
    VEC_RESERVE(source, (size_t)record.length * UTF8_MAX + 1);
    uint8_t *to = source->items + source->count;
    for (size_t i = 0; i < record.length;) {
        size_t run = codepage_is_double_byte(codepage)
                         ? codepage_run_to_utf8(codepage, record.bytes + i, record.length - i, &to)
                         : 0;
        int32_t character = codepage->to_unicode[record.bytes[i]];
        if (run == 0 && (character == CODEPAGE_NONE || character == '\n' || character == '\r'))
            return false;
        if (run == 0)
            to += utf8_encode((uint32_t)character, to);
        i += MAX(run, (size_t)1);
    }
    while (to > source->items + source->count && to[-1] == ' ')
        to--;
    *to++ = '\n';
    source->count = (size_t)(to - source->items);
    return true;
}

static bool read_source(Utility *utility, Bytes *source, Error *error)
{
    DdInput input;
    if (!dd_input_open(&input, utility->sets, utility_ddname(utility, "SYSIN"), NULL, NULL, error))
        return false;
    VEC_RESERVE(source, 1);
    IoStatus status = IO_OK;
    for (Record record; status == IO_OK && (status = dd_input_next(&input, &record, error)) == IO_OK;) {
        if (!append_line(utility->codepage, record, source)) {
            status = IO_FAIL(IO_BAD_RECORD, error, "it has a line end, or a byte that is no character");
            stream_explain(input.stream, stream_record_number(input.stream) + 1, error);
        }
    }
    dd_input_close(&input);
    return status == IO_END;
}

static Assembly *assemble_source(Utility *utility, const StepAssembly *step, const Bytes *source)
{
    VEC(const char *) libraries = {0};
    const Dd *syslib = data_sets_find(utility->sets, utility_ddname(utility, "SYSLIB"));
    for (size_t i = 0; syslib && i < syslib->parts.count && syslib->parts.items[i].medium == MEDIUM_PATH; i++)
        VEC_PUSH(&libraries, syslib->parts.items[i].path);
    AssemblerOptions options = {.directories = libraries.items,
                                .directory_count = libraries.count,
                                .codepage = utility->codepage,
                                .sysparm = step->sysparm,
                                .process = (const char *)step->process.items,
                                .listing = step->lists,
                                .without_table = true};
    Clock *clock = &utility->task->step->clock;
    time_t local = (time_t)(clock_peek(clock) / TOD_SECOND) - TOD_SECONDS_BEFORE_1970 + clock_zone(clock);
    gmtime_r(&local, &options.time);
    Assembly *assembly = assemble(utility_ddname(utility, "SYSIN"), source->items, source->count, &options);
    VEC_FREE(&libraries);
    return assembly;
}

/* A deck that is wanted only by default is left out if its DD is missing, or would print it. */
static bool write_deck(Utility *utility, const char *ddname, Request request, const Bytes *deck, Error *error)
{
    static const RecordFormat cards = {.recfm = RECFM_F | RECFM_BLOCKED, .lrecl = CARD_BYTES};
    const Dd *dd = data_sets_find(utility->sets, ddname);
    bool has_place = dd && (dd->fault || dd->parts.items[0].medium != MEDIUM_SYSOUT);
    if (request == NOT_WANTED || (request == WANTED_BY_DEFAULT && !has_place))
        return true;
    Stream *output = dd_output_open_binary(utility->sets, ddname, NULL, &cards, error);
    if (!output)
        return false;
    for (size_t at = 0; at < deck->count; at += CARD_BYTES) {
        if (stream_put(output, (Record){deck->items + at, CARD_BYTES}, error) != IO_OK) {
            stream_abandon(output);
            return false;
        }
    }
    return stream_close(output, error);
}

/* The host hears of faults at once, as it does from `deckhand asm`, since a listing may go to a file. */
static void show_results(Utility *utility, const StepAssembly *step, const Assembly *assembly)
{
    Bytes text = {0};
    diagnostics_render(&assembly->diagnostics, &text);
    VEC_EACH (fault, &assembly->diagnostics)
        if (fault->severity >= SEVERITY_WARNING)
            host_warn(utility->task->step->host, "%s: %s:%u: %s: %s", utility->name, fault->location.path,
                      fault->location.line, severity_name(fault->severity), fault->message);
    if (step->lists)
        utility_print_lines(utility, &assembly->listing);
    const char *terminal_dd = utility_ddname(utility, "SYSTERM");
    if (step->uses_terminal && data_sets_find(utility->sets, terminal_dd)) {
        Utility terminal;
        utility_begin(&terminal, utility->task, utility->name);
        terminal.message_dd = terminal_dd;
        utility_print_lines(&terminal, &text);
        utility_end(&terminal);
        utility->return_code = MAX(utility->return_code, terminal.return_code);
    }
    utility->return_code = MAX(utility->return_code, (unsigned)assembly->severity);
    VEC_FREE(&text);
}

static bool assemble_dds(Utility *utility, const AssemblerModel *model, const StepAssembly *step, Error *error)
{
    Bytes source = {0};
    Assembly *assembly = read_source(utility, &source, error) ? assemble_source(utility, step, &source) : NULL;
    VEC_FREE(&source);
    if (!assembly)
        return false;
    show_results(utility, step, assembly);
    const char *object_dd = utility_ddname(utility, model->object_place);
    if (strcmp(object_dd, model->object_place) == 0)
        object_dd = model->object_dd;
    bool is_written = assembly->severity >= SEVERITY_ERROR ||
                      (write_deck(utility, object_dd, step->object, &assembly->deck, error) &&
                       write_deck(utility, utility_ddname(utility, "SYSPUNCH"), step->deck, &assembly->deck, error));
    assembly_free(assembly);
    return is_written;
}

static void enter_model(Task *task, const AssemblerModel *model)
{
    Utility utility;
    utility_begin(&utility, task, model->name);
    utility_take_parameters(&utility);
    StepAssembly step = {.object = model->object, .deck = model->deck, .lists = true};
    Error error = {0};
    bool has_options = read_all_options(&utility, &step, &error);
    if (*step.unknown)
        utility_report(&utility, UTILITY_WARNING, "%s the option %s is not known, and is ignored", model->bad_option,
                       step.unknown);
    if (*step.unsupported)
        utility_report(&utility, UTILITY_TERMINAL, "%s the option %s is not supported", model->bad_option,
                       step.unsupported);
    else if (!has_options || !assemble_dds(&utility, model, &step, &error))
        utility_report(&utility, UTILITY_TERMINAL, "%s %s", model->bad_dd, error.message);
    error_clear(&error);
    free_options(&step);
    utility_end(&utility);
}

void asma90_enter(Task *task)
{
    enter_model(task, &high_level);
}

void iev90_enter(Task *task)
{
    enter_model(task, &assembler_h);
}

void ifox00_enter(Task *task)
{
    enter_model(task, &assembler_xf);
}

void assembler_check(const StatementCheck *check)
{
    StepAssembly step = {0};
    read_options(&step, check->parm);
    if (*step.unsupported) {
        char *message = alloc_format("the option %s is not supported", step.unsupported);
        check->report(check->context, NULL, 0, 0, message);
        free(message);
    }
    free_options(&step);
}
