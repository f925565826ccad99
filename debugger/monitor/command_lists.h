/*
 * command_lists.h - the lists of commands that `commands` gives to points, to be carried out when those are hit.
 *
 * A stop only queues the lists. monitor.c takes their lines one by one, so a list that ends with `continue` may be
 * repeated any number of times without using up the host's stack.
 */
#ifndef DEBUGGER_MONITOR_COMMAND_LISTS_H
#define DEBUGGER_MONITOR_COMMAND_LISTS_H

#include "debugger/core/stop_event.h"
#include "debugger/report/printer.h"
#include "support/arena.h"

/* A ListedCommand is one line of a point's list. */
typedef struct ListedCommand {
    unsigned point;   /* This is the point's number. */
    const char *line; /* The line lasts as long as the CommandLists. */
} ListedCommand;

typedef VEC(ListedCommand) ListedCommands;

/* A zeroed CommandLists is empty. */
typedef struct CommandLists {
    ListedCommands commands; /* The lines of each point are in the order in which they were typed. */
    VEC(unsigned) receivers; /* These points get the lines that are being typed. It is empty outside a list. */
    ListedCommands queue;    /* The latest stop has asked for these commands. */
    size_t taken;            /* So many of them have been taken. */
    Arena lines;
} CommandLists;

/* Empties a point's list, and makes the point receive the lines that follow. */
void command_lists_begin(CommandLists *lists, unsigned point);
/* Returns whether a list has been begun and not ended. */
bool command_lists_are_open(const CommandLists *lists);
/* Adds a line to the open lists, or ends them if it is `end`. */
void command_lists_add(CommandLists *lists, const char *line);
void command_lists_end(CommandLists *lists);

/* Replaces the queue with the lists of the points that a stop has hit. Returns whether all of them are silent. */
bool command_lists_queue(CommandLists *lists, const StopEvent *event);
/* Takes the next command from the queue. Returns false if there is none. */
bool command_lists_take(CommandLists *lists, ListedCommand *command);
void command_lists_drop_queue(CommandLists *lists);

/* Prints a point's list, indented to stand under its line of `info breakpoints`. */
void command_lists_print(const CommandLists *lists, const Printer *printer, unsigned point);
void command_lists_free(CommandLists *lists);

#endif
