/* Starting a machine, and calling its routines. */
#include "tests/embedding/harness.h"

static deckhand_machine *started_from_text(const char *source, const char *option, const char *value)
{
    deckhand_machine *machine = deckhand_new();
    OK(deckhand_set_environment(machine, NULL));
    OK(deckhand_add_bytes(machine, "text.asm", source, strlen(source)));
    if (option)
        OK(deckhand_set_option(machine, option, value));
    OK(deckhand_start(machine));
    return machine;
}

TEST(arguments_are_a_list_of_addresses_whose_last_is_marked)
{
    deckhand_machine *machine = started("routines.asm");
    deckhand_address words = area(machine, 12), arguments[] = {words, words + 4, words + 8};
    OK(deckhand_set_bytes(machine, words, 12, "\0\0\0\1\0\0\1\0\xFF\xFF\xF0\0"));
    const int32_t sums[] = {0, 1, 257, 257 - 4096};
    for (size_t count = 0; count <= 3; count++) {
        int32_t code = -1;
        OK(deckhand_call(machine, routine(machine, "sum"), arguments, count, &code));
        CU_ASSERT_EQUAL(code, sums[count]);
    }
    FAILS(deckhand_call(machine, routine(machine, "SUM"), arguments, 1025, NULL), DECKHAND_MISUSE, "at most 1024");
    deckhand_free(machine);
}

TEST(every_engine_keeps_storage_between_calls_and_sees_the_callers_changes)
{
    enum { CALLS = 60000 };
    const char *const engines[] = {"interp", "baseline", "jit", "auto"};
    for (size_t i = 0; i < sizeof engines / sizeof *engines; i++) {
        deckhand_machine *machine = machine_of("routines.asm");
        OK(deckhand_set_option(machine, "--engine", engines[i]));
        OK(deckhand_start(machine));
        deckhand_address count = routine(machine, "COUNT");
        for (int made = 0; made < CALLS; made++)
            deckhand_call(machine, count, NULL, 0, NULL);
        /* Translated code may have the constant built in by now. */
        OK(deckhand_set_integer(machine, routine(machine, "STEP"), 4, DECKHAND_BINARY, 1000));
        CU_ASSERT_EQUAL(call(machine, "COUNT"), CALLS + 1000);
        OK(deckhand_start(machine));
        CU_ASSERT_EQUAL(call(machine, "COUNT"), 1);
        deckhand_free(machine);
    }
}

TEST(registers_go_in_and_come_out)
{
    deckhand_machine *machine = started("routines.asm");
    uint64_t value = 0;
    OK(deckhand_set_register(machine, DECKHAND_R0, 21));
    OK(deckhand_set_register(machine, DECKHAND_F0, 0x4118000000000000));
    call(machine, "TWICE");
    OK(deckhand_get_register(machine, DECKHAND_R0, &value));
    CU_ASSERT_EQUAL(value, 42);
    OK(deckhand_get_register(machine, DECKHAND_F0, &value));
    CU_ASSERT_EQUAL(value, 0x4130000000000000);

    /* A list of the caller's own serves one call. */
    deckhand_address list = area(machine, 4);
    OK(deckhand_set_integer(machine, list, 4, DECKHAND_BINARY_UNSIGNED,
                            0x80000000 | (int64_t)routine(machine, "STEP")));
    OK(deckhand_set_register(machine, DECKHAND_R0 + 1, list));
    CU_ASSERT_EQUAL(call(machine, "SUM"), 1);
    CU_ASSERT_EQUAL(call(machine, "SUM"), 0);
    FAILS(deckhand_set_register(machine, 32, 0), DECKHAND_MISUSE, "no register 32");
    deckhand_free(machine);
}

TEST(a_member_is_loaded_once_and_called_in_its_own_mode)
{
    deckhand_machine *machine = started("routines.asm");
    deckhand_address high = routine(machine, "HIGH"), above = 0, none = 0;
    CU_ASSERT(high >= 1 << 24);
    CU_ASSERT_EQUAL(routine(machine, "HIGH"), high);
    CU_ASSERT_EQUAL(call(machine, "HIGH"), 31);
    OK(deckhand_allocate(machine, 4, DECKHAND_ANYWHERE, &above));
    OK(deckhand_call(machine, high, &above, 1, NULL));
    FAILS(deckhand_call(machine, routine(machine, "SUM"), &above, 1, NULL), DECKHAND_BAD_ADDRESS, "AMODE 24");
    FAILS(deckhand_find(machine, "ABSENT", &none), DECKHAND_NOT_FOUND, "ABSENT");
    FAILS(deckhand_find(machine, "../HIGH", &none), DECKHAND_NOT_FOUND, "is not a name");
    deckhand_free(machine);
}

