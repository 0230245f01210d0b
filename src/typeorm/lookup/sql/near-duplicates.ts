import { kindOf } from '../../table/metadata';
import type { KeyQuery } from './key-query';

// Only the database knows which texts its collation takes for the same, and it has to sort the keys to tell. Within ASCII,
// a collation can ignore no more than case, spaces and punctuation, and one that compares numbers, their leading zeros.

const NOT_PLAIN = /[^ -~]/;
const LEADING_ZEROS = /(?<!\d)0+/g;

/** A hash of the text's digits, and of its letters in either case. */
function hashOfSignificant(text: string): number {
  let hash = 0;
  for (let at = 0; at < text.length; at += 1) {
    const code = text.charCodeAt(at);
    const lower = code | 0x20;
    if ((lower >= 0x61 && lower <= 0x7a) || (code >= 0x30 && code <= 0x39)) hash = Math.imul(hash ^ lower, 0x1000193);
  }
  return hash;
}

function hasCollision(texts: readonly string[]): boolean {
  return new Set(texts.map(hashOfSignificant)).size < texts.length;
}

/** False only where no collation of PostgreSQL or SQLite could take two of the keys for one. */
export function mayHaveDuplicates({ rows, compared, keys }: KeyQuery): boolean {
  if (rows.table.family === 'mysql' || compared.length > 1 || kindOf(compared[0]!) !== 'text') return true;
  const texts = keys.map(({ values }) => values[0] as string);
  if (texts.some((text) => NOT_PLAIN.test(text)) || hasCollision(texts)) return true;
  const shortened = texts.map((text) => text.replace(LEADING_ZEROS, ''));
  return shortened.some((text, at) => text !== texts[at]) && hasCollision(shortened);
}
