#include "jobs/utilities/sort/plan.h"

#include <stdio.h>

#include "jobs/utilities/sort/language/statements.h"
#include "jobs/utilities/sort/language/symbols.h"
#include "jobs/utilities/sort/stages/exits.h"
#include "jobs/utilities/sort/stages/input.h"
#include "jobs/utilities/sort/stages/joining.h"
#include "jobs/utilities/sort/stages/ordering.h"
#include "jobs/utilities/sort/stages/selection.h"
#include "jobs/utilities/sort/stages/sum.h"

enum { MOST_MERGED_DDS = 100, LISTING_INDENT = 10 };

void sort_reader_init(SortReader *reader, const Utility *utility)
{
    Clock *clock = &utility->task->step->clock;
    reader->codepage = utility->codepage;
    uint64_t now = clock_peek(clock);
    reader->now = clock_civil(now, clock_zone(clock));
    reader->now_in_utc = clock_civil(now, 0);
}

/* Reads the cards of a DD into the reader's arena, so that a fault leaves nothing to free. */
static bool read_cards(SortChain *chain, const char *ddname, UtilityCards *kept)
{
    UtilityCards cards = {0};
    bool was_read = utility_read_cards(chain->utility, ddname, &cards, &chain->error);
    *kept = (UtilityCards){.items = arena_take(&chain->reader->arena, (cards.count + 1) * sizeof(char *))};
    VEC_EACH (card, &cards)
        kept->items[kept->count++] = arena_copy(&chain->reader->arena, *card, strlen(*card));
    utility_free_cards(&cards);
    if (!was_read && data_sets_find(chain->utility->sets, utility_ddname(chain->utility, ddname)))
        sort_fail_with_error(chain);
    error_clear(&chain->error);
    return was_read;
}

void sort_read_symnames(SortChain *chain)
{
    UtilityCards cards;
    if (read_cards(chain, "SYMNAMES", &cards))
        sort_define_symbols(chain->reader, &cards);
}

static void warn_of_duplicate(void *context, const SortStatement *statement)
{
    Utility *utility = context;
    utility_print(utility, "ICE002I 0 DUPLICATE OR CONFLICTING %s STATEMENT", statement->operation);
    task_warn(utility->task, "%s: %s card %u: this %s is ignored, since there is one of its kind before it",
              utility->name, statement->place.source, statement->place.card, statement->operation);
}

void sort_add_statements(SortChain *chain, SortControl *control, const SortStatement *statements)
{
    sort_control_add(chain->reader, control, statements, warn_of_duplicate, chain->utility);
}

bool sort_read_statements(SortChain *chain, SortControl *control, const char *ddname)
{
    UtilityCards cards;
    if (!read_cards(chain, ddname, &cards))
        return false;
    VEC_EACH (card, &cards)
        utility_print(chain->utility, "%*s%s", LISTING_INDENT, "", *card);
    sort_add_statements(chain, control, sort_statements_on_cards(chain->reader, ddname, &cards));
    return true;
}

static const char *joined_name(SortReader *reader, const char *start, const char *ending)
{
    char *name = sort_allocate(reader, strlen(start) + strlen(ending) + 1, 1);
    stpcpy(stpcpy(name, start), ending);
    return name;
}

const char *sort_ddname(SortReader *reader, const SortControl *control, const char *ending)
{
    return joined_name(reader, control->options.prefix ? control->options.prefix : "SORT", ending);
}

/* Adds INCLUDE or OMIT, STOPAFT and INREC. */
static SortStage *select_and_reformat(SortStage *stage, const SortControl *control)
{
    stage = sort_filter_stage(stage, control->filter, control->omits, &control->options);
    stage = sort_range_stage(stage, 0, control->verb == VERB_MERGE ? UINT64_MAX : control->options.stop_after);
    return sort_reformat_stage(stage, control->inrec, "INREC", &control->options);
}

/* Each file of a join is sorted or copied by statements of its own, as by a subtask of DFSORT's. */
static SortStage *plan_join_side(SortChain *chain, const SortControl *whole, unsigned file, SortControl *control)
{
    SortReader *reader = chain->reader;
    const JoinSide *side = &whole->join->sides[file];
    control->options.memory = whole->options.memory / 2;
    sort_read_statements(chain, control, joined_name(reader, side->task, file ? "F2CNTL" : "F1CNTL"));
    if (control->verb || control->outrec || control->outfils || control->join || control->input_exit.name ||
        control->output_exit.name)
        sort_fail(reader, side->place, "the statements for one file of a join can only select, reformat and sum");
    control->verb = VERB_SORT;
    control->options.copies = false;
    control->keys = side->keys;
    control->keys_place = side->place;
    control->options.stop_after = MIN(control->options.stop_after, side->stop_after);
    control->options.takes_short_records = true;
    control->record.recfm = side->recfm ? side->recfm : control->record.recfm;
    if (side->filter) {
        control->filter = side->filter;
        control->omits = side->omits;
    }
    sort_control_finish(reader, control);

    SortStage *stage = sort_input_stage(chain, side->ddname, &control->record, NULL);
    stage = select_and_reformat(sort_range_stage(stage, control->options.skipped, UINT64_MAX), control);
    if (!side->is_sorted)
        return sort_sum_stage(sort_sorting_stage(stage, control), control);
    /* A merge of one source only checks its order. */
    return side->skips_check ? stage : sort_merging_stage(chain, &(MergeSource){stage, side->ddname}, 1, control);
}

