/*
 * clock.h - the time of day as the guest sees it.
 *
 * Times are in the units of the time-of-day (TOD) clock, 4,096 to a microsecond, counted from 1900 in UTC. A repeatable
 * clock moves by CLOCK_TICK at each reading, and by the whole interval at a wait, which then takes no real time. So it
 * shows the same times in every run and under every engine.
 */
#ifndef SVC_HOST_CLOCK_H
#define SVC_HOST_CLOCK_H

#include <stdbool.h>
#include <stdint.h>

#include "support/error.h"

#define TOD_MICROSECOND UINT64_C(4096)
#define TOD_HUNDREDTH (10000 * TOD_MICROSECOND)
#define TOD_SECOND (100 * TOD_HUNDREDTH)
#define TOD_DAY (86400 * TOD_SECOND)
/* MVS's timer unit is 1/38400 s, about 26.04 microseconds. It takes three to make a whole number of clock units. */
#define TOD_THREE_TIMER_UNITS UINT64_C(320000)
/* A repeatable clock moves by a millisecond at each reading. */
#define CLOCK_TICK (1000 * TOD_MICROSECOND)
/* The seconds from 1900, where the TOD clock starts, to 1970, where time_t does. */
#define TOD_SECONDS_BEFORE_1970 INT64_C(2208988800)

/* A zeroed ClockStart stands for the host's own clock and time zone. */
typedef struct ClockStart {
    bool repeatable;   /* The clock starts at `tod`, and ignores the host's. */
    bool stands_still; /* A reading does not move the repeatable clock. */
    uint64_t tod;
    int32_t zone; /* The seconds by which local time is ahead of UTC. */
} ClockStart;

typedef struct Clock {
    bool repeatable;
    uint64_t tick;   /* How far a reading moves a repeatable clock. */
    uint64_t now;    /* The latest reading of the host's clock, or the next reading of a repeatable one. */
    bool knows_zone; /* The host's zone is read only when it is wanted, which saves a short run some time. */
    int32_t zone;
} Clock;

typedef struct CivilTime {
    unsigned year, month, day, day_of_year; /* The month and the days count from 1. */
    uint64_t since_midnight;                /* The time of day, in clock units. */
} CivilTime;

/* Converts clock units to timer units, rounding down. It divides first, so that nothing overflows. */
static inline uint64_t to_timer_units(uint64_t time)
{
    return time / TOD_THREE_TIMER_UNITS * 3 + time % TOD_THREE_TIMER_UNITS * 3 / TOD_THREE_TIMER_UNITS;
}

/* Reads an ISO 8601 date, or date and time, as the start of a repeatable clock. Without a zone it is in UTC. */
bool clock_parse(const char *text, ClockStart *start, Error *error);

void clock_start(Clock *clock, const ClockStart *start);

/* Returns a time later than every reading before it, as the architecture promises, unless the clock stands still. */
uint64_t clock_read(Clock *clock);
/* Returns the time without moving a repeatable clock, for a use that the guest does not see. */
uint64_t clock_peek(Clock *clock);
/* Returns the seconds by which local time is ahead of UTC. The answer stays the same throughout a run. */
int32_t clock_zone(Clock *clock);

/* Returns the date and time in a zone that is `zone` seconds ahead of UTC. */
CivilTime clock_civil(uint64_t tod, int32_t zone);
/* Puts each decimal digit of the number in a half byte: 1234 becomes X'1234'. */
uint32_t clock_decimal_digits(uint32_t number);
/* Returns the time of day as HHMMSSth with a digit in each half byte: 13:05:09.25 is X'13050925'. */
uint32_t civil_decimal_time(const CivilTime *time);
/* Returns the date as packed 0CYYDDDF, where C counts centuries from 1900: 1 February 2001 is X'0101032F'. */
uint32_t civil_packed_date(const CivilTime *time);

#endif
