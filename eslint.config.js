import js from '@eslint/js';
import globals from 'globals';

export default [
    { ignores: ['build*/'] },
    js.configs.recommended,
    {
        languageOptions: { globals: globals.node },
        rules: {
            'eqeqeq': 'error',
            'max-len': ['error', 120],
            // A program's source is laid out in columns, which a pattern shows best as they are.
            'no-regex-spaces': 'off',
            'no-var': 'error',
            'prefer-const': 'error',
        },
    },
];
