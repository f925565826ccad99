// Launching, ending, the program's streams, abends, and messages that are malformed.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';

import { Editor, PAYROLL } from './debug_client.js';

const STAFF = { args: ['--dd', 'STAFF=staff.txt'] };

const SPIN = `\
SPIN     CSECT
         USING SPIN,12
         LR    12,15
         OPEN  (OUT,OUTPUT)
         PUT   OUT,=CL4'NEW'
         WTO   'SPINNING'
LOOP     B     LOOP
OUT      DCB   DDNAME=OUT,DSORG=PS,MACRF=PM,RECFM=F,LRECL=4
         END
`;

const ECHO = `\
ECHO     CSECT
         USING ECHO,12
         LR    12,15
         LR    11,14
         OPEN  (IN,INPUT,OUT,OUTPUT)
LOOP     GET   IN,LINE
         PUT   OUT,LINE
         B     LOOP
DONE     WTO   'Content-Length: 2'
         LA    15,4
         BR    11
LINE     DS    CL80
IN       DCB   DDNAME=IN,DSORG=PS,MACRF=GM,LRECL=80,EODAD=DONE
OUT      DCB   DDNAME=OUT,DSORG=PS,MACRF=PM,RECFM=F,LRECL=80
         END
`;
const STREAMS = { args: ['--dd', 'IN=-', '--dd', 'OUT=-'] };

/** @param {Editor} editor */
async function spin(editor, attributes = {}) {
    const spinning = editor.assertOutput('stdout', 'SPINNING\n');
    await editor.load('spin.asm', { args: ['--dd', 'OUT=out.txt'], ...attributes });
    await editor.ask('configurationDone');
    await spinning;
}

test("the test client's own scenario hits a breakpoint", async t => {
    const editor = new Editor(t, PAYROLL);
    const program = editor.path('payroll.asm');
    await editor.hitBreakpoint({ program, cwd: editor.directory, ...STAFF }, { path: program, line: 22 });
});

test('an S0C7 stops with its diagnosis and its bad field, and the program goes on once that is mended', async t => {
    const editor = new Editor(t, PAYROLL);
    await editor.load('payroll.asm', STAFF);
    const stop = await editor.go();
    assert.equal(stop.reason, 'exception');
    assert.match(stop.text ?? '', /^abend S0C7 .*operand 2 is X'000004', not packed decimal$/);
    assert.deepEqual(stop.frames.map(frame => [frame.source?.path, frame.line]),
        [[editor.path('payroll.asm'), 23], [editor.path('payroll.asm'), 13]]);
    assert.deepEqual(await editor.values('Operands'),
        { PAY: "PL6'38' X'00000000038F'", PRICE: "X'000004', not packed decimal" });

    assert.equal(await editor.assign(['Operands', 'PRICE'], '1100'), "PL3'1100' X'01100C'");
    const info = await editor.ask('exceptionInfo', { threadId: stop.threadId });
    assert.equal(info.exceptionId, 'S0C7');
    assert.equal(info.breakMode, 'unhandled');
    assert.match(info.description,
        /\(PRICE, .*payroll.asm:33\): X'000004', not packed decimal\n.*PACK makes of a blank/);
    assert.equal(await editor.finish('continue'), 0);
    assert.equal(editor.output.stdout, 'TOTAL PAY  1603.00\n');
});

test('an abend stops again after a wrong mend, and takes its course if nothing is changed', async t => {
    const editor = new Editor(t, PAYROLL);
    await editor.load('payroll.asm', STAFF);
    await editor.go();
    await editor.assign(['Fields', 'PRICE'], "X'404040'");
    assert.match((await editor.go('continue')).text ?? '', /X'404040', not packed/);
    assert.equal(await editor.finish('continue'), 254);
});

test('goto leaves an abend for another line', async t => {
    const editor = new Editor(t, PAYROLL);
    await editor.load('payroll.asm', STAFF);
    await editor.go();
    const { targets } = await editor.ask('gotoTargets', { source: { path: editor.path('payroll.asm') }, line: 25 });
    const stop = await editor.go('goto', { targetId: targets[0].id });
    assert.deepEqual([stop.reason, stop.line], ['goto', 25]);
    assert.equal(await editor.finish('continue'), 0);
    // CLARK is left out: 40 * 12.50 + 35 * 14.00 + 20 * 9.75.
    assert.equal(editor.output.stdout, 'TOTAL PAY  1185.00\n');
});

test('without debugging nothing stops, and an abend is reported as run does', async t => {
    const editor = new Editor(t, PAYROLL);
    await editor.load('payroll.asm', { ...STAFF, noDebug: true, stopOnEntry: true });
    assert.equal(await editor.finish(), 254);
    assert.match(editor.output.stderr, /^deckhand: abend S0C7 [^]*STAFF +staff.txt: record 3 read/);
});

test("the program's output goes to the console, and its input is not the protocol's", async t => {
    const editor = new Editor(t, { 'echo.asm': ECHO });
    await editor.load('echo.asm', STREAMS);
    assert.equal(await editor.finish(), 4);
    assert.equal(editor.output.stdout, 'Content-Length: 2\n');
    assert.equal((await editor.ask('threads')).threads.length, 1);
});

