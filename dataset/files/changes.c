#include "dataset/files/changes.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dataset/files/lock.h"

enum {
    /* A run that has a lock may be what the other is waiting for, so it gives up sooner than one that has none. */
    WAIT_SECONDS = 60,
    WAIT_SECONDS_WITH_LOCK = 10,
    /* Each of these takes a descriptor, of which a process often may have only 1,024. */
    MOST_KEPT_LOCKS = 128,
    MOST_NAMELESS_STAGED = 128,
};

static FileChange *find_identity(const HostFiles *files, const char *identity)
{
    const MapEntry *entry = map_find(&files->changes, identity);
    return entry ? entry->pointer : NULL;
}

/* Returns the record of a path if the run's view of any file differs from that of others, and otherwise null. */
static const FileChange *find_unpublished(const HostFiles *files, const char *path)
{
    if (!files->staged_count && !files->has_removed)
        return NULL;
    char *identity = file_identity(path);
    const FileChange *change = find_identity(files, identity);
    free(identity);
    return change;
}

FileChange *change_of(HostFiles *files, const char *path)
{
    char *identity = file_identity(path);
    FileChange *change = find_identity(files, identity);
    if (change) {
        free(identity);
        return change;
    }
    change = alloc_zeroed(1, sizeof *change);
    *change = (FileChange){.path = identity, .staged.fd = -1, .lock = -1};
    char *directory = path_directory(identity);
    const FileChange *parent = find_identity(files, directory);
    free(directory);
    if (parent) {
        change->atomic = parent->atomic;
        change->temporary = parent->temporary;
    }
    map_add(&files->changes, identity, NULL)->pointer = change;
    return change;
}

static void discard_staged(HostFiles *files, FileChange *change)
{
    Replacement contents = change_unstage(files, change);
    replacement_abandon(&contents);
}

void changes_release(HostFiles *files)
{
    VEC_EACH (entry, &files->changes.entries) {
        FileChange *change = entry->pointer;
        discard_staged(files, change);
        if (change->lock >= 0)
            close(change->lock);
        free(change->kept);
        free(change->old_label);
        free(change->path);
        free(change);
    }
    map_free(&files->changes);
    files->locked.count = 0;
    files->has_removed = false;
}

const char *change_current(const FileChange *change)
{
    /* No file has the empty path, so opening it fails as for a file that has been deleted. */
    if (change->removed)
        return "";
    return change->is_staged ? change->staged_path : change->path;
}

const char *changes_current(const HostFiles *files, const char *path)
{
    const FileChange *change = find_unpublished(files, path);
    return change && (change->is_staged || change->removed) ? change_current(change) : path;
}

bool changes_exists(const HostFiles *files, const char *path)
{
    /* Only a file that is known to be absent counts as absent. Whoever goes on to use another meets the fault. */
    return access(changes_current(files, path), F_OK) == 0 || (errno != ENOENT && errno != ENOTDIR);
}

bool changes_hides(const HostFiles *files, const char *path)
{
    const FileChange *change = files->has_removed ? find_unpublished(files, path) : NULL;
    return change && change->removed;
}

void changes_note_input(HostFiles *files, const FileStamp *file)
{
    if (file->exists && !files->only_copies)
        file_set_add(&files->inputs, file->device, file->inode);
}

void changes_note_seen(HostFiles *files, const char *path, int fd)
{
    FileChange *change = change_of(files, path);
    if (change->is_staged)
        return;
    change->seen = stamp_of_descriptor(fd);
    change->is_input = change->seen.exists;
}

void changes_note_read(HostFiles *files, const char *path, int fd)
{
    FileStamp file = stamp_of_descriptor(fd);
    changes_note_input(files, &file);
    FileChange *change = change_of(files, path);
    if (!change->is_staged && !change->touched && !files->only_copies)
        change->was_read = true;
    changes_note_seen(files, path, fd);
}

void change_note_author(const HostFiles *files, FileChange *change)
{
    if (change->has_author && change->author != files->task)
        change->several_authors = true;
    change->has_author = true;
    change->author = files->task;
    change->abandoned = false;
}

/* What other tasks have written to a file is not taken back with the rest, unless the file is all or nothing. */
void changes_note_failed_task(HostFiles *files)
{
    files->task_failed = true;
    VEC_EACH (entry, &files->changes.entries) {
        FileChange *change = entry->pointer;
        if (change->has_author && change->author == files->task && (change->atomic || !change->several_authors))
            change->abandoned = true;
    }
}

