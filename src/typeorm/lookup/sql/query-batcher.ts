import type { EntityManager, QueryRunner } from 'typeorm';
import { dataSourceOf } from '../../table/data-sources';
import { familyOf } from '../../table/driver-family';
import { inBatches, onPrimary } from '../../table/read-primary';
import { type Branch, BranchWriter, FOUND } from './select-writer';
import { DIALECTS } from './dialects';
import type { Dialect } from './dialects/dialect';
import { Statement } from './statement';

interface Answer {
  readonly b: unknown;
  readonly i: unknown;
  readonly twin: unknown;
}

/** How much of a statement's room a branch takes, where 1 is all of it. */
function shareOf({ question, inputs }: Branch, dialect: Dialect): number {
  const values = inputs.length * (inputs[0]!.values.length + (dialect.inputs ? 0 : question.vacated.flat().length));
  const selects = dialect.inputs && inputs[0]!.values.length > 0 ? 2 : inputs.length;
  return Math.max(values / dialect.valueLimit, selects / dialect.selectLimit);
}

function split(branch: Branch, parts: number): Branch[] {
  if (parts <= 1) return [branch];
  const size = Math.max(Math.floor(branch.inputs.length / parts), 1);
  return inBatches(branch.inputs, size).map((inputs) => ({ ...branch, inputs }));
}

/** Fills as few statements as the driver's limits allow. */
function pack(branches: readonly Branch[], dialect: Dialect): Branch[][] {
  const statements: Branch[][] = [];
  let used = Infinity;
  for (const whole of branches) {
    for (const branch of split(whole, shareOf(whole, dialect))) {
      const share = shareOf(branch, dialect);
      if (used + share > 1) {
        statements.push([]);
        used = 0;
      }
      statements.at(-1)!.push(branch);
      used += share;
    }
  }
  return statements;
}

function takeAnswers(branches: readonly Branch[], answers: readonly Answer[]): void {
  for (const { b, i, twin } of answers) {
    const { inputs } = branches[Number(b)]!;
    if (Number(twin) < 0) inputs[Number(i)]!.isFound = Number(twin) === FOUND;
    else inputs[Number(i)]!.twin = inputs[Number(twin)];
  }
}

/** Sends the lookups of one call. Those that are asked for together share a round trip, and none overlap. */
export class Searcher {
  private readonly dialect: Dialect;
  private waiting: { readonly branches: Branch[]; readonly done: Promise<void> } | undefined;
  private last: Promise<unknown> = Promise.resolve();

  constructor(readonly manager: EntityManager) {
    this.dialect = DIALECTS[familyOf(dataSourceOf(manager))];
  }

  /** Runs `query` once the queries before it are done, since a `pg` client takes one at a time. */
  inOrder<T>(query: () => Promise<T>): Promise<T> {
    const result = this.last.then(query);
    this.last = result.catch(() => undefined);
    return result;
  }

  /** Answers the inputs of these branches, in place. */
  search(branches: readonly Branch[]): Promise<void> {
    this.waiting ??= { branches: [], done: this.inOrder(() => this.sendWaiting()) };
    for (const branch of branches) this.waiting.branches.push(branch);
    return this.waiting.done;
  }

  private sendWaiting(): Promise<void> {
    const statements = pack(this.waiting!.branches, this.dialect);
    this.waiting = undefined;
    return onPrimary(this.manager, async (runner) => {
      for (const branches of statements) await this.send(runner, branches);
    });
  }

  private async send(runner: QueryRunner, branches: readonly Branch[]): Promise<void> {
    const statement = new Statement(dataSourceOf(this.manager));
    const writers = branches.map((branch, number) => new BranchWriter(statement, this.dialect, branch, number));
    const isSingle = ({ question, inputs }: Branch) => inputs.length === 1 && question.asksStored;
    try {
      if (this.dialect.inputs && branches.every(isSingle)) {
        // One record's keys, in the form that is cheapest to plan.
        const list = writers.map((writer, number) => `${writer.existence()} AS f${number}`).join(', ');
        const [answer] = (await runner.query(...statement.finish([`SELECT ${list}`]))) as [Record<string, unknown>];
        branches.forEach(({ inputs }, number) => (inputs[0]!.isFound = Number(answer[`f${number}`]) === 1));
        return;
      }
      const selects = writers.flatMap((writer) => writer.selects());
      if (selects.length > 0) takeAnswers(branches, (await runner.query(...statement.finish(selects))) as Answer[]);
    } catch (error) {
      if (!this.dialect.isCharsetError?.(error)) throw error;
      await this.sendAround(runner, branches, error);
    }
  }

  /** Halves the inputs until the text that the column cannot hold stands alone, and so matches nothing. */
  private async sendAround(runner: QueryRunner, branches: readonly Branch[], error: unknown): Promise<void> {
    const [only, ...others] = branches as [Branch, ...Branch[]];
    if (others.length > 0 || only.inputs.length > 1) {
      for (const part of others.length > 0 ? branches : split(only, 2)) await this.send(runner, [part]);
    } else if (!only.inputs[0]!.values.some((value) => typeof value === 'string' && /\P{ASCII}/u.test(value))) {
      // Every character set holds ASCII, so the fault lies in the filter.
      throw error;
    }
  }
}
