#include "debugger/core/dd_states.h"

#include <inttypes.h>

#include "dataset/stream.h"
#include "svc/step/cluster_notes.h"
#include "svc/z390/open_files.h"

static DdState state_of_stream(const Stream *stream)
{
    DdState state = {.name = stream->dd->name, .is_open = true};
    const char *file = stream_file_name(stream), *done = stream->writer ? "written" : "read";
    uint64_t number = stream_record_number(stream);
    Record record = stream_latest_record(stream);
    if (stream->block.bytes) {
        state.summary = alloc_format("%s: block at TTR %06X", file, stream->block_ttr);
        state.record = stream->block;
    } else if (!number) {
        state.summary = alloc_format("%s: no record %s yet", file, done);
    } else if (!record.bytes) {
        state.summary = alloc_format("%s: record %" PRIu64 " %s", file, number, done);
    } else {
        state.summary = alloc_format("%s: record %" PRIu64 " %s, %u bytes", file, number, done, record.length);
        state.record = record;
        state.area = stream->delivered_at;
        state.area_length = stream->delivered_at && !stream->writer ? record.length : 0;
    }
    return state;
}

static DdState state_of_cluster(const ClusterNote *note)
{
    DdState state = {.name = note->dd_name, .is_open = true, .area = note->area, .area_length = note->area_length};
    if (!note->macro)
        state.summary = alloc_format("%s: no VSAM request yet", note->path);
    else if (note->feedback == VSAM_OK)
        state.summary =
            alloc_format("%s: VSAM request %" PRIu64 ", %s, succeeded", note->path, note->requests, note->macro);
    else
        state.summary = alloc_format("%s: VSAM request %" PRIu64 ", %s, had return code %u and reason %u: %s",
                                     note->path, note->requests, note->macro, vsam_return_code(note->feedback),
                                     vsam_reason_code(note->feedback), vsam_feedback_text(note->feedback));
    return state;
}

static DdState state_of_z390_file(const Z390OpenFile *file)
{
    const Z390Transfer *latest = &file->latest;
    DdState state = {.name = file->ddname, .is_open = true, .area = latest->area, .area_length = latest->length};
    if (latest->number == 0)
        state.summary = alloc_format("%s: no record yet", file->path);
    else
        state.summary = alloc_format("%s: record %" PRIu64 " %s, %u bytes", file->path, latest->number,
                                     latest->is_write ? "written" : "read", latest->length);
    return state;
}

static bool is_open(const DdStates *states, const Dd *dd)
{
    VEC_EACH (state, states)
        if (state->is_open && strcmp(state->name, dd->name) == 0)
            return true;
    return dd->users > 0;
}

DdStates debuggee_dd_states(const Debuggee *debuggee)
{
    const JobStep *step = debuggee->task->step;
    DdStates states = {0};
    VEC_EACH (stream, &step->data_sets->streams)
        VEC_PUSH(&states, state_of_stream(*stream));
    VEC_EACH (note, &step->cluster_notes)
        VEC_PUSH(&states, state_of_cluster(*note));
    Z390OpenFiles files = z390_open_files(debuggee->task);
    VEC_EACH (file, &files)
        VEC_PUSH(&states, state_of_z390_file(file));
    VEC_FREE(&files);
    VEC_EACH (dd, &step->data_sets->dds) {
        if (is_open(&states, *dd))
            continue;
        VEC_EACH (part, &(*dd)->parts)
            VEC_PUSH(&states, (DdState){.name = (*dd)->name, .summary = alloc_format("%s: not open", part->path)});
    }
    return states;
}

void dd_states_free(DdStates *states)
{
    VEC_EACH (state, states)
        free(state->summary);
    VEC_FREE(states);
}
