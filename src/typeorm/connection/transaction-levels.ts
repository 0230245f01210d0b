import type { QueryRunner } from 'typeorm';
import type { ModelState } from '../../core/record/state';

/** A transaction, or one nested in it. */
export class Level {
  isOver = false;
  /** Whether it has read or written anything yet. */
  isUsed = false;
  /** Weak, so that a long import does not keep what it has inserted. */
  private inserted: WeakRef<ModelState>[] = [];
  private sweepAt = 1024;

  /**
   * A record whose insert is rolled back is new again. With a natural key, a retry would otherwise pass for an update of
   * whichever row has that key by then.
   */
  noteInserted(state: ModelState): void {
    if (this.inserted.push(new WeakRef(state)) < this.sweepAt) return;
    this.inserted = this.inserted.filter((reference) => reference.deref());
    this.sweepAt = Math.max(this.sweepAt, this.inserted.length * 2);
  }

  /** What it has inserted now stands or falls with `outer`. */
  commit(outer: Level | undefined): void {
    this.end((state) => outer?.noteInserted(state));
  }

  rollBack(): void {
    this.end((state) => (state.stored = undefined));
  }

  private end(visit: (state: ModelState) => unknown): void {
    this.isOver = true;
    for (const reference of this.inserted.splice(0)) {
      const state = reference.deref();
      if (state) visit(state);
    }
  }
}

const LEVELS = Symbol('levels');

function levelsOf(runner: QueryRunner): Level[] {
  return ((runner as { [LEVELS]?: Level[] })[LEVELS] ??= []);
}

/** The innermost open transaction of the runner. */
export function levelOf(runner: QueryRunner): Level | undefined {
  if (!runner.isTransactionActive) return undefined;
  const levels = levelsOf(runner);
  // It began before the runner was guarded.
  if (levels.length === 0) levels.push(new Level());
  return levels.at(-1);
}

export function outermostLevelOf(runner: QueryRunner): Level | undefined {
  return levelOf(runner) && levelsOf(runner)[0];
}

/** TypeORM keeps it protected. */
export function depthOf(runner: QueryRunner): number {
  return (runner as unknown as { transactionDepth: number }).transactionDepth;
}

export function noteStart(runner: QueryRunner): void {
  const levels = levelsOf(runner);
  levels.length = Math.min(levels.length, Math.max(depthOf(runner) - 1, 0));
  levels.push(new Level());
}

export function noteCommit(runner: QueryRunner): void {
  const levels = levelsOf(runner);
  levels.pop()?.commit(levels.at(-1));
}

export function noteRollback(runner: QueryRunner): void {
  levelsOf(runner).pop()?.rollBack();
}
