/*
 * unit.h - declares CUnit tests: `TEST(name) { CU_ASSERT(...); }`. unit.c runs all that a program declares.
 */
#ifndef TESTS_UNIT_H
#define TESTS_UNIT_H

#include <CUnit/CUnit.h>

void unit_register(const char *name, CU_TestFunc test);

#define TEST(name)                                                                                                     \
    static void name(void);                                                                                            \
    __attribute__((constructor)) static void register_##name(void)                                                     \
    {                                                                                                                  \
        unit_register(#name, name);                                                                                    \
    }                                                                                                                  \
    static void name(void)

#endif
