#include "debugger/monitor/commands.h"

#include <ctype.h>
#include <strings.h>

#include "debugger/monitor/code_commands.h"
#include "debugger/monitor/data_commands.h"
#include "debugger/monitor/display_commands.h"
#include "debugger/monitor/examine_command.h"
#include "debugger/monitor/info_commands.h"
#include "debugger/monitor/point_commands.h"
#include "debugger/monitor/run_commands.h"
#include "debugger/monitor/task_commands.h"
#include "support/ascii.h"
#include "support/suggest.h"

enum { SUMMARY_COLUMN = 38, LONGEST_QUOTED = 40 };

/* Repetition tells what an empty line on a terminal does after a command. */
typedef enum Repetition {
    REPEAT_NEVER,
    REPEAT_SAME,   /* The command is repeated with its arguments. */
    REPEAT_ONWARD, /* The command is repeated without its arguments, and so goes on where it left off. */
} Repetition;

typedef struct MonitorCommand {
    const char *name;
    const char *alias; /* This short name wins even if other commands begin with it. It may be null. */
    MonitorAction *action;
    Repetition repeat;
    MonitorEffect effect;
    bool yields;           /* A beginning that it shares with a command above it means that other command. */
    const char *arguments; /* If this synopsis is empty, any argument is refused before the action is called. */
    const char *summary;   /* A command without a summary is another name for an earlier one, and is not listed. */
    const char *details;   /* `help COMMAND` prints this text, which ends with examples. */
} MonitorCommand;

static MonitorAction show_help, show_info, quit;

