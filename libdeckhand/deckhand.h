/*
 * deckhand.h - calls IBM mainframe programs from a Linux program. library.md, among deckhand's documents, is the
 * manual.
 *
 *     deckhand_machine *machine = deckhand_new();
 *     deckhand_add_file(machine, "payroll.obj");
 *     deckhand_start(machine);
 *     deckhand_find(machine, "NETPAY", &routine);
 *     deckhand_allocate(machine, 5, 0, &amount);
 *     deckhand_set_integer(machine, amount, 5, DECKHAND_PACKED, 250000);
 *     deckhand_call(machine, routine, &amount, 1, &return_code);
 *     deckhand_finish(machine);
 *     deckhand_free(machine);
 *
 * Machines are independent, and each may be used by one thread at a time. Strings are UTF-8, and are copied. A pointer
 * may be null only where its comment says so. Later versions only add to this header, so take an unknown status for a
 * failure.
 */
#ifndef DECKHAND_H
#define DECKHAND_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* A machine is one job step: a program in its own address space, with its data sets. */
typedef struct deckhand_machine deckhand_machine;

/* An address in a machine's storage. The top bit of a 32-bit word, which may end a list or give a mode, is ignored. */
typedef uint64_t deckhand_address;

typedef enum deckhand_status {
    DECKHAND_OK = 0,
    DECKHAND_END = 1,          /* A reader has no more records. */
    DECKHAND_ABEND = 2,        /* The program has abended, and deckhand_last_abend() tells how. */
    DECKHAND_ERROR = 3,        /* A file or a program cannot be used, or output is lost. */
    DECKHAND_NOT_FOUND = 4,    /* No routine has that name. */
    DECKHAND_MISUSE = 5,       /* An argument is wrong, or the machine is in no state for the function. */
    DECKHAND_BAD_ADDRESS = 6,  /* The program does not have that storage, or may not change it. */
    DECKHAND_BAD_DATA = 7,     /* The bytes or the text are no value of that type. */
    DECKHAND_DOES_NOT_FIT = 8, /* There is no room for the whole value or area. */
    DECKHAND_FATAL = 9         /* The host's memory has run out, or deckhand has a fault. Only free the machine now. */
} deckhand_status;

/* Returns the version of the library that is running, such as "0.1.0". */
const char *deckhand_version(void);

/* Returns a machine with no program, or null if there is no memory. */
deckhand_machine *deckhand_new(void);
/* Finishes the machine if need be, with a warning if that fails, and frees it. It may be null. */
void deckhand_free(deckhand_machine *machine);
/* Returns the cause of the machine's latest failure, which stays until the next one. The machine may be null. */
const char *deckhand_message(const deckhand_machine *machine);

/* ---- Setting up, which comes before the first start ---- */

/* Adds a deck, a load module, a container or a source file to the program. */
deckhand_status deckhand_add_file(deckhand_machine *machine, const char *path);
/* Does the same with a copy of a file's contents. The name stands for its path. */
deckhand_status deckhand_add_bytes(deckhand_machine *machine, const char *name, const void *bytes, size_t size);
/* Sets an option of `deckhand run`, such as "--dd" to "IN=staff.txt". The value is null for an option without one. */
deckhand_status deckhand_set_option(deckhand_machine *machine, const char *name, const char *value);
/* Replaces the descriptors 0, 1 and 2 for the program. They stay the caller's to close. */
deckhand_status deckhand_set_streams(deckhand_machine *machine, int input, int output, int error);
/* Replaces the process's environment by "NAME=value" strings with a null behind the last. Null gives an empty one. */
deckhand_status deckhand_set_environment(deckhand_machine *machine, const char *const *variables);

/* Takes one line without a newline. It may call no function of this header. */
typedef void deckhand_warning_handler(void *context, const char *text);
/* Sends deckhand's warnings to the handler, or if that is null to the error stream. */
deckhand_status deckhand_set_warning_handler(deckhand_machine *machine, deckhand_warning_handler *handler,
                                             void *context);

