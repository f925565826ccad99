// The TextMate grammar of assembler source.
//
// Each rule that can reach column 72 includes `tail`, which takes the rest of the card. After a mark it also takes the
// line break and the next card's indentation, so the rule around it goes on as if there had been no break. No other
// pattern may take the character in column 72.

import { ATTRIBUTE, MARK_COLUMN, OPERATIONS_WITH_EXPRESSIONS, RESUME_COLUMN } from '../src/cards.js';

const AT_MARK = `(?<=^.{${MARK_COLUMN}})`;

/**
 * Returns a pattern for one character of a class, in any column but 72.
 * @param {string} characters
 */
function one(characters) {
    return `(?:(?<!^.{${MARK_COLUMN}})${characters})`;
}

const BLANK = one('[ \\t]');
const WORD = `${one('\\S')}+`;
const SYMBOL = `${one('[A-Za-z@#$_]')}${one('[\\w@#$]')}*`;
const REGISTER = `(?i:R)(?:${one('1')}${one('[0-5]')}|${one('\\d')})(?!${one('[\\w@#$]')})`;

/** A statement ends with its line. If a mark is followed by no continuation, it ends as the next line begins. */
const STATEMENT_END = '$|^';

const CONDITIONAL = [
    'ACALL', 'AELSE', 'AEND', 'AENTRY', 'AEXIT', 'AINSERT', 'AREAD', 'AWHEN', 'COPY', 'GBLA', 'GBLB', 'GBLC', 'LCLA',
    'LCLB', 'LCLC', 'MHELP', 'MNOTE', 'SETAF', 'SETCF',
];
const CONDITIONAL_WITHOUT_OPERANDS = ['ANOP', 'MACRO', 'MEND', 'MEXIT'];
const DIRECTIVES = [
    'ACONTROL', 'ADATA', 'ALIAS', 'AMODE', 'CATTR', 'CCW', 'CCW0', 'CCW1', 'CNOP', 'DC', 'DROP', 'DS', 'DXD', 'END',
    'ENTRY', 'EQU', 'EXITCTL', 'EXTRN', 'ICTL', 'ISEQ', 'OPSYN', 'ORG', 'POP', 'PRINT', 'PUNCH', 'PUSH', 'RMODE',
    'SPACE', 'START', 'TITLE', 'USING', 'WXTRN', 'XATTR',
];
const DIRECTIVES_WITHOUT_OPERANDS = ['COM', 'CSECT', 'CXD', 'DSECT', 'EJECT', 'LOCTR', 'LTORG', 'REPRO', 'RSECT'];

/**
 * Returns the rule for a kind of statement.
 * @param {string[] | undefined} operations Without a list, the rule takes any operation.
 * @param {string} scope
 * @param {string} operands This names the rule for all that follows the operation.
 */
function statement(operations, scope, operands) {
    const operation = operations ? `(?i:${operations.join('|')})(?!\\S)` : WORD;
    return {
        begin: `^(${WORD})?${BLANK}+(${operation})${BLANK}*`,
        beginCaptures: {
            1: { patterns: [{ include: '#name' }] },
            2: { name: `${scope}.hlasm`, patterns: [{ include: '#variable' }] },
        },
        end: STATEMENT_END,
        patterns: [{ include: '#tail' }, { include: operands }],
    };
}

const SEQUENCE_FIELD = { name: 'comment.sequence-field.hlasm' };

export default {
    name: 'HLASM',
    scopeName: 'source.hlasm',
    patterns: [
        { match: '^\\*(?i:PROCESS) .*', name: 'keyword.control.directive.hlasm' },
        { match: '^\\.?\\*.*', name: 'comment.line.hlasm' },
        statement(OPERATIONS_WITH_EXPRESSIONS, 'keyword.control', '#expressions'),
        statement(CONDITIONAL, 'keyword.control', '#operands'),
        statement(CONDITIONAL_WITHOUT_OPERANDS, 'keyword.control', '#remark'),
        statement(DIRECTIVES, 'storage.type', '#operands'),
        statement(DIRECTIVES_WITHOUT_OPERANDS, 'storage.type', '#remark'),
        statement(undefined, 'support.function.operation', '#operands'),
        { match: `^${WORD}`, captures: { 0: { patterns: [{ include: '#name' }] } } },
        { include: '#tail' },
    ],
    repository: {
        tail: {
            patterns: [
                { match: `${AT_MARK} (.*)`, captures: { 1: SEQUENCE_FIELD } },
                {
                    begin: `${AT_MARK}(\\S)(.*)`,
                    beginCaptures: { 1: { name: 'keyword.control.continuation.hlasm' }, 2: SEQUENCE_FIELD },
                    end: `^(?: {${RESUME_COLUMN}})?`,
                },
            ],
        },
        name: {
            patterns: [
                { match: `^\\.${SYMBOL}`, name: 'entity.name.label.sequence.hlasm' },
                { include: '#variable' },
                { match: SYMBOL, name: 'entity.name.type.label.hlasm' },
            ],
        },
        variable: { match: `(?<!&)&${SYMBOL}`, name: 'variable.parameter.hlasm' },
        remark: {
            begin: one('.'),
            end: STATEMENT_END,
            name: 'comment.remark.hlasm',
            patterns: [{ include: '#tail' }],
        },
        operands: {
            patterns: [
                // After a comma, the remark ends with the card and the operands go on.
                { match: `(?<=,)${BLANK}${one('.')}*`, name: 'comment.remark.hlasm' },
                { begin: BLANK, end: STATEMENT_END, patterns: [{ include: '#tail' }, { include: '#remark' }] },
                { include: '#terms' },
            ],
        },
        expressions: { patterns: [{ include: '#parentheses' }, { include: '#operands' }] },
        parentheses: {
            begin: '\\(',
            end: `${one('\\)')}|${STATEMENT_END}`,
            patterns: [
                { include: '#tail' },
                { include: '#parentheses' },
                {
                    match: '(?<![\\w@#$&])(?i:EQ|NE|LT|LE|GT|GE|AND|OR|XOR|NOT|SLA|SLL|SRA|SRL)(?![\\w@#$])',
                    name: 'keyword.operator.expression.hlasm',
                },
                { include: '#terms' },
            ],
        },
        terms: {
            patterns: [
                { match: `(?i:${ATTRIBUTE})`, name: 'keyword.operator.expression.attribute.hlasm' },
                { include: '#string' },
                { include: '#variable' },
                { match: `(?<![\\w@#$'])\\.${SYMBOL}`, name: 'entity.name.label.sequence.hlasm' },
                { match: `(?i:[A-Z]{1,2}?(?:L\\d+)?)(?=${one("'")})`, name: 'storage.type.constant.hlasm' },
                { match: `${SYMBOL}(?==)`, name: 'entity.other.attribute-name.hlasm' },
                { match: REGISTER, name: 'variable.language.register.hlasm' },
                { match: SYMBOL, name: 'variable.other.hlasm' },
                { match: `${one('\\d')}+`, name: 'constant.numeric.hlasm' },
            ],
        },
        string: {
            begin: "'",
            end: `${one("'")}|${STATEMENT_END}`,
            name: 'string.quoted.single.hlasm',
            patterns: [
                { include: '#tail' },
                { match: `&${one('&')}`, name: 'constant.character.escape.hlasm' },
                // The subscript of a variable symbol may have an attribute in it, as in '&LIST(N'&LIST)'.
                { match: "\\((?i:[KNL])'(?=&)" },
                { include: '#variable' },
            ],
        },
    },
};