/* Each table ends with a row that has no name. */
static const MonitorCommand commands[] = {
    {.name = "break",
     .alias = "b",
     .action = monitor_break,
     .arguments = "[PLACE] [if CONDITION]",
     .summary = "stop before the instruction at a place",
     .details = "A name that is not in storage waits for a module that has it.\n"
                "  break PAYCALC+1A4\n  break payroll.asm:52\n  break LOOP if R10 == 2\n"},
    {.name = "tbreak",
     .action = monitor_tbreak,
     .arguments = "[PLACE] [if CONDITION]",
     .summary = "the same, once",
     .details = "  tbreak EOF\n"},
    {.name = "watch",
     .alias = "w",
     .action = monitor_watch,
     .arguments = "PLACE [LENGTH] [if CONDITION]",
     .summary = "stop when storage or a register changes",
     .details = "Shows the old value, the new one and the instruction that made the change.\n"
                "  watch TOTAL\n  watch 12(R13) 8\n  watch R5 if R5 < 0\n"},
    {.name = "catch",
     .action = monitor_catch,
     .arguments = "svc [N] | abend [CODE] [if CONDITION]",
     .summary = "stop before an SVC, or at a failure that the program would catch",
     .details = "A program check counts as the abend that it would cause. 'continue' lets the program have it.\n"
                "  catch svc\n  catch svc 35\n  catch abend\n  catch abend S0C7 if R5 > 100\n"},
    {.name = "condition",
     .action = monitor_condition,
     .arguments = "N [CONDITION]",
     .summary = "change or remove a point's condition",
     .details = "  condition 1 COUNT > 100\n  condition 1\n"},
    {.name = "ignore",
     .action = monitor_ignore,
     .arguments = "N COUNT",
     .summary = "let a point's next hits pass",
     .details = "Only a hit whose condition holds is counted.\n  ignore 1 999\n  ignore 1 0\n"},
    {.name = "commands",
     .action = monitor_commands,
     .arguments = "[N...]",
     .summary = "give points the commands that follow, up to 'end'",
     .details = "They are carried out at each hit, up to the first that lets the program run. Without a number, the\n"
                "latest point gets them. With the line 'silent', the stop itself is not shown.\n"
                "  commands 1\n  silent\n  print TOTAL\n  continue\n  end\n"},
    {.name = "delete",
     .alias = "d",
     .action = monitor_delete,
     .arguments = "[N...]",
     .summary = "remove those points, or all",
     .details = "  delete 2 3\n  delete display 1\n"},
    {.name = "disable",
     .alias = "dis",
     .action = monitor_disable,
     .arguments = "[N...]",
     .summary = "keep them, but do not stop at them",
     .details = "  disable 1\n  disable display 1\n"},
    {.name = "enable",
     .action = monitor_enable,
     .arguments = "[N...]",
     .summary = "stop at them again",
     .details = "  enable 1\n  enable display 1\n"},

    {.name = "continue",
     .alias = "c",
     .action = monitor_continue,
     .effect = MONITOR_RESUMES,
     .repeat = REPEAT_SAME,
     .arguments = "",
     .summary = "run on; after an abend, try the instruction again",
     .details = "Ctrl-C stops the program.\n  continue\n"},
    {.name = "step",
     .alias = "s",
     .action = monitor_step,
     .effect = MONITOR_RESUMES,
     .repeat = REPEAT_SAME,
     .arguments = "[N]",
     .summary = "run one instruction, or N",
     .details = "  step\n  step 20\n"},
    {.name = "next",
     .alias = "n",
     .action = monitor_next,
     .effect = MONITOR_RESUMES,
     .repeat = REPEAT_SAME,
     .arguments = "[N]",
     .summary = "the same, with a call counting as one",
     .details = "A call is BAL, BALR, BAS, BASR, BRAS, BRASL, BASSM or a LINK.\n  next\n"},
    {.name = "stepi",
     .alias = "si",
     .action = monitor_step,
     .effect = MONITOR_RESUMES,
     .repeat = REPEAT_SAME,
     .arguments = "[N]",
     .details = "The same as step.\n  stepi\n"},
    {.name = "nexti",
     .alias = "ni",
     .action = monitor_next,
     .effect = MONITOR_RESUMES,
     .repeat = REPEAT_SAME,
     .arguments = "[N]",
     .details = "The same as next.\n  nexti\n"},
    {.name = "finish",
     .alias = "fin",
     .action = monitor_finish,
     .effect = MONITOR_RESUMES,
     .repeat = REPEAT_SAME,
     .arguments = "",
     .summary = "run until the present routine returns",
     .details = "  finish\n"},
    {.name = "until",
     .alias = "u",
     .action = monitor_until,
     .effect = MONITOR_RESUMES,
     .repeat = REPEAT_SAME,
     .arguments = "[PLACE]",
     .summary = "run to a place, or out of a loop",
     .details =
         "It also stops if the routine returns. Without a place it is next, but does not stop after a branch back.\n"
         "  until DONE\n  until\n"},
    {.name = "jump",
     .alias = "j",
     .action = monitor_jump,
     .effect = MONITOR_RESUMES,
     .arguments = "PLACE",
     .summary = "continue from another place",
     .details = "  jump READ\n  jump PC+6\n"},
    {.name = "run",
     .alias = "r",
     .action = monitor_run,
     .effect = MONITOR_RESUMES,
     .arguments = "",
     .summary = "start the program again and run it",
     .details = "Points stay. Output files that are still open are left as they were.\n  run\n"},
    {.name = "start",
     .action = monitor_start,
     .effect = MONITOR_RESUMES,
     .arguments = "",
     .summary = "start it again, stopped at the entry point",
     .details = "  start\n"},

    {.name = "print",
     .alias = "p",
     .action = monitor_print,
     .repeat = REPEAT_SAME,
     .arguments = "EXPRESSION",
     .summary = "show a value, by its type if it has one",
     .details =
         "'help expressions' describes them. The name of a DSECT shows all its fields.\n"
         "  print TOTAL\n  print R5 * 2\n  print PL4(8(R9))\n  print A(TOTAL)\n  print RECORD\n  print RECORD(R9)\n"},
    {.name = "display",
     .action = monitor_display,
     .arguments = "[/FORMAT] [EXPRESSION]",
     .summary = "show a value at every stop",
     .details = "With a format of the command x, it shows storage as that does. Alone, it shows all displays now.\n"
                "  display TOTAL\n  display RECORD\n  display/3i PC\n"},
    {.name = "undisplay",
     .yields = true,
     .action = monitor_undisplay,
     .arguments = "[N...]",
     .summary = "remove those displays, or all",
     .details = "  undisplay 1\n"},
    {.name = "x",
     .action = monitor_examine,
     .repeat = REPEAT_ONWARD,
     .arguments = "[/COUNT FORMAT] [PLACE [LENGTH]]",
     .summary = "show storage",
     .details = "Formats: x hexadecimal with EBCDIC, c characters, d binary numbers, a addresses, p packed, z zoned, f "
                "float,\n"
                "i instructions. LENGTH, or a letter b, h, w or g for 1, 2, 4 or 8, is the length of one item.\n"
                "  x R13 72\n  x/p TOTAL\n  x/4p 0(R9) 3\n  x/8dh TABLE\n  x/f RATE\n"},
    {.name = "disassemble",
     .alias = "disas",
     .action = monitor_disassemble,
     .repeat = REPEAT_ONWARD,
     .arguments = "[PLACE [, END | , +LENGTH]]",
     .summary = "show instructions",
     .details = "  disassemble\n  disassemble PAYCALC+1A0\n  disassemble LOOP, DONE\n  disassemble LOOP, +32\n"},
    {.name = "list",
     .alias = "l",
     .action = monitor_list,
     .repeat = REPEAT_ONWARD,
     .arguments = "[PLACE | LINE]",
     .summary = "show the source",
     .details = "  list\n  list LOOP\n  list 120\n"},
    {.name = "find",
     .action = monitor_find,
     .arguments = "[START, END | +LENGTH,] VALUE",
     .summary = "search storage",
     .details = "A number is sought as a fullword. Without a range, all the program's storage is searched.\n"
                "  find C'SMITH'\n  find PAYCALC, +4096, X'404040'\n"},
    {.name = "backtrace",
     .alias = "bt",
     .action = monitor_backtrace,
     .arguments = "[N]",
     .summary = "show the chain of calls",
     .details = "  backtrace\n  bt 3\n"},
    {.name = "where", .action = monitor_backtrace, .arguments = "[N]", .details = "The same as backtrace.\n  where\n"},
    {.name = "history",
     .action = monitor_history,
     .arguments = "[N]",
     .summary = "show the last branches taken",
     .details = "  history\n  history 100\n"},
    {.name = "task",
     .action = monitor_task,
     .arguments = "[N]",
     .summary = "switch to another task",
     .details = "Registers, calls and steps are then that task's. 'info tasks' gives the numbers.\n  task 2\n"},
    {.name = "info",
     .alias = "i",
     .action = show_info,
     .arguments = "SUBJECT",
     .summary = "show registers, modules, data sets and more",
     .details = "  info registers\n  i b\n"},
    {.name = "set",
     .action = monitor_set,
     .effect = MONITOR_CHANGES,
     .arguments = "TARGET = VALUE",
     .summary = "change a register, storage or code",
     .details = "A number is converted to the type of the field. A constant of the field's length is stored as it is.\n"
                "  set R3 = 5\n  set TOTAL = PL8'250'\n  set NAME = C'SMITH'\n  set CC = 0\n  set PC = LOOP\n"
                "  set PAYCALC+1A4 = X'4700'\n"},

    {.name = "help",
     .alias = "h",
     .action = show_help,
     .arguments = "[COMMAND | expressions]",
     .summary = "show this list, or more about one command",
     .details = "  help watch\n  help expressions\n"},
    {.name = "quit",
     .alias = "q",
     .action = quit,
     .effect = MONITOR_RESUMES,
     .arguments = "",
     .summary = "leave the monitor",
     .details = "If the program has not ended, output files that are still open are left as they were.\n  quit\n"},
    {0},
};

