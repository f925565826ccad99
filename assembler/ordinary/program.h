/*
 * program.h - sections, symbols and statements: what the first pass builds and the second completes.
 *
 * A statement's size may depend on symbols that come later, so in the first pass a location is not a number. It is an
 * offset in a segment, which is a run of statements whose distances from each other are known. A segment is joined to
 * an earlier one once its own distance from that is known. In the end, each is joined to the first segment of its
 * section, and every location has an address.
 */
#ifndef ASSEMBLER_ORDINARY_PROGRAM_H
#define ASSEMBLER_ORDINARY_PROGRAM_H

#include "assembler/core/scan.h"

enum {
    HALFWORD_BYTES = 2,
    FULLWORD_BYTES = 4,
    DOUBLEWORD_BYTES = 8,
    QUADWORD_BYTES = 16,
    HIGHEST_REGISTER_NUMBER = 15,
    EXTERNAL_NAME_LENGTH = 8
};

typedef struct Evaluation Evaluation;
typedef struct AsmSection AsmSection;
typedef struct LocationCounter LocationCounter;

/* Something that is not known yet: the value or the length of a symbol, or the start of a segment. */
typedef struct PendingValue {
    Evaluation *waiters;  /* This is the first of the evaluations that it blocks. */
    Evaluation *producer; /* This evaluation will find it, and is itself blocked. It is NULL if there is none. */
} PendingValue;

typedef struct LayoutSegment {
    LocationCounter *counter;
    struct LayoutSegment *next;   /* This is the next segment under the same location counter. */
    struct LayoutSegment *parent; /* The segment has been joined to this one. It is NULL until then. */
    int64_t offset;               /* The segment starts so many bytes after the start of its parent. */
    int64_t high;                 /* This is the highest offset that has been reached within the segment. */
    int64_t peak;                 /* The counter had gone at most so far from its start by the end of this segment. */
    uint32_t alignment; /* The start is known to be on a multiple of this, even while its address is unknown. */
    uint32_t order;     /* So many segments were made before this one. */
    bool has_peak;
    PendingValue joined;
} LayoutSegment;

typedef struct AsmLocation {
    LayoutSegment *segment;
    int64_t offset;
} AsmLocation;

/* A location counter is a section's own, or that of a LOCTR. */
struct LocationCounter {
    const AsmName *name;
    AsmSection *section;
    LocationCounter *next; /* The statements under that counter follow the statements under this one in the section. */
    LayoutSegment *first;
    AsmLocation here;              /* The counter stands at this location. */
    LayoutSegment *last_with_peak; /* Peaks have been found up to this segment, which is NULL before the first. */
};

typedef enum AsmSectionKind {
    ASM_SECTION_CONTROL,        /* START, CSECT and RSECT begin these, and only these have text. */
    ASM_SECTION_COMMON,         /* COM begins these. */
    ASM_SECTION_DUMMY,          /* DSECT begins these. */
    ASM_SECTION_EXTERNAL_DUMMY, /* DXD defines these. */
    ASM_SECTION_EXTERNAL,       /* An external symbol is treated as the start of a section of its own. */
} AsmSectionKind;

/* Only the kinds of section up to ASM_SECTION_DUMMY can be without a name. */
enum { UNNAMED_SECTION_KINDS = ASM_SECTION_DUMMY + 1 };

struct AsmSection {
    AsmSectionKind kind;
    const AsmName *name;           /* The name is NULL if the section has none. */
    const AsmStatement *statement; /* This statement named the section first. */
    LocationCounter *first, *last; /* The section's location counters form a list. */
    LocationCounter *latest;       /* A statement that resumes the section goes on under this counter. */
    uint32_t origin, size;         /* Both are known once the layout is finished. */
    uint32_t alignment;            /* An external dummy section needs this boundary. */
    uint32_t esdid;                /* This is the section's number in the deck, or 0 if the deck has no item for it. */
    uint8_t amode, rmode;          /* The modes are held as the flags of an ESD item. */
    bool read_only;                /* RSECT began the section. */
    bool weak;                     /* WXTRN declared the external symbol. */
    bool using_failed;             /* A USING for the section had an error, so its addresses cause no more. */
    bool referenced;               /* The deck needs an item for the section even if it is empty or a DSECT. */
};

/* A multiple of the address of a segment's start. */
typedef struct RelocatableTerm {
    LayoutSegment *segment;
    int32_t count;
} RelocatableTerm;

