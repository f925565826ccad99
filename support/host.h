/*
 * host.h - what the process that embeds deckhand lends to a run: streams, a place for messages, and an environment.
 *
 * Library code reaches the process only through a Host. It never uses descriptors 0 to 2, stdio's standard streams or
 * getenv() directly, so several runs can go on at once in one process, each with a Host of its own.
 */
#ifndef SUPPORT_HOST_H
#define SUPPORT_HOST_H

#include <stdbool.h>
#include <sys/types.h>

/* A Host, and all that it points at, must outlive every run that is given it. */
typedef struct Host {
    /* The descriptors of the program's standard input, output and error. They stay the host's to close. */
    int input, output, error;

    /*
     * Receives each of deckhand's own warnings, as one printable line without a prefix or a newline. If this is null,
     * the line is written to `error` behind "deckhand: ".
     */
    void (*message)(void *context, const char *text);

    /* The environment as "NAME=value" strings with a null behind the last. A null pointer is an empty environment. */
    char *const *environment;

    /*
     * The program may reach only the files that the run's options name: none by a variable, by a path of its own, or by
     * lying beside its own files.
     */
    bool confined;

    /* The path of the compiler, deckhand-jit. If this is null, it is sought from the running executable's directory. */
    const char *compiler_path;

    /*
     * Called on a timer thread, again and again, once a run has passed its time limit. It should make a system call in
     * which the run's thread is blocked fail with EINTR, which takes a signal that only the host may choose. If this is
     * null, a run stops on time unless it is blocked in writing to a pipe or a device, or in opening a device.
     */
    void (*break_blocked_call)(void *context);

    /* The first argument of the functions above. */
    void *context;
} Host;

/* Returns a Host with the process's own standard streams and environment. */
Host host_of_process(void);

/* Sends the host a message in the manner of printf(). */
void host_warn(const Host *host, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Writes text to the host's error stream. If that fails there is nobody left to tell. */
void host_write_error(const Host *host, const void *text, size_t size);

/* Returns the value of a variable in the host's environment, or null if it has none of that name. */
const char *host_getenv(const Host *host, const char *name);

#endif
