/*
 * storage.h - the registers and the storage of a decompiled program.
 *
 * Storage keeps the mainframe's bytes: EBCDIC, packed decimal and big-endian binary. A *field* is an array of such
 * bytes, so that sizeof gives its length. It is a member of a struct, or else the result of dh_at(), dh_part() or
 * dh_index(). Only the macros here may read or change a field, since they check the access as the processor would.
 */
#ifndef DECKHAND_STORAGE_H
#define DECKHAND_STORAGE_H

#include "library.h"
#include "runtime/usual/inline.h"

/* The type of a field only tells the reader what its bytes mean. */
typedef unsigned char dh_byte, dh_char, dh_binary, dh_packed, dh_zoned, dh_pointer, dh_float, dh_dcb, dh_instructions;

/*
 * dh_attach() sets this before any procedure runs. It is declared constant, and defined where the compiler does not
 * look, so that its members need not be read again after each call.
 */
extern const struct dh_view_ {
    deckhand_view given;
    dh_byte *module;
} dh_view_ __attribute__((visibility("hidden")));
__asm__(".comm dh_view_, 64, 64");
_Static_assert(sizeof dh_view_ <= 64, "dh_view_ needs more room.");

#define dh_cpu (dh_view_.given.cpu)
#define dh_memory (dh_view_.given.memory)
#define dh_read_limits (dh_view_.given.read_limits)
#define dh_shadow (dh_view_.given.shadow)
#define dh_origin (dh_view_.given.origin)
#define dh_module (dh_view_.module)

/* A value stays in one of these shared registers, and not in a variable, where the library may read or set it. */
#define r0 (dh_cpu->general[0].low)
#define r1 (dh_cpu->general[1].low)
#define r2 (dh_cpu->general[2].low)
#define r3 (dh_cpu->general[3].low)
#define r4 (dh_cpu->general[4].low)
#define r5 (dh_cpu->general[5].low)
#define r6 (dh_cpu->general[6].low)
#define r7 (dh_cpu->general[7].low)
#define r8 (dh_cpu->general[8].low)
#define r9 (dh_cpu->general[9].low)
#define r10 (dh_cpu->general[10].low)
#define r11 (dh_cpu->general[11].low)
#define r12 (dh_cpu->general[12].low)
#define r13 (dh_cpu->general[13].low)
#define r14 (dh_cpu->general[14].low)
#define r15 (dh_cpu->general[15].low)
#define cc (dh_cpu->condition_code)
#define dh_high_half(number) (dh_cpu->general[number].high)

#define DH_ADDRESS_MASK ((UINT32_C(1) << DH_AMODE) - 1)

/* Returns an address without the bits that the addressing mode ignores, as LOAD ADDRESS does. */
DH_INLINE uint32_t dh_wrap(uint32_t address)
{
    return address & DH_ADDRESS_MASK;
}

/* Returns the address of an offset in the module. */
DH_INLINE uint32_t dh_code(uint32_t offset)
{
    return dh_origin + offset;
}

/* Gives a pointer to a field. GCC sees the distance of a member from dh_module only while it parses the expression. */
#ifdef __clang__
#define DH_POINTER_(field) (field)
#else
#define DH_POINTER_(field) (dh_module + ((uintptr_t)(field) - (uintptr_t)dh_module))
#endif
#define DH_SIZED_(field) DH_POINTER_(field), sizeof(field)

DH_INLINE uint64_t dh_place_(const void *field)
{
    return (uintptr_t)field - (uintptr_t)dh_memory;
}

DH_INLINE uint32_t dh_address_of_pointer_(const void *field)
{
    uintptr_t offset = (uintptr_t)field - (uintptr_t)dh_module;
    return __builtin_constant_p(offset) ? dh_code((uint32_t)offset) : (uint32_t)dh_place_(field);
}

DH_INLINE uint32_t dh_address_of_number_(uint32_t address)
{
    return address;
}

/* Gives the guest's address of a field or a record. A number is taken to be such an address already. */
#define dh_address(field)                                                                                              \
    _Generic((field), uint32_t                                                                                         \
             : dh_address_of_number_, int                                                                              \
             : dh_address_of_number_, default                                                                          \
             : dh_address_of_pointer_)(field)

