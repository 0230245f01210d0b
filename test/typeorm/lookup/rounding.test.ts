import fc from 'fast-check';
import { validateData } from 'typeorm-rules';
import { asStored } from '../../../src/typeorm/table/as-stored';
import { describeDatabases } from '../../support/databases';
import { entity } from '../../support/entities';
import { codesOf, refusedCodes } from '../../support/issues';

describeDatabases(
  'a column that rounds',
  (database) => {
    const isPostgres = database.name === 'postgres';
    const moment = isPostgres ? 'timestamptz' : 'datetime';
    const single = isPostgres ? 'real' : 'float';

    test.each([
      [{ type: 'decimal', precision: 5, scale: 2 }, '1.004', 0.995, '1.005'],
      [
        { type: moment, precision: 0 },
        new Date('2026-03-01T10:00:00.100Z'),
        '2026-03-01T10:00:00.400Z',
        new Date('2026-03-01T10:00:01Z'),
      ],
      [{ type: 'time', precision: 0 }, '10:00:00.1', '10:00:00.4', '10:00:01'],
      [{ type: single }, 0.1, 0.100000001, 0.1000001],
    ])('%j has unique compare what it stores', async (options, first, same, other) => {
      const Reading = entity('Reading', { value: options }, [['value', 'unique']]);
      const { manager } = await database.open([Reading]);
      expect(await refusedCodes(manager.save(Reading, [{ value: first }, { value: same }]))).toEqual({
        '1.value': ['unique'],
      });
      await manager.save(Reading, { value: first });
      for (const value of [first, same])
        expect(await refusedCodes(manager.save(Reading, { value }))).toEqual({ value: ['unique'] });
      await manager.save(Reading, { value: other });
    });

    test("rounds for exist only a value that it stores, and not a form's", async () => {
      const Rate = entity('Rate', { value: { type: 'decimal', precision: 5, scale: 2 } });
      const rules: any = [['value', 'exist', { targetClass: () => Rate }]];
      const Coarse = entity('Coarse', { value: { type: 'decimal', precision: 5, scale: 1 } }, rules);
      const { manager } = await database.open([Rate, Coarse]);
      await manager.save(Rate, { value: '1.00' });
      await manager.save(Coarse, { value: '1.04' });
      expect(codesOf(await validateData({ value: '1.004' }, rules))).toEqual({ value: ['exist'] });
    });

    test('holds what asStored() says', async () => {
      const thousandths = fc.integer({ min: -99_000, max: 99_000 }).map((count) => count - (count % 5));
      const decimals = fc.oneof(
        thousandths.map((count) => count / 1000),
        thousandths.map((count) => `${count}e-4`),
      );
      const moments = fc
        .tuple(fc.constantFrom(1985, 2030), thousandths)
        .map(([year, ms]) => new Date(Date.UTC(year, 0) + ms * 10));
      const times = fc.tuple(fc.constantFrom('09:59:59', '12:00:07'), fc.nat(999)).map((parts) => parts.join('.'));
      const samples = {
        cents: [{ type: 'decimal', precision: 6, scale: 2 }, decimals],
        units: [{ type: 'decimal', precision: 6 }, decimals],
        open: [{ type: 'decimal' }, decimals],
        seconds: [{ type: moment, precision: 0 }, moments],
        tenths: [{ type: moment, precision: 1 }, moments],
        moment: [{ type: Date }, moments],
        clock: [{ type: 'time', precision: 0 }, times],
        fine: [{ type: 'time', precision: 2 }, times],
        ...(isPostgres
          ? { single: [{ type: single }, fc.double({ min: 1e-3, max: 1e3, noNaN: true })] }
          : { whole: [{ type: 'int' }, decimals] }),
      };
      const pick = (at) => Object.fromEntries(Object.entries<any>(samples).map(([name, sample]) => [name, sample[at]]));
      const Sample = entity('Sample', pick(0));
      const dataSource = await database.open([Sample]);
      const rows: any[] = fc.sample(fc.record(pick(1)), { seed: 12, numRuns: 300 });
      await dataSource.createQueryBuilder().insert().into(Sample).values(rows).updateEntity(false).execute();
      const stored = await dataSource.manager.find<any>(Sample, { order: { id: 'ASC' } });
      const spell = (value) =>
        String(value).includes(':') && typeof value === 'string'
          ? Date.parse(`2020-01-01T${value}Z`)
          : Number(value) + 0;
      for (const column of dataSource.getMetadata(Sample).columns.filter(({ isPrimary }) => !isPrimary)) {
        const name = column.propertyName;
        expect([name, ...rows.map((row) => spell(asStored(column, row[name])))]).toEqual([
          name,
          ...stored.map((row) => spell(row[name])),
        ]);
      }
    });
  },
  ['postgres', 'mariadb'],
);
