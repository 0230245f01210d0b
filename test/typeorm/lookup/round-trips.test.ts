import fc from 'fast-check';
import { validate, validateMultiple } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, make, text } from '../../support/entities';
import { refusal } from '../../support/issues';

const columns = { a: text, b: text, c: text };
const listed = ({ issues }) => issues.map(({ path, code }) => `${path.join('.')}:${code}`);

describeDatabases('lookups with other rules between them', (database) => {
  test('share a round trip, and the issues keep the order of the rules', async () => {
    const Item = entity('Item', columns, [
      ['a', 'unique'],
      ['b', 'trim'],
      ['b', 'compare', { compareValue: 'x' }],
      ['c', 'unique'],
    ]);
    const { manager } = await database.open([Item]);
    await manager.insert(Item, { a: 'a', c: 'c' });
    expect(database.reads).toHaveLength(1);
    const values = { a: 'a', b: ' y', c: 'c' };
    expect(listed(await refusal(manager.save(Item, values)))).toEqual(['a:unique', 'b:compare', 'c:unique']);
    expect(listed(await validate(make(Item, values)))).toEqual(['a:unique', 'b:compare', 'c:unique']);
    expect(database.reads).toHaveLength(3);
  });
});

describeDatabases(
  'putting lookups off',
  (database) => {
    const attribute = fc.constantFrom('a', 'b', 'c');
    const rule = fc.oneof(
      fc.tuple(attribute, fc.constant('unique')),
      fc.tuple(
        attribute,
        fc.constantFrom('unique', 'exist'),
        fc.record({ targetAttribute: fc.constantFrom(['a', 'b'], ['b', 'c']) }),
      ),
      fc.tuple(attribute, fc.constantFrom('trim', 'required', 'integer')),
      fc.tuple(attribute, fc.constant('default'), fc.constant({ value: '1' })),
      fc.tuple(attribute, fc.constant('compare'), fc.record({ compareAttribute: attribute })),
      fc.tuple(
        attribute,
        fc.constant('integer'),
        fc.record({ when: fc.constant({ a: '1' }), skipOnError: fc.boolean() }),
      ),
      fc.tuple(
        attribute,
        fc.constant((_value, context) => !context.hasErrors()),
      ),
    );
    const value = fc.constantFrom('1', ' 1', 'x', undefined);
    const records = fc.array(fc.record({ a: value, b: value, c: value }), { minLength: 1, maxLength: 3 });

    test('changes no issue and no order, also for nested records', async () => {
      const Stored = entity('Stored', columns);
      const { manager } = await database.open([Stored]);
      await manager.insert(Stored, { a: '1', b: '1', c: '1' });
      // A rule that is given the model is never overtaken, so with one after each rule they run as listed.
      const barrier = ['a', (_value, _context) => true];
      async function outcome(rules, values) {
        const Child = entity('Child', columns, rules);
        const Parent = entity('Parent', {}, [['children', 'nested']]);
        const children = () => values.map((one) => make(Child, one));
        const before = database.reads.length;
        const results = [
          await validateMultiple(children(), { manager }),
          await validate(make(Parent, { children: children() }), { manager }),
        ];
        return { issues: results.map(listed), queries: database.reads.length - before };
      }
      let saved = 0;
      const property = fc.asyncProperty(
        fc.array(rule, { minLength: 4, maxLength: 8, size: 'max' }),
        records,
        async (drawn, values) => {
          const rules = drawn.map(([name, alias, options]: any) =>
            alias === 'unique' || alias === 'exist'
              ? [name, alias, { ...options, targetClass: () => Stored }]
              : [name, alias, { ...options }],
          );
          const isLookup = ([, , options]) => 'targetClass' in options;
          const asListed = await outcome(
            rules.flatMap((one: any) => (isLookup(one) ? [one] : [barrier, one])),
            values,
          );
          const regrouped = await outcome(rules, values);
          expect(regrouped.issues).toEqual(asListed.issues);
          saved += asListed.queries - regrouped.queries;
        },
      );
      await fc.assert(property, { seed: 16, numRuns: 600 });
      expect(saved).toBeGreaterThan(0);
    });
  },
  ['sqlite'],
);
