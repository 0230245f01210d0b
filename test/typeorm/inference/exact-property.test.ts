import fc from 'fast-check';
import { ValidationError } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity } from '../../support/entities';
import { columnsOf, saysTheSame } from './column-samples';

const SEED = Number(process.env.SEED ?? 12);
const VALUES_PER_COLUMN = Number(process.env.RUNS ?? 12);

describeDatabases('inferred rules, beside plain TypeORM', (database) => {
  const columns = columnsOf(database.name);
  const entities = columns.map(({ options }, at) => entity(`Sample${at}`, { value: { ...options, nullable: true } }));

  /** `kept` or `altered` for a write that went through, by what is read back; otherwise `refused` or `failed`. */
  async function fateOf({ manager }, at, value) {
    try {
      const { identifiers } = await manager.insert(entities[at], { value });
      const row = await manager.findOneByOrFail(entities[at], identifiers[0]);
      return saysTheSame(columns[at], value, row.value) ? 'kept' : 'altered';
    } catch (error) {
      return error instanceof ValidationError ? 'refused' : 'failed';
    }
  }

  test("'exact' refuses just what the database would refuse or alter, and true lets none of that through", async () => {
    const exact = await database.open(entities, { validation: { infer: 'exact' } });
    const onSameTables = { synchronize: false, dropSchema: false };
    const strict = await database.open(entities, { ...onSameTables, validation: { infer: true } });
    const plain = await database.create(entities, onSameTables).initialize();
    const wrong: string[] = [];
    const seen = new Set();
    for (const [at, { options, edges, values }] of columns.entries()) {
      for (const value of [...edges, ...fc.sample(values, { seed: SEED + at, numRuns: VALUES_PER_COLUMN })]) {
        const fates = [await fateOf(plain, at, value), await fateOf(exact, at, value), await fateOf(strict, at, value)];
        const [alone, underExact, underTrue] = fates;
        // A write may also mend what TypeORM alone would alter, as it does 1 for a boolean.
        const isRight = underExact === 'kept' || (underExact === 'refused' && alone !== 'kept');
        if (!isRight || (underTrue !== 'refused' && underTrue !== 'kept'))
          wrong.push(`${fc.stringify(options)} ${fc.stringify(value).slice(0, 60)}: ${fates.join(', ')}`);
        seen.add(alone);
      }
    }
    expect(wrong).toEqual([]);
    expect(seen).toEqual(new Set(['kept', 'altered', 'failed']));
  }, 240_000);
});
