/*
 * variables.h - the requests that show, change and watch variables and expressions.
 */
#ifndef EDITOR_DAP_PROGRAM_VARIABLES_H
#define EDITOR_DAP_PROGRAM_VARIABLES_H

#include "editor/dap/program/state.h"

DapHandler program_scopes, program_variables, program_set_variable, program_set_expression;
DapHandler program_data_breakpoint_info;

/* Handles "evaluate" for an expression, as opposed to a command in the debug console. */
DapHandler program_evaluate_expression;

#endif
