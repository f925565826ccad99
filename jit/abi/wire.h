/*
 * wire.h - the bytes that pass between deckhand and its compiler, and that the disk cache stores.
 *
 * Values are written as they lie in memory, since only the same build ever reads them: every message and every cache
 * file is marked with jit_build_id. A vector is written as its count and then its items.
 */
#ifndef JIT_ABI_WIRE_H
#define JIT_ABI_WIRE_H

#include <stdbool.h>

#include "support/vec.h"

/* A digest of the sources and the LLVM version that this was built from. Code from any other build is not trusted. */
extern const char jit_build_id[];

/* The bytes that remain to be decoded. After one read has failed, every later one does nothing. */
typedef struct WireReader {
    const uint8_t *next;
    size_t left;
    bool failed; /* The bytes were cut short. */
} WireReader;

static inline WireReader wire_reader(const Bytes *bytes)
{
    return (WireReader){.next = bytes->items, .left = bytes->count};
}

void wire_put_items(Bytes *bytes, const void *items, size_t count, size_t item_size);
void wire_take(WireReader *reader, void *value, size_t size);
/* Returns newly allocated items and gives their number as both count and capacity; or returns null, and gives 0. */
void *wire_take_items(WireReader *reader, size_t *count, size_t *capacity, size_t item_size);

/* Padding holds whatever was there before, which should not leave the process. Only GCC can tell where it is. */
#if __has_builtin(__builtin_clear_padding)
#define WIRE_CLEAR_PADDING(pointer) __builtin_clear_padding(pointer)
#else
#define WIRE_CLEAR_PADDING(pointer) (void)(pointer)
#endif

/* These macros append a variable without padding, a structure, or a VEC to the bytes. */
#define WIRE_PUT(bytes, value) bytes_append(bytes, &(value), sizeof(value))
#define WIRE_PUT_STRUCT(bytes, value)                                                                                  \
    do {                                                                                                               \
        __auto_type wire_copy = (value);                                                                               \
        WIRE_CLEAR_PADDING(&wire_copy);                                                                                \
        WIRE_PUT(bytes, wire_copy);                                                                                    \
    } while (0)
#define WIRE_PUT_VEC(bytes, vec)                                                                                       \
    do {                                                                                                               \
        VEC_EACH (wire_item, &(vec))                                                                                   \
            WIRE_CLEAR_PADDING(wire_item);                                                                             \
        wire_put_items(bytes, (vec).items, (vec).count, sizeof *(vec).items);                                          \
    } while (0)

/* These macros read a variable, or fill an empty VEC. */
#define WIRE_TAKE(reader, value) wire_take(reader, &(value), sizeof(value))
#define WIRE_TAKE_VEC(reader, vec)                                                                                     \
    ((vec).items = wire_take_items(reader, &(vec).count, &(vec).capacity, sizeof *(vec).items))

/* Sends one message on a stream socket. Fails once the other end has gone, and raises no SIGPIPE. */
bool message_send(int socket, const Bytes *message);
/* Replaces `message` with the next one. Fails once the other end has gone, or if it is from another build. */
bool message_receive(int socket, Bytes *message);

#endif
