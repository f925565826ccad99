/*
 * c_file.h - writes the whole C file for a module whose procedures have been recovered and refined.
 */
#ifndef DECOMPILER_EMIT_C_FILE_H
#define DECOMPILER_EMIT_C_FILE_H

#include "decompiler/emit/c_writer.h"

/* Makes the payload of a module like the recovered one, but with another image. */
typedef struct PayloadMaker {
    void *context;
    void (*make)(void *context, Module *module, Bytes *payload);
} PayloadMaker;

/* Set the writer's `text` and `recovery`. Its figures are complete afterwards. */
void c_file_write(CWriter *w, const PayloadMaker *payload);

#endif
