// The macro tracer, as Microsoft's test client sees it. The expected values follow the HLASM Language Reference.

import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';

import { Editor } from './debug_client.js';

const FILES = {
    'main.asm': `\
         GBLA  &CALLS
&I       SETA  100
MAIN     CSECT
         COPY  FIELDS
* The table follows.
DAYS     TABLE (MON,(TUE,WED)),EXTRA,                                  X
               WIDTH=4
LAST     DC    A(&CALLS)
         END
`,
    'FIELDS.cpy': `\
TWO      EQU   2
         COPY  INNER
`,
    'INNER.cpy': `\
PAY      DS    PL6
`,
    'lib/TABLE.mac': `\
         MACRO
&NAME    TABLE &ITEMS,&WIDTH=8,&KIND=C
         LCLC  &SEEN(9)
&NAME    DS    0F
&I       SETA  1
.NEXT    ANOP
&SEEN(&I) SETC '&ITEMS(&I,1)'
         ITEM  &SEEN(&I),&WIDTH
&I       SETA  &I+1
         AIF   (&I LE N'&ITEMS).NEXT
         MEND
`,
    'lib/ITEM.mac': `\
         MACRO
         ITEM  &TEXT,&I
         GBLA  &CALLS
&CALLS   SETA  &CALLS+1
         DC    CL&I'&TEXT'
         MEND
`,
};

/**
 * Launches the tracer on main.asm.
 * @param {import('node:test').TestContext} context
 * @param {Record<string, string>} files
 * @param {object} [attributes]
 */
async function trace(context, files, attributes = {}) {
    const editor = new Editor(context, { 'lib/EMPTY.txt': '', ...files });
    await editor.load('main.asm', { macroTrace: true, args: ['-I', 'lib', '--sysparm', 'JUNE'], ...attributes });
    return editor;
}

/** @param {{frames: {name: string, line: number}[]}} stop */
function stack({ frames }) {
    return frames.map(({ name, line }) => `${name}:${line}`).join(' < ');
}

/**
 * @param {Editor} editor
 * @param {[string, string][]} steps Each has a request, and the stack at the stop that follows it.
 */
async function assertSteps(editor, steps) {
    for (const [command, expected] of steps)
        assert.equal(stack(await editor.go(command)), expected, `after ${command}`);
}

test('steps go into, over and out of members and macros', async (context) => {
    const editor = await trace(context, FILES, { stopOnEntry: true });
    assert.equal((await editor.go()).reason, 'entry');
    await assertSteps(editor, [
        ['next', 'open code:2'],
        ['stepIn', 'open code:3'],
        ['next', 'open code:4'],
        ['stepIn', 'COPY FIELDS.cpy:1 < open code:4'],
        ['next', 'COPY FIELDS.cpy:2 < open code:4'],
        ['stepIn', 'COPY INNER.cpy:1 < COPY FIELDS.cpy:2 < open code:4'],
        ['next', 'open code:6'],
        ['stepIn', 'TABLE:3 < open code:6'],
        ...[4, 5, 6, 7, 8, 9, 10, 6, 7, 8].map((line) =>
            /** @type {[string, string]} */ (['next', `TABLE:${line} < open code:6`])),
        ['stepIn', 'ITEM:3 < TABLE:8 < open code:6'],
        ['stepOut', 'TABLE:9 < open code:6'],
        ['next', 'TABLE:10 < open code:6'],
        ['next', 'TABLE:11 < open code:6'],
        ['next', 'open code:8'],
    ]);
    assert.equal(await editor.finish('stepOut'), 0);
    assert.equal(editor.output.all, "+DAYS     DS    0F\n+         DC    CL4'MON'\n+         DC    CL4'TUE'\n");
    assert.ok(!fs.existsSync(editor.path('main.obj')));
});

