// What the extension learns from a source: its language, its data sets, and the expression under the pointer.

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';

import { expressionAt } from '../../editor/vscode/src/cards.js';
import { chooseDataSets } from '../../editor/vscode/src/data_sets.js';
import { findExecutable } from '../../editor/vscode/src/executable.js';
import { recognise } from '../../editor/vscode/src/recognition.js';

/** @param {string} name */
function projectFile(name) {
    return readFileSync(new URL(`../../${name}`, import.meta.url), 'utf8');
}

test('source, macros and jobs are recognised by their content', () => {
    assert.equal(recognise(projectFile('docs/s0c7/payroll.asm')), 'hlasm');
    assert.equal(recognise(' macro\r\n&l twice &r\r\n&l ar &r,&r\r\n mend\r\n'), 'hlasm');
    assert.equal(recognise('NAME     DS    CL16\nPAY      DS    PL6\n'), 'hlasm');
    assert.equal(recognise('//* NIGHTLY\n//PAY      JOB (1),CLASS=A\n//SYSIN DD *\nA CSECT\n DC F\n DS F\n'), 'jcl');
});

test('data, prose, C and COBOL are not', () => {
    for (const text of [
        '', projectFile('docs/s0c7/staff.txt'), projectFile('docs/assembler.md'), '// A DD comment\nint main(void);\n',
        '       01  PAY-RECORD.\n           05  NAME  PIC X(16).\n',
    ])
        assert.equal(recognise(text), undefined);
});

test('an input DD gets the one file of its name', () => {
    const source = projectFile('docs/s0c7/payroll.asm');
    assert.deepEqual(chooseDataSets(source, ['notes.txt', 'staff.txt']), [{ ddname: 'STAFF', path: 'staff.txt' }]);
    assert.deepEqual(chooseDataSets(source, ['staff.txt', 'STAFF.dat']), []);
    assert.deepEqual(chooseDataSets(source, ['staff.txt,mod']), []);
});

test('no file is chosen for a DD that may be written', () => {
    const source = [
        'OUT      DCB   DSORG=PS,'.padEnd(71) + 'X',
        '               DDNAME=REPORT,MACRF=(PM)',
        'UPDATE   DCB   DDNAME=MASTER,MACRF=(GL,PL)',
        'FIRST    DCB   DDNAME=WORK,MACRF=PM',
        'SECOND   DCB   DDNAME=WORK,MACRF=GM',
        'ODD      DCB   DDNAME=LOG,MACRF=R',
        '         OPEN  (SECOND,,ODD,(OUTPUT))',
        'CHANNEL  DCB   DDNAME=TAPE,MACRF=E',
        '*OLD     DCB   DDNAME=OLD,MACRF=GM',
    ].join('\n');
    assert.deepEqual(chooseDataSets(source, ['report.txt', 'master', 'work', 'log', 'tape', 'old']),
        [{ ddname: 'REPORT', path: '-' }]);
});

test('the pointer picks a symbol with its attribute and its subscripts', () => {
    const line = "&X       SETA  L'PAY#+&ROW(&I+1)+N'&LIST+X'FF'";
    const picked = ['X ', 'AY#', 'ROW', 'I+1', 'LIST', "X'"].map((part) => {
        const range = expressionAt(line, line.indexOf(part));
        return range && line.slice(range.start, range.end);
    });
    assert.deepEqual(picked, ['&X', "L'PAY#", '&ROW(&I+1)', '&I', "N'&LIST", undefined]);
});

test('the executable is found on the search path or by its own, or the message says what to do', () => {
    const [directory, name] = [path.dirname(process.execPath), path.basename(process.execPath)];
    assert.equal(findExecutable(name, `/nowhere:${directory}`, undefined), process.execPath);
    assert.equal(findExecutable(`./${name}`, '', directory), process.execPath);
    assert.throws(() => findExecutable('deckhand', '/nowhere', undefined), /not found on the PATH.*deckhand\.path/);
    assert.throws(() => findExecutable(directory, '', undefined), /deckhand\.path names .*no executable/);
});
