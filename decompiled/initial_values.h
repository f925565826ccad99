/*
 * initial_values.h - puts the initial values that a decompiled program's C gives into the image of its module.
 */
#ifndef DECOMPILED_INITIAL_VALUES_H
#define DECOMPILED_INITIAL_VALUES_H

#include "decompiled/deckhand/library.h"
#include "decompiler/map/program_map.h"
#include "loader/module.h"

/* The list ends with a value of size 0. Fails if a value does not fit its field, as it may after an edit. */
bool initial_values_apply(const deckhand_initial_value *values, const ProgramMap *map, Module *module, Error *error);

#endif
