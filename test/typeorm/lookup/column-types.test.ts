import fc from 'fast-check';
import { validateData } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity } from '../../support/entities';

const UUID = '0b6d3f0e-6a51-4a57-9c1b-5d2f6c7e8a90';

/** Per column: its options, what is stored, other spellings of that, and values that match nothing. */
function samples(name) {
  const common = {
    whole: [{ type: 'int' }, 7, ['7', '007', 7n], ['abc', '7abc', 7.5, 99999999999, '1e400', NaN, true]],
    big: [{ type: 'bigint' }, '9007199254740993', [9007199254740993n], ['9007199254740992', '9'.repeat(30)]],
    money: [{ type: 'decimal', precision: 6, scale: 2 }, '1.50', [1.5, '15e-1'], ['1,5', '1e999999', 1.51]],
    words: [{ type: 'varchar', length: 5 }, '12', [12], ['12\0', 'x'.repeat(500), '012', '\ud800']],
    flag: [{ type: Boolean }, true, [1, '1'], [false, 'maybe']],
    day: [{ type: 'date' }, '2024-02-29', [new Date(2024, 1, 29)], ['2023-02-29', 'soon', '0000-00-00', 5]],
    clock: [{ type: 'time' }, '10:30:00', [], ['25:61', 'noon']],
    moment: [
      { type: Date },
      new Date('2024-05-01T10:00:00Z'),
      ['2024-05-01T10:00:00Z'],
      ['never', new Date(NaN), new Date(8e15)],
    ],
    mood: [{ type: 'simple-enum', enum: ['up', 'down'] }, 'up', [], ['down', 'sideways']],
    token: [{ type: 'uuid' }, UUID, [], ['abc', `${UUID}0`]],
    bytes: [
      { type: name === 'postgres' ? 'bytea' : 'blob' },
      Buffer.from([0, 255]),
      [new Uint8Array([0, 255])],
      [Buffer.from([0]), 5],
    ],
  };
  if (name === 'postgres')
    return {
      ...common,
      host: [{ type: 'inet' }, '10.0.0.1', ['10.0.0.1/32'], ['abc', '10.0.0.2', '10.0.0.1/33']],
      newHost: [{ type: 'inet' }, '2001:db8::1', ['2001:DB8:0:0:0:0:0:1/128'], ['2001:db8::1%0', '::', ':::']],
      card: [{ type: 'macaddr' }, '08:00:2b:01:02:03', ['08-00-2B-01-02-03'], ['08:00-2b:01:02:03', '08:00']],
    };
  if (name === 'mariadb')
    return { ...common, latin: [{ type: 'varchar', charset: 'latin1' }, 'é', ['É'], ['😀', '日本']] };
  return common;
}

describeDatabases('a lookup on each type of column', (database) => {
  const all = Object.entries<any>(samples(database.name));
  const Sample = entity('Sample', Object.fromEntries(all.map(([name, [options]]) => [name, options])));
  let dataSource;
  beforeEach(async () => {
    dataSource = await database.open([Sample]);
    await dataSource.manager.insert(Sample, Object.fromEntries(all.map(([name, [, value]]) => [name, value])));
  });

  async function missingAmong(values, targetAttribute, manager, alias = 'exist') {
    const rule = [alias, { targetClass: () => Sample, targetAttribute }];
    const { issues } = await validateData({ values }, [['values', 'each', { rule }]] as any, { manager });
    return issues.map(({ path }) => values[path[1]]);
  }

  test('finds every spelling of the stored value and nothing else, alone or in a batch, and the transaction lives', async () => {
    await dataSource.transaction(async (manager) => {
      for (const [name, [, value, spellings, strangers]] of all) {
        const values = [value, ...spellings, ...strangers];
        const alone: unknown[] = [];
        for (const one of values) alone.push(...(await missingAmong([one], name, manager)));
        expect({ name, alone, together: await missingAmong(values, name, manager) }).toEqual({
          name,
          alone: strangers,
          together: strangers,
        });
      }
    });
  });

  test('never fails on any value', async () => {
    const anything = fc.anything({
      withBigInt: true,
      withDate: true,
      withNullPrototype: true,
      withTypedArray: true,
      stringUnit: 'binary',
      maxDepth: 1,
    });
    const property = fc.asyncProperty(fc.array(anything, { maxLength: 8 }), async (values) => {
      for (const [name] of all)
        expect((await missingAmong(values, name, dataSource.manager, 'unique')).length).toBeLessThanOrEqual(
          values.length,
        );
    });
    await fc.assert(property, { seed: 3, numRuns: 40 });
  });
});
