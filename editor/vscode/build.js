// Builds the extension: `node build.js OUT.vsix`. scripts/build-vsix runs this, once it has installed the packages.

import { createVSIX } from '@vscode/vsce';
import { build } from 'esbuild';
import { cp, mkdtemp, readFile, readdir, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';

const here = import.meta.dirname;

/**
 * Returns the licences of the packages that a bundle has taken code from, which ask to go with it.
 * @param {string[]} inputs
 */
async function noticesFor(inputs) {
    const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []));
    const notices = [];
    for (const folder of [...folders].sort().map((relative) => path.resolve(here, relative))) {
        const licence = (await readdir(folder)).find((name) => /^licen[cs]e/i.test(name));
        if (!licence)
            throw new Error(`${folder} has no licence file`);
        notices.push(`== ${path.basename(folder)} ==\n\n${await readFile(path.join(folder, licence), 'utf8')}`);
    }
    return notices.join('\n');
}

/**
 * Fills a folder with all that the .vsix holds.
 * @param {string} stage
 */
async function assemble(stage) {
    const manifest = JSON.parse(await readFile(path.join(here, 'package.json'), 'utf8'));
    const { metafile } = await build({
        absWorkingDir: here,
        entryPoints: ['src/extension.js'],
        outfile: path.join(stage, manifest.main),
        bundle: true,
        external: ['vscode'],
        platform: 'node',
        metafile: true,
    });
    await writeFile(path.join(stage, 'THIRD-PARTY.txt'), await noticesFor(Object.keys(metafile.inputs)));
    /** @type {{languages: {configuration?: string}[], grammars: {language: string, path: string}[]}} */
    const { languages, grammars } = manifest.contributes;
    const configurations = languages.flatMap((language) => language.configuration ?? []);
    for (const file of ['package.json', 'README.md', ...configurations])
        await cp(path.join(here, file), path.join(stage, file));
    for (const grammar of grammars) {
        const { default: rules } = await import(`./grammars/${grammar.language}.js`);
        await writeFile(path.join(stage, grammar.path), JSON.stringify(rules));
    }
    await writeFile(path.join(stage, '.vscodeignore'), '');
}

const stage = await mkdtemp(path.join(tmpdir(), 'deckhand-vsix-'));
try {
    await assemble(stage);
    const packagePath = path.resolve(process.argv[2]);
    await createVSIX({ cwd: stage, packagePath, dependencies: false, allowMissingRepository: true, skipLicense: true });
} finally {
    await rm(stage, { recursive: true });
}