static SortStage *plan_join(SortChain *chain, const SortControl *control)
{
    SortStage *sources[2];
    SortControl *controls[2];
    for (unsigned file = 0; file < 2; file++) {
        controls[file] = sort_control_create(chain->reader);
        sources[file] = plan_join_side(chain, control, file, controls[file]);
    }
    return sort_joining_stage(control->join, sources, controls);
}

/* Lists the DDs of MERGEIN, or those of SORTIN00 to SORTIN99 and SORTIN0 to SORTIN9 that exist. */
static size_t find_merged_dds(SortChain *chain, const SortControl *control, MergeSource *sources)
{
    const SortOptions *options = &control->options;
    size_t count = 0;
    for (; count < options->merged_count; count++)
        sources[count].name = options->merged_dds[count];
    for (unsigned number = 0; number < MOST_MERGED_DDS && options->merged_count == 0; number++) {
        for (int digits = 2; digits >= (number < 10 ? 1 : 2); digits--) {
            char ending[sizeof "IN4294967295"];
            (void)snprintf(ending, sizeof ending, "IN%0*u", digits, number);
            const char *name = sort_ddname(chain->reader, control, ending);
            if (data_sets_find(chain->utility->sets, name))
                sources[count++].name = name;
        }
    }
    return count;
}

static SortStage *plan_merge(SortChain *chain, const SortControl *control)
{
    SortReader *reader = chain->reader;
    bool has_exit = control->input_exit.entry != 0;
    MergeSource *sources = sort_allocate(reader, MOST_MERGED_DDS + 10 + control->options.merged_count, sizeof *sources);
    size_t count = has_exit ? control->merge_files : find_merged_dds(chain, control, sources);
    if (count == 0)
        sort_fail(reader, control->keys_place, "MERGE needs DDs such as SORTIN01, or else FILES and an E32 exit");
    RecordShape widest = {0};
    for (size_t i = 0; i < count; i++) {
        sources[i].name = has_exit ? "E32" : sources[i].name;
        sources[i].stage = has_exit ? sort_e32_stage(chain, (unsigned)i, control)
                                    : sort_input_stage(chain, sources[i].name, &control->record, &chain->records_read);
        widest = sources[i].stage->shape.length > widest.length ? sources[i].stage->shape : widest;
    }
    for (size_t i = 0; i < count; i++) {
        SortStage *input = sources[i].stage;
        if (input->shape.is_variable != widest.is_variable ||
            (!widest.is_variable && input->shape.length != widest.length))
            sort_fail(reader, control->keys_place, "the records of %s differ from the others in format or length",
                      sources[i].name);
        input->shape = widest;
        sources[i].stage = select_and_reformat(input, control);
    }
    return sort_merging_stage(chain, sources, count, control);
}

SortStage *sort_plan_input(SortChain *chain, const SortControl *control)
{
    const SortOptions *options = &control->options;
    const char *ddname = options->input_dd ? options->input_dd : sort_ddname(chain->reader, control, "IN");
    SortStage *stage = NULL;
    if (control->join)
        stage = plan_join(chain, control);
    else if (!control->input_exit.entry || data_sets_find(chain->utility->sets, ddname))
        stage = sort_input_stage(chain, ddname, &control->record, &chain->records_read);
    if (stage)
        stage = sort_range_stage(stage, options->skipped, UINT64_MAX);
    return control->input_exit.entry ? sort_e15_stage(chain, stage, control) : stage;
}

static SortStage *order_and_reformat(SortStage *stage, const SortControl *control)
{
    if (control->verb == VERB_SORT)
        stage = sort_sorting_stage(stage, control);
    return sort_reformat_stage(sort_sum_stage(stage, control), control->outrec, "OUTREC", &control->options);
}

SortStage *sort_plan_behind(SortStage *input, const SortControl *control)
{
    return order_and_reformat(select_and_reformat(input, control), control);
}

SortStage *sort_plan_stages(SortChain *chain, const SortControl *control)
{
    if (control->verb == VERB_MERGE)
        return order_and_reformat(plan_merge(chain, control), control);
    return sort_plan_behind(sort_plan_input(chain, control), control);
}

void sort_report_fault(SortChain *chain, unsigned code)
{
    const SortReader *reader = chain->reader;
    SortPlace place = reader->fault_place;
    if (place.card > 0)
        utility_report(chain->utility, code, "%s card %u, column %u: %s", place.source, place.card, place.column,
                       reader->fault);
    else
        utility_report(chain->utility, code, "%s%s%s", place.source ? place.source : "", place.source ? ": " : "",
                       reader->fault);
}
