import { Transform, Type } from 'class-transformer';
import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { Label, Rule, validateSync, Validator } from 'typeorm-rules';
import { z } from 'zod';
import { jsonSchemaOf } from '../../src/schema/json-schema';
import { describeDatabases } from '../support/databases';
import { classWith } from '../support/models';
import { compile, DIALECTS } from './ajv';

const schemaOf = (target, options = {}): any =>
  jsonSchemaOf(target, { dialect: 'draft-2020-12', io: 'input', ...options });

function propertyOf(rules, options = {}) {
  const { title, ...keywords } = schemaOf(classWith(rules.map((rule) => ['a', ...rule])), options).properties.a;
  expect(title).toBe('A');
  return keywords;
}

class Account {
  @Label('E-mail') @Rule.required() @Rule.email() email: any;
  @Rule.integer({ min: 18 }) age: any;
  @Rule.required() plan: any = 'free';
  @Rule.in({ range: ['member', 'admin'], on: 'admin' }) role: any;
  @Rule.unsafe() @Rule.required() secret: any;
}

test('lists the safe attributes of the scenario, with labels as titles', () => {
  expect(schemaOf(Account)).toEqual({
    $schema: 'https://json-schema.org/draft/2020-12/schema',
    title: 'Account',
    type: 'object',
    properties: {
      email: { title: 'E-mail', type: 'string', format: 'email', minLength: 1, maxLength: 254, pattern: '\\S' },
      age: { title: 'Age', type: ['integer', 'null'], minimum: 18 },
      plan: { title: 'Plan', minLength: 1, pattern: '\\S', minItems: 1, not: { enum: [null] } },
    },
    required: ['email'],
  });
  expect(schemaOf(Account, { scenario: 'admin' }).properties.role.enum).toEqual(['member', 'admin', null, '']);
});

test('an attribute with an initial value is required of the output alone', () => {
  expect(schemaOf(Account, { io: 'output' }).required).toEqual(['email', 'plan']);
});

test('refuses an unknown scenario, dialect or side', () => {
  expect(() => schemaOf(Account, { scenario: 'admn' })).toThrow(/unknown scenario/);
  expect(() => schemaOf(Account, { dialect: 'draft-04' })).toThrow(/Unknown JSON Schema dialect/);
  expect(() => schemaOf(Account, { io: 'both' })).toThrow(/"io"/);
});

test.each([
  ['a condition', ['integer', { when: () => true }]],
  ['a function', [() => true]],
  ['a range from the model', ['in', { range: () => [1] }]],
  ['a range that JSON cannot hold', ['in', { range: [1n] }]],
  ['a neighbour', ['compare', {}]],
])('leaves out %s', (_name, rule) => {
  expect(propertyOf([rule])).toEqual({});
});

test.each([[/^a$/i], [/^a$/m], [/^..$/], [/^\S{2}$/], [new RegExp('\\-')]])(
  'leaves out %p, which it would read differently',
  (pattern) => {
    expect(propertyOf([['match', { pattern }]])).toEqual({ type: ['string', 'number', 'null'] });
  },
);

test('a filter parts what holds for the input from what holds for the output', () => {
  const rules = [
    ['string', { max: 9 }],
    ['filter', { filter: Number }],
    ['integer', { max: 5 }],
  ];
  expect(propertyOf(rules)).toEqual({ type: ['string', 'null'], maxLength: 9 });
  expect(propertyOf(rules, { io: 'output' })).toEqual({ type: ['integer', 'null'], maximum: 5 });
});

test('a default makes an attribute optional in the input and certain in the output', () => {
  const Form = classWith([
    ['a', 'default', { value: 1 }],
    ['a', 'required'],
    ['a', 'integer'],
  ]);
  expect(schemaOf(Form)).not.toHaveProperty('required');
  expect(schemaOf(Form).properties.a).toEqual({ title: 'A', type: ['integer', 'null'], default: 1 });
  expect(schemaOf(Form, { io: 'output' })).toMatchObject({ required: ['a'], properties: { a: { type: 'integer' } } });
});

test('@Transform counts as a filter, and @Type names a nested class', () => {
  class Form {
    @Transform(({ value }) => value.length) @Rule.integer() size: any;
    @Type(() => Account) @Rule.each({ rule: ['nested'] }) accounts: any;
  }
  expect(schemaOf(Form).properties.size).toEqual({ title: 'Size' });
  expect(schemaOf(Form).properties.accounts.items.required).toEqual(['email']);
});

test("a user's validator brings its own keywords", () => {
  class EvenValidator extends Validator {
    check(value) {
      return value % 2 === 0;
    }
    toJsonSchema() {
      return { type: 'integer', multipleOf: 2 };
    }
  }
  expect(propertyOf([[EvenValidator], ['number', { min: 0 }]])).toEqual({
    type: ['integer', 'null'],
    multipleOf: 2,
    minimum: 0,
  });
});

test('a dotted attribute is a property of an inner object', () => {
  expect(schemaOf(classWith([['address.city', 'required']]))).toMatchObject({
    required: ['address'],
    properties: { address: { type: 'object', required: ['city'], properties: { city: { title: 'Address City' } } } },
  });
});

