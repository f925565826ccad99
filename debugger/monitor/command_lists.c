#include "debugger/monitor/command_lists.h"

#include <strings.h>

void command_lists_begin(CommandLists *lists, unsigned point)
{
    VEC_EACH (receiver, &lists->receivers)
        if (*receiver == point)
            return;
    VEC_PUSH(&lists->receivers, point);
    size_t kept = 0;
    VEC_EACH (command, &lists->commands)
        if (command->point != point)
            lists->commands.items[kept++] = *command;
    lists->commands.count = kept;
}

bool command_lists_are_open(const CommandLists *lists)
{
    return lists->receivers.count > 0;
}

void command_lists_add(CommandLists *lists, const char *line)
{
    if (strcasecmp(line, "end") == 0) {
        command_lists_end(lists);
        return;
    }
    const char *copy = arena_copy(&lists->lines, line, strlen(line));
    VEC_EACH (receiver, &lists->receivers)
        VEC_PUSH(&lists->commands, (ListedCommand){.point = *receiver, .line = copy});
}

void command_lists_end(CommandLists *lists)
{
    lists->receivers.count = 0;
}

/* Adds a point's list to the queue, and returns whether it has the line `silent`. */
static bool queue_list(CommandLists *lists, unsigned point)
{
    bool is_silent = false;
    VEC_EACH (command, &lists->commands) {
        if (command->point != point)
            continue;
        if (strcasecmp(command->line, "silent") == 0)
            is_silent = true;
        else
            VEC_PUSH(&lists->queue, *command);
    }
    return is_silent;
}

bool command_lists_queue(CommandLists *lists, const StopEvent *event)
{
    command_lists_drop_queue(lists);
    /* No list may run past an abend or the user's interrupt, even if its point was hit at the same time. */
    if (event->interrupted || (event->reason != STOPPED_BY_POINT && event->reason != STOPPED_BY_FAILURE))
        return false;
    bool all_silent = event->hits.count > 0;
    VEC_EACH (hit, &event->hits)
        if (!queue_list(lists, hit->number) || hit->condition_error.message)
            all_silent = false;
    return all_silent;
}

bool command_lists_take(CommandLists *lists, ListedCommand *command)
{
    if (lists->taken == lists->queue.count)
        return false;
    *command = lists->queue.items[lists->taken++];
    return true;
}

void command_lists_drop_queue(CommandLists *lists)
{
    lists->queue.count = 0;
    lists->taken = 0;
}

void command_lists_print(const CommandLists *lists, const Printer *printer, unsigned point)
{
    VEC_EACH (command, &lists->commands)
        if (command->point == point)
            print_format(printer, "      %s\n", command->line);
}

void command_lists_free(CommandLists *lists)
{
    VEC_FREE(&lists->commands);
    VEC_FREE(&lists->receivers);
    VEC_FREE(&lists->queue);
    arena_free(&lists->lines);
}
