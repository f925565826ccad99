/*
 * placed_source.h - what the source says of each address of a module: its statement, its labels and its DSECTs.
 *
 * Without source, it has only the names of the sections and entry points.
 */
#ifndef DECOMPILER_DATA_PLACED_SOURCE_H
#define DECOMPILER_DATA_PLACED_SOURCE_H

#include "analysis/image.h"
#include "decompiler/data/structs.h"
#include "loader/module.h"

typedef struct PlacedLine {
    uint32_t address;
    const SourceLine *line;
    const LineTable *table;
} PlacedLine;

typedef struct PlacedLabel {
    uint32_t address;
    const char *name;
    const SourceLabel *label; /* This is null for an external name of a deck. */
} PlacedLabel;

typedef struct PlacedSource {
    Arena *arena;
    VEC(PlacedLine) lines; /* Both lists are sorted by address. */
    VEC(PlacedLabel) labels;
    VEC(RecordType *) records;
    Map records_by_name; /* A key is a table's address and a DSECT's name. */
    NameScope record_names;
    Map files;          /* This leads from a path to the lines of its text. */
    Map labelled_lines; /* This leads from a label and a path to a line of text. */
    Map is_macro;       /* This remembers for each operation code whether it is a macro's. */
} PlacedSource;

void placed_source_make(PlacedSource *source, Arena *arena, const ModuleImage *image, const Module *module);
void placed_source_free(PlacedSource *source);

/* Returns the last statement that starts at or before an address, if that holds the address; or else null. */
const PlacedLine *source_line_at(const PlacedSource *source, uint32_t address);
/* Returns the name of the macro whose call has made the bytes at an address, or null. */
const char *source_macro_at(PlacedSource *source, uint32_t address);

/* Returns whether a label seems to be one that a macro has made up. */
bool label_is_generated(const char *name);
/* Returns the name that the programmer gave to an address, or null. */
const char *source_name_at(const PlacedSource *source, uint32_t address);

/* Returns the DSECT that an instruction's base and displacement lead into, and the offset there; or else null. */
RecordType *source_record_for(PlacedSource *source, uint32_t address, unsigned base, int64_t displacement,
                              uint32_t *offset);

/* Returns a line of a source file by its number from 1, or null if the file cannot be read again. */
const char *source_text_of(PlacedSource *source, const char *path, uint32_t number);

/* The fields of an assembler statement, in the arena. Each is empty if the statement lacks it. */
typedef struct StatementParts {
    const char *operation, *operands, *remark;
} StatementParts;

StatementParts source_split(Arena *arena, const char *text);

#endif
