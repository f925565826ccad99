// Starts `deckhand dap`, and makes a launch configuration of the current file.

import { readFile, readdir } from 'node:fs/promises';
import path from 'node:path';
import * as vscode from 'vscode';

import { expressionAt } from './cards.js';
import { CONSOLE, chooseDataSets } from './data_sets.js';
import { SOURCES } from './language_server.js';

/** @import { LanguageServer } from './language_server.js' */

const DEBUG_TYPE = 'deckhand';

/**
 * @param {vscode.Uri} file
 * @returns {vscode.DebugConfiguration}
 */
function configurationFor(file) {
    return { type: DEBUG_TYPE, request: 'launch', name: path.basename(file.fsPath), program: file.fsPath };
}

/**
 * Returns the file that a command is meant for, once it has been saved, or undefined after a message.
 * @param {vscode.Uri} [chosen] A menu passes this.
 */
async function savedFile(chosen) {
    const uri = chosen ?? vscode.window.activeTextEditor?.document.uri;
    const document = uri && await vscode.workspace.openTextDocument(uri);
    if (!document || !vscode.languages.match(SOURCES, document)) {
        void vscode.window.showErrorMessage('Open an assembler source or a job first, or name one in launch.json.');
        return undefined;
    }
    return document.isDirty || document.isUntitled ? vscode.workspace.save(document.uri) : document.uri;
}

/**
 * Returns the data sets for a program whose configuration gives no arguments. A variable DD_NAME comes first.
 * @param {string} program
 * @param {string} cwd
 * @param {object} [env]
 */
async function dataSetsFor(program, cwd, env) {
    const directory = path.dirname(program);
    const entries = await readdir(directory, { withFileTypes: true });
    const names = entries.filter((entry) => !entry.isDirectory() && entry.name !== path.basename(program));
    const chosen = chooseDataSets(await readFile(program, 'latin1'), names.map((entry) => entry.name));
    return chosen.filter(({ ddname }) => !(`DD_${ddname}` in { ...process.env, ...env })).map((dataSet) => ({
        ...dataSet,
        path: dataSet.path === CONSOLE ? CONSOLE : path.relative(cwd, path.join(directory, dataSet.path)),
    }));
}

/** @implements {vscode.DebugConfigurationProvider} */
class ConfigurationProvider {
    /**
     * @param {() => string | undefined} locate
     * @param {LanguageServer} server
     */
    constructor(locate, server) {
        this.locate = locate;
        this.server = server;
    }

    /**
     * F5 without a launch.json gives an empty configuration.
     * @param {vscode.WorkspaceFolder | undefined} _folder
     * @param {vscode.DebugConfiguration} configuration
     */
    async resolveDebugConfiguration(_folder, configuration) {
        if (!this.locate())
            return undefined;
        if (configuration.program)
            return configuration;
        const file = await savedFile();
        return file && { ...configurationFor(file), ...configuration };
    }

    /**
     * @param {vscode.WorkspaceFolder | undefined} folder
     * @param {vscode.DebugConfiguration} given
     */
    async resolveDebugConfigurationWithSubstitutedVariables(folder, given) {
        const base = folder?.uri.fsPath ?? '';
        const program = path.resolve(base, given.cwd ?? '', given.program);
        const cwd = path.resolve(base, given.cwd ?? path.dirname(program));
        const file = vscode.Uri.file(program);
        // A deck is no text, and the adapter reports a file that is missing.
        const language = await vscode.workspace.openTextDocument(file).then((text) => text.languageId, () => undefined);
        // Messages name the program as it is given, so a short path reads better.
        const name = program.startsWith(cwd + path.sep) ? path.relative(cwd, program) : program;
        const configuration = { ...(language === 'jcl' && { job: true }), ...given, program: name, cwd };
        if (given.args || language !== 'hlasm')
            return configuration;
        const dataSets = given.macroTrace ? [] : await dataSetsFor(program, cwd, given.env);
        const impliedArgs = [
            ...await this.server.assemblerArguments(file),
            ...dataSets.flatMap((dataSet) => ['--dd', `${dataSet.ddname}=${dataSet.path}`]),
        ];
        return { ...configuration, args: impliedArgs, impliedArgs };
    }
}

/**
 * Tells the user in the debug console what has been chosen on their behalf.
 * @param {vscode.DebugSession} session
 */
function explainArguments({ type, configuration }) {
    if (type === DEBUG_TYPE && configuration.impliedArgs?.length) {
        vscode.debug.activeDebugConsole.appendLine(
            `Started with ${configuration.impliedArgs.join(' ')}. "args" in launch.json chooses others.`);
    }
}

/**
 * @param {string} command
 * @param {object} attributes These are added to the configuration.
 */
function registerStart(command, attributes) {
    return vscode.commands.registerCommand(command, async (/** @type {unknown} */ chosen) => {
        const file = await savedFile(chosen instanceof vscode.Uri ? chosen : undefined);
        if (file) {
            const configuration = { ...configurationFor(file), ...attributes };
            const folder = vscode.workspace.getWorkspaceFolder(file);
            await vscode.debug.startDebugging(folder, configuration, { noDebug: 'noDebug' in attributes });
        }
    });
}

/**
 * @param {() => string | undefined} locate This returns deckhand's path, or tells the user that there is none.
 * @param {LanguageServer} server
 * @returns {vscode.Disposable[]}
 */
export function activateDebugging(locate, server) {
    return [
        vscode.debug.registerDebugConfigurationProvider(DEBUG_TYPE, new ConfigurationProvider(locate, server)),
        vscode.debug.registerDebugAdapterDescriptorFactory(DEBUG_TYPE, {
            createDebugAdapterDescriptor() {
                const executable = locate();
                return executable ? new vscode.DebugAdapterExecutable(executable, ['dap']) : undefined;
            },
        }),
        vscode.debug.onDidStartDebugSession(explainArguments),
        vscode.languages.registerEvaluatableExpressionProvider('hlasm', {
            provideEvaluatableExpression(document, { line, character }) {
                const range = expressionAt(document.lineAt(line).text, character);
                return range && new vscode.EvaluatableExpression(new vscode.Range(line, range.start, line, range.end));
            },
        }),
        registerStart('deckhand.run', { noDebug: true }),
        registerStart('deckhand.debug', {}),
        registerStart('deckhand.traceMacros', { macroTrace: true, stopOnEntry: true }),
    ];
}
