// The columns of a card, and the fields of an assembler statement. Columns count from 0 here, and from 1 in comments.

/** A statement ends before this column, 72, in which a mark asks for a continuation. */
export const MARK_COLUMN = 71;
/** A continued statement goes on in this column, 16. */
export const RESUME_COLUMN = 15;
export const INDENT = ' '.repeat(RESUME_COLUMN);
/** By custom, the operation begins in this column, 10. */
export const OPERATION_COLUMN = 9;

/** The expressions of these operations may have blanks within parentheses. */
export const OPERATIONS_WITH_EXPRESSIONS = [
    'ACASE', 'ACTR', 'AELSEIF', 'AGO', 'AGOB', 'AIF', 'AIFB', 'ASELECT', 'AUNTIL', 'AWHILE', 'SETA', 'SETB', 'SETC',
];

/** This pattern matches the letter and the apostrophe of L'FIELD or N'&LIST, but not those of the constant D'&X'. */
export const ATTRIBUTE = String.raw`(?<![\w@#$&])(?![DL]'&[\w@#$&.+-]*'(?:[ ,)]|$))[LTKNDISO]'(?=[A-Z@#$_&=*])`;

const ATTRIBUTE_HERE = new RegExp(ATTRIBUTE, 'iy');
const STRING_HERE = new RegExp(`'(?:${/\([KNL]'(?=&)/.source}|[^'])*('|$)`, 'iy');

/** @param {string} line */
export function isComment(line) {
    return /^\.?\*/.test(line);
}

/**
 * Tells whether a line has a continuation mark, and the next one begins with blanks up to column 16.
 * @param {string[]} lines
 * @param {number} index
 */
export function isContinued(lines, index) {
    return /\S/.test(lines[index].charAt(MARK_COLUMN)) && lines[index + 1]?.startsWith(INDENT) === true;
}

/**
 * Returns the indexes of the first and the last line of the statement that a line is part of.
 * @param {string[]} lines
 * @param {number} index
 */
export function statementAround(lines, index) {
    let first = index;
    let last = index;
    while (first > 0 && isContinued(lines, first - 1))
        first--;
    while (isContinued(lines, last))
        last++;
    return { first, last };
}

/**
 * Finds where a run of operands ends: at the first blank outside strings, or else at the end of the text.
 * @param {string} text
 * @param {number} start
 * @param {boolean} allowsBlanks Blanks within parentheses end nothing.
 */
function scanOperands(text, start, allowsBlanks) {
    let depth = 0;
    let at = start;
    while (at < text.length && (text[at] !== ' ' || (allowsBlanks && depth > 0))) {
        ATTRIBUTE_HERE.lastIndex = STRING_HERE.lastIndex = at;
        const token = ATTRIBUTE_HERE.exec(text) ?? STRING_HERE.exec(text);
        if (token?.[1] === '')
            return { end: text.length, isClosed: false };
        if (text[at] === '(')
            depth++;
        else if (text[at] === ')')
            depth--;
        at += token ? token[0].length : 1;
    }
    return { end: at, isClosed: !allowsBlanks || depth <= 0 };
}

/**
 * @typedef {object} Fields
 * @property {string} name
 * @property {string} operation The operation is in upper case.
 * @property {string} operands These are the operands of all the cards, without the remarks between them.
 * @property {{start: number, end: number}[]} runs The operands lie at these offsets in the cards' texts, end to end.
 * @property {boolean} isClosed No string is left open.
 */

/**
 * Divides a statement into its fields. After a comma and a blank, the operands go on with the next card.
 * @param {string[]} texts These are the statement's columns of each card.
 * @returns {Fields}
 */
export function fieldsOf(texts) {
    const text = texts.join('');
    const [head = '', name = '', written = ''] = /^(\S*) *(\S*) */.exec(text) ?? [];
    const operation = written.toUpperCase();
    const cardStarts = texts.map((_, card) => texts.slice(0, card).join('').length);
    const runs = [];
    let isClosed = true;
    /** @type {number | undefined} */
    let start = written ? head.length : undefined;
    while (start !== undefined) {
        const run = scanOperands(text, start, OPERATIONS_WITH_EXPRESSIONS.includes(operation));
        runs.push({ start, end: run.end });
        isClosed = run.isClosed;
        const goesOn = run.end > start && text[run.end - 1] === ',';
        start = goesOn ? cardStarts.find((offset) => offset > run.end) : undefined;
    }
    return { name, operation, operands: runs.map((run) => text.slice(run.start, run.end)).join(''), runs, isClosed };
}

/**
 * Returns the fields of each statement of a source.
 * @param {string} source
 */
export function statementsOf(source) {
    const lines = source.split(/\r?\n/);
    const statements = [];
    for (let index = 0; index < lines.length; index++) {
        const texts = [lines[index].slice(0, MARK_COLUMN).replaceAll('\t', ' ')];
        while (isContinued(lines, index))
            texts.push(lines[++index].slice(RESUME_COLUMN, MARK_COLUMN));
        if (texts[0].trim() && !isComment(texts[0]))
            statements.push(fieldsOf(texts));
    }
    return statements;
}

/**
 * Returns the range of what a debugger should evaluate when the pointer is at a column: a symbol, or a variable symbol
 * with its subscripts, with any attribute before it. The result is undefined if there is none.
 * @param {string} line
 * @param {number} column
 */
export function expressionAt(line, column) {
    const symbol = String.raw`[A-Z@#$_][\w@#$]*`;
    const subscripts = String.raw`\((?:[^()' ]|\([^()' ]*\))*\)`;
    const candidates = new RegExp(
        `(?:${ATTRIBUTE})?(?:&${symbol}(?:${subscripts})?|(?<![\\w@#$&])${symbol}(?![\\w@#$']))`, 'giy');
    if (isComment(line) || column >= MARK_COLUMN)
        return undefined;
    // The nearest start wins, so that a subscript can be pointed at too.
    /** @type {{start: number, end: number} | undefined} */
    let found;
    for (let start = 0; start <= column; start++) {
        candidates.lastIndex = start;
        const match = candidates.exec(line.slice(0, MARK_COLUMN));
        const end = start + (match?.[0].length ?? 0);
        if (end > column && end !== found?.end)
            found = { start, end };
    }
    return found;
}
