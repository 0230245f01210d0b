import { remember } from '../../core/values';
import { isSendable } from '../column-value';
import { type Column, fingerprint } from '../metadata';
import { PendingKey, type Row } from '../row';
import type { Claim } from './call';
import { rowsWithin } from './filter-match';
import { isDeleted, keyIn, rowOf, toKey } from './keys';
import type { Inquiry, Probe } from './lookup-validator';
import { type Finding, type Key, KeySet, parentsOf } from './search';
import { isOwnKey, isPrimaryKey } from './target';

/** A key in the search, and the record that asks about it, holds it, or both. */
interface Entry extends Claim {
  readonly key: Key;
  readonly finding: Finding | undefined;
  readonly probe: Probe | undefined;
  readonly holds: boolean;
}

/** The keys by which a stored row is a record's own, and each record's values for them. */
class Identities {
  readonly keys: readonly (readonly Column[])[];
  private readonly isUpsert: boolean;

  constructor(private readonly inquiry: Inquiry) {
    const { call, target, probes } = inquiry;
    const conflictKeys = call.write?.conflictKeys ?? [];
    const rows = probes.map(({ field }) => rowOf(field)).filter((row) => this.isInTable(row));
    this.isUpsert = conflictKeys.length > 0 && rows.length > 0;
    if (this.isUpsert) this.keys = conflictKeys;
    else this.keys = rows.some((row) => this.storedKeyOf(row)) ? [target.table.metadata.primaryColumns] : [];
  }

  valuesOf(row: Row | undefined): Key {
    if (this.keys.length === 0) return [];
    const own = this.isInTable(row) ? this.keyOf(row) : undefined;
    return this.keys
      .flat()
      .map((_, at) => (own && isSendable(own[at]) && !(own[at] instanceof PendingKey) ? own[at] : null));
  }

  /** Equal for two records that stand for the same row. */
  ownersOf(row: Row): unknown[] {
    if (!this.isUpsert) return [row.isNew ? row : fingerprint(row.storedKey ?? [])];
    return this.keys
      .map((columns) => keyIn(row, columns))
      .map((key, at) =>
        key.every((value) => value !== null && isSendable(value)) ? `${at}:${fingerprint(key)}` : row,
      );
  }

  private isInTable(row: Row | undefined): row is Row {
    return row?.table.metadata.tablePath === this.inquiry.target.table.metadata.tablePath;
  }

  private keyOf(row: Row): Key | undefined {
    return this.isUpsert ? keyIn(row, this.keys.flat()) : this.storedKeyOf(row);
  }

  /** The row that a save would overwrite is the record's own, unless the rule is there to prevent just that. */
  private storedKeyOf(row: Row): Key | undefined {
    const { target, call } = this.inquiry;
    if (isPrimaryKey(target) && (row.isNew || row.isStranger)) return undefined;
    // Without a write, nobody has looked whether a record with a natural key is stored.
    const key = row.isNew && call.write ? undefined : row.storedKey;
    return key && toKey(target.table.metadata.primaryColumns, key);
  }
}

function entriesOf(inquiry: Inquiry, holders: readonly Row[], keys: KeySet, identities: Identities): Entry[] {
  const { probes, columns, target } = inquiry;
  const entry = (key: Key, row: Row | undefined, probe: Probe | undefined, holds: boolean): Entry => ({
    key,
    row,
    probe,
    holds,
    owners: row ? identities.ownersOf(row) : [probe],
    finding: keys.add(key, identities.valuesOf(row)),
  });
  const probesByRow = new Map<Row | undefined, Probe[]>();
  for (const probe of probes) remember(probesByRow, rowOf(probe.field), () => []).push(probe);
  const entries: Entry[] = [];
  const holdsOwnKey = isOwnKey(target);
  // In the order of the records, so that of two twins the later one fails.
  for (const row of holders) {
    const asking = probesByRow.get(row) ?? [];
    const isSameKey = holdsOwnKey && asking.length === 1;
    for (const probe of asking) entries.push(entry(probe.key, row, probe, isSameKey));
    if (!isSameKey) entries.push(entry(keyIn(row, columns), row, undefined, true));
    probesByRow.delete(row);
  }
  // A model without a table, such as a form, stands for a row that will hold the key that it asks about.
  const others = [...probesByRow].flatMap(([row, asking]) => asking.map((probe) => entry(probe.key, row, probe, !row)));
  // A stored row that keeps its key had it first.
  return holdsOwnKey ? [...others, ...entries] : [...entries, ...others];
}

/** Matches each probe whose key another row has: a stored one, or an earlier record of the same call. */
export async function findRivals(
  inquiry: Inquiry,
  caseSensitive: boolean | undefined,
  withDeleted: boolean,
): Promise<void> {
  const { call, target, source, columns, probes } = inquiry;
  if (probes.length === 0) return;
  const changing = call.rowsChanging(target.table, inquiry.decisive);
  const identities = new Identities(inquiry);
  const alone = probes.length === 1 ? rowOf(probes[0]!.field) : undefined;
  // A stranger's row is not vacated: the save would overwrite it, which is what a rule on the primary key refuses.
  const leaving = changing.filter((row) => row !== alone && !isPrimaryKey(target));
  const vacated = call.vacated(target.table, columns, leaving, withDeleted);
  const keys = new KeySet({ source, columns, caseSensitive, identities: identities.keys, vacated, asksTwins: true });
  const entries = entriesOf(
    inquiry,
    withDeleted ? changing : changing.filter((row) => !isDeleted(row)),
    keys,
    identities,
  );
  await keys.lookUp(call.searcher);

  const claims = remember(call.claims, probes[0]!.field.step.rule.origin, () => new Map());
  const topic = fingerprint(columns.map(({ databaseName }) => databaseName));
  const contests: { probe: Probe; claims: readonly Claim[]; count: number; owners: readonly unknown[] }[] = [];
  for (const { key, finding, probe, holds, row, owners } of entries) {
    if (!finding) continue;
    const earlier = remember(claims, topic + finding.likeness + parentsOf(key), () => []);
    if (probe && finding.isFound) probe.isMatched = true;
    else if (probe && earlier.length > 0) contests.push({ probe, claims: earlier, count: earlier.length, owners });
    if (holds) earlier.push({ row, owners });
  }
  if (contests.length === 0) return;

  const contenders = new Set(
    [...new Set(contests.map((contest) => contest.claims))].flatMap((list) => list.flatMap(({ row }) => row ?? [])),
  );
  const counting = await rowsWithin(call.searcher, source, [...contenders]);
  for (const { probe, claims: earlier, count, owners } of contests) {
    const isRival = (claim: Claim) =>
      (!claim.row || counting.has(claim.row)) && !claim.owners.some((owner) => owners.includes(owner));
    const first = earlier.findIndex(isRival);
    probe.isMatched = first >= 0 && first < count;
  }
}
