import { check, refusesOptions, verdicts } from './support';

const ofLength = (length) => 'http://example.com/'.padEnd(length, 'a');

describe('by default', () =>
  verdicts(
    'url',
    {},
    {
      valid: ['http://example.com', 'HTTPS://A_B.EXAMPLE.COM:8443/é?y=1#z', 'http://192.0.2.1/x', ofLength(1999)],
      url: [
        ...[
          'example.com',
          'http://localhost',
          'ftp://example.com',
          'http://example.com:',
          'http://a@example.com',
          'javascript:x',
        ],
        ...[
          'http://example.com\n',
          'http://example.com/\n',
          'http://example.com/\r\nx',
          'http://bücher.example',
          ofLength(2000),
          7,
        ],
      ],
    },
  ));
describe('validSchemes are plain names', () =>
  verdicts(
    'url',
    { validSchemes: ['FTP', 'git+ssh'] },
    {
      valid: ['ftp://example.com', 'git+ssh://example.com'],
      url: ['http://example.com', 'gittssh://example.com'],
    },
  ));
describe('enableIDN', () =>
  verdicts(
    'url',
    { enableIDN: true },
    {
      valid: ['https://bücher.example', 'https://例え.example:81/道?x'],
      url: ['https://bücher', 'https://ü ü.example', 'https://a@ü.example', 'https://ü.example\\x'],
    },
  ));
describe('pattern', () =>
  verdicts('url', { pattern: /^{schemes}:\/\/\w+$/ }, { valid: ['https://localhost'], url: ['ftp://localhost'] }));

test.each([
  ['example.com/a', 'https://example.com/a'],
  ['http://example.com', 'http://example.com'],
  ['bücher.example', 'https://bücher.example'],
  ['not a url', 'not a url'],
])('defaultScheme leaves %p as %p', async (value, expected) => {
  expect((await check('url', { defaultScheme: 'https', enableIDN: true }, value)).model.field).toBe(expected);
});

refusesOptions('url', [
  [{ validSchemes: [] }, /scheme names/],
  [{ defaultScheme: 'https://' }, /scheme names/],
]);
