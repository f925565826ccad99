/*
 * options.h - what the caller of the assembler chooses.
 */
#ifndef ASSEMBLER_CORE_OPTIONS_H
#define ASSEMBLER_CORE_OPTIONS_H

#include <stdbool.h>
#include <time.h>

#include "assembler/core/macro_files.h"
#include "assembler/core/tracer.h"
#include "assembler/source/member_view.h"
#include "support/codepage.h"

/* Zeroed options are valid. */
typedef struct AssemblerOptions {
    /* Macros and COPY members are sought in these directories in turn, before the built-in macros. */
    const char *const *directories;
    size_t directory_count;
    bool search_beside_source; /* The source's own directory is searched after the others. */
    MemberView view;           /* This changes which files the search finds, and what they hold. */
    const char *profile;       /* This member, unless it is NULL, is copied in front of the source. */
    const Codepage *codepage;  /* Character constants are in this code page, or in 037 if it is NULL. */
    const char *sysparm;       /* This is the value of &SYSPARM in UTF-8, or NULL for an empty one. */
    const char *system_id;     /* This is the value of &SYSTEM_ID, or NULL for the usual one. */
    const char *process;       /* These options, which may be NULL, are written as in *PROCESS and rank above those. */
    const char *zvsam;         /* This is the value of &SYSZVSAM, or NULL for 1. */
    struct tm time;            /* &SYSDATE, &SYSTIME and the like give this time. */
    MacroFiles files;          /* AREAD and PUNCH get their files here. */
    const MacroTracer *tracer; /* This follows conditional assembly, unless it is NULL. */
    bool z390; /* The source is for z390: its meaning counts where HLASM's differs, and the macros make its calls. */
    /* Unless `z390` is set, the assembly is given up at a built-in macro that only z390 has, such as SUBENTRY. */
    bool stops_at_z390_macro;
    bool listing;       /* The caller wants a listing. */
    bool without_table; /* The caller has no use for a line table. */
    bool without_end;   /* The source may be a COPY member, so a missing END gets no warning. */
    /* The source is a member by itself, so whatever the program around it may define gets no message. */
    bool is_member;
    bool wants_index; /* The caller wants to know where each name is defined and used. */

    size_t most_statements; /* Unless this is 0, it lowers the limit on statements, and so on memory. */
    /* This function, unless it is NULL, is called now and then. The assembly is given up once it returns true. */
    bool (*must_stop)(void *context);
    void *stop_context;
} AssemblerOptions;

#endif
