// Variables, expressions, memory and the debug console.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { Editor, PAYROLL } from './debug_client.js';

const FIELDS = `\
FIELDS   CSECT
         USING FIELDS,12
         LR    12,15
         LR    11,14
         OPEN  (IN,INPUT,OUT,OUTPUT)
         GET   IN
         LA    8,4(,1)
         USING PART,8
         LA    9,COPY
OLD      USING PART,9
         PUT   OUT,COPY
HERE     MVC   OLD.CODE+1(2),CODE
         WTO   'ON'
         PUT   OUT,(8)
         CLOSE (IN,,OUT)
         L     15,LIST
         BR    11
LIST     DC    F'-5'
PRICE    DC    P'12.50'
HALF     DC    H'7'
RATIO    DC    D'0.25'
POINTER  DC    A(HERE)
TABLE    DC    300H'1'
COPY     DC    C'XYZ007'
LINE     DC    40C'-'
IN       DCB   DDNAME=IN,DSORG=PS,MACRF=GL,RECFM=V,LRECL=84
OUT      DCB   DDNAME=OUT,DSORG=PS,MACRF=PM,RECFM=F,LRECL=6
PART     DSECT
CODE     DS    CL3
STOCK    DS    ZL3
         END
`;

/** @param {import('node:test').TestContext} t */
async function stopHere(t) {
    const editor = new Editor(t, { 'fields.asm': FIELDS, 'in.txt': 'ABC012\n' });
    await editor.load('fields.asm', { args: ['--dd', 'IN=in.txt', '--dd', 'OUT=-', '--dd', 'SPARE=in.txt'] });
    await editor.breakAt('fields.asm', 'HERE     MVC');
    await editor.go();
    return editor;
}

