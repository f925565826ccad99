/* See z/OS DFSORT Application Programming Guide (SC23-6878), "DISPLAY operator". */
#include "jobs/utilities/icetool/report/layout.h"

#include "jobs/utilities/sort/language/dates.h"
#include "support/word_list.h"

enum {
    USUAL_GAP = 3,
    USUAL_ELEMENT_GAP = 8,
    WIDEST_GAP = 50,
    USUAL_PAGE_LINES = 58,
    LEAST_PAGE_LINES = 10,
    MOST_PAGE_LINES = 999,
    USUAL_LINE_BYTES = 120,
    USUAL_CHARACTER_COLUMN = 20,
};

static const char date_keywords[] = "DATE DATENS YDDD YDDDNS";

static void read_title(Layout *layout, ToolStatement *statement, const SortOperand *operand)
{
    if (layout->title_count == MOST_TITLES)
        sort_fail(statement->reader, operand->place, "a report has at most %d titles", MOST_TITLES);
    Record title = tool_joined_strings(statement->reader, tool_value_of(statement, operand));
    layout->titles[layout->title_count++] = title;
    layout->title_width = MAX(layout->title_width, title.length);
}

/* The elements stand in the order of their operands. */
static void read_title_elements(Layout *layout, ToolStatement *statement)
{
    const SortOperand *title = tool_take_next(statement, "TITLE"), *page = tool_take(statement, "PAGE");
    const SortOperand *date = tool_take(statement, date_keywords), *time = tool_take(statement, "TIME TIMENS");
    for (const SortOperand *next = title; next; next = tool_take_next(statement, "TITLE"))
        read_title(layout, statement, next);
    for (const SortOperand *operand = statement->operands; operand < statement->operands + statement->count;
         operand++) {
        TitleElement element = {.is_title = operand == title, .is_page = operand == page};
        SortCursor cursor = sort_cursor(statement->reader, operand);
        DataFormat format;
        if (operand == date || operand == time)
            sort_take_date(&cursor, &element.text, &format);
        else if (element.is_page)
            tool_require_no_value(statement, operand);
        else if (!element.is_title)
            continue;
        layout->elements[layout->element_count++] = element;
    }
    layout->element_gap = (uint32_t)tool_take_number(statement, "TBETWEEN", 0, WIDEST_GAP, USUAL_ELEMENT_GAP);
    layout->titles_at_left = tool_take_flag(statement, "TLEFT");
    layout->titles_once = tool_take_flag(statement, "TFIRST");

    uint32_t end = layout->indent;
    for (const TitleElement *element = layout->elements; element < layout->elements + layout->element_count;
         element++) {
        end += element->is_title  ? layout->title_width
               : element->is_page ? (uint32_t)strlen("- 1 -")
                                  : element->text.length;
        layout->width = MAX(layout->width, end);
        end += layout->element_gap;
    }
}

static void read_heading(Layout *layout, Column *column, SortReader *reader, const SortOperand *list)
{
    SortCursor cursor = sort_cursor(reader, list);
    if (sort_take_word(&cursor, "NONE")) {
        sort_require_end(&cursor);
        return;
    }
    if (list->count > MOST_HEADING_LINES)
        sort_fail(reader, list->place, "a heading has at most %d lines", MOST_HEADING_LINES);
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i].kind != SYNTAX_WORD || *list->items[i].text)
            column->heading[MOST_HEADING_LINES - list->count + i] = sort_as_string(reader, &list->items[i]);
    layout->heading_lines = MAX(layout->heading_lines, (unsigned)list->count);
    layout->is_underlined = column->is_underlined = true;
}

/* The HEADER operands belong to the ON fields in their order. */
static void read_headings(Layout *layout, ToolStatement *statement)
{
    SortReader *reader = statement->reader;
    if (tool_take_flag(statement, "NOHEADER"))
        return;
    size_t count = 0;
    for (const SortOperand *header; (header = tool_take_next(statement, "HEADER")); count++)
        if (count < layout->column_count)
            read_heading(layout, &layout->columns[count], reader, tool_value_of(statement, header));
    if (count > 0 && count != layout->column_count) {
        statement->fault_id = "ICE635A";
        sort_fail(reader, statement->place, "there are %zu HEADER operands for %zu ON fields", count,
                  layout->column_count);
    }
    for (size_t i = 0; count == 0 && i < layout->column_count; i++) {
        const char *heading = layout->columns[i].field->heading;
        layout->columns[i].heading[MOST_HEADING_LINES - 1] =
            sort_encode(reader, statement->place, heading, strlen(heading));
        layout->heading_lines = 1;
    }
}

