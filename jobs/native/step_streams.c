#include "jobs/native/step_streams.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "dataset/records/transcode.h"
#include "jobs/utilities/core/dd_input.h"
#include "jobs/utilities/core/dd_output.h"
#include "support/ebcdic.h"
#include "support/replace.h"

/* DISPLAY gives a data set records of this length on z/OS, with the character of carriage control. */
enum { DISPLAY_LRECL = 121 };
enum { PIPE_BYTES = 64 << 10 };

static void append_line(const StepStreams *streams, Record record, Bytes *lines)
{
    record.length = (uint32_t)length_without_blanks(record.bytes, record.length);
    if (!streams->is_cobol)
        codepage_to_utf8(streams->sets->files.io.codepage, record.bytes, record.length, lines);
    for (uint32_t i = 0; streams->is_cobol && i < record.length; i++)
        VEC_PUSH(lines, streams->conversions.to_cobol.text[record.bytes[i]]);
    VEC_PUSH(lines, '\n');
}

static bool copy_input(StepStreams *streams, DdInput *input, Error *error)
{
    Bytes lines = {0};
    Record record;
    IoStatus status = IO_OK;
    while (status == IO_OK) {
        status = dd_input_next(input, &record, error);
        if (status == IO_OK)
            append_line(streams, record, &lines);
        if (status == IO_END || (status == IO_OK && lines.count >= PIPE_BYTES)) {
            if (!write_fully(streams->input, lines.items, lines.count, error))
                status = IO_FAIL(IO_FAILED, error, "cannot copy SYSIN: %s", error->message);
            lines.count = 0;
        }
    }
    VEC_FREE(&lines);
    return status == IO_END && lseek(streams->input, 0, SEEK_SET) == 0;
}

static bool open_input(StepStreams *streams, Error *error)
{
    Dd *dd = data_sets_find(streams->sets, "SYSIN");
    if (!dd) {
        streams->input = open("/dev/null", O_RDONLY | O_CLOEXEC);
        return streams->input >= 0 || FAIL(error, "/dev/null: %s", strerror(errno));
    }
    DdInput input;
    streams->input = scratch_file_create(streams->sets->files.io.host, error);
    if (streams->input < 0 || !dd_input_open_dd(&input, streams->sets, dd, NULL, NULL, error))
        return false;
    bool copied = copy_input(streams, &input, error);
    dd_input_close(&input);
    return copied;
}

/* Without a DD the lines go to the job's own output, as Language Environment would allocate SYSOUT=* for them. */
static const Dd *choose_output(const StepStreams *streams)
{
    const Dd *dd = data_sets_find(streams->sets, "SYSOUT");
    if (!dd && !streams->is_cobol)
        dd = data_sets_find(streams->sets, "SYSPRINT");
    return dd ? dd : data_sets_add(streams->sets, "*", (DataSet){.medium = MEDIUM_STANDARD, .path = alloc_string("-")});
}

static bool open_output(StepStreams *streams, Error *error)
{
    streams->output_dd = choose_output(streams);
    const DataSet *set = &streams->output_dd->parts.items[0];
    int ends[2];
    if (!streams->is_cobol && set->medium == MEDIUM_STANDARD) {
        streams->output = fcntl(streams->sets->files.io.host->output, F_DUPFD_CLOEXEC, 0);
    } else if (!streams->is_cobol && set->medium != MEDIUM_PATH) {
        streams->output = open(set->medium == MEDIUM_SYSOUT ? set->path : "/dev/null", O_WRONLY | O_APPEND | O_CLOEXEC);
    } else if (pipe2(ends, O_CLOEXEC) == 0) {
        streams->pipe = ends[0];
        streams->output = ends[1];
        fcntl(streams->pipe, F_SETFL, O_NONBLOCK);
    }
    return streams->output >= 0 || FAIL(error, "cannot give the program its standard output: %s", strerror(errno));
}

bool step_streams_open(StepStreams *streams, DataSets *sets, bool is_cobol, Error *error)
{
    *streams = (StepStreams){.sets = sets, .is_cobol = is_cobol, .input = -1, .output = -1, .pipe = -1};
    conversions_init(&streams->conversions, sets->files.io.codepage, false);
    VEC_RESERVE(&streams->text, 1);
    return open_input(streams, error) && open_output(streams, error);
}

static void close_descriptor(int *descriptor)
{
    if (*descriptor >= 0)
        close(*descriptor);
    *descriptor = -1;
}

