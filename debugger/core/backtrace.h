/*
 * backtrace.h - how the program came to an instruction: the chain of calls, and the last branches that it took.
 *
 * The machine has no stack, so the calls are read from the chain of save areas that the standard linkage keeps in R13,
 * and from the linkage stack. A program may have overwritten its save areas, so nothing in them is trusted.
 */
#ifndef DEBUGGER_CORE_BACKTRACE_H
#define DEBUGGER_CORE_BACKTRACE_H

#include "debugger/core/debuggee.h"

enum { EYE_CATCHER_SIZE = 33 };

/* A CallFrame is one routine that has been called and has not returned. */
typedef struct CallFrame {
    uint64_t address; /* The innermost routine has come to this instruction, and each other has made its call here. */
    bool has_save_area;
    uint32_t save_area;
    bool has_eye_catcher; /* The routine has its name at its entry point, where the SAVE macro puts it. */
    char eye_catcher[EYE_CATCHER_SIZE];
    uint64_t gpr[16]; /* A routine that has made a call had these registers, if the callee has saved them all. */
} CallFrame;

typedef enum BacktraceEnd {
    BACKTRACE_COMPLETE,  /* The last frame has no caller that can be found. */
    BACKTRACE_CIRCULAR,  /* The chain of save areas leads back to one that it has passed. */
    BACKTRACE_TRUNCATED, /* There are more calls than were asked for. */
} BacktraceEnd;

typedef struct Backtrace {
    VEC(CallFrame) frames; /* The innermost frame comes first. The caller frees the vector. */
    BacktraceEnd end;
} Backtrace;

/* Returns up to `most` frames for the instruction at an address, which ran or is to run with the given registers. */
Backtrace backtrace_collect(const Debuggee *debuggee, const Cpu *cpu, uint64_t address, uint64_t most);

typedef struct TakenBranch {
    uint32_t from, to;
    bool gap_follows; /* Translated code may have taken branches after this one without recording them. */
} TakenBranch;

typedef VEC(TakenBranch) TakenBranches;

/* Returns up to `most` of the latest branches, oldest first. They are recorded only during a debugging session. */
TakenBranches backtrace_branches(const Debuggee *debuggee, unsigned most);

#endif
