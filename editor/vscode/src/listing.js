// Shows a source's listing beside it, as a read-only document that follows the edits.

import * as vscode from 'vscode';

/** @import { LanguageServer } from './language_server.js' */

const SCHEME = 'deckhand-listing';

/** A listing is made again once its source has been left alone for so many milliseconds. */
const REFRESH_DELAY = 300;

/** @param {vscode.Uri} source */
function listingUri(source) {
    const path = `${source.path.replace(/\.[^./]*$/, '')}.lst`;
    return vscode.Uri.from({ scheme: SCHEME, path, query: source.toString() });
}

/**
 * @param {LanguageServer} server
 * @param {vscode.Uri} listing
 */
async function textOf(server, listing) {
    const source = await vscode.workspace.openTextDocument(vscode.Uri.parse(listing.query));
    return await server.listing(source.uri) ?? 'There is no listing, since deckhand is not running.\n';
}

/** @param {unknown} chosen A menu passes the source. */
async function showListing(chosen) {
    const source = chosen instanceof vscode.Uri ? chosen : vscode.window.activeTextEditor?.document.uri;
    if (!source)
        return;
    const document = await vscode.workspace.openTextDocument(listingUri(source));
    await vscode.languages.setTextDocumentLanguage(document, 'hlasm-listing');
    await vscode.window.showTextDocument(document, { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true });
}

/**
 * @param {LanguageServer} server
 * @returns {vscode.Disposable[]}
 */
export function activateListing(server) {
    /** @type {vscode.EventEmitter<vscode.Uri>} */
    const changes = new vscode.EventEmitter();
    // Any source may be a member that another one needs, so all the listings are made again.
    const refresh = () => {
        for (const { uri } of vscode.workspace.textDocuments.filter((document) => document.uri.scheme === SCHEME))
            changes.fire(uri);
    };
    /** @type {NodeJS.Timeout | undefined} */
    let timer;
    return [
        changes,
        vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
            onDidChange: changes.event,
            provideTextDocumentContent: (listing) => textOf(server, listing),
        }),
        vscode.workspace.onDidChangeTextDocument(({ document }) => {
            if (document.languageId === 'hlasm') {
                clearTimeout(timer);
                timer = setTimeout(refresh, REFRESH_DELAY);
            }
        }),
        vscode.commands.registerCommand('deckhand.showListing', showListing),
    ];
}