static bool has_line(const Summary *summary, Statistic which)
{
    for (size_t i = 0; i < summary->line_count; i++)
        if (summary->lines[i].which == which)
            return true;
    return false;
}

/* The lines stand in the order of their operands. The keywords for a section have a B in front. */
static void read_summary(Layout *layout, ToolStatement *statement, ReportScope scope, NumberStyle style)
{
    static const char *const keywords[] = {"BMINIMUM", "BMAXIMUM", "BAVERAGE", "BTOTAL", "BCOUNT"};
    Summary *summary = &layout->summaries[scope];
    const SortOperand *operands[COUNT_OF(keywords)];
    for (size_t which = 0; which < COUNT_OF(keywords); which++)
        operands[which] = tool_take(statement, keywords[which] + (scope == SCOPE_WHOLE));
    const SortOperand *items =
        operands[STATISTIC_COUNT] ? tool_take_value(statement, scope == SCOPE_WHOLE ? "EDCOUNT" : "EDBCOUNT") : NULL;
    if (items) {
        SortCursor cursor = sort_cursor(statement->reader, items);
        formatting_read(&summary->count_formatting, &cursor, true);
    }
    formatting_settle(&summary->count_formatting, style, COUNT_DIGITS, false);
    for (size_t i = 0; i < statement->count; i++) {
        for (Statistic which = 0; which <= STATISTIC_COUNT; which++) {
            if (operands[which] != &statement->operands[i])
                continue;
            Record label = sort_as_string(statement->reader, tool_value_of(statement, operands[which]));
            summary->lines[summary->line_count++] = (StatisticLine){.which = which, .label = label};
            uint32_t count_width = which == STATISTIC_COUNT ? 1 + formatting_width(&summary->count_formatting) : 0;
            layout->width = MAX(layout->width, layout->indent + label.length + count_width);
        }
    }
}

/* Returns the width of a field's values. */
static uint32_t settle_values(ToolField *field, NumberStyle style, bool is_summed)
{
    Formatting *formatting = &field->formatting;
    if (field->kind == FIELD_CHARACTERS || field->kind == FIELD_HEXADECIMAL)
        return formatting->leading.length + field->span.length * (field->kind == FIELD_HEXADECIMAL ? 2 : 1) +
               formatting->trailing.length;
    unsigned digits = field->kind == FIELD_COUNT ? COUNT_DIGITS : field_digits(field->span.format, field->span.length);
    formatting_settle(formatting, style, digits, is_summed);
    return formatting_width(formatting);
}

/* The field of BREAK goes behind the ON fields, so that records are checked for it as for them. */
static void read_section(Layout *layout, ToolOperation *operation, NumberStyle style)
{
    ToolStatement *statement = &operation->statement;
    const SortOperand *section = tool_take(statement, "BREAK");
    if (!section)
        return;
    Column *column = &layout->section;
    column->field = &operation->fields[operation->field_count++];
    tool_field_read(column->field, operation->reader, tool_value_of(statement, section), USE_IN_DISPLAY);
    if (column->field->kind == FIELD_COUNT)
        sort_fail(operation->reader, section->place, "BREAK needs a field of the record");
    column->width = settle_values(column->field, style, false);
    column->offset = layout->section_title_offset = layout->indent;
    const SortOperand *title = tool_take(statement, "BTITLE");
    if (title) {
        layout->section_title = sort_as_string(operation->reader, tool_value_of(statement, title));
        if (title < section)
            column->offset += layout->section_title.length + BREAK_TITLE_GAP;
        else
            layout->section_title_offset += column->width + BREAK_TITLE_GAP;
    }
    layout->width = MAX(layout->width, column->offset + column->width);
    layout->width = MAX(layout->width, layout->section_title_offset + layout->section_title.length);
    read_summary(layout, statement, SCOPE_SECTION, style);
}

