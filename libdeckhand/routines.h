/*
 * routines.h - what a run needs so that its program can call C functions.
 */
#ifndef LIBDECKHAND_ROUTINES_H
#define LIBDECKHAND_ROUTINES_H

#include "api/native_libraries.h"

/* This is the value of NativeOptions.binding, for the library's machines and for the command alike. */
extern const struct NativeBinding embedding_binding;

/* Between these two, a machine whose program has made the call is as a native routine finds it. */
void embedding_enter_routine(struct deckhand_machine *machine, NativeCall *call);
void embedding_leave_routine(struct deckhand_machine *machine);

#endif