static bool is_input(const HostFiles *files, const FileStamp *file)
{
    return file->exists && (file_set_has(&files->inputs, file->device, file->inode) ||
                            file_read_is_recorded(file->device, file->inode));
}

bool change_is_guarded(const HostFiles *files, const FileChange *change)
{
    FileStamp original = change->touched ? change->original : stamp_of_path(change->path);
    return change->was_read || original.failure || is_input(files, &original);
}

/* Returns a descriptor that shares the run's lock on the file, which it may have under another name, or -1. */
static int share_own_lock(const HostFiles *files, const FileChange *change)
{
    if (!files->locked.count)
        return -1;
    FileStamp file = stamp_of_path(change->path);
    VEC_EACH (other, &files->locked) {
        FileStamp locked = stamp_of_descriptor((*other)->lock);
        if (stamps_share_inode(&file, &locked))
            return fcntl((*other)->lock, F_DUPFD_CLOEXEC, 0);
    }
    return -1;
}

/* Lets go of the lock that the change has, if any, and takes `fd` over unless that is -1. */
static void set_lock(HostFiles *files, FileChange *change, int fd)
{
    if (change->lock >= 0) {
        close(change->lock);
        VEC_DROP(&files->locked, change);
    }
    change->lock = fd;
    if (fd >= 0)
        VEC_PUSH(&files->locked, change);
}

static bool lock_within(HostFiles *files, FileChange *change, unsigned seconds, Error *error)
{
    if (change->lock < 0) {
        int fd = share_own_lock(files, change);
        if (fd < 0 && !lock_acquire(&files->io, change->path, seconds, &fd, error))
            return false;
        set_lock(files, change, fd);
    }
    change->lock_users++;
    return true;
}

bool change_lock(HostFiles *files, FileChange *change, Error *error)
{
    return lock_within(files, change, files->locked.count ? WAIT_SECONDS_WITH_LOCK : WAIT_SECONDS, error);
}

bool change_lock_at_once(HostFiles *files, FileChange *change)
{
    Error error = {0};
    bool locked = lock_within(files, change, 0, &error);
    error_clear(&error);
    return locked;
}

void change_unlock(HostFiles *files, FileChange *change)
{
    change->lock_users--;
    if (!change->lock_users && !change->keeps_lock)
        set_lock(files, change, -1);
}

/* Another run must not build on contents that this run's failure would take back. */
static void keep_lock_if_undoable(HostFiles *files, FileChange *change)
{
    if (files->locked.count <= MOST_KEPT_LOCKS && (change->atomic || change_is_guarded(files, change)))
        change->keeps_lock = true;
}

bool changes_announce(const HostFiles *files, const char *path, Succession succession, Error *error)
{
    const ChangeWatcher *watcher = &files->watcher;
    return !watcher->before || watcher->before(watcher->context, path, succession == SUCCESSION_EXTENDS, error);
}

void changes_confirm(const HostFiles *files, const char *path)
{
    if (files->watcher.after)
        files->watcher.after(files->watcher.context, path);
}

/* Notes that the run has changed the locked file, which was as `before` says. */
static void note_change(HostFiles *files, FileChange *change, const FileStamp *before)
{
    if (!change->touched)
        change->original = *before;
    else if (!stamps_match(before, &change->left))
        change->interleaved = true;
    change->touched = true;
    change->left = stamp_of_path(change->path);
    if (stamps_match(before, &change->seen))
        change->seen = change->left;
    keep_lock_if_undoable(files, change);
    changes_confirm(files, change->path);
}

FileChange *changes_note_created(HostFiles *files, const char *path)
{
    FileChange *change = change_of(files, path);
    change->removed = false;
    note_change(files, change, &(FileStamp){0});
    return change;
}

void change_note_append(HostFiles *files, FileChange *change, const FileStamp *before, const char *label)
{
    if (!change->touched) {
        change->grew = true;
        change->old_label = label ? alloc_string(label) : NULL;
    }
    change->only_emptied = false;
    note_change(files, change, before);
    if (change->displaced || !change->grew)
        return;
    /* If a longer copy has taken the original's place, its first bytes now stand for the original. */
    change->was_read = change_is_guarded(files, change);
    change->original.inode = change->left.inode;
}

/* Returns whether the file at the path is the one that was there before the run, perhaps with more appended. */
static bool holds_original(const FileChange *change, const FileStamp *now)
{
    return now->exists && !change->displaced && (!change->touched || change->original.exists);
}

/*
 * Gives the original a second name. That is the backup's if it is free, so that even a kill leaves the original where
 * the user will look. Otherwise it is a hidden one, which is needed only if the original `may_return`.
 */
