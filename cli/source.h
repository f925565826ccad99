/*
 * source.h - assembles source as the command line's options ask, for `asm` and for the commands that link.
 */
#ifndef CLI_SOURCE_H
#define CLI_SOURCE_H

#include "assembler/assembler.h"
#include "cli/options.h"

/* Prints the diagnostics. For a run it keeps a line table, and says nothing of mere notes. NULL for a bad option. */
Assembly *source_assemble(const Options *options, const char *path, const uint8_t *source, size_t size, bool to_run,
                          Error *error);

/* A library's `assemble` hook. The context is a Job, which keeps the line table. */
bool source_assemble_for_job(void *context, const char *path, const uint8_t *source, size_t size, Bytes *deck,
                             Error *error);

#endif
