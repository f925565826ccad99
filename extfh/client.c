#include "extfh/client.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "extfh/spinner.h"

static int job_socket = -1;
static FileChannel *channel;
static pid_t connected_process;
static bool has_routines;

static _Noreturn void lose_job(void)
{
    (void)fprintf(stderr, "deckhand: the program cannot reach the data sets of its job step: %s\n", strerror(errno));
    _exit(PROCESS_HAS_FAILED);
}

static bool send_descriptor(int descriptor)
{
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof descriptor)] = {0};
    struct msghdr message = {.msg_iov = &(struct iovec){.iov_base = "", .iov_len = 1},
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof control};
    struct cmsghdr *header = CMSG_FIRSTHDR(&message);
    *header =
        (struct cmsghdr){.cmsg_len = CMSG_LEN(sizeof descriptor), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    memcpy(CMSG_DATA(header), &descriptor, sizeof descriptor);
    return sendmsg(job_socket, &message, MSG_NOSIGNAL) == 1;
}

static void connect_to_job(void)
{
    const char *name = getenv(CHANNEL_VARIABLE);
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    (void)snprintf(address.sun_path + 1, sizeof address.sun_path - 1, "%s", name ? name : "");
    socklen_t size = (socklen_t)(sizeof address.sun_family + 1 + strlen(address.sun_path + 1));
    job_socket = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    int memory = memfd_create("deckhand-channel", MFD_CLOEXEC);
    if (job_socket < 0 || memory < 0 || ftruncate(memory, sizeof *channel) != 0)
        lose_job();
    channel = mmap(NULL, sizeof *channel, PROT_READ | PROT_WRITE, MAP_SHARED, memory, 0);
    if (channel == MAP_FAILED || connect(job_socket, (struct sockaddr *)&address, size) != 0 ||
        !send_descriptor(memory))
        lose_job();
    close(memory);
    connected_process = getpid();
}

static void sleep_until_woken(void)
{
    char bytes[CHANNEL_MOST_WAKINGS];
    ssize_t count = recv(job_socket, bytes, sizeof bytes, 0);
    if (count == 0)
        errno = ECONNRESET;
    if (count <= 0 && errno != EINTR)
        lose_job();
}

static void await_reply(void)
{
    static Spinner spinner;
    uint32_t former = channel->asked++;
    while (!channel->job_is_looking && send(job_socket, "", 1, MSG_NOSIGNAL) != 1)
        if (errno != EINTR)
            lose_job();
    if (spin_while_equal(&spinner, &channel->answered, former))
        return;
    channel->program_may_sleep = true;
    while (channel->answered == former)
        sleep_until_woken();
    channel->program_may_sleep = false;
}

static void add_to_queue(const FileRequest *request, const void *data)
{
    if (!channel)
        connect_to_job();
    uint64_t start = channel->queued;
    memcpy(channel->queue + start, request, sizeof *request);
    if (request->length > 0)
        memcpy(channel->queue + start + sizeof *request, data, request->length);
    channel->queued = start + sizeof *request + request->length;
}

void client_queue(const FileRequest *request, const void *data)
{
    add_to_queue(request, data);
    if (channel->queued >= CHANNEL_BATCH_BYTES)
        await_reply();
}

const FileChannel *client_ask(const FileRequest *request, const void *data)
{
    add_to_queue(request, data);
    if (request->verb == FILE_VERB_BORROW)
        channel->is_borrowing = true;
    await_reply();
    if (request->verb == FILE_VERB_BORROW)
        channel->is_borrowing = false;
    return channel;
}

void client_announce_routines(void)
{
    has_routines = true;
    client_ask(&(FileRequest){.verb = FILE_VERB_ANNOUNCE_ROUTINES}, NULL);
}

/* A copy of the process that fork() has made must not close the files of its parent. */
void client_return(int code)
{
    if (!channel || connected_process == getpid())
        client_ask(&(FileRequest){.verb = FILE_VERB_RETURN, .number = (uint32_t)code}, NULL);
}

static void send_last_words(FileVerb verb, uint32_t number, const char *format, va_list arguments)
{
    char words[CHANNEL_WORDS_SIZE];
    (void)vsnprintf(words, sizeof words, format, arguments);
    (void)fflush(NULL);
    client_ask(&(FileRequest){.verb = verb, .length = (uint32_t)strlen(words), .number = number}, words);
}

void client_abend(uint32_t completion_code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    send_last_words(FILE_VERB_ABEND, completion_code, format, arguments);
    va_end(arguments);
    /* The job has replied, so this is a script's program, whose abend does not end the step. */
    if (has_routines)
        (void)raise(CHANNEL_LAST_SIGNAL);
    _exit(PROCESS_HAS_ABENDED);
}

void client_give_up(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    send_last_words(FILE_VERB_GIVE_UP, 0, format, arguments);
    va_end(arguments);
    _exit(PROCESS_HAS_FAILED);
}
