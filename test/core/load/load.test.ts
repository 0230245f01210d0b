import 'reflect-metadata';
import { parse } from 'node:querystring';
import { Exclude, Transform, Type } from 'class-transformer';
import {
  defineRules,
  getScenario,
  load,
  Model,
  Rule,
  RuleConfigError,
  Scenarios,
  setScenario,
  validateSync,
} from 'typeorm-rules';
import { codesOf } from '../../support/issues';

/** The properties of a model with these rules after loading `data`. */
function loaded(rules, data, options?) {
  class Form {}
  defineRules<any>(Form, rules);
  const model = new Form();
  load(model, data, options);
  return { ...model } as any;
}

function formData(entries) {
  const data = new FormData();
  for (const [name, value] of entries) data.append(name, value);
  return data;
}

describe('what load() assigns', () => {
  class User extends Model {
    @Rule.required() email;
    @Rule.in({ range: ['member', 'admin'], on: 'admin' }) role;
    @Rule.integer() @Rule.unsafe() credits;
    @Rule.integer() ownerId;
    note;
  }
  const body = { email: 'a@b.co', role: 'admin', credits: 9, note: 'x' };

  it('takes safe attributes only', () => {
    const user = new User();
    expect(user.load(body)).toBe(true);
    expect(JSON.stringify(user)).toBe('{"email":"a@b.co"}');
  });

  it("follows the model's scenario, or the option without keeping it", () => {
    const [set, given] = [new User().setScenario('admin'), new User()];
    set.load(body);
    given.load(body, { scenario: 'admin' });
    expect([set.role, given.role, getScenario(given)]).toEqual(['admin', 'admin', 'default']);
  });

  it("follows a scenario's explicit list", () => {
    @Scenarios({ locked: ['!email', 'note'] })
    class Listed extends User {}
    const user = new Listed().setScenario('locked');
    user.load(body);
    expect(JSON.stringify(user)).toBe('{"note":"x"}');
  });

  it('refuses an unknown scenario', () => {
    expect(() => new User().load(body, { scenario: 'typo' })).toThrow(RuleConfigError);
  });

  it('reads from under the class name or another form name', () => {
    const rules = [['a', 'safe']];
    expect(loaded(rules, { Form: { a: 1 } })).toEqual({ a: 1 });
    expect(loaded(rules, { Form: { a: 1 }, other: { a: 2 } }, { formName: 'other' })).toEqual({ a: 2 });
    expect(loaded(rules, { 'x[y][a]': 3 }, { formName: 'x[y]' })).toEqual({ a: 3 });
    expect(loaded(rules, { Form: { a: 1 } }, { formName: '' })).toEqual({});
  });

  it.each([[{ User: { ownerId: 9 } }], [{ 'User[ownerId]': '9' }], [{ 'ownerId[]': '9', 'ownerId[x]': '9' }]])(
    'lets a value beside the body win over %j',
    (request) => {
      for (const ownerId of [1, null, undefined]) {
        const user = new User();
        user.load({ ...request, ownerId });
        expect(user.ownerId).toBe(ownerId);
      }
    },
  );

  it.each([[undefined], [null], ['email=a'], [7], [[]], [{}], [{ User: {} }], [{ User: 'x' }], [{ role: 'admin' }]])(
    'answers false for %j',
    (data) => expect(new User().load(data)).toBe(false),
  );

  it('cannot reach validation state, methods or getters', () => {
    class Open extends Model {
      get total() {
        return 1;
      }
    }
    defineRules<any>(Open, [[['errors', 'validate', 'total', 'constructor'], 'safe']]);
    const model = new Open();
    model.load({ errors: { a: ['x'] }, validate: 1, total: 2, constructor: 3, scenario: 'admin' });
    expect([Object.keys(model), model.errors, model.total, model.getScenario()]).toEqual([[], {}, 1, 'default']);
  });

  it('shares no data with the request', () => {
    const data = { a: { list: [1] } };
    loaded([['a', 'safe']], data).a.list.push(2);
    expect(data).toEqual({ a: { list: [1] } });
  });
});

