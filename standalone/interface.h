/*
 * interface.h - what a module of `compile --shared` offers to COBOL: the names that can be called, and what has been
 * declared of their arguments.
 */
#ifndef STANDALONE_INTERFACE_H
#define STANDALONE_INTERFACE_H

#include "api/run.h"
#include "cobol/declaration.h"
#include "loader/span.h"

typedef struct DeclaredArgument {
    const char *text; /* This is the LAYOUT as the user gave it, for messages. */
    Declaration declaration;
} DeclaredArgument;

typedef struct CallableName {
    const char *name;
    uint32_t offset;                       /* The routine begins at this offset in the module. */
    size_t first_argument, argument_count; /* These of the interface's declarations are the routine's. */
} CallableName;

/* An interface owns its lists, and borrows its texts. */
typedef struct CobolInterface {
    char member[NAME_SIZE]; /* The module is loaded under this name. */
    VEC(CallableName) names;
    VEC(DeclaredArgument) arguments;
} CobolInterface;

/*
 * Describes the program of a run that has been started. `stem` is the name of the shared object without its suffix,
 * and `declarations` are the values of --argument. The caller frees the interface either way.
 */
bool interface_make(CobolInterface *interface, const Run *run, const char *stem, const Strings *declarations,
                    Error *error);

void interface_encode(CobolInterface *interface, Bytes *bytes);
/* Returns false if the bytes are cut short. The caller frees the interface either way. */
bool interface_decode(CobolInterface *interface, ByteSpan bytes);

void interface_free(CobolInterface *interface);

#endif
