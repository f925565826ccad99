/* The operator and the terminal, which are both the standard streams: WTO, WTOR, WTL, DOM, TGET and TPUT. */
#include "support/ebcdic.h"
#include "svc/mvs/services.h"

/* A message: a length that counts this header, flags, the text, and then what the flags promise. */
enum { MESSAGE_FLAGS = 2, MESSAGE_HEADER = 4 };
enum { HAS_ROUTING = 0x8000, HAS_MESSAGE_TYPE = 0x1000, MULTIPLE_LINES = 0x0040, EXTENDED = 0x0010 };
enum { ROUTING_BYTES = 4, MESSAGE_TYPE_BYTES = 4, LINES_COUNT = 3, LINES_HEADER = 4 };

/* What follows the text of an EXTENDED message. */
enum { WPX_REPLY_LENGTH = 2, WPX_LENGTH = 3, WPX_FLAGS = 4, WPX_REPLY = 8, WPX_ECB = 12, TEXT_BY_ADDRESS = 0x0080 };

/* What a WTOR has in front of its message. */
enum { WTOR_ECB = 4, WTOR_PREFIX = 8, WTOR_31_BIT = 0x80 };

/* The top byte of R1 at SVC 93. */
enum { TERMINAL_GET = 0x80, TERMINAL_MODE = 0x03, MODE_EDIT = 0, MODE_CONTROL = 2, MODE_FULL_SCREEN = 3 };
enum { TGET_MORE_TO_COME = 12, TGET_DISCONNECTED = 20 };

typedef struct Reply {
    uint32_t buffer, length, ecb;
} Reply;

static uint32_t halfword_at(System *system, uint32_t address)
{
    return (uint32_t)fetch(system->m, address, 2);
}

static void write_text(System *system, uint32_t address, uint32_t length)
{
    console_write_line(system, readable(system->m, address, length), length);
}

/* `length` counts the header. */
static bool write_line(System *system, uint32_t line, uint32_t length, bool by_address)
{
    if (length < MESSAGE_HEADER)
        return ABEND(system, SYSTEM_CODE(0xD23), "the message at %08X has the length %u, and the least is 4", line,
                     length);
    if (by_address) {
        uint32_t text = address_at(system, line + MESSAGE_HEADER);
        write_text(system, text + 2, halfword_at(system, text));
    } else {
        write_text(system, line + MESSAGE_HEADER, length - MESSAGE_HEADER);
    }
    return true;
}

static bool write_further_lines(System *system, uint32_t header, bool by_address)
{
    uint32_t line = header + LINES_HEADER;
    for (uint64_t left = fetch(system->m, header + LINES_COUNT, 1); left > 1; left--) {
        uint32_t length = halfword_at(system, line);
        /* A last line may only say that it is the last. */
        if (length != MESSAGE_HEADER && !write_line(system, line, length, by_address))
            return false;
        line += length;
    }
    return true;
}

/* An extended message may change `reply`. */
static bool write_message(System *system, uint32_t message, uint32_t length, Reply *reply)
{
    uint32_t flags = halfword_at(system, message + MESSAGE_FLAGS), rest = message + length;
    bool by_address = false;
    if (flags & EXTENDED) {
        by_address = halfword_at(system, rest + WPX_FLAGS) & TEXT_BY_ADDRESS;
        Reply extended = {address_at(system, rest + WPX_REPLY), (uint32_t)fetch(system->m, rest + WPX_REPLY_LENGTH, 1),
                          address_at(system, rest + WPX_ECB)};
        if (extended.length)
            *reply = extended;
        rest += (uint32_t)fetch(system->m, rest + WPX_LENGTH, 1);
    } else {
        rest += (flags & HAS_ROUTING ? ROUTING_BYTES : 0U) + (flags & HAS_MESSAGE_TYPE ? MESSAGE_TYPE_BYTES : 0U);
    }
    return write_line(system, message, length, by_address) &&
           (!(flags & MULTIPLE_LINES) || write_further_lines(system, rest, by_address));
}

