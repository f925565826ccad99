#include "editor/dap/program/disassembly.h"

#include "debugger/report/display.h"
#include "editor/dap/program/printed_text.h"
#include "runtime/storage.h"

enum {
    MOST_INSTRUCTIONS = 10000,
    LISTING_BYTES = 1 << 16, /* A section that is longer than this is listed in parts. */
};

/* Returns the Source of an address's line, or null if it has none that the editor could open. */
static json_t *file_at(const Debuggee *debuggee, uint32_t address, uint32_t *line)
{
    const SourceLine *statement = debuggee_locate(debuggee, address).line;
    if (!statement)
        return NULL;
    *line = statement->number;
    return dap_source_of_file(statement->path);
}

bool program_has_source_at(const ProgramTarget *target, uint32_t address)
{
    uint32_t line;
    json_t *file = file_at(target->debuggee, address, &line);
    bool has_file = file != NULL;
    json_decref(file);
    return has_file;
}

/* An ItemText has the columns of one line. The bytes are empty if the guest does not have them. */
typedef struct ItemText {
    char bytes[2 * LONGEST_CODE_ITEM + 1];
    char *statement;
} ItemText;

static ItemText item_text(const Debuggee *debuggee, const CodeItem *item)
{
    ItemText text = {0};
    const uint8_t *bytes = storage_read(debuggee->task->m, item->address, item->length);
    for (size_t at = 0; bytes && at < item->length; at++)
        (void)snprintf(text.bytes + 2 * at, sizeof "FF", "%02X", bytes[at]);
    PrintedText printed;
    const Printer *printer = printed_text_begin(&printed, debuggee);
    Insn insn;
    if (!bytes) {
        print_format(printer, "(no storage)");
    } else if (item->is_instruction && debuggee_decode(debuggee, item->address, &insn)) {
        display_instruction_text(printer, &insn);
    } else {
        print_format(printer, "DC X'%s'%*s |", text.bytes, (int)(sizeof text.bytes - strlen(text.bytes)), "");
        print_ebcdic(printer, bytes, item->length);
        print_format(printer, "|");
    }
    text.statement = printed_text_end(&printed);
    return text;
}

static char *listing_text(const Debuggee *debuggee, const CodeItems *items)
{
    PrintedText printed;
    const Printer *printer = printed_text_begin(&printed, debuggee);
    VEC_EACH (item, items) {
        char place[ADDRESS_TEXT_SIZE];
        name_address(debuggee->task, item->address, place);
        ItemText text = item_text(debuggee, item);
        print_format(printer, "%-*s %-*s  %s\n", DISPLAY_LOCATION_WIDTH, place, 2 * LONGEST_INSN,
                     item->is_instruction ? text.bytes : "", text.statement);
        free(text.statement);
    }
    return printed_text_end(&printed);
}

/* Returns the number of the line that begins at an address, or 0. */
static uint32_t line_in_listing(const CodeListing *listing, uint32_t address)
{
    VEC_EACH (item, &listing->items)
        if (item->address == address)
            return (uint32_t)(item - listing->items.items) + 1;
    return 0;
}

static const CodeListing *add_listing(ProgramTarget *target, CodeLocation at, uint32_t address)
{
    uint32_t section = debuggee_section_address(at.program, at.section);
    uint32_t start = address - (address - section) % LISTING_BYTES;
    CodeListing listing = {.id = dap_new_id(target->link)};
    memcpy(listing.name, *at.section->name ? at.section->name : at.program->name, NAME_SIZE);
    debuggee_code_items(target->debuggee, start, address, &listing.items);
    debuggee_code_items(target->debuggee, address,
                        MIN(start + LISTING_BYTES + LONGEST_INSN, section + at.section->size), &listing.items);
    memcpy(listing.module, at.program->name, NAME_SIZE);
    listing.text = listing_text(target->debuggee, &listing.items);
    VEC_PUSH(&target->listings, listing);
    return &VEC_LAST(&target->listings);
}

/* An editor reads a listing only once, so an instruction that none has got right needs another. */
static const CodeListing *listing_for(ProgramTarget *target, CodeLocation at, uint32_t address)
{
    Insn insn;
    bool is_whole = debuggee_decode(target->debuggee, address, &insn);
    for (size_t i = target->listings.count; i > 0; i--) {
        const CodeListing *listing = &target->listings.items[i - 1];
        uint32_t line = strcmp(listing->module, at.program->name) == 0 ? line_in_listing(listing, address) : 0;
        if (line && (!is_whole || insn.id == INSN_UNASSIGNED || listing->items.items[line - 1].length == insn.length))
            return listing;
    }
    return add_listing(target, at, address);
}

json_t *program_source_at(ProgramTarget *target, uint32_t address, uint32_t *line)
{
    json_t *file = file_at(target->debuggee, address, line);
    CodeLocation at = debuggee_locate(target->debuggee, address);
    if (file || !at.section)
        return file;
    const CodeListing *listing = listing_for(target, at, address);
    *line = line_in_listing(listing, address);
    return json_pack("{s:o, s:I, s:s}", "name", json_text_format("%s (disassembly)", listing->name), "sourceReference",
                     listing->id, "origin", "disassembled from storage");
}