/*
 * A reader fills a record of `*size` blanks, and may lower `*size` unless the records are fixed. It returns
 * DECKHAND_OK, or DECKHAND_END if there is no more. A writer takes a record, and returns DECKHAND_OK. Any other status
 * is an I/O error. The record lasts until the callback returns. Callbacks may use storage and fields, but may not call
 * routines.
 */
typedef deckhand_status deckhand_reader(void *context, deckhand_machine *machine, deckhand_address record,
                                        size_t *size);
typedef deckhand_status deckhand_writer(void *context, deckhand_machine *machine, deckhand_address record, size_t size);
/* Defines a DD by callbacks, of which one may be null. `format` is null, or such as "recfm=vb,lrecl=84". */
deckhand_status deckhand_define_dd(deckhand_machine *machine, const char *name, const char *format,
                                   deckhand_reader *reader, deckhand_writer *writer, void *context);

/* ---- Running ---- */

/* Links the program, and loads it. A further call finishes the machine if need be, and loads the program afresh. */
deckhand_status deckhand_start(deckhand_machine *machine);
/* Finds an external name of the program, or loads the member of that name. A null name is the main entry point. */
deckhand_status deckhand_find(deckhand_machine *machine, const char *name, deckhand_address *address);
/* Calls a routine as the CALL macro does, with the addresses of its arguments. `return_code` may be null. */
deckhand_status deckhand_call(deckhand_machine *machine, deckhand_address routine, const deckhand_address *arguments,
                              size_t count, int32_t *return_code);
/* Runs the main program with its PARM and, unless it abends, finishes the machine. `return_code` may be null. */
deckhand_status deckhand_run(deckhand_machine *machine, int32_t *return_code);
/* Makes the call in progress, if any, abend with S222. This alone is safe on any thread, and in a signal handler. */
void deckhand_interrupt(deckhand_machine *machine);
/* Ends the job step: closes its data sets, and puts their files in place. Storage can still be read afterwards. */
deckhand_status deckhand_finish(deckhand_machine *machine);

/* General register n is DECKHAND_R0 + n, and floating-point register n is DECKHAND_F0 + n. Each has 64 bits. */
enum { DECKHAND_R0 = 0, DECKHAND_F0 = 16 };
/* Gives a register as the latest call left it, or as it was at the abend. */
deckhand_status deckhand_get_register(deckhand_machine *machine, int number, uint64_t *value);
/* Sets a register for the next call or run, in place of what the linkage would put there. */
deckhand_status deckhand_set_register(deckhand_machine *machine, int number, uint64_t value);

/* ---- Abends ---- */

/* The library owns this, and later versions may add members at its end. */
typedef struct deckhand_abend {
    const char *code;         /* The completion code as MVS writes it, such as "S0C7" or "U0042". */
    uint32_t system_code;     /* This is 0x0C7 for S0C7, and 0 for a user abend. */
    uint32_t user_code;       /* This is 42 for U0042. */
    uint32_t reason;          /* The reason code, or 0 if there is none. */
    deckhand_address address; /* The instruction that failed. */
    const char *location;     /* That address as section and offset, such as "PAYCALC+0001A4". */
    const char *report;       /* The lines that `deckhand run` would print. */
} deckhand_abend;

/* Returns the latest abend, or null if there has been none. It lasts until the next one, or until the machine is freed.
 */
const deckhand_abend *deckhand_last_abend(const deckhand_machine *machine);
/* Lets calls go on after an abend, with storage and open data sets as that left them. */
deckhand_status deckhand_recover(deckhand_machine *machine);

/* ---- Native routines, which the program calls (native.md) ---- */

/*
 * A routine leaves its return code in `*return_code`, which starts as 0. Any status but DECKHAND_OK is an abend. It may
 * use storage, fields and registers, and call back with deckhand_find() and deckhand_call(). In a library that
 * --native names, the routine NAME is the function NAME, and `context` is null.
 */
typedef deckhand_status deckhand_routine(void *context, deckhand_machine *machine, int32_t *return_code);

/* Without this flag a routine serves only for a name that the program's files and libraries lack. */
enum { DECKHAND_REPLACE = 1 };
/* Makes a function a native routine. This comes before the first start. */
deckhand_status deckhand_define_routine(deckhand_machine *machine, const char *name, unsigned flags,
                                        deckhand_routine *routine, void *context);

