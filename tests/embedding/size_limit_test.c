/* Whatever passes the limit on the size of files is reported as lost. SIGXFSZ would end this program. */
#include <ftw.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "tests/embedding/harness.h"

enum { LIMIT_BYTES = 100000, RECORDS = 20000 };

static char folder[64];
static struct rlimit former_limit;

static void enter_limited_folder(void)
{
    strcpy(folder, "/tmp/deckhand-test-XXXXXX");
    CU_ASSERT_FATAL(mkdtemp(folder) && chdir(folder) == 0);
    (void)signal(SIGXFSZ, SIG_DFL);
    getrlimit(RLIMIT_FSIZE, &former_limit);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){.rlim_cur = LIMIT_BYTES, .rlim_max = former_limit.rlim_max});
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

/* The library must also have left the signal unblocked. */
static void leave_limited_folder(void)
{
    setrlimit(RLIMIT_FSIZE, &former_limit);
    CU_ASSERT(chdir("/") == 0 && nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS) == 0);
    sigset_t blocked;
    pthread_sigmask(SIG_BLOCK, NULL, &blocked);
    CU_ASSERT_FALSE(sigismember(&blocked, SIGXFSZ));
}

/* Gives records with rising keys in their first eight bytes. */
static deckhand_status give(void *context, deckhand_machine *machine, deckhand_address record, size_t *size)
{
    int *count = context;
    if (*count == RECORDS)
        return DECKHAND_END;
    *size = 80;
    return deckhand_set_integer(machine, record, 8, DECKHAND_ZONED_UNSIGNED, ++*count);
}

TEST(a_data_set)
{
    enter_limited_folder();
    int count = 0;
    deckhand_machine *machine = machine_of("copy.asm");
    OK(deckhand_define_dd(machine, "IN", "recfm=f,lrecl=80", give, NULL, &count));
    OK(deckhand_set_option(machine, "--dd", "OUT=out,binary,recfm=f,lrecl=80"));
    OK(deckhand_start(machine));
    deckhand_address copy = routine(machine, "COPY");
    while (count < RECORDS && deckhand_call(machine, copy, NULL, 0, NULL) == DECKHAND_OK)
        continue;
    CU_ASSERT_PTR_NOT_NULL(strstr(deckhand_message(machine), "abend SB37"));
    CU_ASSERT_PTR_NOT_NULL(strstr(deckhand_message(machine), "File too large"));
    deckhand_free(machine);
    leave_limited_folder();
}

static void keep_warning(void *context, const char *text)
{
    (void)snprintf(context, 256, "%s", text);
}

TEST(a_trace)
{
    enter_limited_folder();
    char warning[256] = "";
    deckhand_machine *machine = machine_of("routines.asm");
    OK(deckhand_set_option(machine, "--trace", "trace"));
    OK(deckhand_set_warning_handler(machine, keep_warning, warning));
    OK(deckhand_start(machine));
    for (int i = 0; i < 1000; i++)
        call(machine, "COUNT");
    deckhand_free(machine);
    CU_ASSERT_PTR_NOT_NULL(strstr(warning, "--trace: cannot write trace"));
    leave_limited_folder();
}

/* NOLINTNEXTLINE(readability-non-const-parameter): this is the signature of every reader. */
static deckhand_status give_command(void *context, deckhand_machine *machine, deckhand_address record, size_t *size)
{
    static const char *const commands[] = {" DEFINE CLUSTER (NAME(BIG) KEYS(8 0) RECORDSIZE(80 80))",
                                           " REPRO INFILE(IN) OUTDATASET(BIG)"};
    size_t *next = context;
    return *next < 2 ? deckhand_set_text(machine, record, *size, commands[(*next)++]) : DECKHAND_END;
}

TEST(a_cluster)
{
    enter_limited_folder();
    int count = 0;
    size_t next = 0;
    deckhand_machine *machine = machine_of("routines.asm");
    char warning[256] = "";
    OK(deckhand_set_warning_handler(machine, keep_warning, warning));
    OK(deckhand_set_option(machine, "--catalog", "."));
    OK(deckhand_set_option(machine, "--dd", "SYSPRINT=dummy"));
    OK(deckhand_define_dd(machine, "IN", "recfm=f,lrecl=80", give, NULL, &count));
    OK(deckhand_define_dd(machine, "SYSIN", "recfm=f,lrecl=80", give_command, NULL, &next));
    OK(deckhand_start(machine));
    CU_ASSERT_EQUAL(call(machine, "IDCAMS"), 12);
    CU_ASSERT_PTR_NOT_NULL(strstr(warning, "ERROR CLOSING BIG"));
    deckhand_free(machine);
    leave_limited_folder();
}
