#include "jit/settings/cpu_level.h"

#include <stdbool.h>
#include <stddef.h>
#include <sys/platform/x86.h>

#include "support/alloc.h"

/*
 * Returns whether a feature can be used. The C library has asked the processor already, which in a virtual machine
 * takes a long time. Its own x86_cpu_active() is avoided, since that shifts a signed 1 into the sign for bit 31.
 */
static bool is_active(unsigned feature)
{
    /* A feature's number counts bits through the four registers of each CPUID leaf. */
    enum { REGISTER_BITS = 32, LEAF_REGISTERS = 4 };
    unsigned word = feature / REGISTER_BITS;
    unsigned bits = __x86_get_cpuid_feature_leaf(word / LEAF_REGISTERS)->active_array[word % LEAF_REGISTERS];
    return (bits >> (feature % REGISTER_BITS)) & 1;
}

static bool has_all(const unsigned *features, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!is_active(features[i]))
            return false;
    return true;
}

const char *cpu_level_name(unsigned level)
{
    static const char *const names[HIGHEST_CPU_LEVEL] = {"x86-64", "x86-64-v2", "x86-64-v3", "x86-64-v4"};
    return names[level - 1];
}

unsigned host_cpu_level(void)
{
    static const unsigned v2[] = {x86_cpu_CMPXCHG16B, x86_cpu_LAHF64_SAHF64, x86_cpu_POPCNT, x86_cpu_SSE3,
                                  x86_cpu_SSSE3,      x86_cpu_SSE4_1,        x86_cpu_SSE4_2};
    static const unsigned v3[] = {x86_cpu_AVX,  x86_cpu_AVX2, x86_cpu_BMI1,  x86_cpu_BMI2,
                                  x86_cpu_F16C, x86_cpu_FMA,  x86_cpu_LZCNT, x86_cpu_MOVBE};
    static const unsigned v4[] = {x86_cpu_AVX512F,  x86_cpu_AVX512BW, x86_cpu_AVX512CD,
                                  x86_cpu_AVX512DQ, x86_cpu_AVX512VL, x86_cpu_AVX512_VBMI};
    if (!has_all(v2, COUNT_OF(v2)))
        return 1;
    if (!has_all(v3, COUNT_OF(v3)))
        return 2;
    return has_all(v4, COUNT_OF(v4)) ? 4 : 3;
}
