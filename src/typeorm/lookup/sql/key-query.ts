import type { Column } from '../../table/metadata';
import type { FilteredTable } from './filtered-table';

/** A key as parameters: each a value, null, a PendingKey, or a symbol for something that no row can hold. */
export type Key = readonly unknown[];

/** One distinct key in a query, and the database's answer once the query has run. */
export class SentKey {
  isFound = false;
  /** The first key of the query that the database takes for the same, as a collation may `a` and `A`. */
  duplicateOf: SentKey | undefined;

  constructor(
    /** For the query's `compared` columns, and then for its `ownRowKeys`. */
    readonly values: readonly unknown[],
    private readonly spelling: unknown,
  ) {}

  /** Equal for all keys that the database takes for the same. */
  get identity(): unknown {
    return (this.duplicateOf ?? this).spelling;
  }
}

/** What a rule asks about all its keys. */
export interface QueryOptions {
  readonly rows: FilteredTable;
  readonly columns: readonly Column[];
  readonly caseSensitive: boolean | undefined;
  /** The columns by which a stored row is the asking record's own, and so does not count for it. */
  readonly ownRowKeys: readonly (readonly Column[])[];
  /** The primary keys of rows that count for nobody, because the same call deletes or changes them. */
  readonly excludedRows: readonly Key[];
  /** Whether the database is also to tell which of the keys equal each other. */
  readonly findsDuplicates: boolean;
  /** Whether most keys are likely to be found, so that the missing ones make the shorter answer. */
  readonly expectsFound: boolean;
}

/** Keys that have their nulls in the same places, so that one condition serves them all and can use an index. */
export interface KeyQuery extends QueryOptions {
  /** The columns that must equal a key's values. */
  readonly compared: readonly Column[];
  /** The columns that must be null. */
  readonly nulls: readonly Column[];
  /** False where no stored row can match, and the keys are only compared with each other. */
  readonly readsTable: boolean;
  /** Whether to read past the transaction's snapshot, which takes locks. */
  readonly readsCurrent: boolean;
  readonly keys: SentKey[];
}
