/*
 * programs.h - finds the programs of a workspace, open or not, since any of them may use a given member.
 */
#ifndef EDITOR_LSP_PROGRAMS_H
#define EDITOR_LSP_PROGRAMS_H

#include "editor/lsp/workspace.h"

/*
 * Adds the paths of the programs to the keys of a map. They are the open documents of assembler source, and the sources
 * with an END statement under the folder of a file's project, or else of its workspace. Fails if that folder is too
 * large.
 */
bool programs_find(Workspace *workspace, const char *path, Map *programs, Error *error);

#endif
