// Types into a model of the editor, which applies the extension's mending after each key. In the texts here, ^ is the
// cursor. The expected cards follow "Continuation lines" in the HLASM Language Reference, and its like for JCL.

import assert from 'node:assert/strict';
import { test } from 'node:test';

import { statementsOf } from '../../editor/vscode/src/cards.js';
import { blanksToNextField, mend } from '../../editor/vscode/src/continuation.js';

const INDENT = ' '.repeat(15);

/**
 * Returns a card with its tail in column 72.
 * @param {string} text
 * @param {string} tail
 */
function card(text, tail) {
    return text.padEnd(text.includes('^') ? 72 : 71) + tail;
}

/**
 * @param {string[]} lines
 * @param {{line: number, column: number}} place
 */
function offsetOf(lines, { line, column }) {
    return lines.slice(0, line).join('').length + line + column;
}

/**
 * Presses keys, and then mends once. \b is Backspace, and Enter carries the line's indentation on as the editor does.
 * @param {'hlasm' | 'jcl'} language
 * @param {string} marked
 * @param {string} keys
 */
function press(language, marked, keys) {
    const [head, rest] = marked.split('^');
    let typed = head;
    for (const key of keys) {
        const indentation = key === '\n' ? /^ */.exec(typed.slice(typed.lastIndexOf('\n') + 1))?.[0] : '';
        typed = key === '\b' ? typed.slice(0, -1) : typed + key + indentation;
    }
    let text = typed + rest;
    let cursor = typed.length;
    const lines = text.split('\n');
    const mending = mend(language, (head + rest).split('\n'), lines, [head.split('\n').length - 1]);
    const edits = mending.edits.map((edit) =>
        ({ start: offsetOf(lines, edit.start), end: offsetOf(lines, edit.end), text: edit.text }));
    let limit = Infinity;
    for (const edit of edits.sort((a, b) => b.start - a.start || b.end - a.end)) {
        assert.ok(edit.end <= limit, 'edits overlap');
        limit = edit.start;
        text = text.slice(0, edit.start) + edit.text + text.slice(edit.end);
        if (edit.end <= cursor)
            cursor += edit.text.length - (edit.end - edit.start);
        else if (edit.start < cursor)
            cursor = edit.start;
    }
    if (mending.cursor && keys.endsWith('\n'))
        cursor = offsetOf(text.split('\n'), mending.cursor);
    return `${text.slice(0, cursor)}^${text.slice(cursor)}`;
}

/**
 * @param {string[]} lines
 * @param {string} keys
 * @param {'hlasm' | 'jcl'} language
 */
function type(lines, keys, language = 'hlasm') {
    return [...keys].reduce((text, key) => press(language, text, key), lines.join('\n')).split('\n');
}

/** @param {string[]} lines */
function operandsOf(lines) {
    return statementsOf(lines.join('\n').replace('^', '')).map((statement) => statement.operands);
}

test('the mark stays in column 72 while text is typed and deleted', () => {
    const next = `${INDENT}LRECL=80`;
    assert.deepEqual(type([card('IN       DCB   DDNAME=IN^,', 'X'), next], 'PUT'),
        [card('IN       DCB   DDNAME=INPUT^,', 'X'), next]);
    assert.deepEqual(type([card('IN       DCB   DDNAME=INPUT^,', '+00000010'), next], '\b\b\b'),
        [card('IN       DCB   DDNAME=IN^,', '+00000010'), next]);
});

test('a sequence number stays in its field, on a comment too', () => {
    assert.deepEqual(type([card('         LA    1,A^', ' PAY00010')], 'BC'),
        [card('         LA    1,ABC^', ' PAY00010')]);
    assert.deepEqual(type([card('* IT^', ' 00000020')], "'S"), [card("* IT'S^", ' 00000020')]);
});

test('keys that come before the mending are mended together', () => {
    const text = [card('         CALL  SUB,(A^),', 'X'), `${INDENT}VL`].join('\n');
    assert.equal(press('hlasm', text, ',B,C'), [card('         CALL  SUB,(A,B,C^),', 'X'), `${INDENT}VL`].join('\n'));
    assert.deepEqual(press('hlasm', 'NAME     MSG   A^', ',\nBC').split('\n'),
        [card('NAME     MSG   A,', 'X'), `${INDENT}BC^`]);
});

test('a string that outgrows column 71 goes on in column 16', () => {
    const words = 'THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG, '.repeat(3);
    const whole = `         DC    C'${words}'`;
    assert.deepEqual(type(['         DC    ^'], `C'${words}'`),
        [`${whole.slice(0, 71)}X`, `${INDENT}${whole.slice(71, 127)}X`, `${INDENT}${whole.slice(127)}^`]);
});

test('a continued string flows from card to card, and gains no blanks', () => {
    const lines = [`         DC    C'^${'A'.repeat(53)} X00000010`, card(`${INDENT}B C'`, ' 00000020')];
    const longer = type(lines, "IT''S ");
    assert.deepEqual(longer,
        [`         DC    C'IT''S ^${'A'.repeat(48)}X00000010`, card(`${INDENT}AAAAA B C'`, ' 00000020')]);
    assert.deepEqual(type(longer, '\b'.repeat(6)), lines);
});

test('a card that is no longer needed goes', () => {
    assert.deepEqual(type([`         DC    C'AB^${'C'.repeat(52)}X`, `${INDENT}D'`, '         END'], '\b\b'),
        [`         DC    C'^${'C'.repeat(52)}D'`, '         END']);
});

