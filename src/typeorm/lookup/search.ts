import { remember } from '../../core/values';
import { isSendable } from '../column-value';
import { type Column, fingerprint, kindOf } from '../metadata';
import { PendingKey } from '../row';
import type { Branch, Input, Question } from './branch';
import type { Searcher } from './searcher';
import type { Source } from './source';

/** A key as parameters: each a value, null, a PendingKey, or a symbol for something that no row can hold. */
export type Key = readonly unknown[];

export interface Search {
  readonly source: Source;
  readonly columns: readonly Column[];
  readonly caseSensitive: boolean | undefined;
  readonly identities: readonly (readonly Column[])[];
  readonly vacated: readonly Key[];
  readonly asksTwins: boolean;
}

/** What became of one key. It can be read once the search is done. */
export class Finding implements Input {
  isFound = false;
  twin: Finding | undefined;

  constructor(
    readonly values: readonly unknown[],
    private readonly spelling: string,
  ) {}

  /** Equal for all keys that the database takes for the same. */
  get likeness(): string {
    return (this.twin ?? this).spelling;
  }
}

const parentNumbers = new WeakMap<object, number>();
let parentCount = 0;

function placeOf(value: unknown): string {
  if (value instanceof PendingKey) return 'p';
  return value === null ? 'n' : 'v';
}

/** Whether two values that are spelt differently can be equal to the database. */
function hasSpellings(column: Column): boolean {
  return !['integer', 'bigint', 'float', 'decimal', 'boolean', 'enum', 'binary', 'date'].includes(kindOf(column));
}

function questionFor(search: Search, places: string): Question {
  const at = (place: string) => search.columns.filter((_, index) => places[index] === place);
  const compared = at('v');
  return {
    ...search,
    compared,
    nulls: at('n'),
    // No stored row belongs to a parent that is still to be inserted.
    asksStored: !places.includes('p'),
    asksTwins: search.asksTwins && compared.some(hasSpellings),
  };
}

/** Collects the keys of one rule, each once, and has them looked up together. */
export class KeySet {
  private readonly branches = new Map<string, { question: Question; inputs: Finding[] }>();
  private readonly findings = new Map<string, Finding>();

  constructor(private readonly search: Search) {}

  /** `own` fills the search's identities. A key that no row can hold has no finding. */
  add(key: Key, own: Key = []): Finding | undefined {
    if (!key.every(isSendable)) return undefined;
    const places = key.map(placeOf).join('');
    const values = key.filter((_, index) => places[index] === 'v');
    const spelling = `${places}${fingerprint(values)}`;
    return remember(this.findings, own.length === 0 ? spelling : `${spelling}/${fingerprint(own)}`, () => {
      const finding = new Finding(own.length === 0 ? values : [...values, ...own], spelling);
      remember(this.branches, places, () => ({ question: questionFor(this.search, places), inputs: [] })).inputs.push(
        finding,
      );
      return finding;
    });
  }

  lookUp(searcher: Searcher): Promise<void> | undefined {
    const asks = ({ question, inputs }: Branch) => question.asksStored || (question.asksTwins && inputs.length > 1);
    const branches = [...this.branches.values()].filter(asks);
    return branches.length > 0 ? searcher.search(branches) : undefined;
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
