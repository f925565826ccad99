/* Writes the operands that lie in storage, and addresses, by the names of the members that hold them. */
#include <inttypes.h>

#include "decompiler/emit/expressions.h"
#include "decompiler/emit/module_struct.h"
#include "support/ascii.h"

enum { LONGEST_LABEL = 63, FARTHEST_NEGATIVE_OFFSET = 4096 };

/* Returns the member that the source names for an offset: one that holds it, or one that it is written as lying before.
 */
static const StructMember *member_in_source(const CWriter *w, uint32_t offset, uint32_t place)
{
    const PlacedLine *placed = source_line_at(w->source, place);
    const char *text = placed ? source_split(w->b->arena, placed->line->text).operands : "";
    const StructMember *holder = NULL;
    while (*text) {
        char name[LONGEST_LABEL + 1];
        size_t length = 0;
        for (; is_alphanumeric(*text) && length < LONGEST_LABEL; text++)
            name[length++] = upper(*text);
        const MapEntry *entry = map_find_span(&w->members_by_name, name, length);
        const StructMember *member = entry ? entry->pointer : NULL;
        if (member && *text == '-' && member->offset - offset - 1 < FARTHEST_NEGATIVE_OFFSET && !holder)
            return member;
        if (member && offset - member->offset < member->size && !holder)
            holder = member;
        text += *text != '\0';
    }
    return holder;
}

const StructMember *member_at_address(const CWriter *w, uint64_t address, uint32_t size, uint32_t place)
{
    uint64_t offset = address - w->b->origin;
    if (offset >= w->storage.size)
        return NULL;
    const StructMember *named = member_in_source(w, (uint32_t)offset, place);
    return named ? named : record_member_for(&w->storage, (uint32_t)offset, size);
}

static void write_distance(CWriter *w, int64_t distance)
{
    if (distance != 0)
        write_text(w, " %c %" PRId64, distance < 0 ? '-' : '+', distance < 0 ? -distance : distance);
}

void write_address(CWriter *w, uint32_t address, bool is_operand, uint32_t place)
{
    uint32_t clean = address & w->b->address_mask;
    const StructMember *member = member_at_address(w, clean, 1, place);
    int64_t offset = (int64_t)clean - w->b->origin;
    if (member && member->type == MEMBER_INSTRUCTIONS)
        member = NULL;
    int64_t distance = member ? offset - member->offset : 0;
    bool has_parentheses = is_operand && (distance != 0 || clean != address);
    write_text(w, "%s", has_parentheses ? "(" : "");
    if (member)
        write_text(w, "dh_address(ws->%s)", member->name);
    else
        write_text(w, offset < 0 ? "dh_code(-0x%" PRIX64 "u)" : "dh_code(0x%" PRIX64 ")", imaxabs(offset));
    write_distance(w, distance);
    if (clean != address)
        write_text(w, " + 0x%X", address - clean);
    write_text(w, "%s", has_parentheses ? ")" : "");
}

/* Writes the pointer to the struct that has a field. */
static void write_owner(CWriter *w, const IrExpr *field, uint32_t place)
{
    if (!field->record) {
        write_text(w, "ws");
        return;
    }
    const IrExpr *base = ir_binary(w->b, IR_ADD, field->operands[0], ir_number(w->b, -(uint32_t)field->value));
    const IrVariable *variable = variable_of(w, base);
    if (variable && variable->record == field->record) {
        write_text(w, "%s", variable->name);
        return;
    }
    write_text(w, "dh_as(%s, ", field->record->name);
    write_expression(w, base, place);
    write_text(w, ")");
}

/* Writes the last argument of a field, unless its length is not known, and the closing parenthesis. */
static void write_length(CWriter *w, const IrExpr *length, uint32_t place)
{
    if (!ir_is_number(length, 0)) {
        write_text(w, ", ");
        write_expression(w, length, place);
    }
    write_text(w, ")");
}

static void write_within(CWriter *w, const IrExpr *field, const StructMember *member, int64_t start, uint32_t place)
{
    const IrExpr *length = field->operands[1];
    bool is_whole = start == 0 && (field->is_loose || ir_is_number(length, member->size));
    bool is_element = !is_whole && member->element_size < member->size && ir_is_number(length, member->element_size) &&
                      start >= 0 && start < member->size && start % member->element_size == 0;
    bool has_length = !ir_is_number(length, 0);
    write_text(w, "%s", is_whole || is_element ? "" : has_length ? "dh_part(" : "dh_tail(");
    write_owner(w, field, place);
    write_text(w, "->%s", member->name);
    if (is_element)
        write_text(w, "[%" PRId64 "]", start / member->element_size);
    if (is_whole || is_element)
        return;
    write_text(w, ", %" PRId64, start);
    write_length(w, length, place);
}

void write_field(CWriter *w, const IrExpr *field, uint32_t place)
{
    const IrExpr *address = field->operands[0], *length = field->operands[1];
    uint32_t size = length->kind == IR_NUMBER ? (uint32_t)length->value : 1;
    if (field->record) {
        const StructMember *member = record_member_for(field->record, (uint32_t)field->value, size);
        if (member) {
            write_within(w, field, member, (int64_t)field->value - member->offset, place);
            return;
        }
    }
    bool is_indexed = address->kind == IR_ADD && address->operands[1]->kind == IR_ADDRESS;
    const IrExpr *fixed = is_indexed ? address->operands[1] : address;
    uint64_t named = fixed->value + (size == 0 ? distance_to_digits(w->recovery->image, fixed->value) : 0);
    const StructMember *member = fixed->kind == IR_ADDRESS ? member_at_address(w, named, size, place) : NULL;
    int64_t start = member ? (int64_t)fixed->value - w->b->origin - member->offset : 0;
    if (member && !is_indexed && !field->record) {
        write_within(w, field, member, start, place);
        return;
    }
    if (member && is_indexed && size > 0) {
        write_text(w, "dh_index(ws->%s, ", member->name);
        address = ir_binary(w->b, IR_ADD, address->operands[0], ir_number(w->b, (uint32_t)start));
    } else {
        write_text(w, size > 0 ? "dh_at(" : "dh_from(");
    }
    write_expression(w, address, place);
    write_length(w, length, place);
}
