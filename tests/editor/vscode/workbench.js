// Real VS Code with the extension installed: code-server on loopback, in headless Chromium. Neither reaches another
// host, and all their state is in a temporary directory.

import { execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { chromium } from 'playwright-core';

import { findExecutable } from '../../../editor/vscode/src/executable.js';

/** So many milliseconds may pass before each thing that is awaited. */
export const PATIENCE = 60000;

const SETTINGS = {
    'chat.disableAIFeatures': true,
    'debug.toolBarLocation': 'commandCenter',
    'editor.minimap.enabled': false,
    'editor.stickyScroll.enabled': false,
    'extensions.autoCheckUpdates': false,
    'extensions.autoUpdate': false,
    'extensions.ignoreRecommendations': true,
    'files.autoSave': 'off',
    'git.enabled': false,
    'json.schemaDownload.enable': false,
    'telemetry.telemetryLevel': 'off',
    'update.mode': 'none',
    'workbench.enableExperiments': false,
    'workbench.secondarySideBar.defaultVisibility': 'hidden',
    'workbench.startupEditor': 'none',
};

const BROWSER_FLAGS = [
    '--disable-background-networking', '--disable-component-update', '--disable-gpu', '--disable-quic',
    '--disable-sync', '--no-first-run', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

/** @param {string} name */
export function variable(name) {
    const value = process.env[name];
    if (!value)
        throw new Error(`${name} is not set; scripts/test-vscode runs this test`);
    return value;
}

/**
 * Installs the extension, starts code-server, and returns it with its address.
 * @param {string} home
 * @param {string} password
 */
async function startServer(home, password) {
    const user = path.join(home, 'data', 'User');
    mkdirSync(user, { recursive: true });
    writeFileSync(path.join(user, 'settings.json'), JSON.stringify(SETTINGS));
    // VS Code gives its extensions the PATH of a login shell.
    writeFileSync(path.join(home, '.profile'), `PATH='${path.dirname(variable('DECKHAND'))}':$PATH\n`);
    const options = [
        '--user-data-dir', path.dirname(user), '--extensions-dir', path.join(home, 'extensions'),
        '--disable-telemetry', '--disable-update-check',
    ];
    // code-server needs the Node that is installed beside it. An empty gallery switches the marketplace off.
    const directory = path.dirname(findExecutable('code-server', variable('PATH'), undefined));
    const env = {
        HOME: home,
        SHELL: '/bin/sh',
        PATH: `${directory}:${variable('PATH')}`,
        PASSWORD: password,
        EXTENSIONS_GALLERY: '{}',
    };
    execFileSync('code-server', [...options, '--install-extension', variable('VSIX')], { env });
    const server = spawn('code-server',
        [...options, '--bind-addr', '127.0.0.1:0', '--disable-proxy', '--disable-workspace-trust'],
        { env, detached: true, stdio: ['ignore', 'pipe', 'ignore'] });
    for await (const line of createInterface(server.stdout)) {
        const address = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(line)?.[1];
        if (address) {
            server.stdout.resume();
            return { server, address };
        }
    }
    throw new Error('code-server ended before it listened');
}

/**
 * Opens VS Code on a new folder.
 * @param {string} name
 * @param {Record<string, string>} files This has the text of each file in the folder.
 */
export async function openWorkbench(name, files) {
    const home = mkdtempSync(path.join(tmpdir(), 'deckhand-vscode-'));
    const folder = path.join(home, name);
    for (const [file, text] of Object.entries(files)) {
        mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
        writeFileSync(path.join(folder, file), text);
    }
    const password = randomUUID();
    const { server, address } = await startServer(home, password);
    // The server leads a process group of its own, with the extension host and deckhand in it.
    process.once('exit', () => {
        process.kill(-Number(server.pid), 'SIGKILL');
        rmSync(home, { recursive: true, force: true, maxRetries: 5 });
    });
    for (const signal of ['SIGINT', 'SIGTERM'])
        void once(process, signal).then(() => process.exit(1));
    server.unref();
    /** @type {import('node:net').Socket} */ (server.stdout).unref();

    const executablePath = findExecutable('chromium', variable('PATH'), undefined);
    const browser = await chromium.launch({ executablePath, args: BROWSER_FLAGS });
    const context = await browser.newContext({ viewport: { width: 1300, height: 800 }, serviceWorkers: 'block' });
    context.setDefaultTimeout(PATIENCE);
    /** @type {string[]} */
    const foreignRequests = [];
    await context.route((url) => url.origin !== address, (route) => {
        foreignRequests.push(route.request().url());
        return route.abort();
    });
    await context.request.post(`${address}/login`, { form: { password } });
    const page = await context.newPage();
    await page.goto(`${address}/?folder=${encodeURIComponent(folder)}`);
    await page.locator('.explorer-item').first().waitFor();
    return { page, folder, foreignRequests, close: () => browser.close() };
}
