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
   * Without it, each key gets a `SELECT` of its own, and only identical keys are duplicates.
   */
  readonly keyTable?: (
    statement: Statement,
    columns: readonly Column[],
    rows: readonly (readonly unknown[])[],
  ) => string;
  /** Selects `list` once if `from … where` has a row. */
  selectIfAny(list: string, rows: string): string;
  /** A text expression in a form that compares case-sensitively. */
  exact(expression: string): string;
  /** One value as a parameter, where binding it as it is would not do. */
  value?(statement: Statement, column: Column, value: unknown): string;
  /** The column's expression in a form that compares with what `keyTable` and `value` give. */
  stored?(column: Column, expression: string): string;
  /** Compares a view's column, whose type only the database knows, with a value that is sent as text. */
  untypedEquality?(statement: Statement, stored: string, value: string): string;
  /** Ends a correlated subquery whose condition an index can answer. */
  readonly indexHint?: string;
  /** Makes a `SELECT` read the current rows where a transaction would show it an older snapshot. */
  readonly currentRead?: string;
  /** Set where `EXISTS` without an index reads the table once per key, and a join reads it once. */
  readonly scansPerRow?: boolean;
  /** Whether the database refused a text only because the column's character set cannot hold it. */
  isCharsetError?(error: unknown): boolean;
}