static uint32_t longest_label(const Layout *layout)
{
    uint32_t longest = 0;
    for (const Summary *summary = layout->summaries; summary < layout->summaries + SCOPES; summary++)
        for (size_t i = 0; i < summary->line_count; i++)
            if (summary->lines[i].which != STATISTIC_COUNT)
                longest = MAX(longest, summary->lines[i].label.length);
    return longest;
}

static void place_columns(Layout *layout, NumberStyle style, uint32_t gap, bool has_labels_at_left)
{
    bool has_totals = has_line(&layout->summaries[SCOPE_SECTION], STATISTIC_TOTAL) ||
                      has_line(&layout->summaries[SCOPE_WHOLE], STATISTIC_TOTAL);
    uint32_t offset = layout->indent + (has_labels_at_left ? longest_label(layout) + gap : 0);
    for (Column *column = layout->columns; column < layout->columns + layout->column_count; column++) {
        ToolField *field = column->field;
        bool is_number = field->kind == FIELD_NUMBER || field->kind == FIELD_COUNT;
        column->has_statistics = field->kind == FIELD_NUMBER && !field->formatting.omits_statistics;
        column->is_right_aligned = is_number && (style != STYLE_ZEROS || column->is_underlined);
        column->width = settle_values(field, style, has_totals && column->has_statistics);
        if (!is_number && style == STYLE_ZEROS)
            column->width = MAX(column->width, (uint32_t)USUAL_CHARACTER_COLUMN);
        for (size_t line = 0; line < MOST_HEADING_LINES; line++)
            column->width = MAX(column->width, column->heading[line].length);
        column->offset = offset;
        layout->width = MAX(layout->width, offset + column->width);
        offset += column->width + gap;
    }
}

static void settle_lrecl(Layout *layout, ToolStatement *statement)
{
    uint32_t usual = MAX(layout->width, (uint32_t)USUAL_LINE_BYTES) + layout->has_control;
    layout->lrecl =
        (uint32_t)tool_take_number(statement, "WIDTH", 1, LONGEST_RECORD, MIN(usual, (uint32_t)LONGEST_RECORD));
    if (layout->width + layout->has_control > layout->lrecl) {
        statement->fault_id = "ICE637A";
        sort_fail(statement->reader, statement->place, "the report needs records of %u bytes, and its width is %u",
                  layout->width + layout->has_control, layout->lrecl);
    }
}

void layout_read(Layout *layout, ToolOperation *operation, bool has_summaries)
{
    ToolStatement *statement = &operation->statement;
    layout->ddname = tool_take_name(statement, "LIST");
    tool_require(statement, layout->ddname, "LIST");
    /* These choose how a block size is found. */
    tool_take_flag(statement, "LISTSDB LISTNOSDB");
    layout->has_control = !tool_take_flag(statement, "NOCC");
    layout->page_lines =
        (unsigned)tool_take_number(statement, "LINES", LEAST_PAGE_LINES, MOST_PAGE_LINES, USUAL_PAGE_LINES);
    layout->indent = (uint32_t)tool_take_number(statement, "INDENT", 0, WIDEST_GAP, 0);
    const char *signs = tool_take_flag(statement, "BLANK PLUS");
    NumberStyle style = !signs ? STYLE_ZEROS : word_is_exactly(signs, "BLANK") ? STYLE_BLANK : STYLE_PLUS;

    layout->column_count = operation->field_count;
    layout->columns = sort_allocate(operation->reader, layout->column_count, sizeof *layout->columns);
    for (size_t i = 0; i < layout->column_count; i++)
        layout->columns[i].field = &operation->fields[i];
    read_title_elements(layout, statement);
    read_headings(layout, statement);
    if (has_summaries) {
        read_section(layout, operation, style);
        read_summary(layout, statement, SCOPE_WHOLE, style);
    }
    place_columns(layout, style, (uint32_t)tool_take_number(statement, "BETWEEN", 0, WIDEST_GAP, USUAL_GAP),
                  has_summaries && tool_take_flag(statement, "STATLEFT"));
    settle_lrecl(layout, statement);
}
