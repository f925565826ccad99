/* DDs of callbacks and of files, which stay open from call to call. */
#include <stdio.h>
#include <unistd.h>

#include "tests/embedding/harness.h"

typedef struct Lines {
    const char *const *next; /* The reader gives these, up to a null. */
    bool varies;             /* Each record is only as long as its line. */
    char written[128];       /* The writer adds each record's size and text. */
    deckhand_status answer;  /* The writer returns this. */
} Lines;

static deckhand_status give(void *context, deckhand_machine *machine, deckhand_address record, size_t *size)
{
    Lines *lines = context;
    const char *line = *lines->next;
    if (!line)
        return DECKHAND_END;
    lines->next++;
    if (lines->varies)
        *size = strlen(line);
    return deckhand_set_text(machine, record, *size, line);
}

static deckhand_status take(void *context, deckhand_machine *machine, deckhand_address record, size_t size)
{
    Lines *lines = context;
    char text[32] = "";
    size_t used = strlen(lines->written);
    OK(deckhand_get_text(machine, record, size, text, sizeof text));
    (void)snprintf(lines->written + used, sizeof lines->written - used, "%zu %s;", size, text);
    FAILS(deckhand_call(machine, record, NULL, 0, NULL), DECKHAND_MISUSE, "a callback may use only");
    FAILS(deckhand_start(machine), DECKHAND_MISUSE, "a callback may use only");
    return lines->answer;
}

static const char *const two_lines[] = {"ONE", "SEVENTEEN", NULL};

static deckhand_machine *connected(deckhand_machine *machine, Lines *lines, const char *format)
{
    OK(deckhand_define_dd(machine, "IN", format, give, NULL, lines));
    OK(deckhand_define_dd(machine, "out", format, NULL, take, lines));
    OK(deckhand_start(machine));
    return machine;
}

static deckhand_machine *copier(Lines *lines, const char *format)
{
    return connected(machine_of("copy.asm"), lines, format);
}

static deckhand_machine *z390_copier(Lines *lines, const char *recfm)
{
    deckhand_machine *machine = machine_of("z390_copy.asm");
    OK(deckhand_set_option(machine, "--abi", "z390"));
    OK(deckhand_set_option(machine, "--sysparm", recfm));
    return connected(machine, lines, "lrecl=20,blksize=100");
}

static void expect_abend(deckhand_machine *machine, const char *text)
{
    FAILS(deckhand_call(machine, routine(machine, "COPY"), NULL, 0, NULL), DECKHAND_ABEND, text);
}

TEST(each_record_is_asked_for_and_handed_over_within_its_call)
{
    Lines lines = {.next = two_lines};
    deckhand_machine *machine = copier(&lines, "recfm=fb,lrecl=10,blksize=100");
    CU_ASSERT_EQUAL(call(machine, "COPY"), 0);
    CU_ASSERT_PTR_EQUAL(lines.next, two_lines + 1);
    CU_ASSERT_STRING_EQUAL(lines.written, "10 ONE;");
    CU_ASSERT_EQUAL(call(machine, "COPY"), 0);
    CU_ASSERT_EQUAL(call(machine, "COPY"), 4);
    /* After another OPEN the reader is asked again. */
    call(machine, "SHUT");
    lines.next = two_lines;
    CU_ASSERT_EQUAL(call(machine, "COPY"), 0);
    OK(deckhand_finish(machine));
    CU_ASSERT_STRING_EQUAL(lines.written, "10 ONE;10 SEVENTEEN;10 ONE;");
    deckhand_free(machine);
}

TEST(variable_records_have_no_descriptor)
{
    Lines lines = {.next = two_lines, .varies = true};
    deckhand_machine *machine = copier(&lines, "recfm=vb,lrecl=20");
    CU_ASSERT_EQUAL(call(machine, "COPY") + call(machine, "COPY"), 0);
    CU_ASSERT_STRING_EQUAL(lines.written, "3 ONE;9 SEVENTEEN;");
    deckhand_free(machine);
}

TEST(bsam_blocks_and_unblocks_the_records)
{
    static const char *const three_lines[] = {"ONE", "SEVENTEEN", "TEN", NULL};
    const struct {
        const char *format, *written;
        bool varies;
    } cases[] = {
        {"recfm=fb,lrecl=10,blksize=20", "10 ONE;10 SEVENTEEN;10 TEN;", false},
        /* The first block has 4 + 7 + 13 bytes, and no room for 7 more. */
        {"recfm=vb,lrecl=20,blksize=30", "3 ONE;9 SEVENTEEN;3 TEN;", true},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Lines lines = {.next = three_lines, .varies = cases[i].varies};
        deckhand_machine *machine = connected(machine_of("blocks.asm"), &lines, cases[i].format);
        CU_ASSERT_EQUAL(call(machine, "BLOCKS"), 2);
        CU_ASSERT_STRING_EQUAL(lines.written, cases[i].written);
        deckhand_free(machine);
    }
}

