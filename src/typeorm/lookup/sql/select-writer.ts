import { isUntyped } from '../../table/column-type';
import { isIndexed } from '../../table/constraints';
import type { Column } from '../../table/metadata';
import { foldedSql, hasCase, lettersToFold } from './case-folding';
import type { Dialect } from './dialects/dialect';
import type { Key, KeyQuery, SentKey } from './key-query';
import { mayHaveDuplicates } from './near-duplicates';
import type { Statement } from './statement';

/** A row of any of the selects. Drivers give numbers as numbers or as text. */
export interface Answer {
  /** The number of the query within its statement. */
  readonly q: unknown;
  /** The number of the key within its query. */
  readonly i: unknown;
  /** FOUND, MISSING, or the number of an earlier key of which this one is a duplicate. */
  readonly outcome: unknown;
}

export const FOUND = -1;
const MISSING = -2;

/** Writes the SELECTs that answer one KeyQuery. In them `t` is the table that is searched, and `k` the table of keys. */
export class SelectWriter {
  /** The columns that a key has values for. */
  private readonly valued: readonly Column[];
  /** All the columns of `t` that the conditions use, in the order of their use. */
  private readonly selected: readonly Column[];
  private readonly primary: readonly Column[];
  /** Per compared column, the letters that SQLite's LOWER() would miss. */
  private readonly letters: readonly (readonly string[])[] | undefined;

  constructor(
    private readonly statement: Statement,
    private readonly dialect: Dialect,
    private readonly query: KeyQuery,
    private readonly number: number,
  ) {
    const { compared, ownRowKeys, nulls, excludedRows, rows, caseSensitive, keys } = query;
    this.primary = excludedRows.length > 0 ? rows.table.metadata.primaryColumns : [];
    this.valued = [...compared, ...ownRowKeys.flat()];
    this.selected = [...this.valued, ...nulls, ...this.primary];
    if (caseSensitive === false && rows.isSqlite) {
      this.letters = compared.map((column, at) =>
        hasCase(column) ? lettersToFold(keys.map(({ values }) => values[at])) : [],
      );
    }
  }

  selects(): string[] {
    const { dialect, query, statement, valued } = this;
    const { keys, readsTable, findsDuplicates } = query;
    for (const key of keys) key.isFound = false;
    if (!dialect.keyTable || keys.length === 1 || valued.length === 0) {
      return readsTable ? keys.map((key, at) => dialect.selectIfAny(this.answer(at, FOUND), this.rowsWith(key))) : [];
    }
    const values = keys.map((key) => key.values);
    const keyTable = statement.define(dialect.keyTable(statement, valued, values));
    return [
      ...(readsTable ? [this.selectFound(keyTable)] : []),
      ...(findsDuplicates && mayHaveDuplicates(query) ? [this.selectDuplicates(keyTable)] : []),
    ];
  }

  /** For a query of one key: an expression that tells whether it is found. */
  existence(): string {
    return `EXISTS (SELECT 1 ${this.rowsWith(this.query.keys[0]!)})`;
  }

  private answer(key: string | number, outcome: string | number): string {
    const as = (name: keyof Answer) => `AS ${this.statement.escape(name)}`;
    return `${this.number} ${as('q')}, ${key} ${as('i')}, ${outcome} ${as('outcome')}`;
  }

  private get lock(): string {
    return this.query.readsCurrent ? this.dialect.currentRead! : '';
  }

  private get table(): string {
    return `${this.query.rows.selecting(this.statement, this.selected, this.lock)} t`;
  }

  private rowsWith({ values }: SentKey): string {
    return `FROM ${this.table} WHERE ${this.condition((at) => this.value(this.valued[at]!, values[at]))}${this.lock}`;
  }

  private selectFound(keyTable: string): string {
    const { rows, compared, caseSensitive, expectsFound, keys } = this.query;
    const { indexHint = '', scansPerRow } = this.dialect;
    const condition = this.condition((at) => `k.v${at}`);
    const hasIndex = caseSensitive !== false && isIndexed(rows.table.metadata, compared);
    if (!hasIndex && scansPerRow) {
      // SQLite keeps the order of a CROSS JOIN, so each stored text is folded once and not once per key.
      const folds = this.letters?.some(({ length }) => length > 0);
      const tables = folds ? `${this.table} CROSS JOIN ${keyTable} k` : `${keyTable} k, ${this.table}`;
      const join = `SELECT DISTINCT ${this.answer('k.i', FOUND)} FROM ${tables} WHERE ${condition}`;
      // A SELECT that locks cannot stand bare in a UNION.
      return this.lock ? `SELECT * FROM (${join}${this.lock}) j` : join;
    }
    const exists = `EXISTS (SELECT 1 FROM ${this.table} WHERE ${condition}${hasIndex ? indexHint : ''}${this.lock})`;
    if (!expectsFound) return `SELECT ${this.answer('k.i', FOUND)} FROM ${keyTable} k WHERE ${exists}`;
    for (const key of keys) key.isFound = true;
    return `SELECT ${this.answer('k.i', MISSING)} FROM ${keyTable} k WHERE NOT ${exists}`;
  }

