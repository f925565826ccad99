// Steps, pauses, the stack, tasks, decks without source, and the steps of a job.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs/promises';
import { test } from 'node:test';

import { DECKHAND, Editor, PAYROLL } from './debug_client.js';

// MAIN calls OUTER by the standard linkage, and that calls a routine without a save area.
const CALLS = `\
         MACRO
         TWICE &R
         LA    &R,1(,&R)
         LA    &R,1(,&R)
         MEND
MAIN     CSECT
         SAVE  (14,12)
         LR    12,15
         USING MAIN,12
         ST    13,AREA+4
         LA    13,AREA
         LA    7,ITEM
         USING ENTRY,7
         TWICE 5
         CALL  OUTER,(ITEM)
BACK     L     13,4(,13)
         RETURN (14,12),RC=0
AREA     DS    18F
ITEM     DC    C'KEY1'
         LTORG
         DROP
OUTER    CSECT
ENTER    SAVE  (14,12)
         LR    10,15
         USING OUTER,10
         ST    13,AREA2+4
         LA    13,AREA2
         LA    7,99
         BAL   14,LEAF
AGAIN    L     13,4(,13)
         RETURN (14,12)
LEAF     BR    14
AREA2    DS    18F
ENTRY    DSECT
KEY      DS    CL4
         END   MAIN
`;

/**
 * Takes steps, and checks that each comes to the line with the given text.
 * @param {Editor} editor
 * @param {[string, string][]} steps
 */
async function walk(editor, steps) {
    for (const [command, text] of steps) {
        const stop = await editor.go(command);
        assert.deepEqual([stop.reason, stop.line], ['step', editor.line('calls.asm', text)], `${command} to ${text}`);
    }
}

test('a step takes a macro call as one line, unless it is by instruction', async t => {
    const editor = new Editor(t, { 'calls.asm': CALLS });
    await editor.load('calls.asm');
    await editor.breakAt('calls.asm', 'TWICE 5');
    const { line } = await editor.go();
    assert.equal((await editor.go('next', { granularity: 'instruction' })).line, line);
    assert.equal(await editor.evaluate('R5'), "X'00000001' 1");
    await walk(editor, [['next', 'CALL  OUTER'], ['next', 'BACK'], ['stepIn', 'RC=0']]);
    assert.equal(await editor.finish('next'), 0);
});

test('step in follows the call within a macro, and step out returns from one routine at a time', async t => {
    const editor = new Editor(t, { 'calls.asm': CALLS });
    await editor.load('calls.asm');
    await editor.breakAt('calls.asm', 'CALL  OUTER', 'BAL');
    await editor.go();
    await walk(editor, [['stepIn', 'ENTER']]);
    await editor.go('continue');
    await walk(editor, [['stepIn', 'LEAF     BR'], ['stepOut', 'AGAIN'], ['stepOut', 'BACK']]);
});

