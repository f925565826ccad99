/*
 * debuggee.h - the program under examination, as its author knows it.
 *
 * This module turns addresses into sections, labels and source lines, and names back into addresses. Nothing here
 * changes the guest or can interrupt it, so all of it may be called at any stop.
 */
#ifndef DEBUGGER_CORE_DEBUGGEE_H
#define DEBUGGER_CORE_DEBUGGEE_H

#include "frontend/disassemble.h"
#include "support/debug_info.h"
#include "svc/task/caller.h"
#include "svc/task/task.h"

typedef struct Debuggee {
    Task *task;
    const LineTables *sources; /* A module that came as a deck has no table here. */
    const Cpu
        *cpu; /* Unless this is null, it is read in the place of the CPU, as for a routine that has made a call. */
} Debuggee;

static inline const Cpu *debuggee_cpu(const Debuggee *debuggee)
{
    return debuggee->cpu ? debuggee->cpu : &debuggee->task->m->cpu;
}

/* Decodes the instruction at an address. Returns false if the guest does not own all of its bytes. */
static inline bool debuggee_decode(const Debuggee *debuggee, uint64_t address, Insn *insn)
{
    return decode_at(debuggee->task->m, address, insn);
}

/* Returns whether an address is that of a stub by which a program calls the operating system or returns to it. */
static inline bool debuggee_is_system_code(const Debuggee *debuggee, uint64_t address)
{
    return address == RETURN_POINT || trap_at(&debuggee->task->space->traps, address);
}

/* Returns the guest address at which a section of a loaded program begins. */
static inline uint32_t debuggee_section_address(const Program *program, const Section *section)
{
    return program->origin + section->offset;
}

/* A CodeLocation tells what holds an address. Each pointer is null where there is no such thing. */
typedef struct CodeLocation {
    const Program *program;
    const Section *section;
    const LineTable *table;
    const SourceLine *line;
    uint32_t listed; /* The section's listing shows the byte at this address. */
} CodeLocation;

CodeLocation debuggee_locate(const Debuggee *debuggee, uint64_t address);

/* Returns whether the source has an instruction that starts exactly at the location. */
static inline bool code_location_starts_instruction(CodeLocation at)
{
    return at.line && at.line->is_instruction && at.line->address == at.listed;
}

/* Returns whether two statements come from one line, as those of a macro call do. Either may be null. */
static inline bool source_lines_are_one(const SourceLine *a, const SourceLine *b)
{
    return a && b && a->number == b->number && strcmp(a->path, b->path) == 0;
}

typedef struct ProgramSymbol {
    const char *name;
    uint32_t value;
    bool is_address;          /* The value is a guest address, and not an equate or an offset in a DSECT. */
    uint32_t extent;          /* A section or a module is so many bytes long. Any other symbol has 0. */
    const SourceLabel *label; /* The label is null for a name that did not come from a line table. */
} ProgramSymbol;

/*
 * Looks up a name in upper case among the sections, the labels, the entry points and the modules, in that order.
 * Within each kind, the code that is running has the first say.
 */
bool debuggee_find_symbol(const Debuggee *debuggee, const char *name, ProgramSymbol *symbol);

typedef void NameVisitor(void *context, const char *name);

/* Visits every name that debuggee_find_symbol() knows. A name may come more than once. */
void debuggee_each_name(const Debuggee *debuggee, NameVisitor *visit, void *context);

/* Finds the nearest label or entry point at or before an address. The section's own name does not count. */
bool debuggee_symbol_before(const Debuggee *debuggee, uint64_t address, ProgramSymbol *symbol);

/* Writes "TOTAL" or "TOTAL+2". Returns false unless the address is that of a label or lies in a labelled field. */
bool debuggee_name_field(const Debuggee *debuggee, uint64_t address, char text[ADDRESS_NAME_SIZE]);

/*
 * Finds the first statement that takes up storage on or after a line. A null file is the one that is running. The
 * error's kind is ERROR_NOT_FOUND if no module in storage came from the named file, and ERROR_NO_STATEMENT if the line
 * lies beyond the file's last statement.
 */
bool debuggee_find_line(const Debuggee *debuggee, const char *file, uint32_t number, uint32_t *address, Error *error);

/* A CodeLine is a line of source that has instructions. A COPY member's line may have been assembled several times. */
typedef struct CodeLine {
    uint32_t number;
    VEC(uint32_t) addresses; /* The line's first instruction lies at each of these. The caller frees the vector. */
} CodeLine;

/*
 * Finds the first line with instructions from a line on, in a file that is known by its identity and not by its name.
 * The kinds of the error are those of debuggee_find_line().
 */
bool debuggee_find_code_line(const Debuggee *debuggee, const char *path, uint32_t number, CodeLine *found,
                             Error *error);

#endif
