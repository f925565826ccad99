/*
 * option_values.h - reads the values of a run's options from text, for the command line and for libdeckhand alike.
 */
#ifndef API_OPTION_VALUES_H
#define API_OPTION_VALUES_H

#include "api/options.h"

/* Checks an option's value, and only then stores it in `field`. The comments below give the type of each field. */
typedef bool OptionReader(void *field, const char *value, Error *error);

/* The engines are in the order of their enumerators. */
#define ENGINE_CHOICES "auto|jit|interp|baseline"
#define AMODE_CHOICES "24|31"
#define DIALECT_CHOICES "mvs|z390"

/* Sets a bool, whatever the value. */
OptionReader option_read_flag;
/* These two point a `const char *` at the value. A name may not be empty. */
OptionReader option_read_text, option_read_name;
/* Adds a name to Strings. */
OptionReader option_read_another;
/* These three read one of the choices above into an Engine, an unsigned and LinkOptions. */
OptionReader option_read_engine, option_read_amode, option_read_dialect;
/* Reads a number of bytes, such as 4096, 512K or 16MB, into a uint64_t. As on a JOB statement, 0 is no limit. */
OptionReader option_read_size;
/* Reads seconds into a uint64_t of nanoseconds. */
OptionReader option_read_seconds;
/* Reads NUMBER=CODE, such as 244=0, into an array of SvcAnswer. It refuses SVC 3, by which every routine returns. */
OptionReader option_read_svc_answer;
/* Reads a date and time into a ClockStart. */
OptionReader option_read_clock;

/* Finds the value among the choices, which are as the help has them: words with bars between them. */
bool option_choose(const char *choices, const char *value, unsigned *index, Error *error);

#endif
