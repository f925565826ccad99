/* A COBOL file on a sequential data set, a member, a concatenation, in-stream data, SYSOUT or a dummy. */
#include "dataset/records/transcode.h"
#include "jobs/native/files/program_file.h"
#include "jobs/utilities/core/dd_input.h"
#include "jobs/utilities/core/dd_output.h"
#include "support/ebcdic.h"

/* How a record gets its character of carriage control. */
typedef enum Carriage {
    CARRIAGE_UNDECIDED, /* Nothing has been written. */
    CARRIAGE_NONE,      /* The data set has none, so only empty records can move the paper. */
    CARRIAGE_ADDED,     /* It goes in front of the program's record, as under IBM's option ADV. */
    CARRIAGE_OWN,       /* It is the first byte of the program's record, as under NOADV. */
} Carriage;

/* ASA's characters move the paper by up to so many lines. */
enum { MOST_LINES_AT_ONCE = 3 };

typedef struct SequentialFile {
    DdInput input;
    Record latest; /* This record was read last. */

    Stream *output;
    bool has_format_of_program; /* Neither the DD nor the data set has said how long the records are. */
    Carriage carriage;
    uint8_t *line;    /* A record is put together here. */
    bool has_printed; /* The paper stands at a line that has been printed, unless a movement is owed. */
    Advancing owed;   /* A WRITE BEFORE has left this movement, for the next record to make. */
    bool has_warned;
} SequentialFile;

static RecordFormat format_of_program(const FileDescription *description, bool adds_control)
{
    bool is_fixed = description->shortest == description->longest && description->organization != FILE_OF_LINES;
    RecordFormat format = {.recfm = (is_fixed ? RECFM_F : RECFM_V) | RECFM_BLOCKED | (adds_control ? RECFM_ASA : 0)};
    format.lrecl = description->longest + adds_control + format_descriptor_bytes(&format);
    return format;
}

static FileStatus check_lengths(ProgramFile *file, const Stream *stream)
{
    const FileDescription *description = &file->description;
    uint32_t capacity = format_capacity(&stream->format), longest = description->longest;
    bool suits = !stream->for_output || capacity >= longest;
    if (format_kind(&stream->format) == RECFM_F)
        suits = capacity == longest || (stream->for_output && capacity == longest + 1);
    if (suits || description->organization == FILE_OF_LINES || stream->set.medium == MEDIUM_DUMMY)
        return FILE_OK;
    return FILE_FAIL(file, FILE_CONFLICTING_ATTRIBUTES,
                     "the program's records have %u bytes, and the data set has "
                     "RECFM=%s and LRECL=%u",
                     longest, recfm_name(&stream->format).letters, stream->format.lrecl);
}

static FileStatus open_for_reading(ProgramFile *file, SequentialFile *state)
{
    const RecordFormat usual = format_of_program(&file->description, false);
    Error *error = &file->fault.cause;
    bool updates = file->description.mode == FILE_I_O;
    if (updates && file->dd->parts.count > 1)
        return FILE_FAIL(file, FILE_MODE_REFUSED, "a concatenation cannot be opened for I-O");
    if (file->dd->parts.items[0].medium == MEDIUM_SYSOUT)
        return FILE_FAIL(file, FILE_MODE_REFUSED, "SYSOUT cannot be read");
    if (!dd_input_open_dd(&state->input, file->sets, file->dd, NULL, &usual, error))
        return FILE_UNAVAILABLE;
    Stream *stream = state->input.stream;
    if (updates) {
        /* The file is opened anew, so that it is locked first. */
        stream_give_up(stream);
        stream->updates = true;
        if (!stream_start_reading(stream, error) || !stream_spool(stream, error))
            return FILE_MODE_REFUSED;
    }
    file->works_in_batches = !updates && !data_set_is_serial(&stream->set);
    return check_lengths(file, stream);
}

static bool start_writing(ProgramFile *file, SequentialFile *state, bool adds_control)
{
    const RecordFormat usual = format_of_program(&file->description, adds_control);
    DataSet *set = &file->dd->parts.items[0];
    bool is_mod = set->append;
    set->append = is_mod || file->description.mode == FILE_EXTEND;
    state->output = dd_output_open(file->sets, file->dd->name, NULL, &usual, &file->fault.cause);
    set->append = is_mod;
    return state->output != NULL;
}