/* At the end of input the ECB stays unposted, as when no operator answers. False if the call was abandoned. */
static bool take_reply(System *system, Reply reply)
{
    const Bytes *line;
    LineResult result;
    writable(system->m, reply.buffer, reply.length);
    writable(system->m, reply.ecb, WORD);
    while ((result = console_read_line(system, &line)) == LINE_READ && line->count > reply.length)
        complain("the reply has %zu characters, and the program takes %u; reply again", line->count, reply.length);
    mvs_state(system)->unanswered = result == LINE_END_OF_INPUT;
    if (result != LINE_READ)
        return result == LINE_END_OF_INPUT;
    if (line->count)
        memcpy(writable(system->m, reply.buffer, line->count), line->items, line->count);
    store(system->m, reply.ecb, WORD, ECB_POSTED);
    return true;
}

void mvs_wto(System *system)
{
    uint32_t message = reg_address(system, 1), first = word_at(system, message), length = first >> 16;
    Reply reply = {0};
    if (first >> 24) {
        reply = (Reply){first & LOW_24_BITS, first >> 24, address_at(system, message + WTOR_ECB)};
        message += WTOR_PREFIX;
        length = halfword_at(system, message);
        if (reply.length & WTOR_31_BIT) {
            reply = (Reply){clean_address(system, first), length >> 8, reply.ecb};
            length &= UINT8_MAX;
        }
    }
    if (!write_message(system, message, length, &reply) || (reply.length && !take_reply(system, reply)))
        return;
    set_reg(system, 1, ++mvs_state(system)->message_id & LOW_24_BITS);
    set_reg(system, 15, 0);
}

void mvs_wtl(System *system)
{
    uint32_t message = reg_address(system, 1);
    if (write_line(system, message, halfword_at(system, message), false))
        set_reg(system, 15, 0);
}

/* A line that has been printed cannot be taken off the screen. */
void mvs_dom(System *system)
{
    set_reg(system, 15, 0);
}

static void terminal_get(System *system, uint32_t address, uint32_t size, bool edited)
{
    Bytes *typed = &mvs_state(system)->typed;
    uint8_t *buffer = writable(system->m, address, size);
    if (!typed->count) {
        const Bytes *line;
        LineResult result = console_read_line(system, &line);
        if (result == LINE_END_OF_INPUT) {
            set_reg(system, 1, 0);
            set_reg(system, 15, TGET_DISCONNECTED);
        }
        if (result != LINE_READ)
            return;
        VEC_RESERVE(typed, 1);
        bytes_append(typed, line->items, line->count);
    }
    uint32_t length = (uint32_t)MIN(size, typed->count);
    memcpy(buffer, typed->items, length);
    if (edited)
        memset(buffer + length, EBCDIC_BLANK, size - length);
    typed->count -= length;
    memmove(typed->items, typed->items + length, typed->count);
    set_reg(system, 1, length);
    set_reg(system, 15, typed->count ? TGET_MORE_TO_COME : 0);
}

void mvs_terminal(System *system)
{
    uint32_t options = reg(system, 1) >> 24, mode = options & TERMINAL_MODE;
    uint32_t address = reg(system, 1) & LOW_24_BITS, length = reg(system, 0) & UINT16_MAX;
    if ((int32_t)reg(system, 0) < 0 || mode == MODE_FULL_SCREEN) {
        abend_finally(system, SYSTEM_CODE(0x15D), "TGET and TPUT are supported in line mode only");
    } else if (options & TERMINAL_GET) {
        terminal_get(system, address, length, mode == MODE_EDIT);
    } else {
        const uint8_t *text = readable(system->m, address, length);
        while (mode == MODE_EDIT && length && text[length - 1] == EBCDIC_BLANK)
            length--;
        if (mode != MODE_CONTROL)
            console_write_line(system, text, length);
        set_reg(system, 15, 0);
    }
}
