import type { Language } from '../../messages/language';
import type { Failure } from '../rule/context';
import type { Issue, Path } from '../rule/issues';
import { type Bag, isObject } from '../util/values';

interface Entry {
  readonly issue: Issue;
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

/**
 * A copy that shares nothing with the remembered issue. It is made without literals: issues stay on their models, and V8
 * would learn to allocate such literals in the old generation, at twice the cost of the whole validation.
 */
export function issueFrom(worded: Issue, path: Path): Issue {
  const issue = { ...worded };
  issue.path = path.slice();
  issue.params = { ...worded.params };
  return issue;
}

/**
 * Caches the latest messages of one step. Most rules fail in only a few ways, and formatting a message costs more than
 * the check.
 */
export class MessageCache {
  private readonly entries: Entry[] = [];

  find(failure: Failure, language: Language): Issue | undefined {
    if (failure.privateParams) return undefined;
    for (const entry of this.entries) if (entry.language === language && isSame(entry, failure)) return entry.issue;
    return undefined;
  }

  /** Skips a failure whose parameters are objects, which may change, or private, which may hold the user's input. */
  add(failure: Failure, language: Language, issue: Issue): void {
    const params: Bag = { ...failure.params };
    const values = Object.values(params);
    if (failure.privateParams || values.some(isObject)) return;
    if (this.entries.length === CAPACITY) this.entries.shift();
    this.entries.push({ issue, language, failure: { ...failure, params }, paramCount: values.length });
  }
}
