#include "jobs/native/files/file_server.h"

#include <errno.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "extfh/spinner.h"
#include "svc/task/abend.h"

/* After so many, the step sees to its output, its time limit and its other processes. */
enum { MOST_ANSWERS_IN_A_ROW = 64 };

typedef struct FileClient {
    int socket; /* This is -1 once the process has ended. */
    pid_t process;
    bool has_routines; /* It has announced assembler routines. */
    Spinner spinner;
    FileChannel *channel;     /* This is null until its descriptor has come. */
    VEC(ProgramFile *) files; /* A file's number is its index. One that is closed is null. */
} FileClient;

bool file_server_open(FileServer *server, DdFiles *dd_files, Error *error)
{
    *server = (FileServer){.sets = dd_files->sets, .dd_files = dd_files};
    server->listener = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    /* Linux chooses a free abstract name for an address that has none. */
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    socklen_t size = sizeof address;
    if (server->listener < 0 || bind(server->listener, (struct sockaddr *)&address, sizeof address.sun_family) != 0 ||
        listen(server->listener, SOMAXCONN) != 0 ||
        getsockname(server->listener, (struct sockaddr *)&address, &size) != 0)
        return FAIL(error, "cannot make a socket for the program's files: %s", strerror(errno));
    memcpy(server->socket_name, address.sun_path + 1, SOCKET_NAME_SIZE - 1);
    return true;
}

static void free_file(ProgramFile **file)
{
    if (*file)
        program_file_free(*file);
    free(*file);
    *file = NULL;
}

static void free_client(FileClient *client)
{
    VEC_EACH (file, &client->files)
        free_file(file);
    VEC_FREE(&client->files);
    if (client->channel)
        munmap(client->channel, sizeof *client->channel);
    if (client->socket >= 0)
        close(client->socket);
    free(client);
}

void file_server_free(FileServer *server)
{
    VEC_EACH (client, &server->clients)
        free_client(*client);
    VEC_FREE(&server->clients);
    if (server->listener >= 0)
        close(server->listener);
    error_clear(&server->fault.cause);
}

/* Only the first fault ends the step, so any later one is a warning. */
static void take_fault(FileServer *server, const ProgramFile *file)
{
    if (server->fault.cause.message) {
        host_warn(server->sets->files.io.host, "%s", file->fault.cause.message);
        return;
    }
    error_format(&server->fault.cause, "%s", file->fault.cause.message);
    server->fault.abend_code = file->fault.abend_code;
    server->has_abended = file->fault.abend_code != 0;
}

static void close_file(FileServer *server, ProgramFile **file)
{
    ProgramFile *closed = *file;
    if (!closed)
        return;
    bool has_written = closed->dd && closed->description.mode != FILE_INPUT;
    if (program_file_close(closed) != FILE_OK ||
        (has_written && !dd_files_refresh(server->dd_files, closed->dd->name, &closed->fault.cause)))
        take_fault(server, closed);
    free_file(file);
}

static void close_files(FileServer *server, FileClient *client)
{
    VEC_EACH (file, &client->files)
        close_file(server, file);
}

void file_server_close_files(FileServer *server)
{
    VEC_EACH (client, &server->clients)
        close_files(server, *client);
}

static FileReply refuse_request(FileServer *server)
{
    error_format(&server->fault.cause, "the program has overwritten the storage of its file handler");
    return (FileReply){.status = FILE_PERMANENT_ERROR};
}

static bool is_sound(const FileDescription *description)
{
    if (description->ddname[CHANNEL_NAME_SIZE - 1] || description->organization > FILE_RELATIVE ||
        description->mode > FILE_EXTEND || description->longest > CHANNEL_LONGEST_RECORD ||
        description->key_count > CHANNEL_MOST_KEYS)
        return false;
    for (size_t i = 0; i < CHANNEL_MOST_KEYS; i++)
        if ((uint64_t)description->keys[i].offset + description->keys[i].length > description->longest)
            return false;
    return true;
}

