#include "jobs/utilities/ieb/update_plan.h"

#include "support/ascii.h"
#include "support/word_list.h"

enum { USUAL_SEQUENCE_OFFSET = 72, MOST_INCREMENT = 99999999 };

#define FUNCTION_VERBS "ADD REPL CHANGE CHNGE REPRO"

bool update_parm_read(const char *parm, bool *has_old_master, Error *error)
{
    *has_old_master = true;
    ParmOption option;
    if (!parm_next(&parm, &option))
        return true;
    *has_old_master = word_is(option.name, "MOD");
    if (!word_is(option.name, "NEW MOD"))
        return FAIL(error, "PARM must be NEW or MOD");
    return !parm_next(&parm, &option) || FAIL(error, "the exit routine %s in PARM is not supported", option.name);
}

/* SEQFLD=738 is the 8 columns from 73 on. A second value tells which of them are digits, which they show themselves. */
static bool read_sequence_field(ControlReader *reader, const ControlValue *value, UpdateFunction *function)
{
    uint32_t field = 0;
    if (!control_number(reader, control_first(value), 11, 808, &field))
        return false;
    function->sequence_offset = field / 10 - 1;
    function->sequence_length = field % 10;
    bool is_valid = function->sequence_length > 0 && function->sequence_length <= SEQUENCE_MAX_LENGTH &&
                    function->sequence_offset + function->sequence_length <= CARD_BYTES;
    return is_valid || CONTROL_FAIL(reader, CONTROL_BAD_VALUE, value->place,
                                    "SEQFLD needs a column and a length of up to 8 within a card, as in 738");
}

static bool read_function_operand(ControlReader *reader, const ControlStatement *statement, const ControlValue *operand,
                                  UpdateFunction *function)
{
    const char *keyword = operand->keyword;
    if (word_is(keyword, "NAME"))
        return control_name(reader, operand, function->name);
    if (word_is(keyword, "MEMBER"))
        return control_name(reader, operand, function->new_name);
    if (word_is(keyword, "SEQFLD"))
        return read_sequence_field(reader, operand, function);
    if (word_is(keyword, "NEW"))
        return control_choice(reader, operand, "PO PS");
    if (word_is(keyword, "LIST")) {
        function->lists_all = true;
        return control_choice(reader, operand, "ALL");
    }
    if (word_is(keyword, "UPDATE") && function->kind == UPDATE_CHANGE) {
        function->is_in_place = true;
        return control_choice(reader, operand, "INPLACE");
    }
    if (word_is(keyword, "COLUMN") && function->kind == UPDATE_CHANGE) {
        uint32_t column = 1;
        bool is_read = control_number(reader, operand, 1, CARD_BYTES, &column);
        function->kept_bytes = column - 1;
        return is_read;
    }
    if (word_is(keyword, "INHDR INTLR OUTHDR OUTTLR TOTAL"))
        return control_unsupported(reader, operand->place, keyword);
    /* These are notes for the member's directory entry, for which a plain file has no room. */
    return word_is(keyword, "LEVEL SOURCE SSI") || control_bad_keyword(reader, statement, operand);
}

static bool read_function(ControlReader *reader, const ControlStatement *statement, UpdateFunction *function)
{
    if (word_is(statement->verb, "CHANGE CHNGE"))
        function->kind = UPDATE_CHANGE;
    else if (word_is(statement->verb, "REPRO"))
        function->kind = UPDATE_REPRODUCE;
    else if (word_is(statement->verb, "REPL"))
        function->kind = UPDATE_REPLACE;
    for (const ControlValue *operand = statement->operands; operand; operand = operand->next)
        if (!read_function_operand(reader, statement, operand, function))
            return false;
    if (!*function->new_name)
        memcpy(function->new_name, function->name, NAME_SIZE);
    return true;
}

/* Zeros on the left that the field has no room for are dropped. */
static bool read_sequence(ControlReader *reader, const ControlValue *value, uint32_t width, SequenceNumber number)
{
    const char *text = value->text;
    while (strlen(text) > width && *text == '0')
        text++;
    size_t length = strlen(text);
    bool is_valid = value->kind == CONTROL_WORD && length > 0 && length <= width;
    for (size_t i = 0; i < length; i++)
        is_valid = is_valid && is_alphanumeric(text[i]);
    if (!is_valid)
        return CONTROL_FAIL(reader, CONTROL_BAD_VALUE, value->place,
                            "a sequence number of up to %u characters is needed here", width);
    memset(number, '0', width - length);
    memcpy(number + width - length, text, length + 1);
    return true;
}

static bool read_detail_operand(ControlReader *reader, const ControlStatement *statement, const ControlValue *operand,
                                uint32_t width, UpdateDetail *detail)
{
    bool is_number = detail->kind != DETAIL_DELETE;
    if (is_number && word_is(operand->keyword, "SEQ1") && word_is(operand->text, "ALL")) {
        detail->kind = DETAIL_NUMBER_ALL;
        return true;
    }
    if (word_is(operand->keyword, "SEQ1"))
        return read_sequence(reader, operand, width, detail->first);
    if (word_is(operand->keyword, "SEQ2"))
        return read_sequence(reader, operand, width, detail->last);
    if (is_number && word_is(operand->keyword, "NEW1"))
        return read_sequence(reader, operand, width, detail->new_first);
    if (is_number && word_is(operand->keyword, "INCR"))
        return control_number(reader, operand, 1, MOST_INCREMENT, &detail->increment);
    if (!is_number || !word_is(operand->keyword, "INSERT"))
        return control_bad_keyword(reader, statement, operand);
    detail->kind = DETAIL_INSERT;
    return control_choice(reader, operand, "YES");
}

