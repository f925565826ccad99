#include "svc/mvs/io/tape_unit.h"

#include "dataset/disk/shared.h"
#include "svc/mvs/io/decb.h"

/* A mounted tape, which the DCBs of one DD share. */
typedef struct TapeUnit {
    char *identity;
    TapeDrive drive;
    unsigned users;
    const Dd *user; /* The users have opened this DD. */
    /*
     * A tape of many files is closed with LEAVE after each, and storing it each time would copy it over and over. It
     * stays mounted instead, and this idle stream for `dd` has it stored when the step ends.
     */
    Stream *keeper;
    Dd dd;
} TapeUnit;

/* This is the `method_state` of a Dcb. */
typedef struct TapeFile {
    TapeUnit *unit;
    size_t start;
    bool is_old; /* The file's blocks are to stay. */
    bool finished;
} TapeFile;

bool tape_unit_is_asked_for(const Dcb *dcb)
{
    if (data_set_is_tape(&dcb->stream->set))
        return true;
    VEC_EACH (part, &dcb->stream->dd->parts)
        if (data_set_is_tape(part))
            return true;
    return false;
}

TapeDrive *tape_unit_drive(const Dcb *dcb)
{
    const TapeFile *file = dcb->method_state;
    return &file->unit->drive;
}

size_t tape_unit_file_start(const Dcb *dcb)
{
    const TapeFile *file = dcb->method_state;
    return file->start;
}

static void drop_keeper(TapeUnit *unit)
{
    if (unit->keeper)
        stream_abandon(unit->keeper);
    unit->keeper = NULL;
}

static void destroy(MvsIo *io, TapeUnit *unit)
{
    VEC_DROP(&io->tapes, unit);
    drop_keeper(unit);
    tape_close(unit->drive.tape);
    VEC_FREE(&unit->drive.block);
    free(unit->dd.parts.items[0].path);
    VEC_FREE(&unit->dd.parts);
    free(unit->identity);
    free(unit);
}

/* Returns the unit that has the stream's tape, which is mounted if need be; or null. */
static TapeUnit *find_unit(MvsIo *io, const Stream *stream, Error *error)
{
    char *identity = file_identity(stream->set.path);
    VEC_EACH (unit, &io->tapes)
        if (strcmp((*unit)->identity, identity) == 0) {
            free(identity);
            return *unit;
        }
    TapeImage *tape = tape_open(&stream->sets->files, stream->set.path, stream->for_output, error);
    if (!tape) {
        free(identity);
        return NULL;
    }
    TapeUnit *unit = alloc_zeroed(1, sizeof *unit);
    *unit = (TapeUnit){.identity = identity, .drive.tape = tape};
    memcpy(unit->dd.name, stream->dd->name, sizeof unit->dd.name);
    VEC_PUSH(&unit->dd.parts, data_set_copy(&stream->set));
    VEC_PUSH(&io->tapes, unit);
    return unit;
}

/* Abends for the cause in io_error(), and returns false. */
static bool refuse(const Dcb *dcb, uint32_t code, uint32_t reason)
{
    stream_explain(dcb->stream, 0, io_error(dcb->task));
    return dcb_refuse(dcb, code, reason);
}

/* Tells whether a tape has nothing on it, and leaves it at its load point. */
static bool is_blank(TapeImage *tape, Error *error)
{
    tape_return_to(tape, 0);
    bool blank = tape_forward(tape, NULL, error) == TAPE_NOTHING;
    tape_return_to(tape, 0);
    return blank;
}

bool tape_unit_mount(Dcb *dcb, RecordFormat *labelled)
{
    const Stream *stream = dcb->stream;
    Error *error = io_error(dcb->task);
    if (stream->dd->parts.count > 1)
        return dcb_lacks(dcb, "a concatenation with a tape");
    if (dcb->option == OPEN_UPDAT)
        return dcb_refuse_because(dcb, S013_WRONG_MACRF, "a tape cannot be updated in place");
    TapeUnit *unit = find_unit(mvs_io(dcb->task), stream, error);
    if (!unit)
        return refuse(dcb, 0x213, 4);
    if (unit->users && unit->user != stream->dd) {
        error_format(error, "the tape is in use by DD %s", unit->user->name);
        return refuse(dcb, 0x413, 4);
    }
    TapeFile *file = alloc_zeroed(1, sizeof *file);
    TapeImage *tape = unit->drive.tape;
    *file = (TapeFile){.unit = unit, .is_old = !dcb_is_for_output(dcb) || (dcb_appends(dcb) && !is_blank(tape, error))};
    dcb->method_state = file;
    unit->user = stream->dd;
    unit->drive.unloaded = false;
    unit->drive.may_write = (unit->users && unit->drive.may_write) || dcb->option >= OPEN_INOUT;
    unit->users++;
    if (file->is_old && !tape_find_file(tape, &stream->set.tape, labelled, error))
        return refuse(dcb, 0xA13, 4);
    file->start = tape_position(tape);
    return true;
}

