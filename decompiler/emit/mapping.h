/*
 * mapping.h - fills in what the map says of the module, beside the lines that the writer has noted.
 */
#ifndef DECOMPILER_EMIT_MAPPING_H
#define DECOMPILER_EMIT_MAPPING_H

#include "decompiler/recover/recovery_state.h"

void mapping_complete(ProgramMap *map, const ProcedureRecovery *recovery);

#endif
