/*
 * source_index.h - what each word of a source and of its members is, where each name is defined, and what each
 * statement has generated, as data for an editor.
 *
 * The words are those of the text as it is written, so the index covers statements with errors, branches that were not
 * taken and macros that were never called. Cards and columns count from 0, as in cards.h. Every string is UTF-8.
 */
#ifndef ASSEMBLER_INDEX_SOURCE_INDEX_H
#define ASSEMBLER_INDEX_SOURCE_INDEX_H

#include "assembler/source/cards.h"
#include "frontend/mnemonics.h"
#include "support/map.h"

/* A source defines names of the kinds up to WORD_MEMBER. Words of the kinds up to WORD_KEYWORD have a name. */
typedef enum WordKind {
    WORD_SYMBOL,
    WORD_VARIABLE,
    WORD_SEQUENCE_SYMBOL,
    WORD_MACRO, /* An operation that means nothing is of this kind too. */
    WORD_MEMBER,
    WORD_INSTRUCTION,
    WORD_DIRECTIVE, /* The instructions of conditional assembly are of this kind too. */
    WORD_KEYWORD,   /* The word is an operator, a function, an option, or a macro's operand that is no symbol. */
    WORD_TYPE,      /* The word is the type of a constant with its modifiers, or the letter of an attribute. */
    WORD_NUMBER,
    WORD_STRING,
} WordKind;

typedef enum WordRole {
    WORD_USES,
    WORD_DEFINES, /* The word is a label, a declaration, a parameter in a prototype, or the name of its macro. */
    WORD_SETS,    /* A SET statement assigns to the variable symbol. */
    WORD_SELECTS, /* The word is the keyword of an operand in a macro call. */
} WordRole;

typedef struct IndexedFile IndexedFile;

/* A piece of a file, which may run over continued cards. The column of `end` is the first behind it. */
typedef struct IndexedPlace {
    const IndexedFile *file;
    CardPosition start, end;
} IndexedPlace;

/* What the assembly has found out about an ordinary symbol. */
typedef struct IndexedValue {
    bool is_known;
    bool is_absolute;
    bool is_external;    /* Other modules know the symbol by its name. */
    const char *section; /* An address lies in this section, which is "" if it has no name. Otherwise this is NULL. */
    uint32_t number;
    uint32_t length;
    int32_t scale;
    char type;
} IndexedValue;

/* All the words that mean the same thing share one name. */
typedef struct IndexedName {
    WordKind kind;
    const char *text; /* The text is in upper case, and has no ampersand or period in front. */
    /* A local variable symbol or a sequence symbol belongs to this macro, or to open code if this is NULL. */
    const struct IndexedName *scope;
    IndexedPlace
        definition; /* The file is NULL if nothing defines the name. A member is defined by its file's start. */

    IndexedValue value; /* Only an ordinary symbol has a value. */
    Mnemonic mnemonic;  /* Only an instruction has a mnemonic. */

    /* The remaining members concern variable symbols. */
    char set_type; /* This is A, B or C for a SET symbol, and otherwise 0. */
    bool is_global, is_system, is_parameter, is_keyword;
    const struct IndexedName *global; /* The scope has declared the name as this global symbol, which its words mean. */
} IndexedName;

/* A word includes the ampersand or period in front of its name. */
typedef struct IndexedWord {
    CardPosition start, end;
    const IndexedName *name;
    WordKind kind;
    WordRole role;
} IndexedWord;

/* A statement or a comment, with all its cards. A blank line has no entry. */
typedef struct IndexedLine {
    uint32_t card, card_count;
    /* A statement has the result of line_field_ends() here, and a comment has NULL. */
    const uint8_t *field_ends;
    const IndexedName *operation; /* This is NULL for a comment, and if the operation is not just a name. */
    const IndexedName *scope;     /* The line is within the definition of this macro, or in open code if it is NULL. */
    bool is_prototype;
    /* The statement copies a member that has not been found, or declares a variable symbol by a name that it makes. */
    bool may_define_unseen_names;
} IndexedLine;

typedef VEC(IndexedWord) IndexedWords;

struct IndexedFile {
    const char *path;
    const char *text; /* A built-in macro or a member of a container has its text here. Other files have NULL. */
    CardColumns columns;
    VEC(IndexedLine) lines;
    /* The words are in the order of the text. A word of a member is there once for each meaning that it has had. */
    IndexedWords words;
};

/* A statement that has been assembled. */
typedef struct IndexedStatement {
    const IndexedFile *file, *open_file; /* The second is the file of the statement of open code that generated it. */
    uint32_t card, open_card;            /* These are the first cards of the two statements. */
    const char *generated; /* A macro or substitution has made this text of it. It is NULL if neither has. */
    bool has_address;
    uint32_t address;
    uint32_t code, code_size; /* The statement's bytes are this part of the index's object code. */
    uint32_t omitted;         /* So many further statements of the same macro call are not in the index. */
} IndexedStatement;

/* A zeroed index is empty. An index owns all that it points at. */
typedef struct SourceIndex {
    VEC(IndexedFile *) files; /* The source comes first, unless it could not be read at all. */
    VEC(IndexedName *) names;
    VEC(IndexedStatement) statements;
    Bytes object_code;
    VEC(const char *) library_members; /* The libraries and the built-in macros have members of these names. */
    bool has_end, has_named_section;   /* The source has an END, and has begun a control section by name. */
    bool is_for_z390;
    Arena storage;
} SourceIndex;

void source_index_free(SourceIndex *index);

/* Returns the file that has a path, or NULL. */
const IndexedFile *source_index_file(const SourceIndex *index, const char *path);
/* Returns the statement or comment to which a card belongs, or NULL. */
const IndexedLine *indexed_line_at(const IndexedFile *file, uint32_t card);
/* Returns the number of the first word that ends at a position or behind it. That is the count of words if none does.
 */
size_t indexed_word_from(const IndexedFile *file, CardPosition position);
/* Returns the first word of a line that has a name, or NULL. */
const IndexedWord *indexed_word_naming(const IndexedFile *file, const IndexedLine *line, const IndexedName *name);
/* Tells whether a macro is defined in a file of its own name, by which a library would know it. */
bool indexed_macro_names_its_file(const IndexedName *macro);

/* Returns a number below, at or above 0 as the first position is before, at or behind the second. */
static inline int card_position_order(CardPosition one, CardPosition other)
{
    if (one.card != other.card)
        return one.card < other.card ? -1 : 1;
    return (int)one.column - (int)other.column;
}

#endif
