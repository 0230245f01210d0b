import { groupBy, remember } from '../../core/util/values';
import type { Row } from '../row/row';
import type { Claim, Claims } from './shared-state';
import { rowsWithin } from './filter-match';
import { Identities } from './identities';
import { isDeleted, keyIn, rowOf } from './keys';
import type { Inquiry, Probe } from './probe';
import { type Finding, type Key, KeySet, parentsOf } from './sql/key-set';

/** A key in the search, and the record that asks about it, holds it, or both. */
interface Entry extends Claim {
  readonly key: Key;
  readonly finding: Finding | undefined;
  readonly probe: Probe | undefined;
  readonly holds: boolean;
  /** Equal for entries with the same key, once the search is done. */
  likeness: unknown;
}

const ANOTHER_ROW: Claim = { row: undefined, earlier: undefined };

/** In the order in which the records come by their keys, so that of two twins the later one fails. */
function entriesOf(
  { probes, target }: Inquiry,
  holders: readonly Row[],
  keys: KeySet,
  identities: Identities,
): Entry[] {
  const entry = (key: Key, row: Row | undefined, probe: Probe | undefined, holds: boolean): Entry => {
    return {
      key,
      row,
      probe,
      holds,
      earlier: undefined,
      likeness: undefined,
      finding: keys.add(key, identities.valuesOf(row)),
    };
  };
  // The usual case: each record asks about the very key that it is going to hold.
  if (
    target.isOwnKey &&
    probes.length === holders.length &&
    probes.every(({ field }, at) => rowOf(field) === holders[at])
  ) {
    return probes.map((probe, at) => entry(probe.key, holders[at], probe, true));
  }
  const probesByRow = groupBy(probes, ({ field }) => rowOf(field));
  const entries: Entry[] = [];
  for (const row of holders) {
    for (const probe of probesByRow.get(row) ?? []) entries.push(entry(probe.key, row, probe, false));
    entries.push(entry(keyIn(row, target.columns), row, undefined, true));
    probesByRow.delete(row);
  }
  // A model without a table, such as a form, stands for a row that will hold the key that it asks about.
  const others = [...probesByRow].flatMap(([row, asking]) => asking.map((probe) => entry(probe.key, row, probe, !row)));
  // A stored row that keeps its key had it first.
  return target.isOwnKey ? [...others, ...entries] : [...entries, ...others];
}

/** Files the claims, and gives the entries that ask about a key which an earlier record has claimed. */
function contestedAmong(entries: readonly Entry[], claims: Claims): Entry[] {
  const contested: Entry[] = [];
  for (const entry of entries) {
    const { key, finding, probe } = entry;
    if (!finding) continue;
    const parents = parentsOf(key);
    entry.likeness = parents === '' ? finding.likeness : `${finding.likeness as string}${parents}`;
    entry.earlier = claims.get(entry.likeness);
    if (entry.holds) claims.set(entry.likeness, entry);
    if (probe && finding.isFound) probe.isMatched = true;
    else if (probe && entry.earlier) contested.push(entry);
  }
  return contested;
}

function contendersOf(contested: readonly Entry[]): Row[] {
  const seen = new Set<Claim>();
  for (const entry of contested)
    for (let claim = entry.earlier; claim && !seen.has(claim); claim = claim.earlier) seen.add(claim);
  return [...new Set([...seen].flatMap(({ row }) => row ?? []))];
}

/** Matches each probe whose key another row has: a stored one, or an earlier record of the same call. */
export async function findRivals(
  inquiry: Inquiry,
  caseSensitive: boolean | undefined,
  withDeleted: boolean,
): Promise<void> {
  const { call, target, source, probes } = inquiry;
  const { table, columns } = target;
  if (probes.length === 0) return;
  const changing = call.rowsChanging(table, inquiry.decisive);
  const identities = new Identities(inquiry);
  const alone = probes.length === 1 ? rowOf(probes[0]!.field) : undefined;
  // A stranger's row is not vacated: the save would overwrite it, which is what a rule on the primary key refuses.
  const leaving = target.isPrimaryKey ? [] : changing.filter((row) => row !== alone);
  const vacated = call.vacated(table, columns, leaving, withDeleted);
  const keys = new KeySet({
    source,
    columns,
    caseSensitive,
    identities: identities.keys,
    vacated,
    asksTwins: true,
    expectsFound: false,
  });
  const entries = entriesOf(
    inquiry,
    withDeleted ? changing : changing.filter((row) => !isDeleted(row)),
    keys,
    identities,
  );
  await keys.lookUp(call.searcher);

  const ofRule = remember(call.claims, probes[0]!.field.step.rule.origin, () => new Map());
  const claims = remember(ofRule, target.name, () => new Map());
  const contested = contestedAmong(entries, claims);
  // An update may have any number of pages, so only the keys of each are kept, unless a filter needs the rows.
  if (changing[0]?.statement === 'update' && !source.isFiltered) {
    for (const { holds, finding, likeness } of entries) if (holds && finding) claims.set(likeness, ANOTHER_ROW);
  }
  if (contested.length === 0) return;
  const counting = await rowsWithin(call.searcher, source, contendersOf(contested));
  for (const { probe, row, earlier } of contested) {
    const isRival = (other: Row | undefined) =>
      !other || (counting.has(other) && !(row && identities.areSame(row, other)));
    for (let claim = earlier; claim && !probe!.isMatched; claim = claim.earlier) probe!.isMatched = isRival(claim.row);
  }
}
