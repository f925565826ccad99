/*
 * The USING and GIVING phrases of SORT and MERGE.
 *
 * GnuCOBOL 3.1 does not take their files to the handler, and no version stops at a file that cannot be read or written.
 */
#include <stdarg.h>
#include <string.h>

#include "extfh/ending.h"
#include "extfh/handler.h"
#include "extfh/interposed.h"

enum { MOST_FILES_TO_GIVE = 64 };

typedef struct SortedFile {
    LibcobFile *file;
    FileHandler *handler;
} SortedFile;

static void check(const LibcobFile *file)
{
    if (file->status[0] != '0')
        client_abend(ABEND_OF_UNHANDLED_CONDITION, "SORT or MERGE has got the status %.2s for the file %s",
                     file->status, file->select_name);
}

/* Gives a file the first `length` bytes of another's record, and blanks behind them. */
static void move_record(LibcobFile *to, const LibcobFile *from, size_t length)
{
    if (length > to->longest)
        length = to->longest;
    memmove(to->record->data, from->record->data, length);
    memset(to->record->data + length, ' ', to->longest - length);
    to->record->size = to->longest;
}

void cob_file_sort_using_extfh(LibcobFile *sort_file, LibcobFile *file, FileHandler *handler)
{
    if (!handler)
        handler = EXTFH;
    cob_extfh_open(handler, file, LIBCOB_INPUT, 0, NULL);
    check(file);
    for (;;) {
        cob_extfh_read_next(handler, file, NULL, LIBCOB_READ_NEXT);
        if (file->status[0] == '1')
            break;
        check(file);
        move_record(sort_file, file, file->record->size);
        LIBCOB(cob_file_release)(sort_file);
        check(sort_file);
    }
    cob_extfh_close(handler, file, NULL, LIBCOB_CLOSE, 0);
    check(file);
}

void cob_file_sort_using(LibcobFile *sort_file, LibcobFile *file)
{
    cob_file_sort_using_extfh(sort_file, file, NULL);
}

static void open_to_give(const SortedFile *output)
{
    LibcobFile *file = output->file;
    if (file->shortest != file->longest && file->organization != LIBCOB_LINE_SEQUENTIAL)
        client_give_up("GIVING %s is not supported: its records vary in length, which GnuCOBOL's SORT does not keep",
                       file->select_name);
    cob_extfh_open(output->handler, file, LIBCOB_OUTPUT, 0, NULL);
    check(file);
}

static void give_record(const SortedFile *output, const LibcobFile *sort_file)
{
    LibcobFile *file = output->file;
    bool has_lines = file->organization == LIBCOB_LINE_SEQUENTIAL || file->features & LIBCOB_IS_KEYBOARD_OR_DISPLAY;
    move_record(file, sort_file, sort_file->longest);
    if (file->depending_on)
        LIBCOB(cob_set_int)(file->depending_on, (int)file->longest);
    cob_extfh_write(output->handler, file, file->record, has_lines ? FCD_PHRASE_OF_LINES : 0, NULL, 0);
    check(file);
}

static void give(LibcobFile *sort_file, size_t count, bool has_handlers, va_list arguments)
{
    SortedFile outputs[MOST_FILES_TO_GIVE];
    if (count > MOST_FILES_TO_GIVE)
        client_give_up("GIVING more than %d files is not supported", MOST_FILES_TO_GIVE);
    for (size_t i = 0; i < count; i++) {
        LibcobFile *file = va_arg(arguments, LibcobFile *);
        FileHandler *handler = has_handlers ? va_arg(arguments, FileHandler *) : NULL;
        outputs[i] = (SortedFile){file, handler ? handler : EXTFH};
        open_to_give(&outputs[i]);
    }
    for (;;) {
        LIBCOB(cob_file_return)(sort_file);
        if (sort_file->status[0] == '1')
            break;
        check(sort_file);
        for (size_t i = 0; i < count; i++)
            give_record(&outputs[i], sort_file);
    }
    for (size_t i = 0; i < count; i++) {
        cob_extfh_close(outputs[i].handler, outputs[i].file, NULL, LIBCOB_CLOSE, 0);
        check(outputs[i].file);
    }
}

void cob_file_sort_giving(LibcobFile *sort_file, size_t count, ...)
{
    va_list arguments;
    va_start(arguments, count);
    give(sort_file, count, false, arguments);
    va_end(arguments);
}

void cob_file_sort_giving_extfh(LibcobFile *sort_file, size_t count, ...)
{
    va_list arguments;
    va_start(arguments, count);
    give(sort_file, count / 2, true, arguments);
    va_end(arguments);
}
