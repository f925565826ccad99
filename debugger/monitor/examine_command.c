#include "debugger/monitor/examine_command.h"

#include <ctype.h>

#include "debugger/monitor/code_commands.h"
#include "debugger/report/display.h"
#include "debugger/report/values.h"
#include "runtime/decimal/packed.h"
#include "runtime/storage.h"
#include "support/ascii.h"

/* These are lengths in bytes. */
enum { USUAL_DUMP = 64, LONGEST_DUMP = 1 << 24, LONGEST_ITEM = 65535 };

enum { ADDRESS_DIGITS = 8 };

/* Reads what follows the slash of `x/4dh`: a count, and letters for the format and the size in any order. */
static bool parse_format(DebugParser *parser, DataCursor *wanted)
{
    /* The letters stand for 1, 2, 4 and 8 bytes, as in gdb. */
    static const char sizes[] = "bhwg";
    if (is_digit(*parser->at)) {
        char *end;
        wanted->count = strtoull(parser->at, &end, 10);
        parser->at = end;
        if (wanted->count == 0 || wanted->count > LONGEST_DUMP)
            return FAIL(parser->error, "a count is from 1 to %d", LONGEST_DUMP);
    }
    for (; *parser->at && !isspace((unsigned char)*parser->at); parser->at++) {
        char letter = (char)tolower((unsigned char)*parser->at);
        if (is_one_of(letter, sizes))
            wanted->item.length = 1U << (strchr(sizes, letter) - sizes);
        else if (letter == 's')
            wanted->format = 'c';
        else if (is_one_of(letter, "xcdapzfi"))
            wanted->format = letter;
        else
            return FAIL(parser->error, "the formats are x, c, d, a, p, z, f and i, and the sizes b, h, w and g");
    }
    debug_parse_blanks(parser);
    return true;
}

/* Returns whether a decimal number of unknown length must end with the first of two bytes. */
static bool ends_decimal(char format, const uint8_t *bytes)
{
    /* A packed number ends at its sign: 12 3C. A zoned one ends at its sign, or before a byte that is no digit. */
    if (format == 'p')
        return sign_is_valid(bytes[0] & 0xFU);
    return bytes[0] >> 4 != 0xF || !sign_is_valid(bytes[1] >> 4);
}

static uint32_t guess_decimal_length(const Machine *m, const DataCursor *wanted)
{
    uint32_t most = (uint32_t)storage_extent(m, wanted->address, PACKED_MOST_BYTES, PAGE_READ_ONLY);
    const uint8_t *bytes = storage_read(m, wanted->address, most);
    uint32_t length = 1;
    while (length < most && !ends_decimal(wanted->format, bytes + length - 1))
        length++;
    return length;
}

/* Returns the length of an item where neither the command nor a label has given one. */
static uint32_t usual_length(const Machine *m, const DataCursor *wanted)
{
    if (is_one_of(wanted->format, "pz"))
        return guess_decimal_length(m, wanted);
    if (is_one_of(wanted->format, "xc"))
        return wanted->count ? 1 : USUAL_DUMP;
    return wanted->format == 'f' ? SIZE_LONG : SIZE_WORD;
}

/* Returns the letter of DC that a format means for an item of some length. */
static char type_letter(char format, uint32_t length)
{
    if (format == 'd')
        return length == SIZE_HALFWORD ? 'H' : 'F';
    if (format != 'f')
        return upper(format);
    if (length <= SIZE_SHORT)
        return 'E';
    return length <= SIZE_LONG ? 'D' : 'L';
}

/* A labelled field that suits the format keeps its own type, with its scale or its kind of floating point. */
static FieldType item_type(const DataCursor *cursor)
{
    char letter = type_letter(cursor->format, cursor->item.length);
    if (cursor->item.letter == letter || (cursor->format == 'f' && field_is_float(cursor->item)))
        return cursor->item;
    return (FieldType){.letter = letter, .length = cursor->item.length};
}

