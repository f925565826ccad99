/*
 * commands.h - the subcommands, each in a file of its own. They print their own messages and return the exit status.
 */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "cli/options.h"
#include "cli/status.h"

int command_run(const Options *options);
int command_debug(const Options *options);
int command_job(const Options *options);
int command_inspect(const Options *given);
int command_asm(const Options *options);
int command_records(const Options *options);
int command_link(const Options *given);
int command_compile(const Options *options);
int command_lsp(const Options *options);
int command_decompile(const Options *options);
int command_extract(const Options *options);
int command_dap(const Options *options);

#endif
