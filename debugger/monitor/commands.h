/*
 * commands.h - the monitor's commands. Each reads its arguments from the parser, and leaves its complaint there.
 */
#ifndef DEBUGGER_MONITOR_COMMANDS_H
#define DEBUGGER_MONITOR_COMMANDS_H

#include "debugger/monitor/state.h"

typedef bool Action(Monitor *monitor, Parser *parser);

/* What Enter does after a command. */
typedef enum Repeat { REPEAT_NEVER, REPEAT_SAME, REPEAT_ONWARD } Repeat;

typedef struct Command {
    const char *name;
    const char *alias; /* which wins even if other commands begin with it; may be null */
    Action *action;
    Repeat repeat;
    const char *arguments, *summary;
    const char *details; /* with examples */
} Command;

/* Each table ends with a command that has no name. */
extern const Command commands[], info_commands[];

/* Takes a word that is a command's name or alias, or the beginning of only one's name. */
const Command *parse_command(Parser *parser, const Command *table, const char *kind);

/* Offers each word that could stand at the end of the line, where `start` is the beginning of the unfinished one. */
void complete_word(const Monitor *monitor, const char *line, size_t start, void (*offer)(void *, const char *),
                   void *context);

/* point_commands.c */
Action do_break, do_tbreak, do_watch, do_catch, do_condition, do_delete, do_disable, do_enable, info_breakpoints;
/* control.c */
Action do_continue, do_step, do_next, do_finish, do_until, do_jump, do_run, do_start;
/* examine.c */
Action do_print, do_examine;
/* patterns.c */
Action do_find, do_set;
/* code.c */
Action do_disassemble, do_list, do_backtrace, do_history;
/* info.c */
Action info_registers, info_float, info_modules, info_dd, info_storage, info_jit;

/* Shows that many instructions, or up to `end`, with their labels and source lines. */
bool show_code(Monitor *monitor, uint32_t address, uint64_t count, uint64_t end, Error *error);

#endif
