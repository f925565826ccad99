#include "jobs/jcl/statements.h"

#include "jobs/jcl/operands.h"
#include "support/suggest.h"

enum { NAME_COLUMN = 3, STRING_RESUMES_IN_COLUMN = 16 };

typedef struct OperationName {
    const char *name;
    JclOperation operation;
} OperationName;

static const OperationName operation_names[] = {
    {"JOB", JCL_OPERATION_JOB},
    {"EXEC", JCL_OPERATION_EXEC},
    {"DD", JCL_OPERATION_DD},
    {"PROC", JCL_OPERATION_PROC},
    {"PEND", JCL_OPERATION_PEND},
    {"SET", JCL_OPERATION_SET},
    {"EXPORT", JCL_OPERATION_EXPORT},
    {"JCLLIB", JCL_OPERATION_JCLLIB},
    {"INCLUDE", JCL_OPERATION_INCLUDE},
    {"IF", JCL_OPERATION_IF},
    {"ELSE", JCL_OPERATION_ELSE},
    {"ENDIF", JCL_OPERATION_ENDIF},
    {"OUTPUT", JCL_OPERATION_IGNORED},
    {"NOTIFY", JCL_OPERATION_IGNORED},
    {"CNTL", JCL_OPERATION_REFUSED},
    {"ENDCNTL", JCL_OPERATION_REFUSED},
    {"COMMAND", JCL_OPERATION_REFUSED},
    {"XMIT", JCL_OPERATION_REFUSED},
    {"SCHEDULE", JCL_OPERATION_REFUSED},
    {"JOBGROUP", JCL_OPERATION_REFUSED},
};

typedef struct StatementScanner {
    JclReader *reader;
    JclCards cards;
    size_t next;        /* This is the index of the next card. */
    JclColumns columns; /* These are the columns of the card that was taken last. */
    VEC(JclStatement) statements;
    uint32_t *next_job;
} StatementScanner;

static bool begins_with(const JclCard *card, const char *prefix)
{
    return strncmp(card->text, prefix, strlen(prefix)) == 0;
}

static bool is_blank(const char *text)
{
    return text[strspn(text, " \t")] == '\0';
}

/* A card that has only its sequence number is blank too. */
static bool is_blank_card(const JclCard *card)
{
    return is_blank(card->text) || strspn(card->text, " ") >= JCL_CONTINUATION_COLUMN;
}

static const JclCard *next_card(const StatementScanner *scanner)
{
    return scanner->next < scanner->cards.count ? &scanner->cards.items[scanner->next] : NULL;
}

static void take_card(StatementScanner *scanner)
{
    scanner->columns = jcl_columns_of(&scanner->cards.items[scanner->next++]);
}

static JclPosition position_of(const StatementScanner *scanner, uint32_t column)
{
    return (JclPosition){.card = scanner->columns.card, .column = column};
}

static JclText text_of(const StatementScanner *scanner, uint32_t column, uint32_t end)
{
    JclCharacters characters = {0};
    jcl_append_columns(&scanner->columns, column, end, &characters);
    return jcl_keep_text(scanner->reader, &characters, position_of(scanner, column));
}

static bool has_word_at(const JclColumns *columns, uint32_t column, const char *word)
{
    if (jcl_skip_word(columns, column) - column != strlen(word))
        return false;
    for (size_t i = 0; word[i]; i++)
        if (columns->at[column + i] != (uint8_t)word[i])
            return false;
    return true;
}

static const OperationName *operation_at(const JclColumns *columns, uint32_t column)
{
    for (size_t i = 0; i < COUNT_OF(operation_names); i++)
        if (has_word_at(columns, column, operation_names[i].name))
            return &operation_names[i];
    return NULL;
}

/* Returns the column of the first word of a card that begins with "// ", or 0 if it is no such card or has no word. */
static uint32_t unnamed_word(const JclCard *card, JclColumns *columns)
{
    *columns = jcl_columns_of(card);
    uint32_t column = jcl_skip_blanks(columns, NAME_COLUMN);
    return begins_with(card, "//") && column > NAME_COLUMN && column <= JCL_LAST_COLUMN ? column : 0;
}

