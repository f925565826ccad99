/*
 * pace.h - reaches into the JIT, so that even a short run of the default engine is translated.
 */
#ifndef TESTS_FUZZ_PACE_H
#define TESTS_FUZZ_PACE_H

#include "jit/jit.h"

/* As if the program had run for long enough to be worth the compiler. */
void pace_skip_warm_up(Jit *jit);
/* How often code must run for the compiler to get it and for the translation to be used well. */
unsigned pace_hot_rounds(void);
void pace_await_compiler(const Jit *jit);
/* Under any engine. */
bool pace_compiler_failed(const Jit *jit);

#endif
