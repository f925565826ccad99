// Keeps column 72 and the sequence field in their places while a line is edited, and continues a statement that needs
// it. These are pure functions from the lines before and after an edit to the edits that mend them. An edit moves
// only line breaks and blanks, and never the text that is being typed, so the cursor stays with that text.

import {
    INDENT, MARK_COLUMN, OPERATION_COLUMN, RESUME_COLUMN, fieldsOf, isComment, isContinued, statementAround,
} from './cards.js';

/** @typedef {{line: number, column: number}} Place */
/** @typedef {{start: Place, end: Place, text: string}} Edit */
/** @typedef {'hlasm' | 'jcl'} Language */

/**
 * A card is a line of a statement. Its tail is the continuation mark and the sequence field, or is empty.
 * @typedef {{line: number, start: number, text: string, tail: string}} Card
 */

/**
 * @typedef {object} Mending
 * @property {Edit[]} edits
 * @property {Place} [cursor] If Enter was the last key, the cursor belongs here. Otherwise it follows its text.
 */

const USUAL_MARK = 'X';
const REMARK_COLUMN = 35;

/**
 * @param {number} line
 * @param {number} start
 * @param {number} end
 * @param {string} text
 * @returns {Edit}
 */
function replace(line, start, end, text) {
    return { start: { line, column: start }, end: { line, column: end }, text };
}

/**
 * Returns a line's tail. A remark that merely runs on beyond column 71 is none.
 * @param {string} line
 * @param {boolean} mayHaveMark
 */
