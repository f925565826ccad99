// Colours source with the extension's grammars, in the tokenizer that VS Code itself uses.

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import oniguruma from 'vscode-oniguruma';
import textmate from 'vscode-textmate';

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve('vscode-oniguruma/release/onig.wasm')));

const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async (scope) =>
        (await import(`../../editor/vscode/grammars/${scope.slice('source.'.length)}.js`)).default,
});

/**
 * Checks the innermost scope of some pieces of text. Each must be one whole token, but for blanks at its ends.
 * @param {string} language
 * @param {string[]} lines
 * @param {Record<string, string>} expected This has a word of the scope for each piece.
 */
async function assertScopes(language, lines, expected) {
    const grammar = await registry.loadGrammar(`source.${language}`);
    assert.ok(grammar);
    const scopes = new Map();
    let state = textmate.INITIAL;
    for (const line of lines) {
        const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
        /** @type {{text: string, scope: string | undefined}[]} */
        const pieces = [];
        for (const token of tokens) {
            const [text, scope] = [line.slice(token.startIndex, token.endIndex), token.scopes.at(-1)];
            if (pieces.at(-1)?.scope === scope)
                pieces[pieces.length - 1].text += text;
            else
                pieces.push({ text, scope });
        }
        pieces.forEach(({ text, scope }) => scopes.set(text.trim(), scope));
        state = ruleStack;
    }
    for (const [text, word] of Object.entries(expected))
        assert.ok(scopes.get(text)?.includes(word), `${text} is ${scopes.get(text)}, not ${word}`);
}

test('the fields of a statement', () => assertScopes('hlasm', [
    "* IT'S A COMMENT",
    `${"LOOP     MVC   0(L'NAME,R12),=C'A B'  DON'T STOP".padEnd(72)}00000010`,
    'MAIN     CSECT THE PROGRAM',
], {
    "* IT'S A COMMENT": 'comment', 'LOOP': 'label', 'MVC': 'operation', '0': 'numeric', "L'": 'attribute',
    'NAME': 'variable.other', 'R12': 'register', "'A B'": 'string', "DON'T STOP": 'remark',
    '00000010': 'sequence-field', 'CSECT': 'storage.type', 'THE PROGRAM': 'remark',
}));

test('operands, strings and remarks go on in column 16', () => assertScopes('hlasm', [
    `${'IN       DCB   DDNAME=IN,   THE INPUT'.padEnd(71)}+`,
    `${'               LRECL=80     ITS LENGTH'.padEnd(71)}*`,
    '               IN BYTES',
    `         DC    C'${'A'.repeat(54)}X00000020`,
    "               B C'",
    `${'         BR    14   A STRAY MARK'.padEnd(71)}Z`,
    'NEXT     LR    1,2',
], {
    'THE INPUT': 'remark', '+': 'continuation', 'LRECL': 'attribute-name', 'IN BYTES': 'remark', 'X': 'continuation',
    '00000020': 'sequence-field', "B C'": 'string', 'NEXT': 'label', 'LR': 'operation',
}));

test('conditional assembly has blanks within its parentheses', () => assertScopes('hlasm', [
    ".TOP     AIF   ('&A(N'&A)' EQ 'NO' OR &I GT 2).DONE  WHY NOT",
    '&NAME    LD    0,=D\'&VALUE\'  THE VALUE',
], {
    '.TOP': 'sequence', 'AIF': 'keyword.control', 'EQ': 'operator', '&I': 'parameter', '.DONE': 'sequence',
    'WHY NOT': 'remark', '&NAME': 'parameter', 'THE VALUE': 'remark',
}));

test('JCL', () => assertScopes('jcl', [
    '//* A COMMENT',
    `${"//STEP1   EXEC PGM=PAY,PARM='A B',   THE STEP".padEnd(72)}00000010`,
    '//             REGION=&SIZE',
    '//SYSIN   DD *',
    ' SORT FIELDS=COPY',
    '/*',
    '//        IF (STEP1.RC GT 4) THEN  A FAILURE',
    '//        ENDIF',
], {
    '//* A COMMENT': 'comment', 'STEP1': 'label', 'EXEC': 'control', 'PGM': 'attribute-name', "'A B'": 'string',
    'THE STEP': 'remark', '00000010': 'sequence-field', 'REGION': 'attribute-name', '&SIZE': 'parameter',
    'SORT FIELDS=COPY': 'in-stream', '/*': 'delimiter', 'GT': 'operator', 'A FAILURE': 'remark', 'ENDIF': 'control',
}));

test('a listing', () => assertScopes('hlasm-listing', [
    '000000 90EC D00C              00000C     6+SAVE     STM   14,12,12(13)',
    '** error: NOPE is not defined',
], {
    '000000': 'location', '90EC D00C': 'object-code', '00000C': 'address', '6': 'statement-number', 'SAVE': 'label',
    'STM': 'operation', '** error: NOPE is not defined': 'diagnostic',
}));
