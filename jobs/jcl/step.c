#include "jobs/jcl/step.h"

#include <stdio.h>

#include "jobs/jcl/condition.h"
#include "jobs/jcl/references.h"
#include "support/text.h"
#include "support/word_list.h"

enum { LONGEST_PARM = 100, MINUTES_FOR_NO_LIMIT = 1440, MOST_MINUTES = 357912, SECONDS_PER_MINUTE = 60 };

/* The keywords behind the first line of each list concern accounting, scheduling, printing and security. */
#define JOB_KEYWORDS                                                                                                   \
    "CCSID COND JOBRC REGION RESTART TIME TYPRUN USER "                                                                \
    "ADDRSPC BYTES CARDS CLASS DSENQSHR EMAIL GDGBIAS GROUP JESLOG LINES MEMLIMIT MSGCLASS MSGLEVEL NOTIFY PAGES "     \
    "PASSWORD PERFORM PRTY RD REGIONX SCHENV SECLABEL SYSAFF SYSTEM UJOBCORR "
#define EXEC_KEYWORDS                                                                                                  \
    "CCSID COND PARM PARMDD PGM PROC REGION TIME "                                                                     \
    "ACCT ADDRSPC DPRTY DYNAMNBR MEMLIMIT PERFORM RD REGIONX RLSTMOUT TVSAMCOM TVSMSG "

bool jcl_is_exec_keyword(const char *keyword)
{
    return word_is_exactly(keyword, EXEC_KEYWORDS);
}

/* Refuses a keyword with any value but those that are listed. */
static void allow_only(JclReader *reader, JclOperands operands, const char *keyword, const char *values)
{
    const JclOperand *operand = jcl_given_operand(operands, keyword);
    if (operand && !word_is_exactly(jcl_string(reader, operand->value), values))
        jcl_error(reader, operand->whole.start, "%s is not supported", jcl_string(reader, operand->whole));
}

/* Reads TIME=(MINUTES,SECONDS). */
static void read_time(JclReader *reader, JclOperands operands, uint32_t *limit)
{
    const JclOperand *operand = jcl_given_operand(operands, "TIME");
    if (!operand || jcl_text_is(operand->value, "NOLIMIT") || jcl_text_is(operand->value, "MAXIMUM"))
        return;
    JclOperands parts = jcl_subparameters(reader, operand->value);
    JclText first = jcl_operand_at(parts, 0, operand->value.start), second = jcl_operand_at(parts, 1, first.start);
    uint32_t minutes = 0, seconds = 0;
    if ((first.length == 0 || jcl_take_number(reader, first, MOST_MINUTES, &minutes)) &&
        (second.length == 0 || jcl_take_number(reader, second, SECONDS_PER_MINUTE - 1, &seconds)) &&
        minutes != MINUTES_FOR_NO_LIMIT)
        *limit = minutes * SECONDS_PER_MINUTE + seconds;
}

void jcl_read_job(JclReader *reader, JclOperands operands)
{
    /* The accounting information and the programmer's name are positional. */
    enum { POSITIONALS = 2 };
    for (size_t i = 0; i < operands.count; i++) {
        const JclOperand *operand = &operands.items[i];
        bool is_known = *operand->keyword ? word_is_exactly(operand->keyword, JOB_KEYWORDS) && !*operand->qualifier
                                          : i < POSITIONALS || operand->whole.length == 0;
        if (!is_known)
            jcl_report_unknown_keyword(reader, operand, "JOB", JOB_KEYWORDS);
    }
    allow_only(reader, operands, "CCSID", "");
    allow_only(reader, operands, "GDGBIAS", "JOB");
    allow_only(reader, operands, "JOBRC", "MAXRC");
    allow_only(reader, operands, "TYPRUN", "HOLD JCLHOLD SCAN");

    JclJob *job = reader->job;
    const JclOperand *cond = jcl_given_operand(operands, "COND"), *typrun = jcl_given_operand(operands, "TYPRUN");
    if (cond)
        jcl_read_cond(reader, cond->value, SIZE_MAX, &job->cond);
    job->scan_only = typrun && jcl_text_is(typrun->value, "SCAN");
    read_time(reader, operands, &job->seconds);
}

static void read_restart(JclReader *reader, JclText value)
{
    JclOperands parts = jcl_subparameters(reader, value);
    JclText step = jcl_operand_at(parts, 0, value.start);
    if (parts.count > 1)
        jcl_error(reader, parts.items[1].whole.start, "restarting at a checkpoint is not supported");
    else if (!jcl_text_is(step, "*") && !jcl_find_step(reader->job, jcl_string(reader, step), &reader->job->restart))
        jcl_error(reader, step.start, "no step is called %s", jcl_string(reader, step));
}

void jcl_apply_job_operands(JclReader *reader, JclOperands operands)
{
    const JclOperand *restart = jcl_given_operand(operands, "RESTART"), *region = jcl_given_operand(operands, "REGION");
    if (restart && !reader->lacks_steps)
        read_restart(reader, restart->value);
    uint64_t bytes;
    if (region && jcl_take_size(reader, region->value, &bytes))
        VEC_EACH (step, &reader->job->steps)
            step->region = bytes;
}

static void replace_operand(JclOperandList *list, JclOperand operand)
{
    jcl_remove_operand(list, operand.keyword);
    if (strcmp(operand.keyword, "PARM") == 0)
        jcl_remove_operand(list, "PARMDD");
    if (strcmp(operand.keyword, "PARMDD") == 0)
        jcl_remove_operand(list, "PARM");
    operand.qualifier = "";
    VEC_PUSH(list, operand);
}

