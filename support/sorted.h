/*
 * sorted.h - sorting by numbers of 32 bits, and searching a vector of structs that is sorted by one.
 */
#ifndef SUPPORT_SORTED_H
#define SUPPORT_SORTED_H

#include <stddef.h>
#include <stdint.h>

/* Compares two uint32_t for qsort(). */
static inline int sorted_order_of_words(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

static inline size_t sorted_count_below(const void *items, size_t count, size_t size, size_t offset, uint64_t key)
{
    size_t low = 0, high = count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (*(const uint32_t *)(const void *)((const char *)items + middle * size + offset) < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Returns how many items have a member below the key, which is the index of the first that has not. */
#define VEC_COUNT_BELOW(vector, member, key)                                                                           \
    sorted_count_below((vector)->items, (vector)->count, sizeof *(vector)->items,                                      \
                       offsetof(__typeof__(*(vector)->items), member), key)

#endif
