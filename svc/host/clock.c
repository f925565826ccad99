#include "svc/host/clock.h"

#include <ctype.h>
#include <time.h>

#include "support/alloc.h"

/* MINUTE and HOUR are in seconds. */
enum { FIRST_YEAR = 1900, MINUTE = 60, HOUR = 60 * MINUTE, NANOSECONDS_IN_MICROSECOND = 1000, NO_SEPARATOR = 0 };

/* Steps over the character, in either case, if it comes next. */
static bool take_character(const char **text, char character)
{
    if (toupper((unsigned char)**text) != character)
        return false;
    ++*text;
    return true;
}

/* Takes a number of just so many digits, behind a separator that may be left out. On failure it takes nothing. */
static bool take_field(const char **text, char separator, int digits, int *value)
{
    const char *at = *text;
    if (separator != NO_SEPARATOR && *at == separator)
        at++;
    int number = 0;
    for (; digits; digits--, at++) {
        if (!isdigit((unsigned char)*at))
            return false;
        number = 10 * number + (*at - '0');
    }
    *text = at;
    *value = number;
    return true;
}

/* Takes hh, hh:mm, hh:mm:ss or hh:mm:ss.fff. The fraction of a second is added to `fraction` in clock units. */
static bool take_time(const char **text, struct tm *time, uint64_t *fraction)
{
    if (!take_field(text, NO_SEPARATOR, 2, &time->tm_hour))
        return false;
    if (!take_field(text, ':', 2, &time->tm_min) || !take_field(text, ':', 2, &time->tm_sec))
        return true;
    if (!take_character(text, '.') && !take_character(text, ','))
        return true;
    const char *first_digit = *text;
    int digit;
    for (uint64_t unit = TOD_SECOND / 10; take_field(text, NO_SEPARATOR, 1, &digit); unit /= 10)
        *fraction += unit * (unsigned)digit;
    return *text != first_digit;
}

/* Takes Z, +hh, -hh:mm or the like, or nothing at the end of the text. */
static bool take_zone(const char **text, int32_t *zone)
{
    bool west = take_character(text, '-');
    if (!west && !take_character(text, '+'))
        return take_character(text, 'Z') || **text == '\0';
    int hours, minutes = 0;
    if (!take_field(text, NO_SEPARATOR, 2, &hours))
        return false;
    take_field(text, ':', 2, &minutes);
    int32_t seconds = hours * HOUR + minutes * MINUTE;
    *zone = west ? -seconds : seconds;
    return hours < 24 && minutes < 60;
}

bool clock_parse(const char *text, ClockStart *start, Error *error)
{
    *start = (ClockStart){.repeatable = true};
    struct tm given = {0};
    const char *at = text;
    bool well_formed = take_field(&at, NO_SEPARATOR, 4, &given.tm_year) && take_field(&at, '-', 2, &given.tm_mon) &&
                       take_field(&at, '-', 2, &given.tm_mday);
    if (well_formed && (take_character(&at, 'T') || take_character(&at, ' ')))
        well_formed = take_time(&at, &given, &start->tod) && take_zone(&at, &start->zone);
    if (!well_formed || *at)
        return FAIL(error, "'%s' is not an ISO 8601 time, such as 1999-12-31T23:59:00", text);
    given.tm_year -= FIRST_YEAR;
    given.tm_mon--;

    /* timegm() carries a field that is out of range into the next, so 30 February comes back as a day in March. */
    struct tm normal = given;
    int64_t local_seconds = timegm(&normal) + TOD_SECONDS_BEFORE_1970;
    int64_t utc_seconds = local_seconds - start->zone;
    if (normal.tm_mon != given.tm_mon || normal.tm_mday != given.tm_mday || normal.tm_min != given.tm_min)
        return FAIL(error, "there is no such time as '%s'", text);
    if (MIN(local_seconds, utc_seconds) < 0 || (uint64_t)utc_seconds >= UINT64_MAX / TOD_SECOND)
        return FAIL(error, "'%s' is outside the TOD clock's range, 1900-01-01 to 2042-09-17", text);
    start->tod += (uint64_t)utc_seconds * TOD_SECOND;
    return true;
}

static uint64_t host_tod(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (uint64_t)(now.tv_sec + TOD_SECONDS_BEFORE_1970) * TOD_SECOND +
           (uint64_t)now.tv_nsec * TOD_MICROSECOND / NANOSECONDS_IN_MICROSECOND;
}

static int32_t host_zone(void)
{
    time_t now = time(NULL);
    struct tm local;
    return localtime_r(&now, &local) ? (int32_t)local.tm_gmtoff : 0;
}

void clock_start(Clock *clock, const ClockStart *start)
{
    if (!start->repeatable) {
        *clock = (Clock){.now = host_tod()};
        return;
    }
    *clock = (Clock){
        .repeatable = true,
        .tick = start->stands_still ? 0 : CLOCK_TICK,
        .now = start->tod,
        .knows_zone = true,
        .zone = start->zone,
    };
}

int32_t clock_zone(Clock *clock)
{
    if (!clock->knows_zone)
        clock->zone = host_zone();
    clock->knows_zone = true;
    return clock->zone;
}

uint64_t clock_read(Clock *clock)
{
    if (clock->repeatable) {
        uint64_t reading = clock->now;
        clock->now += clock->tick;
        return reading;
    }
    /* The host's clock may be set back, or may not have moved since the last reading. */
    uint64_t host_time = host_tod();
    clock->now = MAX(clock->now + 1, host_time);
    return clock->now;
}

uint64_t clock_peek(Clock *clock)
{
    return clock->repeatable ? clock->now : clock_read(clock);
}

CivilTime clock_civil(uint64_t tod, int32_t zone)
{
    time_t seconds = (time_t)(tod / TOD_SECOND) - TOD_SECONDS_BEFORE_1970 + zone;
    struct tm time;
    gmtime_r(&seconds, &time);
    unsigned second_of_day = (unsigned)(time.tm_hour * HOUR + time.tm_min * MINUTE + time.tm_sec);
    return (CivilTime){
        .year = (unsigned)(time.tm_year + FIRST_YEAR),
        .month = (unsigned)time.tm_mon + 1,
        .day = (unsigned)time.tm_mday,
        .day_of_year = (unsigned)time.tm_yday + 1,
        .since_midnight = second_of_day * TOD_SECOND + tod % TOD_SECOND,
    };
}

uint32_t clock_decimal_digits(uint32_t number)
{
    uint32_t digits = 0;
    for (unsigned shift = 0; number; number /= 10, shift += 4)
        digits |= number % 10 << shift;
    return digits;
}

uint32_t civil_decimal_time(const CivilTime *time)
{
    uint32_t hundredths = (uint32_t)(time->since_midnight / TOD_HUNDREDTH);
    uint32_t seconds = hundredths / 100;
    return clock_decimal_digits(seconds / HOUR) << 24 | clock_decimal_digits(seconds % HOUR / MINUTE) << 16 |
           clock_decimal_digits(seconds % MINUTE) << 8 | clock_decimal_digits(hundredths % 100);
}

uint32_t civil_packed_date(const CivilTime *time)
{
    const uint32_t unsigned_sign = 0xF;
    return clock_decimal_digits((time->year - FIRST_YEAR) * 1000 + time->day_of_year) << 4 | unsigned_sign;
}
