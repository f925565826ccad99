// The TextMate grammar of deckhand's assembly listing. A statement's text begins in column 44.

const LOCATION = { name: 'constant.numeric.location.hlasm-listing' };
const OBJECT_CODE = { name: 'string.other.object-code.hlasm-listing' };

export default {
    name: 'HLASM listing',
    scopeName: 'source.hlasm-listing',
    patterns: [
        { match: '^\\*\\* (?:error|warning|note):.*', name: 'invalid.illegal.diagnostic.hlasm-listing' },
        {
            match: '^(?:\\D+ Dictionary|Source and Object Code|Cross-Reference|Symbol .*|  Loc .*|Statements: .*)$',
            name: 'markup.heading.hlasm-listing',
        },
        {
            match: '^([0-9A-F ]{6}) ([0-9A-F ]{16})([0-9A-F ]{13})([ \\d]{5}\\d)' +
                '(?:[ +](?:(\\.?\\*.*)|(\\S*) *(\\S*)))?',
            captures: {
                1: LOCATION,
                2: OBJECT_CODE,
                3: { name: 'constant.numeric.address.hlasm-listing' },
                4: { name: 'comment.statement-number.hlasm-listing' },
                5: { name: 'comment.line.hlasm-listing' },
                6: { name: 'entity.name.type.label.hlasm-listing' },
                7: { name: 'support.function.operation.hlasm-listing' },
            },
        },
        {
            // Filler, and the rest of a long constant, have no statement.
            match: '^([0-9A-F]{6}) ([0-9A-F ]+)$',
            captures: { 1: LOCATION, 2: OBJECT_CODE },
        },
    ],
};
