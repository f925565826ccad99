/*
 * system.h - the operating system of one run: its life, how it ends, and the state that its services share.
 *
 * The services in this folder know no dialect. A Dialect (svc/mvs, for one) gives them their SVC numbers, registers
 * and parameter lists. To start a program again, destroy the System and create another.
 */
#ifndef SVC_SYSTEM_H
#define SVC_SYSTEM_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "runtime/machine.h"
#include "support/error.h"
#include "svc/abend.h"
#include "svc/console.h"
#include "svc/heap.h"
#include "svc/service.h"

enum { SVC_COUNT = 256 };

typedef struct Dialect Dialect;

struct System {
    Machine *m;
    const Dialect *dialect;
    void *layer; /* the dialect's own state */
    Heap *heap;
    const struct Codepage *codepage;
    struct DataSets *data_sets;
    Console console;
};

#endif
