import type { Column } from '../../../table/metadata';
import type { Statement } from '../statement';

/** What a lookup writes differently for each database. */
export interface Dialect {
  /** The most values that one statement takes. */
  readonly valueLimit: number;
  /** The most `SELECT`s that one statement joins with `UNION ALL`. */
  readonly selectLimit: number;
  /**
   * A query that gives these rows as `i` (from 0), `v0`, `v1`…, each with the type and the collation of its column.
   * Without it, each value gets a `SELECT` of its own, and twins are those that are identical.
   */
  readonly inputs?: (statement: Statement, columns: readonly Column[], rows: readonly (readonly unknown[])[]) => string;
  /** Selects `list` once if `from … where` has a row. */
  selectIfAny(list: string, rows: string): string;
  /** A text expression in a form that compares case-sensitively. */
  exact(expression: string): string;
  value?(statement: Statement, column: Column, value: unknown): string;
  /** The column's expression in a form that compares with what `inputs` and `value` give. */
  stored?(column: Column, expression: string): string;
  /** Ends a correlated subquery whose condition an index can answer. */
  readonly indexHint?: string;
  /** Set where `EXISTS` without an index reads the table once per input, and a join reads it once. */
  readonly scansPerRow?: boolean;
  /** Whether the database refused a text only because the column's character set cannot hold it. */
  isCharsetError?(error: unknown): boolean;
}
