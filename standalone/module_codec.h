/*
 * module_codec.h - a linked module, and the line tables of its sources, as parts of a payload.
 *
 * These keep all that a run uses, which a load module could not: the dialect, the parts, and sections above 16 MB.
 */
#ifndef STANDALONE_MODULE_CODEC_H
#define STANDALONE_MODULE_CODEC_H

#include "standalone/codec.h"
#include "support/debug_info.h"

/* Appends the module to the bytes. */
void module_encode(Module *module, Bytes *bytes);
/* Returns null if the bytes are cut short. */
Module *module_decode(ByteSpan bytes);

void line_tables_encode(LineTables *tables, Bytes *bytes);
/* Adds the tables, whose texts point into the bytes. Returns false if those are cut short. */
bool line_tables_decode(LineTables *tables, ByteSpan bytes);

#endif
