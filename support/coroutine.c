/* The switch is written in assembly language, since swapcontext() makes a system call each time for the signal mask. */
#include "support/coroutine.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "support/alloc.h"

/* AddressSanitizer must be told of each change of stack. These are null in a process that lacks it. */
__attribute__((weak)) void sanitizer_start_switch(void **own_frames, const void *bottom, size_t size) //
    __asm__("__sanitizer_start_switch_fiber");
__attribute__((weak)) void sanitizer_finish_switch(void *own_frames, const void **former_bottom, size_t *former_size) //
    __asm__("__sanitizer_finish_switch_fiber");
__attribute__((weak)) void sanitizer_unpoison(void *bytes, size_t size) __asm__("__asan_unpoison_memory_region");

/* A stack is mapped with a guard below it, which is wide enough to stop a function with a large frame too. */
enum { STACK_BYTES = 8 << 20, GUARD_BYTES = 1 << 20, MAPPED_BYTES = GUARD_BYTES + STACK_BYTES };

struct Coroutine {
    CoroutineBody *body;
    void *context;
    uint8_t *mapping;
    void *other_side; /* The stack pointer of whichever is not running: the body, or the code that has resumed it. */
    /* The stack of the code that has resumed the body, for the sanitizer. */
    const void *resumer_bottom;
    size_t resumer_size;
};

/* This lies at the stack pointer of the side that is not running. */
typedef struct SuspendedSide {
    uint64_t r15, r14, r13, r12, rbx, rbp;
    void (*return_address)(void);
} SuspendedSide;

/* Saves the registers that a function must preserve, exchanges the stack pointer for `*other`, and loads theirs. */
void coroutine_switch(void **other);
/* A new stack first returns to this, which calls r12(rbx). A debugger's backtrace ends here. */
void coroutine_first_frame(void);

__asm__(".pushsection .text\n"
        ".hidden coroutine_switch, coroutine_first_frame\n"
        ".globl coroutine_switch, coroutine_first_frame\n"
        "coroutine_switch:\n"
        "    push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15\n"
        "    mov (%rdi), %rax\n"
        "    mov %rsp, (%rdi)\n"
        "    mov %rax, %rsp\n"
        "    pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp\n"
        "    ret\n"
        "coroutine_first_frame:\n"
        "    .cfi_startproc\n"
        "    .cfi_undefined rip\n"
        "    mov %rbx, %rdi\n"
        "    call *%r12\n"
        "    ud2\n"
        "    .cfi_endproc\n"
        ".popsection\n");

static void begin(Coroutine *coroutine)
{
    if (sanitizer_finish_switch)
        sanitizer_finish_switch(NULL, &coroutine->resumer_bottom, &coroutine->resumer_size);
    coroutine->body(coroutine->context);
}

Coroutine *coroutine_new(CoroutineBody *body, void *context)
{
    Coroutine *coroutine = alloc_zeroed(1, sizeof *coroutine);
    uint8_t *mapping =
        mmap(NULL, MAPPED_BYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
    if (mapping == MAP_FAILED) {
        free(coroutine);
        return NULL;
    }
    /* Once this has been popped the stack pointer is a multiple of 16, as it must be before a call. */
    SuspendedSide *first = (SuspendedSide *)(mapping + MAPPED_BYTES) - 1;
    *coroutine = (Coroutine){.body = body, .context = context, .mapping = mapping, .other_side = first};
    if (mprotect(mapping + GUARD_BYTES, STACK_BYTES, PROT_READ | PROT_WRITE) != 0) {
        coroutine_free(coroutine);
        return NULL;
    }
    *first =
        (SuspendedSide){.r12 = (uintptr_t)begin, .rbx = (uintptr_t)coroutine, .return_address = coroutine_first_frame};
    return coroutine;
}

void coroutine_free(Coroutine *coroutine)
{
    /* The marks around the body's variables would otherwise outlast the mapping. */
    uint8_t *in_use = coroutine->other_side;
    if (sanitizer_unpoison)
        sanitizer_unpoison(in_use, (size_t)(coroutine->mapping + MAPPED_BYTES - in_use));
    munmap(coroutine->mapping, MAPPED_BYTES);
    free(coroutine);
}

void coroutine_resume(Coroutine *coroutine)
{
    void *own_frames = NULL;
    if (sanitizer_start_switch)
        sanitizer_start_switch(&own_frames, coroutine->mapping + GUARD_BYTES, STACK_BYTES);
    coroutine_switch(&coroutine->other_side);
    if (sanitizer_finish_switch)
        sanitizer_finish_switch(own_frames, NULL, NULL);
}

void coroutine_yield(Coroutine *coroutine)
{
    void *own_frames = NULL;
    if (sanitizer_start_switch)
        sanitizer_start_switch(&own_frames, coroutine->resumer_bottom, coroutine->resumer_size);
    coroutine_switch(&coroutine->other_side);
    if (sanitizer_finish_switch)
        sanitizer_finish_switch(own_frames, &coroutine->resumer_bottom, &coroutine->resumer_size);
}
