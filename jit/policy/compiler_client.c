#include "jit/policy/compiler_client.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/fatal.h"
#include "support/file.h"
#include "support/stopwatch.h"
#include "support/thread.h"

#define COMPILER_NAME "deckhand-jit"

void compiler_client_init(CompilerClient *client, const Host *host, Machine *to_alert)
{
    *client = (CompilerClient){.host = host, .to_alert = to_alert, .socket = -1, .child_socket = -1};
}

char *companion_find(const char *name)
{
    char self[PATH_MAX] = "";
    if (readlink("/proc/self/exe", self, sizeof self - 1) < 0)
        return alloc_string(name);
    char *directory = path_directory(self);
    char *path = alloc_format("%s/%s", directory, name);
    if (access(path, F_OK) != 0) {
        free(path);
        path = alloc_format("%s/" LIBEXEC_FROM_BIN "/%s", directory, name);
    }
    free(directory);
    return path;
}

char *compiler_find(const Host *host)
{
    return host->compiler_path ? alloc_string(host->compiler_path) : companion_find(COMPILER_NAME);
}

/*
 * Starts the compiler with the socket as its standard input, and returns 0 or an errno value. It gets no other
 * descriptor of this process, so it holds open neither the host's files nor the socket of another run's compiler. It
 * has a process group of its own, so that Ctrl-C in the monitor does not reach it.
 */
static int spawn(CompilerClient *client, char *path)
{
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, client->child_socket, STDIN_FILENO);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
    posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);

    /* This thread blocks all signals, which the child would inherit. */
    posix_spawnattr_t attributes;
    sigset_t no_signals;
    sigemptyset(&no_signals);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &no_signals);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);

    char *const arguments[] = {path, NULL};
    char *const no_variables[] = {NULL};
    char *const *environment = client->host->environment ? client->host->environment : no_variables;
    int failure = posix_spawn(&client->pid, path, &files, &attributes, arguments, environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return failure;
}

static void close_socket(int *socket)
{
    if (*socket >= 0)
        close(*socket);
    *socket = -1;
}

static bool start_compiler(CompilerClient *client)
{
    char *path = compiler_find(client->host);
    int failure = spawn(client, path);
    close_socket(&client->child_socket);
    if (failure) {
        client->pid = 0;
        error_format(&client->error, "cannot start the LLVM compiler %s: %s", path, strerror(failure));
    }
    free(path);
    return !failure;
}

static void send_and_receive(void *context)
{
    CompilerClient *client = context;
    if (client->child_socket >= 0 && !start_compiler(client))
        return;
    if (!message_send(client->socket, &client->message) || !message_receive(client->socket, &client->message))
        error_format(&client->error, "the LLVM compiler " COMPILER_NAME " has stopped, or is from another build");
}

static void announce_done(CompilerClient *client)
{
    atomic_store(&client->done, true);
    if (client->to_alert)
        machine_request_attention(client->to_alert);
}

/* The body of a request's thread. Running out of memory here is only one more way for the request to fail. */
static void *exchange(void *context)
{
    CompilerClient *client = context;
    fatal_guard(send_and_receive, client, &client->error);
    announce_done(client);
    return NULL;
}

static bool make_sockets(CompilerClient *client)
{
    int pair[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair) != 0)
        return FAIL(&client->error, "cannot connect to the LLVM compiler: %s", strerror(errno));
    client->socket = pair[0];
    client->child_socket = pair[1];
    return true;
}

void compiler_client_send(CompilerClient *client, const CompileRequest *request)
{
    client->busy = true;
    client->message.count = 0;
    request_encode(request, &client->message);
    if (client->socket < 0 && !make_sockets(client)) {
        announce_done(client);
        return;
    }
    client->has_thread = thread_start(&client->thread, exchange, client);
    /* If the host gives no thread, the guest waits. */
    if (!client->has_thread)
        exchange(client);
}

bool compiler_client_is_done(const CompilerClient *client)
{
    return atomic_load(&client->done);
}

bool compiler_client_wait(CompilerClient *client)
{
    enum { NANOSECONDS_PER_SECOND = 1000000000 };
    uint64_t until = stopwatch_now() + NANOSECONDS_PER_SECOND / 10;
    struct timespec deadline = {.tv_sec = (time_t)(until / NANOSECONDS_PER_SECOND),
                                .tv_nsec = (long)(until % NANOSECONDS_PER_SECOND)};
    if (client->has_thread && pthread_clockjoin_np(client->thread, NULL, CLOCK_MONOTONIC, &deadline) == 0)
        client->has_thread = false;
    return compiler_client_is_done(client);
}

static void finish_exchange(CompilerClient *client)
{
    if (client->has_thread)
        pthread_join(client->thread, NULL);
    client->has_thread = false;
    client->busy = false;
    atomic_store(&client->done, false);
}

bool compiler_client_collect(CompilerClient *client, CompileReply *reply, Error *error)
{
    finish_exchange(client);
    if (client->error.message) {
        /* The error is handed over and not copied, since there may be no memory for a copy. */
        error_clear(error);
        *error = client->error;
        client->error = (Error){0};
        return false;
    }
    WireReader reader = wire_reader(&client->message);
    if (!reply_decode(reply, &reader))
        return FAIL(error, "the LLVM compiler's reply is damaged");
    if (reply->translation.code.count > 0)
        return true;
    error_format(error, "LLVM could not compile a region: %.*s", (int)reply->text.count, reply->text.items);
    reply_free(reply);
    return false;
}

void compiler_client_kill(CompilerClient *client)
{
    /* Shutting the socket down wakes a thread that is sending or receiving on it. */
    if (client->socket >= 0)
        shutdown(client->socket, SHUT_RDWR);
    finish_exchange(client);
    close_socket(&client->socket);
    close_socket(&client->child_socket);
    /* A host that ignores SIGCHLD, or waits for any child, may have reaped a dead compiler and freed its number. */
    if (client->pid && waitpid(client->pid, NULL, WNOHANG) != 0)
        client->pid = 0;
    if (client->pid)
        kill(client->pid, SIGKILL);
}

void compiler_client_close(CompilerClient *client)
{
    compiler_client_kill(client);
    while (client->pid && waitpid(client->pid, NULL, 0) < 0 && errno == EINTR)
        continue;
    client->pid = 0;
    VEC_FREE(&client->message);
    error_clear(&client->error);
}