/* Takes the card that continues a statement, which comments may precede. Returns its first word's column, or 0. */
static uint32_t take_continuation(StatementScanner *scanner)
{
    while (next_card(scanner) && begins_with(next_card(scanner), "//*"))
        scanner->next++;
    JclColumns columns;
    uint32_t column = next_card(scanner) ? unnamed_word(next_card(scanner), &columns) : 0;
    if (!column || operation_at(&columns, column))
        return 0;
    take_card(scanner);
    return column;
}

/*
 * Column 72 continues a comment. In a file that was edited off the mainframe it is often just part of a long comment,
 * so a card that looks like a statement is never taken for the continuation.
 */
static void skip_continued_comment(StatementScanner *scanner)
{
    while (scanner->columns.at[JCL_CONTINUATION_COLUMN] != ' ' && take_continuation(scanner))
        continue;
}

/* Takes the card on which a string goes on, which may be blank there. */
static bool take_rest_of_string(StatementScanner *scanner)
{
    if (!next_card(scanner) || !begins_with(next_card(scanner), "//"))
        return false;
    JclColumns columns = jcl_columns_of(next_card(scanner));
    if (jcl_skip_blanks(&columns, NAME_COLUMN) < STRING_RESUMES_IN_COLUMN)
        return false;
    take_card(scanner);
    return true;
}

/* Joins the operands, which go on after a comma and within a string. */
static bool scan_operands(StatementScanner *scanner, uint32_t column, JclCharacters *operands)
{
    JclPosition opening = {0}; /* This is the apostrophe that began the present string, if there is one. */
    for (;;) {
        const uint32_t *at = scanner->columns.at;
        uint32_t end = column;
        for (; end <= JCL_LAST_COLUMN && (opening.card || at[end] != ' '); end++)
            if (at[end] == '\'')
                opening = opening.card ? (JclPosition){0} : position_of(scanner, end);
        jcl_append_columns(&scanner->columns, column, end, operands);

        JclPosition last = position_of(scanner, end - 1);
        if (opening.card) {
            if (!take_rest_of_string(scanner))
                return jcl_error(scanner->reader, opening,
                                 "this string does not end by column 71, nor go on in column 16 of the next line");
            column = STRING_RESUMES_IN_COLUMN;
        } else if (end > column && at[end - 1] == ',') {
            column = take_continuation(scanner);
            if (!column)
                return jcl_error(scanner->reader, last,
                                 "the next line does not continue the operands after this comma");
        } else if (end > column && end > JCL_LAST_COLUMN && at[JCL_CONTINUATION_COLUMN] != ' ') {
            jcl_error(scanner->reader, position_of(scanner, end), "the operands run past column 71");
            skip_continued_comment(scanner);
            return false;
        } else {
            return true;
        }
    }
}

/* Joins the expression of an IF statement, which has blanks within it and goes on until THEN. */
static bool scan_expression(StatementScanner *scanner, JclPosition statement, uint32_t column,
                            JclCharacters *expression)
{
    for (; column; column = take_continuation(scanner)) {
        const JclColumns *columns = &scanner->columns;
        for (uint32_t end = column; end <= JCL_LAST_COLUMN; end++)
            if ((columns->at[end - 1] == ' ' || columns->at[end - 1] == ')') && has_word_at(columns, end, "THEN")) {
                jcl_append_columns(columns, column, end, expression);
                return true;
            }
        jcl_append_columns(columns, column, JCL_LAST_COLUMN + 1, expression);
        VEC_PUSH(expression, (JclCharacter){.code = ' ', .position = position_of(scanner, JCL_LAST_COLUMN)});
    }
    return jcl_error(scanner->reader, statement, "this IF has no THEN");
}

