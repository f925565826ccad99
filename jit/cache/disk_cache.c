#include "jit/cache/disk_cache.h"

#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#include "support/cache_folder.h"
#include "support/file.h"
#include "support/replace.h"

enum { NAME_LENGTH = 32 }; /* A file's name is its key in hexadecimal. */

/* A file has this header, and then the translations. Its key, which depends on the build, is its version. */
typedef struct CacheFileHeader {
    uint64_t checksum; /* The checksum covers all that follows it. */
    uint64_t rounds;   /* The number of background compilations that have added to the file. */
} CacheFileHeader;

static DiskCacheKey key_of(const JitOptions *options, const TranslationSettings *settings,
                           const JitParameters *parameters)
{
    uint64_t seed = XXH3_64bits_withSeed(jit_build_id, strlen(jit_build_id), options->engine);
    seed = XXH3_64bits_withSeed(settings, sizeof *settings, seed);
    seed = XXH3_64bits_withSeed(parameters, sizeof *parameters, seed);
    XXH128_hash_t hash = XXH3_128bits_withSeed(options->program, options->program_size, seed);
    return (DiskCacheKey){.high = hash.high64, .low = hash.low64};
}

/* The cache holds code that will be run, so nobody but the user may have been able to write it. */
static bool is_private(const struct stat *status)
{
    return status->st_uid == geteuid() && !(status->st_mode & (S_IWGRP | S_IWOTH));
}

static bool is_private_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode) && is_private(&status);
}

void disk_cache_init(DiskCache *disk, const JitOptions *options, const TranslationSettings *settings,
                     const JitParameters *parameters)
{
    *disk = (DiskCache){.folder = cache_folder_path(options->host),
                        .key = key_of(options, settings, parameters),
                        .parameters = parameters};
}

void disk_cache_free(DiskCache *disk)
{
    free(disk->folder);
    disk->folder = NULL;
}

bool disk_cache_make_folder(const DiskCache *disk)
{
    if (!disk->folder)
        return false;
    cache_folder_make(disk->folder);
    return is_private_folder(disk->folder);
}

static char *file_path(const DiskCache *disk)
{
    return alloc_format("%s/%016" PRIx64 "%016" PRIx64, disk->folder, disk->key.high, disk->key.low);
}

/* The checksum covers the key, so a file under the name of another counts as damaged too. */
static uint64_t checksum(DiskCacheKey key, const Bytes *file)
{
    size_t start = offsetof(CacheFileHeader, rounds);
    return XXH3_64bits_withSeed(file->items + start, file->count - start, key.high ^ key.low);
}

/* Reads the whole of a private, plain file. A link is not followed, and a pipe is not waited for. */
static bool read_private(const char *path, off_t most_bytes, Bytes *file)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (fd < 0)
        return false;
    struct stat status;
    bool whole = false;
    if (fstat(fd, &status) == 0 && S_ISREG(status.st_mode) && is_private(&status) && status.st_size <= most_bytes) {
        VEC_RESERVE(file, (size_t)status.st_size);
        file->count = (size_t)status.st_size;
        whole = read(fd, file->items, file->count) == status.st_size;
        /* The time of modification records the last use, by which the folder is trimmed. */
        futimens(fd, NULL);
    }
    close(fd);
    return whole;
}

/* Reads the file, and returns a reader for its translations. A file that is missing or damaged counts as empty. */
static WireReader open_translations(const DiskCache *disk, Bytes *file, CacheFileHeader *header)
{
    *header = (CacheFileHeader){0};
    if (!disk->folder || !is_private_folder(disk->folder))
        return (WireReader){0};
    char *path = file_path(disk);
    bool whole = read_private(path, disk->parameters->cache_file_size, file);
    free(path);
    WireReader reader = wire_reader(file);
    CacheFileHeader found = {0};
    WIRE_TAKE(&reader, found);
    if (!whole || reader.failed || found.checksum != checksum(disk->key, file))
        return (WireReader){0};
    *header = found;
    return reader;
}

void disk_cache_load(DiskCache *disk, CodeCache *cache)
{
    Bytes file = {0};
    CacheFileHeader header;
    WireReader reader = open_translations(disk, &file, &header);
    disk->rounds = header.rounds;
    Translation translation;
    while (reader.left > 0 && translation_decode(&translation, &reader))
        code_cache_add(cache, &translation, READ_FROM_DISK);
    VEC_FREE(&file);
}

bool disk_cache_has_new_round(const DiskCache *disk)
{
    CacheFileHeader header = {0};
    char *path = file_path(disk);
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    free(path);
    if (fd < 0)
        return false;
    bool has_header = read(fd, &header, sizeof header) == sizeof header;
    close(fd);
    return has_header && header.rounds > disk->rounds;
}

uint64_t disk_cache_digest(const Translation *translation)
{
    uint64_t digest = XXH3_64bits(translation->code.items, translation->code.count);
    digest = XXH3_64bits_withSeed(translation->values.items, translation->values.count, digest);
    return XXH3_64bits_withSeed(translation->facts.items, translation->facts.count * sizeof(Fact), digest);
}

/* A file that is being put together. */
typedef struct CacheFileWriter {
    Bytes bytes;
    size_t most_bytes;
    Map refused; /* The keys are the digests of the translations that are in the file already, or are to stay out. */
} CacheFileWriter;

/* Keeps the translation with that digest out of the file from now on, and returns whether that is news. */
static bool refuse(CacheFileWriter *writer, uint64_t digest)
{
    bool added;
    map_add_span(&writer->refused, (const char *)&digest, sizeof digest, &added);
    return added;
}