test('OpenAPI 3.0 gets nullable and flags for exclusive bounds', () => {
  const rules = [['number'], ['compare', { compareValue: 0, operator: '>' }]];
  expect(propertyOf(rules, { dialect: 'openapi-3.0' })).toEqual({
    type: 'number',
    nullable: true,
    minimum: 0,
    exclusiveMinimum: true,
  });
});

describe.each(DIALECTS)('a recursive model in %s', (dialect) => {
  class Comment {
    @Rule.required() text: any;
    @Rule.nested({ type: () => Comment }) replies: any;
  }
  class Post {
    @Rule.nested({ type: () => Comment }) comments: any;
  }

  test('is checked at every depth, or as far as the dialect can refer to itself', () => {
    const thread = (text) => ({ text: 'a', replies: [{ text: 'b', replies: { text } }] });
    for (const [target, wrap] of [
      [Comment, thread],
      [Post, (text) => ({ comments: [thread(text)] })],
    ] as const) {
      const accepts = compile(schemaOf(target, { dialect }), dialect);
      expect([accepts(wrap('c')), accepts(wrap(''))]).toEqual([true, dialect === 'openapi-3.0']);
    }
  });
});

test('columns and relations tell what rules cannot', () => {
  @Entity()
  class Part {
    @PrimaryGeneratedColumn() @Rule.integer() id: any;
    @Column('decimal') @Rule.number() price: any;
    @ManyToOne(() => Part) @Rule.nested() whole: any;
    @OneToMany(() => Part, (part) => part.whole) @Rule.nested({ maxItems: 5 }) parts: any;
  }
  const { properties } = schemaOf(Part);
  expect(Object.keys(properties)).toEqual(['price', 'whole', 'parts']);
  expect(properties).toMatchObject({
    price: { type: ['number', 'null', 'string'] },
    whole: { type: ['object', 'null'] },
    parts: { type: ['array', 'null'], maxItems: 5 },
  });
});

test('a title is the label of the scenario', () => {
  const Form = classWith([['a', 'safe', { on: 'short' }]], { labels: { a: { default: 'Long', short: 'Short' } } });
  expect(schemaOf(Form, { scenario: 'short' }).properties.a.title).toBe('Short');
});

describe.each(DIALECTS)('in %s', (dialect) => {
  test('filled counts the attributes as the rule does', () => {
    const Form = classWith([[['a', 'b'], 'filled', { max: 1 }]]);
    const accepts = compile(schemaOf(Form, { dialect }), dialect);
    const samples = [{}, { a: 1 }, { a: ' ' }, { a: null, b: 'x' }, { a: 0, b: 'x' }, { a: [] }];
    expect(samples.map((data) => accepts(data))).toEqual(
      samples.map((data) => validateSync(Object.assign(new Form(), data)).valid),
    );
  });

  test('a Zod schema describes its input and its output', () => {
    const schema = z.object({ size: z.number().default(1), tags: z.record(z.string(), z.boolean()) });
    const Form = classWith([['a', 'schema', { schema }]]);
    const verdicts = ['input', 'output'].map((io) =>
      compile(schemaOf(Form, { dialect, io }), dialect)({ a: { tags: {} } }),
    );
    expect(verdicts).toEqual([true, false]);
  });
});

test('an older dialect leaves out a tuple', () => {
  const rules = [['schema', { schema: z.tuple([z.string()], z.number()) }]];
  expect(propertyOf(rules)).toHaveProperty('prefixItems');
  expect(propertyOf(rules, { dialect: 'draft-07' })).toEqual({ type: ['array', 'null'], minItems: 1 });
});

test('trim leaves the format of a rule below it', () => {
  expect(propertyOf([['trim'], ['required'], ['email']])).toEqual({ type: 'string', format: 'email', minLength: 1 });
});

@Entity()
class Stock {
  @PrimaryGeneratedColumn() id: any;
  @Column('smallint') @Rule.safe() count: any;
  @Column('varchar', { length: 8, default: 'a' }) @Rule.safe() code: any;
  @Column('simple-enum', { enum: ['s', 'm'], nullable: true }) @Rule.safe() size: any;
  @Column('integer', { nullable: true, transformer: { to: Number, from: String } }) @Rule.safe() weight: any;
}

describeDatabases(
  'a column',
  (database) => {
    const size = { title: 'Size', type: ['string', 'null'], enum: ['s', 'm', null, ''] };

    test('gives its type, but no limit that no rule enforces', async () => {
      await database.open([Stock]);
      expect(schemaOf(Stock)).not.toHaveProperty('required');
      expect(schemaOf(Stock).properties).toEqual({
        count: { title: 'Count', type: ['integer', 'null'] },
        code: { title: 'Code', type: ['string', 'null'] },
        size,
        weight: { title: 'Weight' },
      });
    });

    test('gives its length, range and presence under inference', async () => {
      await database.open([Stock], { validation: { infer: true } });
      expect(schemaOf(Stock).required).toEqual(['count']);
      expect(schemaOf(Stock).properties).toEqual({
        count: { title: 'Count', type: 'integer', minimum: -32768, maximum: 32767 },
        code: { title: 'Code', type: 'string', maxLength: 8 },
        size,
        weight: { title: 'Weight' },
      });
    });
  },
  ['postgres'],
);
