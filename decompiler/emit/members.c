/* Writes the members of a struct. */
#include "decompiler/emit/comments.h"
#include "decompiler/emit/declarations.h"

static void write_member(CWriter *w, const RecordType *record, const StructMember *member)
{
    if (record == &w->storage && member->type != MEMBER_INSTRUCTIONS && member->remark)
        write_comment_lines(w, w->b->origin + member->offset);
    write_text(w, "%s %s", member_type_name(member->type), member->name);
    if (member->element_size < member->size)
        write_text(w, "[%u]", member->size / member->element_size);
    write_text(w, "[%u];", member->element_size);
    end_line_with_remarks(w, 0, &(IrOrigins){0}, member->remark && *member->remark ? member->remark : NULL);
}

/* Writes the members of one layer of a union, which lie between `first` and `end`. */
static void write_layer(CWriter *w, const RecordType *record, const StructMember *first, const StructMember *end,
                        uint32_t layer)
{
    const StructMember *only = NULL;
    size_t count = 0;
    for (const StructMember *member = first; member < end; member++) {
        only = member->layer == layer ? member : only;
        count += member->layer == layer;
    }
    if (count == 1 && only->offset == first->offset) {
        write_member(w, record, only);
        return;
    }
    write_line(w, "struct {");
    w->depth++;
    uint32_t covered = first->offset;
    for (const StructMember *member = first; member < end; member++) {
        if (member->layer != layer)
            continue;
        if (member->offset > covered)
            write_line(w, "dh_byte before_%s[%u];", member->name, member->offset - covered);
        write_member(w, record, member);
        covered = member->offset + member->size;
    }
    w->depth--;
    write_line(w, "};");
}

void write_members(CWriter *w, const RecordType *record)
{
    const StructMember *last = record->members.items + record->members.count;
    w->depth++;
    for (const StructMember *first = record->members.items, *end; first < last; first = end) {
        uint32_t covered = first->offset + first->size, layers = 1;
        for (end = first + 1; end < last && end->offset < covered; end++) {
            covered = MAX(covered, end->offset + end->size);
            layers = MAX(layers, end->layer + 1);
        }
        if (layers == 1) {
            write_member(w, record, first);
            continue;
        }
        if (record == &w->storage && first->type != MEMBER_INSTRUCTIONS)
            write_comment_lines(w, w->b->origin + first->offset);
        write_line(w, "union {");
        w->depth++;
        for (uint32_t layer = 0; layer < layers; layer++)
            write_layer(w, record, first, end, layer);
        w->depth--;
        write_line(w, "};");
    }
    w->depth--;
}
