/*
 * invocation.h - the arguments and the environment with which a Linux program is started.
 */
#ifndef JOBS_NATIVE_INVOCATION_H
#define JOBS_NATIVE_INVOCATION_H

#include "jobs/native/files/dd_files.h"
#include "jobs/native/linux_program.h"

/* Each list ends with a null, and owns its strings. */
typedef struct LinuxInvocation {
    Strings arguments, environment;
} LinuxInvocation;

/* `socket_name` is that of the file server. The invocation is the caller's to free either way. */
bool linux_invocation_prepare(LinuxInvocation *invocation, const LinuxProgram *program, const RunOptions *options,
                              const DdFiles *files, const char *socket_name, Error *error);
void linux_invocation_free(LinuxInvocation *invocation);

#endif
