/*
 * unreached.h - the faults that the index shows in statements which the assembly has not reached.
 *
 * The assembler looks at a statement only when it carries it out. Whoever writes a macro wants to hear of a mistyped
 * name before some call takes that branch.
 */
#ifndef EDITOR_LSP_UNREACHED_H
#define EDITOR_LSP_UNREACHED_H

#include "editor/lsp/workspace.h"

/*
 * Adds a warning to an assembly for each variable symbol and sequence symbol that nothing in its scope defines, within
 * the open documents. The open code of a member is left alone, since its scope is not known.
 */
void unreached_check(const Workspace *workspace, Assembly *assembly, bool is_member);

#endif
