import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { configureMessages, defineRules, toStandardSchema } from 'typeorm-rules';
import { clientSchema } from 'typeorm-rules/browser';
import { toClientRules } from 'typeorm-rules/forms';
import { de } from 'typeorm-rules/locales';
import { createDto } from '../../src/nestjs/create-dto';
import { itemWith } from '../forms/item';
import { useBundle } from './bundle';

const classWith = (rules) => itemWith(rules).constructor;
const overTheWire = (value) => JSON.parse(JSON.stringify(value));
const check = (target, values, options = {}) =>
  clientSchema(overTheWire(toClientRules(target, options)))['~standard'].validate(values);

describe('clientSchema()', () => {
  const bundle = useBundle();

  it('finds what the server finds in the same JSON', async () => {
    const Line = classWith([['quantity', 'integer', { min: 1, max: 10n }]]);
    const Order = classWith([
      ['name', 'trim'],
      [['name', 'address.city'], 'required'],
      ['name', 'match', { pattern: /^[a-z]+$/i }],
      ['urgent', 'boolean'],
      ['due', 'required', { when: { urgent: true } }],
      ['due', 'date', { min: new Date('2020-01-01') }],
      ['price', 'number', { max: Infinity }],
      ['tags', 'each', { rule: ['string', { max: 2 }] }],
      ['lines', 'nested', { type: () => Line }],
    ]);
    const texts = ['', ' ', 'ab', ' abc ', '1', '11', '1.5', 'true', '2019-01-01', '2031-01-01'];
    const scalar = fc.constantFrom<unknown>(undefined, null, true, false, 0, 5, 1.5, NaN, new Date(0), ...texts);
    const value = fc.oneof(scalar, scalar, fc.array(scalar, { maxLength: 3 }));
    const order = fc.record({
      ...Object.fromEntries(['name', 'urgent', 'due', 'price', 'tags'].map((name) => [name, value])),
      address: fc.record({ city: scalar }),
      lines: fc.array(fc.record({ quantity: value }), { maxLength: 2 }),
    });
    const agrees = fc.asyncProperty(order, async (values) => {
      const onServer = await toStandardSchema(Order)['~standard'].validate(overTheWire(values));
      expect(new Set((await check(Order, values)).issues)).toEqual(new Set(onServer.issues));
    });
    await fc.assert(agrees, { seed: 15, numRuns: 300 });
  });

  it('gives the input back as it was, with what no rule names', async () => {
    const Item = classWith([
      ['settings', 'required'],
      [['name', 'settings.theme'], 'trim'],
    ]);
    const values = () => ({ name: ' Ada ', settings: { theme: ' dark ' }, token: 'x' });
    expect(await check(Item, values())).toEqual({ value: values() });
  });

  it('lets a missing value pass where a new model has one', async () => {
    class Task extends classWith([[['title', 'status'], 'required']]) {
      status = 'open';
    }
    expect((await check(Task, undefined)).issues).toMatchObject([{ path: ['title'] }]);
    expect((await check(Task, { title: 'x', status: '' })).issues).toMatchObject([{ path: ['status'] }]);
  });

  it.each([false, true])('agrees with a request class, with partial: %s', async (partial) => {
    const User = classWith([
      [['email', 'name', 'role'], 'required'],
      ['email', 'email'],
    ]);
    class Request extends createDto<any>(User, { pick: ['email', 'name'], partial } as any) {}
    defineRules<any>(Request, [['terms', 'required']]);
    for (const values of [{}, { email: 'x', terms: true }, { name: '' }, { name: 'Ada', terms: true }]) {
      const onServer = await toStandardSchema(Request)['~standard'].validate(values);
      expect((await check(Request, values)).issues).toEqual(onServer.issues);
    }
  });

  it('speaks the language of its JSON where there is no DOM and no catalogue, through require() and import', async () => {
    const undo = configureMessages({ messages: { de } });
    const rules = toClientRules(classWith([['mail', 'email']]), { locale: 'de' });
    undo();
    const result = await clientSchema(rules)['~standard'].validate({ mail: 'x' });
    expect(result.issues).toEqual([
      { path: ['mail'], code: 'email', message: de.email!.replace('{attribute}', 'Mail'), params: {} },
    ]);
    const program = `import { clientSchema } from '${pathToFileURL(join(bundle.folder, 'index.mjs')).href}';
      console.log(JSON.stringify(await clientSchema(${JSON.stringify(rules)})['~standard'].validate({ mail: 'x' })));`;
    expect(JSON.parse(String(execFileSync(process.execPath, ['--input-type=module', '-e', program])))).toEqual(result);
  });

  it.each([[undefined], [{ statusCode: 404 }], [Promise.resolve()]])('refuses %j in place of rules', (rules: any) => {
    expect(() => clientSchema(rules)).toThrow('takes what toClientRules() gives');
  });
});
