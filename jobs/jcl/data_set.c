#include "jobs/jcl/data_set.h"

#include <stdio.h>

#include "dataset/names.h"
#include "jobs/jcl/file_request.h"
#include "jobs/jcl/references.h"
#include "support/word_list.h"

enum { LONGEST_KEY = 255, MOST_GENERATIONS = 999, TRACKS_PER_CYLINDER = 15, TRACK_BYTES = 56664 };

#define MEANINGFUL                                                                                                     \
    "BLKSIZE DCB DDNAME DISP DLM DSN DSNTYPE DSORG FREE KEYLEN KEYOFF LIKE LRECL RECFM RECORG REFDD SPACE SYMBOLS "    \
    "SYSOUT FILEDATA PATH PATHDISP PATHMODE PATHOPTS "
/* These concern devices, volumes, buffers, printers, retention and storage management. */
#define WITHOUT_MEANING                                                                                                \
    "ACCODE AFF AMP AVGREC BFALN BFTEK BLKSZLIM BUFIN BUFL BUFMAX BUFNO BUFOFF BUFOUT BUFSIZE BURST CHARS CHKPT "      \
    "COPIES DATACLAS DEN DEST DIAGNS DSKEYLBL EATTR EROPT EXPDT FCB FLASH FREEVOL FUNC GDGORDER HOLD KEYENCD1 "        \
    "KEYENCD2 KEYLABL1 KEYLABL2 LABEL LGSTREAM LIMCT MAXGENS MGMTCLAS MODE MODIFY NCP NTM NULLOVRD OPTCD OUTLIM "      \
    "OUTPUT PROTECT PRTSP RETPD RKP RLS ROACCESS SECMODEL SEGMENT SEP SPIN STACK STORCLAS SYMLIST TERM TRTCH UCS "     \
    "UNIT VOL "
#define NOT_SUPPORTED "CCSID CNTL DSID QNAME SUBSYS "

static void add_normalised(JclReader *reader, JclOperand operand, JclOperandList *list)
{
    if (strcmp(operand.keyword, "DSNAME") == 0)
        operand.keyword = "DSN";
    else if (strcmp(operand.keyword, "VOLUME") == 0)
        operand.keyword = "VOL";

    if (word_is_exactly(operand.keyword, NOT_SUPPORTED)) {
        jcl_error(reader, operand.whole.start, "%s is not supported", operand.keyword);
    } else if (*operand.qualifier || !word_is_exactly(operand.keyword, MEANINGFUL WITHOUT_MEANING)) {
        jcl_report_unknown_keyword(reader, &operand, "DD", MEANINGFUL WITHOUT_MEANING);
    } else {
        jcl_remove_operand(list, operand.keyword);
        VEC_PUSH(list, operand);
    }
}

/* A positional subparameter of DCB names a model, and is kept under the keyword DCB. */
static void add_dcb(JclReader *reader, const JclOperand *dcb, JclOperandList *list)
{
    JclOperands subparameters = jcl_subparameters(reader, dcb->value);
    for (size_t i = 0; i < subparameters.count; i++) {
        JclOperand operand = subparameters.items[i];
        if (!*operand.keyword && i == 0)
            operand.keyword = "DCB";
        if (operand.whole.length > 0)
            add_normalised(reader, operand, list);
    }
}

/* z/OS takes (DISP=OLD,PASS) for DISP=(OLD,PASS), so there are jobs that have it. */
static JclOperand with_keyword_outside(JclReader *reader, JclOperand operand)
{
    if (jcl_code_at(operand.whole, 0) != '(' || jcl_code_at(operand.whole, operand.whole.length - 1) != ')')
        return operand;
    JclOperands inner = jcl_subparameters(reader, operand.whole);
    if (inner.count == 0 || !*inner.items->keyword || *inner.items->qualifier)
        return operand;
    operand.keyword = inner.items->keyword;
    operand.value = jcl_slice(operand.whole, strlen("(=") + strlen(operand.keyword), operand.whole.length - 1);
    return operand;
}

JclOperands jcl_normalise_dd_operands(JclReader *reader, JclOperands operands)
{
    static const char *const positionals[] = {"*", "DATA", "DUMMY", "DYNAM", NULL};
    JclOperandList list = {0};
    for (size_t i = 0; i < operands.count; i++) {
        JclOperand operand = with_keyword_outside(reader, operands.items[i]);
        bool is_positional = false;
        for (size_t each = 0; i == 0 && positionals[each]; each++)
            is_positional = is_positional || jcl_text_is(operand.whole, positionals[each]);
        if (is_positional)
            VEC_PUSH(&list, operand);
        else if (strcmp(operand.keyword, "DCB") == 0)
            add_dcb(reader, &operand, &list);
        else if (operand.whole.length > 0)
            add_normalised(reader, operand, &list);
    }
    return jcl_keep_operands(reader, &list);
}

