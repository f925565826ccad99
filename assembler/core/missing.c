#include "assembler/core/missing.h"

#include <stdio.h>

#include "assembler/core/report.h"

enum {
    /*
     * A mistyped instruction defines nothing, so the faults after it are probably faults of their own. It may be a
     * macro after all, and so only this many of them are shown.
     */
    SHOWN_AFTER_MISTYPING = 5,
    LONGEST_LIST = 300, /* A list in a message is cut off at this many bytes. */
};

/* Returns the product to which a macro or a member belongs by IBM's conventions for names, or NULL. */
static const char *product_of(const char *name)
{
    static const struct {
        const char *product;
        const char *names; /* Blanks divide the names, and one that ends with * is a prefix. */
    } products[] = {
        {.product = "CICS", .names = "DFH* EYU*"},
        {.product = "Db2", .names = "DSN* SQLCA SQLDA SQLDSECT SQLSECT"},
        {.product = "IMS", .names = "DFS* ASMTDLI DBD DBDGEN LCHILD PSBGEN SEGM SENSEG XDFLD"},
        {.product = "Language Environment", .names = "CEE* EDC*"},
        {.product = "IBM MQ", .names = "CMQ* CSQ*"},
        {.product = "TSO", .names = "IKJ* IRX* CALLTSSR GETLINE PUTGET PUTLINE"},
    };
    for (size_t i = 0; i < COUNT_OF(products); i++)
        for (const char *each = products[i].names; *each; each += strspn(each, " ")) {
            size_t length = strcspn(each, "* ");
            if (!strncmp(name, each, length) && (each[length] == '*' || !name[length]))
                return products[i].product;
            each += strcspn(each, " ");
        }
    return NULL;
}

/* A statement that another program must turn into assembler language before the source is assembled. */
typedef struct EmbeddedLanguage {
    const char *word; /* This word follows EXEC. */
    const char *statement, *translator;
} EmbeddedLanguage;

static const EmbeddedLanguage *embedded_language(const StatementOrigin *origin, const AsmName *name)
{
    static const EmbeddedLanguage languages[] = {
        {.word = "CICS", .statement = "EXEC CICS", .translator = "the CICS translator"},
        {.word = "CPSM", .statement = "EXEC CPSM", .translator = "the CICS translator"},
        {.word = "DLI", .statement = "EXEC DLI", .translator = "IMS and the CICS translator"},
        {.word = "SQL", .statement = "EXEC SQL", .translator = "the Db2 precompiler"},
    };
    if (strcmp(name->text, "EXEC") != 0)
        return NULL;
    for (size_t i = 0; i < COUNT_OF(languages); i++)
        if (span_is(span_symbol(origin->fields.operands), languages[i].word))
            return &languages[i];
    return NULL;
}

/* Keeps a name for the closing note, if it is new and there is room. */
static void note_name(MissingParts *missing, AsmName *name)
{
    if (name->held_back)
        return;
    name->held_back = true;
    if (missing->name_count < COUNT_OF(missing->names))
        missing->names[missing->name_count] = name->text;
    missing->name_count++;
}

bool missing_skip_operation(Assembler *as, const StatementOrigin *origin, AsmName *name)
{
    const EmbeddedLanguage *language = embedded_language(origin, name);
    if (language)
        name = name_intern(as, span_from_string(language->statement));
    if (!name->reported_as_operation) {
        /* A COPY member may hold macro definitions. A macro of another product is worth naming all the same. */
        if (!as->missing.has_member || language || product_of(name->text))
            return false;
        note_name(&as->missing, name);
    }
    as->missing.held_back++;
    return true;
}

/* Returns the places that have been searched, in their order, as in "maclib, the source's directory and ". */
static const char *places_searched(Assembler *as)
{
    const MemberLibrary *members = &as->members;
    char text[LONGEST_LIST] = "";
    size_t length = 0;
    for (size_t i = 0; i < members->directory_count && length < sizeof text; i++)
        length += (size_t)snprintf(text + length, sizeof text - length, "%s, ", members->directories[i]);
    if (members->search_beside_source && length < sizeof text)
        snprintf(text + length, sizeof text - length, "the source's directory and ");
    return asm_keep_text(as, span_from_string(text)).text;
}

