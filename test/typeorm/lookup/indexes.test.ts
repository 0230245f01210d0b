import { validateMultiple } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, int, make, text } from '../../support/entities';

/** How each database's plan shows a read of the table, and one that goes through an index. */
const PLANS = {
  sqlite: {
    explain: 'EXPLAIN QUERY PLAN',
    read: /^(SCAN|SEARCH) t\b/,
    indexed: /^SEARCH t (EXISTS )?USING (COVERING INDEX|INDEX|INTEGER PRIMARY KEY)/,
  },
  postgres: { explain: 'EXPLAIN', read: /Scan.* on item t/, indexed: /Index (Only )?Scan/ },
  mariadb: {
    explain: 'EXPLAIN',
    read: /^\d+ \S+( SUBQUERY)? t /,
    indexed: / t (ref|eq_ref|const|unique_subquery|index_subquery) /,
  },
};

describeDatabases(
  'a lookup that ignores case',
  (database) => {
    test.each([
      [
        'with an index on LOWER()',
        'CREATE INDEX lower_code ON item (LOWER(code))',
        /^SEARCH t USING .*INDEX lower_code/,
      ],
      ['without one', 'SELECT 1', /^SEARCH k USING AUTOMATIC/],
    ])('does not compare each key with each row, %s', async (_, setUp, search) => {
      const Item = entity('Item', { code: text }, [['code', 'unique', { caseSensitive: false }]]);
      const dataSource = await database.open([Item]);
      await dataSource.query(setUp);
      const send = jest.spyOn(dataSource.logger, 'logQuery');
      await validateMultiple(['a', 'b', 'c'].map((code) => make(Item, { code })));
      const [[sql, parameters]] = send.mock.calls;
      const plan = await dataSource.query(`EXPLAIN QUERY PLAN ${sql}`, parameters);
      expect(plan.map(({ detail }) => detail)).toContainEqual(expect.stringMatching(search));
    });
  },
  ['sqlite'],
);

describeDatabases('a lookup', (database) => {
  test.each([1, 500])('of %i records uses the index', async (count) => {
    const Item = entity('Item', { code: { ...text, unique: true }, next: int }, [
      ['code', 'unique'],
      ['next', 'exist', { targetAttribute: 'id' }],
    ]);
    const dataSource = await database.open([Item]);
    const rows = Array.from({ length: 3000 }, (_, index) => ({ code: `c${index}` }));
    await dataSource.createQueryBuilder().insert().into(Item).values(rows).updateEntity(false).execute();
    await dataSource.query(database.name === 'mariadb' ? 'ANALYZE TABLE item' : 'ANALYZE item');
    const send = jest.spyOn(dataSource.logger, 'logQuery');
    await validateMultiple(
      Array.from({ length: count }, (_, index) => make(Item, { code: `c${index}`, next: index + 1 })),
    );

    const { explain, read, indexed } = PLANS[database.name];
    const [[sql, parameters]] = send.mock.calls;
    const plan = await dataSource.query(`${explain} ${sql}`, parameters);
    const reads = plan.map((step) => step.detail ?? Object.values(step).join(' ')).filter((step) => read.test(step));
    expect(reads).toEqual([expect.stringMatching(indexed), expect.stringMatching(indexed)]);
  });
});