/* The value of an expression is a number plus relocatable terms. Without any terms it is absolute. */
typedef struct AsmValue {
    int64_t offset;
    unsigned term_count;
    RelocatableTerm terms[MOST_TERMS];
} AsmValue;

typedef struct SymbolAttributes {
    uint32_t length;      /* This is the attribute L', in bytes. */
    int32_t scale;        /* This is the attribute S'. */
    char type;            /* This is the attribute T'. */
    char letter, subtype; /* A label of DC or DS has its type's letters here, and others have 0. */
} SymbolAttributes;

/* The types that SYSATTRA and SYSATTRP give, as they are written. One that a symbol lacks is empty. */
typedef struct SymbolTypes {
    TextSpan assembler, program;
} SymbolTypes;

typedef struct AsmSymbol {
    AsmName *name;
    const AsmStatement *statement; /* This statement defines the symbol. It is NULL while there is none. */
    AsmValue value;
    SymbolAttributes attributes;
    SymbolTypes types;
    bool has_value, has_length;
    bool failed;       /* The definition had an error, so the symbol's uses get none. */
    bool labels_using; /* The symbol is the label of a USING, and can only qualify other symbols. */
    bool is_entry;     /* ENTRY has named the symbol. */
    bool awaits_type;  /* The type attribute is an operand of EQU that has not been evaluated yet. */
    PendingValue value_known, length_known, type_known;
    LocationCounter *counter; /* The symbol is the name of this location counter, or of its section. */
    TextSpan alias;           /* ALIAS has given the symbol this external name. */
    VEC(uint32_t) references; /* The numbers of the statements that use the symbol are kept for a listing. */
} AsmSymbol;

/* The options of PRINT that differ from those with which an assembly starts. */
enum { PRINT_OFF = 1, PRINT_NOGEN = 2, PRINT_DATA = 4 };

/* What a statement is to the listing and the line table. Those from ROLE_LOCATED to ROLE_LITERAL have a location. */
typedef enum StatementRole {
    ROLE_PLAIN,   /* The statement is listed without a location. */
    ROLE_LOCATED, /* The statement has a location and no size, as CSECT has. */
    ROLE_INSTRUCTION,
    ROLE_DATA,
    ROLE_LITERAL,
    ROLE_TITLE,
    ROLE_EJECT,
    ROLE_SPACE, /* The statement's size is its number of blank lines. */
    ROLE_MNOTE,
} StatementRole;

struct AsmStatement {
    StatementOrigin origin;
    /* The second pass calls this function, unless it is NULL, with a scan of `operands`. */
    void (*generate)(Scan *scan, AsmStatement *statement);
    TextSpan operands; /* DC and DS make a statement of each of their operands. */
    AsmSymbol *label;
    AsmLocation from, at; /* The location counter stood at `from`, and was aligned to `at`. */
    Mnemonic mnemonic;
    uint32_t number; /* This is the statement's number in the listing. */
    uint32_t size;
    uint32_t pool; /* The statement's literals are in the pool with this number. */
    uint32_t text; /* The statement's bytes are at this offset in the program's text, if `has_text` is set. */
    uint32_t first_using, using_count; /* These select the USINGs that are active here from the program's history. */
    uint32_t addresses[2];             /* The listing shows these as Addr1 and Addr2. */
    uint16_t using_bases;              /* Bit n is on if a USING has made register n the base of an operand. */
    bool has_address[2];
    bool has_text;
    bool failed;           /* The first pass has reported an error, so the second passes the statement over. */
    bool is_later_operand; /* The statement is a further operand of the one before, and has no line in the listing. */
    uint8_t role;          /* This is a StatementRole. */
    uint8_t print;         /* The statement is listed under these PRINT options. */
};

/* One base register of an active USING. Its addresses are offsets in its section. */
typedef struct Using {
    const AsmSymbol *label; /* The label is NULL unless the USING is a labelled one. */
    AsmSection *section;    /* The section is NULL for absolute addresses. */
    int64_t start, end;     /* The USING is meant for the addresses from `start` up to but not including `end`. */
    int64_t base;           /* The register holds this address. */
    unsigned number;        /* This is the register's number. */
} Using;

typedef VEC(Using) Usings;

/* The values are those of the type in an RLD item's flags. */
typedef enum AsmRelocationType {
    ASM_RELOCATE_A = 0x00,
    ASM_RELOCATE_V = 0x10,
    ASM_RELOCATE_Q = 0x20,
    ASM_RELOCATE_CXD = 0x30,
    ASM_RELOCATE_RELATIVE = 0x70, /* The field is the relative operand of an instruction. */
} AsmRelocationType;

