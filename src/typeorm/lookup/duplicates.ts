import { groupBy, remember } from '../../core/util/values';
import type { Row } from '../row/row';
import { rowsWithin } from './filter-match';
import type { KeyBatch, LookupKey } from './key-batch';
import { isDeleted, keyIn, rowOf } from './keys';
import { OwnRows } from './own-rows';
import type { KeyHolder } from './shared-state';
import type { Key, SentKey } from './sql/key-query';
import { KeySet, parentsOf } from './sql/key-set';

/** A record's part in a `unique` rule: it asks about a key, or is going to hold it, or usually both. */
interface KeyUse extends KeyHolder {
  readonly key: Key;
  readonly sent: SentKey | undefined;
  /** Set if the record asks about the key. */
  readonly lookup: LookupKey | undefined;
  readonly holds: boolean;
  earlier: KeyHolder | undefined;
}

const FORGOTTEN_ROW: KeyHolder = { row: undefined, earlier: undefined };

/** In the order in which the records get their keys, so that of two duplicates the later one fails. */
function usesOf({ lookups, target }: KeyBatch, holders: readonly Row[], keys: KeySet, ownRows: OwnRows): KeyUse[] {
  const use = (key: Key, row: Row | undefined, lookup: LookupKey | undefined, holds: boolean): KeyUse => {
    return { key, row, lookup, holds, earlier: undefined, sent: keys.add(key, ownRows.valuesOf(row)) };
  };
  // The usual case: each record asks about the very key that it is going to hold.
  if (
    target.isOwnKey &&
    lookups.length === holders.length &&
    lookups.every(({ field }, at) => rowOf(field) === holders[at])
  ) {
    return lookups.map((lookup, at) => use(lookup.key, holders[at], lookup, true));
  }
  const lookupsByRow = groupBy(lookups, ({ field }) => rowOf(field));
  const uses: KeyUse[] = [];
  for (const row of holders) {
    for (const lookup of lookupsByRow.get(row) ?? []) uses.push(use(lookup.key, row, lookup, false));
    uses.push(use(keyIn(row, target.columns), row, undefined, true));
    lookupsByRow.delete(row);
  }
  // A model without a table, such as a form, stands for a row that will hold the key that it asks about.
  const others = [...lookupsByRow].flatMap(([row, asking]) =>
    asking.map((lookup) => use(lookup.key, row, lookup, !row)),
  );
  // A stored row that keeps its key had it first.
  return target.isOwnKey ? [...others, ...uses] : [...uses, ...others];
}

function identityOf(key: Key, { identity }: SentKey): unknown {
  const parents = parentsOf(key);
  return parents === '' ? identity : `${identity as string}${parents}`;
}

/** Notes who holds each key, and gives the uses that ask about a key which is not stored but which an earlier record has. */
function repeatedAmong(uses: readonly KeyUse[], holders: Map<unknown, KeyHolder>): KeyUse[] {
  const repeated: KeyUse[] = [];
  for (const use of uses) {
    const { key, sent, lookup } = use;
    if (!sent) continue;
    const identity = identityOf(key, sent);
    use.earlier = holders.get(identity);
    if (use.holds) holders.set(identity, use);
    if (lookup && !sent.isFound && use.earlier) repeated.push(use);
  }
  return repeated;
}

function earlierRowsOf(uses: readonly KeyUse[]): Row[] {
  const seen = new Set<KeyHolder>();
  for (const use of uses)
    for (let holder = use.earlier; holder && !seen.has(holder); holder = holder.earlier) seen.add(holder);
  return [...new Set([...seen].flatMap(({ row }) => row ?? []))];
}

/** Matches each key that another row has: a stored one, or an earlier record of the same call. */
export async function matchDuplicates(
  batch: KeyBatch,
  caseSensitive: boolean | undefined,
  withDeleted: boolean,
): Promise<void> {
  const { state, target, rows, lookups } = batch;
  const { table, columns } = target;
  if (lookups.length === 0) return;
  const changing = state.rowsChanging(table, batch.watchedColumns);
  const ownRows = new OwnRows(batch);
  const onlyRow = lookups.length === 1 ? rowOf(lookups[0]!.field) : undefined;
  // A rule on the primary key is there to keep a stored row from being overwritten, so that row must still count.
  const leaving = target.isPrimaryKey ? [] : changing.filter((row) => row !== onlyRow);
  const keys = new KeySet({
    rows,
    columns,
    caseSensitive,
    ownRowKeys: ownRows.keys,
    excludedRows: state.rowsGivingUp(table, columns, leaving, withDeleted),
    findsDuplicates: true,
    expectsFound: false,
  });
  const uses = usesOf(batch, withDeleted ? changing : changing.filter((row) => !isDeleted(row)), keys, ownRows);
  await keys.lookUp(state.batcher);
  if (state.confirmsRefusals) {
    const taken = uses.filter(({ lookup, sent }) => lookup && sent?.isFound);
    await keys.confirm(state.batcher, new Set(taken.map(({ sent }) => sent)));
  }
  for (const { lookup, sent } of uses) if (lookup && sent?.isFound) lookup.isMatched = true;

  const ofRule = remember(state.keyHolders, lookups[0]!.field.step.rule.origin, () => new Map());
  const holders = remember(ofRule, target.name, () => new Map());
  const repeated = repeatedAmong(uses, holders);
  // An update may have any number of pages, so only the keys of each are kept, unless a filter needs the rows.
  if (changing[0]?.statement === 'update' && !rows.isFiltered) {
    for (const { holds, key, sent } of uses) if (holds && sent) holders.set(identityOf(key, sent), FORGOTTEN_ROW);
  }
  if (repeated.length === 0) return;
  const counting = await rowsWithin(state.batcher, rows, earlierRowsOf(repeated));
  for (const { lookup, row, earlier } of repeated) {
    const isDuplicate = (other: Row | undefined) =>
      !other || (counting.has(other) && !(row && ownRows.areSame(row, other)));
    for (let holder = earlier; holder && !lookup!.isMatched; holder = holder.earlier)
      lookup!.isMatched = isDuplicate(holder.row);
  }
}
