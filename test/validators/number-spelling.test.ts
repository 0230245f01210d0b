import { load, NumberValidator, validate } from 'typeorm-rules';
import { formWith } from '../support/models';
import { check, refusesOptions, verdicts } from './support';

describe('scale', () =>
  verdicts(
    'number',
    { scale: 2 },
    { valid: [1, 0.07, '1.500', '1e-2', '0.000', 5n], 'number.tooPrecise': [1.005, '1.001', '1e-3', 0.1 + 0.2] },
  ));

describe('without a locale', () => {
  test.each([
    ['number', '1,5', 'Field must be a number written like 1234.5.'],
    ['number', '1,234.50', 'Field must be a number written like 1234.5.'],
    ['number', 'abc', 'Field must be a number.'],
    ['integer', '1.000', 'Field must be a whole number written like 1234.'],
    ['integer', '1.5', 'Field must be a whole number.'],
  ])('%s tells %j: %s', async (alias, text, message) => {
    expect(await check(alias, {}, text)).toMatchObject({ code: alias, message });
  });
});

describe('with a locale', () => {
  test.each([
    ['de', '1.234,5', 1234.5],
    ['de', '1.000', 1000],
    ['de', ' ,5 ', 0.5],
    ['de', 1.234, 1.234],
    ['de', '12.345.678.901.234.567.890,5', '12345678901234567890.5'],
    ['de-CH', "1'234.5", 1234.5],
    ['fr', '1 234,5', 1234.5],
    ['sv', '−1,5', -1.5],
    ['es', '1.234', 1234],
    ['en-IN', '12,34,567', 1234567],
    ['ar-EG', '١٬٢٣٤٫٥', 1234.5],
    ['fa', '1234.5', 1234.5],
    ['ja', '１，２３４．５', 1234.5],
  ])('%s reads %j as %j, and only once', async (locale, text, value) => {
    const { model, code } = await check('number', { locale }, text);
    expect([code, (await validate(model)).valid, model.field]).toEqual(['valid', true, value]);
  });

  test.each(['1.5', '0.123', '12.34.567', '1,234.50', '1,2,3', '1.234,', '.234', '-'])(
    'de refuses %j',
    async (text) => {
      expect(await check('number', { locale: 'de' }, text)).toMatchObject({ code: 'number', model: { field: text } });
    },
  );

  test('reads what Intl and a form write, in many locales', async () => {
    const tags = 'ar ar-EG ar-MA bn de-AT en-ZA fa fi fr-CH he hi mr my nb ne pl ps pt-PT ru th-u-nu-thai tr ur-IN';
    for (const locale of tags.split(' ')) {
      const validator: any = new NumberValidator({ locale });
      for (const number of [0.5, -1234.5, 123456789.125]) {
        for (const text of [number.toLocaleString(locale), validator.spell(number)]) {
          expect([locale, (await check('number', { locale }, text)).model.field]).toEqual([locale, number]);
        }
      }
    }
  });

  test('the message shows its spelling', async () => {
    expect((await check('number', { locale: 'de' }, '1.5')).message).toBe(
      'Field must be a number written like 1.234,5.',
    );
  });

  test('bounds, scale and wholeness apply to the value, and refused text stays as typed', async () => {
    expect(await check('integer', { locale: 'de', max: 999 }, '1.000')).toMatchObject({
      code: 'integer.tooBig',
      model: { field: '1.000' },
    });
    expect((await check('integer', { locale: 'de' }, '1,5')).code).toBe('integer');
    expect((await check('number', { locale: 'de', scale: 1 }, '1,25')).code).toBe('number.tooPrecise');
  });

  test.each([
    ['de-DE,de;q=0.9', 1234],
    ['en', 1.234],
    ['no such tag', 1.234],
    [undefined, 1.234],
  ])("true takes the call's locale %j", async (locale, value) => {
    const form = formWith([['field', 'number', { locale: true }]]);
    load(form, { field: '1.234' });
    await validate(form, { locale });
    expect(form.field).toBe(value);
  });

  test.each([
    ['number', { locale: 'de', allowArray: true }],
    ['each', { rule: ['number', { locale: 'de' }] }],
  ])('%s reads the items of a list, and only once', async (alias, options) => {
    const form = formWith([['field', alias, options]]);
    load(form, { field: ['1.000', 2.5, '1.234.567.890.123.456.789,5'] });
    await validate(form);
    expect([(await validate(form)).valid, form.field]).toEqual([true, [1000, 2.5, '1234567890123456789.5']]);
  });
});

refusesOptions('number', [
  [{ locale: 'xx' }, /unknown locale/],
  [{ scale: -1 }, /count of decimals/],
  [{ scale: 1.5 }, /count of decimals/],
]);