describe('conversion by rule', () => {
  it.each([
    ['integer', '42', 42],
    ['integer', '-7', -7],
    ['integer', '', null],
    ['integer', [], null],
    ['integer', '4.5', '4.5'],
    ['integer', ' 4', 4],
    ['integer', '0x10', '0x10'],
    ['integer', '9007199254740993', '9007199254740993'],
    ['integer', ['1', '2'], ['1', '2']],
    ['number', '1.50', 1.5],
    ['number', '1e3', 1000],
    ['number', '0.1234567890123456789', '0.1234567890123456789'],
    ['number', '1e999', '1e999'],
    ['number', '1e-999', '1e-999'],
    ['boolean', 'true', true],
    ['boolean', 'on', true],
    ['boolean', '1', true],
    ['boolean', 'false', false],
    ['boolean', '0', false],
    ['boolean', 'maybe', 'maybe'],
    ['boolean', ['0', '1'], true],
    ['string', '', ''],
    ['string', [], ''],
    ['string', '42', '42'],
    ['string', 42, 42],
    ['string', ['', 'picked'], 'picked'],
    ['string', ['a', 'b'], ['a', 'b']],
    ['safe', '', ''],
    ['safe', ['0', '1'], ['0', '1']],
    ['safe', { 0: 'a' }, { 0: 'a' }],
  ])('%s takes %j as %j', (alias, value, expected) => {
    expect(loaded([['a', alias]], { a: value })).toEqual({ a: expected });
  });

  it.each([
    [
      ['1', 'x'],
      [1, 'x'],
    ],
    [{ 7: '2', 3: '1' }, [1, 2]],
    [['', '1'], [1]],
    [[''], []],
    ['', []],
    ['1', 1],
    [{ name: '1' }, { name: '1' }],
  ])('a list takes %j as %j', (value, expected) => {
    expect(loaded([['a', 'each', { rule: ['integer'] }]], { a: value })).toEqual({ a: expected });
  });

  it('tells a list from a single value by the present one where no rule does', () => {
    class Prefs {
      @Rule.safe() tags = ['old'];
      @Rule.required() size = 'M';
    }
    const prefs = new Prefs();
    load(prefs, { tags: ['', 'a'], size: ['', 'L'] });
    expect(prefs).toEqual({ tags: ['a'], size: 'L' });
  });

  it("reads a checkbox's own values", () => {
    const rules = [
      ['a', 'boolean', { trueValue: 'yes', falseValue: 'no' }],
      ['b', 'required', { requiredValue: '1' }],
    ];
    expect(loaded(rules, { a: ['no', 'yes'], b: ['0', '1'] })).toEqual({ a: 'yes', b: '1' });
  });

  it('finds the number that text spells in a range', () => {
    const rules = [[['a', 'b', 'c'], 'in', { range: [1, 2], allowArray: true }]];
    expect(loaded(rules, { a: '2', b: ['', '1', '3'], c: '' })).toEqual({ a: 2, b: [1, '3'], c: [] });
  });
});

describe.each([
  ['FormData', formData],
  ['URLSearchParams', (entries) => new URLSearchParams(entries)],
  ['flat keys', (entries) => ({ ...parse(String(new URLSearchParams(entries))) })],
])('bracketed names in %s', (_name, encode) => {
  const rules = [
    ['email', 'string'],
    ['agree', 'boolean'],
    ['tags', 'each', { rule: ['string'] }],
    ['extra', 'safe'],
  ];
  const from = (query) => loaded(rules, encode([...new URLSearchParams(query)]));

  it.each([
    ['Form[email]=a&email2=b', { email: 'a' }],
    ['Form[email]=a&email=b', { email: 'b' }],
    ['Form[agree]=0', { agree: false }],
    ['Form[agree]=0&Form[agree]=1', { agree: true }],
    ['Form[tags]=', { tags: [] }],
    ['Form[tags][]=', { tags: [] }],
    ['Form[tags]=&Form[tags][]=a', { tags: ['a'] }],
    ['tags=&tags[]=a&tags[]=b', { tags: ['a', 'b'] }],
    ['Form[tags][9]=b&Form[tags][2]=a&Form[tags][]=c', { tags: ['a', 'b', 'c'] }],
    ['Form[extra][a][]=1&Form[extra][b]=2', { extra: { a: ['1'], b: '2' } }],
    ['Form[email=a&Form]email[=a&[email]=a', {}],
  ])('reads %s', (query, expected) => expect(from(query)).toEqual(expected));
});

