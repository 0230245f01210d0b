import { check, refusesOptions, verdicts } from './support';

describe('by default', () =>
  verdicts(
    'ip',
    {},
    {
      valid: ['0.0.0.0', '255.255.255.255', '::', '2001:DB8::1', '::ffff:192.0.2.1', '1:2:3:4:5:6:7:8'],
      ip: [
        '1',
        '1.2.3',
        '01.2.3.4',
        '256.1.1.1',
        '0x7f.0.0.1',
        '1.2.3.4\n',
        '!1.2.3.4',
        '1::2::3',
        'fe80::1%eth0',
        '::1.2.3.04',
        '[::1]',
        5,
      ],
      'ip.hasSubnet': ['10.0.0.0/8'],
    },
  ));
describe('ipv4: false', () => verdicts('ip', { ipv4: false }, { valid: ['::1'], 'ip.ipv4NotAllowed': ['1.2.3.4'] }));
describe('ipv6: false', () => verdicts('ip', { ipv6: false }, { valid: ['1.2.3.4'], 'ip.ipv6NotAllowed': ['::1'] }));
describe('subnet: true', () =>
  verdicts(
    'ip',
    { subnet: true },
    {
      valid: ['10.0.0.1/0', '::/128'],
      'ip.noSubnet': ['10.0.0.1'],
      'ip.wrongCidr': ['10.0.0.0/33', '::/129'],
    },
  ));
describe('negation', () =>
  verdicts('ip', { subnet: null, negation: true }, { valid: ['!10.0.0.0/8', '!::1'], ip: ['!!::1', '10.0.0.0/8/8'] }));
describe('the first matching range decides', () =>
  verdicts(
    'ip',
    { subnet: null, ranges: ['10.0.1.1', '!10.0.1.0/24', '10.0.0.0/8'] },
    {
      valid: ['10.0.1.1', '10.2.0.0/16'],
      'ip.notInRange': ['10.0.1.2', '10.0.0.0/7', '11.0.0.1', '::a00:101'],
    },
  ));
describe('own networks, with a negation inside a negation', () =>
  verdicts(
    'ip',
    { networks: { guests: ['!10.1.0.1', '10.1.0.0/16'] }, ranges: ['!guests', 'private'] },
    {
      valid: ['10.1.0.1', '10.2.0.1'],
      'ip.notInRange': ['10.1.0.2', '8.8.8.8'],
    },
  ));

describe.each([
  ['private', ['10.0.0.1', '172.31.0.1', '192.168.0.1', 'fd00::1'], ['172.32.0.1', 'fc00::1']],
  ['multicast', ['239.0.0.1', 'ff02::1'], ['240.0.0.1']],
  ['linklocal', ['169.254.0.1', 'febf::1'], ['fec0::1']],
  ['localhost', ['127.9.9.9', '::1'], ['::2']],
  ['documentation', ['192.0.2.1', '198.51.100.1', '203.0.113.1', '2001:db8::1'], ['192.0.3.1']],
  ['system', ['224.0.0.1', '169.254.0.1', '::1', '192.0.2.1'], ['10.0.0.1']],
  ['*', ['8.8.8.8', '::'], []],
])('the network %s', (ranges, valid, outside) => verdicts('ip', { ranges }, { valid, 'ip.notInRange': outside }));

test.each([
  [{ subnet: null, normalize: true }, '10.0.0.1', '10.0.0.1/32'],
  [{ subnet: null, normalize: true, negation: true }, '!::1', '!::1/128'],
  [{ normalize: true }, '10.0.0.1', '10.0.0.1'],
  [{ subnet: null, expandIPv6: true }, 'A::1.2.3.4/64', '000a:0000:0000:0000:0000:0000:0102:0304/64'],
  [{ expandIPv6: true, ranges: ['private'] }, '::1', '::1'],
])('%p leaves %p as %p', async (options, value, expected) => {
  expect((await check('ip', options, value)).model.field).toBe(expected);
});

refusesOptions('ip', [
  [{ ipv4: false, ipv6: false }, /neither IPv4 nor IPv6/],
  [{ ranges: ['privat'] }, /"privat" is neither/],
  [{ ranges: ['10.0.0.0/33'] }, /is neither/],
  [{ ranges: ['a'], networks: { a: ['b'], b: ['a'] } }, /contains itself/],
]);