/* The field of `length` bytes at an address. */
#define dh_at(address, length) (*(dh_byte(*)[length])(dh_memory + dh_wrap(address)))
/*
 * The `length` bytes that lie `start` bytes into a field. They may reach beyond it. With a computed length they are
 * found by their address, so that the access is checked even if the compiler can work that length out.
 */
#define dh_part(field, start, length)                                                                                  \
    (*(dh_byte(*)[length]) __builtin_choose_expr(__builtin_constant_p(length),                                         \
                                                 (uintptr_t)(field) + (uintptr_t)(intptr_t)(start),                    \
                                                 dh_memory + dh_wrap(dh_address(field) + (uint32_t)(start))))
/* The same, where the program computes `start`. */
#define dh_index(field, start, length) dh_at(dh_address(field) + (start), length)
/* The bytes from an address on, or from `start` in a field on, for an operation that takes as many as it needs. */
#define dh_from(address) dh_at(address, 1)
#define dh_tail(field, start) dh_part(field, start, 1)
/* A pointer to the record of a type at an address. */
#define dh_as(type, address) ((type *)(dh_memory + dh_wrap(address)))
/* The same, but any flags in front of the address stay in the pointer, so that dh_address() gives them back. */
#define dh_as_with_flags(type, address) ((type *)(dh_memory + (uint32_t)(address)))

/* Returns whether the compiler can see that the bytes lie in the module, which is always there. */
DH_INLINE bool dh_is_own_(const void *field, size_t size)
{
    uintptr_t offset = (uintptr_t)field - (uintptr_t)dh_module;
    return __builtin_constant_p(offset) && __builtin_constant_p(size) && offset < DH_MODULE_SIZE &&
           offset + size <= DH_MODULE_SIZE;
}

DH_INLINE bool dh_may_read_(const void *field, size_t size)
{
    uint64_t address = dh_place_(field);
    return dh_is_own_(field, size) || DH_LIKELY(address + (size - 1) < dh_read_limits[(uint32_t)address >> 12]);
}

typedef char dh_vector_ __attribute__((vector_size(16)));
typedef char dh_stored_vector_ __attribute__((vector_size(16), aligned(1), may_alias));

DH_INLINE dh_vector_ dh_get_vector_(const dh_byte *bytes)
{
    return *(const dh_stored_vector_ *)bytes;
}

/* Returns the leftmost bit of each of 16 bytes. That of the first byte is the lowest. */
DH_INLINE uint32_t dh_leftmost_bits_(dh_vector_ bytes)
{
    return (uint32_t)__builtin_ia32_pmovmskb128(bytes);
}

/* Tests the shadow of more than 16 bytes. The last piece may overlap the one before it. */
static inline bool dh_are_plain_(const dh_byte *shadow, size_t size)
{
    dh_vector_ all = dh_get_vector_(shadow + size - 16);
    for (size_t at = 0; at + 16 < size; at += 16)
        all &= dh_get_vector_(shadow + at);
    return dh_leftmost_bits_(all) == 0xFFFF;
}

DH_INLINE bool dh_may_write_(const void *field, size_t size)
{
    if (dh_is_own_(field, size))
        return true;
    uint64_t address = dh_place_(field);
    if (address > DH_ADDRESS_MASK)
        return false;
    const dh_byte *shadow = dh_shadow + address;
    if (__builtin_constant_p(size) && (size == 1 || size == 2 || size == 4 || size == 8)) {
        uint64_t marks = 0;
        __builtin_memcpy(&marks, shadow, size);
        return DH_LIKELY(marks == UINT64_MAX >> (64 - 8 * size));
    }
    if (__builtin_constant_p(size) && size > 48 && size <= 64) /* This is for STM into a save area. */
        return DH_LIKELY(dh_leftmost_bits_(dh_get_vector_(shadow) & dh_get_vector_(shadow + 16) &
                                           dh_get_vector_(shadow + 32) & dh_get_vector_(shadow + size - 16)) == 0xFFFF);
    if (size > 16)
        return DH_LIKELY(dh_are_plain_(shadow, size));
    return DH_LIKELY((~dh_leftmost_bits_(dh_get_vector_(shadow)) & ((UINT32_C(1) << size) - 1)) == 0);
}