/* Takes cards up to the delimiter, or up to the next statement if `ends_at_statement` is set. */
static JclInStream scan_data(StatementScanner *scanner, const char *delimiter, bool ends_at_statement)
{
    JclInStream in_stream = {.cards = next_card(scanner)};
    VEC(Record) records = {0};
    for (const JclCard *card; (card = next_card(scanner)) && !(ends_at_statement && begins_with(card, "//"));) {
        scanner->next++;
        if (begins_with(card, delimiter))
            break;
        VEC_PUSH(&records, jcl_record_of_card(scanner->reader, card));
    }
    in_stream.records = (JclRecords){.items = jcl_keep(scanner->reader, records.items, records.count * sizeof(Record)),
                                     .count = records.count};
    if (records.count > 0)
        in_stream.records.location = jcl_location((JclPosition){.card = in_stream.cards, .column = 1});
    VEC_FREE(&records);
    return in_stream;
}

/* Takes the data of a DD statement that has any. JES does this before symbols are substituted, and so does this. */
static void scan_data_of(StatementScanner *scanner, JclStatement *dd)
{
    JclText first = jcl_slice(dd->operands, 0, jcl_index_of(dd->operands, ','));
    if (!jcl_text_is(first, "*") && !jcl_text_is(first, "DATA"))
        return;
    JclOperands operands = {0};
    jcl_split_operands(scanner->reader, dd->operands, &operands);
    const JclOperand *given = jcl_find_operand(operands, "DLM");
    const char *delimiter = given ? jcl_unquoted(scanner->reader, given->value) : "/*";
    if (strlen(delimiter) < 2) {
        jcl_error(scanner->reader, given ? given->value.start : dd->position,
                  "a delimiter has at least two characters");
        delimiter = "/*";
    }
    dd->in_stream = scan_data(scanner, delimiter, jcl_text_is(first, "*"));
}

static void report_unknown_operation(StatementScanner *scanner, uint32_t column)
{
    const char *word = jcl_string(scanner->reader, text_of(scanner, column, jcl_skip_word(&scanner->columns, column)));
    Suggestion suggestion = {.typed = word};
    for (size_t i = 0; i < COUNT_OF(operation_names); i++)
        suggest_consider(&suggestion, operation_names[i].name);
    JclPosition position = position_of(scanner, MIN(column, (uint32_t)JCL_LAST_COLUMN));
    if (!*word)
        jcl_error(scanner->reader, position_of(scanner, NAME_COLUMN), "this statement has a name and no operation");
    else if (strchr(word, '=') && scanner->columns.at[NAME_COLUMN] == ' ')
        jcl_error(scanner->reader, position, "these operands continue nothing; the line before may lack a comma");
    else if (suggestion.best)
        jcl_error(scanner->reader, position, "%s is no JCL statement; did you mean %s?", word, suggestion.best);
    else
        jcl_error(scanner->reader, position, "%s is no JCL statement", word);
}

static void scan_statement(StatementScanner *scanner)
{
    JclReader *reader = scanner->reader;
    uint32_t name_end = jcl_skip_word(&scanner->columns, NAME_COLUMN);
    uint32_t column = jcl_skip_blanks(&scanner->columns, name_end);
    const OperationName *named = operation_at(&scanner->columns, column);
    if (!named) {
        report_unknown_operation(scanner, column);
        while (take_continuation(scanner))
            continue;
        return;
    }
    JclStatement statement = {.operation = named->operation,
                              .position = position_of(scanner, column),
                              .name = text_of(scanner, NAME_COLUMN, name_end)};
    if (statement.operation == JCL_OPERATION_REFUSED)
        jcl_error(reader, statement.position, "the %s statement is not supported", named->name);

    column = jcl_skip_blanks(&scanner->columns, jcl_skip_word(&scanner->columns, column));
    JclPosition start = position_of(scanner, MIN(column, (uint32_t)JCL_LAST_COLUMN));
    JclCharacters operands = {0};
    bool has_operands = statement.operation != JCL_OPERATION_PEND && statement.operation != JCL_OPERATION_ELSE &&
                        statement.operation != JCL_OPERATION_ENDIF;
    /* A statement whose operands are faulty is kept for what it has, so that the ones behind it keep their meaning. */
    if (statement.operation == JCL_OPERATION_IF)
        statement.is_faulty = !scan_expression(scanner, statement.position, column, &operands);
    else if (has_operands)
        statement.is_faulty = !scan_operands(scanner, column, &operands);
    skip_continued_comment(scanner);
    statement.operands = jcl_keep_text(reader, &operands, start);
    if (statement.operation == JCL_OPERATION_DD)
        scan_data_of(scanner, &statement);
    VEC_PUSH(&scanner->statements, statement);
}