  private selectDuplicates(keyTable: string): string {
    const { compared } = this.query;
    const key = compared.map((column, at) => this.cased(column, `v${at}`)).join(', ');
    const known = compared.map((_, at) => `v${at} IS NOT NULL`).join(' AND ');
    const groups = `SELECT i, MIN(i) OVER (PARTITION BY ${key}) AS earliest FROM ${keyTable} WHERE ${known}`;
    return `SELECT ${this.answer('i', 'earliest')} FROM (${groups}) w WHERE earliest <> i`;
  }

  private condition(valueAt: (at: number) => string): string {
    const { compared, ownRowKeys, nulls } = this.query;
    const conditions = compared.map((column, at) => this.equality(column, at, () => valueAt(at)));
    let next = compared.length;
    for (const columns of ownRowKeys) {
      const isOwnRow = columns.map(() => `${this.stored(next)} = ${valueAt(next++)}`).join(' AND ');
      // Unlike NOT (…), this holds for a new record, whose values here are null.
      conditions.push(`CASE WHEN ${isOwnRow} THEN 0 ELSE 1 END = 1`);
    }
    conditions.push(...nulls.map(() => `${this.stored(next++, false)} IS NULL`));
    if (this.primary.length > 0) conditions.push(this.notExcluded(this.primary.map(() => this.stored(next++))));
    return conditions.join(' AND ');
  }

  private notExcluded(stored: readonly string[]): string {
    const { dialect, primary, statement } = this;
    const { excludedRows } = this.query;
    if (dialect.keyTable) {
      const values = primary.map((_, at) => `v${at}`).join(', ');
      const excluded = dialect.keyTable(statement, primary, excludedRows);
      return `(${stored.join(', ')}) NOT IN (SELECT ${values} FROM (${excluded}) x)`;
    }
    const isRow = (key: Key) => primary.map((column, at) => `${stored[at]} = ${this.value(column, key[at])}`);
    return excludedRows.map((key) => `NOT (${isRow(key).join(' AND ')})`).join(' AND ');
  }

  private equality(column: Column, at: number, value: () => string): string {
    const { dialect, statement } = this;
    const { caseSensitive } = this.query;
    const stored = this.stored(at);
    const letters = this.letters?.[at];
    // Comparing the lengths first spares most rows the folding.
    if (letters?.length)
      return `length(${stored}) = length(${value()}) AND ${value()} = ${foldedSql(statement, stored, letters)}`;
    // The key is folded already. Left bare, it lets SQLite index the keys where the table has no index on LOWER().
    if (letters && hasCase(column)) return `LOWER(${stored}) = ${value()}`;
    if (caseSensitive === undefined && isUntyped(column) && dialect.untypedEquality)
      return dialect.untypedEquality(statement, stored, value());
    const cased = () => `${this.cased(column, stored)} = ${this.cased(column, value())}`;
    // The plain comparison comes first because an index can answer it.
    return caseSensitive && hasCase(column) ? `${stored} = ${value()} AND ${cased()}` : cased();
  }

  /** The expression in a form that compares as `caseSensitive` says. */
  private cased(column: Column, expression: string): string {
    const { caseSensitive } = this.query;
    if (caseSensitive === undefined || !hasCase(column)) return expression;
    return caseSensitive ? this.dialect.exact(expression) : `LOWER(${expression})`;
  }

  private stored(at: number, isCompared = true): string {
    const expression = `t.${this.statement.escape(this.query.rows.nameOf(this.selected[at]!, at))}`;
    return (isCompared && this.dialect.stored?.(this.selected[at]!, expression)) || expression;
  }

  private value(column: Column, value: unknown): string {
    return this.dialect.value?.(this.statement, column, value) ?? this.statement.bind(value);
  }
}
