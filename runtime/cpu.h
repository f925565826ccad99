/*
 * cpu.h - the registers and the PSW. A Cpu is plain data: a copy of it is the whole state of a program.
 */
#ifndef RUNTIME_CPU_H
#define RUNTIME_CPU_H

#include <stdint.h>
#include <string.h>

#include "support/bits.h"

typedef enum ProgramMask {
    MASK_FIXED_OVERFLOW = 8,
    MASK_DECIMAL_OVERFLOW = 4,
    MASK_EXPONENT_UNDERFLOW = 2,
    MASK_SIGNIFICANCE = 1,
} ProgramMask;

/* As SAC numbers them. There is one address space, which every mode and access register reaches. */
typedef enum SpaceMode { SPACE_PRIMARY, SPACE_SECONDARY, SPACE_ACCESS_REGISTER, SPACE_HOME } SpaceMode;

enum { PROGRAM_KEY = 8, PROGRAM_ASN = 1 };

typedef struct Cpu {
    uint8_t cc;
    uint8_t program_mask;
    uint8_t amode; /* 24, 31 or 64; see cpu_set_amode() */
    uint8_t space_mode;
    uint32_t fpc;
    union {
        uint64_t gpr[16];
        uint64_t gpr_or_zero[17]; /* the last is always 0 */
    };
    uint64_t fpr[16]; /* a short number is in the high half */
    uint32_t ar[16];
    uint64_t pc; /* while an instruction with the effect JUMPS runs, the address that follows it */
    uint64_t address_mask;
} Cpu;

static inline void cpu_set_amode(Cpu *cpu, unsigned amode)
{
    cpu->amode = (uint8_t)amode;
    cpu->address_mask = low_bits(amode);
}

static inline uint32_t gpr32(const Cpu *cpu, unsigned r)
{
    return (uint32_t)cpu->gpr[r];
}

/* The high half is left as it is. */
static inline void set_gpr32(Cpu *cpu, unsigned r, uint32_t value)
{
    cpu->gpr[r] = (cpu->gpr[r] & ~low_bits(32)) | value;
}

/* The bits of a register that the addressing mode uses. */
static inline uint64_t gpr_address(const Cpu *cpu, unsigned r)
{
    return cpu->gpr[r] & cpu->address_mask;
}

/* As LOAD ADDRESS does it: wrapped, and into the low half alone unless the addressing mode is 64. */
static inline void set_gpr_address(Cpu *cpu, unsigned r, uint64_t address)
{
    if (cpu->amode == 64)
        cpu->gpr[r] = address;
    else
        set_gpr32(cpu, r, (uint32_t)(address & cpu->address_mask));
}

/* Goes to an address whose bit 32 chooses AMODE 31 and whose bit 63 chooses AMODE 64, as BSM does. */
static inline void cpu_branch_setting_mode(Cpu *cpu, uint64_t target)
{
    cpu_set_amode(cpu, target & 1 ? 64 : target & 0x80000000 ? 31 : 24);
    cpu->pc = target & cpu->address_mask & ~UINT64_C(1);
}

/* The first word of the ESA/390 PSW: problem state, key 8, DAT and interruptions on. */
static inline uint32_t cpu_psw_word(const Cpu *cpu)
{
    uint32_t space = (cpu->space_mode & 1U) << 15 | (cpu->space_mode & 2U) << 13;
    return 0x078D0000U | space | (uint32_t)cpu->cc << 12 | (uint32_t)cpu->program_mask << 8 | (cpu->amode == 64);
}

#endif
