#include "svc/host/console.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

#include "support/ascii.h"
#include "support/write_signals.h"

enum {
    OUTPUT_BUFFER_BYTES = 64 << 10, /* This is the capacity of a Linux pipe. */
    INPUT_CHUNK_BYTES = 4096,
    LONGEST_LINE_BYTES = 1 << 20,
    FLUSH_DELAY = 50 * MILLISECOND, /* Someone who follows a log sees each line as good as at once. */
};

/* Returns how many bytes were written. If that is not all, errno says why; EINTR means that the run must stop. */
static size_t write_all(const Console *console, int descriptor, const uint8_t *bytes, size_t size)
{
    size_t done = 0;
    while (done < size) {
        ssize_t written = write_without_signals(descriptor, bytes + done, size - done);
        if (written >= 0) {
            done += (size_t)written;
            continue;
        }
        if (errno != EINTR && errno != EAGAIN)
            break;
        /* The host may have handed us a stream in non-blocking mode. */
        if (errno == EAGAIN)
            stop_or_await_descriptor(console->stop, descriptor, POLLOUT);
        if (stop_is_requested(console->stop)) {
            errno = EINTR;
            break;
        }
    }
    return done;
}

void console_flush(Console *console)
{
    Bytes *output = &console->output;
    if (console->output_errno)
        output->count = 0;
    if (!output->count)
        return;
    size_t done = write_all(console, console->host->output, output->items, output->count);
    if (done < output->count && errno != EINTR) {
        /* The caller cannot be told, so the machine is asked to call console_attend(), which reports the failure. */
        console->output_errno = errno;
        *console->alarms->attention = true;
        done = output->count;
    }
    output->count -= done;
    memmove(output->items, output->items + done, output->count);
}

/* Output is held back only if an alarm can see to it that it does not stay so, and never from a person's terminal. */
static void choose_buffering(Console *console)
{
    Error ignored = {0};
    console->buffering_chosen = true;
    console->unbuffered = isatty(console->host->output) || !alarm_thread_start(console->alarms, &ignored);
    error_clear(&ignored);
}

void console_write(Console *console, const void *bytes, size_t size)
{
    bytes_append(&console->output, bytes, size);
    if (!console->buffering_chosen)
        choose_buffering(console);
    if (console->unbuffered || console->output.count >= OUTPUT_BUFFER_BYTES) {
        console_flush(console);
    } else if (!console->flush_due) {
        console->flush_due = true;
        alarm_set(console->alarms, &console->flush_alarm, FLUSH_DELAY, 0);
    }
}

void console_write_line(Console *console, const uint8_t *text, size_t length)
{
    codepage_to_utf8(console->codepage, text, length, &console->output);
    console_write(console, "\n", 1);
}

void console_write_error(Console *console, const void *bytes, size_t size)
{
    console_flush(console);
    write_all(console, console->host->error, bytes, size);
}

static bool check_output(const Console *console, Error *error)
{
    if (!console->output_errno)
        return true;
    return FAIL_AS(error, console->failure_reported ? ERROR_ALREADY_REPORTED : ERROR_OTHER,
                   "cannot write standard output: %s", strerror(console->output_errno));
}

bool console_attend(Console *console, Error *error)
{
    if (atomic_exchange(&console->flush_alarm.rang, false)) {
        console->flush_due = false;
        console_flush(console);
    }
    bool writable = check_output(console, error);
    console->failure_reported = !writable;
    return writable;
}

/* Appends some of standard input to the read-ahead. CONSOLE_LINE here means only that there were more bytes. */
static ConsoleRead read_more(Console *console, Error *error)
{
    Bytes *bytes = &console->input.bytes;
    size_t held = bytes->count - console->input.used;
    VEC_RESERVE(bytes, INPUT_CHUNK_BYTES);
    memmove(bytes->items, bytes->items + console->input.used, held);
    bytes->count = held;
    console->input.used = 0;

    /* Whoever supplies the input may be waiting to see the prompt. */
    console_flush(console);
    while (stop_or_await_descriptor(console->stop, console->host->input, POLLIN)) {
        ssize_t got = read(console->host->input, bytes->items + held, INPUT_CHUNK_BYTES);
        if (got >= 0) {
            bytes->count += (size_t)got;
            return got ? CONSOLE_LINE : CONSOLE_END;
        }
        if (errno != EINTR && errno != EAGAIN) {
            error_format(error, "%s", strerror(errno));
            return CONSOLE_FAILED;
        }
        if (stop_is_requested(console->stop))
            break;
    }
    return CONSOLE_STOPPED;
}

/* Reads until a whole line is held, and gives its size with the newline. The last line may have none, or be empty. */
static ConsoleRead hold_line(Console *console, size_t *size, Error *error)
{
    const ReadAhead *input = &console->input;
    *size = 0;
    for (;;) {
        while (input->used + *size < input->bytes.count) {
            uint8_t byte = input->bytes.items[input->used + *size];
            ++*size;
            if (byte == '\n')
                return CONSOLE_LINE;
        }
        if (*size > LONGEST_LINE_BYTES) {
            error_format(error, "it is longer than the limit of 1 MiB");
            return CONSOLE_FAILED;
        }
        ConsoleRead result = read_more(console, error);
        if (result != CONSOLE_LINE)
            return result == CONSOLE_END ? CONSOLE_LINE : result;
    }
}

/* Returns the size of the text without its last character if that is the given one, and otherwise the whole size. */
static size_t without_last(const char *text, size_t size, char character)
{
    return size > 0 && text[size - 1] == character ? size - 1 : size;
}

ConsoleRead console_read_line(Console *console, Error *error)
{
    static const char byte_order_mark[] = {'\xEF', '\xBB', '\xBF'};
    size_t size;
    ConsoleRead result = hold_line(console, &size, error);
    if (result != CONSOLE_LINE)
        return result;
    const char *text = (const char *)console->input.bytes.items + console->input.used;
    console->input.used += size;

    /* A file from DOS may end with a Ctrl-Z, which is no line of its own. */
    size = without_last(text, size, CTRL_Z);
    if (size == 0)
        return CONSOLE_END;
    size = without_last(text, size, '\n');
    size = without_last(text, size, '\r');
    if (size >= sizeof byte_order_mark && memcmp(text, byte_order_mark, sizeof byte_order_mark) == 0) {
        text += sizeof byte_order_mark;
        size -= sizeof byte_order_mark;
    }
    console->line.count = 0;
    return codepage_from_utf8(console->codepage, text, size, &console->line, error) ? CONSOLE_LINE : CONSOLE_FAILED;
}

bool console_take_byte(Console *console, uint8_t *byte)
{
    ReadAhead *input = &console->input;
    if (input->used == input->bytes.count)
        return false;
    *byte = input->bytes.items[input->used++];
    return true;
}

void console_put_back(Console *console, const void *bytes, size_t size)
{
    bytes_append(&console->input.bytes, bytes, size);
}

bool console_finish(Console *console, Error *error)
{
    console_flush(console);
    if (!check_output(console, error))
        return false;
    if (console->output.count)
        return FAIL(error, "the run was stopped before standard output took all that was written");
    return true;
}

void console_release(Console *console)
{
    VEC_FREE(&console->output);
    VEC_FREE(&console->input.bytes);
    VEC_FREE(&console->line);
}
