/*
 * inspection.h - what `deckhand inspect` knows of one loaded module, or of one segment of an overlay module.
 *
 * This module describes the code to analysis/ as plain bytes, and adds what only the system can tell: which of the
 * SVCs exist, and which DD names are defined. findings.h gathers the inspections of a whole program.
 */
#ifndef DEBUGGER_INSPECT_INSPECTION_H
#define DEBUGGER_INSPECT_INSPECTION_H

#include "analysis/module_report.h"
#include "analysis/warnings/code_warnings.h"
#include "debugger/core/debuggee.h"
#include "debugger/inspect/needs.h"

typedef struct Inspection Inspection;

/* A DD name that is assembled into one or more DCBs. */
typedef struct DdUse {
    char name[NAME_SIZE];
    const Inspection *in; /* The first of those DCBs lies in this module or segment, at the address `dcb`. */
    uint32_t dcb;
    bool input, output; /* The MACRF of one of them allows this direction. */
    bool defined;       /* An option, the environment or a default gives the name a data set. */
} DdUse;

typedef struct InspectionRequest {
    const Debuggee *debuggee;
    const Program *program; /* It is in storage, and has not run. */
    uint8_t segment;        /* This is the number of an overlay segment, or 0 if the module has none. */
    bool is_entered;        /* The module is called at its entry point, which is therefore code. */
    bool is_sure;           /* That call is sure, in the sense of findings.h. */
    AddressList entries;    /* Other segments surely call this one at these addresses. */
} InspectionRequest;

struct Inspection {
    const Debuggee *debuggee;
    const Program *program;
    const Module *module; /* This is the program's module. */
    uint8_t segment;
    bool is_sure;
    /* The findings are for these addresses. The image also has the segments that lie on the path to the root. */
    uint32_t start, end;
    uint8_t *bytes;
    ModuleImage image;
    FlowGraph flow;
    ModuleReport report;
    Needs needs;
    VEC(DdUse) dds; /* There is one for each DCB. */
};

Inspection *inspection_make(const InspectionRequest *request);
void inspection_free(Inspection *inspection);

/* Returns the warnings about the inspection's code. The caller frees the vector. */
static inline CodeWarnings inspection_warnings(const Inspection *inspection)
{
    return code_warnings_find(&inspection->flow, inspection->start, inspection->end);
}

/* Makes addresses take their names from the inspection's segment, and not from others that overlay it. */
void inspection_select(const Inspection *inspection);

/* Returns whether an instruction is surely reached from the program's entry point. */
static inline bool inspection_is_sure(const Inspection *inspection, uint32_t address)
{
    return inspection->is_sure && flow_is_sure(&inspection->flow, address);
}

/* Returns the name of an SVC in the program's dialect, or null. An SVC may have a name and yet be unsupported. */
const char *inspection_svc_name(const Inspection *inspection, unsigned number);
/* An SVC for which --svc gives a return code counts as supported. */
bool inspection_supports_svc(const Inspection *inspection, unsigned number);
bool inspection_supports_set(InsnSet set);

/* Returns whether the module has an unresolved strong name, or uses an SVC or an instruction that deckhand lacks. */
bool inspection_is_unsupported(const Inspection *inspection);

#endif
