/*
 * memory.h - the requests that read and write guest storage as plain bytes.
 */
#ifndef EDITOR_DAP_PROGRAM_MEMORY_H
#define EDITOR_DAP_PROGRAM_MEMORY_H

#include "editor/dap/target.h"

DapHandler program_read_memory, program_write_memory;

#endif
