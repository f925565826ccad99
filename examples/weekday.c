/* Prints the day of the week of a date, by calling zeller.asm: weekday zeller.asm 1964 4 7 */
#include <deckhand.h>
#include <stdio.h>
#include <stdlib.h>

static void check(deckhand_machine *machine, deckhand_status status)
{
    if (status == DECKHAND_OK)
        return;
    (void)fprintf(stderr, "%s\n", deckhand_message(machine));
    deckhand_free(machine);
    exit(1);
}

int main(int argc, char **argv)
{
    static const char *const days[] = {"Saturday", "Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday"};
    if (argc != 5) {
        (void)fprintf(stderr, "usage: weekday FILE YEAR MONTH DAY\n");
        return 2;
    }
    deckhand_machine *machine = deckhand_new();
    deckhand_address zeller, date[3];
    check(machine, deckhand_add_file(machine, argv[1]));
    check(machine, deckhand_start(machine));
    check(machine, deckhand_find(machine, "ZELLER", &zeller));
    for (int i = 0; i < 3; i++) {
        check(machine, deckhand_allocate(machine, 4, 0, &date[i]));
        check(machine, deckhand_set_decimal(machine, date[i], 4, DECKHAND_BINARY, 0, argv[2 + i]));
    }
    int32_t day;
    check(machine, deckhand_call(machine, zeller, date, 3, &day));
    check(machine, deckhand_finish(machine));
    deckhand_free(machine);
    puts(day >= 0 ? days[day] : "before the calendar");
    return 0;
}
