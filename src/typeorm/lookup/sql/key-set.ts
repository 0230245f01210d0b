import { isObject, remember } from '../../../core/util/values';
import { isSendable } from '../../table/column-parameter';
import { type Column, fingerprint, kindOf } from '../../table/metadata';
import { PendingKey } from '../../row/row';
import type { Branch, Input, Question } from './select-writer';
import type { Searcher } from './query-batcher';
import type { Source } from './filtered-table';

/** A key as parameters: each a value, null, a PendingKey, or a symbol for something that no row can hold. */
export type Key = readonly unknown[];

export interface Search {
  readonly source: Source;
  readonly columns: readonly Column[];
  readonly caseSensitive: boolean | undefined;
  readonly identities: readonly (readonly Column[])[];
  readonly vacated: readonly Key[];
  readonly asksTwins: boolean;
  readonly expectsFound: boolean;
}

/** What became of one key. It can be read once the search is done. */
export class Finding implements Input {
  isFound = false;
  twin: Finding | undefined;

  constructor(
    readonly values: readonly unknown[],
    private readonly spelling: unknown,
  ) {}

  /** Equal for all keys that the database takes for the same. */
  get likeness(): unknown {
    return (this.twin ?? this).spelling;
  }
}

const parentNumbers = new WeakMap<object, number>();
let parentCount = 0;

/** Per part of the key: `v` for a value, `n` for null, `p` for a pending parent. Nothing if no row can hold the key. */
function placesOf(key: Key): string | undefined {
  let places = '';
  for (const value of key) {
    if (!isSendable(value)) return undefined;
    places += value === null ? 'n' : value instanceof PendingKey ? 'p' : 'v';
  }
  return places;
}

const SPELT_ONE_WAY = new Set(['integer', 'bigint', 'float', 'decimal', 'boolean', 'enum', 'binary', 'date']);

function questionFor(search: Search, places: string): Question {
  const { source, columns, caseSensitive, identities, vacated, asksTwins, expectsFound } = search;
  const compared = columns.filter((_, at) => places[at] === 'v');
  return {
    source,
    caseSensitive,
    identities,
    vacated,
    expectsFound,
    compared,
    nulls: columns.filter((_, at) => places[at] === 'n'),
    // No stored row belongs to a parent that is still to be inserted.
    asksStored: !places.includes('p'),
    asksTwins: asksTwins && compared.some((column) => !SPELT_ONE_WAY.has(kindOf(column))),
  };
}

const NO_OWN_ROW: Key = [];

/** Collects the keys of one rule, each once, and has them looked up together. */
export class KeySet {
  private readonly branches = new Map<string, { question: Question; inputs: Finding[] }>();
  private readonly findings = new Map<unknown, Finding>();

  constructor(private readonly search: Search) {}

  /** `own` fills the search's identities. A key that no row can hold has no finding. */
  add(key: Key, own = NO_OWN_ROW): Finding | undefined {
    const places = placesOf(key);
    if (places === undefined) return undefined;
    const values = places === 'v' ? key : key.filter((_, at) => places[at] === 'v');
    // Most keys are one text or number, which a Map can take as it is.
    const spelling = places === 'v' && !isObject(key[0]) ? key[0] : `\0${places}${fingerprint(values)}`;
    const identity = own.length === 0 ? spelling : fingerprint([spelling, ...own]);
    let finding = this.findings.get(identity);
    if (finding) return finding;
    finding = new Finding(own.length === 0 ? values : [...values, ...own], spelling);
    this.findings.set(identity, finding);
    (this.branches.get(places) ?? this.openBranch(places)).inputs.push(finding);
    return finding;
  }

  lookUp(searcher: Searcher): Promise<void> | undefined {
    const asks = ({ question, inputs }: Branch) => question.asksStored || (question.asksTwins && inputs.length > 1);
    const branches = [...this.branches.values()].filter(asks);
    return branches.length > 0 ? searcher.search(branches) : undefined;
  }

  private openBranch(places: string): { inputs: Finding[] } {
    const branch = { question: questionFor(this.search, places), inputs: [] };
    this.branches.set(places, branch);
    return branch;
  }
}

/** Tells apart keys that differ only in a parent that is still to be inserted. */
export function parentsOf(key: Key): string {
  let text = '';
  for (const value of key) {
    if (value instanceof PendingKey) text += `^${remember(parentNumbers, value.parent, () => (parentCount += 1))}`;
  }
  return text;
}
