/*
 * cpu_level.h - which instructions the host's processor and system let translated code use.
 */
#ifndef JIT_SETTINGS_CPU_LEVEL_H
#define JIT_SETTINGS_CPU_LEVEL_H

enum { HIGHEST_CPU_LEVEL = 4 };

/* Returns the usual name of a level from 1 to 4, such as "x86-64-v3". */
const char *cpu_level_name(unsigned level);

/* Returns the highest of the levels x86-64-v1 to v4 that the host has in full, as 1 to 4. Level 4 needs VBMI too. */
unsigned host_cpu_level(void);

#endif
