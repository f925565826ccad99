/*
 * control.h - the calls and jumps that C's own statements cannot express, and the way into the interpreter and back.
 *
 * A *closed* procedure always returns to its caller, and is an ordinary C function. An *open* one may go anywhere. It
 * takes and leaves its values in the shared registers, and returns the address at which the program goes on. A number
 * such as 0x5A is an offset in the original module, and does not change when the C is edited.
 */
#ifndef DECKHAND_CONTROL_H
#define DECKHAND_CONTROL_H

#include "arithmetic.h"

/* The library is called when so many more instructions have been counted. */
static int64_t dh_budget;

DH_INLINE void dh_count_(int instructions, int line)
{
    dh_budget -= instructions;
    if (!DH_LIKELY(dh_budget >= 0))
        dh_budget = deckhand_attend(dh_budget, line);
}

/* Counts instructions of the original for --stats, and lets --time or a signal end a loop. */
#define dh_count(instructions) dh_count_(instructions, __LINE__)

/* Does the same at an offset where timer exits and other tasks may run too. */
DH_INLINE void dh_poll(int instructions, uint32_t offset)
{
    dh_budget -= instructions;
    if (!DH_LIKELY(dh_budget >= 0)) {
        int64_t spent = dh_budget;
        dh_budget = 0;
        dh_budget += deckhand_poll(spent, offset);
    }
}

/* Returns the link that BAL or BALR leaves in AMODE 24, with its length, condition code and program mask in front. */
DH_INLINE uint32_t dh_link(uint32_t address, uint32_t length, uint32_t code)
{
    return length << 29 | code << 28 | (uint32_t)dh_cpu->program_mask << 24 | address;
}

/* IPM puts the condition code and the program mask in the same place. */
#define dh_insert_program_mask(value, code) dh_link((value)&0xFFFFFF, 0, code)

#define DH_LINK_BAS(back) (dh_code(back) | (DH_AMODE == 31 ? UINT32_C(0x80000000) : 0))
#define DH_LINK_BAL(back) (DH_AMODE == 31 ? DH_LINK_BAS(back) : dh_link(dh_code(back), 4, cc))
#define DH_LINK_BALR(back) (DH_AMODE == 31 ? DH_LINK_BAS(back) : dh_link(dh_code(back), 2, cc))

DH_INLINE uint32_t dh_call_address_(uint32_t address, uint32_t *link, uint32_t value, uint32_t back)
{
    *link = value;
    return deckhand_call_address(dh_wrap(address), back);
}

DH_INLINE void dh_call_setting_mode_(uint32_t target, uint32_t *link, uint32_t back)
{
    *link = DH_LINK_BAS(back);
    deckhand_call_address(deckhand_set_mode(target), back);
}

/*
 * These call an open procedure, whatever is at an address, and the same as BASSM does. `kind` is BAL, BALR or BAS, and
 * says what the register `link` receives. They return when the program comes back to the offset `back`. If the
 * routine may skip some bytes there, as B 4(,14) does, the first two give their number.
 */
#define dh_call(procedure, kind, link, back) ((link) = DH_LINK_##kind(back), deckhand_call_procedure(procedure, back))
#define dh_call_address(address, kind, link, back) dh_call_address_(address, &(link), DH_LINK_##kind(back), back)
#define dh_call_setting_mode(target, link, back) dh_call_setting_mode_(target, &(link), back)

/* Has the interpreter run the original instruction at an offset, and returns when the program comes to `back`. */
#define dh_interpret(offset, back) deckhand_interpret(offset, back)

/* An open procedure returns one of these four. The last goes on in another procedure, without using the C stack. */
#define dh_jump(address) dh_wrap(address)
#define dh_jump_setting_mode(target) deckhand_set_mode(target)
#define dh_interpret_from(offset) deckhand_step(offset)
#define dh_continue_in(procedure, offset) dh_code(offset)

/* The main procedure returns this to end the program. */
DH_INLINE uint32_t dh_exit(uint32_t return_code)
{
    r15 = return_code;
    return deckhand_exit_address();
}

/* Returns the offset in the module to which an address leads. */
DH_INLINE uint32_t dh_offset(uint32_t address)
{
    return dh_wrap(address) - dh_origin;
}

DH_INLINE uint32_t dh_branch_mask_(uint32_t byte, uint32_t index, int line)
{
    if ((byte & 15) != index)
        deckhand_refuse_change(line);
    return byte >> 4;
}

DH_INLINE bool dh_is_on_(uint32_t byte, int line)
{
    if (byte != 0xF0 && byte != 0)
        deckhand_refuse_change(line);
    return byte != 0;
}

/* These read the second byte of a branch that the program changes: as a flag, or as a mask beside an index register. */
#define dh_is_on(field) dh_is_on_(dh_load(field), __LINE__)
#define dh_branch_mask(field, index) dh_branch_mask_(dh_load(field), index, __LINE__)

/* This stands for a result of a procedure that its caller does not want. */
#define DH_UNUSED (&(uint32_t){0})
#define dh_fall_through __attribute__((fallthrough))
#define dh_unreachable() __builtin_trap()

#endif
