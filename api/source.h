/*
 * source.h - assembles source with the code page, the clock and the macro directories of a run's options.
 */
#ifndef API_SOURCE_H
#define API_SOURCE_H

#include "api/options.h"
#include "assembler/assembler.h"

/* Reads a file, and fails if its content shows that it is no source. The bytes are the caller's to free either way. */
bool source_read(const Host *host, const char *path, Bytes *source, Error *error);

typedef enum SourcePurpose {
    SOURCE_TO_RUN,  /* The assembly keeps a line table, and mere notes are not shown. */
    SOURCE_TO_MAP,  /* The same, for source that only describes data and so needs no END. */
    SOURCE_TO_DECK, /* Every diagnostic is shown. */
    SOURCE_TO_LIST, /* Every diagnostic is shown, and a listing is made. */
} SourcePurpose;

/*
 * Assembles the bytes, and writes the diagnostics to the host's error stream. The path names the source, and its
 * directory is searched for members. Returns null if an option is wrong; errors in the source are in the Assembly.
 */
Assembly *source_assemble(const RunOptions *options, SourcePurpose purpose, const char *path, const uint8_t *source,
                          size_t size, Error *error);

/* A receiver stores the results of an assembly, with or without errors. */
typedef struct SourceReceiver {
    void *context;
    bool (*receive)(void *context, const Assembly *assembly, Error *error);
    const MacroTracer *tracer; /* This follows the assembly, unless it is NULL. */
} SourceReceiver;

/* Does the same, and calls the receiver before any file that the source has punched is replaced. Either may fail. */
Assembly *source_assemble_for(const SourceReceiver *receiver, const RunOptions *options, SourcePurpose purpose,
                              const char *path, ByteSpan source, Error *error);

/* Returns the assembler's options as far as a run's decide them. They lend no files to macros. */
AssemblerOptions source_settings(const RunOptions *options, const char *path);
/*
 * Assembles with such settings, in the dialect that the source shows and in that dialect's code page. Nothing is
 * written. Returns null if the code page is wrong.
 */
Assembly *source_assemble_with(const RunOptions *options, AssemblerOptions settings, const char *path, ByteSpan source,
                               Error *error);

#endif