static void append_if_it_fits(CacheFileWriter *writer, const Translation *translation)
{
    if (!refuse(writer, disk_cache_digest(translation)))
        return;
    size_t before = writer->bytes.count;
    translation_encode(translation, &writer->bytes);
    if (writer->bytes.count > writer->most_bytes)
        writer->bytes.count = before;
}

/* Returns the new contents of the file. It is read again for that, since another process may have added to it. */
static Bytes changed_file(const DiskCache *disk, const DiskCacheChange *change)
{
    CacheFileWriter writer = {.most_bytes = disk->parameters->cache_file_size};
    VEC_EACH (digest, &change->dropped)
        refuse(&writer, *digest);
    Bytes old = {0};
    CacheFileHeader header;
    WireReader reader = open_translations(disk, &old, &header);
    if (change->ends_round)
        header.rounds++;
    WIRE_PUT_STRUCT(&writer.bytes, header);
    Translation translation;
    while (reader.left > 0 && translation_decode(&translation, &reader)) {
        append_if_it_fits(&writer, &translation);
        translation_free(&translation);
    }
    VEC_EACH (added, &change->added)
        append_if_it_fits(&writer, added);
    header.checksum = checksum(disk->key, &writer.bytes);
    memcpy(writer.bytes.items, &header, sizeof header);
    map_free(&writer.refused);
    VEC_FREE(&old);
    return writer.bytes;
}

typedef struct CacheFile {
    char name[NAME_LENGTH + 1];
    struct timespec used;
    off_t size;
} CacheFile;

static int newest_first(const void *first, const void *second)
{
    struct timespec a = ((const CacheFile *)first)->used, b = ((const CacheFile *)second)->used;
    if (a.tv_sec != b.tv_sec)
        return a.tv_sec > b.tv_sec ? -1 : 1;
    if (a.tv_nsec != b.tv_nsec)
        return a.tv_nsec > b.tv_nsec ? -1 : 1;
    return 0;
}

/* Returns whether a name is that of a file of the cache, or of what a run that was killed has left of one. */
static bool is_ours(const char *name)
{
    size_t length = strlen(name);
    if (length == NAME_LENGTH)
        return strspn(name, "0123456789abcdef") == length;
    return length < NAME_LENGTH && strncmp(name, TEMPORARY_PREFIX, strlen(TEMPORARY_PREFIX)) == 0;
}

/* Removes the files that have gone unused longest, until the folder is within its limits. */
static void trim_folder(const char *path, const JitParameters *parameters)
{
    DIR *folder = opendir(path);
    if (!folder)
        return;
    VEC(CacheFile) files = {0};
    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder)) {
        struct stat status;
        if (is_ours(entry->d_name) && fstatat(dirfd(folder), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0) {
            VEC_PUSH(&files, (CacheFile){.used = status.st_mtim, .size = status.st_size});
            memcpy(VEC_LAST(&files).name, entry->d_name, strlen(entry->d_name));
        }
    }
    if (files.count > 0)
        qsort(files.items, files.count, sizeof *files.items, newest_first);
    off_t total = 0;
    for (size_t i = 0; i < files.count; i++) {
        total += files.items[i].size;
        if (total > parameters->cache_size || i >= parameters->cache_files)
            unlinkat(dirfd(folder), files.items[i].name, 0);
    }
    VEC_FREE(&files);
    closedir(folder);
}

static void write_private(const char *path, const Bytes *file)
{
    Replacement replacement;
    Error error = {0};
    struct stat status;
    /* Anything but a plain file would be written through, or waited for. */
    bool in_the_way = lstat(path, &status) == 0 && !S_ISREG(status.st_mode);
    if (in_the_way && unlink(path) != 0)
        return;
    if (replacement_begin(&replacement, NULL, path, &error)) {
        /* The checksum exposes a file that a power cut has spoilt, so nothing need wait for the disk. */
        replacement.syncs = false;
        bool private = fchmod(replacement.fd, S_IRUSR | S_IWUSR) == 0;
        if (private && write_fully(replacement.fd, file->items, file->count, &error))
            replacement_commit(&replacement, &error);
        else
            replacement_abandon(&replacement);
    }
    error_clear(&error);
}

void disk_cache_change(const DiskCache *disk, const DiskCacheChange *change)
{
    if (!is_private_folder(disk->folder))
        return;
    Bytes file = changed_file(disk, change);
    char *path = file_path(disk);
    write_private(path, &file);
    trim_folder(disk->folder, disk->parameters);
    free(path);
    VEC_FREE(&file);
}

void disk_cache_spare(TranslationDigests *dropped, const Translation *translation)
{
    uint64_t digest = disk_cache_digest(translation);
    VEC_DROP(dropped, digest);
}

void disk_cache_save(const DiskCache *disk, const CodeCache *cache)
{
    if (!disk_cache_make_folder(disk))
        return;
    /* The translations that this run did not use stay only while there is plenty of room. */
    size_t code_bytes = 0;
    VEC_EACH (cached, &cache->all)
        code_bytes += (*cached)->translation.code.count;
    bool keeps_unused = code_bytes < disk->parameters->cache_file_size / disk->parameters->cache_unused_share;

    DiskCacheChange change = {0};
    VEC_EACH (each, &cache->all) {
        const CachedTranslation *cached = *each;
        if (cached->tier != TIER_COMPILED)
            continue;
        bool was_used = cached->code != NULL;
        if (cached->rejected || !(was_used || keeps_unused))
            VEC_PUSH(&change.dropped, disk_cache_digest(&cached->translation));
        else if (cached->source == MADE_IN_THIS_RUN)
            VEC_PUSH(&change.added, cached->translation);
    }
    VEC_EACH (added, &change.added)
        disk_cache_spare(&change.dropped, added);
    disk_cache_change(disk, &change);
    VEC_FREE(&change.dropped);
    VEC_FREE(&change.added);
}
