/*
 * writer.h - the state of writing one region's baseline code, and the services that an instruction needs.
 *
 * RBX is the Machine, as R13 is, and R12 the count. RSI and RDI take addresses; RAX, RCX and RDX are scratch. As in the
 * compiler, an instruction makes all its exits before it changes anything.
 */
#ifndef JIT_BASELINE_WRITER_H
#define JIT_BASELINE_WRITER_H

#include "frontend/origins.h"
#include "jit/baseline/baseline.h"
#include "jit/baseline/x86.h"

/* The ways into a node. */
typedef struct Doors {
    Mark entry; /* from anywhere: it makes sure of the node's bases */
    Mark body;
    bool polls; /* it leaves when the count has run out, so it may be jumped back to */
} Doors;

/* A guest address: a number, or in a host register. */
typedef struct Address {
    bool fixed;
    uint32_t number;
    HostRegister r;
} Address;

typedef struct Writer Writer;

/* A subroutine that is written once for each key, after the nodes. */
typedef void SharedWriter(Writer *w, unsigned key);

typedef struct Shared {
    SharedWriter *write;
    unsigned key;
    Mark mark;
} Shared;

struct Writer {
    X86 x;
    Machine *m;
    const Region *region;
    const Settings *settings;
    Translation *translation;
    Doors *doors; /* of each node */
    VEC(Shared) shared;

    const Node *node;
    size_t index; /* of that */
    Site *site;
    const Insn *insn;
    unsigned following; /* instructions of the node that come after this one */
    Known known;        /* the addresses that registers are certain to hold */
    bool cc_in_dl;      /* the instruction before has left the condition code there too */
};

static inline Location machine_member(int64_t offset)
{
    return at_sum(RBX, NO_INDEX, 0, offset);
}

#define TALLY_MEMBER(w, member) machine_member((const uint8_t *)&(w)->site->tally->member - (const uint8_t *)(w)->m)

static inline Location gpr_home(unsigned r)
{
    return machine_member(IN_MACHINE(cpu.gpr) + 8 * (int64_t)r);
}

/* Of a register as an address. */
static inline unsigned address_bits(const Writer *w)
{
    return w->region->amode == 64 ? 64 : 32;
}

static inline void note_address(Writer *w, unsigned r, uint32_t address)
{
    w->known.which |= register_bit(r);
    w->known.value[r] = address;
}

/* baseline.c */

Mark shared_code(Writer *w, SharedWriter *write, unsigned key);

/* exits.c */

/* Leaves before the current instruction. */
void leave_if(Writer *w, Condition condition, ExitReason reason);
/* `unrun` of the instructions that have been counted have not run. */
void leave_for_if(Writer *w, Condition condition, ExitReason reason, uint32_t address, unsigned unrun);
/* Returns the exit that is in RAX. */
SharedWriter write_leaving;
/* Goes on in whichever region has an entry at the address in RDI. The key says if the mode has changed. */
SharedWriter write_chain;
void call_routine(Writer *w, const Decoded *decoded);
/* Calls a kernel with the Machine, RSI, RDX and RCX, and keeps RDI. */
void call_kernel(Writer *w, KernelId kernel);

/* flow.c */

void write_doors(Writer *w);
/* Each of these ends the node. A target that is not fixed is in RDI. */
void go_on(Writer *w);
void jump_if(Writer *w, Condition condition, Address target);
/* By the kernel for an instruction that may go anywhere. */
void run_and_follow(Writer *w, KernelId kernel);

/* operands.c */

void load_as_address(Writer *w, unsigned gpr, HostRegister r);
/* Wrapped. If it is not fixed it is put in `r`, the only register that this changes. */
Address form_address(Writer *w, unsigned base, unsigned index, int64_t displacement, HostRegister r);
Address second_address(Writer *w, HostRegister r);
/* The same address, in that register. */
Address address_in(Writer *w, Address address, HostRegister r);
Location guest_bytes(Address address);
/* These leave unless the bytes may be accessed at once, and change RCX and RDX. A write check also allows reading. */
void check_read(Writer *w, Address address, unsigned length);
void check_write(Writer *w, Address address, unsigned length);
/* The test of check_write(), for an address within storage: equal if the store may be made. */
void test_shadow(Writer *w, Address address, unsigned length);
/* Leaves if a 64-bit address is beyond storage. */
void check_range(Writer *w, Address address);
void rely_on(Writer *w, FactKind kind, uint32_t address, uint32_t length);

/* 8, 16, 32 or 64 bits in the host's order. A load fills the register with zeros. */
void load_bits(Writer *w, HostRegister r, Location location, unsigned bits);
void store_bits(Writer *w, HostRegister r, Location location, unsigned bits);
/* The same for big-endian numbers, by their bytes. A store spoils the register. */
void load_number(Writer *w, HostRegister r, Location location, unsigned length);
void store_number(Writer *w, HostRegister r, Location location, unsigned length);

/* Puts into DL 1 if the flags meet the first condition, plus 2 for the second. Changes RCX, but not the flags. */
void code_from_flags(Writer *w, Condition one, Condition two);
/* Makes DL the condition code. */
void keep_cc(Writer *w);
/* Both of those. */
void set_cc(Writer *w, Condition one, Condition two);
void clear_cc(Writer *w);

/* Each writes w->insn. One that returns false has written nothing, and the interpreter's routine is called. */

bool write_steps(Writer *w);
/* `cc_in_dl` is of the instruction before. */
void write_branch(Writer *w, bool cc_in_dl);
bool write_fields(Writer *w);

/* steps.c: puts an operand of the instruction into a register, widened. It is not in storage. */
void load_place(Writer *w, PlaceId id, HostRegister r);
/* Where a part of a register is in the Cpu. */
Location place_home(const Writer *w, PlaceId id);
/* Gives a register a value that is below 2 GB but for the bit of AMODE 31. */
void set_address(Writer *w, unsigned gpr, uint32_t value);

#endif
