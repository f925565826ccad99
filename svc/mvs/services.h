/*
 * services.h - what the files of the MVS layer share: its state, its services, and ways to read a call's arguments.
 */
#ifndef SVC_MVS_SERVICES_H
#define SVC_MVS_SERVICES_H

#include "runtime/access.h"
#include "support/map.h"
#include "svc/mvs/mvs.h"

#define LAST_IN_LIST 0x80000000U
#define ECB_POSTED 0x40000000U

enum { WORD = 4, DOUBLEWORD = 8, SAVE_AREA_BYTES = 72, LOW_24_BITS = 0xFFFFFF, LOW_31_BITS = 0x7FFFFFFF };

typedef struct Mvs {
    struct MvsIo *io;
    uint32_t tiot;
    uint32_t message_id; /* of the latest WTO */
    bool unanswered;     /* a WTOR has met the end of input */
    Map resources;       /* that ENQ has seen; the number is 1 while one is held */
    Bytes typed;         /* what TGET has not yet given of a line */
} Mvs;

#define SERVICE(number, name, service) Service service;
#define LACKING(number, name)
#include "svc/mvs/svcs.def"
#undef SERVICE
#undef LACKING

Service mvs_storage_obtain, mvs_storage_release;

void mvs_enter_spie_exit(System *system, const InterruptionExit *exit, const Interruption *interruption);
void mvs_enter_stae_routine(System *system, size_t index);
void mvs_enter_stimer_exit(System *system, uint32_t entry);

static inline Mvs *mvs_state(const System *system)
{
    return system->layer_state;
}

static inline uint32_t reg(const System *system, unsigned r)
{
    return gpr32(&system->m->cpu, r);
}

static inline void set_reg(System *system, unsigned r, uint32_t value)
{
    set_gpr32(&system->m->cpu, r, value);
}

/* Without the flags and link information that the addressing mode leaves room for. */
static inline uint32_t clean_address(const System *system, uint32_t word)
{
    return word & (system->m->cpu.amode == 24 ? LOW_24_BITS : LOW_31_BITS);
}

static inline uint32_t reg_address(const System *system, unsigned r)
{
    return clean_address(system, reg(system, r));
}

static inline uint32_t word_at(System *system, uint32_t address)
{
    return (uint32_t)fetch(system->m, address, WORD);
}

static inline uint32_t address_at(System *system, uint32_t address)
{
    return clean_address(system, word_at(system, address));
}

#endif
