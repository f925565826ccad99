#include "assembler/conditional/input.h"

#include "assembler/conditional/files.h"
#include "assembler/conditional/strings.h"
#include "assembler/conditional/variables.h"
#include "assembler/core/call_uses.h"
#include "assembler/core/missing.h"
#include "assembler/core/report.h"
#include "assembler/ordinary/linkage.h"

/* An inserted card takes up memory until the assembly ends, so it costs more of the allowance than a statement does. */
enum { STEPS_PER_INSERTION = 16 };

void input_push(Assembler *as, const SourceFile *file, const StatementOrigin *origin)
{
    Body *body = body_new(as, file, origin);
    VEC_PUSH(&as->expander->inputs, (BodyCursor){.body = body, .end = body->lines.count});
}

static void append_card(Bytes *text, TextSpan card)
{
    for (size_t i = 0; i < card.length; i++)
        VEC_PUSH(text, card.text[i] == '\n' ? FOREIGN_CHARACTER : (uint8_t)card.text[i]);
    VEC_PUSH(text, '\n');
}

/*
 * Makes a file of the cards that AINSERT has queued. Those for the front come first, the latest before the others.
 * Those for the back wait until the inserted cards that are being read have run out.
 */
static void take_insertions(Assembler *as)
{
    Expander *expander = as->expander;
    Bytes text = {0};
    while (expander->inserted_in_front.count)
        append_card(&text, expander->inserted_in_front.items[--expander->inserted_in_front.count]);
    if (!VEC_LAST(&expander->inputs).inserted) {
        VEC_EACH (card, &expander->inserted_behind)
            append_card(&text, *card);
        expander->inserted_behind.count = 0;
    }
    if (!text.count)
        return;
    TextSpan kept = asm_keep_text(as, (TextSpan){(const char *)text.items, text.count});
    input_push(as, source_file_new(&as->arena, AINSERT_PATH, kept, STANDARD_COLUMNS), NULL);
    VEC_LAST(&expander->inputs).inserted = true;
    VEC_FREE(&text);
}

BodyCursor *input_next(Assembler *as)
{
    Expander *expander = as->expander;
    while (expander->inputs.count > 1 && VEC_LAST(&expander->inputs).next >= VEC_LAST(&expander->inputs).end)
        expander->inputs.count--;
    take_insertions(as);
    BodyCursor *input = &VEC_LAST(&expander->inputs);
    return input->next < input->end ? input : NULL;
}

BodyCursor *input_current(Expander *expander)
{
    return expander->frame->macro ? &expander->frame->input : &VEC_LAST(&expander->inputs);
}

/* Takes a card as data, for AREAD and REPRO. Returns false if the cursor is NULL or at its end. */
static bool take_card(Assembler *as, BodyCursor *input, TextSpan *card)
{
    if (!input || input->next >= input->end)
        return false;
    const LogicalLine *line = input->body->lines.items[input->next].line;
    *card = line->file->cards[line->card + input->card];
    card->length = MIN(card->length, (size_t)CARD_COLUMNS);
    as->statement_number++;
    if (++input->card == line->card_count) {
        input->card = 0;
        input->next++;
    }
    return true;
}

static void report_missing_member(Scan *scan, AsmName *name, const Error *error)
{
    Suggestion suggestion = {.typed = name->text};
    members_suggest(&scan->as->members, &suggestion);
    if (error->message)
        asm_diagnose(scan->as, scan->origin, scan->origin->fields.operands.text, SEVERITY_SEVERE,
                     "the member %s cannot be used: %s", name->text, error->message);
    else
        missing_report_member(scan->as, scan->origin, name, asm_suggestion_text(scan->as, &suggestion));
}

/*
 * Only a COPY that could not be spliced in beforehand comes here. Either its operand has a variable symbol, or its
 * member is missing, or it is within that member.
 */
void statement_copy(Scan *scan)
{
    Assembler *as = scan->as;
    const LogicalLine *line = scan->origin->line;
    bool is_name = body_is_member_name(scan_rest(scan));
    AsmName *name = is_name ? name_intern(as, scan_rest(scan)) : scan_name(scan);
    if ((!is_name && !scan_finish(scan)) || !name)
        return;
    Error error = {0};
    const SourceFile *file = members_find_copy(&as->members, name->text, line->file, &error);
    if (!file)
        report_missing_member(scan, name, &error);
    else if (!line->has_variables || as->expander->inputs.count > DEEPEST_COPY)
        asm_diagnose(as, scan->origin, NULL, SEVERITY_CRITICAL, "%s copies itself, or COPY is nested more than %d deep",
                     name->text, DEEPEST_COPY);
    else if (as->expander->frame->macro)
        scan_fail(scan, NULL, "within a macro, the name of a COPY member cannot be a variable");
    else
        input_push(as, file, scan->origin);
    error_clear(&error);
}

void statement_ainsert(Scan *scan)
{
    Expander *expander = scan->as->expander;
    TextSpan card = string_unpaired(scan, scan_quoted(scan));
    scan_expect(scan, ',');
    bool in_front = span_is(scan_rest(scan), "FRONT");
    if (!in_front && !span_is(scan_rest(scan), "BACK"))
        scan_expected(scan, "FRONT or BACK");
    if (scan->failed || !asm_spend_steps(scan->as, scan->origin, STEPS_PER_INSERTION))
        return;
    call_uses_note_kept_text(scan->as, scan->origin, card);
    if (in_front)
        VEC_PUSH(&expander->inserted_in_front, asm_keep_text(scan->as, card));
    else
        VEC_PUSH(&expander->inserted_behind, asm_keep_text(scan->as, card));
}

static bool has_operand(const Scan *scan, const char *word)
{
    for (TextSpan rest = scan_rest(scan), operand; span_next_operand(&rest, &operand);)
        if (span_is(operand, word))
            return true;
    return false;
}

/*
 * Returns what AREAD assigns: a line of a file, the next card of open code, padded with blanks, or the time of day.
 * CLOCKB gives that in hundredths of a second, and CLOCKD as HHMMSS00.
 */
static TextSpan read_record(Scan *scan)
{
    const struct tm *now = &scan->as->options->time;
    if (has_operand(scan, "CLOCKB"))
        return string_format(scan, "%08d", ((now->tm_hour * 60 + now->tm_min) * 60 + now->tm_sec) * 100);
    if (has_operand(scan, "CLOCKD"))
        return string_format(scan, "%02d%02d%02d00", now->tm_hour, now->tm_min, now->tm_sec);
    TextSpan card;
    if (files_read(scan, &card))
        return card;
    if (!scan->as->expander->frame->macro)
        scan_fail(scan, NULL, "AREAD can only be used within a macro, unless it names a file");
    if (scan->failed || !take_card(scan->as, input_next(scan->as), &card))
        return SPAN("");
    char *record = memset(arena_take(&scan->as->expander->scratch, CARD_COLUMNS), ' ', CARD_COLUMNS);
    memcpy(record, card.text, card.length);
    return (TextSpan){record, CARD_COLUMNS};
}

void statement_aread(Scan *scan)
{
    SetTarget target;
    if (variable_scan_target(scan, SET_C, &target))
        variable_assign(scan, &target, datum_text(read_record(scan)));
}

void statement_repro(Scan *scan)
{
    TextSpan card;
    if (take_card(scan->as, input_current(scan->as->expander), &card))
        linkage_punch_card(scan->as, card);
    else
        scan_fail(scan, NULL, "no card follows REPRO");
}