static JclText made_up_text(JclReader *reader, const char *ascii, JclPosition position)
{
    JclCharacters characters = {0};
    for (; *ascii; ascii++)
        VEC_PUSH(&characters, (JclCharacter){.code = (uint8_t)*ascii, .position = position});
    return jcl_keep_text(reader, &characters, position);
}

/* JES puts //SYSIN DD * in front of data that has no DD statement. */
static void scan_stray_data(StatementScanner *scanner)
{
    JclPosition position = {.card = next_card(scanner), .column = 1};
    JclStatement statement = {.operation = JCL_OPERATION_DD,
                              .position = position,
                              .name = made_up_text(scanner->reader, "SYSIN", position),
                              .operands = made_up_text(scanner->reader, "*", position),
                              .is_generated = true,
                              .in_stream = scan_data(scanner, "/*", true)};
    VEC_PUSH(&scanner->statements, statement);
}

/* Ends the scan if the card that was taken last is the JOB statement of another job. */
static bool stop_at_next_job(StatementScanner *scanner)
{
    const JclColumns *columns = &scanner->columns;
    bool has_job = scanner->statements.count > 0 && scanner->statements.items->operation == JCL_OPERATION_JOB;
    if (!scanner->next_job || !has_job ||
        !has_word_at(columns, jcl_skip_blanks(columns, jcl_skip_word(columns, NAME_COLUMN)), "JOB"))
        return false;
    *scanner->next_job = columns->card->line - 1;
    scanner->next = scanner->cards.count;
    return true;
}

/* JES drops what lies between the null statement and the next job. */
static void check_behind_null_statement(StatementScanner *scanner)
{
    bool warned = false;
    while (next_card(scanner)) {
        take_card(scanner);
        const JclColumns *columns = &scanner->columns;
        uint32_t column = jcl_skip_blanks(columns, jcl_skip_word(columns, NAME_COLUMN));
        if (!begins_with(columns->card, "//") || begins_with(columns->card, "//*") || !operation_at(columns, column))
            continue;
        if (stop_at_next_job(scanner))
            return;
        if (!warned)
            jcl_warn(scanner->reader, position_of(scanner, column),
                     "the job has ended at a line with only //, so this and what follows is ignored");
        warned = true;
    }
}

JclStatements jcl_read_statements(JclReader *reader, const JclFile *file, uint32_t *next_job)
{
    StatementScanner scanner = {.reader = reader, .cards = jcl_read_cards(reader, file), .next = file->lines_before};
    scanner.next_job = next_job;
    for (const JclCard *card; (card = next_card(&scanner)) && !reader->gave_up;) {
        if (begins_with(card, "/*XMIT"))
            jcl_error(reader, (JclPosition){.card = card, .column = 3}, "the XMIT statement is not supported");
        /* The other statements of JES2, such as JOBPARM and ROUTE, have no meaning here. */
        if (begins_with(card, "//*") || begins_with(card, "/*") || is_blank_card(card)) {
            scanner.next++;
        } else if (!begins_with(card, "//")) {
            scan_stray_data(&scanner);
        } else {
            take_card(&scanner);
            if (jcl_skip_blanks(&scanner.columns, NAME_COLUMN) > JCL_LAST_COLUMN)
                check_behind_null_statement(&scanner);
            else if (!stop_at_next_job(&scanner))
                scan_statement(&scanner);
        }
    }
    JclStatements statements = {
        .items = jcl_keep(reader, scanner.statements.items, scanner.statements.count * sizeof(JclStatement)),
        .count = scanner.statements.count,
        .whole_file = scanner.cards.whole_file};
    VEC_FREE(&scanner.statements);
    return statements;
}
