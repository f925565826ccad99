/*
 * parameter_list.h - the list at which R1 points, as a mainframe's COBOL would make it, and the cells behind it for
 * the pointers and numbers that have another length than GnuCOBOL's.
 */
#ifndef JACKET_PARAMETER_LIST_H
#define JACKET_PARAMETER_LIST_H

#include "jacket/mirrors.h"

/* Each argument takes at most a doubleword in the list, and has a doubleword for a cell. */
enum { PARAMETER_LIST_ROOM = 2 * LIBCOB_MOST_ARGUMENTS * DOUBLEWORD };

/* Makes the list of a call whose mirrors have been filled. */
bool parameter_list_make(const Mirrors *mirrors, CobolCall *call, Error *error);

/* Brings back the cells that the routine has changed. */
bool parameter_list_return(const Mirrors *mirrors, const CobolCall *call, Error *error);

#endif
