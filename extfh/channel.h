/*
 * channel.h - how a program's process asks the job for its records.
 *
 * The job has the data sets, so a program that crashes loses nothing that it has written. The program connects to the
 * socket that CHANNEL_VARIABLE names, and sends the descriptor of a FileChannel in shared memory. It then adds requests
 * to the queue there. When it needs a reply it adds to `asked`; the job carries out all that is queued, replies to the
 * last request, and sets `answered`. Each wakes the other with a byte on the socket, unless that is known to be
 * looking. What is still queued when the process ends is carried out then.
 *
 * Both sides come from one build, so this is no stored format.
 */
#ifndef EXTFH_CHANNEL_H
#define EXTFH_CHANNEL_H

#include <signal.h>
#include <stdbool.h>
#include <stdint.h>

/* The value is a name in the abstract namespace of Unix sockets, without its leading zero byte. */
#define CHANNEL_VARIABLE "DECKHAND_STEP_SOCKET"

enum {
    CHANNEL_BATCH_BYTES = 64 << 10, /* Sequential records are gathered until they have about so many bytes. */
    CHANNEL_LONGEST_RECORD = 1 << 20,
    CHANNEL_AREA_BYTES = CHANNEL_LONGEST_RECORD + 2 * CHANNEL_BATCH_BYTES,
    CHANNEL_MOST_KEYS = 64,
    CHANNEL_MOST_WAKINGS = 64, /* A byte may come when its news is known already, so several are taken at once. */
    CHANNEL_NAME_SIZE = 9,
    CHANNEL_ORDER_BYTES = 256,
    CHANNEL_WORDS_SIZE = 256,
};

/* A COBOL program that sends no return code exits with one of these, as deckhand would, once the cause has been told.
 */
enum { PROCESS_HAS_ABENDED = 254, PROCESS_HAS_FAILED = 255 };

/*
 * A process that has announced assembler routines has data sets of its own. If it is still there when the step ends,
 * it gets this signal, and has so many seconds to complete them and exit.
 */
enum { CHANNEL_LAST_SIGNAL = SIGPWR, CHANNEL_SECONDS_TO_COMPLETE = 60 };

/* COBOL's file statuses, with the meanings that IBM's compilers give them. */
typedef enum FileStatus {
    FILE_OK = 0,
    FILE_OK_DUPLICATE = 2,
    FILE_OK_OTHER_LENGTH = 4,
    FILE_OK_ABSENT = 5,
    FILE_OK_NO_REEL = 7,
    FILE_AT_END = 10,
    FILE_NUMBER_TOO_LARGE = 14,
    FILE_OUT_OF_SEQUENCE = 21,
    FILE_DUPLICATE_KEY = 22,
    FILE_NO_RECORD = 23,
    FILE_OUT_OF_BOUNDS = 24,
    FILE_PERMANENT_ERROR = 30,
    FILE_UNAVAILABLE = 35,
    FILE_MODE_REFUSED = 37,
    FILE_CONFLICTING_ATTRIBUTES = 39,
    FILE_ALREADY_OPEN = 41,
    FILE_NOT_OPEN = 42,
    FILE_NOTHING_READ = 43,
    FILE_BAD_LENGTH = 44,
    FILE_NO_POSITION = 46,
    FILE_NOT_FOR_INPUT = 47,
    FILE_NOT_FOR_OUTPUT = 48,
    FILE_NOT_FOR_UPDATE = 49,
    FILE_LOGIC_ERROR = 92,
    FILE_IN_USE = 93,
    FILE_NO_DD = 96,
} FileStatus;

static inline bool file_status_is_success(FileStatus status)
{
    return status < FILE_AT_END;
}

/* The values of these two types are those of an FCD. */
typedef enum FileOrganization { FILE_OF_LINES, FILE_SEQUENTIAL, FILE_INDEXED, FILE_RELATIVE } FileOrganization;
typedef enum FileOpenMode { FILE_INPUT, FILE_OUTPUT, FILE_I_O, FILE_EXTEND } FileOpenMode;

