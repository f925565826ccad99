/*
 * assembler.h - takes source in IBM's High Level Assembler language (HLASM), and gives an object deck, a listing,
 * diagnostics and a line table.
 *
 * Any bytes at all give an Assembly, in time that is linear in their number. Nothing is written or printed, and the
 * only files that are read are COPY members, macros, and those that the options lend to AREAD.
 *
 * Each of the assembler's folders uses only those above it in this list:
 *
 *   source/       reads files, and divides them into statements with their fields.
 *   core/         holds the state of one assembly, and reports faults.
 *   ordinary/     gives each statement a location in the first pass, and generates its text in the second.
 *   conditional/  expands macros, and hands the statements that result to the first pass one at a time.
 *   output/       makes the deck, the listing and the line table from the finished statements.
 *   index/        tells an editor what each word of the source is, and where each name is defined.
 */
#ifndef ASSEMBLER_ASSEMBLER_H
#define ASSEMBLER_ASSEMBLER_H

#include "assembler/core/diagnostic.h"
#include "assembler/core/options.h"
#include "assembler/index/source_index.h"
#include "support/debug_info.h"

/* An Assembly owns all that it points at. */
typedef struct Assembly {
    Severity severity;          /* This is the highest severity that any fault had. */
    Bytes deck;                 /* The deck is empty after an error. */
    LineTable table;            /* The table is empty after an error, and if the options do not ask for one. */
    Diagnostics diagnostics;    /* The diagnostics are in the order of the source. */
    Bytes listing;              /* The listing is UTF-8, and is empty unless the options ask for it. */
    SourceIndex index;          /* The index is empty unless the options ask for it. Errors do not withdraw it. */
    PunchedFiles punched;       /* PUNCH has made these contents for files, which the caller is to write. */
    bool stopped_at_z390_macro; /* The source has shown that it is for z390, and is to be assembled again as such. */
    Arena diagnostic_storage;   /* The strings and notes of the diagnostics live here. */
} Assembly;

/* Assembles a source. The path names it in messages, and is not opened. */
Assembly *assemble(const char *path, const uint8_t *source, size_t size, const AssemblerOptions *options);
/* Frees an assembly, which may be NULL. */
void assembly_free(Assembly *assembly);

#endif
