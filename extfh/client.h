/*
 * client.h - the program's end of the channel. It connects at its first use, and ends the process if the job has gone.
 */
#ifndef EXTFH_CLIENT_H
#define EXTFH_CLIENT_H

#include "extfh/channel.h"

/* The library has hidden names, but for those that have this. */
#define EXTFH_EXPORT __attribute__((visibility("default")))

/* Adds a request to the queue, with its `length` bytes of data. */
void client_queue(const FileRequest *request, const void *data);
/* Does the same, and waits for the reply. The channel's reply and records last until the next request. */
const FileChannel *client_ask(const FileRequest *request, const void *data);

/* Asks for CHANNEL_LAST_SIGNAL before the process abends or is killed. */
void client_announce_routines(void);

/* Has the job close the files that are still open, and tells it the return code. */
void client_return(int code);
/* These two end the process, and give the cause in the manner of printf(). */
_Noreturn void client_abend(uint32_t completion_code, const char *format, ...) __attribute__((format(printf, 2, 3)));
_Noreturn void client_give_up(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
