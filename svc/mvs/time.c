/* TIME, STIMER and TTIMER. */
#include "svc/mvs/services.h"

/* R1 at TIME. */
enum { TIME_UNIT = 0x0F, TIME_GMT = 0x80 };
enum { TIME_TU, TIME_BIN, TIME_DEC, TIME_MIC, TIME_STCK };

/* The top byte of R0 at STIMER. */
enum { STIMER_EXIT_IN_R15 = 0x80, STIMER_FORM = 0x70, STIMER_KIND = 0x03, KIND_WAIT = 1 };
enum { FORM_TU = 0x00, FORM_BIN = 0x10, FORM_MIC = 0x20, FORM_DEC = 0x30, FORM_GMT = 0x60, FORM_TOD = 0x70 };

/* R1 at TTIMER. */
enum { TTIMER_CANCEL = 1, TTIMER_MIC = 2, TTIMER_TOO_LONG = 4 };

enum { ZONE = 0x10 };

void mvs_time(System *system)
{
    uint32_t unit = reg(system, 1) & TIME_UNIT;
    if (unit > TIME_STCK) {
        abend(system, SYSTEM_CODE(0x10B), "TIME has no form %u", unit);
        return;
    }
    uint64_t tod = clock_read(system);
    CivilTime now = clock_civil(tod, reg(system, 1) & TIME_GMT ? 0 : system->clock.zone);
    if (unit == TIME_TU)
        set_reg(system, 0, (uint32_t)to_timer_units(now.since_midnight));
    else if (unit == TIME_BIN)
        set_reg(system, 0, (uint32_t)(now.since_midnight / TOD_HUNDREDTH));
    else if (unit == TIME_DEC)
        set_reg(system, 0, civil_decimal_time(&now));
    else
        store(system->m, reg_address(system, 0), DOUBLEWORD, unit == TIME_MIC ? now.since_midnight : tod);
    set_reg(system, 1, civil_packed_date(&now));
    set_reg(system, 15, 0);
}

/* Eight characters, HHMMSSth. */
static bool read_decimal_interval(System *system, uint32_t address, uint64_t *interval)
{
    static const uint8_t radixes[DOUBLEWORD] = {10, 10, 6, 10, 6, 10, 10, 10};
    const uint8_t *digits = readable(system->m, address, DOUBLEWORD);
    uint64_t hundredths = 0;
    for (unsigned i = 0; i < DOUBLEWORD; i++) {
        unsigned digit = digits[i] % ZONE;
        if (digit > 9)
            return ABEND(system, SYSTEM_CODE(0x12F), "STIMER's time at %08X is not eight decimal digits", address);
        hundredths = hundredths * radixes[i] + digit;
    }
    *interval = hundredths * TOD_HUNDREDTH;
    return true;
}

static bool read_time_of_day(System *system, uint32_t address, int32_t zone, uint64_t *interval)
{
    if (!read_decimal_interval(system, address, interval))
        return false;
    if (*interval > TOD_DAY)
        return ABEND(system, SYSTEM_CODE(0x12F), "STIMER's time of day at %08X is past 24:00", address);
    uint64_t now = clock_civil(clock_read(system), zone).since_midnight;
    *interval -= MIN(*interval, now);
    return true;
}

static bool read_interval(System *system, unsigned form, uint64_t *interval)
{
    uint32_t address = reg_address(system, 1);
    switch (form) {
    case FORM_TU:
        *interval = word_at(system, address) * TOD_THREE_TIMER_UNITS / 3;
        return true;
    case FORM_BIN:
        *interval = word_at(system, address) * TOD_HUNDREDTH;
        return true;
    case FORM_MIC:
        *interval = fetch(system->m, address, DOUBLEWORD);
        return true;
    case FORM_DEC:
        return read_decimal_interval(system, address, interval);
    case FORM_GMT:
    case FORM_TOD:
        return read_time_of_day(system, address, form == FORM_GMT ? 0 : system->clock.zone, interval);
    default:
        return ABEND(system, SYSTEM_CODE(0x12F), "STIMER has no form X'%02X'", form);
    }
}

void mvs_stimer(System *system)
{
    uint32_t flags = reg(system, 0) >> 24;
    uint32_t exit = flags & STIMER_EXIT_IN_R15 ? reg_address(system, 15) : reg(system, 0) & LOW_24_BITS;
    bool waiting = (flags & STIMER_KIND) == KIND_WAIT;
    uint64_t interval;
    if (!read_interval(system, flags & STIMER_FORM, &interval))
        return;
    timer_start(system, interval, exit && !waiting ? in_current_amode(system, exit) : 0);
    if (waiting && !timer_wait(system))
        service_repeat(system);
    else
        set_reg(system, 15, 0);
}

void mvs_ttimer(System *system)
{
    uint64_t left = timer_remaining(system), units = to_timer_units(left);
    bool in_microseconds = reg(system, 1) & TTIMER_MIC;
    if (in_microseconds)
        store(system->m, reg_address(system, 0), DOUBLEWORD, left);
    else
        set_reg(system, 0, (uint32_t)MIN(units, UINT32_MAX));
    if (reg(system, 1) & TTIMER_CANCEL)
        timer_cancel(system);
    set_reg(system, 15, in_microseconds || units <= UINT32_MAX ? 0 : TTIMER_TOO_LONG);
}

void mvs_enter_stimer_exit(System *system, uint32_t entry)
{
    if (guest_call(system, entry, (Continuation){0}))
        set_reg(system, 13, guest_work_area(system, SAVE_AREA_BYTES));
}
