#include "jobs/utilities/sort/call.h"

#include "support/ebcdic.h"
#include "support/word_list.h"
#include "svc/task/parameters.h"

#define END_OF_LIST UINT32_MAX
/* The 64-bit list begins with C'PL64'. */
#define LIST_OF_64_BITS 0xD7D3F6F4U

/* The words of the extended list come in this order. */
enum {
    EXTENDED_STATEMENTS,
    EXTENDED_INPUT_EXIT,
    EXTENDED_OUTPUT_EXIT,
    EXTENDED_CONSTANT,
    EXTENDED_ALTSEQ,
    EXTENDED_WORDS
};

/* The 24-bit list begins with the bounds of two statements and two exits. Each later word's first byte is a code. */
enum { OLD_INPUT_EXIT = 4, OLD_OUTPUT_EXIT = 5, OLD_REQUIRED_WORDS = 6 };
enum { CODE_MESSAGE_DD = 0x03, CODE_MERGE_FILES = 0x04, CODE_ALTSEQ = 0xF6, CODE_CONSTANT = 0xF7 };

typedef struct CallReader {
    SortReader *reader;
    Task *task;
    SortControl *control;
} CallReader;

static const SortPlace list_place = {.source = "the parameter list"};

static const uint8_t *bytes_at(const CallReader *call, uint32_t address, uint32_t length)
{
    const uint8_t *bytes = storage_read(call->task->m, address, MAX(length, 1U));
    if (!bytes)
        sort_fail(call->reader, list_place, "it leads to %08X, which is not the program's storage", address);
    return bytes;
}

static uint32_t number_at(const CallReader *call, uint32_t address, unsigned size)
{
    return (uint32_t)get_be(bytes_at(call, address, size), size);
}

/* Returns `before`, then a blank if there is any text in it, and then the guest's text. */
static const char *append_text(const CallReader *call, const char *before, uint32_t address, uint32_t length)
{
    const uint8_t *bytes = length > 0 ? bytes_at(call, address, length) : NULL;
    Bytes *text = &call->reader->scratch;
    text->count = 0;
    bytes_append(text, before, strlen(before));
    if (*before)
        VEC_PUSH(text, ' ');
    codepage_to_utf8(call->reader->codepage, bytes, length, text);
    while (text->count > 0 && VEC_LAST(text) == ' ')
        text->count--;
    return sort_copy(call->reader, text->items, text->count);
}

static const char *counted_text(const CallReader *call, uint32_t address)
{
    return address ? append_text(call, "", address + 2, number_at(call, address, 2)) : "";
}

static void take_collation(const CallReader *call, uint32_t address)
{
    uint8_t *table = call->control->options.collation.table;
    if (address)
        memcpy(table, bytes_at(call, address, CODEPAGE_SIZE), CODEPAGE_SIZE);
}

static const char *read_extended_list(const CallReader *call, uint32_t list)
{
    uint32_t words[EXTENDED_WORDS] = {0};
    for (unsigned i = 0; i < EXTENDED_WORDS && number_at(call, list + i * WORD, WORD) != END_OF_LIST; i++)
        words[i] = number_at(call, list + i * WORD, WORD);
    SortControl *control = call->control;
    control->input_exit.entry = words[EXTENDED_INPUT_EXIT] & LOW_31_BITS ? words[EXTENDED_INPUT_EXIT] : 0;
    control->output_exit.entry = words[EXTENDED_OUTPUT_EXIT] & LOW_31_BITS ? words[EXTENDED_OUTPUT_EXIT] : 0;
    control->exit_constant = words[EXTENDED_CONSTANT];
    take_collation(call, words[EXTENDED_ALTSEQ] & LOW_31_BITS);
    return counted_text(call, words[EXTENDED_STATEMENTS]);
}

/* A statement is given by the addresses of its first and its last byte. */
static const char *append_statement(const CallReader *call, const char *before, uint32_t pair)
{
    uint32_t first = number_at(call, pair + 1, 3), last = number_at(call, pair + WORD + 1, 3);
    if (first > 0 && (last < first || last - first >= SORT_LONGEST_RECORD))
        sort_fail(call->reader, list_place, "a statement begins at %06X and ends at %06X", first, last);
    return first > 0 ? append_text(call, before, first, last - first + 1) : before;
}

static bool is_statement_code(uint32_t code)
{
    return code == 0x02 || (code >= 0x05 && code <= 0x0B) || (code >= 0x0E && code <= 0x11) || code == 0x16 ||
           code == 0x18 || (code >= 0x20 && code <= 0x29);
}

/* Takes an optional word of the 24-bit list. The others choose a technique, storage or messages. */
static void take_option(const CallReader *call, uint32_t address)
{
    enum { FIRST_LETTER = 0xC1, LAST_LETTER = 0xE9 };
    SortControl *control = call->control;
    uint32_t code = number_at(call, address, 1), value = number_at(call, address + 1, 3);
    if (code == CODE_MESSAGE_DD) {
        control->options.message_dd = append_text(call, "", value, NAME_LENGTH);
    } else if (code == CODE_MERGE_FILES) {
        control->merge_files = MIN(value, 100U);
    } else if (code == CODE_ALTSEQ) {
        take_collation(call, value);
    } else if (code == CODE_CONSTANT) {
        control->exit_constant = value;
    } else if (code >= FIRST_LETTER && code <= LAST_LETTER) {
        const char *letters = append_text(call, "", address, WORD);
        if (!word_is_exactly(letters, "BALN CRCX DIAG LIST OSCL PEER POLY"))
            control->options.prefix = letters;
    }
}

static const char *read_24_bit_list(const CallReader *call, uint32_t list, uint32_t length)
{
    const char *statements = append_statement(call, append_statement(call, "", list), list + 2 * WORD);
    call->control->input_exit.entry = number_at(call, list + OLD_INPUT_EXIT * WORD + 1, 3);
    call->control->output_exit.entry = number_at(call, list + OLD_OUTPUT_EXIT * WORD + 1, 3);
    for (uint32_t at = list + OLD_REQUIRED_WORDS * WORD; at < list + length; at += WORD) {
        if (is_statement_code(number_at(call, at, 1))) {
            statements = append_statement(call, statements, at);
            at += WORD;
        } else {
            take_option(call, at);
        }
    }
    return statements;
}

/* A PARM and a 24-bit list both begin with a length. The list goes on with an address, whose first byte is no text. */
static bool is_24_bit_list(const CallReader *call, uint32_t address)
{
    uint32_t length = number_at(call, address, 2);
    return length >= OLD_REQUIRED_WORDS * WORD && length % WORD == 0 && number_at(call, address + 2, 1) < EBCDIC_BLANK;
}

SortCall sort_call_read(SortReader *reader, Task *task, SortControl *control)
{
    const CallReader call = {reader, task, control};
    uint32_t list = reg_address(task, 1), first = list ? number_at(&call, list, WORD) : LAST_IN_LIST;
    uint32_t address = clean_address(task, first);
    if (first == LIST_OF_64_BITS)
        sort_fail(reader, list_place, "deckhand does not support the 64-bit list");
    if (!(first & LAST_IN_LIST))
        return (SortCall){.is_from_program = true, .parm = "", .statements = read_extended_list(&call, list)};
    if (address && is_24_bit_list(&call, address)) {
        const char *statements = read_24_bit_list(&call, address + 2, number_at(&call, address, 2));
        return (SortCall){.is_from_program = true, .parm = "", .statements = statements};
    }
    return (SortCall){.parm = counted_text(&call, address), .statements = ""};
}