static FileStatus open_for_writing(ProgramFile *file, SequentialFile *state)
{
    if (file->description.longest > LONGEST_RECORD)
        return FILE_FAIL(file, FILE_CONFLICTING_ATTRIBUTES, "a record cannot have over %d bytes", LONGEST_RECORD);
    if (!start_writing(file, state, false))
        return FILE_MODE_REFUSED;
    const Stream *stream = state->output;
    bool is_kept = stream->set.medium == MEDIUM_PATH;
    state->has_format_of_program = !stream->set.format.lrecl && !(is_kept && stream->writer->sink->appends);
    file->works_in_batches = true;
    file->coder.is_known_as_text = !is_kept || file->description.organization == FILE_OF_LINES;
    file->coder.signs_differ = file->coder.signs_differ && is_kept;
    return check_lengths(file, stream);
}

static FileStatus close_sequential(ProgramFile *file, bool keeps)
{
    SequentialFile *state = file->state;
    Stream *stream = state->output ? state->output : state->input.stream;
    FileStatus status = FILE_OK;
    if (stream && keeps && !stream_stop(stream, &file->fault.cause))
        status = program_file_abend(file, stream->disk_full);
    if (stream)
        stream_abandon(stream);
    free(state->line);
    free(state);
    file->state = NULL;
    return status;
}

static FileStatus open_sequential(ProgramFile *file)
{
    SequentialFile *state = file->state = alloc_zeroed(1, sizeof *state);
    FileOpenMode mode = file->description.mode;
    FileStatus status =
        mode == FILE_INPUT || mode == FILE_I_O ? open_for_reading(file, state) : open_for_writing(file, state);
    if (status != FILE_OK)
        close_sequential(file, false);
    return status;
}

static Record without_blanks(Record record)
{
    return (Record){record.bytes, (uint32_t)length_without_blanks(record.bytes, record.length)};
}

static FileStatus read_next(ProgramFile *file, SequentialFile *state, FileStatement *statement)
{
    DdInput *input = &state->input;
    IoStatus status = dd_input_next(input, &state->latest, &file->fault.cause);
    if (status != IO_OK)
        return status == IO_END ? FILE_AT_END : program_file_abend(file, false);
    bool has_lines = file->description.organization == FILE_OF_LINES;
    const RecordReader *reader = input->stream->reader;
    file->coder.is_known_as_text = has_lines || (reader && reader->coding == CODING_TEXT);
    statement->record = has_lines ? without_blanks(state->latest) : state->latest;
    return FILE_OK;
}

static FileStatus rewrite(SequentialFile *state, Record record)
{
    if (record.length != state->latest.length)
        return FILE_BAD_LENGTH;
    stream_amend(state->input.stream, state->latest.bytes, record.bytes, record.length);
    return FILE_OK;
}

/*
 * IBM's compiler sees from the source whether a file is printed. Here the first WRITE has to show it, unless the data
 * set does. SYSOUT that has no format loses nothing by carriage control, so it has some in case a later WRITE needs it.
 */
static FileStatus choose_carriage(ProgramFile *file, SequentialFile *state, bool advances)
{
    const DataSet *set = &file->dd->parts.items[0];
    bool has_lines = file->description.organization == FILE_OF_LINES;
    bool is_plain_sysout = set->medium == MEDIUM_SYSOUT && !set->format.recfm;
    if (state->has_format_of_program && ((advances && !has_lines) || is_plain_sysout)) {
        stream_abandon(state->output);
        if (!start_writing(file, state, true))
            return program_file_abend(file, false);
    }
    const RecordFormat *format = &state->output->format;
    bool is_asa = format->recfm & RECFM_ASA, has_room = format_capacity(format) == file->description.longest + 1;
    if (has_room && (is_asa || (advances && !has_lines)))
        state->carriage = CARRIAGE_ADDED;
    else
        state->carriage = is_asa ? CARRIAGE_OWN : CARRIAGE_NONE;
    state->line = alloc_zeroed(MAX(format_capacity(format), file->description.longest) + 1, 1);
    if (has_room && state->carriage == CARRIAGE_NONE && format_kind(format) == RECFM_F && !has_lines)
        return FILE_FAIL(file, FILE_PERMANENT_ERROR,
                         "LRECL is one more than the program's records, but its first "
                         "WRITE has no ADVANCING; give RECFM an A if the file is printed");
    return FILE_OK;
}

