#include "dataset/records/writer.h"

#include "support/ascii.h"
#include "support/ebcdic.h"
#include "support/text.h"

enum {
    LONGEST_MOTION = 3,       /* Carriage control becomes at most this many bytes. */
    MACHINE_IMMEDIATE = 0x02, /* A printer command with this bit moves the paper and prints nothing. */
    MACHINE_MOTION_SHIFT = 3, /* The command's high five bits are its motion: X'11' spaces 2 lines. */
    MACHINE_CHANNEL_1 = 0x11, /* This motion skips to a new page. Motions 0 to 3 space so many lines. */
};

RecordWriter *writer_open(ByteSink *sink, const RecordFormat *format, Coding coding)
{
    RecordWriter *writer = alloc_zeroed(1, sizeof *writer);
    writer->sink = sink;
    writer->format = *format;
    /* A dummy takes any bytes, so its records need not pass for text. */
    writer->coding = sink->medium == MEDIUM_DUMMY ? CODING_BINARY : coding;
    writer->prints = sink->medium != MEDIUM_PATH && writer->coding != CODING_BINARY;
    writer->plain_length = writer->coding == CODING_BINARY && format_kind(format) == RECFM_F ? format->lrecl : 0;
    writer->last = alloc_zeroed(format_capacity(format) + 1, 1);
    sink->holds_text = writer->coding != CODING_BINARY;
    transcoder_from_ebcdic(&writer->transcoder, sink->files->io.codepage);
    return writer;
}

RecordWriter *writer_open_callback(HostFiles *files, const RecordCallbacks *callbacks, const RecordFormat *format,
                                   Error *error)
{
    if (!record_callbacks_allow(callbacks, true, error))
        return NULL;
    RecordWriter *writer = writer_open(sink_open(files, MEDIUM_CALLBACK, NULL, false, error), format, CODING_BINARY);
    writer->callbacks = callbacks;
    writer->plain_length = 0;
    return writer;
}

/* Returns the form that `framing=` asks of new records. It is automatic where that is what is written anyway. */
static Framer framer_for(const RecordWriter *writer, Framing framing)
{
    Recfm kind = format_kind(&writer->format);
    if (framing == FRAMING_LINES && writer->coding == CODING_BINARY)
        return (Framer){
            .framing = FRAMING_LINES, .width = kind == RECFM_F ? writer->format.lrecl : 0, .line_end = {EBCDIC_NL}};
    return (Framer){.framing = framing_has_prefixes(framing) ? framing : FRAMING_AUTOMATIC};
}

void writer_follow(RecordWriter *writer, const FormHints *hints, const FileForm *old)
{
    bool keeps_form = old->coding == CODING_BINARY && !file_form_is_plain(old);
    Framer framer = keeps_form ? old->framer : framer_for(writer, hints->framing);
    bool reads_back = hints->encoding == TEXT_ASCII || hints->encoding == TEXT_UTF8 || hints->encoding == TEXT_MIXED;
    if (writer->sink->medium == MEDIUM_DUMMY)
        return;
    if (!reads_back)
        sink_spoil(writer->sink, "text can be written only as UTF-8, so ',encoding=' is for input alone");
    if (old->translates || (!keeps_form && framer.framing && writer->coding == CODING_TEXT))
        sink_spoil(writer->sink, "text cannot be written behind record lengths");
    if (!framer.framing)
        return;
    writer->coding = CODING_BINARY;
    writer->prints = false;
    writer->plain_length = 0;
    writer->sink->holds_text = false;
    if (framer.framing != FRAMING_RDW || format_kind(&writer->format) != RECFM_V)
        writer->framer = framer;
}

ByteSink *writer_close(RecordWriter *writer)
{
    ByteSink *sink = writer->sink;
    VEC_FREE(&writer->blocks);
    free(writer->last);
    free(writer);
    return sink;
}

/* Writes a record in a foreign form. With block descriptors, each record gets a block of its own. */
static bool put_framed(RecordWriter *writer, Record record)
{
    const Framer *framer = &writer->framer;
    size_t length = record.length;
    size_t end_size = strlen(framer->line_end);
    if (framer->framing == FRAMING_LINES && !framer->width) {
        if (format_kind(&writer->format) == RECFM_F)
            length = length_without_blanks(record.bytes, length);
        if (memchr(record.bytes, framer->line_end[end_size - 1], length)) {
            sink_spoil(writer->sink, "it holds the byte that ends the file's lines, and would not survive");
            return false;
        }
    }
    uint8_t *room = sink_room(writer->sink, 2 * (size_t)PREFIX_BYTES + length + end_size);
    uint8_t *to = room;
    if (framer->framing == FRAMING_BDW) {
        put_descriptor(to, PREFIX_BYTES + length, SEGMENT_WHOLE);
        to += DESCRIPTOR_BYTES;
    }
    if (framing_has_prefixes(framer->framing)) {
        framing_put_prefix(framer->framing, length, to);
        to += PREFIX_BYTES;
    }
    to = mempcpy(to, record.bytes, length);
    to = mempcpy(to, framer->line_end, end_size);
    return sink_advance(writer->sink, (size_t)(to - room));
}

static bool put_binary(RecordWriter *writer, Record record)
{
    if (writer->callbacks)
        return record_callbacks_write(writer->callbacks, record, &writer->sink->failure);
    if (writer->framer.framing)
        return put_framed(writer, record);
    Recfm kind = format_kind(&writer->format);
    size_t prefix = kind == RECFM_V ? DESCRIPTOR_BYTES : 0;
    uint8_t *room = sink_room(writer->sink, prefix + record.length);
    if (prefix)
        put_descriptor(room, record.length, SEGMENT_WHOLE);
    else if (kind == RECFM_U && !writer->sink->serial)
        VEC_PUSH(&writer->blocks, (uint16_t)record.length);
    memcpy(room + prefix, record.bytes, record.length);
    return sink_advance(writer->sink, prefix + record.length);
}

