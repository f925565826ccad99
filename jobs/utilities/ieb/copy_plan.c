#include "jobs/utilities/ieb/copy_plan.h"

#include "support/word_list.h"

CopyOptions copy_options_read(const char *parm)
{
    CopyOptions options = {0};
    for (ParmOption option; parm_next(&parm, &option);) {
        options.compresses |= word_is(option.name, "COMPRESS");
        options.replaces |= word_is(option.name, "REPLACE");
        options.copies_groups |= word_is(option.name, "COPYGRP COPYGROUP");
        options.is_quiet |= word_is(option.name, "LIST") && word_is(option.value, "NO");
        options.warns_of_kept |= word_is(option.name, "RC4NOREP");
    }
    return options;
}

/* INDD=(A,(B,R)) */
static bool read_inputs(ControlReader *reader, const ControlValue *value, CopyStep *step)
{
    for (const ControlValue *item = control_first(value); item; item = control_next(value, item)) {
        CopyName input = {.replaces = control_item(item, 1) != NULL};
        if (!control_item(item, 0) || control_item_count(item) > 2)
            return CONTROL_FAIL(reader, CONTROL_BAD_VALUE, item->place, "a DD name, or (NAME,R), is needed here");
        if (!control_name(reader, control_item(item, 0), input.name) ||
            !control_choice(reader, control_item(item, 1), "R"))
            return false;
        VEC_PUSH(&step->inputs, input);
    }
    return true;
}

static bool read_copy_operand(ControlReader *reader, const ControlStatement *statement, const ControlValue *operand,
                              CopyStep *step)
{
    if (word_is(operand->keyword, "OUTDD O"))
        return control_name(reader, operand, step->output);
    if (word_is(operand->keyword, "INDD I") && !step->only_alters)
        return read_inputs(reader, operand, step);
    if (word_is(operand->keyword, "LIST")) {
        step->is_quiet = word_is(operand->text, "NO");
        return control_choice(reader, operand, "YES NO");
    }
    return word_is(operand->keyword, "MAXBLK MINBLK") || control_bad_keyword(reader, statement, operand);
}

static bool read_copy(ControlReader *reader, const ControlStatement *statement, CopyStep *step)
{
    step->copies_groups = word_is(statement->verb, "COPYGRP CG COPYGROUP CP");
    step->only_alters = word_is(statement->verb, "ALTERMOD A");
    for (const ControlValue *operand = statement->operands; operand; operand = operand->next)
        if (!read_copy_operand(reader, statement, operand, step))
            return false;
    return *step->output || CONTROL_FAIL(reader, CONTROL_LACKS_KEYWORD, statement->place, "OUTDD is missing");
}

/* An INDD statement behind a SELECT or EXCLUDE begins another step with the same output. */
static bool read_further_inputs(ControlReader *reader, const ControlStatement *statement, CopyPlan *plan)
{
    const ControlValue *operand = statement->operands;
    if (!word_is(operand->keyword, "INDD I") || operand->next)
        return control_bad_verb(reader, statement);
    if (plan->count == 0 || !*VEC_LAST(plan).output)
        return CONTROL_FAIL(reader, CONTROL_BAD_ORDER, statement->place, "a COPY statement must come first");
    if (VEC_LAST(plan).choice != COPY_ALL) {
        CopyStep step = VEC_LAST(plan);
        step.inputs = step.members = (CopyNames){0};
        step.choice = COPY_ALL;
        VEC_PUSH(plan, step);
    }
    return read_inputs(reader, operand, &VEC_LAST(plan));
}

