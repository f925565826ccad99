/* Writes the initial values of the module's fields, each in the form that says most about it. */
#include <inttypes.h>

#include "decompiler/emit/declarations.h"
#include "decompiler/emit/module_struct.h"
#include "runtime/decimal/packed.h"

enum {
    MOST_CHARACTERS_IN_A_LINE = 64,
    MOST_BYTES_IN_A_LINE = 24,
    MOST_NUMBERS_IN_A_LINE = 10,
    SHORTEST_RUN_OF_TEXT = 4,
    SHORTEST_REPETITION = 8,
};

/* Bytes of one member. */
typedef struct ValuePiece {
    const StructMember *member;
    uint32_t offset, size;
    const char *remark;   /* This may be null. */
    const uint8_t *bytes; /* Address constants are as for a module at address 0. */
} ValuePiece;

static ValuePiece first_of(ValuePiece piece, uint32_t size)
{
    piece.size = MIN(piece.size, size);
    return piece;
}

static ValuePiece behind(ValuePiece piece, uint32_t size)
{
    return (ValuePiece){piece.member, piece.offset + size, piece.size - size, piece.remark, piece.bytes + size};
}

static void begin_value(CWriter *w, ValuePiece piece, const char *kind)
{
    const StructMember *member = piece.member;
    if (piece.size == member->size)
        write_text(w, "{DH_FIELD(%s), .%s = ", member->name, kind);
    else
        write_text(w, "{DH_PART(%s, %u, %u), .%s = ", member->name, piece.offset - member->offset, piece.size, kind);
}

static void end_value(CWriter *w, ValuePiece piece)
{
    write_text(w, "},%s", piece.remark ? " " : "");
    if (piece.remark)
        write_comment(w, piece.remark);
    end_line(w);
}

static bool is_relocated(const CWriter *w, uint32_t offset)
{
    return byte_has(w->recovery, w->b->origin + offset, BYTE_RELOCATED);
}

/* Each of these returns how many bytes at the start of the piece are of its kind, up to the most that it wants. */
static uint32_t count_repeated(const CWriter *w, ValuePiece piece)
{
    uint32_t count = 0;
    while (count < piece.size && piece.bytes[count] == piece.bytes[0] && !is_relocated(w, piece.offset + count))
        count++;
    return count;
}

static uint32_t count_text(const CWriter *w, ValuePiece piece)
{
    const Codepage *page = w->recovery->image->codepage;
    uint32_t count = 0;
    for (; count < piece.size && !is_relocated(w, piece.offset + count); count++) {
        char character = ascii_for(page, piece.bytes[count]);
        if (!character || (count >= MOST_CHARACTERS_IN_A_LINE && character != ' '))
            break;
    }
    return count;
}

static uint32_t count_address(const CWriter *w, ValuePiece piece)
{
    for (uint32_t count = 1; count <= MIN(piece.size, SIZE_WORD) && is_relocated(w, piece.offset + count - 1); count++)
        if (image_ends_address_constant(w->recovery->image, w->b->origin + piece.offset + count - 1))
            return count;
    return 0;
}

static void write_text_value(CWriter *w, ValuePiece piece)
{
    char text[MOST_CHARACTERS_IN_A_LINE];
    size_t length = MIN(piece.size, sizeof text);
    for (size_t i = 0; i < length; i++)
        text[i] = ascii_for(w->recovery->image->codepage, piece.bytes[i]);
    while (length > 0 && text[length - 1] == ' ')
        length--;
    begin_value(w, piece, "text");
    write_string(w, text, length);
    end_value(w, piece);
}

static void write_hex_value(CWriter *w, ValuePiece piece, uint32_t written)
{
    begin_value(w, piece, "hex");
    write_text(w, "\"");
    for (uint32_t i = 0; i < written; i++)
        write_text(w, i > 0 && i % SIZE_WORD == 0 ? " %02X" : "%02X", piece.bytes[i]);
    write_text(w, "\"");
    end_value(w, piece);
}

