/*
 * psw.h - the state of an interrupted program, as exits see it in their work areas.
 */
#ifndef SVC_MVS_PSW_H
#define SVC_MVS_PSW_H

#include "svc/mvs/services.h"

enum { PSW_BYTES = 8, REGISTER_COUNT = 16 };

/* System/370's basic-control format, which has room for the interruption's code and length. */
static inline void put_bc_psw(uint8_t *psw, const Cpu *cpu, unsigned code, unsigned length)
{
    enum { ENABLED_KEY_8_PROBLEM_STATE = 0xFF85 };
    put_be(psw, 2, ENABLED_KEY_8_PROBLEM_STATE);
    put_be(psw + 2, 2, code);
    psw[4] = (uint8_t)(length / 2 << 6 | (unsigned)cpu->cc << 4 | cpu->program_mask);
    put_be(psw + 5, 3, cpu->pc);
}

/* ESA/390's format, and then a zero byte, the instruction's length and the halfword code. */
static inline void put_ec_psw(uint8_t *psw, const Cpu *cpu, unsigned code, unsigned length)
{
    put_be(psw, WORD, cpu_psw_word(cpu));
    put_be(psw + WORD, WORD, cpu->pc | (cpu->amode == 24 ? 0 : AMODE_31_BIT));
    put_be(psw + PSW_BYTES, WORD, length << 16 | code);
}

/* From the byte that has the condition code and the program mask in its low six bits, in either format. */
static inline void take_cc_and_mask(Cpu *cpu, uint8_t byte)
{
    cpu->cc = byte >> 4 & 3;
    cpu->program_mask = byte & 0xF;
}

/* As STM and LM do. */
static inline void put_registers(uint8_t *words, const Cpu *cpu, unsigned first, unsigned count)
{
    for (unsigned i = 0; i < count; i++, words += WORD)
        put_be(words, WORD, cpu->gpr[(first + i) % REGISTER_COUNT]);
}

static inline void take_registers(Cpu *cpu, const uint8_t *words, unsigned first, unsigned count)
{
    for (unsigned i = 0; i < count; i++, words += WORD)
        set_gpr32(cpu, (first + i) % REGISTER_COUNT, (uint32_t)get_be(words, WORD));
}

/* An exit may mend a floating-point result, and the system does not put those registers back. */
static inline void keep_floating_point(Cpu *cpu, const Cpu *returned)
{
    memcpy(cpu->fpr, returned->fpr, sizeof cpu->fpr);
    cpu->fpc = returned->fpc;
}

#endif
