#include "jit/cache/background_job.h"

static void put_string(Bytes *bytes, const char *string)
{
    wire_put_items(bytes, string, strlen(string), 1);
}

static char *take_string(WireReader *reader)
{
    Bytes text = {0};
    WIRE_TAKE_VEC(reader, text);
    VEC_PUSH(&text, 0);
    return (char *)text.items;
}

void background_job_encode(const BackgroundJob *job, Bytes *bytes)
{
    put_string(bytes, jit_build_id);
    put_string(bytes, job->disk.folder);
    WIRE_PUT(bytes, job->disk.key);
    WIRE_PUT_STRUCT(bytes, *job->disk.parameters);
    WIRE_PUT(bytes, job->locks);
    WIRE_PUT(bytes, job->deadline);
    WIRE_PUT_VEC(bytes, job->superseded);
    VEC_EACH (request, &job->requests)
        request_encode(request, bytes);
}

bool background_job_decode(BackgroundJob *job, JitParameters *parameters, WireReader *reader)
{
    char *build_id = take_string(reader);
    bool is_same_build = strcmp(build_id, jit_build_id) == 0;
    free(build_id);
    if (!is_same_build)
        return false;
    *job = (BackgroundJob){.disk = {.folder = take_string(reader), .parameters = parameters}};
    WIRE_TAKE(reader, job->disk.key);
    WIRE_TAKE(reader, *parameters);
    WIRE_TAKE(reader, job->locks);
    WIRE_TAKE(reader, job->deadline);
    WIRE_TAKE_VEC(reader, job->superseded);
    CompileRequest request;
    while (reader->left > 0 && request_decode(&request, reader))
        VEC_PUSH(&job->requests, request);
    if (reader->failed)
        background_job_free(job);
    return !reader->failed;
}

void background_job_free(BackgroundJob *job)
{
    disk_cache_free(&job->disk);
    VEC_FREE(&job->superseded);
    compile_requests_free(&job->requests);
}

void compile_requests_free(CompileRequests *requests)
{
    VEC_EACH (request, requests)
        request_free(request);
    VEC_FREE(requests);
}
