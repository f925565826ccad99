/* TIME, STIMER and TTIMER. */
#include <inttypes.h>
#include <stdio.h>

#include "svc/text/guest_text.h"
#include "svc/z390/services.h"

/* The low half of R0 at TIME chooses one of these forms. Up to TIME_STCK, the date comes back in R1. */
enum {
    TIME_DEC,
    TIME_BIN,
    TIME_TU,
    TIME_MIC,
    TIME_STCK,
    CLOCK_STCK,
    CLOCK_STCKE,
    CLOCK_JAVA,
    CLOCK_NANOSECONDS,
    CLOCK_TIMESTAMP,
    STORED_DEC,
    STORED_BIN,
    STORED_MIC = 13,
    STORED_STCK,
    STORED_STCKE,
    INSTRUCTION_COUNT,
};

/* The high half of R0 chooses one of these, for the forms that store the date behind the time. */
enum { DATE_YYYYDDD = 1, DATE_MMDDYYYY, DATE_DDMMYYYY, DATE_YYYYMMDD };

/* At STIMER, the first byte of the 64-bit R0 is the kind of timer. */
enum { STIMER_WAIT = 1, STIMER_REAL };
/* The second byte of R0 is the form of the interval to which R1 points. */
enum { INTERVAL_BIN = 1, INTERVAL_DEC, INTERVAL_MIC, INTERVAL_TU };
/* TTIMER has these options in R0. */
enum { TTIMER_MIC = 1, TTIMER_CANCEL = 2 };

enum { TIMESTAMP_LENGTH = 29, DAYS_BEFORE_1970 = 25567, EPOCH_INDEX_BITS = 8 };

/* For TIME, z390 takes a timer unit to be just 26.04166 microseconds. */
enum { SCALED_TIMER_UNIT = 2604166, UNIT_SCALE = 100000 };

#define TOD_MILLISECOND (1000 * TOD_MICROSECOND)

/* Returns the value with a decimal digit in each half byte: 2005 -> X'2005'. */
static uint32_t decimal(unsigned value)
{
    uint32_t digits = 0;
    for (unsigned shift = 0; value; shift += 4, value /= 10)
        digits |= value % 10 << shift;
    return digits;
}

/* Stores the date 8 bytes behind the address. Returns false if there is no such form of date. */
static bool store_date(Task *task, uint32_t address, const CivilTime *now)
{
    uint32_t year = decimal(now->year);
    uint32_t month = decimal(now->month);
    uint32_t day = decimal(now->day);
    const uint32_t dates[] = {
        [DATE_YYYYDDD] = year << 12 | decimal(now->day_of_year),
        [DATE_MMDDYYYY] = month << 24 | day << 16 | year,
        [DATE_DDMMYYYY] = day << 24 | month << 16 | year,
        [DATE_YYYYMMDD] = year << 16 | month << 8 | day,
    };
    uint32_t form = reg(task, 0) >> 16;
    if (!form || form >= COUNT_OF(dates))
        return false;
    store(task->m, address + DOUBLEWORD, WORD, dates[form]);
    return true;
}

static void store_timestamp(Task *task, uint32_t address, const CivilTime *now)
{
    char text[2 * TIMESTAMP_LENGTH + NAME_SIZE];
    /* The time has the digits HHMMSSth, so its first three bytes print in hexadecimal as hours, minutes and seconds. */
    uint32_t time = civil_decimal_time(now);
    (void)snprintf(text, sizeof text, "%04u-%02u-%02u %02X:%02X:%02X.%09" PRIu64, now->year, now->month, now->day,
                   time >> 24, time >> 16 & UINT8_MAX, time >> 8 & UINT8_MAX,
                   now->since_midnight % TOD_SECOND * 1000 / TOD_MICROSECOND);
    guest_text_store(task, address, TIMESTAMP_LENGTH, text);
}

/* Stores the time as STCKE does: a zero byte for the epoch, and then the first seven bytes of the clock. */
static void store_extended(Task *task, uint32_t address, uint64_t time)
{
    put_be_wide(writable(task->m, address, SIZE_QUADWORD), SIZE_QUADWORD, join_halves(time >> EPOCH_INDEX_BITS, 0));
}

