import { check, refusesOptions } from './support';

test.each([
  [{}, 'Cafe\u0301 ', 'Caf\u00e9 '],
  [{ form: 'NFD' }, '\u00e9', 'e\u0301'],
  [{ form: 'NFKC', case: 'lower' }, 'Ａ™', 'atm'],
  [{ case: 'upper' }, 'straße', 'STRASSE'],
  [{ case: 'lower' }, 'J\u030c', '\u01f0'],
  [{ spaces: 'collapse' }, ' a \t\n\u00a0b ', 'a b'],
  [{ case: 'lower' }, 5, 5],
  [{ case: 'lower' }, null, null],
])('%j makes %j into %j', async (options, value, expected) => {
  expect((await check('normalize', options, value)).model.field).toBe(expected);
});

test('a megabyte of combining marks, which takes quadratic time to sort, is left as it is', async () => {
  const marks = '\u0301\u0316'.repeat(250_000);
  const { model } = await check('normalize', {}, `e\u0301 a${marks}`);
  expect(model.field === `\u00e9 a${marks}`).toBe(true);
});

refusesOptions('normalize', [
  [{ case: 'title' }, /"case" takes 'lower' or 'upper'/],
  [{ form: 'nfc' }, /"form" takes/],
  [{ spaces: 'trim' }, /"spaces" takes/],
]);
