/*
 * access.h - operands and interruptions, for the routines that carry out instructions and for services.
 *
 * An interruption does not return: it unwinds to the dispatcher with the CPU and storage as they are. So a routine
 * checks everything before its first change if the exception suppresses, and interrupts last if it completes; and it
 * holds no allocation across these calls.
 */
#ifndef RUNTIME_ACCESS_H
#define RUNTIME_ACCESS_H

#include "runtime/machine.h"
#include "runtime/storage.h"

_Noreturn void interrupt(Machine *m, InterruptionCode code);
/* A data exception, which leaves its code in the FPC. */
_Noreturn void interrupt_data(Machine *m, unsigned dxc);
_Noreturn void interrupt_access(Machine *m, uint64_t address, uint64_t length, bool storing);

/* A specification exception unless the condition holds. */
ALWAYS_INLINE void require(Machine *m, bool condition)
{
    if (UNLIKELY(!condition))
        interrupt(m, PGM_SPECIFICATION);
}

ALWAYS_INLINE uint64_t address1(const Machine *m, const Insn *insn)
{
    return (m->cpu.gpr_or_zero[insn->b1_or_none] + (uint64_t)insn->d1) & m->cpu.address_mask;
}

ALWAYS_INLINE uint64_t address2(const Machine *m, const Insn *insn)
{
    const uint64_t *gpr = m->cpu.gpr_or_zero;
    return (gpr[insn->b2_or_none] + gpr[insn->x2_or_none] + (uint64_t)insn->d2) & m->cpu.address_mask;
}

ALWAYS_INLINE const uint8_t *readable(Machine *m, uint64_t address, uint64_t length)
{
    const uint8_t *bytes = storage_read(m, address, length);
    if (UNLIKELY(!bytes))
        interrupt_access(m, address, length, false);
    return bytes;
}

ALWAYS_INLINE uint8_t *writable(Machine *m, uint64_t address, uint64_t length)
{
    uint8_t *bytes = storage_write(m, address, length);
    if (UNLIKELY(!bytes))
        interrupt_access(m, address, length, true);
    return bytes;
}

/* A big-endian number of up to 8 bytes. */
ALWAYS_INLINE uint64_t fetch(Machine *m, uint64_t address, unsigned size)
{
    return get_be(readable(m, address, size), size);
}

void store_slowly(Machine *m, uint64_t address, unsigned size, uint64_t value);

ALWAYS_INLINE void store(Machine *m, uint64_t address, unsigned size, uint64_t value)
{
    if (UNLIKELY(!storage_is_plain(m, address, size)))
        store_slowly(m, address, size, value);
    else
        put_be(storage_bytes(m) + address, size, value);
}

#endif
