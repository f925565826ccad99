/* The tables of commands, and what is made from them: look-up, help and completion. */
#include "debugger/monitor/commands.h"

#include <ctype.h>
#include <strings.h>

#include "support/suggest.h"

enum { SUMMARY_COLUMN = 38, LONGEST_QUOTED = 40 };

static Action do_help, do_info, do_quit, help_expressions;

const Command commands[] = {
    {"break", "b", do_break, REPEAT_NEVER, "[PLACE] [if CONDITION]", "stop before the instruction at a place",
     "A name that is not in storage waits for a module that has it.\n"
     "  break PAYCALC+1A4\n  break payroll.asm:52\n  break LOOP if R10 == 2\n"},
    {"tbreak", NULL, do_tbreak, REPEAT_NEVER, "[PLACE] [if CONDITION]", "the same, once", "  tbreak EOF\n"},
    {"watch", "w", do_watch, REPEAT_NEVER, "PLACE [LENGTH] [if CONDITION]", "stop when storage or a register changes",
     "Shows the old value, the new one and the instruction that made the change.\n"
     "  watch TOTAL\n  watch 12(R13) 8\n  watch R5 if R5 < 0\n"},
    {"catch", NULL, do_catch, REPEAT_NEVER, "svc [N] [if CONDITION]", "stop before an SVC",
     "  catch svc\n  catch svc 35\n"},
    {"condition", NULL, do_condition, REPEAT_NEVER, "N [CONDITION]", "change or remove a point's condition",
     "  condition 1 COUNT > 100\n  condition 1\n"},
    {"delete", "d", do_delete, REPEAT_NEVER, "[N...]", "remove those points, or all", "  delete 2 3\n"},
    {"disable", "dis", do_disable, REPEAT_NEVER, "[N...]", "keep them, but do not stop at them", "  disable 1\n"},
    {"enable", NULL, do_enable, REPEAT_NEVER, "[N...]", "stop at them again", "  enable 1\n"},

    {"continue", "c", do_continue, REPEAT_SAME, "", "run on; after an abend, try the instruction again",
     "Ctrl-C stops the program.\n  continue\n"},
    {"step", "s", do_step, REPEAT_SAME, "[N]", "run one instruction, or N", "  step\n  step 20\n"},
    {"next", "n", do_next, REPEAT_SAME, "[N]", "the same, with a call counting as one",
     "A call is BAL, BALR, BAS, BASR, BRAS, BRASL, BASSM or a LINK.\n  next\n"},
    {"stepi", "si", do_step, REPEAT_SAME, "[N]", NULL, "The same as step.\n  stepi\n"},
    {"nexti", "ni", do_next, REPEAT_SAME, "[N]", NULL, "The same as next.\n  nexti\n"},
    {"finish", "fin", do_finish, REPEAT_SAME, "", "run until the present routine returns", "  finish\n"},
    {"until", "u", do_until, REPEAT_SAME, "[PLACE]", "run to a place, or out of a loop",
     "It also stops if the routine returns. Without a place it is next, but does not stop after a branch back.\n"
     "  until DONE\n  until\n"},
    {"jump", "j", do_jump, REPEAT_NEVER, "PLACE", "continue from another place", "  jump READ\n  jump PC+6\n"},
    {"run", "r", do_run, REPEAT_NEVER, "", "start the program again and run it",
     "Points stay. Output files that are still open are left as they were.\n  run\n"},
    {"start", NULL, do_start, REPEAT_NEVER, "", "start it again, stopped at the entry point", "  start\n"},

    {"print", "p", do_print, REPEAT_SAME, "EXPRESSION", "show a value, by its type if it has one",
     "'help expressions' describes them.\n  print TOTAL\n  print R5 * 2\n  print PL4(8(R9))\n  print A(TOTAL)\n"},
    {"x", NULL, do_examine, REPEAT_ONWARD, "[/COUNT FORMAT] [PLACE [LENGTH]]", "show storage",
     "Formats: x hexadecimal with EBCDIC, c characters, d binary numbers, a addresses, p packed, z zoned, f float,\n"
     "i instructions. LENGTH, or a letter b, h, w or g for 1, 2, 4 or 8, is the length of one item.\n"
     "  x R13 72\n  x/p TOTAL\n  x/4p 0(R9) 3\n  x/8dh TABLE\n  x/f RATE\n"},
    {"disassemble", "disas", do_disassemble, REPEAT_ONWARD, "[PLACE [, END | , +LENGTH]]", "show instructions",
     "  disassemble\n  disassemble PAYCALC+1A0\n  disassemble LOOP, DONE\n  disassemble LOOP, +32\n"},
    {"list", "l", do_list, REPEAT_ONWARD, "[PLACE | LINE]", "show the source", "  list\n  list LOOP\n  list 120\n"},
    {"find", NULL, do_find, REPEAT_NEVER, "[START, END | +LENGTH,] VALUE", "search storage",
     "A number is sought as a fullword. Without a range, all the program's storage is searched.\n"
     "  find C'SMITH'\n  find PAYCALC, +4096, X'404040'\n"},
    {"backtrace", "bt", do_backtrace, REPEAT_NEVER, "[N]", "show the chain of calls", "  backtrace\n  bt 3\n"},
    {"where", NULL, do_backtrace, REPEAT_NEVER, "[N]", NULL, "The same as backtrace.\n  where\n"},
    {"history", NULL, do_history, REPEAT_NEVER, "[N]", "show the last branches taken", "  history\n  history 100\n"},
    {"info", "i", do_info, REPEAT_NEVER, "SUBJECT", "show registers, modules, data sets and more",
     "  info registers\n  i b\n"},
    {"set", NULL, do_set, REPEAT_NEVER, "TARGET = VALUE", "change a register, storage or code",
     "A number is converted to the type of the field.\n"
     "  set R3 = 5\n  set TOTAL = PL8'250'\n  set NAME = C'SMITH'\n  set CC = 0\n  set PC = LOOP\n"
     "  set PAYCALC+1A4 = X'4700'\n"},

    {"help", "h", do_help, REPEAT_NEVER, "[COMMAND | expressions]", "show this list, or more about one command",
     "  help watch\n  help expressions\n"},
    {"quit", "q", do_quit, REPEAT_NEVER, "", "leave the monitor",
     "If the program has not ended, output files that are still open are left as they were.\n  quit\n"},
    {0},
};

