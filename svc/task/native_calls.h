/*
 * native_calls.h - calls of native routines (see loader/native.h), and their calls back into the guest.
 *
 * A routine is entered as a service is, but runs as a coroutine. To call the guest it yields, and is resumed as the
 * continuation of a frame. So machine_run() does not nest, and recovery routines, subtasks and the monitor deal with
 * such a call as they do with any exit. While a routine runs, the CPU is as it was at the routine's entry.
 */
#ifndef SVC_TASK_NATIVE_CALLS_H
#define SVC_TASK_NATIVE_CALLS_H

#include "loader/native.h"
#include "svc/task/register_changes.h"
#include "svc/task/task.h"

/* So many calls of native routines can be in progress at once. Each has a stack. */
enum { NATIVE_CALL_LIMIT = 1000 };

/* One call of a routine. NativeRoutines.run is given this, and may ask for an abend as a service does. */
typedef struct NativeCall {
    Task *task;
    const NativeRoutine *routine;
    uint32_t entry;          /* The address at which the routine was entered. */
    const Cpu *latest;       /* The registers as the latest call back has left them, or else as they were at entry. */
    bool is_abandoned;       /* The routine's caller is gone, so the routine is only to clean up and return. */
    int32_t return_code;     /* The routine sets this, for R15. */
    RegisterChanges changes; /* It sets these for its next call back, or else for its return. */
} NativeCall;

/* A routine that fails in any other way than by an address or by data abends with U4038, as under Language Environment.
 */
enum { NATIVE_FAILURE = 4038 };

/* This is the format of a message, for the number of arguments that a list has and the number that are needed. */
#define NATIVE_TOO_FEW_ARGUMENTS "the parameter list has only %zu of the %zu addresses that the routine needs"

/*
 * Reads the addresses in the caller's parameter list, until one is marked as the last or there are `most`. Fails if the
 * list is not in the program's storage.
 */
bool native_call_arguments(const NativeCall *call, uint64_t *addresses, size_t most, size_t *count, Error *error);

/*
 * Finds an external name in the module of the routine, of its caller or of the main program. Any other name is loaded
 * as by the main task's LOAD, unless it has been. A null name is the main program's entry point.
 */
FetchResult native_call_find(const NativeCall *call, const char *name, uint32_t *address, Error *error);

/* Returns the addressing mode in which a routine of the guest's is to be called back. */
unsigned native_call_amode(const NativeCall *call, uint32_t entry);
/*
 * Calls a routine of the guest's with a list of up to MOST_HOST_ARGUMENTS addresses. Returns false, with the call
 * abandoned, if the routine does not return. Only the native routine may call this, and not within a fatal_guard().
 */
bool native_call_back(NativeCall *call, uint32_t entry, unsigned amode, const uint64_t *arguments, size_t count);

/* Returns the native routine that this thread is in, or null. It is safe in a signal handler. */
const NativeRoutine *native_routine_running(void);
/* Leaves that routine for good, and ends its job step with a return code. */
_Noreturn void native_call_end_step(int32_t return_code);

/* Returns the routine that NATIVE_SVC enters at an address, or null if there is none or no such instruction. */
const NativeRoutine *native_routine_at(const Task *task, uint64_t address);
/* Carries out NATIVE_SVC at an address. Returns false if no native routine is meant there. */
bool native_call_enter(Task *task, uint32_t address);

/* Tells whether a native routine has called the routine of this frame. The frame's work area is then its save area. */
bool frame_is_call_back(const Frame *frame);

/* Lets the routines that wait for a call back clean up and return, since the step will not go on from there. */
void native_calls_abandon(AddressSpace *space);
/* Does the same, and frees AddressSpace.native_calls. */
void native_calls_release(AddressSpace *space);

#endif
