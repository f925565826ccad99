#include "jit/compiler/background.h"

#include <unistd.h>

#include "jit/cache/background_job.h"
#include "jit/compiler/compile.h"
#include "support/file.h"
#include "support/stopwatch.h"

/* What has been compiled is saved this often, in nanoseconds, so that runs can use it and a kill loses little. */
enum { SAVING_INTERVAL = 1000000000 };

static bool read_job(BackgroundJob *job, JitParameters *parameters)
{
    const Host host = host_of_process();
    Bytes bytes = {0};
    Error error = {0};
    bool complete = file_read_input(&host, "/dev/stdin", &bytes, &error);
    /* The job was in a file in memory, which goes when it is closed. */
    close(STDIN_FILENO);
    WireReader reader = wire_reader(&bytes);
    complete = complete && background_job_decode(job, parameters, &reader);
    error_clear(&error);
    VEC_FREE(&bytes);
    return complete;
}

static void save(const BackgroundJob *job, DiskCacheChange *change)
{
    if (!background_locks_are_orphaned(&job->locks))
        disk_cache_change(&job->disk, change);
    VEC_EACH (translation, &change->added)
        translation_free(translation);
    VEC_FREE(&change->added);
}

/* A region that LLVM cannot compile is left out. The run that meets it again will say why. */
static void compile_into(Backend *backend, CompileRequest *request, DiskCacheChange *change,
                         TranslationDigests *superseded)
{
    CompileReply reply = {0};
    compile_region(backend, request, &reply);
    if (reply.translation.code.count > 0) {
        disk_cache_spare(superseded, &reply.translation);
        VEC_PUSH(&change->added, reply.translation);
        reply.translation = (Translation){0};
    }
    reply_free(&reply);
}

static void compile_requests(BackgroundJob *job)
{
    Backend *backend = backend_create();
    DiskCacheChange change = {0};
    uint64_t saved_at = stopwatch_now();
    size_t done = 0;
    while (done < job->requests.count && stopwatch_now() < job->deadline &&
           !background_locks_are_orphaned(&job->locks)) {
        compile_into(backend, &job->requests.items[done++], &change, &job->superseded);
        if (stopwatch_now() - saved_at >= SAVING_INTERVAL) {
            save(job, &change);
            saved_at = stopwatch_now();
        }
    }
    if (done == job->requests.count)
        change.dropped = job->superseded;
    change.ends_round = true;
    save(job, &change);
    backend_destroy(backend);
}

bool compile_in_background(void)
{
    BackgroundJob job;
    JitParameters parameters;
    if (!read_job(&job, &parameters))
        return false;
    if (background_locks_wait_for_turn(&job.locks))
        compile_requests(&job);
    background_job_free(&job);
    return true;
}
