/*
 * COBOL's input and output statements, on their way from a program to EXTFH.
 *
 * libcob builds the FCD, but leaves out much that it does for its own files: it sets neither DEPENDING ON nor the
 * RELATIVE KEY, ignores LINAGE, and takes a closed file for open. These functions stand in front of libcob's and do
 * that. They also take the statements of a program that names no handler, whose records would otherwise miss their DD.
 */
#include <stdlib.h>
#include <string.h>

#include "extfh/handler.h"
#include "extfh/linage.h"
#include "support/bits.h"

/* A file that is open on a DD has the address of this as its mark. */
static const char on_a_dd;

/* The handler has left these in the FCD of the latest statement. */
static uint32_t latest_length;
static uint64_t latest_number;
/* answer_without_handler() gives this status. */
static FileStatus chosen_status;

static int handle_and_note(uint8_t *operation, Fcd *fcd)
{
    int result = EXTFH(operation, fcd);
    latest_length = (uint32_t)get_be(fcd->record_length, sizeof fcd->record_length);
    latest_number = get_be(fcd->relative_key, sizeof fcd->relative_key);
    return result;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): it has to be a FileHandler. */
static int answer_without_handler(uint8_t *operation, Fcd *fcd)
{
    (void)operation;
    fcd_set_status(fcd, chosen_status);
    return 0;
}

/* Ends a statement with a status, and with the exception that goes with it. */
static void set_status(LibcobFile *file, LibcobField *status, FileStatus value)
{
    chosen_status = value;
    LIBCOB(cob_extfh_read_next)(answer_without_handler, file, status, LIBCOB_READ_NEXT);
}

static bool is_on_a_dd(const LibcobFile *file)
{
    return file->handler_mark == &on_a_dd;
}

/*
 * Returns whether the statement has succeeded. GnuCOBOL 3.2 would leave a success with the exception of an earlier
 * statement, and a failure without its file, at which the program crashes.
 */
static bool conclude(LibcobFile *file)
{
    LibcobGlobal *global = LIBCOB(cob_get_global_ptr)();
    bool succeeded = file->status[0] == '0';
    global->error_file = file;
    if (succeeded)
        global->exception_code = 0;
    return succeeded;
}

static bool names_a_dd(const LibcobFile *file)
{
    if (file->features & LIBCOB_IS_KEYBOARD_OR_DISPLAY || !file->assign || !file->assign->data)
        return false;
    return handler_takes_name((const char *)file->assign->data, file->assign->size);
}

static bool has_linage(const LibcobFile *file)
{
    return file->features & LIBCOB_HAS_LINAGE;
}

/* The paper starts at the first line of the body, where an empty line is printed. */
static void begin_first_page(LibcobFile *file, LibcobField *status)
{
    LibcobField area = {file->longest, file->record->data, file->record->attributes};
    uint8_t *saved = malloc(area.size);
    if (!saved)
        client_give_up("the program's file handler is out of memory");
    memcpy(saved, area.data, area.size);
    memset(area.data, ' ', area.size);
    LibcobField *depending_on = file->depending_on;
    file->depending_on = NULL;
    int options = FCD_AFTER | FCD_ADVANCE_LINES | (linage_begin(file->linage) + 1);
    LIBCOB(cob_extfh_write)(handle_and_note, file, &area, options, status, 0);
    file->depending_on = depending_on;
    memcpy(area.data, saved, area.size);
    free(saved);
}

/* libcob drops the FCD of a file that is closed. It would otherwise keep the name that ASSIGN had at this OPEN. */
static void forget_failed_open(LibcobFile *file)
{
    file->open_mode = LIBCOB_CLOSED;
    chosen_status = (FileStatus)((file->status[0] - '0') * 10 + file->status[1] - '0');
    LIBCOB(cob_extfh_close)(answer_without_handler, file, NULL, LIBCOB_CLOSE, 0);
}

void cob_open(LibcobFile *file, int mode, int sharing, LibcobField *status)
{
    if (is_on_a_dd(file)) {
        set_status(file, status, FILE_ALREADY_OPEN);
        conclude(file);
        return;
    }
    if (file->open_mode != LIBCOB_CLOSED || !names_a_dd(file)) {
        LIBCOB(cob_open)(file, mode, sharing, status);
        return;
    }
    /* GnuCOBOL makes every file with LINAGE one of lines, which would have no carriage control. */
    if (has_linage(file))
        file->organization = LIBCOB_SEQUENTIAL;
    LIBCOB(cob_extfh_open)(handle_and_note, file, mode, sharing, status);
    if (!conclude(file)) {
        forget_failed_open(file);
        return;
    }
    file->handler_mark = &on_a_dd;
    file->open_mode = (uint8_t)mode;
    if (has_linage(file) && (mode == LIBCOB_OUTPUT || mode == LIBCOB_EXTEND))
        begin_first_page(file, status);
}

void cob_close(LibcobFile *file, LibcobField *status, int option, int removes)
{
    if (!is_on_a_dd(file)) {
        LIBCOB(cob_close)(file, status, option, removes);
        return;
    }
    if (option == LIBCOB_CLOSE_REEL || option == LIBCOB_CLOSE_REEL_FOR_REMOVAL) {
        set_status(file, status, FILE_OK_NO_REEL);
    } else {
        file->handler_mark = NULL;
        file->open_mode = option == LIBCOB_CLOSE_WITH_LOCK ? LIBCOB_LOCKED : LIBCOB_CLOSED;
        LIBCOB(cob_extfh_close)(handle_and_note, file, status, option, removes);
    }
    conclude(file);
}

