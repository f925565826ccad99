/*
 * file_server.h - the job's end of extfh/channel.h: it carries out the requests of a step's processes.
 *
 * Only processes of the same user may connect. A program's stray stores may reach its channel, so all there is checked.
 */
#ifndef JOBS_NATIVE_FILES_FILE_SERVER_H
#define JOBS_NATIVE_FILES_FILE_SERVER_H

#include <poll.h>

#include "jobs/native/files/dd_files.h"
#include "jobs/native/files/program_file.h"

enum { SOCKET_NAME_SIZE = 16 };

typedef VEC(struct pollfd) PollList;

typedef struct FileServer {
    DataSets *sets;
    DdFiles *dd_files; /* A script's copy of a data set is kept in step with what its COBOL programs see. */
    int listener;
    char socket_name[SOCKET_NAME_SIZE];
    VEC(struct FileClient *) clients;

    /* The owner sets this to the process of the step's program. Any other is one that the program has started. */
    pid_t program;
    bool has_return_code; /* That process has sent its whole return code. */
    uint32_t return_code;
    StepFault fault;  /* Once this has a cause, the step must end, and nothing more is carried out. */
    bool has_abended; /* The fault is an abend, which may have the code 0. */
} FileServer;

/* The server needs file_server_free() whatever the result. */
bool file_server_open(FileServer *server, DdFiles *dd_files, Error *error);
/* The data sets of files that are still open stay as they were. */
void file_server_free(FileServer *server);

/* Adds the descriptors for which the server waits. */
void file_server_watch(const FileServer *server, PollList *list);
/* Does what is due, by the results of poll() for those descriptors. */
void file_server_serve(FileServer *server, const struct pollfd *results);

/* Tells the processes that have assembler routines to complete those routines' data sets, and to exit. */
void file_server_end_routines(const FileServer *server);
/* Tells whether such a process is still there. */
bool file_server_has_routines(const FileServer *server);

/* Carries out what the processes, which have ended, have left in their queues. */
void file_server_drain(FileServer *server);
/* Closes the files that they have left open. A failure becomes the fault, unless there is one already. */
void file_server_close_files(FileServer *server);

#endif
