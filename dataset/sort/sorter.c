#include "dataset/sort/sorter.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "dataset/sort/chunk.h"
#include "dataset/sort/merge.h"
#include "support/fatal.h"
#include "support/thread.h"
#include "support/write_signals.h"

enum {
    LARGEST_CHUNK = 8 << 20,
    /* The memory is at least so many chunks. Four are at work: one being filled, one being sorted, items and a run. */
    LEAST_CHUNKS = 8,
    WORKING_CHUNKS = 4,
    LARGEST_BATCH = 1 << 20,
    LEAST_READ = 64 << 10, /* Runs in the file are merged in several passes if their buffers would be smaller. */
    LARGEST_READ = 256 << 10,
};

/* This is the second thread. It has one piece of work at a time, and the caller touches none of that until it ends. */
typedef struct SortWorker {
    pthread_t thread;
    bool is_running;
    int failure; /* This is the errno of a transfer to or from the scratch file, or 0. */
} SortWorker;

struct Sorter {
    const IoHost *io;
    size_t key_length, longest_entry;
    size_t memory, chunk_size, chunk_count; /* A chunk is full at so many bytes or so many entries. */
    SortWorker worker;

    Chunk filling, sorting;
    ChunkItem *items;
    uint8_t *spill_buffer; /* A run is made here on its way to the file. */
    VEC(SortedRun) runs;   /* Those in memory come first. */
    size_t runs_in_memory, bytes_in_memory;
    int file; /* This is -1 until a run is spilled. */
    uint64_t file_size;

    Merge *merge; /* This is null until the first record is asked for. */
    size_t batch_size;
    Chunk taking, merging;
    size_t taken; /* So many bytes of `taking` have been given out. */
};

static uint8_t *allocate_entries(size_t size)
{
    return alloc_resize(NULL, size + ENTRY_SPARE_BYTES, 1);
}

Sorter *sorter_create(const IoHost *io, size_t key_length, size_t longest_record, size_t memory)
{
    Sorter *sorter = alloc_zeroed(1, sizeof *sorter);
    *sorter = (Sorter){.io = io, .key_length = key_length, .file = -1};
    sorter->longest_entry = ENTRY_KEY_AT + key_length + longest_record;
    sorter->memory = MAX(MAX(memory, (size_t)SORTER_LEAST_MEMORY), LEAST_CHUNKS * sorter->longest_entry);
    sorter->chunk_size = MAX(MIN(sorter->memory / LEAST_CHUNKS, (size_t)LARGEST_CHUNK), sorter->longest_entry);
    sorter->chunk_count = sorter->chunk_size / (2 * sizeof(ChunkItem));
    sorter->batch_size = MAX(MIN(sorter->chunk_size / 2, (size_t)LARGEST_BATCH), sorter->longest_entry);
    sorter->filling.bytes = allocate_entries(sorter->chunk_size);
    return sorter;
}

static void worker_wait(SortWorker *worker)
{
    if (worker->is_running)
        pthread_join(worker->thread, NULL);
    worker->is_running = false;
}

/* Has the second thread do some work, or does it now if the host gives no thread. */
static void start_work(Sorter *sorter, void *(*work)(void *))
{
    sorter->worker.is_running = thread_start(&sorter->worker.thread, work, sorter);
    if (!sorter->worker.is_running)
        work(sorter);
}

static bool finish_work(Sorter *sorter, Error *error)
{
    worker_wait(&sorter->worker);
    if (!sorter->worker.failure)
        return true;
    return FAIL(error, "the sort's scratch file in $TMPDIR failed: %s", strerror(sorter->worker.failure));
}

static void free_chunks(Sorter *sorter)
{
    free(sorter->filling.bytes);
    free(sorter->sorting.bytes);
    free(sorter->items);
    free(sorter->spill_buffer);
    sorter->filling = sorter->sorting = (Chunk){0};
    sorter->items = NULL;
    sorter->spill_buffer = NULL;
}

void sorter_destroy(Sorter *sorter)
{
    if (!sorter)
        return;
    worker_wait(&sorter->worker);
    free_chunks(sorter);
    merge_destroy(sorter->merge);
    VEC_EACH (run, &sorter->runs)
        free(run->bytes);
    VEC_FREE(&sorter->runs);
    if (sorter->file >= 0)
        close(sorter->file);
    free(sorter->taking.bytes);
    free(sorter->merging.bytes);
    free(sorter);
}

