// Finds the deckhand executable.

import { accessSync, constants, statSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';

/** @param {string} file */
function isExecutable(file) {
    try {
        accessSync(file, constants.X_OK);
        return statSync(file).isFile();
    } catch {
        return false;
    }
}

/**
 * Returns the executable's path, or throws an error that tells the user what to do.
 * @param {string} setting This is a name to seek on the search path, or a path, which may begin with ~.
 * @param {string} searchPath
 * @param {string | undefined} folder A relative path starts from this folder.
 */
export function findExecutable(setting, searchPath, folder) {
    if (setting.includes('/')) {
        const file = path.resolve(folder ?? homedir(), setting.replace(/^~(?=\/)/, homedir()));
        if (isExecutable(file))
            return file;
        throw new Error(`deckhand was not found: the setting deckhand.path names ${file}, which is no executable.`);
    }
    const directories = searchPath.split(path.delimiter).filter((directory) => path.isAbsolute(directory));
    const found = directories.map((directory) => path.join(directory, setting)).find(isExecutable);
    if (found)
        return found;
    throw new Error(`${setting} was not found on the PATH. Install deckhand, or give its path in the setting ` +
        'deckhand.path. Without it, source is only coloured.');
}
