/*
 * program_map.h - what a decompiled program tells the library of its original, in the table at the end of its C.
 *
 * The map ties the C to the module: which bytes it stands for, where the interpreter may enter it, and which
 * instruction each of its lines came from. Every offset counts from the start of the module.
 */
#ifndef DECOMPILER_MAP_PROGRAM_MAP_H
#define DECOMPILER_MAP_PROGRAM_MAP_H

#include "loader/span.h"
#include "support/error.h"

enum {
    PROGRAM_MAP_VERSION = 1,
    /* The C takes it that no address within so many bytes of the module wraps around. */
    MODULE_MARGIN = 8192,
    /* Initial values have the characters from the blank to the tilde. */
    PRINTABLE_CHARACTERS = '~' - ' ' + 1,
};

typedef struct MappedRange {
    uint32_t offset, size;
    uint32_t group; /* The procedures of one group may call each other without the library. Only they rely on it. */
} MappedRange;

/* Any procedure may rely on the bytes of this group. */
enum { EVERY_GROUP = 0 };

typedef VEC(MappedRange) MappedRanges;

/* The C takes it that a register points at this offset, whatever flags it has. The offset may be negative. */
typedef struct ExpectedBase {
    uint32_t number, offset;
} ExpectedBase;

/* An arrival is a place where the C can take over, if the registers are as it expects. */
typedef struct MappedArrival {
    uint32_t offset;
    uint32_t back; /* The C waits here behind the instruction that ends at this offset. It is 0 for an entry. */
    uint32_t first_base, base_count; /* These select from ProgramMap.bases. */
    uint32_t instructions;           /* An entry, or the call that is waited for, runs at least so many as C. */
} MappedArrival;

typedef struct MappedLine {
    uint32_t line, offset;
} MappedLine;

/* The C tests for the end of the data of this DCB, whose EODAD routine it therefore knows. */
typedef struct MappedExit {
    uint32_t dcb, routine;
} MappedExit;

typedef struct ProgramMap {
    uint32_t amode;
    bool is_exact;            /* The shared registers are complete wherever an instruction can fail. */
    bool services_are_closed; /* The C keeps values in variables while it calls a service. */
    uint32_t main_line;       /* main() was written on this line. */
    uint8_t characters[PRINTABLE_CHARACTERS];
    MappedRanges assumed;        /* The C is right only while these instructions and constants stay as they are. */
    MappedRanges stored;         /* The C stores into these bytes without a check. */
    VEC(MappedArrival) arrivals; /* Those behind one instruction stand together, with the usual one first. */
    VEC(ExpectedBase) bases;
    VEC(MappedLine) lines; /* They are sorted by line. */
    VEC(MappedExit) ends_of_data;
    ByteSpan payload; /* The module is a payload of standalone/, with zeros where the C gives the initial values. */
} ProgramMap;

void program_map_encode(ProgramMap *map, Bytes *bytes);
/* The payload points into the bytes. The caller frees the map whatever the result. */
bool program_map_decode(ProgramMap *map, ByteSpan bytes, Error *error);
void program_map_free(ProgramMap *map);

#endif
