#include "dataset/disk/disk.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "support/write_signals.h"

/* Once the tracks in memory take more than this many bytes, all but the one in use go to the scratch file. */
enum { RESIDENT_BYTES_MOST = 4 << 20 };

/* A TTR has 24 bits for its track. */
enum { DISK_TRACKS_MOST = 1 << 24 };

/* In a track's image, each record is this count, then its key, and then its data. */
typedef struct RecordCount {
    uint16_t data_length;
    uint16_t used; /* The track's records up to and including this one take so many bytes of its balance. */
    uint8_t key_length;
    uint32_t fault; /* This is 1 + the index of the record's fault, or 0 if it can be read. */
} RecordCount;

typedef struct Track {
    uint8_t *image; /* The image is null while the track is empty or is in the scratch file. */
    uint32_t area;
    uint32_t next; /* The area goes on with this track. With 0, it ends here. */
    uint16_t size; /* The image has so many bytes, which is less than the balance that its records take. */
    uint8_t records;
    bool dirty; /* The scratch file lacks the image as it is now. */
} Track;

typedef struct RecordFault {
    IoStatus status;
    Error cause;
} RecordFault;

struct Disk {
    const Host *host;
    DiskSupplier *supplier;
    void *context;
    bool supplying; /* The supplier is running. */
    VEC(Track) tracks;
    VEC(uint32_t) resident; /* These tracks have their images in memory, each in TRACK_BYTES. */
    VEC(RecordFault) faults;
    uint64_t changes;
    Ttr first_change, latest_record;
    int scratch; /* Track n lies at n * TRACK_BYTES in this sparse file. The descriptor is -1 until it is needed. */
};

Disk *disk_create(const Host *host, DiskSupplier *supplier, void *context)
{
    Disk *disk = alloc_zeroed(1, sizeof *disk);
    *disk = (Disk){.host = host, .supplier = supplier, .context = context, .first_change = UINT32_MAX, .scratch = -1};
    return disk;
}

void disk_destroy(Disk *disk)
{
    if (!disk)
        return;
    VEC_EACH (number, &disk->resident)
        free(disk->tracks.items[*number].image);
    VEC_EACH (fault, &disk->faults)
        error_clear(&fault->cause);
    if (disk->scratch >= 0)
        close(disk->scratch);
    VEC_FREE(&disk->tracks);
    VEC_FREE(&disk->resident);
    VEC_FREE(&disk->faults);
    free(disk);
}

uint32_t disk_track_count(const Disk *disk)
{
    return (uint32_t)disk->tracks.count;
}

uint64_t disk_change_count(const Disk *disk)
{
    return disk->changes;
}

Ttr disk_first_change(const Disk *disk)
{
    return disk->first_change;
}

Ttr disk_latest_record(const Disk *disk)
{
    return disk->latest_record;
}

static Track *extend_to(Disk *disk, uint32_t number)
{
    while (disk->tracks.count <= number)
        VEC_PUSH(&disk->tracks, (Track){0});
    return &disk->tracks.items[number];
}

typedef enum ScratchTransfer { SCRATCH_READ, SCRATCH_WRITE } ScratchTransfer;

static bool transfer(Disk *disk, uint32_t number, ScratchTransfer direction, Error *error)
{
    const Track *track = &disk->tracks.items[number];
    if (disk->scratch < 0)
        disk->scratch = scratch_file_create(disk->host, error);
    if (disk->scratch < 0)
        return false;
    for (size_t done = 0; done < track->size;) {
        off_t offset = (off_t)number * TRACK_BYTES + (off_t)done;
        ssize_t moved = direction == SCRATCH_READ
                            ? pread(disk->scratch, track->image + done, track->size - done, offset)
                            : pwrite_without_signals(disk->scratch, track->image + done, track->size - done, offset);
        if (moved > 0)
            done += (size_t)moved;
        else if (moved == 0 || errno != EINTR)
            return FAIL(error, "cannot keep a working copy of a data set: %s", strerror(moved ? errno : EIO));
    }
    return true;
}

static bool evict_all(Disk *disk, Error *error)
{
    for (; disk->resident.count; disk->resident.count--) {
        uint32_t number = VEC_LAST(&disk->resident);
        Track *track = &disk->tracks.items[number];
        if (track->dirty && !transfer(disk, number, SCRATCH_WRITE, error))
            return false;
        free(track->image);
        track->image = NULL;
        track->dirty = false;
    }
    return true;
}

