// Runs `deckhand lsp`, and makes the requests that are deckhand's own.

import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import * as vscode from 'vscode';
import { LanguageClient } from 'vscode-languageclient/node';

/** These documents are the user's own sources and jobs, and not copies such as a debugger or Git shows. */
export const SOURCES = ['hlasm', 'jcl'].flatMap((language) =>
    ['file', 'untitled'].map((scheme) => ({ language, scheme })));

/**
 * @param {string} executable
 * @param {vscode.OutputChannel} outputChannel
 * @param {vscode.FileSystemWatcher} fileEvents
 */
async function startClient(executable, outputChannel, fileEvents) {
    const hasServer = await promisify(execFile)(executable, ['lsp', '--help']).then(() => true, () => false);
    if (!hasServer) {
        void vscode.window.showErrorMessage(`${executable} has no command "lsp". Install a later deckhand.`);
        return undefined;
    }
    /** @type {string[]} */
    const words = vscode.workspace.getConfiguration('deckhand').get('serverArguments', []);
    const client = new LanguageClient('deckhand', 'deckhand', { command: executable, args: ['lsp', ...words] },
        { documentSelector: SOURCES, outputChannel, synchronize: { fileEvents } });
    // The client tells the user why it could not start.
    return client.start().then(() => client, () => undefined);
}

export class LanguageServer {
    /** @param {() => string | undefined} locate This returns deckhand's path, or tells the user that there is none. */
    constructor(locate) {
        this.locate = locate;
        this.output = vscode.window.createOutputChannel('deckhand');
        // A member may have any name, so every file is watched.
        this.watcher = vscode.workspace.createFileSystemWatcher('**/*');
        /** @type {Promise<LanguageClient | undefined> | undefined} It gives no client if the start has failed. */
        this.client = undefined;
    }

    startOnce() {
        if (this.client)
            return;
        const executable = this.locate();
        this.client = Promise.resolve(executable ? startClient(executable, this.output, this.watcher) : undefined);
    }

    async stop() {
        const client = await this.client;
        this.client = undefined;
        if (client?.needsStop())
            await client.stop();
    }

    async restart() {
        await this.stop();
        this.startOnce();
    }

    dispose() {
        this.output.dispose();
        this.watcher.dispose();
    }

    /**
     * Returns the listing of a source as the editor has it, or undefined if there is no server.
     * @param {vscode.Uri} source
     */
    async listing(source) {
        if (!await this.client)
            await this.restart();
        /** @type {{text: string} | undefined} */
        const result = await this.request('deckhand/listing', source);
        return result?.text;
    }

    /**
     * Returns the options with which the server assembles a source, such as -I for its processor group's libraries.
     * @param {vscode.Uri} source
     * @returns {Promise<string[]>}
     */
    async assemblerArguments(source) {
        return await this.request('deckhand/assemblerArguments', source).catch(() => undefined) ?? [];
    }

    /**
     * @param {string} method
     * @param {vscode.Uri} source
     */
    async request(method, source) {
        const client = await this.client;
        return client?.sendRequest(method, { textDocument: { uri: client.code2ProtocolConverter.asUri(source) } });
    }
}
