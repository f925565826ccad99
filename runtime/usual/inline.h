/*
 * inline.h - what the headers of this folder have in common.
 *
 * They hold the usual cases of instructions, on plain values, for the interpreter and for decompiled C alike. They are
 * installed for the latter, so each name begins with dh_ or DH_, and they include nothing from another folder.
 */
#ifndef RUNTIME_USUAL_INLINE_H
#define RUNTIME_USUAL_INLINE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* This is for a function that is small once its constant arguments are known. The compiler decides for the others. */
#ifdef __OPTIMIZE__
#define DH_INLINE static inline __attribute__((always_inline))
#else
#define DH_INLINE static inline
#endif
#define DH_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define DH_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

#endif
