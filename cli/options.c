#include "cli/options.h"

#include <ctype.h>
#include <stddef.h>

#include "api/option_values.h"
#include "jit/settings/cpu_level.h"
#include "support/suggest.h"

/* These are the sets of commands that take an option. */
enum {
    WATCHING = COMMAND_RUN | COMMAND_DEBUG,
    PACKING = COMMAND_COMPILE | COMMAND_DECOMPILE,
    RUNNING = WATCHING | PACKING,      /* Those two have a training run, and their executables keep some options. */
    EXECUTING = RUNNING | COMMAND_JOB, /* In a job, these options hold for every step. */
    LINKING = RUNNING | COMMAND_INSPECT | COMMAND_LINK,
    ALL = LINKING | COMMAND_ASM
};

#define CPU_LEVEL_CHOICES "x86-64|x86-64-v2|x86-64-v3|x86-64-v4|native"

enum { HELP_COLUMN = 28 };

typedef struct Option {
    const char *name;
    const char *value; /* The help's name for the value: null if there is none, "[=...]" if it is optional. */
    unsigned commands;
    OptionReader *read;
    size_t field; /* The offset of its member in Options. */
    const char *help;
} Option;

static const char vsam_versions[] = "1|2";
static const char reusabilities[] = "none|serial|rent|refr";

static bool read_vsam_version(void *field, const char *value, Error *error)
{
    unsigned index;
    return option_choose(vsam_versions, value, &index, error) && option_read_text(field, value, error);
}

static bool read_reusability(void *field, const char *value, Error *error)
{
    unsigned index;
    bool known = option_choose(reusabilities, value, &index, error);
    *(Reusability *)field = (Reusability)(REUSABILITY_NONE + index);
    return known;
}

static bool read_return_code(void *field, const char *value, Error *error)
{
    enum { HIGHEST_RETURN_CODE = 4095 };
    char *end;
    uint64_t code = strtoull(value, &end, 10);
    if (!isdigit((unsigned char)*value) || *end || code > HIGHEST_RETURN_CODE)
        return FAIL(error, "'%s' is not a return code from 0 to %d", value, HIGHEST_RETURN_CODE);
    *(uint32_t *)field = (uint32_t)code;
    return true;
}

static bool read_ordinal(void *field, const char *value, Error *error)
{
    char *end;
    uint64_t number = strtoull(value, &end, 10);
    if (!isdigit((unsigned char)*value) || *end || number == 0 || number > INT32_MAX)
        return FAIL(error, "'%s' is not a number from 1 on", value);
    *(unsigned *)field = (unsigned)number;
    return true;
}

/* The levels count from 1, and this processor's own stands last among the choices. */
static bool read_cpu_level(void *field, const char *value, Error *error)
{
    unsigned index;
    bool known = option_choose(CPU_LEVEL_CHOICES, value, &index, error);
    *(unsigned *)field = index < HIGHEST_CPU_LEVEL ? index + 1 : host_cpu_level();
    return known;
}

static bool read_optimisations(void *field, const char *value, Error *error)
{
    return jit_parse_optimisations(value, field, error);
}

/* `field` is the whole of Options, since the value "list" asks for a list in place of a run. */
static bool read_jit_parameter(void *field, const char *value, Error *error)
{
    Options *options = field;
    if (strcmp(value, "list") != 0)
        return jit_parse_parameter(value, &options->run.jit.parameters, error);
    options->list_jit_parameters = true;
    return true;
}

static bool read_nothing(void *field, const char *value, Error *error)
{
    (void)field;
    (void)value;
    (void)error;
    return true;
}

#define WHOLE 0
#define INTO(member) offsetof(Options, member)

