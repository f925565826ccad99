/* An abend is data, and the caller goes on or starts afresh after it. */
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

#include "tests/embedding/harness.h"

static const deckhand_abend *abend_of(deckhand_machine *machine, const char *name, const char *code)
{
    FAILS(deckhand_call(machine, routine(machine, name), NULL, 0, NULL), DECKHAND_ABEND, code);
    const deckhand_abend *abend = deckhand_last_abend(machine);
    CU_ASSERT_PTR_NOT_NULL_FATAL(abend);
    CU_ASSERT_STRING_EQUAL(abend->code, code);
    return abend;
}

TEST(bad_data_is_described_and_the_call_can_be_made_again)
{
    deckhand_machine *machine = started("routines.asm");
    deckhand_address add = routine(machine, "ADD"), arguments[] = {area(machine, 5), area(machine, 3)};
    CU_ASSERT_PTR_NULL(deckhand_last_abend(machine));
    call(machine, "COUNT");
    OK(deckhand_set_integer(machine, arguments[0], 5, DECKHAND_PACKED, 100));
    OK(deckhand_set_text(machine, arguments[1], 3, ""));
    FAILS(deckhand_call(machine, add, arguments, 2, NULL), DECKHAND_ABEND, "abend S0C7 at ADD+000004: AP");

    const deckhand_abend *abend = deckhand_last_abend(machine);
    CU_ASSERT_EQUAL(abend->system_code, 0x0C7);
    CU_ASSERT_EQUAL(abend->user_code, 0);
    CU_ASSERT_EQUAL(abend->reason, 7);
    CU_ASSERT_EQUAL(abend->address, add + 4);
    CU_ASSERT_STRING_EQUAL(abend->location, "ADD+000004");
    CU_ASSERT_PTR_NOT_NULL(strstr(abend->report, "X'404040'"));
    uint64_t r2 = 0;
    OK(deckhand_get_register(machine, DECKHAND_R0 + 2, &r2));
    CU_ASSERT_EQUAL(r2, arguments[0]);
    FAILS(deckhand_call(machine, add, arguments, 2, NULL), DECKHAND_MISUSE, "deckhand_recover()");

    OK(deckhand_set_integer(machine, arguments[1], 3, DECKHAND_PACKED, -123));
    OK(deckhand_recover(machine));
    OK(deckhand_call(machine, add, arguments, 2, NULL));
    CU_ASSERT_STRING_EQUAL(hex(machine, arguments[0], 5), "000000023D");
    CU_ASSERT_EQUAL(call(machine, "COUNT"), 2);
    deckhand_free(machine);
}

TEST(a_user_abend_has_its_code_and_reason_and_a_start_forgets_all)
{
    deckhand_machine *machine = started("routines.asm");
    call(machine, "COUNT");
    const deckhand_abend *abend = abend_of(machine, "QUIT", "U0042");
    CU_ASSERT_EQUAL(abend->system_code, 0);
    CU_ASSERT_EQUAL(abend->user_code, 42);
    CU_ASSERT_EQUAL(abend->reason, 7);
    OK(deckhand_start(machine));
    CU_ASSERT_EQUAL(call(machine, "COUNT"), 1);
    deckhand_free(machine);
}

TEST(recovering_drops_the_programs_that_were_linked_to)
{
    deckhand_machine *machine = started("routines.asm");
    for (int32_t round = 1; round <= 3; round++) {
        const deckhand_abend *abend = abend_of(machine, "LINKS", "S0C9");
        CU_ASSERT_STRING_EQUAL(abend->location, "HIGH+00000A");
        CU_ASSERT_PTR_NULL(strstr(abend->report, "earlier"));
        OK(deckhand_recover(machine));
        CU_ASSERT_EQUAL(call(machine, "COUNT"), round);
    }
    deckhand_free(machine);
}

TEST(a_recovery_routine_covers_later_calls)
{
    deckhand_machine *machine = started("routines.asm");
    call(machine, "PROTECT");
    CU_ASSERT_EQUAL(call(machine, "QUIT"), 12);
    CU_ASSERT_PTR_NULL(deckhand_last_abend(machine));
    deckhand_free(machine);
}

TEST(a_subtask_outlasts_its_call_and_rules_out_recovering)
{
    deckhand_machine *machine = started("routines.asm");
    call(machine, "FORK");
    CU_ASSERT_EQUAL(call(machine, "COUNT"), 1);
    abend_of(machine, "QUIT", "U0042");
    FAILS(deckhand_recover(machine), DECKHAND_ERROR, "subtask");
    OK(deckhand_start(machine));
    CU_ASSERT_EQUAL(call(machine, "COUNT"), 1);
    deckhand_free(machine);
}

TEST(a_call_of_storage_that_is_not_there_abends)
{
    deckhand_machine *machine = started("routines.asm");
    FAILS(deckhand_call(machine, 0x500000, NULL, 0, NULL), DECKHAND_ABEND, "S0C4");
    OK(deckhand_recover(machine));
    FAILS(deckhand_call(machine, UINT64_MAX, NULL, 0, NULL), DECKHAND_BAD_ADDRESS, "no routine");
    deckhand_free(machine);
}

TEST(the_time_limit_is_for_each_call)
{
    deckhand_machine *machine = machine_of("routines.asm");
    OK(deckhand_set_option(machine, "--time", "0.5"));
    OK(deckhand_start(machine));
    abend_of(machine, "SPIN", "S322");
    OK(deckhand_recover(machine));
    deckhand_address count = routine(machine, "COUNT");
    for (int made = 0; made < 1000; made++)
        OK(deckhand_call(machine, count, NULL, 0, NULL));
    deckhand_free(machine);
}

TEST(a_program_that_does_not_fit_its_region_abends_at_the_start)
{
    deckhand_machine *machine = machine_of("routines.asm");
    OK(deckhand_set_option(machine, "--region", "8"));
    FAILS(deckhand_start(machine), DECKHAND_ABEND, "S80A");
    FAILS(deckhand_recover(machine), DECKHAND_MISUSE, "cannot go on");
    deckhand_free(machine);
}

static atomic_bool call_has_ended;

static void *keep_interrupting(void *machine)
{
    while (!call_has_ended) {
        deckhand_interrupt(machine);
        usleep(1000);
    }
    return NULL;
}

TEST(an_interrupt_ends_the_call_in_progress_and_no_later_one)
{
    deckhand_machine *machine = started("routines.asm");
    pthread_t thread;
    CU_ASSERT_EQUAL_FATAL(pthread_create(&thread, NULL, keep_interrupting, machine), 0);
    abend_of(machine, "SPIN", "S222");
    call_has_ended = true;
    pthread_join(thread, NULL);
    OK(deckhand_recover(machine));
    deckhand_interrupt(machine);
    CU_ASSERT_EQUAL(call(machine, "COUNT"), 1);
    deckhand_free(machine);
}
