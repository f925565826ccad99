/*
 * disassembly.h - code without source: the editor's disassembly view, and listings that stand in for the source.
 */
#ifndef EDITOR_DAP_PROGRAM_DISASSEMBLY_H
#define EDITOR_DAP_PROGRAM_DISASSEMBLY_H

#include "editor/dap/program/state.h"

DapHandler program_disassemble, program_source;

/* Returns the Source that shows an instruction, which is its file or else a listing. Outside the modules it is null. */
json_t *program_source_at(ProgramTarget *target, uint32_t address, uint32_t *line);

/* Returns whether an instruction is shown by its source, and not by a listing. */
bool program_has_source_at(const ProgramTarget *target, uint32_t address);

/* Finds the first line with instructions from a line on, in the listing of that reference or else in the file. */
bool program_find_line(const ProgramTarget *target, json_int_t reference, const char *path, uint32_t number,
                       CodeLine *found, Error *error);

void program_free_listings(ProgramTarget *target);

#endif
