import { en } from './en';
import type { Catalogue } from './options';

// Some variants only explain their code's message: "must be a number written like 1234.5" for "must be a number".
// Whoever rewords the code means those cases too. Across catalogues the later one wins anyway. In a changed copy such
// as `{ ...de, number: '…' }`, the shipped explanation would win over the user's text, so it is dropped there.

const CAUSE = /:(?:content|spelling)$/;

/** Holds the entries as they were shipped. A symbol survives spreading, and is no key of the catalogue. */
const SHIPPED = Symbol('shipped');

export function markShipped(catalogue: Catalogue): Catalogue {
  return { ...catalogue, [SHIPPED]: catalogue };
}

/** Whether the entry still has the text that it was shipped with. */
export function isShipped(catalogue: Catalogue, key: string): boolean {
  return catalogue === en || catalogue[key] === (catalogue as { [SHIPPED]?: Catalogue })[SHIPPED]?.[key];
}

/** These entries of `catalogue`, which remember what it was shipped with. */
export function withEntries(catalogue: Catalogue, entries: Catalogue): Catalogue {
  return { ...entries, [SHIPPED]: (catalogue as { [SHIPPED]?: Catalogue })[SHIPPED] };
}

/** Whether the entry is a shipped explanation of a code that the user has reworded. */
export function isSupersededCause(catalogue: Catalogue, key: string): boolean {
  const shipped = (catalogue as { [SHIPPED]?: Catalogue })[SHIPPED];
  if (!shipped || !CAUSE.test(key)) return false;
  const code = key.replace(CAUSE, '');
  return catalogue[key] === shipped[key] && catalogue[code] !== shipped[code];
}
