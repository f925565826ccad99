#include "jobs/utilities/toolchain/link_step.h"

#include <stdio.h>

#include "jobs/utilities/core/dd_input.h"
#include "loader/library/search.h"
#include "loader/link_map.h"
#include "loader/link_statement.h"
#include "loader/linker/link.h"
#include "support/ebcdic.h"
#include "support/object_deck.h"
#include "support/word_list.h"

/* What the statements of one module say, that ranks above an option. */
typedef struct StatedAttributes {
    bool amode, rmode, authorisation;
} StatedAttributes;

static bool read_cards(LinkStep *step, Error *error)
{
    DdInput input;
    if (!dd_input_open(&input, step->utility->sets, utility_ddname(step->utility, "SYSLIN"), NULL, NULL, error))
        return false;
    IoStatus status;
    for (Record record; (status = dd_input_next(&input, &record, error)) == IO_OK;) {
        uint8_t card[CARD_BYTES];
        memset(card, EBCDIC_BLANK, sizeof card);
        if (record.length > 0)
            memcpy(card, record.bytes, MIN(record.length, sizeof card));
        bytes_append(&step->cards, card, sizeof card);
    }
    dd_input_close(&input);
    return status == IO_END;
}

bool link_step_begin(LinkStep *step, Utility *utility, const char *options)
{
    *step = (LinkStep){.utility = utility};
    Error error = {0};
    bool has_options = link_parm_read(options, &step->parm, &error);
    /* The listing is optional, as it is for the binder. */
    utility->is_quiet =
        !step->parm.prints || !data_sets_find(utility->sets, utility_ddname(utility, utility->message_dd));
    if (*step->parm.unknown)
        utility_report(utility, UTILITY_WARNING, "the option %s is not known, and is ignored", step->parm.unknown);
    if (!has_options || !read_cards(step, &error))
        utility_report(utility, UTILITY_SEVERE, "%s", error.message);
    else if (!link_step_has_more(step))
        utility_report(utility, UTILITY_SEVERE, "IEW2230S MODULE HAS NO TEXT: SYSLIN is empty");
    error_clear(&error);
    return utility->return_code < UTILITY_SEVERE;
}

void link_step_end(LinkStep *step)
{
    VEC_FREE(&step->cards);
}

/* Reads the statement at an offset. A card of a deck, and a faulty statement, count as unknown ones. */
static LinkStatement statement_at(const LinkStep *step, size_t at)
{
    LinkStatement statement = {.cards = 1};
    Error ignored = {0};
    if (step->cards.items[at] != CARD_MARK &&
        !link_statement_read(span_after(span_of_bytes(&step->cards), at), &statement, &ignored))
        statement.verb = LINK_VERB_UNKNOWN;
    error_clear(&ignored);
    return statement;
}

bool link_step_has_more(const LinkStep *step)
{
    for (size_t at = step->next; at < step->cards.count; at += CARD_BYTES) {
        LinkStatement statement = statement_at(step, at);
        VEC_FREE(&statement.operands);
        if (statement.verb != LINK_VERB_NONE)
            return true;
    }
    return false;
}

static void list_cards(const LinkStep *step, size_t at, size_t count)
{
    for (size_t i = 0; step->parm.lists && step->cards.items[at] != CARD_MARK && i < count; i++) {
        char *text = utility_trimmed_text(step->utility->codepage, step->cards.items + at + i * CARD_BYTES, CARD_BYTES);
        utility_print(step->utility, "IEW2322I %s", text);
        free(text);
    }
}

/* Moves past the cards of one module, and lists its statements. */
static StatedAttributes pass_module(LinkStep *step)
{
    StatedAttributes stated = {0};
    step->replaces = false;
    for (bool is_named = false; !is_named && step->next < step->cards.count;) {
        LinkStatement statement = statement_at(step, step->next);
        list_cards(step, step->next, statement.cards);
        step->next += statement.cards * CARD_BYTES;
        is_named = statement.verb == LINK_VERB_NAME;
        stated.authorisation |= statement.verb == LINK_VERB_SETCODE;
        VEC_EACH (operand, &statement.operands) {
            stated.amode |= statement.verb == LINK_VERB_MODE && word_is(operand->outer, "AMODE");
            stated.rmode |= statement.verb == LINK_VERB_MODE && word_is(operand->outer, "RMODE");
            step->replaces |= is_named && word_is(operand->inner, "R");
        }
        VEC_FREE(&statement.operands);
    }
    return stated;
}

/* An option that a statement can also give is carried out as that statement. */
static void add_statement(Bytes *cards, const char *opening, const char *value)
{
    if (!*value)
        return;
    char *text = alloc_format(" %s(%s)", opening, value);
    uint8_t card[CARD_BYTES];
    ebcdic_from_name(card, text, sizeof card);
    bytes_append(cards, card, sizeof card);
    free(text);
}

static const DataSet *part_of_dd(const Utility *utility, const char *ddname, size_t index)
{
    const Dd *dd = data_sets_find(utility->sets, ddname);
    bool is_file = dd && index < dd->parts.count && dd->parts.items[index].medium == MEDIUM_PATH;
    return is_file ? &dd->parts.items[index] : NULL;
}

