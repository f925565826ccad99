/*
 * disk_cache.h - compiled translations that are kept between runs, in one file for each program, build and setting.
 *
 * A file is read only if it and its folder belong to the user and nobody else can write to them. It is replaced whole
 * or not at all, so runs may share the cache, in one process or in many. Any trouble is silent: the run does without.
 */
#ifndef JIT_CACHE_DISK_CACHE_H
#define JIT_CACHE_DISK_CACHE_H

#include "jit/cache/code_cache.h"
#include "jit/settings/options.h"

/* A digest of 128 bits, which names a file of the cache. */
typedef struct DiskCacheKey {
    uint64_t high, low;
} DiskCacheKey;

/* The file of one program. */
typedef struct DiskCache {
    char *folder; /* The path of the cache's folder, or null if the environment gives none. */
    DiskCacheKey key;
    const JitParameters *parameters;
    uint64_t rounds; /* The number of background compilations that had added to the file when it was loaded. */
} DiskCache;

/*
 * Finds the folder from the host's environment, and makes the key from the build, the program, the engine, the settings
 * and all the parameters. So a run never gets code that was made in another way than its own would be.
 */
void disk_cache_init(DiskCache *disk, const JitOptions *options, const TranslationSettings *settings,
                     const JitParameters *parameters);
void disk_cache_free(DiskCache *disk);

/* Makes the folder if it is missing, and returns whether it can be used. */
bool disk_cache_make_folder(const DiskCache *disk);

/* Adds the translations in the file to the code cache. */
void disk_cache_load(DiskCache *disk, CodeCache *cache);

/* Returns whether a background compilation has added to the file since it was loaded. There must be a folder. */
bool disk_cache_has_new_round(const DiskCache *disk);

/* Returns a number that tells a translation from the others of its file. */
uint64_t disk_cache_digest(const Translation *translation);

typedef VEC(uint64_t) TranslationDigests;

typedef struct DiskCacheChange {
    VEC(Translation) added; /* These become the file's newest translations. They stay the caller's. */
    TranslationDigests dropped;
    bool ends_round; /* This is the last change that a background compilation makes. */
} DiskCacheChange;

/*
 * Takes a new translation off a list of those to drop. A region that is compiled again may come out as it did before,
 * and would then be dropped together with the one that it replaces.
 */
void disk_cache_spare(TranslationDigests *dropped, const Translation *translation);

/*
 * Changes the file as it is now, and removes the files that have gone unused longest if the cache has outgrown its
 * limits. It does nothing if the folder has been deleted.
 */
void disk_cache_change(const DiskCache *disk, const DiskCacheChange *change);

/* Adds to the file what a run has compiled, and drops what the run has rejected. */
void disk_cache_save(const DiskCache *disk, const CodeCache *cache);

#endif
