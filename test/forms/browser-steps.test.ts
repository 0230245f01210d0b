import { Transform, Type } from 'class-transformer';
import { Column, Entity, ManyToMany, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { Rule, setScenario, Validator } from 'typeorm-rules';
import { ActiveForm } from 'typeorm-rules/forms';
import { itemWith } from './item';
import { aliasesIn, dataIn, inputIn, tagsIn } from './markup';

const field = (model, attribute = 'a', formOptions = {}, options = {}) =>
  new ActiveForm({ id: 'f', ...formOptions }).field(model, attribute, options);

class SecretValidator extends Validator<{ key: string }> {
  check() {
    return true;
  }
}

const LATER = ['a', 'string'];

describe('the rules that travel to the browser', () => {
  it.each<[string, any[], string[]]>([
    [
      'of this field alone',
      [
        ['a', 'required'],
        ['b', 'email'],
      ],
      ['required'],
    ],
    ['of this scenario alone', [['a', 'required', { on: 'other' }], LATER], ['string']],
    [
      'with an object `when`',
      [
        ['b', 'safe'],
        ['a', 'required', { when: { b: 1 } }],
      ],
      ['required'],
    ],
    ['not with a function `when`', [['a', 'required', { when: () => true }], LATER], ['string']],
    ['with `whenClient`', [['a', 'required', { when: () => true, whenClient: 'x' }]], ['required']],
    ['not when they opt out', [['a', 'required', { enableClientValidation: false }], LATER], ['string']],
    [
      'not with a function option',
      [
        ['a', 'in', { range: () => [] }],
        ['a', 'email', { isEmpty: () => true }],
      ],
      [],
    ],
    ['not with an instance as an option', [['a', 'in', { range: [new URL('http://localhost')] }]], []],
    ['not a custom one', [['a', () => true, { name: 'mine' }], LATER], ['string']],
    ['a custom one that opts in', [['a', () => true, { name: 'mine', enableClientValidation: true }]], ['mine']],
    ['not after a custom one that may set the value', [['a', (_, context) => context.set('')], LATER], []],
    ['not after a filter', [['a', 'required'], ['a', 'filter', { filter: String }], LATER], ['required']],
    [
      'not after a computed default',
      [
        ['a', 'default', { value: () => 1 }],
        ['a', 'required'],
      ],
      [],
    ],
    ['not after a trim that stays behind', [['a', 'trim', { when: () => true }], LATER], []],
    ['not after a filter of the items', [['a', 'each', { rule: ['filter', { filter: String }] }], LATER], []],
    [
      'not reading a filtered attribute',
      [
        ['b', 'filter', { filter: String }],
        ['a', 'compare', { compareAttribute: 'b' }],
      ],
      [],
    ],
    ['not reading an attribute that is not loaded', [['a', 'required', { when: { role: 'admin' } }]], []],
    ['not on an unsafe attribute', [['!a', 'required']], []],
    [
      'not on what a date rule writes',
      [
        ['b', 'date', { timestampAttribute: 'a' }],
        ['a', 'required'],
      ],
      [],
    ],
    ['not a date rule that converts its own attribute', [['a', 'date', { timestampAttribute: 'a' }]], []],
    [
      'not a comparison of dates whose format stays behind',
      [
        ['a', 'compare', { compareAttribute: 'b', type: 'date' }],
        ['b', 'date', { min: () => new Date() }],
      ],
      [],
    ],
    ['not with a message that formats the value', [['a', 'integer', { message: '{value, number}?' }]], []],
  ])('are those %s', (_, rules, expected) => {
    expect(aliasesIn(field(itemWith(rules)))).toEqual(expected);
  });

  it('give nothing away of what stays on the server', () => {
    const resolver = { resolveMx: jest.fn(), resolve4: jest.fn(), secret: 1 };
    const item = itemWith([
      ['a', 'email', { checkDNS: true, resolver, params: { secret: 1 }, name: 'secret', except: 'secret' }],
      ['a', SecretValidator, { key: 'secret', message: 'secret' }],
      ['a', 'match', { pattern: /secret/, enableClientValidation: false }],
      ['b', 'in', { range: ['secret', 4711], enableClientValidation: false }],
      ['c', 'compare', { compareValue: 'secret' }],
    ]);
    const markup = `${field(Object.assign(item, { c: 'secret' }))}${field(item, 'b')}`;
    expect(aliasesIn(markup)).toEqual(['email']);
    expect(markup).not.toMatch(/secret|4711|checkDNS/);
  });

  it('follow the scenario of the model, or of the field', () => {
    const item = itemWith([['a', 'required', { on: 'strict' }]]);
    expect(aliasesIn(field(item, 'a', {}, { scenario: 'strict' }))).toEqual(['required']);
    setScenario(item, 'strict');
    expect(aliasesIn(field(item))).toEqual(['required']);
  });

  it.each([
    [undefined, undefined, true, false],
    [true, false, false, false],
    [false, true, true, true],
    [true, undefined, true, true],
    [false, undefined, false, false],
  ])('with %s on the form and %s on the field, let the field win', (onForm, onField, inBrowser, overAjax) => {
    const both = (value) => ({ enableClientValidation: value, enableAjaxValidation: value });
    const data = dataIn(field(itemWith([LATER]), 'a', both(onForm), both(onField)));
    expect(['rules' in data, 'ajax' in data]).toEqual([inBrowser, overAjax]);
  });

  it('need a name if they are custom', () => {
    const item = itemWith([['a', () => true, { enableClientValidation: true }]]);
    expect(() => String(field(item))).toThrow('Item.a, rule "custom": a custom rule needs a "name"');
  });

  it('are none where user code stands between the input and the attribute', () => {
    class Coded {
      @Transform(({ value }) => value || 'x') @Rule.required() transformed?: string;
      @Type(() => Date) @Rule.required() typed?: Date;
      @Rule.required() set accessed(_value) {}
      @Type(() => Number) @Rule.required() plain?: number;
    }
    const aliases = ['transformed', 'typed', 'accessed', 'plain'].map((name) => aliasesIn(field(new Coded(), name)));
    expect(aliases).toEqual([[], [], [], ['required']]);
  });

  it('are none on a model with beforeValidate, unless the form asks for them', () => {
    class Post {
      @Rule.required() slug?: string;
      beforeValidate() {
        this.slug ||= 'untitled';
      }
    }
    const [cautious, vouched] = [undefined, true].map((enableClientValidation) =>
      field(new Post(), 'slug', { enableClientValidation }),
    );
    expect([aliasesIn(cautious), inputIn(cautious).required]).toEqual([[], undefined]);
    expect([aliasesIn(vouched), inputIn(vouched).required]).toEqual([['required'], true]);
  });

  it('are none below a nested rule that may be skipped', () => {
    const type = () => itemWith([['b', 'required']]).constructor;
    const aliases = (options) => aliasesIn(field(itemWith([['a', 'nested', { type, ...options }]]), 'a.b'));
    expect([aliases({}), aliases({ when: { c: 1 } })]).toEqual([['required'], []]);
  });
});

describe('the fields of an entity', () => {
  @Entity()
  class Tag {
    @PrimaryGeneratedColumn() id!: number;
  }

  @Entity()
  class Note {
    @PrimaryGeneratedColumn() @Rule.required() id!: number;
    @Column('varchar') @Rule.string({ max: 20, skipOnUnchanged: true }) password!: string;
    @ManyToOne(() => Tag) @Rule.required() @Rule.integer() main!: Tag;
    @ManyToMany(() => Tag) @Rule.safe() tags!: Tag[];
  }

  const stored = () => Object.assign(new Note(), { id: 1, main: { id: 2 }, tags: [{ id: 1 }, { id: 3 }] });

  it('keep on the server what depends on the stored row', () => {
    expect([new Note(), stored()].map((note) => aliasesIn(field(note, 'password')))).toEqual([['string'], []]);
    expect(aliasesIn(field(stored(), 'id'))).toEqual([]);
  });

  it('show related records by key, and check only that there is one', () => {
    const chosen = (name) =>
      tagsIn(field(stored(), name).dropDownList([1, 2, 3]), 'option').flatMap((option) =>
        option.selected ? option.value : [],
      );
    expect([chosen('main'), chosen('tags')]).toEqual([['2'], ['1', '3']]);
    expect(aliasesIn(field(stored(), 'main'))).toEqual(['required']);
  });
});
