/*
 * interposed.h - the functions of libcob that this library calls or stands in for, in GnuCOBOL 3.1 and 3.2.
 *
 * Those that are exported here take the place of libcob's, since this library is loaded first. LIBCOB() reaches the
 * originals. The structures add to cobol/libcob.h, and stop after the last member in use.
 */
#ifndef EXTFH_INTERPOSED_H
#define EXTFH_INTERPOSED_H

#include "cobol/libcob.h"
#include "extfh/client.h"
#include "extfh/fcd.h"

/* This is cob_linage. */
typedef struct LibcobLinage {
    LibcobField *lines, *counter, *footing, *top, *bottom; /* The last three may be null. */
} LibcobLinage;

enum { LIBCOB_SEQUENTIAL, LIBCOB_LINE_SEQUENTIAL, LIBCOB_RELATIVE };
enum { LIBCOB_CLOSED, LIBCOB_INPUT, LIBCOB_OUTPUT, LIBCOB_I_O, LIBCOB_EXTEND, LIBCOB_LOCKED };
enum { LIBCOB_CLOSE, LIBCOB_CLOSE_WITH_LOCK, LIBCOB_CLOSE_NO_REWIND, LIBCOB_CLOSE_REEL, LIBCOB_CLOSE_REEL_FOR_REMOVAL };
enum { LIBCOB_HAS_LINAGE = 0x04, LIBCOB_IS_KEYBOARD_OR_DISPLAY = 0x30 };
enum { LIBCOB_READ_NEXT = 1, LIBCOB_END_OF_PAGE = 0x0502 };

/* This is cob_file. */
typedef struct LibcobFile {
    const char *select_name;
    char *status;
    LibcobField *assign;
    LibcobField *record;
    LibcobField *depending_on; /* This is null unless the FD has RECORD VARYING DEPENDING ON. */
    LibcobField **first_key;   /* A relative file has its RELATIVE KEY here. */
    void *file;
    LibcobLinage *linage;
    const void *sort_collating;
    const void *handler_mark; /* libcob leaves this to an external file handler. */
    size_t shortest, longest, key_count;
    int descriptor;
    uint8_t organization, access_mode, lock_mode, open_mode;
    uint8_t unused[8];
    uint8_t features;
} LibcobFile;

/* Returns libcob's own function of a name, which `*found` remembers. Gives up if there is none. */
void *libcob_original(void **found, const char *name);

/* This is libcob's own function of the name, with the type that is declared below. */
#define LIBCOB(name)                                                                                                   \
    __extension__({                                                                                                    \
        static void *found;                                                                                            \
        (__typeof__(&(name)))libcob_original(&found, #name);                                                           \
    })

/* Returns the COBOL program that is running, or null if there is none. */
const LibcobModule *libcob_running_module(void);

LibcobGlobal *cob_get_global_ptr(void);
const char *libcob_version(void);
int cob_get_int(LibcobField *item);
void cob_set_int(LibcobField *item, int value);
void cob_reg_sighnd(void (*handler)(int number));
int cob_sys_error_proc(const void *removes, const void *procedure);
void cob_file_release(LibcobFile *sort_file);
void cob_file_return(LibcobFile *sort_file);

/* ending.c has this. */
EXTFH_EXPORT void cob_init(int count, char **arguments);

/* statements.c has these. A program calls the first eight if it was compiled without -fcallfh. */
EXTFH_EXPORT void cob_open(LibcobFile *file, int mode, int sharing, LibcobField *status);
EXTFH_EXPORT void cob_close(LibcobFile *file, LibcobField *status, int option, int removes);
EXTFH_EXPORT void cob_read(LibcobFile *file, LibcobField *key, LibcobField *status, int options);
EXTFH_EXPORT void cob_read_next(LibcobFile *file, LibcobField *status, int options);
EXTFH_EXPORT void cob_write(LibcobFile *file, LibcobField *record, int options, LibcobField *status,
                            unsigned tests_page);
EXTFH_EXPORT void cob_rewrite(LibcobFile *file, LibcobField *record, int options, LibcobField *status);
EXTFH_EXPORT void cob_delete(LibcobFile *file, LibcobField *status);
EXTFH_EXPORT void cob_start(LibcobFile *file, int relation, LibcobField *key, LibcobField *key_size,
                            LibcobField *status);

EXTFH_EXPORT void cob_delete_file(LibcobFile *file, LibcobField *status);

EXTFH_EXPORT void cob_extfh_open(FileHandler *handler, LibcobFile *file, int mode, int sharing, LibcobField *status);
EXTFH_EXPORT void cob_extfh_close(FileHandler *handler, LibcobFile *file, LibcobField *status, int option, int removes);
EXTFH_EXPORT void cob_extfh_read(FileHandler *handler, LibcobFile *file, LibcobField *key, LibcobField *status,
                                 int options);
EXTFH_EXPORT void cob_extfh_read_next(FileHandler *handler, LibcobFile *file, LibcobField *status, int options);
EXTFH_EXPORT void cob_extfh_write(FileHandler *handler, LibcobFile *file, LibcobField *record, int options,
                                  LibcobField *status, unsigned tests_page);
EXTFH_EXPORT void cob_extfh_rewrite(FileHandler *handler, LibcobFile *file, LibcobField *record, int options,
                                    LibcobField *status);
EXTFH_EXPORT void cob_extfh_delete(FileHandler *handler, LibcobFile *file, LibcobField *status);
EXTFH_EXPORT void cob_extfh_start(FileHandler *handler, LibcobFile *file, int relation, LibcobField *key,
                                  LibcobField *key_size, LibcobField *status);

/* collation.c has these. */
EXTFH_EXPORT void cob_file_sort_init(LibcobFile *sort_file, unsigned key_count, const uint8_t *order, void *code,
                                     LibcobField *status);
EXTFH_EXPORT void cob_file_sort_init_key(LibcobFile *sort_file, LibcobField *key, int direction, unsigned offset);

/* sort.c has these. In the last, `count` counts the files and the handler, or null, that follows each. */
EXTFH_EXPORT void cob_file_sort_using(LibcobFile *sort_file, LibcobFile *file);
EXTFH_EXPORT void cob_file_sort_using_extfh(LibcobFile *sort_file, LibcobFile *file, FileHandler *handler);
EXTFH_EXPORT void cob_file_sort_giving(LibcobFile *sort_file, size_t count, ...);
EXTFH_EXPORT void cob_file_sort_giving_extfh(LibcobFile *sort_file, size_t count, ...);

#endif
