import { EmailValidator } from 'typeorm-rules';
import { check, refusesOptions, verdicts } from './support';

const domainOf = (length) => `${'b'.repeat(60)}.`.repeat(3).padEnd(length, 'c');

describe('by default', () =>
  verdicts(
    'email',
    {},
    {
      valid: ['ann@example.com', "O'Neil+x@a-b.example.co.uk", `${'a'.repeat(64)}@${domainOf(189)}`],
      email: [
        ...[
          'ann@example',
          'a..b@example.com',
          'ann@-a.example',
          'ann@example.com\n',
          ' ann@example.com',
          'ann@bücher.example',
        ],
        ...[
          'Ann <ann@example.com>',
          `${'a'.repeat(65)}@example.com`,
          `${'a'.repeat(64)}@${domainOf(190)}`,
          42,
          ['a@example.com'],
        ],
      ],
    },
  ));
describe('allowName', () =>
  verdicts(
    'email',
    { allowName: true },
    {
      valid: [
        'ann@example.com',
        '<ann@example.com>',
        '"Lee, Änn" <ann@example.com>',
        `${'n'.repeat(300)} <ann@example.com>`,
      ],
      email: [
        'Ann ann@example.com',
        'Ann <ann@example.com',
        'Ann\r\nBcc: x <ann@example.com>',
        'a@b.example, <ann@example.com>',
      ],
    },
  ));
describe('enableIDN', () =>
  verdicts(
    'email',
    { enableIDN: true },
    {
      valid: ['ann@bücher.example', 'jörg+x@例え.example', 'ann@пример.рф'],
      email: [
        'ann@bücher',
        'ann@-ü.example',
        'ann@ü-.example',
        'ann@ü.example/x',
        'a\u00a0b@example.com',
        'ann@ü.example\n',
        `${'я語ü'.repeat(20)}@example.com`,
      ],
    },
  ));
describe('pattern', () =>
  verdicts(
    'email',
    { pattern: /^\w+@\w+$/gm },
    { valid: ['root@localhost'], email: ['ann@example.com', 'root@localhost\n'] },
  ));

describe('checkDNS', () => {
  const failing = (code) => () => Promise.reject(Object.assign(new Error(code), { code }));
  const none = failing('ENODATA');
  const silent = () => new Promise(() => undefined);
  const mx = (exchange) => async () => [{ exchange }];

  test.each([
    ['an MX record', 'valid', mx('mail.example.com'), none],
    ['an A record alone', 'valid', none, async () => ['192.0.2.1']],
    ['no record', 'email', failing('ENOTFOUND'), none],
    ['a null MX record', 'email', mx(''), async () => ['192.0.2.1']],
  ])('a domain with %s is %s', async (_name, code, resolveMx, resolve4) => {
    const options = { checkDNS: true, passOnDnsFailure: true, resolver: { resolveMx, resolve4 } };
    expect((await check('email', options, 'ann@example.com')).code).toBe(code);
  });

  test.each([
    ['fails', failing('ESERVFAIL')],
    ['never answers', silent],
  ])('when the resolver %s, passOnDnsFailure decides', async (_name, resolveMx) => {
    const options = { checkDNS: true, dnsTimeout: 5, resolver: { resolveMx, resolve4: none } };
    expect((await check('email', options, 'ann@example.com')).code).toBe('email');
    expect((await check('email', { ...options, passOnDnsFailure: true }, 'ann@example.com')).code).toBe('valid');
  });

  test('asks for the ASCII domain, and only for a well-formed address', async () => {
    const resolver = { resolveMx: jest.fn(mx('mail.example.com')), resolve4: none };
    const validator = new EmailValidator({ checkDNS: true, allowName: true, enableIDN: true, resolver });
    await validator.validate('a..b@example.com');
    await validator.validate('Ann <ann@bücher.example>');
    expect(resolver.resolveMx.mock.calls).toEqual([['xn--bcher-kva.example']]);
    expect(() => validator.validateSync('x')).toThrow(/asynchronous/);
  });
});

refusesOptions('email', [[{ resolver: {} }, /resolveMx and resolve4/]]);