TEST(z390s_services_take_callbacks)
{
    const struct {
        const char *recfm, *written;
        bool varies;
    } cases[] = {
        {"F", "20 ONE;20 SEVENTEEN;", false},
        {"FT", "20 ONE;20 SEVENTEEN;", false},
        {"VT", "3 ONE;9 SEVENTEEN;", true},
        {"VB", "3 ONE;9 SEVENTEEN;", true},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Lines lines = {.next = two_lines, .varies = cases[i].varies};
        deckhand_machine *machine = z390_copier(&lines, cases[i].recfm);
        OK(deckhand_run(machine, NULL));
        CU_ASSERT_STRING_EQUAL(lines.written, cases[i].written);
        deckhand_free(machine);
    }
}

TEST(a_z390_program_loses_no_record_in_silence)
{
    Lines lines = {.next = two_lines, .varies = true};
    deckhand_machine *machine = z390_copier(&lines, "F");
    FAILS(deckhand_run(machine, NULL), DECKHAND_ABEND, "it has 3 bytes, but LRECL is 20");
    deckhand_free(machine);
    lines = (Lines){.next = two_lines, .answer = DECKHAND_ERROR};
    machine = z390_copier(&lines, "F");
    FAILS(deckhand_run(machine, NULL), DECKHAND_ABEND, "the callback returned the status 3");
    FAILS(deckhand_finish(machine), DECKHAND_ERROR, "the callback returned the status 3");
    deckhand_free(machine);
}

TEST(assists_instructions_take_callbacks)
{
    Lines lines = {.next = two_lines, .varies = true};
    deckhand_machine *machine = machine_of("cards.asm");
    OK(deckhand_set_option(machine, "--assist", NULL));
    OK(deckhand_define_dd(machine, "XREAD", NULL, give, NULL, &lines));
    OK(deckhand_define_dd(machine, "XPNCH", NULL, NULL, take, &lines));
    OK(deckhand_start(machine));
    OK(deckhand_run(machine, NULL));
    CU_ASSERT_STRING_EQUAL(lines.written, "12 ONE;12 SEVENTEEN;");
    deckhand_free(machine);
}

TEST(a_record_that_does_not_suit_the_format_is_never_cut_or_padded)
{
    const struct {
        const char *format, *cause;
        bool varies;
    } cases[] = {
        {"recfm=f,lrecl=5", "it has 3 bytes, but LRECL is 5", true},
        {"recfm=v,lrecl=6", "it has 3 bytes, and the data set's records hold 2", true},
        {"recfm=f,lrecl=2", "the text needs 3 bytes, and the field has 2", false},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Lines lines = {.next = two_lines, .varies = cases[i].varies};
        deckhand_machine *machine = copier(&lines, cases[i].format);
        expect_abend(machine, cases[i].cause);
        CU_ASSERT_STRING_EQUAL(lines.written, "");
        deckhand_free(machine);
    }
}

TEST(a_writers_failure_is_lost_output_from_which_nothing_recovers)
{
    Lines lines = {.next = two_lines, .answer = DECKHAND_ERROR};
    deckhand_machine *machine = copier(&lines, "recfm=f,lrecl=10");
    expect_abend(machine, "DD OUT (a callback): record 1: the callback returned the status 3");
    CU_ASSERT_STRING_EQUAL(deckhand_last_abend(machine)->code, "S001");
    FAILS(deckhand_recover(machine), DECKHAND_ERROR, "lost output");
    deckhand_free(machine);
}

TEST(a_definition_is_checked)
{
    Lines lines = {.next = two_lines};
    deckhand_machine *machine = machine_of("copy.asm");
    FAILS(deckhand_define_dd(machine, "TOOLONGNAME", NULL, give, NULL, NULL), DECKHAND_MISUSE, "not a DD name");
    FAILS(deckhand_define_dd(machine, "IN", NULL, NULL, NULL, NULL), DECKHAND_MISUSE, "a reader or a writer");
    FAILS(deckhand_define_dd(machine, "IN", "text", give, NULL, NULL), DECKHAND_MISUSE, "'text' is not one");
    OK(deckhand_define_dd(machine, "IN", "lrecl=10", give, NULL, &lines));
    OK(deckhand_define_dd(machine, "OUT", "lrecl=10", give, NULL, &lines));
    OK(deckhand_start(machine));
    expect_abend(machine, "it can only be read");
    deckhand_free(machine);
}

TEST(freeing_a_machine_completes_a_file_that_is_still_open)
{
    char path[] = "/tmp/deckhand-test-XXXXXX", definition[64], contents[32] = "";
    close(mkstemp(path));
    (void)snprintf(definition, sizeof definition, "OUT=%s,text,lrecl=10", path);
    Lines lines = {.next = two_lines};
    deckhand_machine *machine = machine_of("copy.asm");
    OK(deckhand_define_dd(machine, "IN", "lrecl=10", give, NULL, &lines));
    OK(deckhand_set_option(machine, "--dd", definition));
    OK(deckhand_start(machine));
    CU_ASSERT_EQUAL(call(machine, "COPY") + call(machine, "COPY"), 0);
    deckhand_free(machine);

    FILE *file = fopen(path, "r");
    CU_ASSERT_PTR_NOT_NULL_FATAL(file);
    CU_ASSERT(fread(contents, 1, sizeof contents - 1, file) > 0);
    CU_ASSERT_STRING_EQUAL(contents, "ONE\nSEVENTEEN\n");
    (void)fclose(file);
    unlink(path);
}
