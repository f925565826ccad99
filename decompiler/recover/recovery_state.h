/*
 * recovery_state.h - all that is known of a module while its procedures are recovered.
 *
 * The flow graph of analysis/ holds what is likely. Nothing here relies on that: a guess is either proved by following
 * the values of the registers, or tested when the program runs.
 */
#ifndef DECOMPILER_RECOVER_RECOVERY_STATE_H
#define DECOMPILER_RECOVER_RECOVERY_STATE_H

#include "analysis/discovery.h"
#include "decompiler/data/placed_source.h"
#include "decompiler/ir/procedure.h"
#include "decompiler/map/program_map.h"
#include "frontend/effects.h"

typedef enum KnownKind {
    KNOWN_NOTHING,
    KNOWN_NUMBER,
    KNOWN_ADDRESS,
    KNOWN_FLAGGED, /* It is that address, with unknown bits to the left of those that the addressing mode uses. */
    KNOWN_ENTRY,   /* It is what the location with this number held when the closed procedure began. */
} KnownKind;

typedef struct KnownValue {
    uint32_t value;
    KnownKind kind;
} KnownValue;

typedef struct KnownValues {
    KnownValue of[LOCATION_COUNT];
} KnownValues;

/* What is known of one byte of the module. The last four are found anew in each round. */
typedef enum ByteFact {
    BYTE_CHANGED = 1 << 0,     /* An instruction stores into it at a known address. */
    BYTE_ANY_MASK = 1 << 1,    /* Such a store may do more than turn a branch on and off. */
    BYTE_RELOCATED = 1 << 2,   /* It is part of an address constant. */
    BYTE_CONSTANT = 1 << 3,    /* Its value may be written into the C. */
    BYTE_SAVES = 1 << 4,       /* A word begins here that may become a slot. */
    BYTE_IS_BASE = 1 << 5,     /* Some base register points here. */
    BYTE_CALLED = 1 << 6,      /* A call or a table of branches leads here. */
    BYTE_BEGINS_AREA = 1 << 7, /* R13 points here at some time. */
    BYTE_TRANSLATED = 1 << 8,  /* It is part of an instruction that the C stands for, or has the interpreter run. */
    BYTE_ASSUMED = 1 << 9,     /* The C relies on its value. */
    BYTE_ACCESSED = 1 << 10,   /* The C reads or writes it at a known address. */
    BYTE_USED_AFAR = 1 << 11,  /* It is a constant or the target of an EXECUTE, on which some other code relies. */
} ByteFact;

/* A run of instructions that is entered only at its first, and left only at its last. */
typedef struct CodeSpan {
    uint32_t address, last, end;
    uint32_t procedure;
    uint32_t callee;  /* The last instruction is likely to call this procedure. It may be NO_NODE. */
    Registers wanted; /* These may be used as bases before they are set. */
    bool is_queued;
    KnownValues *values; /* These hold at its start. This is null if it has not been reached. */
    BasicBlock *block;
} CodeSpan;

typedef struct RecoveredProcedure {
    IrProcedure ir;
    uint32_t head;   /* This is its first span. */
    unsigned link;   /* Its callers leave their return address in this register. */
    uint32_t height; /* No procedure that it calls, directly or not, has as great a height. */
    NodeList call_sites;
    Registers stores_by, jumps_by; /* Its stores and its branches use these, whose values are not known there. */
    bool is_entered, returns;
    KnownValue at_entry[NO_REGISTER];
    KnownValue at_return[LOCATION_CC + 1];
    AddressList slots; /* Each slot stands for the word at this address, or else at this offset in the caller's area. */
} RecoveredProcedure;

/* What runs of the program have shown. */
typedef struct RunProfile {
    ObservedBranches branches; /* They are sorted by their sources. */
    AddressList patched;       /* These bytes of instructions were stored into. */
} RunProfile;

/* A place where the C waits for the program to come back. */
typedef struct Resumption {
    uint32_t back, address;
    Registers bases; /* The C expects these to hold what the flow graph says. */
    const IrProcedure *callee;
} Resumption;

/* The C of one procedure calls that of another without the library. Each is given by its index. */
typedef struct DirectCall {
    uint32_t caller, callee;
} DirectCall;

typedef struct ProcedureRecovery {
    /* The caller sets the members of this group. */
    const FlowGraph *flow;
    const Module *module;
    PlacedSource *source;
    const RunProfile *profile;
    const char *const *svc_names; /* Each of the 256 may be null. */
    unsigned amode;
    const char *exact_because; /* If this is set, the C is to keep the exact state. It may come to be set. */

    const ModuleImage *image;
    uint16_t *bytes; /* Each has a combination of ByteFact. */
    bool services_are_closed;
    bool ignores_end_of_data; /* No GET is taken to go to an EODAD routine. */
    bool keeps_callers_area;  /* The main program really stores into the save area that the system gives it. */
    AddressList entries;      /* The interpreter may come to these. */
    ObservedBranches guesses; /* These are the likely targets of branches by a register, sorted by the branch. */
    AddressList save_areas;
    Map link_uses; /* This leads from a routine to what it does with the bytes behind its calls. */

    VEC(CodeSpan) spans;
    uint32_t *span_numbers; /* For each halfword, this has 1 + the index of the span that starts there, or 0. */
    VEC(RecoveredProcedure) procedures; /* They are in the order of their addresses. */
    NodeList callees_first;             /* This lists those that are in no circle of calls, and call none that is. */

    /* Each round of lifting makes these anew. */
    Arena arena;
    IrBuilder build;
    NodeList work_list;
    IrProcedures lifted; /* The closed ones come first, each after those that it calls. */
    VEC(Resumption) resumptions;
    VEC(DirectCall) direct_calls;
    VEC(MappedExit) ends_of_data;
    bool has_changed; /* An assumption has proved wrong, so there must be another round. */
    bool needs_new_spans;
} ProcedureRecovery;

static inline bool byte_has(const ProcedureRecovery *recovery, uint64_t address, unsigned facts)
{
    return image_holds(recovery->image, address, 1) && recovery->bytes[address - recovery->image->origin] & facts;
}

/* These leave out any byte that lies outside the module. */
void bytes_set(ProcedureRecovery *recovery, uint64_t address, uint32_t length, unsigned facts);
void bytes_clear(ProcedureRecovery *recovery, uint64_t address, uint32_t length, unsigned facts);
bool bytes_any_has(const ProcedureRecovery *recovery, uint64_t address, uint32_t length, unsigned facts);

/* Returns the span that starts at an address, or null. */
CodeSpan *span_at(const ProcedureRecovery *recovery, uint64_t address);

/* Returns the registers that the flow graph takes for bases at an instruction. */
Registers likely_bases(const ProcedureRecovery *recovery, uint32_t address);

/* Notes that a procedure is not closed after all. */
void procedure_open(ProcedureRecovery *recovery, RecoveredProcedure *procedure);

#endif