test('each frame has its own parameters, SET symbols and system variables', async (context) => {
    const editor = await trace(context, FILES);
    await editor.breakAt('lib/ITEM.mac', { at: 'DC ', hitCondition: '2' });
    const { frames } = await editor.go();
    assert.equal(frames[1].source?.path, editor.path('lib/TABLE.mac'));
    assert.deepEqual(await editor.values('Parameters'), { '&TEXT': "'TUE'", '&I': "'4'", '&SYSLIST': '2 operands' });
    assert.deepEqual(await editor.values('Globals'), { '&CALLS': '2' });

    editor.frameId = frames[1].id;
    assert.deepEqual(await editor.values('Parameters'), {
        '&NAME': "'DAYS'", '&ITEMS': "'(MON,(TUE,WED))'", '&WIDTH': "'4'", '&KIND': "'C'", '&SYSLIST': '2 operands',
    });
    assert.deepEqual(await editor.values('Parameters', '&ITEMS', '&ITEMS(2)'),
        { '&ITEMS(2,1)': "'TUE'", '&ITEMS(2,2)': "'WED'" });
    assert.equal((await editor.values('Parameters', '&SYSLIST'))['&SYSLIST(2)'], "'EXTRA'");
    assert.deepEqual(await editor.values('Locals'), { '&SEEN': '2 elements', '&I': '2' });
    assert.deepEqual(await editor.values('Locals', '&SEEN'), { '&SEEN(1)': "'MON'", '&SEEN(2)': "'TUE'" });
    const page = { variablesReference: await editor.reference(['Locals', '&SEEN']), start: 1, count: 5 };
    assert.equal((await editor.ask('variables', page)).variables.length, 1);
    assert.deepEqual(await editor.values('Globals'), {});
    assert.deepEqual(await editor.values('Globals not declared here'), { '&CALLS': '2' });
    const system = await editor.values('System variables');
    assert.deepEqual(['&SYSNDX', '&SYSNEST', '&SYSECT', '&SYSMAC', '&SYSPARM'].map((name) => system[name]),
        ["'0001'", '1', "'MAIN'", "'TABLE'", "'JUNE'"]);

    editor.frameId = frames[2].id;
    assert.deepEqual(await editor.values('Locals'), { '&I': '100' });
    const symbols = await editor.values('Ordinary symbols');
    assert.deepEqual([symbols.TWO, symbols.PAY, symbols.DAYS, symbols.LAST],
        ["2, T'=U, L'=1", "MAIN+000000, T'=P, L'=6", "MAIN+000008, T'=F, L'=4", undefined]);

    editor.frameId = frames[0].id;
    assert.equal(await editor.evaluate('&I'), "'4'");
});

test('expressions are those of conditional assembly, and a faulty one leaves no trace', async (context) => {
    const editor = await trace(context, FILES);
    await editor.breakAt('lib/TABLE.mac', 'MEND');
    await editor.go();
    for (const [expression, value] of [
        ['&i*TWO-10', '-4'], ["N'&ITEMS", '2'], ["'&NAME'(2,2)", "'AY'"], ['&SEEN(&I-1)', "'TUE'"], ["T'LAST", "'A'"],
        ["&I GT 2 AND '&KIND' EQ 'C'", '1'], ['&SYSNDX', "'0001'"], ['&SEEN', '2 elements'],
    ])
        assert.equal(await editor.evaluate(expression, 'hover'), value, expression);
    await assert.rejects(editor.evaluate('&CALLS'), /not declared here, though there is a global one/);
    await assert.rejects(editor.evaluate('NOWHERE+1'), /NOWHERE is not defined/);
    await assert.rejects(editor.evaluate(''), /expected an expression/);
    await assert.rejects(editor.ask('scopes', { frameId: 3 }), /no frame 3/);
    await assert.rejects(editor.ask('variables', { variablesReference: 99 }), /no variables/);
    assert.equal(await editor.finish('continue'), 0);
    assert.equal(editor.output.all, '');
});

test('a breakpoint moves to where a statement begins', async (context) => {
    const editor = await trace(context, { ...FILES, 'INNER.cpy': 'PAY      DS    PL6\n* No more.\n' });
    const placed = [
        ...await editor.breakAt('main.asm', 'WIDTH=4'),
        ...await editor.breakAt('lib/TABLE.mac', 'TABLE &ITEMS'),
        ...await editor.breakAt('INNER.cpy', 'No more'),
    ];
    assert.deepEqual(placed.map(({ verified, line }) => verified && line), [6, 3, false]);
    await assertSteps(editor, [['configurationDone', 'open code:6'], ['continue', 'TABLE:3 < open code:6']]);
});

test('conditions, log messages, names of macros and changes of SET symbols', async (context) => {
    const editor = await trace(context, FILES);
    await editor.breakAt('lib/TABLE.mac', { at: 'AIF', logMessage: 'next is {&I}' },
        { at: '.NEXT', condition: '&I EQ 2' });
    await editor.ask('setFunctionBreakpoints', { breakpoints: [{ name: 'item', condition: "'&TEXT' EQ 'MON'" }] });
    assert.equal(stack(await editor.go()), 'ITEM:3 < TABLE:8 < open code:6');
    await editor.go('next');
    assert.equal((await editor.ask('dataBreakpointInfo', { name: '&TEXT' })).dataId, null);
    const { dataId } = await editor.ask('dataBreakpointInfo', { name: '&CALLS' });
    await editor.ask('setDataBreakpoints', { breakpoints: [{ dataId, condition: '&CALLS GT 1' }] });
    assert.equal(stack(await editor.go('continue')), 'TABLE:6 < open code:6');
    const change = await editor.go('continue');
    assert.deepEqual([change.reason, stack(change)], ['data breakpoint', 'ITEM:4 < TABLE:8 < open code:6']);
    assert.equal(await editor.finish('continue'), 0);
    assert.equal(editor.output.all, 'next is 2\n&CALLS has changed from 1 to 2\nnext is 3\n');
});