/* Returns false if the RELATIVE KEY has too few digits for the record's number. */
static bool set_relative_key(const LibcobFile *file)
{
    if (file->organization != LIBCOB_RELATIVE || !file->first_key || !*file->first_key)
        return true;
    LIBCOB(cob_set_int)(*file->first_key, (int)latest_number);
    return (uint32_t)LIBCOB(cob_get_int)(*file->first_key) == latest_number;
}

static void conclude_reading(LibcobFile *file, LibcobField *status)
{
    if (!conclude(file))
        return;
    file->record->size = file->shortest == file->longest ? file->longest : latest_length;
    if (file->depending_on)
        LIBCOB(cob_set_int)(file->depending_on, (int)latest_length);
    if (!set_relative_key(file))
        set_status(file, status, FILE_NUMBER_TOO_LARGE);
}

void cob_read(LibcobFile *file, LibcobField *key, LibcobField *status, int options)
{
    if (!is_on_a_dd(file)) {
        LIBCOB(cob_read)(file, key, status, options);
        return;
    }
    LIBCOB(cob_extfh_read)(handle_and_note, file, key, status, options);
    conclude_reading(file, status);
}

void cob_read_next(LibcobFile *file, LibcobField *status, int options)
{
    if (!is_on_a_dd(file)) {
        LIBCOB(cob_read_next)(file, status, options);
        return;
    }
    LIBCOB(cob_extfh_read_next)(handle_and_note, file, status, options);
    conclude_reading(file, status);
}

/* Returns the record with the length that DEPENDING ON gives it, which the handler checks. */
static LibcobField record_to_put(const LibcobFile *file, const LibcobField *record)
{
    LibcobField item = *record;
    if (file->depending_on)
        item.size = (uint32_t)LIBCOB(cob_get_int)(file->depending_on);
    return item;
}

void cob_write(LibcobFile *file, LibcobField *record, int options, LibcobField *status, unsigned tests_page)
{
    if (!is_on_a_dd(file)) {
        LIBCOB(cob_write)(file, record, options, status, tests_page);
        return;
    }
    bool ends_page = false;
    if (has_linage(file))
        options = linage_advance(file->linage, options, &ends_page);
    LibcobField item = record_to_put(file, record);
    LIBCOB(cob_extfh_write)(handle_and_note, file, &item, options, status, tests_page);
    file->record->size = file->record->size < file->longest ? file->record->size : file->longest;
    if (!conclude(file))
        return;
    if (!set_relative_key(file))
        set_status(file, status, FILE_OUT_OF_BOUNDS);
    if (ends_page && tests_page)
        LIBCOB(cob_get_global_ptr)()->exception_code = LIBCOB_END_OF_PAGE;
}

void cob_rewrite(LibcobFile *file, LibcobField *record, int options, LibcobField *status)
{
    if (!is_on_a_dd(file)) {
        LIBCOB(cob_rewrite)(file, record, options, status);
        return;
    }
    LibcobField item = record_to_put(file, record);
    LIBCOB(cob_extfh_rewrite)(handle_and_note, file, &item, options, status);
    conclude(file);
}

void cob_delete(LibcobFile *file, LibcobField *status)
{
    if (!is_on_a_dd(file)) {
        LIBCOB(cob_delete)(file, status);
        return;
    }
    LIBCOB(cob_extfh_delete)(handle_and_note, file, status);
    conclude(file);
}

void cob_start(LibcobFile *file, int relation, LibcobField *key, LibcobField *key_size, LibcobField *status)
{
    if (!is_on_a_dd(file)) {
        LIBCOB(cob_start)(file, relation, key, key_size, status);
        return;
    }
    LIBCOB(cob_extfh_start)(handle_and_note, file, relation, key, key_size, status);
    conclude(file);
}

void cob_delete_file(LibcobFile *file, LibcobField *status)
{
    if (names_a_dd(file))
        client_give_up("DELETE FILE %s is not supported; a DD's DISP deletes its data set", file->select_name);
    LIBCOB(cob_delete_file)(file, status);
}

/* A handler of the user's own is called as libcob would call it, and may call EXTFH in its turn. */
#define BY_HANDLER(statement, ...)                                                                                     \
    (handler == EXTFH ? cob_##statement(__VA_ARGS__) : LIBCOB(cob_extfh_##statement)(handler, __VA_ARGS__))

void cob_extfh_open(FileHandler *handler, LibcobFile *file, int mode, int sharing, LibcobField *status)
{
    BY_HANDLER(open, file, mode, sharing, status);
}

void cob_extfh_close(FileHandler *handler, LibcobFile *file, LibcobField *status, int option, int removes)
{
    BY_HANDLER(close, file, status, option, removes);
}

void cob_extfh_read(FileHandler *handler, LibcobFile *file, LibcobField *key, LibcobField *status, int options)
{
    BY_HANDLER(read, file, key, status, options);
}

void cob_extfh_read_next(FileHandler *handler, LibcobFile *file, LibcobField *status, int options)
{
    BY_HANDLER(read_next, file, status, options);
}

void cob_extfh_write(FileHandler *handler, LibcobFile *file, LibcobField *record, int options, LibcobField *status,
                     unsigned tests_page)
{
    BY_HANDLER(write, file, record, options, status, tests_page);
}

void cob_extfh_rewrite(FileHandler *handler, LibcobFile *file, LibcobField *record, int options, LibcobField *status)
{
    BY_HANDLER(rewrite, file, record, options, status);
}

void cob_extfh_delete(FileHandler *handler, LibcobFile *file, LibcobField *status)
{
    BY_HANDLER(delete, file, status);
}

void cob_extfh_start(FileHandler *handler, LibcobFile *file, int relation, LibcobField *key, LibcobField *key_size,
                     LibcobField *status)
{
    BY_HANDLER(start, file, relation, key, key_size, status);
}
