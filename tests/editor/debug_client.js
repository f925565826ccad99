// Drives `deckhand dap` with Microsoft's own test client, in a scratch directory that goes when the test ends.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import { DebugClient } from '@vscode/debugadapter-testsupport';

/** @import { TestContext } from 'node:test' */
/** @import { DebugProtocol } from '@vscode/debugprotocol' */

export const ROOT = path.resolve(import.meta.dirname, '../..');
export const DECKHAND = path.resolve(process.env.DECKHAND ?? path.join(ROOT, 'build/deckhand'));

// Only a hang takes this long.
const HANG_MILLISECONDS = 120_000;

const QUEUED_EVENTS = ['initialized', 'stopped', 'continued', 'breakpoint', 'invalidated', 'exited', 'terminated'];

/** The files of docs/s0c7.md, whose third record causes an S0C7 in line 23. */
export const PAYROLL = Object.fromEntries(['payroll.asm', 'staff.txt'].map(
    name => [name, fs.readFileSync(path.join(ROOT, 'docs/s0c7', name), 'utf8')]));

export class Editor extends DebugClient {
    /**
     * @param {TestContext} test
     * @param {Record<string, string>} files what the scratch directory holds, by relative path
     */
    constructor(test, files) {
        const directory = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'deckhand dap ')));
        const env = { ...process.env, XDG_CACHE_HOME: path.join(directory, 'cache'), DECKHAND_NO_BACKGROUND: '1' };
        super(DECKHAND, 'dap', 'deckhand', { env }, true);
        this.defaultTimeout = HANG_MILLISECONDS;
        this.directory = directory;
        this.files = files;
        for (const [name, text] of Object.entries(files)) {
            fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
            fs.writeFileSync(this.path(name), text);
        }

        /** @type {Record<string, string>} all output so far by its category, and in its order under `all` */
        this.output = { stdout: '', stderr: '', console: '', all: '' };
        this.on('output', ({ body }) => {
            this.output[body.category] += body.output;
            this.output.all += body.output;
        });
        /** @type {DebugProtocol.Event[]} the events that no test has taken yet */
        this.events = [];
        for (const name of QUEUED_EVENTS) {
            this.on(name, event => {
                this.events.push(event);
                this.emit('queued');
            });
        }
        this.threadId = 1;
        test.after(async () => {
            this.process.stdin?.end();
            await this.ended;
            fs.rmSync(directory, { recursive: true });
        });
        this.start();
        /** @type {import('node:child_process').ChildProcess} */
        this.process = Reflect.get(this, '_adapterProcess');
        /** @type {Promise<number | string | null>} the adapter's exit status, or the signal that has ended it */
        this.ended = new Promise(resolve => this.process.on('close', (status, signal) => resolve(status ?? signal)));
    }

    /** @param {string} name */
    path(name) {
        return path.join(this.directory, name);
    }

    /**
     * Returns the number of the first line of a file that holds a text.
     * @param {string} name
     * @param {string} text
     */
    line(name, text) {
        const index = this.files[name].split('\n').findIndex(line => line.includes(text));
        assert.notEqual(index, -1, `${name} has no line with ${text}`);
        return index + 1;
    }

    /**
     * Sends a request, and returns the body of its response.
     * @param {string} command
     * @param {object} [args]
     * @returns {Promise<any>}
     */
    async ask(command, args) {
        return (await this.customRequest(command, args)).body;
    }

    /**
     * Takes the earliest event that has one of the names, whether or not it has come yet.
     * @param {...string} names
     * @returns {Promise<DebugProtocol.Event>}
     */
    async take(...names) {
        for (;;) {
            const index = this.events.findIndex(({ event }) => names.includes(event));
            if (index >= 0) {
                return this.events.splice(index, 1)[0];
            }
            await this.waitForEvent('queued');
        }
    }

    /**
     * Launches a program, which then waits for its breakpoints and for go().
     * @param {string} program
     * @param {object} [attributes]
     */
    async load(program, attributes = {}) {
        await this.ask('initialize', { adapterID: 'deckhand', supportsInvalidatedEvent: true });
        await this.ask('launch', { program: this.path(program), cwd: this.directory, ...attributes });
        await this.take('initialized');
    }

    /**
     * Sets the breakpoints of a file. Each is a text of its line, or a SourceBreakpoint with such a text as `at`.
     * @param {string} name
     * @param {...(string | {at: string, condition?: string, hitCondition?: string, logMessage?: string})} places
     * @returns {Promise<DebugProtocol.Breakpoint[]>}
     */
    async breakAt(name, ...places) {
        const breakpoints = places.map(place => {
            const { at, ...rest } = typeof place === 'string' ? { at: place } : place;
            return { line: this.line(name, at), ...rest };
        });
        return (await this.ask('setBreakpoints', { source: { path: this.path(name) }, breakpoints })).breakpoints;
    }

    /** Waits for the next stop, and returns the body of its event with the `frames` of its stack and the top `line`. */
    async stopped() {
        const { event, body } = await this.take('stopped', 'terminated');
        assert.equal(event, 'stopped', this.output.all);
        this.threadId = body.threadId;
        /** @type {DebugProtocol.StackFrame[]} */
        const frames = (await this.ask('stackTrace', { threadId: body.threadId })).stackFrames;
        this.frameId = frames[0].id;
        return { .../** @type {DebugProtocol.StoppedEvent['body']} */ (body), frames, line: frames[0].line };
    }

    /**
     * Ends the configuration, or sends a request that resumes the program, and returns the next stop.
     * @param {string} [command]
     * @param {object} [args]
     */
    async go(command = 'configurationDone', args = {}) {
        await this.ask(command, { threadId: this.threadId, ...args });
        return this.stopped();
    }

    /**
     * Does the same for a program that is to end without another stop, and returns its exit status.
     * @param {string} [command]
     * @param {object} [args]
     * @returns {Promise<number>}
     */
    async finish(command = 'configurationDone', args = {}) {
        await this.ask(command, { threadId: this.threadId, ...args });
        const { event, body } = await this.take('stopped', 'exited');
        assert.equal(event, 'exited', JSON.stringify(body));
        await this.take('terminated');
        return body.exitCode;
    }

    /**
     * Returns the text of an expression in the top frame, or the output of a command if the context is "repl".
     * @param {string} expression
     * @returns {Promise<string>}
     */
    async evaluate(expression, context = 'watch') {
        return (await this.ask('evaluate', { expression, context, frameId: this.frameId })).result;
    }

    /**
     * Returns the reference of what a path of names leads to: a scope, a variable in that, and so on.
     * @param {string[]} names
     * @returns {Promise<number>}
     */
    async reference(names) {
        const name = names[names.length - 1];
        /** @type {{name: string, variablesReference: number}[]} */
        const siblings = names.length === 1 ? (await this.ask('scopes', { frameId: this.frameId })).scopes
            : await this.variables(...names.slice(0, -1));
        const found = siblings.find(each => each.name === name);
        assert.ok(found, `there is no ${name} among ${siblings.map(each => each.name)}`);
        return found.variablesReference;
    }

    /**
     * @param {...string} names
     * @returns {Promise<DebugProtocol.Variable[]>}
     */
    async variables(...names) {
        return (await this.ask('variables', { variablesReference: await this.reference(names) })).variables;
    }

    /**
     * Returns the same as an object of values by name.
     * @param {...string} names
     */
    async values(...names) {
        return Object.fromEntries((await this.variables(...names)).map(({ name, value }) => [name, value]));
    }

    /**
     * Sets the variable at the end of a path of names, and returns its new text.
     * @param {string[]} names
     * @param {string} value
     * @returns {Promise<string>}
     */
    async assign(names, value) {
        const variablesReference = await this.reference(names.slice(0, -1));
        return (await this.ask('setVariable', { variablesReference, name: names[names.length - 1], value })).value;
    }
}
