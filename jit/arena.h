/*
 * arena.h - a bounded place for native code. A page is writable until code is put in it, and executable from then on.
 */
#ifndef JIT_ARENA_H
#define JIT_ARENA_H

#include <stdbool.h>

#include "support/vec.h"

/* Start with only `size` set; the memory is reserved when it is first needed. */
typedef struct Arena {
    size_t size, used;
    uint8_t *base;
    VEC(void *) owners; /* of each page in use */
} Arena;

bool arena_has_room(const Arena *arena, size_t size);
/* Null if the host refuses. */
const void *arena_add(Arena *arena, const Bytes *code, void *owner);
void *arena_owner(const Arena *arena, const void *code);
/* None of its code may be running. It can be used again afterwards. */
void arena_empty(Arena *arena);

#endif
