/* deckhand inside another program: it keeps to what it is given, and leaves the process as it found it. */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/embedding/harness.h"

enum { READ_END, WRITE_END };

/* One run of echo.asm on a thread of its own, with pipes for its standard streams. */
typedef struct Guest {
    int input[2], output[2];
    const char *environment[2];
    const char *time_limit;
    pthread_t thread;
    char messages[512];
    deckhand_status status;
    int32_t return_code;
    uint32_t system_code;
} Guest;

static void keep_message(void *context, const char *text)
{
    Guest *guest = context;
    size_t used = strlen(guest->messages);
    (void)snprintf(guest->messages + used, sizeof guest->messages - used, "%s\n", text);
}

static void *run_guest(void *argument)
{
    Guest *guest = argument;
    deckhand_machine *machine = deckhand_new();
    deckhand_add_file(machine, PROGRAMS "/echo.asm");
    deckhand_set_streams(machine, guest->input[READ_END], guest->output[WRITE_END], guest->output[WRITE_END]);
    deckhand_set_warning_handler(machine, keep_message, guest);
    deckhand_set_environment(machine, guest->environment);
    deckhand_set_option(machine, "--engine", "jit");
    if (guest->time_limit)
        deckhand_set_option(machine, "--time", guest->time_limit);
    guest->status = deckhand_start(machine);
    if (guest->status == DECKHAND_OK)
        guest->status = deckhand_run(machine, &guest->return_code);
    if (guest->status == DECKHAND_ABEND)
        guest->system_code = deckhand_last_abend(machine)->system_code;
    deckhand_free(machine);
    close(guest->input[READ_END]);
    close(guest->output[WRITE_END]);
    return NULL;
}

static void start(Guest *guest)
{
    CU_ASSERT_EQUAL_FATAL(pipe2(guest->input, O_CLOEXEC), 0);
    CU_ASSERT_EQUAL_FATAL(pipe2(guest->output, O_CLOEXEC), 0);
    CU_ASSERT_EQUAL_FATAL(pthread_create(&guest->thread, NULL, run_guest, guest), 0);
}

/* Waits for the guest to write just this text. */
static void expect_output(const Guest *guest, const char *expected)
{
    char text[64] = "";
    size_t size = 0;
    while (size < strlen(expected) && read(guest->output[READ_END], text + size, 1) == 1)
        size++;
    CU_ASSERT_STRING_EQUAL(text, expected);
}

static void send_input(const Guest *guest, const char *text)
{
    CU_ASSERT_EQUAL(write(guest->input[WRITE_END], text, strlen(text)), (ssize_t)strlen(text));
}

/* Ends the guest's input, and waits for it to end with no more output. */
static void finish(Guest *guest)
{
    char byte;
    close(guest->input[WRITE_END]);
    CU_ASSERT_EQUAL(read(guest->output[READ_END], &byte, 1), 0);
    close(guest->output[READ_END]);
    pthread_join(guest->thread, NULL);
    CU_ASSERT_EQUAL(guest->status, DECKHAND_OK);
}

static volatile sig_atomic_t signals_received;

static void count_signal(int number)
{
    (void)number;
    signals_received++;
}

/* Gives the signals that a library might want for itself to a handler of the host's. */
static void take_signals(void)
{
    static const int numbers[] = {SIGALRM, SIGVTALRM, SIGPROF, SIGPIPE, SIGUSR1, SIGUSR2, SIGHUP, SIGXFSZ};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        sigaction(numbers[i], &(struct sigaction){.sa_handler = count_signal}, NULL);
}

static void read_handlers(sighandler_t handlers[NSIG])
{
    for (int number = 0; number < NSIG; number++) {
        struct sigaction action = {0};
        sigaction(number, NULL, &action);
        handlers[number] = action.sa_handler;
    }
}

static int count_open_descriptors(void)
{
    int count = 0;
    for (int descriptor = 0; descriptor < 256; descriptor++)
        if (fcntl(descriptor, F_GETFD) >= 0)
            count++;
    return count;
}

