/*
 * The order of SORT and MERGE. All else in a job is ordered in EBCDIC: its clusters, and the output of its SORT steps.
 * So a program that names no collating sequence gets that of the job's code page, where libcob would take ASCII.
 */
#include <stdio.h>
#include <string.h>

#include "extfh/interposed.h"

static uint8_t job_order[CHANNEL_ORDER_BYTES];

static const uint8_t *order_of_job(void)
{
    static bool is_known;
    if (!is_known)
        memcpy(job_order, client_ask(&(FileRequest){.verb = FILE_VERB_ASK_ORDER}, NULL)->records, sizeof job_order);
    is_known = true;
    return job_order;
}

void cob_file_sort_init(LibcobFile *sort_file, unsigned key_count, const uint8_t *order, void *code,
                        LibcobField *status)
{
    LIBCOB(cob_file_sort_init)(sort_file, key_count, order, code, status);
    if (!sort_file->sort_collating)
        sort_file->sort_collating = order_of_job();
}

/* A group may have packed or binary fields, whose order a collating sequence would spoil. */
void cob_file_sort_init_key(LibcobFile *sort_file, LibcobField *key, int direction, unsigned offset)
{
    LIBCOB(cob_file_sort_init_key)(sort_file, key, direction, offset);
    if (key->attributes->type != LIBCOB_GROUP || sort_file->sort_collating != job_order)
        return;
    sort_file->sort_collating = NULL;
    (void)fprintf(stderr,
                  "deckhand: a key of the sort file %s is a group, so its text is ordered in ASCII; name the "
                  "elementary items as keys, or give a COLLATING SEQUENCE\n",
                  sort_file->select_name);
}