const Command info_commands[] = {
    {"breakpoints", NULL, info_breakpoints, REPEAT_NEVER, "", "all points, with their conditions and hits", NULL},
    {"watchpoints", NULL, info_breakpoints, REPEAT_NEVER, "", NULL, NULL},
    {"registers", NULL, info_registers, REPEAT_NEVER, "[NAME...]", "the PSW and the general registers", NULL},
    {"float", NULL, info_float, REPEAT_NEVER, "", "the floating-point registers", NULL},
    {"modules", NULL, info_modules, REPEAT_NEVER, "", "the modules in storage and their sections", NULL},
    {"dd", NULL, info_dd, REPEAT_NEVER, "", "the data sets, with the latest record of each", NULL},
    {"storage", NULL, info_storage, REPEAT_NEVER, "", "the storage that is allocated, by subpool", NULL},
    {"jit", NULL, info_jit, REPEAT_NEVER, "", "what has been translated", NULL},
    {0},
};

static bool is_word(const char *name, const char *word, size_t length)
{
    return name && !strncasecmp(name, word, length) && !name[length];
}

static void refuse_word(const Command *table, const char *kind, const char *word, Error *error)
{
    Suggestion suggestion = {.typed = word};
    error_format(error, "'%s' could be", word);
    unsigned beginnings = 0;
    for (const Command *command = table; command->name; command++) {
        if (*word && !strncasecmp(command->name, word, strlen(word)))
            error_format(error, "%s%s %s", error->message, beginnings++ ? " or" : "", command->name);
        suggest_consider(&suggestion, command->name);
    }
    if (!beginnings && suggestion.best)
        error_format(error, "unknown %s '%s'; did you mean '%s'?", kind, word, suggestion.best);
    else if (!beginnings)
        error_format(error, "unknown %s '%s'; '%s' lists them", kind, word, table == commands ? "help" : "info");
}

