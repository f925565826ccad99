/*
 * step_streams.h - the DDs SYSIN and SYSOUT as the standard input and output of a Linux program, a line for a record.
 */
#ifndef JOBS_NATIVE_STEP_STREAMS_H
#define JOBS_NATIVE_STEP_STREAMS_H

#include "cobol/conversion.h"
#include "dataset/stream.h"

typedef struct StepStreams {
    DataSets *sets;
    bool is_cobol; /* The lines are in ISO 8859-1, as COBOL's records are. Otherwise they are in UTF-8. */
    CobolConversions conversions;
    int input, output; /* These descriptors are for the program. */
    int pipe;          /* What the program writes comes here. It is -1 if that goes straight to a file, or has ended. */
    const Dd *output_dd;
    Stream *stream; /* It is null until the first line. */
    Bytes unfinished, text, record;
} StepStreams;

/* The streams need step_streams_free() whatever the result. */
bool step_streams_open(StepStreams *streams, DataSets *sets, bool is_cobol, Error *error);
/* Closes the descriptors that the program has been given. */
void step_streams_hand_over(StepStreams *streams);
/* Writes what is in the pipe to the DD, without waiting for more. */
bool step_streams_forward(StepStreams *streams, Error *error);
/* Writes the rest, once the program has ended. data_sets_finish() completes the data set. */
bool step_streams_finish(StepStreams *streams, Error *error);
void step_streams_free(StepStreams *streams);

#endif