/* Returns the field's bytes as a part of all storage, so that the compiler lets an access reach beyond the field. */
DH_INLINE dh_byte *dh_bytes_(const void *field)
{
    uintptr_t offset = (uintptr_t)field - (uintptr_t)dh_module;
    return __builtin_constant_p(offset) ? dh_module + offset : dh_memory + dh_place_(field);
}

/* The library gives other bytes only for an address that wraps around. Mostly the compiler can see that none does. */
DH_INLINE const dh_byte *dh_readable_(const void *field, size_t size, int line)
{
    if (!dh_may_read_(field, size)) {
        const dh_byte *bytes = deckhand_check_read(dh_place_(field), size, line);
        if (dh_place_(field) > DH_ADDRESS_MASK)
            return bytes;
    }
    return dh_bytes_(field);
}

DH_INLINE dh_byte *dh_writable_(void *field, size_t size, int line)
{
    if (!dh_may_write_(field, size)) {
        dh_byte *bytes = deckhand_check_write(dh_place_(field), size, line);
        if (dh_place_(field) > DH_ADDRESS_MASK)
            return bytes;
    }
    return dh_bytes_(field);
}

/* Reads a big-endian number of 1 to 4 bytes. */
DH_INLINE uint32_t dh_get_word_(const dh_byte *bytes, size_t size)
{
    uint32_t word;
    uint16_t halfword;
    if (size == 1)
        return bytes[0];
    if (size == 4) {
        __builtin_memcpy(&word, bytes, 4);
        return __builtin_bswap32(word);
    }
    __builtin_memcpy(&halfword, bytes, 2);
    word = __builtin_bswap16(halfword);
    return size == 2 ? word : word << 8 | bytes[2];
}

/* Reads one of 1 to 8 bytes. The pieces are those that are written, which lets the host forward stores to loads. */
DH_INLINE uint64_t dh_get_number_(const dh_byte *bytes, size_t size)
{
    uint64_t value;
    if (size <= 4)
        return dh_get_word_(bytes, size);
    if (size < 8)
        return (uint64_t)dh_get_word_(bytes, 4) << 8 * (size - 4) | dh_get_word_(bytes + 4, size - 4);
    __builtin_memcpy(&value, bytes, 8);
    return __builtin_bswap64(value);
}

DH_INLINE void dh_put_word_(dh_byte *bytes, size_t size, uint32_t value)
{
    uint32_t word = __builtin_bswap32(value);
    uint16_t halfword = __builtin_bswap16((uint16_t)(size == 3 ? value >> 8 : value));
    if (size == 4)
        __builtin_memcpy(bytes, &word, 4);
    else if (size >= 2)
        __builtin_memcpy(bytes, &halfword, 2);
    if (size & 1)
        bytes[size - 1] = (dh_byte)value;
}

DH_INLINE void dh_put_number_(dh_byte *bytes, size_t size, uint64_t value)
{
    if (size <= 4) {
        dh_put_word_(bytes, size, (uint32_t)value);
    } else if (size < 8) {
        dh_put_word_(bytes, 4, (uint32_t)(value >> 8 * (size - 4)));
        dh_put_word_(bytes + 4, size - 4, (uint32_t)value);
    } else {
        value = __builtin_bswap64(value);
        __builtin_memcpy(bytes, &value, 8);
    }
}

/* Returns the lowest `bits` bits of a value as a signed number, in 32 bits. */
DH_INLINE uint32_t dh_sign_extend(uint32_t value, unsigned bits)
{
    return (uint32_t)((int32_t)(value << (32 - bits)) >> (32 - bits));
}

/* These fetch a binary field of up to 4 bytes, without and with its sign, and one of 8 bytes. */
#define dh_load(field) dh_get_word_(dh_readable_(DH_SIZED_(field), __LINE__), sizeof(field))
#define dh_load_signed(field) dh_sign_extend(dh_load(field), 8 * sizeof(field))
#define dh_load_wide(field) dh_get_number_(dh_readable_(DH_POINTER_(field), 8, __LINE__), 8)