function tailOf(line, mayHaveMark) {
    const tail = line.slice(MARK_COLUMN);
    const isNumbered = /^.[\w@#$ ]{7}\d *$/.test(tail);
    if (tail.startsWith(' '))
        return isNumbered ? tail : '';
    return mayHaveMark && (isNumbered || /^.(?: *|[\w@#$]{8} *)$/.test(tail)) ? tail : '';
}

/**
 * Returns the edits that put a tail back into column 72, as far as there are blanks to take from before it.
 * @param {Card} card
 * @param {number} length The card's text will have this length, once its line breaks have been moved.
 * @param {number} width
 */
function alignTail(card, length, width) {
    const end = card.start + card.text.length;
    if (!card.tail || length === width)
        return [];
    // Replacing the tail's first character, unlike inserting before it, leaves a cursor there where it is.
    if (length < width)
        return [replace(card.line, end, end + 1, ' '.repeat(width - length) + card.tail[0])];
    const blanks = Math.min(length - width, card.text.length - card.text.trimEnd().length);
    return blanks ? [replace(card.line, end - blanks, end, '')] : [];
}

/**
 * Returns the cards of the statement that a line is part of.
 * @param {string[]} lines
 * @param {number} index
 * @returns {Card[]}
 */
function cardsAround(lines, index) {
    const { first, last } = statementAround(lines, index);
    return lines.slice(first, last + 1).map((text, card) => {
        const tail = card < last - first ? text.slice(MARK_COLUMN) : tailOf(text, text[MARK_COLUMN - 1] === ' ');
        const start = card ? RESUME_COLUMN : 0;
        return { line: first + card, start, text: text.slice(start, text.length - tail.length), tail };
    });
}

/** @param {Card[]} cards */
function textOf(cards) {
    return cards.map((card) => card.text).join('');
}

/**
 * Tells whether a card breaks off in the middle of an operand, so that nothing may come between it and the next.
 * @param {Card[]} cards
 * @param {number} index
 */
function flowsOn(cards, index) {
    const { runs, isClosed } = fieldsOf(cards.map((card) => card.text));
    const end = textOf(cards.slice(0, index + 1)).length;
    if (!isClosed || !runs.some((run) => run.start < end && end < run.end))
        return false;
    // Blanks may follow a comma between operands, but not one within a string.
    const upToHere = fieldsOf(cards.slice(0, index + 1).map((card) => card.text));
    return !cards[index].text.endsWith(',') || !upToHere.isClosed;
}

/**
 * Returns the place of an offset in the texts of cards, end to end.
 * @param {Card[]} cards
 * @param {number} offset
 * @returns {Place}
 */
function placeOf(cards, offset) {
    const [card, ...rest] = cards;
    if (offset > card.text.length)
        return placeOf(rest, offset - card.text.length);
    return { line: card.line, column: card.start + offset };
}

/**
 * Lays out cards of which all but the last flow on, by taking their line breaks out and putting new ones in.
 * @param {Card[]} cards
 * @param {number} operandsEnd The operands end at this offset, and a line is broken only before it.
 * @param {string} mark A card that is added gets this mark.
 */
function reflow(cards, operandsEnd, mark) {
    const last = cards[cards.length - 1];
    /** @type {Edit[]} */
    const edits = cards.slice(0, -1).map((card) => ({
        start: { line: card.line, column: card.start + card.text.length },
        end: { line: card.line + 1, column: RESUME_COLUMN },
        text: '',
    }));
    let start = 0;
    let width = MARK_COLUMN - cards[0].start;
    for (let count = 0; start + width < operandsEnd; count++) {
        start += width;
        width = MARK_COLUMN - RESUME_COLUMN;
        const place = placeOf(cards, start);
        const tail = count < cards.length - 1 ? cards[count].tail : mark;
        edits.push({ start: place, end: place, text: `${tail}\n${INDENT}` });
    }
    const length = textOf(cards).length - start;
    const remarkAt = Math.max(operandsEnd - textOf(cards.slice(0, -1)).length, 0);
    return [...edits, ...closeUpRemark(last, remarkAt, length - width), ...alignTail(last, length, width)];
}

/**
 * Makes room for a tail by moving the remark nearer to the operands, if the blanks behind it do not suffice.
 * @param {Card} card
 * @param {number} operandsEnd
 * @param {number} excess
 */
function closeUpRemark(card, operandsEnd, excess) {
    const rest = card.text.slice(operandsEnd);
    const gap = rest.trim() ? rest.length - rest.trimStart().length : 0;
    const blanks = Math.min(excess - (rest.length - rest.trimEnd().length), gap - 1);
    const end = card.start + operandsEnd + gap;
    return card.tail && blanks > 0 ? [replace(card.line, end - blanks, end, '')] : [];
}

/**
 * Mends an assembler statement of which one line has changed.
 * @param {string[]} before
 * @param {number} index
 * @param {string} changed
 */
function mendStatement(before, index, changed) {
    const oldCards = cardsAround(before, index);
    const at = index - oldCards[0].line;
    const { start, tail } = oldCards[at];
    if (!changed.endsWith(tail) || changed.slice(0, start).trim() || changed.length < start + tail.length)
        return [];
    const card = { ...oldCards[at], text: changed.slice(start, changed.length - tail.length) };
    const cards = oldCards.with(at, card);
    const width = MARK_COLUMN - start;
    if (isComment(cards[0].text))
        return alignTail(card, card.text.length, width);
    // A mark that has just been typed in column 72, or a sequence number behind it, is left to its writer.
    if (!tail && /^(?:[X+*]|.[\w@#$]{7}\d)$/.test(changed.slice(MARK_COLUMN)))
        return [];

    let last = at;
    while (last + 1 < cards.length && (flowsOn(oldCards, last) || flowsOn(cards, last)))
        last++;
    const mark = cards.length > 1 ? cards[0].tail[0] : USUAL_MARK;
    const isAppended = card.text.startsWith(oldCards[at].text.trimEnd());
    if (!isAppended && crowdsRemark(cards, at, last))
        return reflow(cards.slice(at), textOf(cards.slice(at)).trimEnd().length, mark);
    const operandsEnd = endOfOperands(cards.slice(0, last + 1)) - textOf(cards.slice(0, at)).length;
    return reflow(cards.slice(at, last + 1), operandsEnd, mark);
}

/**
 * Tells whether some cards are full, and only a remark follows on the next. That must then make room, or it would
 * become part of the operands.
 * @param {Card[]} cards
 * @param {number} first
 * @param {number} last
 */
function crowdsRemark(cards, first, last) {
    const { operands, isClosed } = fieldsOf(cards.slice(0, last + 1).map((card) => card.text));
    const full = cards.slice(first, last + 1);
    const room = full.reduce((sum, card) => sum + MARK_COLUMN - card.start, 0);
    return last + 1 < cards.length && isClosed && !operands.endsWith(',') && textOf(full).trimEnd().length >= room;
}

/**
 * Returns the offset at which the operands end on these cards. A string that is still open does not take in the blanks
 * before a tail.
 * @param {Card[]} cards
 */
function endOfOperands(cards) {
    const { runs, operands } = fieldsOf(cards.map((card) => card.text));
    const end = operands ? runs[runs.length - 1].end : 0;
    return cards[cards.length - 1].tail ? Math.min(end, textOf(cards).trimEnd().length) : end;
}

/**
 * Mends a line of JCL that has changed.
 * @param {string} old
 * @param {number} line
 * @param {string} changed
 */
function mendJclLine(old, line, changed) {
    const tail = old.startsWith('//') ? tailOf(old, !old.startsWith('//*')) : '';
    if (!tail || !changed.endsWith(tail))
        return [];
    const text = changed.slice(0, -tail.length);
    return alignTail({ line, start: 0, text, tail }, text.length, MARK_COLUMN);
}

/**
 * A line that Enter has divided. The editor may have given the second part an indentation of its own.
 * @typedef {{line: number, left: string, right: string, tail: string}} Division
 */

/**
 * Gives the two parts of a line their tails, and the second part its beginning.
 * @param {Division} division
 * @param {string} leftTail
 * @param {string} beginning
 * @param {string} rightTail
 * @returns {Mending}
 */
function layOutDivision({ line, left, right, tail }, leftTail, beginning, rightTail) {
    const hasMoved = right.endsWith(tail.trimStart());
    const text = hasMoved ? right.slice(0, right.length - tail.trimStart().length) : right;
    const indent = text.length - text.trimStart().length;
    const edits = [];
    if (hasMoved && leftTail) {
        const end = left.trimEnd().length;
        edits.push(replace(line, end, left.length, ' '.repeat(Math.max(MARK_COLUMN - end, 0)) + leftTail));
    }
    const padding = ' '.repeat(Math.max(MARK_COLUMN - beginning.length - text.trim().length, 0));
    const ending = rightTail && padding + rightTail;
    if (!text.trim()) {
        edits.push(replace(line + 1, 0, right.length, beginning + ending));
        // The cursor would follow to the end of this edit, behind the mark.
        return { edits, cursor: tail || ending ? { line: line + 1, column: beginning.length } : undefined };
    }
    edits.push(replace(line + 1, 0, indent, beginning));
    if (tail)
        edits.push(replace(line + 1, text.trimEnd().length, right.length, ending));
    return { edits };
}

/**
 * Continues an assembler statement in which Enter has been pressed behind a comma, or behind the mark.
 * @param {string[]} before
 * @param {Division} division
 * @returns {Mending}
 */
function continueStatement(before, division) {
    const { line, left } = division;
    const cards = cardsAround(before, line);
    const at = line - cards[0].line;
    const texts = [...cards.slice(0, at).map((card) => card.text), left.slice(cards[at].start, MARK_COLUMN)];
    const fields = fieldsOf(texts);
    const hasMark = /\S/.test(left.charAt(MARK_COLUMN)) && tailOf(left, true) !== '';
    const endsInComma = fields.isClosed && fields.operands.length > 1 && fields.operands.endsWith(',');
    const hasRoomForMark = !left.slice(MARK_COLUMN).trim() || division.tail !== '';
    if (isComment(cards[0].text) || !(hasMark || (endsInComma && hasRoomForMark)))
        return startStatement(division, at > 0 && at === cards.length - 1);
    const oldMark = at < cards.length - 1 ? division.tail[0] : '';
    const mark = cards.length > 1 ? cards[0].tail[0] : USUAL_MARK;
    if (!left.slice(MARK_COLUMN).trim())
        return layOutDivision(division, mark + division.tail.slice(1), INDENT, oldMark);
    // The tail has stayed with the first part.
    const mending = layOutDivision({ ...division, tail: '' }, '', INDENT, oldMark);
    if (!hasMark)
        mending.edits.push(replace(line, MARK_COLUMN, MARK_COLUMN + 1, mark));
    return mending;
}

/**
 * Lets a new line follow one that is complete. A sequence number stays with the old line, and the indentation of a
 * continuation is not carried on.
 * @param {Division} division
 * @param {boolean} followsContinuation
 * @returns {Mending}
 */
function startStatement(division, followsContinuation) {
    const { left, right, tail } = division;
    const hasOnlyNumber = tail.startsWith(' ') && right.trim() === tail.trim() && left.trim() !== '';
    if (!hasOnlyNumber && (!followsContinuation || right.trim()))
        return { edits: [] };
    const column = left.startsWith('//') ? 0 : OPERATION_COLUMN;
    return layOutDivision(division, tail, ' '.repeat(column), '');
}

/**
 * Continues a JCL statement in which Enter has been pressed behind a comma. The new line begins under the operands,
 * unless they begin beyond column 16.
 * @param {Division} division
 * @returns {Mending}
 */
function continueJcl(division) {
    const text = division.left.slice(0, MARK_COLUMN);
    const head = /^(\/\/(?!\*)\S* +(?:[A-Z]+ +)?)(?:[^' ]|'[^']*')+,(?: .*)?$/.exec(text);
    if (!head)
        return startStatement(division, false);
    const column = Math.min(head[1].length, RESUME_COLUMN);
    const tail = division.left.length > MARK_COLUMN ? '' : division.tail;
    return layOutDivision({ ...division, tail }, tail, '//'.padEnd(column), '');
}

/**
 * Mends a line that Enter has divided. More may have been typed on either side of the break.
 * @param {Language} language
 * @param {string[]} before
 * @param {string[]} after
 * @param {number} line
 * @returns {Mending}
 */
function mendDivision(language, before, after, line) {
    const [old, left, right] = [before[line], after[line], after[line + 1]];
    if (left.includes('\t'))
        return { edits: [] };
    if (language === 'jcl')
        return old.startsWith('//') ? continueJcl({ line, left, right, tail: tailOf(old, true) }) : { edits: [] };
    const tail = isContinued(before, line) ? old.slice(MARK_COLUMN) : tailOf(old, false);
    return continueStatement(before, { line, left, right, tail });
}

/**
 * Returns what puts the columns right after typing.
 * @param {Language} language
 * @param {string[]} before These are the lines as they were when they were last right.
 * @param {string[]} after
 * @param {number[]} typedLines The typing began on these lines, one for each cursor.
 * @returns {Mending}
 */
export function mend(language, before, after, typedLines) {
    // ICTL chooses other columns.
    if (/^ +ICTL /i.test(before[0]))
        return { edits: [] };
    if (after.length === before.length + 1 && typedLines.length === 1)
        return mendDivision(language, before, after, typedLines[0]);
    if (after.length !== before.length)
        return { edits: [] };
    /** @type {Edit[]} */
    const edits = [];
    for (const line of typedLines.toSorted((a, b) => a - b)) {
        // A card that an earlier one flows into has been dealt with, and tabs hide the columns.
        if (edits.some((edit) => edit.end.line >= line) || after[line] === before[line] || after[line].includes('\t'))
            continue;
        edits.push(...language === 'jcl' ? mendJclLine(before[line], line, after[line])
            : mendStatement(before, line, after[line]));
    }
    return { edits };
}

/**
 * Returns the blanks that Tab inserts at a column: they reach the operation, the operands, the remark or the mark.
 * @param {number} column
 */
export function blanksToNextField(column) {
    const stop = [OPERATION_COLUMN, RESUME_COLUMN, REMARK_COLUMN, MARK_COLUMN].find((field) => field > column);
    return ' '.repeat(stop === undefined ? 1 : stop - column);
}