/* Reads what stands in parentheses behind a name: a member, or a relative generation such as +1, 0 or -2. */
static bool read_qualification(JclReader *reader, JclText text, JclDataSet *set)
{
    uint32_t sign = jcl_code_at(text, 0), number;
    bool is_signed = sign == '+' || sign == '-';
    if (!is_signed && (sign < '0' || sign > '9'))
        return jcl_take_name(reader, text, "a member", set->member);
    if (!jcl_take_number(reader, jcl_slice(text, is_signed ? 1 : 0, text.length), MOST_GENERATIONS, &number))
        return false;
    if (!is_signed && number != 0)
        return jcl_error(reader, text.start, "a generation other than 0 needs its sign: +%u or -%u", number, number);
    if (set->kind == JCL_TEMPORARY)
        return jcl_error(reader, text.start, "a temporary data set has no generations");
    set->is_generation = true;
    set->generation = sign == '-' ? -(int)number : (int)number;
    return true;
}

static bool copy_name(JclReader *reader, JclText reference, JclDataSet *set)
{
    const JclDataSet *other = jcl_refer_to_data_set(reader, reference);
    if (!other)
        return false;
    if (other->kind == JCL_SYSOUT || other->kind == JCL_IN_STREAM || other->kind == JCL_PATH)
        return jcl_error(reader, reference.start, "DSN cannot refer to SYSOUT, to in-stream data or to a PATH");
    set->kind = other->kind;
    memcpy(set->dsname, other->dsname, sizeof set->dsname);
    memcpy(set->member, other->member, sizeof set->member);
    set->is_generation = other->is_generation;
    set->generation = other->generation;
    return true;
}

/*
 * One ampersand is the old way to name a temporary data set. If it is to be kept or shared, a symbol without a value is
 * the likelier cause, and taking it for temporary would lose the data.
 */
static bool read_temporary_name(JclReader *reader, JclText name, JclDataSet *set)
{
    bool has_two = jcl_code_at(name, 1) == '&';
    bool is_meant_to_last = set->normal == JCL_CATLG || set->normal == JCL_KEEP;
    if (!has_two && (is_meant_to_last || jcl_index_of(name, '.') < name.length))
        return jcl_error(reader, name.start, "this symbol has no value; SET or --set gives it one");
    set->kind = JCL_TEMPORARY;
    return jcl_take_name(reader, jcl_slice(name, has_two ? 2 : 1, name.length), "a temporary data set", set->dsname);
}

static bool read_name(JclReader *reader, JclText text, JclDataSet *set)
{
    if (jcl_is_backward_reference(text))
        return copy_name(reader, text, set);
    text = jcl_without_apostrophes(reader, text);
    size_t parenthesis = jcl_index_of(text, '(');
    JclText name = jcl_slice(text, 0, parenthesis);
    set->kind = jcl_text_is(name, NULL_DSNAME) ? JCL_DUMMY : JCL_NAMED;
    if (!(jcl_code_at(name, 0) == '&' ? read_temporary_name(reader, name, set)
                                      : jcl_take_dsname(reader, name, set->dsname)))
        return false;
    if (parenthesis == text.length)
        return true;
    if (jcl_code_at(text, text.length - 1) != ')')
        return jcl_error(reader, jcl_position_at(text, parenthesis), "nothing may follow a member or a generation");
    return read_qualification(reader, jcl_slice(text, parenthesis + 1, text.length - 1), set);
}

static bool read_disposition(JclReader *reader, JclText text, JclDataSet *set)
{
    /* The names are in the order of JclStatus and of JclDisposition. */
    static const char *const statuses[] = {"NEW", "OLD", "SHR", "MOD", NULL};
    static const char *const dispositions[] = {"", "DELETE", "KEEP", "PASS", "CATLG", "UNCATLG", NULL};
    JclOperands parts = jcl_subparameters(reader, text);
    if (parts.count > 3)
        return jcl_error(reader, parts.items[3].whole.start, "DISP has at most three subparameters");
    JclText first = jcl_operand_at(parts, 0, text.start), third = jcl_operand_at(parts, 2, text.start);
    unsigned status = jcl_text_is(first, "SHARE") ? JCL_SHR : JCL_NEW, normal, abnormal;
    if ((first.length > 0 && status != JCL_SHR && !jcl_take_choice(reader, first, statuses, &status)) ||
        !jcl_take_choice(reader, jcl_operand_at(parts, 1, text.start), dispositions, &normal) ||
        !jcl_take_choice(reader, third, dispositions, &abnormal))
        return false;
    if (abnormal == JCL_PASS)
        return jcl_error(reader, third.start, "a data set cannot be passed after an abend");
    set->status = (JclStatus)status;
    set->normal = (JclDisposition)normal;
    set->abnormal = (JclDisposition)abnormal;
    return true;
}

