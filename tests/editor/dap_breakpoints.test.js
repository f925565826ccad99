// Breakpoints of every kind, with their conditions, hit counts and log messages.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { Editor } from './debug_client.js';

// R3 counts from 1 to 10, and SUM adds it up. The COPY member is assembled twice, and SUB is fetched twice.
const FILES = {
    'main.asm': `\
MAIN     CSECT
         USING MAIN,12
         LR    12,15
         LR    11,14
         SR    3,3
* The loop begins here.
LOOP     DS    0H
         LA    3,1(,3)
         CVD   3,WORK
ADD      AP    SUM,WORK
         CHI   3,10
         BL    LOOP
         WTO   'SUMMED'
         COPY  BUMP
         COPY  BUMP
         LINK  EP=SUB
         LINK  EP=SUB
LAST     SR    15,15
         BR    11
WORK     DS    D
SUM      DC    PL3'0'
WORD     DC    CL4'A B'
         END
`,
    'members/bump.cpy': '* This adds one to R4.\n         LA    4,1(,4)\n         LTR   4,4\n',
    'modules/sub.asm': 'SUB      CSECT\nINSIDE   LA    15,0\n         BR    14\n         END\n',
};

/** @param {import('node:test').TestContext} t */
async function load(t, attributes = {}) {
    const editor = new Editor(t, FILES);
    await editor.load('main.asm', { args: ['-I', 'members', '--lib', 'modules'], ...attributes });
    return editor;
}

/**
 * Runs the program to its end, and returns what R3 is at each stop.
 * @param {Editor} editor
 */
async function countsAtStops(editor) {
    const counts = [];
    await editor.ask('configurationDone');
    while ((await editor.take('stopped', 'terminated')).event === 'stopped') {
        counts.push(Number((await editor.evaluate('R3')).split(' ')[1]));
        await editor.ask('continue', { threadId: 1 });
    }
    return counts;
}

test('a breakpoint moves on to the next instruction, or says why it cannot be set', async t => {
    const editor = await load(t);
    const set = await editor.breakAt('main.asm', 'The loop begins', 'WORK     DS',
        { at: 'ADD', condition: 'R3 ==' }, { at: 'CHI', hitCondition: 'often' });
    assert.deepEqual(set.map(each => each.verified), [true, false, false, false]);
    assert.equal(set[0].line, editor.line('main.asm', 'LA    3'));
    assert.match(set[1].message ?? '', /no instruction at or after line 20/);
    assert.match(set[2].message ?? '', /a place or a value is missing/);
    assert.match(set[3].message ?? '', /'often' is not a hit count/);
    const stop = await editor.go();
    assert.deepEqual([stop.reason, stop.line, stop.hitBreakpointIds], ['breakpoint', set[0].line, [set[0].id]]);
    await editor.breakAt('main.asm');
    assert.equal(await editor.finish('continue'), 0);
});

/** @type {[object, number[]][]} */
const filters = [
    [{ condition: 'SUM > 30' }, [9, 10]],
    [{ hitCondition: '3' }, [3]],
    [{ hitCondition: '>= 9' }, [9, 10]],
    [{ hitCondition: '<3' }, [1, 2]],
    [{ hitCondition: '%4' }, [4, 8]],
    [{ condition: 'R3 % 2 == 1', hitCondition: '==3' }, [5]],
];
for (const [filter, expected] of filters) {
    test(`${JSON.stringify(filter)} chooses the hits that stop`, async t => {
        const editor = await load(t);
        await editor.breakAt('main.asm', { at: 'ADD', ...filter });
        assert.deepEqual(await countsAtStops(editor), expected);
    });
}

test('a breakpoint keeps its hits when another is added beside it', async t => {
    const editor = await load(t);
    const fourth = { at: 'ADD', hitCondition: '4' };
    await editor.breakAt('main.asm', fourth, { at: 'CHI', condition: 'R3 == 2' });
    await editor.go();
    await editor.breakAt('main.asm', 'LAST', fourth);
    await editor.go('continue');
    assert.equal(await editor.evaluate('R3'), "X'00000004' 4");
});

test("log messages come in order with the program's output, and do not end a step", async t => {
    const editor = await load(t);
    await editor.breakAt('main.asm', { at: 'CHI', hitCondition: '>8', logMessage: '{R3}: {SUM} [{WORD}] {NONE} {' },
        { at: 'LINK', hitCondition: '1' });
    await editor.breakAt('members/bump.cpy', { at: 'LTR', logMessage: 'R4 is {R4}' });
    await editor.breakAt('modules/sub.asm', { at: 'INSIDE', logMessage: 'inside' });
    const { line } = await editor.go();
    assert.equal((await editor.go('next')).line, line + 1);
    const none = '<nothing in storage is named NONE>';
    assert.equal(editor.output.all,
        `9: 45 [A B ] ${none} {\n10: 55 [A B ] ${none} {\nSUMMED\nR4 is 1\nR4 is 2\ninside\n`);
});

test('a line of a COPY member stops in each of its copies', async t => {
    const editor = await load(t);
    await editor.breakAt('members/bump.cpy', 'This adds');
    for (const [command, r4] of [['configurationDone', 0], ['continue', 1]]) {
        const { frames } = await editor.go(String(command));
        assert.deepEqual([frames[0].source?.path, frames[0].line], [editor.path('members/bump.cpy'), 2]);
        assert.equal(await editor.evaluate('R4'), `X'0000000${r4}' ${r4}`);
    }
    assert.equal(await editor.finish('continue'), 0);
});