static bool keep_original(FileChange *change, bool may_return, Error *error)
{
    char *backup = alloc_format("%s" BACKUP_SUFFIX, change->path);
    if (link(change->path, backup) == 0) {
        change->kept = backup;
        return true;
    }
    FileStamp earlier = stamp_of_path(backup);
    Replacement hidden = {.fd = -1};
    bool kept = (earlier.exists && !may_return) || replacement_begin_link(&hidden, change->path, change->path, error);
    /* A file system without hard links has made a copy, which can have the backup's name too. */
    if (hidden.temporary && rename_exclusively(hidden.temporary, backup)) {
        free(hidden.temporary);
        hidden.temporary = alloc_string(backup);
    }
    change->kept = hidden.temporary;
    hidden.temporary = NULL;
    replacement_abandon(&hidden);
    free(backup);
    return kept || FAIL(error, "its old contents cannot be kept until the run ends: %s", error->message);
}

static void drop_kept(FileChange *change)
{
    if (change->kept)
        (void)unlink(change->kept);
    free(change->kept);
    change->kept = NULL;
}

static bool check_not_overtaken(const FileChange *change, const FileStamp *now, Error *error)
{
    if (change->is_input && now->exists && !stamps_match(now, &change->seen))
        return FAIL(error, "another program has changed it since this run read it, so it is not replaced");
    return true;
}

/* The new file is locked before it gets the name, so there is no moment in which another run could take it. */
static bool rename_locked(HostFiles *files, FileChange *change, Replacement *contents, Error *error)
{
    int successor = contents->fd >= 0 ? lock_new_file(contents->fd) : -1;
    bool renamed = replacement_commit(contents, error);
    if (renamed)
        set_lock(files, change, successor);
    else if (successor >= 0)
        close(successor);
    return renamed;
}

static bool extend_now(HostFiles *files, FileChange *change, Replacement *contents, Error *error)
{
    FileStamp before = stamp_of_path(change->path);
    if (before.failure)
        return FAIL(error, "%s", strerror(before.failure));
    if (!changes_announce(files, change->path, SUCCESSION_EXTENDS, error))
        return false;
    char *label = stored_label_read(change->path);
    contents->syncs = !change->temporary;
    bool extended = rename_locked(files, change, contents, error);
    if (extended)
        change_note_append(files, change, &before, label);
    free(label);
    return extended;
}

/* Replaces the locked file or, if `contents` is null, deletes it. */
static bool displace_now(HostFiles *files, FileChange *change, Replacement *contents, Error *error)
{
    FileStamp before = stamp_of_path(change->path);
    bool is_first = holds_original(change, &before);
    bool empties = contents && contents->fd >= 0 && !stamp_of_descriptor(contents->fd).size;
    if (before.failure)
        return FAIL(error, "%s", strerror(before.failure));
    if (contents && contents->exclusive && before.exists)
        return FAIL(error, "another program has created it meanwhile, so it is not replaced");
    if (!check_not_overtaken(change, &before, error) ||
        !changes_announce(files, change->path, SUCCESSION_REPLACES, error))
        return false;
    if (is_first) {
        /* A member that is renamed is deleted under its old name, and may yet be read under the new. */
        bool may_return = !contents || empties || change->atomic || change_is_guarded(files, change);
        if (!keep_original(change, may_return, error))
            return false;
    }
    /* Where nothing was before the run, a power cut has nothing to destroy. */
    if (contents)
        contents->syncs = is_first || change->displaced || change->atomic;
    bool displaced = contents ? rename_locked(files, change, contents, error)
                              : unlink(change->path) == 0 || FAIL(error, "%s", strerror(errno));
    if (!displaced) {
        if (is_first)
            drop_kept(change);
        return false;
    }
    if (!contents)
        set_lock(files, change, -1);
    change->only_emptied = empties && (!change->touched || change->only_emptied);
    if (is_first)
        change->displaced = true;
    note_change(files, change, &before);
    return true;
}

Replacement change_unstage(HostFiles *files, FileChange *change)
{
    Replacement contents = change->staged;
    if (change->is_staged)
        files->staged_count--;
    free(change->staged_path);
    change->staged_path = NULL;
    change->staged = (Replacement){.fd = -1};
    change->is_staged = false;
    return contents;
}