static const MonitorCommand info_subjects[] = {
    {.name = "breakpoints",
     .action = monitor_info_breakpoints,
     .arguments = "",
     .summary = "all points, with their conditions and hits"},
    {.name = "watchpoints", .action = monitor_info_breakpoints, .arguments = ""},
    {.name = "registers",
     .action = monitor_info_registers,
     .arguments = "[NAME...]",
     .summary = "the PSW and the general registers"},
    {.name = "float", .action = monitor_info_float, .arguments = "", .summary = "the floating-point registers"},
    {.name = "modules",
     .action = monitor_info_modules,
     .arguments = "",
     .summary = "the modules in storage and their sections"},
    {.name = "dd",
     .action = monitor_info_dd,
     .arguments = "",
     .summary = "the data sets, with the latest record of each"},
    {.name = "display",
     .yields = true,
     .action = monitor_info_display,
     .arguments = "",
     .summary = "the expressions that are shown at every stop"},
    {.name = "storage",
     .action = monitor_info_storage,
     .arguments = "",
     .summary = "the storage that is allocated, by subpool"},
    {.name = "tasks", .action = monitor_info_tasks, .arguments = "", .summary = "the tasks, and what each waits for"},
    {.name = "jit", .action = monitor_info_jit, .arguments = "", .summary = "what has been translated"},
    {0},
};

