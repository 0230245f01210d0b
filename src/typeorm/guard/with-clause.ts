import type { ObjectLiteral, QueryBuilder } from 'typeorm';
import { within } from '../connection/scope';
import { dataSourceOf } from '../table/data-sources';
import { withExpression } from '../table/builders';
import { checkStatement, runnerOf } from './statement';

// PostgreSQL lets a `WITH` clause insert and update. TypeORM only takes the SQL of a query builder there and never executes
// it, so that write is checked around the statement that contains it.

type Builder = QueryBuilder<ObjectLiteral>;

const WRITES = ['insert', 'update', 'soft-delete', 'restore'];

export function writesInWith(builder: Builder): boolean {
  const writes = builder.expressionMap.commonTableExpressions.some(
    ({ queryBuilder }) => typeof queryBuilder !== 'string' && WRITES.includes(queryBuilder.expressionMap.queryType),
  );
  return writes && dataSourceOf(builder).driver.cteCapabilities.writable === true;
}

/** Each builder numbers its own parameters from 0, so in one statement they would take each other's values. */
function withOwnNames(sql: string, parameters: ObjectLiteral, at: number): [sql: string, parameters: ObjectLiteral] {
  const renamed = (text: string) => text.replace(/(?<=^|:|:\.{3})orm_param_\d+\b/g, `$&_with${at}`);
  return [renamed(sql), Object.fromEntries(Object.entries(parameters).map(([name, value]) => [renamed(name), value]))];
}

/** Checks the writes in the builder's `WITH` clause, and gives `run` a copy that has their final SQL in their place. */
export async function checkWithClause(outer: Builder, run: (checked: Builder) => Promise<unknown>): Promise<unknown> {
  const all = outer.expressionMap.commonTableExpressions;
  const at = all.findIndex(({ queryBuilder }) => typeof queryBuilder !== 'string');
  if (at < 0) return run(outer);
  const inner = withExpression(all[at]!.queryBuilder as Builder, { callListeners: false, useTransaction: false });
  Object.assign(inner, { queryRunner: runnerOf(outer) });
  const goOn = (text: string, queryRunner = runnerOf(outer)) => {
    const [sql, parameters] = withOwnNames(text, inner.getParameters(), at);
    const next = withExpression(outer, { commonTableExpressions: all.with(at, { ...all[at]!, queryBuilder: sql }) });
    return checkWithClause(Object.assign(next, { queryRunner }).setParameters(parameters), run);
  };
  const checked = checkStatement(inner, {
    enclosing: withExpression(outer, { commonTableExpressions: all.toSpliced(at, 1) }),
    send({ runner }, write) {
      const send = (sql: string) => within({ actor: 'application' }, () => goOn(sql, runner));
      return write ? write.aroundStatement(runner!, inner.getQuery(), send) : send(inner.getQuery());
    },
  });
  return checked ?? goOn(inner.getQuery());
}