test('a built-in macro comes by reference, and takes breakpoints', async (context) => {
    const editor = await trace(context, { 'main.asm': ' SAVE (14,12)\n SAVE (2,3)\n END\n' }, { stopOnEntry: true });
    await editor.go();
    const { source } = (await editor.go('stepIn')).frames[0];
    assert.equal(source?.name, 'SAVE.mac');
    const { content } = await editor.ask('source', { source, sourceReference: source.sourceReference });
    const line = content.split('\n').findLastIndex((/** @type {string} */ text) => /\sMEND\b/.test(text)) + 1;
    await editor.ask('setBreakpoints', { source, breakpoints: [{ line, condition: "'&SYSLIST(1,1)' EQ '2'" }] });
    assert.equal(stack(await editor.go('continue')), `SAVE:${line} < open code:2`);
});

test('inserted cards and a COPY by a variable name are frames', async (context) => {
    const editor = await trace(context, {
        ...FILES, 'main.asm': "&M SETC 'INNER'\n AINSERT ' COPY &&M',BACK\n DS F\n END\n",
    });
    await editor.breakAt('INNER.cpy', 'PAY');
    const stop = await editor.go();
    assert.equal(stack(stop), 'COPY INNER.cpy:1 < AINSERT:1 < open code:2');
    assert.equal((await editor.ask('source', stop.frames[1].source)).content, ' COPY &M\n');
    await assertSteps(editor, [['next', 'open code:3']]);
});

test('an error stops the trace within the macro, and is the exit code', async (context) => {
    const editor = await trace(context, {
        'main.asm': " MACRO\n CHECK &N\n MNOTE 4,'MERE WARNING'\n MNOTE 8,'&N IS BAD'\n MEND\n CHECK 7\n END\n",
    });
    await editor.ask('setExceptionBreakpoints', { filters: ['caught'] });
    const stop = await editor.go();
    assert.deepEqual([stop.reason, stack(stop)], ['exception', 'CHECK:4 < open code:6']);
    assert.equal((await editor.ask('exceptionInfo', { threadId: 1 })).description, '7 IS BAD');
    assert.equal(await editor.evaluate('&N'), "'7'");
    assert.equal(await editor.finish('continue'), 8);
    assert.match(editor.output.all, /main\.asm:6:\d+: error: 7 IS BAD/);
});

test("z390's source is traced once, though its dialect shows late", async (context) => {
    const editor = await trace(context, { 'main.asm': '&A SETA 1\nMAIN SUBENTRY\n SUBEXIT\n END\n' });
    await editor.breakAt('main.asm', { at: 'SETA', logMessage: 'here' });
    assert.equal(await editor.finish(), 0);
    assert.equal(editor.output.all, 'here\n');
});

test('a long loop can be paused, and the session ended there', async (context) => {
    const editor = await trace(context, {
        'main.asm': ' ACTR 999999\n.LOOP ANOP\n&I SETA &I+1\n AIF (&I LT 200000).LOOP\n END\n',
    });
    await editor.breakAt('main.asm', { at: 'AIF', logMessage: '{&I}' });
    await editor.ask('configurationDone');
    assert.equal((await editor.go('pause')).reason, 'pause');
    await editor.ask('disconnect');
    assert.equal(await editor.ended, 0);
});

test('what cannot be traced fails the launch', async (context) => {
    /** @type {[string, object, RegExp][]} */
    const launches = [
        ['absent.asm', {}, /absent\.asm: No such file/],
        ['main.asm', { args: ['-I', 'nowhere'] }, /-I: nowhere/],
        ['deck.obj', {}, /deck\.obj: this is not assembler source/],
        ['comment.asm', {}, /comment\.asm has no statement/],
        ['job.jcl', {}, /traces assembler source, and not a job/],
    ];
    const files = { ...FILES, 'deck.obj': '\x02\0\0\0'.repeat(20), 'comment.asm': '* NO\n', 'job.jcl': '//A JOB\n' };
    for (const [program, attributes, message] of launches) {
        const editor = new Editor(context, files);
        await assert.rejects(editor.load(program, { macroTrace: true, ...attributes }), message);
    }
});