static void write_address_value(CWriter *w, ValuePiece piece)
{
    uint32_t value = (uint32_t)get_be(piece.bytes, piece.size), offset = value & w->b->address_mask;
    const StructMember *target = offset < w->storage.size ? record_member_for(&w->storage, offset, 1) : NULL;
    begin_value(w, piece, "address");
    if (!target || target->type == MEMBER_INSTRUCTIONS) {
        const char *label = source_name_at(w->source, w->b->origin + offset);
        if (label)
            piece.remark = piece.remark ? name_format(w->b->arena, "%s=%s", piece.remark, label) : label;
        write_text(w, "0x%X", value);
        end_value(w, piece);
        return;
    }
    write_text(w, "DH_OFFSET(%s)", target->name);
    if (value != target->offset)
        write_text(w, value == offset ? " + %u" : " + 0x%X", value - target->offset);
    end_value(w, piece);
}

/* Returns whether the elements of a member are numbers that come out the same when they are read back. */
static bool holds_numbers(const CWriter *w, ValuePiece piece)
{
    uint32_t size = piece.member->element_size;
    if (piece.size != piece.member->size ||
        bytes_any_has(w->recovery, w->b->origin + piece.offset, piece.size, BYTE_RELOCATED))
        return false;
    if (piece.member->type != MEMBER_PACKED)
        return (piece.member->type == MEMBER_BINARY || piece.member->type == MEMBER_POINTER) &&
               size <= SIZE_DOUBLEWORD && (piece.size == size || count_repeated(w, piece) < piece.size);
    for (uint32_t at = 0; at < piece.size; at += size) {
        Packed number;
        unsigned sign = piece.bytes[at + size - 1] & 15;
        if (size > PACKED_MOST_BYTES || !packed_read(&number, piece.bytes + at, size) ||
            (sign != SIGN_PLUS && sign != SIGN_MINUS))
            return false;
    }
    return true;
}

static void write_numbers(CWriter *w, ValuePiece piece)
{
    uint32_t size = piece.member->element_size;
    bool is_packed = piece.member->type == MEMBER_PACKED;
    begin_value(w, piece, is_packed ? "packed" : "binary");
    for (uint32_t at = 0; at < piece.size; at += size) {
        Packed number;
        write_text(w, at == 0 ? "\"" : ", ");
        if (!is_packed)
            write_text(w, "%" PRId64, sign_extend(get_be(piece.bytes + at, size), 8 * size));
        else if (packed_read(&number, piece.bytes + at, size) && high_half(number.digits))
            write_text(w, "%s%" PRIX64 "%016" PRIX64, number.negative ? "-" : "", high_half(number.digits),
                       (uint64_t)number.digits);
        else
            write_text(w, "%s%" PRIX64, number.negative ? "-" : "", (uint64_t)number.digits);
    }
    write_text(w, "\"");
    end_value(w, piece);
}

static bool begins_something_better(const CWriter *w, ValuePiece piece)
{
    /* Amid other bytes, it takes one more character to be more than chance. */
    ValuePiece start = first_of(piece, SHORTEST_RUN_OF_TEXT + 1);
    return count_address(w, piece) > 0 || (start.size >= SHORTEST_RUN_OF_TEXT && count_text(w, start) == start.size) ||
           count_repeated(w, first_of(piece, SHORTEST_REPETITION)) == SHORTEST_REPETITION;
}