test('breakpoints by line and by name wait for their module, and are hit once at each call', async t => {
    const editor = await load(t);
    const [byLine] = await editor.breakAt('modules/sub.asm', 'BR');
    const [byName] = (await editor.ask('setFunctionBreakpoints', { breakpoints: [{ name: 'inside' }] })).breakpoints;
    assert.deepEqual([byLine.reason, byName.reason], ['pending', 'pending']);
    for (const command of ['configurationDone', 'continue']) {
        const stop = await editor.go(command);
        assert.deepEqual([stop.reason, stop.line, stop.hitBreakpointIds], ['function breakpoint', 2, [byName.id]]);
        assert.deepEqual(stop.frames.map(frame => frame.source?.name), ['sub.asm', 'main.asm']);
        assert.deepEqual((await editor.go('continue')).hitBreakpointIds, [byLine.id]);
    }
    for (const [id, line] of [[byLine.id, 3], [byName.id, 2]]) {
        const { breakpoint } = (await editor.take('breakpoint')).body;
        assert.deepEqual([breakpoint.id, breakpoint.verified, breakpoint.line], [id, true, line]);
    }
    assert.equal(await editor.finish('continue'), 0);
});

test('a breakpoint that is set between two calls of its module is hit in the second', async t => {
    const editor = await load(t);
    await editor.breakAt('main.asm', 'LINK');
    await editor.go();
    await editor.go('next');
    await editor.breakAt('modules/sub.asm', 'INSIDE');
    assert.equal((await editor.go('continue')).frames[0].source?.name, 'sub.asm');
});

test('a breakpoint on an address', async t => {
    const editor = await load(t, { stopOnEntry: true });
    const instructionReference = (await editor.go()).frames[0].instructionPointerReference;
    const { breakpoints } = await editor.ask('setInstructionBreakpoints', {
        breakpoints: [{ instructionReference, offset: 10, condition: 'R3 == 7' }, { instructionReference, offset: 1 }],
    });
    assert.match(breakpoints[1].message, /is odd/);
    const stop = await editor.go('continue');
    assert.deepEqual([stop.reason, stop.line], ['instruction breakpoint', editor.line('main.asm', 'CVD')]);
    assert.equal(await editor.evaluate('SUM'), "PL3'21' X'00021C'");
});

test('data breakpoints stop behind a change to a field or a register', async t => {
    const editor = await load(t, { stopOnEntry: true });
    await editor.go();
    const ids = [];
    for (const [scope, name] of [['Fields', 'SUM'], ['Registers', 'R4']]) {
        const variablesReference = await editor.reference([scope]);
        ids.push((await editor.ask('dataBreakpointInfo', { variablesReference, name })).dataId);
    }
    const { breakpoints } = await editor.ask('setDataBreakpoints', { breakpoints: [
        { dataId: ids[0], condition: 'SUM > 50' }, { dataId: ids[1], hitCondition: '2' },
        { dataId: ids[0], accessType: 'read' }] });
    assert.match(breakpoints[2].message, /not when it is read/);

    const stop = await editor.go('continue');
    assert.deepEqual([stop.reason, stop.line, stop.hitBreakpointIds],
        ['data breakpoint', editor.line('main.asm', 'CHI'), [breakpoints[0].id]]);
    assert.match(editor.output.console, /SUM\n +Old value: PL3'45'.*\n +New value: PL3'55'.*\n +Changed by .*\(ADD/);
    await editor.go('continue');
    assert.equal(await editor.evaluate('R4'), "X'00000002' 2");
    assert.equal((await editor.ask('dataBreakpointInfo', { name: 'NONE' })).dataId, null);
});

test('a data breakpoint on a range of bytes sees no change beside it', async t => {
    const editor = await load(t, { stopOnEntry: true });
    await editor.go();
    const { memoryReference } = await editor.ask('evaluate', { expression: 'WORK' });
    // The seventh byte of WORK holds the tens.
    const name = `0x${(Number(memoryReference) + 5).toString(16)}`;
    const { dataId } = await editor.ask('dataBreakpointInfo', { name, asAddress: true, bytes: 2 });
    await editor.ask('setDataBreakpoints', { breakpoints: [{ dataId }] });
    await editor.go('continue');
    assert.equal(await editor.evaluate('PL8(WORK)'), "PL8'10' X'000000000000010C'");
});

test('the exception filters stop at an abend that the program catches, and at an SVC', async t => {
    const editor = new Editor(t, { 'retry.asm': `\
RETRY    CSECT
         USING RETRY,12
         LR    12,15
         LR    11,14
         ESPIE SET,HANDLER,(9)
         SR    2,2
         DR    4,2
         WTO   'BEHIND'
         LA    15,7
         BR    11
HANDLER  BR    14
         END
` });
    await editor.load('retry.asm');
    await editor.ask('setExceptionBreakpoints', { filters: ['caught'] });
    assert.equal((await editor.go()).line, editor.line('retry.asm', 'DR'));
    const info = await editor.ask('exceptionInfo', { threadId: 1 });
    assert.deepEqual([info.exceptionId, info.breakMode], ['S0C9', 'always']);
    await editor.ask('setExceptionBreakpoints', { filters: ['svc'] });
    assert.equal((await editor.go('continue')).line, editor.line('retry.asm', 'WTO'));
    assert.match(editor.output.console, /SVC 35 \(WTO/);
    assert.equal(await editor.finish('continue'), 7);
});
