#include "svc/mvs/time.h"

#include "svc/mvs/core/state.h"
#include "svc/mvs/psw.h"

/* TIME has these fields, and one of these units, in R1. */
enum { TIME_UNIT = 0x0F, TIME_GMT = 0x80 };
enum { TIME_TU, TIME_BIN, TIME_DEC, TIME_MIC, TIME_STCK };

/* STIMER has these fields, and one of these forms, in the top byte of R0. STIMERM SET has them in its list. */
enum {
    STIMER_EXIT_IN_R15 = 0x80,
    STIMER_FORM = 0x70,
    STIMER_ERRET = 0x08,
    STIMER_IS_STIMERM = 0x04,
    STIMER_KIND = 0x03,
    KIND_WAIT = 1
};
enum { FORM_TU = 0x00, FORM_BIN = 0x10, FORM_MIC = 0x20, FORM_DEC = 0x30, FORM_GMT = 0x60, FORM_TOD = 0x70 };

/* TTIMER has these options in R1. STIMERM TEST and CANCEL have the first three in their list, and two more. */
enum { TTIMER_CANCEL = 0x01, TTIMER_MIC = 0x02, TTIMER_ERRET = 0x04, TTIMER_IS_STIMERM = 0x08 };
enum { TEST_ALL = 0x08, TEST_TU = 0x10 };
enum { TTIMER_TOO_LONG = 4 };

enum { LIST_ID = 4, SET_INTERVAL = 8, SET_EXIT = 12, SET_PARAMETER = 16, TEST_RESULT = 8, STIMERM_LIMIT = 16 };
enum { TIMEUSED_MICROSECONDS = 1 };

/* As for BSM, the lowest bit of an exit's address stands for AMODE 64. */
enum { EXIT_IN_AMODE_64 = 1 };

typedef struct TimerFault {
    uint32_t code; /* The return code of STIMERM. */
    const char *text;
} TimerFault;

static const TimerFault past_midnight = {.code = 0x0C, .text = "has a time of day that is past 24:00"};
static const TimerFault not_decimal = {.code = 0x10, .text = "has a time that is not eight decimal digits"};
static const TimerFault no_such_form = {.code = 0x10, .text = "has a form of time that does not exist"};
static const TimerFault too_many = {.code = 0x1C, .text = "would set more than 16 timers in one task"};
static const TimerFault no_such_id = {.code = 0x24, .text = "has the identifier 0"};

void mvs_time(Task *task)
{
    uint32_t unit = reg(task, 1) & TIME_UNIT;
    if (unit > TIME_STCK) {
        abend(task, SYSTEM_CODE(0x10B), "TIME has no form %u", unit);
        return;
    }
    uint64_t tod = task_clock_read(task);
    CivilTime now = clock_civil(tod, reg(task, 1) & TIME_GMT ? 0 : clock_zone(&task->step->clock));
    if (unit == TIME_TU)
        set_reg(task, 0, (uint32_t)to_timer_units(now.since_midnight));
    else if (unit == TIME_BIN)
        set_reg(task, 0, (uint32_t)(now.since_midnight / TOD_HUNDREDTH));
    else if (unit == TIME_DEC)
        set_reg(task, 0, civil_decimal_time(&now));
    else
        store(task->m, reg_address(task, 0), DOUBLEWORD, unit == TIME_MIC ? now.since_midnight : tod);
    set_reg(task, 1, civil_packed_date(&now));
    set_reg(task, 15, 0);
}

/* Reads the eight characters HHMMSSth as TOD clock units: "00010250" is 62.5 seconds. Returns false for other text. */
static bool read_decimal_interval(Task *task, uint32_t address, uint64_t *interval)
{
    static const uint8_t radixes[DOUBLEWORD] = {10, 10, 6, 10, 6, 10, 10, 10};
    const uint8_t *digits = readable(task->m, address, DOUBLEWORD);
    uint64_t hundredths = 0;
    for (unsigned i = 0; i < DOUBLEWORD; i++) {
        unsigned digit = digits[i] & 0x0FU; /* F7 -> 7 */
        if (digit > 9)
            return false;
        hundredths = hundredths * radixes[i] + digit;
    }
    *interval = hundredths * TOD_HUNDREDTH;
    return true;
}

