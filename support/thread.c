#include "support/thread.h"

#include <signal.h>

enum { STACK_BYTES = 256 << 10 };

bool thread_start(pthread_t *thread, void *(*body)(void *), void *argument)
{
    return thread_start_with_stack(thread, STACK_BYTES, body, argument);
}

bool thread_start_with_stack(pthread_t *thread, size_t stack_bytes, void *(*body)(void *), void *argument)
{
    pthread_attr_t attributes;
    sigset_t all;
    sigfillset(&all);
    if (pthread_attr_init(&attributes))
        return false;
    int failure = pthread_attr_setstacksize(&attributes, stack_bytes);
    if (!failure)
        failure = pthread_attr_setsigmask_np(&attributes, &all);
    if (!failure)
        failure = pthread_create(thread, &attributes, body, argument);
    pthread_attr_destroy(&attributes);
    return !failure;
}
