/* Lays out the code that x86.c has written: omits parts, shortens jumps, and gives jumps their distances. */
#include "jit/baseline/x86.h"

#include <string.h>

static uint32_t saved_up_to(const X86 *x, Part part)
{
    return part == NO_PART ? 0 : x->parts.items[part - 1].saved;
}

static uint32_t offset_of(const X86 *x, Spot spot)
{
    for (unsigned before = 0; before < spot.stretch; before++)
        spot.offset += (uint32_t)x->code[before].count;
    return spot.offset - saved_up_to(x, spot.stretch == MAIN_ROAD ? spot.after : (Part)x->parts.count);
}

uint32_t x86_offset(const X86 *x, Mark mark)
{
    return offset_of(x, x->marks.items[mark]);
}

static int32_t distance_of(const X86 *x, const Jump *jump)
{
    return (int32_t)(x86_offset(x, jump->to) - offset_of(x, jump->end));
}

static void add_up_savings(X86 *x)
{
    uint32_t saved = 0;
    VEC_EACH (part, &x->parts)
        part->saved = saved += part->omitted ? part->length : 0;
}

/* Shortening one jump takes no other further from its target. */
static void shorten_jumps(X86 *x)
{
    add_up_savings(x);
    VEC_EACH (jump, &x->jumps) {
        int32_t distance = jump->short_opcode ? distance_of(x, jump) : INT32_MAX;
        if (distance == (int8_t)distance)
            x86_omit(x, jump->end.after);
        else
            jump->short_opcode = 0;
    }
    add_up_savings(x);
}

static void aim(X86 *x, const Jump *jump)
{
    uint8_t *end = x->code[jump->end.stretch].items + jump->end.offset;
    int32_t distance = distance_of(x, jump);
    if (jump->short_opcode) {
        end[-2] = jump->short_opcode;
        end[-1] = (uint8_t)distance;
    } else {
        memcpy(end - sizeof distance, &distance, sizeof distance);
    }
}

Bytes x86_finish(X86 *x)
{
    shorten_jumps(x);
    VEC_EACH (jump, &x->jumps)
        aim(x, jump);
    const Bytes *road = &x->code[MAIN_ROAD];
    Bytes code = {0};
    VEC_RESERVE(&code, road->count + x->code[SIDE_ROADS].count + x->code[DEAD_ENDS].count);
    size_t from = 0;
    VEC_EACH (part, &x->parts) {
        if (!part->omitted)
            continue;
        bytes_append(&code, road->items + from, part->offset - from);
        from = part->offset + part->length;
    }
    bytes_append(&code, road->items + from, road->count - from);
    for (unsigned stretch = MAIN_ROAD + 1; stretch < STRETCHES; stretch++)
        bytes_append(&code, x->code[stretch].items, x->code[stretch].count);
    return code;
}

void x86_free(X86 *x)
{
    for (unsigned stretch = 0; stretch < STRETCHES; stretch++)
        VEC_FREE(&x->code[stretch]);
    VEC_FREE(&x->marks);
    VEC_FREE(&x->jumps);
    VEC_FREE(&x->parts);
}