/* A field that the linker must complete, which becomes an RLD item. */
typedef struct AsmRelocation {
    const AsmSection *position; /* The field is in this section, at `address`. */
    const AsmSection *target;   /* The field refers to this section, which is NULL for CXD. */
    uint32_t address;
    uint8_t type; /* This is an AsmRelocationType. */
    uint8_t size;
    bool negative; /* The target's address is subtracted from the field. */
} AsmRelocation;

struct AsmProgram {
    VEC(AsmStatement *) statements;
    VEC(AsmStatement *) with_stray_labels; /* These statements have a name, though their directives take none. */
    VEC(AsmSymbol *) symbols;
    VEC(AsmSection *) sections;
    AsmSection *unnamed[UNNAMED_SECTION_KINDS]; /* An unnamed control section is called private code. */
    AsmSection *first_named;                    /* This is the first control section that has a name. */
    LocationCounter *counter;                   /* This counter is in use. It is NULL before the first section. */
    uint32_t segment_count;
    uint32_t start; /* START has given the first control section this origin. */
    bool ended;     /* The END statement has been reached. */

    uint32_t section_alignment; /* Control sections start on this boundary, which the option SECTALGN sets. */
    bool data_is_unaligned;     /* The option NOALIGN is on. */
    bool is_reentrant;          /* The option RENT is on. */
    bool folds_macro_operands;  /* The option COMPAT(MACROCASE) is on. */
    /* This gives the attribute O' as a letter. Conditional assembly supplies it, as that knows the operations. */
    char (*operation_attribute)(Scan *scan, TextSpan operation);

    VEC(Evaluation *) blocked; /* An evaluation is added here when it is first blocked. */
    VEC(Evaluation *) ready;   /* An evaluation waits here to be tried again, once its blocker is known. */

    Map literals;                   /* This maps a pool's number and a literal's text to the literal. */
    VEC(struct Literal *) unpooled; /* A literal waits here for the next LTORG. */
    uint32_t pool;                  /* This is the number of the next pool. */

    uint8_t print; /* Statements now get these PRINT options. */
    Bytes pushed_prints;
    Usings usings; /* The second pass keeps the active USINGs here. */
    VEC(Usings) pushed_usings;
    Usings using_history; /* For the line table, each set of USINGs under which a statement stood is appended here. */
    bool usings_changed;  /* The active USINGs are not the last set in the history. */

    Bytes text; /* The bytes of the statements are in the order of the source, not of their addresses. */
    VEC(AsmRelocation) relocations;
    VEC(const AsmSymbol *) entries;  /* ENTRY has named these symbols. */
    const AsmSection *entry_section; /* END has named an entry point in this section, at `entry_address`. */
    uint32_t entry_address;
    Bytes punched_before, punched_after; /* PUNCH and REPRO put these cards around the deck's own. */
};

/* Returns the symbol that has a name, whether it is defined or not. */
AsmSymbol *symbol_of(Assembler *as, AsmName *name) __attribute__((returns_nonnull));

/* Tells whether a statement that defines the name as a symbol has been reached. Its value may still be unknown. */
static inline bool symbol_is_defined(const AsmName *name)
{
    return name->symbol && name->symbol->statement;
}

/* Appends a statement that stands at the current location and does nothing. */
AsmStatement *statement_add(Assembler *as, const StatementOrigin *origin) __attribute__((returns_nonnull));

/* Returns a scan of the statement's operands, in which * is its location. */
Scan statement_scan(Assembler *as, const AsmStatement *statement);

/*
 * Makes the statement the symbol's definition, without a value yet. Reports at `at`, and fails, if it has one already.
 */
bool symbol_claim(Assembler *as, AsmSymbol *symbol, const AsmStatement *statement, const char *at);
/* Claims the statement's name as its label. Returns NULL if it has no name, or cannot have that one. */
AsmSymbol *label_claim(Assembler *as, AsmStatement *statement);
/* Claims the statement's name as its label, and gives that the statement's location and the attributes T' and L'. */
void label_here(Assembler *as, AsmStatement *statement, char type, uint32_t length);

/* Each completes one part of a symbol, and releases the evaluations that wait for that part. */
void symbol_set_value(Assembler *as, AsmSymbol *symbol, AsmValue value);
void symbol_set_length(Assembler *as, AsmSymbol *symbol, uint32_t length);

/* Makes room for the statement's bytes, as zeros. Fails the scan and returns NULL if the program has too many. */
uint8_t *statement_text(Scan *scan, AsmStatement *statement);

#endif
