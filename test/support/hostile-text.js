const fc = require('fast-check');

const HOSTILE = [
  ...[
    '[',
    ']',
    '(',
    ')',
    '!',
    '<',
    '>',
    '`',
    '```',
    '~~~',
    '\\',
    '|',
    ':',
    ' ',
    '    ',
    '\n',
    '\n\n',
    '\r',
    '\u2028',
    '- ',
    '> ',
    '*',
    '&',
    '---',
    '{',
    '}',
    '"',
  ],
  ...[
    'x',
    'Key: ',
    'command:evil',
    'https://example.com/a',
    'www.example.com',
    '![i](https://example.com/i.png)',
    '[x](command:evil)',
    '[r]: command:evil',
    '[r]',
  ],
  ...['<img src=x>', '<script>', '<command:evil>', '$(zap)', '|-|-|', '&lt;'],
];
const hostile = fc.array(fc.constantFrom(...HOSTILE), { maxLength: 16, size: 'max' }).map((parts) => parts.join(''));

module.exports = { hostile };
