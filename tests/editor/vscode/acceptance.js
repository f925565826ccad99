// Uses the extension in real VS Code, with keys and the mouse alone. scripts/test-vscode runs this.

import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { after, afterEach, test } from 'node:test';
import { setTimeout } from 'node:timers/promises';

import { PATIENCE, openWorkbench, variable } from './workbench.js';

/** @param {string} name */
function example(name) {
    return readFileSync(new URL(`../../../docs/s0c7/${name}`, import.meta.url), 'utf8');
}

const { page, folder, foreignRequests, close } = await openWorkbench('payroll', {
    'payroll.asm': example('payroll.asm'),
    'staff.txt': example('staff.txt'),
    'typed.asm': '',
    'HELLO': `HELLO    CSECT
         USING HELLO,15
         WTO   'HELLO FROM A MEMBER'
         SR    15,15
         BR    14
         END
`,
    'table.asm': `         MACRO
&NAME    TABLE &ITEMS,&WIDTH=8
&NAME    DS    0F
&I       SETA  1
.NEXT    DC    CL&WIDTH'&ITEMS(&I)'
&I       SETA  &I+1
         AIF   (&I LE N'&ITEMS).NEXT
         MEND
DAYS     TABLE (MON,TUE,WED),WIDTH=4
         SAVE  (14,12)
         END
`,
    'COPYJOB': `//COPYJOB  JOB  (1),'A COPY'
//* Prints its own input.
//PRINT    EXEC PGM=IEBGENER
//SYSPRINT DD   DUMMY
//SYSIN    DD   DUMMY
//SYSUT2   DD   SYSOUT=*
//SYSUT1   DD   *
A LINE OF THE JOB
/*
`,
});
const { keyboard } = page;

/** @param {string} name */
async function screenshot(name) {
    mkdirSync(variable('SCREENSHOTS'), { recursive: true });
    await page.screenshot({ path: path.join(variable('SCREENSHOTS'), `${name}.png`) });
}

/**
 * Returns the first element of a kind that shows a text. Any blank in the text matches any run of white space.
 * @param {string} selector
 * @param {string} text
 */
function showing(selector, text) {
    const pattern = text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&').replace(/ +/g, '\\s*');
    return page.locator(selector).filter({ hasText: new RegExp(pattern), visible: true }).first();
}

/**
 * @param {string} prefix This is > for a command.
 * @param {string} name
 */
async function pick(prefix, name) {
    await keyboard.press('F1');
    await page.locator('.quick-input-box input').fill(prefix + name);
    await showing('.quick-input-list .monaco-list-row', name).click();
    await page.mouse.move(0, 0);
}

/**
 * @param {string} name
 * @param {string} language The status bar must show this.
 */
async function open(name, language) {
    await pick('', name);
    await showing('.tab.active', name).waitFor();
    await showing('[id="status.editor.mode"]', language).waitFor();
}

/** @param {number} line */
async function stoppedAt(line) {
    await showing('.debug-call-stack .monaco-list-row[data-index="0"]', `${line}:1`).waitFor();
}

async function widenSideBar() {
    const box = await page.locator('.part.sidebar').boundingBox();
    assert.ok(box);
    const [x, y] = [box.x + box.width, box.y + box.height / 2];
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(x + 60, y, { steps: 3 });
    await page.mouse.up();
    await page.mouse.move(0, 0);
    await setTimeout(1000);
}

function sessionEnded() {
    return page.locator('.statusbar.debugging').waitFor({ state: 'hidden' });
}

/**
 * Saves the current file until it has a text, since the extension mends a keystroke a moment after it.
 * @param {string} name
 * @param {string} expected
 */
async function assertSaved(name, expected) {
    const read = () => readFileSync(path.join(folder, name), 'utf8');
    for (const deadline = Date.now() + PATIENCE / 4; read() !== expected && Date.now() < deadline;) {
        await setTimeout(500);
        await keyboard.press('Control+S');
    }
    assert.equal(read(), expected);
}

afterEach(async (context) => {
    await screenshot(`after ${context.name}`.replace(/\W+/g, '-'));
    await keyboard.press('Escape');
    await keyboard.press('Shift+F5');
});

after(close);

test('F5 stops at the S0C7, and the program ends once the field is mended', async () => {
    await open('payroll.asm', 'HLASM');
    await keyboard.press('F5');
    await showing('.exception-widget', "operand 2 is X'000004', not packed decimal").waitFor();
    const field = showing('.debug-variables .monaco-list-row', 'PRICE');
    await field.filter({ hasText: 'not packed decimal' }).waitFor();
    await widenSideBar();
    await screenshot('s0c7');

    await field.locator('.name').dblclick();
    await page.locator('.debug-variables input').fill('1100');
    await keyboard.press('Enter');
    await field.filter({ hasText: "'1100'" }).waitFor();
    await keyboard.press('F5');
    await showing('.repl', 'TOTAL PAY 1603.00').waitFor();
    await sessionEnded();
    const filter = page.locator('.part.panel .viewpane-filter input');
    await filter.fill('Started');
    await showing('.repl', 'Started with --dd STAFF=staff.txt').waitFor();
    await filter.clear();
});