static const Option table[] = {
    {"--parm", "TEXT", RUNNING, option_read_text, INTO(run.step.parm), "the PARM field"},
    {"--dd", "NAME=PATH[,ATTR...]", ALL, option_read_another, INTO(run.dds),
     "a data set; ATTR: text, binary, recfm=, lrecl=, blksize=, framing=, encoding=, tape, mod, atomic"},
    {"--catalog", "DIR[,ATTR...]", RUNNING, option_read_name, INTO(run.step.data_sets.catalog),
     "where data sets that the program allocates by name are kept"},
    {"--catalog", "DIR[,ATTR...]", COMMAND_JOB | COMMAND_LSP, option_read_name, INTO(run.step.data_sets.catalog),
     "where the data sets that the job names are kept"},
    {"--dd", "DSNAME=PATH[,ATTR...]", COMMAND_JOB, option_read_another, INTO(run.dds),
     "a data set that lies outside the catalog; repeatable"},
    {"--proclib", "DIR", COMMAND_JOB | COMMAND_LSP, option_read_another, INTO(procedure_libraries),
     "a library of procedures and INCLUDE members; repeatable"},
    {"--set", "NAME=VALUE", COMMAND_JOB | COMMAND_LSP, option_read_another, INTO(settings),
     "the value of a JCL symbol; repeatable"},
    {"--layout", "NAME=LAYOUT", COMMAND_JOB, option_read_another, INTO(layouts),
     "the records of a DD or data set, for a --native program: text, raw or a copybook; repeatable"},
    {"--spool", "DIR", COMMAND_JOB, option_read_name, INTO(spool),
     "a file there for each SYSOUT data set, instead of standard output"},
    {"--restart", "STEP", COMMAND_JOB, option_read_name, INTO(restart),
     "begin at this step, as an earlier run had left things"},
    {"--from-job", "N", COMMAND_JOB, read_ordinal, INTO(from_job), "in a file of several jobs, begin at this one"},
    {"--check", NULL, COMMAND_JOB, option_read_flag, INTO(check),
     "run nothing, and report every error and whatever is missing"},
    {"--debug", "STEP", COMMAND_JOB, option_read_name, INTO(step_to_debug), "run this step under the monitor"},
    {"--max-rc", "N", COMMAND_RUN | COMMAND_JOB, read_return_code, INTO(max_rc),
     "exit with 0 for a return code up to N"},
    {"--result", "FILE", COMMAND_RUN | COMMAND_JOB, option_read_name, INTO(result), "write how it ended, as JSON"},
    {"--lib", "DIR", LINKING | COMMAND_JOB | COMMAND_LSP, option_read_another, INTO(run.libraries),
     "where LINK, LOAD and unresolved names look; repeatable"},
    {"--native", "LIBRARY[,ATTR...]", EXECUTING, option_read_another, INTO(run.natives.libraries),
     "C or GnuCOBOL for the names that are left; ATTR: replace=, program=, argument=, callback=; repeatable"},
    {"--confine", NULL, EXECUTING | COMMAND_ASM, option_read_flag, INTO(confine),
     "the program reaches only files that options name"},
    {"--entry", "NAME", LINKING, option_read_name, INTO(run.link.entry), "the entry point, or the member of a library"},
    {"--zap", "FILE", LINKING, option_read_another, INTO(run.zaps),
     "patches in AMASPZAP's NAME, VER and REP statements; repeatable"},
    {"--amode", AMODE_CHOICES, LINKING, option_read_amode, INTO(run.step.amode),
     "the addressing mode, instead of the deck's"},
    {"--abi", DIALECT_CHOICES, ALL | COMMAND_LSP, option_read_dialect, INTO(run.link),
     "whose services the program calls, instead of what it shows"},
    {"--codepage", "NAME", ALL | COMMAND_JOB | COMMAND_EXTRACT | COMMAND_RECORDS | COMMAND_LSP, option_read_name,
     INTO(run.step.codepage), "the EBCDIC page for all text (037; 1047 for z390)"},
    {"--assist", NULL, EXECUTING, option_read_flag, INTO(run.step.z390.assist),
     "carry out the ASSIST instructions, such as XPRNT"},
    {"--ascii", NULL, RUNNING, option_read_flag, INTO(run.step.z390.ascii),
     "z390: the program was assembled with ASCII text"},
    {"--no-init", NULL, RUNNING, option_read_flag, INTO(run.step.z390.no_init),
     "z390: registers and new storage start as zeros"},
    {"--no-load-high", NULL, RUNNING, option_read_flag, INTO(run.step.z390.no_load_high),
     "z390: storage is given out upwards"},
    {"--no-protect", NULL, RUNNING, option_read_flag, INTO(run.step.z390.no_protect),
     "z390: the first 8K may be stored into"},
    {"--no-timing", NULL, RUNNING, option_read_flag, INTO(run.step.z390.no_timing), "z390: the clock stands still"},
    {"--region", "SIZE", EXECUTING, option_read_size, INTO(run.step.region), "a limit on storage, such as 512K or 16M"},
    {"--time", "SECONDS", EXECUTING, option_read_seconds, INTO(run.step.time_limit), "a limit on elapsed time"},
    {"--clock", "TIME", EXECUTING, option_read_clock, INTO(run.step.clock),
     "start a repeatable clock at an ISO 8601 time"},
    {"--svc", "NUMBER=CODE", EXECUTING | COMMAND_INSPECT, option_read_svc_answer, INTO(run.step.svc_answers),
     "make an SVC do nothing but return a code, as in 244=0; repeatable"},
    {"--engine", ENGINE_CHOICES, WATCHING | COMMAND_JOB, option_read_engine, INTO(run.jit.engine),
     "what is translated, and how; auto unless given"},
    {"--trace", "[=FILE]", WATCHING, option_read_text, INTO(run.trace), "print each instruction with its effect"},
    {"--trace-range", "RANGE", WATCHING, option_read_another, INTO(run.ranges_to_trace),
     "trace only a section, or FIRST..LAST; repeatable"},
    {"--stats", NULL, EXECUTING, option_read_flag, INTO(stats), "print figures on translation and time"},
    {"--no-cache", NULL, EXECUTING, option_read_flag, INTO(run.jit.no_cache),
     "neither read nor write kept translations"},
    {"--no-background", NULL, COMMAND_RUN | COMMAND_JOB, option_read_flag, INTO(no_background),
     "do not go on compiling for the cache after the run"},
    {"--disable", "NAME[,NAME...]", WATCHING | COMMAND_COMPILE, read_optimisations, INTO(run.jit.disabled),
     "switch optimisations of the JIT off, or all"},
    {"--jit-param", "NAME=VALUE", WATCHING | COMMAND_COMPILE, read_jit_parameter, WHOLE,
     "set one of the JIT's thresholds; 'list' shows them"},
    {"--dump-ir", "FILE", WATCHING, option_read_name, INTO(run.jit.ir_path), "write the LLVM IR of each region"},
    {"--perf-map", NULL, WATCHING, option_read_flag, INTO(run.jit.perf_map),
     "name native code for perf, in /tmp/perf-PID.map"},
    {"-x", "FILE", COMMAND_DEBUG | COMMAND_JOB, option_read_another, INTO(command_files),
     "monitor commands to run first"},
    {"--disassemble", NULL, COMMAND_INSPECT, option_read_flag, INTO(disassemble),
     "print a listing of the code and the data"},
    {"--graph", NULL, COMMAND_INSPECT, option_read_flag, INTO(graph), "print the flow graph, for Graphviz"},
    {"--range", "RANGE", COMMAND_INSPECT, option_read_another, INTO(ranges_to_show),
     "limit those to a section, or to FIRST..LAST; repeatable"},
    {"--json", NULL, COMMAND_INSPECT, option_read_flag, INTO(json), "print the facts as JSON"},
    {"--layout", "FILE[:NAME]", COMMAND_RECORDS, option_read_name, INTO(layout),
     "show the fields of a DSECT or a COBOL copybook"},
    {"--csv", NULL, COMMAND_RECORDS, option_read_flag, INTO(csv), "with a layout: a header, and a row for each record"},
    {"--json", NULL, COMMAND_RECORDS, option_read_flag, INTO(json), "with a layout: an object a line"},
    {"--range", "RANGE", COMMAND_RECORDS, option_read_another, INTO(ranges_to_show),
     "only these records, such as 7, 1..20 or 500..; repeatable"},
    {"--rdw", NULL, COMMAND_RECORDS, option_read_flag, INTO(with_descriptors),
     "a variable record begins with its 4-byte descriptor"},
    {"--catalog", "DIR[,ATTR...]", COMMAND_RECORDS, option_read_name, INTO(run.step.data_sets.catalog),
     "where the data set is, if PATH is its name"},
    {"-o", "FILE", COMMAND_ASM, option_read_name, INTO(output), "where to write the deck, instead of ./NAME.obj"},
    {"--listing", "FILE", COMMAND_ASM, option_read_name, INTO(listing), "where to write the listing"},
    {"-o", "FILE", COMMAND_LINK, option_read_name, INTO(output), "where to write the load module"},
    {"--map", NULL, COMMAND_LINK, option_read_flag, INTO(map), "print where each section and entry point lies"},
    {"--let", NULL, COMMAND_LINK, option_read_flag, INTO(run.link.allow_unresolved),
     "write the module though names are unresolved"},
    {"--ncal", NULL, COMMAND_LINK, option_read_flag, INTO(run.link.no_call),
     "leave unresolved names so, and search no library"},
    {"--reus", reusabilities, COMMAND_LINK, read_reusability, INTO(reusability),
     "how far one copy of the module can be shared"},
    {"-o", "FILE", COMMAND_COMPILE, option_read_name, INTO(output), "where to write the executable"},
    {"-o", "FILE", COMMAND_DECOMPILE, option_read_name, INTO(output), "where to write the C"},
    {"--exact", NULL, COMMAND_DECOMPILE, option_read_flag, INTO(exact),
     "keep every register exact wherever an instruction can fail"},
    {"--train", NULL, PACKING, option_read_flag, INTO(train),
     "run once first, with the given --dd and --parm, for a profile"},
    {"--member", "NAME", PACKING, option_read_another, INTO(members),
     "include a module that the program is not seen to fetch; repeatable"},
    {"--cpu", CPU_LEVEL_CHOICES, COMMAND_COMPILE, read_cpu_level, INTO(cpu_level),
     "the oldest processor that gets compiled code"},
    {"--shared", NULL, COMMAND_COMPILE, option_read_flag, INTO(shared),
     "make a module that GnuCOBOL can CALL, as in --shared datefmt.asm -o DATEFMT.so"},
    {"--argument", "LAYOUT", COMMAND_COMPILE, option_read_another, INTO(arguments),
     "with --shared, for each argument in turn: auto, text, raw, a DSECT's name or a copybook"},
    {"-o", "DIR", COMMAND_EXTRACT, option_read_name, INTO(output), "unpack into this directory, instead of listing"},
    {"--text", NULL, COMMAND_EXTRACT, option_read_flag, INTO(as_text),
     "unpack source and other text as lines of UTF-8"},
    {"-I", "DIR", ALL | COMMAND_JOB | COMMAND_RECORDS | COMMAND_LSP, option_read_another, INTO(run.include_directories),
     "a directory or container of macros and COPY members; repeatable"},
    {"--sysparm", "TEXT", ALL | COMMAND_RECORDS | COMMAND_LSP, option_read_text, INTO(run.sysparm),
     "the value of &SYSPARM in source"},
    {"--zvsam", vsam_versions, ALL | COMMAND_LSP, read_vsam_version, INTO(run.zvsam),
     "z390: the version of its VSAM macros, as in --zvsam 2"},
    {"--stdio", NULL, COMMAND_LSP, read_nothing, WHOLE,
     "use standard input and output, as always; some editors say so"},
    {"--help", NULL, ALL | COMMAND_JOB | COMMAND_EXTRACT | COMMAND_RECORDS | COMMAND_SERVER, option_read_flag,
     INTO(help), "print this help"},
};