/*
 * Returns whether a character may be written as it is. Line ends and Ctrl-Z never may, since they would not be read
 * back. Other control characters need `text`, except a printer's command code, which RECFM has announced.
 */
static bool survives(const RecordWriter *writer, int32_t character, size_t column)
{
    if (character == CODEPAGE_NONE)
        return false;
    if (character == '\t' || character == '\f' || !text_is_control((uint32_t)character))
        return true;
    bool is_command = column == 1 && writer->format.recfm & RECFM_MACHINE;
    return (writer->coding == CODING_TEXT || is_command) && !writer->prints && character != '\n' && character != '\r' &&
           character != CTRL_Z;
}

static void refuse(RecordWriter *writer, uint8_t byte, size_t column)
{
    const char *remedy = writer->coding == CODING_TEXT ? "give its --dd ',binary' in place of ',text'"
                                                       : "add ',binary' to its --dd, or ',text' if it is a listing";
    char *cause = alloc_format("X'%02X' in column %zu would not survive as text; %s", byte, column, remedy);
    writer->refused_as_text = !writer->sink->failure.message;
    sink_spoil(writer->sink, cause);
    free(cause);
}

/* Transcodes EBCDIC text to UTF-8 at `to`. Returns the end of the UTF-8, or null if a character is refused. */
static uint8_t *put_characters(RecordWriter *writer, const uint8_t *text, size_t length, uint8_t *to)
{
    for (size_t at = 0;; at++) {
        size_t plain = writer->transcoder.run(&writer->transcoder, text + at, to, length - at);
        at += plain;
        to += plain;
        if (at == length)
            return to;
        const Codepage *page = writer->sink->files->io.codepage;
        size_t run = text[at] == SHIFT_OUT ? codepage_run_to_utf8(page, text + at, length - at, &to) : 0;
        if (run) {
            at += run - 1;
            continue;
        }
        int32_t character = page->to_unicode[text[at]];
        bool fit = survives(writer, character, at + 1);
        if (!fit && !writer->prints) {
            refuse(writer, text[at], at + 1);
            return NULL;
        }
        to += utf8_encode(fit ? (uint32_t)character : '.', to);
    }
}

/*
 * Returns what an ASA character puts before its line. The line before has ended already, so '+' cannot print over it.
 */
static const char *asa_motion(const RecordWriter *writer, uint8_t control)
{
    switch (writer->sink->files->io.codepage->to_unicode[control]) {
    case '0':
        return "\n";
    case '-':
        return "\n\n";
    case '1':
        return "\f";
    default:
        return "";
    }
}

/* Returns what a printer command puts after its line. */
static const char *machine_motion(uint8_t command)
{
    bool immediate = command & MACHINE_IMMEDIATE;
    switch (command >> MACHINE_MOTION_SHIFT) {
    case 0:
        return immediate ? "" : "\n";
    case 2:
        return "\n\n";
    case 3:
        return "\n\n\n";
    case MACHINE_CHANNEL_1:
        return immediate ? "\f" : "\n\f";
    default:
        return "\n";
    }
}

/* Writes a record as a printer would show it, and returns the end of what it wrote. */
static uint8_t *print(RecordWriter *writer, const uint8_t *text, size_t length, uint8_t *to)
{
    const char *after = "\n";
    if (length && writer->format.recfm & (RECFM_ASA | RECFM_MACHINE)) {
        uint8_t control = *text++;
        length--;
        if (writer->format.recfm & RECFM_ASA) {
            to = (uint8_t *)stpcpy((char *)to, asa_motion(writer, control));
        } else {
            after = machine_motion(control);
            if (control & MACHINE_IMMEDIATE)
                length = 0;
        }
    }
    /*
     * Fixed records lose their padding. Others keep their blanks unless that is all they have: MVS once had no empty
     * records, so programs write a blank for an empty line.
     */
    size_t trimmed = length_without_blanks(text, length);
    if (!trimmed || format_kind(&writer->format) == RECFM_F)
        length = trimmed;
    to = put_characters(writer, text, length, to);
    return (uint8_t *)stpcpy((char *)to, after);
}

static bool put_text(RecordWriter *writer, Record record)
{
    uint8_t *room = sink_room(writer->sink, (size_t)record.length * UTF8_MAX + LONGEST_MOTION + TRANSCODER_SLACK);
    if (writer->prints)
        return sink_advance(writer->sink, (size_t)(print(writer, record.bytes, record.length, room) - room));
    bool fixed = format_kind(&writer->format) == RECFM_F;
    uint8_t *end = put_characters(writer, record.bytes,
                                  fixed ? length_without_blanks(record.bytes, record.length) : record.length, room);
    if (!end)
        return false;
    *end++ = '\n';
    return sink_advance(writer->sink, (size_t)(end - room));
}

bool writer_put(RecordWriter *writer, Record record)
{
    if (writer->plain_length)
        return writer_put_plain(writer, record.bytes);
    writer->count++;
    memcpy(writer->last, record.bytes, record.length);
    writer->last_length = record.length;
    return writer->coding == CODING_BINARY ? put_binary(writer, record) : put_text(writer, record);
}

Record writer_latest(const RecordWriter *writer)
{
    if (writer->plain_length && writer->count)
        return (Record){writer->sink->buffer.items + writer->last_offset, writer->plain_length};
    return (Record){writer->last, writer->last_length};
}