TEST(xctl_returns_to_the_caller_and_leaves_the_program_in_storage)
{
    deckhand_machine *machine = started("routines.asm");
    for (int32_t round = 1; round <= 3; round++) {
        CU_ASSERT_EQUAL(call(machine, "PASSES"), 31);
        CU_ASSERT_EQUAL(call(machine, "COUNT"), round);
    }
    deckhand_free(machine);
}

TEST(a_routine_in_amode_64_gets_doublewords)
{
    deckhand_machine *machine =
        started_from_text("WIDE CSECT\nWIDE AMODE 64\n LG 2,8(,1)\n L 15,0(,2)\n BR 14\n END\n", NULL, NULL);
    deckhand_address arguments[] = {0, area(machine, 4)};
    int32_t code = 0;
    OK(deckhand_set_integer(machine, arguments[1], 4, DECKHAND_BINARY, 64));
    OK(deckhand_call(machine, routine(machine, NULL), arguments, 2, &code));
    CU_ASSERT_EQUAL(code, 64);
    deckhand_free(machine);
}

TEST(a_routine_of_z390_is_called_alike)
{
    deckhand_machine *machine =
        started_from_text("SUB CSECT\n STM 14,12,12(13)\n L 2,0(,1)\n L 15,0(,2)\n BR 14\n END\n", "--abi", "z390");
    deckhand_address word = area(machine, 4);
    for (int32_t value = 1, code = 0; value <= 2; value++) {
        OK(deckhand_set_integer(machine, word, 4, DECKHAND_BINARY, value));
        OK(deckhand_call(machine, routine(machine, "SUB"), &word, 1, &code));
        CU_ASSERT_EQUAL(code, value);
    }
    deckhand_free(machine);
}

TEST(the_main_program_runs_with_its_parm_even_after_calls)
{
    deckhand_machine *machine = machine_of("routines.asm");
    int32_t code = 0;
    OK(deckhand_set_option(machine, "--parm", "SEVENTH"));
    OK(deckhand_start(machine));
    deckhand_address step = routine(machine, "STEP");
    call(machine, "COUNT");
    OK(deckhand_run(machine, &code));
    CU_ASSERT_EQUAL(code, 7);
    CU_ASSERT_STRING_EQUAL(hex(machine, step, 8), "0000000100000001");
    FAILS(deckhand_run(machine, &code), DECKHAND_MISUSE, "finished");
    deckhand_free(machine);
}

TEST(a_failed_start_can_be_mended)
{
    const char caller[] = "CALLER CSECT\n USING *,15\n L 15,=V(HIGH)\n BR 14\n END\n";
    deckhand_machine *machine = deckhand_new();
    FAILS(deckhand_start(machine), DECKHAND_MISUSE, "no file");
    OK(deckhand_add_bytes(machine, "caller.asm", caller, strlen(caller)));
    FAILS(deckhand_start(machine), DECKHAND_ERROR, "HIGH");
    FAILS(deckhand_call(machine, 0x20000, NULL, 0, NULL), DECKHAND_MISUSE, "not been started");
    OK(deckhand_set_option(machine, "--lib", PROGRAMS));
    OK(deckhand_start(machine));
    FAILS(deckhand_set_option(machine, "--lib", PROGRAMS), DECKHAND_MISUSE, "no longer change");
    deckhand_free(machine);
}

TEST(a_wrong_option_is_named_and_changes_nothing)
{
    deckhand_machine *machine = machine_of("routines.asm");
    FAILS(deckhand_set_option(machine, "--colour", NULL), DECKHAND_MISUSE, "no option --colour");
    FAILS(deckhand_set_option(machine, "--dd", NULL), DECKHAND_MISUSE, "--dd needs a value");
    FAILS(deckhand_set_option(machine, "--dd", ""), DECKHAND_MISUSE, "--dd: the value is empty");
    FAILS(deckhand_set_option(machine, "--confine", "no"), DECKHAND_MISUSE, "takes no value");
    FAILS(deckhand_set_option(machine, "--amode", "32"), DECKHAND_MISUSE, "not one of 24|31");
    OK(deckhand_start(machine));
    deckhand_address above = 0;
    OK(deckhand_allocate(machine, 4, DECKHAND_ANYWHERE, &above));
    FAILS(deckhand_call(machine, routine(machine, "SUM"), &above, 1, NULL), DECKHAND_BAD_ADDRESS, "AMODE 24");
    deckhand_free(machine);
    CU_ASSERT_EQUAL(deckhand_start(NULL), DECKHAND_MISUSE);
}