static FileReply open_file(FileServer *server, FileClient *client, const FileRequest *request, const uint8_t *data)
{
    FileDescription description;
    if (request->length != sizeof description)
        return refuse_request(server);
    memcpy(&description, data, sizeof description);
    if (!is_sound(&description))
        return refuse_request(server);
    if (!dd_files_collect(server->dd_files, description.ddname, &server->fault.cause))
        return (FileReply){.status = FILE_PERMANENT_ERROR};
    ProgramFile *file = alloc_zeroed(1, sizeof *file);
    FileReply reply = {.status = program_file_open(file, server->sets, server->dd_files->rules, &description)};
    if (reply.status == FILE_PERMANENT_ERROR)
        take_fault(server, file);
    if (!file_status_is_success(reply.status)) {
        free_file(&file);
        return reply;
    }
    while (reply.file < client->files.count && client->files.items[reply.file])
        reply.file++;
    if (reply.file == client->files.count)
        VEC_PUSH(&client->files, NULL);
    client->files.items[reply.file] = file;
    reply.may_queue = file->works_in_batches && description.mode != FILE_INPUT;
    return reply;
}

static FileReply lend_dd(FileServer *server, FileClient *client, const FileRequest *request, const uint8_t *data)
{
    char ddname[CHANNEL_NAME_SIZE] = "", *definition;
    if (request->length >= sizeof ddname)
        return refuse_request(server);
    memcpy(ddname, data, request->length);
    if (!dd_files_lend(server->dd_files, ddname, &definition, &server->fault.cause) || !definition)
        return (FileReply){0};
    FileReply reply = {.records = (uint32_t)strlen(definition) + 1};
    memcpy(client->channel->records, definition, reply.records);
    free(definition);
    return reply;
}

/* The abend of a program that a script has started is for the script to deal with. */
static void note_ending(FileServer *server, FileClient *client, const FileRequest *request, const uint8_t *data)
{
    bool is_program = client->process == server->program;
    int length = (int)MIN(request->length, (uint32_t)CHANNEL_WORDS_SIZE);
    if (request->verb == FILE_VERB_RETURN) {
        server->has_return_code = server->has_return_code || is_program;
        server->return_code = is_program ? (uint32_t)request->number : server->return_code;
    } else if (is_program || request->verb == FILE_VERB_GIVE_UP) {
        error_format(&server->fault.cause, "%.*s", length, data);
        server->fault.abend_code = (uint32_t)request->number;
        server->has_abended = request->verb == FILE_VERB_ABEND;
        return;
    } else {
        char code[ABEND_NAME_SIZE];
        abend_name(code, (uint32_t)request->number);
        host_warn(server->sets->files.io.host, "abend %s: %.*s", code, length, data);
    }
    close_files(server, client);
}

static FileReply carry_out(FileServer *server, FileClient *client, const FileRequest *request, const uint8_t *data)
{
    if (request->verb == FILE_VERB_OPEN)
        return open_file(server, client, request, data);
    if (request->verb == FILE_VERB_ASK_ORDER) {
        CobolConversions conversions;
        conversions_init(&conversions, server->sets->files.io.codepage, false);
        memcpy(client->channel->records, conversions.to_guest.text, CHANNEL_ORDER_BYTES);
        return (FileReply){0};
    }
    if (request->verb == FILE_VERB_BORROW)
        return lend_dd(server, client, request, data);
    if (request->verb == FILE_VERB_ANNOUNCE_ROUTINES) {
        client->has_routines = true;
        return (FileReply){0};
    }
    if (request->verb >= FILE_VERB_RETURN && request->verb <= FILE_VERB_GIVE_UP) {
        note_ending(server, client, request, data);
        return (FileReply){0};
    }
    if (request->verb > FILE_VERB_GIVE_UP || request->file >= client->files.count ||
        !client->files.items[request->file])
        return refuse_request(server);
    ProgramFile **file = &client->files.items[request->file];
    if (request->verb == FILE_VERB_CLOSE) {
        close_file(server, file);
        return (FileReply){0};
    }
    FileReply reply = program_file_serve(*file, request, data, client->channel->records);
    if (reply.status == FILE_PERMANENT_ERROR) {
        take_fault(server, *file);
        free_file(file);
    }
    return reply;
}

static void empty_queue(FileServer *server, FileClient *client)
{
    FileChannel *channel = client->channel;
    uint64_t end = MIN((uint64_t)channel->queued, (uint64_t)CHANNEL_AREA_BYTES);
    for (uint64_t at = 0; at < end && !server->fault.cause.message;) {
        FileRequest request = {0};
        memcpy(&request, channel->queue + at, MIN(sizeof request, end - at));
        const uint8_t *data = channel->queue + at + sizeof request;
        at += sizeof request + request.length;
        channel->reply = at > end ? refuse_request(server) : carry_out(server, client, &request, data);
    }
    channel->queued = 0;
}

