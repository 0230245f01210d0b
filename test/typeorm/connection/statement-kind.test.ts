import { statementKind } from '../../../src/typeorm/connection/statement-kind';

test.each([
  ['read', 'select 1'],
  ['read', '/* update */ -- delete\n (SELECT 1) UNION (SELECT 2)'],
  ['read', `WITH a AS (SELECT 'delete from' AS "update" FOR NO KEY UPDATE) SELECT * FROM a`],
  ['read', 'EXPLAIN SELECT 1'],
  ['read', 'PRAGMA table_info(note)'],
  ['control', 'SET LOCAL app.tenant = 1'],
  ['control', 'ROLLBACK TO SAVEPOINT a'],
  ['control', 'PRAGMA foreign_keys = OFF'],
  ['write', '/* select */ DELETE FROM note'],
  ['write', 'WITH gone AS (DELETE FROM note RETURNING id) SELECT * FROM gone'],
  ['write', 'EXPLAIN ANALYZE UPDATE note SET title = 1'],
  ['write', 'CALL tidy_up()'],
])('a %s: %s', (kind, sql) => {
  expect(statementKind(sql)).toBe(kind);
});
