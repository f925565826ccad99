#include "jobs/native/files/record_coder.h"

#include <inttypes.h>

/* What a byte may show of a record that is taken for text. Each is a bit. */
typedef enum Trace {
    TRACE_CONTROL = 1,       /* The byte is no character. */
    TRACE_LOW_OR_HIGH = 2,   /* It is X'00' or X'FF', as in a binary number, but also in text that was never set. */
    TRACE_SIGNED_ZERO = 4,   /* Behind a digit, it is a sign: { or }. */
    TRACE_PUNCHED_SIGN = 8,  /* Behind a digit, it may be a mainframe's sign: A to R. */
    TRACE_NEGATIVE_SIGN = 16 /* Behind a digit, it may be GnuCOBOL's minus sign: p to y. */
} Trace;

enum { TRACES_OF_BINARY = TRACE_CONTROL | TRACE_LOW_OR_HIGH, FIRST_DIGIT = 0xF0, LAST_DIGIT = 0xF9 };

static void list_traces(RecordCoder *coder, const Codepage *page)
{
    uint8_t *traces = coder->traces;
    for (unsigned byte = 0; byte < CODEPAGE_SIZE; byte++)
        traces[byte] = codepage_is_printable(page, (uint8_t)byte) ? 0 : TRACE_CONTROL;
    traces[0x00] = traces[0xFF] = TRACE_LOW_OR_HIGH;
    for (unsigned digit = 0; digit < 10; digit++) {
        traces[0xC0 | digit] = traces[0xD0 | digit] = digit == 0 ? TRACE_SIGNED_ZERO : TRACE_PUNCHED_SIGN;
        traces[coder->conversions.to_guest.text['p' + digit]] |= TRACE_NEGATIVE_SIGN;
    }
}

void record_coder_init(RecordCoder *coder, const IoHost *io, const LayoutRules *rules, const Dd *dd,
                       bool has_ebcdic_signs)
{
    *coder = (RecordCoder){.host = io->host, .ddname = dd->name};
    conversions_init(&coder->conversions, io->codepage, has_ebcdic_signs);
    list_traces(coder, io->codepage);
    const uint8_t *text = coder->conversions.to_cobol.text;
    /* Not every code page has the braces where the signed zeros are. */
    coder->signs_differ = !has_ebcdic_signs || text[0xC0] != '{' || text[0xD0] != '}';
    VEC_EACH (rule, rules)
        if (layout_rule_is_for(rule, dd))
            VEC_PUSH(&coder->rules, rule);
}

void record_coder_free(RecordCoder *coder)
{
    VEC_FREE(&coder->rules);
}

static bool selects(const LayoutRule *rule, const CobolConversion *conversion, Record record)
{
    if (rule->selector_offset + rule->selector.count > record.length)
        return false;
    for (size_t i = 0; i < rule->selector.count; i++) {
        uint8_t byte = record.bytes[rule->selector_offset + i];
        if ((conversion->is_to_guest ? conversion->text[byte] : byte) != rule->selector.items[i])
            return false;
    }
    return true;
}

