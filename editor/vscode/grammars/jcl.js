// The TextMate grammar of JCL. A line that begins with // and has no operation is taken for a continuation.

import { MARK_COLUMN } from '../src/cards.js';

const BEFORE_MARK = `(?<!^.{${MARK_COLUMN}})`;
const OPERATIONS = 'CNTL|COMMAND|DD|ENDCNTL|EXEC|EXPORT|INCLUDE|JCLLIB|JOB|OUTPUT|PROC|SCHEDULE|SET|XMIT';
const NAME = '[A-Za-z0-9@#$]';

const HEAD = {
    1: { name: 'keyword.other.identifier.jcl' },
    2: { name: 'entity.name.type.label.jcl' },
    3: { name: 'keyword.control.jcl' },
};

export default {
    name: 'JCL',
    scopeName: 'source.jcl',
    patterns: [
        { match: '^//\\*.*', name: 'comment.line.jcl' },
        { match: '^/\\*.*', name: 'keyword.other.delimiter.jcl' },
        {
            match: '^(//)(\\S*) +(ELSE|ENDIF|PEND)(?!\\S)(.*)',
            captures: { ...HEAD, 4: { name: 'comment.remark.jcl' } },
        },
        {
            begin: '^(//)(\\S*) +(IF)\\b',
            beginCaptures: HEAD,
            end: '\\b(THEN)\\b(.*)|^(?!// )',
            endCaptures: { 1: HEAD[3], 2: { name: 'comment.remark.jcl' } },
            patterns: [
                { match: '^//', name: HEAD[1].name },
                { include: '#tail' },
                { match: '\\b(?:AND|OR|NOT|EQ|NE|GT|GE|LT|LE|NG|NL)\\b', name: 'keyword.operator.expression.jcl' },
                { match: '\\b(?:RC|ABENDCC|ABEND|RUN|TRUE|FALSE)\\b', name: 'variable.language.jcl' },
                { include: '#terms' },
            ],
        },
        {
            begin: `^(//)(\\S*)(?: +(${OPERATIONS})(?!\\S))?(?:${BEFORE_MARK} )*`,
            beginCaptures: HEAD,
            end: '$|^',
            patterns: [
                { include: '#tail' },
                { match: ` (?:${BEFORE_MARK}.)*`, name: 'comment.remark.jcl' },
                { match: `${NAME}+(?:\\.${NAME}+)?(?==)`, name: 'entity.other.attribute-name.jcl' },
                { include: '#terms' },
            ],
        },
        { match: '^.+', name: 'string.unquoted.in-stream.jcl' },
    ],
    repository: {
        tail: { match: `(?<=^.{${MARK_COLUMN}}).+`, name: 'comment.sequence-field.jcl' },
        symbol: { match: `&&?${NAME}+`, name: 'variable.parameter.jcl' },
        terms: {
            patterns: [
                {
                    // A string that is open at the end of a line goes on with the next.
                    begin: "'",
                    end: `${BEFORE_MARK}'|^(?!// )`,
                    name: 'string.quoted.single.jcl',
                    patterns: [{ match: '^//', name: HEAD[1].name }, { include: '#tail' }, { include: '#symbol' }],
                },
                { include: '#symbol' },
                { match: `(?<![\\w@#$.])(?:${BEFORE_MARK}\\d)+(?![A-Za-z@#$])`, name: 'constant.numeric.jcl' },
            ],
        },
    },
};
