#include "decompiler/data/structs.h"

#include "support/sorted.h"

#include <string.h>

/* A search looks at so many members before an offset, which bounds its time. */
enum { MOST_NEIGHBOURS = 256 };

void record_add(RecordType *record, Arena *arena, StructMember member)
{
    member.name = name_take(&record->names, arena, member.name);
    member.sequence = (uint32_t)record->members.count;
    if (member.element_size == 0 || member.size % member.element_size != 0)
        member.element_size = member.size;
    VEC_PUSH(&record->members, member);
}

static int by_offset_and_size(const void *left, const void *right)
{
    const StructMember *a = left, *b = right;
    if (a->offset != b->offset)
        return a->offset < b->offset ? -1 : 1;
    if (a->size != b->size)
        return a->size > b->size ? -1 : 1;
    return a->sequence < b->sequence ? -1 : 1;
}

void record_sort(RecordType *record)
{
    if (record->members.count > 0)
        qsort(record->members.items, record->members.count, sizeof(StructMember), by_offset_and_size);
    VEC(uint32_t) ends = {0};
    VEC_EACH (member, &record->members) {
        for (member->layer = 0; member->layer < ends.count && ends.items[member->layer] > member->offset;)
            member->layer++;
        if (member->layer == ends.count)
            VEC_PUSH(&ends, 0);
        ends.items[member->layer] = member->offset + member->size;
    }
    VEC_FREE(&ends);
}

void record_fill_gaps(RecordType *record, Arena *arena)
{
    record_sort(record);
    size_t count = record->members.count;
    uint32_t covered = 0;
    for (size_t i = 0; i <= count; i++) {
        uint32_t start = i < count ? record->members.items[i].offset : record->size;
        uint32_t end = i < count ? start + record->members.items[i].size : start;
        if (start > covered)
            record_add(record, arena,
                       (StructMember){.offset = covered,
                                      .size = start - covered,
                                      .is_filler = true,
                                      .name = name_format(arena, "filler_%04X", covered)});
        covered = MAX(covered, end);
    }
    record_sort(record);
}

static unsigned fitness(const StructMember *member, uint32_t offset, uint32_t size)
{
    enum { HOLDS_FIRST = 1, HOLDS_ALL, STARTS_ALIKE, IS_SAME };
    uint64_t start = offset - member->offset;
    if (start >= member->size)
        return 0;
    if (start + size > member->size)
        return HOLDS_FIRST;
    if (start > 0)
        return HOLDS_ALL;
    return size == member->size ? IS_SAME : STARTS_ALIKE;
}

const StructMember *record_member_for(const RecordType *record, uint32_t offset, uint32_t size)
{
    size_t low = VEC_COUNT_BELOW(&record->members, offset, (uint64_t)offset + 1);
    const StructMember *best = NULL;
    unsigned best_fitness = 0;
    for (size_t looked = 0; low > 0 && looked < MOST_NEIGHBOURS; looked++) {
        const StructMember *member = &record->members.items[--low];
        unsigned fit = fitness(member, offset, size);
        if (fit > best_fitness || (best && fit == best_fitness && member->size <= best->size)) {
            best = member;
            best_fitness = fit;
        }
        /* Once something fits, only the nearest members can fit better. */
        if (best && member->layer == 0 && looked > MOST_NEIGHBOURS / 8)
            break;
    }
    return best;
}

static MemberType type_of_letter(char letter)
{
    static const struct {
        const char *letters;
        MemberType type;
    } types[] = {{"C", MEMBER_TEXT},  {"FHY", MEMBER_BINARY}, {"P", MEMBER_PACKED},
                 {"Z", MEMBER_ZONED}, {"AV", MEMBER_POINTER}, {"EDL", MEMBER_FLOAT}};
    for (size_t i = 0; letter && i < COUNT_OF(types); i++)
        if (strchr(types[i].letters, letter))
            return types[i].type;
    return MEMBER_BYTES;
}

StructMember member_of_label(const SourceLabel *label)
{
    MemberType type = type_of_letter(label->type);
    uint32_t size = label->size ? label->size : label->length;
    bool is_array = label->length > 1 && !label->is_uneven;
    return (StructMember){
        .size = size, .element_size = is_array ? label->length : size, .type = type, .name = label->name};
}

const char *member_type_name(MemberType type)
{
    static const char *const names[] = {
        [MEMBER_BYTES] = "dh_byte",    [MEMBER_TEXT] = "dh_char",   [MEMBER_BINARY] = "dh_binary",
        [MEMBER_PACKED] = "dh_packed", [MEMBER_ZONED] = "dh_zoned", [MEMBER_POINTER] = "dh_pointer",
        [MEMBER_FLOAT] = "dh_float",   [MEMBER_DCB] = "dh_dcb",     [MEMBER_INSTRUCTIONS] = "dh_instructions"};
    return names[type];
}

void record_free(RecordType *record)
{
    VEC_FREE(&record->members);
    map_free(&record->names.taken);
}