TEST(two_programs_run_at_once_and_leave_the_process_as_it_was)
{
    sighandler_t before[NSIG], during[NSIG], after[NSIG];
    take_signals();
    read_handlers(before);
    int descriptors = count_open_descriptors();

    Guest first = {0};
    Guest second = {.environment = {"DD_ABSENT=dummy,lrecl=80"}};
    start(&first);
    start(&second);
    /* Neither can end before its input does, so from here on both are running. */
    expect_output(&first, "READY\n");
    expect_output(&second, "READY\n");
    send_input(&first, "ONE\n");
    send_input(&second, "EINS\nZWEI\n");
    expect_output(&second, "EINS\nZWEI\n");
    expect_output(&first, "ONE\n");
    read_handlers(during);
    finish(&first);
    finish(&second);

    CU_ASSERT_EQUAL(first.return_code, 1);
    CU_ASSERT_EQUAL(second.return_code, 2);
    CU_ASSERT_PTR_NOT_NULL(strstr(first.messages, "no DD ABSENT"));
    CU_ASSERT_STRING_EQUAL(second.messages, "");

    read_handlers(after);
    CU_ASSERT_EQUAL(memcmp(during, before, sizeof before), 0);
    CU_ASSERT_EQUAL(memcmp(after, before, sizeof before), 0);
    CU_ASSERT_EQUAL(signals_received, 0);
    CU_ASSERT_EQUAL(count_open_descriptors(), descriptors);
    /* Both compilers have ended and have been reaped. */
    CU_ASSERT_EQUAL(waitpid(-1, NULL, WNOHANG), -1);
    CU_ASSERT_EQUAL(errno, ECHILD);
}

TEST(the_time_limit_ends_a_blocked_read_without_a_signal)
{
    take_signals();
    Guest guest = {.time_limit = "0.5"};
    start(&guest);
    pthread_join(guest.thread, NULL);
    close(guest.input[WRITE_END]);
    close(guest.output[READ_END]);
    CU_ASSERT_EQUAL(guest.system_code, 0x322);
    CU_ASSERT_EQUAL(signals_received, 0);
}

TEST(a_pipe_without_a_reader_is_lost_output_and_no_signal)
{
    take_signals();
    int ends[2];
    CU_ASSERT_EQUAL_FATAL(pipe2(ends, O_CLOEXEC), 0);
    close(ends[READ_END]);
    deckhand_machine *machine = machine_of("routines.asm");
    OK(deckhand_set_streams(machine, STDIN_FILENO, ends[WRITE_END], ends[WRITE_END]));
    OK(deckhand_start(machine));
    OK(deckhand_call(machine, routine(machine, "GREET"), NULL, 0, NULL));
    FAILS(deckhand_finish(machine), DECKHAND_ERROR, "Broken pipe");
    deckhand_free(machine);
    close(ends[WRITE_END]);
    CU_ASSERT_EQUAL(signals_received, 0);
}

enum { CALLS_ON_EACH_THREAD = 20000 };

/* Leaves the machine's count of its calls, which the others' calls must not have changed. */
static void *count_calls(void *argument)
{
    deckhand_machine *machine = deckhand_new();
    deckhand_address count = 0;
    deckhand_set_environment(machine, NULL);
    deckhand_add_file(machine, PROGRAMS "/routines.asm");
    deckhand_start(machine);
    deckhand_find(machine, "COUNT", &count);
    for (int i = 0; i < CALLS_ON_EACH_THREAD; i++)
        deckhand_call(machine, count, NULL, 0, argument);
    deckhand_free(machine);
    return NULL;
}

TEST(machines_on_different_threads_are_independent)
{
    enum { THREADS = 4 };
    pthread_t threads[THREADS];
    int32_t counts[THREADS] = {0};
    for (size_t i = 0; i < THREADS; i++)
        CU_ASSERT_EQUAL_FATAL(pthread_create(&threads[i], NULL, count_calls, &counts[i]), 0);
    for (size_t i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
        CU_ASSERT_EQUAL(counts[i], CALLS_ON_EACH_THREAD);
    }
}
