#include "extfh/linage.h"

static int value_of(LibcobField *item)
{
    return item ? LIBCOB(cob_get_int)(item) : 0;
}

int linage_begin(const LibcobLinage *linage)
{
    LIBCOB(cob_set_int)(linage->counter, 1);
    return value_of(linage->top);
}

int linage_advance(const LibcobLinage *linage, int options, bool *ends_page)
{
    int counter = value_of(linage->counter), body = value_of(linage->lines);
    int lines = options & FCD_ADVANCE_LINES ? options & FCD_LINE_COUNT : 1;
    bool skips = options & FCD_ADVANCE_PAGE, overflows = !skips && counter + lines > body;
    *ends_page = overflows || (!skips && linage->footing && counter + lines >= value_of(linage->footing));
    if (skips || overflows)
        lines = body - counter + value_of(linage->bottom) + linage_begin(linage) + 1;
    else
        LIBCOB(cob_set_int)(linage->counter, counter + lines);
    bool is_before = options & FCD_BEFORE && (options & FCD_PHRASE) != FCD_PHRASE_OF_LINES;
    return (is_before ? FCD_BEFORE : FCD_AFTER) | FCD_ADVANCE_LINES | (lines & FCD_LINE_COUNT);
}