test('more output than a pipe holds arrives whole, from the file that is given as standard input', async t => {
    const lines = Array.from({ length: 5000 }, (_, number) => `${'é'.repeat(40)} ${number}\n`).join('');
    const editor = new Editor(t, { 'echo.asm': ECHO, 'lines.txt': lines });
    await editor.load('echo.asm', { args: ['--dd', 'IN=-', '--max-rc', '4'],
        env: { DD_OUT: '-' }, stdin: 'lines.txt' });
    assert.equal(await editor.finish(), 0);
    assert.equal(editor.output.stdout, `${lines}Content-Length: 2\n`);
});

test('a launch that fails says why, and another may follow', async t => {
    const editor = new Editor(t, { ...PAYROLL, 'bad.asm': 'BAD      CSECT\n         LR    1,NOWHERE\n         END\n' });
    await assert.rejects(editor.load('bad.asm'), /bad.asm:2:\d+: error: .*NOWHERE/);
    assert.match(editor.output.stderr, /bad.asm:2:\d+: error: .*NOWHERE/);
    await assert.rejects(editor.load('missing.asm'), /missing.asm: No such file/);
    await assert.rejects(editor.load('payroll.asm', { args: ['--pram'] }), /did you mean --parm/);
    await assert.rejects(editor.load('payroll.asm', { args: '--parm X' }), /"args" must be an array of strings/);
    await assert.rejects(editor.load('payroll.asm', { cwd: editor.path('nowhere') }), /"cwd": .*No such file/);
    await assert.rejects(editor.ask('launch', {}), /"program" is missing/);
    await assert.rejects(editor.ask('attach', {}), /not supported/);
    await editor.load('payroll.asm', { ...STAFF, stopOnEntry: true });
    const stop = await editor.go();
    assert.deepEqual([stop.reason, stop.line], ['entry', 4]);
    await assert.rejects(editor.load('payroll.asm'), /launched already/);
});

test('an editor may send its breakpoints before the launch, and count lines from 0', async t => {
    const editor = new Editor(t, PAYROLL);
    await editor.ask('initialize', { adapterID: 'deckhand', linesStartAt1: false });
    await editor.take('initialized');
    const source = { path: editor.path('payroll.asm') };
    const [early] = (await editor.ask('setBreakpoints', { source, breakpoints: [{ line: 19 }] })).breakpoints;
    assert.deepEqual([early.verified, early.reason], [false, 'pending']);
    await editor.ask('configurationDone');
    const stop = await editor.go('launch', { program: 'payroll.asm', cwd: editor.directory, ...STAFF });
    const { breakpoint } = (await editor.take('breakpoint')).body;
    assert.deepEqual([breakpoint.id, breakpoint.verified, breakpoint.line], [early.id, true, 20]);
    assert.deepEqual([stop.line, stop.frames[0].source?.path], [20, source.path]);
});

for (const noDebug of [false, true]) {
    test(`terminate ends a loop and leaves its output file as it was, with noDebug ${noDebug}`, async t => {
        const editor = new Editor(t, { 'spin.asm': SPIN, 'out.txt': 'OLD\n' });
        await spin(editor, { noDebug });
        await assert.rejects(editor.ask('stackTrace', { threadId: 1 }), /notStopped/);
        assert.equal(await editor.finish('terminate'), 255);
        assert.equal(fs.readFileSync(editor.path('out.txt'), 'utf8'), 'OLD\n');
    });
}

/** @type {[string, (editor: Editor) => unknown, number | string][]} */
const departures = [
    ['disconnect', editor => editor.ask('disconnect'), 0],
    ['the end of its input', editor => editor.process.stdin?.end(), 0],
    ['SIGTERM', editor => editor.process.kill(), 'SIGTERM'],
];
for (const [name, depart, status] of departures) {
    test(`${name} ends the adapter while the program runs, and leaves no temporary file`, async t => {
        const editor = new Editor(t, { 'spin.asm': SPIN });
        await spin(editor);
        await depart(editor);
        assert.equal(await editor.ended, status);
        assert.deepEqual(fs.readdirSync(editor.directory).filter(file => file !== 'cache'), ['spin.asm']);
    });
}

test('a malformed or oversized message gets an error, and the session goes on', async t => {
    const editor = new Editor(t, PAYROLL);
    await editor.load('payroll.asm', { ...STAFF, stopOnEntry: true });
    await editor.go();
    let received = '';
    editor.process.stdout?.on('data', data => received += data);
    const nested = '['.repeat(5000);
    /** @type {[string, RegExp][]} */
    const messages = [
        ['Content-Length: 5\r\n\r\n{"a":', /is not JSON/],
        ['Content-Length: 99999999999\r\n\r\n{}', /larger than the limit/],
        ['{"seq":1}', /must begin with a header/],
        ['Content-Length: 2\r\n\r\n{}', /must have the type/],
        [`Content-Length: ${nested.length}\r\n\r\n${nested}`, /maximum parsing depth/],
    ];
    for (const [message, complaint] of messages) {
        editor.process.stdin?.write(message);
        assert.equal(await editor.evaluate('TOTAL'), "PL4'0' X'0000000C'");
        assert.match(received, complaint);
    }
    assert.equal(received.match(/"request_seq": ?2147483647\b/g)?.length, messages.length);
    await assert.rejects(editor.ask('stepBack'), /'stepBack' is not supported/);
    await assert.rejects(editor.ask('variables', { variablesReference: 99 }), /no variables with the reference 99/);
    await assert.rejects(editor.ask('scopes', { frameId: 99 }), /no frame 99/);
    await assert.rejects(editor.ask('stackTrace', { threadId: 99 }), /no task 99/);
    await assert.rejects(editor.ask('setBreakpoints', { breakpoints: [] }), /no source/);
});