static bool read_detail(ControlReader *reader, const ControlStatement *statement, UpdateFunction *function)
{
    bool deletes = word_is(statement->verb, "DELETE DELET");
    UpdateDetail detail = {.kind = deletes ? DETAIL_DELETE : DETAIL_NUMBER_RANGE, .card = statement->place.card - 1};
    if (function->kind == UPDATE_REPRODUCE || (deletes && function->kind != UPDATE_CHANGE))
        return CONTROL_FAIL(reader, CONTROL_BAD_ORDER, statement->place, "%s does not go with this function",
                            statement->verb);
    for (const ControlValue *operand = statement->operands; operand; operand = operand->next)
        if (!read_detail_operand(reader, statement, operand, function->sequence_length, &detail))
            return false;
    if (function->kind != UPDATE_CHANGE)
        detail.kind = DETAIL_NUMBER_ALL;
    if (!deletes && (!*detail.new_first || detail.increment == 0))
        return CONTROL_FAIL(reader, CONTROL_LACKS_KEYWORD, statement->place, "NUMBER needs NEW1 and INCR");
    if (detail.kind != DETAIL_NUMBER_ALL && !*detail.first)
        return CONTROL_FAIL(reader, CONTROL_LACKS_KEYWORD, statement->place, "SEQ1 is missing");
    if (!*detail.last)
        memcpy(detail.last, detail.first, sizeof detail.last);
    VEC_PUSH(&function->details, detail);
    return true;
}

static bool read_follower(ControlReader *reader, const ControlStatement *statement, UpdateFunction *function)
{
    if (word_is(statement->verb, "NUMBER NUMBR DELETE DELET"))
        return read_detail(reader, statement, function);
    if (word_is(statement->verb, "LABEL"))
        return control_unsupported(reader, statement->place, "LABEL");
    if (!word_is(statement->verb, "ALIAS"))
        return control_bad_verb(reader, statement);
    const ControlValue *operand = statement->operands;
    if (!operand)
        return CONTROL_FAIL(reader, CONTROL_LACKS_KEYWORD, statement->place, "ALIAS needs NAME");
    if (!word_is(operand->keyword, "NAME") || operand->next)
        return control_bad_keyword(reader, statement, operand->next ? operand->next : operand);
    return control_names(reader, operand, &function->aliases);
}

static bool next_is_statement(const ControlReader *reader)
{
    return strncmp(reader->cards->items[reader->next], UPDATE_PREFIX, strlen(UPDATE_PREFIX)) == 0;
}

/* Tells whether the next card is a statement with one of the verbs, even if its operands are faulty. */
static bool next_verb_is(const ControlReader *reader, const char *verbs)
{
    if (!next_is_statement(reader))
        return false;
    ControlReader ahead = {.cards = reader->cards, .prefix = reader->prefix, .next = reader->next};
    ControlStatement statement = {.verb = ""};
    control_read(&ahead, &statement);
    bool is_among = word_is(statement.verb, verbs);
    control_reader_free(&ahead);
    return is_among;
}

static void read_card(ControlReader *reader, UpdateFunction *function)
{
    ControlStatement statement;
    if (control_failed(reader)) {
        reader->next++;
    } else if (next_is_statement(reader)) {
        if (control_read(reader, &statement))
            read_follower(reader, &statement, function);
    } else if (function->kind == UPDATE_REPRODUCE) {
        (void)CONTROL_FAIL(reader, CONTROL_BAD_ORDER, ((ControlPlace){reader->next + 1, 1}), "REPRO takes no data");
    } else {
        VEC_PUSH(&function->details, (UpdateDetail){.kind = DETAIL_DATA, .card = reader->next++});
    }
}

bool update_function_read(ControlReader *reader, UpdateFunction *function)
{
    *function = (UpdateFunction){.sequence_offset = USUAL_SEQUENCE_OFFSET, .sequence_length = SEQUENCE_MAX_LENGTH};
    reader->prefix = UPDATE_PREFIX;
    if (reader->next == reader->cards->count || next_verb_is(reader, "ENDUP"))
        return false;
    ControlStatement statement;
    if (!next_verb_is(reader, FUNCTION_VERBS))
        (void)CONTROL_FAIL(reader, CONTROL_BAD_ORDER, ((ControlPlace){reader->next + 1, 1}),
                           "./ ADD, REPL, CHANGE or REPRO must come first");
    else if (control_read(reader, &statement))
        read_function(reader, &statement, function);
    while (reader->next < reader->cards->count && !next_verb_is(reader, FUNCTION_VERBS " ENDUP"))
        read_card(reader, function);
    return true;
}

void update_function_free(UpdateFunction *function)
{
    VEC_FREE(&function->details);
    VEC_FREE(&function->aliases);
}
