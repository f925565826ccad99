/* The entry point of `deckhand`. It chooses the subcommand, and prints the help. */
#include <unistd.h>

#include "cli/commands.h"
#include "cli/invocation.h"
#include "support/suggest.h"

enum { TYPED_SIZE = 32 };

static const Subcommand subcommands[] = {
    {.name = "run",
     .id = COMMAND_RUN,
     .run = command_run,
     .operands = "FILE...",
     .summary = "link the files into one program and run it",
     .example = "payroll.obj --parm JUNE --dd MASTER=staff.txt --dd REPORT=june.txt"},
    {.name = "debug",
     .id = COMMAND_DEBUG,
     .run = command_debug,
     .operands = "FILE...",
     .summary = "the same, stopped at the entry point in the monitor",
     .example = "payroll.asm --dd MASTER=staff.txt -x breakpoints.txt"},
    {.name = "job",
     .id = COMMAND_JOB,
     .run = command_job,
     .operands = "JCL",
     .summary = "run the steps of a job, with data sets from a catalog",
     .example = "nightly.jcl --catalog data --proclib procs --set DAY=MON --max-rc 4"},
    {.name = "inspect",
     .id = COMMAND_INSPECT,
     .run = command_inspect,
     .operands = "FILE...",
     .summary = "what the files hold and need, without running them",
     .example = "payroll.obj --disassemble --range PAYCALC"},
    {.name = "asm",
     .id = COMMAND_ASM,
     .run = command_asm,
     .operands = "SOURCE",
     .summary = "assemble into an object deck",
     .example = "payroll.asm -I maclib -o payroll.obj --listing payroll.lst"},
    {.name = "link",
     .id = COMMAND_LINK,
     .run = command_link,
     .operands = "FILE...",
     .summary = "link into a load module, kept as an XMIT file",
     .example = "payroll.obj tax.obj --lib subs.xmi -o payroll.xmi --map"},
    {.name = "compile",
     .id = COMMAND_COMPILE,
     .run = command_compile,
     .operands = "FILE...",
     .summary = "make a Linux executable, or a module for GnuCOBOL",
     .example = "payroll.obj --lib loadlib -o payroll --train --dd MASTER=sample.txt --dd REPORT=dummy"},
    {.name = "decompile",
     .id = COMMAND_DECOMPILE,
     .run = command_decompile,
     .operands = "FILE...",
     .summary = "write C that behaves as the program does",
     .example = "payroll.asm -I maclib -o payroll.c"},
    {.name = "extract",
     .id = COMMAND_EXTRACT,
     .run = command_extract,
     .operands = "FILE [MEMBER...]",
     .summary = "list a tape, XMIT file or unload, or with -o unpack it",
     .example = "tools.het 3/PAYROLL -o loadlib"},
    {.name = "records",
     .id = COMMAND_RECORDS,
     .run = command_records,
     .operands = "PATH[,ATTR...]",
     .summary = "show a data set, in hexadecimal or field by field",
     .example = "master.dat --layout customer.cpy --range 1..20 --csv"},
    {.name = "lsp",
     .id = COMMAND_LSP | COMMAND_SERVER | COMMAND_WITHOUT_FILES,
     .run = command_lsp,
     .summary = "the language server, for an editor on standard input and output",
     .example = "-I maclib --proclib procs"},
    {.name = "dap",
     .id = COMMAND_SERVER | COMMAND_WITHOUT_FILES,
     .run = command_dap,
     .summary = "the debug adapter, for an editor on standard input and output",
     .example = "< requests > responses"},
};

static void print_overview(FILE *out)
{
    fputs("deckhand runs IBM S/390 object decks, load modules and assembler source.\n\nUsage:\n", out);
    for (const Subcommand *command = subcommands; command < subcommands + COUNT_OF(subcommands); command++)
        fprintf(out, "  deckhand %-7s [options] %-16s %s\n", command->name, command->operands ? command->operands : "",
                command->summary);
    fputs("  deckhand COMMAND --help                     the options of a command\n  deckhand --version\n\nExamples:\n",
          out);
    for (const Subcommand *command = subcommands; command < subcommands + COUNT_OF(subcommands); command++)
        fprintf(out, "  deckhand %s %s\n", command->name, command->example);
    fputs("\nExit status: the program's return code, up to 253; 254 if it abended; 255 if it could not be run.\n", out);
}

static const Subcommand *find_command(const char *name)
{
    Suggestion suggestion = {.typed = name};
    for (const Subcommand *command = subcommands; command < subcommands + COUNT_OF(subcommands); command++) {
        if (!strcmp(command->name, name))
            return command;
        suggest_consider(&suggestion, command->name);
    }
    suggest_consider(&suggestion, "--help");
    suggest_consider(&suggestion, "--version");
    if (!access(name, F_OK))
        complain("unknown command '%s'; did you mean 'deckhand run %s'?", name, name);
    else if (suggestion.best)
        complain("unknown command '%s'; did you mean '%s'?", name, suggestion.best);
    else
        complain("unknown command '%s'; 'deckhand --help' lists the commands", name);
    return NULL;
}

int main(int count, char **arguments)
{
    plug_closed_streams();
    if (count < 2) {
        complain("no command is given");
        print_overview(stderr);
        return EXIT_CANNOT_RUN;
    }
    const char *name = arguments[1];
    bool helping = !strcmp(name, "--help") || !strcmp(name, "-h") || !strcmp(name, "help");
    if (!strcmp(name, "--version")) {
        puts("deckhand " DECKHAND_VERSION);
        return after_printing();
    }
    if (helping && count == 2) {
        print_overview(stdout);
        return after_printing();
    }
    const Subcommand *command = find_command(helping ? arguments[2] : name);
    if (!command)
        return EXIT_CANNOT_RUN;
    char typed[TYPED_SIZE];
    (void)snprintf(typed, sizeof typed, "deckhand %s", command->name);
    return invoke_command(command, typed, helping ? (char *[]){"--help", NULL} : arguments + 2);
}