/*
 * Gives a routine up to `capacity` addresses from its parameter list, and their number. If `count` is null, a list that
 * ends sooner is DECKHAND_BAD_ADDRESS.
 */
deckhand_status deckhand_get_arguments(deckhand_machine *machine, deckhand_address *addresses, size_t capacity,
                                       size_t *count);
/* Makes the program abend when the routine returns, and is DECKHAND_ABEND. One code is 0, and `text` may be null. */
deckhand_status deckhand_raise_abend(deckhand_machine *machine, uint32_t system_code, uint32_t user_code,
                                     uint32_t reason, const char *text);

/* ---- Storage and fields ---- */

/* Without this flag an area lies below 16 MB, where every routine can reach it. */
enum { DECKHAND_ANYWHERE = 1 };
/* Allocates zeroed storage on a doubleword boundary. It lasts until it is released, or until the next start. */
deckhand_status deckhand_allocate(deckhand_machine *machine, size_t size, unsigned flags, deckhand_address *address);
deckhand_status deckhand_release(deckhand_machine *machine, deckhand_address address);

/* These copy bytes as they are. No function changes a field, or its caller's variable, unless it succeeds. */
deckhand_status deckhand_get_bytes(deckhand_machine *machine, deckhand_address field, size_t size, void *bytes);
deckhand_status deckhand_set_bytes(deckhand_machine *machine, deckhand_address field, size_t size, const void *bytes);

/* Text is in the machine's code page. Getting it drops the blanks and zeros at its end, and setting it pads with
 * blanks. */
deckhand_status deckhand_get_text(deckhand_machine *machine, deckhand_address field, size_t size, char *text,
                                  size_t capacity);
deckhand_status deckhand_set_text(deckhand_machine *machine, deckhand_address field, size_t size, const char *text);

typedef enum deckhand_type {
    DECKHAND_BINARY = 1,                  /* H, F, FD; COMP */
    DECKHAND_BINARY_UNSIGNED = 2,         /* A, X */
    DECKHAND_PACKED = 3,                  /* P; COMP-3 */
    DECKHAND_PACKED_UNSIGNED = 4,         /* The sign is written as F. */
    DECKHAND_ZONED = 5,                   /* Z; PIC S9 */
    DECKHAND_ZONED_UNSIGNED = 6,          /* PIC 9 */
    DECKHAND_ZONED_LEADING = 7,           /* SIGN LEADING */
    DECKHAND_ZONED_LEADING_SEPARATE = 8,  /* SIGN LEADING SEPARATE */
    DECKHAND_ZONED_TRAILING_SEPARATE = 9, /* SIGN TRAILING SEPARATE */
    DECKHAND_HEX_FLOAT = 10,              /* E, D, L; COMP-1, COMP-2 */
    DECKHAND_BINARY_FLOAT = 11,           /* EB, DB, LB */
    DECKHAND_DECIMAL_FLOAT = 12           /* ED, DD, LD */
} deckhand_type;

/* These take any type but floating point. */
deckhand_status deckhand_get_integer(deckhand_machine *machine, deckhand_address field, size_t size, deckhand_type type,
                                     int64_t *value);
deckhand_status deckhand_set_integer(deckhand_machine *machine, deckhand_address field, size_t size, deckhand_type type,
                                     int64_t value);
/* These take floating point, and round to the nearest. */
deckhand_status deckhand_get_double(deckhand_machine *machine, deckhand_address field, size_t size, deckhand_type type,
                                    double *value);
deckhand_status deckhand_set_double(deckhand_machine *machine, deckhand_address field, size_t size, deckhand_type type,
                                    double value);
/* These take any type, as text such as "-12.50". The field has `scale` digits behind its point, or 0 if it floats. */
deckhand_status deckhand_get_decimal(deckhand_machine *machine, deckhand_address field, size_t size, deckhand_type type,
                                     int scale, char *text, size_t capacity);
deckhand_status deckhand_set_decimal(deckhand_machine *machine, deckhand_address field, size_t size, deckhand_type type,
                                     int scale, const char *text);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