static bool begins_with(const char *name, const char *word, size_t length)
{
    return strncasecmp(name, word, length) == 0;
}

static bool is_word(const char *name, const char *word, size_t length)
{
    return name && begins_with(name, word, length) && !name[length];
}

/* Returns the command that has a word as its name or alias, or else the only one that begins with it, or else null. */
static const MonitorCommand *find_command(const MonitorCommand *table, const char *word, size_t length)
{
    for (const MonitorCommand *command = table; command->name; command++)
        if (is_word(command->name, word, length) || is_word(command->alias, word, length))
            return command;
    const MonitorCommand *found = NULL;
    for (const MonitorCommand *command = table; command->name; command++) {
        if (!begins_with(command->name, word, length))
            continue;
        /* Two names for one action, such as step and stepi, are no ambiguity. */
        if (!found)
            found = command;
        else if (found->action != command->action && !command->yields)
            return NULL;
    }
    return found;
}

/* Names the commands that begin with a word. Returns false if there is none. */
static bool refuse_as_ambiguous(const MonitorCommand *table, const char *word, Error *error)
{
    bool found = false;
    for (const MonitorCommand *command = table; *word && command->name; command++) {
        if (!begins_with(command->name, word, strlen(word)))
            continue;
        if (found)
            error_format(error, "%s or %s", error->message, command->name);
        else
            error_format(error, "'%s' could be %s", word, command->name);
        found = true;
    }
    return found;
}

static void refuse_as_unknown(const MonitorCommand *table, const char *word, Error *error)
{
    const char *kind = table == commands ? "command" : "subject";
    Suggestion suggestion = {.typed = word};
    for (const MonitorCommand *command = table; command->name; command++)
        suggest_consider(&suggestion, command->name);
    if (suggestion.best)
        error_format(error, "unknown %s '%s'; did you mean '%s'?", kind, word, suggestion.best);
    else
        error_format(error, "unknown %s '%s'; '%s' lists them", kind, word, table == commands ? "help" : "info");
}

/* Takes the word that names a row of a table, and returns that row. Returns null, with an error, if there is none. */
static const MonitorCommand *parse_command(DebugParser *parser, const MonitorCommand *table)
{
    const char *word = parser->at;
    size_t length = 0;
    while (isalnum((unsigned char)word[length]))
        length++;
    const MonitorCommand *command = length ? find_command(table, word, length) : NULL;
    if (command) {
        parser->at += length;
        debug_parse_blanks(parser);
        return command;
    }
    size_t quoted_length = length ? length : strlen(word);
    char *typed = alloc_format("%.*s", (int)MIN(quoted_length, LONGEST_QUOTED), word);
    if (!refuse_as_ambiguous(table, typed, parser->error))
        refuse_as_unknown(table, typed, parser->error);
    free(typed);
    return NULL;
}

static bool call_action(Monitor *monitor, const MonitorCommand *command, DebugParser *parser)
{
    if (!*command->arguments && !debug_parse_end(parser))
        return false;
    return command->action(monitor, parser);
}

bool monitor_run_command(Monitor *monitor, DebugParser *parser)
{
    const char *line = parser->at;
    free(monitor->repetition);
    monitor->repetition = NULL;
    const MonitorCommand *command = parse_command(parser, commands);
    if (!command || !call_action(monitor, command, parser))
        return false;
    if (command->repeat != REPEAT_NEVER)
        monitor->repetition = alloc_string(command->repeat == REPEAT_SAME ? line : command->name);
    return true;
}

MonitorEffect monitor_effect_of(const Monitor *monitor, const char *line)
{
    Error error = {0};
    DebugParser parser = {.at = line, .error = &error};
    debug_parse_blanks(&parser);
    if (!*parser.at || *parser.at == '#' || command_lists_are_open(&monitor->lists))
        return MONITOR_LOOKS;
    const MonitorCommand *command = parse_command(&parser, commands);
    error_clear(&error);
    return command ? command->effect : MONITOR_NO_COMMAND;
}

