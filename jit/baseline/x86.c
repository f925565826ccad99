#include "jit/baseline/x86.h"

#include "support/bits.h"

enum { LONGEST_HOST_INSN = 15, OPERAND_SIZE_PREFIX = 0x66, REX = 0x40, REX_WIDE = 8 };
enum { X_STORE_BYTE_K = 0xC6, X_STORE_K };
enum { NO_DISPLACEMENT = 0x00, SHORT_DISPLACEMENT = 0x40, LONG_DISPLACEMENT = 0x80, IN_REGISTER = 0xC0 };

static Bytes *begin_instruction(X86 *x)
{
    Bytes *code = &x->code[x->stretch];
    VEC_RESERVE(code, LONGEST_HOST_INSN + sizeof(uint64_t));
    return code;
}

/* In the host's byte order. */
static void put(Bytes *code, uint64_t value, unsigned size)
{
    memcpy(code->items + code->count, &value, sizeof value);
    code->count += size;
}

static void put_opcode(Bytes *code, unsigned opcode, unsigned bits, unsigned high_registers)
{
    if (bits == 16)
        put(code, OPERAND_SIZE_PREFIX, 1);
    if (bits == 64 || high_registers)
        put(code, REX | (bits == 64 ? REX_WIDE : 0U) | high_registers, 1);
    if (opcode >> 8 & 0xFF)
        put(code, opcode >> 8, 1);
    put(code, opcode, 1);
}

static bool is_short(int32_t number)
{
    return number == (int8_t)number;
}

static bool keeps_flags(unsigned opcode)
{
    switch (opcode) {
    case X_STORE_BYTE:
    case X_STORE:
    case X_STORE_BYTE_K:
    case X_STORE_K:
    case X_STORE_VECTOR:
    case X_LOAD_BYTE:
    case X_LOAD:
    case X_LOAD_U8:
    case X_LOAD_U16:
    case X_LOAD_S8:
    case X_LOAD_S16:
    case X_LOAD_S32:
    case X_LOAD_VECTOR:
    case X_LEA:
        return true;
    default:
        return false;
    }
}

static Bytes *encode(X86 *x, unsigned opcode, unsigned bits, unsigned r, Location location)
{
    Bytes *code = begin_instruction(x);
    x->flags_hold = x->flags_hold && keeps_flags(opcode);
    unsigned base = location.base & 7U, middle = (r & 7) << 3;
    put_opcode(code, opcode, bits, r >> 3 << 2 | (unsigned)location.index >> 3 << 1 | (unsigned)location.base >> 3);
    if (!location.in_memory) {
        put(code, IN_REGISTER | middle | base, 1);
        return code;
    }
    unsigned mode = !location.displacement && base != RBP ? NO_DISPLACEMENT
                    : is_short(location.displacement)     ? SHORT_DISPLACEMENT
                                                          : LONG_DISPLACEMENT;
    bool indexed = location.index != NO_INDEX || base == RSP;
    put(code, mode | middle | (indexed ? RSP : base), 1);
    put(code, (unsigned)location.scale << 6 | (location.index & 7U) << 3 | base, indexed);
    put(code, (uint32_t)location.displacement, mode == LONG_DISPLACEMENT ? 4 : mode == SHORT_DISPLACEMENT);
    return code;
}

void x86_op(X86 *x, Opcode opcode, unsigned bits, unsigned r, Location location)
{
    encode(x, opcode, bits, r | opcode >> 16, location);
}

void x86_bare(X86 *x, Bare instruction)
{
    put_opcode(begin_instruction(x), instruction, 32, 0);
}

void x86_arithmetic(X86 *x, Arithmetic operation, unsigned bits, HostRegister r, Location location)
{
    encode(x, operation << 3 | (bits == 8 ? 2 : 3), bits, r, location);
}

void x86_arithmetic_k(X86 *x, Arithmetic operation, unsigned bits, Location location, int32_t number)
{
    enum { OF_BYTE = 0x80, LONG_NUMBER = 0x81, SHORT_NUMBER = 0x83 };
    unsigned opcode = bits == 8 ? OF_BYTE : is_short(number) ? SHORT_NUMBER : LONG_NUMBER;
    put(encode(x, opcode, bits, operation, location), (uint32_t)number, opcode == LONG_NUMBER ? MIN(bits / 8, 4U) : 1);
}

