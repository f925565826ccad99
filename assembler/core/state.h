/*
 * state.h - one assembly in progress, as all parts of the assembler see it.
 *
 * This module owns the table of names and the allowance of work. Whatever has no other owner lives in the assembler's
 * arena until the assembly ends.
 */
#ifndef ASSEMBLER_CORE_STATE_H
#define ASSEMBLER_CORE_STATE_H

#include "assembler/core/diagnostic.h"
#include "assembler/core/options.h"
#include "assembler/source/limits.h"
#include "assembler/source/members.h"
#include "frontend/mnemonics.h"

typedef struct AsmStatement AsmStatement;
typedef struct Expander Expander;
typedef struct AsmProgram AsmProgram;

/* Where a statement comes from, with all that a diagnostic or the listing shows of it. */
typedef struct StatementOrigin {
    const LogicalLine *line;
    const struct StatementOrigin *call; /* This macro call generated the statement. It is NULL in open code. */
    StatementFields fields;             /* The fields are as substitution has left them. */
    uint32_t number;                    /* This is the statement's number in the listing. */
} StatementOrigin;

typedef enum OperationCodeKind {
    OPCODE_NOT_LOOKED_UP,
    OPCODE_UNDEFINED,
    OPCODE_INSTRUCTION, /* The name is the mnemonic of a machine instruction. */
    OPCODE_DIRECTIVE,   /* The name is an instruction of ordinary assembly, such as DC or USING. */
    OPCODE_CONDITIONAL, /* The name is an instruction of conditional assembly, such as AIF or SETA. */
    OPCODE_MACRO,
} OperationCodeKind;

/* An operation code is what a name means in the operation field. */
typedef struct OperationCode {
    OperationCodeKind kind;
    union {
        Mnemonic mnemonic;
        const struct Directive *directive;
        const struct ConditionalInstruction *conditional;
        const struct Macro *macro;
    };
} OperationCode;

/* A name holds all that one spelling stands for, so that a single look-up serves every use of it. */
typedef struct AsmName {
    const char *text; /* The text is in upper case. */
    OperationCode opcode;
    bool library_searched;            /* The libraries have been searched for a macro of this name, or must not be. */
    struct AsmSymbol *symbol;         /* This is the ordinary symbol, once one has been used or defined. */
    struct AsmSection *external;      /* This is the external reference, from EXTRN, WXTRN or a V-type constant. */
    struct VariableSymbol *variable;  /* This is the innermost declaration of the variable symbol &NAME. */
    struct SetSymbol *global;         /* This is the global SET symbol &NAME. */
    const LogicalLine *defining_line; /* Look-ahead has found the symbol's definition on this line. */
    bool reported_as_operation, reported_as_member; /* A message has said that there is no such macro, or member. */
    bool held_back;                                 /* The name is undefined, and the message has been held back. */
} AsmName;

enum { MOST_UNDEFINED_NAMES_LISTED = 8 };

/* What an assembly has found to be missing, and the messages that it holds back for that reason: see missing.h. */
typedef struct MissingParts {
    bool has_macro, has_member, has_mistyping;
    size_t shown, held_back; /* These count the faults that may follow from what is missing. */
    size_t name_count;       /* So many undefined names have been held back, of which `names` has the first. */
    const char *names[MOST_UNDEFINED_NAMES_LISTED];
} MissingParts;

typedef struct Assembler {
    const AssemblerOptions *options;
    const SourceFile *source;
    Charset charset;
    Arena arena;
    MemberLibrary members;
    Map names;           /* This maps the text of each name to its AsmName. */
    Expander *expander;  /* This is the state of conditional assembly, and is NULL once that has ended. */
    AsmProgram *program; /* This is the state of ordinary assembly. */
    uint32_t last_esdid; /* The latest deck has numbered its items up to this. */
    PunchedFiles punched;
    bool stopped_at_z390_macro;
    Map call_uses; /* For an index, this tells which symbols each macro call has used: see call_uses.h. */

    Diagnostics diagnostics;
    Arena diagnostic_storage;
    MissingParts missing;
    Suggestion suggestion;     /* This is the latest suggestion that has been put into words for a message. */
    Severity severity;         /* This is the highest severity so far. */
    uint32_t statement_number; /* The latest statement has this number in the listing. */
    int64_t steps_left;        /* This is what is left of the allowance of work, which limits.h describes. */
    uint32_t unpolled_work;    /* Steps have been spent so many times since the caller was asked whether to stop. */
    bool given_up;             /* A limit has been passed, so every loop ends and nothing more is reported. */
} Assembler;

/* Sets up an assembler, which must not move until asm_end(). The path and the options must last as long. */
void asm_begin(Assembler *as, const char *source_path, const AssemblerOptions *options);
/* Prepares for the next program of a source, which shares no name with those before it. */
void asm_forget_program(Assembler *as);
/* Frees all that the assembler holds, apart from its program. */
void asm_end(Assembler *as);

/* Returns the name with this text in any letter case, adding it if need be. The text has up to LONGEST_SYMBOL bytes. */
AsmName *name_intern(Assembler *as, TextSpan text) __attribute__((returns_nonnull));
/* Returns the name with this text in any letter case, or NULL if it has never been used. */
AsmName *name_find(const Assembler *as, TextSpan text);

/* Returns a copy of the text that lasts as long as the assembly, with a zero byte behind it. */
TextSpan asm_keep_text(Assembler *as, TextSpan text);

/* Counts work against the assembly's allowance. Returns false if the assembly has been given up, now or earlier. */
bool asm_spend_steps(Assembler *as, const StatementOrigin *origin, size_t steps);

/* Returns the origin of a line that is taken as it is written, outside any macro. */
static inline StatementOrigin origin_of_line(const LogicalLine *line, uint32_t number)
{
    return (StatementOrigin){.line = line, .fields = line->fields, .number = number};
}

/* Returns the statement of open code that generated this one, which is the statement itself outside a macro. */
static inline const StatementOrigin *origin_in_open_code(const StatementOrigin *origin)
{
    while (origin->call)
        origin = origin->call;
    return origin;
}

/* Returns -1, 0 or 1 as the left number is lower than, equal to or higher than the right, as qsort() wants it. */
static inline int three_way_order(int64_t left, int64_t right)
{
    if (left == right)
        return 0;
    return left < right ? -1 : 1;
}

#endif
