/*
 * cluster_notes.h - what the program has last asked of each VSAM cluster that it has open, for the abend report.
 */
#ifndef SVC_STEP_CLUSTER_NOTES_H
#define SVC_STEP_CLUSTER_NOTES_H

#include "dataset/vsam/request.h"
#include "svc/step/job_step.h"

/* A note belongs to whoever has opened the cluster, and so do its strings. */
typedef struct ClusterNote {
    const char *dd_name, *path;
    uint64_t requests;
    const char *macro; /* This names the latest request, or is null before the first. */
    VsamFeedback feedback;
    uint32_t area, area_length; /* The latest GET has left its record here in guest storage. */
} ClusterNote;

static inline void cluster_note_add(JobStep *step, ClusterNote *note, const char *dd_name, const char *path)
{
    *note = (ClusterNote){.dd_name = dd_name, .path = path};
    VEC_PUSH(&step->cluster_notes, note);
}

static inline void cluster_note_remove(JobStep *step, const ClusterNote *note)
{
    VEC_DROP(&step->cluster_notes, note);
}

static inline void cluster_note_request(ClusterNote *note, const char *macro, VsamFeedback feedback)
{
    note->requests++;
    note->macro = macro;
    note->feedback = feedback;
}

static inline void cluster_note_delivery(ClusterNote *note, uint32_t area, uint32_t length)
{
    note->area = area;
    note->area_length = length;
}

#endif