bool change_stage(HostFiles *files, FileChange *change, Replacement *contents, Error *error)
{
    if (files->staged_count >= MOST_NAMELESS_STAGED && !replacement_park(contents, error))
        return false;
    discard_staged(files, change);
    change->staged = *contents;
    change->staged_path = replacement_path(contents);
    change->is_staged = true;
    change->removed = false;
    files->staged_count++;
    *contents = (Replacement){.fd = -1};
    if (change->atomic)
        keep_lock_if_undoable(files, change);
    return true;
}

bool change_publish(HostFiles *files, FileChange *change, Error *error)
{
    if (!change_lock(files, change, error))
        return false;
    Replacement contents = change_unstage(files, change);
    bool published = displace_now(files, change, change->removed ? NULL : &contents, error);
    replacement_abandon(&contents);
    change->removed = false;
    change_unlock(files, change);
    return published;
}

/* Decides whether the output of a run that is failing must stay out of the file. */
static Sparing reason_to_spare(const HostFiles *files, const FileChange *change, const Replacement *contents)
{
    FileStamp now = stamp_of_path(change->path);
    if (!files->cut_short || !now.exists || contents->exclusive)
        return SPARED_NOT;
    bool is_new_and_empty = change->touched && !change->original.exists && !now.size;
    if (change_is_guarded(files, change) || (is_input(files, &now) && !is_new_and_empty))
        return SPARED_AS_READ;
    return now.size && !stamp_of_descriptor(contents->fd).size ? SPARED_AS_UNWRITTEN : SPARED_NOT;
}

static bool install_locked(HostFiles *files, FileChange *change, Replacement *contents, Succession succession,
                           Error *error)
{
    if (change->atomic)
        return change_stage(files, change, contents, error);
    discard_staged(files, change);
    change->spared = reason_to_spare(files, change, contents);
    if (change->spared != SPARED_NOT)
        return true;
    return succession == SUCCESSION_EXTENDS ? extend_now(files, change, contents, error)
                                            : displace_now(files, change, contents, error);
}

bool change_install(HostFiles *files, FileChange *change, Replacement *contents, Succession succession, Error *error)
{
    /* A new file may have the inode number of one that the run has read and then deleted. */
    FileStamp fresh = stamp_of_descriptor(contents->fd);
    if (fresh.exists)
        file_set_remove(&files->inputs, fresh.device, fresh.inode);
    change_note_author(files, change);
    bool installed = change_lock(files, change, error);
    if (installed) {
        installed = install_locked(files, change, contents, succession, error);
        change_unlock(files, change);
    }
    replacement_abandon(contents);
    return installed;
}

/* A directory that holds the kept originals of its files can go only when the run ends. */
static bool remove_directory(HostFiles *files, FileChange *change, Error *error)
{
    if (!change->atomic && rmdir(change->path) == 0)
        return true;
    if (!change->atomic && errno != ENOTEMPTY)
        return FAIL(error, "%s", strerror(errno));
    change->removed = true;
    files->has_removed = true;
    return true;
}

bool changes_remove(HostFiles *files, const char *path, Error *error)
{
    struct stat entry = {0};
    if (lstat(path, &entry) != 0 && errno != ENOENT)
        return FAIL(error, "%s", strerror(errno));
    if (entry.st_mode && !S_ISREG(entry.st_mode) && !changes_announce(files, path, SUCCESSION_REPLACES, error))
        return false;
    /* A symbolic link holds no records, so it just goes. */
    if (S_ISLNK(entry.st_mode))
        return unlink(path) == 0 || FAIL(error, "%s", strerror(errno));
    FileChange *change = change_of(files, path);
    change_note_author(files, change);
    if (S_ISDIR(entry.st_mode))
        return remove_directory(files, change, error);
    discard_staged(files, change);
    if (!S_ISREG(entry.st_mode))
        return !entry.st_mode || unlink(path) == 0 || FAIL(error, "%s", strerror(errno));
    change->removed = true;
    if (change->atomic) {
        files->has_removed = true;
        return true;
    }
    bool removed = change_publish(files, change, error);
    change->removed = false;
    return removed;
}

bool changes_link(HostFiles *files, const char *from, const char *to, Error *error)
{
    FileChange *source = change_of(files, from);
    /* A file without a name that gets one and loses it can never have another, so it gets its own first. */
    if (source->is_staged) {
        Replacement named = change_unstage(files, source);
        if (!replacement_park(&named, error) || !change_stage(files, source, &named, error)) {
            files->lost_output = true;
            return false;
        }
    }
    Replacement contents;
    FileChange *change = change_of(files, to);
    return replacement_begin_link(&contents, change_current(source), change->path, error) &&
           change_install(files, change, &contents, SUCCESSION_REPLACES, error);
}
