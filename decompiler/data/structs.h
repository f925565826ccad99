/*
 * structs.h - storage as the C declares it: the module and each DSECT is a struct of named fields of bytes.
 */
#ifndef DECOMPILER_DATA_STRUCTS_H
#define DECOMPILER_DATA_STRUCTS_H

#include "decompiler/data/c_names.h"
#include "support/debug_info.h"

typedef enum MemberType {
    MEMBER_BYTES,
    MEMBER_TEXT,
    MEMBER_BINARY,
    MEMBER_PACKED,
    MEMBER_ZONED,
    MEMBER_POINTER,
    MEMBER_FLOAT,
    MEMBER_DCB,
    MEMBER_INSTRUCTIONS,
} MemberType;

typedef struct StructMember {
    uint32_t offset, size;
    uint32_t element_size; /* An array has elements of this size. Otherwise it is the member's own. */
    MemberType type;
    const char *name;
    const char *remark; /* This may be null. */
    bool is_filler;     /* No label covers its bytes. */
    uint32_t sequence;  /* Of members with the same offset and size, the one with the lowest number comes first. */
    uint32_t layer;     /* Members that overlap are in different layers of a union. */
} StructMember;

typedef struct RecordType {
    const char *name;     /* This is the name in C. */
    const char *variable; /* A pointer to it is best given this name. */
    uint32_t size;
    VEC(StructMember) members; /* Once the type is complete, they are sorted and cover all of it. */
    NameScope names;
    bool is_used;
} RecordType;

/* Adds a member, whose name is made unique. */
void record_add(RecordType *record, Arena *arena, StructMember member);
/* Sorts the members, and gives them their layers. Call it after adding any, and before searching. */
void record_sort(RecordType *record);
/* Adds a member for each stretch of bytes that none covers. */
void record_fill_gaps(RecordType *record, Arena *arena);

/*
 * Returns the member that best stands for `size` bytes at an offset: one that is just those bytes, or else the shortest
 * that holds them, or else one that holds the first. Returns null if there is none.
 */
const StructMember *record_member_for(const RecordType *record, uint32_t offset, uint32_t size);

/* Returns the member that a label describes. It has no offset yet. */
StructMember member_of_label(const SourceLabel *label);
const char *member_type_name(MemberType type);

void record_free(RecordType *record);

#endif