/* A member is NAME or (NAME,NEWNAME,R). */
static bool read_member(ControlReader *reader, const ControlValue *item, CopyStep *step)
{
    const ControlValue *name = control_item(item, 0), *new_name = control_item(item, 1);
    if (!name || control_item_count(item) > 3)
        return CONTROL_FAIL(reader, CONTROL_BAD_VALUE, item->place, "a name, or (NAME,NEWNAME,R), is needed here");
    CopyName member = {.replaces = control_item(item, 2) != NULL};
    member.is_pattern = step->copies_groups && strpbrk(name->text, "*%") && strlen(name->text) <= NAME_LENGTH;
    if (member.is_pattern)
        memcpy(member.name, name->text, strlen(name->text));
    if (!(member.is_pattern || control_name(reader, name, member.name)) ||
        !control_name(reader, new_name, member.new_name) || !control_choice(reader, control_item(item, 2), "R"))
        return false;
    if (step->choice == COPY_NOT_EXCLUDED && (new_name || member.replaces))
        return CONTROL_FAIL(reader, CONTROL_BAD_VALUE, item->place, "EXCLUDE cannot rename or replace");
    if (member.is_pattern && new_name)
        return CONTROL_FAIL(reader, CONTROL_BAD_VALUE, item->place, "a pattern cannot be renamed");
    VEC_PUSH(&step->members, member);
    return true;
}

static bool read_choice(ControlReader *reader, const ControlStatement *statement, CopyStep *step)
{
    CopyChoice choice = word_is(statement->verb, "SELECT S") ? COPY_SELECTED : COPY_NOT_EXCLUDED;
    if (step->choice != COPY_ALL && step->choice != choice)
        return CONTROL_FAIL(reader, CONTROL_BAD_ORDER, statement->place, "SELECT and EXCLUDE cannot be mixed");
    step->choice = choice;
    if (!statement->operands)
        return CONTROL_FAIL(reader, CONTROL_LACKS_KEYWORD, statement->place, "MEMBER is missing");
    for (const ControlValue *operand = statement->operands; operand; operand = operand->next) {
        if (!word_is(operand->keyword, "MEMBER M"))
            return control_bad_keyword(reader, statement, operand);
        for (const ControlValue *item = control_first(operand); item; item = control_next(operand, item))
            if (!read_member(reader, item, step))
                return false;
    }
    return true;
}

static void add_standard_step(const CopyOptions *options, CopyPlan *plan)
{
    VEC_PUSH(plan, (CopyStep){.copies_groups = options->copies_groups, .is_quiet = options->is_quiet});
    VEC_PUSH(&VEC_LAST(plan).inputs, (CopyName){0});
}

static bool has_inputs(ControlReader *reader, const CopyPlan *plan, ControlPlace copy)
{
    return plan->count == 0 || VEC_LAST(plan).inputs.count > 0 || VEC_LAST(plan).only_alters ||
           CONTROL_FAIL(reader, CONTROL_LACKS_KEYWORD, copy, "INDD is missing");
}

bool copy_plan_read(ControlReader *reader, const CopyOptions *options, CopyPlan *plan)
{
    ControlPlace copy = {0};
    for (ControlStatement statement; control_read(reader, &statement);) {
        if (word_is(statement.verb, "SELECT S EXCLUDE E")) {
            if (plan->count == 0)
                add_standard_step(options, plan);
            if (has_inputs(reader, plan, copy))
                read_choice(reader, &statement, &VEC_LAST(plan));
        } else if (!*statement.verb) {
            read_further_inputs(reader, &statement, plan);
        } else if (!word_is(statement.verb, "COPY C COPYMOD CM COPYGRP CG COPYGROUP CP ALTERMOD A")) {
            control_bad_verb(reader, &statement);
        } else if (has_inputs(reader, plan, copy)) {
            copy = statement.place;
            VEC_PUSH(plan, (CopyStep){.is_quiet = options->is_quiet});
            read_copy(reader, &statement, &VEC_LAST(plan));
        }
    }
    if (plan->count == 0)
        add_standard_step(options, plan);
    return !control_failed(reader) && has_inputs(reader, plan, copy);
}

void copy_plan_free(CopyPlan *plan)
{
    VEC_EACH (step, plan) {
        VEC_FREE(&step->inputs);
        VEC_FREE(&step->members);
    }
    VEC_FREE(plan);
}
