import type { EntityManager, QueryRunner } from 'typeorm';
import { dataSourceOf } from '../../table/data-sources';
import { inBatches, onPrimary } from '../../table/read-primary';
import { dialectOf } from './dialects';
import type { Dialect } from './dialects/dialect';
import type { KeyQuery } from './key-query';
import { type Answer, FOUND, SelectWriter } from './select-writer';
import { Statement } from './statement';

/** How much of a statement's room a query takes, where 1 is all of it. */
function shareOf({ keys, excludedRows }: KeyQuery, dialect: Dialect): number {
  const width = keys[0]!.values.length;
  const values = keys.length * (width + (dialect.keyTable ? 0 : excludedRows.flat().length));
  const selects = dialect.keyTable && width > 0 ? 2 : keys.length;
  return Math.max(values / dialect.valueLimit, selects / dialect.selectLimit);
}

function split(query: KeyQuery, parts: number): KeyQuery[] {
  if (parts <= 1) return [query];
  const size = Math.max(Math.floor(query.keys.length / parts), 1);
  return inBatches(query.keys, size).map((keys) => ({ ...query, keys }));
}

/** Fills as few statements as the driver's limits allow. */
function pack(queries: readonly KeyQuery[], dialect: Dialect): KeyQuery[][] {
  const statements: KeyQuery[][] = [];
  let used = Infinity;
  for (const whole of queries) {
    for (const query of split(whole, shareOf(whole, dialect))) {
      const share = shareOf(query, dialect);
      if (used + share > 1) {
        statements.push([]);
        used = 0;
      }
      statements.at(-1)!.push(query);
      used += share;
    }
  }
  return statements;
}

function takeAnswers(queries: readonly KeyQuery[], answers: readonly Answer[]): void {
  for (const { q, i, outcome } of answers) {
    const { keys } = queries[Number(q)]!;
    if (Number(outcome) < 0) keys[Number(i)]!.isFound = Number(outcome) === FOUND;
    else keys[Number(i)]!.duplicateOf = keys[Number(outcome)];
  }
}

/** Sends the queries of one call. Those that are asked for in the same tick share a round trip, and none overlap. */
export class QueryBatcher {
  readonly dialect: Dialect;
  private waiting: { readonly queries: KeyQuery[]; readonly done: Promise<void> } | undefined;
  private last: Promise<unknown> = Promise.resolve();

  constructor(readonly manager: EntityManager) {
    this.dialect = dialectOf(dataSourceOf(manager));
  }

  /** Whether its answers may be older than what a write would meet, and `KeySet.confirm` can do better. */
  get readsSnapshot(): boolean {
    return this.dialect.currentRead !== undefined && this.manager.queryRunner?.isTransactionActive === true;
  }

  /** Runs `read` once the reads before it are done, since a `pg` client takes one at a time. */
  inOrder<T>(read: () => Promise<T>): Promise<T> {
    const result = this.last.then(read);
    this.last = result.catch(() => undefined);
    return result;
  }

  /** Writes the database's answers into the keys of these queries. */
  run(queries: readonly KeyQuery[]): Promise<void> {
    this.waiting ??= { queries: [], done: this.inOrder(() => this.sendWaiting()) };
    for (const query of queries) this.waiting.queries.push(query);
    return this.waiting.done;
  }

  private sendWaiting(): Promise<void> {
    const statements = pack(this.waiting!.queries, this.dialect);
    this.waiting = undefined;
    return onPrimary(this.manager, async (runner) => {
      for (const queries of statements) await this.send(runner, queries);
    });
  }

  private async send(runner: QueryRunner, queries: readonly KeyQuery[]): Promise<void> {
    const statement = new Statement(dataSourceOf(this.manager));
    const writers = queries.map((query, number) => new SelectWriter(statement, this.dialect, query, number));
    try {
      if (this.dialect.keyTable && queries.every(({ keys, readsTable }) => keys.length === 1 && readsTable)) {
        // One record's keys, in the form that is cheapest to plan.
        const list = writers.map((writer, number) => `${writer.existence()} AS f${number}`).join(', ');
        const [answer] = (await runner.query(...statement.finish([`SELECT ${list}`]))) as [Record<string, unknown>];
        queries.forEach(({ keys }, number) => (keys[0]!.isFound = Number(answer[`f${number}`]) === 1));
        return;
      }
      const selects = writers.flatMap((writer) => writer.selects());
      if (selects.length > 0) takeAnswers(queries, (await runner.query(...statement.finish(selects))) as Answer[]);
    } catch (error) {
      if (!this.dialect.isCharsetError?.(error)) throw error;
      await this.sendInHalves(runner, queries, error);
    }
  }

  /** Halves the keys until the text that the column's character set lacks stands alone. That key is not found. */
  private async sendInHalves(runner: QueryRunner, queries: readonly KeyQuery[], error: unknown): Promise<void> {
    const [first, ...others] = queries as [KeyQuery, ...KeyQuery[]];
    if (others.length > 0 || first.keys.length > 1) {
      for (const part of others.length > 0 ? queries : split(first, 2)) await this.send(runner, [part]);
    } else if (!first.keys[0]!.values.some((value) => typeof value === 'string' && /\P{ASCII}/u.test(value))) {
      // Every character set holds ASCII, so the fault lies in the filter.
      throw error;
    }
  }
}
