/* thread.h - a background thread that blocks every signal, so that signals reach only the host's own threads. */
#ifndef SUPPORT_THREAD_H
#define SUPPORT_THREAD_H

#include <pthread.h>
#include <stdbool.h>

/* Starts `body(argument)` on a thread with a stack of 256 KiB. Returns false if the host refuses. */
bool thread_start(pthread_t *thread, void *(*body)(void *), void *argument);
/* Does the same with a stack of so many bytes. */
bool thread_start_with_stack(pthread_t *thread, size_t stack_bytes, void *(*body)(void *), void *argument);

#endif