test('an outer frame has the registers and the USINGs of its call', async t => {
    const editor = new Editor(t, { 'calls.asm': CALLS });
    await editor.load('calls.asm');
    await editor.breakAt('calls.asm', 'LEAF     BR');
    const { frames } = await editor.go();
    assert.deepEqual(frames.map(frame => frame.line),
        ['LEAF     BR', 'BAL', 'CALL  OUTER'].map(text => editor.line('calls.asm', text)));
    assert.match(frames[0].name, /^OUTER\+0000\w\w \(LEAF\)$/);
    await assert.rejects(editor.evaluate('KEY'), /no active USING/);
    assert.equal(await editor.evaluate('R7'), "X'00000063' 99");

    const page = await editor.ask('stackTrace', { threadId: 1, startFrame: 2, levels: 5 });
    assert.deepEqual([page.stackFrames.length, page.totalFrames], [1, 3]);
    editor.frameId = page.stackFrames[0].id;
    assert.match(await editor.evaluate('R7'), /\(ITEM,/);
    assert.deepEqual(await editor.values('DSECTs', 'ENTRY'), { KEY: "CL4'KEY1' X'D2C5E8F1'" });
    await assert.rejects(editor.assign(['Registers', 'R7'], '0'), /a caller's register/);
});

const FOREVER = `\
FOREVER  CSECT
         USING FOREVER,12
         LR    12,15
         LR    11,14
         WTO   'STARTED'
LOOP     LA    3,1(,3)
         CLI   FLAG,0
         BE    LOOP
         WTO   'WAITING'
         STIMER WAIT,BINTVL=HOUR
         BR    11
FLAG     DC    X'00'
HOUR     DC    F'360000'
         END
`;

test('pause stops a translated loop and a wait, and a breakpoint can be set while the loop runs', async t => {
    const editor = new Editor(t, { 'forever.asm': FOREVER });
    const started = editor.assertOutput('stdout', 'STARTED\n');
    await editor.load('forever.asm', { args: ['--engine', 'jit'] });
    await editor.ask('configurationDone');
    await started;
    const stop = await editor.go('pause');
    assert.equal(stop.reason, 'pause');
    assert.ok(stop.line >= 6 && stop.line <= 8, `line ${stop.line} is in the loop`);
    assert.match(await editor.evaluate('info jit', 'repl'), /: regions: +[1-9]/);

    await editor.ask('continue', { threadId: 1 });
    await editor.breakAt('forever.asm', 'CLI');
    assert.equal((await editor.stopped()).line, 7);
    await editor.breakAt('forever.asm');
    await editor.assign(['Operands', 'FLAG'], '1');
    await editor.ask('continue', { threadId: 1 });
    while (!editor.output.stdout.includes('WAITING')) {
        await editor.waitForEvent('output');
    }
    assert.equal((await editor.go('pause')).line, editor.line('forever.asm', 'STIMER'));
});

test('a pause waits for a sort that the program has called, and does not spoil it', async t => {
    const numbers = Array.from({ length: 200_000 }, (_, number) => `${100_000 + number}\n`);
    const editor = new Editor(t, { 'sysin.txt': ' SORT FIELDS=(1,6,CH,D)\n', 'sorts.asm': `\
SORTS    CSECT
         USING SORTS,12
         LR    12,15
         LR    11,14
         LINK  EP=SORT,PARAM=(NOPARM),VL=1
         STIMER WAIT,BINTVL=HOUR
         BR    11
NOPARM   DC    H'0'
HOUR     DC    F'360000'
         END
` });
    execFileSync('mkfifo', [editor.path('in.fifo')]);
    await editor.load('sorts.asm', { args: ['--dd', 'SORTIN=in.fifo,text,lrecl=6', '--dd', 'SORTOUT=out.txt',
        '--dd', 'SYSIN=sysin.txt', '--dd', 'SYSOUT=dummy'] });
    await editor.ask('configurationDone');
    // The pipe holds less than the first half, so the sort is under way once that has been written.
    const pipe = await fs.open(editor.path('in.fifo'), 'w');
    await pipe.writeFile(numbers.slice(0, 100_000).join(''));
    const paused = editor.go('pause');
    await pipe.writeFile(numbers.slice(100_000).join(''));
    await pipe.close();
    await paused;
    assert.equal(await fs.readFile(editor.path('out.txt'), 'utf8'), numbers.reverse().join(''));
});

test('tasks are threads, each with its own stack and registers', async t => {
    const editor = new Editor(t, { 'tasks.asm': `\
TASKS    CSECT
         USING TASKS,12
         LR    12,15
         LR    11,14
         LA    1,SUB
         IDENTIFY EP=SUB,ENTRY=(1)
         LA    5,11
         ATTACH EP=SUB,ECB=ECB
         ST    1,TCB
         WAIT  ECB=ECB
         DETACH TCB
         LR    15,5
         BR    11
SUB      LA    5,22
INSIDE   SR    15,15
         BR    14
ECB      DC    F'0'
TCB      DC    A(0)
         END
` });
    await editor.load('tasks.asm', { args: ['--clock', '2020-01-01'] });
    await editor.breakAt('tasks.asm', 'INSIDE');
    assert.equal((await editor.go()).threadId, 2);
    const { threads } = await editor.ask('threads');
    assert.match(threads[0].name, /^Task 1 \(TASKS\) waits for the ECB at TASKS\+/);
    assert.deepEqual(threads[1], { id: 2, name: 'Task 2 (SUB)' });
    assert.equal(await editor.evaluate('R5'), "X'00000016' 22");

    const [waiting] = (await editor.ask('stackTrace', { threadId: 1 })).stackFrames;
    assert.equal(waiting.line, editor.line('tasks.asm', 'WAIT'));
    editor.frameId = waiting.id;
    assert.equal((await editor.values('Registers')).R5, "X'0000000B' 11");
    await editor.assign(['Registers', 'R5'], '33');
    const stop = await editor.go('next');
    assert.deepEqual([stop.threadId, stop.line], [2, editor.line('tasks.asm', 'INSIDE') + 1]);
    assert.equal(await editor.finish('continue'), 33);
});

test('a deck is shown as a listing, in which one can step, set breakpoints and mend an operand', async t => {
    const editor = new Editor(t, PAYROLL);
    execFileSync(DECKHAND, ['asm', 'payroll.asm'], { cwd: editor.directory });
    await editor.load('payroll.obj', { args: ['--dd', 'STAFF=staff.txt'] });
    const { frames: [top], line } = await editor.go();
    const source = top.source ?? {};
    const lines = (await editor.ask('source', { sourceReference: source.sourceReference })).content.split('\n');
    assert.match(lines[line - 1], /^PAYROLL\+000068 +FC52C0D8C0DE +MP 216\(6,12\),222\(3,12\)/);
    assert.deepEqual((await editor.ask('scopes', { frameId: top.id })).scopes.map(
        (/** @type {{name: string}} */ scope) => scope.name), ['Operands', 'Registers', 'Data sets']);

    await editor.assign(['Operands', 'Operand 2'], '1100');
    const stop = await editor.go('next');
    assert.deepEqual([stop.frames[0].source, stop.line], [source, line + 1]);
    await editor.ask('setBreakpoints', { source, breakpoints: [{ line: line - 2 }] });
    assert.equal((await editor.go('continue')).frames[0].name, 'PAYROLL+00005C');
    assert.equal(await editor.finish('continue'), 0);
    assert.equal(editor.output.stdout, 'TOTAL PAY  1603.00\n');
});

test('disassembly has just as many lines as are asked for, before an address too and where storage ends', async t => {
    const editor = new Editor(t, PAYROLL);
    await editor.load('payroll.asm', { args: ['--dd', 'STAFF=staff.txt'] });
    const memoryReference = (await editor.go()).frames[0].instructionPointerReference;
    /** @returns {Promise<import('@vscode/debugprotocol').DebugProtocol.DisassembledInstruction[]>} */
    const disassemble = async (/** @type {object} */ args) =>
        (await editor.ask('disassemble', { memoryReference, ...args })).instructions;

    const near = await disassemble({ instructionOffset: -2, instructionCount: 6 });
    assert.deepEqual(near.map(each => each.instruction.split(' ')[0]), ['PACK', 'PACK', 'MP', 'AP', 'BR', 'DC']);
    assert.deepEqual([near[0].symbol, near[0].line, near[0].location?.path],
        ['ADDPAY', 21, editor.path('payroll.asm')]);
    assert.deepEqual([near[2].address, near[2].instructionBytes], [memoryReference, 'FC52C0D8C0DE']);

    const far = await disassemble({ instructionOffset: -400, instructionCount: 800 });
    assert.deepEqual([far.length, far[400].address], [800, memoryReference]);
    const beyond = await disassemble({ memoryReference: '0x7FFFFFF8', instructionCount: 3 });
    assert.deepEqual(beyond.map(each => each.presentationHint), ['invalid', 'invalid', 'invalid']);
});

const JOB = {
    'modules/payroll.asm': PAYROLL['payroll.asm'],
    'pay.jcl': `\
//PAY      JOB
//FIRST    EXEC PGM=PAYROLL
//STAFF    DD *,LRECL=24
ADAMS           040 1250
//ORDER    EXEC PGM=SORT
//SYSOUT   DD DUMMY
//SYSIN    DD *
 SORT FIELDS=(1,16,CH,A)
//SORTIN   DD *,LRECL=24
CLARK           038
BAKER           035 1400
//SORTOUT  DD DSN=&&SORTED,DISP=(NEW,PASS)
//SECOND   EXEC PGM=PAYROLL
//STAFF    DD DSN=&&SORTED,DISP=(OLD,DELETE)
`,
};

test('the breakpoints of a job hold in every step, and an abend can be mended in one', async t => {
    const editor = new Editor(t, JOB);
    await editor.load('pay.jcl', { args: ['--lib', 'modules'] });
    await editor.breakAt('modules/payroll.asm', 'WTO');
    await editor.go();
    assert.equal(await editor.evaluate('TOTAL'), "PL4'50000' X'0050000C'");
    assert.equal((await editor.go('continue')).reason, 'exception');
    await editor.assign(['Fields', 'PRICE'], '1100');
    assert.equal((await editor.go('continue')).reason, 'breakpoint');
    assert.equal(await editor.finish('continue'), 0);
    assert.equal(editor.output.stdout, 'TOTAL PAY   500.00\nTOTAL PAY   908.00\n');
    assert.match(editor.output.stderr, /FIRST[^]*ORDER[^]*SECOND/);
});

test('"step" chooses the one step to debug, and quitting there stops the job', async t => {
    const editor = new Editor(t, JOB);
    await editor.load('pay.jcl', { args: ['--lib', 'modules'], step: 'SECOND', stopOnEntry: true });
    await editor.breakAt('modules/payroll.asm', 'MP');
    assert.equal((await editor.go()).reason, 'entry');
    await editor.go('continue');
    assert.match(await editor.evaluate('NAME'), /^CL16'BAKER/);
    assert.equal(await editor.finish('terminate'), 255);
    assert.equal(editor.output.stdout, 'TOTAL PAY   500.00\n');
});

test('an abend that is left alone ends its step, and a Linux program is a step like any other', async t => {
    const editor = new Editor(t, { ...JOB, 'linux/GREET': '#!/bin/sh\necho HELLO\n', 'even.jcl': `\
//EVEN     JOB
//BAD      EXEC PGM=PAYROLL
//STAFF    DD *,LRECL=24
CLARK           038
//AFTER    EXEC PGM=GREET,COND=EVEN
//SYSOUT   DD SYSOUT=*
` });
    await fs.chmod(editor.path('linux/GREET'), 0o755);
    await editor.load('even.jcl', { args: ['--lib', 'modules', '--native', 'linux'] });
    assert.equal((await editor.go()).reason, 'exception');
    assert.equal(await editor.finish('continue'), 254);
    assert.equal(editor.output.stdout, 'HELLO\n');
});

test('a JCL error and an unknown step fail the launch', async t => {
    const editor = new Editor(t, { ...JOB, 'bad.jcl': '//BAD      JOB\n//ONE      EXEC PGM=IEFBR14,COLOUR=RED\n' });
    await assert.rejects(editor.load('bad.jcl'), /bad.jcl:2:.*COLOUR/);
    await assert.rejects(editor.load('pay.jcl', { step: 'THIRD' }), /THIRD/);
});
