/*
 * input.h - the first step of a link: reading members into objects, and obeying the statements among them.
 */
#ifndef LOADER_LINKER_INPUT_H
#define LOADER_LINKER_INPUT_H

#include "loader/linker/linker.h"

/* Reads a member of any format, with whatever its statements include. */
bool linker_add_member(Linker *linker, const ContainerMember *member);

/* Takes over a finished object and the part that describes it, of which the path, member and format are set. */
bool linker_add_object(Linker *linker, ModulePart part, ObjectModule *object);

#endif
