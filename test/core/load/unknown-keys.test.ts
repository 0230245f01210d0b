import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { load, loadMultiple, Rule, Rules, toStandardSchema, ValidationError } from 'typeorm-rules';
import { codesOf } from '../../support/issues';

@Entity()
class Line {
  @PrimaryGeneratedColumn() id: any;
  @Column('varchar') @Rule.string() sku: any;
  @ManyToOne(() => Order, (order) => order.lines) order: any;
}

@Entity()
@Rules([
  ['!settings.admin', 'boolean'],
  ['address.city', 'string'],
])
class Order {
  @PrimaryGeneratedColumn() @Rule.integer() id: any;
  @Column('varchar') @Rule.string() note: any;
  @Column('varchar') @Rule.string({ on: 'admin' }) state: any;
  @Column('simple-json') @Rule.safe() settings: any;
  @Column('simple-json') address: any;
  @OneToMany(() => Line, (line) => line.order) @Rule.nested() lines: any;
}

function unknownIn(action) {
  try {
    action();
    return [];
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    expect(new Set(error.issues.map(({ code }) => code))).toEqual(new Set(['load.unknown']));
    return Object.keys(error.errors).sort();
  }
}

const refusing = (data, model = new Order()) => unknownIn(() => load(model, data, { unknown: 'refuse' }));

test('reports each key that is not safe, and assigns nothing', () => {
  const order = new Order();
  const data = { id: 1, note: 'a', state: 'paid', typo: null, lines: [{ sku: 'a', price: 1 }] };
  expect(refusing(data, order)).toEqual(['id', 'lines.0.price', 'state', 'typo']);
  expect(order).toEqual({});
});

test("passes a row's primary key, the inside of safe JSON, a dotted name and an undefined value", () => {
  const data = { lines: [{ id: 1, sku: 'a' }], settings: { theme: 1 }, 'address.city': 'Ede', avatar: undefined };
  expect(refusing(data)).toEqual([]);
});

test('reports the parts of an object that are not safe', () => {
  const data = { settings: { admin: true }, address: { city: 'Ede', zip: 1 }, 'note.x': 1 };
  expect(refusing(data)).toEqual(['address.zip', 'note.x', 'settings.admin']);
});

test("judges only what lies under a form's name", () => {
  expect(refusing(new URLSearchParams('_csrf=1&Order[note]=a&Order[state]=b'))).toEqual(['state']);
});

test('reports a key that names the prototype', () => {
  expect(refusing(JSON.parse('{"__proto__":1,"constructor":2}'))).toEqual(['__proto__', 'constructor']);
});

test('works for rows, and in a schema', () => {
  const rows = [{ id: 1, sku: 'a', price: 2 }];
  expect(unknownIn(() => loadMultiple([new Line()], rows, { unknown: 'refuse' }))).toEqual(['0.price']);
  for (const partial of [false, true]) {
    const schema = toStandardSchema(Line, { unknown: 'refuse', partial })['~standard'];
    expect(codesOf(schema.validate({ sku: 'a', price: 2 }) as any)).toEqual({ price: ['load.unknown'] });
    expect(schema.jsonSchema.input({ target: 'draft-07' }).additionalProperties).toBe(false);
  }
});

test('refuses another value of the option', () => {
  expect(() => load(new Line(), {}, { unknown: 'reject' as any })).toThrow(/'ignore' or 'refuse'/);
});
