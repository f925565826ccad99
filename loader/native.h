/*
 * native.h - native routines, which are functions of the host that a program calls by their names.
 *
 * In a module, such a routine is an external name at which NATIVE_SVC stands. Either the linker has added a stub of
 * that name, or the instruction has been put over the entry point of a routine that is replaced. So every way of
 * reaching the address reaches the function, under every engine.
 */
#ifndef LOADER_NATIVE_H
#define LOADER_NATIVE_H

#include "loader/lookup.h"
#include "loader/module.h"

/* The number of the SVC, and the instruction. Anywhere else it means what it always does. */
enum { NATIVE_SVC = 255, NATIVE_INSTRUCTION = 0x0A00 | NATIVE_SVC, NATIVE_INSTRUCTION_BYTES = 2 };

typedef struct NativeRoutine {
    char name[NAME_SIZE];
    const char *library; /* The path of the shared library that has the function, or null if the host has given it. */
    bool replaces;       /* It takes the place of any routine or member of its name. */
    bool is_used;        /* A module has been given a stub or a patch for it. */
} NativeRoutine;

struct NativeCall;

typedef struct NativeRoutines {
    void *context;
    /* Finds a routine by its name in capitals. The routine lasts as long as the set does. */
    Lookup (*find)(void *context, const char *name, NativeRoutine **routine, Error *error);
    /* Runs the function, as svc/task/native_calls.h describes. */
    void (*run)(void *context, struct NativeCall *call);
    /* Writes out what a function has left in the process's own buffer of standard output. */
    void (*flush_output)(void);
    VEC(NativeRoutine *) replacements; /* These are all the routines that replace others. */
} NativeRoutines;

/* Tells whether a routine of this name, which is given in capitals, replaces others. The set may be null. */
bool native_replaces(const NativeRoutines *routines, const char *name);

/* Patches the entry points of a module's routines that are to be replaced. The set may be null. */
bool native_patch_module(const NativeRoutines *routines, Module *module, Error *error);

/* Tells whether a part of a module is a stub. Its path is then that of the routine's library. */
static inline bool native_is_stub(const ModulePart *part)
{
    return part->format == FILE_ELF;
}

#endif