JclOperands jcl_override_exec(JclReader *reader, JclOperands operands, JclOperands call, const char *name,
                              bool is_first)
{
    JclOperandList list = {0};
    for (size_t i = 0; i < operands.count; i++)
        VEC_PUSH(&list, operands.items[i]);
    /* An operand without a step's name is for every step, but a PARM is for the first and nullifies the others'. */
    for (size_t i = 0; i < call.count; i++) {
        JclOperand operand = call.items[i];
        if (*operand.qualifier || !jcl_is_exec_keyword(operand.keyword) || strcmp(operand.keyword, "PROC") == 0)
            continue;
        if (!is_first && word_is_exactly(operand.keyword, "PARM PARMDD"))
            operand.value.length = 0;
        replace_operand(&list, operand);
    }
    for (size_t i = 0; i < call.count; i++) {
        JclOperand operand = call.items[i];
        operand.call = reader->call;
        if (*operand.qualifier && strcmp(operand.qualifier, name) == 0)
            replace_operand(&list, operand);
    }
    return jcl_keep_operands(reader, &list);
}

/* PARM=(A,'B C') passes A,B C: the parentheses go, and so do the apostrophes around each subparameter. */
static void read_parm(JclReader *reader, JclText value, JclStep *step)
{
    JclOperands parts = jcl_subparameters(reader, value);
    Bytes parm = {0};
    for (size_t i = 0; i < parts.count; i++) {
        JclText part = parts.items[i].whole;
        if (jcl_code_at(part, 0) == '&' && jcl_is_name_character(jcl_code_at(part, 1)))
            jcl_warn(reader, part.start, "this symbol has no value, so the program gets it as it stands");
        const char *text = jcl_unquoted(reader, part);
        if (i > 0)
            VEC_PUSH(&parm, ',');
        bytes_append(&parm, text, strlen(text));
    }
    step->parm = jcl_keep(reader, parm.items, parm.count);
    size_t length = utf8_length((const uint8_t *)step->parm, parm.count);
    if (length > LONGEST_PARM)
        jcl_error(reader, value.start, "this PARM has %zu characters, and the limit is %d; PARMDD takes more", length,
                  LONGEST_PARM);
    VEC_FREE(&parm);
}

static void read_program(JclReader *reader, JclText value, JclStep *step)
{
    step->location = jcl_location(value.start);
    if (!jcl_is_backward_reference(value)) {
        jcl_take_name(reader, value, "a program", step->program);
        return;
    }
    const JclDataSet *set = jcl_refer_to_data_set(reader, value);
    if (set && !*set->member) {
        jcl_error(reader, value.start, "that DD names no member of a library");
    } else if (set) {
        step->library = jcl_keep(reader, set, sizeof *set);
        memcpy(step->program, set->member, NAME_SIZE);
    }
}

static void read_exec(JclReader *reader, JclOperands operands, JclStep *step)
{
    for (size_t i = 0; i < operands.count; i++) {
        const JclOperand *operand = &operands.items[i];
        if (*operand->qualifier)
            jcl_error(reader, operand->whole.start, "only the call of a procedure can name a step behind a keyword");
        else if (strcmp(operand->keyword, "PROC") == 0)
            jcl_error(reader, operand->whole.start, "PGM and PROC exclude each other");
        else if (operand->whole.length > 0 && !jcl_is_exec_keyword(operand->keyword))
            jcl_report_unknown_keyword(reader, operand, "EXEC", EXEC_KEYWORDS);
    }
    allow_only(reader, operands, "CCSID", "");
    read_time(reader, operands, &step->seconds);

    const JclOperand *program = jcl_find_operand(operands, "PGM"), *region = jcl_given_operand(operands, "REGION");
    const JclOperand *parm = jcl_given_operand(operands, "PARM"), *parm_dd = jcl_given_operand(operands, "PARMDD");
    const JclOperand *cond = jcl_given_operand(operands, "COND");
    if (program)
        read_program(reader, program->value, step);
    if (region)
        jcl_take_size(reader, region->value, &step->region);
    if (parm && parm_dd)
        jcl_error(reader, parm_dd->whole.start, "PARM and PARMDD exclude each other");
    else if (parm)
        read_parm(reader, parm->value, step);
    else if (parm_dd)
        jcl_take_name(reader, parm_dd->value, "a DD", step->parm_dd);
    if (cond) {
        const JclCall *call = reader->call;
        reader->call = cond->call;
        jcl_read_cond(reader, cond->value, reader->job->steps.count, &step->cond);
        reader->call = call;
    }
}

static void name_step(JclReader *reader, const char *name, JclStep *step)
{
    const JclCall *outermost = reader->call;
    while (outermost && outermost->outer)
        outermost = outermost->outer;
    snprintf(step->name, NAME_SIZE, "%s", outermost ? outermost->step_name : name);
    snprintf(step->procedure_step, NAME_SIZE, "%s", outermost ? name : "");
    const char *period = *step->name && *step->procedure_step ? "." : "";
    char *title = *step->name || *step->procedure_step
                      ? alloc_format("%s%s%s", step->name, period, step->procedure_step)
                      : alloc_format("#%zu", reader->job->steps.count + 1);
    step->title = jcl_keep(reader, title, strlen(title));
    free(title);
}

bool jcl_add_step(JclReader *reader, const char *name, JclPosition position, JclOperands operands)
{
    if (reader->job->steps.count == JCL_MOST_STEPS) {
        jcl_error(reader, position, "a job has at most %d steps", JCL_MOST_STEPS);
        reader->gave_up = true;
        return false;
    }
    JclStep step = {.location = jcl_location(position)};
    name_step(reader, name, &step);
    read_exec(reader, operands, &step);
    VEC_PUSH(&reader->job->steps, step);
    VEC_PUSH(&reader->origins, (JclStepOrigin){.call = reader->call});
    return true;
}