static bool value_is_optional(const Option *option)
{
    return option->value && *option->value == '[';
}

static const Option *find_option(const char *name, CommandId command, Error *error)
{
    Suggestion suggestion = {.typed = name};
    bool of_another = false;
    for (const Option *option = table; option < table + COUNT_OF(table); option++) {
        if (!strcmp(option->name, name) && option->commands & command)
            return option;
        of_another |= !strcmp(option->name, name);
        if (option->commands & command && option->name[1] == '-')
            suggest_consider(&suggestion, option->name);
    }
    if (of_another)
        error_format(error, "%s is an option of another command", name);
    else if (suggestion.best)
        error_format(error, "unknown option %s; did you mean %s?", name, suggestion.best);
    else
        error_format(error, "unknown option %s", name);
    return NULL;
}

/* Finds the option, and the value that stands in the same argument: --name=VALUE or -IVALUE. */
static const Option *split_argument(const char *argument, CommandId command, const char **value, Error *error)
{
    size_t length = strcspn(argument, "=");
    *value = argument[length] ? argument + length + 1 : NULL;
    for (const Option *option = table; option < table + COUNT_OF(table); option++) {
        if (option->name[1] != '-' && option->name[1] == argument[1] && option->commands & command) {
            *value = argument[2] ? argument + 2 : NULL;
            return option;
        }
    }
    char *name = alloc_format("%.*s", (int)length, argument);
    const Option *option = find_option(strcmp(name, "-h") ? name : "--help", command, error);
    free(name);
    return option;
}