bool sorter_takes_records(const Sorter *sorter)
{
    return sorter->filling.bytes != NULL;
}

bool sorter_has_spilled(const Sorter *sorter)
{
    return sorter->file >= 0;
}

/* Returns 0 or an errno. */
static int write_at(int file, const uint8_t *bytes, size_t size, uint64_t offset)
{
    for (size_t done = 0; done < size;) {
        ssize_t written = pwrite_without_signals(file, bytes + done, size - done, (off_t)(offset + done));
        if (written < 0 && errno != EINTR)
            return errno;
        done += written > 0 ? (size_t)written : 0;
    }
    return 0;
}

static void *make_last_run(void *context)
{
    Sorter *sorter = context;
    const SortedRun *run = &VEC_LAST(&sorter->runs);
    chunk_sort(&sorter->sorting, sorter->key_length, sorter->items, run->bytes ? run->bytes : sorter->spill_buffer);
    if (!run->bytes)
        sorter->worker.failure = write_at(sorter->file, sorter->spill_buffer, run->size, run->offset);
    return NULL;
}

/* Finds a place for the run that the chunk which is being filled will become. */
static bool place_run(Sorter *sorter, Error *error)
{
    SortedRun run = {.size = sorter->filling.size};
    size_t room = sorter->memory - MAX(sorter->memory / 4, WORKING_CHUNKS * sorter->chunk_size);
    if (sorter->file < 0 && sorter->bytes_in_memory + run.size <= room) {
        run.bytes = allocate_entries(run.size);
        sorter->bytes_in_memory += run.size;
        sorter->runs_in_memory++;
    } else {
        if (sorter->file < 0 && (sorter->file = scratch_file_create(sorter->io->host, error)) < 0)
            return false;
        if (!sorter->spill_buffer)
            sorter->spill_buffer = allocate_entries(sorter->chunk_size);
        run.offset = sorter->file_size;
        sorter->file_size += run.size;
    }
    VEC_PUSH(&sorter->runs, run);
    return true;
}

/* Makes the chunk that has been filled the one to be sorted. */
static bool pass_chunk_on(Sorter *sorter, Error *error)
{
    if (!finish_work(sorter, error) || !place_run(sorter, error))
        return false;
    if (!sorter->items)
        sorter->items = alloc_resize(NULL, 2 * sorter->chunk_count, sizeof *sorter->items);
    uint8_t *spare = sorter->sorting.bytes;
    sorter->sorting = sorter->filling;
    sorter->filling = (Chunk){.bytes = spare ? spare : allocate_entries(sorter->chunk_size)};
    return true;
}

uint8_t *sorter_add(Sorter *sorter, Record record, Error *error)
{
    Chunk *chunk = &sorter->filling;
    uint32_t size = (uint32_t)(ENTRY_KEY_AT + sorter->key_length + record.length);
    CHECK(size <= sorter->longest_entry);
    if (UNLIKELY(size > sorter->chunk_size - chunk->size || chunk->count == sorter->chunk_count)) {
        if (!pass_chunk_on(sorter, error))
            return NULL;
        start_work(sorter, make_last_run);
    }
    uint8_t *entry = chunk->bytes + chunk->size;
    memcpy(entry, &size, sizeof size);
    if (record.length > 0)
        memcpy(entry + ENTRY_KEY_AT + sorter->key_length, record.bytes, record.length);
    chunk->size += size;
    chunk->count++;
    return entry + ENTRY_KEY_AT;
}

/* Returns the memory that the buffers of the runs in the file share. */
static size_t memory_for_reading(const Sorter *sorter)
{
    return sorter->memory - sorter->bytes_in_memory - 2 * sorter->batch_size;
}

static size_t read_size(const Sorter *sorter, size_t runs)
{
    return MAX(MIN(memory_for_reading(sorter) / MAX(runs, 1U), (size_t)LARGEST_READ), sorter->longest_entry);
}