/* SPACE=(UNIT,(PRIMARY,SECONDARY,DIRECTORY)) matters for its directory blocks, and for the size of a direct data set.
 */
static bool read_space(JclReader *reader, JclText text, JclDataSet *set)
{
    JclOperands parts = jcl_subparameters(reader, text);
    JclOperands quantities = jcl_subparameters(reader, jcl_operand_at(parts, 1, text.start));
    JclText unit = jcl_operand_at(parts, 0, text.start), primary = jcl_operand_at(quantities, 0, text.start);
    JclText directory = jcl_operand_at(quantities, 2, text.start);
    uint32_t count = 0, blocks = 0, bytes = TRACK_BYTES;
    if (jcl_text_is(unit, "CYL"))
        bytes = TRACKS_PER_CYLINDER * TRACK_BYTES;
    else if (unit.length > 0 && !jcl_text_is(unit, "TRK") && !jcl_text_is(unit, "ABSTR") &&
             !jcl_take_number(reader, unit, INT32_MAX, &bytes))
        return false;
    if ((primary.length > 0 && !jcl_take_number(reader, primary, INT32_MAX, &count)) ||
        (directory.length > 0 && !jcl_take_number(reader, directory, INT32_MAX, &blocks)))
        return false;
    set->tracks = (uint32_t)MIN(((uint64_t)count * bytes + TRACK_BYTES - 1) / TRACK_BYTES, (uint64_t)UINT16_MAX);
    if (blocks > 0)
        set->attributes.organisation = JCL_PARTITIONED;
    return true;
}

static bool read_organisation(JclReader *reader, const JclOperand *operand, JclAttributes *attributes)
{
    static const struct {
        const char *keyword, *values;
        JclOrganisation organisation;
    } meanings[] = {
        {"DSORG", "PS PSU", JCL_SEQUENTIAL},
        {"DSORG", "PO POU", JCL_PARTITIONED},
        {"DSORG", "DA DAU", JCL_DIRECT},
        {"DSNTYPE", "LIBRARY PDS", JCL_PARTITIONED},
        {"DSNTYPE", "BASIC LARGE EXTREQ EXTPREF", JCL_ORGANISATION_OMITTED},
        {"RECORG", "KS", JCL_KEY_SEQUENCED},
        {"RECORG", "ES", JCL_ENTRY_SEQUENCED},
        {"RECORG", "RR", JCL_RELATIVE_RECORD},
    };
    JclText text = jcl_operand_at(jcl_subparameters(reader, operand->value), 0, operand->value.start);
    const char *value = jcl_string(reader, text);
    for (size_t i = 0; i < COUNT_OF(meanings); i++)
        if (strcmp(meanings[i].keyword, operand->keyword) == 0 && word_is_exactly(value, meanings[i].values)) {
            if (meanings[i].organisation != JCL_ORGANISATION_OMITTED)
                attributes->organisation = meanings[i].organisation;
            return true;
        }
    return jcl_error(reader, text.start, "%s=%s is not supported", operand->keyword, value);
}

/* Takes what is still not given from another DD statement, or notes the name of a catalogued model. */
static bool read_model(JclReader *reader, JclText text, JclAttributes *attributes)
{
    if (!jcl_is_backward_reference(text)) {
        char dsname[DSNAME_SIZE];
        if (!jcl_take_dsname(reader, text, dsname))
            return false;
        attributes->model = jcl_keep(reader, dsname, strlen(dsname));
        return true;
    }
    const JclDataSet *set = jcl_refer_to_data_set(reader, text);
    if (!set)
        return false;
    const JclAttributes *other = &set->attributes;
    format_merge(&attributes->format, &other->format);
    if (!attributes->key_length) {
        attributes->key_length = other->key_length;
        attributes->key_offset = other->key_offset;
    }
    if (attributes->organisation == JCL_ORGANISATION_OMITTED && other->organisation != JCL_PARTITIONED)
        attributes->organisation = other->organisation;
    if (!attributes->model)
        attributes->model = other->model;
    return true;
}

