/*
 * layout_rules.h - what `job --layout NAME=LAYOUT` says of the records that a Linux program reads and writes.
 */
#ifndef JOBS_NATIVE_FILES_LAYOUT_RULES_H
#define JOBS_NATIVE_FILES_LAYOUT_RULES_H

#include "api/options.h"
#include "cobol/declaration.h"

typedef struct LayoutRule {
    char *pattern; /* The rule is for a DD whose name, or whose first data set's name, matches this. */
    Declaration declaration;
    /* It is only for the records that have this text, in EBCDIC, at this offset. The text may be empty. */
    Bytes selector;
    uint32_t selector_offset;
} LayoutRule;

typedef VEC(LayoutRule) LayoutRules;

/* Reads the values of the options. The rules are the caller's to free either way. */
bool layout_rules_load(LayoutRules *rules, const Strings *texts, const RunOptions *options, const Codepage *page,
                       Error *error);
void layout_rules_free(LayoutRules *rules);

bool layout_rule_is_for(const LayoutRule *rule, const Dd *dd);

#endif