typedef struct RecordKey {
    uint32_t offset, length;
} RecordKey;

/* What the program's SELECT, FD and OPEN say of a file. */
typedef struct FileDescription {
    char ddname[CHANNEL_NAME_SIZE];
    FileOrganization organization;
    FileOpenMode mode;
    bool has_sequential_access;
    bool is_optional;
    bool has_ebcdic_signs;       /* The program was compiled with -fsign=EBCDIC. */
    bool has_collating_sequence; /* It does not compare text in the order of ASCII. */
    uint32_t shortest, longest;  /* These are the lengths of its records. */
    uint32_t key_count;
    RecordKey keys[CHANNEL_MOST_KEYS]; /* The RECORD KEY is first. */
} FileDescription;

/* The comments say what follows a request as its data. */
typedef enum FileVerb {
    FILE_VERB_OPEN, /* A FileDescription. */
    FILE_VERB_CLOSE,
    FILE_VERB_READ_NEXT,
    FILE_VERB_READ, /* The record area, which holds the key. So it is for the next four too. */
    FILE_VERB_START_EQUAL,
    FILE_VERB_START_NOT_LESS,
    FILE_VERB_START_GREATER,
    FILE_VERB_DELETE,
    FILE_VERB_WRITE,     /* The record. */
    FILE_VERB_REWRITE,   /* The record. */
    FILE_VERB_ASK_ORDER, /* The channel's `records` get the byte of EBCDIC for each byte of ISO 8859-1. */
    FILE_VERB_BORROW,    /* A DD's name. The reply's `records` are what deckhand_borrow_dd() returns, if anything. */
    FILE_VERB_ANNOUNCE_ROUTINES,
    /* The rest end the process. */
    FILE_VERB_RETURN,  /* `number` is the return code. */
    FILE_VERB_ABEND,   /* The cause in words. `number` is the completion code. */
    FILE_VERB_GIVE_UP, /* What the program has asked for and cannot have, in words. */
} FileVerb;

/* The ADVANCING phrase of a WRITE. It is zeroed if there is none. */
typedef struct Advancing {
    bool is_given;
    bool is_before; /* The record is printed before the paper moves. */
    bool to_page;
    uint32_t lines;
} Advancing;

typedef struct FileRequest {
    FileVerb verb;
    uint32_t file;       /* The reply to the OPEN gave this number. */
    uint32_t length;     /* So many bytes of data follow. */
    uint32_t key;        /* A search is by the key at this index of the description. */
    uint32_t key_length; /* A START compares so many of its bytes. */
    Advancing advancing;
    uint64_t number; /* This is the RELATIVE KEY. */
} FileRequest;

/* A record that has been read. Its bytes follow it. */
typedef struct ChannelRecord {
    uint32_t length;
    FileStatus status;
} ChannelRecord;

typedef struct FileReply {
    FileStatus status;
    uint32_t file;  /* OPEN gives the file this number. */
    bool may_queue; /* OPEN says that a WRITE of a valid length needs no reply. */
    uint32_t
        records; /* A READ has put so many bytes of records in the channel. Later READs take those after the first. */
    uint64_t number; /* The record that was read or written has this relative number. */
} FileReply;

typedef struct FileChannel {
    _Atomic uint64_t queued; /* So many bytes of whole requests are in the queue. */
    _Atomic uint32_t asked, answered;
    _Atomic bool job_is_looking, program_may_sleep;
    _Atomic bool is_borrowing; /* A routine waits, which cannot be left there. So it gets a reply even after a fault. */
    _Atomic bool has_failed;   /* That has happened, and the reply means nothing. */
    FileReply reply;
    uint8_t queue[CHANNEL_AREA_BYTES];
    uint8_t records[CHANNEL_AREA_BYTES];
} FileChannel;

#endif