/* Reads the option at `*arguments`, and moves on to its value if that is the next argument. */
static bool take_option(Options *options, CommandId command, char ***arguments, Error *error)
{
    const char *value;
    const Option *option = split_argument(**arguments, command, &value, error);
    if (!option)
        return false;
    if (value && !option->value)
        return FAIL(error, "%s takes no value", option->name);
    if (!value && option->value && !value_is_optional(option)) {
        ++*arguments;
        value = **arguments;
        if (!value)
            return FAIL(error, "%s needs a value: %s %s", option->name, option->name, option->value);
    }
    if (!option->read((char *)options + option->field, value ? value : "", error))
        return FAIL_AGAIN(error, "%s: %s", option->name, error->message);
    return true;
}

bool options_parse(Options *options, CommandId command, char **arguments, Error *error)
{
    for (bool only_files = false; *arguments; arguments++) {
        const char *argument = *arguments;
        /* Standard input may have attributes, as in -,binary. */
        if (only_files || *argument != '-' || !argument[1] || (argument[1] == ',' && command == COMMAND_RECORDS))
            VEC_PUSH(&options->run.files, strcmp(argument, "-") == 0 ? "/dev/stdin" : argument);
        else if (!strcmp(argument, "--"))
            only_files = true;
        else if (!take_option(options, command, &arguments, error))
            return false;
    }
    options->run.jit.samples = options->stats;
    bool needs_files = !options->help && !options->list_jit_parameters && !(command & COMMAND_WITHOUT_FILES);
    if (needs_files && !options->run.files.count)
        return FAIL(error, "no file is named");
    return true;
}

void options_free(Options *options)
{
    run_options_free(&options->run);
    VEC_FREE(&options->ranges_to_show);
    VEC_FREE(&options->command_files);
    VEC_FREE(&options->procedure_libraries);
    VEC_FREE(&options->settings);
    VEC_FREE(&options->layouts);
    VEC_FREE(&options->members);
    VEC_FREE(&options->arguments);
}

void options_print_help(CommandId command, FILE *out)
{
    for (const Option *option = table; option < table + COUNT_OF(table); option++) {
        if (!(option->commands & command))
            continue;
        int width = fprintf(out, "  %s%s%s", option->name, value_is_optional(option) ? "" : " ",
                            option->value ? option->value : "");
        fprintf(out, "%*s%s\n", MAX(HELP_COLUMN - width, 1), "", option->help);
    }
}