const Command *parse_command(Parser *parser, const Command *table, const char *kind)
{
    const char *word = parser->at;
    size_t length = 0;
    while (isalnum((unsigned char)word[length]))
        length++;
    const Command *found = NULL;
    unsigned candidates = 0;
    for (const Command *command = table; length && command->name; command++) {
        bool exact = is_word(command->name, word, length) || is_word(command->alias, word, length);
        /* One that has no summary is another name for an earlier one. */
        if (exact || (!strncasecmp(command->name, word, length) && !(found && found->action == command->action))) {
            found = command;
            candidates = exact ? 1 : candidates + 1;
        }
        if (exact)
            break;
    }
    if (candidates == 1) {
        parser->at += length;
        parse_token(parser, "");
        return found;
    }
    char *typed = alloc_format("%.*s", (int)MIN(length ? length : strlen(word), LONGEST_QUOTED), word);
    refuse_word(table, kind, typed, parser->error);
    free(typed);
    return NULL;
}

static void say_table(const View *view, const char *prefix, const Command *table)
{
    for (const Command *command = table; command->name; command++) {
        int width = (int)(strlen(prefix) + strlen(command->name));
        if (command->summary)
            say(view, "  %s%s %-*s %s\n", prefix, command->name, SUMMARY_COLUMN - width, command->arguments,
                command->summary);
    }
}

static bool help_expressions(Monitor *monitor, Parser *parser)
{
    say(&monitor->view, "%s",
        "  PAYCALC+1A4  LOOP  payroll.asm:52   places; an offset from a name is hexadecimal\n"
        "  12  0x1F  000201A4                  numbers; with a leading 0 or a letter, hexadecimal\n"
        "  X'1F'  C'AB'  PL8'250'  D'1.5'      constants, as in DC\n"
        "  R5  G5  F0  AR5  PC  CC  AMODE  PM  registers (G is all 64 bits) and parts of the PSW\n"
        "  TOTAL  TOTAL+2(3)  FIELD(R9)        fields; in a value, what they hold\n"
        "  12(R13)  0(R2,R9)  40(3,R9)  *R1    storage; a fullword unless a length is given\n"
        "  PL4(PLACE)  CL8(PLACE)  A(PLACE)    storage of a type; the address of a place\n"
        "  * / %  + -  & |  == != < <= > >=  &&  ||  and ! - in front; tightest first\n");
    return parse_end(parser);
}

static bool do_help(Monitor *monitor, Parser *parser)
{
    const View *view = &monitor->view;
    if (!*parser->at) {
        say_table(view, "", commands);
        say(view, "Commands may be shortened. Enter repeats the last one, and Tab completes commands and names.\n");
        return true;
    }
    if (parse_token(parser, "expressions") || parse_token(parser, "places"))
        return help_expressions(monitor, parser);
    const Command *command = parse_command(parser, commands, "command");
    if (!command)
        return false;
    say(view, "%s %s", command->name, command->arguments);
    if (command->alias)
        say(view, "   (or %s)", command->alias);
    say(view, "\n");
    if (command->summary)
        say(view, "%c%s.\n", toupper((unsigned char)*command->summary), command->summary + 1);
    if (command->action == do_info)
        say_table(view, "info ", info_commands);
    else
        say(view, "%s", command->details);
    return true;
}

static bool do_info(Monitor *monitor, Parser *parser)
{
    if (!*parser->at) {
        say_table(&monitor->view, "info ", info_commands);
        return true;
    }
    const Command *subject = parse_command(parser, info_commands, "subject");
    return subject && (*subject->arguments || parse_end(parser)) && subject->action(monitor, parser);
}

static bool do_quit(Monitor *monitor, Parser *parser)
{
    (void)parser;
    monitor->quitting = true;
    return true;
}

void complete_word(const Monitor *monitor, const char *line, size_t start, void (*offer)(void *, const char *),
                   void *context)
{
    Error error = {0};
    Parser parser = {.at = line, .error = &error};
    parse_token(&parser, "");
    const Command *first = parser.at < line + start ? parse_command(&parser, commands, "command") : NULL;
    const Command *table = error.message                        ? NULL
                           : !first || first->action == do_help ? commands
                           : first->action == do_info           ? info_commands
                                                                : NULL;
    error_clear(&error);
    for (const Command *command = table; command && command->name; command++)
        if (command->summary)
            offer(context, command->name);
    if (first && first->action == do_help)
        offer(context, "expressions");
    else if (first && first->action == do_catch)
        offer(context, "svc");
    else if (first && !table)
        view_each_name(&monitor->view, offer, context);
}
