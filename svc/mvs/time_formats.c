#include "svc/mvs/time_formats.h"

#include <time.h>

#include "svc/task/parameters.h"

enum { LIST_DATE_FORM = 2, LIST_TIME_FORM = 3 };
enum { STCKCONV_CLOCK = 4, STCKCONV_AREA = 12, STCKCONV_BYTES = 28 };
enum { CONVTOD_OFFSET = 4, CONVTOD_AREA = 8, CONVTOD_CLOCK = 24, CONVTOD_BYTES = 32, CONVTOD_INVALID = 20 };
enum { AREA_DATE = 8, AREA_BYTES = 16 };

typedef enum DateForm { DATE_YYYYDDD, DATE_MMDDYYYY, DATE_DDMMYYYY, DATE_YYYYMMDD, DATE_PACKED } DateForm;
enum { FORM_BIN = 1, FORM_DEC, FORM_MIC, FORM_STCK, FLAG_STCKCONV = 0x20, FLAG_GMT = 0x80 };
enum { FIRST_YEAR = 1900, MINUTE = 60, HOUR = 60 * MINUTE };

static void refuse_forms(Task *task, const char *macro, const uint8_t *list)
{
    abend_finally(task, SYSTEM_CODE(0x0D6), "%s with the date form X'%02X' and the time form X'%02X' is not supported",
                  macro, list[LIST_DATE_FORM], list[LIST_TIME_FORM]);
}

static uint32_t date_word(const CivilTime *time, DateForm form)
{
    switch (form) {
    case DATE_YYYYDDD:
        return clock_decimal_digits(time->year * 1000 + time->day_of_year);
    case DATE_MMDDYYYY:
        return clock_decimal_digits(time->month * 1000000 + time->day * 10000 + time->year);
    case DATE_DDMMYYYY:
        return clock_decimal_digits(time->day * 1000000 + time->month * 10000 + time->year);
    case DATE_YYYYMMDD:
        return clock_decimal_digits(time->year * 10000 + time->month * 100 + time->day);
    case DATE_PACKED:
        break;
    }
    return civil_packed_date(time);
}

void mvs_convert_clock(Task *task)
{
    uint8_t *list = writable(task->m, reg_address(task, 1), STCKCONV_BYTES), *area = list + STCKCONV_AREA;
    unsigned flags = list[LIST_TIME_FORM], form = flags & ~(unsigned)(FLAG_STCKCONV | FLAG_GMT);
    if (list[LIST_DATE_FORM] > DATE_YYYYMMDD || form < FORM_BIN || form > FORM_STCK) {
        refuse_forms(task, "TIME or STCKCONV", list);
        return;
    }
    uint64_t tod = flags & FLAG_STCKCONV ? get_be(list + STCKCONV_CLOCK, DOUBLEWORD) : task_clock_read(task);
    CivilTime time = clock_civil(tod, flags & (FLAG_STCKCONV | FLAG_GMT) ? 0 : clock_zone(&task->step->clock));
    memset(area, 0, AREA_BYTES);
    if (form == FORM_BIN) {
        put_be(area, WORD, time.since_midnight / TOD_HUNDREDTH);
    } else if (form == FORM_DEC) {
        put_be(area, WORD, civil_decimal_time(&time));
        put_be(area + WORD, 2, clock_decimal_digits((uint32_t)(time.since_midnight % TOD_HUNDREDTH / TOD_MICROSECOND)));
    } else {
        put_be(area, DOUBLEWORD, form == FORM_MIC ? time.since_midnight : tod);
    }
    put_be(area + AREA_DATE, WORD, date_word(&time, list[LIST_DATE_FORM]));
    set_reg(task, 15, 0);
}

/* Reads a digit from each half byte: X'1234' gives 1234. Returns false if one of them is no digit. */
static bool read_digits(uint32_t digits, int *number)
{
    *number = 0;
    for (int shift = 28; shift >= 0; shift -= 4) {
        int digit = (int)(digits >> shift & 0xF);
        if (digit > 9)
            return false;
        *number = 10 * *number + digit;
    }
    return true;
}