void x86_shift_k(X86 *x, Shift shift, unsigned bits, HostRegister r, unsigned count)
{
    if (count)
        put(encode(x, 0xC1, bits, shift, in_register(r)), count, 1);
}

void x86_shift_by_cl(X86 *x, Shift shift, unsigned bits, HostRegister r)
{
    encode(x, 0xD3, bits, shift, in_register(r));
}

void x86_swap_bytes(X86 *x, unsigned bits, HostRegister r)
{
    if (bits == 16)
        x86_shift_k(x, X_ROTATE_LEFT, 16, r, 8);
    else if (bits > 16)
        put_opcode(begin_instruction(x), 0x0FC8 | (r & 7), bits, r >> 3);
}

void x86_load_k(X86 *x, HostRegister r, uint64_t number)
{
    Bytes *code = begin_instruction(x);
    unsigned bits = number > UINT32_MAX ? 64 : 32;
    put_opcode(code, 0xB8 | (r & 7), bits, r >> 3);
    put(code, number, bits / 8);
}

void x86_store_k(X86 *x, unsigned bits, Location location, int32_t number)
{
    put(encode(x, bits == 8 ? X_STORE_BYTE_K : X_STORE_K, bits, 0, location), (uint32_t)number, MIN(bits / 8, 4U));
}

void x86_address_of_code(X86 *x, HostRegister r)
{
    enum { FROM_NEXT_INSN = RBP, LENGTH = 7 };
    Bytes *code = begin_instruction(x);
    put_opcode(code, X_LEA, 64, r >> 3 << 2);
    put(code, (r & 7) << 3 | FROM_NEXT_INSN, 1);
    put(code, (uint32_t)-LENGTH, 4);
}

static Spot here(const X86 *x)
{
    return (Spot){x->stretch, (uint32_t)x->code[x->stretch].count, (Part)x->parts.count};
}

Mark x86_new_mark(X86 *x)
{
    VEC_PUSH(&x->marks, (Spot){0});
    return (Mark)x->marks.count - 1;
}

void x86_set_mark(X86 *x, Mark mark)
{
    x->marks.items[mark] = here(x);
    x->flags_hold &= x->stretch != MAIN_ROAD;
}

Part x86_begin_part(X86 *x)
{
    VEC_PUSH(&x->parts, (Extent){.offset = (uint32_t)x->code[MAIN_ROAD].count});
    return (Part)x->parts.count;
}

void x86_end_part(X86 *x, Part part)
{
    if (part != NO_PART)
        x->parts.items[part - 1].length = (uint32_t)x->code[MAIN_ROAD].count - x->parts.items[part - 1].offset;
}

void x86_omit(X86 *x, Part part)
{
    if (part != NO_PART)
        x->parts.items[part - 1].omitted = true;
}

/* A short jump is written over the last two bytes of the long one. */
static void go(X86 *x, unsigned opcode, unsigned short_opcode, Mark to)
{
    Bytes *code = begin_instruction(x);
    bool may_shrink = short_opcode && x->stretch == MAIN_ROAD;
    Part part = may_shrink ? x86_begin_part(x) : NO_PART;
    put_opcode(code, opcode, 32, 0);
    put(code, 0, 2);
    x86_end_part(x, part);
    put(code, 0, 2);
    VEC_PUSH(&x->jumps, (Jump){here(x), to, (uint8_t)(may_shrink ? short_opcode : 0)});
}

void x86_jump(X86 *x, Condition condition, Mark to)
{
    if (condition == IF_ALWAYS)
        go(x, 0xE9, 0xEB, to);
    else if (condition != IF_NEVER)
        go(x, 0x0F80 | condition, 0x70 | condition, to);
}

void x86_call(X86 *x, Mark to)
{
    go(x, 0xE8, 0, to);
    x->flags_hold = false;
}
