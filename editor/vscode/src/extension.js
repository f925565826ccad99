// The extension's entry point. All that knows the language or the machine is in deckhand, which this only starts.

import * as vscode from 'vscode';

import { activateDebugging } from './debugging.js';
import { findExecutable } from './executable.js';
import { LanguageServer } from './language_server.js';
import { activateListing } from './listing.js';
import { recognise } from './recognition.js';
import { activateTyping } from './typing.js';

/** @type {LanguageServer | undefined} */
let server;

/** Returns deckhand's path. If there is none, this tells the user and returns undefined. */
function locate() {
    const setting = vscode.workspace.getConfiguration('deckhand').get('path', '') || 'deckhand';
    try {
        return findExecutable(setting, process.env.PATH ?? '', vscode.workspace.workspaceFolders?.[0].uri.fsPath);
    } catch (error) {
        void vscode.window.showErrorMessage(/** @type {Error} */ (error).message, 'Open Setting').then((choice) =>
            choice && vscode.commands.executeCommand('workbench.action.openSettings', 'deckhand.path'));
        return undefined;
    }
}

/** @type {Set<string>} A user who gives one of these its old language again is not overruled. */
const recognised = new Set();

/**
 * Gives a document the language that its content shows, and starts the server at the first source.
 * @param {vscode.TextDocument} document
 */
function welcome(document) {
    if (document.languageId === 'hlasm' || document.languageId === 'jcl')
        server?.startOnce();
    // Source often comes within the job that assembles it, and keeps its extension.
    if (!['plaintext', 'hlasm'].includes(document.languageId) || recognised.has(document.uri.toString()))
        return;
    const isWanted = vscode.workspace.getConfiguration('deckhand', document).get('recogniseByContent');
    const language = isWanted ? recognise(document.getText()) : undefined;
    if (language && language !== document.languageId) {
        recognised.add(document.uri.toString());
        void vscode.languages.setTextDocumentLanguage(document, language);
    }
}

/** @param {vscode.ExtensionContext} context */
export function activate(context) {
    const languageServer = server = new LanguageServer(locate);
    context.subscriptions.push(
        languageServer,
        ...activateTyping(),
        ...activateDebugging(locate, languageServer),
        ...activateListing(languageServer),
        vscode.workspace.onDidOpenTextDocument(welcome),
        vscode.workspace.onDidSaveTextDocument(welcome),
        // A document that is closed for good, and not for a change of language, must be recognised anew.
        vscode.workspace.onDidCloseTextDocument((document) => {
            if (document.isClosed)
                recognised.delete(document.uri.toString());
        }),
        vscode.workspace.onDidChangeConfiguration((event) => {
            if (['deckhand.path', 'deckhand.serverArguments'].some((name) => event.affectsConfiguration(name)))
                void languageServer.restart();
        }),
        vscode.commands.registerCommand('deckhand.restartServer', () => languageServer.restart()),
    );
    vscode.workspace.textDocuments.forEach(welcome);
}

export function deactivate() {
    return server?.stop();
}
