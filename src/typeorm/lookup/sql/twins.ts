import { kindOf } from '../../table/metadata';
import type { Branch } from './select-writer';

const PRINTABLE_ASCII = /^[ -~]*$/;
const IGNORABLE = /[^a-z1-9]/g;

/**
 * False only where no collation of PostgreSQL or SQLite could take two of the keys for one, which spares sorting them.
 * Within ASCII, a collation can ignore no more than case, spaces, punctuation and leading zeros.
 */
export function mayHaveTwins({ question, inputs }: Branch): boolean {
  const [column, ...others] = question.compared;
  if (question.source.table.family === 'mysql' || others.length > 0 || kindOf(column!) !== 'text') return true;
  const seen = new Set<string>();
  for (const { values } of inputs) {
    const text = values[0] as string;
    if (!PRINTABLE_ASCII.test(text)) return true;
    seen.add(text.toLowerCase().replace(IGNORABLE, ''));
  }
  return seen.size < inputs.length;
}
