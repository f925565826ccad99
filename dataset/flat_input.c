#include "dataset/flat_input.h"

#include "dataset/records/latin1.h"
#include "support/ebcdic.h"

static FileSample held_bytes(const FlatFile *file)
{
    return (FileSample){.bytes = source_bytes(file->source), .size = source_held(file->source)};
}

/* Returns the coding in which to look at a file of lines. It is binary for EBCDIC cards, which have no line ends. */
static Coding coding_for_lines(const FlatFile *file, uint32_t width)
{
    FileSample sample = held_bytes(file);
    bool said_to_be_text = (file->part && file->part->coding == CODING_TEXT) || file->hints.encoding != TEXT_ASCII;
    bool is_cards = !said_to_be_text && !text_recognise(sample.bytes, sample.size) &&
                    text_is_ebcdic(sample.bytes, sample.size) && !framing_find_lines(sample).records &&
                    (source_file_size(file->source) ? source_file_size(file->source) : sample.size) % width == 0;
    return is_cards ? CODING_BINARY : CODING_TEXT;
}

/* Tells whether text needs more than z390 does with it, which is to end lines at LF or CR and read ISO 8859-1. */
static bool is_foreign_text(const FlatFile *file)
{
    FileSample sample = held_bytes(file);
    size_t mark_size = 0;
    bool ends_with_nel = !memchr(sample.bytes, '\n', sample.size) && text_has_nel(sample.bytes, sample.size);
    if (file->hints.encoding == TEXT_LATIN1 && !file->hints.framing)
        return ends_with_nel;
    return ends_with_nel || file->hints.framing || file->hints.encoding != TEXT_ASCII ||
           text_opening(sample.bytes, sample.size, &mark_size) != TEXT_ASCII;
}

/* Gives the file a reader if its current part has a foreign form. */
static IoStatus examine(FlatFile *file, RecordFormat format, bool wants_lines, Error *error)
{
    const Codepage *page = file->files->io.codepage;
    bool is_ebcdic_run = page->to_unicode[EBCDIC_BLANK] == ' ';
    bool has_hints = file->hints.framing || file->hints.encoding != TEXT_ASCII;
    if (file->update.change || format.lrecl > LONGEST_RECORD || format.lrecl <= format_descriptor_bytes(&format) ||
        (!is_ebcdic_run && !has_hints))
        return IO_OK;
    file->reader =
        reader_open(file->source, &format, wants_lines ? coding_for_lines(file, format.lrecl) : CODING_BINARY);
    file->reader->has_blocks = format.recfm == (RECFM_V | RECFM_BLOCKED);
    reader_introduce(file->reader, &file->hints, file->subject);
    IoStatus status = reader_recognise(file->reader, error);
    bool is_plain = file_form_is_plain(&file->reader->form);
    bool is_ebcdic_cards = wants_lines && is_plain && file->reader->coding == CODING_BINARY;
    if (status != IO_OK || (is_plain && !is_ebcdic_cards && !(wants_lines && is_foreign_text(file))))
        flat_file_drop_reader(file);
    else if (is_ebcdic_cards && !file->hints.framing)
        reader_tell(file->reader, ASSUMED_FORM,
                    "it has no line ends, and is taken for EBCDIC with %u characters to a line; ',framing=none' "
                    "confirms that, and ',encoding=latin-1,framing=none' translates it",
                    format.lrecl);
    else if (wants_lines && !is_ebcdic_cards)
        reader_set_format(file->reader, &(RecordFormat){.recfm = RECFM_V, .lrecl = LONGEST_RECORD});
    return status;
}

/* Does the work of flat_input_foreign_record(), for lines too. */
static IoStatus take_foreign(FlatFile *file, const RecordFormat *format, bool wants_lines, Record *record, Error *error)
{
    *record = (Record){0};
    for (;;) {
        if (file->reader) {
            IoStatus status = reader_is_ready(file->reader) ? IO_OK : reader_refill(file->reader, error);
            if (status == IO_OK)
                *record = reader_take(file->reader);
            if (status != IO_END)
                return status;
            source_take(file->source, source_held(file->source));
            flat_file_drop_reader(file);
        }
        /* At the end of a part, this goes on to the next. */
        Record first;
        IoStatus status = flat_file_peek(file, 1, &first, error);
        if (status != IO_OK || file->is_examined)
            return status;
        status = examine(file, *format, wants_lines, error);
        file->is_examined = status == IO_OK;
        if (!file->reader)
            return status;
    }
}

static IoStatus take_from_callback(const FlatFile *file, const RecordFormat *format, Record *record, Error *error)
{
    if (file->sink)
        return IO_FAIL(IO_FAILED, error, "it is not open for input");
    return record_callbacks_read(file->callbacks, format, record, error);
}

IoStatus flat_input_foreign_record(FlatFile *file, const RecordFormat *format, Record *record, Error *error)
{
    if (file->callbacks)
        return take_from_callback(file, format, record, error);
    return take_foreign(file, format, false, record, error);
}

/*
 * Converts a line to the code page. z390 reads a file as ISO 8859-1, so UTF-8 passes through a program unharmed, but
 * takes more columns. Where deckhand writes UTF-8 it reads that too: on a standard stream, and with a double-byte page.
 */
static void convert(FlatFile *file, Record text)
{
    const Codepage *page = file->files->io.codepage;
    bool is_utf8 = utf8_length(text.bytes, text.length) < text.length && utf8_is_valid(text.bytes, text.length) &&
                   file->hints.encoding != TEXT_LATIN1;
    file->line.count = 0;
    if (is_utf8 && flat_file_has_utf8(file)) {
        Error lacking = {0};
        bool converted = codepage_from_utf8(page, (const char *)text.bytes, text.length, &file->line, &lacking);
        if (!converted)
            flat_file_tell(file, ASSUMED_ENCODING, "%s, so its line is read as ISO 8859-1", lacking.message);
        error_clear(&lacking);
        if (converted)
            return;
    } else if (is_utf8) {
        flat_file_tell(file, ASSUMED_ENCODING,
                       "it looks like UTF-8, but is read as ISO 8859-1, as z390 would; ',encoding=latin-1' confirms "
                       "that, and ',encoding=utf-8' decodes it");
    }
    file->line.count = 0;
    VEC_RESERVE(&file->line, text.length);
    latin1_fill(page, file->line.items, text.length, text.bytes, text.length);
    file->line.count = text.length;
}

IoStatus flat_input_line(FlatFile *file, uint32_t width, Record *line, Error *error)
{
    if (file->callbacks) {
        const RecordFormat *given = &file->part->format;
        RecordFormat lines = {.recfm = RECFM_V,
                              .lrecl = DESCRIPTOR_BYTES + (given->lrecl ? format_capacity(given) : width)};
        return take_from_callback(file, &lines, line, error);
    }
    IoStatus status = take_foreign(file, &(RecordFormat){.recfm = RECFM_F, .lrecl = width}, true, line, error);
    if (status != IO_OK || line->bytes)
        return status;
    status = flat_file_read_line(file, line, error);
    if (status != IO_OK)
        return status;
    convert(file, *line);
    *line = (Record){.bytes = file->line.items, .length = (uint32_t)file->line.count};
    return IO_OK;
}