/* Gives the interval until a time of day, which is 0 if that has passed. */
static const TimerFault *read_time_of_day(Task *task, uint32_t address, int32_t zone, uint64_t *interval)
{
    if (!read_decimal_interval(task, address, interval))
        return &not_decimal;
    if (*interval > TOD_DAY)
        return &past_midnight;
    uint64_t now = clock_civil(task_clock_read(task), zone).since_midnight;
    *interval -= MIN(*interval, now);
    return NULL;
}

/* Reads the operand of STIMER or STIMERM as TOD clock units. Returns what is wrong with it, or null. */
static const TimerFault *read_interval(Task *task, unsigned form, uint32_t address, uint64_t *interval)
{
    switch (form) {
    case FORM_TU:
        *interval = word_at(task, address) * TOD_THREE_TIMER_UNITS / 3;
        return NULL;
    case FORM_BIN:
        *interval = word_at(task, address) * TOD_HUNDREDTH;
        return NULL;
    case FORM_MIC:
        *interval = fetch(task->m, address, DOUBLEWORD);
        return NULL;
    case FORM_DEC:
        return read_decimal_interval(task, address, interval) ? NULL : &not_decimal;
    case FORM_GMT:
    case FORM_TOD:
        return read_time_of_day(task, address, form == FORM_GMT ? 0 : clock_zone(&task->step->clock), interval);
    default:
        return &no_such_form;
    }
}

/* Returns an exit's address with the bits for the caller's addressing mode, or 0 if there is no exit. */
static uint32_t exit_in_current_amode(const Task *task, uint32_t address)
{
    if (!address)
        return 0;
    return in_current_amode(task, address) | (task->m->cpu.amode == 64 ? EXIT_IN_AMODE_64 : 0);
}

static void wait_for(Task *task, uint64_t interval)
{
    if (timer_sleep(task, interval, SLEEP_ADMITS_EXITS))
        set_reg(task, 15, 0);
}

static void stimer(Task *task, uint32_t flags)
{
    uint32_t exit = flags & STIMER_EXIT_IN_R15 ? reg_address(task, 15) : reg(task, 0) & LOW_24_BITS;
    uint64_t interval;
    const TimerFault *fault = read_interval(task, flags & STIMER_FORM, reg_address(task, 1), &interval);
    if (fault) {
        abend(task, SYSTEM_CODE(0x12F), "STIMER %s", fault->text);
    } else if ((flags & STIMER_KIND) == KIND_WAIT) {
        timer_cancel(task, STIMER_ID);
        wait_for(task, interval);
    } else {
        timer_start(task, (IntervalTimer){.id = STIMER_ID, .exit = exit_in_current_amode(task, exit)}, interval);
        set_reg(task, 15, 0);
    }
}

/* Reports a failure of STIMERM: by its return code if the caller has coded ERRET, and otherwise by an abend. */
static void fail_stimerm(Task *task, const TimerFault *fault, bool has_erret, unsigned completion_code)
{
    if (has_erret) {
        set_reg(task, 15, fault->code);
        return;
    }
    abend(task, SYSTEM_CODE(completion_code), "STIMERM %s", fault->text);
    abend_set_reason(task, fault->code);
}

static size_t count_stimerms(Task *task)
{
    size_t count = 0;
    timers_drop_spent(task);
    VEC_EACH (timer, &task->timers.running)
        if (timer->id != STIMER_ID)
            count++;
    return count;
}

static void stimerm_set(Task *task)
{
    uint32_t list = reg_address(task, 1), flags = (uint32_t)fetch(task->m, list, 1);
    uint64_t interval;
    const TimerFault *fault =
        read_interval(task, flags & STIMER_FORM, address_at(task, list + SET_INTERVAL), &interval);
    if (!fault && count_stimerms(task) >= STIMERM_LIMIT)
        fault = &too_many;
    if (fault) {
        fail_stimerm(task, fault, flags & STIMER_ERRET, 0x32F);
        return;
    }
    IntervalTimer timer = {.id = timer_new_id(task),
                           .exit = exit_in_current_amode(task, address_at(task, list + SET_EXIT)),
                           .parameter = word_at(task, list + SET_PARAMETER)};
    store(task->m, address_at(task, list + LIST_ID), WORD, timer.id);
    if ((flags & STIMER_KIND) == KIND_WAIT) {
        wait_for(task, interval);
    } else {
        timer_start(task, timer, interval);
        set_reg(task, 15, 0);
    }
}

