/*
 * scopes.h - which variables there are: those of each scope, and the children of each variable.
 */
#ifndef EDITOR_DAP_PROGRAM_SCOPES_H
#define EDITOR_DAP_PROGRAM_SCOPES_H

#include "editor/dap/program/stack.h"

typedef struct ProgramVariable {
    char *name;
    char *expression; /* This evaluates to the variable. It is null if the variable has no value. */
    bool is_labelled; /* The expression means the same wherever the program is. */
    bool has_value;
    DebugValue value;
    char *summary;          /* Unless this is null, it is shown in the place of a value, or in front of one. */
    VariableGroup children; /* Its id and its frame have not been set. */
} ProgramVariable;

typedef VEC(ProgramVariable) ProgramVariables;

/* Returns a group's variables. Of a table it returns up to `most`, from the element `first` on. */
ProgramVariables program_list_variables(const FrameView *view, const VariableGroup *group, uint32_t first,
                                        uint32_t most);
/* Returns the variable for what an expression has given, with children if that is a record or the label of a table. */
ProgramVariable program_variable_of(const FrameView *view, const char *expression, const DebugValue *value);

void program_variable_free(ProgramVariable *variable);
void program_variables_free(ProgramVariables *variables);

/* Returns an expression for storage that holds wherever the program is, such as PL3(000200DE). The caller frees it. */
char *program_storage_expression(const DebugValue *storage);

enum { TYPE_TEXT_SIZE = 16 };

/* Writes a type with its length, such as PL3. */
void program_type_text(FieldType type, char text[TYPE_TEXT_SIZE]);

#endif
