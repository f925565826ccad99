/*
 * references.h - how the protocol refers to a file and to an address.
 */
#ifndef EDITOR_DAP_REFERENCES_H
#define EDITOR_DAP_REFERENCES_H

#include <stdint.h>

#include "editor/protocol/json_text.h"

/* Returns the protocol's Source for a file, with its absolute path, or null if that is not a regular file. */
json_t *dap_source_of_file(const char *path);

/* Returns a string such as "0x000200DE". */
json_t *dap_memory_reference(uint32_t address);
/* Reads a reference, in hexadecimal behind "0x" or else in decimal, and adds an offset. The sum may be negative. */
bool dap_read_memory_reference(const char *text, json_int_t offset, int64_t *address, Error *error);

#endif
