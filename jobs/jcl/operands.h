/*
 * operands.h - the operands of a statement, their subparameters, and the values that several statements share.
 */
#ifndef JOBS_JCL_OPERANDS_H
#define JOBS_JCL_OPERANDS_H

#include "jobs/jcl/reader.h"

typedef struct JclOperand {
    const char *keyword;   /* The keyword is empty for a positional operand. */
    const char *qualifier; /* This is the STEP of PARM.STEP, or is empty. */
    JclText whole;
    JclText value;       /* This is what follows the equals sign, or all of a positional operand. */
    const JclCall *call; /* Names of steps in the value mean what they do within this call. */
} JclOperand;

/* The items last as long as the job. */
typedef struct JclOperands {
    const JclOperand *items;
    size_t count;
} JclOperands;

typedef VEC(JclOperand) JclOperandList;

/* Splits text at its commas, other than those within parentheses or apostrophes. Empty text has no operands. */
bool jcl_split_operands(JclReader *reader, JclText text, JclOperands *operands);
/* Returns the subparameters of a value: those within its parentheses, or else the value as the only one. */
JclOperands jcl_subparameters(JclReader *reader, JclText value);
/* Returns the list as operands that last as long as the job, and frees it. */
JclOperands jcl_keep_operands(JclReader *reader, JclOperandList *list);

/* Splits the operands of a whole statement, and checks that no keyword is repeated. */
bool jcl_take_operands(JclReader *reader, JclText text, JclOperands *operands);

/* Returns the operand with this keyword and no qualifier, or null. */
const JclOperand *jcl_find_operand(JclOperands operands, const char *keyword);
/* Does the same, but returns null for an empty value too, since that nullifies an operand. */
const JclOperand *jcl_given_operand(JclOperands operands, const char *keyword);
/* Removes the operands with this keyword and no qualifier. */
void jcl_remove_operand(JclOperandList *list, const char *keyword);
/* Returns the text of the operand at an index. Past the last it is empty, and its position is `otherwise`. */
JclText jcl_operand_at(JclOperands operands, size_t index, JclPosition otherwise);

/* Returns the text without the apostrophes around it, if it has any. Two apostrophes within them stand for one. */
JclText jcl_without_apostrophes(JclReader *reader, JclText text);
/* Does the same, makes each two ampersands one, and returns a string that lasts as long as the job. */
const char *jcl_unquoted(JclReader *reader, JclText text);

/* Reports a keyword that is in none of the lists of a statement, and suggests one of `known` that is like it. */
void jcl_report_unknown_keyword(JclReader *reader, const JclOperand *operand, const char *statement, const char *known);

/* Reads a decimal number of at most `most`. */
bool jcl_take_number(JclReader *reader, JclText text, uint32_t most, uint32_t *number);
/* Reads a number with an optional K, M or G behind it, such as that of REGION or BLKSIZE. */
bool jcl_take_size(JclReader *reader, JclText text, uint64_t *bytes);
/* Finds the text in a null-terminated list, and gives its index. The error lists the choices that are not empty. */
bool jcl_take_choice(JclReader *reader, JclText text, const char *const *choices, unsigned *index);
/* Reads a data set's name without a member, which may be in apostrophes. */
bool jcl_take_dsname(JclReader *reader, JclText text, char dsname[DSNAME_SIZE]);

#endif
