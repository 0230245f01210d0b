import { defineRules, safeAttributes, validate, validateSync } from 'typeorm-rules';
import { formWith } from '../support/models';
import { check } from './support';

const filtered = async (alias, options, value, others = {}) => (await check(alias, options, value, others)).model.field;

describe('default', () => {
  test.each([undefined, null, '', []])('fills %p', async (value) => {
    expect(await filtered('default', { value: 'x' }, value)).toBe('x');
    expect(await filtered('default', {}, value)).toBeNull();
  });

  test.each([0, false, ' '])('leaves %p alone', async (value) => {
    expect(await filtered('default', { value: 'x' }, value)).toBe(value);
  });

  test('calls a function with the model and the attribute, and waits for it', async () => {
    const value = async (model, attribute) => `${model.name}.${attribute}`;
    expect(await filtered('default', { value }, null, { name: 'ann' })).toBe('ann.field');
  });

  test('shares no object between records', async () => {
    class Settings {
      tags = ['a'];
      seen = new Map([['a', new Set([1])]]);
      since = new Date(0);
      bytes = Buffer.from('a');
      self = this;
    }
    const value = new Settings();
    const copy = await filtered('default', { value }, null);
    expect(copy).toStrictEqual(value);
    for (const key of Object.keys(value)) expect(copy[key]).not.toBe(value[key]);
    copy.bytes[0] = 0;
    copy.seen.get('a').clear();
    expect(value).toStrictEqual(new Settings());
  });
});

describe('trim', () => {
  test.each([
    [{}, '\u00a0 a b\t\n\u3000', 'a b'],
    [{}, null, null],
    [{}, [' a '], [' a ']],
    [{ chars: '/]' }, ']/ a/b //', ' a/b '],
    [{ chars: '/' }, '///', ''],
    [{ chars: '😀' }, '😀😁😀', '😁'],
  ])('with %p turns %p into %p', async (options, value, expected) => {
    expect(await filtered('trim', options, value)).toEqual(expected);
  });
});

describe('filter', () => {
  test('writes what the function gives, sync or async', async () => {
    expect(await filtered('filter', { filter: (text) => text.toUpperCase() }, 'a')).toBe('A');
    expect(await filtered('filter', { filter: async (text) => `${text}!` }, 'a')).toBe('a!');
  });

  test('is called for a missing value, unless skipOnEmpty says otherwise', async () => {
    expect(await filtered('filter', { filter: (value) => typeof value }, undefined)).toBe('undefined');
    expect(await filtered('filter', { filter: () => 'called', skipOnEmpty: true }, undefined)).toBeUndefined();
  });

  test('leaves a list alone with skipOnArray', async () => {
    expect(await filtered('filter', { filter: () => 'x', skipOnArray: true }, [1])).toEqual([1]);
    expect(await filtered('filter', { filter: () => 'x' }, [1])).toBe('x');
  });

  test('calls a method of the model by name', async () => {
    class Post {
      prefix = '#';
      tag = 'a';
      withPrefix(tag) {
        return this.prefix + tag;
      }
    }
    defineRules(Post, [['tag', 'filter', { filter: 'withPrefix' }]]);
    const post = new Post();
    await validate(post);
    expect(post.tag).toBe('#a');
  });

  test('an asynchronous one cannot run in validateSync()', () => {
    expect(() => validateSync(formWith([['a', 'filter', { filter: async () => 1 }]]))).toThrow(/asynchronous/);
  });
});

test('safe and unsafe only mark their attributes', () => {
  const model = formWith(
    [
      [['a', 'b'], 'safe'],
      ['b', 'unsafe'],
    ],
    { a: Symbol(), b: {} },
  );
  expect(safeAttributes(model)).toEqual(['a']);
  expect(validateSync(model).valid).toBe(true);
});