static bool show_dump(Monitor *monitor, Error *error)
{
    const Machine *m = monitor->debuggee->task->m;
    DataCursor *cursor = &monitor->data_cursor;
    uint64_t wanted = MIN(cursor->count * cursor->item.length, LONGEST_DUMP);
    uint64_t length = storage_extent(m, cursor->address, wanted, PAGE_READ_ONLY);
    if (length > 0)
        display_dump(&monitor->printer, storage_read(m, cursor->address, length), length, cursor->address,
                     ADDRESS_DIGITS);
    cursor->address += (uint32_t)length;
    if (length < wanted)
        return FAIL(error, "the program has no storage at %08X", cursor->address);
    return true;
}

static bool show_items(Monitor *monitor, Error *error)
{
    const Printer *printer = &monitor->printer;
    DataCursor *cursor = &monitor->data_cursor;
    FieldType type = item_type(cursor);
    for (uint64_t i = 0; i < cursor->count && !debug_session_take_interrupt(monitor->session); i++) {
        DebugValue item = debug_value_storage(cursor->address, type);
        if (!debug_value_bytes(monitor->debuggee, &item, error))
            return false;
        print_styled(printer, STYLE_LOCATION, "  %08X  ", cursor->address);
        print_value(printer, &item, error);
        print_format(printer, "\n");
        cursor->address += type.length;
    }
    return true;
}

static bool show_instructions(Monitor *monitor, Error *error)
{
    DataCursor *cursor = &monitor->data_cursor;
    bool shown = monitor_show_code(monitor, cursor->address, cursor->count, STORAGE_SIZE, error);
    cursor->address = monitor->code_cursor;
    return shown;
}

/* Reads the address and the length that may follow it. That length wins over a size letter, and both over a label's. */
static bool parse_address_and_length(DebugParser *parser, DataCursor *wanted)
{
    DebugValue value;
    if (!debug_parse_value(parser, FIELDS_AS_ADDRESSES, &value))
        return false;
    if (!parser->checking && !debug_value_address(parser->debuggee, &value, &wanted->address, parser->error))
        return false;
    debug_parse_token(parser, ",");
    uint64_t length = wanted->item.length;
    uint64_t longest = wanted->format == 'x' ? LONGEST_DUMP : LONGEST_ITEM;
    if (*parser->at && !debug_parse_count(parser, "a length", longest, &length))
        return false;

    /* The 5 of `x/5c NAME` counts bytes, and not fields as long as NAME. */
    bool counts_bytes = wanted->count > 0 && is_one_of(wanted->format, "xc");
    if (value.kind == VALUE_STORAGE && !value.length_assumed && !counts_bytes)
        wanted->item = value.type;
    if (length > 0)
        wanted->item.length = (uint32_t)length;
    return debug_parse_end(parser);
}

/* Reads the arguments, which replace all that the previous `x` has left but its address. */
static bool parse_arguments(DebugParser *parser, DataCursor *wanted)
{
    *wanted = (DataCursor){.address = wanted->address, .format = 'x'};
    if (*parser->at == '/') {
        parser->at++;
        if (!parse_format(parser, wanted))
            return false;
    }
    return !*parser->at || parse_address_and_length(parser, wanted);
}

bool monitor_check_examine(DebugParser *parser)
{
    DataCursor wanted = {.format = 'x'};
    debug_parse_token(parser, "/");
    return parse_format(parser, &wanted) && parse_address_and_length(parser, &wanted);
}

bool monitor_examine(Monitor *monitor, DebugParser *parser)
{
    DataCursor wanted = monitor->data_cursor;
    if (!*parser->at && !wanted.format)
        return FAIL(parser->error, "a place is missing");
    if (*parser->at && !parse_arguments(parser, &wanted))
        return false;
    if (wanted.item.length == 0)
        wanted.item.length = usual_length(monitor->debuggee->task->m, &wanted);
    /* Single characters are shown as one string, and not on a line each. */
    if (wanted.format == 'c' && wanted.item.length == 1 && wanted.count > 0) {
        wanted.item.length = (uint32_t)MIN(wanted.count, LONGEST_ITEM);
        wanted.count = 1;
    }
    wanted.count = MAX(wanted.count, 1);
    monitor->data_cursor = wanted;

    if (wanted.format == 'i')
        return show_instructions(monitor, parser->error);
    if (wanted.format == 'x')
        return show_dump(monitor, parser->error);
    return show_items(monitor, parser->error);
}
