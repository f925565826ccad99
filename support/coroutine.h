/*
 * coroutine.h - a function on a stack of its own, which can be left in the middle and taken up again later.
 *
 * It runs on the thread that resumes it. It must not yield from within a fatal_guard(), since the guards of a thread
 * form one chain.
 */
#ifndef SUPPORT_COROUTINE_H
#define SUPPORT_COROUTINE_H

typedef struct Coroutine Coroutine;

/* The body begins at the first resumption, and must never return. */
typedef void CoroutineBody(void *context);

/* Returns null if the host has no room for the stack, which is as large as a thread's usually is. */
Coroutine *coroutine_new(CoroutineBody *body, void *context);
/* Frees a coroutine that is not running, wherever its body stands. */
void coroutine_free(Coroutine *coroutine);

/* Runs the body until it yields. */
void coroutine_resume(Coroutine *coroutine);
/* The body calls this to make coroutine_resume() return. It returns itself at the next resumption. */
void coroutine_yield(Coroutine *coroutine);

#endif
