// The TextMate grammar of deckhand's assembly listing. A statement's text begins in column 44.

export default {
    name: 'HLASM listing',
    scopeName: 'source.hlasm-listing',
    patterns: [
        { match: '^\\*\\* (?:error|warning|note):.*', name: 'invalid.illegal.diagnostic.hlasm-listing' },
        {
            match: '^(?:External Symbol Dictionary|Cross-Reference|Symbol .*|  Loc  Object Code .*|Statements: .*)$',
            name: 'markup.heading.hlasm-listing',
        },
        {
            match: '^([0-9A-F ]{6}) ([0-9A-F ]{14})([0-9A-F ]{15})([ \\d]{5}\\d)' +
                '(?:[ +](?:(\\.?\\*.*)|(\\S*) *(\\S*)))?',
            captures: {
                1: { name: 'constant.numeric.location.hlasm-listing' },
                2: { name: 'string.other.object-code.hlasm-listing' },
                3: { name: 'constant.numeric.address.hlasm-listing' },
                4: { name: 'comment.statement-number.hlasm-listing' },
                5: { name: 'comment.line.hlasm-listing' },
                6: { name: 'entity.name.type.label.hlasm-listing' },
                7: { name: 'support.function.operation.hlasm-listing' },
            },
        },
    ],
};
