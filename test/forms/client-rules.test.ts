import { EntitySchema } from 'typeorm';
import { defineRules, RuleConfigError } from 'typeorm-rules';
import { toClientRules } from 'typeorm-rules/forms';
import { itemWith } from './item';

const classWith = (rules) => itemWith(rules).constructor;
const namesIn = ({ attributes }) => attributes.map(({ attribute }) => attribute);

describe('toClientRules()', () => {
  it('gives plain JSON, also for patterns, dates and big numbers', () => {
    const rules = toClientRules(
      classWith([
        ['a', 'match', { pattern: /x/u }],
        ['b', 'date', { min: new Date(0) }],
        ['c', 'number', { min: 1n, max: Infinity }],
      ]),
    );
    expect([namesIn(rules), JSON.parse(JSON.stringify(rules))]).toEqual([['a', 'b', 'c'], rules]);
  });

  it('holds nothing of rules that stay on the server, of other scenarios or of unsafe attributes', () => {
    const Item = classWith([
      ['code', 'required'],
      ['code', 'in', { range: ['secret', 4711], enableClientValidation: false }],
      ['code', () => 'secret', { params: { key: 'secret' } }],
      ['code', 'unique', { message: 'secret' }],
      ['code', 'match', { pattern: /secret/, on: 'admin' }],
      ['!secretRole', 'required'],
      ['secretNote', 'safe'],
    ]);
    const rules = toClientRules(Item);
    expect(namesIn(rules)).toEqual(['code']);
    expect(JSON.stringify(rules)).not.toMatch(/secret|4711|unique/i);
  });

  it('narrows to the attributes that a form has', () => {
    const Item = classWith([[['a', 'b', 'address.city', '!role'], 'required']]);
    expect(namesIn(toClientRules(Item, { attributes: ['b', 'address'] }))).toEqual(['b', 'address.city']);
    expect(() => toClientRules(Item, { attributes: ['role'] })).toThrow(RuleConfigError);
  });

  it('ends at a class that holds itself', () => {
    const Node = classWith([
      ['name', 'required'],
      ['children', 'nested', { type: () => Node }],
    ]);
    expect(namesIn(toClientRules(Node))).toEqual(['name']);
  });

  it('takes an EntitySchema', () => {
    const schema = new EntitySchema<{ name: string }>({ name: 'Tag', columns: { name: { type: 'varchar' } } });
    defineRules(schema, [['name', 'required']]);
    expect(namesIn(toClientRules(schema))).toEqual(['name']);
  });

  it.each<[string, () => unknown]>([
    ['a class or an EntitySchema', () => toClientRules(itemWith([]))],
    ['no option "language"', () => toClientRules(classWith([]), { language: 'de' } as any)],
    ['regster', () => toClientRules(classWith([['a', 'required', { on: 'register' }]]), { scenario: 'regster' })],
  ])('names a mistake: %s', (text, call) => {
    expect(call).toThrow(text);
  });
});
