/*
 * wildcards.h - the two kinds of wildcard in the configuration of Che4z's language server.
 *
 * In both, ? stands for one character other than a slash. In a program's path, * stands for any characters. In a
 * library's path, that takes **, and * stands only for characters other than a slash.
 */
#ifndef EDITOR_LSP_WILDCARDS_H
#define EDITOR_LSP_WILDCARDS_H

#include <jansson.h>
#include <stdbool.h>

bool wildcards_occur_in(const char *pattern);
bool wildcards_match_program(const char *pattern, const char *path);
/* Appends the directories that an absolute pattern matches to an array. Returns false if the search was cut short. */
bool wildcards_find_libraries(const char *pattern, json_t *directories);

#endif
