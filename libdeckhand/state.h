/*
 * state.h - what lies behind a deckhand_machine, and what the library's files share.
 *
 * No failure may leave a function of deckhand.h but by its result. So whatever can allocate runs under
 * embedding_guard(), and a failure's message goes into a buffer that the machine has already.
 */
#ifndef LIBDECKHAND_STATE_H
#define LIBDECKHAND_STATE_H

#include "api/run.h"
#include "libdeckhand/deckhand.h"
#include "runtime/storage.h"
#include "support/arena.h"
#include "svc/task/host_calls.h"
#include "svc/task/native_calls.h"

/* Each phase is a bit, so that a function can name those that it accepts. */
typedef enum EmbeddingPhase {
    EMBEDDING_NEW = 1,          /* The program has not been linked, and settings may change. */
    EMBEDDING_READY = 2,        /* A routine may be called. */
    EMBEDDING_RUNNING = 4,      /* A call or a finish is in progress, so the caller is a callback. */
    EMBEDDING_ABENDED = 8,      /* The latest call has abended. */
    EMBEDDING_STOPPED = 16,     /* The step cannot go on, and has not been finished. */
    EMBEDDING_FINISHED = 32,    /* The step has been finished. */
    EMBEDDING_UNLOADED = 64,    /* The program has been linked, but could not be loaded afresh. */
    EMBEDDING_IN_ROUTINE = 128, /* A call is in progress, and the caller is a native routine. */
    EMBEDDING_IN_USE = EMBEDDING_RUNNING | EMBEDDING_IN_ROUTINE,
    EMBEDDING_HAS_STORAGE =
        EMBEDDING_READY | EMBEDDING_IN_USE | EMBEDDING_ABENDED | EMBEDDING_STOPPED | EMBEDDING_FINISHED,
} EmbeddingPhase;

enum { EMBEDDING_MESSAGE_SIZE = 4096 };

struct deckhand_machine {
    EmbeddingPhase phase;
    bool is_broken; /* A fatal failure has left the run good only for closing. */

    /* The settings. All that they point at is in `settings`, except for the items of the VECs. */
    Host host;
    RunOptions options;
    VEC(LinkInput) inputs;
    VEC(Dd) dds;
    Arena settings;

    /* These are made anew by each start. */
    Run run;
    HostCalls calls;
    unsigned subpool; /* deckhand_allocate() uses this subpool, in which the program cannot free anything. */
    Map areas;        /* The bytes of an area's address lead to its size, which is 0 once it has been released. */
    Map members;      /* The name of a member that deckhand_find() has loaded leads to its entry point. */
    uint32_t record;  /* Records pass to and from callbacks through the area at this address. */

    RegisterChanges changes; /* The next call begins with these. */

    /* In the phase EMBEDDING_IN_ROUTINE, these are the routine's call, and the phase to go back to. */
    NativeCall *routine;
    EmbeddingPhase phase_around_routine;

    /* An interrupt may come at any time, so the address space is not freed until no interrupt is looking at it. */
    _Atomic(AddressSpace *) interruptible;
    atomic_uint interrupters;

    deckhand_abend abend; /* Its strings are the next three members. Its code is null until there has been one. */
    char abend_code[ABEND_NAME_SIZE], abend_location[ADDRESS_TEXT_SIZE];
    char *abend_report;

    char message[EMBEDDING_MESSAGE_SIZE];
};

/* Sets the message in the manner of printf(), and returns the status. */
deckhand_status embedding_fail(deckhand_machine *machine, deckhand_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Takes the message from an Error, which it clears. Returns the status, or DECKHAND_FATAL if the Error's kind says so.
 */
deckhand_status embedding_fail_with(deckhand_machine *machine, deckhand_status status, Error *error);

/* Says why the machine's phase does not suit a function. The machine may be null. */
deckhand_status embedding_refuse(deckhand_machine *machine);

/* Returns DECKHAND_OK if the machine is in one of the phases. */
static inline deckhand_status embedding_expect(deckhand_machine *machine, unsigned phases)
{
    return machine && machine->phase & phases && !machine->is_broken ? DECKHAND_OK : embedding_refuse(machine);
}

typedef deckhand_status EmbeddingWork(deckhand_machine *machine, void *request);
/* Does the work if the machine is in one of the phases, and turns a fatal failure into DECKHAND_FATAL. */
deckhand_status embedding_guard(deckhand_machine *machine, unsigned phases, EmbeddingWork *work, void *request);

/* Drops the top bit of a word. No system has storage from 2 GB to 4 GB, so this loses no address. */
static inline uint64_t embedding_address(deckhand_address address)
{
    return address <= UINT32_MAX ? address & ~(uint64_t)AMODE_31_BIT : address;
}

/* Gives the host address of a field, for reading or for one change. It must be used before the program runs again. */
deckhand_status embedding_reach(deckhand_machine *machine, deckhand_address field, size_t size, PageAccess access,
                                uint8_t **bytes);

/* Describes the abend that has stopped the step in `machine->abend` and in the message, and returns DECKHAND_ABEND. */
deckhand_status embedding_note_abend(deckhand_machine *machine);

/* Copies the name of a routine in capitals. If it is no such name, this fails with the given status. */
deckhand_status embedding_read_name(deckhand_machine *machine, deckhand_status status, const char *text,
                                    char name[NAME_SIZE]);

/* Returns DECKHAND_OK if a native routine is running, and the program is still to go on from its call. */
deckhand_status embedding_expect_caller(deckhand_machine *machine);
/* Does the work of deckhand_call() for a native routine. The addresses have been checked, and have no top bit. */
deckhand_status embedding_call_back(deckhand_machine *machine, uint32_t entry, unsigned amode,
                                    const deckhand_address *arguments, size_t count, int32_t *return_code);

/* Returns the path of deckhand-jit, which the caller frees. If there is none, it is the path that it should have. */
char *embedding_find_compiler(void);

#endif
