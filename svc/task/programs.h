/*
 * programs.h - the modules that are in guest storage, and who is using them.
 *
 * A copy stays while it is running or a LOAD of it has not been deleted. Whether a request gets a copy that is there
 * already follows the module's attributes, as on MVS. An object deck has none: once loaded, it is taken as reusable.
 * z390 has one copy of each module.
 */
#ifndef SVC_TASK_PROGRAMS_H
#define SVC_TASK_PROGRAMS_H

#include "dataset/dd.h"
#include "loader/linker/link.h"
#include "svc/storage/extents.h"
#include "svc/task/traps.h"

enum { ADDRESS_TEXT_SIZE = 32 };

/* A module that a program has built in storage of its own takes up these areas of one subpool of the heap. */
typedef struct BuiltAreas {
    VEC(Extent) extents;
    unsigned subpool;
} BuiltAreas;

typedef struct Program Program;
/* One copy of a module in storage, or one name that IDENTIFY has added to such a copy. */
struct Program {
    char name[NAME_SIZE];
    const Module *module;
    Module *own_module; /* This is `module` again if that came from a private library, and is freed with the copy. */
    uint32_t origin;    /* The address at which the module is loaded. */
    uint32_t entry;     /* The address of the entry point, without an AMODE bit. */
    uint32_t block;     /* The address of its DialectOps.program_block, or 0. */
    uint32_t directory_entry; /* The address of MVS's CDE for it, or 0. */
    uint64_t serial;          /* A program that came later has a greater serial number. */
    unsigned amode;
    uint64_t loads;         /* How many LOADs of this name have not been deleted. */
    uint64_t subtask_loads; /* How many of those were made by subtasks, which alone can delete them. */
    uint64_t users;         /* How many LOADs and running frames hold the copy, by any of its names. */
    bool entered;           /* LINK or XCTL has entered it at some time. */
    bool identified;        /* IDENTIFY has added a name to this copy. */
    BuiltAreas built;       /* This has no extents if the system loaded the module. */
    Program *owner;         /* For a name that IDENTIFY added, the copy that it lies in. Otherwise null. */
    Program *older;         /* The previous copy of the same name, or null. */
    size_t index;           /* Its index in Programs.present. */
};

/* A monitor or a trace hears of copies through these, each of which may be null. The main program is not announced. */
typedef struct ProgramHooks {
    void *context;
    void (*loaded)(void *context, const Program *program);
    void (*unloading)(void *context, const Program *program);
} ProgramHooks;

typedef struct Programs {
    VEC(Program *) present; /* The main program is the first at the start. The order changes as programs go. */
    Map newest;             /* This maps a name to its newest Program, or to null if none is left. */
    Map modules;            /* This maps a name to its Module, so that each is read and linked only once. */
    uint64_t added;         /* How many programs there have been, which is the next serial number. */
    ProgramHooks hooks;
} Programs;

typedef enum ProgramUse { PROGRAM_TO_RUN, PROGRAM_TO_LOAD } ProgramUse;

typedef struct ProgramRequest {
    const char *name;
    ProgramUse use;
    const Dd *private_library; /* A DD to search before the step's library, or null. */
    Module *supplied;          /* A module to take over with no search, or null. The name must have no copy yet. */
} ProgramRequest;

typedef enum FetchResult { FETCH_DONE, FETCH_MISSING, FETCH_DAMAGED, FETCH_NO_ROOM } FetchResult;

/* Loads the main program and enters it. */
bool programs_start(Task *task, Error *error);
/* Gives a new subtask, which has the CPU for the moment, its first frame. The program is one that was fetched to run.
 */
void programs_start_subtask(Task *subtask, Program *program);
/* Returns the program of the task's first frame, and counts one more use of it, as fetching it to run would. */
Program *program_hold_running(Task *task);
/*
 * A module that is reusable but not reenterable runs in one task at a time. If another task is in the copy of that
 * name, this makes the service wait and be repeated, and returns true.
 */
bool program_wait_if_busy(Task *task, const char *name);
/* Makes a new subtask wait, before its first instruction, until no other task is in such a module. */
void program_await_turn(Task *subtask, Program *program);
/* Undoes the LOADs of a subtask that is ending, and its use of its first program. */
void programs_leave_task(Task *subtask);
void programs_release(Programs *programs);
/* Sets the hooks, and returns those that there were, to which the new ones may pass each call on. */
ProgramHooks programs_replace_hooks(Programs *programs, ProgramHooks hooks);

/* Finds or loads a copy. One that is to run must be given to program_link() or program_transfer() at once. */
FetchResult program_fetch(Task *task, const ProgramRequest *request, Program **program, Error *error);
/* Calls the program as LINK does. The caller later goes on with the registers that the program leaves. */
void program_link(Task *task, Program *program);
/* Enters the program in place of the running one, as XCTL does. */
void program_transfer(Task *task, Program *program);
/* Makes the program that of the top frame again, after XCTL has put another there. Nothing is entered. */
void program_reinstate(Task *task, Program *program);
/* Notes that a frame which ran the program has ended. */
void program_left(Task *task, Program *program);
/* Undoes one LOAD of the name. Returns false if there was none. */
bool program_delete(Task *task, const char *name);
/* Returns the newest copy or added name of that name, or null. */
Program *program_named(const Task *task, const char *name);
/* Gives a new name to an address in a copy. */
void program_identify(Task *task, const char *name, Program *owner, uint32_t address);
/*
 * Makes a module of code that the program has built, and takes the areas over. `home` is the one with the entry point,
 * and `text` is what it holds. They are freed when the module's first use ends.
 */
void program_adopt(Task *task, const char *name, BuiltAreas areas, Extent home, const uint8_t *text, uint32_t entry);

/* Returns the entry point with the bit by which BSM chooses its mode: the top bit for AMODE 31, the lowest for 64. */
uint32_t program_entry(const Program *program);
/* Returns the program of the newest frame that has one. An exit belongs to the program that it interrupted. */
const Program *program_running(const Task *task);
/* Returns the copy that holds the address, or null. */
Program *program_at(const Task *task, uint64_t address);
/* Writes an address as section and offset, such as "PAYCALC+0001A4", or in hexadecimal if it is in no module. */
void name_address(const Task *task, uint64_t address, char text[ADDRESS_TEXT_SIZE]);

#endif
