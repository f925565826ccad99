#include "support/host.h"

#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "support/alloc.h"
#include "support/printable.h"

Host host_of_process(void)
{
    return (Host){.input = STDIN_FILENO, .output = STDOUT_FILENO, .error = STDERR_FILENO, .environment = environ};
}

void host_warn(const Host *host, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = printable_format(format, arguments);
    va_end(arguments);
    if (host->message) {
        host->message(host->context, text);
    } else {
        char *line = alloc_format("deckhand: %s\n", text);
        host_write_error(host, line, strlen(line));
        free(line);
    }
    free(text);
}

/* The signal goes to the thread that writes, so that thread can block it and then take it before anybody sees it. */
ssize_t host_write(const Host *host, int descriptor, const void *bytes, size_t size)
{
    if (!host->suppresses_sigpipe)
        return write(descriptor, bytes, size);
    sigset_t only_sigpipe, former_mask, pending;
    sigemptyset(&only_sigpipe);
    sigaddset(&only_sigpipe, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &only_sigpipe, &former_mask);
    sigpending(&pending);

    ssize_t written = write(descriptor, bytes, size);
    int cause = errno;
    /* A write that the reader's leaving cuts short raises the signal too. One that was pending before is the host's. */
    if (written != (ssize_t)size && !sigismember(&pending, SIGPIPE))
        sigtimedwait(&only_sigpipe, NULL, &(struct timespec){0});
    pthread_sigmask(SIG_SETMASK, &former_mask, NULL);
    errno = cause;
    return written;
}

void host_write_error(const Host *host, const void *text, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t written = host_write(host, host->error, (const char *)text + done, size - done);
        if (written < 0)
            return;
        done += (size_t)written;
    }
}

const char *host_getenv(const Host *host, const char *name)
{
    size_t length = strlen(name);
    for (char *const *variable = host->environment; variable && *variable; variable++)
        if (strncmp(*variable, name, length) == 0 && (*variable)[length] == '=')
            return *variable + length + 1;
    return NULL;
}
