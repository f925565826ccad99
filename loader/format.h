/*
 * format.h - what kind of file this is, judged by its content alone.
 */
#ifndef LOADER_FORMAT_H
#define LOADER_FORMAT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum FileFormat {
    /* Programs, and parts of programs. */
    FILE_DECK,
    FILE_HEX_DECK,
    FILE_STATEMENTS, /* linkage-editor statements as lines of text */
    FILE_LOAD_MODULE,
    FILE_Z390_MODULE,
    FILE_Z390_ALIAS, /* holds only the name of another module */
    FILE_SOURCE,     /* any text that is nothing else: only the assembler can tell more */
    /* Containers of members. */
    FILE_XMIT,
    FILE_UNLOAD,
    FILE_TAPE,
    FILE_ARCHIVE,
    /* Known only so that they can be refused by name. */
    FILE_EMPTY,
    FILE_RUINED_DECK,
    FILE_GOFF,
    FILE_PROGRAM_OBJECT,
    FILE_LISTING,
    FILE_JCL,
    FILE_ELF,
    FILE_COMPRESSED,
    FILE_UNKNOWN,
} FileFormat;

FileFormat file_format(const uint8_t *bytes, size_t size);

/* Such as "object deck" or "XMIT file". */
const char *file_format_name(FileFormat format);

bool file_format_is_container(FileFormat format);

/* Why a file of this format cannot be linked and what to do about it, or NULL if it can. */
const char *file_format_refusal(FileFormat format);

#endif