static const char *path_of_dd(void *context, const char *ddname, size_t index)
{
    const DataSet *part = part_of_dd(context, ddname, index);
    return part ? part->path : NULL;
}

static const char *member_of_dd(void *context, const char *ddname, size_t index)
{
    const DataSet *part = part_of_dd(context, ddname, index);
    return part && *part->member ? part->member : NULL;
}

static const LibraryHooks *hooks_of_run(const Utility *utility)
{
    return library_hooks(utility->task->step->options.library);
}

static bool assemble_member(void *context, const char *path, const uint8_t *source, size_t size, Bytes *deck,
                            Error *error)
{
    const LibraryHooks *hooks = hooks_of_run(context);
    return hooks->assemble(hooks->context, path, source, size, deck, error);
}

static void print_warning(void *context, const char *text)
{
    utility_print(context, "%s", text);
}

/* Each module has a search path of its own, so that it finds the modules that were stored before it. */
static Module *link_cards(const LinkStep *step, const Bytes *cards, Error *error)
{
    Utility *utility = step->utility;
    const LibraryHooks hooks = {.context = utility,
                                .assemble = hooks_of_run(utility)->assemble ? assemble_member : NULL,
                                .dd_path = path_of_dd,
                                .dd_member = member_of_dd,
                                .warn = print_warning,
                                .system_source = hooks_of_run(utility)->system_source,
                                .confined = true};
    Library *library = library_new(&hooks);
    const char *syslib = utility_ddname(utility, "SYSLIB");
    bool is_ready = true;
    for (size_t i = 0; is_ready && path_of_dd(utility, syslib, i); i++)
        is_ready = library_add(library, path_of_dd(utility, syslib, i), error);
    const LinkInput input = {.path = utility_ddname(utility, "SYSLIN"), .bytes = cards->items, .size = cards->count};
    const LinkOptions options = {.entry = *step->parm.entry ? step->parm.entry : NULL,
                                 .allow_unresolved = true,
                                 .no_call = !step->parm.calls,
                                 .link_again = true,
                                 .keep_constants = true};
    Module *module = is_ready ? link_program(library, &input, 1, &options, error) : NULL;
    library_free(library);
    return module;
}

/* The name of a native routine stays unresolved in the module, and is resolved each time that is fetched. */
static bool is_native(const LinkStep *step, const char *name)
{
    const NativeRoutines *natives = hooks_of_run(step->utility)->natives;
    NativeRoutine *routine;
    Error ignored = {0};
    bool is_found = natives && natives->find(natives->context, name, &routine, &ignored) == LOOKUP_FOUND;
    error_clear(&ignored);
    return is_found;
}

/* Returns the highest code that it has reported. */
static unsigned report_unresolved(const LinkStep *step, const Module *module)
{
    unsigned highest = UTILITY_OK;
    VEC_EACH (name, &module->unresolved) {
        if (!name->strong || is_native(step, name->name))
            continue;
        bool was_sought = step->parm.calls && !name->never_call;
        unsigned code = was_sought ? UTILITY_ERROR : UTILITY_WARNING;
        utility_report(step->utility, code, "%s SYMBOL %s UNRESOLVED. %s", was_sought ? "IEW2456E" : "IEW2454W",
                       name->name, was_sought ? "No library has such a member." : "It was not to be looked for.");
        highest = MAX(highest, code);
    }
    return highest;
}

Module *link_step_next(LinkStep *step)
{
    const LinkParm *parm = &step->parm;
    size_t start = step->next;
    StatedAttributes stated = pass_module(step);
    Bytes cards = {0};
    bytes_append(&cards, step->cards.items + start, step->next - start);
    add_statement(&cards, "MODE AMODE", stated.amode ? "" : parm->amode);
    add_statement(&cards, "MODE RMODE", stated.rmode ? "" : parm->rmode);
    add_statement(&cards, "SETCODE AC", stated.authorisation ? "" : parm->authorisation);
    Error error = {0};
    Module *module = link_cards(step, &cards, &error);
    if (module) {
        bool can_be_reused = module->segments.count == 0;
        module->reusable = can_be_reused && parm->reusable;
        module->reenterable = can_be_reused && parm->reenterable;
        module->refreshable = can_be_reused && parm->refreshable;
        module->not_executable = report_unresolved(step, module) > parm->let;
    } else {
        utility_report(step->utility, UTILITY_SEVERE, "the module cannot be linked: %s", error.message);
    }
    error_clear(&error);
    VEC_FREE(&cards);
    return module;
}

void link_step_print_map(const LinkStep *step, const Module *module)
{
    if (!step->parm.maps)
        return;
    char *text = NULL;
    size_t size = 0;
    FILE *out = alloc_checked(open_memstream(&text, &size));
    link_map_print(module, out);
    if (fclose(out) == 0)
        utility_print_lines(step->utility, &(Bytes){.items = (uint8_t *)text, .count = size});
    free(text);
}