static bool read_format(JclReader *reader, JclOperands operands, RecordFormat *format)
{
    const JclOperand *recfm = jcl_given_operand(operands, "RECFM"), *lrecl = jcl_given_operand(operands, "LRECL");
    const JclOperand *blksize = jcl_given_operand(operands, "BLKSIZE");
    if (recfm && !recfm_parse(jcl_string(reader, recfm->value), &format->recfm))
        return jcl_error(reader, recfm->value.start, "expected a record format such as FB, VB or FBA");
    if (lrecl && jcl_text_is(lrecl->value, "X"))
        format->lrecl = LONGEST_RECORD;
    else if (lrecl && !jcl_take_number(reader, lrecl->value, INT16_MAX, &format->lrecl))
        return false;
    uint64_t bytes = 0;
    if (blksize && !jcl_take_size(reader, blksize->value, &bytes))
        return false;
    /* Only a tape has larger blocks, and files have none. */
    format->blksize = bytes <= INT16_MAX ? (uint32_t)bytes : 0;
    return true;
}

static bool read_attributes(JclReader *reader, JclOperands operands, JclDataSet *set)
{
    JclAttributes *attributes = &set->attributes;
    const JclOperand *space = jcl_given_operand(operands, "SPACE");
    const JclOperand *keylen = jcl_given_operand(operands, "KEYLEN"), *keyoff = jcl_given_operand(operands, "KEYOFF");
    if (!read_format(reader, operands, &attributes->format) || (space && !read_space(reader, space->value, set)) ||
        (keylen && !jcl_take_number(reader, keylen->value, LONGEST_KEY, &attributes->key_length)) ||
        (keyoff && !jcl_take_number(reader, keyoff->value, LONGEST_RECORD, &attributes->key_offset)))
        return false;

    /* Of these, a later one counts for more. */
    static const char *const organisations[] = {"DSORG", "DSNTYPE", "RECORG"};
    for (size_t i = 0; i < COUNT_OF(organisations); i++) {
        const JclOperand *operand = jcl_given_operand(operands, organisations[i]);
        if (operand && !read_organisation(reader, operand, attributes))
            return false;
    }
    static const char *const models[] = {"DCB", "REFDD", "LIKE"};
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        const JclOperand *operand = jcl_given_operand(operands, models[i]);
        if (operand && !read_model(reader, operand->value, attributes))
            return false;
    }
    attributes->is_like_model = jcl_given_operand(operands, "LIKE") != NULL;
    return true;
}

static bool check_sysout(JclReader *reader, JclOperands operands, const JclOperand *sysout)
{
    JclText writer = jcl_operand_at(jcl_subparameters(reader, sysout->value), 1, sysout->value.start);
    if (jcl_text_is(writer, "INTRDR"))
        return jcl_error(reader, writer.start, "the internal reader, INTRDR, is not supported");
    const JclOperand *disposition = jcl_given_operand(operands, "DISP");
    return !disposition || jcl_error(reader, disposition->whole.start, "SYSOUT and DISP exclude each other");
}

static bool read_operands(JclReader *reader, const JclDdStatement *statement, JclDataSet *set)
{
    JclOperands operands = statement->operands;
    const JclOperand *positional = jcl_given_operand(operands, ""), *name = jcl_given_operand(operands, "DSN");
    const JclOperand *disposition = jcl_given_operand(operands, "DISP"), *freeing = jcl_given_operand(operands, "FREE");
    const JclOperand *sysout = jcl_given_operand(operands, "SYSOUT");
    if ((disposition && !read_disposition(reader, disposition->value, set)) || !read_attributes(reader, operands, set))
        return false;
    set->frees_at_close = freeing && jcl_text_is(freeing->value, "CLOSE");

    if (positional && (jcl_text_is(positional->value, "*") || jcl_text_is(positional->value, "DATA"))) {
        set->kind = JCL_IN_STREAM;
        set->data = statement->data;
    } else if (positional) {
        set->kind = JCL_DUMMY;
    } else if (sysout) {
        set->kind = JCL_SYSOUT;
        return check_sysout(reader, operands, sysout);
    } else if (jcl_given_operand(operands, "PATH")) {
        return jcl_read_file_request(reader, operands, set);
    } else if (name) {
        set->location = jcl_location(name->value.start);
        return read_name(reader, name->value, set);
    } else {
        set->kind = JCL_TEMPORARY;
        snprintf(set->dsname, sizeof set->dsname, "%07u", ++reader->made_up_names);
    }
    return true;
}

JclDataSet jcl_read_data_set(JclReader *reader, const JclDdStatement *statement)
{
    JclDataSet set = {.location = jcl_location(statement->position)};
    if (!read_operands(reader, statement, &set))
        set.kind = JCL_DUMMY;
    return set;
}