/* Returns a track with its image in memory, or null. */
static Track *fetch_track(Disk *disk, uint32_t number, Error *error)
{
    Track *track = extend_to(disk, number);
    if (track->image)
        return track;
    if (disk->resident.count * TRACK_BYTES > RESIDENT_BYTES_MOST && !evict_all(disk, error))
        return NULL;
    track->image = alloc_resize(NULL, TRACK_BYTES, 1);
    if (track->size && !transfer(disk, number, SCRATCH_READ, error)) {
        free(track->image);
        track->image = NULL;
        return NULL;
    }
    VEC_PUSH(&disk->resident, number);
    return track;
}

static bool supply(Disk *disk, uint32_t track, Error *error)
{
    if (!disk->supplier || disk->supplying)
        return true;
    disk->supplying = true;
    bool supplied = disk->supplier(disk->context, track, error);
    disk->supplying = false;
    return supplied;
}

bool disk_fill(Disk *disk, Error *error)
{
    return supply(disk, UINT32_MAX, error);
}

static unsigned record_count(const Disk *disk, uint32_t track)
{
    return track < disk->tracks.count ? disk->tracks.items[track].records : 0;
}

/* A record, or the start of a track, in an image that is in memory. */
typedef struct RecordLocation {
    Track *track;
    RecordCount count; /* The count is zero for record 0. */
    size_t start, end; /* The record, from its count on, lies between these offsets. */
} RecordLocation;

static IoStatus find(Disk *disk, Ttr ttr, RecordLocation *location, Error *error)
{
    if (!supply(disk, ttr_track(ttr), error))
        return IO_FAILED;
    if (ttr_record(ttr) > record_count(disk, ttr_track(ttr)))
        return IO_END;
    *location = (RecordLocation){.track = fetch_track(disk, ttr_track(ttr), error)};
    if (!location->track)
        return IO_FAILED;
    for (unsigned record = 1; record <= ttr_record(ttr); record++) {
        location->start = location->end;
        memcpy(&location->count, location->track->image + location->start, sizeof location->count);
        location->end += sizeof location->count + location->count.key_length + location->count.data_length;
    }
    return IO_OK;
}

IoStatus disk_read(Disk *disk, Ttr ttr, DiskRecord *record, Error *error)
{
    RecordLocation location;
    IoStatus status = ttr_record(ttr) ? find(disk, ttr, &location, error) : IO_END;
    if (status != IO_OK)
        return status;
    const uint8_t *key = location.track->image + location.start + sizeof location.count;
    *record = (DiskRecord){.position = {.last = ttr, .used = location.count.used},
                           .key = {.bytes = key, .length = location.count.key_length},
                           .data = {.bytes = key + location.count.key_length, .length = location.count.data_length}};
    if (!location.count.fault)
        return IO_OK;
    const RecordFault *fault = &disk->faults.items[location.count.fault - 1];
    error_set(error, fault->cause.kind, "%s", fault->cause.message);
    return fault->status;
}

uint32_t disk_area(const Disk *disk, uint32_t track)
{
    return track < disk->tracks.count ? disk->tracks.items[track].area : 0;
}

uint32_t disk_following_track(const Disk *disk, uint32_t track)
{
    if (!disk_area(disk, track))
        return track + 1 < disk->tracks.count ? track + 1 : UINT32_MAX;
    uint32_t next = disk->tracks.items[track].next;
    return next ? next : UINT32_MAX;
}

uint32_t disk_preceding_track(const Disk *disk, uint32_t track)
{
    if (!disk_area(disk, track))
        return track ? track - 1 : UINT32_MAX;
    for (uint32_t before = track; before > 0; before--)
        if (disk->tracks.items[before - 1].next == track)
            return before - 1;
    return UINT32_MAX;
}

IoStatus disk_read_next(Disk *disk, Ttr after, DiskRecord *record, Error *error)
{
    for (;;) {
        uint32_t track = ttr_track(after);
        if (!supply(disk, track, error))
            return IO_FAILED;
        if (ttr_record(after) < record_count(disk, track))
            return disk_read(disk, after + 1, record, error);
        uint32_t next = disk_following_track(disk, track);
        if (next == UINT32_MAX)
            return IO_END;
        after = ttr_make(next, 0);
    }
}

IoStatus disk_locate(Disk *disk, Ttr ttr, TrackPosition *position, Error *error)
{
    RecordLocation location = {0};
    IoStatus status = ttr_record(ttr) ? find(disk, ttr, &location, error) : IO_OK;
    if (status == IO_OK)
        *position = (TrackPosition){.last = ttr, .used = location.count.used};
    return status;
}

bool disk_locate_end(Disk *disk, uint32_t track, TrackPosition *position, Error *error)
{
    return supply(disk, track, error) &&
           disk_locate(disk, ttr_make(track, record_count(disk, track)), position, error) == IO_OK;
}

static void note_change(Disk *disk, Ttr ttr)
{
    disk->tracks.items[ttr_track(ttr)].dirty = true;
    if (disk->supplying)
        return;
    disk->changes++;
    disk->first_change = MIN(disk->first_change, ttr);
}

