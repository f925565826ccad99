/*
 * codemap.h - what decoded blocks and translations have assumed about guest storage.
 *
 * Assembler programs keep save areas and counters next to their code, so assumptions are recorded by the byte: a store
 * beside an instruction discards nothing. Once an assumption has stopped being true, whatever depended on it has been
 * told, and the running block is left after its current instruction.
 *
 * A byte whose stores keep discarding code becomes "patched". Nothing assumes its value any more: instructions that
 * contain it read it each time that they run, and stores into it are plain.
 */
#ifndef RUNTIME_CODEMAP_H
#define RUNTIME_CODEMAP_H

#include "runtime/machine.h"

typedef enum Assumption {
    ASSUME_READABLE, /* the guest owns the bytes */
    ASSUME_VALUE,    /* and they stay as they are, apart from patched ones */
    ASSUME_PLAIN,    /* a store into them needs no check */
} Assumption;

typedef struct Dependent {
    /* Must codemap_release() everything that the dependent assumed. */
    void (*discard)(Machine *m, struct Dependent *dependent);
} Dependent;

struct CodeMap *codemap_create(void);
void codemap_destroy(struct CodeMap *map);

/* The assumption must be true, or for ASSUME_PLAIN possible: the bytes are writable, unguarded and unwatched. */
void codemap_depend(Machine *m, Dependent *dependent, Assumption assumption, uint32_t address, uint32_t length);
void codemap_release(Machine *m, const Dependent *dependent, uint32_t address, uint32_t length);

/* Discards whatever assumed that of any of the bytes. */
void codemap_revoke(Machine *m, Assumption assumption, uint32_t address, uint32_t length);

/* Guarded bytes are about to be stored into, as part of a store of `store_length` bytes. */
void codemap_note_patch(Machine *m, uint32_t address, uint32_t length, uint64_t store_length);
/* Makes a byte patched at once. */
void codemap_force_patched(Machine *m, uint32_t address);
/* Whether any of the bytes has been stored into while it was guarded. */
bool codemap_was_overwritten(const Machine *m, uint32_t address, uint32_t length);
/* Which of up to 32 bytes are patched; the first is bit 0. */
uint32_t codemap_patched(const Machine *m, uint32_t address, unsigned length);

/* Discards everything that depends on the bytes, and forgets how they were patched. */
void codemap_forget(Machine *m, uint32_t address, uint32_t length);
void codemap_discard_all(Machine *m);

/* Whether anything has ever been assumed about the page, other than as part of more than PAGE_BYTES. */
bool codemap_knows_page(const Machine *m, uint32_t page);

#endif
