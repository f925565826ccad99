#include "support/host.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "support/alloc.h"
#include "support/printable.h"
#include "support/write_signals.h"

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

void host_write_error(const Host *host, const void *text, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t written = write_without_signals(host->error, (const char *)text + done, size - done);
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
