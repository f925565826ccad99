/*
 * compiler_client.h - the compiler, deckhand-jit, as a child process that is started for the first request.
 *
 * So LLVM is never in deckhand's address space: it costs a short run nothing, it cannot take a run down with it, and
 * the end of a run does not wait for a compilation. Each request has a thread of its own, which sends it and waits for
 * the reply while the guest runs on. All the functions here are for the guest's thread.
 */
#ifndef JIT_POLICY_COMPILER_CLIENT_H
#define JIT_POLICY_COMPILER_CLIENT_H

#include <pthread.h>
#include <sys/types.h>

#include "jit/region/request.h"
#include "support/host.h"

typedef struct CompilerClient {
    const Host *host;
    Machine *to_alert; /* If this is not null, the machine gets attention when a reply is there. */
    pthread_t thread;
    int socket;      /* Our end of the connection, or -1 if there is none. */
    bool busy;       /* A request has been made, and its reply has not been collected. */
    bool has_thread; /* `thread` has been started and not yet joined. */

    /* While a request is under way, the members from here on belong to its thread. */
    atomic_bool done; /* The thread sets this last of all. */
    int child_socket; /* The compiler's end of the connection until the compiler has been started, and otherwise -1. */
    pid_t pid;        /* The compiler's process until it has been reaped, and otherwise 0. */
    Bytes message;    /* The request, and then the reply. */
    Error error;      /* Why there is no reply, if there is none. */
} CompilerClient;

/*
 * Returns the allocated path of one of deckhand's own further programs. It is beside the running executable, as in the
 * build folder, or where it is installed.
 */
char *companion_find(const char *name);
/* Does that for the compiler, unless the host names one. */
char *compiler_find(const Host *host);

/* Prepares a client, and starts nothing yet. */
void compiler_client_init(CompilerClient *client, const Host *host, Machine *to_alert);

/* Sends a request, and returns without waiting. The client must not be busy. */
void compiler_client_send(CompilerClient *client, const CompileRequest *request);

/* Returns whether the request has been answered, or has failed. */
bool compiler_client_is_done(const CompilerClient *client);

/* Waits up to a tenth of a second for the request to be done, and returns whether it is. */
bool compiler_client_wait(CompilerClient *client);

/* Takes the reply, waiting if need be. Fails if the compiler is missing, has died, or could not compile the region. */
bool compiler_client_collect(CompilerClient *client, CompileReply *reply, Error *error);

/*
 * Abandons any request and kills the compiler. The system takes a moment to tear the process down, so a caller with
 * other work to do should do it before compiler_client_close().
 */
void compiler_client_kill(CompilerClient *client);

/* Kills the compiler if that has not been done, reaps it, and frees everything. It may be called more than once. */
void compiler_client_close(CompilerClient *client);

#endif