/* Takes the byte that brings the channel's descriptor. Returns false if it has not. */
static bool receive_channel(FileClient *client)
{
    int memory;
    char byte;
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof memory)];
    struct msghdr message = {.msg_iov = &(struct iovec){.iov_base = &byte, .iov_len = 1},
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof control};
    if (recvmsg(client->socket, &message, MSG_CMSG_CLOEXEC | MSG_DONTWAIT) != 1 || !CMSG_FIRSTHDR(&message))
        return false;
    memcpy(&memory, CMSG_DATA(CMSG_FIRSTHDR(&message)), sizeof memory);
    struct stat file;
    void *channel = fstat(memory, &file) == 0 && file.st_size == sizeof *client->channel
                        ? mmap(NULL, sizeof *client->channel, PROT_READ | PROT_WRITE, MAP_SHARED, memory, 0)
                        : MAP_FAILED;
    close(memory);
    client->channel = channel == MAP_FAILED ? NULL : channel;
    return client->channel != NULL;
}

static bool runs_routines(const FileClient *client)
{
    return client->has_routines && client->socket >= 0;
}

static void end_routines(const FileClient *client)
{
    if (runs_routines(client) && client->process > 0)
        kill(client->process, CHANNEL_LAST_SIGNAL);
}

/* A COBOL program that has met a fault gets no reply, and so does nothing more. */
static void answer(FileServer *server, FileClient *client)
{
    FileChannel *channel = client->channel;
    uint32_t asked = channel->asked;
    if (asked == channel->answered)
        return;
    empty_queue(server, client);
    if (server->fault.cause.message) {
        if (!channel->is_borrowing)
            return;
        end_routines(client);
        channel->has_failed = true;
    }
    channel->answered = asked;
    if (channel->program_may_sleep)
        (void)send(client->socket, "", 1, MSG_NOSIGNAL | MSG_DONTWAIT);
}

/* Returns false if the process has ended. */
static bool serve_client(FileServer *server, FileClient *client)
{
    FileChannel *channel = client->channel;
    if (!channel)
        return receive_channel(client);
    char bytes[CHANNEL_MOST_WAKINGS];
    if (recv(client->socket, bytes, sizeof bytes, MSG_DONTWAIT) <= 0) {
        empty_queue(server, client);
        return false;
    }
    channel->job_is_looking = true;
    for (unsigned turn = 0; turn < MOST_ANSWERS_IN_A_ROW && !server->fault.cause.message; turn++) {
        answer(server, client);
        if (!spin_while_equal(&client->spinner, &channel->asked, channel->answered))
            break;
    }
    channel->job_is_looking = false;
    /* No byte will come for a request that was made while the job was looking. */
    answer(server, client);
    return true;
}

static void accept_client(FileServer *server)
{
    int socket = accept4(server->listener, NULL, NULL, SOCK_CLOEXEC);
    if (socket < 0)
        return;
    struct ucred peer;
    socklen_t size = sizeof peer;
    if (getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &size) != 0 || peer.uid != geteuid()) {
        close(socket);
        return;
    }
    FileClient *client = alloc_zeroed(1, sizeof *client);
    *client = (FileClient){.socket = socket, .process = peer.pid};
    VEC_PUSH(&server->clients, client);
}

void file_server_watch(const FileServer *server, PollList *list)
{
    VEC_PUSH(list, (struct pollfd){.fd = server->listener, .events = POLLIN});
    VEC_EACH (client, &server->clients)
        VEC_PUSH(list, (struct pollfd){.fd = (*client)->socket, .events = POLLIN});
}

void file_server_serve(FileServer *server, const struct pollfd *results)
{
    size_t kept = 0;
    for (size_t i = 0; i < server->clients.count; i++) {
        FileClient *client = server->clients.items[i];
        if (results[1 + i].revents && !serve_client(server, client)) {
            close(client->socket);
            client->socket = -1;
        }
        /* The files of the step's own program wait, since it is not yet known whether that has abended. */
        if (client->socket < 0 && client->process != server->program) {
            close_files(server, client);
            free_client(client);
        } else {
            server->clients.items[kept++] = client;
        }
    }
    server->clients.count = kept;
    if (results[0].revents)
        accept_client(server);
}

void file_server_end_routines(const FileServer *server)
{
    VEC_EACH (client, &server->clients)
        end_routines(*client);
}

bool file_server_has_routines(const FileServer *server)
{
    VEC_EACH (client, &server->clients)
        if (runs_routines(*client))
            return true;
    return false;
}

void file_server_drain(FileServer *server)
{
    VEC_EACH (client, &server->clients)
        if ((*client)->channel)
            empty_queue(server, *client);
}
