import { check, verdicts } from './support';

test.each([
  ['date', {}, '05.01.2026', 'Field must be written like 2030-12-31.'],
  ['date', { format: ['dd/MM/yyyy', 'd.M.yy'] }, '2026-01-05', 'Field must be written like 31/12/2030.'],
  ['date', { format: 'dd/MM/yyyy', strictDateFormat: true }, '5/1/2026', 'Field must be written like 31/12/2030.'],
  ['time', { format: 'h:mm a', timeZone: 'Asia/Tokyo' }, '14.30', 'Field must be written like 2:30 PM.'],
  ['date', {}, '2026-02-30', 'Field must be a valid date.'],
  ['date', { format: 'dd/MM/yyyy', strictDateFormat: true }, '30/02/2026', 'Field must be a valid date.'],
  ['date', {}, 'soon', 'Field must be a valid date.'],
])('%s %j tells %j: %s', async (alias, options, text, message) => {
  expect(await check(alias, options, text)).toMatchObject({ code: alias, message });
});

describe.each([false, true])('composed and decomposed names, with strictDateFormat %s', (strictDateFormat) =>
  verdicts(
    'date',
    { format: "d MMMM y 'a\u0300 midi'", locale: 'fr', strictDateFormat },
    { valid: ['NFC', 'NFD'].map((form) => '3 février 2025 à midi'.normalize(form)) },
  ),
);

describe('UNIX seconds as bounds', () => {
  const options = { min: 0, max: 86_400 };
  verdicts('date', options, {
    valid: ['1970-01-01', '1970-01-02'],
    'date.tooSmall': ['1969-12-31'],
    'date.tooBig': ['1970-01-03'],
  });

  test('are worded as dates', async () => {
    expect((await check('date', options, '1970-01-03')).message).toBe('Field cannot be after 1970-01-02.');
  });

  test('refuse milliseconds', async () => {
    await expect(check('date', { min: 1_800_000_000_000 }, '2030-01-01')).rejects.toThrow(/not a valid date/);
  });
});
