/*
 * findings.h - all that `deckhand inspect` knows of a program: the inspections of its module, of its overlay segments
 * and of the modules that it fetches, and their findings summed up.
 *
 * A finding is *sure* if the flow from the program's entry point comes to it, and otherwise only *possible*: it then
 * lies behind an entry that was guessed from an external name or an address constant, or in a module that LOAD brings
 * in. Even a sure finding may lie on a path that no run takes.
 */
#ifndef DEBUGGER_INSPECT_FINDINGS_H
#define DEBUGGER_INSPECT_FINDINGS_H

#include "debugger/inspect/inspection.h"

enum { FINDINGS_MOST_MODULES = 200, FINDING_NAME_SIZE = 48 };

/* A Site is the instruction that stands for a finding: the first that is sure, or else the first. */
typedef struct Site {
    const Inspection *in; /* This is null if the finding has no instruction. */
    uint32_t address;
    bool sure;
} Site;

typedef enum Whereabouts {
    MODULE_FOUND,
    MODULE_MISSING,
    MODULE_UNUSABLE,   /* It is there, but it cannot be linked or is marked as not executable. */
    MODULE_ELSEWHERE,  /* It was not found, but the call gives a library of its own. */
    MODULE_IDENTIFIED, /* The program itself gives the name to an entry point. */
    MODULE_BUILT_IN,   /* deckhand does the module's work itself. */
    MODULE_UNNAMED,    /* Its name is known only when the program runs. */
} Whereabouts;

/* There is one for each name and kind of call, and one for each call without a name. */
typedef struct FetchFinding {
    ModuleNeed need;
    Whereabouts whereabouts;
    Site site;
} FetchFinding;

typedef struct PcFinding {
    PcNeed need;
    const char *name; /* This is null if the number is not known, or has no name. */
    bool supported;
    Site site;
} PcFinding;

typedef struct FieldFinding {
    char name[FIELD_PLACE_TEXT_SIZE];
    FieldUse use; /* This is the most harmful use. */
    Site site;
} FieldFinding;

typedef struct Findings {
    /* The program's module comes first, then its other segments, then the fetched modules. */
    VEC(Inspection *) inspections;
    size_t own_count; /* So many of them belong to the program's module. */
    VEC(FetchFinding) fetches;
    VEC(PcFinding) pcs;
    VEC(FieldFinding) fields;
    VEC(DdUse) dds; /* Each name is here once, in the order of the first DCBs. */
    bool truncated; /* A limit on instructions or on modules was reached. */
} Findings;

typedef enum FindingReach {
    FINDINGS_OWN_MODULE,    /* Only the inspections of the program's own module are made, as a listing needs them. */
    FINDINGS_WHOLE_PROGRAM, /* The modules that it names are loaded beside it, and all findings are gathered. */
} FindingReach;

/* Gathers the findings on the running program of a debuggee that has not run. */
void findings_make(Findings *findings, const Debuggee *debuggee, FindingReach reach);
/* Seeks a module as if the program had a LOAD for that name, and adds the findings on it and on what it fetches. */
Whereabouts findings_add_module(Findings *findings, const char *name);
void findings_release(Findings *findings);

/* `each` points at the pointer to each inspection of the program's own module in turn. */
#define EACH_OWN_INSPECTION(each, findings)                                                                            \
    for (Inspection *const *each = (findings)->inspections.items;                                                      \
         (each) < (findings)->inspections.items + (findings)->own_count; (each)++)

static inline const Inspection *findings_root(const Findings *findings)
{
    return findings->inspections.items[0];
}

/* Returns the site of an instruction that has been found. */
Site site_at(const Inspection *inspection, uint32_t address);
/* Makes `site` the other one if that stands better for the finding. */
void site_prefer(Site *site, Site other);

/* These count the uses in all segments of the program's own module. */
typedef struct Uses {
    uint32_t count, sure_count;
    Site first; /* This is the first by its address, whether or not it is sure. */
} Uses;

Uses findings_svc_uses(const Findings *findings, unsigned number);
Uses findings_set_uses(const Findings *findings, InsnSet set);
Uses findings_instruction_uses(const Findings *findings, unsigned id);

typedef struct CodeSize {
    uint32_t found, sure; /* These are in bytes. */
} CodeSize;

CodeSize findings_code_size(const Findings *findings);

/* Returns a word for JSON and for tables, such as "missing". */
const char *whereabouts_name(Whereabouts whereabouts);
const char *field_use_name(FieldUse use);

#endif