/* Ends a message with where its subject was sought. */
#define SOUGHT_IN " (sought in %sthe built-in macros; -I adds a library)"

void missing_report_operation(Assembler *as, const StatementOrigin *origin, AsmName *name, UnknownOperation guess,
                              const char *hint)
{
    const char *at = origin->fields.operation.text, *product = product_of(name->text);
    const EmbeddedLanguage *language = embedded_language(origin, name);
    if (language) {
        name = name_intern(as, span_from_string(language->statement));
        asm_diagnose(as, origin, at, SEVERITY_ERROR, "%s needs %s, which deckhand does not have", language->statement,
                     language->translator);
    } else if (product) {
        asm_diagnose(as, origin, at, SEVERITY_ERROR,
                     "%s is named like a macro of %s, which deckhand does not have" SOUGHT_IN, name->text, product,
                     places_searched(as));
    } else {
        asm_diagnose(as, origin, at, SEVERITY_ERROR, "%s is not an instruction, a directive or a macro%s" SOUGHT_IN,
                     name->text, hint, places_searched(as));
    }
    name->reported_as_operation = true;
    if (guess == UNKNOWN_MISTYPED && !language && !product)
        as->missing.has_mistyping = true;
    else
        as->missing.has_macro = true;
}

void missing_report_member(Assembler *as, const StatementOrigin *origin, AsmName *name, const char *hint)
{
    const char *at = origin->fields.operands.text, *product = product_of(name->text);
    if (name->reported_as_member)
        as->missing.held_back++;
    else if (product)
        asm_diagnose(as, origin, at, SEVERITY_SEVERE,
                     "%s is named like a member of %s, which deckhand does not have" SOUGHT_IN, name->text, product,
                     places_searched(as));
    else
        asm_diagnose(as, origin, at, SEVERITY_SEVERE, "there is no member %s%s" SOUGHT_IN, name->text, hint,
                     places_searched(as));
    name->reported_as_member = as->missing.has_member = true;
}

/* Abandons a scan that is about to fail, and returns true, if what is missing may be the cause. */
static bool excuse(Scan *scan)
{
    MissingParts *missing = &scan->as->missing;
    if (scan->quiet || scan->failed)
        return false;
    if (!missing->has_macro && !missing->has_member) {
        if (!missing->has_mistyping)
            return false;
        if (missing->shown < SHOWN_AFTER_MISTYPING) {
            missing->shown++;
            return false;
        }
    }
    missing->held_back++;
    scan_abandon(scan);
    return true;
}

void missing_excuse_symbol(Scan *scan, AsmName *name)
{
    if (excuse(scan))
        note_name(&scan->as->missing, name);
}

void missing_excuse_variable(Scan *scan)
{
    /* A macro cannot declare a variable symbol for its caller, but a COPY member can. */
    if (scan->as->missing.has_member)
        excuse(scan);
}

void missing_excuse_address(Scan *scan)
{
    excuse(scan);
}

void missing_excuse_context(Scan *scan)
{
    if (scan->as->options->is_member)
        scan_abandon(scan);
}

void missing_sum_up(Assembler *as)
{
    const MissingParts *missing = &as->missing;
    if (!missing->held_back || as->options->is_member)
        return;
    char names[LONGEST_LIST] = "";
    size_t length = 0, listed = MIN(missing->name_count, COUNT_OF(missing->names));
    for (size_t i = 0; i < listed && length < sizeof names; i++)
        length += (size_t)snprintf(names + length, sizeof names - length, "%s%s",
                                   i ? ", " : "; undefined: ", missing->names[i]);
    if (missing->name_count > listed && length < sizeof names)
        snprintf(names + length, sizeof names - length, " and %zu more", missing->name_count - listed);
    asm_diagnose(as, NULL, NULL, SEVERITY_NOTE, "%zu more %s from what is missing, and %s not shown%s",
                 missing->held_back, missing->held_back == 1 ? "fault may follow" : "faults may follow",
                 missing->held_back == 1 ? "is" : "are", names);
}
