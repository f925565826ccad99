/*
 * cache_folder.h - the user's folder for what deckhand can make again.
 */
#ifndef SUPPORT_CACHE_FOLDER_H
#define SUPPORT_CACHE_FOLDER_H

#include "support/host.h"

/* Returns the folder's path, which the caller frees, or null if the host's environment gives none. */
char *cache_folder_path(const Host *host);
/* Makes a folder and any of its parents that are missing, for the user alone. A failure shows when it is used. */
void cache_folder_make(const char *path);

#endif