static TapeDataSet describe(const Dcb *dcb)
{
    Clock *clock = &dcb->task->step->clock;
    CivilTime now = clock_civil(clock_peek(clock), clock_zone(clock));
    return (TapeDataSet){
        .dsname = dcb->stream->set.dsname, .format = dcb->stream->format, .year = now.year, .day = now.day_of_year};
}

/* Goes behind the last block of the file in which the tape stands. */
static bool go_to_end(TapeImage *tape, Error *error)
{
    TapeItem item = tape_forward_file(tape, error);
    return item == TAPE_NOTHING || (item == TAPE_MARK && tape_backward(tape, NULL, error) == TAPE_MARK);
}

bool tape_unit_start(Dcb *dcb)
{
    TapeFile *file = dcb->method_state;
    TapeImage *tape = file->unit->drive.tape;
    Error *error = io_error(dcb->task);
    if (dcb->first_field <= DCBBLKCT)
        dcb_set(dcb, DCBBLKCT, WORD, 0);
    if (file->is_old) {
        tape_return_to(tape, file->start);
        bool starts_at_end = dcb->option == OPEN_RDBACK || dcb_is_for_output(dcb);
        return !starts_at_end || go_to_end(tape, error) || refuse(dcb, 0x613, 4);
    }
    TapeDataSet set = describe(dcb);
    if (!tape_begin_file(tape, &dcb->stream->set.tape, &set, error))
        return refuse(dcb, 0xA13, 4);
    file->start = tape_position(tape);
    return true;
}

/* Ends the file if it was last written to, and stays behind its last block. It raises no interruption. */
static bool end_file(const Dcb *dcb, Error *error)
{
    const TapeFile *file = dcb->method_state;
    const TapeDrive *drive = &file->unit->drive;
    const uint8_t *flags = storage_read(dcb->task->m, dcb->address + DCBOFLGS, 1);
    bool wrote_last = flags ? *flags & DCBOFLWR : dcb_is_for_output(dcb);
    if (!wrote_last || !drive->may_write || drive->unloaded)
        return true;
    size_t end = tape_position(drive->tape);
    TapeDataSet set = describe(dcb);
    set.blocks = end > file->start ? (uint32_t)(end - file->start) : 0;
    bool ended = tape_end_file(drive->tape, &dcb->stream->set.tape, &set, error);
    tape_return_to(drive->tape, end);
    return ended;
}

/* This is Stream.closing for a keeper. */
static bool store_kept(void *owner, Error *error)
{
    TapeUnit *unit = owner;
    const Stream *keeper = unit->keeper;
    unit->keeper = NULL;
    return tape_store(unit->drive.tape, error) || stream_explain(keeper, 0, error);
}

IoStatus tape_unit_finish(Dcb *dcb, Error *error)
{
    TapeFile *file = dcb->method_state;
    TapeUnit *unit = file->unit;
    if (file->finished || dcb->has_failed)
        return IO_OK;
    file->finished = true;
    bool done = end_file(dcb, error);
    if (dcb->close_option != CLOSE_LEAVE) {
        drop_keeper(unit);
        shared_disks_forget(&mvs_io(dcb->task)->disks, dcb->stream->set.path);
        done = done && tape_store(unit->drive.tape, error);
    } else if (!unit->keeper) {
        unit->keeper = stream_open(dcb->stream->sets, &unit->dd);
        unit->keeper->closing = store_kept;
        unit->keeper->owner = unit;
    }
    return done || stream_explain(dcb->stream, 0, error) ? IO_OK : IO_FAILED;
}

void tape_unit_reposition(Dcb *dcb, CloseOption option)
{
    const TapeFile *file = dcb->method_state;
    TapeImage *tape = file->unit->drive.tape;
    Error *error = io_error(dcb->task);
    /* For a file that is read backwards, rereading starts at its end. */
    bool to_end = (option == CLOSE_LEAVE) != (dcb->option == OPEN_RDBACK);
    bool ended = end_file(dcb, error);
    tape_return_to(tape, file->start);
    if (!ended || (to_end && !go_to_end(tape, error)))
        dcb_fail(dcb);
    dcb_set(dcb, DCBOFLGS, 1, dcb_get(dcb, DCBOFLGS, 1) & ~(uint32_t)DCBOFLWR);
    if (dcb->first_field <= DCBBLKCT)
        dcb_set(dcb, DCBBLKCT, WORD, (uint32_t)(tape_position(tape) - file->start));
}

void tape_unit_release(Dcb *dcb)
{
    TapeFile *file = dcb->method_state;
    if (!file)
        return;
    file->unit->users--;
    if (!file->unit->users && !file->unit->keeper)
        destroy(mvs_io(dcb->task), file->unit);
    free(file);
}

void tape_units_release(MvsIo *io)
{
    while (io->tapes.count)
        destroy(io, VEC_LAST(&io->tapes));
    VEC_FREE(&io->tapes);
}