void mvs_stimer(Task *task)
{
    uint32_t flags = reg(task, 0) >> 24;
    /* A wait that was broken off goes on, and none of the rest is done again. */
    if (timer_sleep_resumes(task))
        wait_for(task, 0);
    else if (flags & STIMER_IS_STIMERM)
        stimerm_set(task);
    else
        stimer(task, flags);
}

static void cancel_all_stimerms(Task *task)
{
    for (size_t i = task->timers.running.count; i--;)
        if (task->timers.running.items[i].id != STIMER_ID)
            timer_cancel(task, task->timers.running.items[i].id);
}

static void stimerm_test_or_cancel(Task *task)
{
    uint32_t list = reg_address(task, 0), flags = (uint32_t)fetch(task->m, list, 1);
    if (flags & TEST_ALL) {
        cancel_all_stimerms(task);
        set_reg(task, 15, 0);
        return;
    }
    uint32_t id = word_at(task, address_at(task, list + LIST_ID)), result = address_at(task, list + TEST_RESULT);
    if (id == STIMER_ID) {
        fail_stimerm(task, &no_such_id, flags & TTIMER_ERRET, 0x32E);
        return;
    }
    uint64_t left = timer_remaining(task, id), units = to_timer_units(left);
    if (flags & TTIMER_MIC)
        store(task->m, result, DOUBLEWORD, left);
    else if (flags & TEST_TU)
        store(task->m, result, WORD, MIN(units, UINT32_MAX));
    if (flags & TTIMER_CANCEL)
        timer_cancel(task, id);
    set_reg(task, 15, flags & TEST_TU && units > UINT32_MAX ? TTIMER_TOO_LONG : 0);
}

void mvs_ttimer(Task *task)
{
    if (reg(task, 1) & TTIMER_IS_STIMERM) {
        stimerm_test_or_cancel(task);
        return;
    }
    uint64_t left = timer_remaining(task, STIMER_ID), units = to_timer_units(left);
    bool in_microseconds = reg(task, 1) & TTIMER_MIC;
    if (in_microseconds)
        store(task->m, reg_address(task, 0), DOUBLEWORD, left);
    else
        set_reg(task, 0, (uint32_t)MIN(units, UINT32_MAX));
    if (reg(task, 1) & TTIMER_CANCEL)
        timer_cancel(task, STIMER_ID);
    set_reg(task, 15, in_microseconds || units <= UINT32_MAX ? 0 : TTIMER_TOO_LONG);
}

void mvs_timeused(Task *task)
{
    uint32_t unit = reg(task, 0);
    if (unit > TIMEUSED_MICROSECONDS) {
        abend_finally(task, SYSTEM_CODE(0x0D6), "TIMEUSED with the options X'%X' is not supported", unit);
        return;
    }
    uint64_t used = task_clock_read(task) - mvs_state(task)->started;
    if (unit == TIMEUSED_MICROSECONDS)
        used /= TOD_MICROSECOND;
    set_reg(task, 0, (uint32_t)(used >> 32));
    set_reg(task, 1, (uint32_t)used);
    set_reg(task, 15, 0);
}

void mvs_enter_stimer_exit(Task *task, const IntervalTimer *timer)
{
    if (!guest_call(task, timer->exit & ~(uint32_t)EXIT_IN_AMODE_64, (Continuation){0}))
        return;
    uint32_t save_area = guest_work_area(task, LONG_SAVE_AREA_BYTES + 2 * WORD),
             list = save_area + LONG_SAVE_AREA_BYTES;
    if (!save_area)
        return;
    task->m->cpu.gpr[13] = save_area;
    if (timer->id != STIMER_ID) {
        put_be(storage_write(task->m, list, DOUBLEWORD), DOUBLEWORD, (uint64_t)timer->id << 32 | timer->parameter);
        set_reg(task, 1, list);
    }
    if (timer->exit & EXIT_IN_AMODE_64)
        enter_in_amode_64(&task->m->cpu);
}