describe('form entries', () => {
  it('makes a list of a lone value', () => {
    expect(loaded([['a', 'each', { rule: ['integer'] }]], new URLSearchParams('a=1'))).toEqual({ a: [1] });
  });

  it('tells a checkbox from a list by its name where no rule does', () => {
    const data = new URLSearchParams('a=0&a=1&b[]=0&b[]=1&c=&c=x&d=x&d=y');
    expect(loaded([[['a', 'b', 'c', 'd'], 'safe']], data)).toEqual({ a: '1', b: ['0', '1'], c: 'x', d: ['x', 'y'] });
  });

  it("tells them by the hidden field in a parsed body, but only under the form's name", () => {
    const rules = [[['a', 'b', 'c', 'd'], 'safe']];
    const sent = { a: ['0', '1'], b: ['', '0', '1'], c: ['', 'x'], d: ['x', 'y'] };
    expect(loaded(rules, { Form: sent }, { formName: 'Form' })).toEqual({ ...sent, a: '1', b: ['0', '1'], c: ['x'] });
    expect(loaded(rules, sent)).toEqual(sent);
  });

  it.each([
    [{ a: { originalname: 'a.png', path: 'other.png', size: 1 } }],
    [{ Form: { a: { originalname: 'a.png', path: 'other.png', size: 1 } } }],
    [{ 'a[originalname]': 'a.png', 'a[path]': 'other.png' }],
    [{ 'Form[a][originalname]': 'a.png', 'Form[a][path]': 'other.png' }],
  ])('ignores the imitated upload %j when a missing one is put beside the body', (body) => {
    expect(loaded([['a', 'file']], body, { formName: 'Form' })).toHaveProperty('a.path');
    expect(loaded([['a', 'file']], { ...body, a: undefined }, { formName: 'Form' })).toEqual({});
  });

  it('assigns an upload, and nothing for an untouched file input', () => {
    const [photo, untouched] = [new File(['x'], 'a.png'), new File([], '')];
    const model = loaded(
      [[['a', 'b', 'c'], 'safe']],
      formData([
        ['a', photo],
        ['b', untouched],
        ['c', ''],
        ['c', untouched],
      ]),
    );
    expect(Object.keys(model)).toEqual(['a']);
    expect(model.a.name).toBe('a.png');
  });

  it('joins a parsed body with an upload under its field name', () => {
    const file = new File(['x'], 'a.png');
    expect(loaded([[['a', 'b'], 'safe']], { Form: { a: 1 }, 'Form[b]': file })).toEqual({ a: 1, b: file });
  });
});

describe('dotted names', () => {
  it.each([
    [{ at: { zip: '5', owner: 'x' } }],
    [{ 'at.zip': '5' }],
    [{ 'Form[at][zip]': '5' }],
    [{ 'Form[at.zip]': '5' }],
  ])('take just their part from %j', (data) =>
    expect(loaded([['at.zip', 'integer']], data)).toEqual({ at: { zip: 5 } }),
  );

  it('keep an unsafe part of a safe value', () => {
    class Account {
      settings: any = { theme: 'light', plan: { paid: false } };
    }
    defineRules(Account, [
      [['settings', '!settings.plan.paid'], 'safe'],
      ['settings.size', 'integer'],
    ]);
    const account = new Account();
    load(account, { settings: { size: '2', 'plan.paid': true, plan: { paid: true } } });
    load(account, { settings: null });
    expect(account.settings).toEqual({ size: 2, plan: { paid: false } });
  });
});

