/*
 * shared_object.h - writes the ELF shared object of `compile --shared`, with no linker, and says how its code enters
 * the runtime. Modules outlive the version that made them, so none of this may change.
 *
 * The object has a payload, an anchor, and a stub for each name that it exports. A stub pushes the six registers in
 * which C passes integers, and calls the one function that the runtime's library exports.
 */
#ifndef STANDALONE_SHARED_OBJECT_H
#define STANDALONE_SHARED_OBJECT_H

#include "api/options.h"
#include "loader/span.h"

#define COBOL_RUNTIME_LIBRARY "libdeckhand-cobol.so.0"

/* Stub 0 serves CANCEL, and stub n + 1 the nth name. */
enum { CANCEL_STUB = 0, FIRST_NAME_STUB = 1, STUB_SIZE = 16 };

/* This lies in the object's writable segment. */
typedef struct ModuleAnchor {
    void *state; /* This is null at first, and is the runtime's to set. */
    const uint8_t *payload;
    uint64_t payload_size;
    uint8_t *stubs;
} ModuleAnchor;

/* A stub's stack, which has all the integers and addresses that the caller has passed. */
typedef struct StubFrame {
    uint64_t in_registers[6];
    uint64_t return_address;
    uint64_t on_stack[];
} StubFrame;

/* The runtime defines this. Its result is that of the stub. */
__attribute__((visibility("default"))) int deckhand_cobol_enter(ModuleAnchor *anchor, uint32_t stub,
                                                                const StubFrame *frame);

/* Returns where a module is to seek the runtime: beside itself, and then where this deckhand has it. Free it. */
char *shared_object_run_path(Error *error);

/* Makes the object in the empty `file`. The dynamic loader will seek the runtime's library along `run_path`. */
void shared_object_write(Bytes *file, const Strings *symbols, const char *run_path, ByteSpan payload);

#endif
