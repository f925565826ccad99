/*
 * state.h - what the parts of the program target share. Each handler's context is the ProgramTarget.
 */
#ifndef EDITOR_DAP_PROGRAM_STATE_H
#define EDITOR_DAP_PROGRAM_STATE_H

#include "debugger/core/instructions.h"
#include "editor/dap/program/program_target.h"

/* A PlacedPoint is a point of the session's that stands for a breakpoint of the editor's. A line may need several. */
typedef struct PlacedPoint {
    unsigned number;
    DapBreakpoint *breakpoint;
} PlacedPoint;

/* A ShownFrame is a frame of which the editor has been told since the latest stop. */
typedef struct ShownFrame {
    json_int_t id;
    unsigned task;
    bool is_outer; /* The routine has made a call. Only such a frame uses `cpu`. */
    Cpu cpu;
} ShownFrame;

enum { PIECE_BYTES = 16 };

typedef enum VariableGroupKind {
    GROUP_NONE,
    GROUP_OPERANDS,
    GROUP_FIELDS,
    GROUP_DSECTS,
    GROUP_REGISTERS,
    GROUP_DATA_SETS,
    GROUP_REGISTER_FILE, /* The group is the sixteen registers of the kind that `value` has. */
    GROUP_RECORD,        /* It is the fields of the record that `value` is. */
    GROUP_TABLE,         /* It is `count` elements, of which `value` is the first. */
    GROUP_PIECES,        /* It is the storage of `value` in pieces of PIECE_BYTES, each named by its offset. */
} VariableGroupKind;

/* A VariableGroup is a scope, or the children of a variable. It holds no values, which are read at each request. */
typedef struct VariableGroup {
    VariableGroupKind kind;
    json_int_t id, frame;
    DebugValue value;
    uint32_t count;
} VariableGroup;

/* A CodeListing stands in for the source of a section that has none. Each item is one of its lines. */
typedef struct CodeListing {
    json_int_t id;
    char module[NAME_SIZE], name[NAME_SIZE];
    CodeItems items;
    char *text;
} CodeListing;

typedef struct ProgramTarget {
    DapAdapter *adapter;
    DapLink *link;
    ProgramTargetOptions options;
    DebugOwner owner; /* This is the caller's. The session gets one that passes the calls on to it. */

    DebugSession *session;
    const Debuggee *debuggee;
    AddressSpace *space; /* Unlike the debuggee's task, this may be read on the link's thread. */
    bool is_abandoned;   /* The user has quit while the program was running. */

    Monitor *monitor;
    FILE *console;  /* The monitor prints here. */
    Bytes *capture; /* What it prints is gathered here. If this is null, it goes to the editor at once. */

    VEC(PlacedPoint) points;
    Map searched_modules;      /* The breakpoints have been placed in the modules of these names. */
    unsigned searched_through; /* That holds for the breakpoints up to this id. */
    VEC(CodeListing) listings;

    /* The remaining members last for one stop. */
    VEC(ShownFrame) frames;
    VEC(VariableGroup) groups;
    unsigned stopped_task;
    char *abend_cause; /* This is null unless the program is at an abend or at a failure that it would catch. */
    bool has_changed;  /* The user has changed a register or storage. */
    char *command;     /* The stop is to be left by this command of the monitor's. After a `goto` it is null. */
} ProgramTarget;

/* Notes that the user has changed a register or storage, and has the editor fetch its variables again. */
void program_note_change(ProgramTarget *target);
/* Has the editor fetch the stack again, because the user has chosen another instruction to be the next. */
void program_note_move(const ProgramTarget *target);

#endif
