/*
 * parameter_list.h - the list at which R1 points, as a mainframe's COBOL would make it, and the cells behind it for
 * the pointers and numbers that have another length than GnuCOBOL's.
 */
#ifndef JACKET_PARAMETER_LIST_H
#define JACKET_PARAMETER_LIST_H

#include "jacket/mirrors.h"

/* Makes the list of a call whose mirrors have been filled, in the machine's room for one. */
bool parameter_list_make(const Mirrors *mirrors, CobolCall *call, Error *error);

/* Brings back the cells that the routine has changed. */
bool parameter_list_return(const Mirrors *mirrors, const CobolCall *call, Error *error);

#endif
