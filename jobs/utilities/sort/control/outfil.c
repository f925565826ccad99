/* See z/OS DFSORT Application Programming Guide (SC23-6878), "OUTFIL control statements". */
#include "jobs/utilities/sort/control/outfil.h"

#include "jobs/utilities/sort/control/options.h"
#include "support/ebcdic.h"
#include "support/word_list.h"

enum { USUAL_PAGE_LINES = 60, MOST_PAGE_LINES = 255 };

static uint64_t as_count(SortReader *reader, const SortOperand *value)
{
    return sort_as_number(reader, value, 1, INT64_MAX);
}

static void add_names(SortReader *reader, SortOutfil *outfil, const SortOperand *value, const char *prefix)
{
    size_t count;
    const char **added = sort_as_names(reader, value, prefix, &count);
    const char **all = sort_allocate(reader, outfil->dd_count + count, sizeof *all);
    for (size_t i = 0; i < outfil->dd_count + count; i++)
        all[i] = i < outfil->dd_count ? outfil->ddnames[i] : added[i - outfil->dd_count];
    outfil->ddnames = all;
    outfil->dd_count += count;
}

static void read_sample(SortReader *reader, SortOutfil *outfil, const SortOperand *value)
{
    SortCursor list = sort_cursor(reader, value);
    outfil->sample_size = sort_as_number(reader, list.at++, 2, INT64_MAX);
    if (!sort_at_end(&list))
        outfil->sample_taken = sort_as_number(reader, list.at++, 1, outfil->sample_size - 1);
    sort_require_end(&list);
}

static bool take_selection(SortCursor *cursor, SortOutfil *outfil)
{
    SortReader *reader = cursor->reader;
    const SortOperand *keyword = cursor->at, *value;
    if (word_is_exactly(keyword->text, "INCLUDE OMIT SAVE") && (outfil->filter || outfil->saves))
        sort_fail(reader, keyword->place, "an OUTFIL has only one of INCLUDE, OMIT and SAVE");
    if ((value = sort_take_value(cursor, "STARTREC"))) {
        outfil->first = as_count(reader, value);
    } else if ((value = sort_take_value(cursor, "ENDREC"))) {
        outfil->last = as_count(reader, value);
    } else if ((value = sort_take_value(cursor, "SAMPLE"))) {
        read_sample(reader, outfil, value);
    } else if ((value = sort_take_value(cursor, "ACCEPT"))) {
        outfil->most_accepted = as_count(reader, value);
    } else if ((value = sort_take_value(cursor, "INCLUDE OMIT"))) {
        outfil->filter = sort_condition_read(reader, value, DATA_UNSPECIFIED);
        outfil->omits = *keyword->text == 'O';
    } else if (sort_take_word(cursor, "SAVE")) {
        outfil->saves = true;
    }
    return cursor->at != keyword;
}

static void read_trailer_update(SortReader *reader, TrailerUpdate *trailer, const SortOperand *list)
{
    const SortOperand *value;
    for (SortCursor cursor = sort_cursor(reader, list); !sort_at_end(&cursor);) {
        if ((value = sort_take_value(&cursor, "TRLID")))
            trailer->identifier = sort_condition_read(reader, value, DATA_UNSPECIFIED);
        else if ((value = sort_take_value(&cursor, "TRLUPD")))
            trailer->items = sort_items_read(reader, value, FOR_TRAILER);
        else if (cursor.at->value && strcmp(cursor.at->value->text, "YES") == 0 && sort_take_value(&cursor, "HD"))
            trailer->has_header = true;
        else
            sort_unsupported(&cursor, "IFTRAIL");
    }
    if (!trailer->identifier || !trailer->items || trailer->items->line_count > 1)
        sort_fail(reader, list->place, "IFTRAIL needs TRLID, and a TRLUPD of one line");
}

static bool take_form(SortCursor *cursor, SortOutfil *outfil)
{
    SortReader *reader = cursor->reader;
    const SortOperand *keyword = cursor->at, *value;
    if ((value = sort_take_value(cursor, "FNAMES FILES"))) {
        add_names(reader, outfil, value, keyword->text[1] == 'N' ? "" : "SORTOF");
    } else if (sort_take_word(cursor, "VTOF CONVERT")) {
        outfil->makes_fixed = outfil->fills = true;
    } else if (sort_take_word(cursor, "FTOV")) {
        outfil->makes_variable = true;
    } else if ((value = sort_take_value(cursor, "VLFILL"))) {
        outfil->fills = true;
        outfil->fill = sort_as_byte(reader, value);
    } else if ((value = sort_take_value(cursor, "VLTRIM"))) {
        outfil->trims = true;
        outfil->trimmed = sort_as_byte(reader, value);
    } else if ((value = sort_take_value(cursor, "VLTRAIL"))) {
        outfil->ending = sort_as_string(reader, value);
    } else if ((value = sort_take_value(cursor, "IFTRAIL"))) {
        read_trailer_update(reader, &outfil->trailer, value);
    } else if ((value = sort_take_value(cursor, "REPEAT"))) {
        outfil->repeats = as_count(reader, value);
    } else if (sort_take_word(cursor, "SPLIT")) {
        outfil->split_by = 1;
    } else if ((value = sort_take_value(cursor, "SPLITBY SPLIT1R"))) {
        outfil->split_by = as_count(reader, value);
        outfil->splits_once = strcmp(keyword->text, "SPLIT1R") == 0;
    } else if ((value = sort_take_value(cursor, "NULLOFL"))) {
        outfil->empty_code = sort_as_return_code(reader, value);
    }
    return cursor->at != keyword;
}

