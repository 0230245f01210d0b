import { isObject, remember } from '../../../core/util/values';
import { PendingKey } from '../../row/foreign-key';
import { isSendable } from '../../table/column-parameter';
import { fingerprint, kindOf } from '../../table/metadata';
import { foldCase, hasCase } from './case-folding';
import { type Key, type KeyQuery, type QueryOptions, SentKey } from './key-query';
import type { QueryBatcher } from './query-batcher';

/** Two values of these kinds are equal only if their parameters are, so no query is needed to find duplicates. */
const SPELT_ONE_WAY = new Set(['integer', 'bigint', 'float', 'decimal', 'boolean', 'enum', 'binary', 'date']);
const NO_OWN_ROW: Key = [];

/** Per part of the key: `v` for a value, `n` for null, `p` for a pending parent. Nothing if no row can hold the key. */
function patternOf(key: Key): string | undefined {
  let pattern = '';
  for (const value of key) {
    if (!isSendable(value)) return undefined;
    pattern += value === null ? 'n' : value instanceof PendingKey ? 'p' : 'v';
  }
  return pattern;
}

/** Collects the keys of one rule, each once, and sorts them into as few queries as will answer them. */
export class KeySet {
  private readonly queries = new Map<string, KeyQuery>();
  private readonly sent = new Map<unknown, SentKey>();
  private readonly foldsCase: boolean;

  constructor(private readonly options: QueryOptions) {
    this.foldsCase = options.caseSensitive === false && options.rows.isSqlite;
  }

  /** `ownRow` has the record's values for `ownRowKeys`. Gives nothing for a key that no row can hold. */
  add(given: Key, ownRow = NO_OWN_ROW): SentKey | undefined {
    const pattern = patternOf(given);
    if (pattern === undefined) return undefined;
    const key = this.foldsCase ? this.folded(given) : given;
    const values = pattern === 'v' ? key : key.filter((_, at) => pattern[at] === 'v');
    // Most keys are one text or number, which a Map can take as it is.
    const spelling = pattern === 'v' && !isObject(key[0]) ? key[0] : `\0${pattern}${fingerprint(values)}`;
    const withOwnRow = ownRow.length === 0 ? spelling : fingerprint([spelling, ...ownRow]);
    let sent = this.sent.get(withOwnRow);
    if (sent) return sent;
    sent = new SentKey(ownRow.length === 0 ? values : [...values, ...ownRow], spelling);
    this.sent.set(withOwnRow, sent);
    (this.queries.get(pattern) ?? this.startQuery(pattern)).keys.push(sent);
    return sent;
  }

  /** Fills in the answers of the keys that `add` has given out. */
  lookUp(batcher: QueryBatcher): Promise<void> | undefined {
    const isNeeded = ({ readsTable, findsDuplicates, keys }: KeyQuery) =>
      readsTable || (findsDuplicates && keys.length > 1);
    const queries = [...this.queries.values()].filter(isNeeded);
    return queries.length > 0 ? batcher.run(queries) : undefined;
  }

  /**
   * Looks these keys up again in the current rows. A MySQL transaction reads from a snapshot, but its constraints do not,
   * so a parent that was committed since, or a value that was freed since, would be refused for nothing.
   */
  confirm(batcher: QueryBatcher, doubtful: ReadonlySet<SentKey | undefined>): Promise<void> | undefined {
    const queries = [...this.queries.values()]
      .map((query) => ({
        ...query,
        keys: query.keys.filter((key) => doubtful.has(key)),
        findsDuplicates: false,
        readsCurrent: true,
      }))
      .filter(({ readsTable, keys }) => readsTable && keys.length > 0);
    return queries.length > 0 ? batcher.run(queries) : undefined;
  }

  private folded(key: Key): Key {
    const { columns } = this.options;
    return key.map((value, at) => (typeof value === 'string' && hasCase(columns[at]!) ? foldCase(value) : value));
  }

  private startQuery(pattern: string): KeyQuery {
    const { rows, columns, caseSensitive, ownRowKeys, excludedRows, findsDuplicates, expectsFound } = this.options;
    const compared = columns.filter((_, at) => pattern[at] === 'v');
    const query: KeyQuery = {
      rows,
      columns,
      caseSensitive,
      ownRowKeys,
      excludedRows,
      findsDuplicates: findsDuplicates && compared.some((column) => !SPELT_ONE_WAY.has(kindOf(column))),
      expectsFound,
      compared,
      nulls: columns.filter((_, at) => pattern[at] === 'n'),
      // No stored row belongs to a parent that is still to be inserted.
      readsTable: !pattern.includes('p'),
      readsCurrent: false,
      keys: [],
    };
    this.queries.set(pattern, query);
    return query;
  }
}

const parentNumbers = new WeakMap<object, number>();
let parentCount = 0;

/** Tells apart keys that differ only in a parent that is still to be inserted. */
export function parentsOf(key: Key): string {
  let text = '';
  for (const value of key) {
    if (value instanceof PendingKey) text += `^${remember(parentNumbers, value.parent, () => (parentCount += 1))}`;
  }
  return text;
}