/* Gives the seconds from 1900 to the start of the date. Returns false if there is no such date. */
static bool read_date(uint32_t word, DateForm form, int64_t *seconds)
{
    int digits;
    if (!read_digits(form == DATE_PACKED ? word >> 4 : word, &digits))
        return false;
    /* A day of the year is taken as that day of January, which timegm() carries into the right month. */
    int year = digits / 1000, month = 1, day = digits % 1000;
    if (form == DATE_PACKED) {
        year += FIRST_YEAR;
    } else if (form == DATE_YYYYMMDD) {
        year = digits / 10000;
        month = digits / 100 % 100;
        day = digits % 100;
    } else if (form != DATE_YYYYDDD) {
        int first = digits / 1000000, second = digits / 10000 % 100;
        year = digits % 10000;
        month = form == DATE_MMDDYYYY ? first : second;
        day = form == DATE_MMDDYYYY ? second : first;
    }
    struct tm date = {.tm_year = year - FIRST_YEAR, .tm_mon = month - 1, .tm_mday = day};
    *seconds = timegm(&date) + TOD_SECONDS_BEFORE_1970;
    bool has_month = form != DATE_PACKED && form != DATE_YYYYDDD;
    return date.tm_year == year - FIRST_YEAR && (!has_month || date.tm_mon == month - 1);
}

/* Gives the time since midnight in clock units. Returns false if there is no such time of day. */
static bool read_time(const uint8_t *area, unsigned form, uint64_t *time)
{
    if (form == FORM_BIN) {
        *time = get_be(area, WORD) * TOD_HUNDREDTH;
    } else if (form == FORM_MIC) {
        *time = get_be(area, DOUBLEWORD);
    } else {
        int hhmmss, microseconds;
        if (!read_digits((uint32_t)get_be(area, 3), &hhmmss) ||
            !read_digits((uint32_t)get_be(area + 3, 3), &microseconds))
            return false;
        int hours = hhmmss / 10000, minutes = hhmmss / 100 % 100, seconds = hhmmss % 100;
        if (minutes >= 60 || seconds >= 60)
            return false;
        *time = (uint64_t)(hours * HOUR + minutes * MINUTE + seconds) * TOD_SECOND +
                (uint64_t)microseconds * TOD_MICROSECOND;
    }
    return *time < TOD_DAY;
}

/* Reads packed 000HHMMs as seconds: X'0000530D' is -19800. Returns false if it is no such offset. */
static bool read_offset(uint32_t word, int64_t *seconds)
{
    enum { SIGN = 0xF, MINUS = 0xD, OTHER_MINUS = 0xB };
    int hhmm;
    if (!read_digits(word >> 4, &hhmm) || hhmm / 100 >= 24 || hhmm % 100 >= 60)
        return false;
    *seconds = hhmm / 100 * HOUR + hhmm % 100 * MINUTE;
    if ((word & SIGN) == MINUS || (word & SIGN) == OTHER_MINUS)
        *seconds = -*seconds;
    return true;
}

/* Returns false if the list does not hold a time that the TOD clock can show. */
static bool read_clock_value(const uint8_t *list, uint64_t *tod)
{
    const uint8_t *area = list + CONVTOD_AREA;
    int64_t seconds, offset;
    uint64_t time;
    if (!read_date((uint32_t)get_be(area + AREA_DATE, WORD), list[LIST_DATE_FORM], &seconds) ||
        !read_time(area, list[LIST_TIME_FORM], &time) ||
        !read_offset((uint32_t)get_be(list + CONVTOD_OFFSET, WORD), &offset))
        return false;
    seconds += offset + (int64_t)(time / TOD_SECOND);
    if (seconds < 0 || (uint64_t)seconds > (UINT64_MAX - time % TOD_SECOND) / TOD_SECOND)
        return false;
    *tod = (uint64_t)seconds * TOD_SECOND + time % TOD_SECOND;
    return true;
}

void mvs_convtod(Task *task)
{
    uint8_t *list = writable(task->m, reg_address(task, 1), CONVTOD_BYTES);
    uint64_t tod;
    if (list[LIST_DATE_FORM] > DATE_PACKED || list[LIST_TIME_FORM] < FORM_BIN || list[LIST_TIME_FORM] > FORM_MIC) {
        refuse_forms(task, "CONVTOD", list);
    } else if (read_clock_value(list, &tod)) {
        put_be(list + CONVTOD_CLOCK, DOUBLEWORD, tod);
        set_reg(task, 15, 0);
    } else {
        set_reg(task, 15, CONVTOD_INVALID);
    }
}
