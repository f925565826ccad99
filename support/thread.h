/*
 * thread.h - a helper thread that leaves all signals to the main one.
 */
#ifndef SUPPORT_THREAD_H
#define SUPPORT_THREAD_H

#include <pthread.h>
#include <stdbool.h>

/* With a small stack. False if the host refuses. */
bool thread_start(pthread_t *thread, void *(*body)(void *), void *argument);

#endif