/* Puts the time in a register or at the address in R1. Returns false if there is no such form. */
static bool deliver_time(Task *task, unsigned form, uint64_t tod, const CivilTime *now)
{
    Machine *m = task->m;
    uint32_t address = reg_address(task, 1);
    uint32_t hundredths = (uint32_t)(now->since_midnight / TOD_HUNDREDTH);
    switch (form) {
    case TIME_DEC:
    case TIME_BIN:
        set_reg(task, 0, form == TIME_BIN ? hundredths : civil_decimal_time(now));
        return true;
    case TIME_TU:
        set_reg(task, 0, (uint32_t)(now->since_midnight / TOD_MICROSECOND * UNIT_SCALE / SCALED_TIMER_UNIT));
        return true;
    case TIME_MIC:
    case STORED_MIC:
        store(m, address, DOUBLEWORD, now->since_midnight / TOD_MICROSECOND);
        return true;
    case TIME_STCK:
    case STORED_STCK:
    case CLOCK_STCK:
        store(m, address, DOUBLEWORD, form == CLOCK_STCK ? tod : now->since_midnight);
        return true;
    case CLOCK_STCKE:
    case STORED_STCKE:
        store_extended(task, address, form == CLOCK_STCKE ? tod : now->since_midnight);
        return true;
    case CLOCK_JAVA:
        store(m, address, DOUBLEWORD, (tod - DAYS_BEFORE_1970 * TOD_DAY) / TOD_MILLISECOND);
        return true;
    case CLOCK_NANOSECONDS:
        store(m, address, DOUBLEWORD, (uint64_t)((Uint128)tod * 1000 / TOD_MICROSECOND));
        return true;
    case CLOCK_TIMESTAMP:
        store_timestamp(task, address, now);
        return true;
    case STORED_DEC:
    case STORED_BIN:
        store(m, address, WORD, form == STORED_BIN ? hundredths : civil_decimal_time(now));
        return true;
    case INSTRUCTION_COUNT:
        m->cpu.gpr[1] = machine_instructions(m);
        return true;
    default:
        return false;
    }
}

/* Programs measure intervals with the nanosecond forms, which go on even under z390's NOTIMING. */
static uint64_t read_for(Task *task, unsigned form)
{
    bool goes_on = task->step->options.z390.no_timing && (form == CLOCK_NANOSECONDS || form == CLOCK_TIMESTAMP);
    uint64_t tod = task_clock_read(task);
    if (goes_on) {
        tod += z390_state(task)->fine_readings * CLOCK_TICK;
        z390_state(task)->fine_readings++;
    }
    return tod;
}

void z390_time(Task *task)
{
    unsigned form = reg(task, 0) & UINT16_MAX;
    uint64_t tod = read_for(task, form);
    CivilTime now = clock_civil(tod, clock_zone(&task->step->clock));
    bool done = deliver_time(task, form, tod, &now);
    if (form <= TIME_STCK)
        set_reg(task, 1, civil_packed_date(&now));
    else if (done && form < STORED_STCKE)
        done = store_date(task, reg_address(task, 1), &now);
    set_reg(task, 15, done ? Z390_RC_OK : Z390_RC_WARNING);
}

/* Returns the packed decimal HHMMSSth in units of the TOD clock. X'00010250C' is 1 minute and 2.5 seconds. */
static uint64_t decimal_interval(uint64_t packed)
{
    static const uint8_t radixes[] = {10, 10, 6, 10, 6, 10, 10, 10};
    uint64_t hundredths = 0;
    for (unsigned i = 0; i < COUNT_OF(radixes); i++)
        hundredths = hundredths * radixes[i] + (packed >> 4 * (COUNT_OF(radixes) - i) & low_bits(4));
    return hundredths * TOD_HUNDREDTH;
}

/* Returns STIMER's interval in units of the TOD clock. */
static uint64_t read_interval(Task *task, unsigned form)
{
    uint32_t address = reg_address(task, 1);
    switch (form) {
    case INTERVAL_BIN:
        return word_at(task, address) * TOD_HUNDREDTH;
    case INTERVAL_DEC:
        return decimal_interval(fetch(task->m, address, DOUBLEWORD));
    case INTERVAL_MIC:
        return fetch(task->m, address, DOUBLEWORD) * TOD_MICROSECOND;
    case INTERVAL_TU:
        return word_at(task, address) * TOD_THREE_TIMER_UNITS / 3;
    default:
        machine_interrupt(task->m, PGM_SPECIFICATION);
    }
}

void z390_stimer(Task *task)
{
    uint64_t r0 = task->m->cpu.gpr[0];
    uint64_t kind = r0 >> 56;
    uint64_t interval = read_interval(task, r0 >> 48 & UINT8_MAX);
    uint32_t exit = reg_address(task, 0);
    require(task->m, kind == STIMER_WAIT || (kind == STIMER_REAL && exit));
    /* Unlike MVS's, this wait leaves an earlier timer running. */
    if (kind == STIMER_WAIT)
        timer_sleep(task, interval, SLEEP_DELAYS_EXITS);
    else
        timer_start(task, (IntervalTimer){.id = STIMER_ID, .exit = in_current_amode(task, exit)}, interval);
}

void z390_ttimer(Task *task)
{
    uint32_t options = reg(task, 0);
    uint64_t left = timer_remaining(task, STIMER_ID);
    uint64_t units = to_timer_units(left);
    bool fits = options & TTIMER_MIC || units <= UINT32_MAX;
    if (options & TTIMER_MIC)
        store(task->m, reg_address(task, 1), DOUBLEWORD, left);
    else if (fits)
        set_reg(task, 0, (uint32_t)units);
    if (options & TTIMER_CANCEL)
        timer_cancel(task, STIMER_ID);
    set_reg(task, 15, fits ? Z390_RC_OK : Z390_RC_WARNING);
}

void z390_enter_stimer_exit(Task *task, const IntervalTimer *timer)
{
    if (!guest_call(task, timer->exit, (Continuation){0}))
        return;
    set_reg(task, 13, ZCVT_TIMER_SAVE_AREA);
    set_reg(task, 14, ZCVT_EXIT);
}