/* Takes a header or a trailer, whose keyword tells which it is. */
static bool take_lines(SortCursor *cursor, const char *keyword, ReportLayout *report, SortItems **items)
{
    const SortOperand *value = sort_take_value(cursor, keyword);
    if (!value)
        return false;
    *items = sort_items_read(cursor->reader, value, *keyword == 'H' ? FOR_HEADER : FOR_TRAILER);
    report->reach = MAX(report->reach, (*items)->reach);
    return true;
}

/* Reads P, L or a number of lines with an L behind it. */
static void read_skip(SortReader *reader, ReportSection *section, const SortOperand *value)
{
    size_t digits = strspn(value->text, "0123456789");
    section->skips_page = strcmp(value->text, "P") == 0;
    if (section->skips_page)
        return;
    if (strcmp(value->text + digits, "L") != 0)
        sort_fail(reader, value->place, "P, L or a number of lines such as 3L is expected here");
    SortOperand number = {.place = value->place, .text = digits ? sort_copy(reader, value->text, digits) : "1"};
    section->skipped_lines = (unsigned)sort_as_number(reader, &number, 1, MOST_PAGE_LINES);
}

static void read_sections(SortReader *reader, ReportLayout *report, const SortOperand *list)
{
    SortCursor cursor = sort_cursor(reader, list);
    report->sections = sort_allocate(reader, sort_operands_left(&cursor), sizeof *report->sections);
    for (report->section_count = 0; !sort_at_end(&cursor);) {
        ReportSection *section = &report->sections[report->section_count++];
        section->field = sort_require_field(&cursor, DATA_BI);
        if (section->field.parsed)
            sort_fail(reader, list->place, "a section cannot depend on a parsed field");
        report->reach = MAX(report->reach, sort_field_reach(&section->field));
        for (const SortOperand *value;;) {
            if ((value = sort_take_value(&cursor, "SKIP")))
                read_skip(reader, section, value);
            else if (sort_take_word(&cursor, "PAGEHEAD"))
                section->heads_pages = true;
            else if (!take_lines(&cursor, "HEADER3", report, &section->header) &&
                     !take_lines(&cursor, "TRAILER3", report, &section->trailer))
                break;
        }
    }
}

static bool take_report(SortCursor *cursor, ReportLayout *report)
{
    const SortOperand *value;
    if (sort_take_word(cursor, "REMOVECC BLKCCH1 BLKCCH2 BLKCCT1")) {
        const char *word = cursor->at[-1].text;
        report->omits_control |= *word == 'R';
        report->header_runs_on |= strcmp(word, "BLKCCH1") == 0;
        report->first_page_runs_on |= strcmp(word, "BLKCCH2") == 0;
        report->trailer_runs_on |= strcmp(word, "BLKCCT1") == 0;
        return true;
    }
    if ((value = sort_take_value(cursor, "LINES")))
        report->page_lines = (unsigned)sort_as_number(cursor->reader, value, 1, MOST_PAGE_LINES);
    else if ((value = sort_take_value(cursor, "SECTIONS")))
        read_sections(cursor->reader, report, value);
    else if (sort_take_word(cursor, "NODETAIL"))
        report->omits_details = true;
    else if (!take_lines(cursor, "HEADER1", report, &report->header) &&
             !take_lines(cursor, "TRAILER1", report, &report->trailer) &&
             !take_lines(cursor, "HEADER2", report, &report->page_header) &&
             !take_lines(cursor, "TRAILER2", report, &report->page_trailer))
        return false;
    report->is_wanted = true;
    return true;
}

SortOutfil *sort_outfil_read(SortCursor *cursor, SortPlace place)
{
    SortReader *reader = cursor->reader;
    SortOutfil *outfil = SORT_NEW(reader, SortOutfil);
    *outfil = (SortOutfil){.first = 1,
                           .last = UINT64_MAX,
                           .sample_size = 1,
                           .sample_taken = 1,
                           .most_accepted = UINT64_MAX,
                           .fill = EBCDIC_BLANK,
                           .repeats = 1,
                           .report.page_lines = USUAL_PAGE_LINES,
                           .place = place};
    while (!sort_at_end(cursor))
        if (!take_selection(cursor, outfil) && !take_form(cursor, outfil) && !take_report(cursor, &outfil->report) &&
            !sort_reformat_take(cursor, "OUTFIL", &outfil->reformat))
            sort_unsupported(cursor, "OUTFIL");
    if (outfil->first > outfil->last)
        sort_fail(reader, place, "STARTREC comes after ENDREC");
    if (outfil->makes_fixed && (outfil->makes_variable || !outfil->reformat))
        sort_fail(reader, place, "VTOF needs BUILD, and cannot be given with FTOV");
    if (outfil->split_by && outfil->report.is_wanted)
        sort_fail(reader, place, "a report cannot be split");
    bool changes_form = outfil->makes_fixed || outfil->makes_variable || outfil->trims || outfil->ending.length > 0;
    if (outfil->trailer.identifier &&
        (changes_form || outfil->split_by || outfil->repeats > 1 || outfil->report.is_wanted))
        sort_fail(reader, place, "IFTRAIL cannot be given with a report, SPLIT, REPEAT, VTOF, FTOV, VLTRIM or VLTRAIL");
    return outfil;
}
