/*
 * reader.h - the state of one reading of a job, text that knows where it came from, and the reporting of faults.
 */
#ifndef JOBS_JCL_READER_H
#define JOBS_JCL_READER_H

#include "jobs/jcl/jcl.h"

enum {
    JCL_DEEPEST_NESTING = 15, /* This is z/OS's limit for procedures, for INCLUDE members and for IF. */
    JCL_MOST_STEPS = 10000,
    JCL_MOST_DDS = 3273, /* This is z/OS's limit for the DD statements of a step. */
    JCL_MOST_ERRORS = 100,
    /* Procedures can multiply a short job, so all that expansion makes counts against this many characters. */
    JCL_MOST_CHARACTERS = 4000000,
};

/* One line of a file. */
typedef struct JclCard {
    const char *path;
    uint32_t line;    /* Lines count from 1. */
    const char *text; /* The line is in UTF-8. */
    Record ebcdic;    /* If the file is EBCDIC, these are the line's own bytes. Otherwise `bytes` is null. */
} JclCard;

typedef struct JclPosition {
    const JclCard *card;
    uint32_t column; /* Columns count from 1. */
} JclPosition;

/* A character that substitution has made has the position of its symbol. */
typedef struct JclCharacter {
    uint32_t code; /* This is the character's number in Unicode. */
    JclPosition position;
} JclCharacter;

typedef VEC(JclCharacter) JclCharacters;

typedef struct JclText {
    const JclCharacter *characters;
    size_t length;
    JclPosition start; /* An empty text has a position too. */
} JclText;

/* The call of a procedure that is being expanded. */
typedef struct JclCall {
    JclPosition position;
    char step_name[NAME_SIZE];   /* This is the name on the EXEC statement, which may be empty. */
    const struct JclCall *outer; /* It is null for a call in the job itself. */
} JclCall;

/* What a backward reference needs to know of a step, beyond its names. */
typedef struct JclStepOrigin {
    const JclCall *call; /* The step's EXEC statement is in the procedure of this call, or in the job if it is null. */
} JclStepOrigin;

typedef struct JclReader {
    const JclOptions *options;
    JclJob *job;
    VEC(JclStepOrigin) origins; /* There is one for each step of the job. */
    const JclCall *call;        /* This is the innermost call, or null. */
    unsigned errors, made_up_names;
    size_t characters_made;
    bool lacks_steps;        /* A procedure could not be expanded, so a reference to its steps is no further fault. */
    bool has_lone_procedure; /* The file is a procedure, and no job. */
    bool gave_up;            /* A limit has been passed. Nothing more is expanded or reported. */
} JclReader;

DiagnosticLocation jcl_location(JclPosition position);

/* Reports an error in the manner of printf(), and returns false. */
bool jcl_error(JclReader *reader, JclPosition position, const char *format, ...) __attribute__((format(printf, 3, 4)));
void jcl_warn(JclReader *reader, JclPosition position, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* Counts characters against JCL_MOST_CHARACTERS. Returns false, after an error, if they pass it. */
bool jcl_charge(JclReader *reader, JclPosition position, size_t characters);

/* Returns a copy that lasts as long as the job. */
void *jcl_keep(JclReader *reader, const void *bytes, size_t size) __attribute__((returns_nonnull));
/* Returns the characters as a text that lasts as long as the job, and frees the VEC. */
JclText jcl_keep_text(JclReader *reader, JclCharacters *characters, JclPosition start);

/* Returns the character at an index, or 0 past the end. */
static inline uint32_t jcl_code_at(JclText text, size_t index)
{
    return index < text.length ? text.characters[index].code : 0;
}

/* Returns the position of the character at an index, or the one behind the text. */
JclPosition jcl_position_at(JclText text, size_t index);
/* Returns the characters from `from` up to `end`. */
JclText jcl_slice(JclText text, size_t from, size_t end);
/* Returns the index of a character's first occurrence, or the text's length. */
size_t jcl_index_of(JclText text, uint32_t code);
bool jcl_text_is(JclText text, const char *ascii);
/* Returns the text as it is written, in UTF-8. The string lasts as long as the job. */
const char *jcl_string(JclReader *reader, JclText text);

/* Names are made of capitals, digits and the national characters @, # and $. */
static inline bool jcl_is_name_character(uint32_t code)
{
    return (code >= '@' && code <= 'Z') || (code >= '0' && code <= '9') || code == '#' || code == '$';
}

/* Copies a name of 1 to 8 such characters, of which the first is no digit. `what` is for the error: "a step". */
bool jcl_take_name(JclReader *reader, JclText text, const char *what, char name[NAME_SIZE]);

#endif
