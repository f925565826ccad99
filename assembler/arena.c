#include "assembler/arena.h"

#include <stdlib.h>

#include "support/alloc.h"
#include "support/bits.h"

enum { BLOCK_SIZE = 1 << 16 };

struct ArenaBlock {
    ArenaBlock *previous;
    size_t size;
    char bytes[];
};

void *arena_take(Arena *arena, size_t size)
{
    size = round_up(size, sizeof(void *));
    if (!arena->block || size > arena->block->size - arena->used) {
        size_t room = MAX(size, (size_t)BLOCK_SIZE);
        ArenaBlock *block = alloc_resize(NULL, 1, sizeof *block + room);
        block->previous = arena->block;
        block->size = room;
        *arena = (Arena){block, 0};
    }
    char *memory = arena->block->bytes + arena->used;
    arena->used += size;
    return memset(memory, 0, size);
}

char *arena_copy(Arena *arena, const void *bytes, size_t size)
{
    char *copy = arena_take(arena, size + 1);
    return size ? memcpy(copy, bytes, size) : copy;
}

Arena arena_mark(Arena *arena)
{
    arena_take(arena, 0);
    return *arena;
}

void arena_rewind(Arena *arena, Arena mark)
{
    while (arena->block != mark.block) {
        ArenaBlock *block = arena->block;
        arena->block = block->previous;
        free(block);
    }
    arena->used = mark.used;
}

void arena_free(Arena *arena)
{
    arena_rewind(arena, (Arena){0});
}