/* Writes the value of some bytes at the start of the piece, unless they are zeros, and returns their number. */
static uint32_t write_first_value(CWriter *w, ValuePiece piece)
{
    uint32_t count = count_address(w, piece);
    if (count > 0) {
        write_address_value(w, first_of(piece, count));
        return count;
    }
    count = count_repeated(w, piece);
    if (count > 0 && piece.bytes[0] == 0 &&
        (count >= SIZE_WORD || count == piece.size || is_relocated(w, piece.offset + count)))
        return count;
    uint32_t characters = count_text(w, piece);
    bool is_text =
        characters >= SHORTEST_RUN_OF_TEXT || (characters == piece.size && piece.member->type == MEMBER_TEXT);
    /* z390 fills the fields that have no value with X'F6', which is a digit by chance. */
    bool is_filler = count == piece.size && piece.bytes[0] == 0xF6;
    if (is_text && count <= characters && !is_filler) {
        write_text_value(w, first_of(piece, characters));
        return characters;
    }
    if (count >= SHORTEST_REPETITION || count == piece.size) {
        write_hex_value(w, first_of(piece, count), 1);
        return count;
    }
    for (count = 1; count < MIN(piece.size, MOST_BYTES_IN_A_LINE) && !begins_something_better(w, behind(piece, count));)
        count++;
    write_hex_value(w, first_of(piece, count), count);
    return count;
}

static void write_member_value(CWriter *w, ValuePiece rest)
{
    bool has_numbers = holds_numbers(w, rest);
    while (rest.size > 0) {
        ValuePiece row = first_of(rest, MOST_NUMBERS_IN_A_LINE * rest.member->element_size);
        if (has_numbers && (row.bytes[0] != 0 || count_repeated(w, row) < row.size))
            write_numbers(w, row);
        rest = behind(rest, has_numbers ? row.size : write_first_value(w, rest));
    }
}

/* Writes a DCB with a line for each field that a maintainer may want to change. */
static void write_dcb(CWriter *w, ValuePiece rest)
{
    static const struct {
        const char *name;
        uint8_t offset[2], size[2]; /* The second of each is for z390. */
        bool is_number;
    } fields[] = {
        {"DSORG", {26, 26}, {2, 2}, false},
        {"EODAD", {33, 32}, {3, 4}, false},
        {"RECFM", {36, 36}, {1, 1}, false},
        {"DDNAME", {DCB_DDNAME_AT, DCB_DDNAME_AT}, {DCB_DDNAME_BYTES, DCB_DDNAME_BYTES}, false},
        {"MACRF", {50, 50}, {2, 2}, false},
        {"BLKSIZE", {62, 60}, {2, 4}, true},
        {"LRECL", {82, 80}, {2, 4}, true},
    };
    bool is_z390 = w->recovery->module->dialect == DIALECT_Z390;
    for (size_t i = 0; i < COUNT_OF(fields) && rest.offset - rest.member->offset <= fields[i].offset[is_z390]; i++) {
        uint32_t before = rest.member->offset + fields[i].offset[is_z390] - rest.offset;
        write_member_value(w, first_of(rest, before));
        ValuePiece field = first_of(behind(rest, before), fields[i].size[is_z390]);
        field.remark = fields[i].name;
        if (fields[i].is_number &&
            !bytes_any_has(w->recovery, w->b->origin + field.offset, field.size, BYTE_RELOCATED)) {
            begin_value(w, field, "binary");
            write_text(w, "\"%" PRIu64 "\"", get_be(field.bytes, field.size));
            end_value(w, field);
        } else {
            write_member_value(w, field);
        }
        rest = behind(rest, before + field.size);
    }
    write_member_value(w, rest);
}

void write_initial_values(CWriter *w)
{
    uint32_t covered = 0;
    w->depth++;
    VEC_EACH (member, &w->storage.members) {
        uint32_t start = MAX(covered, member->offset), end = member->offset + member->size;
        ValuePiece piece = {member, start, end - start, NULL, w->recovery->module->image + start};
        if (start < end && member->type == MEMBER_DCB)
            write_dcb(w, piece);
        else if (start < end && member->type != MEMBER_INSTRUCTIONS)
            write_member_value(w, piece);
        covered = MAX(covered, end);
    }
    write_line(w, "{0},");
    w->depth--;
}
