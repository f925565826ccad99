#include "runtime/access.h"

void interrupt(Machine *m, InterruptionCode code)
{
    Interruption *note = &m->interruption;
    note->code = code;
    note->address = m->current->address;
    note->length = m->current->length;
    note->fetched = true;
    note->insn = m->subject ? *m->subject : *m->current;
    m->subject = NULL;
    m->cpu.pc = (note->address + note->length) & m->cpu.address_mask;
    _longjmp(*m->unwind, 1);
}

void interrupt_data(Machine *m, unsigned dxc)
{
    m->cpu.fpc = (m->cpu.fpc & ~0xFF00U) | dxc << 8;
    interrupt(m, PGM_DATA);
}

void interrupt_access(Machine *m, uint64_t address, uint64_t length, bool storing)
{
    m->interruption.storage_address =
        address + storage_extent(m, address, length, storing ? PAGE_WRITABLE : PAGE_READ_ONLY);
    m->interruption.storing = storing;
    interrupt(m, PGM_PROTECTION);
}

__attribute__((nonnull)) void store_slowly(Machine *m, uint64_t address, unsigned size, uint64_t value)
{
    put_be(writable(m, address, size), size, value);
}