test('a member without an extension is recognised, and Ctrl+F5 runs it', async () => {
    await open('HELLO', 'HLASM');
    await keyboard.press('Control+F5');
    await showing('.repl', 'HELLO FROM A MEMBER').waitFor();
    await sessionEnded();
});

test('a job is recognised and run', async () => {
    await open('COPYJOB', 'JCL');
    await pick('>', 'deckhand: Run This File');
    await showing('.repl', 'A LINE OF THE JOB').waitFor();
    await sessionEnded();
});

test('the tracer steps into a macro of the source, and into a built-in one', async () => {
    await open('table.asm', 'HLASM');
    await pick('>', 'deckhand: Trace Macros');
    await stoppedAt(1);
    for (const line of [9, 3, 4, 5, 6]) {
        await keyboard.press('F11');
        await stoppedAt(line);
    }
    await showing('.debug-variables .monaco-list-row', "&WIDTH = '4'").waitFor();
    await showing('.repl', "+ DC CL4'MON'").waitFor();
    await screenshot('tracer');
    await showing('.view-line', 'AIF').getByText('&I', { exact: true }).hover();
    await showing('.debug-hover-widget', '1').waitFor();
    await keyboard.press('Shift+F11');
    await stoppedAt(10);
    await keyboard.press('F11');
    await showing('.tab.active', 'SAVE.mac').waitFor();
    await showing('[id="status.editor.mode"]', 'HLASM').waitFor();
    await showing('.debug-variables .monaco-list-row', "&REGS = '(14,12)'").waitFor();
    await screenshot('built-in-macro');
    await keyboard.press('F5');
    await sessionEnded();
});

test('continuations stay right while one types', async () => {
    await open('typed.asm', 'HLASM');
    await keyboard.type('IN');
    await keyboard.press('Escape');
    await keyboard.press('Tab');
    await showing('[id="status.editor.selection"]', 'Col 10').waitFor();
    await keyboard.type('DCB   DDNAME=IN,\nMACRF=GM', { delay: 150 });
    const second = '               MACRF=GM';
    await assertSaved('typed.asm', `${'IN       DCB   DDNAME=IN,'.padEnd(71)}X\n${second}`);

    // From here on the keys come faster than the extension can answer them.
    await keyboard.press('Escape');
    await keyboard.press('ArrowUp');
    await keyboard.press('ArrowRight');
    await keyboard.type('PUT,DSORG=PS');
    const statement = `${'IN       DCB   DDNAME=INPUT,DSORG=PS,'.padEnd(71)}X\n${second}`;
    await assertSaved('typed.asm', statement);

    // One undo takes back a key and its mending.
    await keyboard.press('Escape');
    await keyboard.press('ArrowRight');
    await keyboard.type('Q');
    await showing('.view-line', 'DSORG=PS,Q').waitFor();
    await setTimeout(3000);
    await keyboard.press('Control+Z');
    await assertSaved('typed.asm', statement);

    await keyboard.press('Control+End');
    await keyboard.press('Enter');
    await showing('[id="status.editor.selection"]', 'Ln 3, Col 10').waitFor();
    const constant = `         DC    C'${'THE QUICK BROWN FOX, '.repeat(4)}'`;
    await keyboard.type(constant.trimStart());
    await assertSaved('typed.asm', `${statement}\n${constant.slice(0, 71)}X\n${' '.repeat(15)}${constant.slice(71)}`);
});

test('the server finds a fault as it is typed, and the listing follows', async () => {
    await open('HELLO', 'HLASM');
    await pick('>', 'deckhand: Show Listing');
    await showing('.view-line', '1BFF').waitFor();
    await showing('.view-line', 'USING HELLO,15').click();
    await keyboard.press('End');
    await keyboard.type('\nL     1,HELO');
    await page.locator('.squiggly-error').first().waitFor({ state: 'attached' });
    await showing('.view-line', '** error: HELO is not defined').waitFor();
});

test('a missing deckhand is reported', async () => {
    mkdirSync(path.join(folder, '.vscode'));
    writeFileSync(path.join(folder, '.vscode', 'settings.json'), '{"deckhand.path": "/nowhere/deckhand"}');
    await showing('.notification-list-item', 'deckhand was not found: the setting deckhand.path names').waitFor();
});

test('the browser has asked for nothing from another host', () => {
    assert.deepEqual(foreignRequests, []);
});
