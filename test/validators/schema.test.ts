import { toStandardSchema, validateSync } from 'typeorm-rules';
import * as v from 'valibot';
import { z } from 'zod';
import { classWith, formWith } from '../support/models';
import { check, refusesOptions } from './support';

describe.each([
  ['Zod', z.object({ tags: z.array(z.string('Text, please.').trim()) }, 'An object, please.')],
  ['Valibot', v.object({ tags: v.array(v.pipe(v.string('Text, please.'), v.trim())) }, 'An object, please.')],
])('with %s', (_, schema) => {
  test('the output replaces the value', async () => {
    const { model, code } = await check('schema', { schema }, { tags: [' a '], extra: 1 });
    expect([code, model.field]).toEqual(['valid', { tags: ['a'] }]);
  });

  test("issues lie at the inner path, in the schema's words, and the value stays", async () => {
    const { model, issues } = await check('schema', { schema }, { tags: [' a ', 2] });
    expect(issues).toEqual([{ path: ['field', 'tags', 1], code: 'schema', message: 'Text, please.', params: {} }]);
    expect(model.field).toEqual({ tags: [' a ', 2] });
  });

  test("a message of the rule's own can quote the schema's", async () => {
    const { message } = await check('schema', { schema, message: '{attribute}: {reason}' }, 5);
    expect(message).toBe('Field: An object, please.');
  });

  test('an empty list is checked, and a missing value is not', async () => {
    const codes = [(await check('schema', { schema }, [])).code, (await check('schema', { schema }, null)).code];
    expect(codes).toEqual(['schema', 'valid']);
  });

  test('inside each, the path begins with the index', async () => {
    const { issues } = await check('each', { rule: ['schema', { schema }] }, [{ tags: [] }, { tags: [1] }]);
    expect(issues.map(({ path }) => path)).toEqual([['field', 1, 'tags', 0]]);
  });
});

test('an asynchronous schema is awaited, and refused by validateSync()', async () => {
  const schema = z.string().refine(async (text) => text === 'a');
  expect((await check('schema', { schema }, 'b')).code).toBe('schema');
  expect(() => validateSync(formWith([['a', 'schema', { schema }]], { a: 'a' }))).toThrow(/asynchronous/);
});

describe('its JSON Schema', () => {
  function schemaOf(schema) {
    const { jsonSchema } = toStandardSchema(
      classWith([
        ['a', 'required'],
        ['a', 'schema', { schema }],
      ]),
    )['~standard'];
    return (jsonSchema.input({ target: 'draft-2020-12' }) as any).properties.a;
  }

  test("is the library's", () => {
    expect(schemaOf(z.object({ size: z.number().min(1) }))).toMatchObject({
      type: 'object',
      properties: { size: { type: 'number', minimum: 1 } },
      required: ['size'],
    });
  });

  test('has no reference that would lead astray, and survives what JSON cannot say', () => {
    const tree = z.object({ children: z.lazy(() => z.array(tree)) });
    expect(schemaOf(tree)).toEqual({ title: 'A', type: 'object' });
    expect([schemaOf(z.bigint()).type, schemaOf(v.string()).type]).toEqual([undefined, undefined]);
  });
});

refusesOptions('schema', [
  [{}, /"schema" is required/],
  [{ schema: { type: 'object' } }, /takes a Standard Schema/],
]);
