/*
 * process.h - the process of a step's program. It leads a group of its own, so that all that it starts can be ended.
 */
#ifndef JOBS_NATIVE_PROCESS_H
#define JOBS_NATIVE_PROCESS_H

#include "api/options.h"

typedef struct StepProcess {
    pid_t id;
    int watcher; /* This descriptor becomes readable when the process ends. It is -1 on a system that has none. */
} StepProcess;

/* Both lists end with a null, and the first argument is the path. The process gets no descriptors but the three. */
bool step_process_start(StepProcess *process, const Strings *arguments, const Strings *environment,
                        const int standard[3], Error *error);

bool step_process_has_ended(const StepProcess *process);
/* Asks the whole group to end. */
void step_process_terminate(const StepProcess *process);
/* Kills what is left of the group, and returns the process's status as waitpid() gives it. */
int step_process_finish(StepProcess *process);

#endif
