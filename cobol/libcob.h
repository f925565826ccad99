/*
 * libcob.h - GnuCOBOL's runtime library, which is never linked, but found or loaded when it is needed.
 *
 * The structures restate as much of libcob's binary interface as deckhand uses. Every compiled COBOL program depends on
 * it too, so it stays the same throughout GnuCOBOL 3, whose library is libcob.so.4. Any other version is refused.
 *
 * libcob has one state for the whole process, and is for one thread.
 */
#ifndef COBOL_LIBCOB_H
#define COBOL_LIBCOB_H

#include <stddef.h>
#include <stdint.h>

#include "support/error.h"

/* A CALL has at most so many arguments. */
enum { LIBCOB_MOST_ARGUMENTS = 192 };

typedef enum LibcobType {
    LIBCOB_GROUP = 0x01,
    LIBCOB_DISPLAY = 0x10,
    LIBCOB_BINARY = 0x11,
    LIBCOB_PACKED = 0x12,
    LIBCOB_FLOAT = 0x13,
    LIBCOB_DOUBLE = 0x14,
    LIBCOB_INDEX = 0x1B, /* An index, or a special register such as RETURN-CODE. A COMP-5 item is a LIBCOB_BINARY. */
    LIBCOB_ALPHANUMERIC = 0x21,
    LIBCOB_ALPHANUMERIC_ALL = 0x22,
    LIBCOB_ALPHANUMERIC_EDITED = 0x23,
    LIBCOB_NUMERIC_EDITED = 0x24,
    LIBCOB_NATIONAL = 0x40,
    LIBCOB_NATIONAL_EDITED = 0x41,
} LibcobType;

typedef enum LibcobFlag {
    LIBCOB_HAS_SIGN = 0x0001,
    LIBCOB_SIGN_SEPARATE = 0x0002,
    LIBCOB_SIGN_LEADING = 0x0004,
    LIBCOB_BIG_ENDIAN = 0x0020,
    LIBCOB_IS_POINTER = 0x0080,
    LIBCOB_IS_CONSTANT = 0x1000, /* The field is a literal, or the copy that BY CONTENT makes. */
} LibcobFlag;

/* This is cob_field_attr. */
typedef struct LibcobAttributes {
    uint16_t type, digits;
    int16_t scale;
    uint16_t flags;
    const void *picture;
} LibcobAttributes;

/* This is cob_field. */
typedef struct LibcobField {
    size_t size;
    uint8_t *data;
    const LibcobAttributes *attributes;
} LibcobField;

static inline bool libcob_is_numeric(const LibcobField *field)
{
    return field->attributes->type >= LIBCOB_DISPLAY && field->attributes->type < LIBCOB_ALPHANUMERIC;
}

/*
 * Tells by the word that a CALL has passed for a field whether that is its address. Equal literals need not have equal
 * addresses, but one that is passed BY VALUE is only a character.
 */
static inline bool libcob_is_by_reference(const LibcobField *field, uint64_t word)
{
    return word == (uintptr_t)field->data || (field->attributes->flags & LIBCOB_IS_CONSTANT &&
                                              !libcob_is_numeric(field) && (uint32_t)word != field->data[0]);
}

/* This is cob_module. Its end has room for what later versions have added. */
typedef struct LibcobModule {
    struct LibcobModule *caller;
    LibcobField **arguments; /* These are the arguments of the CALL that the program is making. One may be null. */
    const char *name, *formatted_date, *source;
    void *entry;
    int (*cancel)(int entry_number);   /* CANCEL calls this with -1. */
    const uint8_t *collating_sequence; /* This is null if the program compares text in the order of ASCII. */
    const void *unused_pointers[4];
    unsigned active_count; /* So many calls of the program have not returned. */
    unsigned unused_numbers[6];
    uint8_t has_ebcdic_signs; /* The program was compiled with -fsign=EBCDIC. */
    uint8_t unused_flags[7];
    uint8_t is_never_unloaded;
    uint8_t unused_rest[256];
} LibcobModule;

/* This is the beginning of cob_global. */
typedef struct LibcobGlobal {
    void *error_file;
    LibcobModule *current_module;
    const void *unused_pointers[13];
    int exception_code;
    int argument_count; /* A caller sets this before each CALL. */
} LibcobGlobal;

/* Each member is libcob's function of that name with "cob_" in front. */
typedef struct Libcob {
    void *library; /* dlsym() finds any other function by this. */
    int (*is_initialized)(void);
    void (*init)(int count, char **arguments);
    LibcobGlobal *(*get_global_ptr)(void); /* This ends the process unless libcob has been initialised. */
    void (*set_cancel)(LibcobModule *module);
    void (*cancel)(const char *name);
    int (*sys_error_proc)(const uint8_t *removes, int (*const *procedure)(char *message));
    int (*sys_exit_proc)(const uint8_t *removes, int (*const *procedure)(void));
    void (*runtime_error)(const char *format, ...);
    int (*tidy)(void);
    void (*stop_run)(int status);
} Libcob;

/*
 * Finds the libcob that a library from dlopen() has brought along, or with RTLD_DEFAULT that of the process. Fails with
 * ERROR_NOT_FOUND if there is none.
 */
bool libcob_find(Libcob *libcob, void *library, Error *error);

/* Returns the symbol that GnuCOBOL gives a program: "A$B" -> "A_24B", and "1-2" -> "_1__2". The caller frees it. */
char *libcob_symbol_name(const char *program);

#endif
