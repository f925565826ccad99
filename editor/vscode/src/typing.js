// Applies continuation.js to what is typed in the active editor.
//
// An edit reaches the editor some time after the keystroke, and is refused if another keystroke has come between. So
// the lines are always compared with the last ones that were right, and the next attempt mends both keystrokes.

import * as vscode from 'vscode';

import { blanksToNextField, mend } from './continuation.js';

/** @import { Edit, Place } from './continuation.js' */

/** A change is a reload from disk if the document is still unmodified after so many milliseconds. */
const RELOAD_DELAY = 200;

/** @param {vscode.TextDocument} document */
function linesOf(document) {
    return document.getText().split(/\r?\n/);
}

/** @param {Place} place */
function positionOf(place) {
    return new vscode.Position(place.line, place.column);
}

/**
 * @param {vscode.TextEditor} editor
 * @param {Edit[]} edits
 */
function apply(editor, edits) {
    // One undo takes back the keystroke together with its mending.
    return editor.edit((builder) => {
        for (const { start, end, text } of edits) {
            if (start.line === end.line && start.column === end.column)
                builder.insert(positionOf(start), text);
            else
                builder.replace(new vscode.Range(positionOf(start), positionOf(end)), text);
        }
    }, { undoStopBefore: false, undoStopAfter: false });
}

/**
 * Tells whether a change is within one line, or is a line break with its indentation.
 * @param {vscode.TextDocumentContentChangeEvent} change
 */
function isTyping({ range, text }) {
    return range.isSingleLine && /^(?:.*|\r?\n *)$/.test(text);
}

/** A keeper watches one editor, for as long as that is the active one. */
class ColumnKeeper {
    /**
     * @param {vscode.TextEditor} editor
     * @param {'hlasm' | 'jcl'} language
     */
    constructor(editor, language) {
        this.editor = editor;
        this.language = language;
        this.lines = linesOf(editor.document);
        /** @type {number[]} */
        this.typedLines = [];
        this.lastText = '';
        /** The changes have modified the document, though a save may have overtaken their mending. */
        this.isModified = false;
        /** @type {vscode.TextDocumentChangeEvent[] | undefined} Changes wait here while an edit is on its way. */
        this.waiting = undefined;
    }

    /** @param {string[]} lines These are taken to be right. */
    accept(lines) {
        this.lines = lines;
        this.typedLines = [];
        this.isModified = false;
    }

    /** @param {vscode.TextDocumentChangeEvent[]} events */
    async follow(events) {
        if (this.waiting) {
            this.waiting.push(...events);
            return;
        }
        const { document } = this.editor;
        const changes = events.flatMap((event) => event.contentChanges);
        if (!this.typedLines.length)
            this.typedLines = [...new Set(events[0].contentChanges.map((change) => change.range.start.line))];
        this.lastText = changes.at(-1)?.text ?? this.lastText;
        this.isModified ||= document.isDirty;
        // Undo and redo bring back what was right.
        if (events.some((event) => event.reason) || !changes.every(isTyping))
            this.accept(linesOf(document));
        else if (this.isModified)
            await this.mendTyping();
        else
            setTimeout(() => this.isModified || this.accept(linesOf(document)), RELOAD_DELAY);
    }

    async mendTyping() {
        const { document } = this.editor;
        const lines = linesOf(document);
        const { edits, cursor } = mend(this.language, this.lines, lines, this.typedLines);
        if (!edits.length) {
            this.accept(lines);
            return;
        }
        /** @type {vscode.TextDocumentChangeEvent[]} */
        const waiting = [];
        this.waiting = waiting;
        const isApplied = await apply(this.editor, edits).then(undefined, () => false);
        this.waiting = undefined;
        if (isApplied) {
            this.accept(linesOf(document));
            if (cursor && this.lastText.includes('\n') && waiting.length <= 1)
                this.editor.selection = new vscode.Selection(positionOf(cursor), positionOf(cursor));
        } else if (waiting.length) {
            await this.follow(waiting);
        }
    }
}

/** @param {vscode.TextEditor | undefined} editor */
function keeperFor(editor) {
    const language = editor?.document.languageId;
    if (!editor || (language !== 'hlasm' && language !== 'jcl'))
        return undefined;
    const isWanted = vscode.workspace.getConfiguration('deckhand', editor.document).get('keepColumns');
    return isWanted ? new ColumnKeeper(editor, language) : undefined;
}

/** @returns {vscode.Disposable[]} */
export function activateTyping() {
    let keeper = keeperFor(vscode.window.activeTextEditor);
    const renew = () => {
        keeper = keeperFor(vscode.window.activeTextEditor);
    };
    return [
        vscode.window.onDidChangeActiveTextEditor(renew),
        vscode.workspace.onDidChangeConfiguration(renew),
        // A document whose language changes is opened anew.
        vscode.workspace.onDidOpenTextDocument((document) => {
            if (document === vscode.window.activeTextEditor?.document)
                renew();
        }),
        vscode.workspace.onDidChangeTextDocument((event) => {
            if (event.document === keeper?.editor.document)
                void keeper.follow([event]);
        }),
        vscode.commands.registerCommand('deckhand.nextField', () => {
            const column = vscode.window.activeTextEditor?.selection.active.character ?? 0;
            return vscode.commands.executeCommand('type', { text: blanksToNextField(column) });
        }),
    ];
}