void program_free_listings(ProgramTarget *target)
{
    VEC_EACH (listing, &target->listings) {
        VEC_FREE(&listing->items);
        free(listing->text);
    }
    VEC_FREE(&target->listings);
}

static const CodeListing *find_listing(const ProgramTarget *target, json_int_t reference, Error *error)
{
    VEC_EACH (listing, &target->listings)
        if (listing->id == reference)
            return listing;
    error_format(error, "there is no listing with the sourceReference %lld", reference);
    return NULL;
}

bool program_find_line(const ProgramTarget *target, json_int_t reference, const char *path, uint32_t number,
                       CodeLine *found, Error *error)
{
    if (!reference)
        return debuggee_find_code_line(target->debuggee, path, number, found, error);
    const CodeListing *listing = find_listing(target, reference, error);
    if (!listing)
        return false;
    for (uint32_t line = MAX(number, 1U); line <= listing->items.count; line++) {
        const CodeItem *item = &listing->items.items[line - 1];
        if (!item->is_instruction)
            continue;
        *found = (CodeLine){.number = line};
        VEC_PUSH(&found->addresses, item->address);
        return true;
    }
    return FAIL(error, "the listing has no instruction at or after line %u", number);
}

bool program_source(void *context, const json_t *arguments, json_t *body, Error *error)
{
    const ProgramTarget *target = context;
    json_int_t reference = json_member_integer(json_object_get(arguments, "source"), "sourceReference",
                                               json_member_integer(arguments, "sourceReference", 0));
    const CodeListing *listing = find_listing(target, reference, error);
    if (listing)
        json_object_set_new(body, "content", json_text(listing->text));
    return listing != NULL;
}

static json_t *describe_item(const ProgramTarget *target, const CodeItem *item)
{
    const Debuggee *debuggee = target->debuggee;
    ItemText text = item_text(debuggee, item);
    json_t *object = json_pack("{s:o, s:o}", "address", dap_memory_reference(item->address), "instruction",
                               json_text(text.statement));
    free(text.statement);
    if (*text.bytes)
        json_object_set_new(object, "instructionBytes", json_string(text.bytes));
    else
        json_object_set_new(object, "presentationHint", json_string("invalid"));

    ProgramSymbol symbol = {0};
    debuggee_symbol_before(debuggee, item->address, &symbol);
    if (symbol.name && symbol.value == item->address)
        json_object_set_new(object, "symbol", json_text(symbol.name));
    uint32_t line = 0;
    json_t *file = file_at(debuggee, item->address, &line);
    if (file)
        json_object_update_new(
            object, json_pack("{s:o, s:I}", "location", file, "line", dap_line_for_editor(target->link, line)));
    return object;
}

static uint32_t within_storage(int64_t address)
{
    return (uint32_t)MIN(MAX(address, 0), (int64_t)STORAGE_SIZE);
}

bool program_disassemble(void *context, const json_t *arguments, json_t *body, Error *error)
{
    const ProgramTarget *target = context;
    int64_t address = 0;
    if (!dap_read_memory_reference(json_member_text(arguments, "memoryReference", ""),
                                   json_member_integer(arguments, "offset", 0), &address, error))
        return false;
    json_int_t first = json_member_integer(arguments, "instructionOffset", 0);
    json_int_t count = json_member_integer(arguments, "instructionCount", -1);
    if (count < 0 || count > MOST_INSTRUCTIONS || first < -MOST_INSTRUCTIONS || first > MOST_INSTRUCTIONS)
        return FAIL(error, "instructionCount must be from 0 to %d, and instructionOffset within as many",
                    MOST_INSTRUCTIONS);

    /* The one item to spare at either end lets the decoding fall into step, and keeps the last from being cut short. */
    CodeItems items = {0};
    int64_t start = (address + (MIN(first, 0) - 1) * LONGEST_CODE_ITEM) / 2 * 2;
    debuggee_code_items(target->debuggee, within_storage(start), within_storage(address), &items);
    json_int_t at_address = (json_int_t)items.count;
    debuggee_code_items(target->debuggee, within_storage(address),
                        within_storage(address + (MAX(first + count, 0) + 1) * LONGEST_CODE_ITEM), &items);

    /* The protocol asks for just so many, even where storage ends. */
    json_t *instructions = json_array();
    for (json_int_t index = at_address + first; index < at_address + first + count; index++) {
        bool exists = index >= 0 && index < (json_int_t)items.count;
        json_array_append_new(instructions, exists ? describe_item(target, &items.items[index])
                                                   : json_pack("{s:s, s:s, s:s}", "address", "-1", "instruction",
                                                               "(no storage)", "presentationHint", "invalid"));
    }
    json_object_set_new(body, "instructions", instructions);
    VEC_FREE(&items);
    return true;
}
