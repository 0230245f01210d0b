import { sValidator } from '@hono/standard-validator';
import { Hono } from 'hono';
import { Column, Entity, EntitySchema, PrimaryColumn } from 'typeorm';
import {
  defineRules,
  getScenario,
  Label,
  Rule,
  toProblemDetails,
  toStandardSchema,
  ValidationError,
} from 'typeorm-rules';
import { describeDatabases } from '../support/databases';
import { codesOf } from '../support/issues';

class Signup {
  @Label('Address') @Rule.trim() @Rule.required() @Rule.email() email;
  @Rule.integer({ min: 18 }) age;
  @Rule.in({ range: ['member', 'admin'], on: 'admin' }) role = 'member';
  @Rule.safe() extra;
}

const run = (target, input, options?, call?): any =>
  toStandardSchema(target, options)['~standard'].validate(input, call);

describe('toStandardSchema()', () => {
  it('gives a filtered model with the safe attributes, at once if no rule is asynchronous', () => {
    const { value } = run(Signup, { email: ' a@b.co ', age: '20', role: 'admin' });
    expect([value.constructor, value]).toEqual([Signup, { email: 'a@b.co', age: 20, role: 'member' }]);
  });

  it('leaves its scenario on the model', () => {
    const { value } = run(Signup, { email: 'a@b.co', role: 'admin' }, { scenario: 'admin' });
    expect([value.role, getScenario(value)]).toEqual(['admin', 'admin']);
  });

  it('never reads from under a form name', () => {
    expect(codesOf(run(Signup, { Signup: { email: 'a@b.co' }, 'Signup[email]': 'a@b.co' }))).toEqual({
      email: ['required'],
    });
  });

  it.each([[null], [undefined], ['text'], [7], [[]], [new Date(0)]])('reports %p as no object', (input) => {
    expect(codesOf(run(Signup, input))).toEqual({ '*': ['nested'] });
  });

  it('reports input past a limit', () => {
    expect(codesOf(run(Signup, { extra: [1, 2] }, { maxItems: 1 }))).toEqual({ extra: ['load.tooMany'] });
  });

  it('takes a context for one call', async () => {
    class Guarded {
      @Rule.custom(async (_value, { context }) => context === 'staff') note;
    }
    const [options, input] = [{ context: 'guest' }, { note: 'x' }];
    expect((await run(Guarded, input, options)).issues).toHaveLength(1);
    expect((await run(Guarded, input, options, { libraryOptions: { context: 'staff' } })).value).toEqual(input);
  });

  it('works for an EntitySchema', () => {
    const schema = new EntitySchema<any>({ name: 'Counter', columns: { count: { type: 'int', primary: true } } });
    defineRules(schema, [['count', 'required']]);
    expect(run(schema, { count: '3', other: 1 })).toEqual({ value: { count: 3 } });
    expect(run(schema, { count: '3' }, { partial: true })).toEqual({ value: {} });
  });

  it('describes the scenario as JSON Schema', () => {
    const input = (options) => toStandardSchema(Signup, options)['~standard'].jsonSchema.input({ target: 'draft-07' });
    expect(input({})).toMatchObject({ required: ['email'], properties: { email: { title: 'Address' } } });
    expect(input({})).not.toHaveProperty('properties.role');
    expect(input({ scenario: 'admin' })).toHaveProperty('properties.role');
    expect(input({ partial: true })).not.toHaveProperty('required');
  });
});

describe('a partial schema', () => {
  const patch = (target, input) => run(target, input, { partial: true });

  it('gives and checks just what was sent', () => {
    expect(patch(Signup, { age: '20', role: 'admin' })).toStrictEqual({ value: { age: 20 } });
    expect(patch(Signup, { email: ' a@b.co ' })).toStrictEqual({ value: { email: 'a@b.co' } });
    expect(codesOf(patch(Signup, { email: null }))).toEqual({ email: ['required'] });
  });

  it('promises no default in its JSON Schema', () => {
    class Post {
      @Rule.default({ value: 'draft' }) status;
    }
    const input = (partial) =>
      toStandardSchema(Post, { partial })['~standard'].jsonSchema.input({ target: 'draft-07' });
    expect(input(false)).toHaveProperty('properties.status.default', 'draft');
    expect(input(true)).not.toHaveProperty('properties.status.default');
  });

  it('describes a stored record in its JSON Schema: the rules of an update, and no key', () => {
    @Entity()
    class Country {
      @PrimaryColumn('varchar') @Rule.string() code;
      @Column('varchar') @Rule.string({ on: 'insert' }) founder;
      @Column('varchar') @Rule.string({ on: 'update' }) reason;
    }
    const namesIn = (partial) =>
      Object.keys(
        toStandardSchema(Country, { partial })['~standard'].jsonSchema.input({ target: 'draft-07' })
          .properties as object,
      );
    expect([namesIn(false), namesIn(true)]).toEqual([['code', 'founder'], ['reason']]);
    expect(patch(Country, { code: 'de', founder: 'a', reason: 'b' })).toEqual({ value: { reason: 'b' } });
  });

  it('compares two attributes only when it has both', () => {
    class Span {
      @Rule.integer() from = 100;
      @Rule.compare({ compareAttribute: 'from', operator: '>' }) to;
    }
    expect(patch(Span, { to: 5 })).toEqual({ value: { to: 5 } });
    expect(codesOf(patch(Span, { from: 9, to: 5 }))).toEqual({ to: ['compare'] });
  });

  it("leaves out an embedded class's initial values", () => {
    class Size {
      @Column('int') width = 1;
      @Column('int') height = 1;
    }
    class Box {
      @Column(() => Size) size;
    }
    defineRules(Box, [[['size.width', 'size.height'], 'required']]);
    expect(patch(Box, { size: { width: '4' } })).toStrictEqual({ value: { size: { width: 4 } } });
  });

  it('refuses a scenario that loads nested models', () => {
    class Parent {
      @Rule.nested({ type: () => Signup }) children;
    }
    expect(() => patch(Parent, {})).toThrow(/Parent\.children, rule "nested".*load\(\)/);
  });
});

describeDatabases('a Hono application', (database) => {
  @Entity()
  class Tag {
    @PrimaryColumn('varchar') @Rule.required() @Rule.unique() name;
    @Column('int') @Rule.integer() weight = 1;
  }

  it('saves a valid body and refuses a taken name with problem details', async () => {
    const { manager } = await database.open([Tag]);
    const app = new Hono();
    const validator = (source) =>
      sValidator(source, toStandardSchema(Tag, { manager }), (result) => {
        if (!result.success) throw new ValidationError('Tag', result.error as any);
      });
    for (const source of ['json', 'form']) {
      app.post(`/${source}`, validator(source), async (c: any) => c.json(await manager.save(c.req.valid(source)), 201));
    }
    app.onError((error, c) => c.json(toProblemDetails(error as ValidationError), 422));

    const saved = await app.request('/form', { method: 'POST', body: new URLSearchParams('name=red&weight=3') });
    expect([saved.status, await saved.json()]).toEqual([201, { name: 'red', weight: 3 }]);
    const headers = { 'content-type': 'application/json' };
    const refused = await app.request('/json', { method: 'POST', headers, body: '{"name":"red"}' });
    expect(await refused.json()).toMatchObject({ status: 422, issues: [{ path: ['name'], code: 'unique' }] });
    expect(await manager.find(Tag)).toEqual([{ name: 'red', weight: 3 }]);
  });
});
