/*
 * payload.h - all that a stand-alone executable holds beside the runtime. docs/compile.md describes the format.
 */
#ifndef STANDALONE_PAYLOAD_H
#define STANDALONE_PAYLOAD_H

#include "api/run.h"
#include "loader/span.h"

enum { PAYLOAD_VERSION = 1 };

/* A module that the program may fetch by this name, as module_encode() writes it. */
typedef struct PayloadMember {
    char name[NAME_SIZE];
    ByteSpan module;
} PayloadMember;

/* A payload owns its two lists, and borrows all the bytes and texts. */
typedef struct Payload {
    Strings options;   /* These words of the command line go before the user's own. */
    const char *entry; /* The value that --entry had for the link, or null. */
    ByteSpan module;
    VEC(PayloadMember) members;
    ByteSpan line_tables;
    ByteSpan interface; /* A module of `compile --shared` has this, as interface_encode() writes it. */
    ByteSpan code;      /* This is for JitOptions.carried_code. Decoding leaves out code that another build has made. */
    /* If this is set, it fills in the module's image before any patch is applied. It is not stored. */
    bool (*complete)(Module *module, Error *error);
} Payload;

void payload_encode(Payload *payload, Bytes *bytes);
/* Returns whether the bytes begin as a payload of any version does. */
bool payload_is_at(ByteSpan bytes);
/* Fails if the bytes are damaged, or of an unknown version. The caller frees the payload either way. */
bool payload_decode(Payload *payload, ByteSpan bytes, Error *error);
void payload_free(Payload *payload);

/* Makes a run take its program and its compiled code from the payload, which must outlive the run. */
void payload_supply(const Payload *payload, RunOptions *options);

#endif
