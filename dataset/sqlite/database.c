#include "dataset/sqlite/database.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/bits.h"
#include "support/vec.h"
#include "support/write_signals.h"

#define LIBRARY_NAME "libsqlite3.so.0"

/* See "Database File Format" in SQLite's documentation, section 1.3. */
#define HEADER_TEXT "SQLite format 3"
enum { APPLICATION_ID_AT = 68, APPLICATION_ID_BYTES = 4 };

enum { WAIT_MILLISECONDS = 60000 };

typedef struct OpenDatabase {
    sqlite3 *database;
    dev_t device;
    ino_t inode;
} OpenDatabase;

SqliteLibrary sqlite;

static pthread_once_t loading = PTHREAD_ONCE_INIT;
static bool is_loaded;

/* SQLite's locks belong to the process, so this list does too. */
static VEC(OpenDatabase) open_databases;
static pthread_mutex_t open_databases_lock = PTHREAD_MUTEX_INITIALIZER;

/* These are SQLite's own functions. In `sqlite`, those that may write are replaced by the four below. */
static SqliteLibrary unwrapped;

static int step_without_signals(sqlite3_stmt *statement)
{
    HeldSignals held;
    write_signals_hold(&held);
    int result = unwrapped.step(statement);
    write_signals_release(&held);
    return result;
}

static int exec_without_signals(sqlite3 *database, const char *statements, sqlite3_callback callback, void *context,
                                char **message)
{
    HeldSignals held;
    write_signals_hold(&held);
    int result = unwrapped.exec(database, statements, callback, context, message);
    write_signals_release(&held);
    return result;
}

/* Reading the schema may take back a transaction that a killed process has left. */
static int prepare_without_signals(sqlite3 *database, const char *text, int size, sqlite3_stmt **statement,
                                   const char **rest)
{
    HeldSignals held;
    write_signals_hold(&held);
    int result = unwrapped.prepare_v2(database, text, size, statement, rest);
    write_signals_release(&held);
    return result;
}

static int close_without_signals(sqlite3 *database)
{
    HeldSignals held;
    write_signals_hold(&held);
    int result = unwrapped.close_v2(database);
    write_signals_release(&held);
    return result;
}

static void load_library(void)
{
    void *library = dlopen(LIBRARY_NAME, RTLD_LAZY | RTLD_LOCAL);
    if (!library)
        return;
    is_loaded = true;
#define LOAD(name)                                                                                                     \
    sqlite.name = dlsym(library, "sqlite3_" #name);                                                                    \
    is_loaded = is_loaded && sqlite.name;
    EACH_SQLITE_FUNCTION(LOAD)
#undef LOAD
    unwrapped = sqlite;
    sqlite.step = step_without_signals;
    sqlite.exec = exec_without_signals;
    sqlite.prepare_v2 = prepare_without_signals;
    sqlite.close_v2 = close_without_signals;
}

static void note_open(sqlite3 *database, const char *path)
{
    struct stat file;
    if (stat(path, &file) != 0)
        return;
    pthread_mutex_lock(&open_databases_lock);
    VEC_PUSH(&open_databases, (OpenDatabase){.database = database, .device = file.st_dev, .inode = file.st_ino});
    pthread_mutex_unlock(&open_databases_lock);
}

static bool is_open(const struct stat *file)
{
    bool found = false;
    pthread_mutex_lock(&open_databases_lock);
    VEC_EACH (open, &open_databases)
        found = found || (open->device == file->st_dev && open->inode == file->st_ino);
    pthread_mutex_unlock(&open_databases_lock);
    return found;
}

sqlite3 *database_open(const char *path, int flags, Error *error)
{
    pthread_once(&loading, load_library);
    if (!is_loaded) {
        error_format(error, "SQLite (" LIBRARY_NAME ") cannot be loaded; Debian's package is libsqlite3-0");
        return NULL;
    }
    /* SQLite would take a path that begins with "file:" for a URI, and ":memory:" for no file. */
    char *plain = alloc_format("%s%s", *path == '/' ? "" : "./", path);
    sqlite3 *database = NULL;
    int result = sqlite.open_v2(plain, &database, flags | SQLITE_OPEN_NOMUTEX, NULL);
    free(plain);
    if (result != SQLITE_OK) {
        error_format(error, "%s", sqlite.errstr(result));
        sqlite.close_v2(database);
        return NULL;
    }
    sqlite.busy_timeout(database, WAIT_MILLISECONDS);
    note_open(database, path);
    return database;
}

void database_close(sqlite3 *database)
{
    if (!database)
        return;
    pthread_mutex_lock(&open_databases_lock);
    for (size_t i = open_databases.count; i > 0; i--)
        if (open_databases.items[i - 1].database == database) {
            open_databases.items[i - 1] = VEC_LAST(&open_databases);
            open_databases.count--;
        }
    pthread_mutex_unlock(&open_databases_lock);
    sqlite.close_v2(database);
}

bool database_fail(sqlite3 *database, Error *error)
{
    return FAIL(error, "%s", sqlite.errmsg(database));
}

bool database_run(sqlite3 *database, const char *statements, Error *error)
{
    return sqlite.exec(database, statements, NULL, NULL, NULL) == SQLITE_OK || database_fail(database, error);
}

sqlite3_stmt *database_prepare(sqlite3 *database, const char *statement, Error *error)
{
    sqlite3_stmt *compiled = NULL;
    if (sqlite.prepare_v2(database, statement, -1, &compiled, NULL) != SQLITE_OK)
        database_fail(database, error);
    return compiled;
}

bool database_number(sqlite3 *database, const char *query, int64_t *number, Error *error)
{
    sqlite3_stmt *statement = database_prepare(database, query, error);
    if (!statement)
        return false;
    bool answered = sqlite.step(statement) == SQLITE_ROW || database_fail(database, error);
    if (answered)
        *number = sqlite.column_int64(statement, 0);
    sqlite.finalize(statement);
    return answered;
}

bool database_is_cluster(const char *path)
{
    uint8_t header[APPLICATION_ID_AT + APPLICATION_ID_BYTES];
    struct stat file;
    if (stat(path, &file) != 0 || !S_ISREG(file.st_mode) || file.st_size < (off_t)sizeof header)
        return false;
    /* The only other database is the catalog's own, which is no data set. */
    if (is_open(&file))
        return true;
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return false;
    bool is_whole = read(fd, header, sizeof header) == sizeof header;
    close(fd);
    return is_whole && memcmp(header, HEADER_TEXT, sizeof HEADER_TEXT) == 0 &&
           get_be(header + APPLICATION_ID_AT, APPLICATION_ID_BYTES) == CLUSTER_APPLICATION_ID;
}

static bool has_companion(const char *path, const char *suffix)
{
    char *companion = alloc_format("%s%s", path, suffix);
    bool has = access(companion, F_OK) == 0;
    free(companion);
    return has;
}

bool database_settle(const char *path, Error *error)
{
    struct stat file;
    if ((!has_companion(path, "-journal") && !has_companion(path, "-wal")) || stat(path, &file) != 0 ||
        (file.st_size && !database_is_cluster(path)))
        return true;
    int64_t version = 0;
    sqlite3 *database = database_open(path, SQLITE_OPEN_READWRITE, error);
    bool settled = database && database_number(database, "PRAGMA user_version", &version, error) &&
                   database_run(database, "PRAGMA wal_checkpoint(TRUNCATE)", error);
    database_close(database);
    return settled;
}