void step_streams_hand_over(StepStreams *streams)
{
    close_descriptor(&streams->input);
    close_descriptor(&streams->output);
}

/* The lines go behind what the program has written to the same DD as a file. */
static bool start_stream(StepStreams *streams, Error *error)
{
    DataSet *set = &streams->output_dd->parts.items[0];
    RecordFormat usual = {.recfm = RECFM_V | RECFM_BLOCKED, .lrecl = LONGEST_RECORD - DESCRIPTOR_BYTES};
    if (streams->is_cobol && (set->medium == MEDIUM_PATH || format_kind(&set->format) == RECFM_F))
        usual = (RecordFormat){.recfm = RECFM_F | RECFM_BLOCKED | RECFM_ASA, .lrecl = DISPLAY_LRECL};
    else if (format_kind(&set->format) == RECFM_F)
        usual = (RecordFormat){.recfm = RECFM_F | RECFM_BLOCKED, .lrecl = CARD_BYTES};
    set->append = set->append || (set->medium == MEDIUM_PATH && label_find(streams->sets, set->path));
    streams->stream = dd_output_open(streams->sets, streams->output_dd->name, NULL, &usual, error);
    return streams->stream != NULL;
}

/* DISPLAY goes on in further records when one is full. For any other program that would split a record in silence. */
static bool put_text(StepStreams *streams, Error *error)
{
    const RecordFormat *format = &streams->stream->format;
    const Bytes *text = &streams->text;
    Bytes *record = &streams->record;
    size_t done = 0;
    do {
        record->count = 0;
        VEC_RESERVE(record, format_capacity(format) + 1);
        if (format->recfm & RECFM_ASA)
            VEC_PUSH(record, EBCDIC_BLANK);
        size_t room = MAX(format_capacity(format) - record->count, (size_t)1);
        size_t length = streams->is_cobol ? MIN(text->count - done, room) : text->count;
        bytes_append(record, text->items + done, length);
        done += length;
        while (format_kind(format) == RECFM_F && record->count < format->lrecl)
            VEC_PUSH(record, EBCDIC_BLANK);
        if (stream_put(streams->stream, (Record){record->items, (uint32_t)record->count}, error) != IO_OK)
            return false;
    } while (done < text->count);
    return true;
}

static bool put_line(StepStreams *streams, const uint8_t *line, size_t length, Error *error)
{
    if (!streams->stream && !start_stream(streams, error))
        return false;
    Bytes *text = &streams->text;
    text->count = 0;
    if (!streams->is_cobol &&
        !codepage_from_utf8(streams->sets->files.io.codepage, (const char *)line, length, text, error))
        return stream_explain(streams->stream, stream_record_number(streams->stream) + 1, error);
    for (size_t i = 0; streams->is_cobol && i < length; i++)
        VEC_PUSH(text, streams->conversions.to_guest.text[line[i]]);
    return put_text(streams, error);
}

/* Returns IO_END if the pipe has nothing for now. */
static IoStatus forward_some(StepStreams *streams, Error *error)
{
    Bytes *held = &streams->unfinished;
    VEC_RESERVE(held, PIPE_BYTES);
    ssize_t count = streams->pipe < 0 ? 0 : read(streams->pipe, held->items + held->count, PIPE_BYTES);
    if (count == 0)
        close_descriptor(&streams->pipe);
    if (count <= 0)
        return IO_END;
    held->count += (size_t)count;
    const uint8_t *line = held->items, *end = held->items + held->count;
    for (const uint8_t *feed; (feed = memchr(line, '\n', (size_t)(end - line))); line = feed + 1) {
        if (!put_line(streams, line, (size_t)(feed - line), error)) {
            close_descriptor(&streams->pipe);
            held->count = 0;
            return IO_FAILED;
        }
    }
    held->count = (size_t)(end - line);
    memmove(held->items, line, held->count);
    return IO_OK;
}

bool step_streams_forward(StepStreams *streams, Error *error)
{
    return forward_some(streams, error) != IO_FAILED;
}

bool step_streams_finish(StepStreams *streams, Error *error)
{
    IoStatus status = IO_OK;
    while (status == IO_OK)
        status = forward_some(streams, error);
    const Bytes *last = &streams->unfinished;
    return status == IO_END && (last->count == 0 || put_line(streams, last->items, last->count, error));
}

void step_streams_free(StepStreams *streams)
{
    step_streams_hand_over(streams);
    close_descriptor(&streams->pipe);
    VEC_FREE(&streams->unfinished);
    VEC_FREE(&streams->text);
    VEC_FREE(&streams->record);
}
