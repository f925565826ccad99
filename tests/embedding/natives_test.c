/* The host's own functions are native routines, which the program calls and which call back. */
#include "tests/embedding/harness.h"

static const char source[] = "MAIN     CSECT\n"
                             "         ENTRY OUTER,GOOD,BAD,OLD\n"
                             "         BR    14\n"
                             "OUTER    LR    2,14\n"
                             "         BASR  3,0\n"
                             "         USING *,3\n"
                             "         L     15,=V(HOST)\n"
                             "         BASR  14,15\n"
                             "         AHI   15,100\n"
                             "         BR    2\n"
                             "GOOD     LR    15,0\n"
                             "         LHI   0,77\n"
                             "         BR    14\n"
                             "BAD      DC    H'0'\n"
                             "OLD      LHI   15,1\n"
                             "         BR    14\n"
                             "         END\n";

typedef struct Visit {
    const char *callee;
    deckhand_status status; /* The call back has given this. */
    uint64_t r0;            /* It has left this. */
    unsigned returns;
} Visit;

static deckhand_status call_back(void *context, deckhand_machine *machine, int32_t *return_code)
{
    Visit *visit = context;
    OK(deckhand_set_register(machine, DECKHAND_R0, 5));
    visit->status = deckhand_call(machine, routine(machine, visit->callee), NULL, 0, return_code);
    OK(deckhand_get_register(machine, DECKHAND_R0, &visit->r0));
    visit->returns++;
    return visit->status;
}

static deckhand_machine *machine_with(Visit *visit)
{
    deckhand_machine *machine = deckhand_new();
    OK(deckhand_set_environment(machine, NULL));
    OK(deckhand_add_bytes(machine, "main.asm", source, sizeof source - 1));
    OK(deckhand_define_routine(machine, "host", 0, call_back, visit));
    return machine;
}

TEST(a_function_is_called_with_its_context_and_calls_back_with_registers)
{
    Visit visit = {.callee = "GOOD"};
    deckhand_machine *machine = machine_with(&visit);
    OK(deckhand_start(machine));
    for (int i = 0; i < 3000; i++)
        CU_ASSERT_EQUAL(call(machine, "OUTER"), 105);
    CU_ASSERT_EQUAL(visit.r0, 77);
    CU_ASSERT_EQUAL(call(machine, "HOST"), 5);
    deckhand_free(machine);
}

TEST(a_function_replaces_a_routine_only_if_it_says_so)
{
    for (unsigned flags = 0; flags <= DECKHAND_REPLACE; flags++) {
        Visit visit = {.callee = "GOOD"};
        deckhand_machine *machine = machine_with(&visit);
        OK(deckhand_define_routine(machine, "OLD", flags, call_back, &visit));
        OK(deckhand_start(machine));
        CU_ASSERT_EQUAL(call(machine, "OLD"), flags ? 5 : 1);
        deckhand_free(machine);
    }
}

TEST(after_an_abend_in_a_call_back_the_function_has_returned_and_calls_go_on)
{
    Visit visit = {.callee = "BAD"};
    deckhand_machine *machine = machine_with(&visit);
    OK(deckhand_start(machine));
    FAILS(deckhand_call(machine, routine(machine, "OUTER"), NULL, 0, NULL), DECKHAND_ABEND, "abend S0C1");
    CU_ASSERT_EQUAL(visit.returns, 1);
    CU_ASSERT_EQUAL(visit.status, DECKHAND_ABEND);
    CU_ASSERT_PTR_NOT_NULL(strstr(deckhand_last_abend(machine)->report, "#1  HOST+000000 (native, of the host)"));

    OK(deckhand_recover(machine));
    visit.callee = "GOOD";
    CU_ASSERT_EQUAL(call(machine, "OUTER"), 105);
    OK(deckhand_start(machine));
    CU_ASSERT_EQUAL(call(machine, "OUTER"), 105);
    CU_ASSERT_EQUAL(visit.returns, 3);
    deckhand_free(machine);
}

TEST(misuse_is_refused)
{
    deckhand_machine *machine = machine_with(NULL);
    FAILS(deckhand_define_routine(machine, "HOST", 0, call_back, NULL), DECKHAND_MISUSE, "defined already");
    FAILS(deckhand_define_routine(machine, "FAR2LONGNAME", 0, call_back, NULL), DECKHAND_MISUSE, "is not a name");
    FAILS(deckhand_define_routine(machine, "A", 2, call_back, NULL), DECKHAND_MISUSE, "flags");
    FAILS(deckhand_define_routine(machine, "A", 0, NULL, NULL), DECKHAND_MISUSE, "null");
    OK(deckhand_start(machine));
    deckhand_address address;
    FAILS(deckhand_define_routine(machine, "A", 0, call_back, NULL), DECKHAND_MISUSE, "has been started");
    FAILS(deckhand_get_arguments(machine, &address, 1, NULL), DECKHAND_MISUSE, "only for a native routine");
    FAILS(deckhand_raise_abend(machine, 0, 1, 0, NULL), DECKHAND_MISUSE, "only for a native routine");
    deckhand_free(machine);
}