test('fields are shown by their types, and each has an expression that gives the same', async t => {
    const editor = await stopHere(t);
    const fields = await editor.values('Fields');
    assert.equal(fields.LIST, "F'-5' X'FFFFFFFB'");
    assert.equal(fields.PRICE, "PL3'12.50' X'01250C'");
    assert.equal(fields.HALF, "H'7' X'0007'");
    assert.equal(fields.RATIO, "D'0.25' X'4040000000000000'");
    assert.match(fields.POINTER, /-> FIELDS\+\w+ \(HERE,/);
    assert.match(fields.LINE, /^CL40'-{40}'/);
    assert.equal(fields.HERE, undefined);
    for (const names of [['Operands'], ['Fields'], ['Fields', 'LINE'], ['DSECTs', 'OLD.PART'], ['Registers']]) {
        for (const { evaluateName, value, name } of await editor.variables(...names)) {
            if (evaluateName && name !== 'TABLE') {
                assert.equal(await editor.evaluate(evaluateName), value, name);
            }
        }
    }
});

test('a table is shown page by page, in a scope and under the pointer', async t => {
    const editor = await stopHere(t);
    await editor.assign(['Fields', 'TABLE', '[299]'], '-2');
    const hovered = await editor.ask('evaluate', { expression: 'table', context: 'hover', frameId: editor.frameId });
    assert.equal(hovered.indexedVariables, 300);
    const { variables } = await editor.ask('variables',
        { variablesReference: hovered.variablesReference, filter: 'indexed', start: 298, count: 100 });
    assert.deepEqual(variables.map((/** @type {{name: string, value: string}} */ each) => [each.name, each.value]),
        [['[298]', "H'1' X'0001'"], ['[299]', "H'-2' X'FFFE'"]]);
});

test('DSECTs lie under their USINGs, and operands are named by them', async t => {
    const editor = await stopHere(t);
    assert.deepEqual(await editor.values('DSECTs', 'PART'), { CODE: "CL3'ABC' X'C1C2C3'", STOCK: "ZL3'12' X'F0F1F2'" });
    assert.equal((await editor.values('DSECTs', 'OLD.PART')).STOCK, "ZL3'7' X'F0F0F7'");
    assert.deepEqual(Object.keys(await editor.values('Operands')), ['CODE+1(2)', 'CODE(2)']);
    await editor.assign(['DSECTs', 'PART', 'STOCK'], 'STOCK + OLD.STOCK');
    assert.equal(await editor.evaluate('STOCK', 'hover'), "ZL3'19' X'F0F1C9'");
    const record = await editor.ask('evaluate', { expression: 'PART(R9)', frameId: editor.frameId });
    const { variables } = await editor.ask('variables', { variablesReference: record.variablesReference });
    assert.equal(variables[0].value, "CL3'XYZ' X'E7E8E9'");
});

test('each DD shows its current record, and one that has been read can be changed', async t => {
    const editor = await stopHere(t);
    const sets = await editor.values('Data sets');
    assert.equal(sets.IN, "CL6'ABC012' X'C1C2C3F0F1F2' (in.txt: record 1 read, 6 bytes)");
    assert.match(sets.OUT, /^CL6'XYZ007' .*record 1 written/);
    assert.equal(sets.SPARE, 'in.txt: not open');
    await assert.rejects(editor.assign(['Data sets', 'OUT'], "C'LATE'"), /not in the program's storage/);
    assert.match(await editor.assign(['Data sets', 'IN'], "C'NEW345'"), /^CL6'NEW345' .*changed since/);
    await editor.assign(['Fields', 'LIST'], '3');
    assert.equal(await editor.finish('continue'), 3);
    assert.equal(editor.output.stdout, 'XYZ007\nON\nNEW345\n');
});

test("a z390 program's DDs show their records too", async t => {
    const editor = new Editor(t, { 'in.txt': 'FIRST\nSECOND\n', 'reads.asm': `\
READS    CSECT
         USING READS,12
         LR    12,15
         OPEN  (IN,(INPUT))
         GET   IN,LINE
         GET   IN,LINE
         DC    H'0'
LINE     DS    CL8
IN       DCB   DDNAME=IN,RECFM=FT,LRECL=8,MACRF=GM
         END
` });
    await editor.load('reads.asm', { args: ['--abi', 'z390', '--dd', 'IN=in.txt'] });
    await editor.go();
    assert.match((await editor.values('Data sets')).IN, /^CL8'SECOND  ' .*\(in.txt: record 2 read, 8 bytes\)$/);
});

test('a VSAM cluster shows the record of its latest GET', async t => {
    const editor = new Editor(t, { 'modules/reads.asm': `\
READS    CSECT
         USING READS,12
         LR    12,15
         OPEN  (PARTS)
         GET   RPL=REQUEST
         DC    H'0'
AREA     DS    CL80
PARTS    ACB   DDNAME=PARTS,MACRF=(KEY,SEQ,IN)
REQUEST  RPL   ACB=PARTS,AREA=AREA,AREALEN=80,OPTCD=(KEY,SEQ)
         END
`, 'catalog/.keep': '', 'parts.jcl': `\
//PARTS    JOB
//LOAD     EXEC PGM=IDCAMS
//SYSPRINT DD DUMMY
//IN       DD *,LRECL=8
001BOLTS
//SYSIN    DD *
  DEFINE CLUSTER (NAME(PARTS) KEYS(3 0) RECORDSIZE(8 8) TRACKS(1))
  REPRO INFILE(IN) OUTDATASET(PARTS)
//READ     EXEC PGM=READS
//PARTS    DD DSN=PARTS,DISP=SHR
` });
    await editor.load('parts.jcl', { args: ['--lib', 'modules', '--catalog', 'catalog'] });
    await editor.go();
    assert.match((await editor.values('Data sets')).PARTS, /^CL8'001BOLTS' .*VSAM request 1, GET, succeeded\)$/);
});

test('a value may be edited as it is shown, and one that does not fit changes nothing', async t => {
    const editor = await stopHere(t);
    const half = ['Fields', 'HALF'];
    assert.equal(await editor.assign(half, "H'9' X'0007'"), "H'9' X'0009'");
    assert.equal(await editor.assign(half, "H'9' X'0100'"), "H'256' X'0100'");
    await assert.rejects(editor.assign(half, "H'1' X'0002'"), /is not expected here/);
    await assert.rejects(editor.assign(half, '70000'), /does not fit/);
    assert.equal(await editor.evaluate('HALF'), "H'256' X'0100'");
    assert.equal(await editor.assign(['Registers', 'R2'], "X'00000000' 12"), "X'0000000C' 12");
    assert.equal(await editor.assign(['Registers', 'CC'], '2'), '2');
    assert.equal(await editor.assign(['Registers', 'Floating-point', 'F2'], 'RATIO'), "D'0.25' X'4040000000000000'");
    assert.equal((await editor.ask('setExpression', { expression: 'COPY+1(2)', value: "C'--'" })).value,
        "X'6060' 24672 C'--'");
    assert.deepEqual((await editor.take('invalidated')).body, { areas: ['variables'] });
});

test('memory is read and written as far as the program has it', async t => {
    const editor = await stopHere(t);
    const { memoryReference } = await editor.ask('evaluate', { expression: 'COPY' });
    for (const count of [0, 1, 2, 3, 4]) {
        assert.equal((await editor.ask('readMemory', { memoryReference, offset: 1, count })).data,
            Buffer.from('E8E9F0F0', 'hex').subarray(0, count).toString('base64'));
    }
    const data = Buffer.from('F9F8', 'hex').toString('base64');
    await editor.ask('writeMemory', { memoryReference, offset: 3, data });
    assert.equal(await editor.evaluate('OLD.STOCK'), "ZL3'987' X'F9F8F7'");
    await assert.rejects(editor.ask('writeMemory', { memoryReference, data: 'a*b' }), /not base64/);

    const nowhere = '0x70000000';
    assert.deepEqual(await editor.ask('readMemory', { memoryReference: nowhere, count: 9000 }),
        { address: nowhere, data: '', unreadableBytes: 9000 });
    await assert.rejects(editor.ask('writeMemory', { memoryReference: nowhere, data: 'AA==' }),
        /no storage at 70000000/);
    await assert.rejects(editor.ask('readMemory', { memoryReference: 'COPY', count: 1 }), /is not an address/);
});

test('the console takes commands and expressions, and completes both', async t => {
    const editor = await stopHere(t);
    assert.equal(await editor.evaluate('print HALF', 'repl'), "HALF = H'7' X'0007'");
    assert.equal(await editor.evaluate('half * 2', 'repl'), "X'0000000E' 14");
    assert.equal(await editor.evaluate('LIST', 'repl'), "F'-5' X'FFFFFFFB'");
    assert.match(await editor.evaluate('list', 'repl'), /HERE +MVC/);
    await assert.rejects(editor.evaluate('prnt HALF', 'repl'), /did you mean 'print'/);
    await assert.rejects(editor.evaluate('HALG', 'repl'), /did you mean HALF/);
    await assert.rejects(editor.evaluate('continue', 'hover'), /nothing in storage is named CONTINUE/);

    const complete = async (/** @type {string} */ text) =>
        (await editor.ask('completions', { text, column: text.length + 1 })).targets;
    assert.deepEqual(await complete('backt'), [{ label: 'backtrace', start: 1, length: 5 }]);
    assert.deepEqual(await complete("p C'\u{1F600}' == rat"), [{ label: 'RATIO', start: 12, length: 3 }]);
});

test("commands that run the program, and the monitor's own points, work together with the editor", async t => {
    const editor = new Editor(t, PAYROLL);
    await editor.load('payroll.asm', { args: ['--dd', 'STAFF=staff.txt'] });
    const [{ id }] = await editor.breakAt('payroll.asm', 'BAL');
    await editor.go();
    const type = (/** @type {string} */ expression) => editor.ask('evaluate', { expression, context: 'repl' });
    await type('step 2');
    await editor.take('continued');
    assert.equal((await editor.stopped()).line, editor.line('payroll.asm', 'PACK  PRICE'));

    await type('delete');
    assert.deepEqual((await editor.take('breakpoint')).body.breakpoint.id, id);
    for (const line of ['break payroll.asm:23 if RATE == C\' \'', 'commands', 'set PRICE = 1100', 'continue', 'end']) {
        await type(line);
    }
    assert.equal(await editor.finish('continue'), 0);
    assert.equal(editor.output.stdout, 'TOTAL PAY  1603.00\n');
});

test('start in the console begins again with the same breakpoints, and quit ends the session', async t => {
    const editor = new Editor(t, PAYROLL);
    await editor.load('payroll.asm', { args: ['--dd', 'STAFF=staff.txt'] });
    await editor.go();
    await editor.breakAt('payroll.asm', 'AP    TOTAL');
    assert.equal((await editor.go('evaluate', { expression: 'start', context: 'repl' })).line, 4);
    await editor.go('continue');
    assert.match(await editor.evaluate('NAME'), /ADAMS/);
    assert.equal(await editor.finish('evaluate', { expression: 'quit', context: 'repl' }), 255);
});
