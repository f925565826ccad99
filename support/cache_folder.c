#include "support/cache_folder.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/file.h"

void cache_folder_make(const char *path)
{
    char *parent = path_directory(path);
    if (access(parent, F_OK) != 0 && strcmp(parent, path) != 0)
        cache_folder_make(parent);
    free(parent);
    mkdir(path, S_IRWXU);
}

/* The XDG specification has relative paths ignored. */
char *cache_folder_path(const Host *host)
{
    const char *base = host_getenv(host, "XDG_CACHE_HOME");
    if (base && base[0] == '/')
        return alloc_format("%s/deckhand", base);
    const char *home = host_getenv(host, "HOME");
    if (home && home[0] == '/')
        return alloc_format("%s/.cache/deckhand", home);
    return NULL;
}
