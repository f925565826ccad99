// Chooses the data sets of a program that is started with no configuration. No file is ever chosen for output.

import { statementsOf } from './cards.js';

/** @typedef {{ddname: string, path: string}} DataSet */

/** To deckhand, this path is the standard output, which the debug console shows. */
export const CONSOLE = '-';

/**
 * Returns each DD name that a DCB of the source has, with the ways in which its DCBs are used.
 * @param {string} source
 */
function usesOfDdnames(source) {
    const statements = statementsOf(source.toUpperCase());
    const opens = statements.filter(({ operation }) => operation === 'OPEN').map(({ operands }) => operands);
    const written = [...opens.join(' ').matchAll(/([\w@#$]+),\(?(?:OUT|UPDAT|EXTEND|INOUT)/g)].map((match) => match[1]);
    /** @type {Map<string, {reads: boolean, writes: boolean}>} */
    const uses = new Map();
    for (const { name, operands } of statements.filter(({ operation }) => operation === 'DCB')) {
        const ddname = /\bDDNAME=([A-Z@#$][A-Z0-9@#$]*)/.exec(operands)?.[1];
        const macros = /\bMACRF=(\([^)]*\)|\w+)/.exec(operands)?.[1];
        if (!ddname || !macros)
            continue;
        // Each item of MACRF begins with G, P, R or W, for GET, PUT, READ or WRITE. EXCP's E may do anything.
        const use = uses.get(ddname) ?? { reads: false, writes: false };
        use.reads ||= /\b[GRE]/.test(macros);
        use.writes ||= /\b[PWE]/.test(macros) || written.includes(name);
        uses.set(ddname, use);
    }
    return uses;
}

/**
 * A DD that is only read gets the one file of its name, whatever the letter case and the extension. One that is only
 * written gets the console.
 * @param {string} source
 * @param {string[]} fileNames These are the other files in the source's directory.
 * @returns {DataSet[]}
 */
export function chooseDataSets(source, fileNames) {
    return [...usesOfDdnames(source)].flatMap(([ddname, { reads, writes }]) => {
        if (writes)
            return reads ? [] : [{ ddname, path: CONSOLE }];
        // To --dd, a comma begins the attributes and a parenthesis a member's name.
        const files = fileNames.filter((name) => name.split('.')[0].toUpperCase() === ddname && !/[,(]/.test(name));
        return files.length === 1 ? [{ ddname, path: files[0] }] : [];
    });
}
