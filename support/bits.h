/*
 * bits.h - big-endian numbers and bit fields.
 */
#ifndef SUPPORT_BITS_H
#define SUPPORT_BITS_H

#include <stdint.h>
#include <string.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* `bit` takes the number of each bit that is set in a mask of up to 32 bits, lowest first. */
#define EACH_BIT(bit, mask)                                                                                            \
    for (unsigned bit##_left = (mask), bit; bit##_left && (bit = (unsigned)__builtin_ctz(bit##_left), 1);              \
         bit##_left &= bit##_left - 1)

/* A mask of 0 to 64 bits. */
ALWAYS_INLINE uint64_t low_bits(unsigned count)
{
    return count >= 64 ? UINT64_MAX : (UINT64_C(1) << count) - 1;
}

/* The value of the lowest 1 to 64 bits as a signed number. */
ALWAYS_INLINE int64_t sign_extend(uint64_t value, unsigned bits)
{
    return (int64_t)(value << (-bits & 63)) >> (-bits & 63);
}

/* Reads a number of up to 8 bytes. */
ALWAYS_INLINE uint64_t get_be(const uint8_t *bytes, unsigned size)
{
    uint64_t value = 0;
    if (__builtin_constant_p(size) && size && !(size & (size - 1))) {
        memcpy(&value, bytes, size);
        return __builtin_bswap64(value) >> (64 - 8 * size);
    }
    for (unsigned i = 0; i < size; i++)
        value = value << 8 | bytes[i];
    return value;
}

/* Writes the lowest bytes of a number, up to 8. */
ALWAYS_INLINE void put_be(uint8_t *bytes, unsigned size, uint64_t value)
{
    if (__builtin_constant_p(size) && size) {
        value = __builtin_bswap64(value << (64 - 8 * size));
        memcpy(bytes, &value, size);
        return;
    }
    for (; size; value >>= 8)
        bytes[--size] = (uint8_t)value;
}

/* The boundary is a power of two. */
ALWAYS_INLINE uint64_t round_up(uint64_t value, uint64_t boundary)
{
    return (value + boundary - 1) & ~(boundary - 1);
}

#endif
