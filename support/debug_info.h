/*
 * debug_info.h - what the source knew and the deck does not: lines, labels, and the types and lengths of fields.
 *
 * The assembler fills a table and the debugger reads it. Addresses are those of the listing and the deck, before
 * loading has moved anything. A table owns all that it points at.
 */
#ifndef SUPPORT_DEBUG_INFO_H
#define SUPPORT_DEBUG_INFO_H

#include <stdbool.h>

#include "support/arena.h"
#include "support/map.h"

/* A statement that takes up storage in a control section. */
typedef struct SourceLine {
    uint32_t esdid;         /* This is the section's number in the deck. */
    uint32_t address, size; /* The statement takes up `size` bytes from this address on. */
    bool is_instruction, is_literal;
    uint16_t using_bases; /* Bit n is on if a USING has made register n the base of an operand of the instruction. */
    uint32_t first_using, using_count; /* These select the USINGs that are active here from the table's. */
    /*
     * The rest describes the line of open code that the statement came from, which for a generated statement is the
     * macro call. Lines count from 1.
     */
    uint32_t number;
    const char *path;
    const char *text; /* The text is UTF-8, without the sequence field. */
} SourceLine;

/* One base register of an active USING. A dependent USING has the register that it borrows. */
typedef struct SourceUsing {
    const char *label;  /* The label is NULL unless the USING is a labelled one. */
    const char *dsect;  /* The USING is for the DSECT of this name. It is NULL for any other kind of section. */
    int64_t start, end; /* The USING is meant for the offsets from `start` up to but not including `end`. */
    int64_t base;       /* The register points at this offset, which may lie before the DSECT's start. */
    uint32_t esdid;     /* The USING is for the control section that has this ESDID. It is 0 for any other kind. */
    unsigned number;    /* This is the register's number. */
} SourceUsing;

typedef enum LabelKind {
    LABEL_ADDRESS,  /* The value is an address in the control section or common area that has the ESDID. */
    LABEL_FIELD,    /* The value is an offset in a DSECT. */
    LABEL_ABSOLUTE, /* The value is a number that EQU gave. */
} LabelKind;

typedef struct SourceLabel {
    const char *name;    /* The name is in upper case. */
    const char *section; /* The section's name is empty for private code and for an absolute value. */
    LabelKind kind;
    uint32_t esdid, value;
    uint32_t length;    /* This is the length attribute, which is the length of one element in bytes. */
    uint32_t size;      /* The defining operand takes up so many bytes in all: none for DS 0H and for EQU. */
    uint32_t statement; /* The defining statement has this number in the listing. */
    int32_t scale;      /* This is the scale attribute, such as 2 for P'1.25'. */
    /*
     * The type is that of DC or DS (C X B F H P Z A Y V S Q E D L), or I for an instruction, J for a section and U for
     * anything else.
     */
    char type;
    char subtype;   /* This is the second letter of FD, EB, DD and so on, or 0. */
    bool is_uneven; /* The operand is no array of elements of `length` bytes: it has bit fields, or values of unlike
                       lengths. */
    uint32_t section_origin, section_size; /* The section begins at this value, and has so many bytes. */
} SourceLabel;

typedef struct LineTable {
    VEC(SourceLine) lines;   /* The lines are sorted by section, then by address. */
    VEC(SourceLabel) labels; /* The labels are sorted by kind, then by value, then in the order of the source. */
    VEC(SourceUsing) usings; /* Lines that have the same USINGs in a row share one run of these. */
    bool is_reentrant;       /* The source has the option RENT. */
    Arena strings;
} LineTable;

/* Returns the statement that takes up the byte at an address, or NULL. */
const SourceLine *line_table_line_at(const LineTable *table, uint32_t esdid, uint32_t address);
/* Returns the nearest label at or before an address in the same section, or NULL. Of several there, it is the last. */
const SourceLabel *line_table_label_at(const LineTable *table, uint32_t esdid, uint32_t address);
/* Returns the label that has a name in any letter case, or NULL. */
const SourceLabel *line_table_label(const LineTable *table, const char *name);
/* Returns the one USING that makes a register the base of a control section at a line, or NULL if there are none or
 * several. */
const SourceUsing *line_table_section_using(const LineTable *table, const SourceLine *line, unsigned number);
/* Returns whether a label is one of this table's own. */
bool line_table_has_label(const LineTable *table, const SourceLabel *label);

void line_table_free(LineTable *table);

/* The tables of a run's sources, each under the path that its part of the module has. A zeroed LineTables is empty. */
typedef struct LineTables {
    Map by_path;
} LineTables;

/* Takes the table over, and leaves the caller's empty. The first table for a path is the one that stays. */
void line_tables_add(LineTables *tables, const char *path, LineTable *table);
/* Returns the table that was added under a path, or NULL. */
const LineTable *line_tables_find(const LineTables *tables, const char *path);
void line_tables_free(LineTables *tables);

#endif
