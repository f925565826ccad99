/*
 * assumptions.h - watches the instructions and constants that the C relies on, and decides what a store into one means.
 *
 * After such a store the interpreter runs the rest of the program. Exact C hands over at once. Plain C can do so only
 * where it next calls the library with all its state in the machine, so it may go on until then only if nothing that it
 * can reach meanwhile has changed.
 */
#ifndef DECOMPILED_ASSUMPTIONS_H
#define DECOMPILED_ASSUMPTIONS_H

#include "decompiled/state.h"

void assumptions_watch(void);
void assumptions_free(void);

/* Returns whether the C at a line must stop. Ask this after each store while `decompiled.has_new_change` is set. */
bool assumptions_fail_at(int line);

#endif