/* Merges some neighbouring runs in the file into one at its end, and gives their space back. */
static IoStatus merge_in_file(Sorter *sorter, const SortedRun *runs, size_t count, SortedRun *merged, Error *error)
{
    Merge *merge = merge_create(runs, count, sorter->key_length, sorter->file, read_size(sorter, count));
    *merged = (SortedRun){.offset = sorter->file_size};
    size_t size;
    int failure;
    do {
        failure = merge_fill(merge, sorter->merging.bytes, sorter->batch_size, &size);
        if (!failure)
            failure = write_at(sorter->file, sorter->merging.bytes, size, merged->offset + merged->size);
        merged->size += size;
    } while (!failure && size > 0 && !io_host_must_stop(sorter->io));
    merge_destroy(merge);
    sorter->file_size += merged->size;
    sorter->worker.failure = failure;
    if (!finish_work(sorter, error))
        return IO_FAILED;
    if (size > 0)
        return IO_FAIL(IO_FAILED, error, "the sort was interrupted");
    /* A file system that cannot do this only keeps the space for longer. */
    for (size_t i = 0; i < count; i++)
        (void)fallocate(sorter->file, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)runs[i].offset,
                        (off_t)runs[i].size);
    return IO_OK;
}

/* Merges runs in the file until they are few enough for one last pass, and merges no more of them than that takes. */
static bool reduce_runs(Sorter *sorter, Error *error)
{
    size_t most = MAX(memory_for_reading(sorter) / MAX((size_t)LEAST_READ, sorter->longest_entry), 2U);
    size_t at = sorter->runs_in_memory;
    for (size_t spilled; (spilled = sorter->runs.count - sorter->runs_in_memory) > most; at++) {
        size_t count = MIN(most, spilled - most + 1);
        if (at + count > sorter->runs.count)
            at = sorter->runs_in_memory;
        SortedRun *first = &sorter->runs.items[at], merged;
        if (merge_in_file(sorter, first, count, &merged, error) != IO_OK)
            return false;
        *first = merged;
        memmove(first + 1, first + count, (sorter->runs.count - at - count) * sizeof *first);
        sorter->runs.count -= count - 1;
    }
    return true;
}

static void *merge_batch(void *context)
{
    Sorter *sorter = context;
    sorter->worker.failure =
        merge_fill(sorter->merge, sorter->merging.bytes, sorter->batch_size, &sorter->merging.size);
    return NULL;
}

static bool begin_merging(Sorter *sorter, Error *error)
{
    if (sorter->filling.count > 0) {
        if (!pass_chunk_on(sorter, error))
            return false;
        make_last_run(sorter);
    }
    if (!finish_work(sorter, error))
        return false;
    free_chunks(sorter);
    sorter->taking.bytes = allocate_entries(sorter->batch_size);
    sorter->merging.bytes = allocate_entries(sorter->batch_size);
    if (!reduce_runs(sorter, error))
        return false;
    size_t buffer_size = read_size(sorter, sorter->runs.count - sorter->runs_in_memory);
    sorter->merge = merge_create(sorter->runs.items, sorter->runs.count, sorter->key_length, sorter->file, buffer_size);
    merge_batch(sorter);
    return true;
}

static IoStatus take_batch(Sorter *sorter, Error *error)
{
    if (sorter_takes_records(sorter) && !begin_merging(sorter, error))
        return IO_FAILED;
    if (!sorter->merge)
        return IO_FAIL(IO_FAILED, error, "the sort has failed before");
    if (!finish_work(sorter, error))
        return IO_FAILED;
    Chunk merged = sorter->merging;
    sorter->merging = (Chunk){.bytes = sorter->taking.bytes};
    sorter->taking = merged;
    sorter->taken = 0;
    /* A batch with room for another entry was the last, so a small sort starts no thread. */
    if (sorter->batch_size - merged.size < sorter->longest_entry)
        start_work(sorter, merge_batch);
    return merged.size > 0 ? IO_OK : IO_END;
}

IoStatus sorter_next(Sorter *sorter, KeyedRecord *next, Error *error)
{
    if (UNLIKELY(sorter->taken == sorter->taking.size)) {
        IoStatus status = take_batch(sorter, error);
        if (status != IO_OK)
            return status;
    }
    const uint8_t *entry = sorter->taking.bytes + sorter->taken;
    size_t size = entry_size(entry), record_at = ENTRY_KEY_AT + sorter->key_length;
    sorter->taken += size;
    *next = (KeyedRecord){.key = entry + ENTRY_KEY_AT,
                          .record = {.bytes = entry + record_at, .length = (uint32_t)(size - record_at)}};
    return IO_OK;
}
