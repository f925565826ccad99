/*
 * call.h - the call of a procedure: its symbols, and the DD statements that override the procedure's.
 */
#ifndef JOBS_JCL_CALL_H
#define JOBS_JCL_CALL_H

#include "jobs/jcl/body.h"

/* Takes the overrides that follow the caller's EXEC statement, and adds the steps of the procedure `name`. */
void jcl_call_procedure(JclBody *caller, const char *step_name, JclText name, JclOperands operands);
/* Adds the steps of a procedure that no job calls. Its symbols have their defaults. */
void jcl_call_lone_procedure(JclExpansion *job, JclStatements procedure);

#endif