/* Writes a record behind a character of carriage control, unless that is 0. */
static FileStatus put_line(ProgramFile *file, SequentialFile *state, char control, Record record)
{
    Stream *stream = state->output;
    uint32_t start = control ? 1 : 0, length = start + record.length;
    uint32_t least = format_kind(&stream->format) == RECFM_F ? stream->format.lrecl : 0;
    if (start > 0 || length < least) {
        state->line[0] = file->coder.conversions.to_guest.text[(uint8_t)control];
        memcpy(state->line + start, record.bytes, record.length);
        memset(state->line + length, EBCDIC_BLANK, MAX(least, length) - length);
        record = (Record){state->line, MAX(least, length)};
    }
    return stream_put(stream, record, &file->fault.cause) == IO_OK ? FILE_OK
                                                                   : program_file_abend(file, stream->disk_full);
}

/* ASA's characters act before a line is printed, so the movement of a WRITE BEFORE is put off until the next one. */
static Advancing movement_before(SequentialFile *state, Advancing phrase)
{
    Advancing movement = state->owed;
    if (!phrase.is_given)
        phrase = (Advancing){.lines = 1, .is_before = movement.is_before};
    state->owed = phrase.is_before ? phrase : (Advancing){0};
    if (!phrase.is_before && phrase.to_page)
        movement = phrase;
    else if (!phrase.is_before)
        movement.lines += phrase.lines;
    else if (!state->has_printed)
        movement.lines = 1;
    state->has_printed = true;
    return movement;
}

static FileStatus print_line(ProgramFile *file, SequentialFile *state, Advancing movement, Record record)
{
    static const char controls[] = "+ 0-";
    const Record empty = {record.bytes, 0};
    if (movement.to_page && movement.lines == 0)
        return put_line(file, state, '1', record);
    FileStatus status = movement.to_page ? put_line(file, state, '1', empty) : FILE_OK;
    for (; status == FILE_OK && movement.lines > MOST_LINES_AT_ONCE; movement.lines -= MOST_LINES_AT_ONCE)
        status = put_line(file, state, controls[MOST_LINES_AT_ONCE], empty);
    return status == FILE_OK ? put_line(file, state, controls[movement.lines], record) : status;
}

static void warn_once(const ProgramFile *file, SequentialFile *state, const char *text)
{
    if (!state->has_warned)
        host_warn(file->coder.host,
                  "DD %s: %s; give the DD an A in its RECFM, and a byte more than the program's "
                  "records in its LRECL",
                  file->dd->name, text);
    state->has_warned = true;
}

static FileStatus write_next(ProgramFile *file, SequentialFile *state, const FileStatement *statement)
{
    bool advances = statement->advancing.is_given, has_lines = file->description.organization == FILE_OF_LINES;
    if (file->dd->parts.items[0].medium == MEDIUM_DUMMY)
        return FILE_OK;
    FileStatus status = state->carriage == CARRIAGE_UNDECIDED ? choose_carriage(file, state, advances) : FILE_OK;
    if (status != FILE_OK)
        return status;
    if (advances && state->output->format.recfm & RECFM_MACHINE)
        return FILE_FAIL(file, FILE_PERMANENT_ERROR, "ADVANCING with machine codes, RECFM=M, is not supported");

    Record record = has_lines ? without_blanks(statement->record) : statement->record;
    Advancing movement = movement_before(state, statement->advancing);
    if (state->carriage == CARRIAGE_ADDED)
        return print_line(file, state, movement, record);
    if (state->carriage == CARRIAGE_OWN && advances) {
        uint32_t first = MIN(record.length, 1U);
        if (first > 0 && record.bytes[0] != EBCDIC_BLANK)
            warn_once(file, state, "ADVANCING has replaced the first character of a record");
        return print_line(file, state, movement, (Record){record.bytes + first, record.length - first});
    }
    if (advances && !has_lines)
        warn_once(file, state, "the data set has no carriage control, so ADVANCING only adds empty records");
    for (; status == FILE_OK && movement.lines > 1; movement.lines--)
        status = put_line(file, state, 0, (Record){record.bytes, 0});
    return status == FILE_OK ? put_line(file, state, 0, record) : status;
}

/* A search can only come to this method for a dummy. */
static FileStatus carry_out_sequential(ProgramFile *file, FileStatement *statement)
{
    SequentialFile *state = file->state;
    if (statement->verb == FILE_VERB_READ_NEXT)
        return read_next(file, state, statement);
    if (statement->verb == FILE_VERB_WRITE)
        return write_next(file, state, statement);
    return statement->verb == FILE_VERB_REWRITE && file->has_just_read ? rewrite(state, statement->record)
                                                                       : FILE_NO_RECORD;
}

const FileMethod sequential_file_method = {open_sequential, carry_out_sequential, close_sequential};
