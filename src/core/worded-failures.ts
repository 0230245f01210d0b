import type { Language } from '../messages/language';
import type { Failure } from './context';
import { type Bag, isObject } from './values';

export interface Worded {
  readonly code: string;
  readonly message: string;
}

interface Entry extends Worded {
  readonly language: Language;
  readonly failure: Failure;
  readonly paramCount: number;
}

const CAPACITY = 16;

function isSame({ failure: known, paramCount }: Entry, { kind, variant, message, params }: Failure): boolean {
  if (kind !== known.kind || variant !== known.variant || message !== known.message) return false;
  let count = 0;
  for (const name in params) {
    if (!Object.is(params[name], known.params![name]) || params[name] === undefined) return false;
    count += 1;
  }
  return count === paramCount;
}

/** The messages that one step gave lately. Most rules fail in a few ways only, and wording costs more than checking. */
export class WordedFailures {
  private readonly entries: Entry[] = [];

  find(failure: Failure, language: Language): Worded | undefined {
    if (failure.privateParams) return undefined;
    for (const entry of this.entries) if (entry.language === language && isSame(entry, failure)) return entry;
    return undefined;
  }

  /** Keeps nothing that could change, or that could hold a value. */
  add(failure: Failure, language: Language, { code, message }: Worded): void {
    const params: Bag = { ...failure.params };
    const values = Object.values(params);
    if (failure.privateParams || values.some(isObject)) return;
    if (this.entries.length === CAPACITY) this.entries.shift();
    this.entries.push({ code, message, language, failure: { ...failure, params }, paramCount: values.length });
  }
}
