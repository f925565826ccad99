// Tells assembler source and JCL by their content, for members that come from a mainframe without an extension.

import { statementsOf } from './cards.js';

/** So many characters at the start of a file decide what it is. */
const SAMPLE_LENGTH = 32768;

/** Only assembler source has these as operations. */
const TELLING_OPERATIONS = new Set([
    'AGO', 'AIF', 'AMODE', 'ANOP', 'BALR', 'BASR', 'CLC', 'CLI', 'CSECT', 'DC', 'DROP', 'DS', 'DSECT', 'EQU', 'GBLA',
    'GBLB', 'GBLC', 'LA', 'LCLA', 'LCLB', 'LCLC', 'LM', 'LR', 'LTORG', 'MACRO', 'MEND', 'MEXIT', 'MNOTE', 'MVC', 'MVI',
    'RMODE', 'RSECT', 'SETA', 'SETB', 'SETC', 'STM', 'USING', 'WTO',
]);

/**
 * Returns the language of a text, or undefined if it is neither.
 * @param {string} text
 * @returns {'hlasm' | 'jcl' | undefined}
 */
export function recognise(text) {
    const sample = text.slice(0, SAMPLE_LENGTH);
    const firstStatement = sample.split('\n').find((line) => line.trim() && !line.startsWith('//*')) ?? '';
    if (/^\/\/[A-Z@#$][A-Z0-9@#$.]* +(JOB|PROC|EXEC|DD|SET|JCLLIB)\b|^\/\/ +(PROC|EXEC|SET)\b/.test(firstStatement))
        return 'jcl';
    // Prose has such words too, but seldom as the second word of a line.
    const statements = statementsOf(sample);
    const telling = statements.filter(({ name, operation }) =>
        TELLING_OPERATIONS.has(operation) && /^[&.]?[\w@#$&.()]*$/.test(name));
    return telling.length >= 2 && telling.length * 5 >= statements.length ? 'hlasm' : undefined;
}
