#include "svc/mvs/channel/channel.h"

#include <string.h>

enum { CCW_DATA = 1, CCW_FLAGS = 4, CCW_COUNT = 6, CCW_BYTES = 8 };
enum { CHAIN_DATA = 0x80, CHAIN_COMMAND = 0x40, SUPPRESS_LENGTH = 0x20, SKIP = 0x10, INDIRECT = 0x04, RESERVED = 0x03 };

/* The low four bits of a command are 8 for TRANSFER IN CHANNEL, and are never 0. */
enum { COMMAND_CLASS = 0x0F, CLASS_TIC = 0x08 };

static bool program_check(Channel *channel)
{
    channel->channel_status |= CHANNEL_PROGRAM_CHECK;
    return false;
}

/* Makes the next CCW that is no TIC the present one, and gives its command. Returns false if the program ends there. */
static bool fetch_ccw(Channel *channel, uint8_t *command)
{
    const uint8_t *ccw = NULL;
    for (bool after_tic = false;; after_tic = true) {
        ccw = channel->next % CCW_BYTES ? NULL : storage_read(channel->task->m, channel->next, CCW_BYTES);
        channel->next = (channel->next + CCW_BYTES) & LOW_24_BITS;
        if (!ccw)
            return program_check(channel);
        channel->data = (uint32_t)get_be(ccw + CCW_DATA, 3);
        if ((ccw[0] & COMMAND_CLASS) != CLASS_TIC)
            break;
        if (after_tic)
            return program_check(channel);
        channel->next = channel->data;
    }
    *command = ccw[0];
    channel->flags = ccw[CCW_FLAGS];
    channel->count = (uint16_t)get_be(ccw + CCW_COUNT, 2);
    if (channel->flags & INDIRECT) {
        error_format(channel->error, "indirect data addressing in a CCW");
        channel->end = CHANNEL_LACKING;
        return false;
    }
    return (channel->count && !(channel->flags & RESERVED)) || program_check(channel);
}

/* Counts bytes as moved. Data chaining takes the next CCW as soon as the count runs out. */
static void advance(Channel *channel, uint32_t count)
{
    uint8_t ignored = 0;
    channel->count = (uint16_t)(channel->count - count);
    if (!channel->count && channel->flags & CHAIN_DATA && !fetch_ccw(channel, &ignored))
        channel->count = 0;
}

void channel_give(Channel *channel, Record bytes)
{
    channel->transfers = true;
    while (bytes.length && channel->count) {
        uint32_t count = MIN(bytes.length, (uint32_t)channel->count);
        if (!(channel->flags & SKIP))
            memcpy(writable(channel->task->m, channel->data, count), bytes.bytes, count);
        channel->data += count;
        bytes = (Record){.bytes = bytes.bytes + count, .length = bytes.length - count};
        advance(channel, count);
    }
    if (bytes.length)
        channel->wants_more = true;
}

void channel_give_backward(Channel *channel, Record block)
{
    channel->transfers = true;
    while (block.length && channel->count) {
        uint32_t count = MIN(block.length, (uint32_t)channel->count);
        block.length -= count;
        channel->data -= count;
        if (!(channel->flags & SKIP))
            memcpy(writable(channel->task->m, channel->data + 1, count), block.bytes + block.length, count);
        advance(channel, count);
    }
    if (block.length)
        channel->wants_more = true;
}

uint32_t channel_take(Channel *channel, uint8_t *bytes, uint32_t wanted)
{
    uint32_t taken = 0;
    channel->transfers = true;
    while (taken < wanted && channel->count) {
        uint32_t count = MIN(wanted - taken, (uint32_t)channel->count);
        memcpy(bytes + taken, readable(channel->task->m, channel->data, count), count);
        channel->data += count;
        taken += count;
        advance(channel, count);
    }
    if (taken < wanted && !channel->takes_any) {
        memset(bytes + taken, 0, wanted - taken);
        channel->wants_more = true;
    }
    return taken;
}

uint8_t channel_unit_check(Channel *channel, uint16_t sense)
{
    channel->sense = sense;
    return UNIT_DONE | UNIT_CHECK;
}

uint8_t channel_stop(Channel *channel, ChannelEnd end)
{
    channel->end = end;
    return UNIT_DONE | UNIT_CHECK;
}

uint8_t channel_lacks_command(Channel *channel, const char *device)
{
    error_format(channel->error, "the %s command X'%02X'", device, channel->command);
    return channel_stop(channel, CHANNEL_LACKING);
}

/* Carries out one command, and returns whether another is chained to it. */
static bool run_command(Channel *channel, ChannelDevice *execute, void *device)
{
    channel->transfers = channel->wants_more = channel->takes_any = false;
    channel->unit_status = 0;
    if (!fetch_ccw(channel, &channel->command))
        return false;
    if (!(channel->command & COMMAND_CLASS))
        return program_check(channel);
    channel->unit_status = execute(device, channel);
    /* A CCW that chains data can neither suppress the check of the length nor chain a command. */
    uint8_t flags = channel->transfers && channel->flags & CHAIN_DATA ? 0 : channel->flags;
    bool lengths_differ = channel->transfers && (channel->count || channel->wants_more);
    if (lengths_differ && !(flags & SUPPRESS_LENGTH) && !channel->channel_status)
        channel->channel_status = CHANNEL_INCORRECT_LENGTH;
    if (channel->channel_status || channel->unit_status & (UNIT_CHECK | UNIT_EXCEPTION) || !(flags & CHAIN_COMMAND))
        return false;
    if (channel->unit_status & UNIT_STATUS_MODIFIER)
        channel->next += CCW_BYTES;
    return true;
}

ChannelEnd channel_run(Channel *channel, ChannelDevice *execute, void *device)
{
    while (run_command(channel, execute, device))
        if (service_must_pause(channel->task))
            return CHANNEL_RUNNING;
    return channel->end == CHANNEL_RUNNING ? CHANNEL_ENDED : channel->end;
}