test('a string that is being typed between operands leaves the next card alone', () => {
    assert.deepEqual(type([card('         MSG   A,^', 'X'), `${INDENT}LAST`], "'B C',"),
        [card("         MSG   A,'B C',^", 'X'), `${INDENT}LAST`]);
});

test('operands that fill a continued card keep their meaning', () => {
    const more = 'FIELD,'.repeat(20);
    assert.deepEqual(operandsOf(type([card('         MSG   A,^', 'X'), `${INDENT}LAST`], more)), [`A,${more}LAST`]);
});

test('a remark that reaches column 71 moves left, and not to the next card', () => {
    const remark = 'THE FIRST OPERAND                   @L1A';
    assert.deepEqual(type([`         MSG   A^,              ${remark}X`, `${INDENT}B`], 'BC'),
        [`         MSG   ABC^,            ${remark}X`, `${INDENT}B`]);
});

test('a remark on the next card never becomes part of the operands', () => {
    const name = 'N'.repeat(50);
    assert.deepEqual(type([card(`         L     1,A^${name}`, 'X'), `${INDENT}A REMARK`], 'BCD'),
        [`         L     1,ABCD^${name}X`, `${INDENT} A REMARK`]);
});

test('long remarks and comments, a typed mark, tabs and ICTL are left alone', () => {
    for (const [line, keys] of [
        [`         BR    14  ${'WORD '.repeat(10)}^`, 'AND MORE WORDS'],
        [`* ${'WORD '.repeat(13)}^`, 'AND MORE WORDS'],
        [card('         MSG   A,', '').concat('^'), 'X00000010'],
        [`         DC    C'${'A'.repeat(54)}^`, 'X'],
        [`\tDC\tC'${'A'.repeat(64)}^`, 'BBBBBB'],
    ])
        assert.deepEqual(type([line], keys), [line.replace('^', `${keys}^`)]);
    const wide = `         DC    C'${'A'.repeat(54)}`;
    assert.deepEqual(type([' ICTL 1,79', `${wide}^`], 'BB'), [' ICTL 1,79', `${wide}BB^`]);
});

test('Enter behind a comma continues the statement', () => {
    assert.deepEqual(type(['IN       DCB   DDNAME=IN,^'], '\nDSORG=PS,  THE KIND\nMACRF=GM\n'), [
        card('IN       DCB   DDNAME=IN,', 'X'), card(`${INDENT}DSORG=PS,  THE KIND`, 'X'), `${INDENT}MACRF=GM`,
        '         ^',
    ]);
    assert.deepEqual(type(['         MSG   A,^B  REMARK'], '\n'),
        [card('         MSG   A,', 'X'), `${INDENT}^B  REMARK`]);
});

test('Enter within a continued statement adds a card with its mark', () => {
    const expected = [card('         MSG   A,', '+00000010'), card(`${INDENT}B,^`, '+'), `${INDENT}C`];
    assert.deepEqual(type([card('         MSG   A,^', '+00000010'), `${INDENT}C`], '\nB,'), expected);
    assert.deepEqual(type([card('         MSG   A,', '+00000010^'), `${INDENT}C`], '\nB,'), expected);
    assert.deepEqual(type([card('         MSG   A,^B,', '+00000010'), `${INDENT}C`], '\n'),
        expected.with(1, card(`${INDENT}^B,`, '+')));
});

test('Enter behind a typed mark goes to column 16', () => {
    assert.deepEqual(type([card('NAME     MSG', 'X^')], '\n'), [card('NAME     MSG', 'X'), `${INDENT}^`]);
});

test('Enter elsewhere continues nothing, and leaves a sequence number behind', () => {
    assert.deepEqual(type(['NAME     CSECT ,^'], '\n'), ['NAME     CSECT ,', '^']);
    assert.deepEqual(type(['* FIRST A, B,^'], '\n'), ['* FIRST A, B,', '^']);
    assert.deepEqual(type(['         BR    14  FIRST,^'], '\n'), ['         BR    14  FIRST,', '         ^']);
    assert.deepEqual(type([card('         BR    14^', ' 00000010')], '\n'),
        [card('         BR    14', ' 00000010'), '         ^']);
    assert.deepEqual(type([card('^         BR    14', ' 00000010')], '\n'),
        ['', card('^         BR    14', ' 00000010')]);
});

test('JCL goes on behind // and no later than in column 16', () => {
    assert.deepEqual(type(['//IN DD DSN=A.B,^'], '\nDISP=SHR,\nUNIT=SYSDA\n', 'jcl'),
        ['//IN DD DSN=A.B,', '//      DISP=SHR,', '//      UNIT=SYSDA', '^']);
    assert.deepEqual(type([card('//LONGNAME.SYSIN DD DSN=A,^', ' 00000010')], '\n', 'jcl'),
        [card('//LONGNAME.SYSIN DD DSN=A,', ' 00000010'), `${'//'.padEnd(15)}^`]);
    assert.deepEqual(type([card('//IN DD DSN=A^', ' 00000010')], '.B', 'jcl'), [card('//IN DD DSN=A.B^', ' 00000010')]);
    assert.deepEqual(type([' SORT FIELDS=(1,^'], '\n', 'jcl'), [' SORT FIELDS=(1,', ' ^']);
    assert.deepEqual(type(['//* FIRST A,^'], '\n', 'jcl'), ['//* FIRST A,', '^']);
});

test('Tab goes to columns 10, 16, 36 and 72', () => {
    assert.deepEqual([0, 8, 9, 20, 40].map((column) => column + blanksToNextField(column).length + 1),
        [10, 10, 16, 36, 72]);
});
