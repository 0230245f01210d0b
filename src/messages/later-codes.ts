import { en } from './en';

// A program may have had a rule of its own called `list`, or a message called `version`, before we did. Our entries
// under such keys are for our rules alone, so that it keeps its wording.

const LATER = /^(?:absent|column|constraint|filled|form|immutable|list|object|schema|transition|version)(?:[.:]|$)/;

/** Whether the key came into the shipped catalogues after the first release. */
export function isLaterCode(key: string): boolean {
  return LATER.test(key) && Object.hasOwn(en, key);
}