static const LayoutRule *choose_rule(const RecordCoder *coder, const CobolConversion *conversion, Record record)
{
    VEC_EACH (rule, &coder->rules)
        if (selects(*rule, conversion, record))
            return *rule;
    return NULL;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the transfer writes through it. */
static const CobolPiece *apply_rule(const LayoutRule *rule, const CobolConversion *conversion, Record record,
                                    uint8_t *to)
{
    CobolPieces pieces = rule ? declaration_pieces(&rule->declaration) : (CobolPieces){0};
    return conversion_apply(conversion, pieces, (CobolTransfer){.from = record.bytes, .to = to, .size = record.length});
}

/* Returns false if the trace, which is at that position from 1, leaves no doubt. */
static bool report_trace(RecordCoder *coder, Trace trace, uint32_t position, uint8_t byte, Error *error)
{
    bool is_sure = trace & (TRACE_CONTROL | TRACE_SIGNED_ZERO);
    const char *field = trace & TRACES_OF_BINARY ? "packed or binary field" : "signed number";
    const char *other_way = trace & TRACES_OF_BINARY ? "" : ", or compile with -fsign=EBCDIC";
    char *message = alloc_format("DD %s: record %" PRIu64 " has X'%02X' at position %u, which %s a %s that translation "
                                 "as text would spoil; give --layout %s=COPYBOOK or %s=text%s",
                                 coder->ddname, coder->count, byte, position, is_sure ? "shows" : "may be in", field,
                                 coder->ddname, coder->ddname, other_way);
    if (is_sure)
        error_format(error, "%s", message);
    else
        host_warn(coder->host, "%s", message);
    free(message);
    coder->warned_of |= trace;
    return !is_sure;
}

/* The record is in EBCDIC. `signs` are the traces that a signed number leaves on its way in this direction. */
static bool check_text(RecordCoder *coder, Record record, unsigned signs, Error *error)
{
    unsigned anywhere = coder->is_known_as_text ? 0 : TRACES_OF_BINARY & ~coder->warned_of;
    unsigned behind_digit = coder->signs_differ ? signs & ~coder->warned_of : 0;
    unsigned present = 0;
    for (uint32_t i = 0; (anywhere | behind_digit) && i < record.length; i++)
        present |= coder->traces[record.bytes[i]];
    if (!(present & (anywhere | behind_digit)))
        return true;
    for (uint32_t i = 0; i < record.length; i++) {
        unsigned trace = coder->traces[record.bytes[i]] & (anywhere | behind_digit);
        bool follows_digit = trace && i > 0 && record.bytes[i - 1] >= FIRST_DIGIT && record.bytes[i - 1] <= LAST_DIGIT;
        if (!(trace & anywhere) && !follows_digit)
            continue;
        if (!report_trace(coder, trace, i + 1, record.bytes[i], error))
            return false;
        anywhere &= ~trace;
        behind_digit &= ~trace;
    }
    return true;
}

static bool convert(RecordCoder *coder, const CobolConversion *conversion, Record record, uint8_t *to, Error *error)
{
    coder->count++;
    const LayoutRule *rule = choose_rule(coder, conversion, record);
    if (!rule && coder->rules.count > 0)
        return FAIL(error, "DD %s: record %" PRIu64 " has none of the texts that when= asks for in its layouts",
                    coder->ddname, coder->count);
    const CobolPiece *unfit = apply_rule(rule, conversion, record, to);
    if (unfit)
        return FAIL(error, "DD %s: record %" PRIu64 ": the floating-point number at position %u cannot be converted",
                    coder->ddname, coder->count, unfit->offset + 1);
    return true;
}

bool record_coder_to_program(RecordCoder *coder, Record record, uint8_t *to, Error *error)
{
    return convert(coder, &coder->conversions.to_cobol, record, to, error) &&
           (coder->rules.count > 0 || check_text(coder, record, TRACE_SIGNED_ZERO | TRACE_PUNCHED_SIGN, error));
}

bool record_coder_to_data_set(RecordCoder *coder, Record record, uint8_t *to, Error *error)
{
    return convert(coder, &coder->conversions.to_guest, record, to, error) &&
           (coder->rules.count > 0 || check_text(coder, (Record){to, record.length}, TRACE_NEGATIVE_SIGN, error));
}

void record_coder_convert_keys(const RecordCoder *coder, Record area, uint8_t *to)
{
    const LayoutRule *rule = choose_rule(coder, &coder->conversions.to_guest, area);
    if (!rule && coder->rules.count > 0)
        rule = coder->rules.items[0];
    apply_rule(rule, &coder->conversions.to_guest, area, to);
}

bool record_coder_keeps_byte(const RecordCoder *coder, uint32_t offset)
{
    if (coder->rules.count == 0)
        return false;
    VEC_EACH (piece, &coder->rules.items[0]->declaration.pieces)
        if (offset - piece->offset < piece->length)
            return piece->kind == PIECE_RAW;
    return false;
}
