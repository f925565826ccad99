/*
 * alloc.h - host memory for callers that need not check for null.
 *
 * When the host has no more memory, each function here abandons the work in hand as support/fatal.h describes. A size
 * that comes from a file or from the guest must be checked against a stated limit first. All results are released with
 * free().
 */
#ifndef SUPPORT_ALLOC_H
#define SUPPORT_ALLOC_H

#include <stddef.h>

/* In a shared library, this model saves a call at each use of a variable. It suits only a few small ones. */
#define THREAD_LOCAL __attribute__((tls_model("initial-exec"))) _Thread_local

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

/* Returns `memory`, which another library has allocated. A null pointer means that the allocation failed. */
void *alloc_checked(void *memory) __attribute__((returns_nonnull));
/* Acts as calloc(), but a request for nothing also gives a pointer. */
void *alloc_zeroed(size_t count, size_t size) __attribute__((returns_nonnull));
/* Acts as reallocarray(), but a request for nothing also gives a pointer. */
void *alloc_resize(void *memory, size_t count, size_t size) __attribute__((returns_nonnull));
void *alloc_copy(const void *bytes, size_t size) __attribute__((returns_nonnull));
char *alloc_string(const char *text) __attribute__((returns_nonnull));
/* Returns a new string, formatted as by printf(). */
char *alloc_format(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));

#endif
