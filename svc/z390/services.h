/*
 * services.h - what the files of the z390 dialect share: its state, its services, and the addresses in its low storage.
 *
 * The registers and control blocks in this folder are those that the macros of z390 1.8 use.
 */
#ifndef SVC_Z390_SERVICES_H
#define SVC_Z390_SERVICES_H

#include "dataset/flat_records.h"
#include "dataset/reach.h"
#include "dataset/sort/keys.h"
#include "dataset/sort/sorter.h"
#include "support/map.h"
#include "svc/task/parameters.h"
#include "svc/task/task.h"
#include "svc/z390/open_files.h"
#include "svc/z390/z390.h"

enum {
    ZCVT = 0x2000,               /* z390's communication vector table starts here. What lies below it is protected. */
    ZCVT_CDE_CHAIN = ZCVT + 208, /* This word points to the CDE of the newest program. */
    ZCVT_EXIT = 0x2018,          /* Programs and exits return to the SVC 3 that is here. */
    ZCVT_TIMER_SAVE_AREA = 0x2200,
    ZCVT_EPIE = 0x2400,
    ZCVT_SDWA = 0x2500,
    Z390_FIRST_HEAP_ADDRESS = 0x8000,
};

/* A contents directory entry (CDE) describes a loaded program to the guest. */
enum { Z390_CDE_BYTES = 40 };

/* z390's services leave one of these return codes in R15. */
enum { Z390_RC_OK = 0, Z390_RC_WARNING = 4, Z390_RC_INVALID = 8 };

enum { Z390_LONGEST_PATH = 4096 };

/* An entry in z390's table of files. It goes on describing a closed DCB, for SNAP, until another takes it. */
typedef struct Z390DcbSlot {
    uint32_t dcb; /* The DCB is at this address. */
    char ddname[NAME_SIZE];
    char *path;
    FlatRecords records; /* Its file is null while the DCB is closed. */
    bool record_pending; /* A locate-mode PUT has handed out the buffer. */
    Z390Transfer latest;
} Z390DcbSlot;

/* A file that LOAD took as data. */
typedef struct Z390DataFile {
    char key[NAME_SIZE]; /* The file has this made-up name among the programs. */
    char *path;
    uint32_t size; /* The file had so many bytes when it was last loaded. */
} Z390DataFile;

enum { ZSORT_MOST_KEYS = 64 };

typedef struct Z390Sort {
    Sorter *sorter; /* This is null until ZSORT has been started. */
    uint32_t record_length;
    SortKey keys[ZSORT_MOST_KEYS];
    size_t key_count;
    const uint8_t *next; /* This record has left the sorter, but has not reached the program. It may be null. */
} Z390Sort;

typedef struct Z390State {
    VEC(Z390DcbSlot) slots;
    VEC(struct Z390Acb *) acbs; /* These ACBs are open. */
    uint32_t acb_opens;         /* So many have been opened. */
    VEC(Z390DataFile) data_files;
    Map given_paths; /* GETENV has told the guest of the files with these identities. */
    Z390Sort sort;
    uint64_t fine_readings;    /* The clock has been read in nanoseconds so many times while it stands still. */
    uint64_t first_unsearched; /* Programs from this serial number on have not been searched for PFPO. */
    bool unanswered;           /* The latest WTOR has met the end of input. */
} Z390State;

#define SERVICE(number, name, service) Service service;
#define LACKING(number, name)
#include "svc/z390/svcs.def"
#undef SERVICE
#undef LACKING

static inline Z390State *z390_state(const Task *task)
{
    return task->space->dialect_state;
}

/* Allocates storage for the guest, filled as z390 fills it. Returns 0 if there is no room. */
uint32_t z390_allocate(Task *task, uint32_t length, HeapFlags flags);

/* Sets R0, R14 and R15 as z390 does for the program that has just been entered. */
void z390_set_entry_registers(Task *task);
/* Rebuilds the chain of CDEs. */
void z390_list_programs(Task *task, const Program *running);
/* Loads the module in a file whose name ends in ".390", as LOAD does. Returns null with an error. */
const Program *z390_load_module_file(Task *task, const char *path, Error *error);
/* Returns the file that a Program holds, or null if it holds a module. */
const Z390DataFile *z390_data_file(const Task *task, const Program *program);

/* Returns whether the guest may use a path of its own choosing. If it may not, the task has abended. */
bool z390_may_use_path(Task *task, const char *path, PathUse use);

/* The three functions below call a guest's exit with z390's registers. They are members of the DialectOps. */
void z390_enter_espie_exit(Task *task, const InterruptionExit *exit, const Interruption *interruption);
void z390_enter_estae_routine(Task *task, size_t index);
void z390_enter_stimer_exit(Task *task, const IntervalTimer *timer);

/* Closes the DCBs that the program left open. */
bool z390_close_all(Task *task, Error *error);

#endif
