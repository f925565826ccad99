/*
 * interruptions.h - turns the failure of an operation of the C into the program interruption of its instruction.
 */
#ifndef DECOMPILED_INTERRUPTIONS_H
#define DECOMPILED_INTERRUPTIONS_H

/* Hands the machine's latest interruption to the system. Call this when it has unwound through the C. */
void interruption_deliver(void);

#endif
