/*
 * native_cobol.h - native routines that are GnuCOBOL programs: their declared arguments, and their calls back.
 */
#ifndef API_NATIVE_COBOL_H
#define API_NATIVE_COBOL_H

#include "api/native_libraries.h"

/* Reads the layouts of a signature, unless that has been done. */
bool native_cobol_declare(const NativeLibraries *libraries, NativeSignature *signature, const Codepage *page,
                          Error *error);

/* Calls the program, as NativeRoutines.run does. */
void native_cobol_run(NativeLibraries *libraries, NativeFunction *function, NativeCall *call);

#endif
