/*
 * processor_groups.h - the configuration of Che4z's language server, which gives each program its libraries and
 * options.
 *
 * A project is a folder with a subfolder .hlasmplugin. There, proc_grps.json defines the groups of libraries, and
 * pgm_conf.json gives each program a group.
 */
#ifndef EDITOR_LSP_PROCESSOR_GROUPS_H
#define EDITOR_LSP_PROCESSOR_GROUPS_H

#include <jansson.h>
#include <stdbool.h>

#include "support/vec.h"

typedef struct GroupProject GroupProject;

/* The projects that have been read. A zeroed cache is empty. */
typedef VEC(GroupProject *) GroupProjects;

/* What a project says about one file. It is zeroed outside any project, and lasts until the cache is used again. */
typedef struct ProgramConfiguration {
    const char *root; /* This is the project's folder. */
    /* Each library of this array has a "path", and may have "extensions": an array of the endings of its members. */
    const json_t *libraries;
    const char *sysparm, *profile, *system_id;
    bool is_reentrant;
    bool is_listed;     /* An entry of pgm_conf.json matches the file. */
    bool is_in_library; /* None names it, and it lies in one of the libraries. */
    bool has_limit;     /* A file that is not listed shows no diagnostics if it has more than `limit`. */
    size_t limit;
    json_t *findings; /* These are the faults of the two files. */
} ProgramConfiguration;

/* Looks a file up in the nearest project above it, which is read again if either of its files has changed. */
ProgramConfiguration processor_groups_look_up(GroupProjects *projects, const char *path);
/* Empties the cache, so that wildcards are expanded anew. */
void processor_groups_forget(GroupProjects *projects);

/* Tells whether a file's ending lets it be a member of a library. */
bool processor_groups_admit(const json_t *library, const char *file_name);

#endif