DH_INLINE void dh_store_(void *field, size_t size, uint64_t value, int line)
{
    dh_put_number_(dh_writable_(field, size, line), size, value);
}

/* Stores as many of the value's lowest bytes as the field has, which are up to 4, or 8. */
#define dh_store(field, value) dh_store_(DH_SIZED_(field), value, __LINE__)

DH_INLINE void dh_save_registers_(unsigned first, unsigned last, void *area, int line)
{
    size_t count = (last - first) % 16 + 1;
    dh_byte *bytes = dh_writable_(area, 4 * count, line);
    _Pragma("GCC unroll 16") for (size_t i = 0; i < count; i++)
        dh_put_word_(bytes + 4 * i, 4, dh_cpu->general[(first + i) % 16].low);
}

DH_INLINE void dh_restore_registers_(unsigned first, unsigned last, const void *area, int line)
{
    size_t count = (last - first) % 16 + 1;
    const dh_byte *bytes = dh_readable_(area, 4 * count, line);
    _Pragma("GCC unroll 16") for (size_t i = 0; i < count; i++) dh_cpu->general[(first + i) % 16].low =
        dh_get_word_(bytes + 4 * i, 4);
}

/* These are STM and LM, for the shared registers from `first` through `last`. After R15 comes R0. */
#define dh_save_registers(first, last, area) dh_save_registers_(first, last, DH_POINTER_(area), __LINE__)
#define dh_restore_registers(first, last, area) dh_restore_registers_(first, last, DH_POINTER_(area), __LINE__)

DH_INLINE void dh_save_wide_registers_(unsigned first, unsigned last, void *area, int line)
{
    size_t count = (last - first) % 16 + 1;
    dh_byte *bytes = dh_writable_(area, 8 * count, line);
    for (size_t i = 0; i < count; i++) {
        const deckhand_register *each = &dh_cpu->general[(first + i) % 16];
        dh_put_number_(bytes + 8 * i, 8, (uint64_t)each->high << 32 | each->low);
    }
}

DH_INLINE void dh_restore_wide_registers_(unsigned first, unsigned last, const void *area, int line)
{
    size_t count = (last - first) % 16 + 1;
    const dh_byte *bytes = dh_readable_(area, 8 * count, line);
    for (size_t i = 0; i < count; i++)
        dh_cpu->general[(first + i) % 16] =
            (deckhand_register){.high = dh_get_word_(bytes + 8 * i, 4), .low = dh_get_word_(bytes + 8 * i + 4, 4)};
}

/* These are STMG and LMG. */
#define dh_save_wide_registers(first, last, area) dh_save_wide_registers_(first, last, DH_POINTER_(area), __LINE__)
#define dh_restore_wide_registers(first, last, area)                                                                   \
    dh_restore_wide_registers_(first, last, DH_POINTER_(area), __LINE__)

/* Gives the code of a printable ASCII character in EBCDIC code page 037. */
#define DH_CHAR(character)                                                                                             \
    ((uint32_t)(dh_byte) "\x40\x5A\x7F\x7B\x5B\x6C\x50\x7D\x4D\x5D\x5C\x4E\x6B\x60\x4B\x61\xF0\xF1\xF2\xF3\xF4\xF5"    \
                         "\xF6\xF7"                                                                                    \
                         "\xF8\xF9\x7A\x5E\x4C\x7E\x6E\x6F\x7C\xC1\xC2\xC3\xC4\xC5\xC6\xC7\xC8\xC9\xD1\xD2\xD3\xD4"    \
                         "\xD5\xD6"                                                                                    \
                         "\xD7\xD8\xD9\xE2\xE3\xE4\xE5\xE6\xE7\xE8\xE9\xBA\xE0\xBB\xB0\x6D\x79\x81\x82\x83\x84\x85"    \
                         "\x86\x87"                                                                                    \
                         "\x88\x89\x91\x92\x93\x94\x95\x96\x97\x98\x99\xA2\xA3\xA4\xA5\xA6\xA7\xA8\xA9\xC0\x4F\xD0"    \
                         "\xA1"[(character) - ' '])

#endif