static void copy_record(uint8_t *to, Record from)
{
    if (from.length)
        memcpy(to, from.bytes, from.length);
}

IoStatus disk_format(Disk *disk, Ttr ttr, Record key, Record data, Error *error)
{
    RecordLocation before;
    IoStatus status = ttr_record(ttr) ? find(disk, ttr - 1, &before, error) : IO_END;
    if (status != IO_OK)
        return status;
    uint32_t used = before.count.used + track_space(key.length, data.length);
    if (used > TRACK_BYTES || key.length > UINT8_MAX)
        return IO_FAIL(IO_BAD_RECORD, error, "a block of %u bytes does not fit on its track", data.length);
    RecordCount count = {
        .data_length = (uint16_t)data.length, .used = (uint16_t)used, .key_length = (uint8_t)key.length};
    uint8_t *at = before.track->image + before.end;
    memcpy(at, &count, sizeof count);
    copy_record(at + sizeof count, key);
    copy_record(at + sizeof count + key.length, data);
    before.track->size = (uint16_t)(before.end + sizeof count + key.length + data.length);
    before.track->records = (uint8_t)ttr_record(ttr);
    if (!disk->supplying)
        disk->latest_record = ttr;
    note_change(disk, ttr);
    return IO_OK;
}

/* Returns the track on which records go on after this one. An area that ends here gets another. */
static uint32_t claim_following_track(Disk *disk, uint32_t track)
{
    uint32_t area = disk_area(disk, track);
    if (!area)
        return track + 1;
    if (!disk->tracks.items[track].next) {
        uint32_t added = disk_track_count(disk);
        disk_reserve(disk, area, added, 1);
        disk->tracks.items[track].next = added;
    }
    return disk->tracks.items[track].next;
}

IoStatus disk_append(Disk *disk, TrackPosition *position, Record key, Record data, Error *error)
{
    TrackPosition next = track_advance(*position, key.length, data.length);
    uint32_t track = ttr_track(position->last);
    if (track + 1 >= DISK_TRACKS_MOST)
        return IO_FAIL(IO_FAILED, error, "the data set has more tracks than can be addressed");
    if (ttr_track(next.last) != track) {
        /* What an earlier pass left on this track must not come between the two records. */
        IoStatus status = disk_erase(disk, position->last, error);
        if (status != IO_OK)
            return status;
        next.last = ttr_make(claim_following_track(disk, track), 1);
    }
    IoStatus status = disk_format(disk, next.last, key, data, error);
    if (status == IO_OK)
        *position = next;
    return status;
}

IoStatus disk_erase(Disk *disk, Ttr after, Error *error)
{
    RecordLocation last;
    IoStatus status = find(disk, after, &last, error);
    if (status != IO_OK || last.track->records == ttr_record(after))
        return status;
    last.track->size = (uint16_t)last.end;
    last.track->records = (uint8_t)ttr_record(after);
    note_change(disk, after + 1);
    return IO_OK;
}

IoStatus disk_update(Disk *disk, Ttr ttr, Record key, Record data, Error *error)
{
    RecordLocation location;
    IoStatus status = ttr_record(ttr) ? find(disk, ttr, &location, error) : IO_END;
    if (status != IO_OK)
        return status;
    uint8_t *at = location.track->image + location.start + sizeof location.count;
    key.length = MIN(key.length, location.count.key_length);
    data.length = MIN(data.length, location.count.data_length);
    copy_record(at, key);
    copy_record(at + location.count.key_length, data);
    note_change(disk, ttr);
    return IO_OK;
}

void disk_spoil(Disk *disk, Ttr ttr, IoStatus status, const Error *cause)
{
    RecordFault fault = {.status = status};
    RecordLocation location;
    bool found = find(disk, ttr, &location, &fault.cause) == IO_OK;
    error_set(&fault.cause, cause->kind, "%s", cause->message);
    VEC_PUSH(&disk->faults, fault);
    if (!found)
        return;
    location.count.fault = (uint32_t)disk->faults.count;
    memcpy(location.track->image + location.start, &location.count, sizeof location.count);
    location.track->dirty = true;
}

void disk_reserve(Disk *disk, uint32_t area, uint32_t first_track, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        *extend_to(disk, first_track + i) = (Track){.area = area, .next = i + 1 < count ? first_track + i + 1 : 0};
}

void disk_clear_area(Disk *disk, uint32_t first_track)
{
    for (uint32_t number = first_track; number != UINT32_MAX; number = disk_following_track(disk, number)) {
        disk->tracks.items[number].size = 0;
        disk->tracks.items[number].records = 0;
    }
}