static void print_table(const Printer *printer, const char *prefix, const MonitorCommand *table)
{
    for (const MonitorCommand *command = table; command->name; command++) {
        if (!command->summary)
            continue;
        int width = (int)(strlen(prefix) + strlen(command->name));
        print_format(printer, "  %s%s %-*s %s\n", prefix, command->name, SUMMARY_COLUMN - width, command->arguments,
                     command->summary);
    }
}

static void print_expression_help(const Printer *printer)
{
    print_lines(printer,
                "  PAYCALC+1A4  LOOP  payroll.asm:52   places; an offset from a name is hexadecimal\n"
                "  12  0x1F  000201A4                  numbers; with a leading 0 or a letter, hexadecimal\n"
                "  X'1F'  C'AB'  PL8'250'  D'1.5'      constants, as in DC\n"
                "  R5  G5  F0  AR5  PC  CC  AMODE  PM  registers (G is all 64 bits) and parts of the PSW\n"
                "  TOTAL  TOTAL+2(3)  FIELD(R9)        fields; in a value, what they hold\n"
                "  FIELD  IN.FIELD                     a DSECT's field, by the active USING or a labelled one\n"
                "  RECORD  RECORD(R9)  RECORD(BUFFER)  a whole DSECT, by its USING, on a base or at a place\n"
                "  12(R13)  0(R2,R9)  40(3,R9)  *R1    storage; a fullword unless a length is given\n"
                "  PL4(PLACE)  CL8(PLACE)  A(PLACE)    storage of a type; the address of a place\n"
                "  * / %  + -  & |  == != < <= > >=  &&  ||  and ! - in front; tightest first\n");
}

static void print_command_help(const Printer *printer, const MonitorCommand *command)
{
    print_format(printer, "%s %s", command->name, command->arguments);
    if (command->alias)
        print_format(printer, "   (or %s)", command->alias);
    print_format(printer, "\n");
    if (command->summary)
        print_format(printer, "%c%s.\n", upper(*command->summary), command->summary + 1);
    if (command->action == show_info)
        print_table(printer, "info ", info_subjects);
    else
        print_lines(printer, command->details);
}

static bool show_help(Monitor *monitor, DebugParser *parser)
{
    const Printer *printer = &monitor->printer;
    if (!*parser->at) {
        print_table(printer, "", commands);
        print_format(printer,
                     "Commands may be shortened. Enter repeats the last one, and Tab completes commands and names.\n");
        return true;
    }
    if (debug_parse_token(parser, "expressions") || debug_parse_token(parser, "places")) {
        print_expression_help(printer);
        return debug_parse_end(parser);
    }
    const MonitorCommand *command = parse_command(parser, commands);
    if (!command)
        return false;
    print_command_help(printer, command);
    return true;
}

static bool show_info(Monitor *monitor, DebugParser *parser)
{
    if (!*parser->at) {
        print_table(&monitor->printer, "info ", info_subjects);
        return true;
    }
    const MonitorCommand *subject = parse_command(parser, info_subjects);
    return subject && call_action(monitor, subject, parser);
}

static bool quit(Monitor *monitor, DebugParser *parser)
{
    (void)parser;
    monitor->quitting = true;
    return true;
}

static void offer_names(const MonitorCommand *table, NameVisitor *offer, void *context)
{
    for (const MonitorCommand *command = table; command->name; command++)
        if (command->summary)
            offer(context, command->name);
}

void monitor_complete_word(const Monitor *monitor, const char *line, size_t start, NameVisitor *offer, void *context)
{
    Error error = {0};
    DebugParser parser = {.at = line, .error = &error};
    debug_parse_blanks(&parser);
    bool is_first_word = parser.at >= line + start;
    if (is_first_word) {
        offer_names(commands, offer, context);
        return;
    }
    const MonitorCommand *command = parse_command(&parser, commands);
    error_clear(&error);
    if (!command)
        return;
    if (command->action == show_help) {
        offer_names(commands, offer, context);
        offer(context, "expressions");
    } else if (command->action == show_info) {
        offer_names(info_subjects, offer, context);
    } else if (command->action == monitor_catch) {
        offer(context, "svc");
        offer(context, "abend");
    } else if (command->action == monitor_delete || command->action == monitor_disable ||
               command->action == monitor_enable) {
        offer(context, "display");
    } else {
        debuggee_each_name(monitor->debuggee, offer, context);
    }
}
