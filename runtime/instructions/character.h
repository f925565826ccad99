/*
 * character.h - the work of the instructions that combine two fields, on host storage, for translated code to share.
 */
#ifndef RUNTIME_INSTRUCTIONS_CHARACTER_H
#define RUNTIME_INSTRUCTIONS_CHARACTER_H

#include "frontend/insn.h"

/* For MVC, MVN, MVZ, NC, OC and XC. Returns the condition code of those that set one. */
unsigned combine_fields(InsnId id, uint8_t *to, const uint8_t *from, size_t length);

#endif