describe('nested models', () => {
  class Line {
    @Rule.required() sku;
    @Rule.integer() quantity;
    @Rule.number({ on: 'staff' }) price = 5;
  }
  class Order {
    @Rule.nested({ type: () => Line }) lines;
    @Rule.nested() @Type(() => Line) gift;
  }

  it('load by their own safe list, in order and without gaps', () => {
    const order = new Order();
    load(
      order,
      new URLSearchParams('Order[lines][7][sku]=b&Order[lines][2][sku]=a&Order[lines][2][price]=0&gift[quantity]=2'),
    );
    expect(order.lines).toEqual([
      { sku: 'a', price: 5 },
      { sku: 'b', price: 5 },
    ]);
    expect([order.lines[0] instanceof Line, order.gift instanceof Line, order.gift.quantity]).toEqual([true, true, 2]);
  });

  it('keep their own scenario', () => {
    const [order, line] = [new Order(), new Line()];
    setScenario(line, 'staff');
    order.lines = [line];
    load(order, { lines: [{ price: '1' }, { price: '1' }] });
    expect(order.lines.map(({ price }) => price)).toEqual([1, 5]);
  });

  it('leave a value of the wrong shape for the rule to report', () => {
    const order = new Order();
    load(order, { lines: [{ sku: 'a' }, 7], gift: 'none' });
    expect(codesOf(validateSync(order))).toEqual({ 'lines.1': ['nested'], gift: ['nested'] });
  });

  it('need a class', () => {
    expect(() => loaded([['a', 'nested']], { a: { b: 1 } })).toThrow(/Form\.a, rule "nested".*"type"/);
  });
});

describe('class-transformer', () => {
  class Point {
    @Type(() => Number) x;
  }
  class Cat {
    @Rule.integer() lives;
  }
  class Search {
    @Rule.each({ rule: ['integer'] }) @Transform(({ value }) => value.split(',')) ids;
    @Rule.safe() @Transform(({ value, obj, key }) => `${key}:${value}:${obj.ids}`) echo;
    @Rule.safe() @Transform(() => '***', { toPlainOnly: true }) @Exclude() secret;
    @Rule.safe() @Type(() => Number) page;
    @Rule.safe() @Type(() => Boolean) exact;
    @Rule.safe() @Type(() => String) code;
    @Rule.safe() @Type(() => Date) since;
    @Rule.safe() @Type(() => Point) near;
    @Rule.nested()
    @Type(() => Point, { discriminator: { property: 'kind', subTypes: [{ name: 'cat', value: Cat }] } })
    pet;
  }
  const search = (data) => {
    const model = new Search();
    load(model, data);
    return model;
  };

  it('applies @Transform to the value as it was sent', () => {
    expect(search({ ids: '1,2', echo: 'x', secret: 's' })).toEqual({ ids: [1, 2], echo: 'echo:x:1,2', secret: 's' });
  });

  it('applies @Type where nothing is lost', () => {
    expect(search({ page: '2', exact: 'false', code: 7, since: '2024-02-29' })).toEqual({
      page: 2,
      exact: false,
      code: '7',
      since: new Date('2024-02-29'),
    });
    expect(search({ page: 'two', since: '2023-02-29' })).toEqual({ page: 'two', since: '2023-02-29' });
  });

  it('builds the class that @Type or its discriminator names', () => {
    const { near, pet } = search({ near: { x: '1' }, pet: { kind: 'cat', lives: '9', x: 1 } });
    expect([near.constructor, near.x, pet.constructor, { ...pet }]).toEqual([Point, 1, Cat, { lives: 9 }]);
  });

  it('assigns nothing when a transform throws', () => {
    class Broken {
      @Rule.safe() first;
      @Rule.safe() @Transform(({ value }) => value.trim()) second;
    }
    const model = new Broken();
    expect(() => load(model, { first: 1, second: 2 })).toThrow(TypeError);
    expect(model.first).toBeUndefined();
  });
});
